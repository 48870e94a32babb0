"""Exponentials of a stack of complex generators, with small entries kept.

Scaling and squaring, as in `numerics.squaring`. A discount leaves no unit mass to restore, so a
diagonal entry near one is carried as its distance from one: then a slow state loses no digits to a
fast one.
"""

import math
from collections.abc import Iterator

import numpy as np

from gaver.core.arrays import Array, Complex

_STRIDE = 0.35  # the norm of a step, whose series of degree 12 is then exact to rounding
_SERIES = np.array([1 / math.factorial(k) for k in range(13)])
_TINY = 1e-60  # a power that has shrunk this far is rescaled, long before it underflows


def log_flows(generators: Complex, starts: Complex, ends: Array | Complex, t: Array) -> Complex:
    """log(starts[k]·exp(generators[k]·t[j])·ends), shaped (k, j). `ends` may depend on k."""
    step = _step(generators, float(t.max()))
    scaled, size = generators * step, generators.shape[-1]
    counts = np.floor(t / step * (1 + 2.0**-51))
    # Times that differ by whole steps share the series for the rest.
    series = [np.broadcast_to(ends, starts.shape)[..., None] + 0j]
    rests = t / step - counts
    for _ in _SERIES[1:] if np.abs(rests).max() > 1e-15 * counts.max() else ():
        series.append(scaled @ series[-1])
    orders = np.arange(len(series))[:, None]
    columns = np.concatenate(series, axis=2) @ (_SERIES[orders] * rests**orders + 0j)
    logs = np.zeros((len(generators), len(t)))
    for power, scale in _squares(scaled) if counts.any() else ():
        # A few products with the columns are cheaper than the last squarings.
        last = counts.max() * len(t) <= size / 2 and counts.max() <= 16
        for repeat in range(int(counts.max())) if last else (0,):
            now = np.flatnonzero(counts > repeat if last else counts % 2)
            moved = power @ columns[..., now]
            largest = np.abs(moved).max(axis=1, initial=1e-300)
            columns[..., now] = moved / largest[:, None]
            logs[:, now] += np.log(largest) + scale[:, None]
        if last or not (counts := counts // 2).any():
            break
    found: Complex = np.log((starts[:, None] @ columns)[:, 0]) + logs
    return found


def exponentials(generators: Complex, t: float) -> Complex:
    """exp(generators[k]·t)."""
    step = _step(generators, t)
    squares = _squares(generators * step)
    for _ in range(round(math.log2(t / step))):
        next(squares)
    power, scale = next(squares)
    found: Complex = power * np.exp(scale)[:, None, None]
    return found


def _step(generators: Complex, longest: float) -> float:
    norm = float(np.abs(generators).sum(axis=-1).max())
    return math.ldexp(longest or 1.0, -max(math.frexp(norm * (longest or 1.0) / _STRIDE)[1], 0))


def _squares(scaled: Complex) -> Iterator[tuple[Complex, Array]]:
    """exp(scaled·2^level) for each level, as a matrix and the logarithm of a factor."""
    square = scaled @ scaled
    cube, diagonal = square @ scaled, np.arange(scaled.shape[-1])
    power = None
    # Paterson and Stockmeyer's scheme, without the constant term.
    for order in (9, 6, 3, 0):
        first, second, third = _SERIES[order + 1 : order + 4]
        part = first * scaled + second * square + third * cube
        power = part if power is None else part + cube @ power
    assert power is not None
    excess, scale = power[:, diagonal, diagonal], np.zeros(len(scaled))
    kept = 1 + excess
    while True:
        power[:, diagonal, diagonal] = 0
        returns = np.einsum("kij,kji->ki", power, power)
        power[:, diagonal, diagonal] = kept
        yield power, scale
        power, scale = power @ power, 2 * scale
        excess = excess * (1 + kept) + returns
        kept = np.where(np.abs(excess) < 0.5, 1 + excess, power[:, diagonal, diagonal])
        if np.abs(kept).max(axis=1).min() < _TINY:
            power[:, diagonal, diagonal] = kept
            largest = np.abs(power).max(axis=(1, 2), initial=1e-300)
            largest = np.where(largest < _TINY, largest, 1.0)
            power, scale = power / largest[:, None, None], scale + np.log(largest)
            kept = kept / largest[:, None]
            excess = np.where(largest[:, None] < 1, kept - 1, excess)
