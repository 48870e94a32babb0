"""Activities with phase-type laws, expanded for all the states of a table at once.

A state's nodes are the ways to spread its running clocks over their phases. Moves that do the same
to the same clocks share one small matrix between the nodes of their ends.
"""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Indices, Mask
from gaver.core.budget import Cost, charge
from gaver.core.records import law_name
from gaver.errors import TooLargeError
from gaver.laws import Law, MatrixForm
from gaver.statespace.indexed import PackedMoves

MOST_NODES = 3_000_000
"""With ten moves out of each, this is what 8 GB can solve."""

_MOST_SPREADS = 3000  # of one activity's clocks, whose matrices are dense


class Edges(NamedTuple):
    """Rates between nodes. `moves` has the move behind each, or -1 for a change of phase."""

    sources: Indices
    targets: Indices
    rates: Array
    moves: Indices


class Nodes(NamedTuple):
    """`states` has each node's state, and `initial` its chance at time 0."""

    states: Indices
    initial: Array
    edges: Edges


def expand(moves: PackedMoves, laws: Mapping[str, Law], start: int, ends: Mask) -> Nodes:
    """The Markov chain of a table, in which nothing happens at the states `ends`."""
    slots = [law_name(each.after) if each.after else "" for each in moves.labels]
    live = ~ends[moves.sources]
    charge(Cost(400.0 * len(moves), 150.0 * len(moves)))
    if not any(slots):
        used = np.flatnonzero(live & (moves.values > 0))
        edges = Edges(moves.sources[used], moves.targets[used], moves.values[used], used)
        states = np.arange(len(ends))
        return Nodes(states, (states == start).astype(float), edges)
    running = [slots[kind] for kind in np.unique(moves.kinds[live]).tolist()]
    clocks = {name: _Clocks(name, laws[name]) for name in dict.fromkeys(running) if name}
    return _Expander(moves, clocks, live).nodes(start)


class _Clocks:
    """Some identical clocks of one activity. A spread is the sorted tuple of their phases."""

    def __init__(self, name: str, law: Law) -> None:
        form = law.matrix_form()
        if form is None:
            raise TooLargeError(f"the law of {name} has no phases")
        self._between = form.generator - np.diag(np.diag(form.generator))
        if min(form.entry.min(), self._between.min(), form.exits.min()) < 0:
            raise TooLargeError(f"the phases of {name} have negative rates")
        self.form: MatrixForm = form
        self.order = len(form.entry)
        self._name = name
        self._spreads = functools.cache(self._listed)
        self.across = functools.cache(self._across)

    def count(self, clocks: int) -> int:
        """The number of spreads."""
        return math.comb(self.order + clocks - 1, clocks)

    def within(self, clocks: int) -> Array:
        """The rates at which one clock changes its phase."""
        parts = zip(self._between.T, np.eye(self.order), strict=True)
        steps = (self._less(clocks, rates) @ self._more(clocks, into) for rates, into in parts)
        return sum(steps, np.zeros((self.count(clocks),) * 2))

    def _across(self, before: int, after: int, fires: bool, restarts: bool) -> Array:
        """What a move does: one may end, and the rest are dropped at random or made up."""
        matrix = (
            self._less(before, self.form.exits) if fires else np.eye(len(self._spreads(before)))
        )
        left = before - fires
        while left > (0 if restarts else after):
            matrix, left = matrix @ self._less(left, np.full(self.order, 1 / left)), left - 1
        for clocks in range(left + 1, after + 1):
            matrix = matrix @ self._more(clocks, self.form.entry)
        return matrix

    def _listed(self, clocks: int) -> dict[tuple[int, ...], int]:
        if self.count(clocks) > _MOST_SPREADS:
            raise TooLargeError(f"{clocks} clocks of {self._name} have too many phases")
        spreads = itertools.combinations_with_replacement(range(self.order), clocks)
        return {spread: index for index, spread in enumerate(spreads)}

    def _pairs(self, clocks: int) -> Iterator[tuple[int, int, int, int]]:
        """A spread, the same without one clock, that clock's phase, and how many are in it."""
        fewer = self._spreads(clocks - 1)
        for spread, index in self._spreads(clocks).items():
            for phase, count in Counter(spread).items():
                at = spread.index(phase)
                yield index, fewer[spread[:at] + spread[at + 1 :]], phase, count

    def _less(self, clocks: int, weights: Array) -> Array:
        matrix = np.zeros((len(self._spreads(clocks)), self.count(clocks - 1)))
        for full, fewer, phase, count in self._pairs(clocks):
            matrix[full, fewer] = count * weights[phase]
        return matrix

    def _more(self, clocks: int, weights: Array) -> Array:
        matrix = np.zeros((self.count(clocks - 1), len(self._spreads(clocks))))
        for full, fewer, phase, _ in self._pairs(clocks):
            matrix[fewer, full] = weights[phase]
        return matrix


