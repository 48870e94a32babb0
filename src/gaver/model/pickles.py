"""What the pickle of a Model or of a compiled model holds: plain data, and one public name.

The data are a `recipe`. It has a model's "keys", or the text of a "prism" file, or the name of a
built-in "system". With "counts", that is derived; with a "backend", compiled. A recipe that a
release wrote must be followed by every later one.
"""

from collections.abc import Mapping
from typing import Any

from gaver.model.catalogue import derivation
from gaver.model.model import Model
from gaver.model.reading import imported
from gaver.model.text import uncertain

_REMEMBERED = 16  # Compiled models that a worker keeps, as it is sent the same few with every task.
_compiled: dict[str, Any] = {}


def unpickle(recipe: Mapping[str, Any]) -> Any:
    """The Model or the compiled model that a pickle describes. `pickle.load` calls this.

    Parameters
    ----------
    recipe : dict
        What `pickle.dump` stored.

    Returns
    -------
    Model or Compiled

    Examples
    --------
    >>> import gaver, pickle
    >>> pickle.loads(pickle.dumps(gaver.Model("pump", up="a", components={"a": {"mttf": 9}})))
    <Model 'pump': 1 components>
    """
    if "backend" not in recipe:
        return _made(recipe)
    if (found := _compiled.pop(recipe["identity"], None)) is None:
        found = _made(recipe).compile(recipe["backend"])
    _compiled[recipe["identity"]] = found
    for oldest in [*_compiled][:-_REMEMBERED]:
        _compiled.pop(oldest, None)
    return found


def _made(recipe: Mapping[str, Any]) -> Any:
    if "system" in recipe:
        return derivation(recipe["system"])
    if "prism" in recipe:
        model = imported(recipe["prism"], recipe["source"])
    else:
        model = Model()
        model._given = uncertain.with_fits(recipe["keys"], recipe["fits"])
        model._source = recipe["source"]
    return model.derive(**recipe["counts"]) if "counts" in recipe else model
