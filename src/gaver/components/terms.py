"""Expressions of a component model, as trees: their names, their values and their cofactors."""

import hashlib
import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from gaver.core.budget import Cost, charge
from gaver.core.walks import children_first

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
# Operations that it takes to work out one shared term.
_SHARED_WORK = 3000


class Shared(tuple[Any, ...]):
    """An operation that may stand in many places, as a gate of a fault tree does.

    Written out, such terms would grow exponentially. So the functions here visit each once, and
    without recursion. `own` is the operation, with the `key` of each shared term `below` it in that
    term's place. The key is a digest of `own`, and no name of a model.
    """

    def __init__(self, term: tuple[Any, ...]) -> None:
        self.below: list[Shared] = []
        self.own = term[0], *map(self._keyed, term[1:])
        self.key = "`" + hashlib.blake2b(repr(self.own).encode(), digest_size=16).hexdigest()
        self._hash = hash(tuple(term))

    @cached_property
    def in_order(self) -> list["Shared"]:
        """The shared terms within it, each after those below it, and then itself."""
        return children_first([self], lambda each: each.below)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self.key == other.key if isinstance(other, Shared) else super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not isinstance(other, tuple) or not self == other

    def __reduce__(self) -> tuple[Any, ...]:
        return Shared, (tuple(self),)

    def __repr__(self) -> str:
        return repr(self.own)

    def _keyed(self, term: Term) -> Term:
        if isinstance(term, Shared):
            self.below.append(term)
            return term.key
        return (term[0], *map(self._keyed, term[1:])) if isinstance(term, tuple) else term


def shared(term: Term) -> Term:
    """The same term, fit to stand in many places."""
    return Shared(term) if type(term) is tuple else term


def names_in(term: Term) -> Iterator[str]:
    """The names in a term, in order, with repeats."""
    if isinstance(term, str):
        yield term
    elif isinstance(term, Shared):
        yield from (x for each in term.in_order for x in names_in(each.own) if x[0] != "`")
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
    if isinstance(term, Shared):
        charge(Cost(_SHARED_WORK * len(term.in_order)))
        found = dict(values)
        for each in term.in_order:
            found[each.key] = value = evaluate(each.own, found)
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
    if isinstance(term, Shared):
        found = dict(values)
        for each in term.in_order:
            found[each.key] = shared(cofactor(each.own, found))
        return found[term.key]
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


def complement(chance: Term) -> Term:
    """One less a term."""
    return "+", 1, ("*", -1, chance)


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
