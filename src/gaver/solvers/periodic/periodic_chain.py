"""A Markov chain with timers, as a method builds it for a case."""

from collections.abc import Collection, Mapping

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.numerics.lattice import exact_lattice
from gaver.numerics.tolerance import MATRIX_ERROR
from gaver.solvers.case import Case
from gaver.solvers.periodic.phase_space import PhaseSpace, assembly_cost
from gaver.solvers.periodic.propagators import DENSE_PRODUCT, SQUARINGS
from gaver.solvers.periodic.schedule import Schedule
from gaver.solvers.periodic.solution import MOST_WORK, PeriodicSolution
from gaver.solvers.periodic.timers import find_timers
from gaver.solvers.task import Kind, Task
from gaver.statespace.gsmp_structure import GsmpStructure
from gaver.statespace.lumped import Phases

MOST_STATES = 2000
"""Of the chain between the epochs, whose matrices are dense."""

ALL_KINDS: tuple[Kind, ...] = ("time", "long run", "total", "mean life", "transform", "variance")
"""All but the start and the downtime."""

COMPLEX_STEP = 1e-100j
"""The transform's imaginary part here gives its slope at zero, with no subtraction."""

_MOST_TURNS = 12  # a year of monthly tests
_INTERVAL_ERROR = 2e-16  # what each interval may add to the rounding


def variance(transform: complex) -> float:
    """The variance of a life, from the transform of its reliability at COMPLEX_STEP."""
    if abs(transform.imag) > abs(transform.real):
        return np.inf
    return -2 * transform.imag / COMPLEX_STEP.imag - transform.real**2


def timers_of(case: Case) -> frozenset[str]:
    """The case's activities that are timers."""
    return case.kept(_timers)


def _timers(case: Case) -> frozenset[str]:
    return find_timers(case.layout)


def timer_solution(case: Case) -> PeriodicSolution:
    """A solution that serves for its epochs alone: every clock but the timers has one phase."""
    return case.kept(_timer_solution)


def _timer_solution(case: Case) -> PeriodicSolution:
    one = Phases(np.ones(1), -np.ones((1, 1)), np.ones(1), np.ones(1))
    others = dict.fromkeys(case.layout.laws.keys() - timers_of(case), one)
    return PeriodicChain(case.layout, others).solution


def cycle(case: Case) -> list[float]:
    """The time after which the timers repeat, in a list that is empty if they never do."""
    if not timers_of(case):
        return []
    (schedule := timer_solution(case).schedule).unroll()
    length = np.inf if schedule.repeats_from is None else schedule.edges(schedule.repeats_from)[-1]
    return [float(length)] if length < np.inf else []


def epochs(case: Case, end: float, most: int) -> Array:
    """Time 0, and the times before `end` at which timers can end."""
    if not timers_of(case):
        return np.zeros(1)
    (schedule := timer_solution(case).schedule).unroll(end)
    times = schedule.edges()
    if (first := schedule.repeats_from) is not None and times[-1] < end:
        within = schedule.edges(first)
        starts = times[-1] + within[-1] * np.arange(min(most, end // within[-1]) + 1)
        times = np.append(times, np.add.outer(starts, within[1:]))
    if np.count_nonzero(times < end) > most:
        raise TooLargeError(f"the timers end more than {most} times")
    return times[times < end]


def turns(layout: GsmpStructure, others: Collection[str]) -> int:
    """How many sets of timers take turns, up to a limit. Each has its own states and matrices."""
    sets = {frozenset(names).difference(others) for names in layout.running.values()}
    return min(len(sets), _MOST_TURNS)


class PeriodicChain:
    """A system whose clocks run through the phases `forms`, or else are timers.

    One that `hands_over` leaves timers with a long period to `quasi_periodic`.
    """

    def __init__(
        self,
        layout: GsmpStructure,
        forms: Mapping[str, Phases],
        most_work: float = MOST_WORK,
        hands_over: bool = False,
    ) -> None:
        count = layout.count({name: len(form.entry) for name, form in forms.items()})
        if count > (most := MOST_STATES * turns(layout, forms)):
            raise TooLargeError(f"it needs {count:,} states, and the limit is {most:,}")
        times = [law.atoms()[0] for name, law in layout.laws.items() if name not in forms]
        self._space, self._grid = PhaseSpace(layout, forms), exact_lattice(np.concatenate(times))
        self._most_work, self._hands_over, self._epochs = most_work, hands_over, 0
        self.solution = self._solution(self._space)

    @staticmethod
    def cost(layout: GsmpStructure, orders: Mapping[str, int], kind: Kind) -> Cost:
        """Of building one with so many phases, and of one dense exponential for each turn."""
        count, assembly = turns(layout, orders), assembly_cost(layout, orders)
        size = layout.count(orders) / count
        return Cost(
            assembly.work + count * SQUARINGS * DENSE_PRODUCT * size**3,
            assembly.memory + count * SQUARINGS * 8 * size**2,
        )

    def solve(self, task: Task) -> Estimate:
        """The task's rows, shaped (row, point), and their rounding if no rate is signed."""
        cancelled = 0.0
        if task.kind == "time":
            value = self.solution.at(task.at, task.structure.cumulative)
        elif task.kind == "transform":
            value = np.array([[self._transform(s) for s in task.at.tolist()]], task.at.dtype)
        elif task.kind == "variance":
            transform = self._transform(COMPLEX_STEP)
            value, cancelled = np.full(task.atol.shape, variance(transform)), transform.real**2
        else:
            rows = self.solution.average() if task.kind == "long run" else self.solution.total()
            value = np.repeat(rows[: len(task.atol), None], len(task.at), axis=1)
        count = max(self._epochs, len(self.solution.schedule.intervals))
        size = np.where(np.isinf(value), 0, np.abs(value) + cancelled)
        return Estimate(value, (MATRIX_ERROR + _INTERVAL_ERROR * count) * size)

    def discounted(self, s: complex) -> PeriodicSolution:
        """The solution whose total is the transform at s."""
        return self._solution(self._space.discounted(s))

    def _solution(self, space: PhaseSpace) -> PeriodicSolution:
        return PeriodicSolution(
            Schedule(space, self._grid, hands_over=self._hands_over), self._most_work
        )

    def _transform(self, s: complex) -> complex:
        value: complex = (solution := self.discounted(s)).total()[0]
        self._epochs = len(solution.schedule.intervals)
        return value
