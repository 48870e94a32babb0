"""How fast rates and times shrink with the small parameters, and what a limit then needs."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import sympy as sp

from gaver.errors import ArgumentError
from gaver.symbolic.algebra.closed_integrals import Before, x
from gaver.symbolic.algebra.generators import as_positive
from gaver.symbolic.laws import Discrete, Gamma, Law, Lognormal, Moment, Weibull
from gaver.symbolic.open_laws import Open


class Limit(NamedTuple):
    """A leading `term`, the `method` that found it, and the `conditions` under which it holds."""

    term: sp.Expr
    method: str
    conditions: tuple[str, ...]


class NoLimitError(ArgumentError):
    """The paths to failure do not give this leading term."""


def first_term(value: sp.Expr, small: Collection[sp.Symbol]) -> tuple[sp.Expr, sp.Expr]:
    """The leading term and its order, as the small symbols shrink in proportion."""
    if not value.has(*small):
        return value, sp.S.Zero
    scale = sp.Dummy(positive=True)
    scaled, back = as_positive(value.xreplace({symbol: scale * symbol for symbol in small}))
    if any(not power.exp.is_number for power in scaled.atoms(sp.Pow)):
        term = sp.expand_power_base(scaled)
    else:
        term = scaled.as_leading_term(scale)
    if (order := sp.simplify(scale * term.diff(scale) / term)).has(scale):
        raise NoLimitError(f"{value} is no power of the small parameters")
    return term.subs(scale, 1).xreplace(back), order.xreplace(back)


def scale_order(law: Law, small: Collection[sp.Symbol]) -> sp.Expr:
    """The order of a time whose law keeps its shape. An open law is small if its letter is."""
    if isinstance(law, Open):
        return sp.S(int(law.letter in small))
    if not law.mentions(small):
        return sp.S.Zero
    moments = [sp.simplify(law.moment(k)) for k in (1, 2)]
    (mean, order), (second, twice) = (first_term(each, small) for each in moments)
    if twice != 2 * order or sp.simplify(second / mean**2 - moments[1] / moments[0] ** 2) != 0:
        raise NoLimitError(f"the shape of {law} changes with the small parameters")
    return order


def near_zero(law: Law) -> tuple[sp.Expr, sp.Expr]:
    """c and α, where the density starts as c y**(α - 1)/Γ(α). If no power is so small, c is 0."""
    if isinstance(law, Open):
        return sp.Function(law.letter.name)(0), sp.S.One
    if isinstance(law, Weibull):
        return sp.gamma(1 + law.shape) / law.scale**law.shape, law.shape
    if isinstance(law, Gamma):
        return law.rate**law.shape, law.shape
    if isinstance(law, Discrete | Lognormal):
        return sp.S.Zero, sp.S.One
    early = law.tail(0).replace(Before, lambda _, end, rank: sp.S(int(end != 0)))
    if (density := sp.simplify(-early.diff(x))) == 0:
        return sp.S.Zero, sp.S.One
    factor, power = first_term(density, [x])
    return factor.subs(x, 1) * sp.gamma(power + 1), power + 1


def finite_moments(orders: Mapping[str, sp.Expr]) -> tuple[str, ...]:
    """The condition that each named law has a moment."""
    return tuple(
        f"{name} has a finite " + ("mean" if order == 1 else f"moment of order {order}")
        for name, order in orders.items()
        if order != 0
    )


def highest_moments(term: sp.Expr, names: Mapping[sp.Expr, str]) -> dict[str, sp.Expr]:
    """The highest moment of each open law in a term, by the law's name."""
    moments = sorted(term.atoms(Moment), key=lambda each: sp.default_sort_key(each.args[1]))
    return {names[each.args[0]]: each.args[1] for each in moments if each.args[0] in names}
