"""Any clocks that overlap: each one's age on a mesh, refined until the result settles."""

from functools import cache

import numpy as np

from gaver.core.arrays import Array
from gaver.core.contract import DISCRETISED
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.numerics.tolerance import improve
from gaver.solvers.case import Case
from gaver.solvers.gsmp.age_mesh import AgeMesh, Scales, quantile
from gaver.solvers.gsmp.homogeneous_chain import HomogeneousChain
from gaver.solvers.gsmp.overlap import OverlapMethod, is_settled, own_phases, remainder
from gaver.solvers.gsmp.shifted_systems import Budget
from gaver.solvers.gsmp.synchronisation import can_stay_synchronised, can_synchronise, with_atoms
from gaver.solvers.periodic.periodic_chain import (
    ALL_KINDS,
    PeriodicChain,
    timer_solution,
    timers_of,
)
from gaver.solvers.task import Task

_DEGREES = (2, 3, 4, 5, 6, 7, 8, 10, 13, 16, 20)
_MOST_STATES = 130_000  # with several clocks in each, more would take gigabytes
_TYPICAL_DEGREE, _FEW_STATES = 6, 1500  # so small a graded mesh takes a fraction of a second
_DEARER = 1.5  # each degree costs at least so many times the one before
_SPARSE_WORK, _DENSE_WORK = 4e9, 6e10  # each is some seconds' worth
_DENSE_ERROR = 1e-11  # the rounding of signed matrices
_SPAN = 8.0  # times within this factor share their meshes
_NO_TAIL = 1e-10  # a chance of lasting past the horizon, at which that no longer matters
_UNSETTLED = (
    4.0  # on an error past the contract: at a breakpoint, degrees gain less than they seem to
)
_STRETCH = 0.03  # enough to undo a tie, too little to change how hard the problem is


class SupplementaryVariables(OverlapMethod):
    """The timers that keep to the calendar stay exact."""

    name = "mesh of ages"
    kinds = (*ALL_KINDS, "variance")
    contract = DISCRETISED

    def why_not_for_overlap(self, task: Task) -> str | None:
        laws, timers = task.case.layout.laws, timers_of(task.case)
        if timers and all(name in timers or own_phases(law) for name, law in laws.items()):
            return "no law needs a mesh"
        for name, law in laws.items():
            if task.kind == "variance" and law.variance() == np.inf:
                return f"{name} has no finite variance"
            if law.distribution(0.0) > 0:
                return f"{name} can take no time"
            if task.kind != "time" and law.mean() == np.inf:
                return f"{name} has no finite mean"
        return None

    def solve(self, task: Task) -> Estimate:
        result = task.unknown()
        groups, which = np.unique(_scales(task), axis=0, return_inverse=True)
        for place in progress(range(len(groups)), "overlapping clocks"):
            points, scales = np.flatnonzero(which.ravel() == place), Scales(*groups[place].tolist())
            improve(result, points, _refined(task.take(points), scales))
        return result


def _refined(task: Task, scales: Scales) -> Estimate:
    """On plain meshes first, where graded ones are large."""
    notes, result, left = task.case.notes, task.unknown(), np.arange(len(task.at))
    if notes.get("ages", (None,))[0] != scales:
        plain, graded = (_Refinement(task.case, scales, each) for each in (True, False))
        large = plain.is_plain and graded.count(_TYPICAL_DEGREE) > _FEW_STATES
        notes["ages"] = scales, [plain] * large + [graded]
    budget = Budget(_SPARSE_WORK)
    for refinement in notes["ages"][1]:
        try:
            improve(result, left, refinement.solve(task.take(left), budget))
        except TooLargeError:
            if not refinement.is_plain and np.isnan(result.value).all():
                raise
        if not (left := np.flatnonzero(~is_settled(*result, task.atol))).size:
            break
    return result


