"""Derivatives from differences over many sizes of step, with an error estimate."""

import math
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array

_HIGHEST_ORDER = 5
_MARGIN = 30  # An error estimate can be too small by chance.


class Derivative(NamedTuple):
    """A derivative and its estimated absolute error."""

    value: float = math.nan
    error: float = math.inf

    def agrees(self, other: "Derivative") -> bool:
        """Whether the two could be the same number."""
        return not abs(self.value - other.value) > _MARGIN * (self.error + other.error)


class Side(NamedTuple):
    """Signed steps from the smallest up, the function's change over each, and its rounding."""

    steps: Array
    change: Array
    noise: Array


@np.errstate(all="ignore")
def derivative(below: Side, above: Side) -> tuple[Derivative, Derivative | None]:
    """The derivative. At a kink, that of one side and then that of the other."""
    left, right = (
        _limit(x.steps, x.change / x.steps, x.noise / abs(x.steps)) for x in (below, above)
    )
    if not left.agrees(right) and not math.isclose(left.value, right.value, rel_tol=1e-7):
        # Where the kink is beside the point and not on it, the side that has it is the rougher.
        return (
            (left, right)
            if right.error > 1e3 * left.error + 1e-9 * abs(left.value)
            else (right, left)
        )
    best = min(left, right, key=lambda side: side.error)
    width = above.steps - below.steps
    central = _limit(width**2, (above.change - below.change) / width, above.noise / width)
    return central if central.error < best.error and central.agrees(best) else best, None


def quick_derivative(below: Side, above: Side) -> Derivative:
    """The derivative from two short steps each way, of which the second is twice the first.

    A kink or noise among the five points shows in their fourth difference.
    """
    step = above.steps[0]
    near, far = (above.change - below.change) / (above.steps - below.steps)
    fourth = (above.change + below.change) @ [-4, 1]
    error = abs(near - far) / 3 + (abs(fourth) + above.noise.max()) / step
    return Derivative(float(near + (near - far) / 3), float(error))


def _limit(steps: Array, quotients: Array, noise: Array) -> Derivative:
    """Extrapolate to a step of zero, by Neville's scheme over each run of neighbouring steps.

    Long steps have less rounding, but may reach across a kink or a whole period. So they count
    only while they bear out the shorter ones.
    """
    known = np.isfinite(quotients)
    steps, column, noise = steps[known], quotients[known], noise[known]
    candidates: list[tuple[int, Derivative]] = []
    for order in range(1, min(_HIGHEST_ORDER, len(steps) - 2) + 1):
        short, long = steps[:-order], steps[order:]
        column = column[:-1] + (column[:-1] - column[1:]) * short / (long - short)
        # Each is judged by its neighbours: the finer shows the noise, the coarser the truncation.
        gaps = np.abs(np.diff(column))
        coarser = np.append(gaps[1:], gaps[-1]) * (short[0] / short[1]) ** order
        errors = np.fmax(gaps, coarser) + 2 * noise[1 : len(column)]
        candidates += [
            (first, Derivative(float(value), float(error)))
            for first, (value, error) in enumerate(zip(column[1:], errors, strict=True))
        ]
    best = Derivative()
    for _, candidate in sorted(candidates, key=lambda pair: pair[0]):
        if candidate.error < best.error and candidate.agrees(best):
            best = candidate
    return best
