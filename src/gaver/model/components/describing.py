"""From a component model as it was written to a Description, or to one error with every fault."""

from collections.abc import Iterator, Mapping
from typing import Any

from gaver.components.records import ALL_WORKING, Component, Equipment, Mean, Measure, Tally
from gaver.components.terms import Term, truth
from gaver.model.components.entries import read_component, read_crew
from gaver.model.components.term_reader import Terms
from gaver.model.tables.measures import Measures, Reader
from gaver.model.tables.parameters import read_parameters
from gaver.model.tables.validation import heading, section
from gaver.model.text import conditions, names, syntax
from gaver.model.text.algebra import Algebra
from gaver.model.text.faults import Fault, Faults, advise, show
from gaver.symbolic.description import Description, RateOf

MOST_COMPONENTS = 500

_KEYS = ("up", "components", "crews")
_OF_TABLES = ("transitions", "initial", "down", "states")


def describe(given: Mapping[str, Any], source: str) -> Description:
    """Validate a model's keys. `source` names the model in the error."""
    faults = Faults(source)
    name, summary = heading(given, (*_KEYS, *(key for key in _OF_TABLES if key in given)), faults)
    for key in _OF_TABLES:
        if key in given:
            faults.add(f"It has both components and {key!r}, which is for a table. Keep one kind.")
    listed, teams = _named(given, "components", faults), _named(given, "crews", faults)
    if not 0 < len(listed) <= MOST_COMPONENTS:
        faults.add(
            f"It has {len(listed)} components. List 1 to {MOST_COMPONENTS}, each under a heading "
            "such as [components.pumps], and give identical units one entry with a 'count'."
        )
        faults.settle()
    defaults = section(given, "parameters", faults)
    declared = {syntax.normal(str(key)) for key in defaults}
    for twice in sorted((listed.keys() & teams) | (declared & {*listed, *teams})):
        faults.add(f"{twice!r} names two of a component, a crew and a parameter. Rename one.")
    terms = Terms(listed, teams, declared)
    terms.up = up = _up(given, [*listed.values(), *teams.values(), defaults], terms, faults)
    components = tuple(read_component(*each, teams, terms, faults) for each in listed.items())
    crews = tuple(read_crew(*each, terms, faults) for each in teams.items())
    for crew in crews if not faults else ():
        if all(component.crew != crew.name for component in components):
            faults.add(f'crew {crew.name!r} has no work. Give a component crew = "{crew.name}".')
    _check_demands(up, components, faults)
    rewards: dict[str, Measure] = {}
    measures = Measures(_readers(listed, terms, rewards), Algebra(), faults)
    measures.read(section(given, "measures", faults))
    for measure, used in measures.uses.items():
        for each in sorted({*used} & {*listed, *teams} - {*measures.uses}):
            faults.add(f"measure {measure!r} uses {each!r}, which varies. Put it under 'mean_of'.")
    parameters = read_parameters(
        {**defaults, **terms.laws}, terms.kinds, measures.uses, terms.unread_mention, faults
    )
    faults.settle()
    return Description(
        name=name,
        parameters=parameters,
        initial=ALL_WORKING,
        measures=measures.records,
        title=name,
        summary=summary,
        equipment=Equipment(up, components, crews, rewards),
    )


def _named(given: Mapping[str, Any], key: str, faults: Faults) -> dict[str, Any]:
    entries = {}
    for label, entry in section(given, key, faults).items():
        name = syntax.normal(str(label))
        if key == "components" and (not name.isidentifier() or name in (*conditions.WORDS, "up")):
            faults.add(
                f"component {show(label)} cannot stand in an expression. Rename it: start with a "
                "letter, and use letters, digits and underscores."
            )
        elif name in entries:
            faults.add(f"{key} lists {show(label)} twice, in two spellings. Rename one.")
        elif faults.read(f"{key}: {show(label)}", names.label, name):
            entries[name] = entry
    return entries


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


def _readers(
    components: Mapping[str, Any], terms: Terms, rewards: dict[str, Measure]
) -> dict[str, Reader]:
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
        events = [f"{each}.{what}" for each in components for what in ("failed", "repaired")]
        if (event := syntax.normal(names.label(given))) not in events:
            raise Fault(f"counts the unknown event {event!r}. {advise(event, events)}")
        component, _, what = event.partition(".")
        rewards[name] = Tally(component, "failed" if what == "failed" else "repaired")
        return RateOf(name)

    return {"time_in": time_in, "mean_of": mean_of, "rate_of": rate_of}
