"""The inverse of a transform that holds general laws: their products are convolutions.

Gamma times with one rate add up to a gamma time. Other convolutions are integrals, which are done
where they have closed forms. A cycle through gamma times gives a series of convolution powers.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import sympy as sp

from gaver.symbolic.algebra.closed_integrals import integral, unevaluated, unused, x
from gaver.symbolic.algebra.delays import NoInverseError, invert, with_plain_delays
from gaver.symbolic.algebra.inverse_laplace import rational_inverse
from gaver.symbolic.algebra.programs import Assignments
from gaver.symbolic.laws import Gamma, Law, Transform
from gaver.symbolic.open_laws import Open
from gaver.symbolic.views.given_laws import with_laws

_MOST_FACTORS = 4
"""Each further time is one more integral inside the others."""


class _Factor(NamedTuple):
    """The derivative of this `order` of a law's transform, at s + `rate`."""

    law: Law
    rate: sp.Expr
    order: int

    @property
    def density(self) -> sp.Expr:
        return -((-x) ** self.order) * sp.exp(-self.rate * x) * self.law.survival(x).diff(x)


def inverse(
    transform: Assignments, s: sp.Symbol, time: sp.Expr, laws: Mapping[sp.Basic, Law]
) -> sp.Expr:
    """The function at a time. Of the laws in a product, the last of `laws` needs no density."""
    factors: dict[sp.Expr, _Factor] = {}

    def plain(leaf: sp.Expr) -> sp.Expr:
        try:
            return with_plain_delays(Assignments(with_laws(leaf, laws)), s).expression
        except NoInverseError:
            if not (isinstance(leaf, Transform) and leaf.args[0].is_Symbol):
                raise
        letter, point, order = leaf.args
        factors[leaf] = _Factor(laws.get(letter) or Open(letter), point - s, int(order))
        return leaf

    transform = transform.changed(plain)
    if not factors:
        return invert(transform, s, time)
    numerator, denominator = sp.fraction(transform.ratio().expanded())
    ranks = [*laws.values()]
    general = sorted(factors, key=lambda k: (factors[k].law in ranks[-1:], sp.default_sort_key(k)))
    divisor, cycle = sp.factor(denominator).as_independent(*general, as_Add=False)
    advance = sp.Mul(*(each for each in sp.Mul.make_args(divisor) if each.func is sp.exp))
    numerator, divisor = numerator / advance, divisor / advance
    first, repeated = cycle.as_independent(*general, as_Add=True)
    count = unused("knm", numerator, denominator, time, integer=True, nonnegative=True)
    ratio, repeated = (-repeated / first).as_independent(*general, as_Add=False)
    if ratio.has(s) or repeated.is_Add or any(each.has(s) for each in divisor.atoms(sp.exp)):
        raise _no_series()
    parts: dict[tuple[sp.Expr, ...], sp.Expr] = defaultdict(int)
    for term in sp.Add.make_args(sp.expand_mul(numerator)):
        rational, monomial = term.as_independent(*general, as_Add=False)
        delay = sp.Add(*(-k.exp.diff(s) for k in sp.Mul.make_args(rational) if k.func is sp.exp))
        parts[monomial, delay] += sp.powsimp(rational * sp.exp(s * delay)) / (divisor * first)

    def after(cycles: sp.Expr, monomial: sp.Expr, rational: sp.Expr, time: sp.Expr) -> sp.Expr:
        own, each = monomial.as_powers_dict(), repeated.as_powers_dict()
        times = _added([(factors[k], n) for k in general if (n := own[k] + cycles * each[k]) != 0])
        return ratio**cycles * _inverse(*_with_stages(sp.cancel(rational), times, s), s, time)

    found = sp.S.Zero
    for (monomial, delay), rational in parts.items():
        # With no cycle and no other factor there is no gamma time, so that term stands apart.
        start = int(monomial == 1 or not ratio)
        value = after(sp.S.Zero, monomial, rational, time - delay) if start else sp.S.Zero
        if ratio:
            value += sp.Sum(after(count, monomial, rational, time - delay), (count, start, sp.oo))
        found += value * (1 - sp.Piecewise((1, time < delay), (0, True))) if delay else value
    return found


