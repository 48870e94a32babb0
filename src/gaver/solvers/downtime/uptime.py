"""The chance of too much downtime, from the transform of the uptime that comes before it.

Let U be the time that the system has been up when its downtime passes x. The downtime in [0, t] is
more than x just if U < t - x (Takács, "On certain sojourn time problems in the theory of stochastic
processes"). So a tail in x, however far, is the lower tail of U, and one line Re a > 0 near the
saddle point of E[exp(-aU)] gives it to full relative accuracy. The sum is the windowed Fourier
series of `numerics.inversion`, with half its period: here each node is dear, and Chernoff's bound
takes care of the aliasing.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from gaver.core.arrays import Array, Complex, Indices, Mask
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.numerics.inversion import kaiser_windows
from gaver.solvers.downtime.downtime_method import Points


class Logs(NamedTuple):
    """log E[exp(-aU)], shaped (a, limit), and samples of its errors over its first value."""

    values: Complex
    errors: Complex | None = None


LogTransform: TypeAlias = Callable[[Complex, Array, float], Logs]
"""From a line of a, limits that ascend, and the longest uptime that matters.

The first a is real. The line is followed by the nodes BESIDE it.
"""

BESIDE = np.array([1 / 12, 1.1, 1.2])
"""Real nodes, over the damping: one to bound the aliasing, and two for the saddle point."""

FEWEST_NODES = 56
"""Of a line."""

PERIOD = 4.0
"""Of the series, in units of a line's longest uptime."""

FADED = 22.0
"""An oscillation that has decayed by this power of e counts for nothing."""

_LINES_PER_OCTAVE = 3
_DAMPING = 6.5  # Re a times that uptime, at least: aliasing is then about exp(-24)
_FADE, _KAISER = 42, 25.0  # the window hides the origin, to about 1e-11
_AIM = 2e-8  # leaves room in the contract for the errors of the transform
_NOISY = 1e-4  # a smaller relative error that more nodes do not reduce is the transform's own
_HIGHEST_LEVEL = 40  # each level multiplies the damping by sqrt(2)
_LONGEST_SHIFT = 64.0  # the factor by which one step may change the damping
_NODES_PER_DEVIATION = 9.0  # that a narrow law of U needs, times its mean over its deviation
_NARROW = 4.0  # a law of U whose squared mean is so many variances
_NEXT_TO_ZERO = 1e-200  # stands for a = 0, where a chain that stays up has no resolvent
_UNDERFLOW = 1e-300


class Uptime(NamedTuple):
    """A transform, with the highest angular frequency that lasts through an uptime.

    A line may have `most_nodes`, and aims at this relative error.
    """

    transform: LogTransform
    frequency: Callable[[float], float]
    most_nodes: int
    aim: float = _AIM


