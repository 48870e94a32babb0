"""What a generated module imports. Modules that users have generated rely on every name here."""

import importlib
from typing import TYPE_CHECKING

from gaver.arrays import Array, Numbers
from gaver.laws import Law, Race
from gaver.runtime.declarations import Combination, Condition, Duration, Formula, Parameter
from gaver.runtime.numerics import dot, extend, gamma_p, lambert_w_of_exp, sequence, sum_over
from gaver.runtime.table import Move, Occupancy, Passage, RateOf, TimeIn

if TYPE_CHECKING:
    from gaver.runtime.system import System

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
    "dot",
    "extend",
    "gamma_p",
    "lambert_w_of_exp",
    "sequence",
    "sum_over",
]


def __getattr__(name: str) -> object:
    # System calls the solvers, which import this package for its tables.
    if name == "System":
        return importlib.import_module("gaver.runtime.system").System
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
