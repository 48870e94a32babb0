"""Timers that keep to the calendar, as those of periodic tests do, in any number.

Between their epochs the system is a Markov chain, and at each it jumps. Once the epochs repeat,
one period is a stochastic matrix, whose powers reach any time at the cost of a logarithm.
"""

from collections.abc import Collection, Mapping

import numpy as np

from gaver.core.arrays import Array
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.numerics.lattice import exact_lattice
from gaver.solvers.case import Case
from gaver.solvers.method import Method
from gaver.solvers.on_chain import MATRIX_ERROR, distance
from gaver.solvers.periodic.crowds import Phases
from gaver.solvers.periodic.phase_space import PhaseSpace
from gaver.solvers.periodic.schedule import Schedule
from gaver.solvers.periodic.solution import MOST_WORK, PeriodicSolution
from gaver.solvers.periodic.timers import find_timers
from gaver.solvers.process.expansion import ClockLayout
from gaver.solvers.process.plan import is_signed, shaken
from gaver.solvers.task import Kind, Task

MOST_STATES = 2000
"""Of the chain between the epochs, whose matrices are dense."""

ALL_KINDS: tuple[Kind, ...] = ("time", "long run", "total", "mean life", "transform")
"""All but the variance, which another method can take from the transform."""

COMPLEX_STEP = 1e-100j
"""The transform's imaginary part here gives its slope at zero, with no subtraction."""

_MOST_TURNS = 12  # a year of monthly tests
_INTERVAL_ERROR = 2e-16  # what each interval may add to the rounding


class PeriodicInspections(Method):
    """Exact where every clock that is not a timer has a rational transform."""

    name = "calendar"
    kinds: tuple[Kind, ...] = (*ALL_KINDS, "variance")
    final = True

    def why_not(self, task: Task) -> str | None:
        if not (timers := timers_of(task.case)):
            return "no timer keeps to the calendar"
        for name, law in task.case.layout.laws.items():
            if name not in timers and law.matrix_form() is None:
                return f"{name} does not keep to the calendar, and has no rational transform"
        return None

    def solve(self, task: Task) -> Estimate:
        if "calendars" not in (notes := task.case.notes):
            layout = task.case.layout
            forms = {x: form for x, law in layout.laws.items() if (form := law.matrix_form())}
            versions = [forms]
            if any(map(is_signed, forms.values())):
                versions.append({name: shaken(form) for name, form in forms.items()})
            notes["calendars"] = [
                PeriodicChain(
                    layout, {x: Phases.of(form) for x, form in each.items()}, hands_over=True
                )
                for each in versions
            ]
        (value, error), *others = (self.solve_on(each, task) for each in notes["calendars"])
        for other in others:
            # Signs can cancel. A change in the last digits of the forms shows by how much.
            error = error + 4 * distance(other.value, value)
        return Estimate(value, np.where(np.isnan(value), np.inf, error))

    def solve_on(self, system: "PeriodicChain", task: Task) -> Estimate:
        """`solve`, on this system."""
        value = system.solve(task)
        size = np.abs(value) + (system.mean_life**2 if task.kind == "variance" else 0)
        return Estimate(value, system.rounding * np.where(np.isinf(value), 0, size))


def variance(complex_step: complex) -> float:
    """The variance of a life, from the transform of its reliability at COMPLEX_STEP."""
    if abs(complex_step.imag) > abs(complex_step.real):
        return np.inf
    return -2 * complex_step.imag / COMPLEX_STEP.imag - complex_step.real**2


def timers_of(case: Case) -> frozenset[str]:
    """The case's activities that keep to the calendar."""
    if "timers" not in case.notes:
        case.notes["timers"] = find_timers(case.layout)
    timers: frozenset[str] = case.notes["timers"]
    return timers


def timer_solution(case: Case) -> PeriodicSolution:
    """The solution of the timers, for its epochs alone: every other clock has one phase."""
    if "bare solution" not in case.notes:
        one = Phases(np.ones(1), -np.ones((1, 1)), np.ones(1), np.ones(1))
        others = dict.fromkeys(case.layout.laws.keys() - timers_of(case), one)
        case.notes["bare solution"] = PeriodicChain(case.layout, others).solution
    solution: PeriodicSolution = case.notes["bare solution"]
    return solution


def epochs(case: Case, end: float, most: int) -> Array:
    """Time 0, and the times before `end` at which timers can end."""
    if not timers_of(case):
        return np.zeros(1)
    (schedule := timer_solution(case).schedule).unroll(end)
    times = schedule.edges()
    if (first := schedule.repeats_from) is not None and times[-1] < end:
        cycle = schedule.edges(first)
        starts = times[-1] + cycle[-1] * np.arange(min(most, end // cycle[-1]) + 1)
        times = np.append(times, np.add.outer(starts, cycle[1:]))
    if np.count_nonzero(times < end) > most:
        raise TooLargeError(f"the timers end more than {most} times")
    return times[times < end]


def turns(layout: ClockLayout, others: Collection[str]) -> int:
    """How many sets of timers take turns, up to a limit. Each has its own states and matrices."""
    sets = {frozenset(names).difference(others) for names in layout.running.values()}
    return min(len(sets), _MOST_TURNS)


class PeriodicChain:
    """A system whose clocks run through the phases `forms`, or else are timers."""

    def __init__(
        self,
        layout: ClockLayout,
        forms: Mapping[str, Phases],
        budget: float = MOST_WORK,
        hands_over: bool = False,
    ) -> None:
        count = layout.count({name: len(form.entry) for name, form in forms.items()})
        if count > (most := MOST_STATES * turns(layout, forms)):
            raise TooLargeError(f"it needs {count:,} states, and the limit is {most:,}")
        times = [law.atoms()[0] for name, law in layout.laws.items() if name not in forms]
        self._space, self._grid = PhaseSpace(layout, forms), exact_lattice(np.concatenate(times))
        self._budget, self._hands_over, self._epochs = budget, hands_over, 0
        self.solution, self.mean_life = self._solution(self._space), np.nan

    @property
    def rounding(self) -> float:
        """The relative error of the results so far, if no rate is signed."""
        epochs = max(self._epochs, len(self.solution.schedule.intervals))
        return MATRIX_ERROR + _INTERVAL_ERROR * epochs

    def solve(self, task: Task) -> Array:
        """The task's rows, shaped (row, point)."""
        if task.kind == "time":
            return self.solution.at(task.at, task.structure.cumulative)
        if task.kind == "transform":
            return np.array([[self._transform(s) for s in task.at.tolist()]], task.at.dtype)
        if task.kind == "variance":
            self.mean_life = (complex_step := self._transform(COMPLEX_STEP)).real
            return np.full(task.atol.shape, variance(complex_step))
        rows = self.solution.average() if task.kind == "long run" else self.solution.total()
        return np.repeat(rows[: len(task.atol), None], len(task.at), axis=1)

    def discounted(self, s: complex) -> PeriodicSolution:
        """The solution whose total is the transform at s."""
        return self._solution(self._space.discounted(s))

    def _solution(self, space: PhaseSpace) -> PeriodicSolution:
        return PeriodicSolution(
            Schedule(space, self._grid, hands_over=self._hands_over), self._budget
        )

    def _transform(self, s: complex) -> complex:
        value: complex = (solution := self.discounted(s)).total()[0]
        self._epochs = len(solution.schedule.intervals)
        return value
