"""The normal law, cut off at zero."""

import math
from types import MappingProxyType
from typing import Self

import numpy as np

from gaver.core.arrays import Array, Numbers
from gaver.errors import ArgumentError
from gaver.laws.base.clock import ZERO, Clock
from gaver.laws.base.family import Family, spread
from gaver.laws.base.law import Law

_WIDEST = math.sqrt(math.pi / 2 - 1)  # the cv of a half-normal law
_NODES = 12  # of a Gauss rule, over which the density changes by less than a factor of e


class Normal(Family):
    """A normal time, given that it is positive.

    Parameters
    ----------
    mu, sigma : array_like
        The mean and the standard deviation before the cut. `from_mean` takes those after it.

    Examples
    --------
    >>> print(Normal(mu=24, sigma=2).survival(24))
    0.5
    """

    single_peaked = True
    _kinds = MappingProxyType({"mu": "non-negative", "sigma": "positive"})
    mu: Array
    sigma: Array

    def __init__(self, mu: Numbers, sigma: Numbers) -> None:
        self._store(mu=mu, sigma=sigma)

    @classmethod
    def _from_mean(cls, mean: Array, cv: Array | None) -> Self:
        from scipy.optimize.elementwise import find_root

        if ((wanted := spread(cls, cv)) >= _WIDEST).any():
            raise ArgumentError("A normal time has cv below 0.755. Use Gamma for more spread.")

        def excess(mu: Array, aim: Array, /) -> Array:
            standard = cls(mu, 1)
            return np.sqrt(standard._variance()) / (standard._moment(1) * aim) - 1

        standard = cls(find_root(excess, (0 * wanted, 2 / wanted), args=(wanted,)).x, 1)
        sigma = mean / standard._moment(1)
        return cls(standard.mu * sigma, sigma)

    def _kept(self) -> Array:
        """The mass above zero, before the cut."""
        from scipy.special import ndtr

        return ndtr(self.mu / self.sigma)

    def _density(self, t: Array) -> Array:
        height = np.exp(-0.5 * ((t - self.mu) / self.sigma) ** 2)
        return height / (math.sqrt(2 * math.pi) * self.sigma * self._kept())

    def _survival(self, t: Array) -> Array:
        from scipy.special import ndtr

        return ndtr((self.mu - t) / self.sigma) / self._kept()

    def _distribution(self, t: Array) -> Array:
        from scipy.special import ndtr, roots_sh_legendre

        mass = (ndtr((t - self.mu) / self.sigma) - ndtr(-self.mu / self.sigma)) / self._kept()
        # Near zero that difference cancels.
        if not np.any(early := t / self.sigma * (self.mu / self.sigma + 1) < 1):
            return np.minimum(mass, 1)
        rule = zip(*roots_sh_legendre(_NODES), strict=True)
        integral = t * sum(weight * self._density(node * t) for node, weight in rule)
        return np.where(early, integral, np.minimum(mass, 1))

    def _moment(self, k: int) -> Array:
        lower, moment = ZERO + 1, self.mu + self._lift()
        for order in range(1, k):
            lower, moment = moment, self.mu * moment + order * self.sigma**2 * lower
        return moment if k else lower

    def _variance(self) -> Array:
        return self.sigma**2 - self._lift() * self._moment(1)

    def _lift(self) -> Array:
        """How far the cut raises the mean."""
        return self.sigma * (self.sigma * self._density(ZERO))

    def _sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        from scipy.special import ndtri

        levels = np.maximum(rng.random(size), 2.0**-54) * self._kept()
        return np.maximum(self.mu - self.sigma * ndtri(levels), np.finfo(float).tiny)

    def _scaled(self, factor: Array) -> Law:
        return Normal(self.mu * factor, self.sigma * factor)

    def _standard(self) -> tuple[Clock, Array]:
        return Normal(self.mu / self.sigma, 1.0), self.sigma
