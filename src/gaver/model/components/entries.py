"""The entries under [components], [crews] and [stocks]."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from typing import Any, get_args

from gaver.components.records import (
    MOST_UNITS,
    RATES,
    Component,
    Crew,
    Inspection,
    Maintenance,
    Mode,
    Order,
    Stock,
)
from gaver.components.terms import Term, cofactor
from gaver.model.components.term_reader import Terms
from gaver.model.text import names, syntax
from gaver.model.text.faults import Fault, Faults, advise, show

MOST_LISTED = 10
"""Of one component's tests, and of its planned maintenance."""

_Readers = Mapping[str, Callable[[Any], Any]]


class Entries:
    """Each method gives what could be read of one entry, and notes its faults."""

    def __init__(self, terms: Terms, faults: Faults) -> None:
        self._terms, self._faults = terms, faults

    def component(self, name: str, given: object) -> Component:
        """A component, whose own keys make its first failure mode."""
        place, term = f"component {name!r}", self._terms.term
        readers: _Readers = {
            "count": partial(self._count, 1),
            "active": partial(self._count, 0),
            "runs_when": partial(term, use="condition"),
            **self._mode_readers(name),
            **dict.fromkeys(RATES, partial(term, use="rate")),
            "start_failure_probability": partial(term, use="probability"),
            "initial_failure_probability": partial(term, use="fraction"),
            "tests": lambda tests: tuple(self._tests(place, tests)),
            "modes": lambda modes: tuple(self._modes(name, modes)),
            "maintenance": lambda works: tuple(self._maintenance(name, works)),
            "description": names.prose,
        }
        component = Component(name, **self._mode_fields(place, given, readers))
        count, active = component.count, component.active
        if isinstance(count, int) and isinstance(active, int) and active > count:
            self._faults.add(
                f"{place} wants {active} active, and its count is {count}. Raise the count."
            )
        return component

    def crew(self, name: str, given: object) -> Crew:
        """A crew."""
        readers: _Readers = {"size": partial(self._count, 1), "order": _order}
        return Crew(name, **self.fields(f"crew {name!r}", given, readers))

    def stock(self, name: str, given: object) -> Stock:
        """A stock."""
        readers: _Readers = {
            "level": partial(self._count, 0),
            "lead_time": partial(self._terms.time, owner=name, key="lead_time"),
        }
        if _lacks(given, "level"):
            self._faults.add(f"stock {name!r} lacks 'level'. Give the parts on its shelf at first.")
        return Stock(name, **{"level": 0, **self.fields(f"stock {name!r}", given, readers)})

    def fields(self, place: str, given: object, readers: _Readers) -> dict[str, Any]:
        """The sound values in a table, by their keys."""
        if not isinstance(given, Mapping):
            example = f"{{ {next(iter(readers))} = 2 }}"
            self._faults.add(f"{place} is {show(given)}. Give a table, like {example}.")
            self._terms.skip(given)
            return {}
        self._faults.known_keys(place, given, readers)
        fields = {}
        for key, value in given.items():
            if key not in readers:
                self._terms.skip(value)
            elif value is not None:
                where = f"{place}: {key} {show(value)}"
                fields[key] = self._faults.read(where, readers[key], value)
        return {key: value for key, value in fields.items() if value is not None}

    def _mode_readers(self, owner: str) -> _Readers:
        terms = self._terms
        return {
            "failure_rate": partial(terms.term, use="rate"),
            "mttf": partial(terms.term, use="interval"),
            "lifetime": partial(terms.law, owner=owner, key="lifetime"),
            "repair": lambda given: 0 if _is_zero(given) else terms.law(given, owner, "repair"),
            "mttr": partial(terms.term, use="time"),
            "crew": partial(_among, "crews", terms.scope.crews),
            "restoration": partial(terms.term, use="fraction"),
            "delay": partial(terms.time, owner=owner, key="delay"),
            "spare": partial(_among, "stocks", terms.scope.stocks),
        }

    def _mode_fields(self, place: str, given: Any, readers: _Readers) -> dict[str, Any]:
        """The fields of a component or a mode, with the short forms written out."""
        fields = self.fields(place, given, readers)
        for short, long in (("mttf", "failure_rate"), ("mttr", "repair")):
            if short in fields and long in fields:
                self._faults.add(f"{place} has both {short!r} and {long!r}. Keep one of them.")
        if "mttf" in fields:
            fields["failure_rate"] = cofactor(("^", fields.pop("mttf"), -1), {})
        if fields.get("repair") == 0:
            fields["mttr"] = fields.pop("repair")
        if "crew" in fields and _lacks(given, "repair", "mttr") and given.keys() <= readers.keys():
            self._faults.add(f"{place} has a crew but no 'repair'. Give the law of its repair.")
        return fields

    def _modes(self, component: str, given: object) -> Iterator[Mode]:
        if not isinstance(given, Mapping):
            raise Fault("is no table. Write each mode like modes.seal = { failure_rate = 1e-4 }.")
        for name, entry in self._terms.scope.modes[component].items():
            place = f"component {component!r}, mode {name!r}"
            readers = self._mode_readers(f"{component}.{name}")
            yield Mode(name, **self._mode_fields(place, entry, readers))

    def _tests(self, place: str, given: object) -> Iterator[Inspection]:
        readers: _Readers = {
            **self._calendar_readers(),
            "coverage": partial(self._terms.term, use="fraction"),
            "duration": partial(self._terms.term, use="time"),
        }
        for number, test in enumerate(_listed(given, "tests"), 1):
            fields = self._calendar_fields(where := f"{place}, test {number}", test, readers)
            if "interval" in fields:
                yield Inspection(**fields)
            elif _lacks(test, "interval"):
                self._faults.add(f"{where} lacks 'interval'. Give the time between two tests.")

    def _maintenance(self, component: str, given: object) -> Iterator[Maintenance]:
        terms = self._terms
        readers: _Readers = {
            **self._calendar_readers(),
            "age": partial(terms.term, use="interval"),
            "duration": partial(terms.time, owner=component, key="maintenance"),
            "restoration": partial(terms.term, use="fraction"),
            "modes": partial(_some_modes, terms.scope.modes[component]),
            "spare": partial(_among, "stocks", terms.scope.stocks),
            "only_when": partial(terms.term, use="condition"),
        }
        for number, entry in enumerate(_listed(given, "kinds of work"), 1):
            place = f"component {component!r}, maintenance {number}"
            work = Maintenance(**self._calendar_fields(place, entry, readers))
            if _lacks(entry, "interval", "age"):
                self._faults.add(f"{place} lacks 'interval' or 'age'. Say when it falls due.")
            for key in ("interval", "first", "staggered", "modes", "only_when"):
                if work.age is not None and getattr(work, key) is not work._field_defaults[key]:
                    self._faults.add(f"{place} has both 'age' and {key!r}. Keep one of them.")
            if work.age is not None and work.restoration == 0:
                self._faults.add(f"{place} would leave the age as it is. Raise the restoration.")
            yield work

    def _calendar_readers(self) -> _Readers:
        return {
            "interval": partial(self._terms.term, use="interval"),
            "first": partial(self._terms.term, use="time"),
            "staggered": _flag,
        }

    def _calendar_fields(self, place: str, given: object, readers: _Readers) -> dict[str, Any]:
        fields = self.fields(place, given, readers)
        if "first" in fields and fields.get("staggered"):
            self._faults.add(f"{place} has both 'first' and 'staggered'. Keep one of them.")
        return fields

    def _count(self, least: int, given: object) -> Term:
        count = self._terms.term(given, "count")
        if isinstance(count, int) and not least <= count <= MOST_UNITS:
            raise Fault(f"is out of range. Give a whole number from {least} to {MOST_UNITS:,}.")
        return count


