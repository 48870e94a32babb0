"""The choice between the exact methods and simulation.

The exact methods come first. For a component model they share a budget of work, so one whose
stated cost is past it is not started. Simulation takes the points that they leave without a value,
or with an error above its aim. Only if it cannot reach that aim do they get a larger budget.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from gaver.components.binding import known
from gaver.components.bound_model import BoundModel
from gaver.core import contract
from gaver.core.arrays import Array, Indices, Mask
from gaver.core.blas import one_thread
from gaver.core.budget import Budget
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.numerics.tolerance import improve
from gaver.solvers.method import NoMethodError
from gaver.solvers.problem import FEW_SETS, Problem, Trace
from gaver.solvers.simulated import Simulation
from gaver.solvers.task import Task, by_set

Exact: TypeAlias = Callable[[Task], object]
"""Improves a task's `best`. It raises TooLargeError if it leaves some point unsolved."""

SIMULATION = Simulation()

_LARGER = Budget(6e10, 3e9)
# Past a few units, the downtime seldom meets its contract, and it is the dearest to simulate.
_FEW_UNITS, _FOR_A_DOWNTIME = 4, 1.2e9
_RESERVE, _RESERVES = 2.7e9, {"long run": 4e9, "mean life": 1e9}
_SHORT_OF_AIM = 2.5  # An interval so many times as wide as the aim has failed to reach it.
_UNSEEN = 1e-13  # An absolute error in a chance that simulation would hardly improve on.
_SMALL_LOSS = 1e-3  # A measure may be a production, of which only this share is lost.


def exact_or_simulated(task: Task, exact: Exact) -> None:
    """Fill in `task.best`, or raise NoMethodError."""
    problem = task.problem
    if not problem.may_simulate:
        exact(task)
        return
    for index in np.unique(task.sets).tolist() if problem.has_components else ():
        _set_budget(task, index)
    first = _Attempt(task, exact)
    left, answered = np.flatnonzero(_is_vague(task)), Trace()
    if left.size and not problem.has_components and len(np.unique(task.sets[left])) > FEW_SETS:
        left = left[np.isnan(task.best.value[:, left]).any(axis=0)]
    for index, points in progress(list(by_set(task.sets, left)), "parameter sets"):
        own = task.take(points)
        _by_other_means(own, index, exact, answered)
        task.best.value[:, points], task.best.error[:, points] = own.best
    if first.refusal and np.isnan(task.best.value[:, left]).any():
        raise NoMethodError.after(first.refusal, SIMULATION, answered.passed_over)
    if trace := problem.trace:
        trace.answered.update(answered.answered)
        if answered.answered.total() < len(task.at):
            trace.answered.update(first.trace.answered)
        else:
            first.trace.pass_over_all("its error is larger than that of simulation")
        trace.passed_over = first.trace.passed_over | trace.passed_over


def searched(task: Task, search: Callable[[Task], Estimate]) -> Estimate:
    """A quantile's one row. The `search` for it may use only exact values."""

    def exact(own: Task) -> None:
        points, refusal = np.arange(len(own.at)), None
        apart = [some for _, some in by_set(own.sets, points)]
        for some in apart if own.problem.has_components else [points]:
            try:
                value, error = search(own.take(some))
                improve(own.best, some, Estimate(value[None], error[None]))
            except TooLargeError as found:
                refusal = found
        if refusal:
            raise refusal

    exact_or_simulated(task, exact)
    return Estimate(task.best.value[0], task.best.error[0])


class _Attempt:
    """One run of the exact methods, with a trace of its own."""

    def __init__(self, task: Task, exact: Exact) -> None:
        self.trace, self.refusal = Trace(), None
        trace = task.problem.trace and self.trace
        try:
            exact(task._replace(problem=replace(task.problem, trace=trace, may_simulate=False)))
        except TooLargeError as refusal:
            self.refusal = refusal


