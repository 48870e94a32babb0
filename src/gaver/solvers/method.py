"""What a method is, and how several take their turns at a task."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import Self, TypeAlias

import numpy as np

from gaver.core.arrays import Indices
from gaver.core.budget import Cost, charge, reward, work_left
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.numerics.tolerance import improve, missed
from gaver.solvers.task import Kind, Task, by_set

_UNTRIED, _UNSOLVED = -2, -1
_MAY_BE_INFINITE: tuple[Kind, ...] = ("total", "mean life", "variance", "transform", "start")


class Method(ABC):
    """One way to solve tasks of some `kinds`.

    It gets one parameter set at a time, unless it `sweeps`. The points at which it misses the
    contract go on to later methods, unless it is `final`: then only those that it left undefined.
    `contract` is the relative error that the contract allows it, if looser than the usual.
    One `for_components` takes component models, and puts their modules' tables to other methods.

    `technique` is the field's name for it, and `reference` its source. `name` is what
    `explain(...).method` has answered since its release.
    """

    name: str
    technique: str = ""
    reference: str = ""
    kinds: tuple[Kind, ...] = ("time",)
    sweeps: bool = False
    final: bool = False
    for_components: bool = False
    contract: float = 0.0

    def why_not(self, task: Task) -> str | None:
        """Why the method does not apply, as a clause; None if it does."""
        return None

    def cost(self, task: Task) -> Cost:
        """The least that `solve` takes. It is charged first; `solve` charges any further step."""
        return Cost()

    @abstractmethod
    def solve(self, task: Task) -> Estimate:
        """The rows and their absolute errors: NaN and infinity at points out of its reach.

        A TooLargeError means that the method does not apply.
        """


class NoMethodError(TooLargeError):
    """Every method declined. `reasons` says why, by the method's name."""

    def __init__(self, message: str, reasons: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.reasons = dict(reasons or {})

    @classmethod
    def after(cls, refusal: TooLargeError, last: Method, reasons: Mapping[str, str]) -> Self:
        """An earlier refusal, and the reason of one method more."""
        why = reasons.get(last.name, "its paths did not settle, or saw too few events")
        earlier = refusal.reasons if isinstance(refusal, cls) else {}
        return cls(f"{refusal}\n  - {last.name}: {why}", {**earlier, last.name: why})


Route: TypeAlias = Callable[["Turns", Indices], Indices]
"""Chooses the methods for the points of one parameter set, and returns the points left open."""

Methods: TypeAlias = Sequence[Method | Route]


def in_turn(methods: Methods, task: Task) -> Estimate:
    """Give each method the points that the earlier ones left, and keep the best of each."""
    turns, left = Turns(task), np.arange(len(task.at))
    with np.errstate(all="ignore"):
        fitting = filter(turns.takes, methods)
        for sweeps, group in groupby(fitting, lambda x: isinstance(x, Method) and x.sweeps):
            some = list(group)
            if sweeps:
                left = turns.run(some, left)
                continue
            still_open = [left[:0]]
            for index, points in progress(list(by_set(task.sets, left)), "parameter sets"):
                with task.problem.spending(index):
                    still_open.append(turns.run(some, points))
            left = np.sort(np.concatenate(still_open))
    turns.close()
    return task.best


class Turns:
    """Improves `task.best` in place, and notes which method each point owes its value to."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self._names: list[str] = []
        self._authors = np.full(len(task.at), _UNTRIED)
        self._reasons: dict[str, str] = {}
        self._techniques: dict[str, str] = {}
        self._refused = False

    def takes(self, method: Method | Route) -> bool:
        """Whether a method is one for this kind of task and of model."""
        return not isinstance(method, Method) or (
            self.task.kind in method.kinds
            and method.for_components == self.task.problem.has_components
        )

    def run(self, methods: Methods, points: Indices) -> Indices:
        """The points that are still open after these methods."""
        for each in filter(self.takes, methods):
            if points.size:
                points = self.turn(each, points) if isinstance(each, Method) else each(self, points)
        return points

    def pass_over(self, method: Method, reason: str) -> None:
        """Note why a method does not answer. Its first reason stands."""
        self._reasons.setdefault(method.name, reason)
        self._techniques[method.name] = method.technique or method.name

    def turn(self, method: Method, points: Indices) -> Indices:
        """The points that are still open after one method."""
        before = work_left()
        left = self._turn(method, points)
        if not method.for_components:
            reward((before - work_left()) * (1 - left.size / points.size))
        return left

    def _turn(self, method: Method, points: Indices) -> Indices:
        task = self.task.take(points).under(method.contract)
        try:
            if reason := method.why_not(task):
                self.pass_over(method, reason)
                return points
            charge(method.cost(task))
            found = method.solve(task)
        except TooLargeError as refusal:
            self.pass_over(method, _clause(refusal))
            self._refused = True
            return points
        if task.kind not in _MAY_BE_INFINITE and (endless := np.isinf(found.value)).any():
            found = Estimate(
                np.where(endless, np.nan, found.value), np.where(endless, np.inf, found.error)
            )
        undefined = np.isnan(found.value).any(axis=0)
        better = improve(self.task.best, points, found).any(axis=0) & ~undefined
        if method.name not in self._names:
            self._names.append(method.name)
        earlier = np.maximum(self._authors[points], _UNSOLVED)
        self._authors[points] = np.where(better, self._names.index(method.name), earlier)
        if method.contract:
            answered = np.unique(task.sets[better]).tolist()
            task.problem.contracts.update(dict.fromkeys(answered, method.contract))
        if method.final and not undefined.any() and not method.for_components:
            return points[:0]
        task = self.task.take(points).under(method.contract)
        left = missed(task.best, task.atol + method.contract * np.abs(task.best.value))
        if left.size:
            self.pass_over(method, _shortfall(found, left))
        return points[left[undefined[left]] if method.final else left]

    def close(self) -> None:
        """Write the trace, and refuse if no method took some point."""
        if trace := self.task.problem.trace:
            counts = Counter(self._authors[self._authors >= 0].tolist())
            trace.answered.update({self._names[place]: count for place, count in counts.items()})
            trace.passed_over = self._reasons | trace.passed_over
        if (self._authors <= (_UNSOLVED if self._refused else _UNTRIED)).any():
            lines = (f"\n  - {self._techniques[x]}: {why}" for x, why in self._reasons.items())
            reasons = "".join(dict.fromkeys(lines))
            raise NoMethodError(
                f"No method can solve this. Simplify the model.{reasons}", self._reasons
            )


def _clause(refusal: TooLargeError) -> str:
    """Of a module's table, the last method's reason is the one that tells the most."""
    if isinstance(refusal, NoMethodError) and refusal.reasons:
        return f"no method solves one of the tables, as {[*refusal.reasons.values()][-1]}"
    return str(refusal).rstrip(".")


def _shortfall(found: Estimate, points: Indices) -> str:
    errors = found.error[:, points] / np.abs(found.value[:, points])
    if not np.isfinite(errors).any():
        return "it gave no value at these points"
    return f"its relative error, about {errors[np.isfinite(errors)].max():.0e}, is too large"
