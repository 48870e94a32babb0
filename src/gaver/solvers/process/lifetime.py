"""The mean and the variance of the time to failure, and totals until a chain settles for good."""

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost, charge
from gaver.core.estimate import Estimate
from gaver.numerics.stationary import visits
from gaver.solvers.process.embedded import classes, clock_of, cost, kernel_at_zero, run
from gaver.statespace.regenerative import RegenerativeProcess, SubordinatedChain

# A marker this much rarer than a clock's end changes nothing, and is caught in proportion to time.
_MARKER, _OTHER_MARKER = 1e-40, 1e-30


def totals(chain: RegenerativeProcess) -> Array:
    """Each row's integral over all time: infinite if it goes on earning for ever."""
    flows, _, rewards = kernel_at_zero(chain)
    closed, passing = classes(flows, chain.initial)
    endless = rewards[np.concatenate(closed)].any(axis=0)
    return np.where(endless, np.inf, _visits(flows, passing, chain.initial) @ rewards)


def variance(chain: RegenerativeProcess, rounding: float) -> Estimate:
    """The variance of a stopped chain's life, given the relative `rounding` of its moments.

    Half the second moment is the life that remains, summed over each moment of life.
    """
    flows, time, rewards = kernel_at_zero(chain)
    closed, passing = classes(flows, chain.initial)
    if rewards[np.concatenate(closed), 0].any():
        return Estimate(np.inf, 0.0)
    weights = _visits(flows, passing, chain.initial)

    def second_moment(marker: float) -> float:
        charge(Cost(*(4 * part for part in cost(chain))))  # The blocks are doubled.
        within, onward = 0.0, np.zeros(chain.size)
        for block in chain.blocks:
            own = weights[block.points]
            if not block.laws:
                onward[block.points] += own
                continue
            for index, firing in enumerate(block.firings if own.any() else ()):
                ends, lasts = (own[own != 0] @ x[own != 0] for x in _aged(block, index, marker))
                onward += ends @ firing.targets + (0 if index else lasts @ block.exits)
                within += 0 if index else lasts.sum()
        return 2 * float(
            within + _visits(flows, passing, onward) @ time if within < np.inf else within
        )

    second, first = second_moment(_MARKER), weights @ time
    if np.inf in (second, first):
        return Estimate(np.inf, 0.0)
    error = rounding * second
    if any(np.isinf(law.moment(3)) for law in chain.laws):
        # So heavy a tail feels even the marker.
        error += abs(second - second_moment(_OTHER_MARKER))
    return Estimate(second - first**2, error)


def _aged(block: SubordinatedChain, firing: int, marker: float) -> list[Array]:
    """`run` with each moment weighted by the clock's age, shaped (entry, state)."""
    clock, size = clock_of(block.firings[firing]), len(block.inner)
    if size == 1:
        rate = block.exits.sum()
        return [np.reshape(part(0.0, rate, rate), (1, 1)) for part in (clock.ends, clock.lasts)]
    rate = marker / min(float(law.mean()) for law in block.laws) or marker
    inner = np.kron(np.eye(2), block.inner) + rate * np.eye(2 * size, k=size)
    doubled = block._replace(inner=inner, exits=np.tile(block.exits, (2, 1)))
    return [part[0, :, size:] / rate for part in run(clock, doubled, np.zeros(1))]


def _visits(flows: Array, passing: Indices, initial: Array) -> Array:
    """The expected visits to each point that is not in a closed class."""
    result, start = np.zeros(len(flows)), initial[passing]
    if start.any():
        exits = np.delete(flows[passing], passing, axis=1).sum(axis=1)
        weights = visits(flows[np.ix_(passing, passing)], exits, start)
        result[passing] = np.where(weights != 0, weights * (start.sum() / (weights @ exits)), 0.0)
    return result
