"""The first period in the time domain, so that only the later ones need be inverted.

That period has the sharpest breakpoints. From a start that is close to failure it also has a
transient, whose rounding would swamp what follows.
"""

import numpy as np

from gaver.core.arrays import Array
from gaver.numerics.quadrature import panels
from gaver.numerics.tolerance import ROUNDING
from gaver.solvers.mrgp.tabulation import shortest_scale, tabulate
from gaver.statespace.regenerative import RegenerativeProcess, SubordinatedChain


def rows(chain: RegenerativeProcess, t: Array, cumulative: bool) -> Array:
    """The rows up to the first regeneration, shaped (row, time)."""
    starts = ((block, chain.initial[block.points]) for block in chain.blocks)
    scale = shortest_scale(chain)
    terms = [_of(*each, t, cumulative, scale) for each in starts if each[1].any()]
    return np.asarray(np.sum(terms, axis=0))


def _of(
    block: SubordinatedChain, initial: Array, t: Array, cumulative: bool, scale: float
) -> Array:
    if not cumulative:
        survival = block.survival(t * (1 + ROUNDING) if len(block.breakpoints()) else t)
        return (initial @ block.within(t) @ block.rewards).T * survival
    table = tabulate(block, 2 * t.max(), min(scale, t.min()), cumulative)
    assert table.source is not None
    return (initial @ panels.evaluate(table.edges, table.source, t, ROUNDING * t)).T[:-1]


def outages(chain: RegenerativeProcess) -> RegenerativeProcess:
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
