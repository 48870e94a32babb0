"""What a generated module imports. Modules that users have generated rely on every name here."""

import importlib
from typing import TYPE_CHECKING

from gaver.arrays import Array, Numbers
from gaver.laws import Law, Race
from gaver.runtime.declarations import Combination, Condition, Duration, Formula, Parameter
from gaver.runtime.numerics import (
    convolved,
    dot,
    extend,
    gamma_p,
    kronecker,
    lambert_w_of_exp,
    matrices,
    scaled,
    sequence,
    sum_over,
)
from gaver.runtime.table import Move, Occupancy, Passage, RateOf, TimeIn

if TYPE_CHECKING:
    from gaver.runtime.system import System
    from gaver.solvers.integral_equation import solve_integral_equation

# These need the solvers, which import this package for its tables.
_HOMES = {
    "System": "gaver.runtime.system",
    "solve_integral_equation": "gaver.solvers.integral_equation",
}

__all__ = [
    "Array",
    "Combination",
    "Condition",
    "Duration",
    "Formula",
    "Law",
    "Move",
    "Numbers",
    "Occupancy",
    "Parameter",
    "Passage",
    "Race",
    "RateOf",
    "System",
    "TimeIn",
    "convolved",
    "dot",
    "extend",
    "gamma_p",
    "kronecker",
    "lambert_w_of_exp",
    "matrices",
    "scaled",
    "sequence",
    "solve_integral_equation",
    "sum_over",
]


def __getattr__(name: str) -> object:
    if name in _HOMES:
        return getattr(importlib.import_module(_HOMES[name]), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
