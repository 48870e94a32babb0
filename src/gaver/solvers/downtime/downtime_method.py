"""What the methods for the downtime share, and the cases that need no arithmetic."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Indices, Mask
from gaver.core.blas import one_thread
from gaver.core.budget import refund
from gaver.core.contract import DOWNTIME
from gaver.core.estimate import Estimate
from gaver.core.records import Move
from gaver.numerics.refinement import Level, refine
from gaver.solvers.case import Case
from gaver.solvers.method import Method
from gaver.solvers.task import Task
from gaver.statespace.gsmp_structure import GsmpStructure

MOST_STATES = 30_000
"""Of a table that has activities, and of its chain in phases."""


class Points(NamedTuple):
    """Times, limits below them, and the absolute errors that are good enough."""

    t: Array
    limits: Array
    atol: Array

    @classmethod
    def of(cls, task: Task) -> "Points":
        """Those of a task."""
        assert task.limits is not None
        return cls(task.at, task.limits, task.atol[0])

    def are_met(self, value: Array, error: Array) -> Mask:
        """Whether each point meets the contract with room to spare."""
        return error <= (DOWNTIME.relative * value + self.atol + 1e-300) / 2


def refined(
    levels: Sequence[Level], solve: Callable[[Level, Points], Estimate], points: Points, gain: float
) -> Estimate:
    """`refine`, for one row of chances."""

    def at_level(level: Level, left: Indices) -> Estimate:
        value, error = solve(level, Points(*(each[left] for each in points)))
        return Estimate(value[None], error[None])

    value, error = refine(levels, at_level, DOWNTIME.relative, points.atol[None], gain=gain)
    return Estimate(value[0], error[0])


class DowntimeMethod(Method):
    """Finds the chance of more downtime than a limit, for one table. It charges step by step."""

    kinds = ("downtime",)
    contract = DOWNTIME.relative

    def why_not(self, task: Task) -> str | None:
        if (count := len(task.case.table.states)) > MOST_STATES:
            return f"the table has {count:,} states, and the limit is {MOST_STATES:,}"
        return self.why_not_for_table(task)

    @abstractmethod
    def why_not_for_table(self, task: Task) -> str | None:
        """Why the method does not apply to a table that is not too large; None if it does."""

    @abstractmethod
    def chances(self, case: Case, points: Points) -> Estimate:
        """The chance at each point, and its error."""

    def solve(self, task: Task) -> Estimate:
        refund(self.cost(task))
        with one_thread(for_scipy=True):
            value, error = self.chances(task.case, Points.of(task))
        return Estimate(value[None], error[None])


class GraphAnalysis(DowntimeMethod):
    """A system that cannot go down, or that in an endless time must do so again and again.

    The chance is 0 if no path reaches a down state. If one does from every state, each closed class
    has a down state, which is recurrent: the downtime grows without bound, and the chance is 1.
    Neither has an error.
    """

    name = "paths of the table"
    technique = "graph analysis"
    reference = 'Kemeny and Snell, "Finite Markov Chains" (1960)'

    def why_not_for_table(self, task: Task) -> str | None:
        layout = task.case.layout
        if not layout.table.down & layout.running.keys():
            return None
        if np.isinf(task.at).any() and always_goes_down(
            layout, lambda move: _can_win(layout, move)
        ):
            return None
        return "the chance is neither 0 nor 1 by the paths alone"

    def chances(self, case: Case, points: Points) -> Estimate:
        if not case.table.down & case.layout.running.keys():
            return Estimate(np.zeros(len(points.t)), np.zeros(len(points.t)))
        endless = np.isinf(points.t)
        return Estimate(np.where(endless, 1.0, np.nan), np.where(endless, 0.0, np.inf))


def always_goes_down(layout: GsmpStructure, usable: Callable[[Move], bool]) -> bool:
    """Whether some of the moves lead to a down state from every state that can be reached."""
    sources: dict[str | None, list[str | None]] = {}
    for state, edges in layout.edges.items():
        for edge in edges:
            if usable(edge.move):
                sources.setdefault(edge.target, []).append(state)
    found = list(seen := layout.running.keys() & layout.table.down)
    for state in found:
        fresh = set(sources.get(state, ())) - seen
        seen |= fresh
        found += fresh
    return len(found) == len(layout.running)


def _can_win(layout: GsmpStructure, move: Move) -> bool:
    """Whether no rival's law surely ends before that of the move's clock can."""
    if not move.after:
        return True
    own = layout.table.law(move.after)
    rivals: Iterable[Array] = (
        law.breakpoints()[-1:]
        for x in layout.running[move.source]
        if (law := layout.laws[x]) is not own
    )
    return all(own.distribution(np.nextafter(end, 0)).all() for end in rivals)
