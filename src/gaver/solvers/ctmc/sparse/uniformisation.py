"""A chain in time, by the jumps of a Poisson clock that is faster than any of its states."""

import numpy as np
from scipy.sparse import diags_array

from gaver.core.arrays import Array
from gaver.core.budget import Cost, charge
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.numerics import poisson
from gaver.solvers.ctmc.sparse.chain import SparseChain

_BATCH = 32  # jumps between looks at what is left
_NUMBERS_AT_ONCE = 1 << 22
_ROUNDING = 2.0**-52  # of each jump, at worst
_LEFT_OVER = 1e-13
_UNDERFLOW = 1e-305


def speed_of(chain: SparseChain) -> float:
    """The rate of the clock."""
    return float(abs(chain.rates).sum(axis=1).max()) * 1.02 or 1.0


def in_time(chain: SparseChain, t: Array, cumulative: bool, atol: Array) -> Estimate:
    """The rows at the times t. The jumps go on until the rest cannot matter to the least row."""
    speed, rewards = speed_of(chain), chain.rewards
    jump = ((chain.rates + diags_array(speed - chain.rates.sum(axis=1))) / speed).T.tocsr()
    means, largest = speed * t, rewards.max(axis=1).toarray().reshape(-1, 1)
    batch = max(1, min(_BATCH, _NUMBERS_AT_ONCE // max(atol.shape)))
    value, rest = np.zeros(atol.shape), np.full(atol.shape, np.inf)
    vector, done = chain.initial, 0
    longest = poisson.enough_terms(means.max())
    charge(Cost(longest * (2e4 + 1.5 * (jump.nnz + rewards.nnz) + 20 * len(t))))
    # Past this many jumps, the Poisson chances underflow.
    for first in progress(range(0, 5 * longest + 200, batch), "uniformisation", longest // batch):
        rows = np.empty((batch, len(value)))
        for row in rows:
            row[:], vector = rewards @ vector, np.asarray(jump @ vector)
        done = first + batch
        counts = np.arange(first, done, dtype=float)[:, None]
        if cumulative:
            value += rows.T @ poisson.gamma_tail(counts + 1, means, upper=False) / speed
        elif done > means.min() - 40 * np.sqrt(means.min()):
            value += rows.T @ poisson.probability(counts, means)
        if done > means.max():
            tail = poisson.gamma_tail(np.array(float(done)), means, upper=False)
            rest = largest * tail * (t if cumulative else 1.0)
            if (rest <= _LEFT_OVER * abs(value) + atol / 100 + _UNDERFLOW).all():
                break
    return Estimate(value, rest + (done + 500) * _ROUNDING * abs(value))
