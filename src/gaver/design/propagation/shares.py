"""The share of a measure's variance that each input explains alone: Sobol's first-order indices."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement
from typing import TypeAlias

import numpy as np

from gaver.core.arrays import Array

Function: TypeAlias = Callable[[Array], Array]
"""From points (n, dimensions) of the unit cube to values (..., n)."""

_POINTS_FOR_A_TERM = 4  # fewer, and a polynomial could follow any samples
_MISFIT = 0.02  # of the samples' spread, which moves no share by much over its square


def shares(
    function: Function,
    points: Array,
    values: Array,
    others: Array,
    inputs: Sequence[slice],
    ranked: bool,
) -> list[Array]:
    """Each input's index, given the function's `values` at `points`, and as many `others`.

    An input owns a slice of the points' columns. If `ranked`, the indices are those of the ranks.
    """
    mixed = np.tile(others, (len(inputs), 1, 1))
    for some, axes in zip(mixed, inputs, strict=True):
        some[:, axes] = points[:, axes]
    values = np.concatenate([values, function(np.vstack([others, *mixed]))], axis=-1)
    if ranked:
        from scipy.stats import rankdata

        values = rankdata(values, axis=-1)
    values = values - values.mean(axis=-1, keepdims=True)
    own, apart, *kept = np.split(values, len(inputs) + 2, axis=-1)
    found = [_share(own, apart, each) for each in kept]
    return [share / np.maximum(sum(found), 1) for share in found]


def surrogate(points: Array, values: Array) -> Function | None:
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
    return function if (misfit <= _MISFIT * np.log(values).std(axis=-1)).all() else None


def _share(own: Array, others: Array, mixed: Array) -> Array:
    """One input's index. `mixed` has that input from the points of `own`, and the rest of `others`.

    Saltelli's estimator is exact for an input that has no effect, and Janon's for one that has all.
    A few extreme values upset each far from its own end, so each serves its half of the range.
    """

    def over_variance(products: Array, second: Array) -> Array:
        variance = (own**2 + second**2).mean(axis=-1) / 2
        return np.asarray(products.mean(axis=-1) / np.where(variance > 0, variance, np.inf))

    small, large = over_variance(own * (mixed - others), others), over_variance(own * mixed, mixed)
    return np.clip(np.where(large > 0.5, large, small), 0, 1)
