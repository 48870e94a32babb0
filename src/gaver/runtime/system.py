"""The object behind a generated module's functions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from gaver.core.arrays import Array, Domain, as_numbers
from gaver.core.blocks import flat
from gaver.core.effort import asking
from gaver.core.records import RateOf, TimeIn
from gaver.errors import ArgumentError
from gaver.runtime.accuracy import Audit
from gaver.runtime.arguments import bind, check_conditions, check_start
from gaver.runtime.call import Call
from gaver.runtime.declarations import Combination
from gaver.runtime.declared import Declared
from gaver.runtime.public_functions import Function, functions
from gaver.runtime.sweep import Sweep, broadcast_shape
from gaver.statespace.table import Table

_DOMAINS: dict[str, Domain] = {
    "t": "time",
    "s": "complex",
    "level": "probability",
    "limit": "time",
    "discount_rate": "non-negative",
}


@dataclass(frozen=True, eq=False, repr=False)
class System(Declared):
    """What a generated module declares, with the public functions that follow from it.

    `built_in` has the module's own definitions of the availability and its kin.
    """

    built_in: Mapping[str, TimeIn | RateOf | Combination] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<System {self.name}>"

    @property
    def functions(self) -> dict[str, str | None]:
        """Each public function's positional argument, by the function's name."""
        return {name: function.argument for name, function in self._functions.items()}

    def arguments(self, function: str) -> tuple[str, ...]:
        """All the positional arguments of a public function."""
        return self._functions[function].arguments([each.name for each in self.parameters])

    @cached_property
    def tolerance_keyword(self) -> str:
        """The keyword for the relative error that a call asks for, unless a parameter has it."""
        name = "tolerance"
        while any(each.name == name for each in self.parameters):
            name += "_"
        return name

    def is_optional(self, function: str, argument: str) -> bool:
        """Whether a call may leave a positional argument out."""
        return argument == "t" and not self._functions[function].needs_t

    def meaning(self, function: str) -> str:
        """What a public function returns."""
        return self._functions[function].meaning

    def needs(self, function: str, start: str | None = None) -> tuple[str, ...]:
        """The parameters that a function depends on."""
        from_initial = start in (None, self.initial)
        if (function, from_initial) not in self._needs:
            self._needs[function, from_initial] = self._find_needs(function, from_initial)
        return self._needs[function, from_initial]

    def table(self, /, **given: Any) -> Table:
        """The state table at one set of parameter values."""
        values = bind(self.name, self.parameters, self.needs("availability"), given)
        if broadcast_shape(values):
            raise ArgumentError(f"{self.name}: pass one value of each parameter, not an array.")
        check_conditions(self.conditions, values)
        return self.tabulate(values)

    def outline(self, start: str) -> "System":
        """The system whose states and events its measures are made of."""
        return self

    def call(self, name: str, positional: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
        """Run a public function on the arguments of a call, which fail as Python's would."""
        labels, given = self.arguments(name), {"start": None, **keywords}
        if len(positional) > len(labels):
            raise TypeError(
                f"{name}() takes {len(labels)} positional argument(s), but got {len(positional)}. "
                "Pass parameters by keyword."
            )
        for label, value in zip(labels, positional, strict=False):
            if label in given:
                raise TypeError(f"{name}() got multiple values for argument {label!r}")
            given[label] = value
        for label in labels:
            if label not in given and not self.is_optional(name, label):
                raise TypeError(f"{name}() missing 1 required positional argument: {label!r}")
            given.setdefault(label, None)
        others = {"others": given.pop("others")} if "others" in given else {}
        return self.evaluate(name, {**given, "others": others})

    def evaluate(self, name: str, arguments: Mapping[str, Any]) -> Any:
        """Run a public function on its arguments by name, with unknown keywords in `others`."""
        function, caller = self._functions[name], f"{self.name}.{name}"
        given = dict(arguments)
        given.update(given.pop("others"))
        start = given.pop("start")
        start = self.initial if start is None else start
        tolerance = given.pop(self.tolerance_keyword, None)
        positional: dict[str, Array] = {}
        for label in self.arguments(name) if function.argument else ():
            argument = given.pop(label)
            if argument is None and self.is_optional(name, label) and function.second:
                argument = np.inf
            if argument is not None or not self.is_optional(name, label):
                # A measure's total, such as a profit, may be below zero.
                is_total = function.measure and label.rstrip("_") == "limit"
                domain = "real" if is_total else _DOMAINS[label.rstrip("_")]
                positional[label] = as_numbers(label, argument, domain)
        values = bind(caller, self.parameters, self.needs(name, str(start)), given)
        shape = broadcast_shape(positional | values)
        check_conditions(self.conditions, values)
        with Audit(caller) as audit, asking(tolerance), np.errstate(all="ignore"):
            if self._count and np.ndim(values[self._count]):
                states, result = self._by_count(name, start, positional, values, shape, audit)
            else:
                call = Call(self, str(start), Sweep(values, None if positional else shape), audit)
                check_start(start, states := call.states)
                result = function.compute(call, *positional.values())
        if name == "state_probabilities":
            return dict(zip(states, result if shape else result.tolist(), strict=True))
        return result if shape else np.asarray(result).item()

    @cached_property
    def _functions(self) -> dict[str, Function]:
        return functions(self.measures)

    @cached_property
    def _needs(self) -> dict[tuple[str, bool], tuple[str, ...]]:
        return {}

    def _find_needs(self, name: str, from_initial: bool) -> tuple[str, ...]:
        function = self._functions[name]
        roles = ["before failure", "after failure", "while down"]
        if function.stops_at_failure:
            roles = roles[: 1 if from_initial else 2]
        named = [function.measure or ""]
        for ingredient in named:
            if isinstance(measure := self.measures.get(ingredient), Combination):
                named.extend(need for need in measure.needs if need not in named)
        return tuple(
            name for name, _, role, *_ in self.parameters if role in roles or name in named
        )

    def _by_count(
        self,
        name: str,
        start: object,
        positional: Mapping[str, Array],
        values: Mapping[str, Any],
        shape: tuple[int, ...],
        audit: Audit,
    ) -> tuple[Sequence[str], Array]:
        """Evaluate each count on its own. A state that a count lacks has probability zero."""
        counts = np.broadcast_to(values[self._count], shape).ravel()
        states, _ = self.layout({self._count: int(counts.max(initial=0))})
        rows = len(states) if name == "state_probabilities" else 1
        result = np.zeros((rows, counts.size), np.result_type(float, *positional.values()))
        for count in np.unique(counts):
            here = np.flatnonzero(counts == count)
            some = {**Sweep(values, shape).take(here), self._count: int(count)}
            call = Call(self, str(start), Sweep(some), audit)
            check_start(start, call.states)
            arguments = (flat(argument, shape, here) for argument in positional.values())
            filled = len(call.states) if rows > 1 else 1
            part = self._functions[name].compute(call, *arguments)
            result[:filled, here] = np.reshape(part, (filled, -1))
        return states, result.reshape((rows, *shape) if rows > 1 else shape)
