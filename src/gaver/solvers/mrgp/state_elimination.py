"""The MTTF, the long run and the reliability's transform, from the chain of regeneration points."""

import numpy as np

from gaver.core.estimate import Estimate
from gaver.solvers.on_chain import MATRIX_ERROR, ChainMethod
from gaver.solvers.process import embedded, lifetime
from gaver.solvers.task import Task
from gaver.statespace.regenerative import RegenerativeProcess


class Elimination(ChainMethod):
    """Linear systems, solved with no subtraction."""

    name = "state elimination"
    technique = "embedded chain (GTH elimination)"
    reference = (
        'Grassmann, Taksar and Heyman, "Regenerative analysis and steady state distributions for '
        'Markov chains" (1985)'
    )
    kinds = ("long run", "total", "mean life", "variance", "transform")
    final = True

    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        if task.kind == "transform":
            value = embedded.transform(chain, task.at)[:1]
        elif task.kind == "variance":
            found = lifetime.variance(chain, MATRIX_ERROR)
            return Estimate(*(np.full(task.atol.shape, part) for part in found))
        else:
            rows = (
                embedded.time_averages(chain) if task.kind == "long run" else lifetime.totals(chain)
            )
            value = np.zeros(task.atol.shape) + rows[: len(task.atol), None]
        return Estimate(value, np.where(np.isinf(value), 0.0, MATRIX_ERROR * np.abs(value)))
