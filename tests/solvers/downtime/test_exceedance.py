"""downtime_exceedance of state tables, through the evaluators. Any warning fails a test."""

import numpy as np
import pytest
from downtime_oracles import by_uniformisation, mean_by_integration, table, takacs
from scipy import integrate, stats

import gaver
from gaver import Deterministic, Erlang, Exponential, Gamma, Lognormal, Uniform, Weibull
from gaver.generated import gaver_parallel

UNIT = table(
    ["down"], ("up", "down", "lam"), ("down", "up", "repair"), lam=1e-3, repair=Exponential(1)
)


def close(expected, rel=1e-6):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("t", "limit", "lam", "shape", "rate"),
    [
        (8760, 8.76, 5e-4, 1, 0.5),
        (8760, 876, 5e-4, 1, 0.5),  # 1e-158
        (8760, 1, 1e-9, 2, 60),  # repairs of minutes, and 1e-29
        (8760, 180, 1, 1, 60),  # thousands of outages, and 1e-57
        (8760, 875, 6.6, 1, 60),
        (8760, 8759, 1e-3, 1, 1e-3),
        (1e-9, 1e-10, 1e3, 3, 1e10),
        (8760, 8.76, 5e-4, 1.5, 0.5),
        (8760, 87.6, 5e-4, 1.5, 0.5),
        (8760, 8.76, 5e-4, 0.3, 0.1),
        (8760, 30, 1e-3, 400.5, 100),  # a ripple at each multiple of the repair
        (3e7, 3e4, 1e-6, 2.5, 3e-3),
    ],
)
def test_gamma_repairs_follow_takacs(t, limit, lam, shape, rate):
    expected = takacs(t, limit, lam, lambda n: stats.gamma.sf(limit, n * shape, scale=1 / rate))
    assert UNIT.downtime_exceedance(t, limit, lam=lam, repair=Gamma(shape, rate)) == close(expected)


@pytest.mark.parametrize(
    ("t", "limit", "lam", "time", "most"),
    [
        (720, 7.2, 1e-3, 4, 1),
        (720, 8, 1e-3, 4, 2),
        (720, 8 - 1e-9, 1e-3, 4, 1),
        (720, 0.3, 1e-3, 0.1, 3),  # though 3*0.1 > 0.3 in floating point
        (8760, 30, 1e-7, 4, 7),
        (10, 7, 1, 4, 1),
    ],
)
@pytest.mark.parametrize("start", ["up", "down"])
def test_constant_repairs_are_counted(t, limit, lam, time, most, start):
    expected = stats.poisson.sf(most - (start == "down"), lam * (t - limit))
    found = UNIT.downtime_exceedance(t, limit, lam=lam, repair=Deterministic(time), start=start)
    assert found == close(expected)


@pytest.mark.parametrize("limit", [1, 6, 7.5, 12, 30])
def test_uniform_repairs(limit):
    def beyond(n):
        few = n[n <= limit / 2]
        return np.r_[
            [stats.irwinhall.sf((limit - 2 * k) / 4, k) for k in few], np.ones(len(n) - len(few))
        ]

    expected = takacs(1000, limit, 1e-4, beyond)
    assert UNIT.downtime_exceedance(1000, limit, lam=1e-4, repair=Uniform(2, 6)) == close(expected)


@pytest.mark.parametrize("law", [Lognormal(2, 0.4), Weibull(0.7, 2), stats.lomax(0.8)])
def test_a_heavy_tail_is_one_long_repair(law):
    lasting = law.survival(400) if isinstance(law, gaver.Law) else law.sf(400)
    found = UNIT.downtime_exceedance(1400, 400, lam=1e-14, repair=law)
    assert found == close(1e-11 * lasting)


