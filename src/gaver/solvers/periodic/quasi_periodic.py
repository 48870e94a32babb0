"""Timers whose common period is very long, or that have none.

Their epochs are followed exactly for as long as that is affordable. Beyond, a time at which all the
timers come back very near to their first phases serves as a period, as a convergent of a continued
fraction serves for an irrational number. Several such near periods miss in different directions,
so their spread gives the error. They are all blind to phases that have not yet been visited, so
what those could add is bounded apart.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost, OverBudgetError, affordable
from gaver.core.contract import LONG_RUN
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.numerics.refinement import SAFETY, distance, magnitude
from gaver.numerics.relations import integer_relations
from gaver.numerics.tolerance import ROUNDING
from gaver.solvers.periodic.epoch_products import EpochProducts
from gaver.solvers.periodic.propagators import Powers
from gaver.solvers.periodic.solution import PeriodicSolution, RewardChain

# Epochs times the entries of each one's matrix and gain, and its overhead: a few seconds.
_MOST_WORK, _OVERHEAD = 2e8, 40
_GROWTH, _ROUNDS = 4, 4  # of the span in which near periods are sought
_NEAR_PERIODS = 5
_AIM = LONG_RUN.relative / 2
_PRODUCT_ERROR = 1e-11  # the rounding of the epochs' times and of their products
_MEMORY = 1000  # epochs before a far time, in which the system should forget its past
_UNEVEN = 0.03  # phases that leave such a gap in their circle have not yet shown their mean


class QuasiPeriodicSolution:
    """It starts in the middle of an interval, where a slight shift of the timers adds no jump."""

    def __init__(self, solution: PeriodicSolution) -> None:
        solution.schedule.unroll()
        if (timers := solution.schedule.periodic) is None:
            raise TooLargeError("the timers stop one another, or the states are too many")
        ends = sorted(
            {x + k * y for x, y in zip(timers.lefts, timers.periods, strict=True) for k in (0, 1)}
        )
        gaps = itertools.pairwise(x for x in [0, *ends] if x <= ends[0] + min(timers.periods))
        origin = Fraction(sum(max(gaps, key=lambda x: x[1] - x[0])), 2)
        self._timers, self._solution = timers, solution
        self._products = EpochProducts(timers, origin)
        self._lead = float(solution.schedule.edges()[-1])
        self._origin = self._lead + float(origin * timers.unit)
        self._early = EpochProducts(timers, Fraction(0))
        matrix, gain = self._early.transfers(np.array([float(origin * timers.unit)]), np.zeros(1))
        state, gained = solution.entrance
        self._state, self._gained = state[0] @ matrix[0], gained[0] + state[0] @ gain[0]
        size, rows = gain.shape[1:]
        self._reach = _MOST_WORK / (size * (size + rows) + _OVERHEAD) / self._products.density
        self._slopes = self._products.propagator.generator @ self._products.propagator.reading
        self._period = math.lcm(*timers.periods) * timers.unit

    def average(self) -> Estimate:
        """Each row in the long run."""
        return self._settled(lambda period: (period.average(self._state), 0.0))

    def total(self) -> Estimate:
        """Each row's integral over all time."""
        return self._settled(
            lambda x: (self._gained + x.total(self._state), self._gained + self._state @ x.gain)
        )

    def at(self, t: Array, cumulative: bool, stopped: bool) -> Estimate:
        """Each row, or its integral, shaped (row, time)."""
        value, error = np.full((2, len(t), len(self._gained)), np.nan)
        slack, (state, gained) = ROUNDING * t, self._solution.entrance
        if (early := (self._lead - slack <= t) & (t < self._origin)).any():
            transfers = self._early.transfers(t[early] - self._lead, slack[early])
            value[early] = self._read(state, gained, *transfers, cumulative)
        error = _PRODUCT_ERROR * np.abs(value)
        if (near := (self._origin <= t) & (t <= self._origin + self._reach)).any():
            transfers = self._products.transfers(t[near] - self._origin, slack[near])
            value[near] = self._read(self._state[None], self._gained, *transfers, cumulative)
            # The last epoch's time is rounded, which counts where a chance is still growing.
            slopes = np.abs(self._state @ transfers[0] @ self._slopes) * (not cumulative)
            shift = np.minimum(self._products.rounding * slopes, np.abs(value[near]))
            error[near] = _PRODUCT_ERROR * np.abs(value[near]) + shift
        if (far := t > self._origin + self._reach).any():
            if cumulative or stopped or self._period <= self._reach:
                value[far], error[far] = self._settled(
                    lambda period: (self._repeated(period, t[far], cumulative), 0.0)
                )
                if self._period > self._reach:
                    # The timers' phases are lost, so the time is known only to within an interval.
                    blur = self._products.periods.max() / t[far, None]
                    logs = np.fmax(1, -np.log(value[far] + 1e-300)) if stopped else 1
                    error[far] += blur * logs * value[far]
            else:
                value[far], error[far] = np.swapaxes(list(map(self._from_any_state, t[far])), 0, 1)
        return Estimate(value.T, error.T)

    def _read(
        self, states: Array, gained: Array, matrices: Array, gains: Array, cumulative: bool
    ) -> Array:
        rows = states[:, None] @ (
            gains if cumulative else matrices @ self._products.propagator.reading
        )
        return np.asarray(rows[:, 0] + gained * cumulative)

    def _repeated(self, period: RewardChain, t: Array, cumulative: bool) -> Array:
        counts, rests = np.divmod(t - self._origin, period.length)
        starts = np.tile(self._state, (len(t), 1))
        states, gains = Powers(period.matrix, period.gain).advance(starts, counts)
        slack = np.minimum(ROUNDING * t, self._products.periods.min() / 8)
        return self._read(
            states, self._gained + gains, *self._products.transfers(rests, slack), cumulative
        )

    def _from_any_state(self, t: float) -> Array:
        """The rows at a far time and their errors, from their range over all earlier states."""
        back = _MEMORY / self._products.density
        origin = (Fraction(t) - Fraction(self._lead) - Fraction(back)) / self._timers.unit
        slack = min(ROUNDING * t, self._products.periods.min() / 8)
        products = EpochProducts(self._timers, origin)
        rows = (
            products.transfers(np.array([back]), np.array([slack]))[0][0]
            @ self._products.propagator.reading
        )
        return np.array([rows.mean(axis=0), np.ptp(rows, axis=0) + _PRODUCT_ERROR * rows.max(0)])

    def _settled(self, solve: Callable[[RewardChain], tuple[Array, Array | float]]) -> Estimate:
        """`solve` gives a result from a period, and the part of it that is within the first."""
        best = None
        for span in self._reach / _GROWTH ** np.arange(_ROUNDS)[::-1]:
            try:
                (value, within), *others = map(solve, self._periods(span))
            except OverBudgetError:
                if best is None:
                    raise
                break
            size = magnitude(value)
            error = SAFETY * np.max([0 * size, *(distance(x, value) for x, _ in others)], axis=0)
            gap = self._gap(span) if others else 0.0
            beyond = np.where(size > 0, np.abs(value - within), 0) * gap**2
            error = error + np.where((gap > _UNEVEN) & (beyond > 1e-16 * size), np.inf, beyond)
            best = Estimate(value, error + _PRODUCT_ERROR * size)
            further = Cost((_GROWTH - 1) * self._products.work(span))
            if (error <= _AIM * size).all() or not affordable(further):
                break
        assert best
        return best

    def _periods(self, span: float) -> Iterator[RewardChain]:
        """The period, if it is within the span; and else the nearest misses, the best first."""
        lengths, periods = np.array([float(self._period)]), self._products.periods
        if self._period > span:
            count = int(span / periods.max())
            if count < 8 * _NEAR_PERIODS:
                raise TooLargeError("the timers' periods are too far apart")
            lengths = periods.max() * np.arange(count // 4, count)
            turns = lengths / periods[:, None]
            misses = np.abs(turns - np.round(turns)).max(axis=0)
            lengths = lengths[np.argsort(misses / lengths)[:_NEAR_PERIODS]]
        return map(RewardChain, *self._products.transfers(lengths, 0 * lengths), lengths)

    def _gap(self, span: float) -> float:
        """The widest gap that the timers' phases leave within the span, but will not keep."""
        widest = 0.0
        for short, long in itertools.combinations(sorted(self._timers.periods), 2):
            count = int(span / float(long * self._timers.unit))
            if count < short // math.gcd(short, long):
                phases = np.sort(np.arange(count) * (long % short / short) % 1)
                widest = max(widest, np.diff(phases, append=1).max())
        # Where Σ k/period is all but zero, Σ k·phase hardly moves, however the pairs' phases do.
        frequencies = 1 / self._products.periods
        for factors in integer_relations(frequencies, 1 / (span * frequencies.max())):
            turns = abs(factors @ frequencies) * span
            exact = turns <= ROUNDING * (np.abs(factors) @ frequencies) * span
            if np.count_nonzero(factors) > 2 and not exact and turns < 1:
                widest = max(widest, (1 - turns) / np.abs(factors[factors != 0]).prod() ** 0.5)
        return widest
