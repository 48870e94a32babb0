"""What turns a standalone module's formulas into functions: checks, defaults and broadcasting."""

import inspect
import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

LARGEST = float(np.finfo(float).max)
DOMAINS = {
    "real": (-LARGEST, LARGEST, "a finite number"),
    "non-negative": (0.0, LARGEST, "a finite number, zero or more"),
    "positive": (5e-324, LARGEST, "a finite number above zero"),
    "probability": (0.0, 1.0, "a number from 0 to 1"),
    "whole": (1.0, LARGEST, "a whole number from 1"),
    "count": (0.0, 1000.0, "one whole number from 0 to 1000"),
    "time": (0.0, math.inf, "a time, zero or more"),
}


class Keyword(NamedTuple):
    """A keyword. If its default is a list, so is its value, and it does not broadcast."""

    domain: str
    default: Any = None


class LongRun(NamedTuple):
    """The states' probabilities, and the rates of outages and of events."""

    pi: dict[str, Any]
    failures: Any
    nu: dict[str, Any]


def sound(found: LongRun) -> LongRun:
    """NaN in place of probabilities that have met a zero pivot or an overflow."""
    one = np.where(np.abs(sum(found.pi.values()) - 1) < 1e-9, 1.0, np.nan)
    pi, nu = ({name: one * x for name, x in each.items()} for each in (found.pi, found.nu))
    return LongRun(pi, one * found.failures, nu)


def floored(chance: Any, k: int, trial: int) -> Any:
    """In trials 1 and 2, a chance in long double, with a floor in case it has underflowed."""
    if not trial:
        return chance
    floor = max(np.ldexp(np.longdouble(1), -1100), np.finfo(np.longdouble).tiny * 1e18)
    return np.maximum(chance, floor / (1 + k * (trial - 1)))


def agreed(plain: Any, first: Any, second: Any) -> Any:
    """Where a plain result is NaN, that of the two trials, if their floors made no difference."""
    if isinstance(plain, dict):
        return {key: agreed(plain[key], first[key], second[key]) for key in plain}
    value = np.where(np.abs(first - second) <= 1e-13 * np.abs(first), first, np.nan)
    value = np.where(np.maximum(np.abs(first), np.abs(second)) < 1e-280, 0, value)
    value = np.where(np.minimum(first, second) > 1e280, np.inf, value)
    return np.where(np.isnan(plain), value, plain).astype(float)


