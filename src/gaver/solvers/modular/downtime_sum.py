"""The downtime of independent modules in series, from each module's own on a grid of limits.

The tail of the sum of their downtimes is a convolution, which is computed on three grids and
extrapolated. That sum is an upper bound, as it counts twice the time for which two modules are down
together. If each module stopped ageing while the others were down, no outages would overlap, and
each would have only the time t less the others' downtime: that errs about as much the other way.
The result lies midway, and the whole gap between the two counts as its error.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.core.estimate import Estimate

CELLS = 256
"""Of the grid from 0 to the limit."""

_COARSER = 4  # the last of three grids, each with half the cells, on which the result is known
_STENCIL = 6  # of those points, from which a limit between two is interpolated


class Tail(NamedTuple):
    """A module's chance of more than each downtime of the grid, its error, and its slope in t."""

    value: Array
    error: Array
    slope: Array


def in_series(tails: Sequence[Tail], longest: float, limits: Array, synchronised: bool) -> Estimate:
    """The system's chance at limits from half of `longest` up to it.

    If modules may be `synchronised`, as by their tests, only the largest downtime is a lower bound.
    """
    values, grid = [tail.value for tail in tails], np.linspace(0, longest, CELLS + 1)
    # Each downtime is rounded up, down, and half each way. Richardson's rule removes the step.
    upper, lower, middle = (
        np.array(
            [_sum([x[::k] for x in values], share)[:: _COARSER // k] for k in (1, 2, _COARSER)]
        )
        for share in (1.0, 0.0, 0.5)
    )
    fine, coarse = (4 * middle[:-1] - middle[1:]) / 3
    # What is left of the gap at no step is an atom of the sum, at the limit itself.
    rounding = 3 * np.abs(fine - coarse) + np.abs(np.array([8, -6, 1]) @ (upper - lower)) / 3
    error, gap = np.zeros((2, CELLS + 1))
    for index, tail in enumerate(tails):
        others = _sum(values[:index] + values[index + 1 :], 0.5)
        masses = np.abs(np.diff(others, prepend=1.0))
        error += np.convolve(tail.error, masses)[: CELLS + 1]
        gap += np.convolve(np.abs(tail.slope), masses * grid)[: CELLS + 1]
    largest = reduce(lambda one, other: one + other * (1 - one), values)[::_COARSER]
    widest = np.maximum(fine - largest, 0)
    gap = widest if synchronised else np.minimum(gap[::_COARSER], widest)
    value = np.maximum(fine - gap / 2, largest)
    return _between(value, rounding + error[::_COARSER] + gap, limits / longest * (len(value) - 1))


def _sum(tails: Sequence[Array], share: float) -> Array:
    """The tail of a sum, where this share of each cell's mass lies at its upper end."""

    def add(one: Array, other: Array) -> Array:
        cells = np.convolve(-np.diff(other), share * one[:-1] + (1 - share) * one[1:])
        return np.asarray(other + (1 - other[0]) * one + np.append(0, cells[: len(one) - 1]))

    return reduce(add, tails)


def _between(value: Array, error: Array, places: Array) -> Estimate:
    """Interpolates the logarithm. The next difference bounds the error, even across a jump."""
    nearest = np.rint(places).astype(np.intp)
    first = np.minimum(places.astype(np.intp) - _STENCIL // 2, len(value) - 1 - _STENCIL)
    window = first[:, None] + np.arange(_STENCIL + 1)
    logs = np.log(np.maximum(value, 1e-300))[window]
    found, factor = np.zeros(len(places)), np.ones(len(places))
    for order in range(_STENCIL + 1):
        found += factor * np.diff(logs, order)[:, 0]
        factor *= (places - first - order) / (order + 1)
    off = np.abs(np.diff(logs, _STENCIL)[:, 0]) + (error / np.maximum(value, 1e-300))[window].max(
        axis=1
    )
    exact = np.abs(places - nearest) < 1e-12
    return Estimate(
        np.where(exact, value[nearest], np.exp(found)),
        np.where(exact, error[nearest], np.exp(found) * off),
    )
