"""The epochs of the calendar, unrolled until they repeat.

A residuals lists the timers that run, each with the ticks that it has left. At any time the system is
in one of a few vectors, which are known beforehand: they form that time's residual_set.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost, charge
from gaver.errors import TooLargeError
from gaver.numerics.lattice import Lattice
from gaver.numerics.tolerance import ROUNDING
from gaver.solvers.periodic.phase_space import Names, PhaseSpace, Sparse
from gaver.solvers.periodic.propagators import (
    DENSE_UP_TO,
    Ctmc,
    Dtmc,
    Propagator,
    SubordinatedCtmc,
    exponential,
)
from gaver.solvers.periodic.timers import EpochOutcome, EpochTransitions

MOST_ENTRIES = 100_000
"""Diaries in all the residual sets together: unrolling so many takes about a second."""

_ENTRY_WORK, _BLOCK_WORK = 2e4, 1e5
_MOST_VECTORS = 300  # in one residual_set
_FEW_ENTRIES = 2000  # after these, timers that timers steadily are quicker in whole arrays

_Residuals: TypeAlias = tuple[tuple[str, int], ...]
_ResidualSet: TypeAlias = tuple[_Residuals, ...]
_Links: TypeAlias = tuple[tuple[tuple[int, int, float], ...], ...]
"""For each residuals of a residual_set: an outcome's place, the residuals that it leads to, and its share."""


class Interval(NamedTuple):
    """A propagator of some length, then an epoch's jump and its events. The last may have no end."""

    length: float
    propagator: Propagator
    jump: "Sparse | Array"
    counts: Array


class PeriodicTimers(NamedTuple):
    """Timers that never stop: each ends after `lefts` ticks of length `unit`, then at `periods`.

    `interval` gives the one that ends with the timers at some places in those lists.
    """

    periods: list[int]
    lefts: list[int]
    unit: Fraction
    interval: Callable[[frozenset[int]], Interval]


