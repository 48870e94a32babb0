"""A regeneration period: from when some clocks start together until the last of them stops."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, Protocol, TypeAlias

import sympy as sp

from gaver.errors import ArgumentError
from gaver.statespace.clocked import ClockedTable, Transition
from gaver.statespace.exact_expansion import Node
from gaver.symbolic.algebra.closed_integrals import integral, x
from gaver.symbolic.laws import Law
from gaver.symbolic.primitives import EndsIn, LastsIn, Race, Run, SubGenerator

_MOST_PLACES = 120
"""The most pairs of a state and its surviving clocks that are integrated one by one."""

Place: TypeAlias = tuple[Node, tuple[int, ...]]
"""A node, and those of the period's clocks that still run there."""


class OverlapError(ArgumentError):
    """Clocks overlap in a way that has no formula."""


class Arc(NamedTuple):
    """An edge from a place, by one `clock` or at a rate. `to` is None if it ends the period."""

    source: Place
    edge: Transition
    clock: int | None
    to: Place | None


class Totals(NamedTuple):
    """A period's discounted time in each place, and count of each arc, times one factor."""

    times: dict[Place, sp.Expr]
    counts: list[tuple[Arc, sp.Expr]]


class Solvable(Protocol):
    """What a balance needs of a period."""

    clocks: tuple[str, ...]
    arcs: list[Arc]

    def totals(self, laws: Mapping[str, Law], letters: Mapping[str, sp.Expr], s: sp.Expr) -> Totals:
        """Its times and counts."""


class Period:
    """The places that follow an entry. With `onward`, so do later states in which no clock runs."""

    def __init__(self, table: ClockedTable, entry: Node, onward: bool = False) -> None:
        self._table, self._onward = table, onward
        self.clocks = table.running[entry]
        self.places: list[Place] = [(entry, tuple(range(len(self.clocks))))]
        self.arcs: list[Arc] = []
        for place in self.places:
            for arc in self._leaving(place):
                self.arcs.append(arc)
                if arc.to and arc.to not in self.places:
                    self.places.append(arc.to)

    def totals(self, laws: Mapping[str, Law], letters: Mapping[str, sp.Expr], s: sp.Expr) -> Totals:
        """Where no clock runs, the factor makes the time 1 and the counts rates."""
        if not self.clocks:
            return Totals({self.places[0]: sp.S.One}, [(x, x.edge.value) for x in self.arcs])
        if all(len(alive) == len(set(self.clocks)) == len(self.clocks) for _, alive in self.places):
            return self._by_primitives([letters[name] for name in self.clocks], s)
        present = self.presence(laws)
        times = {
            place: integral(sp.exp(-s * x) * present[place] * self.tails(laws, place[1]))
            for place in self.places
        }

        def count(arc: Arc) -> sp.Expr:
            if (clock := arc.clock) is None:
                return times[arc.source]
            others = self.tails(laws, tuple(k for k in arc.source[1] if k != clock))
            integrand = sp.exp(-s * x) * present[arc.source] * others
            return laws[self.clocks[clock]].weighted(integrand, sp.oo, clock)

        return Totals(times, [(each, each.edge.value * count(each)) for each in self.arcs])

    def tails(self, laws: Mapping[str, Law], clocks: tuple[int, ...]) -> sp.Expr:
        """The chance that these clocks all run at time x."""
        return sp.Mul(*(laws[self.clocks[clock]].tail(clock) for clock in clocks))

    def presence(self, laws: Mapping[str, Law]) -> dict[Place, sp.Expr]:
        """The chance of each place at time x, given that the clocks which run there have lasted."""
        arriving, leaving = defaultdict(list), defaultdict(list)
        for arc in self.arcs:
            if arc.to != arc.source:
                arriving[arc.to].append(arc)
                if arc.clock is None:
                    leaving[arc.source].append(arc.edge.value)
        sources = {place: [each.source for each in arriving[place]] for place in self.places}
        try:
            order = list(TopologicalSorter(sources).static_order())
        except CycleError:
            raise OverlapError("states recur while its clocks outlive one another") from None
        if len(order) > _MOST_PLACES:
            raise OverlapError("too many clocks outlive one another")
        present: dict[Place, sp.Expr] = {}
        for place in order:
            decay = sp.exp(-sp.Add(*leaving[place]) * x)
            total = sp.S.One if place == self.places[0] else sp.S.Zero
            for source, edge, clock, _ in arriving[place]:
                dropped = tuple(k for k in source[1] if k != clock and k not in place[1])
                inflow = edge.value * present[source] * self.tails(laws, dropped) / decay
                if clock is None:
                    total += integral(inflow, x)
                else:
                    total += laws[self.clocks[clock]].weighted(inflow, x, clock)
            present[place] = total * decay
        return present

    def _leaving(self, place: Place) -> Iterator[Arc]:
        node, alive = place
        for edge in self._table.edges[node]:
            firing = [k for k in alive if self.clocks[k] == edge.fired] if edge.fired else [None]
            for clock in firing:
                wanted, unmatched, kept = edge.clocks.started, list(edge.clocks.kept), []
                for k in alive:
                    if k != clock and self.clocks[k] in unmatched:
                        unmatched.remove(self.clocks[k])
                        kept.append(k)
                if kept and wanted:
                    raise OverlapError(
                        f"{self.clocks[kept[0]]} runs on from {node[0]} to {edge.target[0]}, "
                        f"where {wanted[0]} starts"
                    )
                inside = kept or (self._onward and not wanted)
                yield Arc(place, edge, clock, (edge.target, tuple(kept)) if inside else None)

    def _by_primitives(self, letters: list[sp.Expr], s: sp.Expr) -> Totals:
        """The clocks all stop together, so one matrix function of each gives everything."""
        number = {place: k for k, place in enumerate(self.places)}
        moves: dict[tuple[int, int], sp.Expr] = defaultdict(int)
        exits = [sp.S.Zero] * len(number)
        for source, edge, clock, to in self.arcs:
            if clock is None and to is None:
                exits[number[source]] += edge.value
            elif to and to != source:
                moves[number[source], number[to]] += edge.value
        listed = sp.Tuple(*(sp.Tuple(*pair, rate) for pair, rate in moves.items()))
        chain = SubGenerator(listed, sp.Tuple(*exits))
        runs = [
            Run(Race(k, *letters) if letters[1:] else letters[0], s, chain)
            for k in range(len(letters))
        ]
        times = {place: LastsIn(runs[0], 0, k) for place, k in number.items()}

        def count(source: Place, clock: int | None) -> sp.Expr:
            return times[source] if clock is None else EndsIn(runs[clock], 0, number[source])

        return Totals(times, [(x, x.edge.value * count(x.source, x.clock)) for x in self.arcs])
