"""Expressions of a component model, as trees: their names, their values and their cofactors."""

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

Number: TypeAlias = int | Fraction | float
Term: TypeAlias = Number | str | tuple[Any, ...]
"""A number, a name, or an operation followed by its operands. True is 1, and false is 0.

The operations are "+", "*", "^", "exp", "log", "sqrt", and those in `DECISIONS`.
"""

COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
CONDITIONS = ("and", "or", "not", "at_least", *COMPARISONS)
DECISIONS = (*CONDITIONS, "min", "max")

# Up to this power, a fraction stays exact at little cost.
_HIGHEST_EXACT_POWER = 8


def names_in(term: Term) -> Iterator[str]:
    """The names in a term, in order, with repeats."""
    if isinstance(term, str):
        yield term
    elif isinstance(term, tuple):
        for operand in term[1:]:
            yield from names_in(operand)


def evaluate(term: Term, values: Mapping[str, Any]) -> Number:
    """The value of a term, all of whose names have one. It is NaN where arithmetic fails.

    >>> evaluate(("and", (">=", "pumps", 2), "filters"), {"pumps": 2, "filters": 1})
    1
    """
    if isinstance(term, str):
        value: Number = values[term]
        return value
    if isinstance(term, tuple):
        return _apply(term[0], [evaluate(operand, values) for operand in term[1:]])
    return term


def cofactor(term: Term, values: Mapping[str, Term]) -> Term:
    """What is left of a term when some names are replaced, and all that is known is worked out.

    >>> cofactor(("at_least", 2, "a", "b", "c"), {"a": 0})
    ('and', 'b', 'c')
    """
    if isinstance(term, str):
        return values.get(term, term)
    if not isinstance(term, tuple):
        return term
    sign, operands = term[0], [cofactor(operand, values) for operand in term[1:]]
    known = [each for each in operands if not isinstance(each, str | tuple)]
    if len(known) == len(operands):
        return _apply(sign, known)
    unknown: list[Term] = [each for each in operands if isinstance(each, str | tuple)]
    if sign in ("and", "or"):
        return _enough((len(operands) if sign == "and" else 1) - sum(map(bool, known)), unknown)
    if sign == "at_least" and not isinstance(operands[0], str | tuple):
        return _enough(known[0] - sum(map(bool, known[1:])), unknown)
    if sign in ("+", "*", "min", "max") and known:
        constant = _apply(sign, known)
        if sign == "*" and constant == 0:
            return 0
        operands = unknown if (sign, constant) in (("+", 0), ("*", 1)) else [constant, *unknown]
        if len(operands) == 1:
            return operands[0]
    return sign, *operands


def truth(term: Term) -> Term:
    """A term as a condition, whose value is 0 or 1."""
    if isinstance(term, str | tuple):
        return term if isinstance(term, tuple) and term[0] in CONDITIONS else ("!=", term, 0)
    return int(bool(term))


def exactly(value: float) -> Number:
    """The number that a float's shortest decimal means, so that 1 - 0.999999 keeps its digits."""
    fraction = Fraction(repr(float(value)))
    return fraction.numerator if fraction.denominator == 1 else fraction


def _enough(needed: Number, conditions: Sequence[Term]) -> Term:
    if not 0 < needed <= len(conditions):
        return int(needed <= 0)
    if len(conditions) == 1:
        return truth(conditions[0])
    if needed > len(conditions) - 1:
        return "and", *conditions
    return ("or", *conditions) if needed <= 1 else ("at_least", needed, *conditions)


def _power(base: Number, exponent: Number) -> Number:
    if isinstance(base, float) or exponent % 1 or math.fabs(exponent) > _HIGHEST_EXACT_POWER:
        return math.pow(base, exponent)
    return Fraction(base) ** int(exponent)


_OPERATIONS: dict[str, Callable[[Sequence[Any]], Number]] = {
    "+": sum,
    "*": math.prod,
    "min": min,
    "max": max,
    "^": lambda values: _power(*values),
    "exp": lambda values: math.exp(*values),
    "log": lambda values: math.log(*values),
    "sqrt": lambda values: math.sqrt(*values),
    "and": lambda values: int(all(values)),
    "or": lambda values: int(any(values)),
    "not": lambda values: int(not values[0]),
    "at_least": lambda values: int(sum(map(bool, values[1:])) >= values[0]),
}


def _apply(sign: str, values: Sequence[Number]) -> Number:
    if sign in COMPARISONS:
        return int(COMPARISONS[sign](*values))
    try:
        return _OPERATIONS[sign](values)
    except (ArithmeticError, ValueError):
        return math.nan
