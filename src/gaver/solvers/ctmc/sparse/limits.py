"""The long run, totals and the moments of a life, each from the stationary vector of some chain."""

import numpy as np

from gaver.core.arrays import Array, Mask
from gaver.core.estimate import Estimate
from gaver.solvers.ctmc.sparse import graphs
from gaver.solvers.ctmc.sparse.rewarded import SparseChain
from gaver.solvers.ctmc.sparse.stationary_equations import stationary


def long_run(chain: SparseChain) -> Estimate:
    """The rows' averages over all time."""
    if "long run" not in chain.solved:
        chain.solved["long run"] = _limit(chain.rates, chain.initial)
    chances, error = chain.solved["long run"]
    return _with_error(chain.rewards @ chances, error)


def total(chain: SparseChain) -> Estimate:
    """The rows' integrals over all time: infinite for those that go on earning for ever."""
    times, error = _passing(chain)
    endless = chain.rewards @ _settled(chain).astype(float) > 0
    return _with_error(np.where(endless, np.inf, chain.rewards @ times), error)


def mean_life(chain: SparseChain) -> Estimate:
    """The mean time until the failed node."""
    return total(chain._replace(rewards=chain.rewards[[0]]))


def variance(chain: SparseChain) -> Estimate:
    """That time's variance. Half its second moment is the life that remains, summed over life."""
    (mean,), (off,) = mean_life(chain)
    if not 0 < mean < np.inf:
        return Estimate(mean, off)
    times, error = _times_before(chain.rates, _passing(chain).value / mean, _settled(chain))
    second = 2 * mean * times.sum()
    return Estimate(second - mean**2, second * (error + off / mean) + 2 * mean * off)


def _with_error(value: Array, relative: float) -> Estimate:
    return Estimate(value, np.where(np.isfinite(value) & (value > 0), value, 0.0) * relative)


def _settled(chain: SparseChain) -> Mask:
    """The nodes of the closed classes."""
    labels, closed = graphs.classes(chain.rates)
    return closed[labels]


def _passing(chain: SparseChain) -> Estimate:
    if "passing" not in chain.solved:
        chain.solved["passing"] = _times_before(chain.rates, chain.initial, _settled(chain))
    found: Estimate = chain.solved["passing"]
    return found


def _limit(rates: graphs.Rates, initial: Array) -> Estimate:
    """The chances in the long run, and one bound on their relative errors."""
    labels, closed = graphs.classes(rates)
    if len(closed) == 1:
        return stationary(rates)
    shares, error = closed.astype(float), 0.0
    if closed.sum() > 1:
        ends = closed[labels]
        shares = graphs.sums(labels, initial * ends, len(closed))
        times, error = _times_before(rates, initial, ends)
        shares += graphs.sums(labels, (times @ rates) * ends, len(closed))
    chances, worst = shares[labels], 0.0
    order, sizes = np.argsort(labels, kind="stable"), np.bincount(labels)
    rates, bounds = graphs.among(rates, order), np.cumsum(sizes)
    for label in np.flatnonzero(closed & (sizes > 1)).tolist():
        members = slice(bounds[label] - sizes[label], bounds[label])
        within = stationary(rates[members, members])
        chances[order[members]] *= within.value
        worst = max(worst, within.error)
    return Estimate(chances, error + worst)


def _times_before(rates: graphs.Rates, initial: Array, ends: Mask) -> Estimate:
    """The mean time in each state before one of `ends`, and one bound on the relative errors.

    They are in proportion to the long run of the chain that starts anew at each end.
    """
    passing, times = np.flatnonzero(~ends), np.zeros(len(ends))
    if not (entering := initial[passing].sum()):
        return Estimate(times, 0.0)
    exits, speed = (rates @ ends.astype(float))[passing], rates.data.max()
    found = stationary(
        graphs.with_hub(graphs.among(rates, passing), exits, speed * initial[passing])
    )
    times[passing] = found.value[1:] * (entering / (found.value[1:] @ exits))
    return Estimate(times, 2 * found.error)
