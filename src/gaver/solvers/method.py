"""What a method is, and how several take their turns at a task."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from gaver.core.arrays import Indices
from gaver.core.budget import Cost, charge
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.numerics.tolerance import improve, missed
from gaver.solvers.task import Kind, Task, by_set

_UNTRIED, _UNSOLVED = -2, -1


class Method(ABC):
    """One way to solve tasks of some `kinds`.

    It gets one parameter set at a time, unless it `sweeps`. The points at which it misses the
    contract go on to later methods, unless it is `final`: then only those that it left undefined.
    `contract` is the relative error that the accuracy page allows it, if looser than the usual.
    One `for_components` takes component models, and puts their parts' tables to the other methods.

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


def in_turn(methods: Sequence[Method], task: Task) -> Estimate:
    """Give each method the points that the earlier ones left, and keep the best of each."""
    has_components = task.problem.has_components
    turns = _Turns(
        [x for x in methods if task.kind in x.kinds and x.for_components == has_components], task
    )
    left = np.arange(len(task.at))
    with np.errstate(all="ignore"):
        for sweeps, group in groupby(enumerate(turns.methods), lambda each: each[1].sweeps):
            places = [place for place, _ in group]
            batches = [left] if sweeps else [points for _, points in by_set(task.sets, left)]
            left = np.sort(
                np.concatenate(
                    [left[:0], *(turns.run(places, x) for x in progress(batches, "parameter sets"))]
                )
            )
    turns.close()
    return task.best


class _Turns:
    """Improves `task.best` in place, and notes which method each point owes its value to."""

    def __init__(self, methods: Sequence[Method], task: Task) -> None:
        self.methods, self._task = methods, task
        self._authors = np.full(len(task.at), _UNTRIED)
        self._reasons: dict[str, str] = {}
        self._refused = False

    def run(self, places: Sequence[int], points: Indices) -> Indices:
        """The points that are still open after these methods."""
        for place in places:
            if points.size:
                points = self._turn(place, points)
        return points

    def close(self) -> None:
        """Refuse if no method took some point, and else write the trace."""
        if (self._authors <= (_UNSOLVED if self._refused else _UNTRIED)).any():
            reasons = "".join(f"\n  - {name}: {why}" for name, why in self._reasons.items())
            raise TooLargeError(
                f"No method can solve this. Simplify the model, or use gaver.simulate.{reasons}"
            )
        if trace := self._task.problem.trace:
            for place in self._authors[self._authors >= 0].tolist():
                trace.answered[self.methods[place].name] += 1
            trace.passed_over = self._reasons | trace.passed_over

    def _turn(self, place: int, points: Indices) -> Indices:
        method, task = self.methods[place], self._task.take(points)
        try:
            if reason := method.why_not(task):
                self._reasons.setdefault(method.name, reason)
                return points
            charge(method.cost(task))
            found = method.solve(task)
        except TooLargeError as refusal:
            self._reasons.setdefault(method.name, str(refusal).rstrip("."))
            self._refused = True
            return points
        undefined = np.isnan(found.value).any(axis=0)
        better = improve(self._task.best, points, found).any(axis=0) & ~undefined
        earlier = np.maximum(self._authors[points], _UNSOLVED)
        self._authors[points] = np.where(better, place, earlier)
        if method.contract:
            answered = np.unique(task.sets[better]).tolist()
            task.problem.contracts.update(dict.fromkeys(answered, method.contract))
        if method.final and not undefined.any():
            return points[:0]
        task = self._task.take(points)
        left = missed(task.best, task.atol + method.contract * np.abs(task.best.value))
        left = left[undefined[left]] if method.final else left
        if left.size:
            self._reasons.setdefault(method.name, _shortfall(found, left))
        return points[left]


def _shortfall(found: Estimate, points: Indices) -> str:
    errors = found.error[:, points] / np.abs(found.value[:, points])
    if not np.isfinite(errors).any():
        return "it gave no value at these points"
    return f"its relative error, about {errors[np.isfinite(errors)].max():.0e}, is too large"
