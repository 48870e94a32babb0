"""From a component model as it was written to a Description, or to one error with every fault."""

import graphlib
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import islice
from typing import Any

from gaver.components.binding import impossible_survivals
from gaver.components.records import (
    ALL_WORKING,
    Component,
    Equipment,
    Mean,
    Measure,
    NamedCondition,
    RateInto,
    Tally,
)
from gaver.components.terms import Term, cofactor, names_in, truth
from gaver.core.accuracy_warnings import warn_caller
from gaver.errors import ModelWarning
from gaver.laws import Law
from gaver.model.components.entries import Entries
from gaver.model.components.idle_keys import idle_keys, without_idle_keys
from gaver.model.components.scope import Scope
from gaver.model.components.term_reader import Terms
from gaver.model.tables.measures import Measures, Reader
from gaver.model.tables.parameters import read_parameters
from gaver.model.tables.validation import heading, section
from gaver.model.text import names, syntax
from gaver.model.text.algebra import Algebra
from gaver.model.text.faults import Fault, Faults, advise, show
from gaver.symbolic.description import Description, RateOf

MOST_COMPONENTS = 20_000

_MOST_WARNINGS = 20
_KEYS = ("up", "unit", "components", "crews", "stocks", "conditions")
_OF_TABLES = ("transitions", "initial", "down", "states")


def describe(given: Mapping[str, Any], source: str) -> Description:
    """Validate a model's keys. `source` names the model in the error."""
    faults = Faults(source)
    name, summary = heading(given, (*_KEYS, *(key for key in _OF_TABLES if key in given)), faults)
    for key in _OF_TABLES:
        if key in given:
            faults.add(f"It has both components and {key!r}, which is for a table. Keep one kind.")
    scope = Scope(given, faults)
    if not 0 < len(scope.components) <= MOST_COMPONENTS:
        faults.add(
            f"It has {len(scope.components):,} components. List 1 to {MOST_COMPONENTS:,}, each "
            "under a heading such as [components.pumps], and give identical units one entry with "
            "a 'count'."
        )
        faults.settle()
    terms = Terms(scope)
    equipment = _equipment(given, terms, faults)
    _check_demands(equipment.up, equipment.components, faults)
    rewards: dict[str, Measure] = {}
    measures = Measures(_readers(terms, rewards), Algebra(), faults)
    measures.read(section(given, "measures", faults))
    for measure, named in measures.uses.items():
        for each in sorted({*named} - {*measures.uses}):
            if each in scope.varying or each in scope.crews:
                faults.add(
                    f"measure {measure!r} uses {each!r}, which varies. Put it under 'mean_of'."
                )
    parameters = read_parameters(
        {**scope.defaults, **terms.laws},
        terms.kinds,
        measures.uses,
        terms.unread_mention,
        faults,
        equipment.unit,
    )
    laws = {each.name: each.default for each in parameters if isinstance(each.default, Law)}
    for fault in impossible_survivals(equipment.components, laws):
        faults.add(fault)
    faults.settle()
    equipment = equipment._replace(measures=rewards)
    for sentence in islice(idle_keys(equipment), _MOST_WARNINGS):
        warn_caller(ModelWarning(f"{source}: {sentence}"))
    return Description(
        name=name,
        parameters=parameters,
        initial=ALL_WORKING,
        measures=measures.records,
        title=name,
        summary=summary,
        equipment=equipment._replace(
            components=tuple(map(without_idle_keys, equipment.components))
        ),
    )


def _equipment(given: Mapping[str, Any], terms: Terms, faults: Faults) -> Equipment:
    """All but the measures."""
    scope, entries = terms.scope, Entries(terms, faults)
    tables = [*scope.components.values(), *scope.crews.values(), *scope.stocks.values()]
    terms.up = _up(given, [*tables, scope.defaults], terms, faults)
    conditions = _conditions(terms, entries, faults)
    unit = given.get("unit") and faults.read(f"unit {show(given['unit'])}", _unit, given["unit"])
    return Equipment(
        up=terms.up,
        components=tuple(entries.component(*each) for each in scope.components.items()),
        crews=tuple(entries.crew(*each) for each in scope.crews.items()),
        measures={},
        stocks=tuple(entries.stock(*each) for each in scope.stocks.items()),
        conditions=conditions,
        unit=unit or "",
    )


def _unit(given: object) -> str:
    if not isinstance(given, str):
        raise Fault('is no unit of time. Write it like unit = "hours".')
    return names.label(given)


