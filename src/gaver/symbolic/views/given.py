"""The values that a user gives to a view, checked and made exact."""

from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp

from gaver.errors import ArgumentError, suggestion
from gaver.symbolic.description import Description, Parameter, s, t
from gaver.symbolic.twins import Law, exact, symbolic

_MOST_COUNT = 200


class Given(NamedTuple):
    """Numbers and expressions, and laws, by the symbols that they replace."""

    numbers: dict[sp.Basic, sp.Expr]
    laws: dict[sp.Basic, Law]
    counts: dict[str, int]

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        """The symbols that the values bring with them, by name."""
        parts = [*self.numbers.values(), *(law.expressions for law in self.laws.values())]
        found = sp.Tuple(*parts).free_symbols
        return {symbol.name: symbol for symbol in sorted(found, key=sp.default_sort_key)}

    def at(self, symbol: sp.Symbol, value: sp.Expr) -> "Given":
        """The same with one more value."""
        return self._replace(numbers=self.numbers | {symbol: value})


def symbols_of(description: Description) -> dict[str, sp.Symbol]:
    """The symbols of the parameters, of t and of s, by the keywords that give them values."""
    return {each.name: each.symbol for each in description.parameters} | {"t": t, "s": s}


def read(description: Description, values: Mapping[str, object]) -> Given:
    """Check the keywords of a view."""
    given = Given({}, {}, {})
    for keyword, value in values.items():
        if keyword == "t":
            given.numbers[t] = _time(value)
        elif keyword == "s":
            given.numbers[s] = _scalar(keyword, value)
        elif (found := parameter(description, keyword)).kind == "law":
            given.laws[found.symbol] = symbolic(keyword, value)
        else:
            given.numbers[found.symbol] = _in_range(found, _scalar(keyword, value))
            if found.kind == "count" and given.numbers[found.symbol].is_Integer:
                given.counts[found.name] = int(given.numbers[found.symbol])
    # No result may hold two symbols that look the same, so the user's takes the place of ours.
    brought = given.symbols
    letters = {each.symbol for each in description.parameters if each.kind == "law"}
    for symbol in set(symbols_of(description).values()) - letters:
        if brought.get(symbol.name, symbol) != symbol:
            given.numbers.setdefault(symbol, brought[symbol.name])
    return given


def parameter(description: Description, keyword: str) -> Parameter:
    """The parameter that a keyword names."""
    parameters = {each.name: each for each in description.parameters}
    for name in (keyword, keyword.removesuffix("_")):
        if name in parameters:
            return parameters[name]
    raise ArgumentError(f"There is no parameter {keyword!r}. {suggestion(keyword, parameters)}")


def _time(value: object) -> sp.Expr:
    time = sp.oo if isinstance(value, float) and value == float("inf") else _scalar("t", value)
    if time.is_extended_negative or time is sp.nan:
        raise ArgumentError(f"t must be zero or more, not {time}.")
    return time


def _scalar(name: str, value: object) -> sp.Expr:
    converted = exact(name, value)
    if isinstance(converted, tuple):
        raise ArgumentError(f"{name} must be one number here. Leave it a symbol to vary it.")
    return converted


def _is_count(value: sp.Expr) -> bool:
    if value.free_symbols:
        return bool(value.is_integer and not value.is_negative)
    return bool(value.is_Integer and 0 <= value <= _MOST_COUNT)


def _in_range(parameter: Parameter, value: sp.Expr) -> sp.Expr:
    if value is sp.nan or value.is_real is False:
        wanted = "a finite real number"
    elif parameter.kind == "count" and not _is_count(value):
        wanted = f"a whole number from 0 to {_MOST_COUNT}, or a Symbol with integer=True"
    elif parameter.kind == "probability" and (value.is_negative or (value - 1).is_positive):
        wanted = "between 0 and 1"
    elif parameter.kind == "non-negative" and value.is_negative:
        wanted = "zero or more"
    else:
        return value
    raise ArgumentError(f"{parameter.name} must be {wanted}, not {value}.")