def multiplied_out(expression: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum of products of sums. Exponents and arguments stay as they are."""
    if expression.is_Add:
        return [term for part in expression.args for term in multiplied_out(part)]
    if not expression.is_Mul:
        return [expression] if expression else []
    return [sp.Mul(*each) for each in product(*map(multiplied_out, expression.args))]


def _added(powers: Sequence[tuple[_Factor, sp.Expr]]) -> list[_Factor]:
    """The factors of a product, with gamma times of one rate as their sum."""
    shapes: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = defaultdict(int)
    others = []
    for factor, power in powers:
        if isinstance(factor.law, Gamma) and not factor.order:
            shapes[factor.law.rate, factor.rate] += power * factor.law.shape
        elif not sp.S(power).is_Integer:
            raise _no_series()
        else:
            others += [factor] * power
    found = [_Factor(Gamma(n, own), rate, 0) for (own, rate), n in shapes.items()] + others
    if len(found) > _MOST_FACTORS:
        raise NoInverseError(f"It would nest more than {_MOST_FACTORS} convolutions.")
    return found


def _with_stages(
    rational: sp.Expr, factors: list[_Factor], s: sp.Symbol
) -> tuple[sp.Expr, list[_Factor]]:
    """The same product, with each exponential time in the gamma time that has its rate."""
    for k, (law, rate, order) in enumerate(factors):
        if isinstance(law, Gamma) and not order:
            rest = sp.cancel(rational * (s + rate + law.rate) / law.rate)
            if 0 < sp.degree(sp.denom(rest), s) < sp.degree(sp.denom(rational), s):
                longer = _Factor(Gamma(law.shape + 1, law.rate), rate, 0)
                return _with_stages(rest, [*factors[:k], longer, *factors[k + 1 :]], s)
    return rational, factors


def _inverse(rational: sp.Expr, factors: list[_Factor], s: sp.Symbol, time: sp.Expr) -> sp.Expr:
    """The inverse of a proper fraction times some factors. A constant needs a factor."""
    atom = sp.limit(rational, s, sp.oo) if rational.has(s) else rational
    if not atom.is_finite and atom.has(sp.oo, -sp.oo):
        raise NoInverseError("It is no function of time.")
    rational = sp.cancel(rational - atom)
    if not factors:
        return rational_inverse(Assignments(rational), s, time) if rational else sp.S.Zero
    *rest, last = factors
    if atom or last.order:
        others = _inverse(rational + atom, rest, s, x)
        return _convolved(last.density, others, time) + (
            0 if rest else atom * last.density.subs(x, time)
        )
    # The last law's transform is 1 - (s + rate) times that of its survival function.
    lasting = sp.exp(-last.rate * x) * last.law.survival(x)
    slope = sp.cancel((s + last.rate) * rational)
    ended = _convolved(lasting, _inverse(slope, rest, s, x), time)
    if not rest:
        ended += sp.limit(slope, s, sp.oo) * lasting.subs(x, time)
    return _inverse(rational, rest, s, time) - ended


def _convolved(first: sp.Expr, second: sp.Expr, time: sp.Expr) -> sp.Expr:
    """The convolution of two functions of x, term by term, so that equal integrals cancel."""
    end, total = sp.Dummy(positive=True), sp.S.Zero
    for term in multiplied_out(second):
        forms = [a * b.subs(x, end - x) for a, b in ((first, term), (term, first))]
        found = unevaluated(min(forms, key=sp.count_ops), 0, end)
        for form in forms:
            if not (closed := integral(form, end)).has(sp.Integral, sp.nan, sp.zoo):
                found = closed
                break
        total += found
    return total.subs(end, time)


def _no_series() -> NoInverseError:
    return NoInverseError(
        "It is a renewal function, which has a formula only for gamma, constant and uniform times, "
        "and for rational transforms. Pass such laws, or call the evaluator."
    )
