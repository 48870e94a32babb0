"""Functions of time as sums of residues, wherever the terms do not cancel."""

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.blocks import blocks
from gaver.core.contract import CLOSED_FORM
from gaver.core.estimate import Estimate
from gaver.solvers.formulas.poles import EPSILON, Residues, Resolvent
from gaver.solvers.method import Method
from gaver.solvers.problem import FEW_SETS, Problem
from gaver.solvers.task import Task
from gaver.statespace.reward_structure import RewardStructure

# More poles than these cluster, and their terms cancel. In a long sweep, inversion is then quicker.
_MOST_POLES, _MOST_POLES_IN_SWEEP = 64, 24
# So many entries of matrices, or terms of sums, fit the processor's cache.
_NUMBERS_AT_ONCE = 1 << 16


class ResidueSum(Method):
    """For rational laws: one exponential for each pole of the derived transform.

    f(t) = Σ w exp(pt), over the eigenvalues p of the generator. The estimate adds, term by term,
    first-order bounds on the errors of w and p, which come from the eigenvectors' residuals. A
    point at which the terms cancel is left to the next method.
    """

    name = "derived residue sum"
    technique = "partial fractions (sum of residues)"
    reference = 'Wilkinson, "The Algebraic Eigenvalue Problem" (1965)'
    sweeps = True

    def why_not(self, task: Task) -> str | None:
        if isinstance(formula := task.problem.formula("residues"), str):
            return formula
        most = _MOST_POLES if task.problem.size <= FEW_SETS else _MOST_POLES_IN_SWEEP
        if (order := _resolvent(task, task.sets[:1]).order()) > most:
            return f"the transform has up to {order:,} poles, and the limit is {most}"
        return None

    def solve(self, task: Task) -> Estimate:
        result, order = task.unknown(), _resolvent(task, task.sets[:1]).order()
        sets, places = np.unique(task.sets, return_inverse=True)
        for some in blocks(len(sets), _NUMBERS_AT_ONCE // order**2):
            residues = _residues(task, sets[some])
            points = np.flatnonzero((places >= some.start) & (places < some.stop))
            for block in blocks(len(points), _NUMBERS_AT_ONCE // order):
                at = points[block]
                own = places[at] - some.start if len(sets) > 1 else slice(None)
                found = _summed(
                    Residues._make(x[own] for x in residues), task.at[at], task.structure
                )
                result.value[:, at], result.error[:, at] = found
        kept = (result.error <= CLOSED_FORM * np.abs(result.value)).all(axis=0)
        return Estimate(np.where(kept, result.value, np.nan), np.where(kept, result.error, np.inf))


class _Latest:
    """What was made for the latest sets, since a search for a mission time comes back to them."""

    def __init__(self, _: Problem) -> None:
        self.resolvents: dict[bytes, Resolvent] = {}
        self.residues: dict[tuple[bytes, RewardStructure], Residues] = {}


def _resolvent(task: Task, sets: Indices) -> Resolvent:
    latest, formula = task.problem.kept(_Latest), task.problem.formula("residues")
    assert not isinstance(formula, str)
    if (key := sets.tobytes()) not in latest.resolvents:
        latest.resolvents = {key: formula(task.at, sets)}
    return latest.resolvents[key]


def _residues(task: Task, sets: Indices) -> Residues:
    latest, start = task.problem.kept(_Latest), task.problem.start
    if (key := (sets.tobytes(), task.structure)) not in latest.residues:
        latest.residues = {key: _resolvent(task, sets).residues(len(sets), start, task.structure)}
    return latest.residues[key]


def _summed(residues: Residues, times: Array, structure: RewardStructure) -> Estimate:
    """Each term's error is that of its weight, and of its pole over the time that has passed."""
    poles, weights, pole_errors, weight_errors = residues
    t = times[:, None]
    exponents = poles * t
    growth = t * pole_errors + EPSILON * np.abs(exponents)
    modes = np.exp(exponents)

    def total(terms: Array, errors: Array, rows: slice) -> Array:
        value = terms[:, None] @ weights[..., rows]
        error = np.abs(terms)[:, None] @ weight_errors[..., rows]
        error += (errors + EPSILON * np.abs(terms))[:, None] @ np.abs(weights[..., rows])
        return np.array([value[:, 0].real.T, error[:, 0].T])

    if not (structure.stopped or structure.cumulative):
        return Estimate(*total(modes, np.abs(modes) * growth, slice(None)))
    means = np.where(exponents == 0, 1.0, np.expm1(exponents) / exponents)
    derivatives = np.fmin(0.5, (np.abs(means) + np.abs(modes)) / np.abs(exponents))
    integrals = total(t * means, t * derivatives * growth, slice(int(structure.stopped), None))
    if structure.stopped:
        integrals = np.hstack([total(modes, np.abs(modes) * growth, slice(1)), integrals])
    return Estimate(*integrals)
