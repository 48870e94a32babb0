"""Each key, on a system small enough to solve by hand, with laws that have no phases."""

import math

import mpmath as mp
import pytest
from scipy.integrate import quad

import gaver
from gaver import Deterministic, Exponential, Lognormal, Weibull

OVERHAUL = Lognormal.from_mean(24, cv=0.8)


def close(value, digits=1e-9):
    return pytest.approx(float(value), rel=digits, abs=0)


def system(up, crews=None, measures=None, **components):
    return gaver.Model(up=up, components=components, crews=crews, measures=measures).compile()


@pytest.mark.parametrize("rate", [1e-12, 1e-3, 10])
def test_units_with_no_crew_are_independent(rate):
    vote = system("a >= 2", a={"count": 3, "failure_rate": rate, "repair": OVERHAUL})
    down, up = 24 * rate / (1 + 24 * rate), 1 / (1 + 24 * rate)
    assert vote.unavailability() == close(3 * down**2 * up + down**3)
    assert vote.availability() == close(3 * up**2 * down + up**3)
    assert vote.failure_frequency() == close(6 * down * up**2 * rate)


def test_at_least_counts_arguments_and_not_units():
    pair, single = ({"count": count, "failure_rate": 0.1} for count in (2, 1))
    lost = -math.expm1(-0.1)
    plant = system("at_least(2, a, b)", a=pair, b=single)
    assert plant.reliability(1) == close((1 - lost**2) * (1 - lost))


def test_warm_standby_that_may_fail_to_start():
    rate, idle, no_start = 0.01, 0.002, 0.05
    pair = {"count": 2, "active": 1, "failure_rate": rate, "repair": Deterministic(8)}
    plant = system(
        "a", a={**pair, "standby_failure_rate": idle, "start_failure_probability": no_start}
    )
    goes_on, mended = (rate * (1 - no_start) + idle) / (rate + idle), math.exp(-8 * rate)
    cycle = 1 / (rate + idle) + goes_on * (1 - mended) / rate
    assert plant.mttf() == close(cycle / (1 - goes_on * mended))


def test_the_first_start_is_safe_and_later_ones_are_not():
    spare = {"runs_when": "not main", "start_failure_probability": 0.25, "failure_rate": 2}
    main = {"failure_rate": 1, "start_failure_probability": 1}
    assert system("main or spare", main=main, spare=spare).mttf() == close(1 + 0.75 / 2)


def test_load_sharing():
    fans = system("fans", fans={"count": 3, "failure_rate": "0.1*(3/fans)**2"})
    assert fans.mttf() == close(1 / 0.3 + 1 / 0.45 + 1 / 0.9)


def test_a_shock_fails_waiting_units_too():
    plant = system("a", a={"count": 2, "active": 1, "failure_rate": 1, "common_cause_rate": 0.5})
    assert plant.reliability(2) == close(3 * math.exp(-3))


def test_a_life_counts_running_time_only():
    life = Weibull(2.5, 1000)
    cold = system("a", a={"count": 2, "active": 1, "lifetime": life})
    assert cold.mttf() == close(2000 * math.gamma(1.4))
    assert cold.time_to_failure_variance() == close(2e6 * (math.gamma(1.8) - math.gamma(1.4) ** 2))


def test_units_that_stop_while_the_system_is_down():
    """Each fails once in a mean life of running time, and nothing runs during a repair."""
    worn = {"lifetime": Weibull(2, 1000), "repair": Exponential(1 / 24), "runs_when": "up"}
    other = {"failure_rate": 1e-3, "repair": Exponential(1 / 4), "runs_when": "up"}
    plant = system("a and b", a=worn, b=other)
    odds = 24 / (1000 * math.gamma(1.5)) + 4e-3
    assert plant.unavailability() == close(odds / (1 + odds), 1e-6)
    assert plant.mttf() == close(mp.quad(lambda t: mp.exp(-(t**2) - t), [0, 1, mp.inf]) * 1000)


def test_a_life_that_pauses_is_simulated_within_its_estimate():
    """The spare runs while the main is down, so it wears by the main's downtime."""
    main = {"failure_rate": 0.1, "repair": Exponential(1)}
    spare = {"runs_when": "not main", "lifetime": Weibull(2, 3)}
    with pytest.warns(gaver.AccuracyWarning) as caught:
        found = system("main or spare", main=main, spare=spare).reliability_transform(0.1)
    # Each up time has the transform 1/2. There is one, and one more for each repair in the life.
    ends = quad(lambda x: 2 * x * math.exp(-(x**2) - 3 * x * (0.1 + 1 / 2)), 0, 10)[0] / 2
    assert found == close((1 - ends) / 0.1, caught[0].message.estimate)
    assert caught[0].message.estimate < 0.02


