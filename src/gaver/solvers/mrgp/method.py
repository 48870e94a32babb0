"""What the methods share that work on a Markov regenerative process."""

from abc import abstractmethod

import numpy as np

from gaver.core.budget import Cost
from gaver.core.estimate import Estimate
from gaver.numerics.refinement import distance
from gaver.solvers.method import Method
from gaver.solvers.mrgp import kernel
from gaver.solvers.task import Task
from gaver.statespace.regenerative import RegenerativeProcess


class RegenerativeMethod(Method):
    """Applies where at most one general clock runs at a time, once others are in phases."""

    def why_not(self, task: Task) -> str | None:
        if general := task.case.plan.unexpanded:
            return f"{' and '.join(general)} overlaps another clock, and has no rational transform"
        return self.why_not_on(process_of(task), task)

    def why_not_on(self, chain: RegenerativeProcess, task: Task) -> str | None:
        """Why the method does not apply to this process; None if it does."""
        return None

    def cost(self, task: Task) -> Cost:
        """The kernel at s = 0, and one elimination."""
        return kernel.cost(process_of(task))

    @abstractmethod
    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        """`solve`, on this process."""

    def solve(self, task: Task) -> Estimate:
        value, error = self.solve_on(process_of(task), task)
        if perturbed := task.case.plan.perturbed(task.kind == "time"):
            # Negative rates can cancel. A change in their last digits shows by how much.
            error = error + 4 * distance(self.solve_on(perturbed, task).value, value)
        return Estimate(value, np.where(np.isnan(value), np.inf, error))


def process_of(task: Task) -> RegenerativeProcess:
    """That of a task with one set, whose plan is exact."""
    return task.case.plan.chain(in_time=task.kind == "time")
