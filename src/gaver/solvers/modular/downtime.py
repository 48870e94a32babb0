"""The distribution of a component model's downtime, from the tables of its modules.

The downtime does not factor over modules as the availability does. Modules in series are solved
apart and their downtimes added, with bounds from `downtime_sum`. Any other structure needs the
joint table. Either may be truncated, at the cost that `downtime_truncation` estimates.
"""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from gaver.components.bound_model import BoundModel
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
from gaver.solvers.method import Method, in_turn
from gaver.solvers.modular.combination import model_of
from gaver.solvers.modular.downtime_sum import CELLS, Tail, in_series
from gaver.solvers.modular.downtime_truncation import ALL_STATES, Truncations, table_of
from gaver.solvers.modular.first_failure import SeriesModule, series_modules
from gaver.solvers.periodic.periodic_chain import timers_of
from gaver.solvers.problem import Problem, Trace
from gaver.solvers.task import Task
from gaver.statespace.reward_structure import DOWNTIME
from gaver.statespace.table import Table

_USABLE = 0.05  # the share of a result that truncation may cost, at the first attempt
_FEW_STATES = 30  # so small a table is solved sooner than its modules are


class _ModularDowntime(Method):
    """Puts the tables of modules to other `methods`."""

    kinds = ("downtime",)
    for_components = True
    contract = contract.DOWNTIME.relative

    def __init__(self, methods: Sequence[Method]) -> None:
        self._methods = methods

    def _of_module(self, task: Task, member: SeriesModule, points: Points) -> Estimate:
        """From the fewest of its states that are enough. A failure that is left out is an error."""
        truncations = task.case.kept(_truncations, member)
        if _is_simple(task, [member], ALL_STATES):
            return self._of_table(task, truncations.whole().table, points)
        tables = truncations.costs(points)

        def solve(index: int) -> Estimate:
            truncated, cost, share = tables[index]
            value, error = self._of_table(task, truncated.table, points)
            return Estimate(value, error + np.maximum(cost, share * value))

        def smallest(share: float) -> int:
            enough = ((x <= share) | (cost <= points.atol) for _, cost, x in tables)
            return next((k for k, each in enumerate(enough) if each.all()), len(tables) - 1)

        # A larger table leaves fewer phases to each law, so a small one may do better.
        first, last = smallest(_USABLE), smallest(contract.DOWNTIME.relative / 4)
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
        problem = task.case.kept(_Problems).of(table, start or table.states[0])
        sets, atol = np.zeros(len(points.t), int), points.atol[None]
        own = Task(problem, "downtime", DOWNTIME, points.t, sets, atol, unknown(atol.shape))
        value, error = in_turn(self._methods, own._replace(limits=points.limits))
        if task.problem.trace and problem.trace:
            task.problem.trace.answered.update(dict.fromkeys(problem.trace.answered, 0))
        return Estimate(value[0], error[0])


class _Problems:
    """A search comes back to the same tables, and finds what the methods have built for them."""

    def __init__(self, _: Case) -> None:
        self._known: dict[int, Problem] = {}

    def of(self, table: Table, start: str) -> Problem:
        fresh = Problem.of(1, start, lambda _: table, trace=Trace())
        return self._known.setdefault(id(table), fresh)


def _truncations(case: Case, member: SeriesModule) -> Truncations:
    assert isinstance(case.table, BoundModel)
    return Truncations(case.table, member)


class SeriesDowntime(_ModularDowntime):
    """Adds up the downtimes of independent modules. It errs by about their unavailability."""

    name = "downtime of stages in series"
    technique = "occupation time of series modules (convolution)"

    def why_not(self, task: Task) -> str | None:
        if task.problem.start != ALL_WORKING:
            return "the start is a state of the whole table"
        if len(_series(task)) < 2:
            return "the system is not a series of modules that share nothing"
        if any(member.module.has_set_stops for member in _series(task)):
            return "stops at set times are not spread evenly, and can fall together"
        if np.isinf(task.at).any():
            return "it needs a finite time"
        return (
            "the modules' joint table is small"
            if _is_simple(task, _series(task), _FEW_STATES)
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
        found, laws = _series(task), model_of(task).given_laws
        keys = [signature(member.module, laws, member.up) for member in found]
        tested = sum(any(each.tests for each in member.module.components) for member in found)
        lives = {each.lifetime for member in found for each in member.module.components}
        synchronised = tested > 1 or any(laws[name].breakpoints().size for name in lives if name)
        times = np.repeat([t] if synchronised else [t, t - step], CELLS + 1)
        tails: dict[Hashable, Tail] = {}
        for key, member in progress(dict(zip(keys, found, strict=True)).items(), "solving modules"):
            points = Points(times, np.resize(grid, len(times)), np.full(len(times), floor))
            value, error = (x.reshape(-1, CELLS + 1) for x in self._of_module(task, member, points))
            tails[key] = Tail(value[0], error[0], (value[0] - value[-1]) / step)
            floor = max(floor, contract.DOWNTIME.relative / 10 / len(found) * value[0, -1])
        return in_series([tails[key] for key in keys], limits[0], limits, synchronised)


class JointDowntime(_ModularDowntime):
    """Builds one table for all the modules that bear on `up`."""

    name = "downtime of joined parts"
    technique = "occupation time on the joint state space"

    def why_not(self, task: Task) -> str | None:
        if np.isfinite(task.best.error).all() and not _is_simple(task, _series(task), ALL_STATES):
            return "the modules' joint table is too large to do better"
        return None

    def solve(self, task: Task) -> Estimate:
        model, points, start = model_of(task), Points.of(task), task.problem.start
        if start != ALL_WORKING:
            model.number_of(start)
            value, error = self._of_table(task, model.whole, points, start)
        else:
            value, error = self._of_module(task, _joined(task, _series(task)), points)
        return Estimate(value[None], error[None])


def _series(task: Task) -> list[SeriesModule]:
    model = model_of(task)
    return series_modules(model.compact, model.modules(model.compact))


def _joined(task: Task, some: Sequence[SeriesModule]) -> SeriesModule:
    model = model_of(task)
    if len(some) == 1 and len(_series(task)) > 1:
        return some[0]
    module = joined(model.compact, [member.module for member in some]) if some else model.everything
    return SeriesModule(module, model.compact.up)


def _is_simple(task: Task, some: Sequence[SeriesModule], most: int) -> bool:
    """Whether their joint table has at most so many states, and one general clock at a time."""
    model, member = model_of(task), _joined(task, some)
    graphs = [model.graph(each.module, ALL_STATES) for each in some]
    if any(x.omitted for x in graphs) or math.prod(len(x.states) for x in graphs) > most:
        return False
    table = table_of(model.graph(member.module, ALL_STATES), member)
    case = Case(lambda: table, table.states[0], DOWNTIME)
    laws = case.layout.laws.items()
    return case.plan.exact or all(x in timers_of(case) or law.matrix_form() for x, law in laws)
