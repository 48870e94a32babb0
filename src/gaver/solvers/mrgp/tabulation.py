"""A block's part of the Markov renewal equation in time, tabulated on adaptive panels."""

from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Indices, Mask
from gaver.core.budget import Cost, charge
from gaver.numerics.quadrature import panels
from gaver.numerics.tolerance import ROUNDING
from gaver.statespace.regenerative import RegenerativeProcess, SubordinatedChain

DEPTH = 1e-30
"""By default, a function is not resolved below this fraction of its peak so far."""

_TOLERANCE = 2e-13
_MOST_PANELS = 4000


class Tabulation(NamedTuple):
    """r(t) = source(t) + ∫ kernel(x) r(t - x) dx + Σ masses[k] r(t - times[k]), for a block.

    The left side is at the block's `points` and the right side at its `targets`. `source`, shaped
    (panel, node, point, column), has a last column whose reward is one in every state. `kernel`
    is shaped (panel, node, target, point), and may end before the edges do. `prefixes[k]` has the
    moments of its panels up to k. A block with no clock can start afresh at any time, from the
    `carry` (panel, node, point, point) of its values then.
    """

    points: Indices
    targets: Indices
    edges: Array
    source: Array | None
    kernel: Array
    prefixes: Array
    times: Array
    masses: Array
    depth: float
    carry: Array | None

    def memory(self) -> float:
        """How long a clock of the block can run, for all that matters."""
        if self.carry is not None or self.source is None:
            return 0.0
        running = np.flatnonzero(self.source[..., -1].max(axis=(1, 2)) > self.depth)
        return float(self.edges[max(len(self.kernel), running[-1] + 1)])


def _atoms(block: SubordinatedChain) -> tuple[Array, Array, Array]:
    """The times at which a clock may fire with a mass; the next points then; the events."""
    found = [firing.atoms() for firing in block.firings]
    times = np.unique(np.concatenate([[], *(times for times, _ in found)]))
    targets = np.zeros((len(times), len(block.entries), block.exits.shape[1]))
    counts = np.zeros((len(times), len(block.entries), block.rewards.shape[1]))
    if times.size:
        states = block.within(times)
        for firing, (own, masses) in zip(block.firings, found, strict=True):
            at = np.searchsorted(times, own)
            targets[at] += masses[:, None, None] * states[at] @ firing.targets
            counts[at] += masses[:, None, None] * states[at] @ firing.counts
    return times, targets, counts


def shortest_scale(chain: RegenerativeProcess) -> float:
    """A time within which nothing much happens."""
    speed = max(np.abs(np.hstack([b.inner, b.exits])).sum(axis=1).max() for b in chain.blocks)
    means = [mean for law in chain.laws if (mean := float(law.mean())) > 0]
    return float(min(1 / speed if speed else np.inf, np.inf, *means))


def initial_values(chain: RegenerativeProcess, cumulative: bool) -> Array:
    """The solution at time 0, shaped (point, column)."""
    values = np.zeros((chain.size, chain.rows + 1))
    for block in () if cumulative else chain.blocks:
        values[block.points] = np.c_[block.rewards[block.entries], np.ones(len(block.entries))]
    return values


def tabulate(
    block: SubordinatedChain, horizon: float, scale: float, cumulative: bool, depth: float = DEPTH
) -> Tabulation:
    """The equation up to `horizon`. Below `scale`, functions matter only by their integrals."""
    reach = block.exits.any(axis=0)
    for firing in block.firings:
        reach = reach | firing.targets.any(axis=0)
    targets, columns = np.flatnonzero(reach), block.rewards.shape[1] + 1
    edges, values = _resolve(block, targets, horizon, scale, depth)
    kernel, source, carry = np.split(values, [len(targets), len(targets) + columns], axis=3)
    times, masses, counts = _atoms(block)
    early = times < horizon
    if cumulative:
        widths = np.diff(edges)[:, None, None, None]
        source = widths * np.einsum("ij,pjec->piec", panels.INTEGRATE, source)
        before = np.zeros_like(source[:, 0])
        before[1:] = source[:-1, -1]
        before[np.searchsorted(edges, times[early]), :, :-1] += counts[early]
        source += np.cumsum(before, axis=0)[:, None]
    sizes = np.abs(kernel).max(axis=1) * np.diff(edges)[:, None, None]
    alive = np.flatnonzero((sizes > depth * sizes.max(axis=0)).any(axis=(1, 2)))
    kernel = np.ascontiguousarray(kernel[: alive.max(initial=-1) + 1].swapaxes(2, 3))
    prefixes = kernel.copy()
    for k in range(1, len(kernel)):
        prefixes[k] = panels.joined(prefixes[k - 1], kernel[k], edges[k] / edges[k + 1])
    masses = masses[early][:, :, targets]
    return Tabulation(
        block.points,
        targets,
        edges,
        source if cumulative or block.laws else None,
        kernel,
        prefixes,
        times[early],
        masses,
        depth,
        None if block.laws else carry,
    )


