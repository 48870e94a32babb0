"""The expansion of phase-type activities, in arrays and for all the states of a table at once.

A state's nodes are the ways to spread its running clocks over their phases. Moves that do the same
to the same clocks share one small matrix between the nodes of their ends: a Kronecker product over
the activities. See Neuts, "Matrix-Geometric Solutions in Stochastic Models" (1981).
"""

from collections.abc import Collection, Mapping, Sequence
from functools import cache, reduce
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Indices, Mask
from gaver.core.budget import Cost, charge
from gaver.core.records import law_name
from gaver.errors import TooLargeError
from gaver.laws import MatrixForm
from gaver.statespace.clocked import ClockChange, ClockedTable, Names, clock_change
from gaver.statespace.gsmp_structure import node_count
from gaver.statespace.indexed import PackedMoves
from gaver.statespace.lumped import Entries, LumpedPhases, Phases, segments

MOST_NODES = 3_000_000
"""With ten moves out of each, this is what 8 GB can solve."""

_MOST_MEMBERS = 5e7  # phases listed for the lumped states of one activity


class Edges(NamedTuple):
    """Rates, or chances, between nodes. `moves` has the move behind each: -1 changes a phase."""

    sources: Indices
    targets: Indices
    values: Array
    moves: Indices


class Nodes(NamedTuple):
    """`states` has each node's state, and `initial` its chance at time 0. Not all are reached."""

    states: Indices
    initial: Array
    edges: Edges


class PhaseExpansion:
    """The nodes of a table whose state i runs the clocks `patterns[which[i]]`.

    Activities with no `forms` stay clocks. A state's nodes start at `first`, and the activities'
    lumped states are their digits, in alphabetical order. `states` has each node's state.
    """

    def __init__(
        self, forms: Mapping[str, Phases], patterns: Sequence[Names], which: Indices
    ) -> None:
        self.lumped = {name: LumpedPhases(forms[name]) for name in sorted(forms)}
        self._patterns, self._which = patterns, which
        orders = {name: each.order for name, each in self.lumped.items()}
        counts = [min(node_count(names, orders), MOST_NODES + 1) for names in patterns]
        self.sizes = np.array(counts, np.intp)[which]
        if forms and self.sizes.sum() > MOST_NODES:
            raise TooLargeError(f"the phases need more than {MOST_NODES:,} states")
        for name, each in self.lumped.items():
            clocks = max(names.count(name) for names in patterns)
            if clocks and each.size(clocks - 1) * each.order * clocks > _MOST_MEMBERS:
                raise TooLargeError(f"{clocks} clocks of {name} have too many phases")
        self.first = self.sizes.cumsum() - self.sizes
        self.states = np.arange(len(which)).repeat(self.sizes)
        self.matrix = cache(self._matrix)

    def factors(self, running: Names) -> list[tuple[str, LumpedPhases, int]]:
        """The expanded activities among some clocks, each with its number of them."""
        return [(x, each, running.count(x)) for x, each in self.lumped.items() if x in running]

    def initial(self, state: int) -> Array:
        """The nodes' chances when a state's clocks are all fresh."""
        fresh = self.matrix(ClockChange(started=self._patterns[self._which[state]]))
        chances = np.zeros(len(self.states))
        chances[self.first[state] + fresh.columns] = fresh.values
        return chances

    def across(self, moves: Edges, changes: Sequence[ClockChange], kinds: Indices) -> Edges:
        """The edges of some moves between states, where move i does `changes[kinds[i]]`."""
        return self._placed(moves, [self.matrix(change) for change in changes], kinds)

    def ageing(self, still: Collection[str] = ()) -> Edges:
        """The generator of the phases, with its diagonal. Some activities may be held `still`."""
        states = np.arange(len(self._which))
        loops = Edges(states, states, np.ones(len(states)), np.full(len(states), -1))
        return self._placed(
            loops, [self._kronecker_sum(x, still) for x in self._patterns], self._which
        )

    def nodes(self, start: int, moves: Edges, changes: list[ClockChange], kinds: Indices) -> Nodes:
        """The whole chain, with no diagonal."""
        if not self.lumped:
            return Nodes(self.states, (self.states == start).astype(float), moves)
        across, ageing = self.across(moves, changes, kinds), self.ageing()
        moving = ageing.sources != ageing.targets
        joined = (np.concatenate([x, y[moving]]) for x, y in zip(across, ageing, strict=True))
        return Nodes(self.states, self.initial(start), Edges._make(joined))

    def _matrix(self, change: ClockChange) -> Entries:
        """Between the nodes of a move's ends."""
        factors = []
        for name, lumped in self.lumped.items():
            fires, kept = name == change.fired, change.kept.count(name)
            before = fires + kept + change.dropped.count(name)
            if (after := kept + change.started.count(name)) or before:
                factors.append(lumped.change(before, fires, kept, after))
        return reduce(Entries.kron, factors) if factors else Entries.identity(1)

    def _kronecker_sum(self, running: Names, still: Collection[str]) -> Entries:
        factors = self.factors(running)
        units = [Entries.identity(each.size(clocks)) for _, each, clocks in factors]
        terms = [
            reduce(Entries.kron, [*units[:k], each.ageing(clocks), *units[k + 1 :]])
            for k, (name, each, clocks) in enumerate(factors)
            if name not in still
        ]
        return _joined(terms)

    def _placed(self, moves: Edges, matrices: list[Entries], kinds: Indices) -> Edges:
        """A copy of its matrix for each move, times its value."""
        lengths = np.array([len(each.values) for each in matrices], np.intp)
        count = float(lengths[kinds].sum())
        charge(Cost(1e5 * len(matrices) + 150 * count, 100 * count))
        entries, (move, place) = _joined(matrices), segments(lengths, kinds)
        return Edges(
            self.first[moves.sources][move] + entries.rows[place],
            self.first[moves.targets][move] + entries.columns[place],
            moves.values[move] * entries.values[place],
            moves.moves[move],
        )


