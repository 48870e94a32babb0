"""Pickles that name only what is public, so that they open after a private module has moved."""

import pkgutil
from typing import Any, NamedTuple

import numpy as np


class Public(NamedTuple):
    """A callable by its public name, such as "gaver.Weibull", for `__reduce__` to return."""

    name: str

    def __call__(self, *arguments: Any) -> Any:
        return pkgutil.resolve_name(self.name)(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return pkgutil.resolve_name, (self.name,)


def plain(value: Any) -> Any:
    """NumPy's numbers and arrays as Python's, since NumPy pickles them by private names."""
    return value.tolist() if isinstance(value, np.ndarray | np.generic) and value.size else value
