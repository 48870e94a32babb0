"""Elementary functions that keep their relative accuracy near zero, for complex arguments too."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from gaver.core.arrays import Array, Inexact, Mask, least

Number = TypeVar("Number", Array, Inexact)
"""Real numbers give a real result, and complex ones a complex result."""

_VANISHING = 1e-290  # a divisor below this may have a dividend that has lost digits to underflow


def log1p(z: Inexact) -> Inexact:
    """log(1 + z). NumPy's loses the real part of a small complex z."""
    if z.dtype.kind != "c":
        return np.log1p(z)
    x, y = z.real, z.imag
    excess = x * (2 + x) + y * y
    modulus = 0.5 * np.log1p(excess)
    if (extreme := (excess < -0.5) | (excess > 1e300)).any():
        modulus = np.where(extreme, np.log(np.hypot(1 + x, y)), modulus)
    logarithm: Inexact = modulus + 1j * np.arctan2(y, 1 + x)
    return logarithm


def ratio(top: Number, bottom: Number, limit: Inexact) -> Number:
    """top/bottom, or its `limit` where `bottom` vanishes."""
    if bottom.dtype.kind == "f" and least(bottom.real) >= _VANISHING:
        return top / bottom
    vanishes = np.abs(bottom) < _VANISHING
    if not vanishes.any():
        return top / bottom
    return np.where(vanishes, limit, top / np.where(vanishes, 1.0, bottom))[()]


def decayed_time(rate: Number, time: Array) -> Number:
    """The integral of exp(-rate·t) over [0, time]."""
    exponent: Number = rate * -time
    if exponent.ndim and exponent.dtype.kind == "f" and least(rate.real) >= _VANISHING:
        # In place, since long sweeps spend most of their time here.
        np.divide(np.expm1(exponent, out=exponent), rate, out=exponent)
        return np.negative(exponent, out=exponent)
    exponent = -np.expm1(exponent)
    return ratio(exponent, rate, time)


def ascending(rates: Sequence[Array]) -> list[Array]:
    """The rates, put in order element by element."""
    if len(rates) == 2:
        return [np.minimum(*rates), np.maximum(*rates)]
    return list(np.sort(np.broadcast_arrays(*rates), axis=0))


def running_sum(terms: Array) -> Array:
    """`np.cumsum` with each addition's rounding error put back, by Knuth's two-sum."""
    sums = np.cumsum(terms)
    before = np.append(0.0, sums[:-1])
    added = sums - before
    corrected: Array = sums + np.cumsum((before - (sums - added)) + (terms - added))
    return corrected


def pick(array: Array, mask: Mask) -> Array:
    """The elements of `array`, broadcast, that `mask` selects. A scalar stays one."""
    return np.broadcast_to(array, mask.shape)[mask] if np.ndim(array) else array