class Quantities:
    """Formulas by name. Each lists the keywords and the other formulas that are its arguments."""

    def __init__(self, numbers: dict[str, Keyword], sets_at_once: int) -> None:
        self.numbers, self.sets_at_once = numbers, sets_at_once
        self.formulas: dict[str, tuple[Callable[..., Any], tuple[str, ...]]] = {}
        self.ranges: list[tuple[str, float, float, Callable[..., Any], tuple[str, ...]]] = []

    def require(
        self, text: str, low: float, high: float, function: Callable[..., Any], *needs: str
    ) -> None:
        """Refuse keywords that put a function of them out of a range."""
        self.ranges.append((text, low, high, function, needs))

    def define(self, name: str, *needs: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
        """Turn a formula into a function of the keywords, and of t if it needs that."""

        def declare(formula: Callable[..., Any]) -> Callable[..., Any]:
            self.formulas[name] = formula, needs
            used, kinds = self._keywords(name), inspect.Parameter
            listed = [kinds("t", kinds.POSITIONAL_OR_KEYWORD)] * ("t" in used) + [
                kinds(keyword, kinds.KEYWORD_ONLY, default=number.default)
                for keyword, number in self.numbers.items()
            ]

            def function(*arguments: Any, **keywords: Any) -> Any:
                given = signature.bind(*arguments, **keywords)
                return self._swept(name, used, given.arguments)

            signature = vars(function)["__signature__"] = inspect.Signature(listed)
            function.__name__ = function.__qualname__ = formula.__name__
            function.__module__ = formula.__module__
            function.__doc__, vars(function)["__wrapped__"] = formula.__doc__, formula
            return function

        return declare

    def _keywords(self, name: str) -> set[str]:
        if name not in self.formulas:
            return {name}
        return set().union(*map(self._keywords, self.formulas[name][1]))

    def _swept(self, name: str, used: set[str], given: dict[str, Any]) -> Any:
        numbers, values, swept = {"t": Keyword("time"), **self.numbers}, {}, {}
        for keyword, number in numbers.items():
            value = number.default if given.get(keyword) is None else given[keyword]
            if value is not None:
                values[keyword] = checked(keyword, value, number)
                if np.ndim(values[keyword]) and not np.ndim(number.default):
                    swept[keyword] = values[keyword]
            elif keyword in used:
                raise TypeError(f"{name} needs {keyword}. Pass {keyword}=...")
        shape = np.broadcast_shapes(*(value.shape for value in swept.values()))
        pieces, size = [], math.prod(shape)
        with np.errstate(all="ignore"):
            for text, low, high, function, needs in self.ranges:
                if all(need in values for need in needs):
                    value = function(*(values[need] for need in needs))
                    if not np.all((low <= value) & (value <= high)):
                        raise ValueError(f"Out of range: {text}. Change {' or '.join(needs)}.")
            for first in range(0, size, self.sets_at_once):
                sets = slice(first, min(first + self.sets_at_once, size))
                known = {key: np.broadcast_to(x, shape).flat[sets] for key, x in swept.items()}
                pieces.append((self._tried(name, values | known, used), sets.stop - first))

        def joined(pick: Callable[[Any], Any]) -> Any:
            flat = np.concatenate([np.broadcast_to(pick(x), n) for x, n in pieces] or [np.empty(0)])
            if np.isnan(flat).any():
                message = f"{name} is NaN at some points. This module's help says where it can be."
                warnings.warn(message, RuntimeWarning, stacklevel=4)
            return flat.reshape(shape) + 0.0 if shape else float(flat[0])

        if pieces and isinstance(pieces[0][0], dict):
            return {key: joined(lambda x, key=key: x[key]) for key in pieces[0][0]}  # type: ignore[misc]
        return joined(lambda x: x)

    def _tried(self, name: str, known: dict[str, Any], used: set[str]) -> Any:
        plain = self._value(name, known | {"_trial": 0})
        parts = plain.values() if isinstance(plain, dict) else [plain]
        if "_trial" not in used or not any(np.isnan(part).any() for part in parts):
            return plain
        return agreed(plain, *(self._value(name, known | {"_trial": k}) for k in (1, 2)))

    def _value(self, name: str, known: dict[str, Any]) -> Any:
        if name not in known:
            formula, needs = self.formulas[name]
            known[name] = formula(*(self._value(need, known) for need in needs))
        return known[name]


def checked(name: str, value: Any, number: Keyword) -> Any:
    """A keyword's value in double precision, or an error that says what is wanted."""
    low, high, wanted = DOMAINS[number.domain]
    array = np.asarray(value)
    if array.dtype.kind not in "iuf" or np.ma.is_masked(value):
        raise TypeError(f"{name} is {value!r}. Pass {wanted}.")
    if np.ndim(number.default) and array.shape != np.shape(number.default):
        raise ValueError(f"{name} must keep its shape, {np.shape(number.default)}.")
    array = array.astype(float) + 0.0  # Adding zero turns -0.0 into 0.0.
    good = (low <= array) & (array <= high)
    if number.domain in ("whole", "count"):
        good = good & (np.floor(array) == array) & (number.domain == "whole" or not array.ndim)
    if not np.all(good):
        raise ValueError(f"{name} holds {float(np.extract(~good, array)[0])!r}. Pass {wanted}.")
    return int(array) if number.domain == "count" else array
