"""Smooth laws in time, against mpmath."""

import mpmath as mp
import numpy as np
import pytest
from solver_oracles import (
    assert_meets,
    averages,
    crews,
    parallel,
    smooth_parallel,
    table,
    unavailability,
    unreliability,
)

from gaver import Erlang, Exponential, Gamma, Lognormal
from gaver.numerics import inversion, squaring

TIMES = [1e-6, 0.7, 30.0, 1e5, 1e12]


@pytest.mark.parametrize(("shape", "tolerance"), [(0.5, 1e-9), (2.5, 1e-9), (3, 1e-12)])
@pytest.mark.parametrize(("rate", "start"), [(1e-9, "A"), (1e-9, "B"), (0.3, "B"), (100.0, "A")])
def test_gamma_repair_at_every_scale(shape, tolerance, rate, start):
    system = parallel(rate, Gamma(shape, shape))

    def exact(what):
        return [
            smooth_parallel(what, start, rate, lambda s: (1 + s / shape) ** -shape, t)
            for t in TIMES
        ]

    assert_meets(unreliability(system, start, TIMES), exact("unreliability"), tolerance)
    assert_meets(unavailability(system, start, TIMES), exact("unavailability"), tolerance)
    value, error = averages(system, start, TIMES)
    assert_meets((value[0] * TIMES, error[0] * TIMES), exact("down time"), tolerance)


def test_a_heavy_tail_just_after_a_failure():
    # To first order the system is down if a failure fell within the first repair, still running.
    law, t = Lognormal(0, 2), np.array([1e-3, 1.0, 100.0])
    exact = [x * mp.ncdf(-mp.log(x) / 2) * mp.mpf("1e-16") for x in t]
    assert_meets(unavailability(parallel(1e-16, law), "B", t), exact)


def test_a_high_power_of_t_moves_the_line():
    t = np.geomspace(1e-2, 1e3, 40)
    for power in 3, 8, 21, 60:
        found = inversion.invert(
            lambda s, _, k=power: np.exp(-(k + 1) * np.log(s[None])),
            t,
            0 * t.astype(int),
            np.zeros((1, 40)),
            0 * t,
            4096,
        )
        assert_meets(
            [part[0] for part in found], [mp.mpf(x) ** power / mp.factorial(power) for x in t]
        )


def test_twenty_spares_agree_with_the_markov_chain():
    t = [1e-2, 1.0, 40.0, 1e6]
    exact = unreliability(crews([0.01] * 21, 1, Erlang(2, 2)), "0", t)[0]
    assert exact[0] < 1e-100
    assert_meets(unreliability(crews([0.01] * 21, 1, Gamma(2 + 1e-13, 2)), "0", t), exact)


def test_a_sharp_timer_still_rings_beyond_the_lowest_band():
    def system(shape):
        return table(
            [("ok", "bad", 0.01), ("ok", "ok", 1, "t"), ("bad", "ok", 1, "t")],
            ["bad"],
            t=Gamma(shape, 100),
        )

    t = [20.3, 40.6, 70.2, 1e4]
    exact = unavailability(system(100), "ok", t)[0]
    assert abs(exact[1] / exact[3] - 1) > 1e-5
    assert_meets(unavailability(system(100 + 1e-12), "ok", t), exact)


def test_a_ring_of_states_rings_too():
    def system(law):
        moves = [(str(k), str(k + 1), 1.0) for k in range(59)]
        return table([*moves, ("59", "0", 1, "last")], ["59"], last=law)

    t = [900.0, 1500.0]
    exact = unavailability(system(Exponential(1)), "0", t)[0]
    assert_meets(unavailability(system(Gamma(1 + 1e-13, 1)), "0", t), exact)


@pytest.mark.parametrize("seed", range(3))
def test_stiff_markov_chains_keep_every_entry(seed):
    rng = np.random.default_rng(seed)
    rates = 10.0 ** rng.uniform(-9, 4, (5, 5)) * (
        np.eye(5, k=1) + np.tril(rng.random((5, 5)) < 0.6, -1)
    )
    rewards, t = np.eye(5)[:, -1:], np.array([1e-9, 1e-3, 7.0, 1e8])
    with mp.workdps(120):
        generator = mp.zeros(6)
        generator[:5, :5] = mp.matrix(rates.tolist()) - mp.diag([mp.fsum(row) for row in rates])
        generator[4, 5] = 1
        exact = np.array([mp.expm(generator * x)[0, :].tolist()[0] for x in t], float)
    first = np.eye(5)[:1]
    np.testing.assert_allclose(
        squaring.flow(rates, first, t)[:, 0], exact[:, :5], rtol=1e-12, atol=1e-300
    )
    np.testing.assert_allclose(
        squaring.flow(rates, first, t, rewards)[:, 0, 0], exact[:, 5], rtol=1e-12
    )


def test_limits_at_zero_and_infinity():
    system = parallel(0.3, Gamma(2.5, 2.5))
    assert list(unreliability(system, "B", [0, np.inf])[0]) == [0, 1]
    assert list(unreliability(parallel(0.0, Gamma(2.5, 2.5)), "B", [3, np.inf])[0]) == [0, 0]
    value = averages(system, "B", [0, 1e-12, 1e14, np.inf], [None]).value
    np.testing.assert_allclose(value[:, [0, 3]], value[:, [1, 2]], rtol=1e-9, atol=1e-12)
    assert value[1, 0] == 0.3