def _conditions(terms: Terms, entries: Entries, faults: Faults) -> tuple[NamedCondition, ...]:
    """The named conditions, each after those that it names."""
    found = {}
    for name, entry in terms.scope.conditions.items():
        place, when = f"condition {name!r}", partial(terms.term, use="condition")
        if isinstance(entry, Mapping):
            readers: dict[str, Any] = {
                "when": when,
                "grace": partial(terms.time, owner=name, key="grace"),
            }
            readers["description"] = names.prose
            fields = entries.fields(place, entry, readers)
            if entry.get("when") is None:
                faults.add(f"{place} lacks 'when'. Give the condition that the grace prolongs.")
        else:
            fields = {"when": faults.read(f"{place} = {show(entry)}", when, entry) or 0}
        found[name] = NamedCondition(name, fields.pop("when", 1), **fields)
    uses = {name: [x for x in names_in(each.term) if x in found] for name, each in found.items()}
    try:
        ordered = [found[name] for name in graphlib.TopologicalSorter(uses).static_order()]
    except graphlib.CycleError as error:
        circle = " -> ".join(error.args[1][:10])
        faults.add(f"Conditions are defined by each other: {circle}. Break the circle.")
        return ()
    for name, term, grace, _ in ordered:
        constant = (x in terms.constants or x in terms.scope.parameters for x in names_in(term))
        if grace is None and all(constant):
            terms.constants[name] = cofactor(term, terms.constants)
    return tuple(ordered)


def _up(given: Mapping[str, Any], tables: list[Any], terms: Terms, faults: Faults) -> Term:
    if "up" in given:
        up = faults.read(f"up {show(given['up'])}", terms.term, given["up"], "condition")
        return 1 if up is None else truth(up)
    if any(isinstance(table, Mapping) and "up" in table for table in tables):
        faults.add("'up' stands under a heading. Move it to the top of the file.")
    else:
        faults.add("It lacks 'up'. Say when the system is up, as in up = \"pumps >= 2 and valve\".")
    return 1


def _check_demands(up: Term, components: tuple[Component, ...], faults: Faults) -> None:
    counts = {each.name: each.count for each in components if isinstance(each.count, int)}
    for sign, name, least in _demands(up) if not faults else ():
        if name in counts and isinstance(least, int) and least + (sign == ">") > counts[name]:
            faults.add(
                f"up asks for {name} {sign} {least}, and the count of {name} is {counts[name]}. "
                "Raise the count."
            )


def _demands(term: Term) -> Iterator[tuple[Any, ...]]:
    """The comparisons that must hold for a condition to."""
    if isinstance(term, tuple) and term[0] in (">", ">="):
        yield term
    elif isinstance(term, tuple) and term[0] == "and":
        for operand in term[1:]:
            yield from _demands(operand)


def _readers(terms: Terms, rewards: dict[str, Measure]) -> dict[str, Reader]:
    """Each notes its measure in `rewards`, and gives a record that points there."""

    def time_in(name: str, given: object) -> RateOf:
        if len(listed := names.listed(given)) != 1:
            raise Fault('needs one condition. Write it like time_in = "pumps == 2".')
        rewards[name] = Mean(truth(terms.term(listed[0], "share")))
        return RateOf(name)

    def mean_of(name: str, given: object) -> RateOf:
        rewards[name] = Mean(terms.term(given, "mean"))
        return RateOf(name)

    def rate_of(name: str, given: object) -> RateOf:
        tallies = _tallies(terms.scope)
        if (event := syntax.normal(names.label(given)).replace("`", "")) not in tallies:
            raise Fault(f"counts the unknown event {event!r}. {advise(event, tallies)}")
        rewards[name] = tallies[event]
        return RateOf(name)

    def rate_into(name: str, given: object) -> RateOf:
        rewards[name] = RateInto(truth(terms.term(given, "share")))
        return RateOf(name)

    return {"time_in": time_in, "mean_of": mean_of, "rate_of": rate_of, "rate_into": rate_into}


def _tallies(scope: Scope) -> dict[str, Tally]:
    """The events that a measure may count, by their names."""
    tallies = {f"{stock}.ordered": Tally(stock, "ordered") for stock in scope.stocks}
    for name, modes in scope.modes.items():
        for event in ("failed", "repaired", "maintained"):
            tallies[f"{name}.{event}"] = Tally(name, event)
        tallies.update({f"{name}.{mode}.failed": Tally(name, "failed", mode) for mode in modes})
    return tallies
