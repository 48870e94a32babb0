"""Markov chains in time, by scaling and squaring of non-negative matrices.

Nothing is subtracted and each row is brought back to unit mass after each squaring, so every
probability keeps its relative accuracy, however stiff the chain and however long the time.
"""

import numpy as np

from gaver.arrays import Array
from gaver.solvers.chain import Block

_EPSILON = 2.0**-54
_MOST_TERMS = 170
_SPARSE_FROM = 150


def flow(rates: Array, initial: Array, t: Array, rewards: Array | None = None) -> Array:
    """Where the chain is at each time from each initial vector, shaped (time, vector, state).

    Given `rewards`, shaped (state, row), it is their integral up to each time instead. The
    diagonal of `rates` is zero.
    """
    size = len(rates)
    speed = np.abs(rates).sum(axis=1).max()
    # A power of two splits each time exactly into whole steps and a rest.
    step = 2.0 ** np.floor(np.log2(min(0.5 / speed if speed else np.inf, 2 * t.max() or 1, 1e300)))
    jumps = rates * step + np.diag(1 - rates.sum(axis=1) * step)
    counts, rest = np.divmod(t, step)
    state, gained = _within_step(jumps, initial, rest / step, rewards)
    matrix, gain = np.eye(size), None
    if counts.any():
        matrices, gains = _within_step(jumps, matrix, np.ones(1), rewards)
        matrix, gain = matrices[0], None if gains is None else step * gains[0]
    state, later = advance(state, np.minimum(counts, 1e308), matrix, gain)
    return state if gained is None else step * gained + later


def within(block: Block, t: Array) -> Array:
    """The chances of a block's states, clocks aside, shaped (time, entry, state)."""
    size = len(block.inner)
    rates = np.zeros((size + 1, size + 1))
    rates[:size, :size], rates[:size, size] = block.inner, block.exits.sum(axis=1)
    return flow(rates, np.eye(size + 1)[block.entries], t)[..., :size]


def advance(state: Array, counts: Array, matrix: Array, gain: Array | None) -> tuple[Array, Array]:
    """Apply a stochastic matrix `counts[i]` times to `state[i]`, and add up each step's `gain`."""
    size = len(matrix)
    total = 0.0 if gain is None else np.zeros((*state.shape[:-1], gain.shape[1]))
    for level in range(int(np.frexp(counts.max())[1])):
        if level:
            if gain is not None:
                gain = gain + matrix @ gain
            matrix = matrix @ matrix
        matrix = matrix / matrix.sum(axis=1, keepdims=True)
        halves = np.floor(counts / 2)
        odd, counts = np.flatnonzero(counts - 2 * halves), halves
        if odd.size:
            moving = state[odd].reshape(-1, size)
            state[odd] = (moving @ matrix).reshape(odd.size, *state.shape[1:])
            if gain is not None:
                total[odd] += (moving @ gain).reshape(odd.size, *total.shape[1:])  # type: ignore
    return state, total


def _within_step(
    jumps: Array, initial: Array, fractions: Array, rewards: Array | None
) -> tuple[Array, Array | None]:
    """Uniformisation at unit rate, over times of at most one."""
    if len(jumps) >= _SPARSE_FROM:
        from scipy.sparse import csr_array

        jumps = csr_array(jumps)
    longest = fractions.max()
    orders = np.arange(1, _MOST_TERMS + 20)[:, None]
    weights = np.exp(-fractions) * np.cumprod(np.vstack([fractions**0, fractions / orders]), axis=0)
    beyond = np.cumsum(weights[:0:-1], axis=0)[::-1]
    state = np.zeros((len(fractions), *initial.shape))
    gained = None if rewards is None else np.zeros((*state.shape[:2], rewards.shape[1]))
    vector, scale, seen = initial, 1.0, np.abs(initial)
    for order in range(_MOST_TERMS):
        state += weights[order, :, None, None] * vector
        if gained is not None:
            gained += beyond[order, :, None, None] * (vector @ rewards)
        vector, scale = vector @ jumps, scale * longest / (order + 1)
        term = scale * np.abs(vector)
        if (term <= _EPSILON * seen).all():
            break
        seen += term
    return state, gained
