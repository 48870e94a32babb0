"""A system's premises: parameters, states, moves and measures."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import sympy as sp

from gaver.components.records import Equipment
from gaver.core.records import Move
from gaver.core.records import RateOf as RateOf
from gaver.core.records import TimeIn as TimeIn
from gaver.laws import Law
from gaver.runtime.declarations import Kind as Kind

if TYPE_CHECKING:
    from gaver.data import Fit
    from gaver.data.deviates import Deviate
    from gaver.data.handbooks import CountedFailures, ErrorFactor

s = sp.Symbol("s")
t = sp.Symbol("t", nonnegative=True)

BUILT_IN_MEASURES = (
    "availability",
    "unavailability",
    "failure_frequency",
    "mean_down_time",
    "mttf",
)
"""The results that a measure's expression may name, each as `sp.Symbol(name)`."""


@dataclass(frozen=True)
class Parameter:
    """`name` is the keyword at a call; `symbol` stands for it in formulas.

    A law's symbol is the letter of its density, such as g. Without `latex`, the symbol's name
    decides how it is typeset. With an `uncertainty`, the default is its central value.
    """

    name: str
    symbol: sp.Symbol
    kind: Kind
    meaning: str = ""
    default: float | Law | None = None
    latex: str = ""
    uncertainty: "ErrorFactor | CountedFailures | Deviate | Fit | None" = None


class Combination(NamedTuple):
    """An expression in parameters, built-in measures and earlier measures (`sp.Symbol(name)`)."""

    expression: sp.Expr
    meaning: str = ""


Measure: TypeAlias = TimeIn | RateOf | Combination


class Levels(NamedTuple):
    """States 0 to `top`, which depends on a count; `top` is the down state.

    A move's source and target are expressions in `index`, whose first and last values follow it.
    """

    top: sp.Expr
    index: sp.Symbol
    moves: tuple[tuple[Move, sp.Expr, sp.Expr], ...]


@dataclass(frozen=True)
class Description:
    """A system. An activity's name, in a move, is the name of its law's parameter.

    `levels` takes the place of `states`, `down` and `moves` where their number is an argument,
    and `equipment` where they follow from components.
    """

    name: str
    parameters: tuple[Parameter, ...]
    initial: str
    states: tuple[str, ...] = ()
    down: tuple[str, ...] = ()
    moves: tuple[Move, ...] = ()
    measures: Mapping[str, Measure] = field(default_factory=dict)
    levels: Levels | None = None
    title: str = ""
    summary: str = ""
    source: str = ""
    state_meanings: Mapping[str, str] = field(default_factory=dict)
    equipment: Equipment | None = None

    @property
    def events(self) -> tuple[str, ...]:
        """The events that moves carry, in order of first appearance."""
        if self.equipment:
            return tuple(self.equipment.measures)
        return tuple(dict.fromkeys(move.event for move in self.moves if move.event))

    def parameter(self, name: str) -> Parameter:
        """The parameter with this keyword."""
        return next(parameter for parameter in self.parameters if parameter.name == name)
