"""A component model at given values of its parameters."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

from gaver.components.keys import TERMS, Field, rewritten
from gaver.components.records import MOST_UNITS, Component, Crew, Equipment, Role, Stock
from gaver.components.terms import Number, Term, cofactor
from gaver.errors import ArgumentError

_Record = TypeVar("_Record")
_Named = TypeVar("_Named", Component, Crew, Stock)


def bound(equipment: Equipment, values: Mapping[str, Term]) -> Equipment:
    """The equipment with these values, which include all that its counts and tests name.

    A condition without a grace is written out wherever it is named.
    """
    values = dict(values)
    for each in equipment.conditions:
        if each.grace is None:
            values[each.name] = cofactor(each.term, values)
    graced = tuple(each for each in equipment.conditions if each.grace is not None)
    rest = equipment._replace(components=(), crews=(), stocks=(), conditions=graced)
    return substituted(rest, values)._replace(
        components=tuple(_component(each, values) for each in equipment.components),
        crews=tuple(_counted(each, values) for each in equipment.crews),
        stocks=tuple(_counted(each, values) for each in equipment.stocks),
    )


def substituted(records: _Record, values: Mapping[str, Term]) -> _Record:
    """The records, with some names replaced in all their terms."""
    return rewritten(records, lambda x: cofactor(x.value, values) if x.role in TERMS else x.value)


def known(term: Term | None) -> Number:
    """A term that `bound` has made a number."""
    assert term is not None and not isinstance(term, str | tuple)
    return term


def _component(component: Component, values: Mapping[str, Term]) -> Component:
    each = _counted(component, values)
    for test in each.tests:
        interval, coverage = known(test.interval), known(test.coverage)
        if not (0 < interval < math.inf and 0 <= coverage <= 1):
            raise ArgumentError(
                f"A test of {each.name} has interval {float(interval):g} and coverage "
                f"{float(coverage):g}. "
                "Choose values that keep the interval positive, and the coverage from 0 to 1."
            )
    return each._replace(active=each.count if each.active is None else each.active)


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
