"""The product of the matrices of millions of epochs of strictly periodic timers."""

import math
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost, charge
from gaver.core.progress import progress
from gaver.numerics.tolerance import ROUNDING
from gaver.solvers.periodic.propagators import Ctmc
from gaver.solvers.periodic.schedule import PeriodicTimers

_BLOCK = 64  # intervals between two matrices that are kept: a power of two
_NUMBERS_AT_ONCE = 1 << 17  # so many fit the processor's cache

Transfers: TypeAlias = tuple[Array, Array]
"""Stochastic matrices, and their gains, along the first axis."""


class EpochProducts:
    """The matrices from an `origin`, in ticks after the timers' start, to any later time."""

    def __init__(self, timers: PeriodicTimers, origin: Fraction) -> None:
        self._timers, self._origin = timers, origin
        propagator = timers.interval(frozenset([0])).propagator
        assert isinstance(propagator, Ctmc)
        self.propagator = propagator
        self.periods = np.array([float(each * timers.unit) for each in timers.periods])
        self.density = float((1 / self.periods).sum())
        size, rows = self.propagator.reading.shape
        count = max(_NUMBERS_AT_ONCE // (size * (size + rows)), 4 * _BLOCK)
        # Each piece takes its timers' phases from exact ticks, so that rounding cannot build up.
        self._span = 2.0 ** math.floor(math.log2(count / self.density))
        self.rounding = ROUNDING / 2 * self._span
        self._kept: list[Transfers] = []
        self._reached: Transfers = np.eye(size)[None], np.zeros((1, size, rows))

    def work(self, span: float) -> float:
        """That of following the timers for so long."""
        size, rows = self.propagator.reading.shape
        return float(span * self.density * (size * (size + rows) + 40) * (20 + size))

    def transfers(self, t: Array, slack: Array) -> Transfers:
        """From the origin to each time after it. One within `slack` of an epoch is on it."""
        pieces = ((t + slack) // self._span).astype(np.intp)
        for piece in progress(range(len(self._kept), pieces.max() + 1), "epochs"):
            self._extend(piece)
        parts, order = [], np.argsort(pieces, kind="stable")
        for here in np.split(order, np.flatnonzero(np.diff(pieces[order])) + 1):
            piece = int(pieces[here[0]])
            parts.append(self._within(piece, t[here] - piece * self._span, slack[here]))
        matrices, gains = (np.concatenate(x)[np.argsort(order)] for x in zip(*parts, strict=True))
        return matrices, gains

    def _extend(self, piece: int) -> None:
        charge(Cost(self.work(self._span)))
        edges, due = self._epochs(piece)
        matrices, gains = self._interval_transfers(np.diff(edges), due)
        while len(matrices) > len(due) // _BLOCK:
            matrices, gains = then((matrices[::2], gains[::2]), (matrices[1::2], gains[1::2]))
        matrices, gains = map(np.concatenate, zip(self._reached, (matrices, gains), strict=True))
        # All the products from the start, by doubling.
        for gap in 2 ** np.arange((len(matrices) - 1).bit_length()):
            earlier = matrices[:-gap], gains[:-gap]
            matrices[gap:], gains[gap:] = then(earlier, (matrices[gap:], gains[gap:]))
        matrices /= matrices.sum(axis=2, keepdims=True)
        self._kept.append((matrices, gains))
        self._reached = matrices[-1:], gains[-1:]

    def _within(self, piece: int, t: Array, slack: Array) -> Transfers:
        edges, due = self._epochs(piece)
        places = np.searchsorted(edges[1:-1], t + slack, side="right")
        blocks, steps = np.divmod(places, _BLOCK)
        matrices, gains = (each[blocks] for each in self._kept[piece])
        intervals = self._interval_transfers(np.diff(edges), due)
        for step in range(steps.max()):
            on = steps > step
            at = blocks[on] * _BLOCK + step
            onward = intervals[0][at], intervals[1][at]
            matrices[on], gains[on] = then((matrices[on], gains[on]), onward)
        rests = t - edges[places]
        return then((matrices, gains), self.propagator.over(np.where(rests <= slack, 0.0, rests)))

    def _epochs(self, piece: int) -> tuple[Array, Indices]:
        """A piece's edges, and as bits, the timers that end each interval (none, at its end)."""
        timers = self._timers
        start, span = (Fraction(x * self._span) / timers.unit for x in (piece, 1))
        times, bits = [], []
        for place, (period, left) in enumerate(zip(timers.periods, timers.lefts, strict=True)):
            first = (left - self._origin - start) % period
            count = math.ceil((span - first) / period)
            times.append(float(first * timers.unit) + self.periods[place] * np.arange(count))
            bits.append(np.full(count, 1 << place))
        order = np.argsort(merged := np.concatenate(times), kind="stable")
        fresh = np.flatnonzero(np.diff(merged[order], prepend=-np.inf) > ROUNDING * self._span)
        due = np.add.reduceat(np.concatenate(bits)[order], fresh)
        idle = _BLOCK - len(due) % _BLOCK
        edges = np.concatenate([[0], merged[order][fresh], np.full(idle, self._span)])
        return np.minimum(edges, self._span), np.pad(due, (0, idle))

    def _interval_transfers(self, lengths: Array, due: Indices) -> Transfers:
        matrices, gains = self.propagator.over(lengths)
        for bits in np.unique(due[due > 0]).tolist():
            ending = frozenset(k for k in range(len(self.periods)) if bits >> k & 1)
            interval, here = self._timers.interval(ending), np.flatnonzero(due == bits)
            flat = matrices[here].reshape(-1, self.propagator.size)
            matrices[here] = (flat @ interval.jump).reshape(len(here), *matrices.shape[1:])
            if interval.counts.any():
                gains[here] += (flat @ interval.counts).reshape(len(here), *gains.shape[1:])
        return matrices, gains


def then(first: Transfers, second: Transfers) -> Transfers:
    """Each transfer of the first, followed by its transfer of the second."""
    return first[0] @ second[0], first[1] + first[0] @ second[1]
