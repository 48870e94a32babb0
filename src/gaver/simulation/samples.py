"""The mean, the quantiles and the tail of a total, from its value in each independent path."""

import math
from bisect import bisect_left

import numpy as np
from scipy import special

from gaver.core.arrays import Array
from gaver.simulation import intervals
from gaver.simulation.intervals import RARE, Interval

RISK = 1e-3
_DIGITS = 10
_COMMON = 100  # paths


class Totals:
    """A sample of totals: the `usual` one, where nothing fails, and each path's departure."""

    def __init__(self, departures: Array, usual: float = 0.0) -> None:
        self._departures, self._usual = departures, usual
        # Totals that differ only by rounding are one atom.
        self._rounding = 10.0**-_DIGITS * float(np.abs(departures).max()) + 1e-15 * abs(usual)

    def mean(self) -> Interval:
        """The mean."""
        departures = self._departures
        value, seen = float(departures.mean()), int(np.count_nonzero(departures))
        found = intervals.mean(departures, len(departures), RISK)
        if found.doubt and seen >= _COMMON:
            # Terms of both signs may cancel, though they are common.
            found = Interval(value, self.spread(), abs(value))
        return found.scaled(1.0, self._usual)

    def spread(self) -> float:
        """The mean's margin, as far as the paths that were drawn show it."""
        return intervals.margin_of(self._departures, RISK)

    def exceedance(self, limit: float) -> Interval:
        """The chance of more than the limit, with Clopper and Pearson's interval."""
        count = len(self._departures)
        above = int(np.count_nonzero(self._departures > limit - self._usual + self._rounding))
        low = special.betaincinv(above, count - above + 1, RISK / 2) if above else 0.0
        high = special.betaincinv(above + 1, count - above, 1 - RISK / 2) if above < count else 1.0
        value = above / count
        return Interval(value, float(max(value - low, high - value)), value)

    def quantile(self, level: float) -> Interval:
        """The least total that is not exceeded with this probability.

        Two order statistics bound it, whatever the distribution: the number of paths at or below
        it is at least binomial, and the number below it at most so. At an atom they are equal.
        """
        count = len(self._departures)
        low, high = (
            bisect_left(range(count), chance, key=lambda k: float(special.bdtr(k, count, level)))
            for chance in (RISK / 2, 1 - RISK / 2)
        )
        ranks = np.clip([math.ceil(level * count - 1e-9) - 1, low - 1, high], 0, count - 1)
        found = np.partition(self._departures, ranks)[ranks].tolist()
        value, least, most = (float(f"{x:.{_DIGITS}g}") for x in found)
        total, margin = self._usual + value, max(value - least, most - value)
        if low == 0 or high == count:
            return Interval(total, math.inf, abs(value), RARE)
        size = min(abs(value), abs(total)) or margin
        return Interval(total, margin if margin > self._rounding else 0.0, size)
