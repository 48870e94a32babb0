"""The Laplace transform of a Markov renewal kernel, and from it that of each row.

Let Q be a subordinated chain's generator and T its clock. Then E[exp(-(s - Q)T)] tells the state in
which the clock ends, and the integral of P(T > t) exp(-(s - Q)t) the time in each state until then.
These give the kernel K(s) and the rewards e(s) of one period, and the rows are (I - K)⁻¹ e. See
Çinlar, "Introduction to Stochastic Processes" (1975), chapter 10.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gaver.core.arrays import Array, Inexact
from gaver.core.budget import Cost, charge, provide_for
from gaver.core.progress import progress
from gaver.laws import Clock, Law, Race
from gaver.numerics.stationary import visits
from gaver.statespace.regenerative import Firing, RegenerativeProcess, SubordinatedChain

_NUMBERS_AT_ONCE = 1 << 21
_FEW_STATES = 8  # of a block, whose cost is then that of the calls alone


class KernelTransform(NamedTuple):
    """For each s and regeneration point: the next point, the time until then, and the rewards.

    A point with no clock has rates in `flows` and unit time, since a row's scale is free. The
    numbers are real or complex, as s is.
    """

    flows: NDArray[Any]
    time: NDArray[Any]
    rewards: NDArray[Any]


def cost(chain: RegenerativeProcess, nodes: float = 1) -> Cost:
    """What the kernel and an elimination take, at so many values of s."""
    work = nodes * (100 * chain.size**2 + chain.size**3 / 10) + 5e4 * chain.size
    for block in chain.blocks:
        size = len(block.inner)
        # Laws with breakpoints are mostly bounded, and their transforms have closed forms.
        node = 1e3 if block.breakpoints().size else 4e3
        if block.laws and size > _FEW_STATES:
            speed = np.abs(block.inner).sum(axis=1).max()
            # Uniformisation takes a term for each jump that fits into a long activity.
            longest = min(law.constant() or 20 * float(law.mean()) for law in block.laws)
            terms = np.fmin(size + 2 * speed * longest, 60 * size)
            work += len(block.firings) * (10 * terms + node / 8 * nodes) * size**2
        work += len(block.firings) * (2e6 + node * size * nodes)
    return Cost(work, 64.0 * max(chain.size, *(len(each.inner) for each in chain.blocks)) ** 2)


def transform(chain: RegenerativeProcess, s: Inexact, skip_first_period: bool = False) -> Inexact:
    """The Laplace transform of each row, shaped (rows, *s.shape). No s may be zero.

    With `skip_first_period`, only of what comes after the first regeneration.
    """
    widest = max(chain.size, *(len(block.inner) for block in chain.blocks))
    length = max(1, _NUMBERS_AT_ONCE // (widest * max(widest, chain.rows)))
    # The laws are quicker on lines of evenly spaced s, so the last axis is kept.
    lines = s.reshape(-1, s.shape[-1])
    each = cost(chain, min(length, s.size))
    whole = Cost(each.work * max(1, s.size / length), each.memory)
    provide_for(whole)  # Unlike a mesh, an inversion mostly meets the contract at its first try.
    charge(whole)
    result = np.empty((*lines.shape, chain.rows), s.dtype)
    count = max(1, length // lines.shape[1])
    pieces = itertools.product(range(0, len(lines), count), range(0, lines.shape[1], length))
    for line, low in progress(list(pieces), "transform"):
        part = np.s_[line : line + count, low : low + length]
        flows, time, rewards = kernel(chain, lines[part])
        exits: NDArray[Any] = lines[part].reshape(-1, 1) * time
        weights = visits(flows, exits, chain.initial)[:, None]
        weights /= weights @ exits[..., None]
        if skip_first_period:
            weights = weights @ flows / (flows.sum(axis=2) + exits)[:, None]
        result[part] = (weights @ rewards).reshape(result[part].shape)
    return np.moveaxis(result, 2, 0).reshape(chain.rows, *s.shape)


def outcomes(
    chain: RegenerativeProcess,
) -> Iterator[tuple[SubordinatedChain, Law | None, Array]]:
    """The chances of the next point from each block's: by exits, and as each law ends."""
    for block in chain.blocks:
        if not block.laws:
            rates = block.exits.copy()
            rates[:, block.points] = block.inner
            yield block, None, np.nan_to_num(rates / rates.sum(axis=1, keepdims=True))
        for index, firing in enumerate(block.firings):
            ends, lasts = run(clock_of(firing), block, np.zeros(1))
            yield block, firing.laws[firing.winner], ends[0] @ firing.targets
            if index == 0:
                yield block, None, np.nan_to_num(lasts[0] @ block.exits)


def kernel(chain: RegenerativeProcess, s: Inexact) -> KernelTransform:
    """The kernel at each s, flattened."""
    shape = s.size, chain.size
    flows, time = np.zeros((*shape, chain.size), s.dtype), np.ones(shape, s.dtype)
    rewards = np.zeros((*shape, chain.rows), s.dtype)
    for block in chain.blocks:
        points = block.points
        if not block.laws:
            flows[:, points], rewards[:, points] = block.exits, block.rewards
            flows[:, points[:, None], points] = block.inner
            continue
        for index, firing in enumerate(block.firings):
            ends, lasts = run(clock_of(firing), block, s)
            if index == 0:
                flows[:, points], rewards[:, points] = lasts @ block.exits, lasts @ block.rewards
                time[:, points] = lasts.sum(axis=2)
            flows[:, points] += ends @ firing.targets
            rewards[:, points] += ends @ firing.counts
    return KernelTransform(flows, time, rewards)


def kernel_at_zero(chain: RegenerativeProcess) -> KernelTransform:
    """The kernel at s = 0, without the axis of s. It is computed once for a chain."""
    return chain.kept(_at_zero)


def _at_zero(chain: RegenerativeProcess) -> KernelTransform:
    return KernelTransform(*(part[0] for part in kernel(chain, np.zeros(1))))


def clock_of(firing: Firing) -> Clock:
    """The time of a firing: its law's, or that of a race which it wins."""
    return Race(firing.winner, *firing.laws) if len(firing.laws) > 1 else firing.laws[0]


def run(clock: Clock, block: SubordinatedChain, s: Inexact) -> list[NDArray[Any]]:
    """The state at the clock's end and the time in each state, shaped (s, entry, state)."""
    size, exits = len(block.inner), list(block.exits.sum(axis=1))
    if size == 1:
        return [np.reshape(part(s, exits[0]), (-1, 1, 1)) for part in (clock.ends, clock.lasts)]
    moves = [(i, j, block.inner[i, j]) for i, j in np.argwhere(block.inner).tolist()]
    parts = clock.run(s, size, moves, exits)
    return [np.moveaxis(part.reshape(size, size, -1)[block.entries], 2, 0) for part in parts]