class _Refinement:
    """The systems of rising degree that resolve some scales.

    A mesh blurs the epoch at which a constant time ends. Where that can tie with another, or
    with the time asked for, every degree would split the tie alike, and agree. So a twin with
    stretched constants, in which the blur does show, has to settle too.
    """

    def __init__(self, case: Case, scales: Scales, plain: bool) -> None:
        self._layout, self._timers = case.layout, timers_of(case)
        laws = {name: law for name, law in case.layout.laws.items() if name not in self._timers}
        sharp = sorted(with_atoms(case.layout) - self._timers)
        stretched = {x: laws[x].scaled(1 + _STRETCH / (k + 1)) for k, x in enumerate(sharp)}
        self._meshes = [
            {name: own_phases(law) or AgeMesh(law, scales, plain) for name, law in each.items()}
            for each in (laws, laws | stretched)
        ]
        self.is_plain = any(isinstance(x, AgeMesh) and x.plain for x in self._meshes[0].values())
        self._budget, self._system = Budget(0), cache(self._build)

    def count(self, degree: int) -> int:
        """The number of states."""
        meshes = self._meshes[0].items()
        return self._layout.count(
            {x: y.order(degree) if isinstance(y, AgeMesh) else len(y.entry) for x, y in meshes}
        )

    def solve(self, task: Task, budget: Budget) -> Estimate:
        """Each point stops at the first degree at which it has settled."""
        twins = range(1 + can_synchronise(self._layout, self._timers, task.kind == "time"))
        result, left = task.unknown(), np.arange(len(task.at))
        found: list[list[Array]] = [[] for _ in twins]
        self._budget.left = budget.left
        for degree in _DEGREES:
            try:
                estimates = [self._solve(self._system(degree, x), task.take(left)) for x in twins]
            except TooLargeError:
                if degree == _DEGREES[0]:
                    raise
                break
            finally:
                spent, budget.left = budget.left - self._budget.left, self._budget.left
            errors, atol = [], task.atol[:, left]
            for values, (value, error) in zip(found, estimates, strict=True):
                values.append(value)
                errors.append(remainder(values, atol) + error)
            value, error = (
                estimates[0].value,
                np.nan_to_num(np.max(errors, axis=0), nan=np.inf, posinf=np.inf),
            )
            improve(result, left, Estimate(value, error))
            unsettled = ~is_settled(value, error, atol) & ~np.isnan(value).all(axis=0)
            left, found = left[unsettled], [[x[:, unsettled] for x in each] for each in found]
            if not left.size or budget.left < _DEARER * spent:
                break
        result.error[:, ~is_settled(result.value, result.error / 2, task.atol)] *= _UNSETTLED
        if len(twins) > 1 and can_stay_synchronised(self._layout, self._timers):
            result.error[:] = np.inf
        return result

    def _solve(self, system: PeriodicChain | HomogeneousChain, task: Task) -> Estimate:
        if isinstance(system, HomogeneousChain):
            return system.solve(task)
        value = system.solve(task)
        return Estimate(value, _DENSE_ERROR * np.where(np.isinf(value), 0, np.abs(value)))

    def _build(self, degree: int, twin: int) -> PeriodicChain | HomogeneousChain:
        if (count := self.count(degree)) > _MOST_STATES:
            raise TooLargeError(f"it needs {count:.2g} states, and the limit is {_MOST_STATES:,}")
        forms = {
            name: mesh.phases(degree, not self._timers) if isinstance(mesh, AgeMesh) else mesh
            for name, mesh in self._meshes[twin].items()
        }
        if self._timers:
            return PeriodicChain(self._layout, forms, _DENSE_WORK)
        return HomogeneousChain(self._layout, forms, self._budget)


def _scales(task: Task) -> Array:
    """For each point, the fields of its Scales, shaped (point, field)."""
    layout, timers = task.case.layout, timers_of(task.case)
    rates = [sum(x.move.value for x in edges if not x.fired) for edges in layout.edges.values()]
    times = [1 / rate for rate in rates if rate] + [quantile(x, 0.5) for x in layout.laws.values()]
    finest, slowest, horizon = np.full((3, len(task.at)), np.inf)
    if task.kind != "time":
        slowest[:] = max(times)
    if task.kind == "transform":
        finest = _bands(1 / np.abs(task.at))
        slowest = np.maximum(slowest, finest)
    elif task.kind == "time" and not timers:
        finest, horizon = _bands(task.at) / _SPAN, _bands(task.at)
    elif task.kind == "time":
        # Clocks may have started at the last epoch, and then are as young as this.
        young = (
            task.at if task.structure.cumulative else timer_solution(task.case).locate(task.at)[2]
        )
        finest = _bands(np.where(young > 0, young, np.inf)) / _SPAN
        horizon[:] = _bands(task.at.max())
    # Once every tail has ended, later times need nothing new.
    horizon[horizon > max(quantile(law, _NO_TAIL) for law in layout.laws.values())] = np.inf
    for law in layout.laws.values() if task.kind == "time" else ():
        # A clock that cannot end by then needs no mesh, which would let it end a little.
        if len(breakpoints := law.breakpoints()) and not law.distribution(
            last := breakpoints[0] * (1 - 1e-12)
        ):
            horizon = np.where(task.at < last, np.minimum(horizon, last), horizon)
    return np.column_stack([np.minimum(finest, min(times)), slowest, horizon])


def _bands(t: Array) -> Array:
    """For each time, the longest of those that share its meshes."""
    return np.asarray(_SPAN ** np.ceil(np.log(t) / np.log(_SPAN)))
