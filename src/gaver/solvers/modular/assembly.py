"""From the rows that are asked of a system to those that are needed of its parts, and back."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from gaver.components.decision_diagram import Changes, Diagram, Expansion, InModes, Key, PartModes
from gaver.components.modules import Module
from gaver.components.reachability import ReachabilityGraph
from gaver.components.records import Equipment, Measure, Tally
from gaver.components.terms import Term, names_in
from gaver.core.arrays import Array
from gaver.core.estimate import Estimate
from gaver.solvers.modular.readings import Readout

Wanted: TypeAlias = Measure | None
"""A row of the system. None is the rate of outages."""


def relevant(
    equipment: Equipment, parts: Sequence[Module], wanted: Sequence[Wanted]
) -> list[Module]:
    """The parts that bear on some rows."""
    named, tallied = (
        _named(equipment, wanted),
        {x.component for x in wanted if isinstance(x, Tally)},
    )
    return [x for x in parts if any(name in named or _origin(name) in tallied for name in x.names)]


class Assembly:
    """`rows` has, for each part, what must be read off it, by the factor that it stands for.

    Each wanted row is the sum of its `keys` in the `expansion`, and of its own Tally in the parts.
    """

    def __init__(
        self,
        equipment: Equipment,
        parts: Sequence[Module],
        reaches: Sequence[ReachabilityGraph],
        wanted: Sequence[Wanted],
    ) -> None:
        self.wanted, named = wanted, _named(equipment, wanted)
        variables, numbered = [], []
        for part, reach in zip(parts, reaches, strict=True):
            places = [place for place, name in enumerate(part.names) if name in named]
            numbers: dict[tuple[int, ...], int] = {}
            numbered.append(
                modes := [numbers.setdefault(x, len(numbers)) for x in reach.modes(places)]
            )
            changes = {(modes[arc.source], modes[arc.target]) for arc in reach.arcs}
            variables.append(
                PartModes([part.names[k] for k in places], list(numbers), sorted(changes))
            )
        self.diagram = diagram = Diagram(variables)
        self.keys = [self._keys(equipment.up, row) for row in wanted]
        self.expansion = Expansion(diagram, (key for keys in self.keys for key in keys))
        self.rows: list[dict[Hashable, Readout]] = [{} for _ in parts]
        for factor in self.expansion.factors():
            self.rows[factor.part][factor] = _row(
                factor, reaches[factor.part], numbered[factor.part]
            )
        for tally in (row for row in wanted if isinstance(row, Tally)):
            for rows, part, reach in zip(self.rows, parts, reaches, strict=True):
                if arcs := _tallied(tally, part, reach):
                    rows[tally] = Readout(arcs=arcs)

    def combine(
        self, found: Sequence[Estimate], shape: tuple[int, ...], unit: float = 1.0
    ) -> Estimate:
        """The wanted rows, from each part's. A constant counts as so many times `unit`."""
        factors: dict[Hashable, list[tuple[Array, Array]]] = defaultdict(list)
        for rows, (values, errors) in zip(self.rows, found, strict=True):
            for factor, value, error in zip(rows, values, errors, strict=True):
                factors[factor].append((value, error))

        def line(_: Key, products: list[tuple[Hashable, tuple[Any, Any]]]) -> tuple[Any, Any]:
            value = error = 0.0
            for factor, (later, off) in products:
                ((own, own_off),) = factors[factor]
                value = value + own * later
                error = (
                    error + own_off * (abs(later) + off) + (np.abs(own) * off if np.any(off) else 0)
                )
            return value, error

        lines: Mapping[Key, Any] = self.expansion.evaluate(lambda x: (float(x), 0.0), line)
        result = np.zeros((2, len(self.wanted), *shape))
        for index, (row, keys) in enumerate(zip(self.wanted, self.keys, strict=True)):
            for key in (key for key in keys if key in lines):
                value, error = lines[key]
                result[0, index] += value * (unit if key in self.expansion.constants else 1)
                result[1, index] += error
            for pair in factors.get(row, ()):
                result[:, index] += pair
        return Estimate(result[0], np.where(np.isnan(result[1]), np.inf, result[1]))

    def _keys(self, up: Term, row: Wanted) -> list[Key]:
        if row is None:
            return [(self.diagram.root(up), None)]
        if isinstance(row, Tally):
            return []
        if row.term == ("not", up):
            return [(1, self.diagram.root(up))]
        # The mean of a sum needs no diagram of all the values that the sum can take.
        terms = row.term[1:] if isinstance(row.term, tuple) and row.term[0] == "+" else [row.term]
        return [(self.diagram.root(term), 0) for term in terms]


def _named(equipment: Equipment, wanted: Sequence[Wanted]) -> set[str]:
    terms = [equipment.up if x is None else x.term for x in wanted if not isinstance(x, Tally)]
    return {name for term in terms for name in names_in(term)}


def _origin(name: str) -> str:
    """The component of which a unit such as pumps[2] is one."""
    return name.partition("[")[0]


def _row(factor: InModes | Changes, reach: ReachabilityGraph, modes: Sequence[int]) -> Readout:
    if isinstance(factor, InModes):
        return Readout(frozenset(state for state, mode in enumerate(modes) if mode in factor.modes))
    arcs = enumerate(reach.arcs)
    return Readout(
        arcs=tuple((k, 1) for k, x in arcs if (modes[x.source], modes[x.target]) in factor.pairs)
    )


def _tallied(tally: Tally, part: Module, reach: ReachabilityGraph) -> tuple[tuple[int, int], ...]:
    notes = {
        (tally.event, index)
        for index, group in enumerate(reach.dynamics.encoding.groups)
        if _origin(part.components[group.component].name) == tally.component
    }
    counts = (sum(count for note, count in arc.tally if note in notes) for arc in reach.arcs)
    return tuple((index, count) for index, count in enumerate(counts) if count)
