"""Writing a model file: TOML from the keys that a Model was given, PRISM, or Open-PSA."""

import functools
import json
import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaver import laws
from gaver.core.files import write_text
from gaver.core.records import RateOf, TimeIn, law_name
from gaver.errors import ArgumentError, ModelError
from gaver.model.open_psa import is_open_psa
from gaver.model.text import literals, names, syntax
from gaver.model.text.faults import Fault, show

if TYPE_CHECKING:
    from gaver.symbolic.description import Description

MOST_BYTES = 4_000_000
"""Of a file that gaver reads."""

PRISM_SUFFIXES = (".sm", ".prism", ".pm")

_WIDTH = 100
_LEAST_LINE = len("  { from = 0, to = 1, rate = 1 },")
_SECTIONS = ("states", "conditions", "components", "crews", "stocks", "parameters", "measures")
_REQUIRED = ("down", "transitions")


def is_prism(path: Path) -> bool:
    """Whether a file's name says that it is in the PRISM language."""
    return path.suffix.lower() in PRISM_SUFFIXES


def save(keys: Mapping[str, Any], description: "Description", path: object) -> None:
    """Write a valid model, in the format that the file's name asks for."""
    if not isinstance(path, str | os.PathLike):
        raise ArgumentError(f"path is {show(path)}. Pass the name of a file, such as 'pumps.toml'.")
    file = Path(path)
    if not (is_prism(file) or is_open_psa(file) or file.suffix.lower() == ".toml"):
        raise ArgumentError(
            f"{file} names no format. End it in .toml, in .xml for Open-PSA, or in .sm for PRISM."
        )
    write_text(file, text_of(keys, description, is_prism(file), is_open_psa(file)))


def text_of(
    keys: Mapping[str, Any], description: "Description", prism: bool, open_psa: bool = False
) -> str:
    """A model's file. Raises a ModelError that names what it cannot hold."""
    try:
        if prism:
            from gaver.model.prism.writing import prism_text

            return prism_text(description)
        if open_psa:
            from gaver.model.open_psa.writing import open_psa_text

            return open_psa_text(description)
        fits = len(names.listed(keys.get("transitions", ()))) * _LEAST_LINE <= MOST_BYTES
        text = "\n".join(_toml_lines(keys)) + "\n" if fits else ""
        if not fits or len(text.encode()) > MOST_BYTES:
            raise Fault(
                f"A model file has at most {MOST_BYTES:,} bytes. Use fewer states, or keep the "
                "model as it is: every command takes a PRISM file."
            )
    except Fault as fault:
        raise ModelError([str(fault)], f"cannot write {description.name}") from None
    return text


def keys_of(description: "Description") -> dict[str, Any]:
    """The keys of a Model with this state table."""
    slots: dict[tuple[str, str], dict[str, None]] = {}
    for move in description.moves:
        if move.after:
            slots.setdefault((move.source, law_name(move.after)), {})[move.after] = None
    keywords = {x.symbol: type(x.symbol)(x.name) for x in description.parameters if x.kind != "law"}
    renamed = {old: new for old, new in keywords.items() if old != new}
    transitions = []
    for source, target, value, after, restart, event in description.moves:
        value = value.xreplace(renamed) if renamed else value
        own: dict[str, Any] = {"rate": value}
        if after:
            crews = list(slots[source, law_name(after)])
            if after != crews[0]:
                continue
            own = {"after": law_name(after)} | ({} if value == 1 else {"probability": value})
            own |= {"crews": len(crews)} if crews[1:] else {}
        extras = {"restart": list(dict.fromkeys(map(law_name, restart))), "event": event}
        transitions.append({"from": source, "to": target} | own | _filled(extras))
    measures: dict[str, Any] = {}
    for name, measure in description.measures.items():
        if isinstance(measure, TimeIn):
            own = {"time_in": list(measure.states)}
        elif isinstance(measure, RateOf):
            own = {"rate_of": measure.event}
        else:
            own = {"expression": measure.expression.xreplace(renamed)}
        measures[name] = own | _filled({"meaning": measure.meaning})
    meanings = {x: description.state_meanings.get(x, "") for x in description.states}
    return {
        "name": description.name,
        "description": description.summary,
        "initial": description.initial,
        "down": list(description.down),
        "transitions": transitions,
        "states": meanings if description.state_meanings else list(meanings),
        "parameters": {
            x.name: {"default": x.default, "meaning": x.meaning} if x.meaning else x.default
            for x in description.parameters
        },
        "measures": measures,
    }


