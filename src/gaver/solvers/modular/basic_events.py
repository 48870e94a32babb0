"""Single units that depend on nothing, as those of a fault tree do, in closed form and as arrays.

A unit that has failed at the start with probability g, fails at rate a and is repaired at rate b
is down at time t with probability g exp(-(a + b) t) + a (1 - exp(-(a + b) t)) / (a + b). A tested
one is the same with b = 0, and with t the time since its last test. One with a lifetime and no
repair is down with probability g + (1 - g) F(t).
"""

import functools
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from gaver.components.keys import fields, keys, named_by
from gaver.components.records import Component, Equipment, Role, Tally
from gaver.components.schedule import MOST_TESTS
from gaver.components.terms import Term, cofactor, names_in
from gaver.core.arrays import Array
from gaver.errors import ArgumentError, TooLargeError
from gaver.laws import Exponential

_ALWAYS = "name description count active initial_failure_probability lost perfect "
_MARKOV = keys(Component=_ALWAYS + "failure_rate repair mttr")
_AGEING = keys(Component=_ALWAYS + "lifetime")
_TESTED = keys(
    Component="name description count active lost perfect hidden_failure_rate mttr tests",
    Inspection="interval first",
)
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "*": np.multiply,
    "^": np.power,
    "min": np.minimum,
    "max": np.maximum,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
}
# A time that misses a test only by rounding is that of the test.
_ROUNDING = 1 + 2.0**-50


def basic_among(equipment: Equipment, values: Mapping[str, Any], tested: bool) -> list[Component]:
    """The components that are basic events, at one set, with or without the `tested` ones."""
    gates = {each.name: each.term for each in equipment.conditions if each.grace is None}
    graced = tuple(each for each in equipment.conditions if each.grace is not None)
    used = list(named_by((equipment.components, graced)))
    for name in used:
        used += names_in(gates.pop(name, 0))
    used += [x.component for x in equipment.measures.values() if isinstance(x, Tally)]
    readers = equipment._replace(components=())
    coupled = {
        x.partition(".")[0] for x in (*used, *(x for x in named_by(readers, True) if "." in x))
    }
    return [
        x for x in equipment.components if x.name not in coupled and _is_basic(x, values, tested)
    ]


