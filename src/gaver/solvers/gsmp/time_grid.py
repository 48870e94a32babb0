"""Constant and bounded times that overlap: time in ticks, extrapolated to a tick of zero.

Every breakpoint of every law falls on a tick, and each event is put off to the next one. So ties are
settled as the table says, and between two breakpoints the result is a smooth function of both the time
and the tick.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import ClassVar, NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.core.contract import DISCRETISED
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.laws import Law
from gaver.numerics.lattice import Lattice, exact_lattice
from gaver.numerics.tolerance import ROUNDING, improve
from gaver.solvers.case import Case
from gaver.solvers.gsmp.age_mesh import quantile
from gaver.solvers.gsmp.overlap import OverlapMethod, is_settled, own_phases, remainder
from gaver.solvers.periodic.crowds import Phases
from gaver.solvers.periodic.periodic_chain import (
    COMPLEX_STEP,
    timer_solution,
    timers_of,
    turns,
    variance,
)
from gaver.solvers.periodic.phase_space import PhaseSpace, passings
from gaver.solvers.periodic.propagators import STENCIL
from gaver.solvers.periodic.schedule import Schedule
from gaver.solvers.periodic.solution import PeriodicSolution
from gaver.solvers.task import Kind, Task

_FEWEST, _MOST = 4, 13  # ticks to a cell, in the finest grid
_MOST_DENSE = 1500  # states, for all but functions of time
_WORK = 4e10  # for one grid: about a second
_NEGLIGIBLE = 1e-18  # a tail that is left out
_SAMPLE_ERROR = 2e-15  # relative, of one grid's result


class _SizeLimit(NamedTuple):
    """The most that one tick's matrix may have. Any state is taken to draw a clock afresh."""

    states: int
    entries: float


class TimeGrid(OverlapMethod):
    """The timers that keep to the calendar are not part of the state."""

    name = "grid of ticks"
    kinds: tuple[Kind, ...] = ("time", "long run", "total", "mean life", "variance")
    contract = DISCRETISED
    room: ClassVar = _SizeLimit(states=20_000, entries=3e6)

    def why_not_for_overlap(self, task: Task) -> str | None:
        laws = _ticking(task.case).values()
        if not any(len(law.breakpoints()) for law in laws):
            return "no law but a timer's has a breakpoint"
        if any(law.distribution(0.0) > 0 for law in laws):
            return "an activity can take no time"
        return None

    def solve(self, task: Task) -> Estimate:
        result, cell = task.unknown(), _cell(task.case)
        # A time must not be much shorter than its cell, or its small chances would be lost.
        halvings = np.zeros(len(task.at), int)
        if task.kind == "time":
            halvings = np.maximum(np.log2(float(cell) / task.at), 0).astype(int)
        for count in np.unique(halvings).tolist():
            points = np.flatnonzero(halvings == count)
            try:
                improve(result, points, _refined(task.take(points), cell / 2**count, self.room))
            except TooLargeError:
                if np.isnan(result.value).all() and count == halvings.max():
                    raise
        return result


class LargeTickGrid(TimeGrid):
    """Dearer than a mesh of ages, so it gets what that leaves."""

    name = "large grid of ticks"
    kinds = ("time",)
    room = _SizeLimit(states=150_000, entries=math.inf)

    def why_not_for_overlap(self, task: Task) -> str | None:
        # Where every clock runs to its end, a tick's matrix has a few entries for each state.
        onward = (x for x in passings(task.case.layout) if x.target is not None)
        if any(x.dropped.keys() & _ticking(task.case) for x in onward):
            return "a clock can be stopped before its end"
        return super().why_not_for_overlap(task)


