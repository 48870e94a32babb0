"""Integrals over time of a function of independent modules, which are solved at each instant.

This is adaptive Gauss quadrature: a panel is halved until its halves agree with it. Quadrature sees
only what it samples, and a constant life with a short repair puts narrow outages between the nodes.
So each module's own rows are integrated alongside, and compared with their exact integrals, which
the module's equations give. Where they differ, the panels are checked one by one.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from gaver.core.arrays import Array
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.numerics.refinement import SAFETY

_NODES = 10
# Panels after a breakpoint grow by this factor, as its transient dies out.
_GROWTH = 4.0
# Halving stops after this many rounds, which resolve a jump, or with this many panels to halve.
_MOST_ROUNDS, _MOST_PANELS = 40, 2000
# Below this share of its time, a panel's nodes are too coarsely rounded to be told apart.
_NARROWEST = 1e-12
# A share of a module's own integral that may go unseen.
_UNSEEN = 1e-9
# Of the laws' breakpoints, so many are summed in all ways.
_MOST_BREAKPOINTS = 4

Integrand = Callable[[Array, Array], Estimate]
"""Rows at the nodes of the panels from `low` to `high`, shaped (row, panel, node)."""

Totals = Callable[[Array], Estimate]
"""Rows' integrals from 0 to some positive times, shaped (row, time)."""


class Checks(NamedTuple):
    """Of the modules' own rows: the `exact` integrals that are sought, and those to any time.

    `breakpoints` are those of the modules' laws.
    """

    exact: Estimate
    totals: Totals
    breakpoints: Array


def nodes(low: Array, high: Array) -> Array:
    """Gauss's nodes, shaped (panel, node)."""
    return low[:, None] + (high - low)[:, None] * _rule()[0]


def slopes(low: Array, high: Array, totals: Totals) -> Estimate:
    """The rates at the nodes, of totals that start from zero.

    They are those of a polynomial through the nodes and the panel's ends. So a panel's integral
    is right even if the totals jump in it.
    """
    value, error = _at(totals, np.column_stack([low, nodes(low, high), high]))
    rates = (value - value[..., :1]) @ _rule()[2].T / (high - low)[:, None]
    # The errors of neighbouring totals cancel in the integral, so they are not magnified here.
    relative = np.divide(error, value, out=np.zeros_like(error), where=value > 0).max(axis=2)
    return Estimate(rates, 4 * relative[..., None] * np.abs(rates))


def graded(breakpoints: Array, end: float, scale: float) -> Array:
    """Edges up to `end`: at each breakpoint, and then from `scale` after it, ever wider."""
    breakpoints = np.unique(breakpoints[breakpoints < end])
    gaps = np.diff(breakpoints, append=end)
    count = max(int(np.log(gaps.max() / scale) / np.log(_GROWTH)) + 1, 0)
    offsets = np.append(0, scale * _GROWTH ** np.arange(count))
    return np.append((breakpoints[:, None] + offsets)[1.5 * offsets < gaps[:, None]], end)


def checked_integrals(
    integrand: Integrand, edges: Array, ends: Array, tolerance: float, checks: Checks
) -> Estimate:
    """`integrals` of all but the last rows, which are the modules' own and must pass the checks."""
    rows = -len(checks.exact.value) or None
    for totals in None, checks.totals:
        value, error = integrals(integrand, edges, ends, tolerance, rows, totals)
        exact, off = checks.exact
        missed = np.abs(value[len(value) - len(exact) :] - exact)
        if not (
            missed > SAFETY * (error[len(value) - len(exact) :] + off) + _UNSEEN * np.abs(exact)
        ).any():
            return Estimate(value[:rows], error[:rows])
        edges = np.union1d(edges, _renewals(checks.breakpoints, edges[0], edges[-1]))
    raise TooLargeError("A module has too many narrow outages for an average over time.")


def integrals(
    integrand: Integrand,
    edges: Array,
    ends: Array,
    tolerance: float,
    rows: int | None = None,
    totals: Totals | None = None,
) -> Estimate:
    """Each row's integral from the first edge to each of `ends`, to a relative `tolerance`.

    If only the first `rows` are wanted, the others halve a panel only by differing from `totals`.
    """
    marks, back = np.unique(ends, return_inverse=True)
    edges = np.union1d(edges, marks)
    low, high = edges[:-1], edges[1:]
    # Each call may step through all the time, so the panels and their halves go in one.
    lows, highs = _halved(low, high)
    sums, noise = _sums(integrand, np.append(low, lows), np.append(high, highs))
    whole, halves, noise = sums[:, : len(low)], sums[:, len(low) :], noise[:, len(low) :]
    scales = _by_mark(np.abs(whole), high, marks).cumsum(axis=1) * tolerance / len(low)
    value, error = np.zeros((2, len(whole), len(marks)))
    for left in range(_MOST_ROUNDS, 0, -1):
        both, noise = (x[:, : len(low)] + x[:, len(low) :] for x in (halves, noise))
        off = np.abs(both - whole)
        allowed = scales[:, np.searchsorted(marks, high)] + 2 * noise
        again = (off > allowed)[:rows].any(axis=0)
        if totals:
            exact, unsure = _at(totals, np.array([low, high]))
            missed = np.abs(both[rows:] - (exact[:, 1] - exact[:, 0]))
            again |= (missed > allowed[rows:] + unsure.sum(axis=1)).any(axis=0)
        again &= high - low > _NARROWEST * high
        again &= left > 1 and again.sum() <= _MOST_PANELS
        value += _by_mark(both[:, ~again], high[~again], marks)
        error += _by_mark((off + noise)[:, ~again], high[~again], marks)
        if not again.any():
            break
        whole = halves[:, np.tile(again, 2)]
        low, high = _halved(low[again], high[again])
        halves, noise = _sums(integrand, *_halved(low, high))
    return Estimate(value.cumsum(axis=1)[:, back], error.cumsum(axis=1)[:, back])


def _renewals(breakpoints: Array, start: float, end: float) -> Array:
    """Where cycles of the longest of these times can have jumps, if that is in few places."""
    sums = np.zeros(1)
    for time in np.unique(breakpoints)[-_MOST_BREAKPOINTS:]:
        sums = np.union1d(sums, sums + time)
    found = [np.zeros(0)]
    for cycle in sums[sums * _MOST_PANELS > end - start]:
        starts = cycle * np.arange(start // cycle, end / cycle)
        found.append(np.add.outer(starts, sums[sums < cycle]).ravel())
    times = np.unique(np.concatenate(found))
    times = times[(start < times) & (times < end) & (np.diff(times, prepend=0) > _NARROWEST * end)]
    return times if len(times) <= 5 * _MOST_PANELS else times[:0]


def _at(totals: Totals, times: Array) -> Estimate:
    """The totals at an array of times, which may repeat or be zero."""
    distinct, back = np.unique(times, return_inverse=True)
    found, zero = totals(distinct[distinct > 0]), int(distinct[0] == 0)
    return Estimate(*(np.pad(x, ((0, 0), (zero, 0)))[:, back.reshape(times.shape)] for x in found))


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
