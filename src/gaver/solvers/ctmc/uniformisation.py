"""Markov chains that are too large to square: one sparse vector, jump by jump.

The jumps stop once the vector has settled into its final shape. From then on the rows are
constant, or for a first passage decay at one rate.
"""

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost, charge
from gaver.core.estimate import Estimate
from gaver.solvers.ctmc.exponential import NOT_MARKOV
from gaver.solvers.on_chain import ChainMethod
from gaver.solvers.task import Task
from gaver.statespace.regenerative import RegenerativeProcess
from gaver.statespace.reward_structure import RewardStructure

_SPARSE_FROM = 300  # states, past which sparse jumps beat dense squarings
_MOST_JUMPS = 60_000
_SETTLED = 2e-14


class Uniformisation(ChainMethod):
    """After Jensen, "Markoff chains as an aid in the study of Markoff processes" (1953)."""

    name = "uniformisation"
    final = True

    def obstacle_in(self, chain: RegenerativeProcess, task: Task) -> str | None:
        if chain.laws:
            return NOT_MARKOV
        return "so small a chain is quicker to square" if chain.size <= _SPARSE_FROM else None

    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        return _solve(chain, task.structure, task.at) or task.unknown()


def _solve(chain: RegenerativeProcess, structure: RewardStructure, t: Array) -> Estimate | None:
    """Each row at the times t, or None if the chain is too stiff."""
    from scipy.sparse import csr_array, diags_array

    block = chain.blocks[0]
    speed = 1.1 * np.abs(block.inner).sum(axis=1).max()
    jumps = csr_array(block.inner.T) / speed + diags_array(1 - block.inner.sum(axis=1) / speed)
    rewards = csr_array(block.rewards.T)
    alive = block.rewards[:, 0] > 0 if structure.stopped else np.ones(chain.size, bool)
    vector, horizon = chain.initial, speed * t.max()
    rows: list[Array] = []
    while len(rows) < horizon + _margin(horizon):
        if len(rows) > _MOST_JUMPS:
            return None
        charge(Cost(2e4 + 2 * jumps.nnz))
        rows.append(np.asarray(rewards @ vector))
        vector, before = jumps @ vector, vector
        if len(rows) % 64 == 0 and np.ptp(vector[alive] / before[alive]) < _SETTLED:
            horizon = min(horizon, len(rows) + _margin(len(rows)))
    terms = np.array(rows)
    if structure.cumulative:
        terms = np.vstack([0 * terms[0], np.cumsum(terms[:-1], axis=0) / speed])
    within, which = np.unique(np.minimum(speed * t, horizon), return_inverse=True)
    value = np.array([_poisson_mixture(terms, mean) for mean in within])[which].T
    later = np.where(speed * t > horizon, t - horizon / speed, 0)
    if structure.cumulative:
        value += np.outer(rows[-1], later)
    elif structure.stopped and later.any():
        hazard = vector @ block.inner[:, ~alive].sum(axis=1) / vector[alive].sum()
        value[1] -= value[0] * np.expm1(-hazard * later)
        value[0] *= np.exp(-hazard * later)
    return Estimate(value, 4e-15 * len(rows) * np.abs(value))


def _margin(mean: float) -> float:
    """How far a Poisson count can stray before its chance is negligible."""
    return float(12 * np.sqrt(mean) + 170)


def _poisson_mixture(terms: Array, mean: float) -> Array:
    """Σ terms[k] P(N = k), with the chances built outwards from the mode."""
    mode, reach = int(mean), int(_margin(mean))
    low, high = max(mode - reach, 0), min(mode + reach, len(terms))
    below = np.cumprod(np.arange(mode, low, -1) / mean)[::-1]
    weights: Array = np.r_[below, 1, np.cumprod(mean / np.arange(mode + 1, high))]
    return np.asarray(weights @ terms[low:high] / weights.sum())