@pytest.mark.parametrize("seed", range(6))
def test_random_chains_follow_uniformisation(seed):
    rng = np.random.default_rng(seed)
    rates = 10 ** rng.uniform(-6, 0.5, (6, 6)) * (rng.random((6, 6)) < 0.6) * (1 - np.eye(6))
    rates[np.arange(5), np.arange(1, 6)] += 1e-7
    rates[5] *= seed % 2  # The last state may absorb.
    down = [seed == 3, False, False, True, seed > 2, True]
    moves = [(f"s{i}", f"s{j}", rates[i, j]) for i, j in np.argwhere(rates)]
    chain = table([f"s{k}" for k in np.flatnonzero(down)], *moves)
    limits = [0.01, 3, 19.5]
    expected = [by_uniformisation(rates, down, 20, limit) for limit in limits]
    assert chain.downtime_exceedance(20, limits) == close(expected)


@pytest.mark.parametrize(
    ("repair", "edges"),
    [
        (Deterministic(4), range(0, 21, 4)),
        (Uniform(2, 4), range(0, 21, 2)),
        (Weibull(2, 3), [0, 3, 8, 16, 24]),
    ],
    ids=str,
)
@pytest.mark.parametrize("start", ["A", "C"])
def test_the_chances_add_up_to_the_mean_downtime(repair, edges, start):
    given = {"failure_rate": 1e-3, "repair": repair, "start": start}
    mean = mean_by_integration(lambda x: gaver_parallel.downtime_exceedance(500, x, **given), edges)
    assert mean == close(500 * gaver_parallel.interval_unavailability(500, **given))


