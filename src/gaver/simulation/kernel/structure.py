"""The structure in memory."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gaver.simulation.kernel.state import FIELDS, TRIAL_FIELDS, Floats, Ints

_ELEMENTS: dict[Any, Any] = {Ints: np.int64, Floats: np.float64}

# The trial's numbers come last, and its arrays follow them, so that one copy takes it all.
_TRIAL_NUMBERS = [name for name, kind in TRIAL_FIELDS.items() if kind not in _ELEMENTS]
_ORDER = [*(name for name in FIELDS if name not in _TRIAL_NUMBERS), *_TRIAL_NUMBERS]
PLACE = {name: place for place, name in enumerate(_ORDER)}


class Structure:
    """A Sim with these values, and zero for the rest. An array of the trial is given by its size.

    Other arrays are used in place, if they have the right type.
    """

    def __init__(self, values: Mapping[str, Any]) -> None:
        sizes = {x: values.get(x, 0) for x, kind in TRIAL_FIELDS.items() if kind in _ELEMENTS}
        self._words = words = np.zeros(len(_ORDER) + sum(sizes.values()), np.int64)
        self.address: int = words.ctypes.data
        self._arrays: dict[str, Any] = {}
        first = PLACE[_TRIAL_NUMBERS[0]]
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
                (words if kind is int else words.view(float))[PLACE[name]] = value
            elif name not in sizes:
                self._point(name, np.ascontiguousarray(value, _ELEMENTS[kind]))

    def __getitem__(self, name: str) -> Any:
        if name in self._arrays:
            return self._arrays[name]
        return (self._words if FIELDS[name] is int else self._words.view(float))[PLACE[name]].item()

    def _point(self, name: str, array: Any) -> None:
        self._arrays[name] = array
        self._words[PLACE[name]] = array.__array_interface__["data"][0]
