"""A state table in sparse matrices, with every clock in phases but the timers."""

from __future__ import annotations

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache, reduce
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost, charge
from gaver.core.records import Move
from gaver.solvers.periodic.crowds import Crowd, Entries, Phases
from gaver.solvers.process.expansion import ClockLayout

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Sparse: TypeAlias = "csr_array[Any, tuple[int, int]]"
Names: TypeAlias = tuple[str, ...]
"""Activities in alphabetical order, each as often as it has clocks."""


class Passing(NamedTuple):
    """A move of the table, with the clocks that run before it, through it, and after it."""

    move: Move
    source: str | None
    target: str | None
    fired: str | None
    before: Counter[str]
    kept: Counter[str]
    after: Counter[str]

    @property
    def started(self) -> Counter[str]:
        """The fresh clocks."""
        return self.after - self.kept

    @property
    def dropped(self) -> Counter[str]:
        """The clocks that are stopped before their end."""
        return self.before - Counter(filter(None, [self.fired])) - self.kept


def passings(layout: ClockLayout) -> Iterator[Passing]:
    """Every move that can be reached."""
    running = {state: Counter(names) for state, names in layout.running.items()}
    for state, edges in layout.edges.items():
        for move, target, fired, restarted in edges:
            left = {x: n - (x == fired) for x, n in running[state].items() if x not in restarted}
            kept = Counter(left) & running[target]
            yield Passing(move, state, target, fired, running[state], kept, running[target])


def assembly_cost(layout: ClockLayout, orders: Mapping[str, int]) -> Cost:
    """That of a PhaseSpace whose activities have so many phases each."""
    states, moves = layout.count(orders), sum(map(len, layout.edges.values()))
    clocks = max(sum(name in orders for name in names) for names in layout.running.values())
    entries = states * (moves / len(layout.running) + 5 * clocks)
    return Cost(1e6 + 1e5 * moves + 150 * entries, 80 * entries)


class Trigger(NamedTuple):
    """What some moves have in common.

    `fired` is the clock whose end they follow, and None if they have rates. They stop the timers
    `dropped`, and start the timers `started`.
    """

    fired: str | None = None
    dropped: Names = ()
    started: Names = ()


class Moves(NamedTuple):
    """Rates or chances between states, and how many of each row's events they bring."""

    matrix: Sparse
    counts: Array


