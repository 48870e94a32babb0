"""The last method of every task: discrete-event simulation, with a confidence interval."""

import math
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from gaver.components.bound_model import DOWN, BoundModel
from gaver.components.records import ALL_WORKING
from gaver.core import contract
from gaver.core.arrays import annuity
from gaver.core.estimate import Estimate
from gaver.core.records import RateOf, TimeIn
from gaver.errors import TooLargeError
from gaver.solvers.method import Method
from gaver.solvers.problem import Problem
from gaver.solvers.task import Kind, Task
from gaver.statespace.reward_structure import RewardStructure

if TYPE_CHECKING:
    from gaver.simulation import Goal, Interval, SimulationModel

_WORK, _MOST_WORK = 3e9, 1e13  # at the usual aim, and at any
_IN_ALL = 5e9  # with that of the exact methods before it
_PROMPT = 2e10
_WITHIN = 0.9  # of the aim, as a warning's estimate is relative to the interval's nearer end


class Simulation(Method):
    """The error is the half-width of a 99.9% interval, and infinite where the run cannot tell.

    Every parameter set has the same seed, so that two designs meet the same failures.
    """

    name = "simulation"
    technique = "discrete-event simulation, with RESTART splitting where events are rare"
    reference = "Villén-Altamirano and Villén-Altamirano, RESTART (1991)"
    kinds = get_args(Kind)

    def why_not(self, task: Task) -> str | None:
        structure = task.structure
        if task.kind == "time" and structure.events and not structure.cumulative:
            return "it has no rate of events at an instant"
        if task.kind == "transform" and (task.at.real < 0).any():
            return "the transform may not exist to the left of zero"
        return None

    def solve(self, task: Task) -> Estimate:
        goal, budget = goal_of(task.problem), task.problem.budgets.get(int(task.sets[0]))
        if budget and not task.problem.tolerance:
            goal = goal._replace(enough=max(_IN_ALL - budget.spent, _WORK / 4))
        found = _intervals(task, goal)
        value = np.array([[x.value for x in point] for point in found]).T
        return Estimate(value, np.array([[x.margin for x in point] for point in found]).T)

    def can_reach_aim(self, task: Task) -> bool:
        """Whether pilot runs show that it will, and sooner than the exact methods might."""
        try:
            goal = goal_of(task.problem)
            goal = goal._replace(work=min(goal.work, _PROMPT), forecast=True)
            found = [] if self.why_not(task) else _intervals(task, goal)
        except TooLargeError:
            return False
        return bool(found) and all(x.share <= goal.aim / _WITHIN for point in found for x in point)


def _value(found: "Interval") -> Any:
    """An infinite value with a doubt only means that nothing was seen."""
    return math.nan if found.doubt and np.isinf(found.value) else found.value


def goal_of(problem: Problem) -> "Goal":
    """Half the margin takes four times the work."""
    from gaver.simulation import Goal

    aim = problem.tolerance or contract.SIMULATED
    work = min(_WORK * max(contract.SIMULATED / aim, 1) ** 2, _MOST_WORK)
    return Goal(_WITHIN * aim, work)


def model_of(
    problem: Problem, index: int, structure: RewardStructure
) -> tuple["SimulationModel", list[int]]:
    """A set's model, and the measure of each row."""
    from gaver import simulation as sim

    table, own = problem.table(index), list[Any]()

    def added(measure: Any) -> int:
        own.append(measure)
        return sim.OWN_MEASURES + len(own) - 1

    if isinstance(table, BoundModel):
        rows = [sim.DOWN if DOWN in group else sim.UP for group in structure.groups]
        measures = table.equipment.measures
        rows += [sim.OUTAGES if x is None else added(measures[x]) for x in structure.events]
        if problem.start == ALL_WORKING:
            return sim.ComponentModel(table.equipment, table.given_laws, own), rows
        if own:
            raise TooLargeError("it has a component model's measures only from the initial state")
        table.number_of(problem.start)
        return sim.TableModel(table.whole, problem.start), rows
    known = {table.down: sim.DOWN, frozenset(table.states) - table.down: sim.UP}
    rows = [known.get(x) or added(TimeIn(tuple(x))) for x in structure.groups]
    rows += [sim.OUTAGES if x is None else added(RateOf(x)) for x in structure.events]
    return sim.TableModel(table, problem.start, [sim.Blend([(1.0, x)]) for x in own]), rows


def _intervals(task: Task, goal: "Goal") -> list[list["Interval"]]:
    """By point and row."""
    from gaver import simulation as sim

    structure, count = task.structure, len(task.at)
    model, rows = model_of(task.problem, int(task.sets[0]), structure)
    if task.kind in ("mean life", "variance", "transform", "mission time"):
        kind = {"mean life": "mean", "mission time": "quantile"}.get(task.kind, task.kind)
        points, back = np.unique(task.at, return_inverse=True)
        wanted: Any = [(kind, s) for s in points.tolist()]
        found = [[x] for x in sim.lifetime(model, wanted, goal)]
    elif task.kind in ("downtime", "downtime quantile"):
        return _of_downtime(task, model, goal)
    elif task.kind == "time":
        points, back = np.unique(task.at, return_inverse=True)
        if structure.stopped:
            found = sim.unreliability(model, points, goal)
        elif structure.cumulative:
            means = sim.means_up_to(model, rows, points, goal, structure.discount)
            spans = annuity(points, structure.discount).tolist()
            found = [[x.scaled(t) for x in own] for t, own in zip(spans, means, strict=True)]
        else:
            found = sim.values_at(model, rows, points, goal)
    else:
        found, back = [_timeless(task, model, rows, goal)], np.zeros(count, int)
    return [[x._replace(value=_value(x)) for x in found[place]] for place in back.tolist()]


def _timeless(
    task: Task, model: "SimulationModel", rows: list[int], goal: "Goal"
) -> list["Interval"]:
    """The rows just after time 0, or over all time."""
    from gaver import simulation as sim

    stopped = task.structure.stopped
    if task.kind == "total":
        return sim.totals(model, rows, goal)
    if task.kind == "long run":
        return sim.ever_failing(model, goal) if stopped else sim.long_run(model, rows, goal)
    return sim.at_the_start(model, None if stopped else rows, goal)


def _of_downtime(task: Task, model: "SimulationModel", goal: "Goal") -> list[list["Interval"]]:
    from gaver import simulation as sim

    assert task.limits is not None
    times, found = np.unique(task.at), dict[int, "Interval"]()
    # Sorting the paths' downtimes takes about as long as the paths do.
    goal = goal._replace(work=goal.work / min(len(times), 4), enough=goal.enough / 2)
    for t in times.tolist():
        at = np.flatnonzero(task.at == t)
        given = task.limits[at].tolist()
        limits, levels = (given, given[:0]) if task.kind == "downtime" else (given[:0], given)
        found |= dict(zip(at.tolist(), sim.downtime(model, t, limits, levels, goal), strict=True))
    return [[found[place]] for place in range(len(task.at))]