def _lacks(given: object, *keys: str) -> bool:
    return isinstance(given, Mapping) and all(given.get(key) is None for key in keys)


def _is_zero(given: object) -> bool:
    try:
        return (syntax.parse(given) if isinstance(given, str) else syntax.exact(given)) == 0
    except Fault:
        return False


def _listed(given: object, what: str) -> list[object]:
    if len(listed := names.listed(given)) > MOST_LISTED:
        raise Fault(f"lists more than {MOST_LISTED} {what}. Keep fewer.")
    return listed


def _flag(given: object) -> bool:
    if not isinstance(given, bool):
        raise Fault("is neither true nor false. Write one of them, without quotes.")
    return given


def _among(section: str, choices: Collection[str], given: object) -> str:
    name = names.label(given)
    if name not in choices and (name := syntax.normal(name).strip("`")) not in choices:
        heading = name if name.isascii() and name.isidentifier() else f'"{name}"'
        advice = advise(name, choices) if choices else f"Add a table [{section}.{heading}]."
        raise Fault(f"is not among the {section}. {advice}")
    return name


def _some_modes(modes: Collection[str], given: object) -> tuple[str, ...]:
    listed = tuple(dict.fromkeys(syntax.normal(names.label(x)) for x in names.listed(given)))
    for name in listed:
        if name not in modes:
            raise Fault(f"lists {name!r}, which is no mode of it. {advise(name, modes)}")
    return listed


def _order(given: object) -> object:
    if not isinstance(given, str) or given not in get_args(Order):
        raise Fault(f"is no order of work. {advise(given, get_args(Order))}")
    return given
