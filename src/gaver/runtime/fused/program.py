"""Recording a measure: the checks of its arguments, its formula, and the checks of the result."""

import operator
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import fields
from functools import cache, lru_cache, partial, reduce
from typing import Any, NamedTuple

import numpy as np

from gaver.components.bound_model import DOWN
from gaver.components.keys import fixed_parameters
from gaver.core.records import Occupancy, RateOf, TimeIn
from gaver.laws import Deterministic, Erlang, Exponential, Gamma, Law
from gaver.runtime.arguments import ALLOWED
from gaver.runtime.component_system import ComponentSystem
from gaver.runtime.declarations import Combination, Part
from gaver.runtime.formulas import Formulas
from gaver.runtime.fused import chains
from gaver.runtime.portable.closed_forms import ChainSums, Moments, Moves, Stages
from gaver.runtime.public_functions import functions
from gaver.runtime.sweep import Sweep
from gaver.runtime.system import System
from gaver.runtime.tape import LEAVES, Operation, Placeholder, Tape, UnrecordableError

_LARGEST = float(np.finfo(float).max)
_LOST_MASS = 1e-9  # Probabilities that miss one by more have met a zero pivot or an overflow.
_UNDERFLOW = 1e-280  # A smaller result may have lost digits, which the general route judges.
_FEW_STAGES = frozenset(range(1, 9))  # With more, a gamma law's series is the shorter program.
_MOST_PHASES = 64  # With more, NumPy's loops over phases are as quick.


class Program(NamedTuple):
    """Operations on the inputs, and the places of the result and of whether it may be used.

    The inputs are the parameters' values in order, with each law's numbers in its place.
    """

    operations: list[tuple[int, Operation]]
    result: int
    accepted: int


def described(law: Law) -> tuple[Hashable, Sequence[Any]]:
    """A law's form, on which a program depends, and its numbers. Most laws have no form."""
    kind = type(law)
    own: Any = law
    if kind is Deterministic:
        return "constant", (own.time,)
    if kind is Exponential:
        return 1, (own.rate,)
    if kind is Gamma or kind is Erlang:
        if type(shape := own.shape) is np.float64 and shape in _FEW_STAGES:
            return int(shape), (own.rate,)
        return "gamma", (own.shape, own.rate)
    if law.batch_shape or not kind.__module__.startswith("gaver."):
        return None, ()
    return _in_phases(law)


@lru_cache(maxsize=64)
def _in_phases(law: Law) -> tuple[Hashable, Sequence[Any]]:
    form = law.matrix_form()
    if form is None or len(form.exits) > _MOST_PHASES:
        return None, ()
    between = form.generator - np.diag(form.generator.diagonal())
    starts, links = np.flatnonzero(form.entry), np.nonzero(between)
    pattern = tuple(starts.tolist()), tuple(map(tuple, np.transpose(links).tolist())), len(between)
    return pattern, np.concatenate([form.entry[starts], between[links], form.exits]).tolist()


def record(
    system: System,
    name: str,
    start: str,
    values: Mapping[str, Any],
    known: frozenset[str],
    longest: int,
    deriving: bool = False,
) -> Program | None:
    """The program for values like these, if it takes only `known` operations and not too many.

    If `deriving`, a component model derives the formulas that it lacks.
    """
    held: dict[str, Any] = {}
    if isinstance(system, ComponentSystem):
        shaping = fixed_parameters(system.equipment)
        held = {each.name: each.default for each in system.parameters if each.name in shaping}
        # Lives of constant length can keep parts in step, so that their averages do not multiply.
        lives = (values.get(each.lifetime or "") for each in system.equipment.components)
        if None in held.values() or Deterministic in map(type, lives):
            return None
        system = _in_formulas(system, name, deriving)
    if system.top is not None or start not in system.states:
        return None
    recording = _Recording(system, start, values, Tape(longest), known)
    try:
        with np.errstate(all="ignore"):
            result = recording.tape.hold(recording.measure(name, held))
        recording.require(result <= _LARGEST, result >= -_LARGEST)
    except (TypeError, AttributeError, ArithmeticError, KeyError):
        # It asked a law or a placeholder for what only the real one has, or for a missing value.
        return None
    accepted = reduce(operator.and_, recording.checks)
    operations = recording.tape.needed([result, accepted])
    if any(each[0] not in known and each[0] not in LEAVES for _, each in operations):
        return None
    return Program(operations, result.place, accepted.place)


def _in_formulas(system: ComponentSystem, name: str, deriving: bool) -> System:
    """A component model as its formulas see it: the start stands for every state that is up."""
    source: System = system
    if deriving and system.derived:
        source = system.derived(functions(system.measures)[name].parts)
    assert isinstance(source, ComponentSystem)
    own: dict[str, Any] = {
        each.name: getattr(system, each.name) for each in fields(System) if each.init
    }
    own |= {"states": (system.initial, DOWN), "down": (DOWN,)}
    own |= {"formulas": source.by_parts, "conditions": source.ranges}
    return System(**own)


