"""What one period between regenerations adds to the downtime, with its uptime discounted.

While one clock runs, a chain moves among up and down states. The joint density of its two
occupation times comes from uniformising each kind of state at its own speed, as in Sericola,
"Occupation times in Markov processes". It is then integrated against the clock's law.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Complex, Indices, Inexact, Mask
from gaver.errors import TooLargeError
from gaver.laws.base.clock import quadrature
from gaver.numerics import poisson
from gaver.numerics.quadrature.panels import gauss_rule
from gaver.numerics.resolvent import resolvent
from gaver.numerics.squaring import exponentials
from gaver.solvers.case import Case
from gaver.solvers.downtime.uptime import BESIDE, FADED
from gaver.solvers.mrgp import kernel as kernels
from gaver.statespace.regenerative import Firing, RegenerativeProcess, SubordinatedChain
from gaver.statespace.reward_structure import RewardStructure

_NODES, _TURN = 20, 18.0  # a Gauss rule of so many nodes follows so many radians, or powers of e
_NEGLIGIBLE = 1e-22  # a chance of lasting, over that of lasting until now
_MOST_NUMBERS = 4e6  # of the table of ticks, or of one quadrature
_SHARP = 0.6  # a coefficient of variation, above which a law makes no lasting oscillation
_HARMONICS = 2.5  # of an oscillation, that a line must see for its windows to judge the rest

_NO_ATOMS = np.empty(0), np.empty(0)


class _Ending(NamedTuple):
    """A way for a period to end: its density, its atoms, and from each state what follows."""

    density: Callable[[Array], Array]
    atoms: tuple[Array, Array]
    onward: Complex


class RenewalEquation:
    """A chain's renewal equation in the downtime x: y(x) = beyond(x) + ∫ kernel(dξ)·y(x - ξ).

    Its unknowns are the regeneration points from which a period can be down. The others are
    eliminated, and E[exp(-aU)] is `start`·y(x). It holds for downtimes up to `most`, and uptimes
    well below `cut`.
    """

    def __init__(self, chain: RegenerativeProcess, a: Complex, most: float, cut: float) -> None:
        visits = _while_up(chain, a)
        blocks = [part for block in chain.blocks if (part := _down_part(block))]
        self.start: Complex = chain.initial @ visits
        self._periods = [_Period(block, a, visits, most, cut) for block in blocks]
        self.delays = np.unique(np.concatenate([period.delays for period in self._periods]))
        self.jumps = np.concatenate([x.jumps(self.delays) for x in self._periods], axis=2)
        self.breakpoints = np.concatenate([block.breakpoints() for block in blocks])

    def on(self, x: Array, end: float) -> tuple[Complex, Complex]:
        """The density, shaped (x, a, from, to), and `beyond`. They are smooth from x to `end`."""
        densities, beyond = zip(*(period.on(x, end) for period in self._periods), strict=True)
        return np.concatenate(densities, axis=2), np.concatenate(beyond, axis=2)


def chain_of(case: Case) -> RegenerativeProcess:
    """The chain of a case whose plan is exact. Its one row is the chance of being down."""
    return case.kept(_chain)


def _chain(case: Case) -> RegenerativeProcess:
    return Case(lambda: case.table, case.start, RewardStructure((case.table.down,))).plan.chain()


def unknowns(chain: RegenerativeProcess) -> int:
    """The size of a chain's RenewalEquation."""
    return sum(len(part.points) for block in chain.blocks if (part := _down_part(block)))


def bandwidth(chain: RegenerativeProcess, span: float) -> float:
    """The highest angular frequency that a line must see, for sharp laws that run while up."""
    means = {
        float(law.mean())
        for block in chain.blocks
        for law in block.laws
        if not _is_down(block).all() and law.variance() < (_SHARP * law.mean()) ** 2
    }
    for mean in sorted(means):
        flows = np.zeros((chain.size, chain.size))
        for block in chain.blocks:
            s = np.array([1 / span + 2j * np.pi / mean])
            for part in [block] if block.laws else map(partial(_alone, block), block.entries):
                own = RegenerativeProcess((part,), chain.initial)
                found = kernels.kernel(own, 0 * s if _is_down(part).all() else s).flows[0]
                if not block.laws:
                    found = found / (found.sum() + s * (not _is_down(part).all()))
                flows += np.abs(np.nan_to_num(found))
        # Over many steps the oscillation keeps about this share of its strength in each.
        steps = span / max(each for each in means if each == mean or each < span)
        if np.abs(np.linalg.eigvals(flows)).max() ** steps > np.exp(-FADED):
            return _HARMONICS * 2 * np.pi / mean
    return 0.0


def _is_down(block: SubordinatedChain) -> Mask:
    """Which of its states are."""
    return block.rewards[:, 0] > 0


