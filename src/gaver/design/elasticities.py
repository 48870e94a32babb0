"""What matters most: the elasticity of a measure to every parameter."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gaver.core.accuracy_warnings import held, warn
from gaver.core.arrays import Indices
from gaver.core.progress import progress
from gaver.design.accuracy_warnings import quietly
from gaver.design.changes import changes
from gaver.design.derivatives import Derivative, Side, derivative, quick_derivative
from gaver.design.study import Study
from gaver.design.variables import DesignVariable, law_variables
from gaver.errors import AccuracyWarning, ArgumentError

_TOLERANCE = 1e-6
_NEGLIGIBLE = 1e-9
_MANY_STATES = 40  # Past this, a negligible elasticity is not worth dozens of evaluations.
_MOST_LAW_KNOBS = 30
_STRETCHING = {"time", "rate", "scale"}

# Steps are a value's size times these powers of two, so that they add to it exactly.
_QUICK = np.array([-14, -13])
_USUAL = 2 * np.arange(-10, 0)
_COARSE = 2 * np.arange(-5, -1)  # For a measure that is only approximate, and costly.
_EXTREME = 2 * np.r_[-25:-10, 0:8]
_LONG_STEP = 0.25  # In log x, for a simulated measure.


class Sensitivity(NamedTuple):
    """If `parameter` grows by 1% from its `value`, the measure grows by `elasticity` percent.

    `error` is the elasticity's estimated absolute error, and `note` tells of anything unusual.
    """

    parameter: str
    value: float
    elasticity: float
    derivative: float
    error: float
    note: str = ""


def sensitivity(
    model: Any, measure: str, values: Mapping[str, Any] | None = None, /, **keywords: Any
) -> list[Sensitivity]:
    """A measure's elasticity to each parameter that it depends on.

    Parameters
    ----------
    model : Model, evaluator or str
        A model, a compiled or generated module, or a built-in system's name.
    measure : str
        One of its functions, such as "unavailability".
    values : dict, optional
        Parameters, `t`, `level`, `downtime_limit`, `start` and `tolerance`, or as keywords.

    Returns
    -------
    list of Sensitivity
        The largest first. A law's own parameters are named like "repair.shape".

    Examples
    --------
    >>> import gaver
    >>> first = gaver.sensitivity(gaver.example("pumps"), "mttf")[0]
    >>> first.parameter, round(first.elasticity, 2)
    ('lam', -1.98)
    """
    study = Study.of(model, measure, {**(values or {}), **keywords})
    with held() as warned:
        base = study.base()
    for each in warned:
        warn(each)
    simulated = any(each.simulated for each in warned)
    study = replace(study, effort=study.effort._replace(hurried=simulated))
    if base == 0 or not math.isfinite(base):
        raise ArgumentError(
            f"{measure} is {base:g} at these values, so it has no elasticities. "
            "Choose other values, or another measure."
        )
    with quietly():
        variables = progress(list(_variables(study)), "sensitivities")
        rows = [_row(study, variable, base, coarse=bool(warned)) for variable in variables]
    rows.sort(key=lambda row: -np.nan_to_num(float(f"{abs(row.elasticity):.6e}"), nan=-1.0))
    if rows:
        floor = _NEGLIGIBLE * abs(rows[0].elasticity)
        if rough := [row for row in rows if _is_rough(row) and row.error > floor]:
            names, worst = ", ".join(row.parameter for row in rough), max(x.error for x in rough)
            message = f"The elasticity of {measure} to {names} may be off by up to {worst:.1e}."
            warn(AccuracyWarning(message, worst, False, simulated))
    return rows


def _variables(study: Study) -> Iterator[DesignVariable]:
    for name, kind, *_ in study.system.parameters:
        if name in study.needs and kind != "law":
            yield DesignVariable(name, kind)
        elif name in study.needs:
            law = study.values[name]
            mean, *own = law_variables(name, law)
            own = own if len(own) <= _MOST_LAW_KNOBS else []
            if not any(variable.field in _STRETCHING for variable in own) and math.isfinite(
                law.mean()
            ):
                yield mean
            yield from own


def _row(study: Study, variable: DesignVariable, base: float, coarse: bool) -> Sensitivity:
    x = study.reading(variable) or 0.0
    if variable.kind == "count":
        return _one_more(study, variable, x, base)
    nudge = 1e-7 * (1.0 if variable.kind == "probability" else abs(x) or 1.0)
    if not (study.admits(variable, x - nudge) or study.admits(variable, x + nudge)):
        return Sensitivity(
            variable.name, x, math.nan, math.nan, math.nan, "cannot change by itself"
        )
    # A logarithm's size depends on the unit of time, so it is its exponential that grows by 1%.
    scale = (1.0 if variable.is_logarithm else x) / base
    found, other, still = _derivative(study, variable, x, abs(scale), coarse)
    if math.isnan(found.value):
        return Sensitivity(variable.name, x, math.nan, math.nan, math.nan, "has no value nearby")
    if abs(found.value) <= found.error and not study.effort.hurried:
        found = Derivative(0.0, found.error)
    row = Sensitivity(
        variable.name, x, found.value * scale + 0.0, found.value, abs(found.error * scale)
    )
    if other:
        return row._replace(note=f"at a kink: {other.value * scale + 0.0:.6g} on its other side")
    if variable.is_logarithm:
        warning = f"; ± {row.error:.0e}" if _is_rough(row) and not still else ""
        return row._replace(note=f"the elasticity is to the median, exp({variable.field}){warning}")
    if x == 0 and found.value:
        return row._replace(note=f"is zero: the measure's slope there is {found.value:.6g}")
    return row._replace(note=f"± {row.error:.0e}") if _is_rough(row) and not still else row


def _derivative(
    study: Study, variable: DesignVariable, x: float, scale: float, coarse: bool
) -> tuple[Derivative, Derivative | None, bool]:
    """As `derivative`, from as few steps as will do; and whether the measure stayed the same."""
    if study.effort.hurried:
        return _simulated_derivative(study, variable, x), None, False
    costly, powers = study.system.from_components or len(study.system.states) > _MANY_STATES, _QUICK
    for _ in range(0 if coarse else 2):
        found = quick_derivative(*_sides(study, variable, x, powers))
        if found.error < (0.5 if costly else 0.01) * _TOLERANCE * abs(found.value) or (
            costly and 0 < found.error * scale < _NEGLIGIBLE / 10
        ):
            return found, None, False
        powers = _QUICK - 4  # A steep measure bends within the first steps.
    sides = _sides(study, variable, x, _COARSE if coarse else _USUAL)
    found, other = derivative(*sides)
    still = not any(np.nan_to_num(side.change, nan=1.0).any() for side in sides)
    settled = not other and found.error <= 0.01 * _TOLERANCE * abs(found.value)
    if not (settled or still or coarse):
        pairs = zip(sides, _sides(study, variable, x, _EXTREME), strict=True)
        found, other = derivative(*(_merged(*pair) for pair in pairs))
    return found, other, still


def _simulated_derivative(study: Study, variable: DesignVariable, x: float) -> Derivative:
    """A central difference in log x, over steps that are long enough to rise above the noise.

    The error has the two intervals in full, though common random numbers make their difference
    far sharper. The second difference stands for the truncation: for x^k it is the larger, up to
    k = 9. Beside a limit of the parameter, half the one-sided slope does so.
    """
    linear = variable.is_logarithm or not x
    steps = np.array([-_LONG_STEP, _LONG_STEP]) * (1 if x or variable.is_logarithm else 0.01)
    _, change, noise = changes(study, variable, x + steps if linear else x * np.exp(steps))
    width = (steps[1] - steps[0]) * (1 if linear else x)
    if not np.isnan(change).any():
        error = noise.sum() + abs(change.sum()) * 2 / 3
        return Derivative(float(np.diff(change)[0] / width), float(error / abs(width)))
    if np.isnan(change).all():
        return Derivative()
    side = int(np.isnan(change[0]))
    value = float(change[side] * np.sign(steps[side]) * 2 / width)
    return Derivative(value, float(4 * noise[side] / abs(width) + abs(value) / 2))


def _is_rough(row: Sensitivity) -> bool:
    return row.error > _TOLERANCE * abs(row.elasticity) and (
        row.elasticity != 0 or row.error > 1e-9
    )


def _sides(study: Study, variable: DesignVariable, x: float, powers: Indices) -> tuple[Side, Side]:
    steps = np.ldexp(1.0, math.frexp(1.0 if variable.is_logarithm else x)[1] - 1 + powers)
    points = np.r_[x - steps, x + steps]
    _, change, noise = changes(study, variable, points)
    below, above = np.split(np.stack([points - x, change, noise]), 2, axis=1)
    return Side(*below), Side(*above)


def _merged(one: Side, other: Side) -> Side:
    both = np.hstack([one, other])
    return Side(*both[:, np.argsort(np.abs(both[0]))])


def _one_more(study: Study, variable: DesignVariable, x: float, base: float) -> Sensitivity:
    """A count has no derivative, so its step is a whole unit."""
    _, (change,), (noise,) = changes(study, variable, np.array([x + 1]))
    change = float(change)
    with np.errstate(all="ignore"):
        factor = study.along(variable, np.array([x + 1]))[0] / base
        growth = np.log1p(change / base) if abs(change / base) < 0.5 else np.log(factor)
    if math.isnan(growth):
        return Sensitivity(variable.name, x, math.nan, change, math.nan, "has no value at one more")
    effect = f"adds {change:.4g}" if abs(growth) < 1e-3 else f"multiplies it by {factor:.4g}"
    elasticity = float(x * growth) if x else 0.0
    error = float(2 * x * noise / abs(base + change)) if study.effort.hurried else 0.0
    return Sensitivity(variable.name, x, elasticity, change, error, f"one more {effect}")
