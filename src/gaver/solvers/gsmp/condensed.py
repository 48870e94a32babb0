"""Many clocks at once, each with its mesh of ages condensed to a few phases.

The states of k clocks grow as the k-th power of the phases, and a mesh needs dozens. Its projection
on a rational Krylov space (Grimme, Krylov projection methods for model reduction) keeps the first
moments, and the transform at the other shifts. Ageing lengthens no vector, so no phase can grow.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from gaver.core.arrays import Array
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.laws import Law
from gaver.solvers.case import Case
from gaver.solvers.gsmp.age_mesh import AgeMesh, Scales, quantile
from gaver.solvers.gsmp.homogeneous_chain import HomogeneousChain
from gaver.solvers.gsmp.overlap import is_settled, own_phases, remainder
from gaver.solvers.gsmp.shifted_systems import Budget
from gaver.solvers.gsmp.supplementary_variables import SupplementaryVariables
from gaver.solvers.gsmp.synchronisation import can_synchronise
from gaver.solvers.periodic.crowds import Phases
from gaver.solvers.periodic.periodic_chain import PeriodicChain, timers_of
from gaver.solvers.task import Task

_ORDERS = (3, 4, 5, 6, 8, 10, 12, 15, 18, 22, 27, 33)
_FEWEST_RESULTS = 4  # that give an estimate: with so few phases, three can agree by chance
_DEGREE = 10  # of the mesh, whose own error is then far below the contract
_MOST_STATES = 80_000
_SPARSE_WORK, _DENSE_WORK = 2e9, 6e10  # each is a few seconds at most
_MESH_ERROR = 1e-9
_MOST_HASTE = 4.0  # wider shifts leave too few for the bulk of the law
_FARTHEST = 1e4  # medians: a law with much of its mean beyond is left to the mesh itself


class CondensedAges(SupplementaryVariables):
    """For more clocks at once than a whole mesh has room for. Timers leave room for fewer."""

    name = "condensed ages"
    kinds = ("time", "long run", "total", "mean life")

    def why_not_for_overlap(self, task: Task) -> str | None:
        layout, timers, general = task.case.layout, timers_of(task.case), _general(task.case)
        crowd = max(sum(name in general for name in names) for names in layout.running.values())
        if crowd < (1 if timers else 3):
            return "few clocks run at once"
        if can_synchronise(layout, timers, task.kind == "time"):
            return "constant times can end at one instant"
        for name, law in general.items():
            far = _FARTHEST * quantile(law, 0.5)
            if far * law.survival(far) > _MESH_ERROR * law.mean():
                return f"{name} has a heavy tail"
        return super().why_not_for_overlap(task)

    def solve(self, task: Task) -> Estimate:
        if "condensed" not in task.case.notes:
            task.case.notes["condensed"] = _Systems(task.case)
        systems: _Systems = task.case.notes["condensed"]
        result, left, found = task.unknown(), np.arange(len(task.at)), list[Array]()
        for system in progress(systems.rising(), "overlapping clocks"):
            try:
                answer = system.solve(task.take(left))
            except TooLargeError:
                if len(found) >= _FEWEST_RESULTS:
                    break
                raise
            value, error = answer if isinstance(answer, Estimate) else (answer, 0.0)
            found.append(value)
            atol, size = task.atol[:, left], np.where(np.isinf(value), 0, np.abs(value))
            error = error + remainder(found, atol) + _MESH_ERROR * size
            error = error if len(found) >= _FEWEST_RESULTS else error + np.inf
            result.value[:, left] = value
            result.error[:, left] = np.where(np.isnan(error), np.inf, error)
            unsettled = ~is_settled(value, error, atol)
            left, found = left[unsettled], [each[:, unsettled] for each in found]
            if not left.size:
                break
        return result


class _Systems:
    """One case with ever more phases for each law."""

    def __init__(self, case: Case) -> None:
        self._layout, self._timers = case.layout, timers_of(case)
        briefest = min(quantile(law, 0.5) for law in case.layout.laws.values())
        self._meshes = {law: _Mesh(law, briefest) for law in {*_general(case).values()}}
        self._budget, self._system = Budget(0), cache(self._build)

    def rising(self) -> Iterator[PeriodicChain | HomogeneousChain]:
        """As many as there is room for. They share one budget of work."""
        self._budget.left = _SPARSE_WORK
        self._system(_ORDERS[_FEWEST_RESULTS - 1])  # Refuses at once if no estimate is in reach.
        for order in _ORDERS:
            try:
                yield self._system(order)
            except TooLargeError:
                return

    def _build(self, order: int) -> PeriodicChain | HomogeneousChain:
        forms = {
            name: own_phases(law) or self._meshes[law].condensed(order, not self._timers)
            for name, law in self._layout.laws.items()
            if name not in self._timers
        }
        if self._timers:
            return PeriodicChain(self._layout, forms, _DENSE_WORK)
        count = self._layout.count({name: len(form.entry) for name, form in forms.items()})
        if count > _MOST_STATES:
            raise TooLargeError(f"it needs {count:.2g} states, and the limit is {_MOST_STATES:,}")
        return HomogeneousChain(self._layout, forms, self._budget)


class _Mesh:
    """A law's early ages matter the more, the shorter the `briefest` time that it can race."""

    def __init__(self, law: Law, briefest: float) -> None:
        self._median = median = quantile(law, 0.5)
        self._haste = min(median / briefest, _MOST_HASTE)
        scales = Scales(median / 4, _FARTHEST * median, np.inf)
        self._phases = AgeMesh(law, scales).phases(_DEGREE, triangular=True)

    def condensed(self, order: int, triangular: bool) -> Phases:
        """With masses of one, unless the generator is to be `triangular`."""
        from scipy.linalg import qr, schur

        entry, generator, _, mass = self._phases
        # A third of the phases go to the moments, on which rare overlaps depend.
        moments = (order + 1) // 3
        rates = (
            np.geomspace(0.5, max(order / 2, 2) * self._haste, order - 1 - moments) / self._median
        )
        basis = mass[:, None] / np.linalg.norm(mass)
        for shift in [0.0] * moments + rates.tolist():
            onward = np.linalg.solve(shift * np.eye(len(mass)) - generator.T, basis[:, -1])
            basis = qr(np.column_stack([basis, onward]), mode="economic")[0]
        if triangular:
            small, rotation = schur(basis.T @ generator @ basis)[:2]
            entry, mass = np.array([entry, mass]) @ basis @ rotation
            return Phases(entry, small, -small @ mass, mass)
        basis = basis @ qr(np.ones((order, 1)))[0].T  # which gives every phase the same mass
        small, entry = basis.T @ generator @ basis, (entry @ basis) * (mass @ basis)
        return Phases(entry, small, -small.sum(axis=1), np.ones(order))


def _general(case: Case) -> dict[str, Law]:
    laws, timers = case.layout.laws, timers_of(case)
    return {x: law for x, law in laws.items() if x not in timers and own_phases(law) is None}
