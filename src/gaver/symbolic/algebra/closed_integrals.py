"""Integrals from zero that have closed forms: powers, exponentials, erf and incomplete gamma.

A jump is written with `Before`. Rates and times count as positive. What has no closed form stays
an Integral, one for each term, so that equal ones cancel.
"""

from collections import defaultdict
from functools import lru_cache
from itertools import chain, count, pairwise

import sympy as sp
from sympy.core.function import AppliedUndef

from gaver.symbolic.algebra.generators import as_positive

x = sp.Dummy("x", positive=True)
"""The variable of every integrand."""

_BY_PARTS = sp.uppergamma, sp.lowergamma, sp.erf, sp.erfc


class Before(sp.Function):
    """Before(x, time, rank): 1 until that time, and then 0. In a tie the lower rank comes first."""


def is_less(first: sp.Expr, second: sp.Expr) -> bool | None:
    """Whether one time is less than another, if that can be told."""
    gap = as_positive(sp.expand(second - first))[0]
    return None if gap.is_extended_positive is None else bool(gap.is_extended_positive)


def least(*times: sp.Expr) -> sp.Expr:
    """The least of some times."""
    twins, back = as_positive(sp.Tuple(*times))
    return sp.Min(*twins).xreplace(back)


def at_instant(function: sp.Expr, time: sp.Expr, rank: float = sp.oo) -> sp.Expr:
    """A function of x at a time. Jumps at that very time have happened if their rank is lower."""

    def decided(_: sp.Expr, end: sp.Expr, other: sp.Expr) -> sp.Expr:
        first, second, strict = (time, end, True) if other <= rank else (end, time, False)
        less = is_less(first, second)
        chance = sp.Piecewise((1, first < second), (0, True)) if less is None else sp.S(int(less))
        return chance if strict else 1 - chance

    return function.replace(Before, decided).subs(x, time)


def integral(integrand: sp.Expr, upper: sp.Expr = sp.oo) -> sp.Expr:
    """The integral over x from 0 to `upper`, which may be x itself."""
    terms = []
    for (varying, ends), factor in _terms(integrand).items():
        if upper is x and ends:
            whole = _area(varying, least(*ends))
            value = whole + (_area(varying, x) - whole) * Before(x, least(*ends), 0)
        else:
            value = _area(varying, least(upper, *ends) if ends else upper)
        terms.append(factor * value)
    return sp.Add(*terms)


def unevaluated(integrand: sp.Expr, lower: sp.Expr, upper: sp.Expr) -> sp.Expr:
    """The integral over x as it stands, with its constant factor before it."""
    constant, varying = integrand.as_independent(x, as_Add=False)
    variable = unused("uvw", integrand, lower, upper, positive=True)
    return constant * sp.Integral(at_instant(varying, variable), (variable, lower, upper))


def unused(letters: str, *expressions: sp.Basic, **assumptions: bool) -> sp.Symbol:
    """A symbol whose name the expressions do not hold: one of these letters, if any is free."""
    taken = {symbol.name for symbol in sp.Tuple(*expressions).atoms(sp.Symbol)}
    names = chain(letters, (f"{letters[:1] or 'j'}_{k}" for k in count()))
    return sp.Symbol(next(name for name in names if name not in taken), **assumptions)


def closed(expression: sp.Expr) -> sp.Expr:
    """The expression with those of its integrals done that have closed forms."""

    def done(node: sp.Expr) -> sp.Expr:
        (variable, lower, upper), *others = node.limits
        if others or lower != 0 or node.has(x):
            return node
        return integral(node.function.subs(variable, x), upper)

    return expression.replace(lambda node: isinstance(node, sp.Integral), done)


def _terms(integrand: sp.Expr) -> dict[tuple[sp.Expr, frozenset[sp.Expr]], sp.Expr]:
    """The constant factor of each product of functions of x, with the times at which it stops."""

    def summands(node: sp.Expr) -> list[sp.Expr]:
        if node.is_Add and node.has(x):
            return [term for part in node.args for term in summands(part)]
        if node.is_Pow and node.base.is_Add and node.exp.is_Integer and node.exp > 0:
            factors = [node.base] * int(node.exp) if node.has(x) else []
        else:
            factors = node.args if node.is_Mul else []
        products = [sp.S.One if factors else node]
        for factor in factors:
            products = [product * term for product in products for term in summands(factor)]
        return products

    found: dict[tuple[sp.Expr, frozenset[sp.Expr]], sp.Expr] = defaultdict(int)
    for term in summands(integrand):
        jumps = term.atoms(Before)
        term, back = as_positive(term.xreplace(dict.fromkeys(jumps, sp.S.One)))
        exponent, others = sp.S.Zero, []
        for factor in sp.Mul.make_args(term):
            if isinstance(factor, sp.exp):
                exponent += sp.expand(factor.exp, power_exp=False)
            else:
                others.append(sp.expand_power_base(factor, deep=False))
        constant, exponent = exponent.as_independent(x, as_Add=True)
        factor, varying = sp.Mul(*others).as_independent(x, as_Add=False)
        varying = sp.powsimp(varying, combine="exp", deep=False) * sp.exp(exponent)
        key = varying.xreplace(back), frozenset(jump.args[1] for jump in jumps)
        found[key] += (factor * sp.exp(constant)).xreplace(back)
    return {key: factor for key, factor in found.items() if factor != 0}


