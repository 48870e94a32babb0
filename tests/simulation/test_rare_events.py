"""Importance sampling against values that are known by hand, and the coverage of its intervals."""

import math

import numpy as np
import pytest
from scipy import stats

from gaver.laws import Deterministic, Exponential, Lognormal, Uniform, Weibull
from gaver.model import Model, redundant
from gaver.verify import simulate


def holds(figure, value, width):
    assert not figure.doubt
    assert figure.low <= value <= figure.high
    assert figure.high - figure.low <= 2 * width * value


def run(model, **options):
    return simulate(model, **{"events": 200_000, "confidence": 0.9999, **options})


def pair(second=8760):
    """Two valves that fail unseen, each with a test of its own."""
    tests = {"test_a": Deterministic(8760), "test_b": Deterministic(second)}
    model = Model(initial="00", down=["11"], parameters={"lam": 2e-6, **tests})
    for a, b in ("00", "01", "10", "11"):
        model.add(a + b, "0" + b, after="test_a")
        model.add(a + b, a + "0", after="test_b")
        for target in {"1" + b, a + "1"} - {a + b}:
            model.add(a + b, target, rate="lam")
    return model


def unrepaired(first, second):
    model = Model(initial="00", down=["11"], parameters={"a": first, "b": second})
    model.add("00", "10", after="a")
    model.add("00", "01", after="b")
    model.add("01", "11", after="a")
    model.add("10", "11", after="b")
    return model


def test_an_unavailability_of_1e_15_is_confirmed_to_5_percent():
    """With a crew each, the units are independent whatever the law."""
    model = redundant(active=3, crews=3, failure_rate=1e-5, repair=Uniform(0.5, 1.5))
    holds(run(model, events=1e6)["unavailability"], (1e-5 / (1 + 1e-5)) ** 3, 0.05)


def test_timers_that_keep_in_step():
    x = 2e-6 * 8760
    exact = 1 + 2 * math.expm1(-x) / x - math.expm1(-2 * x) / (2 * x)
    holds(run(pair())["unavailability"], exact, 0.08)


@pytest.mark.slow
def test_timers_with_no_common_period():
    second = 8760 / math.sqrt(2)
    each = [1 + math.expm1(-2e-6 * t) / (2e-6 * t) for t in (8760, second)]
    holds(run(pair(second), events=1.5e6)["unavailability"], each[0] * each[1], 0.25)


def test_lives_that_end_early():
    lives = Weibull(3, 1000), Lognormal(7, 0.5)
    exact = -math.expm1(-1e-3) * stats.norm.cdf((math.log(100) - 7) / 0.5)
    holds(run(unrepaired(*lives), times=[100])["unreliability", 100], exact, 0.1)


def test_a_repair_that_outlasts_a_reserve():
    model = Model(initial=0, down=[2])
    model.add(0, 1, rate=1)
    model.add(1, 0, after="repair")
    model.add(1, 2, after="reserve")
    result = run(model, repair=Weibull(2, 1), reserve=Deterministic(5), events=4e6)
    mean = (1 + math.sqrt(math.pi) / 2 * math.erf(5)) * math.exp(25)
    holds(result["mttf"], mean, 0.1)
    holds(result["time_to_failure_variance"], mean**2, 0.2)


def test_a_rare_fate():
    model = Model(initial=0, down=[2])
    model.add(0, 1, rate=1)
    model.add(0, 2, rate=1e-12)
    holds(run(model, events=5e5)["unavailability"], 1e-12, 0.05)


def test_a_rare_event_between_common_states():
    model = Model(initial=0, down=[], measures={"slips": {"rate_of": "slip"}})
    model.add(0, 1, rate=1)
    model.add(1, 0, rate=1)
    model.add(1, 0, rate=1e-13, event="slip")
    holds(run(model)["slips"], 0.5e-13, 0.1)


def test_downtime_far_in_the_tail():
    """One outage, which must last twenty times its mean."""
    model = Model(initial=0, down=[1], parameters={"repair": Exponential(1)})
    model.add(0, 1, rate=1e-9)
    model.add(1, 0, after="repair")
    level = 1 - 1e-8
    result = run(model, times=[100], downtime_limits=[20], downtime_levels=[0.5, level], events=5e5)
    holds(result["downtime_exceedance", 100, 20], 80e-9 * math.exp(-20), 0.25)
    assert result["downtime_quantile", 100, 0.5][:3] == (0, 0, 0)
    _, low, high, _ = result["downtime_quantile", 100, level]
    assert (100 - low) * math.exp(-low) > 10 > (100 - high) * math.exp(-high)
    assert high - low < 0.5


@pytest.mark.slow
def test_intervals_cover_over_seeds():
    system = redundant(active=3, failure_rate=1e-6, repair=Lognormal(0, 0.7)).compile()
    options = {"times": [30], "events": 1e5, "confidence": 0.9}
    results = [simulate(system, seed=seed, **options) for seed in range(40)]
    for key in ("mttf", "unavailability", ("unreliability", 30), ("point_unavailability", 30)):
        name, *time = (key,) if isinstance(key, str) else key
        exact = getattr(system, name)(*time)
        figures = [result[key] for result in results]
        # Fewer than 31 of 40 happens once in 200 times at the stated confidence.
        assert sum(x.low <= exact <= x.high and not x.doubt for x in figures) >= 31
        assert np.mean([x.value for x in figures]) == pytest.approx(exact, rel=0.03)
