"""A state table as arrays."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gaver.core.arrays import Array, Indices, Mask
from gaver.core.records import RateOf, TimeIn, law_name
from gaver.statespace.indexed import PackedMoves
from gaver.statespace.table import Table
from gaver.verify.rigs.rig import MOST_FATES, Dice, Fate, Rig, Snapshot, loaded

_MOST_LEVELS = 2000  # Pilot runs cannot learn how rare each state of a larger table is.
_LEVEL_STEP = 1.5  # Of the logarithm of a chance.


class Blend(NamedTuple):
    """A measure that a path earns: a constant, and multiples of plain measures."""

    constant: float
    terms: Sequence[tuple[float, TimeIn | RateOf]]


class TableRig(Rig):
    """A state's ways out come in groups: group 0 has the moves at a rate, and group 1 + k those
    after law k. Move number -1 stays put."""

    def __init__(self, table: Table, start: str, measures: Mapping[str, Blend]) -> None:
        moves, self._size = PackedMoves.of(table.states, table.moves), len(table.states)
        labels = moves.labels

        def by_move(by_label: Iterable[object], kind: type) -> Any:
            return np.append(np.array(list(by_label), kind)[moves.kinds], kind())

        number = {state: index for index, state in enumerate(table.states)}

        def by_state(chosen: Iterable[str]) -> Mask:
            mask = np.zeros(self._size, bool)
            mask[[number[state] for state in chosen if state in number]] = True
            return mask

        used = [labels[kind] for kind in np.unique(moves.kinds).tolist()]
        names = list(dict.fromkeys(law_name(label.after) for label in used if label.after))
        numbers = {name: 1 + index for index, name in enumerate(names)}
        causes = by_move((numbers.get(law_name(x.after or ""), 0) for x in labels), int)[:-1]
        self._start, self._laws = number[start], [table.laws[name] for name in names]
        self._source, self._target = moves.sources.astype(np.intp), np.append(moves.targets, 0)
        self._values, self._causes, self._live = moves.values, causes, moves.values > 0
        self._rate = np.zeros(self._size)
        np.add.at(self._rate, self._source, moves.values * (causes == 0))
        self._down = by_state(table.down)
        self._holding = np.zeros((len(measures), self._size))
        self._jumps = np.zeros((len(measures), len(self._target)))
        for row, (constant, terms) in enumerate(measures.values()):
            self._holding[row] = constant
            for factor, measure in terms:
                if isinstance(measure, TimeIn):
                    self._holding[row] += factor * by_state(measure.states)
                else:
                    self._jumps[row] += factor * by_move(
                        (x.event == measure.event for x in labels), bool
                    )
        self._restarts = [by_move((name in x.restart for x in labels), bool) for name in names]
        self._clocks, self._rank = _clock_counts(moves, causes, len(names))
        ends = np.cumsum([0, *self._clocks.max(axis=1)]).tolist()
        self._slots = [slice(low, high) for low, high in pairwise(ends)]
        self._choice = _Choice(self._source * (1 + len(names)) + causes, moves.values)
        pairs = zip(self._laws, np.diff(ends).tolist(), strict=True)
        super().__init__([law for law, n in pairs for _ in range(n)], measures, self._rate)

    def begin(self, count: int, rng: np.random.Generator) -> Snapshot:
        return self._fresh(self._start, count, rng)

    def rate(self, now: Snapshot) -> Array:
        return np.take(self._rate, now.state.ravel())

    def down(self, now: Snapshot) -> Mask:
        return np.take(self._down, now.state.ravel())

    def holding(self, now: Snapshot) -> Array:
        return np.take(self._holding, now.state.ravel(), 1)

    def level(self, now: Snapshot) -> Indices:
        return np.take(self._levels, now.state.ravel())

    def fire(self, now: Snapshot, by_rate: Mask, by_clock: Mask, dice: Dice) -> Array:
        state, due = now.state[0], now.due() & by_clock
        cause, best = np.zeros_like(state), np.full_like(state, len(self._target))
        for law, slots in enumerate(self._slots):
            rank = self._rank[law].take(state)
            wins = due[slots].any(axis=0) & (rank < best)
            cause, best = np.where(wins, 1 + law, cause), np.where(wins, rank, best)
        for law, slots in enumerate(self._slots):
            paths = np.flatnonzero(cause == 1 + law)
            several = slots.stop - slots.start > 1
            now.clear(slots.start + (due[slots, paths].argmax(axis=0) if several else 0), paths)
        move = self._choice(state * (1 + len(self._slots)) + cause, by_rate | by_clock, dice)
        now.state = np.where(move < 0, state, self._target[move])[None]
        for restarts, slots in zip(self._restarts, self._slots, strict=True):
            if restarts.any():
                now.clear(slots, np.flatnonzero(restarts[move]))
        self._wind(now, dice.rng)
        return self._jumps.take(move, 1)

    def fates(self, rng: np.random.Generator, stopped: bool = False) -> list[Fate] | None:
        labels = np.where(self._down & stopped, -1, self._closed(stopped))
        stirs = self._live & ((self._source != self._target[:-1]) | self._jumps[:, :-1].any(axis=0))
        still = (labels >= 0) & (np.bincount(self._source[stirs], minlength=self._size) == 0)
        # Last states that earn alike are one fate.
        earns = np.vstack([self._down[still], self._holding[:, still]])
        labels[still] = self._size + np.unique(earns, axis=1, return_inverse=True)[1].ravel()
        classes = np.unique(labels[labels >= 0])
        if len(classes) > MOST_FATES:
            return None
        return [self._fate(labels == label, label >= self._size, rng) for label in classes.tolist()]

    def outlook(self) -> tuple[Mask, Mask]:
        return self._earnings(self._reach(self._graph(False)))

    @cached_property
    def is_open(self) -> bool:
        racing = np.count_nonzero(self._clocks, axis=0) > 1
        if not racing.any():
            return True
        return not racing[self._reach(self._graph(False)) & (self._closed(False) < 0)].any()

    def _fate(self, members: Mask, still: bool, rng: np.random.Generator) -> Fate:
        inside = self._fresh(int(members.argmax()), 1, rng)
        return Fate(inside, lambda state: members.take(state[0]), still, self._earnings(members))

    def _fresh(self, state: int, count: int, rng: np.random.Generator) -> Snapshot:
        shape = len(self.slots.laws), count
        now = Snapshot(np.full((1, count), state), np.zeros(shape), np.full(shape, np.inf))
        self._wind(now, rng)
        return now

    def _wind(self, now: Snapshot, rng: np.random.Generator) -> None:
        """Give each path the clocks that its state needs. Any surplus drops at random."""
        for law, counts, slots in zip(self._laws, self._clocks, self._slots, strict=True):
            life, wanted = now.life[slots], counts.take(now.state[0])
            lack = wanted - (life < np.inf).sum(axis=0)
            now.clear(slots, np.flatnonzero((wanted == 0) & (lack < 0)))
            while len(paths := np.flatnonzero((lack < 0) & (wanted > 0))):
                lots = rng.random((len(life), len(paths))) + (life[:, paths] < np.inf)
                now.clear(slots.start + lots.argmax(axis=0), paths)
                lack[paths] += 1
            while len(paths := np.flatnonzero(lack > 0)):
                life[life[:, paths].argmax(axis=0), paths] = law.sample(rng, len(paths))
                lack[paths] -= 1

    def _graph(self, stopped: bool) -> sparse.csr_array:
        live = self._live & ~(self._down[self._source] & stopped)
        ends = self._source[live], self._target[:-1][live]
        return sparse.csr_array((np.ones(len(ends[0])), ends), (self._size, self._size))

    def _reach(self, graph: sparse.csr_array) -> Mask:
        return np.isin(np.arange(self._size), csgraph.breadth_first_order(graph, self._start)[0])

    def _closed(self, stopped: bool) -> Indices:
        """A label for each closed class that can be reached, and -1 for the other states."""
        graph = self._graph(stopped)
        _, labels = csgraph.connected_components(graph, connection="strong")
        sources, targets = (labels[ends] for ends in graph.nonzero())
        closed = self._reach(graph) & ~np.isin(labels, sources[sources != targets])
        return np.where(closed, labels, -1)

    def _earnings(self, states: Mask) -> tuple[Mask, Mask]:
        """What can be earned within some states, and what is earned in all of them."""
        holding = np.vstack([self._down, ~self._down, np.zeros_like(self._down), self._holding])
        moves = np.flatnonzero(states[self._source] & self._live)
        jumps = np.zeros(len(holding), bool)
        jumps[2] = (self._down[self._target[moves]] & ~self._down[self._source[moves]]).any()
        jumps[3:] = self._jumps[:, moves].any(axis=1)
        return holding[:, states].any(axis=1) | jumps, (holding[:, states] == 1).all(
            axis=1
        ) & ~jumps

    @cached_property
    def _levels(self) -> Indices:
        """Each state has its own, or shares it with those whose likeliest ways from the start, and
        on to an outage, are about as likely."""
        if self._size <= _MOST_LEVELS:
            return np.arange(self._size)
        speeds = np.array([1.0, *(1 / (float(law.mean()) or 1.0) for law in self._laws)])
        live = self._live & (self._source != self._target[:-1])
        rates = np.maximum(self._values * speeds[self._causes], 1e-300)[live]
        graph = sparse.csr_array(
            (rates, (self._source[live], self._target[:-1][live])), (self._size,) * 2
        )
        totals = np.repeat(graph.sum(axis=1), np.diff(graph.indptr))
        graph.data = np.log(totals / graph.data) + 1e-9
        away = csgraph.dijkstra(graph, indices=[self._start], min_only=True)
        near = csgraph.dijkstra(graph.T, indices=np.flatnonzero(self._down), min_only=True)
        steps = np.ceil(np.minimum([away, near], 1e4) / _LEVEL_STEP).astype(np.intp)
        levels: Indices = steps[0] << 16 | steps[1]
        return levels


class _Choice:
    """Draws a move from each of some groups. A group's moves share out a unit interval."""

    def __init__(self, groups: Indices, values: Array) -> None:
        order = np.argsort(groups, kind="stable")
        self._moves = order = order[values[order] > 0]
        numbers, dense = np.unique(groups[order], return_inverse=True)
        self._offset = np.zeros(groups.max(initial=0) + 1)
        self._offset[numbers] = np.arange(len(numbers))
        fair = values[order] / np.bincount(dense, values[order])[dense]
        unfair = loaded(fair, np.bincount(dense)[dense])
        self._edges, self._undo = np.cumsum([fair, unfair], axis=1), fair / unfair
        self._edges[:, np.flatnonzero(np.diff(dense, append=-1))] = 1 + np.arange(len(numbers))

    def __call__(self, groups: Indices, moving: Mask, dice: Dice) -> Indices:
        if not len(self._moves):
            return np.full(len(groups), -1)
        draws = self._offset.take(groups, mode="clip") + dice.rng.random(len(groups)) * (1 - 1e-11)
        edges = self._edges[int(dice.weights is not None)]
        chosen = np.searchsorted(edges, draws, side="right").clip(max=len(edges) - 1)
        if dice.weights is not None:
            dice.weights *= np.where(moving, self._undo[chosen], 1.0)
        return np.where(moving, self._moves[chosen], -1)


def _clock_counts(moves: PackedMoves, causes: Indices, laws: int) -> tuple[Indices, Indices]:
    """For each law and state: how many clocks run, and the first move that comes after them."""
    shape, timed = (laws, len(moves.states)), np.flatnonzero(causes)
    counts, rank = np.zeros(shape, np.intp), np.full(shape, len(moves))
    activities = np.unique([label.after or "" for label in moves.labels], return_inverse=True)[1]
    clocks = np.array([moves.sources[timed], activities[moves.kinds[timed]]])
    firsts = timed[np.unique(clocks, axis=1, return_index=True)[1]]
    np.add.at(counts, at := (causes[firsts] - 1, moves.sources[firsts]), 1)
    np.minimum.at(rank, at, firsts)
    return counts, rank
