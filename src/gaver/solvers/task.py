"""The points that a method is asked to solve."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.estimate import Estimate
from gaver.numerics.tolerance import unknown
from gaver.solvers.case import Case
from gaver.solvers.problem import Problem
from gaver.statespace.reward_structure import RewardStructure

Kind: TypeAlias = Literal[
    "start", "time", "long run", "total", "mean life", "variance", "transform", "downtime",
    "mission time", "downtime quantile",
]  # fmt: skip
"""The structure's rows: just after time 0; at positive, finite times; averaged, or summed, over all
time. Then, in one row: the mean and the variance of the time to failure; the transform of the
reliability at s other than zero; and the chance of more downtime than a limit, up to a later time.

The last two are quantiles, which the exact methods find by a search. The level is `at` for the
mission time, and `limits` for the downtime.
"""


class Task(NamedTuple):
    """Point i is the time or the s `at[i]`, at parameter set `sets[i]`.

    `atol` has the absolute errors that are good enough, and `best` what earlier methods found.
    Both are shaped (row, point), as a method's result is. Only the downtime has `limits`.
    Where the rows are terms of a larger sum, `scale` has for each point a share of that sum: a
    discretisation then need be no finer than its contract asks of a value of that size.
    """

    problem: Problem
    kind: Kind
    structure: RewardStructure
    at: Array
    sets: Indices
    atol: Array
    best: Estimate
    limits: Array | None = None
    scale: Array | None = None

    @property
    def case(self) -> Case:
        """The case of a task with one set."""
        return self.problem.case(int(self.sets[0]), self.structure)

    def unknown(self) -> Estimate:
        """A result in which no point is solved yet."""
        return unknown(self.atol.shape, self.at.dtype)

    def take(self, points: Indices) -> "Task":
        """The task of some of the points, which ascend."""
        if len(points) == len(self.at):
            return self
        best = Estimate(self.best.value[:, points], self.best.error[:, points])
        return self._replace(
            at=self.at[points],
            sets=self.sets[points],
            atol=self.atol[:, points],
            best=best,
            limits=None if self.limits is None else self.limits[points],
            scale=None if self.scale is None else self.scale[points],
        )

    def under(self, contract: float) -> "Task":
        """The task for a method that is allowed this relative error."""
        if self.scale is None:
            return self
        return self._replace(atol=self.atol + contract * self.scale, scale=None)


def by_set(sets: Indices, points: Indices) -> Iterator[tuple[int, Indices]]:
    """Each set among some points, with its own points."""
    if points.size:
        points = points[np.argsort(sets[points], kind="stable")]
        for some in np.split(points, np.flatnonzero(np.diff(sets[points])) + 1):
            yield int(sets[some[0]]), some
