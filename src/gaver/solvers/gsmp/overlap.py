"""What the methods share that refine an approximation until it settles."""

from collections.abc import Sequence

import numpy as np

from gaver.core.arrays import Array, Mask
from gaver.core.contract import DISCRETISED
from gaver.laws import Law
from gaver.solvers.method import Method
from gaver.solvers.on_chain import distance
from gaver.solvers.periodic.crowds import Phases
from gaver.solvers.task import Task

_MOST_OWN_PHASES = 24
_SAFETY = 3.0
_SLOWEST = 0.8  # the largest ratio of successive changes that is summed as a series
_UNSOUND = 0.03  # results that differ by more than this share are not yet converging


class OverlapMethod(Method):
    """Applies where the methods for one clock at a time do not."""

    def why_not(self, task: Task) -> str | None:
        plan = task.case.plan
        if plan.exact and not (np.isnan(task.best.value).any() and overlaps(task)):
            return "it is for overlapping clocks that have no exact phases"
        return self.why_not_for_overlap(task)

    def why_not_for_overlap(self, task: Task) -> str | None:
        """Why the method does not apply, though clocks overlap; None if it does."""
        return None


def own_phases(law: Law) -> Phases | None:
    """A rational law's phases, unless they are so many that it is better treated as any other."""
    form = law.matrix_form()
    return Phases.of(form) if form and len(form.entry) <= _MOST_OWN_PHASES else None


def overlaps(task: Task) -> bool:
    """Whether two clocks with a memory overlap."""
    layout = task.case.layout
    forms = ((name, law.matrix_form()) for name, law in layout.laws.items())
    return layout.overlaps([name for name, form in forms if not form or len(form.entry) > 1])


def remainder(values: Sequence[Array], atol: Array) -> Array:
    """How far the last of some ever finer results may be from their limit.

    Two can agree by chance, so the last change counts for no less than the two before it foretell.
    """
    if len(values) < 3:
        return np.full(np.shape(values[-1]), np.inf)
    last, before = distance(values[-1], values[-2]), distance(values[-2], values[-3])
    ratio = np.fmin(_SLOWEST, last / before)
    if len(values) > 3:
        earlier = distance(values[-3], values[-4])
        ratio = np.fmin(_SLOWEST, np.sqrt(last / earlier))
        before = before * np.fmin(1, _SAFETY * before / earlier)
    error = _SAFETY * np.maximum(last / (1 - ratio), before)
    return np.where(error <= _UNSOUND * np.abs(values[-1]) + 1e3 * atol, error, np.inf)


def is_settled(value: Array, error: Array, atol: Array) -> Mask:
    """For each point, whether all its rows meet the contract with room to spare."""
    return np.asarray((error <= (DISCRETISED * np.abs(value) + atol) / 2).all(axis=0))
