"""Timers, and one clock at a time of any law: a tested unit with its life and its repair, say.

Between two epochs, the rates r(t) at which the general clock starts in each state obey

    r(t) = f(t) + ∫ r(u) exp(Q (t - u)) B dF(t - u),

where Q has the moves that leave the clock running, B those at its end, and f what comes from the
states with no clock and from the clocks that started earlier. This Volterra equation is solved by
collocation (Brunner, "Collocation Methods for Volterra Integral and Related Functional Differential
Equations"), until the last time or until each period repeats the one before.

Panels end at the breakpoints, and are halved until the last Legendre coefficients of the solution
are within a tolerance. So each run resolves the solution on its own, and the estimate is the change
from a run of lower order with a tolerance a thousand times looser.
"""

from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost
from gaver.core.contract import DISCRETISED
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.numerics.lattice import exact_lattice
from gaver.numerics.refinement import magnitude, refine
from gaver.solvers.case import Case
from gaver.solvers.gsmp.age_mesh import quantile
from gaver.solvers.gsmp.overlap import OverlapMethod, exact_phases, general_laws
from gaver.solvers.gsmp.volterra_panels import ENDED, FRESH
from gaver.solvers.gsmp.volterra_stepping import VolterraStepping
from gaver.solvers.periodic.periodic_chain import timers_of
from gaver.solvers.periodic.phase_space import PhaseSpace
from gaver.solvers.periodic.schedule import Interval, Schedule
from gaver.solvers.periodic.solution import PeriodicSolution
from gaver.solvers.task import Task
from gaver.statespace.lumped import Phases

_RUNS = ((8, 1e-5), (12, 1e-8))  # nodes in a panel, and the tolerance: the first checks the second
_MOST_STATES = 150  # with three for each that has a clock: a panel's equations are dense
_MOST_WORK = 2e10  # of both runs
_REPEATING = 1e-9  # periods this close, relative to their size, have settled
_GONE, _LONG_MEMORY = 1e-12, 50  # a tail that still has this chance after so many epochs is long


class VolterraCollocation(OverlapMethod):
    """Where one general clock runs at a time, besides timers and rational laws."""

    name = "one clock between timers"
    technique = "Volterra collocation between inspections"
    reference = (
        'Brunner, "Collocation Methods for Volterra Integral and Related Functional Differential '
        'Equations"'
    )
    kinds = ("time", "long run", "mean life")
    contract = DISCRETISED

    def why_not_for_overlap(self, task: Task) -> str | None:
        layout, general = task.case.layout, general_laws(task.case)
        if not timers_of(task.case) or not general:
            return "it is for timers with general clocks"
        if any(sum(map(names.count, general)) > 1 for names in layout.running.values()):
            return "several general clocks run at once"
        for name in general:
            if layout.laws[name].distribution(0.0) > 0 or layout.laws[name].mean() == np.inf:
                return f"{name} can take no time, or has no finite mean"
        laws = [layout.laws[name] for name in general]
        if not any(len(law.breakpoints()) for law in laws):
            interval = min(layout.laws[name].mean() for name in timers_of(task.case))
            reach = min(
                task.at.max() if task.kind == "time" else np.inf,
                max(quantile(law, _GONE) for law in laws),
            )
            if reach > _LONG_MEMORY * interval:
                return "smooth laws that outlast so many epochs are quicker on a mesh of ages"
        return None

    def cost(self, task: Task) -> Cost:
        """That of the kernel's weights on the meshes of two runs, for each general law."""
        return Cost(5e7 * len(general_laws(task.case)))

    def solve_in_steps(self, task: Task) -> Estimate:
        def run(level: tuple[int, float], points: Indices) -> Estimate:
            return _Run(task.take(points), *level).solve()

        return refine(_RUNS, run, DISCRETISED, task.atol, gain=2, work=_MOST_WORK)


def _solution(case: Case) -> tuple[PeriodicSolution, dict[tuple[int, float], VolterraStepping]]:
    """The epochs, and each run's start."""
    layout, general, timers = case.layout, list(general_laws(case)), timers_of(case)
    marked = Phases(np.eye(3)[FRESH], np.zeros((0, 0)), np.eye(3)[ENDED], np.ones(3))
    forms = exact_phases(case) | dict.fromkeys(general, marked)
    if (count := layout.count({x: len(form.entry) for x, form in forms.items()})) > _MOST_STATES:
        raise TooLargeError(f"it needs {count:,} states, and the limit is {_MOST_STATES}")
    grid = exact_lattice(np.concatenate([layout.laws[name].atoms()[0] for name in timers]))
    space = PhaseSpace(layout, forms, ticking=general)
    schedule = Schedule(space, grid, hands_over=True)
    starts = {run: VolterraStepping(space, schedule.initial, *run) for run in _RUNS}
    return PeriodicSolution(schedule), starts


