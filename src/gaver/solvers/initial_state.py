"""The rows just after time 0."""

import numpy as np

from gaver.core.estimate import Estimate
from gaver.solvers.method import Method
from gaver.solvers.task import Task, by_set
from gaver.statespace.table import Table


class InitialState(Method):
    """Reads them off the table."""

    name = "initial state"
    technique = "initial state"
    kinds = ("start",)
    sweeps = final = True

    def solve(self, task: Task) -> Estimate:
        problem, structure = task.problem, task.structure
        value = np.zeros(task.atol.shape)
        if structure.stopped:
            value[int(problem.start in problem.table(0).down)] = 1
        for row, group in enumerate(structure.groups):
            value[row] = problem.start in group
        for row, event in enumerate(structure.events, len(structure.groups)):
            for index, points in by_set(task.sets, np.arange(len(task.at))):
                value[row, points] = _first_rate(problem.table(index), problem.start, event)
        return Estimate(value, np.zeros_like(value))


def _first_rate(table: Table, start: str, event: str | None) -> float:
    """The rate of an event, or of outages, while every clock is new."""
    return sum(
        move.value * (float(table.law(move.after).density(0.0)) if move.after else 1.0)
        for move in table.moves
        if move.source == start and move.value and table.counts_as(move, event)
    )
