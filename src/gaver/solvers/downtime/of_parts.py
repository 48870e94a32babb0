"""The downtime of a component model."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from gaver.components.modules import joined, signature
from gaver.components.records import ALL_WORKING
from gaver.core import contract
from gaver.core.arrays import Array
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.numerics.tolerance import unknown
from gaver.solvers.case import Case
from gaver.solvers.downtime.downtime_method import Points
from gaver.solvers.downtime.series_sum import CELLS, Tail, in_series
from gaver.solvers.downtime.shortening import ALL_STATES, Shortenings
from gaver.solvers.method import Method, in_turn
from gaver.solvers.modular.combination import plant_of
from gaver.solvers.modular.first_failure import Stage, stages
from gaver.solvers.periodic.periodic_chain import timers_of
from gaver.solvers.problem import Problem, Trace
from gaver.solvers.reward_structure import DOWNTIME
from gaver.solvers.task import Task
from gaver.statespace.table import Table

_USABLE = 0.05  # the share of a result that omissions may cost, at the first attempt
_FEW_STATES = 30  # so small a table is solved sooner than its stages are


class _OfParts(Method):
    """Puts the tables of parts to other `methods`."""

    kinds = ("downtime",)
    for_components = True
    contract = contract.DOWNTIME.relative

    def __init__(self, methods: Sequence[Method]) -> None:
        self._methods = methods

    def _of_stage(self, task: Task, stage: Stage, points: Points) -> Estimate:
        """From the fewest of its states that are enough. A failure that is left out is an error."""
        ladder: Shortenings = task.case.notes.setdefault("ladders", {}).setdefault(
            stage, Shortenings(plant_of(task), stage)
        )
        if _is_simple(task, [stage], ALL_STATES):
            return self._of_table(task, ladder.whole().table, points)
        tables = ladder.costs(points)

        def solve(index: int) -> Estimate:
            short, cost, share = tables[index]
            value, error = self._of_table(task, short.table, points)
            return Estimate(value, error + np.maximum(cost, share * value))

        def shortest(share: float) -> int:
            enough = ((x <= share) | (cost <= points.atol) for _, cost, x in tables)
            return next((k for k, each in enumerate(enough) if each.all()), len(tables) - 1)

        # A longer table leaves fewer phases to each law, so a short one may do better.
        first, last = shortest(_USABLE), shortest(contract.DOWNTIME.relative / 4)
        best = solve(first)
        for index in range(last, first, -1):
            if (
                points.are_met(*best)
                | (best.error > 2 * tables[first][2] * best.value + 2 * tables[first][1])
            ).all():
                break
            try:
                found = solve(index)
            except TooLargeError:
                continue
            better = found.error < best.error
            return Estimate(*np.where(better, found, best))
        return best

    def _of_table(self, task: Task, table: Table, points: Points, start: str = "") -> Estimate:
        # A search comes back to the same table, and finds what the methods noted.
        fresh = Problem.of(1, start or table.states[0], lambda _: table, trace=Trace())
        problem = task.case.notes.setdefault("problems", {}).setdefault(id(table), fresh)
        sets, atol = np.zeros(len(points.t), int), points.atol[None]
        own = Task(
            problem,
            "downtime",
            DOWNTIME,
            points.t,
            sets,
            atol,
            unknown(atol.shape),
            points.limits,
        )
        try:
            value, error = in_turn(self._methods, own)
        except TooLargeError as refusal:
            reasons = [line.removeprefix("  - ") for line in str(refusal).splitlines()[1:]]
            raise TooLargeError("; ".join(reasons[1:])) from None
        if task.problem.trace:
            task.problem.trace.answered.update(dict.fromkeys(problem.trace.answered, 0))
        return Estimate(value[0], error[0])


class StagesInSeries(_OfParts):
    """Adds up the downtimes of stages that share nothing. It errs by about their unavailability."""

    name = "downtime of stages in series"

    def why_not(self, task: Task) -> str | None:
        if task.problem.start != ALL_WORKING:
            return "the start is a state of the whole table"
        if len(_stages(task)) < 2:
            return "the system is not a series of stages that share nothing"
        if np.isinf(task.at).any():
            return "it needs a finite time"
        return (
            "the stages' joint table is small"
            if _is_simple(task, _stages(task), _FEW_STATES)
            else None
        )

    def solve(self, task: Task) -> Estimate:
        (t, limits, atol), result = Points.of(task), task.unknown()
        left = np.argsort(-limits)
        while left.size:
            here = (t[left] == t[left[0]]) & (limits[left] >= limits[left[0]] / 2)
            at, left = left[here], left[~here]
            found = self._on_grid(task, t[at[0]], limits[at], atol[at].min())
            result.value[0, at], result.error[0, at] = found
        return result

    def _on_grid(self, task: Task, t: float, limits: Array, floor: float) -> Estimate:
        grid, step = np.linspace(0, limits[0], CELLS + 1), min(limits[0], (t - limits[0]) / 2)
        found, laws = _stages(task), plant_of(task).given_laws
        keys = [signature(stage.part, laws, stage.up) for stage in found]
        tested = sum(any(each.tests for each in stage.part.components) for stage in found)
        lives = {each.lifetime for stage in found for each in stage.part.components}
        in_step = tested > 1 or any(laws[name].breakpoints().size for name in lives if name)
        times = np.repeat([t] if in_step else [t, t - step], CELLS + 1)
        tails: dict[Hashable, Tail] = {}
        for key, stage in progress(dict(zip(keys, found, strict=True)).items(), "solving stages"):
            points = Points(times, np.resize(grid, len(times)), np.full(len(times), floor))
            value, error = (x.reshape(-1, CELLS + 1) for x in self._of_stage(task, stage, points))
            tails[key] = Tail(value[0], error[0], (value[0] - value[-1]) / step)
            floor = max(floor, contract.DOWNTIME.relative / 10 / len(found) * value[0, -1])
        return in_series([tails[key] for key in keys], limits[0], limits, in_step)


class WholePlant(_OfParts):
    """Builds one table for all the parts that bear on `up`."""

    name = "downtime of joined parts"

    def why_not(self, task: Task) -> str | None:
        if np.isfinite(task.best.error).all() and not _is_simple(task, _stages(task), ALL_STATES):
            return "the stages' joint table is too large to do better"
        return None

    def solve(self, task: Task) -> Estimate:
        plant, points, start = plant_of(task), Points.of(task), task.problem.start
        if start != ALL_WORKING:
            plant.number_of(start)
            value, error = self._of_table(task, plant.whole, points, start)
        else:
            value, error = self._of_stage(task, _joined(task, _stages(task)), points)
        return Estimate(value[None], error[None])


def _stages(task: Task) -> list[Stage]:
    plant = plant_of(task)
    return stages(plant.equipment, plant.parts(plant.equipment))


def _joined(task: Task, some: Sequence[Stage]) -> Stage:
    plant = plant_of(task)
    if len(some) == 1 and len(_stages(task)) > 1:
        return some[0]
    part = joined(plant.equipment, [stage.part for stage in some]) if some else plant.everything
    return Stage(part, plant.equipment.up)


def _is_simple(task: Task, some: Sequence[Stage], most: int) -> bool:
    """Whether their joint table has at most so many states, and one general clock at a time."""
    plant, stage = plant_of(task), _joined(task, some)
    reaches = [plant.reach(each.part, ALL_STATES) for each in some]
    if any(x.omitted for x in reaches) or math.prod(len(x.states) for x in reaches) > most:
        return False
    table = plant.reach(stage.part, ALL_STATES).table(stage.up)
    case = Case(lambda: table, table.states[0], DOWNTIME)
    laws = case.layout.laws.items()
    return case.plan.exact or all(x in timers_of(case) or law.matrix_form() for x, law in laws)
