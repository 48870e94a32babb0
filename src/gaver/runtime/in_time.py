"""Results with an argument: a time, a level or a point of the transform."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from gaver import solvers
from gaver.core.arrays import Array, Indices
from gaver.core.blocks import blocks, flat
from gaver.core.contract import COMPLEMENT, DOWNTIME, LONG_RUN, MISSION, SMALL, STATE, Tolerance
from gaver.core.estimate import Estimate
from gaver.runtime.accuracy import NEGLIGIBLE
from gaver.runtime.call import Call
from gaver.solvers.answers import downtime_exceedance as downtime_chances
from gaver.solvers.problem import Problem
from gaver.solvers.quantile import downtime_quantiles

_NUMBERS_AT_ONCE = 1 << 17
_SMALL_STEP = 1e-11


def first_passage(call: Call, t: Array, failed: bool) -> Array:
    """The unreliability if `failed`, and else the reliability."""

    def solve(times: Array, sets: Indices) -> Array:
        value, error = solvers.first_passage(call.problem, times, sets)
        checked = call.check(
            Estimate(value[failed], error[failed]), SMALL if failed else COMPLEMENT, sets
        )
        return np.clip(checked, 0.0, 1.0)

    return pointwise(call, t, solve)


def mission_time(call: Call, level: Array) -> Array:
    """The first time at which the reliability is at or below `level`."""
    return pointwise(
        call,
        level,
        lambda at, sets: call.check(solvers.mission_time(call.problem, at, sets), MISSION, sets),
    )


def reliability_transform(call: Call, s: Array) -> Array:
    """The Laplace transform of the reliability."""

    def solve(points: Array, sets: Indices) -> Array:
        value, error = solvers.reliability_transform(call.problem, points, sets)
        if (left := points.real < 0).any():
            # Near a pole of a law's transform the terms cancel, and the result is no longer smooth.
            below, above = (
                solvers.reliability_transform(
                    call.problem, points[left] * (1 + step), sets[left]
                ).value
                for step in (-_SMALL_STEP, _SMALL_STEP)
            )
            error[left] += np.abs(below + above - 2 * value[left])
        return call.check(Estimate(value, error), LONG_RUN, sets)

    return pointwise(call, s, solve)


def availability(call: Call, t: Array, failed: bool, averaged: bool) -> Array:
    """The chance of being down if `failed`, and else of being up: at t, or averaged up to t."""
    groups = [call.down if failed else frozenset(call.states) - call.down]
    tolerance = SMALL if failed else COMPLEMENT
    atol = [0.0 if failed else tolerance.absolute]

    def solve(times: Array, sets: Indices) -> Array:
        if averaged:
            value, error = solvers.averages(call.problem, times, sets, groups, [], atol=atol)
        else:
            value, error = solvers.occupancy(call.problem, times, sets, groups, atol=atol)
        return np.clip(call.check(Estimate(value[0], error[0]), tolerance, sets), 0.0, 1.0)

    return pointwise(call, t, solve)


def state_probabilities(call: Call, t: Array) -> Array:
    """The states' probabilities at t, along the first axis."""
    groups = [frozenset([state]) for state in call.states]
    atol = [STATE.absolute] * len(groups)

    def solve(times: Array, sets: Indices) -> Array:
        value, error = solvers.occupancy(call.problem, times, sets, groups, atol=atol)
        return np.clip(call.check(Estimate(value, error), STATE, sets), 0.0, 1.0)

    return pointwise(call, t, solve, rows=(len(groups),))


def failure_frequency(call: Call, t: Array) -> Array:
    """The expected number of outages in [0, t], over t."""

    def solve(times: Array, sets: Indices) -> Array:
        value, error = solvers.averages(call.problem, times, sets, [], [None])
        return np.maximum(call.check(Estimate(value[0], error[0]), SMALL, sets), 0.0)

    return pointwise(call, t, solve)


def downtime_exceedance(call: Call, t: Array, limit: Array) -> Array:
    """The chance that the time down in [0, t] is more than `limit`."""
    floor = NEGLIGIBLE.get()
    tolerance = DOWNTIME._replace(absolute=DOWNTIME.absolute + floor)
    return _of_two(call, t, limit, partial(downtime_chances, atol=floor), tolerance)


def downtime_quantile(call: Call, t: Array, level: Array) -> Array:
    """The least downtime in [0, t] that is not exceeded with probability `level`."""
    return _of_two(call, t, level, downtime_quantiles, DOWNTIME)


def _of_two(
    call: Call,
    t: Array,
    other: Array,
    solve: Callable[[Problem, Array, Array, Indices], Estimate],
    tolerance: Tolerance,
) -> Array:
    def checked(times: Array, others: Array, sets: Indices) -> Array:
        return call.check(solve(call.problem, times, others, sets), tolerance, sets)

    return pairwise(call, t, other, checked)


def pairwise(
    call: Call, t: Array, other: Array, solve: Callable[[Array, Array, Indices], Array]
) -> Array:
    """As `pointwise`, for a function with two arguments."""
    t, other = np.broadcast_arrays(t, other)

    def of_pairs(places: Array, sets: Indices) -> Array:
        at = places.astype(np.intp)
        return solve(t.flat[at], other.flat[at], sets)

    return pointwise(call, np.arange(float(t.size)).reshape(t.shape), of_pairs)


def pointwise(
    call: Call,
    argument: Array,
    solve: Callable[[Array, Indices], Array],
    rows: tuple[int, ...] = (),
) -> Array:
    """Apply `solve` to each pair of an argument and a parameter set, in blocks."""
    shape = np.broadcast_shapes(argument.shape, call.sweep.shape)
    result = np.empty((*rows, int(np.prod(shape))), argument.dtype)
    for block, arguments, sets in _points(
        call, argument, shape, _NUMBERS_AT_ONCE // (rows or [1])[0]
    ):
        result[..., block] = solve(arguments, sets)
    return result.reshape((*rows, *shape))


def _points(
    call: Call, argument: Array, shape: tuple[int, ...], length: int
) -> Iterator[tuple[slice, Array, Indices]]:
    sets = np.arange(call.sweep.size).reshape(call.sweep.shape)
    for block in blocks(int(np.prod(shape)), max(length, 1)):
        count = block.stop - block.start
        yield (
            block,
            np.full(count, flat(argument, shape, block)),
            np.full(count, flat(sets, shape, block)),
        )
