"""The example model files that come with the package."""

import tomllib
from importlib import resources
from pathlib import Path

from gaver.errors import ArgumentError, suggestion
from gaver.model.model import Model
from gaver.model.reading import load

_FOLDER = Path(str(resources.files("gaver.examples")))
OTHER_FILES = {path.stem: path for path in (*_FOLDER.glob("*.csv"), *_FOLDER.glob("*.xml"))}
"""A made-up maintenance log, an equipment list and a fault tree."""


def paths() -> dict[str, Path]:
    """Each example's file, by its name."""
    return {path.stem: path for path in sorted(_FOLDER.glob("*.toml"))}


def path_of(name: str) -> Path:
    """One example's file."""
    if name not in (known := paths()):
        raise ArgumentError(f"There is no example {name!r}. {suggestion(name, known)}")
    return known[name]


def outline(name: str) -> tuple[str, str]:
    """An example's initial state and the first sentence about it, without building the model."""
    keys = tomllib.loads(path_of(name).read_text("utf-8"))
    return str(keys.get("initial", "")), keys.get("description", "").partition(". ")[0].rstrip(".")


def example(name: str) -> Model:
    """One of the example models that `gaver list` shows.

    Parameters
    ----------
    name : str
        Such as "pumps".

    Returns
    -------
    Model

    Examples
    --------
    >>> import gaver
    >>> round(gaver.example("pumps").compile().mttf())
    71842
    """
    return load(path_of(name))
