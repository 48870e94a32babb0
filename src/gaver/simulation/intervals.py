"""Confidence intervals from independent groups of paths, which admit when they cannot tell."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from gaver.core.arrays import Array

RARE = "too few events were seen"
NEVER = "it never happened"
UNFINISHED = "the paths did not finish within the budget of events"
UNSETTLED = "the paths did not settle within the budget of events"

_FEWEST = 20  # groups that must have seen an event
_WIDEST = 0.5  # Past this relative margin, the normal law is no guide.
_ROUNDING = 1e-10


class Interval(NamedTuple):
    """A simulated value, and the half-width of its confidence interval.

    `size` is the small quantity of which the margin is to be a small share: a loss, where the value
    is a production. With a `doubt` the value has no digits, and the margin is any bound that holds.
    """

    value: Any
    margin: float
    size: float
    doubt: str = ""

    @property
    def share(self) -> float:
        """The margin over the size."""
        return math.inf if self.doubt else self.margin and self.margin / (self.size or 1e-300)

    def scaled(self, factor: float, offset: float = 0.0) -> "Interval":
        """That of offset + factor * value."""
        value, size = offset + factor * self.value, abs(factor) * self.size
        return Interval(value, abs(factor) * self.margin, size, self.doubt)


def exact(value: float) -> Interval:
    """A value that follows from the model's structure."""
    return Interval(value, 0.0, abs(value))


def unknown(doubt: str) -> Interval:
    """No value, and no bound."""
    return Interval(math.nan, math.inf, math.nan, doubt)


def stratified(first: Interval, second: Interval, share: float) -> Interval:
    """The weighted mean of two independent estimates, of which the first has this share."""
    first, second = first.scaled(share), second.scaled(1 - share)
    margin = math.hypot(first.margin, second.margin)
    return Interval(first.value + second.value, margin, first.size + second.size)


def margin_of(sample: Array, risk: float) -> float:
    """Half the width of an interval for the mean.

    Student's quantile is widened by the Cornish-Fisher term for skewness, since a sample that lacks
    its heavy tail also understates its spread.
    """
    count, deviations = len(sample), sample - sample.mean()
    if not 0 < (scale := float(np.abs(deviations).max())) < math.inf:
        return 0.0 if scale == 0 else math.inf
    deviations = deviations / scale
    spread = math.sqrt((np.abs(deviations) ** 2).mean())
    skew = abs((deviations**3).mean()) / spread**3 / math.sqrt(count)
    z = -float(special.stdtrit(count - 1, risk / 2))
    return float((z + skew * (2 * z * z + 1) / 6) * spread * scale / math.sqrt(count - 1))


def of_means(
    function: Callable[..., Any], columns: list[Array], trials: float, risk: float
) -> Interval:
    """A smooth function of the means of some columns, by the jackknife over their groups.

    The first column holds the event that may be rare. The margin also allows for a kind of path,
    about as weighty as the rest, that none of the `trials` drew.
    """
    count, seen = len(columns[0]), int(np.count_nonzero(columns[0]))
    with np.errstate(all="ignore"):
        value = function(*(x.mean() for x in columns))
        others = function(*((x.sum() - x) / (count - 1) for x in columns))
        size = float(abs(value))
        unseen = size * (-math.log(risk) / trials + _ROUNDING)
        margin = math.hypot(margin_of((count - 1) * (value - others), risk), unseen)
    if seen < _FEWEST or not margin <= _WIDEST * size:
        return Interval(value, math.inf, size, RARE if seen else NEVER)
    return Interval(value, margin, size)


def mean(sums: Array, paths: int, risk: float) -> Interval:
    """The mean over the paths, from their groups' sums."""
    return of_means(lambda x: x, [sums * (len(sums) / paths)], paths, risk)


def chance(sums: Array, paths: int, risk: float) -> Interval:
    """As `mean`, for a probability. However seldom the event was seen, Poisson's bound holds."""
    found = mean(sums, paths, risk)
    if not found.doubt:
        return found
    most = float(special.gammaincinv(sums.sum() + 1, 1 - risk / 2)) / paths
    return found._replace(margin=max(most - found.value, found.value))
