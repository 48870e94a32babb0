"""The entries under [components] and [crews]."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, get_args

from gaver.components.records import MOST_UNITS, RATES, Component, Crew, Inspection, Order
from gaver.components.terms import Term
from gaver.model.components.term_reader import Terms
from gaver.model.text import names
from gaver.model.text.faults import Fault, Faults, advise, show

MOST_TESTS = 10

_Readers = Mapping[str, Callable[[Any], Any]]


def read_component(
    name: str, given: object, crews: Collection[str], terms: Terms, faults: Faults
) -> Component:
    """What could be read of a component, with its faults noted."""
    place = f"component {name!r}"
    readers: _Readers = {
        "count": partial(_count, terms, 1),
        "active": partial(_count, terms, 0),
        "runs_when": partial(terms.term, use="condition"),
        **dict.fromkeys(RATES, partial(terms.term, use="rate")),
        "lifetime": partial(terms.law, owner=name, key="lifetime"),
        "start_failure_probability": partial(terms.term, use="probability"),
        "tests": partial(_tests, place, terms, faults),
        "repair": partial(terms.law, owner=name, key="repair"),
        "crew": partial(_crew_among, crews),
    }
    component = Component(name, **_fields(place, given, readers, terms, faults))
    if isinstance(given, Mapping):
        if "lifetime" in given and "failure_rate" in given:
            faults.add(f"{place} has both 'lifetime' and 'failure_rate'. Keep one of them.")
        if "crew" in given and "repair" not in given and all(key in readers for key in given):
            faults.add(f"{place} has a crew but no 'repair'. Give the law of its repair.")
    count, active = component.count, component.active
    if isinstance(count, int) and isinstance(active, int) and active > count:
        faults.add(f"{place} wants {active} active, and its count is {count}. Raise the count.")
    return component


def read_crew(name: str, given: object, terms: Terms, faults: Faults) -> Crew:
    """What could be read of a crew, with its faults noted."""
    readers: _Readers = {"size": partial(_count, terms, 1), "order": _order}
    return Crew(name, **_fields(f"crew {name!r}", given, readers, terms, faults))


def _fields(
    place: str, given: object, readers: _Readers, terms: Terms, faults: Faults
) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        faults.add(f"{place} is {show(given)}. Give a table, like {{ {next(iter(readers))} = 2 }}.")
        terms.skip(given)
        return {}
    faults.known_keys(place, given, readers)
    fields = {}
    for key, value in given.items():
        if key not in readers:
            terms.skip(value)
        elif value is not None:
            fields[key] = faults.read(f"{place}: {key} {show(value)}", readers[key], value)
    return {key: value for key, value in fields.items() if value is not None}


def _count(terms: Terms, least: int, given: object) -> Term:
    count = terms.term(given, "count")
    if isinstance(count, int) and not least <= count <= MOST_UNITS:
        raise Fault(f"is out of range. Give a whole number from {least} to {MOST_UNITS:,}.")
    return count


def _tests(place: str, terms: Terms, faults: Faults, given: object) -> tuple[Inspection, ...]:
    if len(listed := names.listed(given)) > MOST_TESTS:
        raise Fault(f"lists more than {MOST_TESTS} tests. Keep fewer.")
    readers: _Readers = {
        "interval": partial(terms.term, use="interval"),
        "coverage": partial(terms.term, use="coverage"),
        "staggered": _flag,
    }
    tests = []
    for number, test in enumerate(listed, 1):
        fields = _fields(where := f"{place}, test {number}", test, readers, terms, faults)
        if "interval" in fields:
            tests.append(Inspection(**fields))
        elif isinstance(test, Mapping) and test.get("interval") is None:
            faults.add(f"{where} lacks 'interval'. Give the time between two tests.")
    return tuple(tests)


def _flag(given: object) -> bool:
    if not isinstance(given, bool):
        raise Fault("is neither true nor false. Write one of them, without quotes.")
    return given


def _crew_among(crews: Collection[str], given: object) -> str:
    if (name := names.label(given)) not in crews:
        advice = advise(name, crews) if crews else f"Add a table [crews.{name}]."
        raise Fault(f"is not among the crews. {advice}")
    return name


def _order(given: object) -> object:
    if not isinstance(given, str) or given not in get_args(Order):
        raise Fault(f"is no order of work. {advise(given, get_args(Order))}")
    return given
