"""What a generated module imports. Modules that users have generated rely on every name here."""

from fractions import Fraction

from gaver.components.records import (
    Component,
    Crew,
    Equipment,
    Inspection,
    Maintenance,
    Mean,
    Mode,
    NamedCondition,
    RateInto,
    Stock,
    Tally,
)
from gaver.core.arrays import Array, Numbers, Values
from gaver.core.records import Move, Occupancy, Passage, RateOf, TimeIn
from gaver.laws import Law, Race
from gaver.runtime.component_system import ComponentSystem
from gaver.runtime.declarations import (
    Combination,
    Condition,
    Duration,
    Formula,
    Parameter,
    Quantity,
    Transformed,
)
from gaver.runtime.integrals import solve_integral_equation
from gaver.runtime.interface import ByName, Module
from gaver.runtime.operations import (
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
from gaver.runtime.residues import Resolvent, levels, sojourn
from gaver.runtime.system import System

__all__ = [
    "Array",
    "ByName",
    "Combination",
    "Component",
    "ComponentSystem",
    "Condition",
    "Crew",
    "Duration",
    "Equipment",
    "Formula",
    "Fraction",
    "Inspection",
    "Law",
    "Maintenance",
    "Mean",
    "Mode",
    "Module",
    "Move",
    "NamedCondition",
    "Numbers",
    "Occupancy",
    "Parameter",
    "Passage",
    "Quantity",
    "Race",
    "RateInto",
    "RateOf",
    "Resolvent",
    "Stock",
    "System",
    "Tally",
    "TimeIn",
    "Transformed",
    "Values",
    "convolved",
    "dot",
    "extend",
    "gamma_p",
    "kronecker",
    "lambert_w_of_exp",
    "levels",
    "matrices",
    "scaled",
    "sequence",
    "sojourn",
    "solve_integral_equation",
    "sum_over",
]
