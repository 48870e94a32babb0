"""A system as its module declares it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from gaver.core.records import Move, RateOf, TimeIn
from gaver.laws import Exponential
from gaver.runtime.declarations import Combination, Condition, Formula, Parameter
from gaver.runtime.sweep import Sweep
from gaver.solvers import problem
from gaver.statespace.table import Table


@dataclass(frozen=True, eq=False, repr=False)
class Declared:
    """States, moves, parameters, measures and formulas.

    `moves` takes every number and count among the parameters, prices aside. Where the states are
    the levels 0 to top, `top` takes the count, and `states` and `down` are left out.
    """

    name: str
    title: str
    initial: str
    parameters: tuple[Parameter, ...]
    moves: Callable[..., Sequence[Move]]
    states: tuple[str, ...] = ()
    down: tuple[str, ...] = ()
    top: Callable[[int], int] | None = None
    events: tuple[str, ...] = ()
    measures: Mapping[str, TimeIn | RateOf | Combination] = field(default_factory=dict)
    conditions: tuple[Condition, ...] = ()
    formulas: tuple[Formula, ...] = ()
    in_parts: ClassVar[bool] = False

    @property
    def from_components(self) -> bool:
        """Whether the states are found anew for each set of values, which makes a set costly."""
        return not (self.states or self.top)

    def layout(self, values: Mapping[str, Any]) -> tuple[Sequence[str], frozenset[str]]:
        """The states, and those that are down."""
        if self.top is None:
            return self.states, frozenset(self.down)
        states = [str(level) for level in range(self.top(values[self._count]) + 1)]
        return states, frozenset(states[-1:])

    def declared(self, sweep: Sweep) -> problem.Declared | None:
        """For the solvers, a component model's equipment and its values at some sets."""
        return None

    def tabulate(self, values: Mapping[str, Any]) -> Table:
        """The table at checked scalar values. What a call does not need gets a stand-in."""
        numbers, laws = [], {}
        for name, kind, role, *_ in self.parameters:
            if kind == "law":
                laws[name] = values[name] if name in values else Exponential(1.0)
            elif role != "price":
                numbers.append(values.get(name, np.float64(0.5)))
        with np.errstate(all="ignore"):
            moves = self.moves(*numbers)
        # A probability such as 1 - a - b may round to just below zero.
        moves = [move._replace(value=max(float(move.value), 0.0)) for move in moves]
        return Table(*self.layout(values), moves, laws)

    @cached_property
    def _count(self) -> str:
        return next((name for name, kind, *_ in self.parameters if kind == "count"), "")
