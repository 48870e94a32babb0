"""Constant, uniform and empirical times: at their kinks, and many periods out."""

import mpmath as mp
import numpy as np
import pytest
from solver_oracles import (
    assert_meets,
    averages,
    crews,
    kinked_parallel,
    long_run,
    mission_time,
    parallel,
    table,
    unavailability,
    unreliability,
)

from gaver import Deterministic, Empirical, Exponential, Gamma, Uniform
from gaver.solvers.mrgp.time_stepping import TimeStepping
from gaver.statespace.gsmp_structure import GsmpStructure
from gaver.statespace.plan import Plan
from gaver.statespace.reward_structure import RewardStructure

LAWS = {
    "constant": (Deterministic(1), 1.0, lambda s: {1: 1}),
    "uniform": (Uniform(0.5, 1.5), 0.5, lambda s: {1: 1 / s, 3: -1 / s}),
    "sample": (Empirical([0.5, 1.5, 1.5, 2]), 0.5, lambda s: {1: 0.25, 3: 0.5, 4: 0.25}),
}


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize(("rate", "start"), [(1e-9, "B"), (0.3, "A"), (8.0, "B")])
def test_at_and_near_kinks(name, rate, start):
    (law, unit, delays), t = LAWS[name], np.array([1e-6, 1.5 + 1e-7, 2 - 1e-7, 2.0])
    system = parallel(rate, law)

    def exact(what, times=t):
        return [kinked_parallel(what, start, rate, unit, delays, x) for x in times]

    assert_meets(unreliability(system, start, t), exact("unreliability"))
    assert_meets(unavailability(system, start, t), exact("unavailability"))
    value, error = averages(system, start, 1.5)
    assert_meets((1.5 * value[0], 1.5 * error[0]), exact("down time", [1.5]))


def test_a_jump_gives_the_value_after_it():
    value, error = unavailability(
        parallel(0.3, Deterministic(0.3)), "B", [0.3 - 1e-12, 0.1 + 0.2, 0.3]
    )
    assert value[0] == pytest.approx(-np.expm1(-0.09), rel=1e-9)
    assert not value[1:].any()
    assert not error[1:].any()


def test_a_singular_density_after_a_constant():
    moves = [("a", "b", 1, "wait"), ("b", "c", 1, "work")]
    system = table(moves, "c", wait=Deterministic(1), work=Gamma(0.5, 1))
    t = 1 + np.array([2.0**-20, 0.01, 3])
    assert_meets(unreliability(system, "a", t), [mp.erf(mp.sqrt(x - 1)) for x in t])


def test_two_constants_with_no_common_unit():
    # Up for exactly √2 unless a shock comes first, then down for exactly 1.
    moves = [("up", "down", 0.5), ("up", "down", 1, "life"), ("down", "up", 1, "mend")]
    system = table(moves, ["down"], life=Deterministic(2**0.5), mend=Deterministic(1))
    with mp.workdps(40):

        def outages(t):
            """The expected number begun by t: each life is an exponential, less its overshoot."""
            total, life = 0, mp.sqrt(2)
            for n in range(1, int(t) + 2):
                for k in range(n + 1):
                    for j in range(n - k + 1):
                        rest = t - (n - 1) - (k + j) * life
                        weight = mp.binomial(n, k) * mp.binomial(n - k, j) * (-1) ** j
                        if rest >= 0:
                            done = mp.gammainc(n - k, 0, rest / 2, regularized=True) if k < n else 1
                            total += weight * mp.exp(-(k + j) * life / 2) * done
            return total

        t = np.array([1.0, 2.4142, 2.41422, 5.0])
        counts = [outages(mp.mpf(x)) for x in t]
        down = [count - outages(mp.mpf(x) - 1) for count, x in zip(counts, t, strict=True)]
    assert_meets(unavailability(system, "up", t), down)
    value, error = averages(system, "up", t, [None])
    assert_meets((value[1] * t, error[1] * t), counts)


def proof_test(rate, period, first=None):
    moves = [("ok", "bad", rate), ("ok", "ok", 1, "test"), ("bad", "ok", 1, "test", (), "found")]
    moves += [("new", "new bad", rate), ("new", "ok", 1, "first"), ("new bad", "ok", 1, "first")]
    return table(
        moves, ["bad", "new bad"], test=Deterministic(period), first=Deterministic(first or period)
    )


@pytest.mark.parametrize("rate", [1e-9, 0.3])
def test_a_saw_tooth_a_billion_periods_out(rate):
    phases = np.array([0, 2.0**-10, 1.25, 4 - 2.0**-10])
    for periods in 0, 7, 10**9:
        t = 5 + 4.0 * periods + phases
        system = proof_test(rate, 4, first=5)
        assert_meets(unavailability(system, "new", t), -np.expm1(-rate * phases), 1e-12)
        value, error = averages(system, "new", t, ["found"])
        assert_meets((value[1] * t, error[1] * t), [periods * -np.expm1(-4 * rate)] * 4, 1e-12)


