"""A value is right, or its warning's estimate covers its error."""

import math

import method_of_steps
import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import gaver
from gaver import Deterministic, ExponentialMixture, Gamma, Lognormal, Weibull
from gaver.core.accuracy_warnings import held
from gaver.numerics import inversion
from gaver.solvers.mrgp import inversion as method
from gaver.solvers.mrgp import time_stepping


def hidden_failures():
    model = gaver.Model(initial="ok", down=["stuck"], parameters={"lam": 1e-4})
    model.add("ok", "stuck", rate="lam")
    model.add("ok", "ok", after="test")
    model.add("stuck", "ok", after="test")
    return model.compile()


def one_life():
    model = gaver.Model(initial="up", down=["failed"])
    model.add("up", "failed", after="life")
    return model.compile()


@pytest.mark.parametrize("seeds", [range(36, 46), pytest.param(range(100), marks=pytest.mark.slow)])
def test_no_estimate_is_understated(seeds, monkeypatch):
    # With little work allowed, the methods of last resort get their turn at small times.
    monkeypatch.setattr(time_stepping, "_MOST_WORK", 6e4)
    for module in inversion, method:
        monkeypatch.setattr(module, "HIGH_BAND", 4096)
        monkeypatch.setattr(module, "SMOOTH_BAND", 2048)
    understated, margins = [], []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        model, system = method_of_steps.random_model(rng)
        t = 10 ** rng.uniform(2, 3.5)
        with held() as doubts:
            value = model.compile().point_unavailability(t)
        error = abs(value / method_of_steps.probabilities(system, t)[-1] - 1)
        understated += [seed] * bool(error > (doubts[0].estimate if doubts else 1e-9))
        margins += [doubt.estimate / error for doubt in doubts if doubt.relative]
    assert not understated
    assert 1 < np.median(margins) < 100


def test_intervals_with_two_peaks_keep_their_rhythm():
    law = stats.rv_histogram(([4, 0, 1], [29.5, 30.5, 59.5, 60.5]), density=False)
    down = hidden_failures().point_unavailability
    assert down(3007, test=law) == pytest.approx(1.2103147834e-3, rel=1e-9)
    assert down([3007, 3022], test=law)[0] == pytest.approx(1.2103147834e-3, rel=1e-9)


@pytest.mark.slow
def test_constant_times_that_line_up_at_their_common_unit():
    """The next test comes after 10 days or after 11: the cycle blurs, and the day does not."""
    model = gaver.Model(initial=0, down=[1, 3], parameters={"lam": 1e-3})
    for ok, clock in (0, "ten"), (2, "eleven"):
        model.add(ok, ok + 1, rate="lam")
        for state, target in np.ndindex(2, 2):
            model.add(ok + state, 2 * target, after=clock, probability=0.5)
    model.add(4, 0, rate=1)
    model.add(0, 4, rate=1e-300)
    t, tested = 9000.25, np.zeros(9012)
    tested[10] = 1
    for day in range(10, 9001):
        tested[day + 10 : day + 12] += tested[day] / 2
    ages = np.arange(11)
    exact = tested[9000 - ages] @ (np.where(ages < 10, 1, 0.5) * -np.expm1(-1e-3 * (ages + 0.25)))
    with held() as doubts:
        value = model.compile().point_unavailability(
            t, ten=Deterministic(10), eleven=Deterministic(11)
        )
    assert value == pytest.approx(exact, rel=doubts[0].estimate if doubts else 1e-9)


@pytest.mark.slow
def test_a_short_restart_after_a_year_of_weeks():
    value = gaver.example("rejuvenation").compile().point_unavailability(8741.15)
    assert value == pytest.approx(5.4788e-3, rel=1e-5)


@pytest.mark.parametrize("function", ["unreliability", "point_unavailability"])
def test_a_transform_that_underflows_is_not_taken_for_zero(function):
    exact = float(mp.gammainc(400.5, 0, 400.5 * mp.mpf(0.15), regularized=True))
    value = getattr(one_life(), function)(0.15, life=Gamma(400.5, 400.5))
    assert value == pytest.approx(exact, rel=1e-9, abs=0)


@pytest.mark.parametrize("level", [1e-9, 1e-200])
@pytest.mark.parametrize("law", [Weibull(2, 8), Lognormal(1, 1), Deterministic(3)], ids=repr)
def test_mission_times_at_low_levels(law, level):
    # So rare a failure comes after an exponential time, to within the rate times the repair.
    pair, given = gaver.redundant(active=2).compile(), {"failure_rate": 1e-12, "repair": law}
    exact = -math.log(level) * pair.mttf(**given)
    assert pair.mission_time(level, **given) == pytest.approx(exact, rel=1e-8)


@pytest.mark.slow
def test_a_rare_long_life_is_not_tilted_away():
    life = ExponentialMixture([1 - 1e-13, 1e-13], [1, 1e-3])
    model = gaver.Model(initial=0, down=[2])
    model.add(0, 1, after="wait")
    model.add(1, 2, after="life")
    exact = 1e3 * math.log(1e-13 * (1 - 1e-3 / 2) ** -1.5 / 1e-20)
    value = model.compile().mission_time(1e-20, wait=Gamma(1.5, 2), life=life)
    assert value == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize(
    "life", [gaver.Lognormal(0, 0.02), gaver.Weibull(300, 1), gaver.Gamma(2500.5, 2500)], ids=repr
)
def test_rounding_noise_is_not_taken_for_an_early_failure(life):
    unit = {"lifetime": life, "repair": gaver.Exponential(10)}
    model, t = gaver.Model(up="a", components={"a": unit}).compile(), np.array([0.1, 0.13, 0.6])
    np.testing.assert_allclose(model.unreliability(t), life.distribution(t), 1e-9, 1e-300)
