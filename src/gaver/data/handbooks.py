"""How uncertain a number is, in the two ways that data handbooks say it."""

import math
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.laws.families.lognormal import PERCENTILE_95


class ErrorFactor(NamedTuple):
    """A lognormal number whose 95th percentile is `factor` times its median.

    A `probability` is capped at one, which leaves its percentiles as they were.
    """

    median: float
    factor: float
    probability: bool = False

    @property
    def point(self) -> float:
        """The one value that stands for it."""
        return self.median

    def ppf(self, u: Array) -> Array:
        """The quantiles."""
        from scipy.special import ndtri

        values = self.median * np.exp(ndtri(u) * math.log(self.factor) / PERCENTILE_95)
        return np.minimum(values, 1.0) if self.probability else values


class CountedFailures(NamedTuple):
    """A rate from `failures` in an `exposure` time, or a `probability` from so many demands.

    It follows the posterior under Jeffreys's prior: a gamma law, or a beta law.
    """

    failures: int
    exposure: float
    probability: bool = False

    @property
    def point(self) -> float:
        """The observed rate. With no failure that would be zero, so half of one is counted."""
        return (self.failures or 0.5) / self.exposure

    def ppf(self, u: Array) -> Array:
        """The quantiles."""
        from scipy.special import betaincinv, gammaincinv

        if self.probability:
            return betaincinv(self.failures + 0.5, self.exposure - self.failures + 0.5, u)
        return np.asarray(gammaincinv(self.failures + 0.5, u) / self.exposure, float)
