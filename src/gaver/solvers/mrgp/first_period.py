"""Taking the first period in time, and inverting only the rest.

That period has the sharpest kinks. From a start that is close to failure it also has a transient,
whose rounding would swamp what follows.
"""

import numpy as np

from gaver.core.arrays import Array
from gaver.core.estimate import Estimate
from gaver.numerics import inversion
from gaver.numerics.quadrature import panels
from gaver.numerics.tolerance import ROUNDING
from gaver.solvers.mrgp.line import MANY_KINKS, bands_on, transform_of
from gaver.solvers.mrgp.tabulation import shortest_scale, tabulate
from gaver.solvers.on_chain import MATRIX_ERROR, ChainMethod
from gaver.solvers.task import Task
from gaver.statespace.regenerative import RegenerativeProcess, SubordinatedChain


class FirstPeriod(ChainMethod):
    """For smooth laws, and for laws with too many kinks to march through."""

    name = "first period in time"
    technique, reference = "Laplace inversion (Fourier series)", inversion.REFERENCE

    def obstacle_in(self, chain: RegenerativeProcess, task: Task) -> str | None:
        if 0 < len(chain.breakpoints()) <= MANY_KINKS:
            return "the laws have few kinks, which collocation follows"
        if any(chain.initial[block.points].any() and not block.laws for block in chain.blocks):
            return "no general clock runs at the start"
        return None

    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        t, atol, cumulative = task.at, task.atol, task.structure.cumulative
        bands = bands_on(chain, task)
        if task.structure.stopped:
            chain, cumulative, atol = _outages(chain), True, atol[1:]
        first = sum(
            _first_period(block, chain.initial[block.points], t, cumulative, shortest_scale(chain))
            for block in chain.blocks
            if chain.initial[block.points].any()
        )
        transform = transform_of(chain, cumulative, skip_first_period=True)
        smooth = cumulative or not chain.breakpoints().size
        most = inversion.SMOOTH_BAND if smooth else inversion.LOW_BAND
        atol = atol + 1e-9 * first
        rest, error = inversion.invert(transform, t, 0 * task.sets, atol, bands, most)
        value, error = first + rest, error + MATRIX_ERROR * first
        if task.structure.stopped:
            return Estimate(np.vstack([1 - value, value]), np.vstack([error, error]))
        return Estimate(value, error)


def _first_period(
    block: SubordinatedChain, initial: Array, t: Array, cumulative: bool, scale: float
) -> Array:
    """The rows up to the first regeneration, shaped (row, time)."""
    if not cumulative:
        survival = block.survival(t * (1 + ROUNDING) if len(block.breakpoints()) else t)
        return (initial @ block.within(t) @ block.rewards).T * survival
    table = tabulate(block, 2 * t.max(), min(scale, t.min()), cumulative)
    assert table.source is not None
    return (initial @ panels.evaluate(table.edges, table.source, t, ROUNDING * t)).T[:-1]


def _outages(chain: RegenerativeProcess) -> RegenerativeProcess:
    """A stopped chain with one row in place of its two: the rate at which it fails."""
    failed = np.zeros((chain.size, 1))
    for block in chain.blocks:
        failed[block.points] = block.rewards[block.entries, 1:]
    blocks = [
        block._replace(
            rewards=block.exits @ failed + block.inner @ block.rewards[:, 1:],
            firings=tuple(each._replace(counts=each.targets @ failed) for each in block.firings),
        )
        for block in chain.blocks
    ]
    return RegenerativeProcess(tuple(blocks), chain.initial)
