"""Laplace inversion on a Bromwich line Re s = γ > 0, which every law's transform allows.

The trapezoid rule on the line is a Fourier series of exp(-γt) f(t). Fading the series out with an
integrated Kaiser window smooths f over a short span, so the error comes only from what f does
near t. All times within an octave share one line. The error estimate has three parts:
truncation, from a second window; aliasing and noise, from the series at negative times, where it
should vanish; and rounding. The series is that of Dubner and Abate, "Numerical inversion of
Laplace transforms by relating them to the finite Fourier cosine transform" (1968).

The series has a period T, so it adds exp(-γT) f(t + T) to f(t). Negative times do not show that if
f rises abruptly near t + T, as it does where a sharply peaked life ends. Nothing on the line tells
such an alias from f itself. A point of the transform further left then bounds it.
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from gaver.core.arrays import Array, Indices, Inexact
from gaver.core.budget import Cost, OverBudgetError, charge
from gaver.core.estimate import Estimate
from gaver.numerics.tolerance import allowance, among, unknown

Transform: TypeAlias = Callable[[Inexact, Indices], Inexact]
"""From s shaped (line, node) and sets shaped (line, 1) to values shaped (row, line, node)."""

REFERENCE = (
    'Dubner and Abate, "Numerical inversion of Laplace transforms by relating them to the finite '
    'Fourier cosine transform" (1968)'
)

_PERIOD = 8.0  # of the series, in units of a line's latest time
_DAMPING = 5.2  # γ times that latest time: aliasing is exp(-41.6)
_FEWEST_NODES = 128
LOW_BAND, SMOOTH_BAND, HIGH_BAND = (_FEWEST_NODES << doublings for doublings in (3, 7, 11))
_STRIDE = 16
_NODES_AT_ONCE = 1 << 16
_PROBES = np.array([-1.0, -1.1, -1.25])
_MOST_SHIFTS = 5
_SMALLEST = 1e-305
# The lowest band resolves about t/100. A larger factor on its error would only magnify noise.
_PULSE, _MOST_FACTOR = 100, 1e3
_HIGHEST_OVERTONE = 1e6  # ω·t, past which rounding the phases drowns what is there
_HARMONICS = 4.0  # a saw-tooth's height over its first harmonic's, with a margin
_RUNGS = 3  # bands that sample the rest of the spectrum


class Breakpoints(NamedTuple):
    """What is known of a function that has jumps or kinks.

    Where the band does not resolve them, the windows' difference can be far too small. The error
    is then infinite, unless this is the `last_resort`, which pays for a look at higher bands.
    `overtones` are frequencies at which jumps may line up, and `pulse` is the shortest stay that
    can follow one.
    """

    overtones: Sequence[float] = ()
    pulse: float = np.inf
    last_resort: bool = False


def invert(
    transform: Transform,
    t: Array,
    sets: Indices,
    atol: Array,
    bands: Array,
    most_nodes: Array | int,
    breakpoints: Breakpoints | None = None,
    onset: Array | float = 0.0,
) -> Estimate:
    """Each row at the positive, finite times t, shaped (row, time).

    `atol` has the absolute errors that are good enough, in that shape. `bands` has, for each
    time, the ω·t that must be reached to see every oscillation; the value is undefined where
    that is too high. Beyond it the band grows while the error is too large, up to `most_nodes`.
    `onset` is the latest time at which the function may rise abruptly by many orders.
    """
    value, error = unknown(atol.shape)
    wanted = np.ceil(np.log2(np.maximum(bands * _PERIOD / (2 * np.pi) / _FEWEST_NODES, 1)))
    blind = _FEWEST_NODES * 2**wanted > np.maximum(most_nodes, SMOOTH_BAND)
    doublings = np.where(blind, 0, wanted).astype(int)
    highest = np.maximum(doublings + 1, np.log2(most_nodes / _FEWEST_NODES))
    shifts, moves = np.zeros(len(t), int), np.zeros(len(t), int)
    left, unresolved = np.flatnonzero(~blind), np.zeros(atol.shape, bool)
    # After an atom, a short stay is a pulse, of which a low band sees only the area.
    factor = np.clip(t / (_PULSE * breakpoints.pulse), 1, _MOST_FACTOR) if breakpoints else 1.0
    early = (_PERIOD / 2) * t < onset
    while left.size:
        found = np.empty((4, len(atol), left.size))
        try:
            for points, count in _lines(t[left], sets[left], shifts[left], doublings[left]):
                chosen, first = left[points], left[points[:, 0]]
                damping = _DAMPING * 2.0 ** (shifts[first] / 2)
                sums = _sum(transform, t[chosen], sets[first], damping, count)
                if early[chosen].any():
                    alias = _alias(transform, t[chosen], sets[first], damping, count)
                    # Where that is the main error, the line must move right.
                    sums[3] = np.where(alias > sums[2], np.maximum(sums[3], 2), sums[3])
                    sums[2] += alias
                found[:, :, points] = sums
        except OverBudgetError:
            if np.isnan(value).all():
                raise
            break
        (new, truncation, noise, centre), at = found, among(left, len(t))
        truncation *= np.maximum((factor / 2.0**doublings)[at], 1)
        estimate, old, off = truncation + noise, value[:, at], error[:, at]
        # A wider band may show an oscillation that a narrower one missed.
        better = (estimate < off) | (np.abs(new - old) > estimate + off)
        value[:, at], error[:, at] = np.where(better, new, old), np.where(better, estimate, off)
        allowed = allowance(value[:, at], atol[:, at])
        unresolved[:, at] = (truncation > noise) & (error[:, at] > 2 * allowed)
        missed = error[:, at] > allowed
        if not missed.any():
            break
        # Where f grows like a high power of t, the line moves right, to the saddle point.
        steep = np.where(missed & (noise > allowed / 2) & (centre > 0.7), centre, 0).max(axis=0)
        shift = (steep > 0) & (moves[left] < _MOST_SHIFTS)
        widen = (
            (missed & (truncation > noise)).any(axis=0) & (doublings[left] < highest[left]) & ~shift
        )
        shifts[left] += np.where(shift, np.rint(2 * np.log2(steep.clip(1.5, 8))), 0).astype(int)
        moves[left] += shift
        doublings[left] += widen
        left = left[(shift | widen)]
    plain = np.flatnonzero(~blind & (shifts == 0))
    if breakpoints and (breakpoints.overtones or breakpoints.last_resort) and plain.size:
        for points, count in _lines(t[plain], sets[plain], shifts[plain], doublings[plain]):
            at = plain[points]
            rough = bool(unresolved[:, at].any())
            if breakpoints.last_resort or not unresolved[:, at].any(axis=0).all():
                beyond = _beyond(transform, t[at], sets[at[:, 0]], count, breakpoints, rough)
                error[:, at] += beyond[0] + beyond[1] * unresolved[:, at]
    if breakpoints:
        error[unresolved & (shifts > 0 if breakpoints.last_resort else True)] = np.inf
    # What is within its own error of zero is noise, and zero is as good a value.
    noise = (np.abs(value) < error) & (2 * error <= allowance(0 * value, atol))
    return Estimate(np.where(noise, 0.0, value), error * (1 + noise))


def _alias(transform: Transform, t: Array, sets: Indices, damping: Array, count: int) -> Array:
    """A bound on exp(-γT) f(t + T), shaped (row, *t.shape).

    For any a > 0, f(x) ≤ exp(ax) f*(a) / w if f keeps its height for a short time w after x. The
    series resolves nothing shorter than its period over its number of terms.
    """
    latest, damping = t.max(axis=1, keepdims=True), damping[:, None]
    slow = damping / _DAMPING
    height = np.abs(transform(slow / latest + 0j, sets[:, None])) * count / (_PERIOD * latest)
    return np.asarray(height * np.exp(slow * (t / latest + _PERIOD) - damping * _PERIOD))


def _beyond(
    transform: Transform, t: Array, sets: Indices, count: int, breakpoints: Breakpoints, rough: bool
) -> Array:
    """What lies above the band near each time: at the overtones, and all the way up.

    Each is a sum over a band of the same width about a higher frequency.
    """
    tops = 2 * np.pi / _PERIOD * count / t.max(axis=1)
    found = np.zeros((2, 1, *t.shape))

    def amplitude(centre: float) -> Array:
        def heterodyne(s: Inexact, sets: Indices) -> Inexact:
            above, below = transform(s + 1j * centre, sets), transform(s - 1j * centre, sets)
            return np.concatenate([above + below, 1j * (above - below)])

        sums, _, noise, _ = _sum(heterodyne, t, sets, np.full(len(t), _DAMPING), count)
        heard = np.hypot(*np.split(sums, 2)) - 4 * np.hypot(*np.split(noise, 2))
        return np.asarray(np.maximum(heard, 0) * (centre > tops[:, None]))

    for centre in breakpoints.overtones:
        if tops.min() < centre < _HIGHEST_OVERTONE / t.min():
            found = found + np.multiply.outer([_HARMONICS, 0], amplitude(centre))
    if rough and breakpoints.last_resort:
        low = 2 * tops.max()
        edges = np.geomspace(
            low, max(10 * low, 2 * np.pi / min(breakpoints.pulse, t.max())), _RUNGS + 1
        )
        for start, end in itertools.pairwise(edges):
            weight = (end - start) / tops[:, None]
            found = found + np.multiply.outer([0, 1], weight * amplitude(start))
    return found


def _lines(
    t: Array, sets: Indices, shifts: Indices, doublings: Indices
) -> Iterator[tuple[Indices, int]]:
    """Batches of lines with the same number of nodes. A line is a row of points, padded."""
    if len(t) == 1:
        yield np.zeros((1, 1), np.intp), _FEWEST_NODES << int(doublings[0])
        return
    # Far to the right, a line serves a narrower span of times.
    octave = np.floor(np.log2(t) * (1 + shifts // 2)).astype(int)
    key = ((sets * 64 + shifts) * 32 + doublings) * (1 << 17) + octave
    order = np.argsort(key, kind="stable")
    starts = np.flatnonzero(np.diff(key[order], prepend=key.min() - 1))
    sizes = np.diff(starts, append=len(t))
    spread = np.maximum.reduceat(t[order], starts) > np.minimum.reduceat(t[order], starts)
    kinds = np.ceil(np.log2(sizes)).astype(int) * 64 + doublings[order[starts]] + spread
    for kind in np.unique(kinds):
        lines, count = np.flatnonzero(kinds == kind), _FEWEST_NODES << int(kind % 64)
        width = sizes[lines].max()
        length = max(1, _NODES_AT_ONCE // max(count, width))
        for low in range(0, len(lines), length):
            some = lines[low : low + length, None]
            yield order[starts[some] + np.minimum(np.arange(width), sizes[some] - 1)], count


def _sum(transform: Transform, t: Array, sets: Indices, damping: Array, count: int) -> Array:
    """The value, truncation error, other errors and centre of mass, shaped (4, row, *t.shape).

    The centre is that of exp(-γτ) f(τ), in units of t.
    """
    charge(Cost(3e5 + (200.0 * len(t) + 2 * t.size) * count, 200.0 * len(t) * count))
    latest = t.max(axis=1, keepdims=True)
    damping, t = damping[:, None], t / latest
    s = (damping + 2j * np.pi / _PERIOD * np.arange(count)) / latest
    terms = transform(s, sets[:, None]) * (2 / _PERIOD / latest)
    windows, probes = _windows(count)
    series = _series(terms, windows, 2 * np.pi / _PERIOD * t)
    sizes = np.abs(terms)
    # A transform that underflows says only that it is small, and the growth may undo that.
    rounding = (2e-16 * sizes + _SMALLEST / latest * (damping > _DAMPING)) @ windows[0]
    noise = np.abs((terms @ probes).real).max(axis=-1) + rounding
    centre = (-np.angle(terms[..., 1] / terms[..., 0]) % (2 * np.pi)) * _PERIOD / (2 * np.pi)
    growth = np.exp(damping * t)
    # At a kink the error falls only as the band grows, so the windows differ by an eighth of it.
    truncation = 8 * np.abs(series[1]) * growth
    parts = (
        series[0].real * growth,
        truncation,
        2 * noise[..., None] * growth,
        centre[..., None] / t,
    )
    return np.stack(parts)


def _series(terms: Array, windows: Array, angles: Array) -> Array:
    """Σ_k windows[w, k] terms[r, l, k] exp(i k angles[l, j]), shaped (w, r, l, j).

    With k = a·stride + b, the sum over b is a matrix product and few powers are needed.
    """
    rows, lines, count = terms.shape
    stride = _STRIDE << int(np.log2(count / _FEWEST_NODES)) // 2
    table: Inexact = (windows[:, None, None] * terms).reshape(2 * rows, lines, -1, stride)
    table = table.transpose(1, 2, 0, 3).reshape(lines, -1, stride)
    result = np.empty((lines, 2 * rows, angles.shape[1]), complex)
    length = max(1, _NODES_AT_ONCE // (lines * table.shape[1]))
    for low in range(0, angles.shape[1], length):
        part = angles[:, low : low + length]
        inner = table @ _powers(np.exp(1j * part), stride)
        inner = inner.reshape(lines, count // stride, 2 * rows, -1)
        inner *= _powers(np.exp(1j * stride * part), count // stride)[:, :, None]
        result[..., low : low + length] = inner.sum(axis=1)
    return result.transpose(1, 0, 2).reshape(2, rows, lines, -1)


def _powers(base: Array, count: int) -> Array:
    """base[l, j] ** k, shaped (l, k, j)."""
    powers = np.ones((len(base), count, base.shape[1]), complex)
    base, done = base[:, None], 1
    while done < count:
        np.multiply(powers[:, : min(done, count - done)], base, out=powers[:, done : 2 * done])
        base, done = base * base, 2 * done
    return powers


@functools.lru_cache(maxsize=16)
def kaiser_windows(count: int, fade: int, shape: float) -> Array:
    """The window, which falls over the last `fade` terms, and its excess over a narrower one."""
    slope = np.cumsum(np.kaiser(fade, shape))[::-1]
    windows = np.zeros((2, count))
    for window, end in zip(windows, (count, count * 7 // 8), strict=True):
        window[: end - fade], window[end - fade : end] = 1, slope / slope[0]
    windows[:, 0] = 0.5
    windows[1] = windows[0] - windows[1]
    return windows


@functools.lru_cache(maxsize=8)
def _windows(count: int) -> tuple[Array, Array]:
    """The windows, and the weights of the probes."""
    windows = kaiser_windows(count, min(count * 92 // _FEWEST_NODES, max(184, count // 2)), 35.0)
    # The phases are reduced in integers, so that the probes add no noise of their own.
    turns = np.outer(np.arange(count), np.rint(20 * _PROBES)) % (20 * _PERIOD) / (20 * _PERIOD)
    return windows, windows[0, :, None] * np.exp(2j * np.pi * turns)
