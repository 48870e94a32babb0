"""Results that a derivation gives outright."""

import numpy as np

from gaver.core.arrays import Array
from gaver.core.estimate import Estimate
from gaver.core.records import Occupancy
from gaver.numerics import stationary
from gaver.solvers.derived_transform import rows_of
from gaver.solvers.method import Method
from gaver.solvers.problem import Derived, Part
from gaver.solvers.task import Task

_CLOSED_FORM_ERROR, _QUADRATURE_ERROR = 1e-13, 1e-11
# A sum of probabilities that misses one by more has met a zero pivot or an overflow.
_LOST_MASS = 1e-6


class DerivedFormula(Method):
    """The MTTF, the long run, the reliability's transform, or a closed form in time.

    The engine derives these by eliminating states of the embedded chain, with each pivot as the sum
    of the ways out. No step subtracts, so the estimate is that of the laws' primitives.
    """

    name = "derived formula"
    technique = "derived formula"
    reference = stationary.REFERENCE
    kinds = ("time", "long run", "mean life", "transform")
    sweeps = final = True

    def why_not(self, task: Task) -> str | None:
        formula = _formula(task)
        return formula if isinstance(formula, str) else None

    def solve(self, task: Task) -> Estimate:
        formula, problem = _formula(task), task.problem
        assert not isinstance(formula, str)
        try:
            result = formula(
                np.zeros(len(task.at)) if task.kind == "long run" else task.at, task.sets
            )
        except (ArithmeticError, np.linalg.LinAlgError):
            # Python's floats raise where NumPy's give inf, and left of the axis a matrix in a
            # formula can be singular where the result is not.
            return task.unknown()
        if isinstance(result, Occupancy):
            value = np.where(is_sound(result), rows_of(problem, task.structure, result), np.nan)
        elif task.kind == "long run":
            # Where the MTTF is finite, failure is certain.
            value = np.where(np.isfinite(result.reliability), [[0.0], [1.0]], np.nan)
        else:
            value = np.array(result if task.kind == "time" else result[:1])
        error = np.where(np.isinf(value), 0.0, self._error(task) * np.abs(value))
        return Estimate(value, np.where(np.isnan(value), np.inf, error))

    def _error(self, task: Task) -> float:
        if task.kind == "time" or task.problem.trace is None:
            return _CLOSED_FORM_ERROR
        # Both meet the contract, so the table is built only where the figure will be shown.
        laws = task.problem.table(int(task.sets[0])).laws.values()
        closed = all(law.constant() is not None or law.matrix_form() for law in laws)
        return _CLOSED_FORM_ERROR if closed else _QUADRATURE_ERROR


def is_sound(long_run: Occupancy) -> Array:
    """Whether a long-run formula escaped both a zero pivot and overflow."""
    total = np.asarray(sum(long_run.states))
    rates = sum(long_run.events.values(), long_run.failures)
    return np.asarray((np.abs(total - 1) < _LOST_MASS) & np.isfinite(rates))


def _formula(task: Task) -> Derived | str:
    stopped = task.structure.stopped
    if task.kind == "time" and not stopped:
        return "only the reliability can have a closed form in time"
    part: Part = "survival" if task.kind == "time" else "passage" if stopped else "long_run"
    if task.kind == "mean life" and not isinstance(mttf := task.problem.formula("mttf"), str):
        return mttf
    return task.problem.formula(part)
