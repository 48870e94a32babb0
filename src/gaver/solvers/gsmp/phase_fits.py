"""The last resort for overlapping clocks: a few phases that share each law's first moments."""

import numpy as np

from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.laws import fit_phase_type
from gaver.solvers.gsmp.refinement import OverlapMethod
from gaver.solvers.gsmp.shifted_systems import Budget
from gaver.solvers.gsmp.untimed import Untimed
from gaver.solvers.periodic.crowds import Phases
from gaver.solvers.periodic.periodic import ALL_KINDS, Timed, timers_of
from gaver.solvers.task import Task

_ORDERS = (16, 12, 8, 6, 4)  # fewer phases are wrong by whole factors where failures are rare
_MOST_STATES = {False: 5000, True: 600}  # by whether there are timers, whose matrices are dense
_WORK = 3e9  # a few seconds


class PhaseFits(OverlapMethod):
    """Fits of any order can agree on a wrong value, so the error is left unknown."""

    name = "phase fits"
    kinds = ALL_KINDS

    def obstacle_in_overlap(self, task: Task) -> str | None:
        if task.case.plan.exact:
            return "no law needs a fit"
        return None if np.isnan(task.best.value).any() else "a sounder method has answered"

    def solve(self, task: Task) -> Estimate:
        layout, timers = task.case.layout, timers_of(task.case)
        own = {name: law.matrix_form() for name, law in layout.laws.items() if name not in timers}
        for order in _ORDERS:
            count = layout.count({name: len(x.entry) if x else order for name, x in own.items()})
            if count <= _MOST_STATES[bool(timers)]:
                break
        else:
            raise TooLargeError(f"even {order} phases for each law give {count:,} states")
        fits = {x: own[x] or fit_phase_type(layout.laws[x], order).matrix_form() for x in own}
        forms = {name: Phases.of(form) for name, form in fits.items() if form}
        if timers:
            value = Timed(layout, forms).solve(task)
        else:
            value = Untimed(layout, forms, Budget(_WORK)).solve(task).value
        return Estimate(value, np.full(value.shape, np.inf))