class _Recorded(Moments):
    """A constant or gamma time in a recording."""

    def __init__(self, recording: "_Recording", mean: Any, spread: Any = None) -> None:
        super().__init__(mean, spread)
        self._recording = recording

    def difference(self, points: list[Any]) -> Any:
        """Higher ones are left to a function if there is one, which can stop its series early."""
        if len(points) < 3 or "difference" not in self._recording.known:
            return super().difference(points)
        spread = 0.0 if self.spread is None else self.spread
        return self._recording.tape.apply("difference", self.mean, spread, *points)

    def run(self, s: Any, size: int, moves: Moves, exits: Sequence[Any]) -> ChainSums:
        return chains.run(self, moves, [rate + s for rate in exits], self._recording.require)


class _Recording:
    def __init__(
        self,
        system: System,
        start: str,
        values: Mapping[str, Any],
        tape: Tape,
        known: frozenset[str],
    ) -> None:
        self.system, self.tape = system, tape
        self.checks: list[Placeholder] = []
        self._formulas = Formulas(system.formulas, start, Sweep(values, ()), len(system.states))
        self._given, self.known = values, known
        self._values: dict[str, Any] = {}
        self._sizes: list[Placeholder] = []  # What must be finite and not negative.
        self._long_run = cache(self._sound_long_run)

    def require(self, *checks: Any) -> None:
        for check in checks:
            if isinstance(check, Placeholder):
                self.checks.append(check)
            elif not check:
                raise UnrecordableError("a check always fails")

    def measure(self, name: str, held: Mapping[str, float]) -> Any:
        for parameter in self.system.parameters:
            if parameter.name in self._given:
                value = self._given[parameter.name]
                if parameter.kind == "count" and parameter.name not in held:
                    raise UnrecordableError("a count shapes the formula")
                is_law = parameter.kind == "law"
                self._values[parameter.name] = (
                    self._law(value) if is_law else self._number(parameter.kind)
                )
        for fixed in sorted(held.keys() & self._values.keys()):
            self.require(self._values[fixed] <= held[fixed], self._values[fixed] >= held[fixed])
        if self._sizes and "higher" in self.known:  # One comparison then serves for all.
            self._sizes = [reduce(partial(self.tape.apply, "higher"), self._sizes)]
        self.require(*(self.tape.apply("within", size, _LARGEST) for size in self._sizes))
        for condition in self.system.conditions:
            if all(need in self._values for need in condition.needs):
                low, high, _ = ALLOWED[condition.kind]
                value = condition.function(*(self._values[need] for need in condition.needs))
                self.require(low <= value, value <= high)
        return self._known(name)

    def _number(self, kind: str) -> Placeholder:
        value = self.tape.input()
        if kind == "probability":
            self.require(self.tape.apply("within", value, 1.0))
        else:
            self._sizes.append(self.tape.apply("absolute", value) if kind == "real" else value)
        return value

    def _law(self, law: Law) -> Moments | Stages | None:
        form: Any
        form, numbers = described(law)
        x = [self.tape.input() for _ in numbers]
        match form:
            case "constant":
                return _Recorded(self, x[0])
            case "gamma":
                return _Recorded(self, x[0] / x[1], 1 / x[1])
            case int(stages):
                moves = [(k, k + 1, x[0]) for k in range(stages - 1)]
                return Stages({0: 1}, moves, [0] * (stages - 1) + x)
            case (starts, links, size):
                moves = [(i, j, x[len(starts) + k]) for k, (i, j) in enumerate(links)]
                return Stages(dict(zip(starts, x, strict=False)), moves, x[-size:])
        return None

    def _known(self, name: str) -> Any:
        system = self.system
        own = system.measures.get(name) or system.built_in.get(name)
        if own is None and name in ("availability", "unavailability"):
            down = set(system.down)
            own = TimeIn(tuple(x for x in system.states if (x in down) != (name == "availability")))
        match own or name:
            case TimeIn(states):
                by_name = dict(zip(system.states, self._long_run().states, strict=True))
                total = sum(by_name[state] for state in dict.fromkeys(states))
                self.require(total > _UNDERFLOW)
                return np.minimum(total, 1.0)
            case RateOf(event):
                return self._long_run().events[event]
            case Combination(function, needs):
                known = self._values
                return function(*(known[x] if x in known else self._known(x) for x in needs))
            case "failure_frequency":
                return self._long_run().failures
            case "mean_down_time":
                return self._known("unavailability") / self._known("failure_frequency")
            case "mttf":
                self.require((mean := self._formula("mttf")) >= 0)
                return mean
        raise UnrecordableError(f"{name} has no formula")

    def _sound_long_run(self) -> Occupancy:
        found: Occupancy = self._formula("long_run")
        total = sum(found.states)
        self.require(total > 1 - _LOST_MASS, total < 1 + _LOST_MASS)
        self.require(sum(found.events.values(), found.failures) <= _LARGEST)
        return found

    def _formula(self, part: Part) -> Any:
        if any(each.family for each in self.system.formulas if each.part == part):
            raise UnrecordableError("the choice of formula depends on the values")
        if (formula := self._formulas.chosen(part)) is None:
            raise UnrecordableError(f"there is no formula for {part}")
        return formula.function(*(self._values[name] for name in formula.needs))