def _filled(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value}


def _toml_lines(keys: Mapping[str, Any]) -> Iterator[str]:
    sections = {key: keys[key] for key in _SECTIONS if isinstance(keys.get(key), Mapping)}
    for key, value in keys.items():
        if key not in sections and (key in _REQUIRED or not isinstance(value, str) or value):
            yield _entry(key, value, key)
    for key, table in sections.items():
        if key in ("components", "crews", "stocks"):
            for name, entries in table.items():
                yield f"\n[{key}.{_key(name)}]"
                yield from _entries(entries, f"{key}.{name}")
        elif table:
            yield f"\n[{key}]"
            yield from (_entry(x, {} if y is None else y, f"{key}.{x}") for x, y in table.items())


def _entries(table: Mapping[Any, Any], place: str) -> Iterator[str]:
    for key, value in table.items():
        if key == "modes" and value:
            yield from (f"modes.{_entry(x, y, f'{place}.modes.{x}')}" for x, y in value.items())
        elif value is not None:
            yield _entry(key, value, f"{place}.{key}")


def _entry(key: object, value: object, place: str) -> str:
    line = f"{_key(key)} = {_value(value, place)}"
    if not _is_list(value) or (len(line) <= _WIDTH and key != "transitions"):
        return line
    items = "".join(f"  {_value(item, place)},\n" for item in names.listed(value))
    return f"{_key(key)} = [\n{items}]"


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else _quoted(str(key))


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _value(value: Any, place: str) -> str:
    if isinstance(value, str):
        return _quoted(value)
    if isinstance(value, bool):
        return str(value).lower()
    if hasattr(value, "free_symbols"):
        return _expression(value)
    if isinstance(value, numbers.Integral) and abs(int(value)) < 2**63:
        return str(int(value))
    if isinstance(value, numbers.Rational):
        return _quoted(str(syntax.exact(value)))
    if isinstance(value, Decimal | numbers.Real):
        return str(value).lower() if isinstance(value, Decimal) else repr(float(value))
    if isinstance(value, Mapping):
        pairs = (f"{_key(x)} = {_value(y, place)}" for x, y in value.items() if y is not None)
        return f"{{ {', '.join(pairs)} }}".replace("{  }", "{}", not value)
    if _is_list(value):
        return f"[{', '.join(_value(item, place) for item in names.listed(value))}]"
    return _quoted(_law(value, place))


@functools.lru_cache(1024, typed=True)
def _expression(value: Any) -> str:
    import sympy as sp

    from gaver.model.text.algebra import Algebra, tree_of

    # As the Model read it: with exact numbers, and plain symbols.
    exact = Algebra().expression(tree_of(value))
    if exact.is_Integer and abs(exact) < 2**63:
        return str(exact)
    if exact.is_Rational and sp.Rational(decimal := repr(exact.p / exact.q)) == exact:
        return decimal
    return _quoted(str(exact.xreplace({sp.E: sp.Symbol("exp(1)")})).replace("**", "^"))


def _law(value: object, place: str) -> str:
    """A law's text, if that reads back as the same law."""
    try:
        law = laws.as_law(place, value)
        if literals.law(repr(law)) == law:
            return repr(law)
    except (Fault, ArgumentError):
        pass
    raise Fault(
        f"{place} is {show(value)}, which a file cannot hold. Use one of gaver's own laws, or "
        "leave out the default and pass the law at each call."
    )
