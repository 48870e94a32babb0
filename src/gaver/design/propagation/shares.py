"""The share of a measure's variance that each input explains alone: Sobol's first-order indices."""

from collections.abc import Sequence

import numpy as np

from gaver.core.arrays import Array
from gaver.design.propagation.surrogate import Function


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
