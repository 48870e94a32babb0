"""The structure's type in Numba.

Compiled functions pass one pointer, and count no references. That makes calls cheap, and compiling
quick.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import types
from numba.extending import intrinsic, models, register_jitable, register_model

from gaver.simulation.kernel.state import FIELDS, Floats, Ints, Sim
from gaver.simulation.kernel.structure import PLACE

_Function = TypeVar("_Function", bound=Callable[..., Any])

_TYPES: dict[Any, Any] = {int: types.int64, float: types.float64}
_TYPES |= {Ints: types.CPointer(types.int64), Floats: types.CPointer(types.float64)}  # type: ignore[no-untyped-call]


class _SimType(types.Record):
    """A record that holds pointers, for which NumPy has no type."""

    @property
    def dtype(self) -> Any:
        return np.dtype((np.void, self.size))


register_model(_SimType)(models.RecordModel)
_RECORD = _SimType(
    [(name, {"type": _TYPES[FIELDS[name]], "offset": 8 * PLACE[name]}) for name in PLACE],
    8 * len(PLACE),
    True,
)
_RECORD.name = "Sim"  # The name that lists every field would be formatted at each use.

OPTIONS = {"_nrt": False, "error_model": "numpy"}


def compiled(function: _Function) -> _Function:
    """Mark a function as part of the event loop."""
    return register_jitable(no_cfunc_wrapper=True, **OPTIONS)(function)


def _at_address(_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(_RECORD))

    return _RECORD(address), generate


def _lowest_bit(_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return word(word), generate


structure_at = cast(Callable[[int], Sim], intrinsic(_at_address))
lowest_bit = cast(Callable[[Any], int], intrinsic(_lowest_bit))