@pytest.mark.parametrize("first", [1234.567891, 1000 / 3, 87600.0])
def test_a_first_test_off_the_lattice_or_many_periods_late(first):
    phases, system = np.array([0.5, 3.5]), proof_test(1e-6, 4, first)
    t = np.concatenate([[first - 9, first - 1], first + phases, first + 4e5 + phases])
    exact = -np.expm1(-1e-6 * np.concatenate([t[:2], phases, phases]))
    assert_meets(unavailability(system, "new", t), exact)
    down = sum(span + 1e6 * np.expm1(-1e-6 * span) for span in (first, 4, 4, 1))
    value, error = averages(system, "new", first + 9)
    assert_meets((value[0], error[0]), [down / (first + 9)])


def test_a_time_within_rounding_of_a_test_is_on_it():
    assert not unavailability(proof_test(0.3, 0.1), "ok", np.arange(1, 50) / 10)[0].any()


def test_a_timer_that_is_rarely_restarted():
    # After a shock the timer restarts, so the phase at t is that of the last shock, if any.
    moves = [("ok", "bad", 0.2), ("ok", "ok", 1, "test"), ("bad", "ok", 1, "test")]
    shock = 2.0**-20
    moves += [(state, "ok", shock, None, ("test",)) for state in ("ok", "bad")]
    t = np.array([3.5, 1000.25, 2.0**20, 2.0**21 + 0.75, 1e12])

    def exact(x):
        periods, phase = map(mp.mpf, divmod(x, 1))

        def since_shock(span):
            return mp.quad(lambda u: shock * mp.exp(-shock * u) * -mp.expm1(-u / 5), [0, span])

        whole = since_shock(1) * mp.expm1(-shock * periods) / mp.expm1(-shock)
        return (
            whole
            + mp.exp(-shock * periods) * since_shock(phase)
            - mp.exp(-shock * x) * mp.expm1(-phase / 5)
        )

    system = table(moves, ["bad"], test=Deterministic(1))
    assert_meets(unavailability(system, "ok", t), [exact(x) for x in t])


def test_many_spares_at_a_kink():
    # Until the first repair can end, the failures are a Poisson process.
    t = np.array([0.02, 0.5, 1.0])
    exact = [mp.gammainc(21, 0, 0.9 * x, regularized=True) for x in t]
    assert_meets(unavailability(crews([0.9] * 21, 1, Deterministic(1)), "0", t), exact)


def test_a_fall_of_thirty_orders_from_a_start_near_failure():
    system = crews([1e-9] * 4, 1, Deterministic(1))
    # By then the start is forgotten, and four failures must fall within one repair.
    assert_meets(unavailability(system, "3", 20.5), 1e-36 / 24, 1e-7)
    system = crews([1e-6] * 4, 1, Gamma(2.5, 2.5))
    assert_meets(unavailability(system, "4", 1e12), long_run(system, "0").value.states[4])


@pytest.mark.parametrize(
    ("law", "rate"),
    [(Deterministic(1), 3.0), (Uniform(0.9, 1.1), 12.0), (Empirical([0.5, 1, 1, 2]), 5.0)],
    ids=repr,
)
def test_the_line_sum_sees_what_a_march_sees(law, rate):
    system, t = crews([rate], 1, law), np.array([14.0, 22.1, 29.0, 50.5])
    chain = Plan(GsmpStructure(system, "0", RewardStructure([system.down]))).chain()
    marched = TimeStepping(chain, t, np.zeros((1, 4)), False, 0.05, 1e-30).run().value[0]
    for time, exact in zip(t, marched, strict=True):
        assert_meets(unavailability(system, "0", time), exact)


def test_a_large_sample_at_one_of_its_own_values():
    # At a low rate, the system fails early only within the first repair.
    samples = np.random.default_rng(0).gamma(2, 0.5, 100)
    t = np.array([samples[0], 1.0])
    exact = [1e-13 * np.minimum(samples, x).mean() for x in t]
    assert_meets(unreliability(parallel(1e-13, Empirical(samples)), "B", t), exact)


def test_a_saw_tooth_out_of_reach_is_not_guessed():
    moves = [("a", "b", 1, "one"), ("b", "a", 1, "two"), ("a", "c", 1e-15), ("c", "a", 1, "rare")]
    system = table(moves, "b", one=Deterministic(1), two=Deterministic(1), rare=Gamma(3.5, 1))
    value, error = unavailability(system, "a", [1e8 + 0.5, 1e8 + 1.5])
    assert (np.isinf(error) | (np.abs(value - [0, 1]) <= error)).all()


def test_mission_time_at_jumps_plateaus_and_limits():
    moves = [
        ("a", "x", 0.25, "one"),
        ("a", "b", 0.75, "one"),
        ("b", "x", 0.5, "two"),
        ("b", "c", 0.5, "two"),
    ]
    system = table(moves, "x", one=Deterministic(2), two=Uniform(1, 3))
    value, error = mission_time(system, "a", [1, 0.9, 0.75, 0.5625, 0.375, 0.3, 0])
    np.testing.assert_allclose(value, [0, 2, 2, 4, 5, np.inf, np.inf], rtol=1e-10)
    assert (error <= 1e-8 * value).all()


def test_mission_time_at_extreme_levels():
    system = table([("a", "x", 1, "life")], "x", life=Exponential(1e-5))
    levels = np.array([1 - 1e-12, 0.5, 1e-200, 0])
    value, error = mission_time(system, "a", levels)
    np.testing.assert_allclose(value, [*(-1e5 * np.log(levels[:3])), np.inf], rtol=1e-12)
    assert (error <= 1e-8 * value).all()
