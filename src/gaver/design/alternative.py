"""One design of a system: its measures as rewards, and their means by the evaluators' methods."""

import copy
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from gaver import solvers
from gaver.components.binding import known
from gaver.components.bound_model import BoundModel
from gaver.components.records import Equipment
from gaver.core.arrays import Array, annuity
from gaver.core.effort import EFFORT
from gaver.design.variables import with_defaults
from gaver.errors import ArgumentError, suggestion
from gaver.model.evaluators import evaluator_of
from gaver.runtime import totals
from gaver.runtime.accuracy import Audit
from gaver.runtime.arguments import bind, check_conditions, check_start
from gaver.runtime.call import Call
from gaver.runtime.component_system import ComponentSystem
from gaver.runtime.sweep import Sweep, broadcast_shape
from gaver.runtime.system import System
from gaver.solvers.answers import discounted_averages
from gaver.solvers.distribution import Reward
from gaver.solvers.problem import Problem

DOWNTIME, OUTAGES = "unavailability", "failure_frequency"


class Figure(NamedTuple):
    """A value, and its error: the half-width of a 99.9% interval if it was `simulated`.

    `paths` has its value in each history, where it is their mean.
    """

    value: float
    margin: float = 0.0
    simulated: bool = False
    paths: Array | None = None

    def scaled(self, factor: float, offset: float = 0.0) -> "Figure":
        """That of offset + factor * value."""
        paths = None if self.paths is None else offset + factor * self.paths
        margin = abs(factor) * self.margin if factor else 0.0
        return Figure(offset + factor * self.value, margin, self.simulated, paths)


class Alternative:
    """`rewards` has each measure that accumulates, and for which no parameter lacks a value."""

    def __init__(self, model: Any, given: Mapping[str, Any]) -> None:
        self.module = evaluator_of(model)
        self.system: System = self.module.SYSTEM
        system, given = self.system, dict(given)
        start = given.pop("start", None)
        self.start = system.initial if start is None else str(start)
        self.values = bind(system.name, system.parameters, (), with_defaults(system, given))
        if broadcast_shape(self.values):
            raise ArgumentError("A design takes one value of each parameter, not an array.")
        check_conditions(system.conditions, self.values)
        if system.states:
            check_start(self.start, system.states)
        own = [name for name in system.measures if f"cumulative_{name}" in system.functions]
        names = [x for x in (DOWNTIME, OUTAGES, *own) if not self.lacks(x)]
        self.rewards: dict[str, Reward] = {}
        self.plant: BoundModel | None = None
        self._memos: dict[bool, dict[Hashable, Any]] = {False: {}, True: {}}
        if names:
            call = self._call()
            with np.errstate(all="ignore"):
                self.rewards = {name: totals.reward(call, name) for name in names}
            self.plant = system.plant(self.values) if isinstance(system, ComponentSystem) else None

    @property
    def unit(self) -> str:
        """That of time, if the model names one."""
        return self.system.equipment.unit if isinstance(self.system, ComponentSystem) else ""

    def lacks(self, name: str) -> list[str]:
        """The parameters that a function needs, and that have no value."""
        return [x for x in self.system.needs(name, self.start) if x not in self.values]

    def require(self, name: object) -> str:
        """The name, if it is that of a reward."""
        if isinstance(name, str) and name in self.rewards:
            return name
        if not isinstance(name, str) or name not in self.system.functions:
            advice = suggestion(str(name), [DOWNTIME, OUTAGES, *self.system.measures])
            raise ArgumentError(f"{self.system.name} has no measure {name!r}. {advice}")
        if lacking := self.lacks(name):
            raise ArgumentError(f"{name} needs {', '.join(lacking)}. Give each a value.")
        raise ArgumentError(
            f"{name} is no total of times and events. Choose one of {', '.join(self.rewards)}."
        )

    def without_failures_of(self, component: str) -> Self:
        """The design in which none of a component's units ever fails. They are still maintained."""
        assert self.plant
        equipment, other = self.plant.equipment, copy.copy(self)
        components = tuple(
            each._replace(perfect=int(known(each.count))) if each.name == component else each
            for each in equipment.components
        )
        other.plant = BoundModel(equipment._replace(components=components), self.plant.given_laws)
        return other

    def problem(self) -> Problem:
        """What the solvers are given. Variants share the modules that they solve."""
        if not self.plant:
            return self._call().problem
        equipment: Equipment = self.plant.equipment
        laws, memo = self.plant.given_laws, self._memos[EFFORT.get().hurried]
        return Problem.of(
            1,
            self.start,
            lambda _: BoundModel(equipment, laws, memo),
            has_components=True,
            declared=lambda _: (equipment, laws),
        )

    def solved(self, name: str, ends: Sequence[float], discount: float = 0.0) -> list[Figure]:
        """A reward's total up to each end; or its mean rate, where that is 0 or infinite."""
        reward, problem, t = self.rewards[name], self.problem(), np.array(ends)
        prices = np.array([*reward.groups.values(), *reward.events.values()])
        sets, rows = np.zeros(len(t), int), ([*reward.groups], [*reward.events])
        with np.errstate(all="ignore"):
            if discount:
                spans = annuity(t, discount)
                value, error = discounted_averages(problem, t, discount + 0.0 * sets, sets, *rows)
            else:
                spans = np.where((t > 0) & (t < math.inf), t, 1.0)
                value, error = solvers.averages(problem, t, sets, *rows)
            found = (reward.constant + prices @ value) * spans, np.abs(prices) @ error * spans
        pairs = np.transpose(found).tolist()
        return [Figure(value, error, bool(problem.simulated)) for value, error in pairs]

    def _call(self) -> Call:
        outline = self.system.outline(self.start)
        return Call(outline, self.start, Sweep(self.values), Audit(self.system.name))
