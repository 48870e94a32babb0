"""Functions of time at and near breakpoints, from the Markov renewal equation itself."""

from contextlib import suppress

import numpy as np

from gaver.core.budget import OverBudgetError
from gaver.core.estimate import Estimate
from gaver.numerics.tolerance import allowance, improve, missed
from gaver.solvers.mrgp.embedded_chain import limits_of
from gaver.solvers.mrgp.kernel import kernel_at_zero
from gaver.solvers.mrgp.method import RegenerativeMethod
from gaver.solvers.mrgp.tabulation import DEPTH, shortest_scale
from gaver.solvers.mrgp.time_stepping import TimeStepping
from gaver.solvers.task import Task
from gaver.statespace.regenerative import RegenerativeProcess

MOST_POINTS = 160
"""The most regeneration points that are worth the dense equations."""

# A second run resolves panels this much shorter, if the first took few enough to repeat.
_FINER, _FEW_PANELS = 1e7, 1000


class Collocation(RegenerativeMethod):
    """Solves r(t) = e(t) + ∫ dK(x) r(t - x), by a polynomial on each panel of time.

    K is the Markov renewal kernel, and e the reward within the first period. The estimate is twice
    the distance from an embedded solution of lower degree. To it is added what a row that must
    come to one has lost, which shows the errors of quadrature that both solutions share.
    """

    name = "collocation"
    technique = "Markov renewal equation (collocation)"
    reference = (
        'Brunner, "Collocation Methods for Volterra Integral and Related Functional Differential '
        'Equations" (2004)'
    )
    final = True

    def why_not_on(self, chain: RegenerativeProcess, task: Task) -> str | None:
        return too_many_points(chain)

    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        t, atol, cumulative = task.at, task.atol, task.structure.cumulative
        scale = min(shortest_scale(chain), t.min())
        # After a start that is close to failure, the rows fall all the way to their long run.
        limits = limits_of(chain).average(kernel_at_zero(chain).rewards).value[~atol.any(axis=1)]
        depth = min(DEPTH, 1e-15 * limits[limits > 0].min(initial=1))
        steps = TimeStepping(chain, t, atol, cumulative, scale, depth)
        # A time that no inversion has tried is left to one, once the breakpoints have died out.
        tried = ~np.isnan(task.best.value).any(axis=0)
        found = steps.run(until=t[tried].max(initial=0))
        # Just after a breakpoint, panels that otherwise count only in integrals are read directly.
        least = allowance(found.value, atol) + 4 * steps.unresolved()
        hopeful = np.flatnonzero((found.error > least).any(axis=0))
        best = Estimate(found.value, np.minimum(found.error, task.best.error))
        again = np.intersect1d(hopeful, missed(best, atol))
        if again.size and len(steps.edges) < _FEW_PANELS:
            with suppress(OverBudgetError):
                own = t[again], atol[:, again], cumulative, scale / _FINER, depth
                improve(found, again, TimeStepping(chain, *own).run())
        return found


def too_many_points(chain: RegenerativeProcess) -> str | None:
    """Why a process is too large for the dense equations, if it is."""
    if chain.size <= MOST_POINTS:
        return None
    return f"the process has {chain.size:,} regeneration points, and the limit is {MOST_POINTS}"
