"""Time stepping for the Markov renewal equation, on panels that end at the solution's breakpoints.

If the solution or a derivative jumps at τ, it may do so again at τ + c, for each breakpoint c of
the laws. Those times become edges of panels. Each repetition is smoother than the last, so an edge
stops counting as a breakpoint once one polynomial fits the solution on both sides of it.

The embedded error estimate is a second solution, whose degree is lowered on each panel. As it goes
through the same equations, its distance from the first includes the errors of all earlier panels.
"""

import heapq
import itertools
from fractions import Fraction

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost, affordable, charge
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.numerics.quadrature import panels
from gaver.numerics.tolerance import ROUNDING, allowance, unknown
from gaver.solvers.mrgp.panel_equations import PanelEquations
from gaver.solvers.mrgp.tabulation import initial_values, tabulate
from gaver.statespace.regenerative import RegenerativeProcess

_TOLERANCE = 1e-12
_MOST_WORK = 6_000_000  # pairs of polynomials: up to a quarter of a minute
_WORK_OF_A_BLOCK = 250
_OPERATIONS = 2500  # for each pair of polynomials


class TimeStepping:
    """The solution from time 0 to the last of the positive, finite times t.

    Its columns are the chain's rows, or their integrals, then one that must come to 1 (or to t),
    and then the embedded copies of all these. Panels shorter than `scale` count by their integrals,
    and nothing is resolved below `depth` times its peak.
    """

    def __init__(
        self,
        chain: RegenerativeProcess,
        t: Array,
        atol: Array,
        cumulative: bool,
        scale: float,
        depth: float,
    ) -> None:
        self._initial, self._cumulative, self._scale = chain.initial, cumulative, scale
        self._depth, self._order = depth, np.argsort(t)
        self._t, self._atol = t[self._order], atol[:, self._order]
        slack = 1e-4 * np.vstack([self._atol, 0 * t]) + 1e-300
        self._slack = np.minimum.accumulate(slack[:, ::-1], axis=1)[:, ::-1]
        self._horizon = 1.25 * float(t.max())
        self._blocks = [
            tabulate(block, self._horizon, scale, cumulative, depth) for block in chain.blocks
        ]
        # The stops are exact, since rounding would add up over many periods.
        self._delays = [Fraction(delay) for delay in chain.breakpoints() if delay < self._horizon]
        self._stops = [(float(delay), delay) for delay in self._delays]
        self._columns = chain.rows + 1
        self._memory = max(block.memory() for block in self._blocks)

        self._edges = np.zeros(65)
        self._values = np.empty((64, panels.SIZE, chain.size, 2 * self._columns))
        self._count = self._smooth_from = self._answered = self._work = self._trials = (
            self._owed
        ) = 0
        self._before = np.tile(initial_values(chain, cumulative), 2)
        self._peaks = np.zeros((chain.size, self._columns))
        self._early = np.abs(self._solve(scale)[-1, :, : self._columns])

    @property
    def edges(self) -> Array:
        """The edges of the panels so far."""
        return self._edges[: self._count + 1]

    @property
    def _solution(self) -> Array:
        """The solution so far, shaped (panel, node, point, column)."""
        return self._values[: self._count]

    def run(self, until: float = np.inf) -> Estimate:
        """The rows, shaped (row, time), or undefined where the steps did not reach.

        It ends when the work runs out, or after `until` when the breakpoints have died out.
        """
        result = unknown(self._atol.shape)
        start, width, failures, at_stop = Fraction(0), self._scale, 0, False
        for _ in progress(itertools.count(), "time stepping"):
            if self._answered == len(self._t) or self._hopeless():
                break
            stop = limit = self._next_stop(start)
            if at_stop and self._delays:
                # This edge may be a breakpoint, whose first repetition must not be passed.
                limit = min(stop, start + max(self._delays[0], start * Fraction(8 * ROUNDING)))
            end = limit if limit - start <= 1.25 * width else Fraction(float(start) + width)
            low, high = float(start), float(end)
            values = self._solve(high)
            asked = slice(self._answered, int(np.searchsorted(self._t, high * (1 - ROUNDING))))
            found, excess = self._read(values, low, high, asked)
            excess = max(excess, self._excess(values, low, high))
            if not excess <= 1 and high - low > max(64 * ROUNDING * high, 1e-12 * self._scale):
                failures += 1
                width = (high - low) / 2.0 ** min(failures, 4)
                continue
            result.value[:, self._order[asked]], result.error[:, self._order[asked]] = found
            self._keep(values)
            if self._delays and self._starts_at_breakpoint():
                for delay in self._delays:
                    heapq.heappush(self._stops, (float(start + delay), start + delay))
            growth = 3 if excess < 1e-3 else 2 if excess < 0.1 else 1.2
            width = max(width, growth * (high - low))
            start, self._answered, failures, at_stop = end, asked.stop, 0, end == stop
            if self._answered < len(self._t) and (settled := self._limit()):
                rest = self._order[self._answered :]
                result.value[:, rest], result.error[:, rest] = settled
                break
            if high > until and self._is_smooth():
                break
        return result

    def unresolved(self) -> Array:
        """For each row, the size below which a value that has decayed is not followed."""
        return 100 * self._depth * (np.abs(self._initial) @ self._peaks)[:-1, None]

    def _limit(self) -> Estimate | None:
        """The rows from now on, if they have settled: each value is an average of recent ones."""
        if self._cumulative or self.edges[-1] - self.edges[-2] < self._memory:
            return None
        main, embedded = np.split(self._solution[-1].reshape(-1, 2 * self._columns), 2, axis=1)
        value, spread = main[-1, :-1], np.ptp(main[:, :-1], axis=0)
        if (spread > 10 * _TOLERANCE * np.abs(value) + self._slack[:-1, self._answered]).any():
            return None
        lost = np.abs(main[:, -1] - 1).max()
        error = spread + 2 * np.abs(main - embedded).max(axis=0)[:-1] + 4 * lost * np.abs(value)
        return Estimate(value[:, None], error[:, None] + self.unresolved())

    def _is_smooth(self) -> bool:
        """Whether the last panel is longer than several rounds of any cycle of constants."""
        if not self._delays or not self._count:
            return False
        return bool(self.edges[-1] - self.edges[-2] > 4 * len(self._initial) * self._delays[-1])

    def _next_stop(self, start: Fraction) -> Fraction:
        while self._stops and self._stops[0][0] <= float(start) * (1 + 2 * ROUNDING):
            heapq.heappop(self._stops)
        return min([Fraction(self._horizon), *(exact for _, exact in self._stops[:1])])

    def _hopeless(self) -> bool:
        """Whether the work that is left cannot reach the next time."""
        # A panel costs about as much as the one before it.
        if not affordable(owed := Cost(self._owed, 3 * self._values.nbytes)):
            return True
        charge(owed)
        self._owed = 0
        if self._trials % 32:
            return self._work > _MOST_WORK
        goal, now = self._t[self._answered], self.edges[-1]
        stops = np.array([stop for stop, _ in self._stops if stop < goal], np.float32)
        steps = len(np.unique(stops))
        if self._count > 200 and now > 32 * max(self._delays, default=0):
            # What has kept the panels short for so long may go on at much the same pace.
            earlier = self.edges[-101]
            if now < 2 * earlier:
                steps = max(steps, 100 / 16 * (goal - now) / (now - earlier))
        ahead = self._work * steps / self._trials
        return bool(self._work + ahead > _MOST_WORK) or not affordable(Cost(_OPERATIONS * ahead))

    def _solve(self, end: float) -> Array:
        self._edges[self._count + 1] = end
        step = PanelEquations(self._edges[: self._count + 2], self._solution, self._before)
        for block in self._blocks:
            step.add(block, copies=2)
        values = step.solve()
        embedded = values[..., self._columns :]
        embedded[:] = np.tensordot(panels.COARSEN, embedded, 1)
        work = step.work + _WORK_OF_A_BLOCK * len(self._blocks)
        work = work * (1 + self._before.size // 200) + len(self._before) ** 2
        self._work += work
        self._owed += _OPERATIONS * work
        self._trials += 1
        return values

    def _allowed(self, values: Array, low: float, high: float) -> Array:
        allowed: Array = _TOLERANCE * np.abs(values).max(axis=0) + 100 * self._depth * self._peaks
        allowed += self._slack[:, self._answered] + _TOLERANCE * self._early * (low < self._scale)
        # A time is known only to its last digit.
        allowed += ROUNDING * high / (high - low) * np.ptp(values, axis=0)
        return allowed

    def _excess(self, values: Array, low: float, high: float) -> float:
        """The worst error on a panel, over what is allowed."""
        values = values[..., : self._columns]
        excess = panels.roughness(values) / self._allowed(values, low, high)
        if high - low < 1e-5 * self._scale:
            # A power of t never becomes a polynomial, however short the panel.
            excess[np.abs(values[0]) <= 1e-10 * np.abs(values[-1])] = 0
        return float(excess.max() * min((high - low) / self._scale, 1))

    def _read(self, values: Array, low: float, high: float, asked: slice) -> tuple[Estimate, float]:
        """The rows at the times in a panel, and its own error there over what is allowed."""
        t, atol = self._t[asked], self._atol[:, asked]
        if not t.size:
            return Estimate(atol, atol), 0.0
        rows = self._initial @ values
        _, weights = panels.locate(np.array([low, high]), t, ROUNDING * t)
        main, embedded = np.split((weights @ rows).T, 2)
        value, rows = main[:-1], rows[:, : self._columns - 1]
        # The last column shows what quadrature and rounding have lost.
        lost = np.abs(main[-1] / (t if self._cumulative else 1) - 1)
        sizes = (np.abs(weights) @ np.abs(rows)).T
        unresolved = self.unresolved() * (sizes > 0)
        error = 2 * np.abs(main - embedded)[:-1] + 4 * lost * np.abs(value)
        local = np.abs(weights @ (rows - panels.COARSEN @ rows)).T
        excess = (local / (allowance(value, atol) / 8 + unresolved)).max()
        return Estimate(value, error + ROUNDING * sizes + unresolved), float(excess)

    def _keep(self, values: Array) -> None:
        if self._count + 1 == len(self._values):
            self._values = np.concatenate([self._values, self._values])
            self._edges = np.concatenate([self._edges, self._edges])
        self._values[self._count], self._before = values, values[-1]
        self._peaks = np.maximum(self._peaks, np.abs(values[..., : self._columns]).max(axis=0))
        self._count += 1

    def _starts_at_breakpoint(self) -> bool:
        """Whether the last panel leaves the polynomial that fits since the last breakpoint."""
        edges = self.edges[self._smooth_from :]
        run = self._solution[self._smooth_from :, ..., : self._columns]
        within = (edges - edges[0]) / (edges[-1] - edges[0])
        whole = panels.evaluate(within, run, panels.NODES, 0 * panels.NODES)
        misfit = np.abs(np.tensordot(panels.basis(panels.nodes(within)), whole, 1) - run)
        if self._count == 1 or (misfit <= self._allowed(whole, edges[0], edges[-1]) / 2).all():
            return False
        self._smooth_from = self._count - 1
        return True