@lru_cache(maxsize=1024)
def _area(varying: sp.Expr, upper: sp.Expr) -> sp.Expr:
    if upper == 0:
        return sp.S.Zero
    (term, end), back = as_positive(sp.Tuple(varying, upper))
    found = _elementary(term, end)
    if found is None:
        found = _by_parts(term, end)
    if found is not None:
        return found.xreplace(back)
    # Quadrature loses its digits at a kink inside the range.
    kinks = [root for root in _kinks(varying) if root != 0 and is_less(root, upper) is not False]
    ends = [0, *kinks[:1], upper]
    return sp.Add(*(unevaluated(varying, a, b) for a, b in pairwise(ends)))


def _kinks(varying: sp.Expr) -> list[sp.Expr]:
    """Where a linear function inside an Abs or a Min changes its sign."""
    lines = [node.args[0] for node in varying.atoms(sp.Abs)]
    lines += [node.args[0] - node.args[1] for node in varying.atoms(sp.Min)]
    slopes = ((line, line.diff(x)) for line in lines)
    roots = {
        sp.cancel(-y.subs(x, 0) / slope) for y, slope in slopes if slope != 0 and not slope.has(x)
    }
    return sorted(roots, key=sp.default_sort_key)


def _elementary(term: sp.Expr, upper: sp.Expr) -> sp.Expr | None:
    """The integral of x**p exp(e), where e is -a x**b, a quadratic, or a quadratic in log(x)."""
    power, exponent = sp.S.Zero, sp.S.Zero
    for factor in sp.Mul.make_args(term):
        base, order = factor.as_base_exp()
        if base is x and not order.has(x):
            power += order
        elif base is sp.E:
            exponent += order
        elif factor != 1:
            return None
    if exponent.has(sp.log(x)):
        return _lognormal(power, exponent, upper)
    rates: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for part in sp.Add.make_args(exponent) if exponent != 0 else ():
        number, order = part.as_coeff_exponent(x)
        if number.has(x):
            return None
        rates[order] -= number
    rates = {order: rate for order, rate in rates.items() if sp.cancel(rate) != 0}
    if not rates:
        return upper ** (power + 1) / (power + 1)
    if len(rates) == 1:
        ((shape, rate),) = rates.items()
        order = sp.expand((power + 1) / shape)
        scale = sp.powdenest(sp.expand_power_base(sp.factor_terms(rate) ** -order, deep=False))
        if upper is not sp.oo:
            return scale * sp.lowergamma(order, rate * upper**shape) / shape
        if power.is_number and not shape.is_number:  # As a Weibull law's moments are written.
            return scale * sp.gamma(1 + order) / (power + 1)
        return scale * sp.gamma(order) / shape
    if rates.keys() == {1, 2} and power.is_Integer and power >= 0:
        return _gaussian(int(power), rates[2], rates[1], upper)
    return None


def _gaussian(power: int, square: sp.Expr, linear: sp.Expr, upper: sp.Expr) -> sp.Expr:
    """The integral of x**power exp(-square x**2 - linear x). Each power follows from two before."""
    width = sp.sqrt(square)
    start = linear / (2 * width)
    mass = sp.erfc(start) if upper is sp.oo else sp.erf(start + width * upper) - sp.erf(start)
    areas = [0, sp.sqrt(sp.pi) / (2 * width) * sp.exp(start**2) * mass]
    for k in range(power):
        top = 0 if upper is sp.oo else upper**k * sp.exp(-square * upper**2 - linear * upper)
        areas.append((int(k == 0) - top + k * areas[-2] - linear * areas[-1]) / (2 * square))
    return areas[-1]


def _lognormal(power: sp.Expr, exponent: sp.Expr, upper: sp.Expr) -> sp.Expr | None:
    y = sp.Dummy()
    in_logs = exponent.xreplace({sp.log(x): y}) + (power + 1) * y
    if in_logs.has(x) or not in_logs.is_polynomial(y) or sp.degree(in_logs, y) != 2:
        return None
    square, linear, _ = sp.Poly(in_logs, y).all_coeffs()
    width, centre = sp.sqrt(-square), sp.expand(-linear / (2 * square))
    mass = 2 if upper is sp.oo else 2 - sp.erfc(width * (sp.log(upper) - centre))
    return sp.sqrt(sp.pi) / (2 * width) * sp.exp(sp.expand(-square * centre**2)) * mass


def _by_parts(term: sp.Expr, upper: sp.Expr) -> sp.Expr | None:
    """Move a derivative off an unknown survival function, or onto an incomplete integral."""
    for factor in sp.Mul.make_args(term):
        rest = term / factor
        if isinstance(factor, sp.Derivative) and isinstance(factor.expr, AppliedUndef):
            rest, power = rest.as_coeff_exponent(factor.expr)
            if rest.has(AppliedUndef) or (start := rest.subs(x, 0)).is_finite is False:
                return None
            primitive = factor.expr ** (power + 1)
            end = 0 if upper is sp.oo else (rest * primitive).subs(x, upper)
            return (end - start - integral(rest.diff(x) * primitive, upper)) / (power + 1)
        if isinstance(factor, _BY_PARTS):
            primitive = _elementary(rest, x)
            vanishes = isinstance(factor, sp.uppergamma | sp.erfc)
            if primitive is None or primitive.has(*_BY_PARTS) or (upper is sp.oo and not vanishes):
                return None
            end = 0 if upper is sp.oo else (primitive * factor).subs(x, upper)
            inner = integral(primitive * factor.diff(x), upper)
            return None if inner.has(sp.Integral) else end - inner
    return None
