"""Functions of time, by numerical inversion of their Laplace transforms."""

from typing import Literal

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost
from gaver.core.estimate import Estimate
from gaver.numerics import inversion
from gaver.numerics.inversion import HIGH_BAND, LOW_BAND, SMOOTH_BAND, invert
from gaver.numerics.tolerance import MATRIX_ERROR, improve
from gaver.solvers.derived_transform import of_one_set, over_sets
from gaver.solvers.mrgp import first_period, kernel, repetition, tilting
from gaver.solvers.mrgp.bandwidth import Lifetimes, bandwidths, breakpoints_of, onset_of
from gaver.solvers.mrgp.collocation import MOST_POINTS
from gaver.solvers.mrgp.method import RegenerativeMethod
from gaver.solvers.mrgp.tabulation import shortest_scale
from gaver.solvers.problem import FEW_SETS
from gaver.solvers.task import Task, by_set
from gaver.statespace.plan import MOST_MARKOV_STATES
from gaver.statespace.regenerative import RegenerativeProcess

# Past this many breakpoints, their sums are too dense for collocation to follow one by one.
_MANY_BREAKPOINTS = 16
# So many times, within so many rounds of the longest constant, are worth a collocation.
_MANY_TIMES, _EARLY_CYCLES = 8, 8
# A process of this size costs about as much per node as a derived formula.
_CHEAP_POINTS = 8
# Up to this size, a matrix exponential is quicker than an inversion, and keeps more digits.
_FEW_STATES = 100
# Past this size, the bound on a cycle's length alone asks for needlessly high bandwidths.
_MANY_STATES = 24


class LaplaceInversion(RegenerativeMethod):
    """f(t) = (2 exp(γt)/T) Σ w_k Re(f*(γ + 2πik/T) exp(2πikt/T)), with a window w.

    The `source` of f* is a derived formula, which serves all parameter sets at once; or the Markov
    renewal kernel; or the kernel after the first period, which is then taken in the time domain.
    The terms are as many as are cheap beside the next method or, if `wide`, all that can be
    afforded. `tilted` inverts exp(at) f(t), for a reliability too small for the series' rounding.

    The estimate is the difference from a second window, plus the series at negative times, where
    it should vanish. Both would miss a narrow peak of f* above the last term, so `bandwidth.py`
    says how high the terms must reach.
    """

    reference = inversion.REFERENCE

    def __init__(
        self,
        name: str,
        source: Literal["formula", "kernel", "later periods"],
        wide: bool = False,
        tilted: bool = False,
    ) -> None:
        self.name, self._source, self._wide, self._tilted = name, source, wide, tilted
        self.technique = "Laplace inversion (Fourier series)"
        self.sweeps, self.final = source == "formula" and not wide, source == "formula" and wide

    def why_not(self, task: Task) -> str | None:
        if self._source != "formula":
            return super().why_not(task)
        if isinstance(transform := over_sets(task), str):
            return transform
        if not self._wide:
            sets = np.unique(task.sets).tolist() if task.problem.size <= FEW_SETS else []
            reasons = [_why_the_table(task, index) for index in sets]
            return reasons[0] if reasons and all(reasons) else None
        if (plan := task.case.plan).exact and plan.states <= MOST_MARKOV_STATES:
            return "the state table can be solved exactly"
        return None if of_one_set(task) else "the formula is 0/0 at these values"

    def why_not_on(self, chain: RegenerativeProcess, task: Task) -> str | None:
        if self._source == "later periods":
            if 0 < len(chain.breakpoints()) <= _MANY_BREAKPOINTS:
                return "the laws have few breakpoints, which collocation follows"
            if any(chain.initial[block.points].any() and not block.laws for block in chain.blocks):
                return "no general clock runs at the start"
        elif self._tilted:
            return None if tilting.suited(task).size else "it serves only a small reliability"
        elif not self._wide:
            if not np.isnan(task.best.value).any():
                return "the derived transform has been inverted already"
            return None if _untried(chain, task).size else "one collocation serves these times"
        return None

    def cost(self, task: Task) -> Cost:
        """The bandwidths. Each line's terms are charged as they come."""
        return Cost(1e5) if self._source == "formula" else super().cost(task)

    def solve(self, task: Task) -> Estimate:
        if self._source != "formula":
            return super().solve(task)
        return _of_formula_widely(task) if self._wide else _of_formula(task)

    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        if self._tilted:
            return tilting.inverted(chain, task)
        if self._source == "later periods":
            return _after_first_period(chain, task)
        result = task.unknown()
        points = np.arange(len(task.at)) if self._wide else _untried(chain, task)
        most = _most_terms(chain) if self._wide else _cheap_terms(chain, task.at)[points]
        task = task.take(points)
        transform = of_one_set(task) or _transform(chain, task.structure.cumulative)
        known = breakpoints_of(task.case.table, shortest_scale(chain), last_resort=self._wide)
        improve(result, points, _invert(task, transform, _bandwidths(chain, task), most, known))
        return result