class _Expander:
    def __init__(self, moves: PackedMoves, clocks: Mapping[str, _Clocks], live: Mask) -> None:
        self._moves, self._clocks = moves, clocks
        self._phased = {name: each for name, each in clocks.items() if each.order > 1}
        self._values = np.where(live, moves.values, 0.0)
        counts = [self._count(name, live) for name in clocks]
        rows = [row for row, name in zip(counts, clocks, strict=True) if name in self._phased]
        self._pattern, firsts = _distinct(len(moves.states), rows)
        self._running = [[int(row[state]) for row in rows] for state in firsts.tolist()]
        sizes = [
            min(math.prod(map(_Clocks.count, self._phased.values(), each)), MOST_NODES + 1)
            for each in self._running
        ]
        self._sizes = np.array(sizes, np.intp)[self._pattern]
        if self._sizes.sum() > MOST_NODES:
            raise TooLargeError(f"the phases need more than {MOST_NODES:,} states")
        edges = self._sizes[moves.sources].sum() + self._sizes.sum() * len(rows)
        charge(Cost(400.0 * edges + 1e5 * len(firsts) * len(moves.labels), 150.0 * edges))
        self._first = np.cumsum(self._sizes) - self._sizes

    def _count(self, name: str, live: Mask) -> Indices:
        """An activity's clocks in each state. The moves of its first slot speak for all."""
        moves = self._moves
        slots = [each.after if law_name(each.after or "") == name else "" for each in moves.labels]
        counts = np.zeros(len(moves.states), np.intp)
        own = np.flatnonzero(np.array([bool(slot) for slot in slots])[moves.kinds] & live)
        for slot in filter(None, dict.fromkeys(slots)):
            these = own[np.array([each == slot for each in slots])[moves.kinds[own]]]
            self._values[these[counts[moves.sources[these]] > 0]] = 0
            counts[moves.sources[these]] += 1
        if name not in self._phased:
            self._values[own] *= counts[moves.sources[own]] * self._clocks[name].form.exits[0]
        return counts

    def nodes(self, start: int) -> Nodes:
        states = np.repeat(np.arange(len(self._sizes)), self._sizes)
        pairs = zip(self._phased.values(), self._running[self._pattern[start]], strict=True)
        _, nodes, chances = _kronecker([each.across(0, n, False, False) for each, n in pairs])
        initial = np.zeros(len(states))
        initial[self._first[start] + nodes] = chances
        none = np.zeros(0, np.intp)
        parts = [Edges(none, none, np.zeros(0), none), *self._of_moves(), *self._of_phases()]
        return Nodes(states, initial, Edges(*map(np.concatenate, zip(*parts, strict=True))))

    def _of_moves(self) -> Iterator[Edges]:
        moves, used = self._moves, np.flatnonzero(self._values > 0)
        before, after = (self._pattern[ends[used]] for ends in (moves.sources, moves.targets))
        for group in _groups(_distinct(len(used), [before, after, moves.kinds[used]])[0]):
            label = moves.labels[moves.kinds[used[group[0]]]]
            fired, restarted = law_name(label.after or ""), set(map(law_name, label.restart))
            counts = self._running[before[group[0]]], self._running[after[group[0]]]
            rows, columns, rates = _kronecker(
                [
                    each.across(old, new, name == fired, name in restarted)
                    for (name, each), old, new in zip(self._phased.items(), *counts, strict=True)
                    if old or new
                ]
            )
            these = used[group]
            yield Edges(
                np.add.outer(self._first[moves.sources[these]], rows).ravel(),
                np.add.outer(self._first[moves.targets[these]], columns).ravel(),
                np.outer(self._values[these], rates).ravel(),
                np.repeat(these, len(rates)),
            )

    def _of_phases(self) -> Iterator[Edges]:
        within = functools.cache(_Clocks.within)
        for states in _groups(self._pattern):
            pairs = zip(self._phased.values(), self._running[self._pattern[states[0]]], strict=True)
            matrices = [within(each, count) for each, count in pairs if count]
            for moving in range(len(matrices)):
                rows, columns, rates = _kronecker(
                    [m if k == moving else np.eye(len(m)) for k, m in enumerate(matrices)]
                )
                yield Edges(
                    np.add.outer(self._first[states], rows).ravel(),
                    np.add.outer(self._first[states], columns).ravel(),
                    np.tile(rates, len(states)),
                    np.full(len(states) * len(rates), -1),
                )


def _kronecker(matrices: list[Array]) -> tuple[Indices, Indices, Array]:
    """The rows, columns and values of the product's entries that are not zero."""
    rows, columns, values = np.zeros(1, np.intp), np.zeros(1, np.intp), np.ones(1)
    for matrix in matrices:
        down, across = matrix.nonzero()
        rows = np.add.outer(rows * matrix.shape[0], down).ravel()
        columns = np.add.outer(columns * matrix.shape[1], across).ravel()
        values = np.outer(values, matrix[down, across]).ravel()
    return rows, columns, values


def _distinct(size: int, rows: list[Indices]) -> tuple[Indices, Indices]:
    """A number for each distinct column of some rows, and the first column with each number."""
    numbers, firsts = np.zeros(size, np.intp), np.zeros(1, np.intp)
    for row in rows:
        keys = numbers * (row.max(initial=0) + 1) + row
        _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return numbers, firsts


def _groups(numbers: Indices) -> list[Indices]:
    """The places of each number."""
    order = np.argsort(numbers, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1) if len(order) else []