def _by_other_means(task: Task, index: int, exact: Exact, trace: Trace) -> None:
    """For the points of one parameter set."""
    problem = task.problem
    may_retry = index in problem.budgets and problem.budgets[index].refused

    def retry() -> None:
        again = _Attempt(task._replace(problem=_with_larger_budget(problem, index)), exact)
        if not _is_vague(task).any():
            trace.answered.update(again.trace.answered)

    if may_retry and _aim(problem) < contract.SIMULATED and not SIMULATION.can_reach_aim(task):
        may_retry = False
        retry()
        if not _is_vague(task).any():
            return
    with _declining(trace):
        if reason := SIMULATION.why_not(task):
            raise TooLargeError(reason)
        with one_thread(for_scipy=True):
            found = SIMULATION.solve(task)
        is_short = _is_vague(task._replace(best=found), _SHORT_OF_AIM, loss=1.0).any()
        is_futile = _is_large_downtime(task, index) and np.isfinite(found.error).all()
        if may_retry and is_short and not is_futile:
            may_retry = False
            retry()
        if (better := improve(task.best, np.arange(len(task.at)), found)).any():
            problem.simulated.add(index)
            trace.answered[SIMULATION.name] += int(better.any(axis=0).sum())
        return
    if may_retry:
        retry()


@contextmanager
def _declining(trace: Trace) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except TooLargeError as refusal:
        trace.passed_over[SIMULATION.name] = str(refusal).rstrip(".")


def _with_larger_budget(problem: Problem, index: int) -> Problem:
    """Nothing is kept from the first attempt, whose solutions were cut to fit its budget."""
    if index not in problem.retries:
        model = problem.table(index)
        assert isinstance(model, BoundModel)
        fresh = BoundModel(model.equipment, model.given_laws)
        budgets = {index: replace(_LARGER)}
        problem.retries[index] = replace(problem, table=lambda _: fresh, budgets=budgets)
    return problem.retries[index]


def _set_budget(task: Task, index: int) -> None:
    """The exact methods get the less, the more time a simulation would need after them."""
    if _is_large_downtime(task, index):
        task.problem.budget_of(index, _FOR_A_DOWNTIME)
    else:
        task.problem.budget_of(index, reserve=_RESERVES.get(task.kind, _RESERVE))


def _is_large_downtime(task: Task, index: int) -> bool:
    if task.kind not in ("downtime", "downtime quantile") or not task.problem.has_components:
        return False
    model = task.problem.table(index)
    assert isinstance(model, BoundModel)
    return sum(known(each.count) for each in model.equipment.components) > _FEW_UNITS


def _aim(problem: Problem) -> float:
    return problem.tolerance or contract.SIMULATED


def _is_vague(task: Task, times: float = 1.0, loss: float = _SMALL_LOSS) -> Mask:
    """The points with no value, or with an error of more than so many `times` the aim."""
    value, error = task.best
    with np.errstate(all="ignore"):
        aim = times * _aim(task.problem)
        if (error <= _SMALL_LOSS * aim * np.minimum(np.abs(value), np.abs(1 - value))).all():
            return np.zeros(len(task.at), bool)
        small, floor = _small_quantity(task, loss)
        is_enough = (error <= np.maximum(aim * small, task.atol + floor)) | (error == 0)
        is_enough &= ~np.isnan(value) & np.isfinite(error)
    if task.structure.stopped and len(value) == 2:
        # The reliability and the unreliability are each other's complements.
        return np.asarray(~is_enough.any(axis=0))
    # What meets the contract is exact, though its complement may have no digit. So is a variance
    # that cancels to nothing.
    is_enough |= np.isfinite(error) & (error <= contract.DISCRETISED * np.abs(value))
    is_enough |= (task.kind == "variance") & (value == 0) & np.isfinite(error)
    return np.asarray(~is_enough.all(axis=0))


def _small_quantity(task: Task, loss: float) -> tuple[Array, Array | float]:
    """What each error is measured against, and the absolute error that is always enough."""
    size, structure = np.abs(task.best.value), task.structure
    if task.kind not in ("start", "time", "long run", "downtime"):
        return size, 0.0
    whole = task.at if task.kind == "time" and structure.cumulative else 1.0
    chances = len(size) - len(structure.events) * (task.kind != "downtime")
    size[:chances] = np.minimum(size[:chances], np.abs(whole - size[:chances]))
    measures: Indices = chances + np.flatnonzero([x is not None for x in structure.events])
    if task.problem.has_components and task.kind != "downtime":
        size[measures] *= loss
    return size, _UNSEEN * whole
