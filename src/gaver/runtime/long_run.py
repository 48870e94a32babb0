"""Results that do not depend on time: the MTTF, and measures of the long run."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np

from gaver import solvers
from gaver.core.arrays import Array, scalar
from gaver.core.contract import LONG_RUN, SMALL
from gaver.core.estimate import Estimate
from gaver.core.records import Occupancy, RateOf, TimeIn
from gaver.runtime.call import Call
from gaver.runtime.declarations import Combination
from gaver.statespace.reward_structure import RewardStructure

_UNDERFLOW = 1e-290
# Rates that stand for zero, in even ratios. A long tail approaches its limit as a power of them.
_NEARLY_ZERO = (1e-21, 1e-24, 1e-27, 1e-30)
_SETTLED = 1e-12
# Shares of the squared MTTF: the rounding of a variance, and the floor of its contract.
_ROUNDING, _VARIANCE_FLOOR = 2e-15, 1e-12


def measure(call: Call, name: str) -> Array:
    """A built-in or user's measure, for every set."""
    if not call.sweep.shape:
        return call.check(_measure(call, name), LONG_RUN)
    result = np.empty(call.sweep.size)
    for block, piece in call.blocks("mttf" if name == "mttf" else "long_run"):
        result[block] = piece.check(_measure(piece, name), LONG_RUN)
    return result.reshape(call.sweep.shape)


def state_probabilities(call: Call) -> Array:
    """The states' probabilities, along the first axis."""
    result = np.empty((len(call.states), call.sweep.size))
    for block, piece in call.blocks("long_run"):
        value, error = piece.long_run()
        for row, probability in zip(result, value.states, strict=True):
            row[block] = np.clip(probability, 0.0, 1.0)
        piece.check(Estimate(result[:, block], error and error.states), LONG_RUN)
    return result.reshape(len(call.states), *call.sweep.shape)


def time_to_failure_variance(call: Call) -> Array:
    """For every set. It is a difference of moments, so its contract has a floor."""
    sets, shape = np.arange(call.sweep.size), call.sweep.shape
    value, error = (x.reshape(shape) for x in solvers.time_to_failure_variance(call.problem, sets))
    if not (error > SMALL.relative * np.abs(value)).any():
        return call.check(Estimate(value, error), SMALL)
    square = call.mttf().value ** 2
    value = np.where(value <= _ROUNDING * square, 0.0, value)
    return call.check(Estimate(value, error), SMALL._replace(absolute=_VARIANCE_FLOOR * square))


def combine(
    combination: Combination, values: Mapping[str, Any], known: Callable[[str], Estimate]
) -> Estimate:
    """A Combination of parameter `values` and `known` measures, with their errors carried on."""
    inputs = [
        Estimate(values[name], None) if name in values else known(name)
        for name in combination.needs
    ]
    centre = [value for value, _ in inputs]
    value = np.asarray(combination.function(*centre), float)
    shifts = [
        np.abs(combination.function(*centre[:index], middle + error, *centre[index + 1 :]) - value)
        for index, (middle, error) in enumerate(inputs)
        if error is not None
    ]
    return Estimate(value, sum(shifts) if shifts else None)


