"""A system's measures in mpmath: its derived formulas at high precision, and their inversion."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np

from gaver.components.keys import fixed_parameters
from gaver.core.estimate import Estimate
from gaver.core.records import RateOf, TimeIn
from gaver.runtime import System
from gaver.runtime.arguments import bind, check_start
from gaver.runtime.component_system import ComponentSystem
from gaver.runtime.declarations import Combination, Formula, Part
from gaver.runtime.long_run import combine
from gaver.statespace.table import Table
from gaver.symbolic.record import Record, Routine
from gaver.symbolic.sequences import unrolled
from gaver.verify.high_precision.context import TURN, mp
from gaver.verify.high_precision.exact_laws import Number, Unavailable
from gaver.verify.high_precision.interpreter import Interpreter
from gaver.verify.high_precision.phase_chain import PhaseChain

_Outputs: TypeAlias = Callable[[Number, int], list[Number]]

_EFFORTS = 6
_SLOPE_STEP = 2.0**-60
_MOST_COUNT = 60
_MOST_STEPS = {"mttf": 20_000, "long_run": 20_000, "passage": 1500, "occupancy": 1500}
# The abscissa of the inversion, and three numbers of terms whose results are compared.
_QUICK, _THOROUGH = (44, (34, 38, 42)), (90, (70, 85, 100))


class Precise:
    """One system at one set of values. Raises Unavailable where mpmath has no route.

    A result comes from the first routine of the derivation that applies, or else from a plain
    Markov chain. The working precision doubles until the digits stop changing.
    """

    def __init__(
        self,
        system: System,
        derivation: Record | None,
        values: Mapping[str, Any],
        start: str | int | None = None,
    ) -> None:
        self._system, self._values = system, bind(system.name, system.parameters, (), values)
        self._events = system.events
        if isinstance(system, ComponentSystem):
            # Its formulas tell only up from down, and hold only from new.
            self._table = Table((system.initial, "down"), frozenset(["down"]), ())
            self._start, self._events = system.initial, tuple(system.equipment.measures)
            applies = start in (None, system.initial) and self._holds_for(system, derivation)
            self._derivation = derivation if applies else None
        else:
            self._table = table = system.table(**values)
            self._start = check_start(system.initial if start is None else start, table.states)
            counts = {p.name: self._values[p.name] for p in system.parameters if p.kind == "count"}
            applies = max(counts.values(), default=0) <= _MOST_COUNT
            self._derivation = unrolled(derivation, **counts) if derivation and applies else None
        self._found: dict[tuple[Part, Number], tuple[_Outputs, int, list[Number]] | str] = {}
        self._no_inversion = ""
        self._routes = functools.cache(self._find_routes)
        self._at = functools.cache(self._evaluate)

    def forgo_inversion(self, reason: str) -> None:
        """Have no values in time."""
        self._no_inversion = reason

    def value(self, function: str, t: float | None = None, thorough: bool = False) -> Estimate:
        """What a module's function should return, and the error of the inversion behind it."""
        with TURN:
            return self._value(function, t, thorough)

    def _holds_for(self, system: ComponentSystem, derivation: Record | None) -> bool:
        """Whether the counts are those derived for, and no constant lives keep modules in step."""
        if derivation is None:
            return False
        derived = {each.name: each.default for each in derivation.description.parameters}
        lives = (self._values[x.lifetime] for x in system.equipment.components if x.lifetime)
        return not any(len(law.atoms()[0]) for law in lives) and all(
            derived[name] == self._values.get(name) for name in fixed_parameters(system.equipment)
        )

    def _value(self, function: str, t: float | None, thorough: bool) -> Estimate:
        if t is not None:
            if self._no_inversion:
                raise Unavailable(self._no_inversion)
            total = self._system.measures.get(function.removeprefix("cumulative_"))
            if isinstance(total, Combination):
                return self._combined(total, functools.partial(self._mean, t, thorough), t)
            return self._inverted(function, t, _THOROUGH if thorough else _QUICK)
        if function == "mttf":
            return Estimate(float(self._settled("mttf", mp.zero)[2][0]), 0.0)
        if function == "time_to_failure_variance" and function not in self._system.measures:
            return self._variance()
        if isinstance(measure := self._system.measures.get(function), Combination):
            return self._combined(measure, self.value)
        outputs = self._settled("long_run", mp.zero)[2]
        if function != "mean_down_time":
            return Estimate(float(self._pick(function, outputs)), 0.0)
        down, outages = (self._pick(x, outputs) for x in ("unavailability", "failure_frequency"))
        if not down and not outages:
            raise Unavailable("there are no outages in the long run")
        return Estimate(float(down / outages if outages else mp.inf), 0.0)

    def _variance(self) -> Estimate:
        """From the slope of the reliability's transform, over a step far below 1/MTTF."""
        mean = self._settled("mttf", mp.zero)[2][0]
        if not 0 < mean < mp.inf:
            return Estimate(float(mean), 0.0)
        with mp.workdps(60):
            step = _SLOPE_STEP / mean
            route, effort, _ = self._settled("passage", step)
            near, far, further = (self._at(route, k * step, effort + 1)[0].real for k in (1, 2, 4))
            best, rougher = 2 * (near - far) / step, (far - further) / step
            # They differ where the second moment is infinite, or is carried by a long tail.
            return Estimate(float(best - mean**2), float(abs(best - rougher) + 1e-18 * best))

    def _combined(
        self, measure: Combination, known: Callable[[str], Estimate], scale: float = 1.0
    ) -> Estimate:
        def rounded(name: str) -> Estimate:
            value, error = known(name)
            return Estimate(
                np.float64(value), error + 1e-12 * abs(value) if np.isfinite(value) else 0
            )

        if not set(measure.needs) <= {
            *self._values,
            *self._system.functions,
            *self._system.measures,
        }:
            raise Unavailable("a price has no value")
        with np.errstate(all="ignore"):
            value, error = combine(measure, self._values, rounded)
        return Estimate(scale * float(value), scale * float(error or 0.0))

    def _mean(self, t: float, thorough: bool, name: str) -> Estimate:
        """A long-run measure's average over [0, t]."""
        total, error = self._value(f"cumulative_{name}", t, thorough)
        return Estimate(total / t, error / t)

    def _pick(self, name: str, outputs: list[Number]) -> Number:
        """One measure from the outputs of a long_run or occupancy routine."""
        states, down = self._table.states, self._table.down
        match self._system.measures.get(name, name):
            case RateOf(event):
                return outputs[len(states) + 1 + self._events.index(event)]
            case "failure_frequency":
                return outputs[len(states)]
            case TimeIn(listed):
                chosen = frozenset(listed)
            case "unavailability":
                chosen = down
            case _:
                chosen = frozenset(states) - down
        return mp.fsum(x for state, x in zip(states, outputs, strict=False) if state in chosen)

    def _inverted(self, function: str, t: float, plan: tuple[int, tuple[int, ...]]) -> Estimate:
        abscissa, degrees = plan
        mode, _, name = function.partition("_")
        part: Part = "occupancy" if name else "passage"
        # The highest frequency is the hardest for quadrature, and so sets the effort.
        route, effort, _ = self._settled(part, mp.mpc(abscissa / 2, np.pi * degrees[-1]) / t)

        def transform(scaled: Number) -> Number:
            s = scaled / t
            outputs = self._at(route, s, effort + (plan is _THOROUGH))
            if part == "passage":
                return outputs[function == "unreliability"] / t
            divisor = {"point": 1, "interval": s * t, "cumulative": s}[mode]
            return self._pick(name, outputs) / (divisor * t)

        def invert(degree: int) -> Number:
            with mp.workdps(mp.dps):  # mpmath changes the precision, and an error would keep it.
                return mp.invertlaplace(precisely, 1, method="cohen", alpha=abscissa, degree=degree)

        def precisely(node: Number) -> Number:
            # The nodes are rebuilt at one precision, so that the three inversions share them.
            with mp.workdps(2 * degrees[-1]):
                return transform(mp.mpc(abscissa / 2, mp.pi * mp.nint(node.imag / mp.pi)))

        *rougher, best = map(invert, degrees)
        return Estimate(float(best), float(max(abs(best - other) for other in rougher)))

    def _settled(self, part: Part, s: Number) -> tuple[_Outputs, int, list[Number]]:
        """A route, the least effort at which its outputs at `s` are right, and those outputs."""
        if (part, s) not in self._found:
            for build in self._routes(part):
                try:
                    self._found[part, s] = self._settle(build(), s)
                    break
                except Unavailable as reason:
                    self._found.setdefault((part, s), str(reason))
        if isinstance(found := self._found[part, s], str):
            raise Unavailable(found)
        return found

    def _settle(self, route: _Outputs, s: Number) -> tuple[_Outputs, int, list[Number]]:
        before = None
        for effort in range(_EFFORTS):
            try:
                outputs = self._at(route, s, effort)
            except ZeroDivisionError:
                if effort > 1:
                    raise Unavailable("the formula divides by zero at these values") from None
                continue
            if before is not None:
                limits = [_limit(old, new) for old, new in zip(before, outputs, strict=True)]
                if all(limit is not None for limit in limits):
                    return route, effort - 1, limits
            before = outputs
        raise Unavailable("mpmath's result does not settle")

    @staticmethod
    def _evaluate(route: _Outputs, s: Number, effort: int) -> list[Number]:
        with mp.workdps(40 << effort):
            return route(+s, effort)

    def _find_routes(self, part: Part) -> list[Callable[[], _Outputs]]:
        routines = self._derivation.routines if self._derivation else ()
        routines = tuple(sorted(routines, key=lambda routine: routine.part != part))
        routes: list[Callable[[], _Outputs]] = [
            functools.partial(self._program, part, routine)
            for routine in routines
            if routine.part in (part, "passage" if part == "mttf" else part)
            and Formula(part, tuple, (), *routine[2:]).applies(self._start, self._values)
        ]
        return [functools.cache(route) for route in [*routes, lambda: self._markov(part)]]

    def _program(self, part: Part, routine: Routine) -> _Outputs:
        assert self._derivation is not None
        program = Interpreter(self._derivation, routine.outputs, self._values)
        if len(program.steps) > _MOST_STEPS[part]:
            raise Unavailable("the derivation is too long for mpmath")
        if routine.part == part:
            return program
        return lambda _, effort: [program(_nearly_zero(), effort)[0].real]

    def _markov(self, part: Part) -> _Outputs:
        if isinstance(self._system, ComponentSystem):
            raise Unavailable("no formula applies")
        table, events = self._table, self._events
        chain = PhaseChain(table, self._start, table.down if part in ("mttf", "passage") else ())

        def outputs(s: Number, _: int) -> list[Number]:
            s = s or _nearly_zero()
            transforms = chain.transforms(s, events)
            if part in ("mttf", "passage"):
                both = [self._pick(x, transforms) for x in ("availability", "unavailability")]
                return both[:1] if part == "mttf" else both
            return [s * x for x in transforms] if part == "long_run" else transforms

        return outputs


def _nearly_zero() -> Number:
    """An s that falls to zero as the precision rises, to take a transform's limit."""
    return mp.eps**0.6


def _limit(old: Number, new: Number) -> Number | None:
    """What two values at rising precision tend to, if that is clear yet."""
    if new == old or abs(new - old) <= 1e-20 * abs(new):
        return new
    if abs(new) < 1e-100 and abs(new) < 1e-40 * abs(old):
        return mp.zero
    return mp.inf if abs(new) > 1e100 and abs(new) > 1e40 * abs(old) else None