def _refined(task: Task, cell: Fraction, room: _SizeLimit) -> Estimate:
    result, samples, limits = task.unknown(), [], []
    horizon = float(task.at.max()) if task.kind == "time" else np.inf
    grids = _Grids(
        task.case, cell, horizon, room if horizon < np.inf else room._replace(states=_MOST_DENSE)
    )
    grids.check(_FEWEST)
    for ticks in range(1, _MOST + 1):
        try:
            solution = grids.solution(ticks, complex_step=task.kind == "variance")
            if ticks == 1:
                located, phase = _locate(solution, task, cell)
            samples.append(_sample(solution, task, located, ticks, float(cell / ticks)))
        except TooLargeError:
            if ticks <= _FEWEST:
                raise
            break
        weights, known = _weights([x.shape[2] for x in samples], phase), np.concatenate(samples, 2)
        limits.append(np.where(np.isinf(known[..., -1]), np.inf, (weights * known).sum(axis=2)))
        noise = _SAMPLE_ERROR * np.abs(weights * np.where(np.isinf(known), 0, known)).sum(axis=2)
        if ticks >= _FEWEST:
            error = remainder(limits, task.atol) + noise
            # A chance can be zero on coarse grids alone, if it takes many short times.
            doubtful = (known == 0).all(axis=2) & (ticks < _MOST) & grids.can_be_short
            improve(
                result,
                np.arange(len(task.at)),
                Estimate(limits[-1], np.where(doubtful, np.inf, error)),
            )
            if is_settled(*result, task.atol).all():
                break
    if task.kind == "mean life":
        value, error = result
        return Estimate(
            1 / value,
            np.where(error < value, error / value / (value - error), np.where(error, np.inf, 0)),
        )
    return result


def _locate(
    solution: PeriodicSolution, task: Task, cell: Fraction
) -> tuple[tuple[Array, ...], Array]:
    """Each time's period, interval and cell, and where it is in that cell."""
    if task.kind != "time":
        return (), np.zeros(len(task.at))
    cells = task.at / float(cell)
    periods, places, rests = solution.locate(cells)
    whole = np.floor(rests + np.minimum(2 * ROUNDING * cells, 0.25))
    return (periods, places.astype(float), whole), np.maximum(rests - whole, 0)


def _sample(
    solution: PeriodicSolution, task: Task, located: tuple[Array, ...], ticks: int, tick: float
) -> Array:
    """The rows at each tick of the points' cells, shaped (row, point, tick)."""
    rows, points = task.atol.shape
    if task.kind == "time":
        solution.schedule.unroll(task.at.max() / tick)
        periods, places, cells = (np.repeat(each, ticks) for each in located)
        rests = cells * ticks + np.tile(np.arange(ticks), points)
        found = solution.read(periods, places.astype(np.intp), rests, task.structure.cumulative)
        return found.reshape(rows, points, ticks)
    if task.kind == "variance":
        return np.full((1, points, 1), variance(solution.total()[0]))
    found = solution.average() / tick if task.kind == "long run" else solution.total()[:rows]
    # The rate of failure is nearer to a polynomial in the tick than the life is.
    return np.tile(
        (1 / found if task.kind == "mean life" else found)[:, None, None], (1, points, 1)
    )


def _weights(counts: Sequence[int], phase: Array) -> Array:
    """From all the samples to a tick of zero, at each phase of a cell, shaped (point, sample).

    Grid n has n samples, or one. So many determine a polynomial in the phase and the tick.
    """
    rest = np.split(np.eye(sum(counts)), np.cumsum(counts)[:-1])
    weights, factor = np.zeros((len(phase), sum(counts))), 1.0
    for n in range(len(counts), 0, -1):
        line, nodes = rest.pop(), np.arange(counts[n - 1]) / n
        weights += factor * _lagrange(nodes, phase) @ line
        factor *= -1 / n
        for m, samples in enumerate(rest, 1):
            on_line = _lagrange(nodes, np.arange(len(samples)) / m) @ line
            rest[m - 1] = (samples - on_line) / (1 / m - 1 / n)
    return weights


def _lagrange(nodes: Array, x: Array) -> Array:
    others = (np.delete(nodes, k) for k in range(len(nodes)))
    return np.transpose(
        [((x[:, None] - z) / (y - z)).prod(1) for y, z in zip(nodes, others, strict=True)]
    )


