"""The elimination of Grassmann, Taksar and Heyman, many states at a time.

States that are not neighbours can go together, by one product of sparse matrices. Nothing is
subtracted, so every probability keeps its relative accuracy.
"""

import itertools

import numpy as np
from scipy.sparse import diags_array

from gaver.core.arrays import Array, Mask
from gaver.core.budget import Cost, charge
from gaver.core.progress import progress
from gaver.numerics.limits import Classes
from gaver.numerics.stationary import stationary
from gaver.solvers.ctmc.sparse import graphs

_SMALL = 150  # states, for which a dense matrix is quicker
_DENSE = 0.03  # the share of entries at which it is quicker at any size
_MOST_DENSE = 10_000  # 800 MB
_MOST_ENTRIES = 40_000_000
_LEAST_PIVOT = 1e-150  # so that no ratio overflows
_PASSES = 3  # to fill the set of states that go together


def eliminated(rates: graphs.Rates) -> Array | None:
    """The stationary vector up to a factor; None if the fill or the range is too great."""
    rounds = []
    rates = rates / rates.data.max(initial=_LEAST_PIVOT)
    random = np.random.default_rng(0)
    for _ in progress(itertools.count(), "Eliminating"):
        size = rates.shape[0]
        if size <= _SMALL or rates.nnz > min(_DENSE * size**2, _MOST_ENTRIES):
            break
        charge(Cost(3e6 + 300.0 * rates.nnz, 100.0 * rates.nnz))
        pivots = graphs.outflow_of(rates)
        chosen = _apart(rates, pivots > _LEAST_PIVOT, random)
        if not chosen.any():
            break
        gone, kept = np.flatnonzero(chosen), np.flatnonzero(~chosen)
        staying = rates[kept]
        into = staying[:, gone] @ diags_array(1 / pivots[gone])
        rounds.append((chosen, into))
        joined = staying[:, kept] + into @ rates[gone][:, kept]
        rates = graphs.rates_of(*graphs.edges_of(joined.tocsr()), len(kept))
    labels, closed, _ = classes = Classes.of(rates)
    # Rates that have underflowed may leave some states behind, but must not split a closed class.
    if rates.shape[0] > _MOST_DENSE or not classes.unique:
        return None
    charge(Cost(len(labels) * (5e4 + len(labels) ** 2 / 10), 24.0 * len(labels) ** 2))
    weights, last = np.zeros(len(labels)), np.flatnonzero(closed)
    weights[last] = stationary(graphs.among(rates, last).toarray())
    for chosen, into in reversed(rounds):
        wider = np.empty(len(chosen))
        wider[~chosen], wider[chosen] = weights, weights @ into
        weights = wider / wider.max()
    return weights


def _apart(rates: graphs.Rates, allowed: Mask, random: np.random.Generator) -> Mask:
    """States that cause little fill, of which no two are neighbours."""
    sources, targets, _ = graphs.edges_of(rates)
    size = len(allowed)
    fill = np.diff(rates.indptr) * np.bincount(targets, minlength=size)
    rank = fill + random.random(size)
    chosen, free = np.zeros(size, bool), allowed & (fill <= 2 * np.median(fill))
    for _ in range(_PASSES):
        rivals = free[sources] & free[targets]
        sources, targets = sources[rivals], targets[rivals]
        best = free.copy()
        best[np.where(rank[sources] > rank[targets], sources, targets)] = False
        chosen |= best
        free &= ~best
        free[sources[best[targets]]] = free[targets[best[sources]]] = False
    return chosen
