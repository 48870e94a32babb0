"""Linear systems of Markov chains, solved with no subtraction (Grassmann, Taksar and Heyman)."""

import numpy as np

from gaver.core.arrays import Array

REFERENCE = (
    'Grassmann, Taksar and Heyman, "Regenerative analysis and steady state distributions for '
    'Markov chains" (1985)'
)

_PANEL = 48


def visits(flows: Array, exits: Array, initial: Array) -> Array:
    """The expected visits to each state before an exit, up to a common factor.

    `flows[..., i, j]` and `exits[..., i]` are chances or rates, real or complex. The diagonal is
    not read. The exits lead back to `initial`, so the visits are a stationary vector.
    """
    *batch, size = exits.shape
    closed = np.zeros((*batch, size + 1, size + 1), np.result_type(flows, exits))
    closed[..., 0, 1:], closed[..., 1:, 0], closed[..., 1:, 1:] = initial, exits, flows
    return _stationary(closed.reshape(-1, size + 1, size + 1))[:, 1:].reshape(exits.shape)


def stationary(flows: Array) -> Array:
    """The stationary vector of an irreducible chain, up to a factor."""
    weights: Array = _stationary(flows[None].copy())[0]
    return weights


def _stationary(flows: Array) -> Array:
    pivots = _eliminate(flows)
    weights = np.zeros_like(pivots)
    weights[:, 0] = 1
    for state in range(1, flows.shape[1]):
        inflow = (weights[:, :state] * flows[:, :state, state]).sum(axis=1)
        pivot = pivots[:, state]
        # The largest weight stays at one, so that no ratio can overflow.
        larger = np.abs(inflow) > np.abs(pivot)
        if larger.any():
            weights[larger, :state] *= (pivot[larger] / inflow[larger])[:, None]
        weights[:, state] = larger
        np.divide(inflow, pivot, out=weights[:, state], where=~larger & (pivot != 0))
    return weights


def _eliminate(flows: Array) -> Array:
    """Remove the states from the last down, in place. A pivot is the sum of the ways out.

    Updates wait until a panel of states has gone, so that most of the work is matrix products,
    and skip the leading states that the panel does not touch.
    """
    pivots = np.ones(flows.shape[:2], flows.dtype)
    for high in range(flows.shape[1], 1, -_PANEL):
        low = max(high - _PANEL, 1)
        for state in range(high - 1, low - 1, -1):
            row, gone = flows[:, state, :state], slice(state + 1, high)
            if state + 1 < high:
                row += (flows[:, state, None, gone] @ flows[:, gone, :state])[:, 0]
                flows[:, :state, state] += (flows[:, :state, gone] @ flows[:, gone, state, None])[
                    ..., 0
                ]
            pivots[:, state] = pivot = row.sum(axis=1)
            row /= np.where(pivot == 0, 1, pivot)[:, None]
        into, onward = flows[:, :low, low:high], flows[:, low:high, :low]
        top = int(into.any(axis=(0, 2)).argmax())
        flows[:, top:low, :low] += into[:, top:] @ onward
    return pivots
