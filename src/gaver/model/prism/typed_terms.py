"""Typed expressions, and their values in many states at once.

Numbers are doubles throughout, which hold PRISM's integers exactly. What PRISM calls an error,
such as mod(1, 0), is reported only where PRISM would evaluate it: &, |, => and ? : stop early.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

Type: TypeAlias = Literal["bool", "int", "double"]

SMOOTH = ("sum", "minus", "product", "over", "pow", "log", "choice")
"""The operations in which a constant can stay a symbol."""


@dataclass(frozen=True, eq=False)
class Term:
    """An operation on `parts`, or a leaf: a "number", a "variable" or a "parameter".

    A leaf's `value` is the number, or the name. Equal terms are one object. A term that
    `may_fail` holds an operation that is an error for some operands. Such a number is one.
    """

    operation: str
    type: Type
    parts: tuple["Term", ...] = ()
    value: Any = None
    parameters: frozenset[str] = frozenset()
    variables: frozenset[str] = frozenset()
    depth: int = 0
    may_fail: bool = False


FAILURE = "takes mod of zero or less, rounds an infinity, or gives an integer a negative power"


def can_fail(operation: str, kind: Type) -> bool:
    """Whether an operation is an error for some operands."""
    return kind == "int" and operation in ("mod", "pow", "floor", "ceil", "round")


def _round(x: Any) -> Any:
    below = np.floor(x)
    return below + (x - below >= 0.5)


def _choice(condition: Any, a: Any, b: Any) -> Any:
    return np.asarray(np.where(condition, a, b))[()]


def _mod(x: Any, n: Any) -> Any:
    return np.where(n > 0, np.mod(x, n), np.nan)[()]


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "any": np.logical_or,
    "all": np.logical_and,
    "negated": np.logical_not,
    "implies": lambda a, b: ~a | b,
    "iff": np.equal,
    "=": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "choice": _choice,
    "sum": np.add,
    "minus": np.negative,
    "min": np.minimum,
    "max": np.maximum,
    "floor": np.floor,
    "ceil": np.ceil,
    "round": _round,
    "pow": np.power,
    "mod": _mod,
    "log": lambda x, base: np.log(x) / np.log(base),
}


def operate(term: Term, values: Sequence[Any]) -> Any:
    """A term's value from those of its parts. A product divides by the parts that are "over"."""
    if term.operation == "over":
        return values[0]
    if term.operation == "product":
        result = values[0]
        for part, value in zip(term.parts[1:], values[1:], strict=True):
            result = result / value if part.operation == "over" else result * value
        return result
    function = _OPERATIONS[term.operation]
    if term.operation in ("any", "all", "sum", "min", "max"):
        return functools.reduce(function, values)
    if term.operation == "pow" and term.type == "int":
        return np.where(values[1] < 0, np.nan, function(*values))[()]
    return function(*values)


class Valuation:
    """The values of terms, given those of the variables and parameters. Each is found once."""

    def __init__(self, leaf: Callable[[str], Any]) -> None:
        self._leaf = leaf
        self._known: dict[Term, Any] = {}
        self._failures: dict[Term, Any] = {}

    def __len__(self) -> int:
        return len(self._known)

    def __call__(self, term: Term) -> Any:
        """An array, or a NumPy scalar if the term is the same in every state."""
        found = self._known.get(term)
        if found is None:
            if term.parts:
                found = operate(term, list(map(self.__call__, term.parts)))
            else:
                found = term.value if term.operation == "number" else self._leaf(term.value)
            self._known[term] = found
        return found

    def fails(self, term: Term) -> Any:
        """Where evaluating a term is an error."""
        if not term.may_fail or not term.parts:
            return np.bool(term.may_fail)
        if term not in self._failures:
            own = ~np.isfinite(self(term)) if can_fail(term.operation, term.type) else np.False_
            reached: Any = np.True_
            for place, part in enumerate(term.parts):
                if term.operation == "choice" and place:
                    reached = self(term.parts[0]) == (place == 1)
                own = own | reached & self.fails(part)
                if term.operation in ("all", "any", "implies"):
                    reached = reached & (self(part) != (term.operation == "any"))
            self._failures[term] = own
        return self._failures[term]


def conjuncts(term: Term) -> list[Term]:
    """The conditions that must all hold."""
    found, seen = [term], {term}
    for each in found:
        if each.operation == "all":
            found += [part for part in each.parts if part not in seen]
            seen.update(each.parts)
    return [each for each in found if each.operation != "all"]


def demanded(condition: Term) -> dict[str, float]:
    """The values that a condition plainly demands of some variables, as x=3 does."""
    leaves = (
        {part.operation: part.value for part in term.parts}
        for term in conjuncts(condition)
        if term.operation == "="
    )
    return {x["variable"]: float(x["number"]) for x in leaves if x.keys() == {"variable", "number"}}
