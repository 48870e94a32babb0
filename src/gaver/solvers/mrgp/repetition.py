"""Breakpoints that outlast many periods, as when a timer is only rarely restarted.

If every law is bounded and has its breakpoints at multiples of one period, collocation on a mesh
with that period repeats the same linear map. Its powers then reach any time.
"""

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost, affordable, charge
from gaver.core.estimate import Estimate
from gaver.numerics.lattice import lattice
from gaver.numerics.quadrature import panels
from gaver.numerics.squaring import squarings
from gaver.numerics.tolerance import ROUNDING, improve, missed, unknown
from gaver.solvers.mrgp.collocation import Collocation, too_many_points
from gaver.solvers.mrgp.method import RegenerativeMethod
from gaver.solvers.mrgp.panel_equations import PanelEquations
from gaver.solvers.mrgp.tabulation import Tabulation, initial_values, shortest_scale, tabulate
from gaver.solvers.task import Task
from gaver.statespace.regenerative import RegenerativeProcess

_FAR = 48  # periods, from which this beats time stepping
_LONGEST_WINDOW = 8
_MOST_UNKNOWNS = 1300
_TIMES_AT_ONCE = 5000
_TOLERANCE = 1e-11


class RepeatedPeriod(RegenerativeMethod):
    """The solution on a window of periods obeys r' = Mr + e, so M is squared up to t.

    The estimate is the distance from the same on a second mesh, whose edges all lie elsewhere,
    plus rounding. The mesh is refined where the solution's last coefficients are large.
    """

    name = "repeated period"
    technique = "Markov renewal equation (collocation), by powers of one period"
    reference = Collocation.reference

    def why_not_on(self, chain: RegenerativeProcess, task: Task) -> str | None:
        if (period := period_of(chain)) == np.inf:
            return "the laws are not all bounded, with breakpoints on one coarse lattice"
        near = task.at.max() <= _FAR * period
        return "the times are within reach of time stepping" if near else too_many_points(chain)

    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        result, far = task.unknown(), np.flatnonzero(task.at > _FAR * period_of(chain))
        found = _solve(chain, task.at[far], task.atol[:, far], task.structure.cumulative)
        improve(result, far, found)
        return result


def period_of(chain: RegenerativeProcess) -> float:
    """The period, or infinity if the method does not apply."""
    breakpoints = chain.breakpoints()
    if not breakpoints.size or any(law.survival(breakpoints[-1]) > 0 for law in chain.laws):
        return np.inf
    grid = lattice(breakpoints, _LONGEST_WINDOW)
    return float(grid.unit) if grid else np.inf


def _solve(chain: RegenerativeProcess, t: Array, atol: Array, cumulative: bool) -> Estimate:
    """Each row at the times t, or its integral. The mesh is refined until they are resolved."""
    if len(t) > _TIMES_AT_ONCE:
        halves = np.array_split(np.arange(len(t)), 2)
        parts = [_solve(chain, t[half], atol[:, half], cumulative) for half in halves]
        return Estimate(*np.concatenate(parts, axis=2))
    period = period_of(chain)
    window = round(chain.breakpoints()[-1] / period)
    scale = min(shortest_scale(chain), period)
    blocks = [tabulate(block, (window + 2) * period, scale, cumulative) for block in chain.blocks]
    mesh = 4.0 ** -np.arange(np.log2(period / scale) / 2 - 0.5)
    mesh = np.unique([0, *mesh, 0.5, 1])
    result, left = unknown(atol.shape), np.arange(len(t))
    while left.size and window * (len(mesh) - 1) * panels.SIZE * chain.size <= _MOST_UNKNOWNS:
        size = window * (len(mesh) - 1) * panels.SIZE * chain.size
        squarings = np.log2(t.max() / period) * size**2 * (size + len(left) * chain.rows) / 5
        cost = Cost(squarings + 1e7 * window * len(mesh) + 1e3 * size**2, 80.0 * size**2)
        if not affordable(cost) and not np.isnan(result.value).all():
            break
        charge(cost)
        # Another mesh, with other errors, gives the estimate.
        other = np.unique([0, *(0.7 * mesh[1:-1] + 0.3 * mesh[2:]), 1])
        (value, noise, rough), (second, _, _) = (
            _Repeated(chain, blocks, each, period, window, cumulative).at(t[left])
            for each in (mesh, other)
        )
        found = Estimate(value, 4 * np.abs(value - second) + noise)
        improve(result, left, found)
        left = missed(result, atol)
        if not (rough > _TOLERANCE).any():
            break
        split = rough > max(_TOLERANCE, 1e-4 * rough.max())
        mesh = np.union1d(mesh, (mesh[:-1] + mesh[1:])[split] / 2)
    return result


