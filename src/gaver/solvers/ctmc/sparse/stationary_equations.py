"""The balance equations of an irreducible chain, solved to a small error in every state.

Unknowns are measured against the stationary vector, so that rare states count as much as common
ones. A small residual proves nothing on a stiff chain, so the error is bounded as well: if y is
zero in one state, and elsewhere its net outflow exceeds the residual, then y exceeds the error.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from gaver.core.arrays import Array
from gaver.core.budget import Cost, OverBudgetError, affordable, charge
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.numerics.tolerance import MATRIX_ERROR
from gaver.solvers.ctmc.sparse import graphs
from gaver.solvers.ctmc.sparse.multilevel import Cycle, Factored, Multilevel
from gaver.solvers.ctmc.sparse.reduction import eliminated

ALWAYS_EXACT = 10_000
"""Up to this many states, elimination stands behind the iteration."""

_SMALL = 300  # states, which are quicker to eliminate
_THIN = 12  # the width up to which that holds at any size
_MOST_WIDTH = 3000  # for a sparse LU: some seconds, and a gigabyte
_FLAT = 4  # the width for each step of depth, up to which a graph is like a plane
_TARGET, _LARGE_TARGET = 5e-13, 2e-11
# The largest weight, and a trickle into every state that keeps the least from underflow.
_LARGEST, _TRICKLE, _NEGLIGIBLE = 1e100, 1e-200, 1e-185
_MOST_REFITS, _MOST_ROUNDS = 40, 12
_RESTART, _MOST_RESTARTS = 40, 4
_MOST_GAIN = 1e-9  # of one round: rounding would spoil more
_SCALING, _CERTIFYING = 1e-4, 1e-5  # the gains that those steps usually need
_ROUNDING = 2.0**-52
_ROUGH = 0.1  # the relative error up to which the weights serve as a scale


def stationary(rates: graphs.Rates) -> Estimate:
    """The stationary probabilities, and one bound on all their relative errors."""
    size = rates.shape[0]
    shape = graphs.level_structure(rates) if size > _SMALL else None
    if (shape is None or shape.width <= _THIN) and (exact := eliminated(rates)) is not None:
        # Along a thin chain, the roundings of like rates can all lean one way.
        return Estimate(exact / exact.sum(), MATRIX_ERROR + _ROUNDING * size / 2)
    target = _TARGET if size <= ALWAYS_EXACT else _LARGE_TARGET
    best = Estimate(np.full(size, np.nan), np.inf)
    try:
        for balance in balances(rates, shape):
            found = balance.bounded(target)
            if found.error <= target:
                return found
            if found.error < best.error or np.isnan(best.value).any():
                best = found
        if shape and min(size / ALWAYS_EXACT, shape.width / _MOST_WIDTH) <= 1:
            exact = eliminated(rates)
            return best if exact is None else Estimate(exact / exact.sum(), MATRIX_ERROR)
    except OverBudgetError:
        if best.error == np.inf:
            raise
    return best


def balances(
    rates: graphs.Rates, shape: graphs.LevelStructure | None = None
) -> Iterator["SparseEquations"]:
    """The equations with each iteration that can serve, the likelier first."""
    depth, width, hubs = shape or graphs.level_structure(rates)
    rates = rates / rates.data.max()
    flat = width <= min(_FLAT * depth, _MOST_WIDTH)
    # The widest separator fills in densely.
    factors = Cost(1e3 * rates.nnz + width**3, 200.0 * rates.nnz + 100.0 * width**2)
    if flat := flat and affordable(factors):
        charge(factors)
        yield SparseEquations(rates, Factored(rates, hubs))
    charge(Cost(300.0 * rates.nnz, 150.0 * rates.nnz + 8.0 * _RESTART * rates.shape[0]))
    yield SparseEquations(rates, Multilevel(rates))
    if not flat and width <= _MOST_WIDTH:
        charge(factors)
        yield SparseEquations(rates, Factored(rates, hubs))


class _Correction(NamedTuple):
    """`gain` is the share of the residual that is left. It is not `sure` if rounding hides it."""

    change: Array
    gain: float
    sure: bool


class SparseEquations:
    """`weights` is positive, and roughly stationary if the equations are `scaled`."""

    def __init__(self, rates: graphs.Rates, cycle: Cycle) -> None:
        self._edges, self._cycle = graphs.edges_of(rates), cycle
        self.outflow = graphs.outflow_of(rates)
        self._trickle = _TRICKLE * self.outflow
        self._ticks = progress(itertools.count(), "Balancing")
        self.weights = np.zeros(len(self.outflow))
        self.weights[0] = _LARGEST
        self.weights = cycle.step(self.weights, self._trickle + self.outflow * self.weights)
        self.scaled = any(self._rescale() for _ in range(_MOST_ROUNDS))

    def bounded(self, target: float) -> Estimate:
        """What `stationary` returns."""
        weights, error = self.weights, np.inf
        flows = weights * self.outflow
        # The sum of the weights doubles the bound, and so may their own roughness.
        steps = 4 * self._steps_back(flows) if self.scaled else np.inf
        if np.isfinite(steps):
            left = self._trickle - self._net_outflow(weights)
            for _ in range(_MOST_ROUNDS):
                wanted = target / (4 * steps * np.abs(left / flows).max())
                change = self._correction(left, wanted).change
                # Kept apart from the weights, whose rounding alone would spoil the residual.
                left, weights = left - self._net_outflow(change), weights + change
                before, error = error, steps * self._largest(left, flows) + MATRIX_ERROR
                if error <= target or not error < before:
                    break
                left[np.argmax(flows)] -= left.sum()
        weights = np.where(weights > _NEGLIGIBLE, weights, 0.0)
        return Estimate(weights / weights.sum(), error if error < 1 else np.inf)

    def solve(self, source: Array, tolerance: float) -> Estimate:
        """An x whose net outflow is `source`, which sums to zero, and its likely relative error.

        The error is relative to the weights, times the largest ratio of x to them.
        """
        x, error = np.zeros(len(source)), 1.0
        for done in range(_MOST_ROUNDS):
            left = source - self._net_outflow(x) if done else source
            change, gain, sure = self._correction(left, tolerance / error / 2)
            x += change
            size = np.abs(change / self.weights).max() / np.abs(x / self.weights).max()
            before, error = error, size * gain if sure else max(size, error * gain)
            if not error > tolerance or (done and not error < before / 2):
                break
        return Estimate(x, error)

    def _pay(self, sweeps: int) -> None:
        next(self._ticks)
        charge(Cost(sweeps * (3e5 + 12.0 * len(self._edges[0]) + 100.0 * len(self.outflow))))

    def _rescale(self) -> bool:
        """Improve the weights, and say whether they were already near."""
        for _ in range(_MOST_REFITS):
            self._pay(sweeps=4)
            before, after = self.weights, self._cycle.refit(self.weights, self._trickle)
            self.weights = np.maximum(after * (_LARGEST / after.max()), _TRICKLE)
            if not np.ptp(np.log(self.weights / before)) > 1:
                break
        left = self._trickle - self._net_outflow(self.weights)
        ratios = 1 + self._correction(left, _SCALING).change / self.weights
        if np.isfinite(ratios).all():
            self.weights = self.weights * np.maximum(np.abs(ratios), _SCALING)
        return bool(np.ptp(ratios) < 1 and ratios.min() > _ROUGH)

    def _steps_back(self, flows: Array) -> float:
        """A bound on the relative errors, for each unit of residual relative to the flows.

        It is the mean number of jumps since the chain was last in its busiest state, at most.
        """
        busiest, source = np.argmax(flows), flows.copy()
        source[busiest] -= flows.sum()
        y, left, miss = np.zeros(len(flows)), source, np.inf
        for _ in range(_MOST_ROUNDS):
            y += self._correction(left, _CERTIFYING).change
            left = source - self._net_outflow(y)
            before, miss = miss, self._largest(left, flows)
            if miss < 0.5:
                return float(np.abs(y / self.weights).max() * 2 / (1 - miss))
            if not miss < before:
                break
        return np.inf

    @staticmethod
    def _largest(left: Array, flows: Array) -> float:
        """The largest relative residual. The busiest state's equation follows from the others."""
        ratios = np.abs(left / flows)
        ratios[np.argmax(flows)] = 0
        return float(ratios.max())

    def _correction(self, source: Array, gain: float) -> _Correction:
        """An x with about this net outflow, by GMRES on the cycle."""
        weights, size = self.weights, len(source)
        shares = weights / weights.sum()

        def apply(ratios: Array) -> Array:
            self._pay(sweeps=1)
            # The last term lifts the stationary vector out of the null space.
            return (
                ratios - self._cycle.step(ratios * weights, 0.0) / weights + float(shares @ ratios)
            )

        gains: list[float] = []
        gain = float(np.clip(gain, _MOST_GAIN, _ROUGH))
        ratios, unfinished = gmres(
            LinearOperator((size, size), apply, dtype=float),
            self._cycle.step(np.zeros(size), source) / weights,
            rtol=gain,
            callback=gains.append,
            callback_type="pr_norm",
            restart=_RESTART,
            maxiter=_MOST_RESTARTS,
        )
        return _Correction(ratios * weights, gains[-1] if unfinished else gain, not unfinished)

    def _net_outflow(self, x: Array) -> Array:
        """Each flow is rounded once, as if its rate were. Their sums are then all but exact."""
        sources, targets, rates = self._edges
        flows, size = x[sources] * rates, len(x)
        sizes = np.abs(flows)
        grid = 4 * (np.abs(x) * self.outflow + graphs.sums(targets, sizes, size))
        grid = np.ldexp(1.0, np.frexp(grid)[1])
        leading, rest = np.zeros(size), np.zeros(size)
        for sign, ends in ((1, sources), (-1, targets)):
            unit = grid[ends]
            rounded = (flows + unit) - unit
            leading += sign * graphs.sums(ends, rounded, size)
            rest += sign * graphs.sums(ends, flows - rounded, size)
        return leading + rest
