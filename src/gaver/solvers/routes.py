"""The choice of a method in time, for one chain. Each method gets what the cheaper ones missed."""

from dataclasses import dataclass, replace

import numpy as np

from gaver.arrays import Array, Indices
from gaver.solvers import kernel, line, markov, panels, periodic, repetition, uniformisation
from gaver.solvers.chain import Block, Chain, Question
from gaver.solvers.collocation import MOST_POINTS, March
from gaver.solvers.process import Estimate
from gaver.solvers.tabulation import DEPTH, shortest_scale, tabulate
from gaver.solvers.tolerance import ROUNDING, allowance, improve, missed, unknown

MOST_MARKOV_STATES = 1500

_MATRIX_ERROR = 1e-13
_SPARSE_FROM = 300
_MANY_KINKS = 16
_MANY_TIMES = 8


def by_matrices(chain: Chain, question: Question, t: Array) -> Estimate | None:
    """The rows at the times t by matrix powers, if the chain is Markov or periodic."""
    cumulative = question.cumulative
    if chain.laws:
        if (cycle := periodic.cycle(chain)) is None:
            return None
        value = cycle.solve(t, cumulative)
    elif chain.size > _SPARSE_FROM and (found := uniformisation.solve(chain, question, t)):
        return found
    elif chain.size > MOST_MARKOV_STATES:
        return None
    else:
        block, initial = chain.blocks[0], chain.initial[None]
        value = markov.flow(block.inner, initial, t, block.rewards if cumulative else None)[:, 0]
        value = (value if cumulative else value @ block.rewards).T
    return Estimate(value, _MATRIX_ERROR * np.abs(value))


