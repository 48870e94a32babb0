"""Poisson probabilities, each to full relative accuracy however far out."""

import math

import numpy as np

from gaver.arrays import Array

_STIRLING = (-691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)


def probability(count: Array, mean: Array) -> Array:
    """mean^count·exp(-mean)/count!, for any real count that is not negative.

    Large counts follow Loader, "Fast and accurate computation of binomial probabilities".
    """
    from scipy.special import rgamma

    few, many = np.minimum(count, 15.0), np.maximum(count, 15.0)
    half = np.exp(-0.5 * mean)
    direct = np.minimum(mean, 1e4) ** few * half * rgamma(few + 1) * half
    if np.all(count <= 15):
        return direct
    mean = np.minimum(mean, 1e300)
    v = (many - mean) / (many + mean)
    series = (many - mean) * v + 2 * many * v**3 * np.polyval(1 / np.arange(51, 2, -2), v * v)
    deviance = np.where(abs(v) < 0.5, series, many * np.log(many / mean) + (mean - many))
    correction = np.polyval(_STIRLING, many**-2) / many
    return np.where(count <= 15, direct, np.exp(-correction - deviance) / np.sqrt(2 * np.pi * many))


def weights(mean: Array, n: int) -> Array:
    """P(N = k) for k = 0..n, along a new first axis."""
    k = np.arange(n + 1.0).reshape(-1, *[1] * mean.ndim)
    table = mean / np.maximum(k, 1)
    table[0] = np.exp(-mean)
    accumulate(np.multiply, table)
    if (large := mean > 700).any():
        # exp(-mean) underflows, so work outwards from the mode.
        x, k = mean[large], k.reshape(-1, 1)
        mode = np.minimum(np.floor(x), n)
        up = accumulate(np.multiply, np.where(k > mode, x / np.maximum(k, 1), 1.0))
        down = accumulate(np.multiply, np.where(k < mode, (k + 1) / x, 1.0)[::-1])[::-1]
        table[:, large] = probability(mode, x) * up * down
    return table


def tails(mean: Array, table: Array) -> tuple[Array, Array]:
    """P(N > n)/mean and E[max(N - n - 1, 0)]/mean, from the `weights` up to n."""
    size = len(table)
    below = mean < size
    x = np.where(below, mean, 0.0)
    largest, term, terms = float(x.max(initial=0.0)), 1.0, 1
    while (term := term * largest / (size + terms)) * terms > 1e-18 * largest / size:
        terms += 1
    mass, excess = np.ones_like(x), np.zeros_like(x)
    for i in range(terms, 0, -1):
        step = x / (size + i)
        mass, excess = 1 + step * mass, step * (mass + excess)
    first = table[-1] / size
    if below.all():
        return first * mass, first * excess
    rest = (1 - table.sum(axis=0)) / mean
    return (
        np.where(below, first * mass, rest),
        np.where(below, first * excess, (mean - size) * rest + table[-1]),
    )


def sums_beyond(table: Array, rest: Array) -> Array:
    """For each k, `rest` plus the sum of table[k + 1:]."""
    sums = np.empty_like(table)
    sums[:-1], sums[-1] = table[1:], rest
    accumulate(np.add, sums[::-1])
    return sums


def enough_terms(mean: float) -> int:
    """A count that N exceeds with a probability below 1e-18."""
    return math.ceil(mean + 9 * math.sqrt(mean) + 14)


def accumulate(operation: np.ufunc, table: Array) -> Array:
    """Accumulate in place along the first axis, by rows where NumPy's own order is slow."""
    if table[0].size < 200:
        return operation.accumulate(table, axis=0, out=table)
    for k in range(1, len(table)):
        operation(table[k - 1], table[k], out=table[k])
    return table
