"""The expressions of a component model, on many paths at once."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from gaver.components.terms import COMPARISONS, Term, names_in
from gaver.core.arrays import Array

_ROUNDING = 1e-13  # Sides of a comparison that are this close, relatively, are equal.

_FOLDS: dict[str, Callable[[Any, Any], Any]] = {
    "+": np.add,
    "*": np.multiply,
    "^": np.power,
    "min": np.minimum,
    "max": np.maximum,
    "and": np.logical_and,
    "or": np.logical_or,
}
_FUNCTIONS = {"exp": np.exp, "log": np.log, "sqrt": np.sqrt, "not": np.logical_not}


def values_of(term: Term, counts: Mapping[str, Array]) -> Any:
    """A term's value on each path, or one number if it names nothing."""
    if isinstance(term, str):
        return counts[term]
    if not isinstance(term, tuple):
        return float(term)
    sign, operands = term[0], [values_of(each, counts) for each in term[1:]]
    if sign in COMPARISONS:
        left, right = operands
        gap = left - right
        return 1.0 * COMPARISONS[sign](gap * (np.abs(gap) > _ROUNDING * np.abs(right)), 0)
    if sign == "at_least":
        return 1.0 * (sum(each != 0 for each in operands[1:]) >= operands[0])
    if sign in _FUNCTIONS:
        return 1.0 * _FUNCTIONS[sign](*operands)
    return 1.0 * reduce(_FOLDS[sign], operands)


def cost_to_break(term: Term, counts: Mapping[str, Array], prices: Mapping[str, float]) -> Any:
    """Roughly the least that makes a condition false, where each failure of a unit has a price."""
    match term:
        case str():
            return counts[term] * prices[term]
        case ("!=", inner, 0):
            return cost_to_break(inner, counts, prices)
        case ("and" | "min" | "*", *parts):
            return reduce(np.minimum, [cost_to_break(x, counts, prices) for x in parts])
        case ("or" | "max" | "+", *parts):
            return sum(cost_to_break(x, counts, prices) for x in parts)
        case ("at_least", int(needed), *parts):
            costs = np.broadcast_arrays(*(cost_to_break(x, counts, prices) for x in parts))
            return np.sort(costs, axis=0)[: len(parts) - needed + 1].sum(axis=0)
        case ("<=" | "<" as sign, right, left):
            return cost_to_break((sign.replace("<", ">"), left, right), counts, prices)
        case (">=" | ">" as sign, left, right) if names := set(names_in(left)):
            spare = values_of(left, counts) - values_of(right, counts)
            loss, price = _loss_of_one(left, names), min(prices[name] for name in names)
            units = np.floor(spare / loss) + 1 if sign == ">=" else np.ceil(spare / loss)
            return price * np.maximum(units, 0.0)
    price = min((prices[name] for name in names_in(term)), default=np.inf)
    return np.where(values_of(term, counts) != 0, price, 0.0)


def _loss_of_one(term: Term, names: set[str]) -> float:
    """The most that one unit adds to a sum."""
    alone = dict(zip(names, np.eye(len(names), len(names) + 1), strict=True))
    sums = values_of(term, alone)
    loss = float(np.max(sums - sums[-1]))
    return loss if 0 < loss < np.inf else 1.0
