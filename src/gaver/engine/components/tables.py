"""The symbolic state tables of a component model's modules, and of the whole."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef

from gaver.components.binding import bound
from gaver.components.bound_model import require_tables
from gaver.components.keys import common_test_interval, fixed_parameters
from gaver.components.modules import Module, loosened, split, whole
from gaver.components.reachability import ReachabilityGraph, explore, marked, too_many
from gaver.components.records import ALL_WORKING, Equipment, Mean, RateInto, Tally
from gaver.components.terms import Term, cofactor, exactly
from gaver.core.arrays import as_numbers
from gaver.core.records import Move, RateOf, TimeIn
from gaver.engine.components.arithmetic import Formulas
from gaver.engine.formulas.origin import Laws, Purpose
from gaver.errors import ArgumentError, TooLargeError, suggestion
from gaver.laws import Law
from gaver.solvers.modular.module_solution import Reward, labelled
from gaver.symbolic.description import Combination, Description, Measure, Parameter
from gaver.symbolic.primitives import Ends, Lasts

MOST_STATES = 1000
"""Of a table whose rates are formulas."""

_UNDECIDED = "before time 0"


class Tables:
    """A component model with the parameters that shape its states `fixed` at their defaults."""

    def __init__(self, description: Description, laws: Laws | None = None) -> None:
        assert description.equipment
        self.description = description
        self._parameters = {each.name: each for each in description.parameters}
        self._formulas = Formulas(description, laws or {})
        self.fixed = {}
        for name in sorted(fixed_parameters(description.equipment)):
            default = self._parameters[name].default
            if default is None and name == common_test_interval(description.equipment):
                continue
            if default is None or isinstance(default, Law):
                raise ArgumentError(
                    f"The states of {description.name} depend on {name}, so formulas need its "
                    f"value. Give it a default, or call derive({name}=...)."
                )
            self.fixed[name] = exactly(default)
        self.equipment = bound(description.equipment, self.fixed)

    @property
    def whole(self) -> Module:
        """All the components, as one module."""
        return whole(self.equipment)

    @cached_property
    def loose(self) -> Equipment:
        """The equipment in the form that splits best, for laws of any kind."""
        return loosened(self.equipment, self._parameters)

    @cached_property
    def modules(self) -> list[Module]:
        """Those of `loose`."""
        return split(self.loose)

    def expression(self, term: Term) -> sp.Expr:
        """A term that names only parameters."""
        return self._formulas.number(term)

    def graph(
        self, module: Module, most: int = MOST_STATES, until_not: Term = 1, long_run: bool = False
    ) -> ReachabilityGraph:
        """All the states of a module, or a TooLargeError."""
        require_tables(self.equipment)
        graph = explore(module, self._formulas, most, until_not, long_run)
        if not long_run:
            graph.require_one_start()
        if len(graph.states) > most:
            raise too_many(module, most)
        return graph

    def table(
        self, graph: ReachabilityGraph, up: Term = 1, events: Sequence[str | None] = ()
    ) -> Description:
        """A module as an ordinary table. Activities that share a law share its letter."""
        verdicts = graph.holds(up)
        states = marked(graph.names, verdicts)
        activities = dict(zip(graph.activities, self._activities(graph), strict=True))

        def renamed(activity: str) -> str:
            name, mark, slot = activity.partition("#")
            return activities[name].name + mark + slot

        moves = [
            move._replace(
                value=sp.S(move.value),
                after=move.after and renamed(move.after),
                restart=tuple(map(renamed, move.restart)),
            )
            for move in graph.moves(states, events)
        ]
        down = tuple(state for state, good in zip(states, verdicts, strict=True) if not good)
        if len(graph.initial) > 1:
            # In the long run, it is no matter how long the choice of the first state takes.
            moves += [Move(_UNDECIDED, states[k], sp.S(x)) for k, x in graph.initial.items()]
            states.append(_UNDECIDED)
        in_rates = set().union(*(move.value.free_symbols for move in moves))
        letters = {each.symbol for each in activities.values()}
        others = [
            each
            for each in self.description.parameters
            if (
                each.symbol in in_rates - letters
                if each.kind == "law"
                else each.name not in self.fixed
            )
        ]
        return replace(
            self.description,
            parameters=(*others, *activities.values()),
            initial=_UNDECIDED if len(graph.initial) > 1 else ALL_WORKING,
            states=tuple(states),
            down=down,
            moves=tuple(moves),
            measures={},
            equipment=None,
        )

    def measured(
        self, graph: ReachabilityGraph, up: Term, sums: Mapping[str, Sequence[tuple[Term, Reward]]]
    ) -> Description:
        """The same, with a measure for each of some `sums` of weights times readouts."""
        terms = [(name, *pair) for name, pairs in sums.items() for pair in pairs]
        labels, events = labelled(graph, [readout for _, _, readout in terms])
        table = self.table(graph, up, labels)
        measures: dict[str, Measure] = {label: RateOf(label) for label in events}
        totals = dict.fromkeys(sums, sp.S.Zero)
        for index, (name, weight, readout) in enumerate(terms):
            value = sp.Add(*(own.get(index, 0) * sp.Symbol(x) for x, own in events.items()))
            if readout.states is not None:
                value = sp.Symbol(f"time {index}")
                measures[value.name] = TimeIn(
                    tuple(table.states[k] for k in sorted(readout.states))
                )
            totals[name] += self.expression(weight) * value
        return replace(table, measures=measures | {k: Combination(x) for k, x in totals.items()})

    def _activities(self, graph: ReachabilityGraph) -> Iterator[Parameter]:
        laws, taken = list(graph.activities.values()), set(self._parameters)
        for activity, law in graph.activities.items():
            if isinstance(law, str) and laws.count(law) == 1:
                yield self._parameters[law]
                continue
            name = re.sub(r"\W+", "_", activity).rstrip("_")
            while name in taken:
                name += "_"
            taken.add(name)
            if isinstance(law, str):
                yield replace(self._parameters[law], name=name)
            else:
                yield Parameter(
                    name, sp.Symbol(name), "law", f"the constant time of {activity}", law
                )


def tabled(description: Description) -> Description:
    """A component model as one state table, at its default counts and without its measures."""
    tables = Tables(description)
    return tables.table(tables.graph(tables.whole), tables.equipment.up)


def solvable(description: Description, purpose: Purpose, laws: Laws) -> Description:
    """The same with its measures, and fit for a purpose for which it may be simpler."""
    tables = Tables(description, laws)
    up, module = tables.equipment.up, tables.whole
    if purpose == "first failure":
        return tables.table(tables.graph(module, until_not=up), up)
    graph, sums = tables.graph(module, long_run=purpose == "long run"), {}
    for name, measure in tables.equipment.measures.items():
        # What the table cannot count has no formula, but the other results still may.
        with suppress(TooLargeError):
            sums[name] = _readouts(graph, measure)
    table = tables.measured(graph, up, sums)
    prices = {k: x for k, x in description.measures.items() if isinstance(x, Combination)}
    if graph.dynamics.stands_in:
        prices = {k: x for k, x in prices.items() if not x.expression.has(sp.Symbol("mttf"))}
    return replace(table, measures={**table.measures, **prices})


def _readouts(
    graph: ReachabilityGraph, measure: Mean | Tally | RateInto
) -> list[tuple[Term, Reward]]:
    """A measure as a sum of weights times readouts."""
    if isinstance(measure, Tally):
        return [(1, Reward(arcs=graph.tallied(measure, graph.module)))]
    if isinstance(measure, RateInto):
        holds = graph.holds(measure.term)
        arcs = (k for k, arc in enumerate(graph.arcs) if holds[arc.target] > holds[arc.source])
        return [(1, Reward(arcs=tuple((k, 1) for k in arcs)))]
    names, by_value = graph.module.names, defaultdict[Term, set[int]](set)
    for state, mode in enumerate(graph.modes(range(len(names)))):
        by_value[cofactor(measure.term, dict(zip(names, mode, strict=True)))].add(state)
    return [(value, Reward(frozenset(states))) for value, states in by_value.items() if value != 0]


def rates_of(description: Description) -> list[Move]:
    """The moves of all the modules, whose values a formula needs to be in range."""
    tables = Tables(description)
    try:
        moves = [
            x
            for each in tables.modules
            for x in tables.table(tables.graph(each, long_run=True)).moves
        ]
    except TooLargeError:
        return []
    # A rate that stands in for a life is in range by itself.
    return [move for move in moves if not move.value.has(AppliedUndef, Ends, Lasts)]


def with_fixed(description: Description, values: Mapping[str, object]) -> Description:
    """A model with other defaults, or with symbols, for parameters that shape its states."""
    fixed = fixed_parameters(description.equipment) if description.equipment else set()
    parameters = {each.name: each for each in description.parameters}
    for name, value in values.items():
        if name not in fixed:
            advice = suggestion(name, sorted(fixed)) if name not in parameters else "Remove it."
            raise ArgumentError(
                f"The states of {description.name} do not depend on {name!r}, and every other "
                f"parameter stays a symbol. {advice}"
            )
        if isinstance(value, sp.Basic) and value.free_symbols:
            if description.equipment and name == common_test_interval(description.equipment):
                parameters[name] = replace(parameters[name], default=None)
            elif value.is_Symbol and value.is_integer and parameters[name].kind == "count":
                parameters[name] = replace(parameters[name], symbol=value, default=None)
            else:
                raise ArgumentError(
                    f"{name} is {value}, and shapes the states. Pass a number. Only a count may be "
                    "an integer Symbol, and only an interval that all tests share any other."
                )
            continue
        if (number := as_numbers(name, value, "real")).ndim:
            raise ArgumentError(f"{name} is an array. Formulas need one value of it.")
        parameters[name] = replace(parameters[name], default=float(number))
    for name in fixed:
        each = parameters[name]
        if each.kind == "count" and each.default is None and not each.symbol.is_integer:
            parameters[name] = replace(each, symbol=sp.Symbol(name, integer=True, positive=True))
    if (*parameters.values(),) == description.parameters:
        return description
    renamed = {each.symbol: parameters[each.name].symbol for each in description.parameters}
    measures = {
        name: x._replace(expression=x.expression.xreplace(renamed))
        if isinstance(x, Combination)
        else x
        for name, x in description.measures.items()
    }
    return replace(description, parameters=tuple(parameters.values()), measures=measures)
