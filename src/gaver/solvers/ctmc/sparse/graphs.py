"""Sparse matrices of rates, seen as graphs."""

from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csgraph, csr_array

from gaver.core.arrays import Array, Indices, Mask

Rates: TypeAlias = "csr_array[np.float64, tuple[int, int]]"
"""Rates from row to column, with nothing on the diagonal. Only uniformisation takes any below 0."""

_HUB_FACTOR = 50  # times the mean number of neighbours


def rates_of(sources: Indices, targets: Indices, values: Array, size: int) -> Rates:
    """The sum of some edges, without loops and zeros."""
    kept = (sources != targets) & (values != 0)
    ends = sources[kept].astype(np.int32), targets[kept].astype(np.int32)
    return csr_array((values[kept], ends), shape=(size, size))


def edges_of(rates: Rates) -> tuple[Indices, Indices, Array]:
    """The sources, targets and values, row by row."""
    sources = np.repeat(np.arange(rates.shape[0]), np.diff(rates.indptr))
    return sources, rates.indices.astype(np.intp), rates.data


def outflow_of(rates: Rates) -> Array:
    """The total rate out of each state."""
    return np.asarray(rates.sum(axis=1), float)


def sums(places: Indices, values: Array, size: int) -> Array:
    """The sum of the values at each place."""
    return np.bincount(places, values, size).astype(float, copy=False)


def with_hub(rates: Rates, inward: Array, outward: Array) -> Rates:
    """The chain with a new first state, and rates into it and out of it."""
    sources, targets, values = edges_of(rates)
    senders, takers = np.flatnonzero(inward), np.flatnonzero(outward)
    return rates_of(
        np.concatenate([0 * takers, sources + 1, senders + 1]),
        np.concatenate([takers + 1, targets + 1, 0 * senders]),
        np.concatenate([outward[takers], values, inward[senders]]),
        len(inward) + 1,
    )


def among(rates: Rates, states: Indices) -> Rates:
    """The rates among some states, in their order."""
    return rates[states][:, states]


def reached(rates: Rates, initial: Array) -> Indices:
    """The states that can be reached, nearest first."""
    (first, *others) = np.flatnonzero(initial).tolist()
    if others:
        return reached(with_hub(rates, 0 * initial, initial), np.ones(1))[1:] - 1
    return csgraph.breadth_first_order(rates, first, return_predecessors=False).astype(np.intp)


class LevelStructure(NamedTuple):
    """How a graph spreads, but for its `hubs`: the number of steps, and the most states at one.

    The states at one step cut the graph in two, so `width` tells what elimination would cost.
    """

    depth: int
    width: int
    hubs: Mask


def level_structure(rates: Rates) -> LevelStructure:
    """That of the largest connected component, from a breadth-first search."""
    size = rates.shape[0]
    degrees = np.diff(rates.indptr) + np.bincount(rates.indices, minlength=size)
    hubs = degrees > _HUB_FACTOR * degrees.mean()
    if hubs.any():
        rates = among(rates, np.flatnonzero(~hubs))
    parts = csgraph.connected_components(rates, connection="weak")[1]
    first = int(np.argmax(parts == np.bincount(parts).argmax()))
    order, parents = csgraph.breadth_first_order(rates, first, directed=False)
    parents[parents < 0] = first
    steps = (np.arange(len(parents)) != first).astype(np.intp)
    while (parents != first).any():
        steps, parents = steps + steps[parents], parents[parents]
    widths = np.bincount(steps[order])
    return LevelStructure(len(widths), int(widths.max()), hubs)
