"""Timers with no common period, or a very long one."""

import math
from fractions import Fraction

import numpy as np
import pytest
from overlap_oracles import ask, valves, valves_down

from gaver.core.budget import Budget, within
from gaver.solvers.periodic.inspections import PeriodicInspections

METHOD = PeriodicInspections(quasi_periodic=True)
UNRELATED = [[1.0, math.sqrt(0.5)], [1.0, math.pi / 4, math.e]]


def mean_down(rate, interval):
    x = rate * interval
    return -sum((-x) ** k / math.factorial(k + 1) for k in range(1, 30))


def covers(estimate, exact, tolerance):
    value, error = (np.ravel(x[-1]) for x in estimate)
    assert (np.abs(value - exact) <= error).all(), (value - exact, error)
    assert (error <= tolerance * value).all()


@pytest.mark.slow
@pytest.mark.parametrize("intervals", UNRELATED)
def test_in_the_long_run_the_phases_are_independent(intervals):
    system = valves([0.02] * len(intervals), intervals, [0.3] * len(intervals))
    exact = math.prod(mean_down(0.02, x) for x in intervals)
    covers(
        ask(METHOD, system, "long run"),
        exact,
        1e-9 if len(intervals) == 2 else 1e-6,
    )


@pytest.mark.parametrize("work", [2e8, 4e8])
def test_a_small_budget_gives_a_wider_estimate(work):
    """The rates are so high that the intervals take many steps of uniformisation."""
    system = valves([300.0, 0.02], UNRELATED[0], [0.3] * 2)
    exact = (1 + math.expm1(-300) / 300) * mean_down(0.02, UNRELATED[0][1])
    with within(Budget(work, 4e8)):
        covers(ask(METHOD, system, "long run"), exact, 1e-4)


def test_a_long_common_period_is_exact():
    # Over one period of p and q ticks, each pair of cells of the two intervals comes once.
    p, q, rate = 3001, 2000, 1e-5
    nodes, weights = np.polynomial.legendre.leggauss(4)
    one, two = (-np.expm1(-rate * np.add.outer(np.arange(n), (1 + nodes) / 2)) for n in (p, q))
    exact = one.mean(axis=0) * two.mean(axis=0) @ weights / 2
    covers(ask(METHOD, valves([rate] * 2, [p, q]), "long run"), exact, 1e-10)


def test_times_near_and_far():
    intervals, t = [1.0, math.sqrt(0.5)], [1200.25, 3e4 + 0.5, 1e12 + 0.5]
    exact = [Fraction(repr(x)) for x in intervals]
    down = [valves_down([0.02] * 2, exact, exact, Fraction(x)) for x in t]
    covers(ask(METHOD, valves([0.02] * 2, intervals), "time", t), down, 1e-9)


def test_first_passage_against_each_stretch_in_turn():
    rate, other, end = 0.05, math.sqrt(0.5), 30_000
    tests = sorted(
        [(k, 0) for k in range(1, end)] + [(k * other, 1) for k in range(1, int(end / other))]
    )
    (sound, *bad), now, lived, lasting = (1.0, 0.0, 0.0), 0.0, [], {}
    for time, valve in tests:
        once, twice = (-math.expm1(-k * rate * (time - now)) for k in (1, 2))
        lived.append((sum(bad) + 2 * sound) * once / rate - sound * twice / (2 * rate))
        bad = [(x + sound * once) * (1 - once) for x in bad]
        sound, bad[valve], now = sound * (1 - twice) + bad[valve], 0.0, time
        lasting[time] = sound + sum(bad)
    system = valves([rate] * 2, [1.0, other])
    covers(ask(METHOD, system, "mean life"), math.fsum(lived), 1e-10)
    covers(ask(METHOD, system, "time", 1000, stopped=True), 1 - lasting[1000], 1e-9)


@pytest.mark.slow
def test_timers_that_drift_apart_too_slowly_have_no_sound_estimate():
    assert np.isinf(ask(METHOD, valves([0.02] * 2, [1, 1 + 1e-9]), "long run").error).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_estimates_cover_the_error_at_random_intervals(seed):
    rng = np.random.default_rng(seed)
    intervals, rate = list(rng.uniform(0.5, 2, 2)), 10 ** rng.uniform(-6, 0)
    exact = math.prod(mean_down(rate, x) for x in intervals)
    covers(ask(METHOD, valves([rate] * 2, intervals), "long run"), exact, 1e-6)


@pytest.mark.slow
def test_a_near_relation_among_three_is_not_taken_for_an_exact_one():
    intervals = [1.0, math.sqrt(2), (1 + 1e-10) / (1 + 1 / math.sqrt(2))]
    value, error = ask(METHOD, valves([2.0] * 3, intervals), "long run")
    assert abs(value - math.prod(mean_down(2.0, x) for x in intervals)) <= error


@pytest.mark.slow
def test_a_total_over_very_many_intervals_is_near_the_long_run():
    system, t = valves([0.02] * 2, UNRELATED[0], [0.3] * 2), 1e12
    exact = t * math.prod(mean_down(0.02, x) for x in UNRELATED[0])
    covers(ask(METHOD, system, "time", [t], cumulative=True), exact, 1e-6)
