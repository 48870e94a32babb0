"""Rational functions in lowest terms, on FLINT's polynomials, within a budget."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import reduce
from operator import add, mul
from typing import TypeAlias

import flint
import sympy as sp

from gaver.errors import TooLargeError
from gaver.symbolic.algebra.generators import choose, is_arithmetic, leaves

Polynomial: TypeAlias = flint.fmpz_mpoly
Monomial: TypeAlias = tuple[int, ...]

_MOST_TERMS = 20_000
"""Past this a formula is of no use to a reader, and one gcd can take seconds."""

_MOST_WORK = 2 * 10**9
"""The work that one field may do, in products of two terms: some seconds on a laptop."""

_PER_OPERATION, _PER_TERM = 5_000, 300
"""The measured work of an operation's calls, and of its gcds for each word of each term."""


class OverBudgetError(TooLargeError):
    """The algebra has grown too large."""

    def __init__(self, *_: object) -> None:
        super().__init__(
            "This formula is too large to work out. Read the result step by step, or give numbers "
            "for more parameters, to specialise or leading_term."
        )


class Field:
    """The rational functions in the generators of some expressions.

    `meanings` lists what the variables stand for. The symbols in `defined` are no variables: each
    gets its value from `define`. `familiar` has the differences that were written so, as 1 - c.
    """

    def __init__(self, expressions: Iterable[sp.Expr], defined: Collection[sp.Expr] = ()) -> None:
        found = choose(leaf for leaf in leaves(expressions) if leaf not in defined)
        self.meanings = list(found.meanings.values())
        self.ring = flint.fmpz_mpoly_ctx.get(("x", max(len(self.meanings), 1)), "lex")
        self._work = 0
        self._rewritten = found.rewritten
        self._known = dict(zip(found.meanings, map(self.of, self.ring.gens()), strict=False))
        self.familiar: set[str] = set()
        self.relations: list[Polynomial] = []
        for radical, (order, radicand) in found.radicals.items():
            value = self(radicand)
            if value.denominator.is_one() and not any(
                value.numerator.degrees()[: len(found.radicals)]
            ):
                self.relations.append(self._known[radical].numerator ** order - value.numerator)

    def __call__(self, node: sp.Expr) -> "Ratio":
        """An expression's value."""
        if node not in self._known:
            if node.is_Rational:
                value = Ratio(self, self.ring.constant(node.p), self.ring.constant(node.q))
            elif not is_arithmetic(node):
                value = self(self._rewritten[node])
            elif node.is_Pow:
                value = self(node.base) ** int(node.exp)
            else:
                value = reduce(add if node.is_Add else mul, map(self, node.args))
                short = node.is_Add and len(value.numerator) == 2 == len(node.args)
                difference = short and math.prod(value.numerator.coeffs()) < 0
                if difference and all(x.is_Symbol and x in self.meanings for x in leaves([node])):
                    self.familiar.add(str(value.numerator.primitive()[1]))
            self._known[node] = value
        return self._known[node]

    def define(self, symbol: sp.Expr, node: sp.Expr) -> None:
        """Let a symbol stand for an expression's value."""
        self._known[symbol] = self(node)

    def of(self, value: Polynomial | flint.fmpz | int) -> "Ratio":
        """A polynomial or a whole number, as a ratio."""
        one = self.ring.constant(1)
        return Ratio(self, one * value, one)

    def variable(self, place: int) -> "Ratio":
        """The variable whose meaning has this place."""
        return self.of(self.ring.gen(place))

    def charge(self, first: "Ratio", second: "Ratio") -> None:
        """Count an operation on two ratios before it starts, and stop if the budget is spent."""
        words = 1 + max(first.bits, second.bits) // 64
        terms = len(first) + len(second)
        self._work += _PER_OPERATION + _PER_TERM * terms * words + len(first) * len(second)
        if self._work > _MOST_WORK:
            raise OverBudgetError

    def expanded(self, polynomial: Polynomial) -> sp.Expr:
        """A polynomial as a sum of monomials."""
        powers = [
            [meaning**k for k in range(degree + 1)]
            for meaning, degree in zip(self.meanings, polynomial.degrees(), strict=False)
        ]
        return sp.Add(
            *(
                sp.Mul(int(number), *(x[k] for x, k in zip(powers, monomial, strict=False) if k))
                for monomial, number in polynomial.terms()
            )
        )


