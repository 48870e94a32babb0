"""The renewal equation's transform, inverted on a line: cheaply at first, widely at last."""

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.estimate import Estimate
from gaver.numerics import inversion
from gaver.numerics.tolerance import improve
from gaver.solvers.formulas.transform import of_one_set
from gaver.solvers.mrgp import repetition
from gaver.solvers.mrgp.collocation import MOST_POINTS
from gaver.solvers.mrgp.tabulation import shortest_scale
from gaver.solvers.on_chain import ChainMethod
from gaver.solvers.oscillation import Lifetimes, bands_of, kinks_of
from gaver.solvers.process import embedded
from gaver.solvers.task import Task
from gaver.statespace.regenerative import RegenerativeProcess

MANY_KINKS = 16
"""Past this many breakpoints, their sums are too dense to follow one by one."""
# So many times, within so many rounds of the longest constant, are worth a march of their own.
_MANY_TIMES, _EARLY_CYCLES = 8, 8
# A chain of this size costs about as much per node as a derived formula.
_CHEAP_POINTS = 8


class LineInversion(ChainMethod):
    """A line sum, with as high a band as is cheap beside a march."""

    name = "line inversion"
    technique, reference = "Laplace inversion (Fourier series)", inversion.REFERENCE

    def obstacle_in(self, chain: RegenerativeProcess, task: Task) -> str | None:
        if not np.isnan(task.best.value).any():
            return "the derived transform has been inverted already"
        return None if self._untried(chain, task).size else "one march serves these early times"

    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        breakpoints, t = chain.breakpoints(), task.at
        most = np.full(len(t), inversion.LOW_BAND if breakpoints.size else inversion.SMOOTH_BAND)
        if _can_march(chain) and len(t) < _MANY_TIMES and repetition.period_of(chain) == np.inf:
            wanted = 4 * inversion.LOW_BAND * (t / breakpoints[-1])
            most = np.clip(wanted, inversion.LOW_BAND, _highest_band(chain))
        result, times = task.unknown(), self._untried(chain, task)
        improve(result, times, _invert(chain, task.take(times), most[times]))
        return result

    def _untried(self, chain: RegenerativeProcess, task: Task) -> Indices:
        untried = np.isnan(task.best.value).any(axis=0)
        if _can_march(chain):
            # Some early time is sure to be near a kink, and one march serves them all.
            early = task.at <= _EARLY_CYCLES * chain.breakpoints()[-1]
            untried &= ~early | (early.sum() < _MANY_TIMES)
        return np.flatnonzero(untried)


class WideLineInversion(ChainMethod):
    """A line sum with the highest band that the chain can afford."""

    name = "wide line inversion"
    technique, reference = "Laplace inversion (Fourier series)", inversion.REFERENCE

    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        return _invert(chain, task, _highest_band(chain), last_resort=True)


class LocalAverage(ChainMethod):
    """Where even the highest band is blind, the saw-tooth is left out and counted as error."""

    name = "local average"
    technique, reference = "Laplace inversion (Fourier series)", inversion.REFERENCE

    def obstacle_in(self, chain: RegenerativeProcess, task: Task) -> str | None:
        return None if np.isnan(task.best.value).any() else "an earlier method saw the saw-tooth"

    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        result, blind = task.unknown(), np.flatnonzero(np.isnan(task.best.value).any(axis=0))
        value, error = _invert(chain, task.take(blind), inversion.LOW_BAND, smoothed=True)
        ripple = task.case.notes.get("ripple", np.full(chain.rows, np.inf))
        improve(result, blind, Estimate(value, error + ripple[:, None]))
        return result


def bands_on(chain: RegenerativeProcess, task: Task) -> Array:
    """What a line sum must reach at each time, to see every oscillation of this chain."""
    lifetimes = chain.once(Lifetimes)
    return bands_of(task.problem, int(task.sets[0]), task.at, lifetimes)


def transform_of(
    chain: RegenerativeProcess, cumulative: bool, skip_first_period: bool = False
) -> inversion.Transform:
    """The transform of a chain's rows, or of their integrals."""
    return lambda s, _: embedded.transform(chain, s, skip_first_period) / (s if cumulative else 1)


def _can_march(chain: RegenerativeProcess) -> bool:
    return 0 < len(chain.breakpoints()) <= MANY_KINKS and chain.size <= MOST_POINTS


def _highest_band(chain: RegenerativeProcess) -> int:
    kinks = len(chain.breakpoints())
    effort = max(1, chain.size // _CHEAP_POINTS) ** 2 * max(1, kinks // MANY_KINKS)
    return max(inversion.HIGH_BAND // effort, 4 * inversion.LOW_BAND)


def _invert(
    chain: RegenerativeProcess,
    task: Task,
    most_nodes: Array | int,
    smoothed: bool = False,
    last_resort: bool = False,
) -> Estimate:
    transform, t = of_one_set(task) or transform_of(chain, task.structure.cumulative), task.at
    bands = 0 * t if smoothed else bands_on(chain, task)
    kinks = None if smoothed else kinks_of(task.case.table, shortest_scale(chain), last_resort)
    return inversion.invert(transform, t, 0 * task.sets, task.atol, bands, most_nodes, kinks)
