"""How much a measure changes with a design variable, with no cancellation.

An availability of 1 - 1e-18 has no digits to show a change in, and neither has a profit that is
made of it. So a probability near one changes by way of its complement, and a combination of
measures by way of its ingredients.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.core.records import RateOf, TimeIn
from gaver.design.study import Study
from gaver.design.variables import DesignVariable
from gaver.runtime.declarations import Combination

_ROUNDING = 4e-16
_CUMULATIVE = "cumulative_"


class Change(NamedTuple):
    """A measure's present value, its change at each point, and each change's error.

    That is its rounding, and for a simulated measure the half-width of the point's interval.
    """

    base: float
    change: Array
    noise: Array


@np.errstate(all="ignore")
def changes(study: Study, variable: DesignVariable, points: Array) -> Change:
    """The change from the study's present values to each point."""
    name = study.measure.removeprefix(_CUMULATIVE)
    if name == study.measure:
        return _Ingredients(study, variable, points, averaged=False).change(name)
    t = float(study.arguments.get("t", 0))
    if variable.parameter == "t" or not 0 < t < np.inf:
        return _plain(study, variable, points)
    mean = _Ingredients(study, variable, points, averaged=True).change(name)
    return _scaled(mean, t)


class _Ingredients:
    """Changes in parameters and measures, by name; if `averaged`, in their means over [0, t]."""

    def __init__(
        self, study: Study, variable: DesignVariable, points: Array, averaged: bool
    ) -> None:
        self._study, self._variable, self._points, self._averaged = (
            study,
            variable,
            points,
            averaged,
        )
        self._known: dict[str, Change] = {}

    def change(self, name: str) -> Change:
        if name not in self._known:
            self._known[name] = self._find(name)
        return self._known[name]

    def _find(self, name: str) -> Change:
        study, nothing = self._study, np.zeros(len(self._points))
        if name in study.values:
            base = float(study.values[name])
            return Change(
                base, self._points - base if name == self._variable.name else nothing, nothing
            )
        measure = study.system.measures.get(name)
        if isinstance(measure, Combination):
            return _combined(measure, [self.change(need) for need in measure.needs], nothing)
        if not self._averaged:
            return self._from_smaller_side(replace(study, measure=name))
        if name.endswith("availability") and measure is None:
            return self._from_smaller_side(replace(study, measure=f"interval_{name}"))
        return self._mean(name, measure)

    def _from_smaller_side(self, study: Study) -> Change:
        if study.complement is None or (base := study.base()) <= 0.5:
            return _plain(study, self._variable, self._points)
        return _opposite(base, _plain(study.complement, self._variable, self._points))

    def _mean(self, name: str, measure: TimeIn | RateOf | None) -> Change:
        study, per_time = self._study, 1 / float(self._study.arguments["t"])
        if measure is None:
            total = study.with_measure(Combination(lambda x: x, (name,), True), _CUMULATIVE)
        else:
            total = replace(study, measure=_CUMULATIVE + name)
        if isinstance(measure, TimeIn) and (base := total.base() * per_time) > 0.5:
            outside = TimeIn(tuple(x for x in study.system.states if x not in measure.states))
            rest = _plain(study.with_measure(outside, _CUMULATIVE), self._variable, self._points)
            return _opposite(base, _scaled(rest, per_time))
        return _scaled(_plain(total, self._variable, self._points), per_time)


def _plain(study: Study, variable: DesignVariable, points: Array) -> Change:
    base = study.base()
    if variable.parameter not in (*study.needs, *study.arguments):
        return Change(base, np.zeros(len(points)), np.zeros(len(points)))
    values, errors = study.estimates(variable, points)
    noise = _ROUNDING * np.fmax(np.abs(values), abs(base))
    return Change(base, values - base, noise + errors if study.effort.hurried else noise)


def _opposite(base: float, complement: Change) -> Change:
    return Change(base, -complement.change, complement.noise)


def _scaled(change: Change, factor: float) -> Change:
    return Change(change.base * factor, change.change * factor, change.noise * factor)


def _combined(measure: Combination, parts: list[Change], nothing: Array) -> Change:
    """The chain rule at the midpoint, wherever a plain difference cannot tell it from the truth."""
    base = float(measure.function(*(np.float64(part.base) for part in parts)))
    plain = measure.function(*(part.base + part.change for part in parts)) - base + nothing
    middle = [part.base + part.change / 2 for part in parts]
    chained, noise, size = nothing, nothing, abs(base) + np.abs(plain)
    for index, part in enumerate(parts):
        step = 1e-20 * np.fmax(np.abs(middle[index]), 1e-200)
        nudged = [*middle[:index], middle[index] + 1j * step, *middle[index + 1 :]]
        slope = np.imag(measure.function(*nudged)) / step
        chained = chained + slope * part.change
        noise = noise + np.abs(slope) * (part.noise + _ROUNDING * np.abs(part.change))
        size = size + np.abs(slope * middle[index])
    same = np.abs(chained - plain) <= _ROUNDING * size
    return Change(base, np.where(same, chained, plain), noise + ~same * _ROUNDING * size)
