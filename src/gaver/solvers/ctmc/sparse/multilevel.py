"""One step towards an x whose outflow less its inflow is `source`, in every state.

Both ways here add only positive terms, so they serve the rarest state as well as the commonest.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy.sparse import csgraph, csr_array, diags_array, tril, triu
from scipy.sparse.linalg import splu

from gaver.core.arrays import Array, Indices, Mask
from gaver.solvers.ctmc.sparse import graphs

_SHIFT = 1e-11  # of each diagonal entry: enough to keep every pivot positive


class Cycle(ABC):
    """An iteration for an irreducible chain."""

    @abstractmethod
    def step(self, x: Array, source: Array | float) -> Array:
        """The next iterate, which is linear in both arguments."""

    def refit(self, x: Array, source: Array | float) -> Array:
        """A step from a positive guess at the stationary vector, which later steps may lean on."""
        return self.step(x, source)


class Factored(Cycle):
    """Inverse iteration with a sparse LU. The edges of `hubs`, which would fill it, stay out."""

    def __init__(self, rates: graphs.Rates, hubs: Mask) -> None:
        sources, targets, values = graphs.edges_of(rates)
        outflow, loose = graphs.outflow_of(rates), hubs[sources] | hubs[targets]
        inner, outer = (
            graphs.rates_of(sources, targets, values * part, len(hubs)) for part in (~loose, loose)
        )
        self._rest = (outer + diags_array(_SHIFT * outflow)).T
        self._factors = splu(
            (diags_array((1 + _SHIFT) * outflow) - inner).T.tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )

    def step(self, x: Array, source: Array | float) -> Array:
        return self._factors.solve(np.asarray(self._rest @ x, float) + source)


class Multilevel(Cycle):
    """A Gauss-Seidel sweep each way, and between them a step on the chain of basins.

    A state is in one basin with its likeliest successor. So a set that is slow to leave never
    shares a basin with another, and rates of any spread are each met at their own level. After
    Horton and Leutenegger, "A multi-level solution algorithm for steady-state Markov chains".
    """

    def __init__(self, rates: graphs.Rates) -> None:
        outflow = graphs.outflow_of(rates)
        self._onward = _Half(csr_array(triu(rates, format="csr")), outflow)
        self._back = _Half(csr_array(tril(rates, format="csr")), outflow)
        sources, targets, values = graphs.edges_of(rates)
        self._basins = _basins(rates, sources, targets)
        self._count = int(self._basins.max()) + 1
        across = self._basins[sources] != self._basins[targets]
        self._across = sources[across], self._basins[targets[across]], values[across]
        self._shares = np.zeros(0)
        self._coarse: Multilevel | None = None

    def step(self, x: Array, source: Array | float) -> Array:
        swept = self._onward.solve(self._back.inflow(x) + source)
        if self._coarse:
            left = graphs.sums(self._basins, self._back.inflow(swept - x), self._count)
            swept += self._shares * self._coarse.step(0 * left, left)[self._basins]
        return self._back.solve(self._onward.inflow(swept) + source)

    def refit(self, x: Array, source: Array | float) -> Array:
        x = self._onward.solve(self._back.inflow(x) + source)
        if self._count > 1:
            totals = graphs.sums(self._basins, x, self._count)
            self._shares = x / totals[self._basins]
            sources, targets, values = self._across
            values = np.maximum(self._shares[sources] * values, np.finfo(float).tiny)
            coarse = graphs.rates_of(self._basins[sources], targets, values, self._count)
            self._coarse = Multilevel(coarse)
            lumped = graphs.sums(self._basins, source + 0 * x, self._count)
            x = self._shares * self._coarse.refit(totals, lumped)[self._basins]
        return self._back.solve(self._onward.inflow(x) + source)


class _Half:
    """The rates to later states, or those to earlier ones."""

    def __init__(self, rates: graphs.Rates, outflow: Array) -> None:
        self._inward = rates.T
        # SciPy's quickest repeated solve with a triangle is by its LU, which has no fill.
        triangle = (diags_array(outflow) - rates).tocsc()
        factors = splu(triangle, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)
        self._solve: Callable[..., Array] = factors.solve  # Its stub lacks the argument `trans`.

    def inflow(self, x: Array) -> Array:
        return np.asarray(self._inward @ x)

    def solve(self, source: Array) -> Array:
        """The x whose whole outflow, less its inflow by these rates, is `source`."""
        return self._solve(source, "T")


def _basins(rates: graphs.Rates, sources: Indices, targets: Indices) -> Indices:
    size = rates.shape[0]
    likeliest = rates.data == np.maximum.reduceat(rates.data, rates.indptr[:-1])[sources]
    successor = np.empty(size, np.int32)
    successor[sources[likeliest][::-1]] = targets[likeliest][::-1]
    links = csr_array((np.ones(size), successor, np.arange(size + 1, dtype=np.int32)), rates.shape)
    return csgraph.connected_components(links, connection="weak")[1].astype(np.intp)
