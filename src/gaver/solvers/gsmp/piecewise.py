"""Piecewise polynomials, and their integrals against a law."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from gaver.core.arrays import Array, Indices, Inexact
from gaver.laws import Law
from gaver.numerics.quadrature.mesh import resolve
from gaver.numerics.quadrature.panels import gauss, gauss_rule, to_legendre

_ROWS_AT_ONCE = 64  # bounds the memory of their rules
_NO_MASS, _NO_TIME = 1e-17, 1e-15  # the shares of the mass and of the mean that the ends may drop
# Up to this size of exponent a Gauss rule integrates exp; beyond it a recurrence is stable.
_MILD, _MILD_NODES = 40.0, 64


class Upwind(NamedTuple):
    """The discontinuous Galerkin method on [0, 1], for values at Gauss's nodes.

    `derivative` @ values - `inflow` * (the value before) are the slopes. `last` gives the value at
    the end, and `series` the Legendre coefficients.
    """

    nodes: Array
    weights: Array
    derivative: Array
    inflow: Array
    last: Array
    series: Array


@cache
def upwind(order: int) -> Upwind:
    """With so many nodes."""
    (nodes, weights), series = gauss(order), to_legendre(order, order)
    first, last = legendre.legvander(np.array([-1.0, 1.0]), order - 1) @ series
    slope = 2 * legendre.legvander(2 * nodes - 1, order - 2) @ legendre.legder(series)
    inflow = first / weights
    return Upwind(nodes, weights, slope + np.outer(inflow, first), inflow, last, series)


class Piecewise:
    """Functions are held as their values at `order` Gauss nodes in each panel."""

    def __init__(self, edges: Array, order: int) -> None:
        self.edges, self.order = edges, order
        self.halves = np.diff(edges) / 2
        self.nodes = gauss_rule(edges[:-1], edges[1:], order)[0].ravel()
        self._series = to_legendre(order, order)

    def coefficients(self, values: Array) -> Array:
        """Legendre coefficients, by panel."""
        return values.reshape(-1, self.order) @ self._series.T

    def antiderivative(self) -> Array:
        """The matrix that integrates from 0 to each node."""
        nodes, weights = gauss(self.order)
        within = legendre.legvander(2 * nodes - 1, self.order) @ legendre.legint(
            self._series, lbnd=-1
        )
        earlier = np.tril(np.tile(self.halves, (len(self.halves), 1)), -1)
        return np.kron(np.diag(self.halves), within) + np.kron(
            earlier, np.tile(2 * weights, (self.order, 1))
        )

    def integrals(
        self, measure: "Measure", origins: Array, sign: int, kernel: Callable[[Array], Array]
    ) -> Array:
        """Rows that integrate f(sign * (y - origin)) kernel(y) against a measure in y."""
        rows = []
        for origin in np.array_split(origins[:, None], -(-len(origins) // _ROWS_AT_ONCE)):
            row, y, weight = measure.rule(origin + sign * self.edges, self.order)
            at = sign * (y - origin[row, 0])
            panel = np.clip(np.searchsorted(self.edges, at) - 1, 0, len(self.halves) - 1)
            local = np.clip((at - self.edges[panel]) / self.halves[panel] - 1, -1, 1)
            cell, cells = row * len(self.halves) + panel, len(origin) * len(self.halves)
            sums = _legendre_sums(local, weight * kernel(y), cell, cells, self.order)
            rows.append((sums @ self._series).reshape(len(origin), -1))
        return np.concatenate(rows)

    def damping(self, s: Inexact) -> Inexact:
        """By s and panel, the matrix that multiplies by exp(-sx) and projects back, for any s."""
        count, z = 2 * self.order - 1, s[:, None] * self.halves
        moments = np.empty((*z.shape, count), z.dtype)
        mild = np.abs(z) <= _MILD
        values = np.exp(-2 * np.outer(z[mild], gauss(_MILD_NODES)[0]))
        moments[mild] = values @ to_legendre(_MILD_NODES, count).T
        steep = z[~mild]
        far = np.exp(-2 * steep)
        terms = [(1 - far) / steep]
        terms.append((terms[0] - 1 - far) / steep)
        for k in range(1, count - 1):
            terms.append(terms[k - 1] + (2 * k + 1) / steep * terms[k])
        moments[~mild] = np.stack(terms, axis=-1) * (np.arange(count) + 0.5)
        moments *= np.exp(-np.outer(s, self.edges[:-1]))[..., None]
        return np.tensordot(moments, _products(self.order), 1)


def _legendre_sums(x: Array, weights: Array, cell: Indices, cells: int, order: int) -> Array:
    """By cell and degree k, the sum of weights * P_k(x), by Bonnet's recursion.

    Neighbouring points mostly share a cell, so each such run is summed first.
    """
    runs, sums = np.flatnonzero(np.diff(cell, prepend=-1)), np.zeros((cells, order))
    before, now, owners = np.zeros_like(weights), weights, cell[runs]
    for k in range(order if runs.size else 0):
        sums[:, k] = np.bincount(owners, np.add.reduceat(now, runs), cells)
        before *= -k / (2 * k + 1)
        before += x * now
        before *= (2 * k + 1) / (k + 1)
        before, now = now, before
    return sums


@cache
def _products(order: int) -> Array:
    """[k, i, j]: times the k-th Legendre polynomial, and projected back, from node j to node i."""
    nodes, weights = gauss(2 * order)
    lagrange = legendre.legvander(2 * nodes - 1, order - 1) @ to_legendre(order, order)
    polynomials = legendre.legvander(2 * nodes - 1, 2 * order - 2) * weights[:, None]
    table: Array = np.einsum("qk,qi,qj->kij", polynomials, lagrange / gauss(order)[1], lagrange)
    return table


class Measure:
    """A density that is smooth between `edges`, and atoms."""

    def __init__(
        self, density: Callable[[Array], Array], edges: Array, times: Array, masses: Array
    ) -> None:
        self._density, self._edges, self._times, self._masses = density, edges, times, masses

    def rule(self, cuts: Array, count: int) -> tuple[Indices, Array, Array]:
        """Row numbers, nodes and weights over the span of each row of `cuts`, breaking at them."""
        low, high = cuts.min(axis=1, keepdims=True), cuts.max(axis=1, keepdims=True)
        edges = np.concatenate([cuts, np.clip(self._edges, low, high)], axis=1)
        edges = np.sort(np.clip(edges, self._edges[0], self._edges[-1]), axis=1)
        row, piece = np.nonzero(np.diff(edges) > 0)
        y, weights = map(np.ravel, gauss_rule(edges[row, piece], edges[row, piece + 1], count))
        atom_row, atom = np.nonzero((low < self._times) & (self._times <= high))
        return (
            np.concatenate([np.repeat(row, count), atom_row]),
            np.concatenate([y, self._times[atom]]),
            np.concatenate([weights * self._density(y), self._masses[atom]]),
        )


def measures(
    law: Law, shortest: float, no_mass: float = _NO_MASS
) -> tuple[Measure, Measure, Array]:
    """dR(y), and the survival function times dy, with edges that resolve them.

    Below `shortest`, or for as long as it has `no_mass`, the density is lumped into one atom.
    """
    mean = float(law.mean())
    ladder = mean * 4.0 ** np.arange(np.floor(np.log2(shortest / mean) / 2), 60)
    ladder = ladder[np.argmax(np.append(law.distribution(ladder[1:]) > no_mass, True)) :]
    spent = (ladder > mean) & (ladder * law.survival(ladder) < _NO_TIME * mean)
    edges = ladder[: np.argmax(np.append(spent[:-1], True)) + 1]
    edges = np.union1d(edges, law.breakpoints())
    edges = edges[: np.count_nonzero(law.survival(edges) > 0) + 1]
    times, masses = law.atoms()
    # Halved once more, as the rules here have half as many nodes as `resolve` counts on.
    edges = resolve(law.density, edges)[0] if len(edges) > 1 else edges
    edges = edges if len(times) else np.union1d(edges, np.sqrt(edges[:-1]) * np.sqrt(edges[1:]))
    lump = law.distribution(edges[0]) - masses[times <= edges[0]].sum()
    ends = Measure(law.density, edges, np.append(times, edges[0] / 2), np.append(masses, lump))
    return ends, Measure(law.survival, np.append(0.0, edges), np.empty(0), np.empty(0)), edges
