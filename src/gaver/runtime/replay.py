"""Running an arithmetic formula over a long sweep in a few reused rows of memory.

NumPy gives each intermediate result a new array. On a long sweep that costs more than the
arithmetic, so the formula's tape is replayed with each result written over one that is spent.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from gaver.core.records import Occupancy
from gaver.runtime.tape import LEAVES, Tape, UnrecordableError

_SHORTEST = 2_000  # For fewer sets, recording would take longer than it saves.
_IN_PLACE = ("add", "subtract", "multiply", "divide", "negative", "power", "exp", "log", "sqrt")
_LINE = 8  # Numbers in a cache line.


def replayed(function: Callable[..., Any], arguments: Sequence[Any], length: int) -> Any:
    """`function(*arguments)`, where the arrays among them have this length."""
    shapes = [x.shape if getattr(x, "dtype", None) == np.float64 else None for x in arguments]
    if length < _SHORTEST or {*shapes, ()} != {(), (length,)}:
        return function(*arguments)
    try:
        constants, rows, steps, result = _planned(function, tuple(map(bool, shapes)))
    except TypeError:  # It is not plain arithmetic.
        return function(*arguments)
    # Each row starts a cache line, where vector instructions are quickest.
    stride = -(-length // _LINE) * _LINE
    memory = np.empty(rows * stride + _LINE)
    memory = memory[-memory.ctypes.data // memory.itemsize % _LINE :][: rows * stride]
    free, values = [*memory.reshape(rows, stride)[:, :length], None], dict(enumerate(arguments))
    values |= constants
    for place, ufunc, operands, row in steps:
        values[place] = ufunc(*[values[each] for each in operands], out=free[row])
    return _each(result, lambda output: values[output.place])


@lru_cache(maxsize=32)
def _planned(function: Callable[..., Any], varying: tuple[bool, ...]) -> tuple[Any, ...]:
    """The constants, the number of rows, each operation with its row (-1 for none), the result."""
    tape, outputs = Tape(), list[Any]()
    result = _each(function(*(tape.input() for _ in varying)), tape.hold)
    _each(result, outputs.append)
    needed = tape.needed(outputs)
    operations = [(place, name, rest) for place, (name, *rest) in needed if name not in LEAVES]
    last_use = {each: place for place, _, operands in operations for each in operands}
    last_use |= {output.place: -1 for output in outputs}
    arrays = {place for place, varies in enumerate(varying) if varies}
    held, spent, steps = dict[int, int](), list[int](), []
    for place, name, operands in operations:
        if name not in _IN_PLACE:
            raise UnrecordableError(f"the formula calls {name}")
        spent += [held.pop(x) for x in {*operands} if x in held and last_use[x] == place]
        if arrays.intersection(operands):
            arrays.add(place)
            # The row that was spent last is the likeliest to be in the cache.
            held[place] = spent.pop() if spent else len(held)
        steps.append((place, getattr(np, name), operands, held.get(place, -1)))
    constants = {place: x[1] for place, x in needed if x[0] == "constant"}
    return constants, len(held) + len(spent), steps, result


def _each(result: Any, change: Callable[[Any], Any]) -> Any:
    """A formula's result, with each of its outputs changed."""
    if not isinstance(result, Occupancy):
        return change(result)
    events = {event: change(rate) for event, rate in result.events.items()}
    return Occupancy(list(map(change, result.states)), change(result.failures), events)
