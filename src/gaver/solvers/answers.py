"""What the runtime asks for, each put as a task to the list of methods."""

from collections.abc import Collection, Sequence
from functools import partial

import numpy as np

from gaver.core.arrays import Array, Indices, Mask, annuity
from gaver.core.estimate import Estimate
from gaver.core.records import Passage
from gaver.numerics.tolerance import improve, unknown
from gaver.solvers.discounting import FOR_EVER
from gaver.solvers.fallback import exact_or_simulated
from gaver.solvers.method import Methods, in_turn
from gaver.solvers.methods import FOR_PRESENT_VALUES, METHODS, ON_TABLES
from gaver.solvers.modular.criticality import Criticality
from gaver.solvers.problem import Problem
from gaver.solvers.task import Kind, Task
from gaver.statespace.reward_structure import DOWNTIME, FIRST_PASSAGE, RewardStructure

# A tenth of the contract's absolute error for the reliability.
_RELIABILITY_FLOOR = 1e-10

# Earlier than a time by more than rounding, but by too little to change a continuous function.
_JUST_BEFORE = 1 - 2.0**-44

_Groups = Sequence[frozenset[str]]


def solve(
    problem: Problem, kind: Kind, structure: RewardStructure, at: Array, sets: Indices, atol: Array
) -> Estimate:
    """The best that the methods find, shaped (row, point) as `atol` is."""
    return _by(
        METHODS, Task(problem, kind, structure, at, sets, atol, unknown(atol.shape, at.dtype))
    )


def _by(methods: Methods, task: Task) -> Estimate:
    if task.atol.size:
        exact_or_simulated(task, partial(in_turn, methods))
    return task.best


def mean_time_to_failure(problem: Problem, sets: Indices) -> Estimate:
    """The mean time to the first down state: infinite if that may never come."""
    zeros = np.zeros(len(sets))
    value, error = solve(problem, "mean life", FIRST_PASSAGE, zeros, sets, zeros[None])
    return Estimate(value[0], error[0])


def long_run(
    problem: Problem, sets: Indices, groups: _Groups, events: Sequence[str | None]
) -> Estimate:
    """The long-run fraction of time in each group, then each event's rate, shaped (row, set)."""
    structure, zeros = RewardStructure(tuple(groups), tuple(events)), np.zeros(len(sets))
    return solve(problem, "long run", structure, zeros, sets, _spread(None, structure, zeros))


def time_to_failure_variance(problem: Problem, sets: Indices) -> Estimate:
    """The variance of the time to the first down state."""
    zeros = np.zeros(len(sets))
    value, error = solve(problem, "variance", FIRST_PASSAGE, zeros, sets, zeros[None])
    return Estimate(value[0], error[0])


def totals(
    problem: Problem, sets: Indices, groups: _Groups, events: Sequence[str | None]
) -> Estimate:
    """As `long_run`, but the time and the counts over all time. They may be infinite."""
    structure, zeros = RewardStructure(tuple(groups), tuple(events)), np.zeros(len(sets))
    return solve(problem, "total", structure, zeros, sets, _spread(None, structure, zeros))


def reliability_transform(problem: Problem, s: Array, sets: Indices) -> Estimate:
    """The Laplace transform of the reliability at s[i], for set sets[i]."""
    value, error = np.zeros_like(s), np.zeros(s.shape)
    zero, rest = s == 0, s != 0
    value[zero], error[zero] = mean_time_to_failure(problem, sets[zero])
    found = solve(problem, "transform", FIRST_PASSAGE, s[rest], sets[rest], error[None, rest])
    value[rest], error[rest] = found.value[0], found.error[0]
    return Estimate(value, error)


def first_passage(
    problem: Problem, t: Array, sets: Indices, atol: Array | float = _RELIABILITY_FLOOR
) -> Estimate:
    """The reliability and the unreliability, as two Passage records.

    Point i is time t[i] at parameter set sets[i]. `atol` is the absolute error that is good
    enough for the reliability.
    """
    least = np.zeros((2, len(t)))
    least[0] = atol
    value, error = _in_time(problem, FIRST_PASSAGE, t, sets, least)
    # The smaller of the two has the more digits.
    failing = value[1] > 0.5
    small = np.clip(np.where(failing, value[0], value[1]), 0, 1)
    error = np.where(failing, error[0], error[1])
    reliability = np.where(failing, small, 1 - small)
    return Estimate(
        Passage(reliability, np.where(failing, 1 - small, small)), Passage(error, error)
    )


