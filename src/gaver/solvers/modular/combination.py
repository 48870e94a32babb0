"""Availability, frequencies and measures: the modules are solved apart, and then combined."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

import numpy as np

from gaver.components import schedule
from gaver.components.bound_model import DOWN, BoundModel
from gaver.components.records import Equipment, Mean, Tally
from gaver.components.schedule import MOST_TESTS, Timer, common_cycle
from gaver.core.arrays import Array
from gaver.core.contract import DISCRETISED, SIMULATED
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.numerics.quadrature import averaging
from gaver.numerics.refinement import distance
from gaver.solvers.method import Methods
from gaver.solvers.modular.assembly import Assembly, Wanted
from gaver.solvers.modular.basic_events import BasicEvents
from gaver.solvers.modular.module_solution import ModuleSolution, loosen
from gaver.solvers.periodic.propagators import DENSE_UP_TO
from gaver.solvers.task import Task

# A tenth of the contract, for the quadrature.
_TOLERANCE = 1e-10
# The share of a rough module's mean that its values at each instant may miss.
_ROUGH = 3e-3
# Periods after which the calendar's cycle is sought. Later times would be too coarsely rounded.
_SETTLING = (2, 8, 64, 1024)
_SETTLED = 1e-11
# Where there is no cycle, so many short panels are sampled, over so many of the longest intervals.
_SAMPLES, _SAMPLED = 128, 32


class CombinedModules:
    """One task about an `assembly` of modules, and of any basic `events`."""

    def __init__(
        self,
        task: Task,
        assembly: Assembly,
        methods: Methods,
        events: BasicEvents | None = None,
    ) -> None:
        self._task, self._assembly, self._events = task, assembly, events
        model = model_of(task)
        start = model.number_of(task.problem.start)
        self._solutions = [
            model.kept(
                (graph, rows := tuple(own.values()), start),
                partial(ModuleSolution, graph, rows, start, methods),
            )
            for graph, own in zip(assembly.graphs, assembly.rows, strict=True)
        ]
        spans = task.at if task.kind == "time" and task.structure.cumulative else 1.0
        self._floor = float((task.atol / spans).min()) / max(len(self._solutions), 1)

    def solve(self) -> Estimate:
        """The task's rows."""
        task = self._task
        self._require_changes_apart()
        if task.kind != "time":
            found = self._long_run() if task.kind == "long run" else self._of_means(np.zeros(1))
            found = Estimate(*(np.repeat(part, len(task.at), axis=1) for part in found))
        elif not task.structure.cumulative:
            if any(solution.is_clocked for solution in self._solutions):
                raise TooLargeError("An event at the end of a clock has no rate at an instant.")
            found = self._of(lambda solution: solution.at_times(task.at, self._floor), task.at)
        elif self._assembly.is_linear:
            found = Estimate(*(part * task.at for part in self._of_means(task.at)))
        else:
            edges = _edges(self._solutions, 0.0, float(task.at.max()), self._events)
            found = self._integrals(range(len(self._solutions)), edges, task.at)
        for solution in self._solutions:
            solution.subproblem.report_to(task)
        return found

    def _require_changes_apart(self) -> None:
        """A rate of passages is a sum over the modules only if they never change together."""
        stopping = [
            solution
            for solution, rows in zip(self._solutions, self._assembly.rows, strict=True)
            if solution.graph.module.has_set_stops
            and any(
                solution.graph.arcs[arc].activity
                for factor, row in rows.items()
                for arc, _ in (() if isinstance(factor, Tally) else row.arcs)
            )
        ]
        # In the long run, only the calendars have kept in step.
        calendars = sum(bool(each.graph.timers) for each in self._solutions)
        in_step = stopping if self._task.kind == "time" else calendars > 1 and _timers(stopping)
        if in_step and not self._assembly.is_linear:
            raise TooLargeError("A planned stop can fall together with another module's event.")

    def _of(self, read: Callable[[ModuleSolution], Estimate], times: Array) -> Estimate:
        found = [read(solution) for solution in progress(self._solutions, "solving modules")]
        return self._combine(found, times, np.inf if self._task.kind == "total" else 1.0)

    def _combine(self, found: Sequence[Estimate], times: Array, unit: float = 1.0) -> Estimate:
        """The system's rows, if the modules have these at some times."""
        is_settled = self._task.kind == "long run"
        at = np.full(times.size, np.inf) if is_settled else times.ravel()
        events = self._events.rows(at) if self._events else None
        return self._assembly.combine(found, times.shape, events, unit)

    def _of_means(self, at: Array) -> Estimate:
        return self._of(lambda solution: solution.means(self._task.kind, at, self._floor), at)

    def _integrals(self, moving: Collection[int], edges: Array, ends: Array) -> Estimate:
        """The rows' integrals from the first edge.

        A rough module's means are far better than its values at an instant. So what it would do
        alone, with the others as at the start, comes from its means. Only the rest is summed.
        """
        task, solutions, combine = self._task, self._solutions, self._combine
        means = {
            k: solutions[k].means(task.kind, task.at[: len(ends)], self._floor) for k in moving
        }
        rough = [index for index in moving if solutions[index].is_rough]
        starts = [x.means("start", np.zeros(1)).value[:, 0] for x in solutions] if rough else []

        def alone(index: int, rows: Estimate) -> Estimate:
            found = [rows if k == index else Estimate(x, 0 * x) for k, x in enumerate(starts)]
            return combine(found, np.zeros(rows.value.shape[1:]))

        def integrand(low: Array, high: Array) -> Estimate:
            found, times = self._on_panels(moving, low, high), averaging.nodes(low, high)
            sure = [Estimate(x.value, 0 * x.value) for x in found]
            value, error = combine(
                [sure[k] if k in rough else x for k, x in enumerate(found)], times
            )
            for index in rough:
                own = alone(index, found[index])
                joint = combine([*sure[:index], found[index], *sure[index + 1 :]], times)
                value = value - own.value
                error = error + distance(joint.error, own.error) + _TOLERANCE * np.abs(own.value)
                error[np.isinf(own.error)] = np.inf
            return _stacked([Estimate(value, error), *(found[k] for k in moving)])

        def totals(t: Array) -> Estimate:
            return _stacked([solutions[k].counts(t) for k in moving])

        exact = [Estimate(x, y + _ROUGH * (k in rough) * x) for k, (x, y) in means.items()]
        laws = [law for k in moving for law in solutions[k].graph.laws.values()]
        checks = averaging.Checks(
            Estimate(*(x * (ends - edges[0]) for x in _stacked(exact, len(ends)))),
            totals,
            np.concatenate([[], *(law.breakpoints() for law in laws)]),
        )
        value, error = averaging.checked_integrals(integrand, edges, ends, _TOLERANCE, checks)
        for index in rough:
            own, off = (x * (ends - edges[0]) for x in alone(index, means[index]))
            value, error = value + own, error + off
        return Estimate(value, error)

    def _on_panels(self, moving: Collection[int], low: Array, high: Array) -> list[Estimate]:
        """Each module's rows at the nodes. One that is not `moving` has its long-run means."""
        times, found = averaging.nodes(low, high), []
        span = float(self._task.at.min()) if self._task.kind == "time" else np.inf
        for index, solution in enumerate(progress(self._solutions, "solving modules")):
            shape = len(solution.rows), *times.shape
            if index in moving:
                value, error = (
                    x.reshape(shape) for x in solution.at_times(times.ravel(), self._floor, span)
                )
            else:
                value, error = (np.broadcast_to(x[..., None], shape) for x in self._mean(solution))
            if index in moving and solution.is_clocked:
                rates = averaging.slopes(low, high, solution.clocked_counts)
                value, error = value + rates.value, error + rates.error
            found.append(Estimate(value, error))
        return found

    def _mean(self, solution: ModuleSolution) -> Estimate:
        return solution.means("long run", np.zeros(1), self._floor)

    def _long_run(self) -> Estimate:
        """Averages multiply, unless modules keep to one calendar: then they do at each instant."""
        product = self._of(self._mean, np.zeros(1))
        tested = {
            index: solution
            for index, solution in enumerate(self._solutions)
            if _timers([solution]) and not _is_certain(self._mean(solution).value)
        }
        if len(tested) < 2 or self._assembly.is_linear:
            return product
        calendars = schedule.synchronised(
            {index: _timers([each]) for index, each in tested.items()}
        )
        if calendars is None:
            return self._out_of_step(tested, product)
        together, off = calendars
        if off > _TOLERANCE:
            loosen(self._task, DISCRETISED)
        value, error = self._over_a_cycle(together) if together else product
        return Estimate(value, error + off * np.abs(value))

    def _over_a_cycle(self, together: Sequence[int]) -> Estimate:
        tested = [self._solutions[index] for index in together]
        tick, _, ticks = common_cycle(_timers(tested))
        period = float(tick * ticks)
        for count in _SETTLING:
            window = np.array([count, count + 1.0]) * period
            if (
                departure := max(_departure(each, window, self._mean(each)) for each in tested)
            ) <= _SETTLED:
                break
        else:
            raise TooLargeError("A module takes too long to settle into the calendar's cycle.")
        value, error = self._integrals(together, _edges(tested, *window), window[1:])
        return Estimate(value / period, (error + len(tested) * departure * np.abs(value)) / period)

    def _out_of_step(self, tested: Mapping[int, ModuleSolution], product: Estimate) -> Estimate:
        """With no short cycle, each module's own saw-tooth still averages exactly.

        What several add by rising together is sampled, and its whole size counts as the error.
        """
        longest = float(max(x.period * len(x.turns) for x in _timers(list(tested.values()))))
        low = longest * _SAMPLED * (1 + np.arange(_SAMPLES) * (math.sqrt(5) - 1) / 2 % 1)
        high = low + longest / _SAMPLES

        def change(*moving: int) -> Array:
            modules = self._on_panels(moving, low, high)
            found = self._combine(modules, averaging.nodes(low, high)).value
            return np.asarray(found.mean(axis=2) - product.value, float)

        joint = change(*tested) - sum(map(change, tested))
        mean, size = (each.mean(axis=1, keepdims=True) for each in (joint, np.abs(joint)))
        # The joint table follows the timers' true phases, if it is small.
        small = math.prod(len(each.graph.states) for each in self._solutions) <= DENSE_UP_TO
        if (2 * size > (DISCRETISED if small else SIMULATED) * np.abs(product.value)).any():
            raise TooLargeError("The modules' tests are neither synchronised nor independent.")
        loosen(self._task, DISCRETISED)
        return Estimate(product.value + mean, product.error + 2 * size)


