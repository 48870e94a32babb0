"""The instants of the calendar, unrolled until they repeat.

A diary lists the timers that run, each with the ticks that it has left. At any time the system is
in one of a few diaries, which are known beforehand: they form that time's frame.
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
from gaver.solvers.periodic.drifts import DENSE_UP_TO, Drift, Endings, Flow, Ticks, exponential
from gaver.solvers.periodic.phase_space import Names, PhaseSpace, Sparse
from gaver.solvers.periodic.timers import Clockwork, InstantEnding

MOST_ENTRIES = 100_000
"""Diaries in all the frames together: unrolling so many takes about a second."""

_ENTRY_WORK, _BLOCK_WORK = 2e4, 1e5
_MOST_DIARIES = 300  # in one frame
_FEW_ENTRIES = 2000  # after these, timers that beat steadily are quicker in whole arrays

_Diary: TypeAlias = tuple[tuple[str, int], ...]
_Frame: TypeAlias = tuple[_Diary, ...]
_Links: TypeAlias = tuple[tuple[tuple[int, int, float], ...], ...]
"""For each diary of a frame: an outcome's place, the diary that it leads to, and its share."""


class Lap(NamedTuple):
    """A drift of some length, then an instant's jump and its events. The last may have no end."""

    length: float
    drift: Drift
    jump: "Sparse | Array"
    counts: Array


class Beat(NamedTuple):
    """Timers that never stop: each ends after `lefts` ticks of length `unit`, then at `intervals`.

    `stretch` gives the one that ends with the timers at some places in those lists.
    """

    intervals: list[int]
    lefts: list[int]
    unit: Fraction
    stretch: Callable[[frozenset[int]], Lap]


