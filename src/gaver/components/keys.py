"""What follows from the roles of the records' fields."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeVar, get_type_hints

from gaver.components.records import Equipment, Role
from gaver.components.terms import DECISIONS, Term, names_in
from gaver.errors import TooLargeError

TERMS = frozenset(Role) - {Role.NAME, Role.LABEL, Role.RESOURCE}
"""The roles of the fields that hold terms."""

_Record = TypeVar("_Record")


class Field(NamedTuple):
    """A field that is not at its default. Its `key` is such as "Inspection.duration"."""

    key: str
    role: Role | None
    value: Any


def fields(records: object) -> Iterator[Field]:
    """The fields that are set in a record or a collection of records, at any depth."""
    given: Any = records
    if declared := _declared(given.__class__):
        for (key, role, default), value in zip(declared, given, strict=True):
            if value != default:
                yield Field(key, role, value)
                yield from () if role else fields(value)
    elif isinstance(records, tuple | Mapping):
        for each in records.values() if isinstance(records, Mapping) else records:
            yield from fields(each)


def rewritten(records: _Record, change: Callable[[Field], Any]) -> _Record:
    """The records, with the value that `change` gives for each field that is set and has a role."""
    given: Any = records
    if declared := _declared(given.__class__):
        given = given._make(
            value
            if value == default
            else change(Field(key, role, value))
            if role
            else rewritten(value, change)
            for (key, role, default), value in zip(declared, given, strict=True)
        )
    elif isinstance(records, Mapping):
        given = {name: rewritten(each, change) for name, each in records.items()}
    elif isinstance(records, tuple):
        given = tuple(rewritten(each, change) for each in records)
    changed: _Record = given
    return changed


def require(records: object, understood: Collection[str], route: str) -> None:
    """Refuse records that set a key which a route has not listed as `understood`.

    So a new key is declined by every route until it is taught, and never ignored.
    """
    for key, role, _ in fields(records):
        if key not in understood and role not in (Role.NAME, Role.LABEL):
            owner, _, name = key.partition(".")
            raise TooLargeError(
                f"{route} cannot hold the key {name!r} of {_OWNERS.get(owner, 'the model')}. "
                "Remove the key, or use the model's evaluator or gaver.simulate."
            )


def keys(**by_record: str) -> frozenset[str]:
    """Keys for `require`.

    >>> sorted(keys(Crew="size order"))
    ['Crew.order', 'Crew.size']
    """
    return frozenset(f"{x}.{name}" for x, names in by_record.items() for name in names.split())


def named_by(records: object, whole: bool = False) -> Iterator[str]:
    """The names in the records' terms, and of the resources that they use.

    For "pumps.hidden", the name is "pumps", unless it is wanted `whole`.
    """
    for _, role, value in fields(records):
        if role is Role.RESOURCE:
            yield value
        elif role in TERMS:
            yield from (name if whole else name.partition(".")[0] for name in names_in(value))


def parameters_in(equipment: Equipment) -> set[str]:
    """The parameters on which the system's behaviour depends. Measures may name others."""
    return set(named_by(equipment._replace(measures={}))) - _own_names(equipment)


def fixed_parameters(equipment: Equipment) -> set[str]:
    """The parameters that shape the states, and so cannot stay symbols in a formula."""
    terms: list[Term] = []
    for _, role, value in fields(equipment):
        if role in (Role.COUNT, Role.CONSTANT, Role.CONDITION):
            terms.append(value)
        elif role is Role.VALUE:
            terms += _decisions(value)
    names = {name.partition(".")[0] for term in terms for name in names_in(term)}
    return names - _own_names(equipment)


def common_test_interval(equipment: Equipment) -> str | None:
    """The parameter that is every test's interval and shapes nothing else. It may be a symbol."""
    intervals = {test.interval for each in equipment.components for test in each.tests}
    if len(intervals) != 1 or not isinstance(name := intervals.pop(), str):
        return None
    rest = rewritten(equipment, lambda x: 1 if x.key == "Inspection.interval" else x.value)
    return None if name in fixed_parameters(rest) else name


def lifetimes(equipment: Equipment) -> set[str]:
    """The parameters that hold the laws of lives."""
    return {x.value for x in fields(equipment.components) if x.key.endswith(".lifetime")}


def laws_or_constants(equipment: Equipment) -> set[str]:
    """The parameters that stand only where a time may be a law or a number."""
    times = [x for x in fields(equipment) if x.role is Role.TIME and isinstance(x.value, str)]
    laws = {x.value for x in times if x.key.endswith((".lifetime", ".repair"))}
    return {x.value for x in times} - laws


_OWNERS = {
    "Component": "a component",
    "Crew": "a crew",
    "Inspection": "a test",
    "Maintenance": "planned maintenance",
    "Mode": "a failure mode",
    "NamedCondition": "a condition",
    "Stock": "a stock",
    "Tally": "a measure",
    "RateInto": "a rate_into measure",
}
_REQUIRED = object()


@cache
def _declared(kind: Any) -> tuple[tuple[str, Role | None, Any], ...]:
    """Each field's key, role and default. Only records have any."""
    if not hasattr(kind, "_fields"):
        return ()
    hints = get_type_hints(kind, include_extras=True)
    return tuple(
        (
            f"{kind.__name__}.{name}",
            getattr(hints[name], "__metadata__", [None])[0],
            kind._field_defaults.get(name, _REQUIRED),
        )
        for name in kind._fields
    )


def _own_names(equipment: Equipment) -> set[str]:
    return {value for _, role, value in fields(equipment) if role is Role.NAME}


def _decisions(term: Term) -> Iterator[Term]:
    if isinstance(term, tuple) and term[0] in DECISIONS:
        yield term
    elif isinstance(term, tuple):
        for operand in term[1:]:
            yield from _decisions(operand)
