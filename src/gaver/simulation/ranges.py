"""Probabilities and quantiles from a log of weighted ranges.

The chance of more downtime than x is the weight of the ranges that hold x, for each path; and so is
the chance of a failure by the time x. A quantile's interval is where that chance is within its own
margin of the level. At an atom, as a constant repair time makes, the interval shrinks to a point.
"""

import math

import numpy as np

from gaver.core.arrays import Array
from gaver.simulation import intervals
from gaver.simulation.intervals import RARE, Interval
from gaver.simulation.runs import Sample

JUST_OVER = 1 + 1e-9
"""A downtime that is the limit but for rounding does not pass it."""

_DIGITS = 10


class Ranges:
    """Those of one sample."""

    def __init__(self, sample: Sample, risk: float) -> None:
        groups, self._from, self._to, self._weights = sample.log.T
        self._groups, self._count = groups.astype(int), len(sample.totals)
        self._paths, self._risk = sample.paths, risk

    def chance(self, x: float) -> Interval:
        """That of a range which holds x."""
        x *= JUST_OVER
        holds = (self._from <= x) & (x < self._to)
        sums = np.bincount(self._groups[holds], self._weights[holds], self._count)
        return intervals.chance(sums.astype(float), self._paths, self._risk)

    def first_reaching(self, level: float) -> Interval:
        """The least x at which a rising chance is at least this."""
        return self._crossing(level, 1.0)

    def first_within(self, level: float) -> Interval:
        """The least x at which a falling chance is at most this."""
        return self._crossing(level, -1.0)

    def _crossing(self, level: float, sign: float) -> Interval:
        start = self.chance(0.0)
        if sign * (start.value - level) >= start.margin:
            return intervals.exact(0.0)
        edges, chances = self._steps()
        reached = np.maximum.accumulate(sign * chances)

        def at(shift: float) -> float:
            place = int(np.searchsorted(reached, sign * level + shift))
            return float(f"{edges[place]:.{_DIGITS}g}") if place < len(edges) else math.inf

        value = at(0.0)
        # At a jump, the chance may be sharp on one side and too rare to tell on the other.
        sides = [self.chance(value), self.chance(value / JUST_OVER**2)]
        if value == math.inf or all(side.doubt for side in sides):
            return Interval(value, math.inf, value, RARE)
        margin = max(x.margin * min(math.sqrt(level / x.value), 1) for x in sides if not x.doubt)
        low, high = at(-margin), at(margin)
        if high == math.inf:
            return Interval(value, math.inf, value, RARE)
        return Interval(value, max(value - low, high - value), value or high)

    def _steps(self) -> tuple[Array, Array]:
        """Where the chance changes, and what it is from there on."""
        ends = self._to < math.inf
        edges = np.concatenate([[0.0], self._from, self._to[ends]])
        changes = np.concatenate([[0.0], self._weights, -self._weights[ends]])
        order = np.argsort(edges)
        edges, chances = edges[order], changes[order].cumsum() / self._paths
        last = np.append(edges[1:] > edges[:-1] * (1 + 1e-12), True)
        return edges[last], chances[last]
