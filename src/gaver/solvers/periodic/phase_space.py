"""A state table in sparse matrices, with every clock in phases but the timers."""

from __future__ import annotations

import copy
from collections.abc import Callable, Collection, Mapping
from functools import reduce
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost
from gaver.statespace.clocked import ClockChange, Names
from gaver.statespace.expansion import Edges, PhaseExpansion
from gaver.statespace.gsmp_structure import GsmpStructure
from gaver.statespace.lumped import Entries, LumpedPhases, Phases

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Sparse: TypeAlias = "csr_array[Any, tuple[int, int]]"


def assembly_cost(layout: GsmpStructure, orders: Mapping[str, int]) -> Cost:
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
        layout: GsmpStructure,
        forms: Mapping[str, Phases],
        ticking: Collection[str] = (),
        apart: Callable[[ClockChange], bool] = lambda _: False,
    ) -> None:
        self.layout, self.ticking, structure = layout, ticking, layout.structure
        self._running = layout.running | ({None: ()} if structure.stopped else {})
        self.states = list(self._running)
        self._expansion = expansion = PhaseExpansion(
            forms, list(self._running.values()), np.arange(len(self.states))
        )
        self.owner, self.size = expansion.states, len(expansion.states)
        self.mass = self._by_state(lambda _, lumped, clocks: lumped.mass(clocks))
        rewards = layout.state_rewards()
        if len(rewards) < len(self.states):  # No failure can be reached.
            rewards = np.vstack([rewards, [0.0, 1.0]])
        self.rewards = rewards[self.owner] * self.mass[:, None]
        self._timers = [self._timers_among(names) for names in self._running.values()]
        self.first_timers, self.initial = self._timers[0], expansion.initial(0)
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

        def factor(other: str, lumped: LumpedPhases, clocks: int) -> Array:
            members = lumped.members(clocks)
            return (members == phase).sum(axis=1) if other == name else np.ones(len(members))

        return np.where(self.precedence(name) < np.inf, self._by_state(factor), 0.0)

    def countdown(self) -> Sparse:
        """One tick of the ticking clocks."""
        blocks = []
        for names in self._running.values():
            factors = (
                each.countdown(n) if name in self.ticking else Entries.identity(each.size(n))
                for name, each, n in self._expansion.factors(names)
            )
            blocks.append(reduce(Entries.kron, factors, Entries.identity(1)))
        # Each row has one entry, and the rows are in order.
        targets = np.concatenate([x.columns for x in blocks]) + self._expansion.first[self.owner]
        return self._matrix(np.arange(self.size), targets, np.ones(self.size))

    def discounted(self, s: complex) -> PhaseSpace:
        """The stopped process that also ends at the rate s: its mean life is the transform."""
        from scipy.sparse import csr_array

        space, end = copy.copy(self), self._expansion.first[self.states.index(None)]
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

    def _assemble(
        self, apart: Callable[[ClockChange], bool]
    ) -> tuple[dict[Trigger, Moves], Sparse]:
        table, structure = self.layout.table, self.layout.structure
        number = {state: index for index, state in enumerate(self.states)}
        transitions = list(self.layout.transitions())
        changes: dict[ClockChange, int] = {}
        columns = [
            (number[x.source], number[x.target], changes.setdefault(x.clocks, len(changes)))
            for x in transitions
        ]
        sources, targets, kinds = np.array(columns, np.intp).reshape(-1, 3).T
        values = np.array([each.value for each in transitions], float)
        moves = Edges(sources, targets, values, np.arange(len(values)))
        edges = self._expansion.across(moves, list(changes), kinds)
        counts = np.zeros((len(edges.values), len(structure.events)))
        for column, event in zip(counts.T, structure.events, strict=True):
            counted = np.array([table.counts_as(each.move, event) for each in transitions], bool)
            column[:] = counted[edges.moves] * edges.values * self.mass[edges.targets]
        aside = np.array(list(map(apart, changes)), bool)[kinds][edges.moves]
        triggers = list(map(self._trigger, changes))
        found = {}
        for trigger in dict.fromkeys([*triggers, Trigger()]):
            own = np.array([each == trigger for each in triggers], bool)[kinds][edges.moves]
            gains = np.zeros(self.rewards.shape)
            np.add.at(gains[:, structure.rows - counts.shape[1] :], edges.sources[own], counts[own])
            found[trigger] = Moves(self._matrix(*(x[own & ~aside] for x in edges[:3])), gains)
        at_a_rate = np.array([not each.fired for each in transitions], bool)
        outflow = np.bincount(sources, values * at_a_rate, len(number))[self.owner]
        nodes, ageing = np.arange(self.size), self._expansion.ageing(self.ticking)
        within = self._matrix(*ageing[:3]) - self._matrix(nodes, nodes, outflow.astype(float))
        found[Trigger()] = Moves(found[Trigger()].matrix + within, found[Trigger()].counts)
        return found, self._matrix(*(x[aside] for x in edges[:3]))

    def _trigger(self, change: ClockChange) -> Trigger:
        at_a_rate = change.fired in self._expansion.lumped and change.fired not in self.ticking
        return Trigger(
            None if at_a_rate else change.fired,
            _distinct(self._timers_among(change.dropped)),
            self._timers_among(change.started),
        )

    def _matrix(self, *entries: Any) -> Sparse:
        """From its rows, columns and values."""
        from scipy.sparse import csr_array

        return csr_array((entries[2], (entries[0], entries[1])), (self.size, self.size))

    def _by_state(self, factor: Callable[[str, LumpedPhases, int], Array]) -> Array:
        """A vector that is, in each of the table's states, a product over the activities."""
        factors = map(self._expansion.factors, self._running.values())
        parts = ([factor(*each) for each in own] for own in factors)
        return np.concatenate([reduce(np.multiply.outer, x, np.ones(1)).ravel() for x in parts])

    def _timers_among(self, clocks: Names) -> Names:
        return tuple(sorted(name for name in clocks if name not in self._expansion.lumped))


def _distinct(names: Collection[str]) -> Names:
    return tuple(sorted(set(names)))
