"""The epochs at which timers can end, unrolled until they repeat.

The timers that run, each with the time that it has left, form a vector of residuals. Which vector
the system has depends on its path, but the set of possible ones does not. So the state is a vector
of that set together with a state of the table. The next epoch comes as the least residual in the
set runs out, and once a set comes back, all that followed it repeats for ever.

Times are counted in whole units, so that ties and repeats are found exactly.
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
from gaver.solvers.periodic.phase_space import PhaseSpace, Sparse
from gaver.solvers.periodic.propagators import (
    DENSE_UP_TO,
    Ctmc,
    Dtmc,
    Propagator,
    SubordinatedCtmc,
    exponential,
)
from gaver.solvers.periodic.timers import EpochOutcome, EpochTransitions
from gaver.statespace.clocked import Names

MOST_ENTRIES = 100_000
"""Vectors in all the sets together: unrolling so many takes about a second."""

_ENTRY_WORK, _BLOCK_WORK = 2e4, 1e5  # of one vector's step, and of one block of a sparse matrix
_MOST_VECTORS = 300  # in one set
_FEW_ENTRIES = 2000  # after these, strictly periodic timers are quicker in whole arrays

_Vector: TypeAlias = tuple[tuple[str, int], ...]
_Vectors: TypeAlias = tuple[_Vector, ...]
_Links: TypeAlias = tuple[tuple[tuple[int, int, float], ...], ...]
"""For each vector of a set: an outcome's place, the vector that it leads to, and its share."""