def _within(block: SubordinatedChain, states: Mask) -> SubordinatedChain:
    """The block until it leaves these states. With a clock, that is one more exit."""
    kept, exits = states[block.entries], block.exits[states]
    leaving = block.inner[np.ix_(states, ~states)]
    if block.laws:
        exits = np.c_[exits, leaving.sum(axis=1)]
    else:
        exits[:, block.points[~states]] += leaving
    return SubordinatedChain(
        block.laws,
        (np.cumsum(states) - 1)[block.entries[kept]],
        block.points[kept],
        block.inner[np.ix_(states, states)],
        exits,
        block.rewards[states],
        tuple(
            x._replace(targets=x.targets[states], counts=x.counts[states]) for x in block.firings
        ),
    )


def _alone(block: SubordinatedChain, state: int) -> SubordinatedChain:
    return _within(block, np.arange(len(block.inner)) == state)


def _down_part(block: SubordinatedChain) -> SubordinatedChain | None:
    """The block whose periods can be down, if any can."""
    if not (down := _is_down(block)).any():
        return None
    return block if block.laws else _within(block, down)


def _runs(block: SubordinatedChain, s: Complex) -> list[Inexact]:
    """From each entry: the time in each, and then where each firing finds the chain."""
    found = [kernels.run(kernels.clock_of(firing), block, s) for firing in block.firings]
    return [found[0][1], *(ends for ends, _ in found)]


def _onward(block: SubordinatedChain, visits: Complex) -> list[Complex]:
    """What follows each of the `runs`. A last column counts what is under way in a down state."""
    passing = np.broadcast_to(_is_down(block)[:, None], (len(visits), len(block.inner), 1))
    ends = [np.dstack([firing.targets @ visits, 0 * passing]) for firing in block.firings]
    return [np.dstack([block.exits @ visits, passing]), *ends]


def _while_up(chain: RegenerativeProcess, a: Complex) -> Complex:
    """From each point, the discounted visits to the unknowns before any time down."""
    flows = np.zeros((len(a), chain.size, chain.size), complex)
    leaks = np.ones((len(a), chain.size), complex)
    for block in chain.blocks:
        if not (part := _within(block, ~_is_down(block))).points.size:
            continue
        if not block.laws:
            flows[:, part.points] = part.exits
            flows[:, part.points[:, None], part.points] += part.inner
            leaks[:, part.points] = a[:, None]
            continue
        # The laws are quicker on evenly spaced nodes.
        lines = (_runs(part, line) for line in np.split(a, [-len(BESIDE)]) if line.size)
        lasts, *ends = map(np.concatenate, zip(*lines, strict=True))
        flows[:, part.points] = lasts @ part.exits[:, :-1]
        flows[:, part.points] += sum(
            x @ firing.targets for x, firing in zip(ends, part.firings, strict=True)
        )
        leaks[:, part.points] = a[:, None] * lasts.sum(axis=2) + lasts @ part.exits[:, -1]
    points = np.concatenate([down.points for block in chain.blocks if (down := _down_part(block))])
    return resolvent(flows, leaks)[..., points].astype(complex)


def _density(firing: Firing, t: Array) -> Array:
    return firing.laws[firing.winner].density(t) * firing.survival_of_rivals(t)


