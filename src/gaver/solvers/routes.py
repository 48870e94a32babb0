"""The choice of a method in time, for one chain."""

import numpy as np

from gaver.arrays import Array, Indices
from gaver.solvers import kernel, line, markov, periodic
from gaver.solvers.chain import Chain
from gaver.solvers.collocation import MOST_POINTS, collocate
from gaver.solvers.process import Estimate
from gaver.solvers.tolerance import improve, missed, unknown

MOST_MARKOV_STATES = 1500

_MATRIX_ERROR = 1e-13


def is_periodic(chain: Chain) -> bool:
    """Whether the chain regenerates only on a lattice of times."""
    return bool(chain.laws) and periodic.cycle(chain) is not None


def by_matrices(chain: Chain, t: Array, cumulative: bool) -> Estimate | None:
    """The rows at the times t by matrix powers, if the chain is Markov or periodic."""
    if chain.laws:
        if (cycle := periodic.cycle(chain)) is None:
            return None
        value = cycle.solve(t, cumulative)
    elif chain.size > MOST_MARKOV_STATES:
        return None
    else:
        block, initial = chain.blocks[0], chain.initial[None]
        value = markov.flow(block.inner, initial, t, block.rewards if cumulative else None)[:, 0]
        value = (value if cumulative else value @ block.rewards).T
    return Estimate(value, _MATRIX_ERROR * np.abs(value))


def transform_of(chain: Chain, cumulative: bool) -> line.Transform:
    """The chain's transform, as the line sum takes it."""
    return lambda s, _: kernel.transform(chain, s) / (s if cumulative else 1)


def by_renewal(
    chain: Chain,
    t: Array,
    floors: Array,
    cumulative: bool,
    bands: Array,
    transform: line.Transform,
    estimate: Estimate,
) -> None:
    """Improve on what a modest line sum gave, with slower methods."""
    sets = np.zeros(len(t), np.intp)

    def invert(times: Indices, bands: Array, most_nodes: int) -> Estimate:
        return line.invert(transform, t[times], sets[times], floors[:, times], bands, most_nodes)

    left = missed(estimate, floors)
    if left.size and not cumulative and not chain.breakpoints().size:
        improve(estimate, left, _after_first_period(chain, t[left], floors[:, left], bands[left]))
        left = missed(estimate, floors)
    ripple = np.full(chain.rows, np.inf)
    if left.size and chain.size <= MOST_POINTS:
        found, ripple = collocate(chain, t[left], floors[:, left], cumulative)
        improve(estimate, left, found)
        left = left[np.isnan(found.value).any(axis=0)]
    if left.size:
        found = invert(left, bands[left], line.HIGH_BAND // max(1, chain.size // 8) ** 2)
        blind = np.isinf(found.error).any(axis=0)
        if blind.any():
            smoothed, error = invert(left[blind], np.zeros(blind.sum()), 0)
            found.value[:, blind], found.error[:, blind] = smoothed, error + ripple[:, None]
        improve(estimate, left, found)


def _after_first_period(chain: Chain, t: Array, floors: Array, bands: Array) -> Estimate:
    """Take the first period in time, and invert the rest.

    A start that is close to failure leaves a transient whose rounding would swamp what follows.
    """
    first = np.zeros(floors.shape)
    for block in chain.blocks:
        if (initial := chain.initial[block.points]).any():
            if not block.laws:
                return unknown(floors.shape)
            first += (initial @ markov.within(block, t) @ block.rewards).T * block.survival(t)
    rest, error = line.invert(
        lambda s, _: kernel.transform(chain, s, skip_first_period=True),
        t,
        np.zeros(len(t), np.intp),
        floors + 1e-9 * first,
        bands,
        line.SMOOTH_BAND,
    )
    return Estimate(first + rest, error + _MATRIX_ERROR * first)