class Interval(NamedTuple):
    """The time to an epoch, and that epoch's jump and events. The last interval may be endless."""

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
    such steps. A schedule that `hands_over` stops unrolling once its timers prove `periodic`.
    """

    def __init__(
        self,
        space: PhaseSpace,
        grid: Lattice,
        tick: Fraction | None = None,
        hands_over: bool = False,
    ) -> None:
        self.periodic: PeriodicTimers | None = None
        self._hands_over = hands_over
        self._transitions, self._tick = EpochTransitions(space), float(tick or 0)
        self._unit = (grid.unit / (tick or 1)).as_integer_ratio()
        self._draws = cache(lambda name: _draws(*space.layout.laws[name].atoms(), grid.ticks))
        # Sums of times that differ by rounding alone are the same epoch.
        self._slack = int(ROUNDING * max(grid.ticks.values(), default=0))
        self._propagator, self._jump = cache(self._new_propagator), cache(self._new_jump)
        self._stops = cache(self._stops_of)
        firsts = dict(self._fresh((), space.first_timers))
        self._vectors = self._closed(firsts)
        self.initial = np.concatenate(
            [
                firsts.get(x, 0) * space.initial[self._transitions.members(_names(x))]
                for x in self._vectors
            ]
        )
        self.intervals: list[Interval] = []
        self.repeats_from: int | None = None
        self._now, self._entries = [0], 0
        self._seen: dict[_Vectors, int] = {}

    def unroll(self, until: float = np.inf) -> None:
        """Go past this time, or until the sets repeat, or until there are too many."""
        while self.repeats_from is None and self._entries < MOST_ENTRIES and not self.periodic:
            if self._vectors in self._seen:
                self.repeats_from = self._seen[self._vectors]
            elif self._time(self._now[-1]) > until * (1 + 2 * ROUNDING):
                return
            else:
                charge(Cost(_ENTRY_WORK * len(self._vectors)))
                interval, following, ticks = self._step(self._vectors)
                self._seen[self._vectors] = len(self.intervals)
                self._entries, self._vectors = self._entries + len(self._vectors), following
                self.intervals.append(interval)
                self._now.append(self._now[-1] + ticks)
                if self._hands_over and self._entries > _FEW_ENTRIES and len(self._now) % 64 == 0:
                    self.periodic = self._periodic()

    def edges(self, first: int = 0) -> Array:
        """The times from the start of this interval to each later epoch that is unrolled."""
        edges = np.array([self._time(now - self._now[first]) for now in self._now[first:]])
        edges[-1] = np.inf if self.intervals[-1].length == np.inf else edges[-1]
        return edges

    def _time(self, ticks: int) -> float:
        return ticks * self._unit[0] / self._unit[1]

    def _periodic(self) -> PeriodicTimers | None:
        """The timers that run now, if each one's end does nothing to them but start it again."""
        *ended, vector = self._vectors
        if any(ended) or any(len(self._draws(name)) > 1 for name, _ in vector):
            return None
        periods = [self._draws(name)[0][0] for name, _ in vector]
        if not vector or self.intervals[-1].propagator.size > DENSE_UP_TO:
            return None

        def step(due: frozenset[int]) -> tuple[Interval, bool]:
            later = 4 * max(periods)
            before = [(x, 1 if k in due else later + 1) for k, (x, _) in enumerate(vector)]
            after = [(x, periods[k] if k in due else later) for k, (x, _) in enumerate(vector)]
            interval, vectors, _ = self._step((*ended, tuple(sorted(before))))
            return interval, vectors == (*ended, tuple(sorted(after)))

        if not all(step(frozenset([place]))[1] for place in range(len(vector))):
            return None
        lefts = [left for _, left in vector]
        return PeriodicTimers(
            periods, lefts, Fraction(*self._unit), cache(lambda due: step(due)[0])
        )

    def _step(self, vectors: _Vectors) -> tuple[Interval, _Vectors, int]:
        """The interval that starts with a set of vectors, the next set, and the ticks between."""
        names = tuple(map(_names, vectors))
        ticks = min((left for vector in vectors for _, left in vector), default=0)
        due = tuple(_names(x, ticks + self._slack) for x in vectors)
        onward = []
        for vector, running, ending in zip(vectors, names, due, strict=True):
            rest = tuple(
                (name, left - ticks) for name, left in vector if left > ticks + self._slack
            )
            onward.append(list(self._onward(rest, self._transitions.settle(running, ending)[0])))
        following = self._closed({vector: 0 for each in onward for _, vector, _ in each})
        places = {vector: place for place, vector in enumerate(following)}
        links = tuple(tuple((k, places[x], share) for k, x, share in each) for each in onward)
        jump = self._jump(names, due, links, tuple(map(_names, following)))
        inward = tuple(
            tuple(vectors.index(_without(x, y)) for y in self._stops(_names(x))) for x in vectors
        )
        length = self._time(ticks) if ticks else np.inf
        return Interval(length, self._propagator(names, inward), *jump), following, ticks

    def _onward(
        self, rest: _Vector, outcomes: list[EpochOutcome]
    ) -> Iterator[tuple[int, _Vector, float]]:
        for place, (dropped, started, _) in enumerate(outcomes):
            for vector, share in self._fresh(_without(rest, dropped), started):
                yield place, vector, share

    def _fresh(self, vector: _Vector, started: Names) -> list[tuple[_Vector, float]]:
        """The vector with these timers drawn, in each way, and its chance."""
        found: dict[_Vector, float] = defaultdict(float)
        for draws in itertools.product(*map(self._draws, started)):
            entries = [(name, ticks) for name, (ticks, _) in zip(started, draws, strict=True)]
            found[tuple(sorted([*vector, *entries]))] += math.prod(mass for _, mass in draws)
        return list(found.items())

    def _stops_of(self, names: Names) -> list[frozenset[str]]:
        """The sets of timers that a move between epochs can stop."""
        outcomes = self._transitions.between_epochs(names)[0]
        outcomes = outcomes + (
            self._transitions.settle(names, ())[0] if self._transitions.space.ticking else []
        )
        return list(dict.fromkeys(outcome.dropped for outcome in outcomes))

    def _closed(self, vectors: Mapping[_Vector, float]) -> _Vectors:
        found = list(vectors)
        for vector in found:
            found += {_without(vector, x) for x in self._stops(_names(vector))}.difference(found)
            if len(found) > _MOST_VECTORS:
                raise TooLargeError(
                    f"the timers have over {_MOST_VECTORS} vectors of residual times at once"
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
        """One matrix for a set, from those of its vectors."""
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


def _names(vector: _Vector, within: float = np.inf) -> Names:
    return tuple([name for name, left in vector if left <= within])


def _without(vector: _Vector, dropped: frozenset[str]) -> _Vector:
    return tuple([entry for entry in vector if entry[0] not in dropped]) if dropped else vector