class PhaseSpace:
    """The table's states, each with the phases of its clocks. Those with no `forms` are timers.

    The clocks that are `ticking` count down to phase 0 and end there. All others end at a rate.
    `moves[Trigger()]` holds the ageing and the diagonal too. The moves that are `apart` go to
    `set_apart` instead.
    """

    def __init__(
        self,
        layout: ClockLayout,
        forms: Mapping[str, Phases],
        ticking: Collection[str] = (),
        apart: Callable[[Passing], bool] = lambda _: False,
    ) -> None:
        charge(assembly_cost(layout, {name: len(form.entry) for name, form in forms.items()}))
        self.layout, self.ticking, structure = layout, ticking, layout.structure
        self._crowds = {name: Crowd(form) for name, form in forms.items()}
        self._running: dict[Any, Sequence[str]] = dict(layout.running)
        if structure.stopped:
            self._running[None] = []
        self.states = list(self._running)
        sizes = [math.prod(c.size(n) for _, c, n in self._clocks(x)) for x in self.states]
        self.owner = np.repeat(np.arange(len(sizes)), sizes)
        self.size = len(self.owner)
        self._offsets = dict(zip(self.states, np.cumsum([0, *sizes]).tolist(), strict=False))
        self.mass = self._by_state(lambda _, crowd, clocks: crowd.mass(clocks))
        if structure.stopped:
            rows = [[state is not None, state is None] for state in self.states]
        else:
            rows = [[state in group for group in structure.groups] for state in self.states]
        self.rewards = np.zeros((self.size, structure.rows))
        self.rewards[:, : len(rows[0])] = np.array(rows)[self.owner] * self.mass[:, None]
        self._timers = [self._timers_among(Counter(self._running[x])) for x in self.states]
        self.first_timers = self._timers[0]
        self._change = cache(self._product)
        fresh = self._change(
            tuple((name, 0, False, 0, n) for name, _, n in self._clocks(layout.start))
        )
        self.initial: Array = np.bincount(fresh.columns, fresh.values, self.size).astype(float)
        self.moves, self.set_apart = self._assemble(apart)

    def members(self, timers: Names) -> Indices:
        """The states in which just these timers run."""
        return np.flatnonzero(np.array([each == timers for each in self._timers])[self.owner])

    def precedence(self, name: str) -> Array:
        """In each state, the activity's place in a tie: infinite where it does not run."""
        places = [x.index(name) if name in x else np.inf for x in self._running.values()]
        return np.array(places, float)[self.owner]

    def in_phase(self, name: str, phase: int) -> Array:
        """In each state, how many of an activity's clocks are in a phase."""

        def factor(other: str, crowd: Crowd, clocks: int) -> Array:
            members = crowd.members(clocks)
            return (members == phase).sum(axis=1) if other == name else np.ones(len(members))

        return np.where(self.precedence(name) < np.inf, self._by_state(factor), 0.0)

    def countdown(self) -> Sparse:
        """One tick of the ticking clocks."""
        placed = []
        for state, offset in self._offsets.items():
            factors = (
                crowd.countdown(n) if name in self.ticking else Entries.identity(crowd.size(n))
                for name, crowd, n in self._clocks(state)
            )
            placed.append((reduce(Entries.kron, factors, Entries.identity(1)), offset, offset, 1.0))
        return self._matrix(placed)

    def discounted(self, s: complex) -> PhaseSpace:
        """The stopped process that also ends at the rate s: its mean life is the transform."""
        from scipy.sparse import csr_array

        space, end = copy.copy(self), self._offsets[None]
        space.moves, shape = dict(self.moves), (self.size, self.size)
        for timers in set(self._timers):
            alive = np.setdiff1d(self.members(timers), [end])
            for trigger, targets, rates in (
                (Trigger(), alive, np.full(len(alive), -s)),
                (Trigger(None, _distinct(timers)), np.full(len(alive), end), s * self.mass[alive]),
            ):
                matrix, counts = space.moves.get(trigger, (csr_array(shape), 0 * self.rewards))
                space.moves[trigger] = Moves(
                    csr_array(matrix + csr_array((rates, (alive, targets)), shape)), counts
                )
        return space

    def _assemble(self, apart: Callable[[Passing], bool]) -> tuple[dict[Trigger, Moves], Sparse]:
        table, structure = self.layout.table, self.layout.structure
        placed: dict[Trigger | None, list[tuple[Entries, int, int, float]]] = defaultdict(list)
        counts: dict[Trigger, Array] = defaultdict(lambda: np.zeros(self.rewards.shape))
        leaving = dict.fromkeys(self.states, 0.0)
        for each in passings(self.layout):
            at_a_rate = each.fired in self._crowds and each.fired not in self.ticking
            trigger = Trigger(
                None if at_a_rate else each.fired,
                _distinct(self._timers_among(each.dropped)),
                self._timers_among(each.started),
            )
            change = self._change(
                tuple(
                    (x, each.before[x], x == each.fired, each.kept[x], each.after[x])
                    for x in sorted(self._crowds.keys() & {*each.before, *each.after})
                )
            )
            source, target = self._offsets[each.source], self._offsets[each.target]
            placed[None if apart(each) else trigger].append(
                (change, source, target, each.move.value)
            )
            leaving[each.source] += 0 if each.fired else each.move.value
            for row, event in enumerate(structure.events, len(structure.groups)):
                if table.counts_as(each.move, event):
                    weights = each.move.value * change.values * self.mass[target + change.columns]
                    np.add.at(counts[trigger][:, row], source + change.rows, weights)
        for state, offset in self._offsets.items():
            clocks = self._clocks(state)
            units = [Entries.identity(crowd.size(n)) for _, crowd, n in clocks]
            whole = reduce(Entries.kron, units, Entries.identity(1))
            placed[Trigger()].append((whole, offset, offset, -leaving[state]))
            for place, (name, crowd, n) in enumerate(clocks):
                if name not in self.ticking:
                    factors = [*units[:place], crowd.ageing(n), *units[place + 1 :]]
                    placed[Trigger()].append((reduce(Entries.kron, factors), offset, offset, 1.0))
        moves = {x: Moves(self._matrix(placed[x]), counts[x]) for x in placed if x is not None}
        return moves, self._matrix(placed[None])

    def _product(self, changes: tuple[tuple[str, int, bool, int, int], ...]) -> Entries:
        factors = (self._crowds[change[0]].change(*change[1:]) for change in changes)
        return reduce(Entries.kron, factors, Entries.identity(1))

    def _matrix(self, placed: list[tuple[Entries, int, int, float]]) -> Sparse:
        from scipy.sparse import csr_array

        if not placed:
            return csr_array((self.size, self.size))
        rows = np.concatenate([part.rows + top for part, top, _, _ in placed])
        columns = np.concatenate([part.columns + left for part, _, left, _ in placed])
        values = np.concatenate([part.values * factor for part, _, _, factor in placed])
        return csr_array((values, (rows, columns)), (self.size, self.size))

    def _by_state(self, factor: Callable[[str, Crowd, int], Array]) -> Array:
        """A vector that is, in each of the table's states, a product over the activities."""
        parts = ([factor(*each) for each in self._clocks(state)] for state in self.states)
        return np.concatenate([reduce(np.multiply.outer, x, np.ones(1)).ravel() for x in parts])

    def _clocks(self, state: str | None) -> list[tuple[str, Crowd, int]]:
        names = self._running[state]
        return [(x, self._crowds[x], names.count(x)) for x in _distinct(names) if x in self._crowds]

    def _timers_among(self, clocks: Counter[str]) -> Names:
        return tuple(sorted(name for name in clocks.elements() if name not in self._crowds))


def _distinct(names: Collection[str]) -> Names:
    return tuple(sorted(set(names)))
