"""Stiff chains in time, by shift-and-invert Arnoldi with a scaling that suits rare states.

The resolvent H = σ/(σ - Q) solves the balance of a chain that is started anew at the rate σ.
Vectors are measured against that chain's stationary one, so rare states keep their digits.
"""

import functools
from collections.abc import Callable

import numpy as np

from gaver.core.arrays import Array, Inexact
from gaver.core.budget import Cost, OverBudgetError, charge
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.numerics.arnoldi import Arnoldi, evolved
from gaver.numerics.refinement import SAFETY
from gaver.numerics.tolerance import MATRIX_ERROR, allowance, unknown
from gaver.solvers.ctmc.sparse import graphs
from gaver.solvers.ctmc.sparse.chain import SparseChain
from gaver.solvers.ctmc.sparse.stationary_equations import balances

_RESTARTS = 16.0  # σt at the latest time of a group
_SPAN = 6.0  # the latest time of a group over its earliest
_MOST_VECTORS = 70
_AGREEING = 3  # earlier results that the last must agree with
_WHOLE = 0.01  # of the whole vector's last changes, counted against each row
_SOLVED, _LOOSEST = 1e-13, 1e-5
_HALVINGS = 8

_Small = Callable[[Array], Inexact]
"""From the projected resolvent to each point's coefficients, shaped (vector, point)."""


def in_time(chain: SparseChain, t: Array, cumulative: bool, atol: Array) -> Estimate:
    """The rows at the times t."""
    result = unknown(atol.shape)
    groups = np.floor(np.log(t.max() / t) / np.log(_SPAN))
    halves = len(atol) == 2 and (chain.rewards.sum(axis=0) == 1).all()
    for group in np.unique(groups):
        here = groups == group
        shift = _RESTARTS / t[here].max()
        small = functools.partial(_evolved, t=shift * t[here], cumulative=cumulative)
        unit = 1 / shift if cumulative else 1.0
        whole = (shift * t[here] if cumulative else 1.0) if halves else None
        value, error = _projected(chain, shift, small, atol[:, here] / unit, whole)
        result.value[:, here], result.error[:, here] = value * unit, error * unit
    return result


def transform(chain: SparseChain, s: complex) -> Estimate:
    """The Laplace transform of the first row."""

    def small(h: Array) -> Inexact:
        return np.linalg.inv((s / abs(s) - 1) * h + np.eye(len(h)))[:, :1]

    first = chain._replace(rewards=chain.rewards[[0]])
    value, error = _projected(first, abs(s), small, np.zeros((1, 1)), strictness=10)
    return Estimate(value.item() / abs(s), error.item() / abs(s))


def _projected(
    chain: SparseChain,
    shift: float,
    small: _Small,
    atol: Array,
    whole: Array | float | None = None,
    strictness: float = 1,
) -> Estimate:
    """Arnoldi's iteration from the stationary vector, until the rows and the chances settle.

    If two rows are known to add up to a `whole`, the better one gives the other.
    """
    size, best = len(chain.initial), unknown(atol.shape)
    charge(Cost(100.0 * chain.rates.nnz, 200.0 * chain.rates.nnz))
    rates = graphs.with_hub(chain.rates, np.full(size, shift), shift * chain.initial)
    balance = next((each for each in balances(rates) if each.scaled), None)
    if balance is None:
        return best
    stationary, bound = balance.bounded(_SOLVED * 10)
    scale = np.maximum(stationary[1:] / stationary[0], 1e-285)
    restart = balance.outflow[0] * balance.weights[0]
    rows: list[Array] = []
    residuals: list[float] = []
    history: list[Inexact] = []
    tolerance, idle = _SOLVED, 0

    def resolve(vector: Array) -> Array:
        """The resolvent, on vectors that are measured against the stationary one."""
        latest = scale * vector * np.sqrt(size)
        x, residual = balance.solve(restart * np.append(-latest.sum(), latest), tolerance)
        rows.append(chain.rewards @ latest)
        residuals.append(residual)
        return np.asarray((x[1:] - x[0] * scale) / balance.weights[0] / scale / np.sqrt(size))

    space = Arnoldi(resolve, np.ones(size), _MOST_VECTORS)
    for count in progress(range(1, _MOST_VECTORS + 1), "Projecting"):
        try:
            space.grow(count)
        except OverBudgetError:
            if not np.isfinite(best.error).any():
                raise
            break
        if not np.isfinite(space.basis[count]).all():
            break
        found = small(space.projected(count))
        value = np.transpose(rows) @ found
        history = [found, *(np.pad(each, ((0, 1), (0, 0))) for each in history[:_AGREEING])]
        exhausted = space.exhausted
        if len(history) <= _AGREEING and not exhausted:
            continue
        changes = [found - each for each in history[1:]] if not exhausted else [0 * found]
        moved = np.max([np.abs(np.transpose(rows) @ each) for each in changes], axis=0)
        # The whole vector must have settled too, or the rows may agree by chance.
        change = np.max([np.linalg.norm(each, axis=0) for each in changes], axis=0)
        noise = np.abs(rows).T @ np.abs(found) * _SOLVED
        noise += np.outer(rows[0], np.array(residuals) @ np.abs(found))
        error = SAFETY * (moved + noise) + (bound + _WHOLE * change) * np.abs(value)
        error = np.where(np.isfinite(error), error, np.inf)
        if whole is not None:
            other = error[::-1] + MATRIX_ERROR * whole
            value, error = (
                np.where(other < error, whole - value[::-1], value),
                np.fmin(other, error),
            )
        better = ~(best.error < error)
        idle = 0 if better.any() or (noise < moved).any() else idle + 1
        best = Estimate(np.where(better, value, best.value), np.where(better, error, best.error))
        met = (strictness * best.error <= allowance(best.value, atol)).all()
        if met or exhausted or idle > _AGREEING:
            break
        # Later vectors count for less, and need fewer digits.
        tolerance = float(
            np.clip(_SOLVED / np.nan_to_num(change.max(), nan=1.0), _SOLVED, _LOOSEST)
        )
    return best


def _evolved(h: Array, t: Array, cumulative: bool) -> Array:
    """The number of steps alternates, so that their own error shows in the comparison."""
    return evolved(h, t, cumulative, _HALVINGS + len(h) % 2, inverted=True)
