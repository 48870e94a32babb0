"""A matrix-exponential law of low order that follows a smooth law to many digits.

The Hankel matrix of P(T > σ + ξ) over many times is nearly of low rank, and its singular vectors
give the phases: the balanced truncation of Gosea, Gugercin and Beattie, "Data-driven balancing of
linear dynamical systems". One factorisation serves every accuracy.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost, charge
from gaver.laws import Law
from gaver.laws.base.clock import quadrature
from gaver.statespace.lumped import Phases

_STEPS = 2.0 ** np.arange(-40, 60, 0.25)  # multiples of the median, among which the ends are sought
_TIMES_PER_E = 6  # of the geometric grid
_TIMES_IN_BULK = 24
_EARLY, _LATE = 1e-5, 1e-18  # the chances of ending before the first time, and after the last
_ROUNDING = 1e-15  # smaller singular values are noise, as past the order of a rational law
_SPARE_PHASES = 4  # that are added, one by one, until no phase grows


class Reduced(NamedTuple):
    """The phases, and the worst error of their survival function after each of some times."""

    phases: Phases
    times: Array
    misfits: Array
    tolerance: float

    def misfit(self, limits: Array) -> Array:
        """The error in the chance that one time, or what is left of one, is beyond each limit."""
        return self.misfits[np.maximum(np.searchsorted(self.times, limits) - 1, 0)]


class _Hankel:
    def __init__(self, law: Law, horizon: float) -> None:
        charge(Cost(2e7))
        self._law = law
        self._horizon = horizon
        self._median = median = quadrature(law).mesh.median
        grid = median * _STEPS
        lasting = law.survival(grid)
        first = min(grid[max(int((lasting > 1 - _EARLY).sum()) - 1, 0)], median / 8) / 8
        first = min(max(first, 1e-8 * median), 1e-4 * horizon)
        last = min(grid[min(int((lasting > _LATE).sum()), len(grid) - 1)], 4 * horizon)
        spread = np.geomspace(first, last, 8 + int(_TIMES_PER_E * np.log(last / first)))
        self._times = times = np.union1d(
            spread, np.linspace(0, min(last, 3 * median), _TIMES_IN_BULK)
        )
        scale = min(median, horizon)
        weights = np.append(1.0, (times[1:] / scale) ** 0.25 * (1 + times[1:] / scale) ** 0.25)
        sums, both = times[1:, None] + times, np.outer(weights[1:], weights)
        hankel = both * law.survival(sums)
        left, self._sizes, right = np.linalg.svd(hankel, full_matrices=False)
        left, right = left / np.sqrt(self._sizes), right.T / np.sqrt(self._sizes)
        self._generator = -left.T @ (both * law.density(sums)) @ right
        self._entry, self._mass = (weights * law.survival(times)) @ right, left.T @ hankel[:, 0]

    def reduced(self, tolerance: float, fewest: int) -> Reduced | None:
        from scipy.linalg import expm, schur

        needed, rank = ((self._sizes > x * self._sizes[0]).sum() for x in (tolerance, _ROUNDING))
        fewest = int(max(needed, min(fewest, rank)))
        for count in range(fewest, min(fewest + _SPARE_PHASES, len(self._sizes))):
            roots, vectors = np.linalg.eig(self._generator[:count, :count])
            if roots.real.max() * self._horizon < 0.1:
                break
        else:
            return None
        entry, mass = self._entry[:count], self._mass[:count]
        entry = entry / (entry @ mass)
        times = np.sqrt(self._times[1:] * self._times[:-1])
        times = times[times <= self._horizon]
        if np.linalg.cond(vectors) * _ROUNDING < tolerance:
            residues = (entry @ vectors) * np.linalg.solve(vectors, mass)
            survival = (np.exp(np.outer(times, roots)) @ residues).real
        else:  # Roots coincide, as an Erlang law's do, and their terms would cancel.
            survival = entry @ expm(times[:, None, None] * self._generator[:count, :count]) @ mass
        off = np.abs(survival - self._law.survival(times))
        off *= np.maximum(times / self._median, 1)
        # A triangle has half the entries, and its basis is as well conditioned.
        generator, basis = schur(self._generator[:count, :count])
        mass = basis.T @ mass
        phases = Phases(entry @ basis, generator, -generator @ mass, mass)
        return Reduced(phases, times, np.maximum.accumulate(off[::-1])[::-1], tolerance)


_hankel = lru_cache(maxsize=32)(_Hankel)


@lru_cache(maxsize=128)
def reduced(law: Law, horizon: float, tolerance: float, fewest: int) -> Reduced | None:
    """Phases for times up to `horizon`, with errors of about `tolerance`; None if some grow."""
    return _hankel(law, horizon).reduced(tolerance, fewest)