def test_a_repair_ends_before_a_life_at_one_instant():
    unit = {"count": 2, "active": 1, "lifetime": Deterministic(10), "repair": Deterministic(10)}
    assert system("a", a=unit).reliability(100) == 1


def test_nested_coverage():
    tests = [{"interval": 100, "coverage": 0.6}, {"interval": 400, "coverage": 0.95}]
    valve = system(
        "v", v={"hidden_failure_rate": 1e-13, "tests": tests, "repair": Deterministic(8)}
    )
    unseen = 0.6 * 50 + 0.35 * 150 + 0.05 * 550
    assert valve.point_unavailability(550) == close(1e-13 * unseen)
    assert valve.point_unavailability(504) == close(1e-13 * (0.6 * 104 + 0.35 * 104 + 0.05 * 504))
    assert valve.unavailability() == 1


@pytest.mark.parametrize(("staggered", "share"), [(False, 1 / 3), (True, 5 / 24)])
def test_staggering(staggered, share):
    tests = [{"interval": 1000, "staggered": staggered}]
    pair = {"count": 2, "hidden_failure_rate": 1e-12, "tests": tests, "repair": Exponential(1e6)}
    assert system("v", v=pair).unavailability() == close(share * 1e-18, 1e-7)


def test_the_first_staggered_test_comes_early():
    tests = [{"interval": 900, "staggered": True}]
    trio = {"count": 3, "hidden_failure_rate": 1e-13, "tests": tests, "repair": Deterministic(8)}
    assert system("v == 3", v=trio).point_unavailability(700) == close(1e-13 * (400 + 100 + 700))


@pytest.mark.parametrize(
    ("order", "share"), [("arrival", 1 / 6), ("priority", 1 / 6), ("preemptive", 0)]
)
def test_a_crew_that_is_busy_keeps_the_first_component_waiting(order, share):
    """Unless it drops the other's repair, which takes 2 in every 12 hours."""
    rare = {"failure_rate": 1e-13, "repair": Deterministic(3), "crew": "x"}
    often = {"failure_rate": 0.1, "repair": Deterministic(2), "crew": "x"}
    plant = system("a", {"x": {"order": order}}, a=rare, b=often)
    assert plant.unavailability() == close(1e-13 * (3 + share))


def test_a_dropped_repair_is_drawn_afresh():
    first = {"failure_rate": 0.2, "repair": Exponential(1), "crew": "x"}
    second = {"failure_rate": 1e-13, "repair": Deterministic(3), "crew": "x"}
    plant = system("b", {"x": {"order": "preemptive"}}, a=first, b=second)
    assert plant.unavailability() == close(1e-13 * (0.2 / 1.2 + math.expm1(0.6) * (1 / 0.2 + 1)))


def test_measures():
    measures = {
        "full": {"time_in": "pumps == 2"},
        "flow": {"mean_of": "50*min(pumps, 1)"},
        "busy": {"mean_of": "x"},
        "failures": {"rate_of": "pumps.failed"},
        "repairs": {"rate_of": "pumps.repaired"},
        "cost": "3*repairs + busy",
    }
    pumps = {"count": 2, "failure_rate": 0.01, "repair": OVERHAUL, "crew": "x"}
    plant, up = system("pumps", {"x": {"size": 2}}, measures, pumps=pumps), 1 / 1.24
    assert plant.full() == close(up**2)
    assert plant.flow() == close(50 * (1 - (1 - up) ** 2))
    assert plant.busy() == close(2 * (1 - up))
    assert plant.failures() == plant.repairs() == close(0.02 * up)
    assert plant.cost() == close(0.06 * up + 2 * (1 - up))


def test_a_hidden_failure_counts_when_it_happens():
    unit = {"count": 2, "hidden_common_cause_rate": 0.1}
    plant = system("a", measures={"failures": {"rate_of": "a.failed"}}, a=unit)
    assert plant.cumulative_failures(5) == close(-2 * math.expm1(-0.5))
    assert plant.interval_failure_frequency(5) == close(-math.expm1(-0.5) / 5)