@pytest.mark.slow
def test_a_constant_life_is_a_staircase_in_time():
    worn = table(["down"], ("up", "down", "life"), ("down", "up", 0.5), life=Deterministic(100))
    t = np.array([60, 160, 460, 2080])
    expected = np.nan_to_num(stats.gamma.sf(30, (t - 30) // 100, scale=2))
    found = worn.downtime_exceedance(t[1:], 30)
    assert found == close(expected[1:])
    assert worn.downtime_exceedance(100, 0) == 0
    assert worn.downtime_exceedance(100.001, 0) == 1


def test_a_sharp_life_in_phases_keeps_oscillating():
    worn = table(["down"], ("up", "down", "life"), ("down", "up", 1.0), life=Erlang(150, 1.5))
    n = np.arange(1, 40)
    counts = -np.diff(stats.gamma.cdf(1450 - 20, 150 * np.r_[n, 40], scale=1 / 1.5))
    assert worn.downtime_exceedance(1450, 20) == close(counts @ stats.gamma.sf(20, n))


class TestProofTests:
    valve = table(
        ["stuck"],
        ("ready", "stuck", "lam"),
        ("ready", "ready", "interval"),
        ("stuck", "ready", "interval"),
        lam=1e-5,
        interval=Deterministic(1000),
    )

    @pytest.mark.parametrize("lam", [1e-12, 1e-3])
    @pytest.mark.parametrize("t", [600, 1000])
    def test_within_one_interval(self, t, lam):
        assert self.valve.downtime_exceedance(t, 50, lam=lam) == close(-np.expm1(-lam * (t - 50)))

    @pytest.mark.parametrize("limit", [10, 700, 1400])
    def test_two_intervals_add(self, limit):
        def beyond(x):
            return 1.0 if x < 0 else -np.expm1(-1e-4 * max(1000 - x, 0))

        both = integrate.quad(
            lambda x: 1e-4 * np.exp(-1e-4 * (1000 - x)) * beyond(limit - x),
            0,
            1000,
            points=[limit % 1000],
            epsrel=1e-12,
        )[0]
        expected = np.exp(-0.1) * beyond(limit) + both
        assert self.valve.downtime_exceedance(2000, limit, lam=1e-4) == close(expected)

    def test_thousands_of_tests(self):
        def exceedance(x):
            return self.valve.downtime_exceedance(5000.5, x, lam=1e-9, interval=Deterministic(1))

        assert exceedance(0.25) == close(1e-9 * (5000 * 0.75 + 0.25), 1e-5)


class TestEdges:
    given = {"failure_rate": 0.01, "repair": Lognormal(1, 0.5)}  # noqa: RUF012

    def test_a_limit_of_zero_is_the_unreliability(self):
        t = [0, 10, 1e4, np.inf]
        found = gaver_parallel.downtime_exceedance(t, 0, **self.given)
        assert found == close(gaver_parallel.unreliability(t, **self.given), 1e-9)

    def test_no_downtime_is_longer_than_the_time(self):
        t, limit = [0, 5, 5, np.inf], [0, 5, np.inf, np.inf]
        assert not gaver_parallel.downtime_exceedance(t, limit, start="C", **self.given).any()

    def test_in_an_endless_time_a_repaired_system_passes_any_limit(self):
        assert gaver_parallel.downtime_exceedance(np.inf, 1e9, **self.given) == 1

    @pytest.mark.parametrize(
        "repair", [Exponential(0.5), Deterministic(2), Gamma(1.5, 0.5)], ids=str
    )
    def test_a_system_that_is_retired_has_a_finite_downtime(self, repair):
        moves = ("up", "down", 1.0), ("up", "retired", 3.0), ("down", "up", "repair")
        n = np.arange(1, 100)
        shape = 1.5 if isinstance(repair, Gamma) and repair.mean() == 3 else 1
        beyond = (
            2 * n > 5
            if isinstance(repair, Deterministic)
            else stats.gamma.sf(5, shape * n, scale=2)
        )
        found = table(["down"], *moves, repair=repair).downtime_exceedance(np.inf, 5)
        assert found == close(0.75 * 0.25**n @ beyond)

    def test_a_unit_that_never_fails(self):
        assert UNIT.downtime_exceedance(10, 1, lam=0, repair=Weibull(2, 1)) == 0
        assert table(["down"], ("up", "down", "lam"), lam=1).downtime_exceedance(10, 1, lam=0) == 0

    def test_a_unit_that_is_never_repaired(self):
        lost = table(["down"], ("up", "down", "lam"), lam=1e-3)
        assert lost.downtime_exceedance(10, 4) == close(-np.expm1(-6e-3))
        assert lost.downtime_exceedance([10, np.inf], 4, start="down") == close([1, 1])

    def test_everything_broadcasts(self):
        t, limit, lam = (
            np.array([100, 900]),
            np.array([[1], [5], [0]]),
            np.array([[[1e-3]], [[0.1]]]),
        )
        found = UNIT.downtime_exceedance(t, limit, lam=lam)
        single = np.vectorize(lambda t, x, lam: UNIT.downtime_exceedance(t, x, lam=lam))
        assert found.shape == (2, 3, 2)
        assert found == close(single(t, limit, lam))

    @pytest.mark.parametrize("limit", [-1, np.nan, "8"])
    def test_a_bad_limit_is_named(self, limit):
        with pytest.raises(gaver.ArgumentError, match="limit"):
            UNIT.downtime_exceedance(10, limit)

    def test_parameters_keep_the_names_of_the_arguments(self):
        own = table(["down"], ("up", "down", "limit"), ("down", "up", 1.0), limit=1)
        expected = UNIT.downtime_exceedance(100, 2)
        assert own.downtime_exceedance(100, 2, limit=1e-3) == close(expected)
        assert own.downtime_quantile(100, 1 - expected, limit=1e-3) == close(2)

    def test_explain_names_the_method(self):
        found = gaver.explain(UNIT, "downtime_exceedance", 100, 5, repair=Deterministic(4))
        assert found.method == "downtime by renewal equations"
        assert "not smooth" in found.passed_over["downtime by reduced laws"]
        assert found.error < 1e-6


def test_a_target_needs_no_far_tail_and_keeps_its_digits():
    given = {"t": 8760, "downtime_limit": 8.76, "lam": 5e-4, "repair": Gamma(1.5, 0.5)}
    mean = gaver.meet_target(UNIT, "downtime_exceedance", given, at_most=1e-3, vary="repair").value
    found = takacs(8760, 8.76, 5e-4, lambda n: stats.gamma.sf(8.76, 1.5 * n, scale=mean / 1.5))
    assert found == close(1e-3)