class Schedule:
    """`stretches[repeats_from:]` follow one another for ever, once they are unrolled that far.

    With a `tick`, that is the step of the space's ticking clocks, and all times here are counted in
    such steps. A schedule that `hands_over` stops unrolling once it has found a `beat`.
    """

    def __init__(
        self,
        space: PhaseSpace,
        grid: Lattice,
        tick: Fraction | None = None,
        hands_over: bool = False,
    ) -> None:
        self.beat: Beat | None = None
        self._hands_over = hands_over
        self._works, self._tick = Clockwork(space), float(tick or 0)
        self._unit = (grid.unit / (tick or 1)).as_integer_ratio()
        self._draws = cache(lambda name: _draws(*space.layout.laws[name].atoms(), grid.ticks))
        # Sums of times that differ by rounding alone are the same instant.
        self._slack = int(ROUNDING * max(grid.ticks.values(), default=0))
        self._drift, self._jump = cache(self._new_drift), cache(self._new_jump)
        self._stops = cache(self._stops_of)
        firsts = dict(self._fresh((), space.first_timers))
        self._frame = self._closed(firsts)
        self.initial = np.concatenate(
            [firsts.get(x, 0) * space.initial[self._works.members(_names(x))] for x in self._frame]
        )
        self.stretches: list[Lap] = []
        self.repeats_from: int | None = None
        self._now, self._entries = [0], 0
        self._seen: dict[_Frame, int] = {}

    def unroll(self, until: float = np.inf) -> None:
        """Go past this time, or until the frames repeat, or until there are too many."""
        while self.repeats_from is None and self._entries < MOST_ENTRIES and not self.beat:
            if self._frame in self._seen:
                self.repeats_from = self._seen[self._frame]
            elif self._time(self._now[-1]) > until * (1 + 2 * ROUNDING):
                return
            else:
                charge(Cost(_ENTRY_WORK * len(self._frame)))
                self._seen[self._frame] = len(self.stretches)
                self._entries += len(self._frame)
                stretch, self._frame, ticks = self._step(self._frame)
                self.stretches.append(stretch)
                self._now.append(self._now[-1] + ticks)
                if self._hands_over and self._entries > _FEW_ENTRIES and len(self._now) % 64 == 0:
                    self.beat = self._beat()

    def edges(self, first: int = 0) -> Array:
        """The times from the start of this stretch to the starts of the later ones, and the end."""
        edges = np.array([self._time(now - self._now[first]) for now in self._now[first:]])
        edges[-1] = np.inf if self.stretches[-1].length == np.inf else edges[-1]
        return edges

    def _time(self, ticks: int) -> float:
        return ticks * self._unit[0] / self._unit[1]

    def _beat(self) -> Beat | None:
        """The timers that run now, if each one's end does nothing to them but start it again."""
        *ended, diary = self._frame
        if any(ended) or any(len(self._draws(name)) > 1 for name, _ in diary):
            return None
        intervals = [self._draws(name)[0][0] for name, _ in diary]
        if not diary or self.stretches[-1].drift.size > DENSE_UP_TO:
            return None

        def step(due: frozenset[int]) -> tuple[Lap, bool]:
            later = 4 * max(intervals)
            before = [(x, 1 if k in due else later + 1) for k, (x, _) in enumerate(diary)]
            after = [(x, intervals[k] if k in due else later) for k, (x, _) in enumerate(diary)]
            stretch, frame, _ = self._step((*ended, tuple(sorted(before))))
            return stretch, frame == (*ended, tuple(sorted(after)))

        if not all(step(frozenset([place]))[1] for place in range(len(diary))):
            return None
        lefts = [left for _, left in diary]
        return Beat(intervals, lefts, Fraction(*self._unit), cache(lambda due: step(due)[0]))

    def _step(self, frame: _Frame) -> tuple[Lap, _Frame, int]:
        """The stretch that starts with a frame, the frame after it, and the ticks between."""
        names = tuple(map(_names, frame))
        ticks = min((left for diary in frame for _, left in diary), default=0)
        due = tuple(_names(x, ticks + self._slack) for x in frame)
        onward = []
        for diary, running, ending in zip(frame, names, due, strict=True):
            rest = tuple((name, left - ticks) for name, left in diary if left > ticks + self._slack)
            onward.append(list(self._onward(rest, self._works.settle(running, ending)[0])))
        following = self._closed({diary: 0 for each in onward for _, diary, _ in each})
        places = {diary: place for place, diary in enumerate(following)}
        links = tuple(tuple((k, places[x], share) for k, x, share in each) for each in onward)
        jump = self._jump(names, due, links, tuple(map(_names, following)))
        inward = tuple(
            tuple(frame.index(_without(x, y)) for y in self._stops(_names(x))) for x in frame
        )
        length = self._time(ticks) if ticks else np.inf
        return Lap(length, self._drift(names, inward), *jump), following, ticks

    def _onward(
        self, rest: _Diary, outcomes: list[InstantEnding]
    ) -> Iterator[tuple[int, _Diary, float]]:
        for place, (dropped, started, _) in enumerate(outcomes):
            for diary, share in self._fresh(_without(rest, dropped), started):
                yield place, diary, share

    def _fresh(self, diary: _Diary, started: Names) -> list[tuple[_Diary, float]]:
        """The diary with these timers drawn, in each way, and its chance."""
        found: dict[_Diary, float] = defaultdict(float)
        for draws in itertools.product(*map(self._draws, started)):
            entries = [(name, ticks) for name, (ticks, _) in zip(started, draws, strict=True)]
            found[tuple(sorted([*diary, *entries]))] += math.prod(mass for _, mass in draws)
        return list(found.items())

    def _stops_of(self, names: Names) -> list[frozenset[str]]:
        """The sets of timers that a move between instants can stop."""
        outcomes = self._works.drifting(names)[0]
        outcomes = outcomes + (
            self._works.settle(names, ())[0] if self._works.space.ticking else []
        )
        return list(dict.fromkeys(outcome.dropped for outcome in outcomes))

    def _closed(self, diaries: Mapping[_Diary, float]) -> _Frame:
        found = list(diaries)
        for diary in found:
            found += {_without(diary, x) for x in self._stops(_names(diary))}.difference(found)
            if len(found) > _MOST_DIARIES:
                raise TooLargeError(
                    f"the timers have over {_MOST_DIARIES} sets of deadlines at once"
                )
        return tuple(sorted(found))

    def _new_drift(self, names: tuple[Names, ...], inward: tuple[tuple[int, ...], ...]) -> Drift:
        from scipy.sparse import block_diag

        def within(
            part: Callable[[Names], tuple[list[InstantEnding], Array]],
        ) -> tuple[Sparse, Array]:
            links = tuple(
                tuple(
                    (k, to[self._stops(x).index(y.dropped)], 1.0) for k, y in enumerate(part(x)[0])
                )
                for x, to in zip(names, inward, strict=True)
            )
            return self._joined([part(x) for x in names], links, names)

        generator, rewards = within(self._works.drifting)
        if not self._works.space.ticking:
            return Flow(generator, rewards)
        settled, pending = within(lambda x: self._works.settle(x, ()))
        members = list(map(self._works.members, names))
        if not self._tick:
            return Endings(generator, rewards, settled, pending, np.concatenate(members))
        # The clocks that run out are ended as the next step begins, for a timer may be due too.
        countdown = self._works.space.countdown()
        shift = block_diag([countdown[x][:, x] for x in members], format="csr")
        step = settled @ shift @ exponential(self._tick * generator)
        reading = settled @ rewards
        return Ticks(step.tocsr(), pending + self._tick * reading, reading, pending)

    def _new_jump(
        self,
        names: tuple[Names, ...],
        due: tuple[Names, ...],
        links: _Links,
        after: tuple[Names, ...],
    ) -> "tuple[Sparse | Array, Array]":
        jump, counts = self._joined(list(map(self._works.settle, names, due)), links, after)
        return jump.toarray() if max(jump.shape) <= DENSE_UP_TO else jump, counts

    def _joined(
        self,
        parts: Sequence[tuple[list[InstantEnding], Array]],
        links: _Links,
        after: tuple[Names, ...],
    ) -> tuple[Sparse, Array]:
        """One matrix for a frame, from those of its diaries."""
        from scipy.sparse import csr_array

        charge(Cost(_BLOCK_WORK * (3 + sum(map(len, links)))))
        tops = np.cumsum([0, *(len(counts) for _, counts in parts)])
        lefts = np.cumsum([0, *(len(self._works.members(names)) for names in after)])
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


def _names(diary: _Diary, within: float = np.inf) -> Names:
    return tuple([name for name, left in diary if left <= within])


def _without(diary: _Diary, dropped: frozenset[str]) -> _Diary:
    return tuple([entry for entry in diary if entry[0] not in dropped]) if dropped else diary
