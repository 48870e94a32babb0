"""A simulated value as a user gets it."""

import math
from typing import NamedTuple

import numpy as np

from gaver.simulation import Interval

UNDEFINED = "it has no value without outages, or without all its prices"


class Figure(NamedTuple):
    """A simulated value and its confidence interval.

    Where there is no sound estimate, `value` is NaN and `doubt` says why; `low` and `high` are
    then whatever bounds still hold.
    """

    value: float
    low: float
    high: float
    doubt: str = ""

    def __str__(self) -> str:
        if self.doubt:
            return f"no estimate: {self.doubt}"
        if not (self.value and 0 < self.high - self.low < math.inf):
            return f"{self.value:.6g} ({self.low:.6g} to {self.high:.6g})"
        # Enough digits to tell the ends apart.
        digits = math.ceil(math.log10(abs(self.value) / (self.high - self.low))) + 2
        value, low, high = (f"{x:.{min(max(digits, 3), 15)}g}" for x in self[:3])
        return f"{value} ({low} to {high})"

    def within(self, low: float, high: float) -> "Figure":
        """The figure, cut to the range that its quantity must lie in."""
        value, least, most = np.clip(self[:3], low, high).tolist()
        return Figure(value, least, most, self.doubt)

    def scaled(self, factor: float) -> "Figure":
        """The figure of a positive multiple of this quantity."""
        return Figure(self.value * factor, self.low * factor, self.high * factor, self.doubt)

    def complement(self) -> "Figure":
        """The figure of one minus this quantity."""
        return Figure(1 - self.value, 1 - self.high, 1 - self.low, self.doubt)


def figure_of(found: Interval, least: float = -math.inf, most: float = math.inf) -> Figure:
    """That of a quantity which must lie in a range."""
    value, margin = float(found.value), float(found.margin)
    ends = (value - margin, value + margin) if margin < math.inf else (-math.inf, math.inf)
    doubt = found.doubt or (UNDEFINED if math.isnan(value) else "")
    if math.isnan(value):
        ends = -math.inf, math.inf
    return Figure(math.nan if doubt else value, *ends, doubt).within(least, most)
