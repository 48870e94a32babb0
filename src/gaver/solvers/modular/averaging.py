"""Integrals over time of what the parts give at each instant, on panels that stop at the tests."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from gaver.core.arrays import Array
from gaver.core.estimate import Estimate

_NODES = 10
# Panels after a kink grow by this factor, as its transient dies out.
_GROWTH = 4.0
# Halving stops after this many rounds, which resolve a jump, or with this many panels to halve.
_MOST_ROUNDS, _MOST_PANELS = 40, 2000
# Below this share of its time, a panel's nodes are too coarsely rounded to be told apart.
_NARROWEST = 1e-12

Integrand = Callable[[Array, Array], Estimate]
"""Rows at the nodes of the panels from `low` to `high`, shaped (row, panel, node)."""


def nodes(low: Array, high: Array) -> Array:
    """Gauss's nodes, shaped (panel, node)."""
    return low[:, None] + (high - low)[:, None] * _rule()[0]


def slopes(low: Array, high: Array, totals: Callable[[Array], Estimate]) -> Estimate:
    """The rates at the nodes, of totals that start from zero.

    They are those of a polynomial through the nodes and the panel's ends. So a panel's integral
    is right even if the totals jump in it.
    """
    times = np.column_stack([low, nodes(low, high), high])
    distinct, back = np.unique(times, return_inverse=True)
    found = totals(distinct[distinct > 0])
    value, error = (
        np.pad(x, ((0, 0), (int(distinct[0] == 0), 0)))[:, back.reshape(times.shape)] for x in found
    )
    rates = (value - value[..., :1]) @ _rule()[2].T / (high - low)[:, None]
    # The errors of neighbouring totals cancel in the integral, so they are not magnified here.
    relative = np.divide(error, value, out=np.zeros_like(error), where=value > 0).max(axis=2)
    return Estimate(rates, 4 * relative[..., None] * np.abs(rates))


def graded(kinks: Array, end: float, scale: float) -> Array:
    """Edges up to `end`: at each kink, and then from `scale` after it, ever wider."""
    kinks = np.unique(kinks[kinks < end])
    gaps = np.diff(kinks, append=end)
    count = max(int(np.log(gaps.max() / scale) / np.log(_GROWTH)) + 1, 0)
    offsets = np.append(0, scale * _GROWTH ** np.arange(count))
    return np.append((kinks[:, None] + offsets)[1.5 * offsets < gaps[:, None]], end)


def integrals(integrand: Integrand, edges: Array, ends: Array, tolerance: float) -> Estimate:
    """Each row's integral from the first edge to each of `ends`, to a relative `tolerance`."""
    marks, back = np.unique(ends, return_inverse=True)
    edges = np.union1d(edges, marks)
    low, high = edges[:-1], edges[1:]
    # Each call may march through all the time, so the panels and their halves go in one.
    lows, highs = _halved(low, high)
    sums, noise = _sums(integrand, np.append(low, lows), np.append(high, highs))
    whole, halves, noise = sums[:, : len(low)], sums[:, len(low) :], noise[:, len(low) :]
    scales = _by_mark(np.abs(whole), high, marks).cumsum(axis=1) * tolerance / len(low)
    value, error = np.zeros((2, len(whole), len(marks)))
    for left in range(_MOST_ROUNDS, 0, -1):
        both, noise = (x[:, : len(low)] + x[:, len(low) :] for x in (halves, noise))
        off = np.abs(both - whole)
        allowed = scales[:, np.searchsorted(marks, high)] + 2 * noise
        again = (off > allowed).any(axis=0) & (high - low > _NARROWEST * high)
        again &= left > 1 and again.sum() <= _MOST_PANELS
        value += _by_mark(both[:, ~again], high[~again], marks)
        error += _by_mark((off + noise)[:, ~again], high[~again], marks)
        if not again.any():
            break
        whole = halves[:, np.tile(again, 2)]
        low, high = _halved(low[again], high[again])
        halves, noise = _sums(integrand, *_halved(low, high))
    return Estimate(value.cumsum(axis=1)[:, back], error.cumsum(axis=1)[:, back])


def _halved(low: Array, high: Array) -> tuple[Array, Array]:
    middle = (low + high) / 2
    return np.append(low, middle), np.append(middle, high)


def _sums(integrand: Integrand, low: Array, high: Array) -> tuple[Array, Array]:
    value, error = integrand(low, high)
    return value @ _rule()[1] * (high - low), error @ _rule()[1] * (high - low)


def _by_mark(amounts: Array, high: Array, marks: Array) -> Array:
    places = np.searchsorted(marks, high)
    return np.array([np.bincount(places, row, len(marks)) for row in amounts], float)


@cache
def _rule() -> tuple[Array, Array, Array]:
    """On [0, 1]: nodes, weights, and the slopes there from values at 0, the nodes and 1."""
    points, weights = legendre.leggauss(_NODES)
    basis = np.linalg.inv(legendre.legvander(np.r_[-1, points, 1], _NODES + 1))
    slope = legendre.legvander(points, _NODES) @ legendre.legder(basis)
    return (points + 1) / 2, weights / 2, np.asarray(2 * slope, float)
