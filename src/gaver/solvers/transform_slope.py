"""The variance of the time to failure, from the reliability's transform near zero."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaver.core.arrays import Array
from gaver.core.estimate import Estimate
from gaver.numerics.tolerance import unknown
from gaver.solvers.method import Method, in_turn
from gaver.solvers.task import Kind, Task

# The points, times the MTTF. Longer steps magnify errors less, and shorter ones suit long tails.
_STEPS = 0.5 ** np.arange(12)
_RUN = 6  # points in one extrapolation


class TransformSlope(Method):
    """Extrapolates the slope of 1/R*(s), which is a straight line for an exponential life."""

    name = "slope of the transform"
    kinds = ("variance",)
    final = True
    contract = 1e-6

    def __init__(self, methods: Sequence[Method]) -> None:
        self._methods = methods

    def solve(self, task: Task) -> Estimate:
        (mean,), (off,) = self._ask(task, "mean life", np.zeros(1))
        if not 0 < mean < np.inf:
            return Estimate(np.full(task.atol.shape, mean), np.full(task.atol.shape, off))
        value, error = self._ask(task, "transform", _STEPS / mean)
        slopes = (mean / value - 1) / _STEPS
        noise = mean / value * (error / value + off / mean) / _STEPS
        limits, noises = [], []
        for first in range(len(_STEPS) - _RUN + 1):
            x = _STEPS[(run := slice(first, first + _RUN))]
            weights = np.array([np.prod(x[x != each] / (x[x != each] - each)) for each in x])
            limits.append(weights @ slopes[run])
            noises.append(np.abs(weights) @ noise[run])
        # A long tail makes the limits creep, so each is also held to the last of them.
        errors = 2 * np.abs(np.diff(limits)) + noises[1:]
        errors += np.maximum(np.abs(np.subtract(limits[1:], limits[-1])) - noises[-1], 0)
        best = int(np.argmin(errors))
        found = (2 * limits[best + 1] - 1) * mean**2, 2 * errors[best] * mean**2
        return Estimate(*(np.full(task.atol.shape, part) for part in found))

    def _ask(self, task: Task, kind: Kind, s: Array) -> Estimate:
        shape, sets = (1, len(s)), np.full(len(s), task.sets[0])
        problem = replace(task.problem, trace=None)
        own = Task(problem, kind, task.structure, s, sets, np.zeros(shape), unknown(shape))
        return Estimate(*(part[0] for part in in_turn(self._methods, own)))
