"""When a solver in time may stop."""

import numpy as np
from numpy.typing import DTypeLike

from gaver.core.arrays import Array, Indices, Mask
from gaver.core.contract import SMALL
from gaver.core.estimate import Estimate

ROUNDING = 2.0**-50
"""A time this near a breakpoint, relative to its size, is on it."""

MATRIX_ERROR = 1e-13
"""The relative error of products and sums of non-negative matrices: rounding alone."""


def allowance(value: Array, atol: Array) -> Array:
    """The error to aim for: half of what the accuracy contract allows."""
    return (SMALL.relative * np.abs(value) + atol + SMALL.absolute) / 2


def missed(estimate: Estimate, atol: Array) -> Indices:
    """The times at which some row is undefined or not accurate enough."""
    return np.flatnonzero(~(estimate.error <= allowance(estimate.value, atol)).all(axis=0))


def unknown(shape: tuple[int, ...], dtype: DTypeLike = float) -> Estimate:
    """An estimate that any other improves on."""
    return Estimate(np.full(shape, np.nan, dtype), np.full(shape, np.inf))


def among(times: Indices, count: int) -> Indices | slice:
    """An index for these ascending times, which copies nothing if they are all there are."""
    return slice(None) if len(times) == count else times


def improve(estimate: Estimate, times: Indices, other: Estimate) -> Mask:
    """Take the other estimate of these ascending times wherever it is the better, and say where."""
    at = among(times, estimate.value.shape[1])
    value, error = estimate.value[:, at], estimate.error[:, at]
    better: Mask = (other.error < error) | np.isnan(value)
    # Where neither has an estimate, the later method has worked the harder.
    better |= ~(error < np.inf) & ~np.isnan(other.value)
    estimate.value[:, at] = np.where(better, other.value, value)
    estimate.error[:, at] = np.where(better, other.error, error)
    return better
