"""The least downtime that is not exceeded with a given probability."""

from dataclasses import replace

import numpy as np

from gaver.components.bound_model import DOWN
from gaver.core import contract
from gaver.core.arrays import Array, Indices
from gaver.core.effort import asking
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.numerics.tolerance import unknown
from gaver.solvers import crossing
from gaver.solvers.answers import averages, downtime_exceedance
from gaver.solvers.downtime.downtime_method import always_goes_down
from gaver.solvers.fallback import searched
from gaver.solvers.problem import Problem
from gaver.solvers.task import Task
from gaver.statespace.reward_structure import DOWNTIME

_MARGINS = (9e-7, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 0.45)
_ENOUGH = 1e-8  # of the chance that is sought: smaller chances need no more digits
_ROUGH = 1e-2  # likewise, while the limit is known only to a factor of e
_STUCK = 5.0  # an error so many times the aim is the method's own
_FOR_A_GUESS = 2e8  # of work
_DIGITS = 12  # a jump is found to a few roundings, and users know it as a short decimal


def downtime_quantiles(problem: Problem, t: Array, levels: Array, sets: Indices) -> Estimate:
    """For [0, t[i]] and levels[i], at parameter set sets[i]."""
    atol = np.zeros((1, len(t)))
    task = Task(problem, "downtime quantile", DOWNTIME, t, sets, atol, unknown(atol.shape), levels)
    return searched(task, _search)


def _search(task: Task) -> Estimate:
    problem, t, sets, levels = task.problem, task.at, task.sets, task.limits
    assert levels is not None
    value, error = np.zeros((2, len(t)))
    chances = 1 - levels
    with np.errstate(all="ignore"):
        at_all, off = downtime_exceedance(problem, t, value, sets)
        # A level is rounded to the digits of 1, however small its complement.
        left = (at_all > chances * (1 + crossing.PLATEAU) + 2.0**-53 * (levels < 1)) & (levels > 0)
        whole = left & (levels == 1)
        value[whole] = t[whole]
        error[whole] = [0 if _can_stay_down(problem, index) else np.inf for index in sets[whole]]
        if (at := np.flatnonzero(left & ~whole)).size:
            gap = _Gap(problem, t[at], sets[at], chances[at])
            guess = _typical(replace(problem, trace=None), t[at], sets[at]) / at_all[at]
            roots = np.minimum(crossing.search(gap, np.fmin(guess, t[at] / 2), "quantile"), t[at])
            value[at] = [float(f"{root:.{_DIGITS}g}") for root in roots]
            error[at] = np.where(np.isinf(roots), 0, crossing.uncertainty(gap, value[at], _MARGINS))
        # Where the chance of any outage is in doubt, so is whether the quantile is zero.
        error[~left & (levels > 0) & (at_all + off > chances * (1 + _MARGINS[0]) + 2.0**-53)] = (
            np.inf
        )
    return Estimate(value, error)


class _Gap:
    """log(chance of more than a limit / the `wanted` chance), to no more digits than are of use."""

    def __init__(self, problem: Problem, t: Array, sets: Indices, wanted: Array) -> None:
        self._problem, self._t, self._sets, self._wanted = problem, t, sets, wanted
        self._finest = np.full(len(t), _ENOUGH)

    def __call__(self, limits: Array, which: Indices) -> Estimate:
        own = np.broadcast_to(which[:, None], limits.shape)
        # A wide row only has to tell on which side of the level each limit lies.
        widths = np.log(limits.max(axis=1) / limits.min(axis=1))
        shares = np.maximum(_ROUGH * np.fmin(widths, 1) ** 2, self._finest[which])[:, None]
        value, error = self._ratios(limits, own, shares)
        # Where a method's own error rules, a finer aim would only cost time.
        least = (error / np.maximum(value, 1)).min(axis=1)
        stuck = np.isfinite(least) & (
            least > np.maximum(_STUCK * shares[:, 0], contract.DOWNTIME.relative)
        )
        self._finest[which[stuck]] = least[stuck] / _STUCK**2
        if (near := (np.abs(value - 1) < 2 * error) & (shares > self._finest[own])).any():
            at = own[near]
            value[near], error[near] = self._ratios(limits[near], at, self._finest[at])
        return Estimate(np.log(value) - crossing.PLATEAU, error / np.maximum(value, 1))

    def _ratios(self, limits: Array, own: Indices, shares: Array) -> Estimate:
        """The chances over the wanted ones, with absolute errors of about these shares."""
        wanted, at = self._wanted[own], own.ravel()
        atol = (shares * wanted).ravel()
        found = downtime_exceedance(
            self._problem, self._t[at], limits.ravel(), self._sets[at], atol
        )
        return Estimate(*(part.reshape(limits.shape) / wanted for part in found))


def _typical(problem: Problem, t: Array, sets: Indices) -> Array:
    """The mean downtime, roughly."""
    down = frozenset([DOWN]) if problem.has_components else problem.table(int(sets[0])).down
    try:
        with asking(exact=_FOR_A_GUESS * len(t) * problem.has_components):
            means: Array = averages(problem, np.full(len(t), np.inf), sets, [down], []).value[0] * t
    except TooLargeError:
        return np.ones(len(t))
    return np.where((means > 0) & (means < np.inf), means, 1.0)


def _can_stay_down(problem: Problem, index: int) -> bool:
    """Whether the system can go down at once from any state, so that any downtime can happen."""
    try:
        layout = problem.case(int(index), DOWNTIME).layout
    except TooLargeError:
        return False

    def is_prompt(law: str | None) -> bool:
        ends = layout.table.law(law).breakpoints()[:1] if law else np.empty(0)
        return not ends.size or bool(layout.table.law(law or "").distribution(ends / 1e3).all())

    return always_goes_down(layout, lambda move: is_prompt(move.after))
