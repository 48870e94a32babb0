"""Sums and products between symbolic limits, of terms that are defined in pieces.

Geometric, binomial and harmonic sums are closed, times any polynomial, and products of linear
factors become factorials. The rest stay a Sum or a Product, with the index that suits them best.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import sympy as sp

from gaver.symbolic.algebra.delays import FiniteSum
from gaver.symbolic.algebra.hypergeometric import (
    Powers,
    gathered,
    multiplied,
    powers,
    with_binomials,
)
from gaver.symbolic.notation import Coefficient

_LOOPS = sp.Sum, sp.Product, Coefficient
_FEW_TERMS = 4
"""A sum or a product of this many terms at most is written out."""


class Ramp(sp.Function):
    """Ramp(n) = max(n, 0), for a whole n."""

    is_integer = is_nonnegative = True


class Positive(sp.Function):
    """Positive(n) = 1 if the whole number n is above zero, and else 0."""

    is_integer = is_nonnegative = True


def lesser(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """The lesser of two whole numbers."""
    return first - Ramp(sp.expand(first - second))


class Piece(NamedTuple):
    """A term's form from `first` to `last`. There is no such index if first = last + 1."""

    term: sp.Expr
    first: sp.Expr
    last: sp.Expr


class Bounds(NamedTuple):
    """What is known of some whole numbers: each of the `facts` is zero or more."""

    facts: tuple[sp.Expr, ...] = ()

    def within(self, index: sp.Symbol, first: sp.Expr, last: sp.Expr) -> "Bounds":
        """The same, and that an index lies between two limits."""
        return Bounds((*self.facts, sp.expand(index - first), sp.expand(last - index)))

    def at_most(self, first: sp.Expr, second: sp.Expr) -> bool:
        """Whether first <= second follows from a few of the facts."""
        gap = sp.expand(second - first)
        return any(
            _is_not_negative(gap - sp.Add(*used))
            for number in range(4)
            for used in combinations(self.facts, number)
        )

    def settled(self, term: sp.Expr) -> sp.Expr:
        """The term without those cases that the facts decide."""

        def decided(node: sp.Expr) -> sp.Expr:
            value, is_ramp = sp.expand(node.args[0]), isinstance(node, Ramp)
            if self.at_most(value, 0):
                return sp.S.Zero
            if self.at_most(int(not is_ramp), value):
                return value if is_ramp else sp.S.One
            return node.func(value)

        return sp.S(term).replace(lambda node: isinstance(node, Ramp | Positive), decided)

    def pieces(
        self, term: sp.Expr, index: sp.Symbol, first: sp.Expr, last: sp.Expr, all_: bool = False
    ) -> Iterator[Piece]:
        """A term, split at the breakpoints that are known to lie in the range, or at `all_`."""
        term = self.within(index, first, last).settled(term)
        for node in sorted(term.atoms(Ramp, Positive), key=sp.default_sort_key):
            value, is_ramp = node.args[0], isinstance(node, Ramp)
            if (slope := value.coeff(index)) not in (1, -1) or (value - slope * index).has(index):
                continue
            root = sp.expand(index - slope * value)
            starts = [root, root + 1] if is_ramp else [root + int(slope == 1)]
            inside = [x for x in starts if self.at_most(first, x) and self.at_most(x, last + 1)]
            if inside or all_:
                clamped = first + Ramp(self.settled(lesser(last + 1, starts[0])) - first)
                start = inside[0] if inside else self.settled(clamped)
                lower, upper = (sp.S.Zero, value if is_ramp else sp.S.One)[::slope]
                yield from self.pieces(term.xreplace({node: lower}), index, first, start - 1, all_)
                yield from self.pieces(term.xreplace({node: upper}), index, start, last, all_)
                return
        if sp.expand(last + 1 - first) != 0:
            yield Piece(term, sp.S(first), sp.S(last))

    def product(self, term: sp.Expr, index: sp.Symbol, first: sp.Expr, last: sp.Expr) -> sp.Expr:
        """The product of a term's values from `first` to `last`."""
        pieces = self.pieces(term, index, first, last, True)
        known = self.within(index, first, last)
        return multiplied(powers(sp.Mul(*(known._product(index, *each) for each in pieces))))

    def sum(self, term: sp.Expr, index: sp.Symbol, first: sp.Expr, last: sp.Expr) -> sp.Expr:
        """The sum of a term's values from `first` to `last`."""
        return sp.Add(*(self._sum(index, *x) for x in self.pieces(term, index, first, last)))

    def _sum(self, index: sp.Symbol, term: sp.Expr, first: sp.Expr, last: sp.Expr) -> sp.Expr:
        if (values := _written_out(index, term, first, last)) is not None:
            return self.settled(sp.Add(*map(self._inner_sums, values)))
        parts = [_closed(index, part, first, last) for part in _spread(term, index)]
        if None not in parts:
            return sp.Add(*parts)
        forms = []
        for each, limits in _reindexed(index, term, first, last):
            factors = with_binomials(powers(self._inner_sums(each)), index)
            constant, ratio, rest = _split(index, factors)
            forms.append((constant, sp.Sum(gathered(ratio**index * rest), limits)))
        return sp.Mul(*min(forms, key=lambda form: sp.count_ops(form[1])))

    def _inner_sums(self, term: sp.Expr) -> sp.Expr:
        """The term with its own sums written anew, as their limits have changed."""
        inner = [(x, *x.limits[0]) for x in powers(term) if isinstance(x, sp.Sum)]
        return term.xreplace(
            {x: self._sum(i, x.function, *ends) for x, i, *ends in inner if not x.limits[1:]}
        )

    def _product(self, index: sp.Symbol, term: sp.Expr, first: sp.Expr, last: sp.Expr) -> sp.Expr:
        found, length = sp.S.One, sp.expand(last + 1 - first)
        for base, power in powers(sp.factor(term)).items():
            if not (base**power).has(index):
                found *= base ** (power * length)
                continue
            base, power = (base**power, 1) if power.has(index) else (base, power)
            if base.subs(index, 0).could_extract_minus_sign() and not self.at_most(0, base):
                found, base = found * (-1) ** (power * length), -base
            if (values := _written_out(index, base, first, last)) is not None:
                found *= sp.Mul(*values) ** power
            elif base.is_integer and base.diff(index) in (1, -1) and self.at_most(1, base):
                low, high = (base.subs(index, end) for end in (first, last)[:: base.diff(index)])
                found *= (sp.factorial(high) / sp.factorial(low - 1)) ** power
            else:
                forms = (sp.Product(*each) for each in _reindexed(index, base, first, last))
                found *= min(forms, key=sp.count_ops) ** power
        return found


