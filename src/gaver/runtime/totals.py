"""A measure's expected total: over [0, t], and over all time."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gaver import solvers
from gaver.core.arrays import Array, Indices
from gaver.core.contract import SMALL
from gaver.core.estimate import Estimate
from gaver.runtime.call import Call
from gaver.runtime.declarations import Combination
from gaver.runtime.in_time import pointwise
from gaver.runtime.long_run import combine, ingredients


def cumulative(call: Call, t: Array, name: str) -> Array:
    """A measure, accumulated over [0, t]."""
    groups, events = ingredients(call, name)

    def solve(times: Array, sets: Indices) -> Array:
        value, error = solvers.averages(
            call.problem, times, sets, [*groups.values()], [*events.values()]
        )
        error = np.where(times > 0, error, 0.0)
        rows = dict(zip([*groups, *events], map(Estimate, value, error), strict=True))
        rate = _rate(call, name, call.sweep.take(sets), rows)
        total = times * rate.value
        if call.problem.simulated:
            call.check(Estimate(rate.value + 0 * sets, rate.error), SMALL, sets)
        else:
            # The ingredients are checked, since a profit may pass through zero.
            call.check(Estimate(value, error), SMALL, sets)
        if (settles := np.isnan(total) & (times == np.inf)).any():
            total[settles] = _for_ever(call, name, sets[settles])
        return call.audit.check(total, None, SMALL)

    return pointwise(call, t, solve)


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
