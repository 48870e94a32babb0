"""Choosing a module's formulas for a call, and running them in blocks."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gaver.core.arrays import Array, Indices, Inexact, scalar
from gaver.core.blocks import blocks
from gaver.core.records import Occupancy, Passage
from gaver.runtime.declarations import Formula
from gaver.runtime.replay import replayed
from gaver.runtime.residues import resolvent_over_sets
from gaver.runtime.sweep import Sweep
from gaver.solvers.problem import Derived, Part

# A block's arrays should stay in the second-level cache, and all of them within 32 MB.
_LONGEST_BLOCK, _NUMBERS_AT_ONCE = 1 << 15, 1 << 22

_Number = TypeVar("_Number", bound=np.number[Any])


class Formulas:
    """The formulas of a system with so many `states`, from one start, over one sweep."""

    def __init__(self, formulas: Sequence[Formula], start: str, sweep: Sweep, states: int) -> None:
        self._all, self._start, self._sweep, self._states = formulas, start, sweep, states

    def evaluate(self, part: Part, *argument: Array) -> Any:
        """A formula's result over the whole sweep, or None if there is none."""
        if (formula := self.chosen(part)) is None:
            return None
        values = [*argument, *(self._sweep.values[name] for name in formula.needs)]
        try:
            return replayed(formula.function, values, self._sweep.size)
        except ArithmeticError:
            # Steps of numeric rates are Python floats, which raise where NumPy gives inf.
            return None

    def mttf(self) -> Array | None:
        """The MTTF by its own formula, or else by the reliability's transform at zero."""
        value = self.evaluate("mttf")
        if value is None and (transforms := self.evaluate("passage", scalar(0))):
            value = np.real(transforms.reliability)
        return None if value is None else np.asarray(value, float)[()]

    def block_length(self, part: Part) -> int:
        """How many sets to take at a time."""
        width = 4 * self._states
        if formula := self.chosen(part) or (self.chosen("passage") if part == "mttf" else None):
            width += formula.width + 4 * formula.order(self._sweep.values) ** 4
        return max(1, min(_LONGEST_BLOCK, _NUMBERS_AT_ONCE // width))

    def over_sets(self, part: Part) -> Derived | str:
        """A formula of s or t and the sets, with every output in their shape; or why not."""
        if (formula := self.chosen(part)) is None:
            return self._why_not(part)
        if part == "residues":
            return resolvent_over_sets(formula, self._sweep)
        length, takes_argument = self.block_length(part), part not in ("mttf", "long_run")

        def evaluate(argument: Inexact, sets: Indices) -> Passage | Occupancy:
            shape = np.broadcast_shapes(np.shape(argument), np.shape(sets))
            result = None
            output: Array = np.empty(0)
            for piece in _pieces(shape, length):
                values = self._sweep.take(_cut(sets, piece))
                leading = [_cut(argument, piece)] * takes_argument
                with np.errstate(all="ignore"):
                    result = formula.function(*leading, *(values[name] for name in formula.needs))
                rows = _rows(result)
                if not output.size:
                    output = np.empty((len(rows), *shape), np.result_type(argument, float))
                for index, row in enumerate(rows):
                    output[index, ...][piece] = row if output.dtype.kind == "c" else np.real(row)
            if not isinstance(result, Occupancy):
                return Passage(*output)
            events = dict(zip(result.events, output[self._states + 1 :], strict=True))
            return Occupancy(output[: self._states], output[self._states], events)

        return evaluate

    def chosen(self, part: Part) -> Formula | None:
        """The first formula for a part that holds here."""
        for formula in self._all:
            if formula.part == part and formula.applies(self._start, self._sweep.values):
                return formula
            if formula.part == part and formula.defers_to_table(self._sweep.values):
                # Phases are exact, and quicker than a formula for any law.
                break
        return None

    def _why_not(self, part: Part) -> str:
        own = [formula for formula in self._all if formula.part == part]
        if not own:
            return "the derivation has no formula for this"
        here = [formula for formula in own if self._start in (formula.starts or [self._start])]
        if not here:
            return f"the formula holds from state {own[0].starts[0]}, not from {self._start}"
        if any(formula.defers_to_table(self._sweep.values) for formula in here):
            return "the law's phases are quicker and keep more digits"
        families = [formula.family for formula in here if formula.family]
        return "the formula needs " + " or ".join(f"{kind} {name}" for name, kind in families)


def _rows(result: Occupancy | Passage | Array) -> list[Array]:
    if isinstance(result, Occupancy):
        return [*result.states, result.failures, *result.events.values()]
    # An MTTF is the reliability's transform at zero, where its complement's is infinite.
    return list(result) if isinstance(result, Passage) else [result, scalar(np.inf)]


def _pieces(shape: tuple[int, ...], length: int) -> Iterator[tuple[slice, ...]]:
    """Cut a shape into pieces of at most `length` entries, with the last axes whole if they fit."""
    inner = int(np.prod(shape[1:]))
    if not shape or shape[0] * inner <= length:
        yield (slice(None),) * len(shape)
        return
    for block in blocks(shape[0], max(1, length // inner)):
        for rest in _pieces(shape[1:], length):
            yield (block, *rest)


def _cut(array: NDArray[_Number], piece: tuple[slice, ...]) -> NDArray[_Number]:
    """The part of a broadcasting array that belongs to a piece."""
    array = np.asarray(array)
    axes = zip(array.shape, piece[len(piece) - array.ndim :], strict=True)
    return array[tuple(slice(None) if size == 1 else part for size, part in axes)]
