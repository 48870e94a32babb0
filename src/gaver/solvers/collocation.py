"""The Markov renewal equation in time, by collocation on panels that stop at kinks.

A kink at τ has children at τ + c, for each breakpoint c of the laws. Whether an edge is still a
kink is read from the solution: it is unless one polynomial fits both sides. A shadow solution,
whose degree is lowered on each panel, carries the error forward.
"""

import heapq
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gaver.arrays import Array
from gaver.solvers import panels
from gaver.solvers.chain import Chain
from gaver.solvers.convolution import Step
from gaver.solvers.process import Estimate
from gaver.solvers.tabulation import NEGLIGIBLE, shortest_scale, tabulate
from gaver.solvers.tolerance import ROUNDING, allowance, improve, missed, unknown

MOST_POINTS = 160
"""The most regeneration points that are worth the dense equations."""

_TOLERANCE = 1e-12
_MOST_WORK = 1_500_000  # pairs of polynomials: some seconds
_WORK_OF_A_STEP = 100


class Collocation(NamedTuple):
    """The rows, undefined at the times that the work did not reach, and their ripple there."""

    estimate: Estimate
    ripple: Array


def collocate(chain: Chain, t: Array, floors: Array, cumulative: bool) -> Collocation:
    """Each row at the positive, finite times t, or its integral, shaped (row, time)."""
    scale = min(shortest_scale(chain), t.min())
    march = _March(chain, t, floors, cumulative, scale)
    estimate = march.run()
    # Just after a kink, the short panels that otherwise only count in integrals are read directly.
    again = missed(estimate, floors)
    again = again[np.isfinite(estimate.error[:, again]).all(axis=0)]
    if again.size and march.hurried:
        finer = _March(chain, t[again], floors[:, again], cumulative, 1e-7 * scale)
        improve(estimate, again, finer.run())
    return Collocation(estimate, march.ripple())


