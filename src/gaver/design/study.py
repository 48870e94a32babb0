"""One measure of one system at one set of values: what every design question starts from."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from gaver.core.accuracy_warnings import held
from gaver.core.arrays import Array
from gaver.core.effort import Effort, asking, checked
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.core.records import TimeIn
from gaver.design.arguments_by_name import all_arguments, arguments_of
from gaver.design.variables import DesignVariable, variable_named, with_defaults
from gaver.errors import ArgumentError, GaverError, suggestion
from gaver.model.evaluators import evaluator_of
from gaver.runtime.arguments import bind, check_conditions
from gaver.runtime.sweep import broadcast_shape
from gaver.runtime.system import System

_PAIRS = {
    f"{prefix}{name}": f"{prefix}un{name}"
    for prefix, name in (
        ("", "reliability"),
        ("", "availability"),
        ("point_", "availability"),
        ("interval_", "availability"),
    )
}
COMPLEMENTS = _PAIRS | {small: large for large, small in _PAIRS.items()}

_NO_MEASURES = ("state_probabilities", "reliability_transform")


@dataclass(frozen=True)
class Study:
    """`arguments` holds `t` and the like. Without a `module`, the system evaluates the measure.

    With a `bias` of 1 or -1, each value is moved that way by its estimated error. `solved` keeps
    the points along the one design variable that has been `varied`.
    """

    module: Any
    system: System
    measure: str
    values: Mapping[str, Any]
    arguments: Mapping[str, Any]
    start: Any
    bias: int = 0
    known: dict[str, Array] = field(default_factory=dict)
    effort: Effort = field(default_factory=Effort)
    varied: DesignVariable | None = None
    solved: dict[tuple[str, DesignVariable, float], Estimate] = field(default_factory=dict)

    @classmethod
    def of(cls, model: Any, measure: str, given: Mapping[str, Any]) -> Self:
        """A study of a Model, a Compiled or a generated module, with its arguments checked."""
        module = evaluator_of(model)
        system = module.SYSTEM
        measures = [name for name in system.functions if name not in _NO_MEASURES]
        if measure not in measures:
            advice = suggestion(measure, measures)
            raise ArgumentError(f"{system.name} has no measure {measure!r}. {advice}")
        given = dict(given)
        start = given.pop("start", None)
        effort = Effort(checked(given.pop(system.tolerance_keyword, None)))
        arguments = {name: given.pop(name) for name in all_arguments(system) if name in given}
        for name in arguments.keys() - arguments_of(system, measure):
            raise ArgumentError(f"{measure} takes no {name}. Remove it, or choose another measure.")
        values = bind(system.name, system.parameters, (), with_defaults(system, given))
        if broadcast_shape(values) or any(map(np.ndim, arguments.values())):
            raise ArgumentError("A design question takes one value of each parameter, not a sweep.")
        return cls(module, system, measure, values, arguments, start, effort=effort)

    @property
    def needs(self) -> tuple[str, ...]:
        """The parameters that the measure depends on."""
        return self.system.needs(self.measure, None if self.start is None else str(self.start))

    def variable(self, name: str) -> DesignVariable:
        """The variable with this name, which must bear on the measure."""
        if not isinstance(name, str):
            raise ArgumentError(f"vary is {name!r}. Pass the name of one parameter.")
        if name != "level" and name in arguments_of(self.system, self.measure):
            return DesignVariable(name, "non-negative")
        variable = variable_named(self.system, name, self.values)
        if variable.parameter not in self.needs:
            advice = f"Vary one of {', '.join(self.needs)}." if self.needs else "Nothing does."
            raise ArgumentError(f"{variable.parameter} has no effect on {self.measure}. {advice}")
        return variable

    def reading(self, variable: DesignVariable) -> float | None:
        """A variable's present value, if it has one."""
        return variable.read({**self.values, **self.arguments})

    def at(self, variable: DesignVariable, to: Array | float) -> Self:
        """The study with one variable changed."""
        solved = self.solved if self.varied in (None, variable) else {}
        study = replace(self, known={}, varied=variable, solved=solved)
        if variable.parameter in arguments_of(self.system, self.measure):
            return replace(study, arguments={**self.arguments, variable.parameter: to})
        return replace(study, values=variable.set_to(self.values, to))

    def for_search(self) -> Self:
        """The study for many values nearby. If it is simulated, they will be too."""
        with held() as warned, suppress(GaverError):
            self._value()
        hurried = any(each.simulated for each in warned)
        return replace(self, effort=self.effort._replace(hurried=hurried))

    def admits(self, variable: DesignVariable, to: float) -> bool:
        """Whether the laws and the model allow this value."""
        try:
            values = bind(
                self.system.name, self.system.parameters, (), self.at(variable, to).values
            )
            check_conditions(self.system.conditions, values)
        except ArgumentError:
            return False
        return True

    def value(self) -> Array:
        """The measure, with its bias."""
        return self._biased(self.estimate()) if self.bias else self._value()

    def estimate(self) -> Estimate:
        """The measure and, in place of any warning, the absolute error that it gives."""
        with held() as warned:
            value = self._value()
        errors = (each.estimate * (np.abs(value) if each.relative else 1) for each in warned)
        with np.errstate(invalid="ignore"):
            return Estimate(value, np.nan_to_num(sum(errors), nan=np.inf, posinf=np.inf))

    def _biased(self, found: Estimate) -> Array:
        return np.asarray(found.value + self.bias * found.error if self.bias else found.value)[()]

    def base(self) -> float:
        """The measure, evaluated once however many changes start from it."""
        if self.measure not in self.known:
            self.known[self.measure] = self.value()
        return float(self.known[self.measure])

    def _value(self) -> Array:
        wanted = arguments_of(self.system, self.measure)
        missing = (x for x in wanted if x not in self.arguments)
        for name in (x for x in missing if not self.system.is_optional(self.measure, x)):
            example = all_arguments(self.system)[name]
            raise ArgumentError(f"{self.measure} needs {name}. Pass, say, {example}.")
        positional = [self.arguments.get(name) for name in wanted]
        with asking(self.effort.tolerance, self.effort.hurried):
            if self.module is None:
                named = dict(zip(self.system.arguments(self.measure), positional, strict=True))
                call = {**named, "start": self.start, "others": self.values}
                return np.asarray(self.system.evaluate(self.measure, call))[()]
            function = getattr(self.module, self.measure)
            return np.asarray(function(*positional, start=self.start, **self.values))[()]

    def along(self, variable: DesignVariable, points: Array) -> Array:
        """The measure at each point, with its bias. It is NaN where it cannot be had."""
        return self._biased(self.estimates(variable, points))

    def estimates(self, variable: DesignVariable, points: Array) -> Estimate:
        """The measure at each point, and its error where that misses the contract.

        One call for all points has one warning, which tells nothing of most. So that is made only
        where the errors do not matter, and they are then left at zero.
        """
        value, error = np.full(len(points), np.nan), np.zeros(len(points))
        allowed = np.flatnonzero([self.admits(variable, point) for point in points])
        one_by_one = self.bias or self.effort.hurried or self.system.from_components
        if len(allowed) > 1 and variable.broadcasts(self.values) and not one_by_one:
            with suppress(GaverError):  # Some of the points may still have a value.
                value[allowed] = self.at(variable, points[allowed]).value()
                return Estimate(value, error)
        for index in progress(allowed, "solving designs"):
            there, key = (
                self.at(variable, points[index]),
                (self.measure, variable, float(points[index])),
            )
            with suppress(GaverError):
                if key not in there.solved:
                    there.solved[key] = there.estimate()
                value[index], error[index] = there.solved[key]
        return Estimate(value, error)

    @cached_property
    def complement(self) -> "Study | None":
        """The study of one minus the measure, if that is a probability with digits of its own."""
        if self.measure in COMPLEMENTS:
            return replace(self, measure=COMPLEMENTS[self.measure])
        if isinstance(inside := self.system.measures.get(self.measure), TimeIn):
            outside = TimeIn(tuple(x for x in self.system.states if x not in inside.states))
            return self.with_measure(outside)
        return None

    def with_measure(self, measure: Any, prefix: str = "") -> "Study":
        """The study of a measure that the module lacks."""
        name = f"part of {self.measure}"
        system = replace(self.system, measures={**self.system.measures, name: measure})
        return replace(self, module=None, system=system, measure=prefix + name, known={}, solved={})
