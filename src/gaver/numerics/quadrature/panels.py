"""Rules and polynomials on panels.

A polynomial is held as its values at Chebyshev points that include both ends, and is evaluated as
in Berrut and Trefethen, "Barycentric Lagrange interpolation".
"""

from decimal import Context, Decimal, localcontext
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, legendre

from gaver.core.arrays import Array, Indices


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on [0, 1]. NumPy's lose digits near the ends."""
    x = np.array([Decimal(root) for root in legendre.leggauss(count)[0].real])
    with localcontext(Context(prec=34)):
        for _ in range(2):
            before, value = np.ones_like(x), x
            for k in range(2, count + 1):
                before, value = value, ((2 * k - 1) * x * value - (k - 1) * before) / k
            slope = count * (before - x * value) / (1 - x * x)
            x = x - value / slope
        return ((1 + x) / 2).astype(float), (1 / ((1 - x * x) * slope**2)).astype(float)


def gauss_rule(low: Array, high: Array, count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights, one row for each panel."""
    nodes, weights = gauss(count)
    width = (high - low)[:, None]
    return low[:, None] + width * nodes, width * weights


@cache
def to_legendre(count: int, terms: int) -> Array:
    """From values at `count` Gauss nodes to the first Legendre coefficients."""
    nodes, weights = gauss(count)
    polynomials = np.asarray(legendre.legvander(2 * nodes - 1, terms - 1).T, float)
    return np.asarray((2 * np.arange(terms)[:, None] + 1.0) * polynomials * weights)


@cache
def lobatto() -> tuple[Array, Array]:
    """A rule on [0, 1] that includes the ends, so that no kink can hide beside an edge."""
    polynomial = legendre.Legendre.basis(SIZE)
    slope = polynomial.deriv()
    x = np.sort(slope.roots().real).astype(float)
    x = np.concatenate([[-1.0], x - slope(x) / slope.deriv()(x), [1.0]])
    return (1 + x) / 2, 1 / (SIZE * (SIZE + 1) * polynomial(x) ** 2)


SIZE = 16  # nodes: a higher degree saves fewer panels than each then costs
NODES = np.sin(np.linspace(0, np.pi / 2, SIZE)) ** 2

_PAIRS_IN_CACHE = 60  # so many bases fit the processor's cache
_WEIGHTS = (-1.0) ** np.arange(SIZE) * np.r_[0.5, np.ones(SIZE - 2), 0.5]
_VALUES = chebyshev.chebvander(2 * NODES - 1, SIZE - 1)
_TOP = np.linalg.inv(_VALUES)[-2:]

GAUSS_NODES, GAUSS_WEIGHTS = gauss(SIZE)

COARSEN = np.eye(SIZE) - (_VALUES[:, -2:] - _VALUES[:, -4:-2]) @ _TOP
"""Lowers the degree by two, and keeps the values at the ends."""


def basis(x: Array) -> Array:
    """Lagrange's polynomials at x in [0, 1], along a new last axis."""
    terms, total = _barycentric(x)
    return np.moveaxis(terms / total, 0, -1)


def products(x: Array, y: Array, weights: Array) -> Array:
    """Σ_q weights[n, q] basis(x[n, q])[i] basis(y[n, q])[j], shaped (n, i, j)."""
    result = np.empty((len(x), SIZE, SIZE))
    for low in range(0, len(x), _PAIRS_IN_CACHE):
        some = slice(low, low + _PAIRS_IN_CACHE)
        (left, by_left), (right, by_right) = _barycentric(x[some]), _barycentric(y[some])
        left *= weights[some] / by_left / by_right
        np.matmul(left.transpose(1, 0, 2), right.transpose(1, 2, 0), out=result[some])
    return result


@np.errstate(all="ignore")
def _barycentric(x: Array) -> tuple[Array, Array]:
    """The basis along a new first axis, times a common factor, and that factor."""
    terms = x.ravel() - NODES[:, None]
    np.divide(_WEIGHTS[:, None], terms, out=terms)
    total = terms.sum(axis=0)
    if (hit := np.isinf(total)).any():
        terms[:, hit], total[hit] = np.isinf(terms[:, hit]), 1
    return terms.reshape(SIZE, *x.shape), total.reshape(x.shape)


AT_GAUSS = basis(GAUSS_NODES)
"""From values to those at Gauss's nodes."""

_UNMASS = np.linalg.inv(AT_GAUSS.T @ (GAUSS_WEIGHTS[:, None] * AT_GAUSS))


def joined(left: Array, right: Array, share: float) -> Array:
    """The polynomial with the same moments as two side by side, the first over `share` of it."""
    moments = np.zeros((SIZE, left.size // SIZE))
    for values, low, width in (left, 0.0, share), (right, share, 1 - share):
        weights = basis(low + width * GAUSS_NODES).T * (width * GAUSS_WEIGHTS)
        moments += weights @ AT_GAUSS @ values.reshape(SIZE, -1)
    return (_UNMASS @ moments).reshape(left.shape)


INTEGRATE = NODES[:, None] * (GAUSS_WEIGHTS @ basis(NODES[:, None] * GAUSS_NODES))
"""From values to the integrals from 0 to each node."""

DIFFERENTIATE = 2 * _VALUES[:, :-1] @ chebyshev.chebder(np.linalg.inv(_VALUES))
"""From values to the slopes at the nodes."""


def nodes(edges: Array) -> Array:
    """The nodes of each panel."""
    return np.outer(np.diff(edges), NODES) + edges[:-1].reshape(-1, 1)


def roughness(values: Array) -> Array:
    """The size of the two highest coefficients, for nodes along the first axis."""
    top: Array = np.abs(_TOP @ values.reshape(SIZE, -1)).sum(axis=0)
    return top.reshape(values.shape[1:])


def locate(edges: Array, x: Array, slack: Array) -> tuple[Indices, Array]:
    """The panel of each x, or -1 if before them all, and the basis there.

    An x within its slack of an edge is on the edge, on the side that the slack's sign gives.
    """
    panel = np.minimum(np.searchsorted(edges, x + slack, side="right"), len(edges) - 1) - 1
    low = edges[np.maximum(panel, 0)]
    within = np.where(x - low <= slack, 0, (x - low) / (edges[np.maximum(panel, 0) + 1] - low))
    return panel, basis(np.clip(within, 0, 1))


def evaluate(edges: Array, values: Array, x: Array, slack: Array) -> Array:
    """Panels of values shaped (panel, node, ...) at the points x."""
    panel, weights = locate(edges, x, slack)
    flat = values[panel].reshape(len(x), SIZE, -1)
    return (weights[:, None] @ flat).reshape(len(x), *values.shape[2:])
