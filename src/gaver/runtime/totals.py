"""A measure's total: its mean, its present value and its distribution."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from gaver import solvers
from gaver.core.arrays import Array, Indices, annuity
from gaver.core.contract import DOWNTIME, SMALL
from gaver.core.estimate import Estimate
from gaver.runtime.call import Call
from gaver.runtime.declarations import Combination
from gaver.runtime.in_time import pairwise, pointwise
from gaver.runtime.long_run import combine, ingredients
from gaver.solvers.answers import discounted_averages
from gaver.solvers.distribution import Reward, distribution
from gaver.solvers.task import by_set


def cumulative(call: Call, t: Array, name: str) -> Array:
    """A measure, accumulated over [0, t]."""
    return pointwise(call, t, partial(_cumulative, call, name))


def discounted(call: Call, t: Array, rate: Array, name: str) -> Array:
    """The present value of a measure over [0, t], at a continuous discount rate."""
    groups, events = ingredients(call, name)

    def solve(times: Array, rates: Array, sets: Indices) -> Array:
        total, plain = np.empty(len(times)), (rates == 0) | (times == 0)
        if plain.any():
            total[plain] = _cumulative(call, name, times[plain], sets[plain])
        if not plain.all():
            times, rates, sets = times[~plain], rates[~plain], sets[~plain]
            rows = [*groups.values()], [*events.values()]
            means = discounted_averages(call.problem, times, rates, sets, *rows)
            total[~plain] = annuity(times, rates) * _checked_rate(call, name, means, sets)
        return call.audit.check(total, None, SMALL)

    return pairwise(call, t, rate, solve)


def spread(call: Call, t: Array, at: Array, name: str, quantiles: bool) -> Array:
    """The total's quantile at a level, or else its chance of being above a limit."""

    def solve(times: Array, points: Array, sets: Indices) -> Array:
        value, error = np.zeros((2, len(times)))
        for index, here in by_set(sets, np.arange(len(times))):
            own = call.problem, index, reward(call, name, index)
            value[here], error[here] = distribution(*own, times[here], points[here], quantiles)
        return call.check(Estimate(value, error), DOWNTIME, sets)

    return pairwise(call, t, at, solve)


def reward(call: Call, name: str, index: int = 0) -> Reward:
    """What a measure that accumulates pays for each of its ingredients, at one set."""
    groups, events = ingredients(call, name)
    # A column for each ingredient, as if it were all that happened; and one for nothing.
    alone = np.eye(len(groups) + len(events), len(groups) + len(events) + 1)
    rows = {key: Estimate(row, None) for key, row in zip([*groups, *events], alone, strict=True)}
    rates = _rate(call, name, call.sweep.take(index), rows).value + np.zeros(alone.shape[1])
    prices = dict(zip(rows, (rates[:-1] - rates[-1]).tolist(), strict=True))

    def paid(named: Mapping[str, Any]) -> dict[Any, float]:
        sums = {x: sum(prices[key] for key in named if named[key] == x) for x in named.values()}
        return {x: price for x, price in sums.items() if price}

    return Reward(float(rates[-1]), paid(groups), paid(events))


def _cumulative(call: Call, name: str, t: Array, sets: Indices) -> Array:
    groups, events = ingredients(call, name)
    value, error = solvers.averages(call.problem, t, sets, [*groups.values()], [*events.values()])
    total = t * _checked_rate(call, name, Estimate(value, np.where(t > 0, error, 0.0)), sets)
    if (settles := np.isnan(total) & (t == np.inf)).any():
        total[settles] = _for_ever(call, name, sets[settles])
    return call.audit.check(total, None, SMALL)


def _checked_rate(call: Call, name: str, means: Estimate, sets: Indices) -> Array:
    """A measure, from the means of its ingredients."""
    groups, events = ingredients(call, name)
    rows = dict(zip([*groups, *events], map(Estimate, *means), strict=True))
    value, error = _rate(call, name, call.sweep.take(sets), rows)
    rate: Array = value + np.zeros(len(sets))
    # An exact method's contract is on the ingredients, since a profit may pass through zero.
    call.check(Estimate(rate, error) if call.problem.simulated else means, SMALL, sets)
    return rate


def _for_ever(call: Call, name: str, sets: Indices) -> Array:
    """The total where the long-run rate is zero: what each state and event earns, times its own."""
    groups, events = ingredients(call, name)
    count, values = len(call.states), call.sweep.take(sets)
    # A row for each state and each event, as if it were all that happened; and one for nothing.
    size = count + len(events) + 1
    rows = {key: np.zeros((size, 1)) for key in (*groups, *events)}
    for key, group in groups.items():
        rows[key][:count, 0] = [state in group for state in call.states]
    for place, key in enumerate(events, count):
        rows[key][place] = 1
    exact = {key: Estimate(row, None) for key, row in rows.items()}
    prices = _rate(call, name, values, exact).value + np.zeros((size, len(sets)))
    prices[count:-1] -= prices[-1]
    singles = [frozenset([state]) for state in call.states]
    found = solvers.totals(call.problem, sets, singles, [*events.values()])
    amounts = Estimate(*(np.where(prices[:-1] != 0, part, 0.0) for part in found))
    total: Array = (prices[:-1] * call.check(amounts, SMALL, sets)).sum(axis=0)
    return total


def _rate(
    call: Call, name: str, values: Mapping[str, Any], rows: Mapping[str, Estimate]
) -> Estimate:
    """A measure, from the `rows` of its ingredients."""

    def known(name: str) -> Estimate:
        if isinstance(measure := call.system.measures.get(name), Combination):
            return combine(measure, values, known)
        return rows[name]

    return known(name)