class BromwichLines:
    """The line of each point. They move until they serve, and the next transform finds them there.

    A line's damping is `_DAMPING`·2^(level/2) over its top, which is its longest uptime.
    """

    def __init__(self, points: Points) -> None:
        self._points, self._spans = points, points.t - points.limits
        self._tops = 2.0 ** (np.ceil(_LINES_PER_OCTAVE * np.log2(self._spans)) / _LINES_PER_OCTAVE)
        self._levels, self._counts = np.zeros((2, len(points.t)), int)
        self._too_low, self._too_high = self._levels - 1, self._levels + _HIGHEST_LEVEL

    def exceedance(self, uptime: Uptime) -> Estimate:
        """P(downtime in [0, t] > limit) at each point."""
        t, limits, atol = self._points
        value, error = np.full(len(t), np.nan), np.full(len(t), np.inf)
        if (endless := t == np.inf).any():
            distinct, back = np.unique(limits[endless], return_inverse=True)
            logs = uptime.transform(np.array([_NEXT_TO_ZERO + 0j]), distinct, np.inf)
            value[endless] = np.exp(logs.values[0, back]).real
            error[endless] = _AIM * value[endless]
        left = np.flatnonzero(~endless)
        for top in np.unique(self._tops[~endless & (self._counts == 0)]).tolist():
            self._counts[self._tops == top] = _enough_nodes(uptime, top)
        while left.size:
            keys = np.c_[self._tops, self._levels, self._counts][left]
            lines, which = np.unique(keys, axis=0, return_inverse=True)
            still = [left[:0]]
            for index in progress(range(len(lines)), "downtime"):
                at = left[which.ravel() == index]
                try:
                    new, off, hopeless, cumulants = self._sum(uptime, at)
                except TooLargeError:
                    if np.isinf(error[at]).all():
                        raise
                    continue
                better = ~(off >= error[at]) | (np.abs(new - value[at]) > off + error[at])
                value[at[better]], error[at[better]] = new[better], off[better]
                missed = ~(error[at] <= max(uptime.aim, _AIM) * value[at] + atol[at] + _UNDERFLOW)
                noise = ~better & (off < _NOISY * new) & (self._counts[at] > FEWEST_NODES)
                noise |= hopeless
                still.append(self._move(at[missed & ~noise], cumulants[:, missed & ~noise], uptime))
            left = np.concatenate(still)
        return Estimate(value, np.where(np.isnan(value), np.inf, error))

    def _damping(self, at: Indices) -> Array:
        found: Array = _DAMPING * 2 ** (self._levels[at] / 2) / self._tops[at]
        return found

    def _sum(self, uptime: Uptime, at: Indices) -> tuple[Array, Array, Mask, Array]:
        """On one line: the chances, their errors, and where the transform itself is lost in noise.

        Last come the mean and the variance of U, weighed by the damping.
        """
        top, damping, count = self._tops[at[0]], self._damping(at)[0], int(self._counts[at[0]])
        period, spans = PERIOD * top, self._spans[at]
        a = damping + 2j * np.pi / period * np.arange(count)
        distinct, back = np.unique(self._points.limits[at], return_inverse=True)
        logs, errors = uptime.transform(np.append(a, damping * BESIDE), distinct, top)
        logs, turns = logs[:, back], np.exp(1j * np.outer(a.imag, spans)) / a[:, None]
        samples = np.zeros((0, *turns.shape)) if errors is None else errors[:, :count, back]
        size, (lower, higher, highest) = logs[0].real, logs[count:].real
        terms = np.exp(logs[:count] - size) * turns
        terms[:, size == -np.inf] = 0
        bound = np.exp(size + damping * spans)
        scale = 2 / period * bound
        fade = max(_FADE, count // 2)
        windows = kaiser_windows(count, fade, _KAISER + 8 * (fade > _FADE))
        series, change = windows @ terms * scale
        rounding = 2e-16 * (4 + np.abs(size)) * np.abs(terms).sum(axis=0)
        rounding += np.abs(windows[0] @ (samples * turns)).sum(axis=0)
        aliased = np.exp(lower + damping * (BESIDE[0] * (spans + period) - period))
        # At a kink the error falls only as 1/bandwidth, and the windows differ by an eighth.
        error = 8 * np.abs(change) + rounding * scale + 2 * aliased
        most = np.fmin(bound * (1 + np.abs(samples[:, 0]).sum(axis=0)), 1.0)
        step = damping * (BESIDE[1] - 1)
        cumulants = [(size - highest) / (2 * step), (size - 2 * higher + highest) / step**2]
        value = np.clip(np.nan_to_num(series.real), 0, most)
        hopeless = np.abs(samples[:, 0]).sum(axis=0) > 10 * max(uptime.aim, _AIM)
        # Signed phases can make a far tail negative.
        hopeless |= series.real < -error
        error += np.maximum(-series.real, 0)
        return (
            value,
            np.fmin(error, np.where(hopeless, 1.0, most)),
            hopeless,
            np.nan_to_num(cumulants, posinf=0).clip(0),
        )

    def _move(self, at: Indices, cumulants: Array, uptime: Uptime) -> Indices:
        """Shift each line towards its saddle point, or else widen it. Returns those that moved."""
        (mean, variance), spans = cumulants, self._spans[at]
        damping, level = self._damping(at), self._levels[at]
        # Newton's step for the reciprocal of the mean is exact if U has a gamma law.
        saddle = damping * BESIDE[1] + np.nan_to_num((mean / spans - 1) * mean / variance)
        aimed = saddle.clip(damping / _LONGEST_SHIFT, damping * _LONGEST_SHIFT) + _DAMPING / spans
        wanted = level + np.rint(2 * np.log2(aimed / damping)).astype(int)
        rise = (wanted > level + 1) | ((wanted > level) & (level == 0))
        # Newton's step falls short for a narrow law, which is also the first to suffer from it.
        narrow = (mean < spans / 2) & (mean**2 > _NARROW * variance)
        fall = (wanted < level - 1) | ((wanted < level) & narrow)
        self._too_low[at[rise]], self._too_high[at[fall]] = level[rise], level[fall]
        low, high = self._too_low[at], self._too_high[at]
        shift = (rise | fall) & (high - low > 1)
        self._levels[at[shift]] = wanted.clip(low + 1, high - 1)[shift]
        needed = np.nan_to_num(_NODES_PER_DEVIATION * mean / np.sqrt(variance), posinf=0)
        needed = np.where(shift | (mean > spans / 2), needed.clip(max=8 * self._counts[at]), 0)
        doublings = np.maximum(np.rint(np.log2(needed.clip(1) / self._counts[at])), ~shift)
        doublings = np.minimum(doublings, np.log2(uptime.most_nodes / self._counts[at])).clip(0)
        self._counts[at] <<= doublings.astype(int)
        return np.asarray(at[shift | (doublings >= 1)])


def _enough_nodes(uptime: Uptime, top: float) -> int:
    """So that no lasting oscillation is beyond the window, where nothing would show it."""
    band = uptime.frequency(top) * top * PERIOD / (2 * np.pi)
    count = max(FEWEST_NODES, 8 * int(np.ceil((band + _FADE) / 8)))
    if count > max(uptime.most_nodes, FEWEST_NODES):
        raise TooLargeError(f"the system oscillates for about {band / PERIOD:,.0f} cycles")
    return count
