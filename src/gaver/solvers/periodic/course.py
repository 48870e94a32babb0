"""The rows of a schedule: in time, in the long run, and summed over all time."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost, charge
from gaver.errors import TooLargeError
from gaver.numerics.stationary import stationary, visits
from gaver.numerics.tolerance import ROUNDING
from gaver.solvers.periodic.drifts import Drift, Powers, Ticks
from gaver.solvers.periodic.schedule import Lap, Schedule
from gaver.solvers.process.embedded import classes

MOST_WORK = 2e11
"""Multiplications in dense products: some seconds' worth."""

DENSE_PRODUCT = 0.09
"""The work of one of them."""

_SQUARINGS = 25  # products for one stretch's matrix, typically
_FEW_PERIODS = 4  # are marched through, which needs no period's matrix
_SMALL = 64  # states: every stretch is worth a matrix of its own
_NUMBERS_AT_ONCE = 1 << 20


class Repetition(NamedTuple):
    """A step that is repeated for ever: its matrix, its gain, and its length from each state."""

    matrix: Array
    gain: Array
    length: float | Array

    def average(self, start: Array) -> Array:
        """Each row's gain per unit time, in the long run."""
        closed, passing = classes(self.matrix, start)
        if len(closed) > 1:
            start = start + self._visits(start, passing) @ self.matrix[passing]
        result, lengths = np.zeros(self.gain.shape[1]), self.length + np.zeros(len(start))
        for members in closed:
            weights = stationary(self.matrix[np.ix_(members, members)])
            chance = start[members].sum() if len(closed) > 1 else 1.0
            result += chance * (weights @ self.gain[members]) / (weights @ lengths[members])
        return result

    def total(self, start: Array) -> Array:
        """Each row's gain over all time: infinite if it never stops earning."""
        closed, passing = classes(self.matrix, start)
        endless = self.gain[np.concatenate(closed)].any(axis=0)
        return np.where(endless, np.inf, self._visits(start, passing) @ self.gain[passing])

    def _visits(self, start: Array, passing: Indices) -> Array:
        if not start[passing].any():
            return np.zeros(len(passing))
        exits = np.delete(self.matrix[passing], passing, axis=1).sum(axis=1)
        weights = visits(self.matrix[np.ix_(passing, passing)], exits, start[passing])
        scaled: Array = weights * (start[passing].sum() / (weights @ exits))
        return scaled