def _of_formula(task: Task) -> Estimate:
    """All the sets at once."""
    transform, problem, t = over_sets(task), task.problem, task.at
    assert not isinstance(transform, str)
    result, bands, terms = task.unknown(), np.zeros(len(t)), np.zeros(len(t), int)
    onsets = np.zeros(len(t))
    for index, points in by_set(task.sets, np.arange(len(t))):
        if problem.size > FEW_SETS or not _why_the_table(task, index):
            known = breakpoints_of(problem.table(index))
            if known and known.overtones:
                continue  # Each set has its own, so its table decides.
            terms[points] = LOW_BAND if known else SMOOTH_BAND
            bands[points] = bandwidths(problem, index, t[points])
            onsets[points] = onset_of(problem.table(index))
    for most, known in (LOW_BAND, inversion.Breakpoints()), (SMOOTH_BAND, None):
        if (at := np.flatnonzero(terms == most)).size:
            asked = t[at], task.sets[at], task.atol[:, at]
            improve(result, at, invert(transform, *asked, bands[at], most, known, onsets[at]))
    return result


def _of_formula_widely(task: Task) -> Estimate:
    """Where the formula spares a discretisation, or a very large chain."""
    transform, case, t = of_one_set(task), task.case, task.at
    assert transform
    # Overlapping repairs start at random failures, so that no cycle keeps its phase.
    bands = bandwidths(task.problem, int(task.sets[0]), t) if case.plan.exact else 0 * t
    # Only with constants is such a formula cheap enough for the most terms.
    constant = all(law.constant() is not None for law in case.table.laws.values())
    most = HIGH_BAND if constant else SMOOTH_BAND // 2
    known = breakpoints_of(case.table, last_resort=True) if case.plan.exact else None
    return _invert(task, transform, bands, most, known)


def _after_first_period(chain: RegenerativeProcess, task: Task) -> Estimate:
    t, atol, cumulative = task.at, task.atol, task.structure.cumulative
    bands = _bandwidths(chain, task)
    if task.structure.stopped:
        chain, cumulative, atol = first_period.outages(chain), True, atol[1:]
    first = first_period.rows(chain, t, cumulative)
    most = SMOOTH_BAND if cumulative or not chain.breakpoints().size else LOW_BAND
    transform = _transform(chain, cumulative, skip_first_period=True)
    rest, error = _invert(task._replace(atol=atol + 1e-9 * first), transform, bands, most)
    value, error = first + rest, error + MATRIX_ERROR * first
    if task.structure.stopped:
        return Estimate(np.vstack([1 - value, value]), np.vstack([error, error]))
    return Estimate(value, error)


def _invert(
    task: Task,
    transform: inversion.Transform,
    bands: Array,
    most: Array | int,
    known: inversion.Breakpoints | None = None,
) -> Estimate:
    """For a task with one set."""
    onset = onset_of(task.case.table)
    return invert(transform, task.at, 0 * task.sets, task.atol, bands, most, known, onset)


def _why_the_table(task: Task, index: int) -> str | None:
    """Why a set is better served by its table than by the formula, if it is."""
    case = task.problem.case(index, task.structure)
    if any(law.breakpoints().size for law in case.table.laws.values()):
        return "a law has breakpoints, which the state table follows better"
    if len(case.table.states) > _MANY_STATES and case.plan.exact:
        return "in so large a table, the kernel tells how low a bandwidth will do"
    rational = all(law.matrix_form() for law in case.table.laws.values())
    if rational and case.plan.markov_states <= _FEW_STATES:
        return "every law is rational, and so small a chain is quicker"
    return None


def _untried(chain: RegenerativeProcess, task: Task) -> Indices:
    untried = np.isnan(task.best.value).any(axis=0)
    if _can_collocate(chain):
        # Some early time is sure to be near a breakpoint, and one collocation serves them all.
        early = task.at <= _EARLY_CYCLES * chain.breakpoints()[-1]
        untried &= ~early | (early.sum() < _MANY_TIMES)
    return np.flatnonzero(untried)


def _cheap_terms(chain: RegenerativeProcess, t: Array) -> Array:
    """As many as cost less than a collocation up to each time."""
    breakpoints = chain.breakpoints()
    if _can_collocate(chain) and len(t) < _MANY_TIMES and repetition.period_of(chain) == np.inf:
        return np.clip(4 * LOW_BAND * (t / float(breakpoints[-1])), LOW_BAND, _most_terms(chain))
    return np.full(len(t), LOW_BAND if breakpoints.size else SMOOTH_BAND)


def _most_terms(chain: RegenerativeProcess) -> int:
    effort = max(1, chain.size // _CHEAP_POINTS) ** 2
    effort *= max(1, len(chain.breakpoints()) // _MANY_BREAKPOINTS)
    return max(HIGH_BAND // effort, 4 * LOW_BAND)


def _can_collocate(chain: RegenerativeProcess) -> bool:
    return 0 < len(chain.breakpoints()) <= _MANY_BREAKPOINTS and chain.size <= MOST_POINTS


def _bandwidths(chain: RegenerativeProcess, task: Task) -> Array:
    return bandwidths(task.problem, int(task.sets[0]), task.at, chain.kept(Lifetimes))


def _transform(
    chain: RegenerativeProcess, cumulative: bool, skip_first_period: bool = False
) -> inversion.Transform:
    """That of the rows, or of their integrals."""
    return lambda s, _: kernel.transform(chain, s, skip_first_period) / (s if cumulative else 1)
