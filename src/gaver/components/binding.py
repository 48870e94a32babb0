"""A component model at given values of its parameters."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, TypeVar

from gaver.components.keys import TERMS, Field, fields, rewritten
from gaver.components.records import (
    MOST_UNITS,
    Component,
    Crew,
    Equipment,
    Mode,
    NamedCondition,
    Role,
    Stock,
)
from gaver.components.terms import Number, Term, cofactor, shared
from gaver.errors import ArgumentError
from gaver.laws import Law

_Record = TypeVar("_Record")
_Named = TypeVar("_Named", Component, Crew, Stock)

_RANGES: dict[str, tuple[Callable[[Number], bool], str]] = {
    **dict.fromkeys(("interval", "age"), (lambda x: 0 < x < math.inf, "positive")),
    **dict.fromkeys(
        ("first", "duration", "delay", "lead_time", "grace", "mttr"),
        (lambda x: 0 <= x < math.inf, "finite, and zero or more"),
    ),
    **dict.fromkeys(
        ("coverage", "restoration", "initial_failure_probability"),
        (lambda x: 0 <= x <= 1, "from 0 to 1"),
    ),
}


def bound(equipment: Equipment, values: Mapping[str, Term]) -> Equipment:
    """The equipment with these values, which include all that its counts and tests name.

    A condition without a grace is put, as one shared term, wherever it is named.
    """
    values = dict(values)
    for each in equipment.conditions:
        if each.grace is None:
            values[each.name] = shared(cofactor(each.term, values))
    graced = tuple(each for each in equipment.conditions if each.grace is not None)
    rest = equipment._replace(components=(), crews=(), stocks=(), conditions=graced)
    found = substituted(rest, values)._replace(
        components=tuple(_component(each, values) for each in equipment.components),
        crews=tuple(_counted(each, values) for each in equipment.crews),
        stocks=tuple(_counted(each, values) for each in equipment.stocks),
    )
    for stock in found.stocks:
        _check_ranges(stock, stock.name)
    for condition in found.conditions:
        _check_ranges(condition, condition.name)
    return found


def substituted(records: _Record, values: Mapping[str, Term]) -> _Record:
    """The records, with some names replaced in all their terms."""
    return rewritten(records, lambda x: cofactor(x.value, values) if x.role in TERMS else x.value)


def known(term: Term | None) -> Number:
    """A term that `bound` has made a number."""
    assert term is not None and not isinstance(term, str | tuple)
    return term


def impossible_survivals(components: Iterable[Component], laws: Mapping[str, Law]) -> Iterator[str]:
    """A sentence for each life that may be asked to go on from an age at which it is over."""
    for component in components:
        modes: list[tuple[str, Component | Mode, str | None]] = [(component.name, component, None)]
        modes += [(f"{component.name}.{x.name}", x, x.name) for x in component.modes]
        for name, mode, listed in modes:
            if (life := laws.get(mode.lifetime or "")) is None or life.batch_shape:
                continue
            planned = [x for x in component.maintenance if x.modes is None or listed in x.modes]
            kept = [mode.restoration, *(x.restoration for x in planned if x.restoration != 0)]
            if not any(isinstance(x, int | float | Fraction) and x < 1 for x in kept):
                continue
            ends = life.breakpoints()[-1:]
            is_bounded = ends.size and not life.survival(ends[0]) > 0
            if life.constant() is not None or (is_bounded and mode.restoration == 0):
                yield (
                    f"The lifetime of {name} has an end that no unit outlives, and a restoration "
                    "below 1 asks it to go on. Remove the restoration, or give a Weibull law."
                )


def _component(component: Component, values: Mapping[str, Term]) -> Component:
    each = _counted(component, values)
    _check_ranges(each, each.name)
    for mode in each.modes:
        _check_ranges(mode, f"{each.name}.{mode.name}")
    for work in each.maintenance:
        if work.age is not None and work.restoration == 0:
            raise ArgumentError(
                f"Maintenance of {each.name} at an age has restoration 0, and would leave the age "
                "as it is. Choose values that keep the restoration above 0."
            )
    return each._replace(active=each.count if each.active is None else each.active)


def _check_ranges(record: Component | Mode | Stock | NamedCondition, name: str) -> None:
    """Refuse the times and fractions that the values have put out of range."""
    for key, role, value in fields(record):
        owner, _, key = key.partition(".")
        if role not in TERMS or isinstance(value, str | tuple) or key not in _RANGES:
            continue
        holds, advice = _RANGES[key]
        if not holds(value) and (owner == "Mode") == isinstance(record, Mode):
            whose = {"Inspection": "A test of ", "Maintenance": "Maintenance of "}.get(owner, "")
            raise ArgumentError(
                f"{whose}{name} has {key} {float(value):g}. Choose values that keep it {advice}."
            )


def _counted(record: _Named, values: Mapping[str, Term]) -> _Named:
    def whole(field: Field) -> Any:
        if field.role is not Role.COUNT:
            return field.value
        number, key = known(field.value), field.key.partition(".")[2]
        if not 0 <= number <= MOST_UNITS or number % 1:
            raise ArgumentError(
                f"The {key}{' of' * (key != 'active')} {record.name} comes to {float(number):g}. "
                f"Choose values that make it a whole number from 0 to {MOST_UNITS:,}."
            )
        return int(number)

    return rewritten(substituted(record, values), whole)
