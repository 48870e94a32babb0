"""A polynomial in place of a measure that is costly to solve."""

import math
from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import NamedTuple, TypeAlias

import numpy as np

from gaver.core.arrays import Array
from gaver.errors import GaverError

Function: TypeAlias = Callable[[Array], Array]
"""From points (n, dimensions) of the unit cube to values (..., n)."""

_POINTS_FOR_A_TERM = 4  # fewer, and a polynomial could follow any samples
_MISFIT = 0.02  # of the samples' spread, which moves no share by much over its square
_MOST_SOLVED = 120
_WIDER = 1.5  # A few points must also reach the tails of many.
_WIDE_MISFIT = 0.05  # It moves a 5% or 95% point by less than a percentile.


class Fitted(NamedTuple):
    """A surrogate, and the relative `error` of its values."""

    function: Function
    error: Array


def fitted(measure: Function, size: int, seed: int, noise: float) -> Fitted | None:
    """From the fewest solutions that support a quadratic in `size` inputs, if that follows them.

    `noise` is the relative margin of a simulated solution.
    """
    from scipy.special import ndtr, ndtri
    from scipy.stats import qmc

    if (count := max(_POINTS_FOR_A_TERM * math.comb(size + 2, 2), 16)) > _MOST_SOLVED:
        return None
    cube = qmc.LatinHypercube(size, scramble=False, rng=np.random.default_rng(seed)).random(count)
    try:
        values = measure(points := ndtr(_WIDER * ndtri(cube)))
    except GaverError:
        return None
    if not (function := surrogate(points, values, _WIDE_MISFIT, noise)):
        return None
    return Fitted(function, 2 * np.log(function(points) / values).std(axis=-1) + noise)


def surrogate(
    points: Array, values: Array, allowed: float = _MISFIT, noise: float = 0.0
) -> Function | None:
    """A cheap function that follows the samples closely, if there is one.

    Measures are nearly products of powers, so their logarithms are nearly polynomials in the
    points' normal scores: see Sudret, "Global sensitivity analysis using polynomial chaos
    expansions".
    """
    from scipy.special import ndtri

    count, size = points.shape
    degrees = [k for k in (3, 2) if _POINTS_FOR_A_TERM * math.comb(size + k, k) <= count]
    if not degrees or not (np.isfinite(values) & (values > 0)).all():
        return None

    def terms(at: Array) -> Array:
        # Beyond the samples, a polynomial would run away.
        scores = np.c_[ndtri(at.clip(points.min(0), points.max(0))), np.ones(len(at))].T
        factors = combinations_with_replacement(scores, degrees[0])
        return np.array([np.prod(each, axis=0) for each in factors])

    logs = np.log(values).reshape(-1, count)
    weights = np.linalg.lstsq(terms(points).T, logs.T)[0].T

    def function(at: Array) -> Array:
        return np.exp(weights @ terms(at)).reshape(*values.shape[:-1], -1)

    misfit = np.log(function(points) / values).std(axis=-1)
    return function if (misfit <= allowed * np.log(values).std(axis=-1) + noise).all() else None