def expand(table: ClockedTable, forms: Mapping[str, MatrixForm]) -> Nodes:
    """The nodes of a table, whose states and transitions are numbered in its own order."""
    rates, phases = _by_order(forms)
    number = {state: index for index, state in enumerate(table.running)}
    patterns: dict[Names, int] = {}
    running = (tuple(x for x in names if x in phases) for names in table.running.values())
    which = [patterns.setdefault(names, len(patterns)) for names in running]
    changes: dict[ClockChange, int] = {}
    ends, values = [], []
    for each in table.transitions():
        kind = changes.setdefault(each.clocks.among(phases), len(changes)) if phases else 0
        ends.append((number[each.source], number[each.target], kind))
        values.append(each.value * (each.crews * rates[each.fired] if each.fired in rates else 1))
    sources, targets, kinds = np.array(ends, np.intp).reshape(-1, 3).T
    moves = Edges(sources, targets, np.array(values, float), np.arange(len(values)))
    expansion = PhaseExpansion(phases, list(patterns), np.array(which, np.intp))
    return expansion.nodes(number[table.start], moves, list(changes), kinds)


def expand_packed(
    moves: PackedMoves, forms: Mapping[str, MatrixForm], start: int, absorbing: Mask
) -> Nodes:
    """The nodes of a table that is too large for a record of each transition."""
    charge(Cost(400.0 * len(moves), 150.0 * len(moves)))
    rates, phases = _by_order(forms)
    values, counts = np.where(absorbing[moves.sources], 0.0, moves.values), {}
    for name in forms:
        crews = [x.after if law_name(x.after or "") == name else None for x in moves.labels]
        own = np.flatnonzero(np.array(crews, bool)[moves.kinds] & ~absorbing[moves.sources])
        counts[name] = clocks = np.zeros(len(moves.states), np.intp)
        for crew in filter(None, dict.fromkeys(crews)):
            these = own[np.array([each == crew for each in crews])[moves.kinds[own]]]
            # As in `clocked`, the moves of the first crew speak for all.
            values[these[clocks[moves.sources[these]] > 0]] = 0
            clocks[moves.sources[these]] += 1
        if name in rates:
            values[own] *= clocks[moves.sources[own]] * rates[name]
    which, firsts = _distinct(len(moves.states), [counts[name] for name in phases])
    patterns = [tuple(x for x in phases for _ in range(counts[x][state])) for state in firsts]
    used = np.flatnonzero(values)
    live = Edges(moves.sources[used], moves.targets[used], values[used], used)
    columns = [which[live.sources], which[live.targets], moves.kinds[used]] if phases else []
    kinds, firsts = _distinct(len(used), columns)
    changes = []
    for before, after, kind in zip(*(column[firsts] for column in columns), strict=True):
        fired, restarted = law_name(moves.labels[kind].after or ""), moves.labels[kind].restart
        ends = patterns[before], patterns[after]
        changes.append(
            clock_change(*ends, fired if fired in phases else None, (*map(law_name, restarted),))
        )
    return PhaseExpansion(phases, patterns, which).nodes(start, live, changes, kinds)


def _by_order(forms: Mapping[str, MatrixForm]) -> tuple[dict[str, float], dict[str, Phases]]:
    """The rates of the exponential laws, which need no nodes, and the phases of the others."""
    rates = {name: float(form.exits[0]) for name, form in forms.items() if len(form.entry) == 1}
    return rates, {name: Phases.of(form) for name, form in forms.items() if name not in rates}


def _joined(matrices: list[Entries]) -> Entries:
    """All their entries in one list."""
    rows, columns, values, _ = zip(Entries.identity(0), *matrices, strict=True)
    return Entries(np.concatenate(rows), np.concatenate(columns), np.concatenate(values), (0, 0))


def _distinct(size: int, rows: list[Indices]) -> tuple[Indices, Indices]:
    """A number for each distinct column of some rows, and the first column with each number."""
    numbers, firsts = np.zeros(size, np.intp), np.zeros(1, np.intp)
    for row in rows:
        keys = numbers * (row.max(initial=0) + 1) + row
        _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return numbers, firsts
