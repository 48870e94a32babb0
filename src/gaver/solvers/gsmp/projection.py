"""A large chain of phases in time, by the shift-and-invert Krylov method of `numerics.arnoldi`.

Each of the table's states is measured on its own scale, so that rare ones keep their digits. The
error is the change over the last two enlargements of the space.
"""

import numpy as np

from gaver.core.arrays import Array, Mask
from gaver.core.estimate import Estimate
from gaver.numerics.arnoldi import Arnoldi, evolved
from gaver.solvers.gsmp.shifted_systems import Chain, ShiftedSolver, scales

FARTHEST = 16.0
"""A projection may serve times so much shorter than its own."""

# The shift, times the time that it is made for, and times those that it suits. Where ages move as
# sharp fronts, a smaller one converges slowly, and a larger one magnifies rounding.
_SHIFT, _SUITED = 36.0, (12.0, 54.0)
_FIRST, _STRIDE, _MOST = 12, 6, 150  # dimensions of the projection
_SETTLED = 3e-8  # well within the contract, even as a difference between two degrees
_SQUARINGS = 9  # of one step of the rational function


class Projection:
    """Made for the time `longest`. It grows as the times that it suits need."""

    def __init__(self, chain: Chain, initial: Array, rewards: Array, longest: float) -> None:
        self._shift = _SHIFT / longest
        resolvent, later = ShiftedSolver(chain, self._shift), [initial]
        for _ in range(4):
            later.append(self._shift * resolvent.solve(later[-1]))
        scale, shift = scales(np.sum(later[1:], axis=0), chain.owner), self._shift
        self._space = Arnoldi(
            lambda x: shift * resolvent.solve(x * scale) / scale, initial / scale, _MOST
        )
        self._rewards = self._space.norm * scale[:, None] * rewards

    def suits(self, t: float) -> bool:
        """Whether the shift is a good one for this time."""
        return _SUITED[0] <= t * self._shift <= _SUITED[1]

    def at(self, t: Array, cumulative: bool, atol: Array) -> tuple[Estimate, Mask]:
        """The rows or their integrals, shaped (row, time), and the times that need no other."""
        found: list[Array] = []
        suited = t * self._shift >= _SUITED[0]
        for size in range(max(_FIRST, self._space.size - 2 * _STRIDE), _MOST + 1, _STRIDE):
            found.append(self._project(self._space.grow(size), t, cumulative))
            if len(found) > 2:
                error = np.abs(found[-1] - found[-2]) + np.abs(found[-1] - found[-3]) / 4
                close = error <= _SETTLED * np.abs(found[-1]) + atol / 100
                settled = np.asarray(close.all(axis=0))
                if settled[suited].all():
                    break
        return Estimate(found[-1], error), settled | suited

    def _project(self, size: int, t: Array, cumulative: bool) -> Array:
        columns = evolved(self._space.projected(size), t * self._shift, cumulative, _SQUARINGS)
        rows = self._space.basis[:size] @ self._rewards
        return np.asarray(rows.T @ columns / (self._shift if cumulative else 1))
