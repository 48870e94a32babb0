"""Each method that rests on formulas or on a renewal kernel, alone, on random cases."""

import method_of_steps
import mpmath as mp
import numpy as np
import pytest
from solver_oracles import (
    alone,
    assert_covers,
    mean_time_to_failure,
    parallel,
    parallel_transform,
    smooth_parallel,
    table,
    unavailability,
)

import gaver
from gaver import Deterministic, Erlang, Gamma, solvers
from gaver.core.records import Move
from gaver.solvers.methods import ALL_METHODS
from gaver.solvers.problem import Problem
from gaver.solvers.task import Task
from gaver.statespace.reward_structure import FIRST_PASSAGE

SEEDS = range(4)


def gamma_case(seed, whole=False):
    """A failure rate, a repair law, its transform, and a time."""
    rng = np.random.default_rng(seed)
    shape = int(rng.integers(1, 5)) if whole else rng.uniform(0.4, 5)
    law = (Erlang if whole else Gamma)(shape, shape)
    rate, t = 10 ** rng.uniform(-6, 0), 10 ** rng.uniform(0, 2.5)
    return rate, law, lambda s: (1 + s / shape) ** -mp.mpf(shape), t


def explained(system, function, *arguments, **values):
    found = gaver.explain(system, function, *arguments, **values)
    return found.value, found.error * found.value


@pytest.mark.parametrize("name", ["line inversion", "wide line inversion", "collocation"])
def test_smooth_laws(name):
    for rate, law, transform, t in map(gamma_case, SEEDS):
        exact = smooth_parallel("unavailability", "A", rate, transform, t)
        with alone(name):
            # Collocation stops early only where there are breakpoints to outlast.
            assert_covers(unavailability(parallel(rate, law), "A", t), exact, 1e-8)


def test_a_start_that_is_close_to_failure():
    for rate, law, transform, t in map(gamma_case, SEEDS):
        exact = smooth_parallel("unavailability", "B", 1e-4 * rate, transform, 30 + t)
        with alone("first period in time"):
            assert_covers(unavailability(parallel(1e-4 * rate, law), "B", 30 + t), exact, 1e-9)


def test_a_far_tail():
    for seed in SEEDS:
        _, law, transform, _ = gamma_case(seed)
        system = parallel(0.05, law)
        mean = mean_time_to_failure(system, "A").value
        t = (20 + 30 * seed) * mean
        with mp.workdps(60):
            # Only the first pole is left, which is a root of the transform's denominator.
            def denominator(s, transform=transform):
                return 1 - transform(s + 0.05) * 0.1 / (s + 0.1)

            pole = mp.findroot(denominator, -1 / mean)
            step = pole / mp.mpf(10) ** 25
            residue = -step * parallel_transform("unreliability", "A", 0.05, transform, pole + step)
            exact = residue * mp.exp(pole * t)
        problem, zeros = Problem.of(1, "A", lambda _, system=system: system), np.zeros((2, 1))
        # It takes the points at which an earlier method found next to nothing.
        rough = solvers.answers.Estimate(zeros, zeros + 1)
        task = Task(problem, "time", FIRST_PASSAGE, np.array([t]), np.zeros(1, int), zeros, rough)
        (method,) = (each for each in ALL_METHODS if each.name == "tilted line inversion")
        with np.errstate(all="ignore"):
            assert_covers([part[0] for part in method.solve(task)], exact, 1e-9)


def test_collocation_between_constant_times():
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        (model, system), t = method_of_steps.random_model(rng), rng.uniform(20, 60)
        with alone("collocation"):
            found = explained(model, "point_unavailability", t)
        assert_covers(found, method_of_steps.probabilities(system, t)[-1], 1e-9, noise=1e-13)


def test_a_timer_over_many_periods():
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        rate, shock, t = *10 ** rng.uniform([-3, -6], [0, -3]), 10 ** rng.uniform(2, 7)
        moves = [("ok", "bad", rate), ("ok", "ok", 1, "test"), ("bad", "ok", 1, "test")]
        moves += [Move(state, "ok", shock, restart=("test",)) for state in ("ok", "bad")]
        # The age of the timer is the time since the last shock, or since time 0, modulo one.
        with mp.workdps(40):
            periods, phase = map(mp.mpf, divmod(t, 1))
            a, b = mp.mpf(shock), mp.mpf(shock) + rate
            whole, part = (a / b * mp.expm1(-b * x) - mp.expm1(-a * x) for x in (1, phase))
            exact = whole * mp.expm1(-a * periods) / mp.expm1(-a) + mp.exp(-a * periods) * part
            exact -= mp.exp(-a * t) * mp.expm1(-rate * phase)
        with alone("repeated period"):
            found = unavailability(table(moves, ["bad"], test=Deterministic(1)), "ok", t)
        assert_covers(found, exact, 1e-9)


@pytest.mark.parametrize("name", ["derived formula", "state elimination"])
def test_the_embedded_chain(name):
    for rate, law, transform, _ in map(gamma_case, SEEDS):
        with mp.workdps(40):
            exact = 1 / mp.mpf(rate) * (1 + 1 / (2 * (1 - transform(mp.mpf(rate)))))
        with alone(name):
            found = explained("gaver_parallel", "mttf", failure_rate=rate, repair=law, start="A")
        assert_covers(found, exact, 1e-10)


@pytest.mark.parametrize(
    ("name", "whole"),
    [("derived residue sum", True), ("inversion of the derived transform", False)],
)
def test_formulas_in_time(name, whole):
    for seed in SEEDS:
        _, law, transform, t = gamma_case(seed, whole)
        rate = 0.3 / (1 + seed)
        with alone(name):
            found = explained(
                "gaver_parallel", "unreliability", 5 + t, failure_rate=rate, repair=law, start="A"
            )
        assert_covers(found, smooth_parallel("unreliability", "A", rate, transform, 5 + t), 1e-9)


def test_a_formula_where_the_table_has_overlapping_clocks():
    rng = np.random.default_rng(0)
    for rate, t in 10 ** rng.uniform([-4, -1], [-0.5, -0.1], (3, 2)):
        with alone("wide inversion of the derived transform"):
            found = explained(
                "two_repairmen", "unreliability", t, failure_rate=rate, repair=Deterministic(1)
            )
        # No repair ends before time 1, so all three units must have failed.
        with mp.workdps(40):
            a = mp.mpf(rate)
            generator = mp.matrix([[-2, 2, 0, 0], [0, -2, 2, 0], [0, 0, -1, 1], [0] * 4])
            assert_covers(found, mp.expm(generator * a * t)[0, 3], 1e-6)