class Schedule:
    """`intervals[repeats_from:]` follow one another for ever, once they are unrolled that far.

    With a `tick`, that is the step of the space's ticking clocks, and all times here are counted in
    such steps. A schedule that `hands_over` stops unrolling once it has found a `timers`.
    """

    def __init__(
        self,
        space: PhaseSpace,
        grid: Lattice,
        tick: Fraction | None = None,
        hands_over: bool = False,
    ) -> None:
        self.timers: PeriodicTimers | None = None
        self._hands_over = hands_over
        self._transitions, self._tick = EpochTransitions(space), float(tick or 0)
        self._unit = (grid.unit / (tick or 1)).as_integer_ratio()
        self._draws = cache(lambda name: _draws(*space.layout.laws[name].atoms(), grid.ticks))
        # Sums of times that differ by rounding alone are the same epoch.
        self._slack = int(ROUNDING * max(grid.ticks.values(), default=0))
        self._propagator, self._jump = cache(self._new_propagator), cache(self._new_jump)
        self._stops = cache(self._stops_of)
        firsts = dict(self._fresh((), space.first_timers))
        self._residual_set = self._closed(firsts)
        self.initial = np.concatenate(
            [
                firsts.get(x, 0) * space.initial[self._transitions.members(_names(x))]
                for x in self._residual_set
            ]
        )
        self.intervals: list[Interval] = []
        self.repeats_from: int | None = None
        self._now, self._entries = [0], 0
        self._seen: dict[_ResidualSet, int] = {}

    def unroll(self, until: float = np.inf) -> None:
        """Go past this time, or until the residual sets repeat, or until there are too many."""
        while self.repeats_from is None and self._entries < MOST_ENTRIES and not self.timers:
            if self._residual_set in self._seen:
                self.repeats_from = self._seen[self._residual_set]
            elif self._time(self._now[-1]) > until * (1 + 2 * ROUNDING):
                return
            else:
                charge(Cost(_ENTRY_WORK * len(self._residual_set)))
                self._seen[self._residual_set] = len(self.intervals)
                self._entries += len(self._residual_set)
                interval, self._residual_set, ticks = self._step(self._residual_set)
                self.intervals.append(interval)
                self._now.append(self._now[-1] + ticks)
                if self._hands_over and self._entries > _FEW_ENTRIES and len(self._now) % 64 == 0:
                    self.timers = self._timers()

    def edges(self, first: int = 0) -> Array:
        """The times from the start of this interval to the starts of the later ones, and the end."""
        edges = np.array([self._time(now - self._now[first]) for now in self._now[first:]])
        edges[-1] = np.inf if self.intervals[-1].length == np.inf else edges[-1]
        return edges

    def _time(self, ticks: int) -> float:
        return ticks * self._unit[0] / self._unit[1]

    def _timers(self) -> PeriodicTimers | None:
        """The timers that run now, if each one's end does nothing to them but start it again."""
        *ended, residuals = self._residual_set
        if any(ended) or any(len(self._draws(name)) > 1 for name, _ in residuals):
            return None
        periods = [self._draws(name)[0][0] for name, _ in residuals]
        if not residuals or self.intervals[-1].propagator.size > DENSE_UP_TO:
            return None

        def step(due: frozenset[int]) -> tuple[Interval, bool]:
            later = 4 * max(periods)
            before = [(x, 1 if k in due else later + 1) for k, (x, _) in enumerate(residuals)]
            after = [(x, periods[k] if k in due else later) for k, (x, _) in enumerate(residuals)]
            interval, residual_set, _ = self._step((*ended, tuple(sorted(before))))
            return interval, residual_set == (*ended, tuple(sorted(after)))

        if not all(step(frozenset([place]))[1] for place in range(len(residuals))):
            return None
        lefts = [left for _, left in residuals]
        return PeriodicTimers(
            periods, lefts, Fraction(*self._unit), cache(lambda due: step(due)[0])
        )

    def _step(self, residual_set: _ResidualSet) -> tuple[Interval, _ResidualSet, int]:
        """The interval that starts with a residual_set, the residual_set after it, and the ticks between."""
        names = tuple(map(_names, residual_set))
        ticks = min((left for residuals in residual_set for _, left in residuals), default=0)
        due = tuple(_names(x, ticks + self._slack) for x in residual_set)
        onward = []
        for residuals, running, ending in zip(residual_set, names, due, strict=True):
            rest = tuple(
                (name, left - ticks) for name, left in residuals if left > ticks + self._slack
            )
            onward.append(list(self._onward(rest, self._transitions.settle(running, ending)[0])))
        following = self._closed({residuals: 0 for each in onward for _, residuals, _ in each})
        places = {residuals: place for place, residuals in enumerate(following)}
        links = tuple(tuple((k, places[x], share) for k, x, share in each) for each in onward)
        jump = self._jump(names, due, links, tuple(map(_names, following)))
        inward = tuple(
            tuple(residual_set.index(_without(x, y)) for y in self._stops(_names(x)))
            for x in residual_set
        )
        length = self._time(ticks) if ticks else np.inf
        return Interval(length, self._propagator(names, inward), *jump), following, ticks

    def _onward(
        self, rest: _Residuals, outcomes: list[EpochOutcome]
    ) -> Iterator[tuple[int, _Residuals, float]]:
        for place, (dropped, started, _) in enumerate(outcomes):
            for residuals, share in self._fresh(_without(rest, dropped), started):
                yield place, residuals, share

    def _fresh(self, residuals: _Residuals, started: Names) -> list[tuple[_Residuals, float]]:
        """The residuals with these timers drawn, in each way, and its chance."""
        found: dict[_Residuals, float] = defaultdict(float)
        for draws in itertools.product(*map(self._draws, started)):
            entries = [(name, ticks) for name, (ticks, _) in zip(started, draws, strict=True)]
            found[tuple(sorted([*residuals, *entries]))] += math.prod(mass for _, mass in draws)
        return list(found.items())

    def _stops_of(self, names: Names) -> list[frozenset[str]]:
        """The sets of timers that a move between epochs can stop."""
        outcomes = self._transitions.between_epochs(names)[0]
        outcomes = outcomes + (
            self._transitions.settle(names, ())[0] if self._transitions.space.ticking else []
        )
        return list(dict.fromkeys(outcome.dropped for outcome in outcomes))

    def _closed(self, vectors: Mapping[_Residuals, float]) -> _ResidualSet:
        found = list(vectors)
        for residuals in found:
            found += {_without(residuals, x) for x in self._stops(_names(residuals))}.difference(
                found
            )
            if len(found) > _MOST_VECTORS:
                raise TooLargeError(
                    f"the timers have over {_MOST_VECTORS} sets of deadlines at once"
                )
        return tuple(sorted(found))

    def _new_propagator(
        self, names: tuple[Names, ...], inward: tuple[tuple[int, ...], ...]
    ) -> Propagator:
        from scipy.sparse import block_diag

        def within(
            part: Callable[[Names], tuple[list[EpochOutcome], Array]],
        ) -> tuple[Sparse, Array]:
            links = tuple(
                tuple(
                    (k, to[self._stops(x).index(y.dropped)], 1.0) for k, y in enumerate(part(x)[0])
                )
                for x, to in zip(names, inward, strict=True)
            )
            return self._joined([part(x) for x in names], links, names)

        generator, rewards = within(self._transitions.between_epochs)
        if not self._transitions.space.ticking:
            return Ctmc(generator, rewards)
        settled, pending = within(lambda x: self._transitions.settle(x, ()))
        members = list(map(self._transitions.members, names))
        if not self._tick:
            return SubordinatedCtmc(generator, rewards, settled, pending, np.concatenate(members))
        # The clocks that run out are ended as the next step begins, for a timer may be due too.
        countdown = self._transitions.space.countdown()
        shift = block_diag([countdown[x][:, x] for x in members], format="csr")
        step = settled @ shift @ exponential(self._tick * generator)
        reading = settled @ rewards
        return Dtmc(step.tocsr(), pending + self._tick * reading, reading, pending)

    def _new_jump(
        self,
        names: tuple[Names, ...],
        due: tuple[Names, ...],
        links: _Links,
        after: tuple[Names, ...],
    ) -> "tuple[Sparse | Array, Array]":
        jump, counts = self._joined(list(map(self._transitions.settle, names, due)), links, after)
        return jump.toarray() if max(jump.shape) <= DENSE_UP_TO else jump, counts

    def _joined(
        self,
        parts: Sequence[tuple[list[EpochOutcome], Array]],
        links: _Links,
        after: tuple[Names, ...],
    ) -> tuple[Sparse, Array]:
        """One matrix for a residual_set, from those of its vectors."""
        from scipy.sparse import csr_array

        charge(Cost(_BLOCK_WORK * (3 + sum(map(len, links)))))
        tops = np.cumsum([0, *(len(counts) for _, counts in parts)])
        lefts = np.cumsum([0, *(len(self._transitions.members(names)) for names in after)])
        rows, columns, values = [], [], []
        for (outcomes, _), onward, top in zip(parts, links, tops, strict=False):
            for outcome, target, share in onward:
                block = outcomes[outcome].matrix.tocoo()
                rows.append(block.row + top)
                columns.append(block.col + lefts[target])
                values.append(block.data * share)
        entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
        return csr_array(entries, (tops[-1], lefts[-1])), np.vstack([x for _, x in parts])


def _draws(times: Array, masses: Array, ticks: Mapping[float, int]) -> list[tuple[int, float]]:
    return list(zip((ticks[time] for time in times.tolist()), masses.tolist(), strict=True))


def _names(residuals: _Residuals, within: float = np.inf) -> Names:
    return tuple([name for name, left in residuals if left <= within])


def _without(residuals: _Residuals, dropped: frozenset[str]) -> _Residuals:
    return (
        tuple([entry for entry in residuals if entry[0] not in dropped]) if dropped else residuals
    )
