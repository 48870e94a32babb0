"""The first time at which the reliability is at or below a level."""

from dataclasses import replace

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.estimate import Estimate
from gaver.numerics.tolerance import unknown
from gaver.solvers import crossing
from gaver.solvers.answers import first_passage, mean_time_to_failure
from gaver.solvers.fallback import searched
from gaver.solvers.mrgp.embedded_chain import latest_failure
from gaver.solvers.problem import Problem
from gaver.solvers.task import Task
from gaver.statespace.reward_structure import FIRST_PASSAGE

_MARGINS = (4e-9, 1e-7, 9e-7, 1e-5, 1e-3, 1e-1)


def mission_time(problem: Problem, level: Array, sets: Indices) -> Estimate:
    """For level[i] at parameter set sets[i]. It is infinite if the level is never reached."""
    atol = np.zeros((1, len(level)))
    task = Task(problem, "mission time", FIRST_PASSAGE, level, sets, atol, unknown(atol.shape))
    return searched(task, _search)


def _search(task: Task) -> Estimate:
    problem, level, sets = task.problem, task.at, task.sets
    value, error = np.zeros(len(level)), np.zeros(len(level))
    # Only the search itself counts as having answered.
    traced, problem = problem, replace(problem, trace=None)
    with np.errstate(all="ignore"):
        left = np.flatnonzero(_Gap(problem, level, sets)(np.zeros((len(level), 1))).value[:, 0] > 0)
        final = _Gap(problem, level[left], sets[left])(np.full((len(left), 1), np.inf)).value[:, 0]
        # A level that is the limit itself is reached only if failures stop.
        at_limit = np.abs(final) <= 2 * crossing.PLATEAU
        for index in np.unique(sets[left[at_limit]]):
            chain = problem.case(index, FIRST_PASSAGE).plan.skeleton()
            value[left[at_limit & (sets[left] == index)]] = latest_failure(chain)
        value[left[~at_limit & (final > 0)]] = np.inf
        left = left[~at_limit & ~(final > 0)]
        if left.size:
            gap = _Gap(traced, level[left], sets[left])
            guess = -np.log(level[left]) * _lifetimes(problem, sets[left])
            value[left] = crossing.search(gap, guess, "mission time")
            error[left] = crossing.uncertainty(gap, value[left], _MARGINS)
    return Estimate(value, error)


class _Gap:
    """log(hazard at the level / cumulative hazard at t): nearly linear in log t, and falling."""

    def __init__(self, problem: Problem, level: Array, sets: Indices) -> None:
        self._problem, self._level, self._sets = problem, level, sets

    def __call__(self, t: Array, which: Indices | slice = slice(None)) -> Estimate:
        level, sets = self._level[which].repeat(t.shape[1]), self._sets[which].repeat(t.shape[1])
        value, error = first_passage(self._problem, t.ravel(), sets, (1e-9 * level).clip(max=1e-10))
        hazard = np.where(value[1] < 0.5, -np.log1p(-value[1]), -np.log(value[0]))
        wanted = -np.log(level)
        gap = np.where(hazard == wanted, 0.0, np.log(wanted / hazard)) - crossing.PLATEAU
        # Near 0 and 1 the hazard's error is not linear in the reliability's.
        spread = error[0] / np.maximum(value[0], level) / np.maximum(hazard, wanted)
        return Estimate(gap.reshape(t.shape), spread.reshape(t.shape))


def _lifetimes(problem: Problem, sets: Indices) -> Array:
    """The MTTF where it is finite, as a first scale."""
    distinct, back = np.unique(sets, return_inverse=True)
    means = mean_time_to_failure(problem, distinct).value
    return np.where((means > 0) & (means < np.inf), means, 1.0)[back]
