"""Shift-and-invert Arnoldi: exp(tQ) v from a few solves with σ - Q, however stiff Q is.

The resolvent H = σ/(σ - Q) is projected on the Krylov space of v, as a Hessenberg matrix h. Then
exp(tQ) v is near V exp(σt(1 - 1/h)) e₁. With σt of order ten, the dimension that is needed does not
depend on the fastest rate. See van den Eshof and Hochbruck, "Preconditioning Lanczos approximations
to the matrix exponential" (2006).
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaver.core.arrays import Array
from gaver.core.blocks import blocks
from gaver.core.budget import Cost, charge

REFERENCE = (
    'van den Eshof and Hochbruck, "Preconditioning Lanczos approximations to the matrix '
    'exponential" (2006)'
)

_EXHAUSTED = 1e-13  # A new vector this short adds nothing.
_DEGREE = 4  # of the Padé approximant's denominator
_NUMBERS_AT_ONCE = 1 << 18


class Arnoldi:
    """An orthonormal basis of the Krylov space of `solve`, which applies the resolvent.

    `basis[0]` is `start` over its `norm`, and may be complex. After `size` steps, the vectors
    before `basis[size]` have been mapped. The space is `exhausted` if it holds all their images.
    """

    def __init__(self, solve: Callable[[Any], Any], start: NDArray[Any], most: int) -> None:
        charge(Cost(0, (most + 1) * start.nbytes))
        self._solve, self.norm = solve, float(np.linalg.norm(start))
        self.basis = np.empty((most + 1, len(start)), start.dtype)
        self.basis[0] = start / (self.norm or 1)
        self._hessenberg = np.zeros((most + 1, most), start.dtype)
        self.size, self.exhausted = 0, False

    def grow(self, size: int) -> int:
        """Take steps up to this size, and return the size that could be reached."""
        while self.size < size and not self.exhausted:
            basis, column = self.basis[: self.size + 1], self._hessenberg[:, self.size]
            charge(Cost(2e4 + 2 * basis.size))
            vector = self._solve(basis[-1])
            for _ in range(2):  # Gram-Schmidt twice is enough to keep the basis orthogonal.
                shares = (basis @ vector.conj()).conj()
                vector = vector - shares @ basis
                column[: len(basis)] += shares
            column[len(basis)] = length = np.linalg.norm(vector)
            self.size, self.exhausted = len(basis), bool(length < _EXHAUSTED)
            self.basis[self.size] = vector / (length or 1)
        return min(size, self.size)

    def projected(self, size: int) -> NDArray[Any]:
        """h: the resolvent on the first so many vectors."""
        return self._hessenberg[:size, :size]


def evolved(h: Array, t: Array, cumulative: bool, halvings: int, inverted: bool = False) -> Array:
    """The first column of exp(t(1 - 1/h)), or of its integral, shaped (vector, time).

    The times are in units of 1/σ. If `inverted`, the result is divided by h as well, for a space
    that was started from H v. No inverse of h is formed, as it may be all but singular. Each of
    the 2^halvings steps is a Padé approximant that vanishes at infinity, so that the stiffest
    modes do no harm.
    """
    charge(Cost(2e5 + len(t) * len(h) ** 2 * (100 + len(h))))
    some = blocks(len(t), max(_NUMBERS_AT_ONCE // len(h) ** 2, 1))
    columns = [_evolved(h, t[each], cumulative, halvings, inverted) for each in some]
    return np.hstack(columns or [np.zeros((len(h), 0))])


def _evolved(h: Array, t: Array, cumulative: bool, halvings: int, inverted: bool) -> Array:
    one, step = np.eye(len(h)), t[:, None, None] / 2**halvings
    scaled = step * (h - one)
    inverses = [(c, pole, np.linalg.inv(scaled - pole * h)) for c, pole in _partial_fractions()]
    mean = sum(c / pole * inverse for c, pole, inverse in inverses).real
    ahead = one + scaled @ mean
    first = np.sum([c * each for c, _, each in inverses], axis=0).real
    column = (step * mean if cumulative else first) @ (one if inverted else h)[:, :1]
    # One step has been taken, and the powers 1, 2, 4, ... make up the rest.
    for _ in range(halvings):
        column = ahead @ column + (column if cumulative else 0)
        ahead = ahead @ ahead
    return np.asarray(column[..., 0].T)


@functools.cache
def _partial_fractions() -> list[tuple[complex, complex]]:
    """Twice the residue at each upper pole, of exp's approximant with one zero fewer than poles."""
    top, bottom = (
        np.polynomial.Polynomial(
            [sign**k * math.comb(n, k) / math.perm(2 * _DEGREE - 1, k) for k in range(n + 1)]
        )
        for sign, n in ((1, _DEGREE - 1), (-1, _DEGREE))
    )
    roots = map(complex, bottom.roots())
    poles = [pole - bottom(pole) / bottom.deriv()(pole) for pole in roots if pole.imag > 0]
    return [(2 * top(pole) / bottom.deriv()(pole), pole) for pole in poles]
