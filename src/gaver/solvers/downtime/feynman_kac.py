"""The downtime D of a chain that jumps at the epochs of timers.

Between epochs, E[exp(-bD)] moves with the generator Q - b·diag(down): the formula of Feynman and
Kac. One more state collects what the discount takes, so nothing is subtracted. That is exact in t,
wherever the epochs fall, and leaves one Laplace inversion, in the limit.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from gaver.core.arrays import Array, Complex, Indices, Inexact
from gaver.core.blocks import blocks
from gaver.core.budget import Cost, charge
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.numerics import inversion
from gaver.solvers.downtime.complex_exponential import exponentials
from gaver.solvers.downtime.downtime_method import Points
from gaver.solvers.periodic.propagators import Ctmc, Propagator
from gaver.solvers.periodic.schedule import Interval
from gaver.solvers.periodic.solution import PeriodicSolution

_MOST_WORK = 4e10  # multiplications on one line: some seconds' worth
_SQUARINGS = 20  # products for one exponential, typically
_INTERVAL_OVERHEAD = 1e3
_FEWEST_NODES, _MOST_NODES = 256, 1 << 14
_NUMBERS_AT_ONCE = 1 << 15
_AIM = 1e-7  # relative
_NEXT_TO_ZERO = 1e-12  # of the longest limit


def timed_exceedance(solution: PeriodicSolution, points: Points, aim: float) -> Estimate:
    """The chance at each point. The solution's first row is the chance of being down."""
    if np.isinf(points.t).any():
        raise TooLargeError("the calendar is followed only for a finite time")
    times, sets = np.unique(points.t, return_inverse=True)
    periods, places, rests = solution.locate(times)
    intervals, first = solution.schedule.intervals, solution.schedule.repeats_from
    if (places >= len(intervals)).any():
        raise TooLargeError("the timers end too often, and do not repeat")
    used = intervals if periods.any() else intervals[: places.max() + 1]
    size = max(interval.propagator.size for interval in used)
    transfers = len({interval[:2] for interval in used})
    work: float = size**3 * (_SQUARINGS * (transfers + 1) + len(used) * bool(periods.any()))
    work += len(used) * (size**2 + _INTERVAL_OVERHEAD)
    most = min(_MOST_WORK / work, _MOST_NODES)
    if most < _FEWEST_NODES:
        raise TooLargeError(f"{size:,} states at {len(used):,} epochs are too many")

    def at_time(b: Complex, index: int) -> Complex:
        walk, place = _Walk(b), int(places[index])
        state = np.append(solution.schedule.initial, 0)[None, None]
        if periods[index]:
            state = walk.through(intervals[:first], state)
            cycle = walk.through(intervals[first:], np.eye(state.shape[-1])[None])
            state = state @ np.linalg.matrix_power(cycle, int(periods[index]))
        state = walk.through(intervals[first if periods[index] else 0 : place], state)
        if rests[index]:
            state = state @ walk.transfer(intervals[place].propagator, float(rests[index]))
        return state[:, 0, -1]

    def transform(s: Inexact, which: Indices) -> Inexact:
        charge(Cost(0.3 * work * s.size))
        found = np.empty((1, *s.shape), complex)
        pieces = list(blocks(s.shape[1], max(_NUMBERS_AT_ONCE // size**2, 1)))
        for line, some in progress([(k, x) for k in range(len(s)) for x in pieces], "downtime"):
            found[0, line, some] = at_time(s[line, some].astype(complex), int(which[line, 0]))
        return found

    limits = np.maximum(points.limits, _NEXT_TO_ZERO * (points.limits.max() or points.t))
    # A downtime can be a sum of intervals, and a band that is blind to them would not show it.
    bands = np.minimum(4 * np.pi * limits / min(interval.length for interval in used), most)
    # The tail falls, so its value at the limit is below its discounted mean.
    scales, own = np.unique(np.c_[sets, np.ceil(np.log2(limits))], axis=0, return_inverse=True)
    b = 2.0 ** -scales[:, 1:]
    means = (transform(b, scales[:, :1].astype(np.intp))[0] * b).real[own.ravel(), 0]
    atol = points.atol + max(aim, _AIM) / 1e3 * np.abs(means)
    value, error = inversion.invert(transform, limits, sets, atol[None], bands, int(most))
    return Estimate(value[0], error[0])


class _Walk:
    """Moves stacks of rows, one for each b, whose last entry is (1 - E[exp(-b·downtime)])/b."""

    def __init__(self, b: Complex) -> None:
        self._b, self.transfer = b, cache(self._transfer)

    def through(self, intervals: Sequence[Interval], rows: Array | Complex) -> Complex:
        state: Complex = (rows + np.zeros((len(self._b), 1, 1))).astype(complex)
        for length, propagator, jump, _ in intervals:
            state = state @ self.transfer(propagator, length)
            moved = np.asarray(state[..., :-1].reshape(-1, propagator.size) @ jump)
            state = np.dstack([moved.reshape(*state.shape[:2], -1), state[..., -1:]])
        return state

    def _transfer(self, propagator: Propagator, length: float) -> Complex:
        assert isinstance(propagator, Ctmc)
        generators = np.zeros((len(self._b), propagator.size + 1, propagator.size + 1), complex)
        generators[:, :-1, :-1], generators[:, :-1, -1] = (
            propagator.generator.toarray(),
            propagator.reading[:, 0],
        )
        down = np.flatnonzero(propagator.reading[:, 0])
        generators[:, down, down] -= self._b[:, None]
        # The last column is scaled, so that it does not shorten the step.
        generators[:, :-1, -1] /= length
        found = exponentials(generators, length)
        found[:, :-1, -1] *= length
        return found
