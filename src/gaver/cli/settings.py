"""Reading `name=value` words: numbers, laws, lists and ranges."""

import math
import re
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from gaver.design.arguments_by_name import all_arguments
from gaver.design.variables import parameter_named
from gaver.errors import ArgumentError, TooLargeError
from gaver.model import parse_law, parse_number
from gaver.present.grid import MOST_POINTS
from gaver.runtime.system import System

_USUAL_POINTS = 101
# Nobody writes 001 for one, so 0,001 is no list. Nor, most likely, is 0,25 or 2,5e-4 for a rate.
_DECIMAL_COMMA = re.compile(r"-?(\d+,0\d+|0,\d+|\d+,\d+[eE]-\d+)([eE][-+]?\d+)?")


def read(system: System, words: Iterable[str]) -> tuple[list[str], dict[str, list[Any]]]:
    """The bare words, which name measures, and each setting's values."""
    measures, settings = [], dict[str, list[Any]]()
    for word in words:
        name, equals, text = (part.strip() for part in word.partition("="))
        if not equals:
            if name not in system.functions and name in (p.name for p in system.parameters):
                raise ArgumentError(f"{name} has no value. Write {name}=VALUE, without spaces.")
            measures.append(name.replace("-", "_"))
            continue
        if not name or not text:
            raise ArgumentError(f"{word!r} is incomplete. Write name=value, without spaces.")
        kind = name
        if name not in (*all_arguments(system), "start"):
            parameter = parameter_named(system, name)
            _, dot, field = name.partition(".")
            name, kind = parameter.name + dot + field, "real" if dot else parameter.kind
        if name in settings:
            raise ArgumentError(f"{name} is given twice. For a sweep, write {name}=a,b.")
        if kind == "start" and text in system.states:
            settings[name] = [text]
        else:
            if kind not in ("start", "count") and _DECIMAL_COMMA.fullmatch(text):
                warnings.warn(
                    f"{name}={text} is read as a sweep over two values, but looks like a decimal "
                    f"comma. For one number, write {name}={text.replace(',', '.')}.",
                    stacklevel=1,
                )
            settings[name] = [value for item in _items(text) for value in _values(name, kind, item)]
    return list(dict.fromkeys(measures)), settings


def single(system: System, words: Iterable[str]) -> dict[str, Any]:
    """Settings for a command that takes no sweep and no further measure."""
    measures, settings = read(system, words)
    if measures:
        raise ArgumentError(f"{measures[0]!r} is no setting. Write name=value, without spaces.")
    for name, values in settings.items():
        if len(values) > 1:
            raise ArgumentError(f"{name} has {len(values)} values. This command takes just one.")
    return {name: values[0] for name, values in settings.items()}


def _items(text: str) -> Iterator[str]:
    """Split a list at the commas that are outside brackets."""
    if text[0] + text[-1] == "[]":
        text = text[1:-1]
    depth = first = 0
    for mark in re.finditer(r"[][(),]", text):
        depth += (mark[0] in "([") - (mark[0] in ")]")
        if mark[0] == "," and not depth:
            yield text[first : mark.start()].strip()
            first = mark.end()
    yield text[first:].strip()


def _values(name: str, kind: str, text: str) -> list[Any]:
    if not text:
        raise ArgumentError(f"{name} has an empty entry. Write a list as {name}=a,b,c.")
    if kind == "start":
        return [text]
    if kind == "law":
        return [parse_law(text, name)]
    if kind == "t" and text.lower() in ("inf", "infinity"):
        return [math.inf]
    if kind == "s" and text[-1] in "ij":
        try:
            return [complex(f"{text[:-1].replace(' ', '')}j")]
        except ValueError:
            raise ArgumentError(f"s {text!r} is no number. Write one like 0.5+2j.") from None
    numbers = _range(name, kind, text) if ":" in text else [parse_number(text, name)]
    return [int(x) if kind == "count" and x % 1 == 0 and abs(x) < 1e15 else x for x in numbers]


def _range(name: str, kind: str, text: str) -> list[float]:
    parts = [part.strip() for part in text.split(":")]
    if logarithmic := parts[-1].lower() == "log":
        parts.pop()
    if len(parts) not in (2, 3) or not all(parts):
        raise ArgumentError(
            f"{name}={text} is no range. Write FIRST:LAST:COUNT, and :log for ratios."
        )
    first, last, *given = (parse_number(part, name) for part in parts)
    usual = abs(last - first) // 1 + 1 if kind == "count" and not logarithmic else _USUAL_POINTS
    count = given[0] if given else usual
    if given and (count % 1 or count < 2):
        raise ArgumentError(
            f"{name}={text} ends in {count:g}, which is the number of points and not a step. "
            "Give a whole number, 2 or more."
        )
    if count > MOST_POINTS:
        raise TooLargeError(f"{name}={text} has over {MOST_POINTS:,} points. Use fewer.")
    if logarithmic and min(first, last) <= 0:
        raise ArgumentError(f"{name}={text} is on a log scale. Make both ends greater than zero.")
    points = (np.geomspace if logarithmic else np.linspace)(first, last, int(count))
    if kind == "count" and logarithmic:
        return list(dict.fromkeys(points.round().tolist()))
    # 0:1:11 should hold 0.3, which may be just where a constant time ends.
    inner = [float(f"{point:.15g}") for point in points[1:-1].tolist()]
    return [first, *inner, last][: int(count)]