def occupancy(
    problem: Problem,
    t: Array,
    sets: Indices,
    groups: _Groups,
    atol: Sequence[float] | None = None,
) -> Estimate:
    """The chance of being in each group of states, shaped (group, point).

    `atol` has the absolute error that is good enough for each row: by default, none.
    """
    structure = RewardStructure(tuple(groups))
    return _in_time(problem, structure, t, sets, _spread(atol, structure, t))


def averages(
    problem: Problem,
    t: Array,
    sets: Indices,
    groups: _Groups,
    events: Sequence[str | None],
    atol: Sequence[float] | None = None,
) -> Estimate:
    """The fraction of [0, t] spent in each group, then each event's count divided by t."""
    structure = RewardStructure(tuple(groups), tuple(events), cumulative=True)
    spans = np.where((t > 0) & (t < np.inf), t, 1.0)
    value, error = _in_time(problem, structure, t, sets, _spread(atol, structure, t) * spans)
    return Estimate(value / spans, error / spans)


def criticalities(
    problem: Problem, t: Array, components: Sequence[str]
) -> tuple[Estimate, Collection[str]]:
    """The means over [0, t] of the rows of `Criticality`, and the components that have any."""
    method = Criticality(ON_TABLES, components)
    kind: Kind = "start" if t[0] == 0 else "long run" if t[0] == np.inf else "time"
    atol, span = np.zeros((1 + 3 * len(components), 1)), t if kind == "time" else 1.0
    structure, sets = RewardStructure(cumulative=True), np.zeros(1, int)
    task = Task(problem, kind, structure, t, sets, atol, unknown(atol.shape))
    value, error = in_turn([method], task)
    return Estimate(value / span, error / span), method.weighed


def discounted_averages(
    problem: Problem,
    t: Array,
    rates: Array,
    sets: Indices,
    groups: _Groups,
    events: Sequence[str | None],
) -> Estimate:
    """As `averages`, with the weight exp(-rates[i] * u) at time u. Times and rates are positive."""
    result = unknown((len(groups) + len(events), len(t)))
    ends = np.minimum(t, FOR_EVER / rates)
    for rate in np.unique(rates).tolist() if result.value.size else ():
        at = np.flatnonzero(rates == rate)
        structure = RewardStructure(tuple(groups), tuple(events), cumulative=True, discount=rate)
        atol = _spread(None, structure, t[at])
        task = Task(problem, "time", structure, ends[at], sets[at], atol, unknown(atol.shape))
        found = _by(FOR_PRESENT_VALUES, task)
        result.value[:, at], result.error[:, at] = (x / annuity(ends[at], rate) for x in found)
    return result


def downtime_exceedance(
    problem: Problem, t: Array, limits: Array, sets: Indices, atol: Array | float = 0.0
) -> Estimate:
    """The chance that the time down in [0, t[i]] is more than limits[i], at set sets[i]."""
    value, error = np.zeros((2, len(t)))
    if (at := np.flatnonzero((limits == 0) & (t > 0))).size:
        # An outage that begins at t itself has not lasted.
        found = first_passage(problem, np.append(t[at], t[at] * _JUST_BEFORE), np.tile(sets[at], 2))
        (now, before), errors = (np.split(part.unreliability, 2) for part in found)
        jump = now - before > 1e-9 * now + sum(errors)
        value[at], error[at] = np.where(jump, before, now), np.where(jump, errors[1], errors[0])
    if (at := np.flatnonzero((limits > 0) & (limits < t))).size:
        least, best = (atol + np.zeros((1, len(t))))[:, at], unknown((1, len(at)))
        task = Task(problem, "downtime", DOWNTIME, t[at], sets[at], least, best, limits[at])
        (value[at],), (error[at],) = _by(METHODS, task)
    return Estimate(np.clip(value, 0, 1), error)


def _in_time(
    problem: Problem, structure: RewardStructure, t: Array, sets: Indices, atol: Array
) -> Estimate:
    """Cumulative rows are integrals at positive, finite times, and limits of averages otherwise."""
    result = unknown(atol.shape)
    kinds: dict[Kind, Mask] = {"start": t == 0, "long run": t == np.inf}
    kinds["time"] = ~(kinds["start"] | kinds["long run"])
    for kind, chosen in kinds.items():
        if chosen.all():
            return solve(problem, kind, structure, t, sets, atol)
        if (at := np.flatnonzero(chosen)).size:
            improve(result, at, solve(problem, kind, structure, t[at], sets[at], atol[:, at]))
    return result


def _spread(atol: Sequence[float] | None, structure: RewardStructure, t: Array) -> Array:
    return np.zeros((structure.rows, len(t))) + (0 if atol is None else np.c_[list(atol)])
