"""A model's parameters: their kinds follow from where they are used."""

import itertools
import keyword
from collections.abc import Callable, Collection, Iterator, Mapping
from decimal import Decimal
from typing import Any

import sympy as sp

from gaver import laws
from gaver.core.arrays import as_numbers
from gaver.errors import ArgumentError
from gaver.model.text import literals, names, syntax, uncertain
from gaver.model.text.faults import Fault, Faults, advise, show, slip_of
from gaver.symbolic.description import BUILT_IN_MEASURES, Kind, Parameter

_FILE_KEYS = ("name", "initial", "down", "transitions", "states", "description", "format", "up")


def read_parameters(
    given: Mapping[Any, Any],
    kinds: dict[str, Kind],
    measures: Mapping[str, tuple[str, ...]],
    unread_mention: Callable[[str], bool],
    faults: Faults,
    unit: str = "",
) -> tuple[Parameter, ...]:
    """Every parameter that is used, in a table or among components.

    `kinds` has those that the system uses, and `measures` the names in each measure's expression.
    `unread_mention` tells whether a faulty text may use a name, so that it only seems unused.
    """
    entries = _entries(given, faults)
    _add_prices(kinds, measures, entries, faults)
    for name in entries:
        if name in kinds:
            continue
        if name in _FILE_KEYS:
            faults.add(f"{name!r} stands among the parameters. Move it above [parameters].")
        elif not unread_mention(name):
            advice = advise(name, (other for other in kinds if other not in entries))
            faults.add(f"parameter {name!r} is never used. {advice}")
    letters = _letters({*kinds, *measures})
    parameters = []
    for name, kind in kinds.items():
        faults.read(f"parameter {show(name)}", _check_name, name, kinds, measures)
        entry, default = entries.get(name, {}), None
        read = faults.read(f"parameter {name}", uncertain.read, kind, entry, unit)
        value, spread = read or (None, None)
        if value is not None:
            default = faults.read(f"parameter {name} = {show(value)}", _default, name, kind, value)
        meaning = faults.read(f"the meaning of {name!r}", names.prose, entry.get("meaning", ""))
        symbol = sp.Symbol(next(letters) if kind == "law" else name)
        parameters.append(Parameter(name, symbol, kind, meaning or "", default, uncertainty=spread))
    return tuple(parameters)


def _entries(given: Mapping[Any, Any], faults: Faults) -> dict[str, Mapping[str, Any]]:
    entries: dict[str, Mapping[str, Any]] = {}
    for key, value in given.items():
        name = syntax.normal(str(key))
        if name in entries:
            faults.add(
                f"parameter {show(key)} is given twice, in spellings that Python treats as one. "
                "Rename one."
            )
        entries[name] = value if isinstance(value, Mapping) else {"default": value}
        faults.known_keys(f"parameter {show(key)}", entries[name], uncertain.keys_of(entries[name]))
    return entries


def _add_prices(
    kinds: dict[str, Kind],
    measures: Mapping[str, tuple[str, ...]],
    entries: Collection[str],
    faults: Faults,
) -> None:
    results = (*BUILT_IN_MEASURES, *measures)
    for measure, used in measures.items():
        for name in used:
            place = f"measure {measure!r} uses {show(name)}"
            if kinds.get(name) == "law":
                faults.add(f"{place}, which is an activity. Use a 'time_in' or 'rate_of' measure.")
            elif name in BUILT_IN_MEASURES and name in kinds:
                faults.add(f"{place}, which is a result and a parameter. Rename the parameter.")
            elif name in results or name in kinds:
                continue
            elif name not in entries and name in names.FUNCTIONS:
                faults.add(f"{place}, which is no long-run value. {advise('', results)}")
            elif name not in entries and (meant := slip_of(name, results)):
                faults.add(f"{place}. Did you mean {meant!r}? If not, give it a default.")
            else:
                kinds[name] = "real"


def _check_name(name: str, kinds: Collection[str], measures: Collection[str]) -> None:
    names.identifier(name)
    if name in measures:
        raise Fault("is also the name of a measure. Rename one of them.")
    if keyword.iskeyword(name) and f"{name}_" in kinds:
        raise Fault(f"is passed as {name}_, which is another parameter. Rename one of them.")


def _default(name: str, kind: Kind, value: object) -> float | laws.Law:
    try:
        if kind == "law":
            if isinstance(value, str):
                return literals.law(value)
            if isinstance(value, int | float | Decimal | list):
                raise Fault(literals.not_a_law(value))
            return laws.as_law(name, value)
        if isinstance(value, laws.Law) or (isinstance(value, str) and _is_law(value)):
            raise Fault(
                f'is a law, but is used as a number. Write after = "{name}" to use a law, or '
                "for a component, make it the lifetime or the repair."
            )
        if kind == "count":
            if (count := literals.number(value)) < 0 or not count.is_integer():
                raise Fault("counts units or repairers. Give a whole number, 0 or more.")
            return int(count)
        return float(as_numbers("it", literals.number(value), kind))
    except ArgumentError as error:
        raise Fault(f"is refused: {error}") from None


def _is_law(text: str) -> bool:
    try:
        literals.law(text)
    except Fault:
        return False
    return True


def _letters(taken: Collection[str]) -> Iterator[str]:
    """Letters for the densities of laws."""
    numbered = (f"g_{k}" for k in itertools.count(1))
    return (letter for letter in itertools.chain("ghf", numbered) if letter not in taken)
