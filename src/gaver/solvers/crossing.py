"""The first positive number at which a falling function is at or below zero."""

import itertools
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.estimate import Estimate
from gaver.core.progress import progress

Gap: TypeAlias = Callable[[Array, Indices], Estimate]
"""Some of the functions, each at a row of numbers. They are nearly linear in its logarithm."""

PLATEAU = 1e-14
"""A gap subtracts this, so that a value which is this near its level has reached it."""

_EARLIEST, _LATEST = 1e-290, 1e290
_BESIDE = 1e-10  # A jump that is relatively so near a round number is taken to be on it.


def search(gap: Gap, guess: Array, label: str) -> Array:
    """The first root of each gap.

    Brackets shrink about the secant's point, and evenly as well, for the sake of jumps. Those
    mostly lie at sums of constant times, so a round number in the bracket is tried too.
    """
    count = len(guess)
    ends, gaps = np.tile([0.0, np.inf], (count, 1)), np.tile([np.inf, -np.inf], (count, 1))
    # More times cost little in a small call, and save rounds.
    even = np.linspace(0, 1, 17 if count <= 8 else 3)[1:-1]
    left, reach, tried = np.arange(count), 1.5, np.full(count, np.nan)
    t = np.clip(guess, _EARLIEST, _LATEST)[:, None] * [1 / reach, reach]
    for _ in progress(itertools.count(), label):
        if not left.size:
            break
        value, error = gap(t, left)
        ends[left], gaps[left] = _narrow(ends[left], gaps[left], t, value)
        (low, high), (above, below) = ends[left].T, gaps[left].T
        width = np.log(high / low)
        smooth = above - below < 1e3 * width
        blurred = (above - below < np.nan_to_num(error, posinf=0).min(axis=1)) & (width < 1e-3)
        done = (width <= np.where(smooth, 1e-8, 1e-15)) | blurred | np.isnan(value).all(axis=1)
        done |= (high <= _EARLIEST) | (low >= _LATEST)
        done |= (width < 2 * _BESIDE) & (np.abs(np.log(high / tried[left])) < 1e-14)
        left, reach = left[~done], min(reach**3, 1e20)
        low, high, width = low[~done, None], high[~done, None], width[~done, None]
        near = _secant(gaps[left])[:, None] + np.clip(width / 8, 1e-15 / width, 0.2) * [-1, 1]
        tried[left] = np.where(smooth[~done], np.nan, _roundest(low, high)[:, 0])
        beside = np.log(tried[left, None] / low) - np.array([_BESIDE, 0])
        near = np.where(beside[:, 1:] > 0, beside / width, near)
        shares = np.sort(np.hstack([near.clip(0, 1), np.tile(even, (len(left), 1))]))
        t = low * np.exp(width * shares)
        outward = reach ** np.linspace(0, 1, t.shape[1] + 1)[1:]
        t = np.where(high == np.inf, low * outward, np.where(low == 0, high / outward[::-1], t))
    (low, high), (above, below) = ends.T, gaps.T
    width = np.log(high / low)
    root = np.where(above - below < 1e3 * width, low * np.exp(width * _secant(gaps)), high)
    return np.where(high <= _EARLIEST, 0.0, np.where(np.isfinite(width), root, high))


def _secant(gaps: Array) -> Array:
    """Where the chord crosses zero, as a share of the bracket."""
    return np.where(np.isfinite(gaps).all(axis=1), gaps[:, 0] / (gaps[:, 0] - gaps[:, 1]), 0.5)


def _roundest(low: Array, high: Array) -> Array:
    """The last multiple, up to `high`, of the least power of ten that spans the bracket."""
    step = 10 ** np.ceil(np.log10(high - low))
    return np.asarray(np.floor(high / step) * step)


def _narrow(ends: Array, gaps: Array, t: Array, value: Array) -> tuple[Array, Array]:
    """The first neighbouring pair of times that brackets the level."""
    t = np.hstack([ends[:, :1], t, ends[:, 1:]])
    value = np.hstack([gaps[:, :1], value, gaps[:, 1:]])
    pair = (value <= 0).argmax(axis=1)[:, None] + [-1, 0]
    return np.take_along_axis(t, pair, axis=1), np.take_along_axis(value, pair, axis=1)


def uncertainty(gap: Gap, t: Array, margins: Sequence[float]) -> Array:
    """The least margin at which the gap is surely above zero, and then below."""
    error = np.where(t == 0, 0.0, np.inf)
    left = np.flatnonzero((t > 0) & (t < np.inf))
    for margin in margins:
        if left.size:
            value, spread = gap(t[left, None] * [1 - margin, 1 + margin], left)
            sure = (value[:, 0] > spread[:, 0]) & (value[:, 1] <= PLATEAU * 100 - spread[:, 1])
            error[left[sure]] = margin * t[left[sure]]
            left = left[~sure]
    return error
