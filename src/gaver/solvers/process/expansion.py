"""From a state table to a RenewalChain: clocks that overlap are expanded into exponential phases.

An expanded activity is a sorted tuple of phases, one for each of its running clocks, so identical
crews are lumped and the states grow polynomially in their number.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from gaver.core.budget import Cost, charge
from gaver.core.records import Move, law_name
from gaver.errors import TooLargeError
from gaver.laws import Law, MatrixForm
from gaver.solvers.process.chain import Jump, RenewalChain, assemble
from gaver.solvers.reward_structure import RewardStructure
from gaver.statespace.table import Table

MOST_PHASE_STATES = 4000

_Clocks: TypeAlias = tuple[int, ...]
_Phases: TypeAlias = tuple[tuple[str, _Clocks], ...]
_Node: TypeAlias = tuple[str | None, _Phases]
"""A state with the phases of its activities. None stands for every state that ends the process."""


class _Edge(NamedTuple):
    move: Move
    target: str | None
    fired: str | None
    restarted: frozenset[str]


class ClockLayout:
    """The part of a table that can be reached from `start`, and the clocks that run in it."""

    def __init__(self, table: Table, start: str, structure: RewardStructure) -> None:
        charge(Cost(6e3 * len(table.moves), 500.0 * len(table.moves)))
        self.table, self.structure = table, structure
        ends = table.down if structure.stopped else frozenset()
        leaving = defaultdict(list)
        for move in table.moves:
            leaving[move.source].append(move)
        self.start = None if start in ends else start
        self.running: dict[str | None, list[str]] = {}
        self.edges: dict[str | None, list[_Edge]] = {}
        states = [self.start]
        for state in states:
            if state in self.edges:
                continue
            moves = [] if state is None else leaving[state]
            slots = list(dict.fromkeys(move.after for move in moves if move.after))
            self.running[state] = [law_name(slot) for slot in slots]
            # The slots of one activity have the same branches, so the first speaks for all.
            first = {law_name(slot): slot for slot in reversed(slots)}
            self.edges[state] = [
                _Edge(
                    move,
                    None if move.target in ends else move.target,
                    law_name(move.after) if move.after else None,
                    frozenset(map(law_name, move.restart)),
                )
                for move in moves
                if move.value != 0 and (not move.after or move.after in first.values())
            ]
            states.extend(edge.target for edge in self.edges[state])
        names = dict.fromkeys(itertools.chain(*self.running.values()))
        self.laws: dict[str, Law] = {name: table.laws[name] for name in names}

    def overlaps(self, general: Collection[str]) -> bool:
        """Whether one of these clocks can run on while another of them starts or stops."""
        running = {
            state: sorted(name for name in names if name in general)
            for state, names in self.running.items()
        }
        for state, edges in self.edges.items():
            for edge in edges:
                kept = _kept(running[state], edge, running[edge.target])
                if kept and not kept == len(running[state]) == len(running[edge.target]):
                    return True
        return False

    def count(self, orders: Mapping[str, int]) -> int:
        """The number of states, at most, if these activities have so many phases each."""
        return sum(
            math.prod(
                math.comb(orders[name] + clocks - 1, clocks)
                for name, clocks in Counter(names).items()
                if name in orders
            )
            for names in self.running.values()
        )

    def check_size(self, orders: Mapping[str, int]) -> None:
        """Refuse an expansion that is past the limit."""
        if (count := self.count(orders)) > max(MOST_PHASE_STATES, len(self.running)):
            names = ", ".join(name for name, order in orders.items() if order > 1)
            raise TooLargeError(
                f"The overlapping activities ({names}) need {count:,} phase states, and the limit "
                f"is {MOST_PHASE_STATES:,}. Use laws with fewer phases, or fewer crews."
            )

    def expand(self, forms: Mapping[str, MatrixForm]) -> RenewalChain:
        """The chain in which these activities run through phases. No others may overlap."""
        self.check_size(orders := {name: len(form.entry) for name, form in forms.items()})
        count = self.count(orders)
        moves = count * (len(forms) + sum(map(len, self.edges.values())) / len(self.edges))
        charge(Cost(1.5e4 * moves + 10 * count**2, 24.0 * count**2))
        return _Expansion(self, forms).chain()


def _kept(before: list[str], edge: _Edge, after: list[str]) -> int:
    """How many clocks run on across an edge."""
    return sum(
        min(before.count(name) - (name == edge.fired), after.count(name))
        for name in set(before) - edge.restarted
    )


class _Expansion:
    def __init__(self, layout: ClockLayout, forms: Mapping[str, MatrixForm]) -> None:
        self._layout, self._forms = layout, forms
        self._general = {
            state: [name for name in names if name not in forms]
            for state, names in layout.running.items()
        }
        self._wanted = {
            state: [(name, names.count(name)) for name in forms if name in names]
            for state, names in layout.running.items()
        }
        self._nodes: list[_Node] = []
        self._numbers: dict[_Node, int] = {}
        self._refills: dict[tuple[str, _Clocks, int], dict[_Clocks, float]] = {}

    def chain(self) -> RenewalChain:
        layout, structure = self._layout, self._layout.structure
        starts = dict(self._arrivals(layout.start, {}))
        steps = [
            step for source, node in enumerate(self._nodes) for step in self._steps(source, node)
        ]
        states = [state for state, _ in self._nodes]
        initial = np.zeros(len(states))
        initial[list(starts)] = list(starts.values())
        rewards = np.zeros((len(states), structure.rows))
        if structure.stopped:
            rewards[:] = [(state is not None, state is None) for state in states]
        for row, group in enumerate(structure.groups):
            rewards[:, row] = [state in group for state in states]
        clocks = [tuple(layout.laws[name] for name in self._general[state]) for state in states]
        return assemble(clocks, steps, initial, rewards)

    def _steps(self, source: int, node: _Node) -> Iterator[Jump]:
        state, phases = node[0], dict(node[1])
        general = self._general[state]
        for name, clocks in phases.items():
            for phase, others, count in _one_of(clocks):
                rates = self._forms[name].generator[phase]
                for following in rates.nonzero()[0].tolist():
                    if following != phase:
                        moved = phases | {name: tuple(sorted((*others, following)))}
                        target = self._number((state, tuple(moved.items())))
                        yield Jump(
                            source, target, count * rates[following], None, bool(general), ()
                        )
        for edge in self._layout.edges[state]:
            keeps = _kept(general, edge, self._general[edge.target]) > 0
            counted = self._counted(edge.move)
            for winner, weight, left in self._triggers(edge, phases, general):
                survivors = {name: left[name] for name in left if name not in edge.restarted}
                for target, chance in self._arrivals(edge.target, survivors):
                    value = edge.move.value * weight * chance
                    yield Jump(source, target, value, winner, keeps, counted)

    def _triggers(
        self, edge: _Edge, phases: dict[str, _Clocks], general: list[str]
    ) -> Iterator[tuple[int | None, float, dict[str, _Clocks]]]:
        """Each way to take an edge: the general clock that fires, a factor, the phases left."""
        if edge.fired is None:
            yield None, 1.0, phases
        elif edge.fired in phases:
            for phase, others, count in _one_of(phases[edge.fired]):
                if rate := self._forms[edge.fired].exits[phase]:
                    yield None, count * rate, phases | {edge.fired: others}
        else:
            yield from ((k, 1.0, phases) for k, name in enumerate(general) if name == edge.fired)

    def _counted(self, move: Move) -> list[int]:
        table, structure = self._layout.table, self._layout.structure
        rows = enumerate(structure.events, len(structure.groups))
        return [row for row, event in rows if table.counts_as(move, event)]

    def _arrivals(
        self, state: str | None, survivors: Mapping[str, _Clocks]
    ) -> Iterator[tuple[int, float]]:
        """The nodes in which a state can be entered, with their chances."""
        wanted = self._wanted[state]
        options = [self._refill(name, survivors.get(name, ()), n).items() for name, n in wanted]
        for choice in itertools.product(*options):
            phases = tuple((name, c) for (name, _), (c, _) in zip(wanted, choice, strict=True))
            yield self._number((state, phases)), math.prod(chance for _, chance in choice)

    def _refill(self, name: str, clocks: _Clocks, wanted: int) -> dict[_Clocks, float]:
        """Start fresh clocks, or drop some at random, until there are as many as wanted."""
        if len(clocks) == wanted:
            return {clocks: 1.0}
        if (name, clocks, wanted) not in self._refills:
            if len(clocks) > wanted:
                nearer = [(others, count / len(clocks)) for _, others, count in _one_of(clocks)]
            else:
                entry = enumerate(self._forms[name].entry.tolist())
                nearer = [(tuple(sorted((*clocks, phase))), p) for phase, p in entry if p]
            outcomes = self._refills[name, clocks, wanted] = defaultdict(float)
            for step, chance in nearer:
                for outcome, rest in self._refill(name, step, wanted).items():
                    outcomes[outcome] += chance * rest
        return self._refills[name, clocks, wanted]

    def _number(self, node: _Node) -> int:
        if node not in self._numbers:
            self._numbers[node] = len(self._nodes)
            self._nodes.append(node)
        return self._numbers[node]


def _one_of(clocks: _Clocks) -> Iterator[tuple[int, _Clocks, int]]:
    """Each phase among the clocks, with the other clocks and the number in that phase."""
    for phase in dict.fromkeys(clocks):
        at = clocks.index(phase)
        yield phase, clocks[:at] + clocks[at + 1 :], clocks.count(phase)