def model_of(task: Task) -> BoundModel:
    """The model of a task with one set."""
    model = task.problem.table(int(task.sets[0]))
    assert isinstance(model, BoundModel)
    return model


def wanted(task: Task, equipment: Equipment) -> list[Wanted]:
    """What a reward structure on the outline means."""
    up = equipment.up
    groups = [Mean(("not", up) if DOWN in group else up) for group in task.structure.groups]
    return [*groups, *(x if x is None else equipment.measures[x] for x in task.structure.events)]


def _stacked(rows: Sequence[Estimate], points: int = 0) -> Estimate:
    if not rows:
        return Estimate(*np.zeros((2, 0, points)))
    return Estimate(*map(np.concatenate, zip(*rows, strict=True)))


def _timers(solutions: Sequence[ModuleSolution]) -> list[Timer]:
    return [timer for each in solutions for timer in each.graph.timers]


def _departure(solution: ModuleSolution, window: Array, limit: Estimate) -> float:
    """How far, beyond the errors, the rows' means over a window are from those of the long run."""
    value, error = solution.counts(window)
    length = window[1] - window[0]
    off = np.abs(np.diff(value) / length - limit.value) - error.sum(axis=1, keepdims=True) / length
    return float(np.where(off > limit.error, off / limit.value, 0.0).max())


