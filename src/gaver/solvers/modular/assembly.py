"""From the rows that are asked of a system to those that are needed of its modules, and back."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gaver.components.decision_diagram.diagram import Diagram, diagram_of
from gaver.components.decision_diagram.expansion import (
    Changes,
    Constant,
    Expansion,
    InModes,
    Output,
    Pairs,
    expansion_of,
)
from gaver.components.decision_diagram.gates import Variable
from gaver.components.modules import Module
from gaver.components.reachability import ReachabilityGraph
from gaver.components.records import Equipment, Measure, RateInto, Tally
from gaver.components.terms import Term, names_in
from gaver.core.arrays import Array
from gaver.core.estimate import Estimate
from gaver.solvers.modular.module_solution import Reward

Wanted: TypeAlias = Measure | None
"""A row of the system. None is the rate of outages."""

WORKS, FAILED = frozenset([0]), frozenset([1])
FAILS, RETURNS = frozenset([(0, 1)]), frozenset([(1, 0)])
EVENT_ROWS = WORKS, FAILED, FAILS, RETURNS
"""Those of a basic event: the probabilities of its two modes, and the rates of its two changes."""


class Summand(NamedTuple):
    """One term's expansion. Its variables are some `modules`; its outputs add to some `rows`."""

    diagram: Diagram
    expansion: Expansion
    modules: Sequence[int]
    rows: Sequence[int]

    @property
    def factors(self) -> list[Any]:
        """Those of the expansion, with the modules numbered as in the assembly."""
        factors: list[Any] = self.expansion.factors
        return [
            x if isinstance(x, Constant) else x._replace(module=self.modules[x[0]]) for x in factors
        ]


def relevant(
    equipment: Equipment, modules: Sequence[Module], wanted: Sequence[Wanted]
) -> list[Module]:
    """The modules that bear on some rows."""
    named, tallied = (
        _named(equipment, wanted),
        {x.component for x in wanted if isinstance(x, Tally)},
    )
    return [
        x for x in modules if any(name in named or _origin(name) in tallied for name in x.names)
    ]


