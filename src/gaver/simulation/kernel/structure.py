"""The structure in memory, and its type in Numba.

Compiled functions pass one pointer, and count no references. That makes calls cheap, and compiling
quick.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numpy as np
from numba import types
from numba.extending import intrinsic, models, register_jitable, register_model

from gaver.simulation.kernel.state import FIELDS, TRIAL_FIELDS, Floats, Ints, Sim

_Function = TypeVar("_Function", bound=Callable[..., Any])

_TYPES: dict[Any, Any] = {int: types.int64, float: types.float64}
_TYPES |= {Ints: types.CPointer(types.int64), Floats: types.CPointer(types.float64)}
_ELEMENTS: dict[Any, Any] = {Ints: np.int64, Floats: np.float64}

# The trial's numbers come last, and its arrays follow them, so that one copy takes it all.
_TRIAL_NUMBERS = [name for name, kind in TRIAL_FIELDS.items() if kind not in _ELEMENTS]
_ORDER = [*(name for name in FIELDS if name not in _TRIAL_NUMBERS), *_TRIAL_NUMBERS]
_PLACE = {name: place for place, name in enumerate(_ORDER)}


class _SimType(types.Record):
    """A record that holds pointers, for which NumPy has no type."""

    @property
    def dtype(self) -> Any:
        return np.dtype((np.void, self.size))


register_model(_SimType)(models.RecordModel)  # type: ignore[no-untyped-call]
_RECORD = _SimType(  # type: ignore[no-untyped-call]
    [(name, {"type": _TYPES[FIELDS[name]], "offset": 8 * _PLACE[name]}) for name in _ORDER],
    8 * len(_ORDER),
    True,
)
_RECORD.name = "Sim"  # The name that lists every field would be formatted at each use.

OPTIONS = {"_nrt": False, "error_model": "numpy"}


def compiled(function: _Function) -> _Function:
    """Mark a function as part of the event loop."""
    return cast(_Function, register_jitable(no_cfunc_wrapper=True, **OPTIONS)(function))


def _at_address(_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(_RECORD))

    return _RECORD(address), generate


def _lowest_bit(_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return word(word), generate


structure_at: Callable[[int], Sim] = intrinsic(_at_address)
lowest_bit: Callable[[Any], int] = intrinsic(_lowest_bit)


class Structure:
    """A Sim with these values, and zero for the rest. An array of the trial is given by its size.

    Other arrays are used in place, if they have the right type.
    """

    def __init__(self, values: Mapping[str, Any]) -> None:
        sizes = {x: values.get(x, 0) for x, kind in TRIAL_FIELDS.items() if kind in _ELEMENTS}
        self._words = words = np.zeros(len(_ORDER) + sum(sizes.values()), np.int64)
        self.address: int = words.ctypes.data
        self._arrays: dict[str, Any] = {}
        first = _PLACE[_TRIAL_NUMBERS[0]]
        length, place = len(words) - first, len(_ORDER)
        for name, size in sizes.items():
            self._point(name, words[place : place + size].view(_ELEMENTS[TRIAL_FIELDS[name]]))
            place += size
        copies = {
            "trial": words[first:],
            "words": length,
            "fresh": np.empty(length, np.int64),
            "stack": np.empty(length * values.get("most_height", 0), np.int64),
        }
        for name, value in {**values, **copies}.items():
            if (kind := FIELDS[name]) not in _ELEMENTS:
                (words if kind is int else words.view(float))[_PLACE[name]] = value
            elif name not in sizes:
                self._point(name, np.ascontiguousarray(value, _ELEMENTS[kind]))

    def __getitem__(self, name: str) -> Any:
        if name in self._arrays:
            return self._arrays[name]
        return (self._words if FIELDS[name] is int else self._words.view(float))[
            _PLACE[name]
        ].item()

    def _point(self, name: str, array: Any) -> None:
        self._arrays[name] = array
        self._words[_PLACE[name]] = array.__array_interface__["data"][0]
