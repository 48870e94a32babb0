"""The built-in systems, found by listing `derivations/`."""

import functools
import importlib
import pkgutil
from types import ModuleType
from typing import TYPE_CHECKING

from gaver.core.pickling import with_recipe
from gaver.errors import ArgumentError, suggestion

if TYPE_CHECKING:
    from gaver.model.derivation import Derivation
    from gaver.symbolic.description import Description


def names() -> list[str]:
    """The built-in systems' names."""
    folders = importlib.import_module("gaver.derivations").__path__
    found = (module.name for module in pkgutil.iter_modules(folders))
    return sorted(name for name in found if not name.startswith("_"))


def description(name: str) -> "Description":
    """A built-in system's premises."""
    described: Description = _load("derivations", name).describe()
    return described


@functools.cache
def derivation(name: str) -> "Derivation":
    """A built-in system's derivation, carried out now.

    Parameters
    ----------
    name : str
        One of the papers' systems, as `gaver list` shows them.

    Returns
    -------
    Derivation
        Its steps, their views, and LaTeX.

    Examples
    --------
    >>> import gaver
    >>> "MTTF" in gaver.derivation("gaver_parallel").latex("mttf")
    True
    """
    from gaver.model.derivation import Derivation

    return with_recipe(Derivation.of(_load("derivations", name).derive()), {"system": name})


def module(name: str) -> ModuleType:
    """A built-in system's evaluators."""
    return _load("generated", name)


def _load(package: str, name: str) -> ModuleType:
    if name not in names():
        raise ArgumentError(f"There is no built-in system {name!r}. {suggestion(name, names())}")
    return importlib.import_module(f"gaver.{package}.{name}")