class _Repeated:
    """The solution over a window of periods, and the map that moves it on by one."""

    def __init__(
        self,
        chain: RegenerativeProcess,
        blocks: list[Tabulation],
        mesh: Array,
        period: float,
        window: int,
        cumulative: bool,
    ) -> None:
        self._chain, self._blocks, self._cumulative = chain, blocks, cumulative
        self._mesh, self._period = mesh, period
        self._edges = period * np.append((np.arange(window + 1)[:, None] + mesh[:-1]), window + 1)
        self._shape = window * (len(mesh) - 1), panels.SIZE, chain.size

    def at(self, t: Array) -> tuple[Array, Array, Array]:
        """The rows, their rounding errors, and the roughness on each panel of the mesh."""
        periods, phase = np.divmod(t, self._period)
        slack = np.minimum(ROUNDING * t, self._period * np.diff(self._mesh).min() / 8)
        periods += (wraps := phase + slack >= self._period)
        phase[wraps] = 0
        counts, which = np.unique(periods, return_inverse=True)
        panel, weights = panels.locate(self._period * self._mesh, phase, slack)
        solution = self._solution(counts)
        rows, weights = (self._chain.initial @ solution)[which, panel], weights[:, None]
        sizes = np.abs(solution).max(axis=(1, 2))[:, None] + 1e-300
        rough = (panels.roughness(np.moveaxis(solution, 2, 0)) / sizes).max(axis=(0, 2, 3))
        return (weights @ rows)[:, 0].T, 1e-13 * (np.abs(weights) @ np.abs(rows))[:, 0].T, rough

    def _solution(self, counts: Array) -> Array:
        """Over each of these periods, shaped (period, panel, node, point, row)."""
        before = initial_values(self._chain, self._cumulative)
        size, columns = int(np.prod(self._shape)), before.shape[1]
        first = self._stepped(np.zeros((0, *self._shape[1:], columns)), before)
        # Columns for the sources come first, then one for each value of the window.
        history = np.eye(size, columns + size, columns).reshape(*self._shape, -1)
        gain, matrix = np.hsplit(self._stepped(history, history[-1, -1]), [columns])
        values = np.tile(first.T, (len(counts), 1, 1))
        for odd, power, gained in squarings(counts, matrix, gain):
            values[odd] = (values[odd].reshape(-1, size) @ power.T).reshape(
                -1, columns, size
            ) + gained.T
        values = values[:, :-1].swapaxes(1, 2).reshape(len(counts), *self._shape, -1)
        return values[:, : len(self._mesh) - 1]

    def _stepped(self, history: Array, before: Array) -> Array:
        """The first window from nothing, or the next from the first, as a matrix."""
        last = len(self._edges) - 1 if len(history) else self._shape[0]
        values = np.zeros((last, *history.shape[1:]))
        values[: len(history)] = history
        for index in range(len(history), last):
            step = PanelEquations(self._edges[: index + 2], values[:index], before)
            for block in self._blocks:
                step.add(block, copies=1)
            values[index] = step.solve()
            before = values[index, -1]
        return values[-self._shape[0] :].reshape(-1, values.shape[-1])
