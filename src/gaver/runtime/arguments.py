"""Checks on what a caller passes to a generated function."""

import keyword
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from gaver.core.arrays import Indices, as_numbers
from gaver.errors import ArgumentError, suggestion
from gaver.laws import Deterministic, as_law
from gaver.runtime.declarations import Condition, Parameter

LARGEST_COUNT = 10_000

_ROUNDING = 1e-15
ALLOWED = {
    "rate": (0.0, np.finfo(float).max, "finite and not negative"),
    "probability": (-_ROUNDING, 1 + _ROUNDING, "between 0 and 1"),
    "total": (1 - 4 * _ROUNDING, 1 + 4 * _ROUNDING, "equal to 1"),
}


def python_name(name: str) -> str:
    """The spelling of a parameter in a signature: `lambda` becomes `lambda_`."""
    return f"{name}_" if keyword.iskeyword(name) else name


def bind(
    caller: str,
    parameters: Sequence[Parameter],
    needs: Iterable[str],
    given: Mapping[str, Any],
    trusting: bool = False,
) -> dict[str, Any]:
    """Checked values of the parameters that are given or have a default, by name.

    If `trusting`, the range of an array of doubles is left for the caller to check.
    """
    left = {name: value for name, value in given.items() if value is not None}
    values = {}
    for parameter in parameters:
        value = left.pop(parameter.name, None)
        if value is None and left:
            spellings = [name for name in left if _spells(name, parameter.name)]
            value = left.pop(spellings[0]) if spellings else None
        if value is None:
            value = parameter.default
        if trusting and type(value) is np.ndarray and value.dtype == float and _is_real(parameter):
            values[parameter.name] = value[()]
        elif value is not None:
            values[parameter.name] = _checked(parameter, value)
    for name in left:
        names = [parameter.name for parameter in parameters]
        if any(_spells(name, known) for known in names):
            raise ArgumentError(f"{caller} got {name!r} in two spellings. Pass one.")
        advice = suggestion(name, [*names, "start"])
        raise ArgumentError(f"{caller} has no parameter {name!r}. {advice}")
    if missing := [name for name in needs if name not in values]:
        example = ", ".join(f"{python_name(name)}=..." for name in missing)
        raise ArgumentError(f"{caller} needs {' and '.join(missing)}. Pass {example}")
    return values


def check_conditions(conditions: Iterable[Condition], values: Mapping[str, Any]) -> None:
    """Refuse values that put a rate or a probability out of range."""
    for condition in conditions:
        if not all(name in values for name in condition.needs):
            continue
        low, high, wanted = ALLOWED[condition.kind]
        with np.errstate(all="ignore"):
            result = np.asarray(condition.function(*(values[name] for name in condition.needs)))
        bad = ~((low <= result) & (result <= high))
        if bad.any():
            where = " and ".join(
                f"{name} = {np.broadcast_to(values[name], bad.shape)[bad].flat[0]:g}"
                for name in condition.needs
            )
            raise ArgumentError(
                f"With {where}, {condition.text} is {float(result[bad].flat[0])!r}. "
                f"Choose values that keep it {wanted}."
            )


def check_start(start: object, states: Sequence[str]) -> str:
    """The name of the initial state; an integer stands for its digits."""
    if str(start) not in states:
        raise ArgumentError(f"start={start!r} is no state. {suggestion(str(start), states)}")
    return str(start)


def _spells(spelling: str, name: str) -> bool:
    return spelling == python_name(name) or unicodedata.normalize("NFKC", spelling) == name


def _is_real(parameter: Parameter) -> bool:
    return parameter.kind not in ("law", "count")


def _checked(parameter: Parameter, value: object) -> Any:
    if parameter.kind == "law":
        if parameter.takes_numbers and np.asarray(value).dtype.kind in "iuf":
            return Deterministic(as_numbers(parameter.name, value, "positive"))
        return as_law(parameter.name, value)
    if parameter.kind == "count":
        return _count(parameter.name, value)
    return as_numbers(parameter.name, value, parameter.kind)


def _count(name: str, value: object) -> Indices | int:
    numbers = as_numbers(name, value, "non-negative")
    bad = (numbers % 1 != 0) | (numbers > LARGEST_COUNT)
    if bad.any():
        raise ArgumentError(
            f"{name} is {np.extract(bad, numbers)[0]:g}. "
            f"Pass a whole number from 0 to {LARGEST_COUNT}."
        )
    return numbers.astype(int) if numbers.ndim else int(numbers)
