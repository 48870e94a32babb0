"""The one loop that refines a discretisation, and the estimate of its error.

If each level divides the error by r, the last result is |change| / (r - 1) from the limit. The
estimate is that, times the factor of safety 3 of Roache, "Perspective: a method for uniform
reporting of grid refinement studies". Where the levels are far apart, as two orders of collocation
are, the method vouches for a `gain` r. Where they are close, as successive degrees are, r is
measured, and the estimate needs three or four results, since two can agree by chance.

Levels that are all blind to some feature agree on a wrong limit. A method that knows of such a
feature passes a `control`: a quantity that depends on it, and whose exact value is known. Where
the estimator fails on the control, the result's estimate is enlarged to match.
"""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from gaver.core.arrays import Array, Indices, Inexact
from gaver.core.budget import Cost, capped, provide_for
from gaver.core.contract import SMALL
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.numerics.tolerance import unknown

SAFETY = 3.0
"""Roache's factor."""

_SLOWEST = 0.8  # the largest ratio of successive changes that is summed as a series
_ASYMPTOTIC = 0.03  # results that differ by more than this share are not yet converging
# An error that falls as the power p of the degree n is n/p changes, not the few of a geometric
# series. That is how a point misses its tolerance, typically at n = 20 and p = 1 or 2.
_ALGEBRAIC = 4.0
_HOPED_RATIO = 0.2  # convergence often quickens, so no level is expected to gain less than this
_RECENT = 6  # levels, over which a result's dependence on a control is measured
_ANY_WORK = 1e12

Level = TypeVar("Level")


@np.errstate(all="ignore")
def refine(
    levels: Sequence[Level],
    solve: Callable[[Level, Indices], Estimate],
    relative: float,
    atol: Array,
    *,
    gain: float | None = None,
    fewest: int = 3,
    control: Callable[[Level], Array] | None = None,
    work: float = _ANY_WORK,
) -> Estimate:
    """Solve at each level in turn, until every point is within half of `relative` and `atol`.

    `solve` gives the rows at the points that are left, shaped (row, point) as `atol` is, with their
    errors other than the discretisation's. `control` gives the errors of the controls, shaped
    (control, sample), in units that bound their relative effect on a result.

    It stops early at a level that raises TooLargeError or passes the `work` of all levels together,
    and once the tolerance is out of the budget's reach. With no estimate by then, which takes the
    `fewest` results, or two with a `gain`, it raises TooLargeError.
    """
    best, left = unknown(atol.shape), np.arange(atol.shape[1])
    results: list[Inexact] = []
    controls: list[Array] = []
    spent: list[float] = []
    refusal = TooLargeError("its refinement does not converge")
    for level in levels:
        try:
            with capped(work - sum(spent)) as used:
                value, own = solve(level, left)
        except TooLargeError as error:
            refusal = error
            break
        results.append(value)
        spent.append(used())
        controls += [control(level)] if control else []
        if len(results) < (2 if gain else fewest):
            continue
        size, floor = magnitude(value), atol[:, left]
        remaining = _remainder(results, gain)
        if controls:
            remaining = np.maximum(remaining, _hidden(results, controls))
        sound = bool(gain) | (remaining <= _ASYMPTOTIC * size + 1e3 * floor)
        best = _merged(best, left, Estimate(value, np.where(sound, remaining + own, np.inf)))
        allowed = (relative * size + floor + SMALL.absolute) / 2
        still = ~(best.error[:, left] <= allowed).all(axis=0) & ~np.isnan(value).all(axis=0)
        left, results = left[still], [each[:, still] for each in results]
        if not left.size or spent[-1] > work - sum(spent):
            break
        if not gain and not _in_reach(results, (remaining / allowed)[:, still], spent):
            break
    if not np.isfinite(best.error).any():
        raise refusal
    if not gain:
        missed = ~(best.error <= relative * magnitude(best.value) + atol).all(axis=0)
        best.error[:, missed] *= _ALGEBRAIC
    return best


def magnitude(value: Inexact) -> Array:
    """What a relative error multiplies: nothing, where a result is exactly infinite."""
    return np.where(np.isinf(value), 0.0, np.abs(value))


def distance(one: Inexact, other: Inexact) -> Array:
    """How far apart two results are, where both may be infinite."""
    return np.where(one == other, 0.0, np.abs(one - other))


def _remainder(results: Sequence[Inexact], gain: float | None = None) -> Array:
    """How far the last result may be from the limit."""
    last = distance(results[-1], results[-2])
    if gain:
        return SAFETY * last / (gain - 1)
    before = distance(results[-2], results[-3])
    ratio = last / before
    if len(results) > 3:
        earlier = distance(results[-3], results[-4])
        ratio = np.sqrt(last / earlier)
        before = before * np.fmin(1, SAFETY * before / earlier)
    # The last change may be small by chance, so it counts for no less than the earlier foretell.
    return np.asarray(SAFETY * np.maximum(last / (1 - np.fmin(_SLOWEST, ratio)), before))


def _hidden(results: Sequence[Inexact], controls: Sequence[Array]) -> Array:
    """The error that goes with those of the controls which the estimate does not cover safely.

    A result is taken to err by as much, beside its recent range, as such a control does.
    """
    actual = SAFETY * np.abs(controls[-1]).max(axis=1, initial=0.0)
    missed = actual > _remainder(controls).max(axis=1, initial=0.0)
    ranges = np.ptp(controls[-_RECENT:], axis=0).max(axis=1, initial=0.0)
    spread = np.max([distance(each, results[-1]) for each in results[-_RECENT:]], axis=0)
    size = magnitude(results[-1])
    each = zip(actual[missed], ranges[missed], strict=True)
    return np.asarray(
        np.max([0 * size, *(x * np.fmin(SAFETY * spread / y, size) for x, y in each)], 0)
    )


def _merged(best: Estimate, points: Indices, new: Estimate) -> Estimate:
    """The better at each point. An earlier value that stays must cover the later one too."""
    value, error = best.value.astype(np.result_type(best.value, new.value)), best.error
    kept = np.fmax(error[:, points], distance(value[:, points], new.value))
    own = np.where(np.isnan(new.error), np.inf, new.error)
    value[:, points] = np.where(own <= kept, new.value, value[:, points])
    error[:, points] = np.minimum(own, kept)
    return Estimate(value, error)


def _in_reach(results: Sequence[Inexact], excess: Array, spent: Sequence[float]) -> bool:
    """Whether the budget has the levels that the most promising point needs.

    Its error is `excess` times too large. Errors and costs are both taken to be geometric.
    """
    ratio = distance(results[-1], results[-2]) / distance(results[-2], results[-3])
    needed = np.log(np.fmax(excess, 1)) / -np.log(np.fmin(ratio, _HOPED_RATIO))
    count = np.nan_to_num(needed, posinf=1).max(axis=0).min()
    growth = max(spent[-1] / (spent[-2] or math.inf), 1.0)
    further = range(1, min(max(round(count), 1), 20) + 1)
    return provide_for(Cost(sum(spent[-1] * growth**k for k in further)))
