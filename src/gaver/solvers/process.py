"""What the solvers in time are given, and what they return."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gaver.arrays import Array, Indices
from gaver.runtime.table import Occupancy, Passage, Table


@dataclass(frozen=True)
class Process:
    """One system from one start, at `size` sets of parameter values.

    `table(i)` is the table of set i. The other callables are derived formulas, or None where
    there is none: `passage` and `occupancy` take complex `s`, `survival` takes `t`, and each takes
    the indices of the sets, which broadcast against it. A formula may give NaN where a rate is
    zero; the table then decides. `cache` lives as long as one call of an evaluator.
    """

    size: int
    start: str
    table: Callable[[int], Table]
    passage: Callable[[Array, Indices], Passage] | None = None
    occupancy: Callable[[Array, Indices], Occupancy] | None = None
    survival: Callable[[Array, Indices], Passage] | None = None
    cache: dict[Any, Any] = field(default_factory=dict)


class Estimate(NamedTuple):
    """Values, and estimates of their absolute errors in the same shape."""

    value: Any
    error: Any