class Ratio:
    """Two polynomials that share no factor. The denominator's leading term is positive."""

    __slots__ = ("denominator", "field", "numerator")

    def __init__(self, field: Field, numerator: Polynomial, denominator: Polynomial) -> None:
        self.field, self.numerator, self.denominator = field, numerator, denominator

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __len__(self) -> int:
        return len(self.numerator) + len(self.denominator)

    def __neg__(self) -> "Ratio":
        return Ratio(self.field, -self.numerator, self.denominator)

    def __add__(self, other: "Ratio") -> "Ratio":
        self.field.charge(self, other)
        shared = self.denominator.gcd(other.denominator)
        mine, theirs = self.denominator / shared, other.denominator / shared
        numerator = self.numerator * theirs + other.numerator * mine
        common = numerator.gcd(shared)
        return self._made(numerator / common, mine * (other.denominator / common))

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Ratio") -> "Ratio":
        self.field.charge(self, other)
        first, second = self.numerator.gcd(other.denominator), other.numerator.gcd(self.denominator)
        return self._made(
            (self.numerator / first) * (other.numerator / second),
            (self.denominator / second) * (other.denominator / first),
        )

    def __truediv__(self, other: "Ratio") -> "Ratio":
        return self * other**-1

    def __pow__(self, exponent: int) -> "Ratio":
        if exponent < 0:
            if not self:
                raise ZeroDivisionError
            return self._made(self.denominator, self.numerator) ** -exponent
        power = self.field.of(1)
        for _ in range(exponent):
            self.field.charge(power, self)
            power = self._made(
                power.numerator * self.numerator, power.denominator * self.denominator
            )
        return power

    @property
    def bits(self) -> int:
        """The length of its leading coefficients, which stands for that of the others."""
        parts = self.numerator, self.denominator
        return max(int(part.leading_coefficient().bit_length()) for part in parts)

    def derivative(self, place: int) -> "Ratio":
        """The derivative by one variable."""
        of = self.field.of
        derivative = of(self.numerator.derivative(place)) - self * of(
            self.denominator.derivative(place)
        )
        return derivative / of(self.denominator)

    def uses(self, place: int) -> bool:
        """Whether a variable occurs."""
        return bool(self.numerator.degrees()[place] > 0 or self.denominator.degrees()[place] > 0)

    def without_shared_radicals(self) -> "Ratio":
        """The same value, with √d cancelled where its relation hides that both parts hold it."""
        best = self
        for relation in self.field.relations:
            place = next(k for k, degree in enumerate(relation.degrees()) if degree)
            radical = self.field.ring.gen(place)
            best = min(
                best, self._made(best.numerator * radical, best.denominator * radical), key=len
            )
        return best

    def expanded(self) -> sp.Expr:
        """One quotient of expanded polynomials."""
        numerator, denominator = map(self.field.expanded, (self.numerator, self.denominator))
        if numerator.is_Add and denominator.is_Number and denominator != 1:
            return sp.Mul(1 / denominator, numerator, evaluate=False)
        return numerator / denominator

    def _made(self, numerator: Polynomial, denominator: Polynomial) -> "Ratio":
        if max(len(numerator), len(denominator)) > _MOST_TERMS:
            raise OverBudgetError
        if self.field.relations:
            for relation in self.field.relations:
                numerator, denominator = numerator % relation, denominator % relation
            if denominator.is_zero():
                raise ZeroDivisionError
            common = numerator.gcd(denominator)
            numerator, denominator = numerator / common, denominator / common
        if numerator.is_zero():
            return self.field.of(0)
        if denominator.leading_coefficient() < 0:
            numerator, denominator = -numerator, -denominator
        return Ratio(self.field, numerator, denominator)


def collected(polynomial: Polynomial, places: Collection[int]) -> dict[Monomial, Polynomial]:
    """The coefficient of each monomial in some variables."""
    groups: dict[Monomial, dict[Monomial, flint.fmpz]] = defaultdict(dict)
    for monomial, number in polynomial.terms():
        inside, outside = [0] * len(monomial), list(map(int, monomial))
        for place in places:
            inside[place], outside[place] = outside[place], 0
        groups[tuple(inside)][tuple(outside)] = number
    return {key: polynomial.context().from_dict(dict(terms)) for key, terms in groups.items()}


def by_power(polynomial: Polynomial, place: int) -> dict[int, Polynomial]:
    """The coefficient of each power of one variable."""
    return {key[place]: value for key, value in collected(polynomial, [place]).items()}


def factors_of(polynomial: Polynomial, irreducible: bool = True) -> list[tuple[Polynomial, int]]:
    """The factors other than a number, with their powers: irreducible, or only square-free."""
    # python-flint 0.9 overflows as it sorts factors over the integers, and not over the rationals.
    ring = polynomial.context()
    rationals = flint.fmpq_mpoly_ctx.get(ring.names(), ring.ordering())
    twin = flint.fmpq_mpoly(polynomial, rationals)
    return [
        (ring.from_dict({monomial: x.p for monomial, x in factor.terms()}), int(power))
        for factor, power in (twin.factor() if irreducible else twin.factor_squarefree())[1]
    ]