class _Cycle(NamedTuple):
    """Of one period: the states' shares at its end, the rows' gain, and the share that failed."""

    shares: Array
    gain: Array
    failed: float


class _Run:
    def __init__(self, task: Task, order: int, tolerance: float) -> None:
        # Values and their integrals come from the same steps.
        case = task._replace(structure=task.structure._replace(cumulative=False)).case
        self._task, (self._solution, starts) = task, case.kept(_solution)
        self._schedule, self._stepping = self._solution.schedule, starts[order, tolerance]
        self._found = Estimate(*(x.T for x in task.unknown()))
        self._cycles: list[_Cycle] = []

    def solve(self) -> Estimate:
        task, schedule = self._task, self._schedule
        if task.kind == "time":
            periods, self._places, self._rests = self._solution.locate(task.at)
        else:
            schedule.unroll()
            periods = np.full(len(task.at), np.inf)
            self._places, self._rests = np.zeros(len(task.at), np.intp), np.zeros(len(task.at))
        first, count = schedule.repeats_from, len(schedule.intervals)
        try:
            known = (periods == 0) & (self._places < count)
            last = self._places[known].max(initial=-1) if known.all() or first is None else count
            self._step_through(range(min(last + 1, count)), np.flatnonzero(known))
            if first is not None and periods.max() > 0:
                self._repeat(range(first, count), periods)
        except TooLargeError:
            if np.isnan(self._found.value).all():
                raise
        return Estimate(*(x.T for x in self._found))

    def _step_through(self, places: range, points: Indices) -> None:
        for place in places:
            here, interval = points[self._places[points] == place], self._interval(place)
            self._stepping, found = self._stepping.advance(
                interval, self._rests[here], self._task.structure.cumulative
            )
            if here.size:
                self._found.value[here], self._found.error[here] = found

    def _interval(self, place: int) -> Interval:
        interval: Interval = self._schedule.intervals[place]
        if interval.length == np.inf and self._task.kind != "time":
            raise TooLargeError("the timers stop for good")
        return interval

    def _repeat(self, cycle: range, periods: Array) -> None:
        reading = self._schedule.intervals[cycle[0]].propagator.reading
        alive = reading[:, 0] if self._task.structure.stopped else np.ones(len(reading))
        began = self._stepping.now
        for period in progress(range(1, int(min(periods.max(), 1e9)) + 1), "periods"):
            before = self._stepping
            settled = before.memory <= before.now - began and self._has_settled()
            later = periods >= period if settled else periods == period
            self._step_through(cycle, np.flatnonzero(later & (periods < np.inf)))
            state, gained = self._stepping.state, self._stepping.gained
            failed = (state - before.state) @ (1 - alive) / (before.state @ alive or 1)
            shares = state * alive / (state @ alive or 1)
            self._cycles.append(_Cycle(shares, gained - before.gained, float(failed)))
            if settled:
                self._extrapolate(np.flatnonzero(later), periods[later] - period, before.gained)
                break

    def _has_settled(self) -> bool:
        if len(cycles := self._cycles) < 3:
            return False
        last, *earlier = (
            np.append(x.shares, x.failed)
            for x in (cycles[-1], cycles[-2], cycles[3 * len(cycles) // 4 - 1])
        )
        return all((np.abs(x - last) <= _REPEATING * np.abs(last)).all() for x in earlier)

    def _extrapolate(self, points: Indices, more: Array, gained: Array) -> None:
        """From the period just read to those so many `more` on."""
        task, (value, error), (_, gain, failed) = self._task, self._found, self._cycles[-1]
        if task.kind == "mean life":
            value[:], error[:] = gained[0] + (gain[0] / failed if gain[0] else 0), 0
        elif task.kind == "long run" and task.structure.stopped:
            raise TooLargeError("it does not give the chance of ever failing")
        elif task.kind == "long run":
            assert self._schedule.repeats_from is not None
            value[:], error[:] = gain / self._schedule.edges(self._schedule.repeats_from)[-1], 0
        elif task.structure.stopped:
            hazard, lasting = np.where(more, more * np.log1p(-min(failed, 1)), 0), value[points, 0]
            value[points, 1] -= lasting * np.expm1(hazard)
            value[points, 0] = lasting * np.exp(hazard)
        elif task.structure.cumulative:
            value[points] += more[:, None] * gain
        error[points] += 10 * _REPEATING * magnitude(value)[points]