class _March:
    def __init__(
        self, chain: Chain, t: Array, floors: Array, cumulative: bool, scale: float
    ) -> None:
        self._initial, self._cumulative, self._scale = chain.initial, cumulative, scale
        self._order = np.argsort(t)
        self._t, self._floors = t[self._order], floors[:, self._order]
        self._horizon = 1.25 * float(t.max())
        self._blocks = [tabulate(block, self._horizon, scale, cumulative) for block in chain.blocks]
        self._lags = [Fraction(lag) for lag in chain.breakpoints() if lag < self._horizon]
        self._columns = chain.rows + 1
        self._least = 1e-4 * np.append(floors.min(axis=1), 0) + 1e-300

        self._edges = np.zeros(65)
        self._values = np.empty((64, panels.SIZE, chain.size, 2 * self._columns))
        self._count = self._smooth_from = 0
        self._before = np.zeros((chain.size, 2 * self._columns))
        for block in chain.blocks:
            if not cumulative:
                rewards = np.column_stack(
                    [block.rewards[block.entries], np.ones(len(block.entries))]
                )
                self._before[block.points] = np.tile(rewards, 2)
        self._peaks = np.zeros((chain.size, self._columns))
        self.hurried = False

    def run(self) -> Estimate:
        result = unknown(self._floors.shape)
        # The stops are exact, since rounding would add up over many periods.
        stops, start, width = list(self._lags), Fraction(0), self._scale
        answered, work, failures, at_stop = 0, 0, 0, False
        while answered < len(self._t) and work < _MOST_WORK and not self._hopeless(answered):
            while stops and stops[0] <= float(start) * (1 + 2 * ROUNDING):
                heapq.heappop(stops)
            stop = min([*stops[:1], Fraction(self._horizon)])
            if at_stop and self._lags:
                stop = min(stop, start + max(self._lags[0], start * Fraction(8 * ROUNDING)))
            end = stop if stop - start <= 1.25 * width else Fraction(float(start) + width)
            low, high = float(start), float(end)
            values, cost = self._solve(high)
            work += cost
            asked = slice(answered, int(np.searchsorted(self._t, high * (1 - ROUNDING))))
            excess = self._excess(values, low, high)
            thin = high - low <= max(64 * ROUNDING * high, 1e-12 * self._scale)
            if excess <= 1 or thin:
                found = self._read(values, low, high, self._t[asked])
                local = self._local_error(values, low, high, self._t[asked])
                if thin or (local <= allowance(found.value, self._floors[:, asked]) / 8).all():
                    result.value[:, self._order[asked]] = found.value
                    result.error[:, self._order[asked]] = found.error
                    if self._keep(values, high):
                        for lag in self._lags:
                            heapq.heappush(stops, start + lag)
                    at_stop = bool(stops) and end == stop
                    width = max(
                        width, (high - low) * (3 if excess < 1e-3 else 2 if excess < 0.1 else 1.2)
                    )
                    start, answered, failures = end, asked.stop, 0
                    continue
            failures += 1
            width = (high - low) / 2.0 ** min(failures, 4)
        return result

    def ripple(self) -> Array:
        """How far each row strayed from a cubic over the second half of the march."""
        edges = self._edges[: self._count + 1]
        if edges[-1] > self._t[-1] or edges[-1] < 4 * max(self._lags, default=0) or not self._count:
            return np.full(self._columns - 1, np.inf)
        first = min(int(np.searchsorted(edges, edges[-1] / 2)), self._count - 1)
        times = (edges[first:-1, None] + np.diff(edges[first:])[:, None] * panels.NODES).ravel()
        rows = self._initial @ self._values[first : self._count, ..., : self._columns - 1]
        rows, powers = rows.reshape(len(times), -1), np.vander(times / edges[-1], 4)
        return np.ptp(rows - powers @ np.linalg.lstsq(powers, rows)[0], axis=0)

    def _hopeless(self, answered: int) -> bool:
        """Whether kinks persist, and the next time is out of all reach."""
        if not self._lags or self._count < 400:
            return False
        now, earlier = self._edges[self._count], self._edges[self._count - 200]
        return bool(
            now > 32 * self._lags[-1] > 4 * (now - earlier) and self._t[answered] > 100 * now
        )

    def _solve(self, end: float) -> tuple[Array, int]:
        self._edges[self._count + 1] = end
        step = Step(self._edges[: self._count + 2], self._values[: self._count], self._before)
        for block in self._blocks:
            step.add(block, self._cumulative)
        values = step.solve()
        shadow = values[..., self._columns :]
        shadow[:] = np.tensordot(panels.COARSEN, shadow, 1)
        return values, (step.work + _WORK_OF_A_STEP * len(self._blocks)) * (
            1 + self._before.size // 200
        )

    def _allowed(self, values: Array, low: float, high: float) -> Array:
        allowed = (
            _TOLERANCE * np.abs(values).max(axis=0) + self._least + 100 * NEGLIGIBLE * self._peaks
        )
        return allowed + ROUNDING * high / (high - low) * np.ptp(values, axis=0)

    def _excess(self, values: Array, low: float, high: float) -> float:
        """The worst error on a panel, over what is allowed."""
        values = values[..., : self._columns]
        excess = panels.roughness(values) / self._allowed(values, low, high)
        if high - low < self._scale and excess.max() > 1:
            # A short panel counts for little, and a power of t never becomes a polynomial.
            excess *= (high - low) / self._scale
            if high - low < 1e-5 * self._scale:
                excess[np.abs(values[0]) <= 1e-10 * np.abs(values[-1])] = 0
            self.hurried |= bool(excess.max() <= 1)
        return float(excess.max())

    def _read(self, values: Array, low: float, high: float, t: Array) -> Estimate:
        rows = self._initial @ values
        _, weights = panels.locate(np.array([low, high]), t, ROUNDING * t)
        main, shadow = np.split((weights @ rows).T, 2)
        # The last column must come to one, or to t. It shows what quadrature and rounding lost.
        drift = np.abs(main[-1] / (t if self._cumulative else 1) - 1)
        sizes = (np.abs(weights) @ np.abs(rows[:, : self._columns - 1])).T
        error = 2 * np.abs(main - shadow)[:-1] + 4 * drift * np.abs(main[:-1]) + ROUNDING * sizes
        error += (
            100 * NEGLIGIBLE * (np.abs(self._initial) @ self._peaks)[:-1, None] * (sizes > 1e-300)
        )
        return Estimate(main[:-1], error)

    def _local_error(self, values: Array, low: float, high: float, t: Array) -> Array:
        rows = self._initial @ values[..., : self._columns - 1]
        _, weights = panels.locate(np.array([low, high]), t, ROUNDING * t)
        unresolved = 100 * NEGLIGIBLE * (np.abs(self._initial) @ self._peaks)[:-1, None]
        return np.abs(weights @ (rows - panels.COARSEN @ rows)).T - unresolved

    def _keep(self, values: Array, end: float) -> bool:
        """Add a panel, and tell whether it starts at a kink."""
        if self._count + 1 == len(self._values):
            self._values = np.concatenate([self._values, self._values])
            self._edges = np.concatenate([self._edges, self._edges])
        self._values[self._count], self._before = values, values[-1]
        self._peaks = np.maximum(self._peaks, np.abs(values[..., : self._columns]).max(axis=0))
        self._count += 1
        if self._count == 1 or not self._lags:
            return False
        edges = self._edges[self._smooth_from : self._count + 1]
        run = self._values[self._smooth_from : self._count, ..., : self._columns]
        within = (edges - edges[0]) / (end - edges[0])
        whole = panels.evaluate(within, run, panels.NODES, 0 * panels.NODES)
        nodes = within[:-1, None] + np.diff(within)[:, None] * panels.NODES
        misfit = np.abs(np.tensordot(panels.basis(nodes), whole, 1) - run).max(axis=(0, 1))
        if (misfit <= self._allowed(whole, edges[0], end) / 2).all():
            return False
        self._smooth_from = self._count - 1
        return True
