"""What formulas in the matrices of rational laws call."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gaver.core.arrays import Array, Indices, Inexact
from gaver.errors import TooLargeError
from gaver.laws import Law
from gaver.runtime.declarations import Formula
from gaver.runtime.operations import matrix_forms
from gaver.runtime.sweep import Sweep
from gaver.solvers.formulas.poles import Resolvent as Resolvent
from gaver.solvers.problem import Derived

# Past this order the poles crowd, and a Kronecker product is dear.
_HIGHEST_ORDER = 12


def levels(first: int, last: int) -> range:
    """The numbered states from `first` to `last`, both included."""
    return range(first, last + 1)


def sojourn(moves: Array, exits: Array) -> Array:
    """The inverse of -Q, from Q off its diagonal and the column of exits. Nothing is subtracted."""
    size = moves.shape[-1]
    shape = np.broadcast_shapes(moves.shape[:-2], exits.shape[:-2])
    parts = moves, exits, np.eye(size)
    rows = np.concatenate([np.broadcast_to(x, (*shape, *x.shape[-2:])) for x in parts], axis=-1)
    for k in range(size):
        rest = rows[..., k, k + 1 :]
        rest /= rest[..., : size - k].sum(axis=-1, keepdims=True)
        rows[..., k, : k + 1] = 0
        rows[..., k + 1 :] += rows[..., k, None] * rest[..., None, :]
    return rows[..., size + 1 :]


def resolvent_over_sets(formula: Formula, sweep: Sweep) -> Derived | str:
    """A formula that gives the Resolvent of some sets, or why the laws have none."""

    def evaluate(_: Inexact, sets: Indices) -> Any:
        values = sweep.take(sets)
        if reason := _why_not(formula, values):
            raise TooLargeError(reason)
        return formula.function(*(values[name] for name in formula.needs))

    return _why_not(formula, sweep.take(0)) or evaluate


def _why_not(formula: Formula, values: Mapping[str, Any]) -> str:
    for name in formula.needs:
        if isinstance(law := values[name], Law):
            forms = matrix_forms(law)
            if not forms or len(forms[0].exits) > _HIGHEST_ORDER:
                return f"the formula needs rational {name}, of order {_HIGHEST_ORDER} at most"
    return ""
