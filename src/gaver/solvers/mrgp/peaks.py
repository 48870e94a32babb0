"""The peaks of a law's characteristic function: periodicities that its variance does not show.

Tests after 30 or 60 days have a large variance, yet keep a monthly rhythm for years. That shows
as a peak of |E exp(iωT)|, whose logarithm is what each round loses of the oscillation.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.laws import Law

# The scan's spacing and length, in units of 1/(95th percentile): it sees steps of 1/80 of that.
_SPACING, _POINTS = 0.25, 2048
# Lower peaks are as broad as a breakpoint's, which the inversion's own estimate sees.
_LOWEST_PEAK = 0.3
_MOST_PEAKS = 6
_ZOOM = np.linspace(-1, 1, 17)
# A damping this slight changes no peak, and lets the quadrature end on a long tail.
_DAMPING = 0.05


class Peaks(NamedTuple):
    """Frequencies, and the e-foldings that one round of the law takes from each."""

    frequencies: Array
    losses: Array


@lru_cache(maxsize=256)
def peaks_of(law: Law) -> Peaks:
    """The highest peaks of the function, and its first harmonic if that is as high."""
    grid = np.geomspace(1e-30, 1e30, 4000)
    median, reach = grid[np.searchsorted(law.distribution(grid[:-1]), [0.5, 0.95])]
    damping, step = _DAMPING / reach, _SPACING / reach

    def modulus(frequencies: Array) -> Array:
        return np.abs(law.ends(damping + 1j * frequencies, 0.0) / law.ends(damping, 0.0))

    heights = modulus(step * np.arange(_POINTS))
    middle = heights[1:-1]
    peaks = 1 + np.flatnonzero((middle > heights[:-2]) & (middle >= heights[2:]))
    peaks = peaks[heights[peaks] > _LOWEST_PEAK]
    # The scan misses each top by a little, so the lowest frequencies count as well as the highest.
    highest = peaks[np.argsort(-heights[peaks])[:_MOST_PEAKS]]
    frequencies = step * np.union1d(highest, peaks[:_MOST_PEAKS])
    for width in step * 8.0 ** -np.arange(5 * bool(peaks.size)):
        near = frequencies[:, None] + width * _ZOOM
        frequencies = near[np.arange(len(near)), modulus(near).argmax(axis=1)]
    frequencies = np.append(frequencies, 2 * np.pi / median * np.arange(1, 4))
    heights = modulus(frequencies)
    kept = np.argsort(-heights)[: min(_MOST_PEAKS, np.count_nonzero(heights > _LOWEST_PEAK))]
    return Peaks(frequencies[kept], -np.log(np.minimum(heights[kept], 1.0)))
