"""What a distribution's functions reveal by bisection: quantiles, support, jumps and kinks."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from gaver.core.arrays import Array, Mask

Function: TypeAlias = Callable[[Array], Array]

_EARLIEST, _LATEST = 1e-300, 1e300
_NO_MASS = 1e-15  # a tail that is stated as one minus the other may be this far from zero
_NEAR, _UNDERFLOWING = 1e-3, 1e-200  # a density as small as that, this near its end, only fades
_NARROW = 2.0**-10  # relative width, to which halving goes only about a corner or a sharp peak
_PROOF = 12  # halvings, in which a kink's bend falls 4,096 times less than a smooth one
_NOISE = 1e-11  # a smaller bend, relative to the density, may be rounding
_SNAP = 1e-13  # a corner this near a shorter decimal is taken to be on it
_STEPS = 4096  # points at which a histogram is first looked at, by time and again by mass


def crossing(passed: Callable[[Array], Mask], count: int) -> Array:
    """For each of `count` conditions that hold from some time on, the first such float."""
    return _bisected(passed, np.full(count, _EARLIEST), np.full(count, _LATEST))


def _bisected(passed: Callable[[Array], Mask], low: Array, high: Array) -> Array:
    # Read as integers, positive floats keep their order, so 63 halvings reach a neighbour.
    before, after = low.view(np.int64), high.view(np.int64)
    while (after - before > 1).any():
        middle = before + (after - before) // 2
        over = passed(middle.view(float))
        before, after = np.where(over, before, middle), np.where(over, middle, after)
    return after.view(float)


def inverse(survival: Function, levels: Array, quantiles: Array) -> Array:
    """The times at which a survival function falls to these levels. `quantiles` are in its bulk."""
    from scipy.optimize.elementwise import find_root

    def excess(t: Array, level: Array, /) -> Array:
        return survival(t.ravel()).reshape(t.shape) - level

    octaves = np.r_[-900:-40:20, -40:60:0.125, 60:900:20]
    grid = np.union1d(np.minimum(quantiles[0] * 2.0**octaves, _LATEST), np.append(quantiles, 0))
    after = np.searchsorted(-np.minimum.accumulate(survival(grid)), -levels, "right")
    after = np.clip(after, 1, len(grid) - 1)
    bracket = grid[after - 1], grid[after]
    root = find_root(excess, bracket, args=(levels,), tolerances={"xrtol": 1e-12}).x
    return np.where(np.isnan(root), bracket[1], root)


def support(density: Function, tail: Callable[[Array, bool], Array]) -> tuple[float, float]:
    """Where a law starts and ends, given its density and its lower and upper tails."""
    start = crossing(lambda t: (density(t) > 0) | (tail(t, False) > _NO_MASS), 1)
    end = crossing(lambda t: (density(t) == 0) & (tail(t, True) <= _NO_MASS), 1)
    inside = np.r_[start, end] + np.array([1, -1]) * _NEAR * np.minimum(
        np.r_[start, end], end - start
    )
    abrupt = density(inside) * inside > _UNDERFLOWING
    # Nearer zero than this to the bulk, a density that vanishes has only cancelled.
    abrupt[0] &= tail(start / _NEAR**2, False)[0] > _NO_MASS and start[0] > 1 / _NEAR * _EARLIEST
    abrupt[1] &= tail(inside[1:] * (1 - 100 * _NEAR), True)[0] > 0 and end[0] < _NEAR * _LATEST
    return _snapped(start[0]) if abrupt[0] else 0.0, _snapped(end[0]) if abrupt[1] else np.inf


def corners(density: Function, edges: Array, others: Array) -> list[float]:
    """The jumps and kinks of a density, where `edges` cluster or at the times `others`."""
    widths = np.r_[np.inf, np.diff(edges) / edges[1:], np.inf]
    clustered = widths[1:-1] <= np.minimum(np.minimum(widths[:-2], widths[2:]), _NARROW)
    at = np.r_[edges[1:][clustered], others]
    reach = (
        at
        * np.r_[np.maximum(4 * widths[1:-1][clustered], _NEAR**2), np.full(len(others), _NEAR**2)]
    )
    # Close in on the largest second difference.
    bends, sizes = [], []
    for _ in range(48):
        points = at[:, None] + reach[:, None] * np.linspace(-1, 1, 5)
        values = density(points)
        bend = abs(np.diff(values, 2))
        at, reach = points[np.arange(len(at)), 1 + bend.argmax(axis=1)], reach / 2
        bends.append(bend.max(axis=1))
        sizes.append(values.max(axis=1))
    late, noise = bends[_PROOF], np.max(bends[2 * _PROOF :], axis=0)
    real = (late > bends[0] * 2.0 ** (-1.5 * _PROOF)) & (bends[0] > 100 * _NOISE * sizes[0])
    # A kink's bend sinks into the rounding in the end, and a jump's stays.
    real &= (late > 100 * noise) | (late > _NEAR**2 * sizes[0])
    found = np.sort(at[real & (bends[0] * at > _NOISE)])
    return [_snapped(x) for x in found[np.diff(found, prepend=0) > _NEAR**3 * found]]


def steps(density: Function, distribution: Function, quantile: Function) -> Array:
    """The jumps of a density that is constant between them, within its support."""
    quantiles = quantile(np.linspace(0, 1, _STEPS))
    grid = np.union1d(quantiles, np.linspace(quantiles[0], quantiles[-1], _STEPS))
    low, high, found = grid[:-1], grid[1:], [np.empty(0)]
    while len(low):
        middle, level = low + (high - low) / 2, density(low)
        jumps = density(high) != level
        hidden = abs(distribution(high) - distribution(low) - level * (high - low)) > 4 * _NO_MASS
        last = (middle == low) | (middle == high)
        found.append(high[jumps & last])
        halved = (jumps | hidden | (density(middle) != level)) & ~last
        low, high = np.r_[low[halved], middle[halved]], np.r_[middle[halved], high[halved]]
    return np.unique(np.concatenate(found))


def _snapped(x: float) -> float:
    shorter = float(f"{x:.12g}")
    return shorter if abs(shorter - x) <= _SNAP * x else float(x)
