"""What the methods share that work on a RegenerativeProcess."""

from abc import abstractmethod

import numpy as np

from gaver.core.budget import Cost
from gaver.core.estimate import Estimate
from gaver.numerics.refinement import distance as distance
from gaver.solvers.method import Method
from gaver.solvers.process import embedded
from gaver.solvers.task import Task
from gaver.statespace.regenerative import RegenerativeProcess

MATRIX_ERROR = 1e-13
"""The relative error of products and sums of non-negative matrices: rounding alone."""


class ChainMethod(Method):
    """Applies where at most one general clock runs at a time, once others are in phases."""

    def why_not(self, task: Task) -> str | None:
        if fitted := task.case.plan.unexpanded:
            return f"{' and '.join(fitted)} overlaps another clock, and has no rational transform"
        return self.obstacle_in(task.case.plan.chain(in_time=task.kind == "time"), task)

    def obstacle_in(self, chain: RegenerativeProcess, task: Task) -> str | None:
        """Why the method does not apply to this chain; None if it does."""
        return None

    def cost(self, task: Task) -> Cost:
        """The kernel at s = 0, and one elimination."""
        return embedded.cost(task.case.plan.chain(in_time=task.kind == "time"))

    @abstractmethod
    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        """`solve`, on this chain."""

    def solve(self, task: Task) -> Estimate:
        plan, in_time = task.case.plan, task.kind == "time"
        value, error = self.solve_on(plan.chain(in_time), task)
        if shaken := plan.shaken(in_time):
            # Signs can cancel. A change in the last digits of the forms shows by how much.
            error = error + 4 * distance(self.solve_on(shaken, task).value, value)
        return Estimate(value, np.where(np.isnan(value), np.inf, error))
