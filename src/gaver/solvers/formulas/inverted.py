"""Functions of time, by inverting a derived transform on a line."""

import numpy as np

from gaver.core.estimate import Estimate
from gaver.numerics import inversion
from gaver.numerics.tolerance import improve
from gaver.solvers.ctmc.exponential import MOST_MARKOV_STATES
from gaver.solvers.formulas.transform import of_one_set, over_sets
from gaver.solvers.method import Method
from gaver.solvers.oscillation import bands_of, kinks_of
from gaver.solvers.problem import FEW_SETS
from gaver.solvers.task import Task, by_set

# Up to this size, a matrix exponential is quicker than a line sum, and keeps more digits.
_FEW_STATES = 100
# Past this size, the bound on a cycle's length alone asks for needlessly high bands.
_MANY_STATES = 24


class InvertedFormula(Method):
    """All the sets at once, with a band that is cheap."""

    name = "inversion of the derived transform"
    technique, reference = "Laplace inversion (Fourier series)", inversion.REFERENCE
    sweeps = True

    def why_not(self, task: Task) -> str | None:
        if isinstance(transform := over_sets(task), str):
            return transform
        if task.problem.size > FEW_SETS:
            return None
        reasons = [_better_way(task, index) for index in np.unique(task.sets).tolist()]
        return reasons[0] if all(reasons) else None

    def solve(self, task: Task) -> Estimate:
        transform, problem, t = over_sets(task), task.problem, task.at
        assert not isinstance(transform, str)
        result, bands, most_nodes = task.unknown(), np.zeros(len(t)), np.zeros(len(t), int)
        for index, points in by_set(task.sets, np.arange(len(t))):
            if problem.size > FEW_SETS or not _better_way(task, index):
                kinked = kinks_of(problem.table(index))
                if kinked and kinked.overtones:
                    continue  # Each set has its own, so its table decides.
                most_nodes[points] = inversion.LOW_BAND if kinked else inversion.SMOOTH_BAND
                bands[points] = bands_of(problem, index, t[points])
        for most, kinks in (inversion.LOW_BAND, inversion.Kinks()), (inversion.SMOOTH_BAND, None):
            if (at := np.flatnonzero(most_nodes == most)).size:
                atol = task.atol[:, at]
                found = inversion.invert(
                    transform, t[at], task.sets[at], atol, bands[at], most, kinks
                )
                improve(result, at, found)
        return result


class InvertedFormulaAlone(Method):
    """The highest band that a formula can afford, where it spares a fit or a very large chain."""

    name = "wide inversion of the derived transform"
    technique, reference = "Laplace inversion (Fourier series)", inversion.REFERENCE
    final = True

    def why_not(self, task: Task) -> str | None:
        if isinstance(transform := over_sets(task), str):
            return transform
        if (plan := task.case.plan).exact and plan.states <= MOST_MARKOV_STATES:
            return "the state table can be solved without a fit"
        return None if of_one_set(task) else "the formula is 0/0 at these values"

    def solve(self, task: Task) -> Estimate:
        transform, case, t = of_one_set(task), task.case, task.at
        assert transform
        # Overlapping repairs start at random failures, so that no cycle keeps its phase.
        bands = bands_of(task.problem, int(task.sets[0]), t) if case.plan.exact else 0 * t
        # Only with constants is such a formula cheap enough for the highest band.
        constant = all(law.constant() is not None for law in case.table.laws.values())
        most = inversion.HIGH_BAND if constant else inversion.SMOOTH_BAND // 2
        kinks = kinks_of(case.table, last_resort=True) if case.plan.exact else None
        return inversion.invert(transform, t, 0 * task.sets, task.atol, bands, most, kinks)


def _has_kinks(task: Task, index: int) -> bool:
    return any(law.breakpoints().size for law in task.problem.table(index).laws.values())


def _better_way(task: Task, index: int) -> str | None:
    if _has_kinks(task, index):
        return "a law has jumps or kinks, which the state table follows better"
    case = task.problem.case(index, task.structure)
    if len(case.table.states) > _MANY_STATES and case.plan.exact:
        return "in so large a table, the chain tells how low a band will do"
    rational = all(law.matrix_form() for law in case.table.laws.values())
    if rational and case.plan.markov_states <= _FEW_STATES:
        return "every law is rational, and so small a chain is quicker"
    return None
