"""Short ways to write a polynomial: expanded, factored, or collected in some variables."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

import sympy as sp

from gaver.symbolic.algebra.ratios import Monomial, Polynomial, by_power, collected, factors_of

_NESTING = 1.5
"""What a pair of brackets must save, in operations, to be worth reading."""

_FAMILIAR = -0.1
"""Brackets that the premises have, as in (1 - c)λ, win a tie."""

_GROWING = 0.25
"""exp(λT) counts as slightly longer than exp(-λT), whose sign is free: it overflows in floats."""

_FEW_TERMS = 14
"""Up to this size the two most promising groupings are followed, and beyond it only the best."""

_LEAST_GEOMETRIC = 6
"""A geometric sum is closed from this many terms on. It then reads 0/0 where its ratio is 1."""


class Form(NamedTuple):
    """A way to write something: its cost in operations, and how to build it if it wins."""

    cost: float
    build: Callable[[], sp.Expr]


def cheapest(forms: Iterable[Form]) -> Form:
    """The first of the forms that cost least."""
    return min(forms, key=lambda form: form.cost)


def added(forms: Sequence[Form], extra: float = 0) -> Form:
    """The sum of forms."""
    cost = sum(form.cost + 1 for form in forms) - 1 + extra
    return Form(cost, lambda: sp.Add(*(form.build() for form in forms)))


def multiplied(number: sp.Rational, factors: Sequence[tuple[Form, int]]) -> Form:
    """A number times powers of forms."""
    shown = abs(number.p) != 1 or all(power < 0 for _, power in factors)
    count = len(factors) + shown + (number.q != 1)
    cost = sum(form.cost + (abs(power) != 1) for form, power in factors) + max(count - 1, 0)

    def build() -> sp.Expr:
        product = sp.Mul(*(form.build() ** power for form, power in factors))
        if product.is_Add and abs(number) != 1:  # SymPy would multiply out.
            return sp.Mul(number, product, evaluate=False)
        return number * product

    return Form(cost, build)


def as_it_is(expression: sp.Expr) -> Form:
    """The form of an expression that is already written."""
    return Form(int(sp.count_ops(expression)), lambda: expression)


class PolynomialWriter:
    """Writes polynomials whose variables have these meanings."""

    def __init__(self, meanings: Sequence[sp.Expr], familiar: Collection[str]) -> None:
        self._meanings, self._familiar = meanings, familiar
        self._factored: dict[tuple[str, bool], list[tuple[Polynomial, int]]] = {}
        self._plain = [as_it_is(meaning) for meaning in meanings]
        self.exponentials = [k for k, x in enumerate(meanings) if x.as_base_exp()[0] is sp.E]
        self.functions = [k for k, x in enumerate(meanings) if not x.is_Symbol]
        self._sums: dict[tuple[str, bool], Form] = {}
        self._exponential = cache(self._one_exponential)
        self.terms_written = 0

    def monomial(self, powers: Monomial) -> list[tuple[Form, int]]:
        """The factors of a monomial, with all its exponentials as one."""
        joined = tuple((k, powers[k]) for k in self.exponentials if powers[k])
        factors = [
            (self._plain[k], int(power))
            for k, power in enumerate(powers)
            if power and k not in self.exponentials
        ]
        return [*factors, (self._exponential(joined), 1)] if joined else factors

    def quotient(
        self,
        numerator: Polynomial,
        denominator: Polynomial,
        times: Monomial = (),
        deep: bool = True,
    ) -> Form:
        """Two polynomials' quotient, `times` a monomial. Unless `deep`, factors stay expanded."""
        if numerator.is_zero():
            return Form(0, lambda: sp.S.Zero)
        self.terms_written += len(numerator) + len(denominator)
        number, sums = sp.S.One, []
        powers = list(times or [0] * numerator.context().nvars())
        for polynomial, side in ((numerator, 1), (denominator, -1)):
            content = polynomial.term_content()
            powers = [a + side * int(b) for a, b in zip(powers, content.degrees(), strict=True)]
            factors = self._factors(polynomial / content, deep)
            for factor, power in factors:
                polynomial /= factor**power
                sums.append((factor, side * power))
            number *= sp.Integer(int(polynomial.leading_coefficient())) ** side
        for place, (factor, power) in enumerate(sums):
            turns = power % 2 and _has_both_signs(factor) and str(factor) not in self._familiar
            if number < 0 and turns:
                number, sums[place] = -number, (-factor, power)
        written = [(self._sum(factor, deep), power) for factor, power in sums]
        return multiplied(number, [*self.monomial(tuple(powers)), *written])

    def _factors(self, polynomial: Polynomial, deep: bool) -> list[tuple[Polynomial, int]]:
        """Its factors; or fewer, where they are shorter, as 1 - x**4 is."""
        if len(polynomial) == 1:
            return []
        if (key := (str(polynomial), deep)) not in self._factored:
            self._factored[key] = self._best_factors(polynomial, deep)
        return self._factored[key]

    def _upright(self, polynomial: Polynomial) -> Polynomial:
        """The polynomial or its negative: as the premises wrote it, or else the positive one."""
        both = (polynomial, -polynomial)
        return next((x for x in both if str(x) in self._familiar), None) or _positive(polynomial)

    def _best_factors(self, polynomial: Polynomial, deep: bool) -> list[tuple[Polynomial, int]]:
        factors = factors_of(polynomial)
        if [power for _, power in factors] == [1]:
            return [(self._upright(polynomial), 1)]
        found = factors, factors_of(polynomial, irreducible=False), [(polynomial, 1)]
        options = [[(self._upright(factor), power) for factor, power in each] for each in found]
        return min(options, key=lambda xs: sum(self._sum(x, deep).cost + min(k, 2) for x, k in xs))

    def _sum(self, polynomial: Polynomial, deep: bool) -> Form:
        key = str(polynomial), deep
        if key not in self._sums:
            terms = [
                multiplied(sp.Integer(int(number)), self.monomial(tuple(map(int, monomial))))
                for monomial, number in polynomial.terms()
            ]
            forms = [added(terms)]
            if deep and len(terms) > 2:
                groupings = sorted(self._groupings(polynomial), key=lambda way: way(False).cost)
                forms += [way(True) for way in groupings[: 1 + (len(terms) <= _FEW_TERMS)]]
                forms += self._geometric(polynomial)
            self._sums[key] = cheapest(forms)
        return self._sums[key]

    def _groupings(self, polynomial: Polynomial) -> Iterator[Callable[[bool], Form]]:
        ring = polynomial.context()
        used = [place for place, degree in enumerate(polynomial.degrees()) if degree]
        splits = []
        for places in ([k for k in used if k in self.functions], *([k] for k in used)):
            groups = collected(polynomial, places)
            parts = [value * ring.term(exp_vec=key) for key, value in groups.items()]
            splits += [parts, _merged(parts)]
            if len(places) == 1 and 2 < len(parts) < len(polynomial):
                splits.append([polynomial - parts[-1], parts[-1]])
        for parts in {str(parts): parts for parts in splits}.values():
            if 1 < len(parts) < len(polynomial):
                yield partial(self._in_parts, parts)
        if _has_both_signs(polynomial):
            for place in used:
                variables = list(ring.gens())
                variables[place] = 1 - variables[place]
                mirrored = polynomial.compose(*variables)
                if len(mirrored) < len(polynomial):
                    powers = by_power(mirrored, place).items()
                    yield partial(self._in_parts, [x * variables[place] ** k for k, x in powers])

    def _in_parts(self, parts: list[Polynomial], deep: bool) -> Form:
        deep = deep and len(parts) > 1
        one = parts[0] ** 0
        sums = [self._upright(part / part.term_content()) for part in parts if len(part) > 1]
        nesting = _FAMILIAR if all(str(each) in self._familiar for each in sums) else _NESTING
        return added([self.quotient(part, one, deep=deep) for part in parts], nesting)

    def _geometric(self, polynomial: Polynomial) -> list[Form]:
        """The closed form of a sum of x**k, or of k x**k."""
        if len(polynomial) < _LEAST_GEOMETRIC:
            return []
        ring, leading = polynomial.context(), list(polynomial.terms())[:2]
        for order in (1, 2):
            first, second = (ring.term(c if order == 1 else 1, x) for x, c in leading)
            step = (second - first) / first.gcd(second)
            if len(ends := polynomial * step**order) <= order + 1:
                factors = [(self._sum(ends, False), 1), (self._sum(step, False), -order)]
                return [multiplied(sp.S.One, factors)]
        return []

    def _one_exponential(self, powers: tuple[tuple[int, int], ...]) -> Form:
        exponent = sp.Add(*(self._meanings[k].as_base_exp()[1] * power for k, power in powers))
        form = as_it_is(exponential(exponent))
        grows = exponent.xreplace(dict.fromkeys(exponent.free_symbols, sp.S.Half)).is_positive
        return form._replace(cost=form.cost + (_GROWING if grows else -1))


@lru_cache(maxsize=1024)
def exponential(exponent: sp.Expr) -> sp.Expr:
    """exp(exponent), with what its terms share taken out: exp(-t*(λ + μ))."""
    shared = sp.factor_terms(exponent, clear=True)
    return sp.exp(min(shared, exponent, sp.together(shared), key=sp.count_ops))


def _has_both_signs(polynomial: Polynomial) -> bool:
    return len({number > 0 for number in polynomial.coeffs()}) > 1


def _positive(polynomial: Polynomial) -> Polynomial:
    """It or its negative, whichever is positive where each variable is a half: 1 - x, not x - 1."""
    highest = polynomial.total_degree()
    value = sum(number * 2 ** (highest - sum(monomial)) for monomial, number in polynomial.terms())
    return -polynomial if value < 0 else polynomial


def _merged(parts: list[Polynomial]) -> list[Polynomial]:
    """The parts, with those added together that differ only by a monomial factor."""
    groups: dict[str, Polynomial] = {}
    for part in parts:
        key = str(_positive(part / part.term_content()))
        groups[key] = groups[key] + part if key in groups else part
    return list(groups.values())
