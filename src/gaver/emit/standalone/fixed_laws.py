"""A law whose family is fixed and whose numbers are arguments, as its symbolic twin has it."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from gaver.errors import ArgumentError
from gaver.laws import Law
from gaver.symbolic import laws as twins

TIME = sp.Symbol("t", positive=True)

_GAMMA_Q = sp.Function("GammaQ")  # Regularised, the upper incomplete gamma cannot overflow.
_MOST_PHASES = 32  # Each is written out.
_ROUNDING = 1e-13


class LawArgument(NamedTuple):
    """An argument. If it is a list, `entries` has a symbol for each place."""

    keyword: str
    symbol: sp.Symbol
    domain: str
    default: Any
    meaning: str
    entries: dict[sp.Symbol, tuple[int, ...]] = {}  # noqa: RUF012


class Range(NamedTuple):
    """What must hold of the arguments, besides their domains."""

    text: str
    value: sp.Expr
    low: float
    high: float


class Phased(NamedTuple):
    """The chances of entering each phase, the moves between phases, and the rates of ending."""

    entry: list[sp.Expr]
    moves: list[tuple[int, int, sp.Expr]]
    exits: list[sp.Expr]


class Momentary(NamedTuple):
    """The arguments of `Moments`. A constant has no spread."""

    mean: sp.Expr
    spread: sp.Expr


class Smooth(NamedTuple):
    """Functions of TIME, which are smooth between the cuts."""

    density: sp.Expr
    survival: sp.Expr | None
    cuts: list[sp.Expr]


class Listed(NamedTuple):
    """Equally likely times, which are the values of one field."""

    times: LawArgument


class FixedLaw(NamedTuple):
    """If `by_quadrature`, the formulas ask for something that has no closed form in this law."""

    family: str
    fields: list[LawArgument]
    ranges: list[Range]
    form: Phased | Momentary | Smooth | Listed
    by_quadrature: bool


def fixed(name: str, law: Law, uses: set[str], keyword: Callable[[str], str]) -> FixedLaw:
    """`uses` may hold "race", "run" and "counts". `keyword` gives each field a name of its own."""
    try:
        kind = type(twins.symbolic(name, law))
    except ArgumentError:
        raise ArgumentError(
            f"{name} is {law!r:.80}, which standalone code cannot hold. Pass one of gaver's own "
            f"laws with single numbers, as in {name}='Weibull(2, 8)'; gaver.fit_phase_type gives "
            "one that is close to any other."
        ) from None
    if kind in (twins.Mixture, twins.Shifted) or (kind is twins.PERT and "race" in uses):
        where = " beside another clock" * (kind is twins.PERT)
        raise ArgumentError(
            f"{name} is a {kind.__name__} law, which standalone code cannot hold{where}. Generate "
            "an ordinary module, or pass a law from gaver.fit_phase_type that is close to it."
        )
    fields = [_field(name, law, own, keyword(f"{name}_{own}")) for own in law.parameters]
    twin = kind(**{own: _nested(each) for own, each in zip(law.parameters, fields, strict=True)})
    form: Phased | Momentary | Smooth | Listed
    ranges: list[Range] = []
    general = bool(uses)
    if phased := _phases(twin):
        if len(phased.exits) > _MOST_PHASES:
            raise ArgumentError(
                f"{name} has over {_MOST_PHASES} phases, too many for standalone code. Use Gamma."
            )
        general = bool(uses - {"run"})
        form, ranges = _checked_phases(name, phased, fields)
    elif isinstance(twin, twins.Gamma | twins.Deterministic) and not uses:
        form = Momentary(
            twin.moment(1), sp.factor(twin.moment(2) / twin.moment(1) - twin.moment(1))
        )
    elif isinstance(twin, twins.Deterministic | twins.Empirical):
        form, general = Listed(fields[0]), True
    else:
        form, general = _smooth(twin, "race" in uses), True
        if order := twin.orderings():
            low, high = order[0][0], order[-1][1]
            ranges.append(Range(f"{low} must be below {high}", high - low, 5e-324, math.inf))
        if isinstance(twin, twins.Triangular | twins.PERT):
            for low, high in (twin.low, twin.mode), (twin.mode, twin.high):
                ranges.append(Range(f"{low} cannot be above {high}", high - low, 0, math.inf))
    return FixedLaw(type(law).__name__, fields, ranges, form, general)


def phases_of(law: FixedLaw) -> Phased | None:
    """A law's phases. Those of a gamma law hold only while its shape keeps its whole default."""
    if law.family not in ("Erlang", "Gamma"):
        return law.form if isinstance(law.form, Phased) else None
    shape, rate = law.fields
    if shape.default % 1 or shape.default > _MOST_PHASES:
        return None
    rest = [sp.S.Zero] * (int(shape.default) - 1)
    moves = [(k, k + 1, rate.symbol) for k in range(len(rest))]
    return Phased([sp.S.One, *rest], moves, [*rest, rate.symbol])


