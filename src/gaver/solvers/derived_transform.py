"""A derivation's formulas, in the rows of a task."""

import numpy as np

from gaver.core.arrays import Array, Indices, Inexact
from gaver.core.records import Occupancy
from gaver.numerics.inversion import Transform
from gaver.solvers.problem import Problem
from gaver.solvers.task import Task
from gaver.statespace.reward_structure import RewardStructure


def rows_of(problem: Problem, structure: RewardStructure, result: Occupancy) -> Array:
    """The rows, from a formula's result for every state and event."""
    places = problem.kept(_places)
    rows = np.zeros((structure.rows, *result.failures.shape), result.failures.dtype)
    for row, group in zip(rows, structure.groups, strict=False):
        for place in sorted(places[state] for state in group):
            row += result.states[place]
    for index, event in enumerate(structure.events, len(structure.groups)):
        rows[index] = result.failures if event is None else result.events[event]
    return rows


def over_sets(task: Task) -> Transform | str:
    """The derived transform for any of the sets, or why there is none."""
    problem, structure = task.problem, task.structure
    formula = problem.formula("passage" if structure.stopped else "occupancy")
    if isinstance(formula, str):
        return formula

    def transform(s: Inexact, sets: Indices) -> Inexact:
        if structure.stopped:
            return np.array(formula(s, sets))
        rows = rows_of(problem, structure, formula(s, sets))
        return rows / s if structure.cumulative else rows

    return transform


def of_one_set(task: Task) -> Transform | None:
    """That of a task with one set, if there is a formula and it is defined there."""
    if isinstance(transform := over_sets(task), str):
        return None

    def own(s: Inexact, _: Indices) -> Inexact:
        return transform(s, np.full((len(s), 1), task.sets[0]))

    defined, index = task.problem.kept(_defined), int(task.sets[0])
    if (key := (index, task.structure)) not in defined:
        defined[key] = not np.isnan(own(1 / task.at[None, :1] + 0j, task.sets)).any()
    return own if defined[key] else None


def _places(problem: Problem) -> dict[str, int]:
    return {state: place for place, state in enumerate(problem.table(0).states)}


def _defined(_: Problem) -> dict[tuple[int, RewardStructure], bool]:
    """For each set that has been tried, whether its transform escapes 0/0."""
    return {}
