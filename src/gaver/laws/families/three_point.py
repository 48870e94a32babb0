"""Laws from an expert's three estimates: the shortest, the likeliest and the longest time."""

import math
from types import MappingProxyType

import numpy as np

from gaver.core.arrays import Array, Numbers
from gaver.errors import ArgumentError
from gaver.laws.base.clock import ZERO, Clock
from gaver.laws.base.family import Family
from gaver.laws.base.law import Law


class _ThreePoint(Family):
    single_peaked = True
    _kinds = MappingProxyType({"low": "non-negative", "mode": "non-negative", "high": "positive"})
    low: Array
    mode: Array
    high: Array

    def __init__(self, low: Numbers, mode: Numbers, high: Numbers) -> None:
        self._store(low=low, mode=mode, high=high)
        if ((self.low > self.mode) | (self.mode > self.high) | (self.low == self.high)).any():
            raise ArgumentError(
                "low, mode and high do not rise. Give the shortest, the likeliest and the longest "
                "time in that order, or use Deterministic for a constant time."
            )

    def _shares(self, t: Array) -> tuple[Array, Array]:
        """The shares of the range that lie below t and above it."""
        t, width = np.clip(t, self.low, self.high), self.high - self.low
        return (t - self.low) / width, (self.high - t) / width

    def _scaled(self, factor: Array) -> Law:
        return type(self)(self.low * factor, self.mode * factor, self.high * factor)

    def _end(self) -> float:
        return float(self.high)

    def _standard(self) -> tuple[Clock, Array]:
        return self._scaled(1 / self.high), self.high


class Triangular(_ThreePoint):
    """A density that rises in a straight line from `low` to `mode`, and falls to `high`.

    Parameters
    ----------
    low, mode, high : array_like
        The shortest, the likeliest and the longest time.

    Examples
    --------
    >>> print(Triangular(2, 4, 12).mean())
    6.0
    """

    def _density(self, t: Array) -> Array:
        (below, above), (rise, fall) = self._shares(t), self._shares(self.mode)
        heights = np.where((t < self.mode) | (fall == 0), below / rise, above / fall)
        return np.where((self.low <= t) & (t <= self.high), 2 * heights / (self.high - self.low), 0)

    def _survival(self, t: Array) -> Array:
        return self._tail(t, upper=True)

    def _distribution(self, t: Array) -> Array:
        return self._tail(t, upper=False)

    def _tail(self, t: Array, *, upper: bool) -> Array:
        """The area of one side's triangle, and of a trapezium past the mode."""
        order = slice(None, None, -1 if upper else 1)
        (near, far), (own, other) = self._shares(t)[order], self._shares(self.mode)[order]
        past = (np.clip(t, self.low, self.high) - self.mode) / (self.high - self.low) * order.step
        within = np.where(near > 0, near * near / own, 0.0)
        return np.where(past > 0, np.minimum(own + past * (1 + far / other), 1), within)

    def _moment(self, k: int) -> Array:
        # The sum of all products of k of the three points.
        pairs = triples = ZERO + 1
        for power in range(1, k + 1):
            pairs = pairs * self.mode + self.low**power
            triples = triples * self.high + pairs
        return 2 * triples / ((k + 1) * (k + 2))

    def _variance(self) -> Array:
        rise, fall = self.mode - self.low, self.high - self.mode
        return (rise**2 + rise * fall + fall**2) / 18

    def _sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return rng.triangular(self.low, self.mode, self.high, size)

    def _breakpoints(self) -> Array:
        return np.setdiff1d([self.low, self.mode, self.high], 0.0)


class PERT(_ThreePoint):
    """A beta law from `low` to `high` that peaks at `mode`. Its mean is (low + 4 mode + high)/6.

    Parameters
    ----------
    low, mode, high : array_like
        The shortest, the likeliest and the longest time.

    Examples
    --------
    >>> print(PERT(2, 4, 12).mean())
    5.0
    """

    def _shapes(self) -> tuple[Array, Array]:
        rise, fall = self._shares(self.mode)
        return 1 + 4 * rise, 1 + 4 * fall

    def _density(self, t: Array) -> Array:
        from scipy.special import beta

        (below, above), (a, b) = self._shares(t), self._shapes()
        height = below ** (a - 1) * above ** (b - 1) / (beta(a, b) * (self.high - self.low))
        return np.where((self.low <= t) & (t <= self.high), height, 0.0)

    def _survival(self, t: Array) -> Array:
        from scipy.special import betainc

        return np.asarray(betainc(*self._shapes()[::-1], self._shares(t)[1]))

    def _distribution(self, t: Array) -> Array:
        from scipy.special import betainc

        return np.asarray(betainc(*self._shapes(), self._shares(t)[0]))

    def _moment(self, k: int) -> Array:
        total, term, shape = ZERO, ZERO + 1, self._shapes()[0]
        for j in range(k + 1):
            total = total + float(math.comb(k, j)) * self.low ** (k - j) * term
            term = term * (self.high - self.low) * (shape + j) / (6 + j)
        return total

    def _variance(self) -> Array:
        a, b = self._shapes()
        return a * b * (self.high - self.low) ** 2 / 252

    def _sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return self.low + (self.high - self.low) * rng.beta(*self._shapes(), size)

    def _breakpoints(self) -> Array:
        return np.setdiff1d([self.low, self.high], 0.0)

    def _landmarks(self) -> Array:
        # The density follows a fractional power at each end, so panels shrink towards both.
        steps = (self.high - self.low) * 0.25 ** np.arange(1, 12)
        return np.concatenate([[self._moment(1)], self.low + steps, self.high - steps])