class Assembly:
    """`rows` has, for each module, what must be read off it, by the factor that it stands for.

    A wanted row is the sum of some outputs of the `summands`, and of its own Tally in the modules.
    The basic `events` follow the modules, and need no table. For the modules in `rough`, a large
    diagram may use differences: see `Expansion`.
    """

    def __init__(
        self,
        equipment: Equipment,
        modules: Sequence[Module],
        graphs: Sequence[ReachabilityGraph],
        wanted: Sequence[Wanted],
        events: Sequence[str] = (),
        rough: Collection[int] = (),
    ) -> None:
        self.wanted, self.graphs, named = wanted, graphs, _named(equipment, wanted)
        self.variables: list[Variable] = []
        self._changes: list[Pairs] = []
        self._modes: list[list[int]] = []
        for module, graph in zip(modules, graphs, strict=True):
            self._add_variable(module, graph, named)
        self.variables += [Variable((name,), ((1,), (0,))) for name in events]
        self._changes += [FAILS | RETURNS] * len(events)
        self.summands = list(self._summands(equipment.up, rough))
        self.rows: list[dict[Hashable, Reward]] = [{} for _ in modules]
        self._factors = [each.factors for each in self.summands]
        for factor in (x for factors in self._factors for x in factors):
            self._require(factor)
        for tally in (row for row in wanted if isinstance(row, Tally)):
            for rows, module, graph in zip(self.rows, modules, graphs, strict=True):
                if arcs := graph.tallied(tally, module):
                    rows[tally] = Reward(arcs=arcs)

    @property
    def is_linear(self) -> bool:
        """Whether no product joins two modules, and there are no basic events."""
        joined = ({x.module for x in each if not isinstance(x, Constant)} for each in self._factors)
        return len(self.variables) == len(self.rows) and all(len(each) < 2 for each in joined)

    def needs_returns(self) -> set[int]:
        """The basic events, by their own numbers, whose repair can add to a wanted rate."""
        changes = (x for each in self._factors for x in each if isinstance(x, Changes))
        return {x.module - len(self.rows) for x in changes if x.pairs == RETURNS}

    def without_cancellation(self, found: Estimate, tolerance: float) -> Collection[int]:
        """The modules that may stay `rough`, if these are the rows that were found."""
        holds = (found.error <= tolerance * np.abs(found.value)).all()
        return range(len(self.variables) if holds else 0)

    def combine(
        self,
        found: Sequence[Estimate],
        shape: tuple[int, ...],
        events: Array | None = None,
        unit: float = 1.0,
    ) -> Estimate:
        """The wanted rows, from each module's. A constant counts as so many times `unit`.

        `events` is shaped (event, row, point), with the EVENT_ROWS.
        """
        result = np.zeros((2, len(self.wanted), int(np.prod(shape))))
        for summand, factors in zip(self.summands, self._factors, strict=True):
            given = self._gathered(factors, found, shape, events)
            outputs = self._bounded(summand, summand.expansion.values, given)
            if summand.diagram.root in summand.diagram.leaves:
                outputs[0, outputs[0] != 0] *= unit
            np.add.at(result.swapaxes(0, 1), summand.rows, outputs.swapaxes(0, 1))
        for index, row in enumerate(self.wanted):
            for rows, own in zip(self.rows, found, strict=True) if isinstance(row, Tally) else ():
                if row in rows:
                    result[:, index] += [_spread(x[list(rows).index(row)], shape) for x in own]
        return estimate(result, shape)

    def _add_variable(
        self, module: Module, graph: ReachabilityGraph, named: Collection[str]
    ) -> None:
        places = [place for place, name in enumerate(module.names) if name in named]
        numbers: dict[tuple[int, ...], int] = {}
        self._modes.append(
            modes := [numbers.setdefault(x, len(numbers)) for x in graph.modes(places)]
        )
        self._changes.append(frozenset((modes[x.source], modes[x.target]) for x in graph.arcs))
        self.variables.append(Variable(tuple(module.names[k] for k in places), tuple(numbers)))

    def _summands(self, up: Term, rough: Collection[int]) -> Iterator[Summand]:
        asked: dict[Term, list[tuple[Output, int]]] = defaultdict(list)
        for index, row in enumerate(self.wanted):
            for term, output in _outputs(up, row):
                asked[term].append((output, index))
        homes = {name: k for k, each in enumerate(self.variables) for name in each.names}
        for term, pairs in asked.items():
            outputs, rows = zip(*pairs, strict=True)
            modules = sorted({homes[name] for name in names_in(term) if name in homes})
            diagram = diagram_of(term, tuple(self.variables[k] for k in modules))
            changes = tuple(self._changes[k] for k in modules if "falls" in outputs)
            own = frozenset(place for place, k in enumerate(modules) if k in rough and changes)
            yield Summand(
                diagram, expansion_of(diagram, outputs, changes, own), modules, list(rows)
            )

    def _require(self, factor: InModes | Changes | Constant) -> None:
        """Have a factor read off its module."""
        if not isinstance(factor, Constant) and (k := factor.module) < len(self.rows):
            self.rows[k][factor] = _row(factor, self.graphs[k], self._modes[k])

    def _gathered(
        self,
        factors: Sequence[Any],
        found: Sequence[Estimate],
        shape: tuple[int, ...],
        events: Array | None,
    ) -> Array:
        """The values of some factors, and their errors, shaped (2, factor, point)."""
        given = np.zeros((2, len(factors), int(np.prod(shape))))
        for place, factor in enumerate(factors):
            if isinstance(factor, Constant):
                given[0, place] = float(factor.value)  # type: ignore[arg-type]
            elif (k := factor.module) < len(found):
                row = list(self.rows[k]).index(factor)
                given[:, place] = [_spread(each[row], shape) for each in found[k]]
            elif events is not None:
                given[0, place] = events[k - len(found), EVENT_ROWS.index(factor[1])]
        return given

    @staticmethod
    def _bounded(summand: Summand, polynomial: Callable[[Array], Array], given: Array) -> Array:
        """The values of polynomials with no negative coefficient, and bounds on their errors.

        Such a polynomial moves most when each factor's size grows by its error. Rounding adds a
        few units in the last place for each variable on a path.
        """
        value, error = given
        found = polynomial(value)
        size = polynomial(np.abs(value)) if (value < 0).any() else found
        moved = polynomial(np.abs(value) + error) - size if error.any() else 0.0
        return np.array([found, moved + np.finfo(float).eps * len(summand.modules) * size])


def estimate(rows: Array, shape: tuple[int, ...]) -> Estimate:
    """From values and errors that are shaped (2, row, point)."""
    value, error = rows.reshape(2, rows.shape[1], *shape)
    return Estimate(value, np.where(np.isnan(error), np.inf, error))


def _spread(row: Array, shape: tuple[int, ...]) -> Array:
    return np.broadcast_to(row, shape).ravel()


def _outputs(up: Term, row: Wanted) -> list[tuple[Term, Output]]:
    if row is None:
        return [(up, "falls")]
    if isinstance(row, Tally):
        return []
    if isinstance(row, RateInto):
        return [(("not", row.term), "falls")]
    if row.term == ("not", up):
        return [(up, "complement")]
    # The mean of a sum needs no diagram of all the values that the sum can take.
    terms = row.term[1:] if isinstance(row.term, tuple) and row.term[0] == "+" else [row.term]
    return [(term, "mean") for term in terms]


def _named(equipment: Equipment, wanted: Sequence[Wanted]) -> set[str]:
    terms = [equipment.up if x is None else x.term for x in wanted if not isinstance(x, Tally)]
    return {name for term in terms for name in names_in(term)}


def _origin(name: str) -> str:
    """The component of which a unit such as pumps[2] is one."""
    return name.partition("[")[0]


def _row(factor: InModes | Changes, graph: ReachabilityGraph, modes: Sequence[int]) -> Reward:
    if isinstance(factor, InModes):
        return Reward(frozenset(state for state, mode in enumerate(modes) if mode in factor.modes))
    arcs = enumerate(graph.arcs)
    return Reward(
        arcs=tuple((k, 1) for k, x in arcs if (modes[x.source], modes[x.target]) in factor.pairs)
    )
