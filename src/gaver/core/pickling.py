"""Pickles that name only what is public, so that they open after a private module has moved."""

import pkgutil
from typing import Any, NamedTuple, TypeVar

import numpy as np

_Made = TypeVar("_Made")


class Public(NamedTuple):
    """A callable by its public name, such as "gaver.Weibull", for `__reduce__` to return."""

    name: str

    def __call__(self, *arguments: Any) -> Any:
        return pkgutil.resolve_name(self.name)(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return pkgutil.resolve_name, (self.name,)


UNPICKLE = Public("gaver.model.unpickle")


def with_recipe(made: _Made, recipe: dict[str, Any] | None) -> _Made:
    """A derivation or a compiled model, with the plain data from which UNPICKLE makes it again."""
    vars(made)["_recipe"] = recipe
    return made


def plain(value: Any) -> Any:
    """NumPy's numbers and arrays as Python's, since NumPy pickles them by private names."""
    return value.tolist() if isinstance(value, np.ndarray | np.generic) and value.size else value
