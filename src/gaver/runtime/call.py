"""One call of a generated function: its formulas where they apply, and else the state table."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from gaver import solvers
from gaver.arrays import Array, Indices, least
from gaver.laws import Law
from gaver.runtime.accuracy import Audit
from gaver.runtime.declarations import Formula, Part
from gaver.runtime.sweep import Sweep, blocks
from gaver.runtime.table import Occupancy, Passage, Table
from gaver.runtime.tape import replay
from gaver.solvers.process import Estimate, Process

if TYPE_CHECKING:
    from gaver.runtime.system import System

_LONGEST_BLOCK = 1 << 15
_LEAST_TO_REPLAY = 2000
_NUMBERS_AT_ONCE = 1 << 22


class Call:
    """A system from one start, over a sweep whose counts are scalars.

    An Estimate's error is None where a formula gave every value.
    """

    def __init__(self, system: "System", start: str, sweep: Sweep, audit: Audit) -> None:
        self.system = system
        self.start = start
        self.sweep = sweep
        self.audit = audit
        self.states, self.down = system.layout(sweep.values)

    def at(self, values: Mapping[str, Any]) -> "Call":
        """The same call at other values."""
        return Call(self.system, self.start, Sweep(values), self.audit)

    def blocks(self, part: Part) -> Iterator[tuple[slice, "Call"]]:
        """The call, in pieces that fit the processor's cache."""
        formula = self._formula(part) or (self._formula("passage") if part == "mttf" else None)
        for block in blocks(self.sweep.size, self._block_length(formula)):
            piece = Sweep(self.sweep.take(block), (block.stop - block.start,))
            yield block, Call(self.system, self.start, piece, self.audit)

    def table(self, index: int) -> Table:
        """The state table of one set."""
        return self.system.tabulate(self.sweep.take(index))

    def mttf(self) -> Estimate:
        """The mean time to failure of each set."""
        value = self._evaluate("mttf")
        if value is None and (transforms := self._evaluate("passage", np.float64(0))):
            value = np.real(transforms.reliability)
        if value is not None and least(value := np.asarray(value, float)[()]) >= 0:
            return Estimate(value, None)
        values, errors = self._filled(value), self._filled(0.0)
        for index in np.flatnonzero(np.isnan(values)).tolist():
            solved = solvers.mean_time_to_failure(self.table(index), self.start)
            values.flat[index], errors.flat[index] = solved
        return Estimate(values, errors)

    def long_run(self) -> Estimate:
        """The long-run Occupancy of each set."""
        value = self._evaluate("long_run")
        if value is not None and _sound(_rows(value), len(self.states)).all():
            return Estimate(value, None)
        events = self.system.events
        rows = [None] * (len(self.states) + 1 + len(events)) if value is None else _rows(value)
        values = np.stack([self._filled(row) for row in rows]).reshape(len(rows), -1)
        errors = np.zeros_like(values)
        for index in np.flatnonzero(~_sound(values, len(self.states))).tolist():
            for target, solved in zip(
                (values, errors), solvers.long_run(self.table(index), self.start), strict=True
            ):
                rates = [solved.events.get(event, 0.0) for event in events]
                target[:, index] = [*solved.states, solved.failures, *rates]
        shape, count = (len(rows), *self.sweep.shape), len(self.states)
        return Estimate(
            *(
                Occupancy(
                    part[:count], part[count], dict(zip(events, part[count + 1 :], strict=True))
                )
                for part in (values.reshape(shape), errors.reshape(shape))
            )
        )

    def reliability_transform(self, s: Array, sets: Indices) -> Estimate:
        """The transform at s[i] for set sets[i]."""
        values = np.full(s.shape, np.nan, s.dtype)
        if formula := self._over_sets("passage"):
            # Left of the axis, a matrix in the formula can be singular where the result is not.
            with suppress(np.linalg.LinAlgError):
                values[:] = formula(s, sets).reliability
        errors = np.zeros(s.shape)
        left = np.isnan(values)
        for index in np.unique(sets[left]):
            table = self.table(index)
            if (here := left & (sets == index) & (s == 0)).any():
                values[here], errors[here] = solvers.mean_time_to_failure(table, self.start)
            if (here := left & (sets == index) & (s != 0)).any():
                value, error = solvers.passage_transform(table, self.start, s[here])
                solved = value.reliability if s.dtype.kind == "c" else value.reliability.real
                values[here], errors[here] = solved, np.abs(error.reliability)
        return Estimate(values, errors)

    def process(self) -> Process:
        """What the solvers in time need."""
        parts: tuple[Part, ...] = ("passage", "occupancy", "survival")
        formulas: dict[str, Any] = {part: self._over_sets(part) for part in parts}
        return Process(self.sweep.size, self.start, self.table, **formulas)

    def _formula(self, part: Part) -> Formula | None:
        for formula in self.system.formulas:
            if formula.part == part and formula.applies(self.start, self.sweep.values):
                return formula
            if formula.part == part and formula.defers_to_table(self.sweep.values):
                # Phases are exact, and quicker than a formula for any law.
                break
        return None

    def _evaluate(self, part: Part, *argument: Array) -> Any:
        formula = self._formula(part)
        if formula is None:
            return None
        values = [*argument, *(self.sweep.values[name] for name in formula.needs)]
        try:
            if self.sweep.size >= _LEAST_TO_REPLAY and all(map(_is_numbers, values)):
                return replay(formula.function, values, self.sweep.size)
            return formula.function(*values)
        except ArithmeticError:
            # Steps of numeric rates are Python floats, which raise where NumPy gives inf.
            return None

    def _filled(self, value: Array | None) -> Array:
        return np.full(self.sweep.shape, np.nan if value is None else value, float)

    def _block_length(self, formula: Formula | None) -> int:
        width = 4 * len(self.states)
        if formula:
            width += formula.width + 4 * formula.order(self.sweep.values) ** 4
        return max(1, min(_LONGEST_BLOCK, _NUMBERS_AT_ONCE // width))

    def _over_sets(self, part: Part) -> Callable[[Array, Indices], Any] | None:
        """A formula as a function of s or t and the sets, with every output in their shape."""
        formula = self._formula(part)
        if formula is None:
            return None
        length = self._block_length(formula)

        def evaluate(argument: Array, sets: Indices) -> Any:
            shape = np.broadcast_shapes(np.shape(argument), np.shape(sets))
            result = None
            output: Array = np.empty(0)
            for piece in _pieces(shape, length):
                values = self.sweep.take(_cut(sets, piece))
                with np.errstate(all="ignore"):
                    result = formula.function(
                        _cut(argument, piece), *(values[name] for name in formula.needs)
                    )
                rows = _rows(result)
                if not output.size:
                    output = np.empty((len(rows), *shape), np.result_type(argument, float))
                for index, row in enumerate(rows):
                    output[(index, *piece)] = row if output.dtype.kind == "c" else np.real(row)
            if not isinstance(result, Occupancy):
                return Passage(*output)
            count = len(self.states)
            events = dict(zip(result.events, output[count + 1 :], strict=True))
            return Occupancy(output[:count], output[count], events)

        return evaluate


def _is_numbers(value: object) -> bool:
    return not isinstance(value, Law | int)


def _rows(result: Occupancy | Passage) -> list[Array]:
    if isinstance(result, Passage):
        return list(result)
    return [*result.states, result.failures, *result.events.values()]


def _sound(rows: Array, states: int) -> Array:
    """Whether a long-run formula escaped both a zero pivot and overflow."""
    total = np.asarray(sum(rows[:states]))
    return (np.abs(total - 1) < 1e-6) & np.isfinite(sum(rows[states:]))


def _pieces(shape: tuple[int, ...], length: int) -> Iterator[tuple[slice, ...]]:
    """Cut a shape into pieces of at most `length` entries, with the last axes whole if they fit."""
    inner = int(np.prod(shape[1:]))
    if not shape or shape[0] * inner <= length:
        yield (slice(None),) * len(shape)
        return
    for block in blocks(shape[0], max(1, length // inner)):
        for rest in _pieces(shape[1:], length):
            yield (block, *rest)


def _cut(array: Array, piece: tuple[slice, ...]) -> Array:
    """The part of a broadcasting array that belongs to a piece."""
    array = np.asarray(array)
    axes = zip(array.shape, piece[len(piece) - array.ndim :], strict=True)
    return array[tuple(slice(None) if size == 1 else part for size, part in axes)]