def _edges(
    solutions: Sequence[ModuleSolution], start: float, end: float, events: BasicEvents | None = None
) -> Array:
    """Edges at the start and the tests, and where a job begun then can end abruptly."""
    periods = {float(x.period) for x in _timers(solutions)}
    if sum((end - start) / period for period in periods) > MOST_TESTS:
        raise TooLargeError(f"The average would run over more than {MOST_TESTS:,} tests.")
    instants = [x * np.arange(math.ceil(start / x), math.floor(end / x) + 1) for x in periods]
    breakpoints = np.concatenate([[start], *instants, events.breakpoints(end) if events else []])
    laws = [law for x in solutions for k, law in x.graph.laws.items() if not k.startswith("test ")]
    delays = np.unique(np.concatenate([[0.0], *(x.breakpoints()[:4] for x in laws)]))
    rates = [arc.value for each in solutions for arc in each.graph.arcs if not arc.activity]
    rates += [events.fastest_rate()] if events else []
    scale = min([end - start, *(float(law.mean()) for law in laws), 1 / max([*rates, 1e-300])])
    return averaging.graded((breakpoints[:, None] + delays[:8]).ravel().clip(start), end, 2 * scale)


def _is_certain(rows: Array) -> bool:
    """Whether a module ends in one mode, and so has no saw-tooth."""
    return bool(((rows == 0) | (np.abs(rows - 1) < _SETTLED)).all())