def _field(name: str, law: Law, own: str, keyword: str) -> LawArgument:
    value = np.asarray(law.parameters[own], float)
    # The ranges of a list's phases cover what its domain does not.
    if value.ndim:
        domain = "real" if law.matrix_form() else "positive"
    else:
        domain = "whole" if law.kinds[own] == "count" else law.kinds[own]
    sign = {"positive": True} if domain in ("positive", "whole") else {"real": True}
    places = np.ndindex(*value.shape) if value.ndim else ()
    entries = {sp.Symbol(f"{keyword}{list(at)}", **sign): at for at in places}
    meaning = f"the {own} of {name}, whose law is {type(law).__name__}"
    return LawArgument(
        keyword, sp.Symbol(keyword, **sign), domain, value.tolist(), meaning, entries
    )


def _nested(field: LawArgument) -> Any:
    if not np.ndim(field.default):
        return field.symbol
    return np.array(list(field.entries), object).reshape(np.shape(field.default)).tolist()


def _phases(twin: twins.Law) -> Phased | None:
    match twin:
        case twins.Exponential():
            return Phased([sp.S.One], [], [twin.rate])
        case twins.ExponentialMixture():
            return Phased(list(twin.weights), [], list(twin.rates))
        case twins.Coxian():
            pairs = list(zip(twin.rates, (*twin.continue_probabilities, 0), strict=True))
            moves = [(k, k + 1, rate * onward) for k, (rate, onward) in enumerate(pairs[:-1])]
            entry = [sp.S.One] + [sp.S.Zero] * len(moves)
            return Phased(entry, moves, [rate * (1 - onward) for rate, onward in pairs])
        case twins.PhaseType():
            rows = list(enumerate(twin.generator))
            moves = [(i, j, rate) for i, row in rows for j, rate in enumerate(row) if i != j]
            return Phased(list(twin.entry), moves, [-sp.Add(*row) for _, row in rows])
        case twins.RationalTransform():
            return _ladder(list(twin.numerator), list(twin.denominator))
    return None


def _ladder(above: list[sp.Expr], below: list[sp.Expr]) -> Phased:
    """A companion matrix, scaled so that each row sums to minus its exit. Some rates are negative.

    From phase k, the transform is a multiple of the denominator's first k + 1 terms over all.
    """
    size, x = len(below) - 1, sp.Dummy("x")
    rates = [below[k + 1] / below[k] for k in range(size)]
    moves = [(k, k + 1, rates[k]) for k in range(size - 1)]
    moves += [(k, 0, -rates[k]) for k in range(1, size)]
    left, entry = sp.Poly(above, x).as_expr(), list[sp.Expr]()
    for k in reversed(range(size)):
        leading = sp.expand(left).coeff(x, k)
        entry.insert(0, sp.factor(leading * below[k] / (below[0] * below[-1])))
        left -= leading / below[0] * sp.Poly(below[: k + 1], x).as_expr()
    return Phased(entry, moves, [sp.S.Zero] * (size - 1) + [rates[-1]])


def _checked_phases(
    name: str, form: Phased, fields: list[LawArgument]
) -> tuple[Phased, list[Range]]:
    """What is not negative at the defaults must stay so. An exit that is only rounding is none."""
    defaults = {each.symbol: each.default for each in fields if not np.ndim(each.default)}
    for each in fields:
        defaults |= {x: np.asarray(each.default)[at] for x, at in each.entries.items()}
    ranges = [
        Range(f"the chances of {name}'s phases must sum to 1", sum(form.entry), 1 - 1e-9, 1 + 1e-9)
    ]
    exits = []
    for k, rate in enumerate(form.exits):
        onward = [x for i, _, x in form.moves if i == k]
        scale = sp.Add(*map(sp.Abs, rate.args)) if rate.is_Add else sp.S.Zero
        ending = rate + _ROUNDING * scale
        exits.append(sp.Piecewise((rate, rate > scale / 2**52), (0, True)) if scale else rate)
        speed = sp.expand(rate + sum(onward))
        text = f"the rates of phase {k} of {name}"
        if speed != 0:
            ranges.append(Range(f"{text} must have a positive sum", speed, 5e-324, math.inf))
        for value in (ending, *onward, form.entry[k]):
            value = value.xreplace({x: sp.Rational(str(x)) for x in value.atoms(sp.Float)})
            if value.free_symbols and value.xreplace(defaults) >= 0:
                ranges.append(
                    Range(f"{text}, and its chance, cannot be negative", value, 0, math.inf)
                )
    kept = [each for each in ranges if sp.S(each.value).free_symbols and not each.value.is_positive]
    return form._replace(exits=exits), kept


def _smooth(twin: twins.Law, races: bool) -> Smooth:
    survival = twin.survival(TIME)
    stated = isinstance(twin, twins.Triangular | twins.PERT) and twin.density(TIME)
    density = stated or sp.piecewise_fold(-survival.diff(TIME))
    if not survival.has(sp.Piecewise):
        # As one exponential, it does not overflow in one factor while it underflows in another.
        density = sp.exp(sp.Add(*_logarithms(sp.factor_terms(density))), evaluate=False)
    pieces = (pair.cond for each in survival.atoms(sp.Piecewise) for pair in each.args)
    kinks = [each.gts for each in pieces if each.is_Relational]
    survival = survival.replace(sp.uppergamma, lambda a, x: sp.gamma(a) * _GAMMA_Q(a, x))
    return Smooth(density, survival if races else None, [twin.moment(1), *kinks])


def _logarithms(product: sp.Expr) -> Iterator[sp.Expr]:
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        yield exponent * (sp.loggamma(*base.args) if isinstance(base, sp.gamma) else sp.log(base))