def ingredients(call: Call, name: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The groups of states and the events that a measure is made of, by name."""
    groups: dict[str, frozenset[str]] = {}
    events: dict[str, str | None] = {}
    names = [name]
    for name in names:
        match call.system.measures.get(name, name):
            case TimeIn(states):
                groups[name] = frozenset(states)
            case RateOf(event):
                events[name] = event
            case Combination(_, needs):
                names.extend(need for need in needs if need not in names)
            case "availability":
                groups[name] = frozenset(call.states) - call.down
            case "unavailability":
                groups[name] = call.down
            case "failure_frequency":
                events[name] = None
            case "mean_down_time":
                names.extend(("unavailability", "failure_frequency"))
    return groups, events


def _measure(call: Call, name: str) -> Estimate:
    if name == "mttf":
        return call.mttf()

    @cache
    def long_run() -> Estimate:
        if not call.system.in_parts:
            return call.long_run()
        groups, events = ingredients(call, name)
        return call.long_run(RewardStructure([*groups.values()], [*events.values()]))

    def read(pick: Callable[[Occupancy], Array]) -> Estimate:
        value, error = long_run()
        return Estimate(np.asarray(pick(value), float), error and pick(error))

    def time_in(states: Iterable[str]) -> Estimate:
        chosen = set(states)
        rows = [row for row, state in enumerate(call.states) if state in chosen]
        value, error = read(lambda result: sum((result.states[row] for row in rows), scalar(0)))
        return Estimate(np.clip(value, 0.0, 1.0), error)

    def known(name: str) -> Estimate:
        match call.system.measures.get(name, name):
            case TimeIn(states):
                return time_in(states)
            case RateOf(event):
                return read(lambda result: result.events[event])
            case Combination() as combination:
                return combine(combination, call.sweep.values, known)
            case "availability":
                return time_in(state for state in call.states if state not in call.down)
            case "unavailability":
                return time_in(call.down)
            case "failure_frequency":
                return read(lambda result: result.failures)
            case "mean_down_time":
                return _mean_down_time(call, known("unavailability"), known("failure_frequency"))
            case _:
                return call.mttf()

    return known(name)


def _mean_down_time(call: Call, down: Estimate, failures: Estimate) -> Estimate:
    if not call.down:
        return Estimate(np.float64(0), None)
    value = np.where(down.value > _UNDERFLOW, down.value / failures.value, np.nan)
    error = None
    if down.error is not None:
        error = value * np.nan_to_num(down.error / down.value + failures.error / failures.value)
    if (undefined := np.isnan(value)).any() and (zeros := _rates_with_zeros(call)):
        limit, off = _down_time_in_the_limit(call, zeros)
        value = np.where(undefined, limit, value)
        error = np.where(undefined, off, 0.0 if error is None else error)
    return Estimate(value, error)


def _down_time_in_the_limit(call: Call, zeros: list[str]) -> Estimate:
    """Without failures there are no outages, but their mean length may have a limit."""
    last, own = _down_time_near_zero(call, zeros, _NEARLY_ZERO[-1], 1.0)
    if len(zeros) > 1:
        # There is none if it depends on how several rates compare as they vanish.
        other = _down_time_near_zero(call, zeros, _NEARLY_ZERO[-1], 1.1).value
        last = np.where(abs(other - last) <= LONG_RUN.relative * last, last, np.nan)
    own = 0.0 if own is None else own
    before = _down_time_near_zero(call, zeros, _NEARLY_ZERO[-2], 1.0).value
    if not (creeping := abs(last - before) > _SETTLED * last + 2 * own).any():
        return Estimate(last, own + 0 * last)
    earlier = [_down_time_near_zero(call, zeros, rate, 1.0).value for rate in _NEARLY_ZERO[:2]]
    values = np.array([*earlier, before, last])
    steps = np.diff(values, axis=0)
    ratios = steps[1:] / steps[:-1]
    # Aitken's extrapolation, twice. Steps that do not shrink have no finite sum.
    limits = values[2:] + steps[1:] * ratios / (1 - ratios)
    endless = (ratios > 1 - 1e-9).all(axis=0) & (steps > 0).all(axis=0)
    limit = np.where(creeping, np.where(endless, np.inf, limits[1]), last)
    off = 4 * abs(limits[1] - limits[0]) / np.minimum(abs(1 - ratios[1]), 1)
    return Estimate(limit, own + np.where(creeping & ~endless, off, 0.0))


def _rates_with_zeros(call: Call) -> list[str]:
    values = call.sweep.values
    return [
        name
        for name, kind, *_ in call.system.parameters
        if kind == "non-negative" and name in values and not np.all(values[name])
    ]


def _down_time_near_zero(call: Call, names: list[str], rate: float, ratio: float) -> Estimate:
    values = dict(call.sweep.values)
    for power, name in enumerate(names):
        values[name] = np.where(values[name] == 0, rate * ratio**power, values[name])[()]
    return _measure(call.at(values), "mean_down_time")
