"""Following kinks in time, by a march from time 0."""

from contextlib import suppress

import numpy as np

from gaver.core.budget import OverBudgetError
from gaver.core.estimate import Estimate
from gaver.numerics.tolerance import allowance, improve, missed
from gaver.solvers.mrgp.collocation import BRUNNER, March, too_many_points
from gaver.solvers.mrgp.tabulation import DEPTH, shortest_scale
from gaver.solvers.on_chain import ChainMethod
from gaver.solvers.process import embedded
from gaver.solvers.task import Task
from gaver.statespace.regenerative import RegenerativeProcess

# A second march resolves panels this much shorter, if the first took few enough to repeat.
_FINER, _FEW_PANELS = 1e7, 1000


class Collocation(ChainMethod):
    """It leaves a note of the saw-tooth's height where the march stopped."""

    name = "collocation"
    technique = "Markov renewal equation (collocation)"
    reference = BRUNNER
    final = True

    def obstacle_in(self, chain: RegenerativeProcess, task: Task) -> str | None:
        return too_many_points(chain)

    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        t, atol, cumulative = task.at, task.atol, task.structure.cumulative
        scale = min(shortest_scale(chain), t.min())
        # After a start that is close to failure, the rows fall all the way to their long run.
        limits = embedded.time_averages(chain)[~atol.any(axis=1)]
        depth = min(DEPTH, 1e-15 * limits[limits > 0].min(initial=1))
        march = March(chain, t, atol, cumulative, scale, depth)
        # A time that a line sum has not tried needs the march only to show that kinks are dead.
        tried = ~np.isnan(task.best.value).any(axis=0)
        found = march.run(until=t[tried].max(initial=0))
        task.case.notes["ripple"] = march.ripple()
        # Just after a kink, panels that otherwise count only in integrals are read directly.
        least = allowance(found.value, atol) + 4 * march.unresolved()
        hopeful = np.flatnonzero((found.error > least).any(axis=0))
        best = Estimate(found.value, np.minimum(found.error, task.best.error))
        again = np.intersect1d(hopeful, missed(best, atol))
        if again.size and len(march.edges) < _FEW_PANELS:
            with suppress(OverBudgetError):
                finer = March(chain, t[again], atol[:, again], cumulative, scale / _FINER, depth)
                improve(found, again, finer.run())
        return found
