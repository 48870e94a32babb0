"""A large chain of phases in time, projected on the powers of one resolvent.

One shift serves a range of times, however stiff the chain (van den Eshof and Hochbruck,
"Preconditioning Lanczos approximations to the matrix exponential").
"""

from math import comb, perm

import numpy as np

from gaver.core.arrays import Array, Complex, Mask
from gaver.core.budget import Cost, charge
from gaver.core.estimate import Estimate
from gaver.solvers.gsmp.shifted_systems import Chain, ShiftedSolver, scales

FARTHEST = 16.0
"""A projection may serve times so much shorter than its own."""

# The shift, times the time that it is made for, and times those that it suits. Where ages move as
# sharp fronts, a smaller one converges slowly, and a larger one magnifies rounding.
_SHIFT, _SUITED = 36.0, (12.0, 54.0)
_FIRST, _STRIDE, _MOST = 12, 6, 150  # dimensions of the projection
_SETTLED = 3e-8  # well within the contract, even as a difference between two degrees
_SQUARINGS = 9  # of one step of the rational function
_EXHAUSTED = 1e-13  # a new vector this short adds nothing


def _pade() -> tuple[Complex, Complex]:
    """The poles and residues of the (3, 4) approximant of exp, which vanishes at infinity."""
    above = np.polynomial.Polynomial([comb(3, k) / perm(7, k) for k in range(4)])
    below = np.polynomial.Polynomial([(-1) ** k * comb(4, k) / perm(7, k) for k in range(5)])
    roots: Complex = below.roots().astype(complex)
    poles = roots[roots.imag > 0]
    return poles, np.asarray(2 * above(poles) / below.deriv()(poles))


class Projection:
    """Made for the time `longest`. It grows as the times that it suits need."""

    def __init__(self, chain: Chain, initial: Array, rewards: Array, longest: float) -> None:
        self._shift = _SHIFT / longest
        self._resolvent = ShiftedSolver(chain, self._shift)
        later = [initial]
        for _ in range(4):
            later.append(self._shift * self._resolvent.solve(later[-1]))
        self._scale = scales(np.sum(later[1:], axis=0), chain.owner)
        start = initial / self._scale
        self._rewards = np.linalg.norm(start) * self._scale[:, None] * rewards
        self._basis = np.empty((_MOST + 1, len(initial)))
        self._basis[0], self._size = start / np.linalg.norm(start), 0
        self._hessenberg, self._whole = np.zeros((_MOST + 1, _MOST)), False

    def suits(self, t: float) -> bool:
        """Whether the shift is a good one for this time."""
        return _SUITED[0] <= t * self._shift <= _SUITED[1]

    def at(self, t: Array, cumulative: bool, atol: Array) -> tuple[Estimate, Mask]:
        """The rows or their integrals, shaped (row, time), and the times that need no other."""
        found: list[Array] = []
        suited = t * self._shift >= _SUITED[0]
        for size in range(max(_FIRST, self._size - 2 * _STRIDE), _MOST + 1, _STRIDE):
            found.append(self._project(self._grow(size), t, cumulative))
            if len(found) > 2:
                error = np.abs(found[-1] - found[-2]) + np.abs(found[-1] - found[-3]) / 4
                close = error <= _SETTLED * np.abs(found[-1]) + atol / 100
                settled = np.asarray(close.all(axis=0))
                if settled[suited].all():
                    break
        return Estimate(found[-1], error), settled | suited

    def _grow(self, size: int) -> int:
        while self._size < size and not self._whole:
            last, basis = self._size, self._basis[: self._size + 1]
            vector = self._shift * self._resolvent.solve(basis[last] * self._scale) / self._scale
            for _ in range(2):
                overlap = basis @ vector
                vector -= overlap @ basis
                self._hessenberg[: last + 1, last] += overlap
            charge(Cost(1.5 * basis.size))
            self._hessenberg[last + 1, last] = length = np.linalg.norm(vector)
            self._size, self._whole = last + 1, bool(length < _EXHAUSTED)
            self._basis[last + 1] = vector / length
        return min(size, self._size)

    def _project(self, size: int, t: Array, cumulative: bool) -> Array:
        """Steps of a rational function, for the projected resolvent may be all but singular."""
        charge(Cost(2e5 + len(t) * size**2 * (100 + size)))
        small, unit = self._hessenberg[:size, :size], np.eye(size)
        steps = t[:, None, None] / 2**_SQUARINGS
        matrix, gain = np.zeros((2, len(t), size, size))
        for pole, residue in zip(*_pade(), strict=True):
            term = np.linalg.solve(steps * self._shift * (small - unit) - pole * small, small[None])
            matrix += (residue * term).real
            gain += steps * (residue / pole * term).real
        total = gain[:, :, :1]
        for _ in range(_SQUARINGS):
            total, matrix = total + matrix @ total, matrix @ matrix
        rows = self._basis[:size] @ self._rewards
        return np.asarray((total if cumulative else matrix)[:, :, 0] @ rows).T
