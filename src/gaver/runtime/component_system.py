"""The object behind the functions of a component model."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from gaver.components.bound_model import DOWN, BoundModel
from gaver.components.keys import fixed_parameters, laws_or_constants, lifetimes
from gaver.components.records import Equipment, Mean, RateInto
from gaver.components.terms import names_in
from gaver.core.records import Move
from gaver.errors import ArgumentError
from gaver.laws import Exponential
from gaver.runtime.arguments import bind, check_conditions
from gaver.runtime.declarations import Condition, Formula, Part
from gaver.runtime.sweep import Sweep
from gaver.runtime.system import System
from gaver.solvers import problem
from gaver.solvers.problem import FEW_SETS
from gaver.statespace.table import Table

# The formulas of more components take longer to derive than a sweep takes without them.
_MOST_DERIVED = 50

# What needs no names of states, and so no table of the whole. A model's own measures do not either.
_BY_MODULES = frozenset(
    {
        "mttf",
        "time_to_failure_variance",
        "reliability",
        "unreliability",
        "reliability_transform",
        "mission_time",
        "availability",
        "unavailability",
        "failure_frequency",
        "mean_down_time",
        "point_availability",
        "point_unavailability",
        "interval_availability",
        "interval_unavailability",
        "interval_failure_frequency",
        "downtime_exceedance",
        "downtime_quantile",
    }
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Equipped(System):
    """A system whose states follow from its `equipment`. Its `memo` is that of each Plant."""

    equipment: Equipment
    moves: Callable[..., Sequence[Move]] = tuple
    memo: dict[Hashable, Any] | None = None

    def plant(self, values: Mapping[str, Any]) -> BoundModel:
        """The plant at checked scalar values. What a call does not need gets a stand-in."""
        return BoundModel(self.equipment, {**self._spare, **values}, self.memo)

    @cached_property
    def _spare(self) -> dict[str, Any]:
        return {x.name: Exponential(1.0) if x.kind == "law" else 1 for x in self.parameters}

    @cached_property
    def _count(self) -> str:
        """No count needs a call of its own: each set has its own table."""
        return ""

    def _find_needs(self, name: str, from_initial: bool) -> tuple[str, ...]:
        named = {*super()._find_needs(name, from_initial)}
        measures = [self._functions[name].measure or ""]
        for each in measures:
            measures += [
                x for x in getattr(self.measures.get(each), "needs", ()) if x not in measures
            ]
            if isinstance(mean := self.equipment.measures.get(each), Mean | RateInto):
                named.update(names_in(mean.term))
        return tuple(each.name for each in self.parameters if each.name in named)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Outline(_Equipped):
    """Has an event for each measure, and two states: the start stands for all that are up."""

    in_parts = True

    def tabulate(self, values: Mapping[str, Any]) -> Table:
        return self.plant(values)

    def declared(self, sweep: Sweep) -> problem.Declared:
        return lambda sets: (self.equipment, {**self._spare, **sweep.take(sets)})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ComponentSystem(_Equipped):
    """What the module of a component model declares. Its table is that of all its components.

    Its formulas and their conditions are about the outline, and hold only at the default counts.
    So they are set aside, as `by_parts` and `ranges`. Without any, a long sweep has them `derived`.
    """

    by_parts: tuple[Formula, ...] = ()
    ranges: tuple[Condition, ...] = ()
    derived: Callable[[tuple[Part, ...]], System] | None = None

    def __post_init__(self) -> None:
        aside = {"by_parts": self.by_parts + self.formulas, "ranges": self.ranges + self.conditions}
        times = laws_or_constants(self.equipment)
        parameters = tuple(x._replace(takes_numbers=x.name in times) for x in self.parameters)
        vars(self).update(aside, formulas=(), conditions=(), parameters=parameters)

    def layout(self, values: Mapping[str, Any]) -> tuple[Sequence[str], frozenset[str]]:
        """The states at any of the sets, and those that are down."""
        states: dict[str, None] = {self.initial: None}
        down: set[str] = set()
        sweep = Sweep(values)
        for index in range(sweep.size):
            table = self.tabulate(sweep.take(index))
            states.update(dict.fromkeys(table.states))
            down |= table.down
        return list(states), frozenset(down)

    def tabulate(self, values: Mapping[str, Any]) -> Table:
        """The whole table at checked scalar values."""
        return self.plant(values).whole

    def evaluate(self, name: str, arguments: Mapping[str, Any]) -> Any:
        """Run a public function: by modules, unless it needs the whole table."""
        function = self._functions[name]
        if name not in _BY_MODULES and function.measure is None:
            return super().evaluate(name, arguments)
        start = self.initial if arguments["start"] is None else str(arguments["start"])
        if start != self.initial:
            return self.outline(start).evaluate(name, arguments)
        if function.argument or not function.measure:
            return self._outline.evaluate(name, arguments)
        given = {**arguments, **arguments["others"]}
        given = {
            key: given[key]
            for key in given.keys() - {"others", "start"} | arguments["others"].keys()
        }
        given.pop(self.tolerance_keyword, None)
        values = bind(f"{self.name}.{name}", self.parameters, self.needs(name), given)
        formulas = self._formulas_for(values, function.parts)
        outline = replace(self._outline, formulas=formulas) if formulas else self._outline
        return outline.evaluate(name, arguments)

    def _formulas_for(
        self, values: Mapping[str, Any], parts: tuple[Part, ...]
    ) -> tuple[Formula, ...]:
        """The derived formulas, if they hold at these values and are there or worth deriving."""
        sweep, source = Sweep(values), self
        is_worth_it = sweep.size > FEW_SETS and len(self.equipment.components) <= _MOST_DERIVED
        if not self.by_parts and not (self.derived and is_worth_it):
            return ()
        fixed = fixed_parameters(self.equipment)
        for each in self.parameters:
            if each.name in fixed and (
                each.default is None or np.any(values[each.name] != each.default)
            ):
                return ()
        # Lives of constant length can keep modules in step, so that their averages do not multiply.
        lives, first = lifetimes(self.equipment), sweep.take(0)
        if any(first[name].atoms()[0].size for name in first.keys() & lives):
            return ()
        if self.derived and isinstance(derived := self.derived(parts), ComponentSystem):
            source = derived
        try:
            check_conditions(source.ranges, values)
        except ArgumentError:
            return ()  # The tables say which rate is at fault.
        return tuple(each for each in source.by_parts if values.keys() >= {*each.needs})

    @cached_property
    def _outline(self) -> _Outline:
        return self.outline(self.initial)

    def outline(self, start: str) -> _Outline:
        """The system of two states, with an event for each measure."""
        own = {each.name: getattr(self, each.name) for each in fields(_Outline) if each.init}
        own |= {"states": (start, DOWN), "down": (DOWN,), "events": tuple(self.equipment.measures)}
        return _Outline(**own)
