"""Random numbers, and laws by their cumulative hazards.

A stream's n-th number is a hash of its key, the trial's salt and n: the output function of
SplitMix64 (Steele, Lea and Flood, "Fast splittable pseudorandom number generators").
"""

import math

import numpy as np

from gaver.simulation.kernel.codes import (
    EXPONENTIAL,
    GUIDE_CELLS,
    GUIDE_FROM,
    GUIDE_STEP,
    QUANTILES,
)
from gaver.simulation.kernel.compiling import compiled
from gaver.simulation.kernel.state import Floats, Sim

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@compiled
def mixed(key: int, count: int) -> int:
    """A hash of two numbers, which is not negative."""
    z = np.uint64(key) + np.uint64(count) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@compiled
def fraction(bits: int) -> float:
    """A hash as a number strictly between 0 and 1."""
    return ((bits >> 11) + 0.5) * 2.0**-52


@compiled
def uniform(s: Sim, stream: int) -> float:
    """A stream's next number."""
    s.drawn[stream] += 1
    return fraction(mixed(s.stream_key[stream] ^ s.salt, s.drawn[stream]))


@compiled
def age_by_survival(s: Sim, law: int, survival: float) -> float:
    """The age at which a law that is not constant has this survival. Most take no logarithm."""
    cell = int(survival * QUANTILES)
    place = law * (QUANTILES + 1) + cell
    age: float = s.quantile[place]
    if age < 0:
        return age_at(s, law, -math.log(survival))
    return age + (survival * QUANTILES - cell) * (abs(float(s.quantile[place + 1])) - age)


@compiled
def hazard_at(s: Sim, law: int, age: float) -> float:
    """The cumulative hazard of a law that is not constant."""
    if s.law_kind[law] == EXPONENTIAL:
        return age / s.law_scale[law]  # type: ignore[no-any-return]
    if age <= 0:
        return 0.0
    s.work += 40
    low, high = s.knot_from[law], s.knot_from[law + 1] - 1
    return _interpolated(s.knot_time, s.knot_hazard, low, high, math.log(age))


@compiled
def age_at(s: Sim, law: int, hazard: float) -> float:
    """The inverse of `hazard_at`."""
    if s.law_kind[law] == EXPONENTIAL:
        return hazard * s.law_scale[law]  # type: ignore[no-any-return]
    s.work += 30
    x = math.log(max(hazard, 1e-290))
    cell = int(min(max((x - GUIDE_FROM) / GUIDE_STEP, 0.0), GUIDE_CELLS - 1.0))
    place = law * (GUIDE_CELLS + 1) + cell
    low, high = s.knot_guide[place], s.knot_guide[place + 1] + 1
    return _interpolated(s.knot_hazard, s.knot_time, low, high, x)


@compiled
def _interpolated(xs: Floats, ys: Floats, low: int, high: int, x: float) -> float:
    """exp(y) on the broken line through the knots from `low` to `high`, which is flat outside."""
    while high - low > 1:
        middle = (low + high) >> 1
        if xs[middle] <= x:
            low = middle
        else:
            high = middle
    if x >= xs[high]:
        return math.exp(ys[high])
    if x <= xs[low]:
        return math.exp(ys[low])
    return math.exp(ys[low] + (x - xs[low]) / (xs[high] - xs[low]) * (ys[high] - ys[low]))
