"""Scanning a variable's range, outwards from its present value, until a question has an answer."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from gaver.core.arrays import Array, as_numbers
from gaver.design.study import Study
from gaver.design.variables import DesignVariable
from gaver.errors import ArgumentError, TooLargeError

Between: TypeAlias = tuple[float, float] | None

_PER_DECADE = 4
_FIRST_DECADES, _MOST_DECADES = 2, 16
_FIRST_COUNT, _MOST_COUNT = 8, 1000
# A component's states multiply with its count, so that search ends sooner, or where the measure
# changes by less than this share as the count doubles.
_MOST_UNITS, _LEVEL = 32, 0.02
_ROUGH = 1e-5


class Scan:
    """A study's `values` at `points`, in rising order. Points that have no value are left out.

    `errors` has the estimated errors of the values that miss the accuracy contract.
    """

    def __init__(self, study: Study, variable: DesignVariable, between: Between) -> None:
        self.study, self.variable = study, variable
        self.whole = variable.kind == "count"
        self.points, self.values, self.errors = np.empty((3, 0))
        self._sparse = study.effort.hurried
        present = study.reading(variable)
        self.guess = _guess(variable.kind, present)
        self._tried: dict[float, bool] = {}
        self._fixed = between is not None
        decades, count = (1, _FIRST_COUNT // 2) if self._sparse else (_FIRST_DECADES, _FIRST_COUNT)
        self._reach = {-1: decades, 1: count if self.whole else decades}
        if between is not None:
            points = _spread(*_range(between, self.whole), self.whole, self._sparse)
        elif self.whole:
            points = np.arange(count + 1.0)
        else:
            points = self._ring(-decades, decades)
        # The present value may be the only one of these that the model allows.
        if present is not None and points.min() <= present <= points.max():
            points = np.append(points, present)
        self.add(points)
        while not len(self.points) and self.widen():
            continue
        if not len(self.points):
            value = study.at(
                variable, float(np.median(points).round() if self.whole else np.median(points))
            ).value()
            raise ArgumentError(f"{study.measure} is {value} over the whole range. Change a value.")

    def add(self, points: Array) -> None:
        """Evaluate some more points, and the last that the model allows before any it refuses."""
        new = [point for point in np.unique(points).tolist() if point not in self._tried]
        self._tried.update({point: self.study.admits(self.variable, point) for point in new})
        tried = sorted(self._tried)
        for low, high in pairwise(tried):
            if self._tried[low] != self._tried[high] and (low in new or high in new):
                inside, outside = (low, high) if self._tried[low] else (high, low)
                edge, _ = bisect(
                    lambda x: self.study.admits(self.variable, x), inside, outside, self.whole
                )
                if edge not in self._tried:
                    self._tried[edge] = True
                    new.append(edge)
        found, errors = self.study.estimates(self.variable, np.array(new))
        found = found + self.study.bias * errors if self.study.bias else found
        points, values = np.r_[self.points, new], np.r_[self.values, found]
        order = [index for index in np.argsort(points) if not np.isnan(values[index])]
        self.points, self.values = points[order], values[order]
        self.errors = np.r_[self.errors, errors][order]

    def is_rough(self, *places: int) -> bool:
        """Whether some of these values have too few digits for a fine search to make sense."""
        chosen = list(places)
        return bool((self.errors[chosen] > _ROUGH * np.abs(self.values[chosen])).any())

    def refusal(self) -> str:
        """That the model allows the next point above the scan, but it could not be solved."""
        beyond = [x for x, allowed in self._tried.items() if allowed and x > self.points[-1]]
        try:
            if beyond:
                self.study.at(self.variable, min(beyond)).value()
        except TooLargeError as error:
            return f"\nAt {min(beyond):.6g} the answer is unknown. {error}"
        return ""

    def widen(self, down: bool = True, up: bool = True) -> bool:
        """Reach further, and tell whether there was further to go."""
        return any([down and self._extend(-1), up and self._extend(1)])

    def _extend(self, direction: int) -> bool:
        reach = self._reach[direction]
        if self._fixed or (self.whole and direction < 0):
            return False
        if reach >= (_MOST_COUNT if self.whole else 3 if self._sparse else _MOST_DECADES):
            return False
        if self.whole:
            if self.study.system.from_components and self._is_spent(reach):
                return False
            self._reach[direction] = min(2 * reach, _MOST_COUNT)
            self.add(np.array([1.5 * reach, self._reach[direction]]))
            return True
        self._reach[direction] = further = reach + 2
        points = self._ring(direction * reach, direction * further)
        if further == _MOST_DECADES and self.variable.kind in ("non-negative", "probability"):
            bound = (
                0.0 if direction < 0 else 1.0 if self.variable.kind == "probability" else points[-1]
            )
            points = np.append(points, bound)
        self.add(points)
        return True

    def _is_spent(self, reach: int) -> bool:
        """Whether more units would cost much and tell nothing: refused, level, or very many."""
        later = self.values[self.points >= reach / 2]
        if reach < self.guess or not len(self.points):
            return False
        if reach >= max(_MOST_UNITS, 2 * self.guess) or self.points[-1] < reach:
            return True
        noise = 2 * self.errors[self.points >= reach / 2].max()
        return bool(np.ptp(later) <= _LEVEL * np.abs(later).max() + noise)

    def _ring(self, first: int, last: int) -> Array:
        per_decade = _PER_DECADE // 2 if self._sparse else _PER_DECADE
        factors = 10 ** np.linspace(first, last, per_decade * abs(last - first) + 1)
        if self.variable.kind == "real":
            return self.guess + (abs(self.guess) or 1.0) * (factors - 1 / factors) / 20
        if self.variable.kind == "probability":
            odds = factors * self.guess / (1 - self.guess)
            return odds / (1 + odds)
        return factors * self.guess


def bisect(
    holds: Callable[[float], bool], inside: float, outside: float, whole: bool
) -> tuple[float, float]:
    """The last point at which something holds, and the first at which it does not."""
    for _ in range(60):
        middle = (inside + outside) // 2 if whole else (inside + outside) / 2
        if middle in (inside, outside):
            break
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside, outside


def _guess(kind: str, present: float | None) -> float:
    if kind == "probability":
        return present if present and present < 1 else 0.5
    if present is not None and math.isfinite(present) and (present or kind in ("real", "count")):
        return present
    return 1.0


def _range(between: Any, whole: bool) -> tuple[float, float]:
    ends = as_numbers("between", between, "real")
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise ArgumentError(f"between is {between!r}. Pass two numbers, the lower one first.")
    low, high = ends.tolist()
    if whole and math.ceil(low) > math.floor(high):
        raise ArgumentError(f"between is {between!r}, which holds no whole number. Widen it.")
    return (math.ceil(low), math.floor(high)) if whole else (low, high)


def _spread(low: float, high: float, whole: bool, sparse: bool) -> Array:
    """Even steps and even ratios, since nothing tells which suit the range."""
    points = np.linspace(low, high, 5 if sparse else 17)
    if low >= 0 and high > 0:
        least = low or (1.0 if whole else high * (0.03 if sparse else 1e-6))
        per_decade = _PER_DECADE // 2 if sparse else _PER_DECADE
        count = 2 + min(round(per_decade * (math.log10(high) - math.log10(least))), 120)
        points = np.r_[points, np.geomspace(least, high, count)]
    return points.round() if whole else points
