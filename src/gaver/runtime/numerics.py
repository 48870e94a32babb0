"""Small numerical operations that printed formulas call."""

from collections.abc import Callable

import numpy as np

from gaver.arrays import Array

_CEILING = 1e50
_LEAST_DENOMINATOR = 1e-200


def sequence(length: int, like: Array) -> Array:
    """Zeros for `length` terms, each shaped like a term of another sequence."""
    return np.zeros((length, *like.shape[1:]), like.dtype)


def dot(first: Array, second: Array) -> Array:
    """The sum of the products of two sequences' terms."""
    return np.einsum("i...,i...->...", first, second)


def extend(terms: Array, index: int, numerator: Array, denominator: Array) -> None:
    """Set a term of a sequence that matters only up to a factor, rescaling it against overflow."""
    terms[index] = numerator / np.maximum(denominator, _LEAST_DENOMINATOR)
    if terms[index].max() > _CEILING:
        terms[: index + 1] /= np.maximum(terms[index], 1.0)


def sum_over(term: Callable[[int], Array], first: int, last: Array) -> Array:
    """The sum of term(k) for k from `first` to `last`, where `last` is an array."""
    total: Array = np.zeros(np.shape(last))
    for k in range(first, int(np.max(last, initial=0)) + 1):
        total = total + np.where(k <= last, term(k), 0.0)
    return total


def gamma_p(order: int, x: Array) -> Array:
    """The regularised lower incomplete gamma function, which is zero for x <= 0."""
    from scipy.special import gammainc

    x = np.maximum(x, 0.0)
    return -np.expm1(-x) if order == 1 else gammainc(order, x)


def lambert_w_of_exp(logarithm: Array, branch: int = 0) -> Array:
    """Lambert's W at exp(logarithm), where that exponential might overflow."""
    from scipy.special import wrightomega

    return wrightomega(logarithm + 2j * np.pi * branch if branch else logarithm)