class Course:
    """Follows a system through a schedule. Work beyond `budget` is refused."""

    def __init__(self, schedule: Schedule, budget: float = MOST_WORK) -> None:
        self.schedule, self._budget = schedule, budget
        self._legs: dict[tuple[Drift, float], tuple[Array, Array]] = {}

    def average(self) -> Array:
        """Each row in the long run."""
        return self._period.average(self.entrance[0][0])

    def total(self) -> Array:
        """Each row's integral over all time."""
        period, (state, gained) = self._period, self.entrance
        return np.asarray(period.total(state[0]) + gained[0])

    def at(self, t: Array, cumulative: bool) -> Array:
        """Each row, or its integral, shaped (row, time). It is NaN past the last instant known."""
        return self.read(*self.locate(t), cumulative)

    def read(self, periods: Array, places: Indices, rests: Array, cumulative: bool) -> Array:
        """`at`, for times that have been located."""
        schedule, first = self.schedule, self.schedule.repeats_from
        stretches, later = schedule.stretches, periods > 0
        result = np.full((len(rests), stretches[0].counts.shape[1]), np.nan)
        if first is not None and later.any():
            cycle = stretches[first:]
            if periods.max() <= _FEW_PERIODS:
                places = places + periods.astype(np.intp) * len(cycle)
                stretches, later = stretches + cycle * int(periods.max()), later & False
            else:
                counts, which = np.unique(periods[later], return_inverse=True)
                powers, (state, gained) = self._powers, self.entrance
                states, gains = powers.advance(np.repeat(state, len(counts), 0), counts)
                points = which, places[later] - first, rests[later]
                result[later] = self._read(cycle, states, gains + gained, points, cumulative)
        if (early := ~later & (places < len(stretches))).any():
            points = np.zeros(np.count_nonzero(early), np.intp), places[early], rests[early]
            state, gains = schedule.initial[None], np.zeros((1, result.shape[1]))
            result[early] = self._read(stretches, state, gains, points, cumulative)
        return result.T

    def locate(self, t: Array) -> tuple[Array, Indices, Array]:
        """For each time: the periods skipped, its stretch, and the time since that began."""
        schedule, slack, periods = self.schedule, ROUNDING * t, np.zeros(len(t))
        schedule.unroll(t.max())
        edges, first = schedule.edges(), schedule.repeats_from
        places, rests = _locate(edges, t, slack)
        if first is not None and (later := places == len(schedule.stretches)).any():
            cycle = schedule.edges(first)
            whole, phase = np.divmod(t[later] - edges[first], cycle[-1])
            place, rests[later] = _locate(cycle, phase, slack[later])
            more, place = np.divmod(place, len(cycle) - 1)
            periods[later], places[later] = whole + more, first + place
        return periods, places, rests

    @cached_property
    def _period(self) -> Repetition:
        self.schedule.unroll()
        if (first := self.schedule.repeats_from) is None:
            count = len(self.schedule.stretches)
            raise TooLargeError(f"the timers do not repeat within {count:,} instants")
        cycle, length = self.schedule.stretches[first:], self.schedule.edges(first)[-1]
        if length == np.inf:
            cycle, length = [cycle[0]._replace(length=cycle[0].drift.step)], cycle[0].drift.step
        size = cycle[0].drift.size
        self._prepare(cycle, size)
        return Repetition(*self._march(cycle, np.eye(size), 0 * cycle[0].counts), length)

    @cached_property
    def _powers(self) -> Powers:
        return Powers(self._period.matrix, self._period.gain)

    @cached_property
    def entrance(self) -> tuple[Array, Array]:
        """The state and the gain as the first period begins, or else the beat."""
        stretches = self.schedule.stretches
        lead = stretches[: self.schedule.repeats_from]
        self._prepare(lead, 1)
        return self._march(
            lead, self.schedule.initial[None], np.zeros_like(stretches[0].counts[:1])
        )

    def _read(
        self,
        stretches: Sequence[Lap],
        states: Array,
        gains: Array,
        points: tuple[Indices, Indices, Array],
        cumulative: bool,
    ) -> Array:
        """The rows at points, each given by its first state, its stretch, and its time in that."""
        which, places, rests = points
        self._prepare(stretches[: places.max()], len(states))
        self._afford([x._replace(length=rests.max()) for x in stretches[places.max() :][:1]], 1)
        result, now = np.empty((len(which), gains.shape[1])), 0
        order = np.argsort(places, kind="stable")
        for here in np.split(order, np.flatnonzero(np.diff(places[order])) + 1):
            states, gains = self._march(stretches[now : places[here[0]]], states, gains)
            now = places[here[0]]
            drift = stretches[now].drift
            length = max(1, 8 * _NUMBERS_AT_ONCE // drift.size)
            for some in np.split(here, range(length, len(here), length)):
                ends, gained = drift.advance(states, which[some], rests[some])
                totals = gains[which[some]] + gained + ends @ drift.pending
                result[some] = totals if cumulative else ends @ drift.reading
        return result

    def _march(self, stretches: Sequence[Lap], states: Array, gains: Array) -> tuple[Array, Array]:
        for length, drift, jump, counts in stretches:
            if leg := self._legs.get((drift, length)):
                states, gained = states @ leg[0], states @ leg[1]
            else:
                which = np.arange(len(states))
                states, gained = drift.advance(states, which, np.full(len(states), length))
            states, gains = states @ jump, gains + gained + states @ counts
        # Rounding would otherwise build up over many stretches.
        return states / states.sum(axis=1, keepdims=True), gains

    def _prepare(self, stretches: Sequence[Lap], vectors: int) -> None:
        """Compute, together, the matrices of the stretches that are worth one."""
        self._afford(stretches, vectors)
        uses: dict[Drift, dict[float, int]] = defaultdict(lambda: defaultdict(int))
        for length, drift, _, _ in stretches:
            if (drift, length) not in self._legs:
                uses[drift][length] += vectors
        for drift, counts in uses.items():
            lengths = [x for x, n in counts.items() if drift.size <= _SMALL or n > drift.size]
            batch = max(1, _NUMBERS_AT_ONCE // 16 // drift.size**2)
            for low in range(0, len(lengths), batch):
                some = lengths[low : low + batch]
                for length, matrix, gain in zip(some, *drift.over(np.array(some)), strict=True):
                    self._legs[drift, length] = matrix, gain

    def _afford(self, stretches: Sequence[Lap], vectors: int) -> None:
        work = 0.0
        for drift, lengths in _lengths(stretches).items():
            cube = float(drift.size) ** 3
            if isinstance(drift, Ticks):
                stepping, squaring = drift.cost(vectors, max(lengths))
                work += min(stepping * len(lengths), squaring * len(set(lengths)))
            else:
                moved = min(vectors * len(lengths), drift.size * len(set(lengths)))
                work += _SQUARINGS * (cube + moved * drift.size**2)
            work += len(lengths) * vectors * drift.size**2 if vectors > 1 else 0
        if work > self._budget:
            size = max(stretch.drift.size for stretch in stretches)
            raise TooLargeError(f"{size:,} states at {len(stretches):,} instants are too many")
        charge(Cost(DENSE_PRODUCT * work + 2e4 * len(stretches)))


def _lengths(stretches: Sequence[Lap]) -> dict[Drift, list[float]]:
    lengths = defaultdict(list)
    for stretch in stretches:
        lengths[stretch.drift].append(stretch.length)
    return lengths


def _locate(edges: Array, t: Array, slack: Array) -> tuple[Indices, Array]:
    """The stretch of each time, and the time within it. One within rounding of an edge is on it."""
    slack = np.minimum(slack, np.diff(edges).min() / 8)
    places = np.searchsorted(edges[1:], t + slack, side="right")
    rests = t - edges[places]
    return places, np.where(rests <= slack, 0.0, rests)
