"""The times in states and the counts of moves, from the balance of the periods' entries."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import sympy as sp

from gaver.engine.elimination import FAILURE, KernelRow, eliminate
from gaver.engine.from_table.periods import Period, Solvable, Totals
from gaver.engine.terms import evaluated
from gaver.statespace.clocked import ClockedTable, Transition
from gaver.statespace.exact_expansion import Node
from gaver.symbolic.algebra.ratios import OverBudgetError
from gaver.symbolic.laws import Law
from gaver.symbolic.ordering import closed_classes, plan

_MOST_TERMS = 20_000
"""An elimination with more terms than this has no formula that could be worked out in seconds."""

_OUT = ()

Periods: TypeAlias = Callable[[ClockedTable, Node], Solvable]
"""Gives the period that starts at an entry."""


class TimesAndCounts(NamedTuple):
    """The time in each node and the count of each edge: per unit time, or discounted."""

    times: dict[Node, sp.Expr]
    counts: list[tuple[Node, Transition, sp.Expr]]


class Balance:
    """Solves a table by elimination, and collects the steps in `steps`."""

    def __init__(
        self,
        table: ClockedTable,
        laws: Mapping[str, Law],
        letters: Mapping[str, sp.Expr],
        s: sp.Expr,
        period_at: Periods = Period,
    ) -> None:
        self.steps: dict[sp.Expr, sp.Expr] = {}
        self._start, self.s = table.start, s
        periods, entries = {}, [table.start]
        for entry in entries:
            if entry not in periods:
                periods[entry] = period_at(table, entry)
                entries += [x.edge.target for x in periods[entry].arcs if x.to is None]
        self._totals: dict[Node, Totals] = {}
        self._ways: dict[Node, dict[Node, sp.Expr]] = {}
        for entry, period in periods.items():
            self._totals[entry] = totals = period.totals(laws, letters, s)
            ways: dict[Node, sp.Expr] = defaultdict(int)
            for arc, count in totals.counts:
                if arc.to is None:
                    ways[arc.edge.target] += count
            unsolved = [target for target, way in ways.items() if way.has(sp.Integral, sp.Sum)]
            if unsolved and period.clocks:
                # The algebra does not know that these integrals sum to one.
                longest = max(unsolved, key=lambda target: sp.count_ops(ways[target]))
                others = (way for target, way in ways.items() if target != longest)
                ways[longest] = 1 - s * self._length(entry) - sp.Add(*others)
            self._ways[entry] = {k: self._named(way) for k, way in ways.items() if way != 0}

    def discounted(self) -> TimesAndCounts:
        """The amounts over all time, discounted at the rate s."""
        return self._amounts(self._visits(self._ways, self._start))

    def until(self, ends: Iterable[str]) -> TimesAndCounts | None:
        """The amounts before one of these states is entered; None if that may never happen."""
        stops = set(ends)
        entries = [entry for entry in self._ways if entry[0] not in stops]
        if self.s == 0 and closed_classes({entry: self._ways[entry] for entry in entries}):
            return None
        return self._amounts(self._visits(entries, self._start) if entries else {})

    def long_run(self) -> TimesAndCounts:
        """The amounts per unit time, in the long run from the start."""
        classes = closed_classes(self._ways)
        settled = {entry for members in classes for entry in members}
        transient = [entry for entry in self._ways if entry not in settled]
        approach = self._visits(transient, self._start) if len(classes) > 1 else {}
        weights: dict[Node, sp.Expr] = {}
        for members in classes:
            inflow = (v * self._ways[k].get(j, 0) for k, v in approach.items() for j in members)
            visits = self._visits(members, members[0], cycle=True)
            length = sp.Add(*(count * self._length(entry) for entry, count in visits.items()))
            scale = self._named((sp.Add(*inflow) if approach else 1) / self._named(length))
            weights |= {entry: self._named(count * scale) for entry, count in visits.items()}
        return self._amounts(weights)

    def define(self, stem: str, at: object, expression: sp.Expr, reason: str) -> sp.Expr:
        """Name a step of the elimination. Nobody reads it, so it keeps no letter and no reason."""
        return self._named(expression)

    short = define

    def _named(self, value: sp.Expr) -> sp.Expr:
        if (value := evaluated(value)).is_Atom:
            return value
        self.steps[symbol := sp.Dummy()] = value
        return symbol

    def _length(self, entry: Node) -> sp.Expr:
        return sp.Add(*self._totals[entry].times.values())

    def _amounts(self, visits: Mapping[Node, sp.Expr]) -> TimesAndCounts:
        times: dict[Node, sp.Expr] = defaultdict(int)
        counts = []
        for entry, weight in visits.items():
            for (node, _), time in self._totals[entry].times.items():
                times[node] += weight * time
            counts += [(x.source[0], x.edge, weight * n) for x, n in self._totals[entry].counts]
        return TimesAndCounts(dict(times), counts)

    def _visits(
        self, entries: Iterable[Node], root: Node, cycle: bool = False
    ) -> dict[Node, sp.Expr]:
        """How often each entry is met, from the root until they are left, or in one `cycle`."""
        rows = {entry: KernelRow(self._ways[entry], self._length(entry)) for entry in entries}
        outside = {k: FAILURE for row in rows.values() for k in row.ways if k not in rows}
        graph: dict[Any, list[Any]] = {
            k: [*row.ways.keys() & rows.keys(), _OUT] for k, row in rows.items()
        }
        order = plan(graph, root)
        if order.terms > _MOST_TERMS:
            raise OverBudgetError
        reduction = eliminate(self, rows, order, outside, timed=self.s != 0)
        ways, time = reduction.root
        visits = {
            root: sp.S.One if cycle else self._named(1 / sp.Add(self.s * time, *ways.values()))
        }
        for entry in reversed(order.order):
            visits[entry] = self._named(reduction.weight(entry, visits))
        return visits
