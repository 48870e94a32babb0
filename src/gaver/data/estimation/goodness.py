"""What the data say with no family assumed, and whether a law agrees with it."""

from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.data.estimation.lifetimes import Lifetimes
from gaver.laws import Law

_IN_A_CELL = 5  # ends, for the chi-square distribution to hold
_MOST_CELLS = 16  # more would spread a broad misfit too thinly to be seen
_MOST_COMPARED = 2000  # times, between which the curves cannot part by much
_MOST_ROUNDS, _MOST_WORK = 5000, 30_000_000  # of Turnbull's iteration, and rounds times rows
_SETTLED = 1e-9
_SURE = 1 - 1e-9  # a hazard of 1 would leave no mass for units that enter later


class SurvivalCurve(NamedTuple):
    """P(T > t) just after each time at which something ended. Before them it is `first`."""

    name: str
    times: Array
    survival: Array
    first: float

    def points(self) -> tuple[Array, Array]:
        """Times, and the survival to compare a law with.

        That is the middle of a Kaplan-Meier step. Turnbull's curve is known only at inspections.
        """
        if self.name == "Turnbull":
            return self.times, self.survival
        before: Array = np.append(self.first, self.survival[:-1])
        return self.times, (self.survival + before) / 2


def survival_curve(data: Lifetimes, law: Law) -> SurvivalCurve:
    """The nonparametric estimate of the survival function.

    It is that of Kaplan and Meier, "Nonparametric estimation from incomplete observations", with
    each unit at risk from its entry. Interval-censored ends are shared out by the iteration of
    Turnbull, "The empirical distribution function with arbitrarily grouped, censored and truncated
    data". Data tell nothing of the ages before the first entry, so `law` gives the first level.
    """
    inspected, first = data.inspected, float(law.survival(data.entry.min()))
    entries = data.entry[data.entry > data.entry.min()] if inspected.any() else []
    grid = np.union1d(data.times[~data.censored], entries)
    entered, low, high = (
        np.searchsorted(grid, ages, "right") for ages in (data.entry, data.after, data.times)
    )

    def totals(places: Indices, weights: Array) -> Array:
        return np.bincount(places, weights, len(grid) + 1)[: len(grid)].astype(float)

    exact = ~inspected & ~data.censored
    seen = totals(high[exact] - 1, data.count[exact])
    arrivals = totals(entered, data.count) - totals(high, data.count * data.censored)
    watched = np.cumsum(arrivals)
    low, high, count = low[inspected], high[inspected], data.count[inspected]

    def product_limit(ends: Array, most: float) -> Array:
        hazards = ends / np.maximum(watched - np.cumsum(ends) + ends, 1e-300)
        return np.cumprod(1 - np.minimum(hazards, most), dtype=np.float64)

    if not inspected.any():
        return SurvivalCurve("Kaplan-Meier", grid, first * product_limit(seen, 1), first)
    levels = np.linspace(1, 0, len(grid) + 2)[:-1]
    for _ in range(min(_MOST_ROUNDS, _MOST_WORK // (len(grid) + len(low)) + 1)):
        shares = count / np.maximum(levels[low] - levels[high], 1e-300)
        claims = np.maximum(np.cumsum(totals(low, shares) - totals(high, shares)), 0)
        ends = seen - np.diff(levels) * claims
        before, levels = levels, np.append(1.0, product_limit(ends, _SURE))
        if abs(levels - before).max() < _SETTLED:
            break
    return SurvivalCurve("Turnbull", grid, first * levels[1:], first)


def largest_gap(law: Law, curve: SurvivalCurve) -> float:
    """How far a law's survival function strays from the curve."""
    times, survival = curve.points()
    some = slice(None, None, len(times) // _MOST_COMPARED + 1)
    return float(abs(law.survival(times[some]) - survival[some]).max() / curve.first)


@np.errstate(all="ignore")
def p_value(law: Law, data: Lifetimes) -> float:
    """The chance of a misfit as large as this one, if the family is right; NaN for few data.

    It compares the ends in each cell of time with the hazard that was run there, after Akritas,
    "Pearson-type goodness-of-fit tests: the univariate case". An interval-censored end adds to both
    what the law expects of it. For that, and as the degrees of freedom allow for one fitted
    parameter only, it errs towards accepting.
    """
    from scipy.special import chdtrc, xlogy

    def hazard(t: Array) -> Array:
        return -np.log(np.maximum(law.survival(t), 1e-300))

    if not len(cuts := _cuts(data)):
        return np.nan
    inspected, late = data.inspected, data.entry > 0
    exact = ~inspected & ~data.censored
    last_seen, entered = hazard(data.after), hazard(data.entry[late])
    low, count = last_seen[inspected], data.count[inspected]
    width = np.maximum(hazard(data.times[inspected]) - low, 1e-300)
    run, ended = [], []
    for cut, limit in zip((0, *cuts, np.inf), (0, *hazard(cuts), np.inf), strict=True):
        # In units of hazard, the time past the last inspection is a truncated exponential.
        part = np.clip(limit - low, 0, width)
        share = np.expm1(-part) / np.expm1(-width)
        ended.append(data.count @ (exact & (data.times <= cut)) + count @ share)
        run.append(
            data.count @ np.minimum(last_seen, limit)
            - data.count[late] @ np.minimum(entered, limit)
            + count @ (share - part / np.expm1(width))
        )
    expected, seen = np.maximum(np.diff(run), 1e-300), np.maximum(np.diff(ended), 0)
    deviance = 2 * (xlogy(seen, seen / expected) - seen + expected).sum()
    return float(chdtrc(len(cuts), max(deviance, 0)))


def _cuts(data: Lifetimes) -> Array:
    """Times that part the ends into cells of about equal counts."""
    distinct, which = np.unique(data.times[~data.censored], return_inverse=True)
    so_far = np.cumsum(np.bincount(which, data.count[~data.censored]))
    cells = min(data.ended // _IN_A_CELL, _MOST_CELLS)
    ranks = np.arange(1, cells) * data.ended // max(cells, 1)
    firsts = np.unique(np.searchsorted(so_far, ranks, "right"))
    firsts = firsts[firsts > 0]
    if data.inspected.any():
        return distinct[firsts - 1]
    # Midway between recorded values, so that rounding moves no time across a cut.
    return (distinct[firsts] + distinct[firsts - 1]) / 2
