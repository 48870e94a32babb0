"""The rows of a schedule: in time, in the long run, and summed over all time."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost, charge
from gaver.errors import TooLargeError
from gaver.numerics.limits import DenseLimits
from gaver.numerics.tolerance import ROUNDING
from gaver.solvers.periodic.propagators import DENSE_PRODUCT, SQUARINGS, Dtmc, Powers, Propagator
from gaver.solvers.periodic.schedule import Interval, Schedule

MOST_WORK = 1.8e10
"""Of one step, whatever the budget."""

_FEW_PERIODS = 4  # are stepped through, which needs no period's matrix
_SMALL = 64  # states: every interval is worth a matrix of its own
_NUMBERS_AT_ONCE = 1 << 20


class RewardChain(NamedTuple):
    """A step that is repeated for ever: its matrix, its gain, and its length from each state."""

    matrix: Array
    gain: Array
    length: float | Array

    def average(self, start: Array) -> Array:
        """Each row's gain per unit time, in the long run."""
        return np.asarray(DenseLimits(self.matrix, start, self.length).average(self.gain).value)

    def total(self, start: Array) -> Array:
        """Each row's gain over all time: infinite if it never stops earning."""
        return np.asarray(DenseLimits(self.matrix, start).total(self.gain).value)


class PeriodicSolution:
    """Follows a system through a schedule. A step of more than `most_work` is refused."""

    def __init__(self, schedule: Schedule, most_work: float = MOST_WORK) -> None:
        self.schedule, self._most_work = schedule, most_work
        self._transfers: dict[tuple[Propagator, float], tuple[Array, Array]] = {}

    def average(self) -> Array:
        """Each row in the long run."""
        return self._period.average(self.entrance[0][0])

    def total(self) -> Array:
        """Each row's integral over all time."""
        period, (state, gained) = self._period, self.entrance
        return np.asarray(period.total(state[0]) + gained[0])

    def at(self, t: Array, cumulative: bool) -> Array:
        """Each row, or its integral, shaped (row, time). It is NaN past the last epoch known."""
        return self.read(*self.locate(t), cumulative)

    def read(self, periods: Array, places: Indices, rests: Array, cumulative: bool) -> Array:
        """`at`, for times that have been located."""
        schedule, first = self.schedule, self.schedule.repeats_from
        intervals, later = schedule.intervals, periods > 0
        result = np.full((len(rests), intervals[0].counts.shape[1]), np.nan)
        if first is not None and later.any():
            cycle = intervals[first:]
            if periods.max() <= _FEW_PERIODS:
                places = places + periods.astype(np.intp) * len(cycle)
                intervals, later = intervals + cycle * int(periods.max()), later & False
            else:
                counts, which = np.unique(periods[later], return_inverse=True)
                powers, (state, gained) = self._powers, self.entrance
                states, gains = powers.advance(np.repeat(state, len(counts), 0), counts)
                points = which, places[later] - first, rests[later]
                result[later] = self._read(cycle, states, gains + gained, points, cumulative)
        if (early := ~later & (places < len(intervals))).any():
            points = np.zeros(np.count_nonzero(early), np.intp), places[early], rests[early]
            state, gains = schedule.initial[None], np.zeros((1, result.shape[1]))
            result[early] = self._read(intervals, state, gains, points, cumulative)
        return result.T

    def locate(self, t: Array) -> tuple[Array, Indices, Array]:
        """For each time: the periods skipped, its interval, and the time since that began."""
        schedule, slack, periods = self.schedule, ROUNDING * t, np.zeros(len(t))
        schedule.unroll(t.max())
        edges, first = schedule.edges(), schedule.repeats_from
        places, rests = _locate(edges, t, slack)
        if first is not None and (later := places == len(schedule.intervals)).any():
            cycle = schedule.edges(first)
            whole, phase = np.divmod(t[later] - edges[first], cycle[-1])
            place, rests[later] = _locate(cycle, phase, slack[later])
            more, place = np.divmod(place, len(cycle) - 1)
            periods[later], places[later] = whole + more, first + place
        return periods, places, rests

    @cached_property
    def _period(self) -> RewardChain:
        self.schedule.unroll()
        if (first := self.schedule.repeats_from) is None:
            count = len(self.schedule.intervals)
            raise TooLargeError(f"the timers do not repeat within {count:,} epochs")
        cycle, length = self.schedule.intervals[first:], self.schedule.edges(first)[-1]
        if length == np.inf:
            cycle, length = (
                [cycle[0]._replace(length=cycle[0].propagator.step)],
                cycle[0].propagator.step,
            )
        size = cycle[0].propagator.size
        self._prepare(cycle, size)
        return RewardChain(*self._step_through(cycle, np.eye(size), 0 * cycle[0].counts), length)

    @cached_property
    def _powers(self) -> Powers:
        return Powers(self._period.matrix, self._period.gain)

    @cached_property
    def entrance(self) -> tuple[Array, Array]:
        """The state and the gain as the first period begins, or else after the last interval."""
        intervals = self.schedule.intervals
        lead = intervals[: self.schedule.repeats_from]
        self._prepare(lead, 1)
        return self._step_through(
            lead, self.schedule.initial[None], np.zeros_like(intervals[0].counts[:1])
        )

    def _read(
        self,
        intervals: Sequence[Interval],
        states: Array,
        gains: Array,
        points: tuple[Indices, Indices, Array],
        cumulative: bool,
    ) -> Array:
        """The rows at points, each given by its first state, its interval, and its time in that."""
        which, places, rests = points
        self._prepare(intervals[: places.max()], len(states))
        self._afford([x._replace(length=rests.max()) for x in intervals[places.max() :][:1]], 1)
        result, now = np.empty((len(which), gains.shape[1])), 0
        order = np.argsort(places, kind="stable")
        for here in np.split(order, np.flatnonzero(np.diff(places[order])) + 1):
            states, gains = self._step_through(intervals[now : places[here[0]]], states, gains)
            now = places[here[0]]
            propagator = intervals[now].propagator
            length = max(1, 8 * _NUMBERS_AT_ONCE // propagator.size)
            for some in np.split(here, range(length, len(here), length)):
                ends, gained = propagator.advance(states, which[some], rests[some])
                totals = gains[which[some]] + gained + ends @ propagator.pending
                result[some] = totals if cumulative else ends @ propagator.reading
        return result

    def _step_through(
        self, intervals: Sequence[Interval], states: Array, gains: Array
    ) -> tuple[Array, Array]:
        for length, propagator, jump, counts in intervals:
            charge(Cost(2e4 + DENSE_PRODUCT * states.size * propagator.size))
            if transfer := self._transfers.get((propagator, length)):
                states, gained = states @ transfer[0], states @ transfer[1]
            else:
                which = np.arange(len(states))
                states, gained = propagator.advance(states, which, np.full(len(states), length))
            states, gains = states @ jump, gains + gained + states @ counts
        # Rounding would otherwise build up over many intervals.
        return states / states.sum(axis=1, keepdims=True), gains

    def _prepare(self, intervals: Sequence[Interval], vectors: int) -> None:
        """Compute, together, the matrices of the intervals that are worth one."""
        self._afford(intervals, vectors)
        uses: dict[Propagator, dict[float, int]] = defaultdict(lambda: defaultdict(int))
        for length, propagator, _, _ in intervals:
            if (propagator, length) not in self._transfers:
                uses[propagator][length] += vectors
        for propagator, counts in uses.items():
            lengths = [
                x for x, n in counts.items() if propagator.size <= _SMALL or n > propagator.size
            ]
            batch = max(1, _NUMBERS_AT_ONCE // 16 // propagator.size**2)
            for low in range(0, len(lengths), batch):
                some = lengths[low : low + batch]
                for length, matrix, gain in zip(
                    some, *propagator.over(np.array(some)), strict=True
                ):
                    self._transfers[propagator, length] = matrix, gain

    def _afford(self, intervals: Sequence[Interval], vectors: int) -> None:
        work = 0.0
        for propagator, lengths in _lengths(intervals).items():
            cube = float(propagator.size) ** 3
            if isinstance(propagator, Dtmc):
                stepping, squaring = propagator.cost(vectors, max(lengths))
                work += min(stepping * len(lengths), squaring * len(set(lengths)))
            else:
                moved = min(vectors * len(lengths), propagator.size * len(set(lengths)))
                work += SQUARINGS * (cube + moved * propagator.size**2)
            work += len(lengths) * vectors * propagator.size**2 if vectors > 1 else 0
        if DENSE_PRODUCT * work > self._most_work:
            size = max(interval.propagator.size for interval in intervals)
            raise TooLargeError(f"{size:,} states at {len(intervals):,} epochs are too many")


def _lengths(intervals: Sequence[Interval]) -> dict[Propagator, list[float]]:
    lengths = defaultdict(list)
    for interval in intervals:
        lengths[interval.propagator].append(interval.length)
    return lengths


def _locate(edges: Array, t: Array, slack: Array) -> tuple[Indices, Array]:
    """Each time's interval, and the time within it. One within rounding of an edge is on it."""
    slack = np.minimum(slack, np.diff(edges).min() / 8)
    places = np.searchsorted(edges[1:], t + slack, side="right")
    rests = t - edges[places]
    return places, np.where(rests <= slack, 0.0, rests)