def _resolve(
    block: SubordinatedChain, targets: Indices, horizon: float, scale: float, depth: float
) -> tuple[Array, Array]:
    """Split panels until each function is a polynomial on each."""
    steps = scale * 4.0 ** np.arange(np.ceil((np.log2(horizon) - np.log2(scale)) / 2))
    breakpoints = np.append(0.0, block.breakpoints())
    apart = np.abs(steps[:, None] - breakpoints).min(axis=1) > 1e-3 * steps
    edges = np.unique([*steps[apart], *breakpoints[breakpoints < horizon], horizon])
    low, high = edges[:-1], edges[1:]
    lows: list[Array] = []
    kept = []
    early = None
    while low.size:
        widths = (high - low)[:, None, None]
        thin = high - low <= np.maximum(1e-11 * scale, 16 * ROUNDING * high)
        values = _sample(block, targets, low, high, thin)
        finite = np.nan_to_num(values, posinf=0, neginf=0)
        sizes = np.abs(finite).max(axis=1)
        if early is None:
            early = np.abs(finite[np.abs(np.log(high / scale)).argmin(), -1]) * scale
            peaks = np.maximum.accumulate(sizes * np.minimum(widths, scale), axis=0)
            peaks = np.concatenate([0 * peaks[:1], peaks])
        allowed = _TOLERANCE * (sizes + (high <= scale)[:, None, None] * early / widths)
        peak = peaks[np.searchsorted(edges, low, "right") - 1]
        allowed += depth * peak / np.maximum(widths, scale) + 1e-300
        allowed += ROUNDING * high[:, None, None] / widths * np.ptp(finite, axis=1)
        done = thin | (panels.roughness(values.swapaxes(0, 1)) <= allowed).all(axis=(1, 2))
        if sum(len(each) for each in lows) + len(low) > _MOST_PANELS + len(edges):
            done[:] = True
        lows.append(low[done])
        kept.append(finite[done])
        low, high = low[~done], high[~done]
        # A singularity at zero needs many halvings, which are taken several at a time.
        cuts = np.concatenate(
            [(low + high) / 2, *(h / 2.0 ** np.arange(2, 6) for h in high[low == 0])]
        )
        low, high = np.sort(np.append(low, cuts)), np.sort(np.append(high, cuts))
    starts = np.concatenate(lows)
    order = np.argsort(starts)
    return np.append(starts[order], horizon), np.concatenate(kept)[order]


def _sample(
    block: SubordinatedChain, targets: Indices, low: Array, high: Array, thin: Mask
) -> Array:
    """The kernel, the source and any carry, side by side: (panel, node, point, column)."""
    x = low[:, None] + (high - low)[:, None] * panels.NODES
    numbers = x.size * len(block.entries) * (len(block.inner) + len(targets))
    charge(Cost(1e6 + numbers * (100 + 3 * len(block.inner)), 60.0 * numbers))
    states = block.within(x.ravel()).reshape(*x.shape, len(block.entries), -1)
    # At its ends a panel takes the limits from inside.
    x[:, 0], x[:, -1] = np.where(low > 0, np.nextafter(low, np.inf), 0), np.nextafter(high, 0)
    size = len(block.inner)
    parts = [block.exits[:, targets], block.rewards, np.ones((size, 1))]
    values: Array = (
        block.survival(x)[..., None, None]
        * states
        @ np.hstack(parts if block.laws else [*parts, np.eye(size)])
    )
    for firing in block.firings:
        law = firing.laws[firing.winner]
        if law.atoms()[1].sum() > 1 - 1e-14:
            continue
        density = np.array(law.density(x))
        # Where a density is too steep to resolve, its mass at least is right.
        masses = law.distribution(high[thin]) - law.distribution(low[thin])
        density[thin] = (masses / (high - low)[thin])[:, None]
        onward = np.hstack([firing.targets[:, targets], firing.counts, np.zeros((size, 1))])
        values += (density * firing.survival_of_rivals(x))[..., None, None] * (states @ onward)
    return values
