"""The lognormal law."""

import math
from types import MappingProxyType
from typing import Self

import numpy as np

from gaver.core.arrays import Array, Numbers, as_numbers
from gaver.errors import ArgumentError
from gaver.laws.base.clock import Clock
from gaver.laws.base.family import Family, spread
from gaver.laws.base.law import Law
from gaver.laws.base.parametric import common_shape

PERCENTILE_95 = 1.6448536269514722
"""Of the standard normal law."""


class Lognormal(Family):
    """log T is normal, with mean `mu` and standard deviation `sigma`.

    Parameters
    ----------
    mu : array_like
        The logarithm of the median.
    sigma : array_like
        The standard deviation of log T.

    Examples
    --------
    >>> print(Lognormal(mu=0, sigma=2).survival(1))
    0.5
    """

    single_peaked = True
    _kinds = MappingProxyType({"mu": "real", "sigma": "positive"})
    mu: Array
    sigma: Array

    def __init__(self, mu: Numbers, sigma: Numbers) -> None:
        self._store(mu=mu, sigma=sigma)
        if (abs(self.mu) > 600).any():
            raise ArgumentError(
                "mu is the mean of log T, and this one is out of range. "
                "Use Lognormal.from_mean to build the law from the mean of T."
            )

    @classmethod
    def from_percentiles(cls, median: Numbers, p95: Numbers) -> Self:
        """The law with a given median and 95th percentile.

        Parameters
        ----------
        median, p95 : array_like
            The times by which half, and 95%, have ended.

        Returns
        -------
        Lognormal

        Examples
        --------
        >>> print(f"{Lognormal.from_percentiles(median=4, p95=24).survival(24):.6f}")
        0.050000
        """
        middle, high = as_numbers("median", median, "positive"), as_numbers("p95", p95, "positive")
        common_shape({"median": middle, "p95": high})
        if (high <= middle).any():
            raise ArgumentError("p95 is not above the median. Give the time by which 95% end.")
        return cls(np.log(middle), np.log1p((high - middle) / middle) / PERCENTILE_95)

    @classmethod
    def _from_mean(cls, mean: Array, cv: Array | None) -> Self:
        square = np.log1p(spread(cls, cv) ** 2)
        return cls(np.log(mean) - square / 2, np.sqrt(square))

    def _score(self, t: Array) -> Array:
        return np.log(t / np.exp(self.mu)) / self.sigma

    def _survival(self, t: Array) -> Array:
        from scipy.special import ndtr

        return ndtr(-self._score(t))

    def _distribution(self, t: Array) -> Array:
        from scipy.special import ndtr

        return ndtr(self._score(t))

    def _density(self, t: Array) -> Array:
        normal = np.exp(-0.5 * self._score(t) ** 2) / (math.sqrt(2 * math.pi) * self.sigma)
        return np.where(t > 0, normal / t, 0.0)

    def _moment(self, k: int) -> Array:
        return np.exp(k * self.mu + 0.5 * (k * self.sigma) ** 2)

    def _variance(self) -> Array:
        return self._moment(1) ** 2 * np.expm1(self.sigma**2)

    def _sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return rng.lognormal(self.mu, self.sigma, size)

    def _scaled(self, factor: Array) -> Law:
        return Lognormal(self.mu + np.log(factor), self.sigma)

    def _landmarks(self) -> Array:
        return np.array([np.exp(self.mu)])

    def _standard(self) -> tuple[Clock, Array]:
        return Lognormal(0.0, self.sigma), np.exp(self.mu)
