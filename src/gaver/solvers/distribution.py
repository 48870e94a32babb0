"""The distribution of a measure's total over [0, t].

A measure that pays only while one condition holds has the distribution of a downtime, scaled. Any
other is simulated.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gaver.components.bound_model import DOWN, BoundModel
from gaver.components.records import Mean
from gaver.components.terms import CONDITIONS, Term
from gaver.core.arrays import Array, Indices
from gaver.core.estimate import Estimate
from gaver.errors import ArgumentError
from gaver.solvers import simulated
from gaver.solvers.answers import downtime_exceedance
from gaver.solvers.problem import Problem
from gaver.solvers.quantile import downtime_quantiles
from gaver.statespace.reward_structure import RewardStructure
from gaver.statespace.table import Table

if TYPE_CHECKING:
    from gaver.simulation import Interval, SimulationModel
    from gaver.simulation.histories import Histories

_FEWEST_PATHS = 4000  # Each look at a growing sample adds to the risk, so the first comes late.


class Reward(NamedTuple):
    """A measure: a `constant` rate, and a price for the time in each group and for each event."""

    constant: float
    groups: Mapping[frozenset[str], float]
    events: Mapping[str | None, float]


def simulation_of(
    problem: Problem, index: int, rewards: Mapping[str, Reward]
) -> tuple["SimulationModel", dict[str, Array]]:
    """A set's model, and the weights that make each reward from the model's measures."""
    from gaver.simulation.kernel.codes import TIME

    groups = tuple({group: None for each in rewards.values() for group in each.groups})
    events = tuple({event: None for each in rewards.values() for event in each.events})
    model, rows = simulated.model_of(problem, index, RewardStructure(groups, events))
    weights = {name: np.zeros(model.arrays["rows"] // 2) for name in rewards}
    for name, each in rewards.items():
        prices = [
            *(each.groups.get(x, 0) for x in groups),
            *(each.events.get(x, 0) for x in events),
        ]
        np.add.at(weights[name], [TIME, *rows], [each.constant, *prices])
    return model, weights


def distribution(
    problem: Problem, index: int, reward: Reward, t: Array, at: Array, quantiles: bool
) -> Estimate:
    """For [0, t[i]], the quantile at the level at[i], or else the chance of more than at[i]."""
    if np.isinf(t).any():
        raise ArgumentError("t is inf, and a total's distribution needs a period. Pass a finite t.")
    value, error = np.zeros((2, len(t)))
    is_certain = (t == 0) | (not reward.groups and not reward.events)
    value[:] = reward.constant * t if quantiles else reward.constant * t > at
    if not (points := np.flatnonzero(~is_certain)).size:
        return Estimate(value, error)
    if scaled := _as_downtime(problem, index, reward):
        value[points], error[points] = scaled.solve(index, t[points], at[points], quantiles)
        return Estimate(value, error)
    model, weights = simulation_of(problem, index, {"": reward})
    for time in np.unique(t[points]).tolist():
        here = points[t[points] == time]
        found = _simulated(problem, model, weights[""], time, at[here], quantiles)
        value[here], error[here] = [x.value for x in found], [x.margin for x in found]
    problem.simulated.add(index)
    if problem.trace:
        problem.trace.answered[simulated.Simulation.name] += len(points)
    return Estimate(value, error)


class _Downtime(NamedTuple):
    """The total is `constant` * t, and `price` times the downtime of another `problem`."""

    problem: Problem
    constant: float
    price: float

    def solve(self, index: int, t: Array, at: Array, quantiles: bool) -> Estimate:
        sets: Indices = np.full(len(t), index)
        if quantiles:
            value, error = downtime_quantiles(self.problem, t, at, sets)
            return Estimate(self.constant * t + self.price * value, self.price * error)
        limits = (at - self.constant * t) / self.price
        value, error = downtime_exceedance(self.problem, t, np.maximum(limits, 0), sets)
        return Estimate(np.where(limits < 0, 1.0, value), np.where(limits < 0, 0.0, error))


def _as_downtime(problem: Problem, index: int, reward: Reward) -> _Downtime | None:
    """Only where the price is above zero: a small chance would not survive 1 - p."""
    table = problem.table(index)
    other: Table
    if isinstance(table, BoundModel):
        if not (found := _condition(table, reward)):
            return None
        constant, price, term = found
        up = term[1] if isinstance(term, tuple) and term[0] == "not" else ("not", term)
        other = BoundModel(table.equipment._replace(up=up, measures={}), table.given_laws)
    else:
        rates = dict.fromkeys(table.states, reward.constant)
        for group, price in reward.groups.items():
            rates |= {state: rates[state] + price for state in group & rates.keys()}
        constant, highest = min(rates.values()), max(rates.values())
        if reward.events or len({*rates.values()}) != 2 or rates[problem.start] == highest:
            return None
        down = frozenset(state for state, rate in rates.items() if rate == highest)
        other, price = Table(table.states, down, table.moves, table.laws), highest - constant
    own = Problem.of(
        problem.size,
        problem.start,
        lambda _: other,
        trace=problem.trace,
        has_components=problem.has_components,
    )
    shared = replace(own, contracts=problem.contracts, simulated=problem.simulated)
    return _Downtime(shared, constant, price)


def _condition(model: BoundModel, reward: Reward) -> tuple[float, float, Term] | None:
    """A constant rate, and a price above zero that is paid while a condition holds."""
    constant, down = reward.constant, ("not", model.equipment.up)
    prices: dict[Term, float] = {}
    for group, price in reward.groups.items():
        constant += price * (DOWN not in group)
        prices[down] = prices.get(down, 0.0) + (price if DOWN in group else -price)
    for event, price in reward.events.items():
        if not isinstance(measure := model.equipment.measures.get(event or ""), Mean):
            return None
        match measure.term:
            case ("+", 1, ("*", -1, condition)) if _is_condition(condition, model):
                term: Term = ("not", condition)
            case term if _is_condition(term, model):
                pass
            case _:
                return None
        prices[term] = prices.get(term, 0.0) + price
    (term, price), *others = prices.items()
    return None if others or price <= 0 else (constant, price, term)


def _is_condition(term: Term, model: BoundModel) -> bool:
    """Whether a term is always 0 or 1."""
    if isinstance(term, tuple):
        return term[0] in CONDITIONS
    return any(each.name == term and each.count == 1 for each in model.equipment.components)


def _simulated(
    problem: Problem, model: "SimulationModel", weights: Array, t: float, at: Array, quantiles: bool
) -> list["Interval"]:
    from gaver.simulation import histories, samples

    goal = simulated.goal_of(problem)

    def read(found: "Histories") -> list["Interval"]:
        usual = t * float(found.baseline @ weights)
        totals = samples.Totals(found.departures[:, 0] @ weights, usual)
        return [totals.quantile(x) if quantiles else totals.exceedance(x) for x in at.tolist()]

    def is_enough(found: "Histories") -> bool:
        is_large = len(found.departures) >= _FEWEST_PATHS
        return is_large and all(x.share <= goal.aim for x in read(found))

    return read(histories.histories(model, histories.over([t]), goal.work, is_enough))
