"""The MTTF, the long run and the transform from a table, against closed forms."""

import math

import mpmath as mp
import numpy as np
import pytest
from solver_oracles import (
    crews,
    long_run,
    mean_time_to_failure,
    parallel,
    reliability_transform,
    table,
)

from gaver import Deterministic, Exponential, Gamma, Uniform, Weibull


def close(value, exact, tolerance=1e-12):
    np.testing.assert_allclose(value, np.array(exact, complex), rtol=tolerance)


@pytest.mark.parametrize("rate", [1e-9, 0.3, 100.0])
def test_parallel_system_with_gamma_repair(rate):
    system = parallel(rate, Gamma(2.5, 2.5))
    with mp.workdps(50):
        lam, s = mp.mpf(rate), mp.mpc(0.3, 2)
        g, shifted = (1 + lam / 2.5) ** -2.5, (1 + (s + lam) / 2.5) ** -2.5
        mttf = ((1 - g) / lam + g / (2 * lam)) / (1 - g)
        down = (1 - (1 - g) / lam) / (1 + g / (2 * lam))
        failed = lam * (1 - shifted) / (s + lam) / s / (1 - shifted * 2 * lam / (s + 2 * lam))
        outages = (1 - g) / (1 + g / (2 * lam))
    close(mean_time_to_failure(system, "B").value, mttf)
    run = long_run(system, "A").value
    close([run.states[2], run.failures], [down, outages])
    transform = reliability_transform(system, "B", np.array([0.3 + 2j, 0])).value
    close(transform, [1 / s - failed, mttf])


@pytest.mark.parametrize("load", [0.01, 30.0])
def test_a_long_queue_neither_overflows_nor_loses_its_smallest_state(load):
    size = 110 if load < 1 else 300
    states = long_run(crews([load] * size, 1, Exponential(1.0)), "0").value.states
    weights = [mp.mpf(load) ** k for k in range(size + 1)]
    exact = np.array([weight / mp.fsum(weights) for weight in weights], float)
    close(states[exact > 1e-300], exact[exact > 1e-300])


def test_zero_rates_and_down_starts():
    system = parallel(0.0, Weibull(2, 1))
    assert mean_time_to_failure(system, "B") == (np.inf, 0)
    assert mean_time_to_failure(system, "C") == (0, 0)
    assert list(long_run(system, "C").value.states) == [1, 0, 0]


def test_closed_classes_are_weighed_by_the_chance_of_entering_them():
    moves = [
        ("s", "a", 0.5),
        ("s", "b", 1, "wait"),
        ("b", "c", 1.0),
        ("c", "b", 3.0, None, (), "e"),
    ]
    run = long_run(table(moves, "a", wait=Deterministic(2)), "s").value
    survives = math.exp(-1)
    close(run.states, [0, 1 - survives, 0.75 * survives, 0.25 * survives])
    close([run.events["e"], run.failures], [0.75 * survives, 0])


def test_a_clock_that_always_wins_makes_the_mttf_infinite():
    moves = [("up", "up", 1, "swap", ("life",)), ("up", "down", 1, "life")]
    system = table(moves, ["down"], swap=Deterministic(1), life=Uniform(2, 3))
    assert mean_time_to_failure(system, "up").value == np.inf


def test_age_replacement_is_a_race():
    moves = [("up", "up", 1, "swap", ("life",)), ("up", "down", 1, "life")]
    system = table(moves, ["down"], swap=Deterministic(0.1), life=Weibull(2, 1))
    exact = math.sqrt(math.pi) / 2 * math.erf(0.1) / -math.expm1(-0.01)
    value, error = mean_time_to_failure(system, "up")
    close(value, exact)
    assert error < 1e-10 * value


def test_each_state_settles_a_tie_by_its_own_order():
    moves = [("a", "b", 1.0), ("a", "x", 1, "one"), ("a", "y", 1, "two")]
    moves += [("b", "y", 1, "two"), ("b", "x", 1, "one")]
    system = table(moves, one=Deterministic(1), two=Deterministic(1))
    close(long_run(system, "a").value.states, [0, 0, math.exp(-1), -math.expm1(-1)])


def test_a_restart_draws_the_clock_anew():
    moves = [("up", "up", 2.0, None, ("fuse",)), ("up", "down", 1, "fuse")]
    system = table(moves, ["down"], fuse=Deterministic(1))
    close(mean_time_to_failure(system, "up").value, math.expm1(2) / 2)