def written_out(expression: sp.Expr) -> sp.Expr:
    """The expression with its sums and products of a few terms written out."""
    if isinstance(expression, sp.Sum | sp.Product):
        *inner, (index, first, last) = expression.limits
        term = expression.func(expression.function, *inner) if inner else expression.function
        if (values := _written_out(index, term, first, last)) is None:
            return expression
        return (sp.Add if isinstance(expression, sp.Sum) else sp.Mul)(*map(written_out, values))
    is_plain = expression.is_Add or expression.is_Mul or expression.is_Pow
    return expression.func(*map(written_out, expression.args)) if is_plain else expression


def in_sympy(expression: sp.Expr) -> sp.Expr:
    """The expression with Min, Max and Piecewise for its cases."""

    def extreme(node: sp.Expr) -> sp.Expr:
        for ramp in sorted(node.atoms(Ramp), key=sp.default_sort_key):
            if (sign := node.coeff(ramp)) in (1, -1) and not (rest := node - sign * ramp).has(Ramp):
                form = (sp.Max if sign == 1 else sp.Min)(rest, rest + sign * ramp.args[0])
                return min(node, form, key=sp.count_ops)
        return node

    def is_nested(node: sp.Basic) -> bool:
        return isinstance(node, sp.Sum) and bool(node.limits[1:] or node.function.has(*_LOOPS))

    return (
        expression.replace(lambda node: node.is_Add, extreme)
        .replace(is_nested, lambda node: FiniteSum(*node.args))
        .replace(Ramp, lambda value: sp.Max(value, 0))
        .replace(Positive, lambda value: sp.Piecewise((1, value > 0), (0, True)))
    )


