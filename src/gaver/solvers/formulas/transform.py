"""A derived transform, in the rows of a task."""

import numpy as np

from gaver.core.arrays import Indices, Inexact
from gaver.numerics.inversion import Transform
from gaver.solvers.formulas.derived import rows_of
from gaver.solvers.task import Task


def over_sets(task: Task) -> Transform | str:
    """The transform for any of the sets, or why there is none."""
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
    """The transform of a task with one set, if there is a formula and it is defined there."""
    if isinstance(transform := over_sets(task), str):
        return None

    def own(s: Inexact, _: Indices) -> Inexact:
        return transform(s, np.full((len(s), 1), task.sets[0]))

    notes = task.case.notes
    if "defined" not in notes:
        notes["defined"] = not np.isnan(own(1 / task.at[None, :1] + 0j, task.sets)).any()
    return own if notes["defined"] else None