@dataclass(frozen=True)
class Renewal:
    """The methods for any other chain, which improve `result` in place.

    `bands` is what a line sum must reach at each time. `formula` is a faster transform, if any.
    """

    chain: Chain
    question: Question
    t: Array
    floors: Array
    bands: Array
    formula: line.Transform | None
    result: Estimate

    def solve(self) -> Estimate:
        kinks = len(self.chain.breakpoints())
        effort = max(1, self.chain.size // 8) ** 2 * max(1, kinks // _MANY_KINKS)
        highest = max(line.HIGH_BAND // effort, 4 * line.LOW_BAND)
        self._first_try(highest)
        if not 0 < kinks <= _MANY_KINKS and (left := self._left()).size:
            self._offer(left, self._after_first_period(left))
        left, ripple = self._left(), np.full(self.chain.rows, np.inf)
        if self.chain.size <= MOST_POINTS and left.size:
            left, ripple = self._collocate(left)
        self._offer(left, self._invert(left, highest))
        # Where even that band is blind, the saw-tooth is left out and counted as error.
        blind = left[np.isinf(self.result.error[:, left]).any(axis=0)]
        value, error = replace(self, bands=0 * self.bands)._invert(blind, line.LOW_BAND)
        self._offer(blind, Estimate(value, error + ripple[:, None]))
        return self.result

    def _first_try(self, highest: int) -> None:
        """A line sum, with as high a band as is cheap beside a march."""
        breakpoints, untried = self.chain.breakpoints(), np.isinf(self.result.error).any(axis=0)
        most = np.full(len(self.t), line.LOW_BAND if breakpoints.size else line.SMOOTH_BAND)
        if 0 < len(breakpoints) <= _MANY_KINKS and self.chain.size <= MOST_POINTS:
            cycles = self.t / breakpoints[-1]
            if len(self.t) >= _MANY_TIMES:
                # Some early time is sure to be near a kink, and one march serves them all.
                untried &= (cycles > 8) | ((cycles <= 8).sum() < _MANY_TIMES)
            elif repetition.period_of(self.chain) == np.inf:
                most = np.clip(4 * line.LOW_BAND * cycles, line.LOW_BAND, highest)
        times = np.flatnonzero(untried)
        self._offer(times, self._invert(times, most[times]))

    def _left(self) -> Indices:
        return missed(self.result, self.floors)

    def _offer(self, times: Indices, found: Estimate) -> None:
        improve(self.result, times, found)

    def _invert(self, times: Indices, most_nodes: Array) -> Estimate:
        if not times.size:
            return unknown((self.chain.rows, 0))
        transform = self.formula or _transform(self.chain, self.question.cumulative, False)
        t, floors = self.t[times], self.floors[:, times]
        # After an atom, a short stay is a pulse, of which a low band sees only the area.
        pulsed = any(law.atoms()[0].size for law in self.chain.laws)
        caution = np.clip(t / (100 * shortest_scale(self.chain)), 1, 1e3 if pulsed else 1)
        return line.invert(transform, t, 0 * times, floors, self.bands[times], most_nodes, caution)

    def _collocate(self, times: Indices) -> tuple[Indices, Array]:
        """Returns the times that were out of reach, and the ripple where the march stopped."""
        chain, cumulative = self.chain, self.question.cumulative
        t, floors = self.t[times], self.floors[:, times]
        period = repetition.period_of(chain)
        far = t > repetition.FAR * period
        if far.any():
            self._offer(times[far], repetition.solve(chain, t[far], floors[:, far], cumulative))
            times = np.intersect1d(times, self._left())
            if not times.size:
                return times, np.zeros(chain.rows)
            t, floors = self.t[times], self.floors[:, times]
        scale = min(shortest_scale(chain), t.min())
        # After a start that is close to failure, the rows fall all the way to their long run.
        limits = kernel.time_averages(chain)[~floors.any(axis=1)]
        depth = min(DEPTH, 1e-15 * limits[limits > 0].min(initial=1))
        march = March(chain, t, floors, cumulative, scale, depth)
        # A time that a line sum has not tried needs the march only to show that kinks are dead.
        tried = np.isfinite(self.result.error[:, times]).all(axis=0)
        found = march.run(until=t[tried].max(initial=0))
        self._offer(times, found)
        beyond = np.isnan(found.value).any(axis=0)
        # Just after a kink, panels that otherwise count only in integrals are read directly.
        least = allowance(found.value, floors) + 4 * march.unresolved()
        hopeful = ~beyond & (found.error > least).any(axis=0)
        again = np.intersect1d(times[hopeful], self._left())
        if again.size and len(march.edges) < 1000:
            t, floors = self.t[again], self.floors[:, again]
            self._offer(again, March(chain, t, floors, cumulative, scale / 1e7, depth).run())
        return times[beyond], march.ripple()

    def _after_first_period(self, times: Indices) -> Estimate:
        """Take the first period in time, and invert only the rest.

        That period has the sharpest kinks. From a start that is close to failure it also has a
        transient, whose rounding would swamp what follows.
        """
        chain, cumulative = self.chain, self.question.cumulative
        t, floors = self.t[times], self.floors[:, times]
        if any(chain.initial[block.points].any() and not block.laws for block in chain.blocks):
            return unknown(floors.shape)
        if self.question.stopped:
            chain, cumulative, floors = _outages(chain), True, floors[1:]
        first = sum(
            _first_period(block, chain.initial[block.points], t, cumulative, shortest_scale(chain))
            for block in chain.blocks
            if chain.initial[block.points].any()
        )
        transform, floors = _transform(chain, cumulative, True), floors + 1e-9 * first
        most = line.SMOOTH_BAND if cumulative or not chain.breakpoints().size else line.LOW_BAND
        rest, error = line.invert(transform, t, 0 * times, floors, self.bands[times], most)
        value, error = first + rest, error + _MATRIX_ERROR * first
        if self.question.stopped:
            return Estimate(np.vstack([1 - value, value]), np.vstack([error, error]))
        return Estimate(value, error)


def _transform(chain: Chain, cumulative: bool, skip_first_period: bool) -> line.Transform:
    return lambda s, _: kernel.transform(chain, s, skip_first_period) / (s if cumulative else 1)


def _first_period(block: Block, initial: Array, t: Array, cumulative: bool, scale: float) -> Array:
    """The rows up to the first regeneration, shaped (row, time)."""
    if not cumulative:
        survival = block.survival(t * (1 + ROUNDING) if len(block.breakpoints()) else t)
        return (initial @ markov.within(block, t) @ block.rewards).T * survival
    table = tabulate(block, 2 * t.max(), min(scale, t.min()), cumulative)
    return (initial @ panels.evaluate(table.edges, table.source, t, ROUNDING * t)).T[:-1]


def _outages(chain: Chain) -> Chain:
    """A stopped chain with one row in place of its two: the rate at which it fails."""
    failed = np.zeros((chain.size, 1))
    for block in chain.blocks:
        failed[block.points] = block.rewards[block.entries, 1:]
    blocks = [
        block._replace(
            rewards=block.exits @ failed + block.inner @ block.rewards[:, 1:],
            firings=tuple(each._replace(counts=each.targets @ failed) for each in block.firings),
        )
        for block in chain.blocks
    ]
    return Chain(tuple(blocks), chain.initial)