class BasicEvents:
    """Some basic events. Each of the parameters' `values` is one, or has one for each point."""

    def __init__(self, components: Sequence[Component], values: Mapping[str, Any]) -> None:
        self.names, self._values = [each.name for each in components], values
        units = [self._unit(each) for each in components]
        numbers = np.array(np.broadcast_arrays(*(np.atleast_1d(x) for each in units for x in each)))
        self._numbers = numbers.reshape(len(units), len(units[0]), -1).swapaxes(0, 1)
        self._lives = {
            index: values[each.lifetime]
            for index, each in enumerate(components)
            if each.lifetime and not each.perfect
        }
        self.tested = {index for index, each in enumerate(components) if each.tests}

    def rows(self, t: Array) -> Array:
        """Each event's EVENT_ROWS at the points' times, shaped (event, row, point)."""
        sound, faulty, fails, repairs, interval, first = self._numbers
        if self.tested:
            tests = np.floor((t * _ROUNDING - first) / interval)
            t = np.where(tests >= 0, np.maximum(t - first - tests * interval, 0), t)
        rate = fails + repairs
        exponent = np.where(rate > 0, -rate * t, 0.0)
        kept, gone = np.exp(exponent), -np.expm1(exponent) / np.where(rate > 0, rate, 1.0)
        works, failed = sound * kept + repairs * gone, faulty * kept + fails * gone
        rows = np.stack([works, failed, fails * works, repairs * failed], axis=1)
        for index, law in self._lives.items():
            age = t[index] if self.tested else t
            rows[index, 1] += sound[index] * law.distribution(age)
            rows[index, ::2] = sound[index] * law.survival(age), sound[index] * law.density(age)
        return rows

    def breakpoints(self, end: float) -> Array:
        """The times up to `end` at which some event's rows are not smooth, for one set."""
        calendars = set(zip(*self._numbers[4:, sorted(self.tested), 0].tolist(), strict=True))
        breakpoints = np.concatenate([[], *(law.breakpoints() for law in self._lives.values())])
        for interval, first in calendars - {(np.inf, np.inf)}:
            tests = first + interval * np.arange(min(end // interval, MOST_TESTS) + 1)
            if len(breakpoints := np.union1d(breakpoints, tests)) > MOST_TESTS:
                raise TooLargeError(f"The average would run over more than {MOST_TESTS:,} tests.")
        return breakpoints

    def fastest_rate(self) -> float:
        """One over the shortest time in which some event changes much, for one set."""
        means = (float(law.mean()) for law in self._lives.values())
        return max([float(self._numbers[2:4].sum(axis=0).max()), *(4 / mean for mean in means)])

    def _unit(self, unit: Component) -> tuple[Any, ...]:
        """Its chances of being sound and faulty at first, its two rates, and its calendar."""
        if unit.lost or unit.perfect:
            return float(not unit.lost), float(unit.lost), 0.0, 0.0, np.inf, np.inf
        read = functools.partial(self._checked, unit.name)
        if unit.tests:
            interval = read("interval", unit.tests[0].interval, least=np.finfo(float).tiny)
            first = interval if unit.tests[0].first is None else read("first", unit.tests[0].first)
            return (
                1.0,
                0.0,
                read("hidden_failure_rate", unit.hidden_failure_rate),
                0,
                interval,
                first,
            )
        faulty = read("initial_failure_probability", unit.initial_failure_probability, most=1)
        sound = self._value(cofactor(("+", 1, ("*", -1, unit.initial_failure_probability)), {}))
        fails = read("failure_rate", unit.failure_rate)
        repairs = self._values[unit.repair].rate if unit.repair else 0.0
        if unit.mttr is not None:
            # A failure that is mended in no time is no outage.
            lasts = (mttr := read("mttr", unit.mttr)) > 0
            sound, faulty, fails = np.where(lasts, sound, 1.0), faulty * lasts, fails * lasts
            repairs = lasts / np.where(lasts, mttr, 1.0)
        return sound, faulty, fails, repairs, np.inf, np.inf

    def _checked(
        self, name: str, key: str, term: Term, least: float = 0, most: float = 1e308
    ) -> Any:
        value = self._value(term)
        if not (holds := np.asarray((value >= least) & (value <= most))).all():
            wanted = (
                "from 0 to 1" if most == 1 else "positive" if least else "finite and not negative"
            )
            raise ArgumentError(
                f"The {key} of {name} is {np.extract(~holds, value)[0]:g}. "
                f"Choose values that keep it {wanted}."
            )
        return value

    def _value(self, term: Term) -> Any:
        if not isinstance(term, tuple):
            return np.asarray(self._values[term], float) if isinstance(term, str) else float(term)
        operation, operands = _OPERATIONS[term[0]], list(map(self._value, term[1:]))
        return functools.reduce(operation, operands) if operands[1:] else operation(*operands)


def _is_basic(unit: Component, values: Mapping[str, Any], tested: bool) -> bool:
    given = list(fields(unit))
    used = {each.key for each in given}
    terms = (x.value for x in given if x.role in (Role.VALUE, Role.CONSTANT))
    if (
        unit.count != 1
        or unit.active not in (None, 1)
        or not all(_is_plain(x, values) for x in terms)
    ):
        return False
    if unit.tests:
        return tested and used <= _TESTED and len(unit.tests) == 1 and unit.mttr == 0
    if unit.lifetime:
        return used <= _AGEING and not values[unit.lifetime].atoms()[0].size
    return used <= _MARKOV and (not unit.repair or isinstance(values[unit.repair], Exponential))


def _is_plain(term: Term, parameters: Collection[str]) -> bool:
    """Whether a term is arithmetic on parameters."""
    if isinstance(term, tuple):
        return term[0] in _OPERATIONS and all(_is_plain(each, parameters) for each in term[1:])
    return not isinstance(term, str) or term in parameters