class _Grids:
    """The system with so many ticks to a cell."""

    def __init__(self, case: Case, cell: Fraction, horizon: float, room: _SizeLimit) -> None:
        self._layout, self._cell, self._room = case.layout, cell, room
        self._laws, self._lattice = _ticking(case), _lattice(case)
        others = case.layout.laws.keys() - self._laws.keys() - timers_of(case)
        self._forms = {x: Phases.of(f) for x in others if (f := case.layout.laws[x].matrix_form())}
        reach = horizon + 2 * float(cell)
        self._cells = {
            x: math.ceil(min(_end(law), reach) / float(cell)) for x, law in self._laws.items()
        }
        self.can_be_short = any(law.atoms()[1].sum() < 1 for law in self._laws.values())

    def check(self, ticks: int) -> None:
        """Refuse a grid that is too large."""
        orders = {name: len(form.entry) for name, form in self._forms.items()}
        count = self._layout.count(orders | {x: n * ticks + 1 for x, n in self._cells.items()})
        count //= turns(self._layout, {*self._forms, *self._laws})
        drawn = max(
            n * ticks if self._laws[x].constant() is None else 1 for x, n in self._cells.items()
        )
        if count > self._room.states or count * drawn > self._room.entries:
            raise TooLargeError(f"ticks that meet every breakpoint need {count:.2g} states")

    def solution(self, ticks: int, complex_step: bool) -> PeriodicSolution:
        """Its times are counted in ticks."""
        self.check(ticks)
        forms = {name: self._countdown(name, ticks) for name in self._laws}
        space = PhaseSpace(self._layout, self._forms | forms, ticking=list(forms))
        space = space.discounted(COMPLEX_STEP) if complex_step else space
        return PeriodicSolution(Schedule(space, self._lattice, self._cell / ticks), _WORK)

    def _countdown(self, name: str, ticks: int) -> Phases:
        """A phase is the number of ticks left. The last takes all that is longer."""
        law, tick, last = self._laws[name], self._cell / ticks, self._cells[name] * ticks
        edges = float(tick) * np.arange(last + 1)
        for breakpoint in law.breakpoints().tolist():
            if (place := int(self._lattice.ticks[breakpoint] * self._lattice.unit / tick)) <= last:
                edges[place] = breakpoint
        edges[-1] = np.inf
        below, above = law.distribution(edges), law.survival(edges)
        entry = np.append(0, np.where(below[1:] < 0.5, np.diff(below), -np.diff(above)))
        return Phases(entry, np.zeros((0, 0)), np.eye(1, last + 1)[0], np.ones(last + 1))


def _ticking(case: Case) -> dict[str, Law]:
    return {
        name: law
        for name, law in case.layout.laws.items()
        if name not in timers_of(case) and own_phases(law) is None
    }


def _lattice(case: Case) -> Lattice:
    return exact_lattice(np.concatenate([law.breakpoints() for law in case.layout.laws.values()]))


def _end(law: Law) -> float:
    breakpoints = law.breakpoints()
    return (
        float(breakpoints[-1])
        if len(breakpoints) and not law.survival(breakpoints[-1])
        else quantile(law, _NEGLIGIBLE)
    )


def _cell(case: Case) -> Fraction:
    """A divisor of all the breakpoints, over which rates and smooth laws change little."""
    layout, grid, laws = case.layout, _lattice(case), _ticking(case)
    breakpoints = np.concatenate([law.breakpoints() for law in laws.values()])
    cell = grid.unit * math.gcd(*(grid.ticks[breakpoint] for breakpoint in breakpoints.tolist()))
    # Timers may fall between the ticks if what they set off has died out by the next one.
    if timers_of(case):
        (schedule := timer_solution(case).schedule).unroll()
        quiet = STENCIL * float(cell) + 2 * sum(map(_end, laws.values()))
        cell = cell if min(each.length for each in schedule.intervals) > quiet else grid.unit
    speed = max(
        sum(edge.move.value for edge in layout.edges[state] if not edge.fired)
        + sum(_speed(layout.laws[name], name in laws) for name in names)
        for state, names in layout.running.items()
    )
    return cell / max(1, math.ceil(speed * cell))


def _speed(law: Law, ticking: bool) -> float:
    if not ticking:
        return (
            0.0 if (form := law.matrix_form()) is None else -float(form.generator.diagonal().min())
        )
    return 0.0 if len(law.breakpoints()) else 1 / (quantile(law, 0.25) - quantile(law, 0.75))
