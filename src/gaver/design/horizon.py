"""The period that a study covers, and the years of the plant's life."""

import math
from numbers import Integral
from typing import NamedTuple, Self

from gaver.core.arrays import as_numbers
from gaver.data.logs.options import SECONDS, UNITS
from gaver.errors import ArgumentError

_USUAL_YEARS, _MOST_YEARS = 20, 100


class Horizon(NamedTuple):
    """The period is [0, `t`], and the long run if that is infinite. The life has `years`.

    `year` is 0 where the `unit` of time is not known. Then the life is as many periods.
    """

    t: float
    unit: str
    year: float
    years: int
    is_assumed: bool = False

    @classmethod
    def of(cls, unit: str, t: object, years: object = None) -> Self:
        """Without `t`, the period is the life. With no unit, a multiple of 8,760 is in hours."""
        end = math.inf if t is None else float(_scalar(t))
        is_assumed = not unit and 0 < end < math.inf and end % 8760 == 0
        unit = "hours" if is_assumed else UNITS.get(unit.lower(), unit)
        year = SECONDS["years"] / SECONDS[unit] if unit in SECONDS else 0.0
        if years is None:
            several = 0 < year < end < math.inf
            years = min(math.ceil(end / year - 1e-9), _MOST_YEARS) if several else _USUAL_YEARS
        if not isinstance(years, Integral) or not 1 <= int(years) <= _MOST_YEARS:
            raise ArgumentError(f"years is {years!r}. Pass a whole number from 1 to {_MOST_YEARS}.")
        end = int(years) * year if t is None and year else end
        return cls(end, unit, year, int(years), is_assumed)

    @property
    def is_finite(self) -> bool:
        """Whether there is a period to simulate."""
        return 0 < self.t < math.inf

    @property
    def per(self) -> float:
        """The time for which totals are stated: a year, a shorter period, or one unit of time."""
        return min(self.t, self.year or self.t) if self.is_finite else self.year or 1.0

    @property
    def life(self) -> float:
        """The end of the last year."""
        return self.ends[-1]

    @property
    def ends(self) -> list[float]:
        """Those of the years."""
        return [(self.year or self.t) * (k + 1) for k in range(self.years)]


def _scalar(t: object) -> float:
    if (found := as_numbers("t", t, "time")).ndim:
        raise ArgumentError("t has several values. Pass just one, the end of the period.")
    return float(found)
