"""Recording a formula's operations, by running it once on placeholders."""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np

Operation: TypeAlias = tuple[Any, ...]
"""("input", k), ("constant", x), or a NumPy function's name and the places of its operands."""

LEAVES = ("input", "constant")

_HIGHEST_PRODUCT = 8  # Each multiplication rounds, so a higher power is left to `pow`.
_NEUTRAL = {"add": 0, "subtract": 0, "multiply": 1, "divide": 1}
_SYMMETRIC = ("add", "multiply")


class UnrecordableError(TypeError):
    """A formula is too long for the tape, or is not plain arithmetic."""


class Tape:
    """Operations in order, each of them once."""

    def __init__(self, longest: float = math.inf) -> None:
        self.operations: list[Operation] = []
        self.inputs = 0
        self._known: dict[Operation, Placeholder] = {}
        self._longest = longest

    def input(self) -> "Placeholder":
        """The next argument."""
        self.inputs += 1
        return self._note(("input", self.inputs - 1))

    def hold(self, value: Any) -> "Placeholder":
        """A placeholder as it is, and a number as a constant."""
        return value if type(value) is Placeholder else self._note(("constant", float(value)))

    def apply(self, name: str, *operands: Any) -> "Placeholder":
        """Record an operation, unless it changes nothing."""
        first, last = operands[0], operands[-1]
        if name in _NEUTRAL:
            if type(last) is not Placeholder and last == _NEUTRAL[name]:
                return self.hold(first)
            if type(first) is not Placeholder and first == _NEUTRAL[name] and name in _SYMMETRIC:
                return self.hold(last)
        elif name in ("minimum", "maximum") and first is last:
            return self.hold(first)
        return self._note((name, *[self.hold(operand).place for operand in operands]))

    def needed(self, results: Iterable["Placeholder"]) -> list[tuple[int, Operation]]:
        """The operations that lead to some results, with their places."""
        live = {result.place for result in results}
        for place in range(max(live), -1, -1):
            if place in live and self.operations[place][0] not in LEAVES:
                live.update(self.operations[place][1:])
        return [(place, self.operations[place]) for place in sorted(live)]

    def _note(self, operation: Operation) -> "Placeholder":
        if (known := self._known.get(operation)) is None:
            if len(self.operations) > self._longest:
                raise UnrecordableError("the formula is too long")
            known = self._known[operation] = Placeholder(self, len(self.operations))
            self.operations.append(operation)
        return known


def _operator(name: str, swapped: bool = False) -> Callable[["Placeholder", Any], "Placeholder"]:
    if swapped:
        return lambda self, other: self.tape.apply(name, other, self)
    return lambda self, other: self.tape.apply(name, self, other)


class Placeholder:
    """Stands for an array. Whatever might be true of one entry is, and nothing is true of all."""

    __slots__ = ("place", "tape")

    def __init__(self, tape: Tape, place: int) -> None:
        self.tape, self.place = tape, place

    __add__, __radd__ = _operator("add"), _operator("add", True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", True)
    __lt__, __gt__ = _operator("less"), _operator("less", True)
    __le__, __ge__ = _operator("less_equal"), _operator("less_equal", True)
    __and__, __rpow__ = _operator("logical_and"), _operator("power", True)

    def __neg__(self) -> "Placeholder":
        return self.tape.apply("negative", self)

    def __pow__(self, exponent: Any) -> "Placeholder":
        if type(exponent) is int and 1 <= exponent <= _HIGHEST_PRODUCT:
            return math.prod([self] * (exponent - 1), start=self)
        return self.tape.apply("power", self, exponent)

    def __bool__(self) -> bool:
        raise UnrecordableError("the formula branches")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any) -> "Placeholder":
        return self.tape.apply(ufunc.__name__, *inputs)

    def __array_function__(self, function: Any, types: Any, inputs: Any, keywords: Any) -> Any:
        if function is np.where:
            return self.tape.apply("where", *inputs)
        if function is np.any or function is np.all:
            return function is np.any
        raise UnrecordableError(f"the formula calls {function.__name__}")