def _is_not_negative(linear: sp.Expr) -> bool:
    least, rest = linear.as_coeff_Add()
    for term, factor in rest.as_coefficients_dict().items() if rest else ():
        if factor < 0 or not term.is_nonnegative:
            return False
        least += factor * bool(term.is_positive and term.is_integer)
    return bool(least >= 0)


def _written_out(
    index: sp.Symbol, term: sp.Expr, first: sp.Expr, last: sp.Expr
) -> list[sp.Expr] | None:
    length = sp.expand(last + 1 - first)
    few = length.is_Integer and length <= _FEW_TERMS
    return [term.subs(index, first + k) for k in range(length)] if few else None


def _reindexed(
    index: sp.Symbol, term: sp.Expr, first: sp.Expr, last: sp.Expr
) -> Iterator[tuple[sp.Expr, tuple[sp.Expr, ...]]]:
    """The term and its limits as they are, shifted by one, and counted back from some end."""
    sums = [x for x in term.atoms(sp.Add) if x.has(index) and x.is_polynomial(index)]
    ends = {x + index for x in sums if x.is_integer and not (x + index).has(index)}
    ends |= {n for x in sums for n in x.free_symbols if sp.expand(x.diff(n) + x.diff(index)) == 0}
    ends |= {x.args[0] for x in term.atoms(sp.binomial) if not x.args[0].has(index)}
    for new in (index, index - 1, *(end - index for end in sp.ordered({last, *ends}))):
        slope = new.coeff(index)
        limits = [sp.expand(slope * (end - new.subs(index, 0))) for end in (first, last)]
        changed = term.subs(index, new).replace(lambda x: x.is_Add and x.has(index), sp.expand_mul)
        yield changed, (index, *limits[::slope])


def _spread(term: sp.Expr, index: sp.Symbol) -> list[sp.Expr]:
    """The term as a sum of products, in each of which the index enters through no sum."""
    if term.is_Add and term.has(index):
        return [each for part in term.args for each in _spread(part, index)]
    if term.is_Pow and term.base.is_Add and term.exp == 2:
        return _spread(sp.Mul(term.base, term.base, evaluate=False), index)
    products = [sp.S.One if term.is_Mul else term]
    for factor in term.args if term.is_Mul else ():
        products = [product * part for product in products for part in _spread(factor, index)]
    return products


def _split(index: sp.Symbol, factors: Powers) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """c, r and f, where the product is c r**index f(index)."""
    constant = ratio = rest = sp.S.One
    for base, power in factors.items():
        fixed, slope = power.as_independent(index, as_Add=True)[0], power.coeff(index)
        if base.has(index) or sp.expand(power - fixed - slope * index) != 0:
            rest *= base**power
        else:
            constant, ratio = constant * base**fixed, ratio * base**slope
    return constant, ratio, rest


def _closed(index: sp.Symbol, term: sp.Expr, first: sp.Expr, last: sp.Expr) -> sp.Expr | None:
    factors = with_binomials(powers(term), index)
    constant, ratio, rest = _split(index, factors)
    binomials = [x for x in sp.Mul.make_args(rest) if isinstance(x, sp.binomial)]
    rest /= sp.Mul(*binomials[:1])
    if rest.has(Ramp, Positive):
        return None
    if ratio == 1 and not binomials and (1 / rest).is_integer and (1 / rest).diff(index) in (1, -1):
        low, high = (1 / rest.subs(index, x) for x in (first, last)[:: (1 / rest).diff(index)])
        return constant * (sp.harmonic(high) - sp.harmonic(low - 1))
    if not rest.is_polynomial(index):
        return None
    if ratio == 1 and not binomials:
        return constant * sp.factor(sp.summation(rest, (index, first, last)))
    # The sum of r**index, with any binomial, is known. Each factor `index` is then r d/dr.
    r = sp.Dummy()
    known = (r**first - r ** (last + 1)) / (1 - r)
    if binomials:
        top, lower = binomials[0].args
        if lower not in (index, top - index) or not {first, top - last} <= {0, 1}:
            return None
        known = (1 + r) ** top - first - (top - last) * r**top
    total = sp.S.Zero
    for factor in reversed(sp.Poly(rest, index).all_coeffs()):
        total, known = total + factor * known, r * known.diff(r)
    return constant * total.subs(r, ratio)
