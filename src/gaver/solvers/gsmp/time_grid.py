"""Constant and bounded times that overlap: time is discretised, and the step extrapolated to zero.

Time runs in ticks of length h, and each event is put off to the next tick. A clock is then the
number of ticks that it has left, and the system a Markov chain in discrete time. Every breakpoint
of every law falls on a tick, so ties are settled as the table says, and between two breakpoints

    result(t, h) = result(t) + c₁(t) h + c₂(t) h² + ...

with smooth coefficients. A cell, which divides all the breakpoints, is cut into 1, 2, 3, ... ticks,
and a polynomial in t and h through all the results gives the value at h = 0 (Richardson and Gaunt,
"The deferred approach to the limit"). Each grid removes one more term, so the changes of that value
give its error, by `numerics.refinement`.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost
from gaver.core.contract import DISCRETISED
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.laws import Law
from gaver.numerics.lattice import Lattice, exact_lattice
from gaver.numerics.refinement import magnitude, refine
from gaver.numerics.tolerance import ROUNDING, improve
from gaver.solvers.case import Case
from gaver.solvers.gsmp.age_mesh import quantile
from gaver.solvers.gsmp.overlap import OverlapMethod, exact_phases, general_laws
from gaver.solvers.periodic.periodic_chain import (
    COMPLEX_STEP,
    timer_solution,
    timers_of,
    turns,
    variance,
)
from gaver.solvers.periodic.phase_space import PhaseSpace, assembly_cost
from gaver.solvers.periodic.propagators import STENCIL
from gaver.solvers.periodic.schedule import Schedule
from gaver.solvers.periodic.solution import PeriodicSolution
from gaver.solvers.task import Task
from gaver.statespace.lumped import Phases

_FEWEST, _MOST = 4, 13  # ticks to a cell, in the finest grid
_MOST_DENSE = 1500  # states, for all but functions of time
_MOST_WORK = 3.6e9  # of one grid
_NEGLIGIBLE = 1e-18  # a tail that is left out
_SAMPLE_ERROR = 2e-15  # relative, of one grid's result


class TimeGrid(OverlapMethod):
    """A `large` grid costs more than a mesh of ages, so it gets what that leaves."""

    technique = "time discretisation with Richardson extrapolation"
    reference = 'Richardson and Gaunt, "The deferred approach to the limit"'
    contract = DISCRETISED

    def __init__(self, large: bool = False) -> None:
        self._large, self.name = large, "large " * large + "grid of ticks"
        self.kinds = ("time",) if large else ("time", "long run", "total", "mean life", "variance")

    def why_not_for_overlap(self, task: Task) -> str | None:
        laws = general_laws(task.case)
        if not any(len(law.breakpoints()) for law in laws.values()):
            return "no law but a timer's has a breakpoint"
        if any(law.distribution(0.0) > 0 for law in laws.values()):
            return "an activity can take no time"
        # Where every clock runs to its end, a tick's matrix has a few entries for each state.
        onward = (x for x in task.case.layout.transitions() if x.target is not None)
        if self._large and any(set(x.clocks.dropped).intersection(laws) for x in onward):
            return "a clock can be stopped before its end"
        return None

    def cost(self, task: Task) -> Cost:
        """That of the first grid which gives an estimate."""
        return _Grids(task, task.case.kept(_cell), self._large).cost(_FEWEST)

    def solve_in_steps(self, task: Task) -> Estimate:
        result, cell = task.unknown(), task.case.kept(_cell)
        # A time must not be much shorter than its cell, or its small chances would be lost.
        halvings = np.zeros(len(task.at), int)
        if task.kind == "time":
            halvings = np.maximum(np.log2(float(cell) / task.at), 0).astype(int)
        for count in np.unique(halvings).tolist():
            points = np.flatnonzero(halvings == count)
            try:
                improve(result, points, _refined(task.take(points), cell / 2**count, self._large))
            except TooLargeError:
                if np.isnan(result.value).all() and count == halvings.max():
                    raise
        return result


def _refined(task: Task, cell: Fraction, large: bool) -> Estimate:
    grids, samples = _Grids(task, cell, large), list[Array]()
    grids.check(_FEWEST)
    coarsest = grids.solution(1)
    located, phase = _locate(coarsest, task, cell)

    def extrapolated(ticks: int, points: Indices) -> Estimate:
        solution = grids.solution(ticks) if ticks > 1 else coarsest
        samples.append(_sample(solution, task, located, ticks, float(cell / ticks)))
        weights, known = _weights([x.shape[2] for x in samples], phase), np.concatenate(samples, 2)
        value = np.where(np.isinf(known[..., -1]), np.inf, (weights * known).sum(axis=2))
        noise = _SAMPLE_ERROR * (np.abs(weights) * magnitude(known)).sum(axis=2)
        # A chance can be zero on coarse grids alone, if it takes many short times.
        noise[(known == 0).all(axis=2) & (ticks < _MOST) & grids.can_be_short] = np.inf
        return Estimate(value[:, points], noise[:, points])

    value, error = refine(range(1, _MOST + 1), extrapolated, DISCRETISED, task.atol, fewest=_FEWEST)
    if task.kind != "mean life":
        return Estimate(value, error)
    unbounded = np.where(error, np.inf, 0)
    return Estimate(1 / value, np.where(error < value, error / value / (value - error), unbounded))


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
    """The system with so many ticks to a cell. Its timers are not part of the state."""

    def __init__(self, task: Task, cell: Fraction, large: bool) -> None:
        self._layout, self._cell, self._kind = task.case.layout, cell, task.kind
        self._laws, self._forms = general_laws(task.case), exact_phases(task.case)
        self._lattice = _lattice(task.case)
        self._horizon = float(task.at.max()) if task.kind == "time" else np.inf
        self._cells = {
            name: math.ceil(min(_end(law), self._horizon + 2 * float(cell)) / float(cell))
            for name, law in self._laws.items()
        }
        self._most_states = 150_000 if large else 20_000 if task.kind == "time" else _MOST_DENSE
        self._most_entries = math.inf if large else 3e6
        self.can_be_short = any(law.atoms()[1].sum() < 1 for law in self._laws.values())

    def check(self, ticks: int) -> int:
        """The states of one tick's matrix, unless it is too large."""
        orders = self._orders(ticks)
        count = self._layout.count(orders) // turns(self._layout, orders)
        # Any state is taken to draw a clock afresh.
        drawn = max(1 if x.constant() else orders[name] - 1 for name, x in self._laws.items())
        if count > self._most_states or count * drawn > self._most_entries:
            raise TooLargeError(f"ticks that meet every breakpoint need {count:.2g} states")
        return count

    def cost(self, ticks: int) -> Cost:
        """Of building a grid, and of stepping to the horizon or squaring, whichever is less."""
        count, assembly = self.check(ticks), assembly_cost(self._layout, self._orders(ticks))
        stepping = self._horizon / float(self._cell) * ticks * (1e4 + 3 * count)
        return assembly._replace(work=assembly.work + min(stepping, count**3 / 2))

    def solution(self, ticks: int) -> PeriodicSolution:
        """Its times are counted in ticks."""
        self.check(ticks)
        forms = {name: self._countdown(name, ticks) for name in self._laws}
        space = PhaseSpace(self._layout, self._forms | forms, ticking=list(forms))
        space = space.discounted(COMPLEX_STEP) if self._kind == "variance" else space
        return PeriodicSolution(Schedule(space, self._lattice, self._cell / ticks), _MOST_WORK)

    def _orders(self, ticks: int) -> dict[str, int]:
        orders = {name: len(form.entry) for name, form in self._forms.items()}
        return orders | {name: cells * ticks + 1 for name, cells in self._cells.items()}

    def _countdown(self, name: str, ticks: int) -> Phases:
        """A phase is the number of ticks left. The last takes all that is longer."""
        law, tick, last = self._laws[name], self._cell / ticks, self._cells[name] * ticks
        edges = float(tick) * np.arange(last + 1)
        for time in law.breakpoints().tolist():
            if (place := int(self._lattice.ticks[time] * self._lattice.unit / tick)) <= last:
                edges[place] = time
        edges[-1] = np.inf
        below, above = law.distribution(edges), law.survival(edges)
        entry = np.append(0, np.where(below[1:] < 0.5, np.diff(below), -np.diff(above)))
        return Phases(entry, np.zeros((0, 0)), np.eye(1, last + 1)[0], np.ones(last + 1))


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
    layout, grid, laws = case.layout, _lattice(case), general_laws(case)
    breakpoints = np.concatenate([law.breakpoints() for law in laws.values()])
    cell = grid.unit * math.gcd(*(grid.ticks[time] for time in breakpoints.tolist()))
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