class _Period:
    """One block's rows of the kernel."""

    def __init__(
        self, block: SubordinatedChain, a: Complex, visits: Complex, most: float, cut: float
    ) -> None:
        self._block, self._a, self._down = block, a, _is_down(block)
        densities: list[Callable[[Array], Array]] = [
            block.survival,
            *(partial(_density, firing) for firing in block.firings),
        ]
        atoms = [_NO_ATOMS, *(firing.atoms() for firing in block.firings)]
        self._endings = list(map(_Ending, densities, atoms, _onward(block, visits)))
        self._begins_down = self._down[block.entries]
        times = np.concatenate([ending.atoms[0] for ending in self._endings])
        self.delays = times[(times <= most) & self._begins_down.any()]
        self._mixed = not self._down.all()
        if self._mixed:
            self._edges = np.unique(np.concatenate([quadrature(x).mesh.edges for x in block.laws]))
            self._edges = np.append(
                self._edges[self._edges < most + cut], min(most + cut, self._edges[-1])
            )
            self._lasting = block.survival(self._edges)
            self._speeds, self._paths = self._ticks(self._reach(most), most)

    def jumps(self, delays: Array) -> Complex:
        """The kernel's atoms at these downtimes, shaped (delay, a, from, to)."""
        masses = [(delays[:, None] == x.atoms[0]) @ x.atoms[1] for x in self._endings]
        return self._never_up(delays, masses)[..., :-1]

    def on(self, x: Array, end: float) -> tuple[Complex, Complex]:
        found = self._never_up(x, [ending.density(x) for ending in self._endings])
        if self._mixed:
            ticks = poisson.weights(self._speeds[1] * x, len(self._paths) - 1)
            paths = np.tensordot(ticks, self._paths, (0, 0))
            for ending, moments in zip(self._endings, self._moments(x, end), strict=True):
                states = moments @ paths.reshape(*paths.shape[:2], -1)
                found += states.reshape(*moments.shape[:2], *paths.shape[2:]) @ ending.onward
        return found[..., :-1], found[..., -1]

    def _never_up(self, x: Array, weights: list[Array]) -> Complex:
        block, down = self._block, self._down
        shape = len(x), len(self._a), len(block.entries), self._endings[0].onward.shape[2]
        found = np.zeros(shape, complex)
        if self._begins_down.any() and x.size:
            exits = block.exits[down].sum(axis=1) + block.inner[np.ix_(down, ~down)].sum(axis=1)
            first = np.eye(len(down))[block.entries][:, down]
            rates = block.inner[np.ix_(down, down)]
            if rates.any() or exits.any():
                first = exponentials(rates, exits, x, first)[:, None, :, :-1]
            for ending, weight in zip(self._endings, weights, strict=True):
                found += weight[:, None, None, None] * (first @ ending.onward[:, down])
        return found

    def _reach(self, x: float) -> float:
        """The time past which a period that has lasted until x is negligible."""
        now = self._lasting[min(int(np.searchsorted(self._edges, x)), len(self._edges) - 1)]
        past = int(np.count_nonzero(self._lasting > _NEGLIGIBLE * now))
        return float(self._edges[min(past, len(self._edges) - 1)])

    def _ticks(self, reach: float, most: float) -> tuple[Array, Array]:
        """The speeds up and down, and the paths' weights by down ticks, up ticks, entry, state."""
        block, down, size = self._block, self._down, len(self._down)
        leaving = np.abs(block.inner).sum(axis=1) + np.abs(block.exits).sum(axis=1)
        spans = np.array([reach, min(most, reach)])
        speeds = np.maximum([leaving[~down].max(), leaving[down].max()], 1e-30 / spans)
        ups, downs = (size + _enough_ticks(mean) for mean in speeds * spans)
        if ups * downs * size * len(block.entries) > _MOST_NUMBERS:
            raise TooLargeError("the states change too often while one clock runs")
        generator = block.inner - np.diag(block.inner.sum(axis=1) + block.exits.sum(axis=1))
        jump = np.eye(size) + generator / speeds[down.astype(int), None]
        # Index -1 reads the last row and column, which stay zero.
        table = np.zeros((downs + 2, ups + 2, len(block.entries), size))
        table[0, 0] = np.eye(size)[block.entries]
        for total in range(1, ups + downs + 1):
            j: Indices = np.arange(max(total - ups, 0), min(total, downs) + 1)
            table[j, total - j] = (
                np.where(down, table[j - 1, total - j], table[j, total - j - 1]) @ jump
            )
        return speeds, np.where(
            down, speeds[0] * table[:downs, 1 : ups + 1], speeds[1] * table[1 : downs + 1, :ups]
        )

    def _moments(self, x: Array, end: float) -> list[Complex]:
        """For each ending, E[exp(-aσ)·P(i up ticks in σ)] at σ = T - x, shaped (x, a, i)."""
        a, count, reach = self._a, self._paths.shape[1], max(self._reach(end), end)
        fastest = np.abs(a).max() + self._speeds[0]
        if fastest * reach / _TURN * _NODES * (len(a) + len(x) * count) > _MOST_NUMBERS:
            raise TooLargeError("a clock runs for too long beside the time that the system is up")
        # Past the panel, all x share their times.
        edges = np.append(np.arange(end, reach, _TURN / fastest), self._edges)
        edges = np.unique(np.append(edges, [end, reach]).clip(end, reach))
        far, far_weights = (part.ravel() for part in gauss_rule(edges[:-1], edges[1:], _NODES))
        shares = np.linspace(0, 1, 2 + int(fastest * (end - x[0]) / _TURN))
        near, near_weights = (
            np.outer(end - x, part) for part in gauss_rule(shares[:-1], shares[1:], _NODES)
        )
        atoms = [
            (x.atoms[0][x.atoms[0] >= end], x.atoms[1][x.atoms[0] >= end]) for x in self._endings
        ]
        carry = np.exp(-np.outer(end - x, a))[..., None]

        def ticks(uptimes: Array) -> Array:
            return np.moveaxis(poisson.weights(self._speeds[0] * uptimes, count - 1), 0, -1)

        def past(times: Array) -> tuple[Complex, Array]:
            return np.exp(-np.outer(a, times - end)), ticks(times - x[:, None])

        discount, counts = past(far)
        near_discount, near_counts = np.exp(-a[:, None] * near[:, None]), ticks(near)
        found = []
        for ending, (times, masses) in zip(self._endings, atoms, strict=True):
            later = (discount * (far_weights * ending.density(far))) @ counts
            if times.size:
                later += (own := past(times))[0] * masses @ own[1]
            weights = near_weights * ending.density(near + x[:, None])
            found.append(carry * later + near_discount @ (weights[..., None] * near_counts))
        return found


def _enough_ticks(mean: float) -> int:
    most = poisson.enough_terms(mean)
    if mean > 1:
        return most
    return int(np.count_nonzero(poisson.weights(np.array(mean), most) > _NEGLIGIBLE))
