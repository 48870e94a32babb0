"""An uncertain number with a named distribution, as the Open-PSA format gives one."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple, Self

import numpy as np

from gaver.core.arrays import Array
from gaver.errors import ArgumentError

ARGUMENTS = {
    "uniform": "the least value, and a greater one",
    "normal": "the mean, and a positive standard deviation",
    "lognormal": "mu and a positive sigma; or the mean, an error factor above 1 and its level",
    "gamma": "a positive shape and scale",
    "beta": "two positive shapes",
    "histogram": "the least value, and then each bin's rising upper end and its weight",
}


class Deviate(NamedTuple):
    """`ARGUMENTS` says what each `kind` takes. Values are kept from `least` to `most`."""

    kind: str
    arguments: tuple[float, ...]
    least: float = -math.inf
    most: float = math.inf

    @classmethod
    def of(cls, kind: str, arguments: Sequence[float], *bounds: float) -> Self:
        """A checked one. An error's message is a clause about it."""
        if kind not in ARGUMENTS:
            raise ArgumentError(f"has an unknown distribution. Use one of {', '.join(ARGUMENTS)}.")
        match kind, arguments:
            case "uniform", [low, high]:
                holds = low < high
            case "normal" | "lognormal", [_, spread]:
                holds = spread > 0 and (
                    kind == "normal" or arguments[0] + spread * spread / 2 < 700
                )
            case "lognormal", [mean, factor, level]:
                holds = mean > 0 and factor > 1 and 0.5 < level < 1
            case "gamma" | "beta", [first, second]:
                holds = min(first, second) > 0
            case "histogram", [low, *bins] if bins and not len(bins) % 2:
                ends, weights = [low, *bins[::2]], bins[1::2]
                holds = ends == sorted(set(ends)) and min(weights) >= 0 and any(weights)
            case _:
                holds = False
        if not holds:
            raise ArgumentError(f"has unsuitable arguments. Give {ARGUMENTS[kind]}.")
        return cls(kind, tuple(arguments), *bounds)

    @property
    def point(self) -> float:
        """The mean."""
        first, second, *others = self.arguments
        if self.kind == "histogram":
            ends, weights = self._bins()
            return float(weights @ (ends[1:] + ends[:-1]) / 2)
        if self.kind == "lognormal":
            return first if others else math.exp(first + second**2 / 2)
        if self.kind == "beta":
            return first / (first + second)
        return {"uniform": (first + second) / 2, "normal": first, "gamma": first * second}[
            self.kind
        ]

    def ppf(self, u: Array) -> Array:
        """The quantiles."""
        from scipy.special import betaincinv, gammaincinv, ndtri

        match self.kind, self.arguments:
            case "uniform", (low, high):
                values = low + (high - low) * u
            case "normal", (mean, spread):
                values = mean + spread * ndtri(u)
            case "lognormal", (mu, sigma):
                values = np.exp(mu + sigma * ndtri(u))
            case "lognormal", (mean, factor, level):
                sigma = math.log(factor) / NormalDist().inv_cdf(level)
                values = mean * np.exp(sigma * (ndtri(u) - sigma / 2))
            case "gamma", (shape, scale):
                values = np.asarray(scale * gammaincinv(shape, u), float)
            case "beta", (alpha, beta):
                values = np.asarray(betaincinv(alpha, beta, u), float)
            case _:
                ends, weights = self._bins()
                values = np.interp(u, np.append(0, weights.cumsum()), ends)
        return np.clip(values, self.least, self.most)

    def _bins(self) -> tuple[Array, Array]:
        weights = np.array(self.arguments[2::2])
        return np.array([self.arguments[0], *self.arguments[1::2]]), weights / weights.sum()
