"""Many parts, parts with too many states, and what is refused."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import quad

import gaver
from gaver import Deterministic, Exponential, Lognormal, Weibull


def shared(up, rates, repair, **more):
    units = {
        f"u{k}": {"failure_rate": x, "repair": repair, "crew": "x"} for k, x in enumerate(rates)
    }
    units["u0"] |= more
    return gaver.Model(up=up, components=units, crews={"x": {}}).compile()


def pairs(count):
    return " and ".join(f"(u{k} or u{k + 1})" for k in range(0, count, 2))


def pairs_down(rates):
    """With exponential repairs of 8, a set of k failed units weighs k! times their odds."""
    whole = down = np.ones(1)
    for a, b in 8 * rates.reshape(-1, 2):
        whole, down = np.convolve(whole, [1, a + b, a * b]), np.convolve(down, [1, a + b, 0])
    weights = [float(math.factorial(k)) for k in range(len(whole))]
    return (whole - down)[2:] @ weights[2:] / (whole @ weights)


def test_two_hundred_units_in_eighty_modules():
    parts, logs = {}, 0.0
    for k in range(80):
        count, rate, mean = 2 + k % 2, 1e-5 * (1 + k), 4 + k / 10
        repair = Lognormal.from_mean(mean, cv=0.8) if k % 3 else Deterministic(mean)
        parts[f"p{k}"] = {"count": count, "failure_rate": rate, "repair": repair}
        logs += math.log1p(-((rate * mean / (1 + rate * mean)) ** count))
    plant = gaver.Model(up=" and ".join(parts), components=parts).compile()
    assert plant.unavailability() == pytest.approx(-math.expm1(logs), rel=1e-12, abs=0)
    with pytest.raises(gaver.TooLargeError, match="more than 10,000 states"):
        plant.state_probabilities()


def test_states_that_are_left_out_can_cost_nothing():
    rates = np.linspace(1e-8, 2e-8, 8)
    found = shared(pairs(8), rates, Exponential(1 / 8)).unavailability()
    assert found == pytest.approx(pairs_down(rates), rel=1e-11, abs=0)


@pytest.mark.slow
def test_thirty_units_on_one_crew():
    rates = np.linspace(0.5e-5, 1.5e-5, 30)
    with pytest.warns(gaver.AccuracyWarning) as caught:
        found = shared(pairs(30), rates, Exponential(1 / 8)).unavailability(tolerance=1e-3)
    assert abs(found / pairs_down(rates) - 1) < caught[0].message.estimate < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "t"), [("mttf", ()), ("unreliability", (1000,)), ("unavailability", ())]
)
def test_units_listed_singly_agree_with_a_count(name, t):
    names, repair = [f"u{k}" for k in range(9)], Deterministic(8)
    apart = shared(f"at_least(8, {', '.join(names)})", [1e-5] * 9, repair)
    lumped = shared("u0 >= 8", [1e-5], repair, count=9)
    assert getattr(apart, name)(*t) == pytest.approx(getattr(lumped, name)(*t), rel=1e-9, abs=0)


@pytest.mark.slow
def test_a_large_module_that_is_never_all_repaired_is_simulated():
    with pytest.warns(gaver.AccuracyWarning, match="was simulated"):
        assert 0.999 < shared(pairs(12), [0.1] * 12, Deterministic(8)).unavailability() < 1


def test_stages_in_series_multiply():
    lives = [Weibull(1.5 + k / 4, 1000 * (1 + k)) for k in range(6)]
    parts = {f"p{k}": {"count": 2, "lifetime": law} for k, law in enumerate(lives)}
    plant = gaver.Model(up=" and ".join(parts), components=parts).compile()

    def lasts(t):
        return math.prod(1 - law.distribution(t) ** 2 for law in lives)

    first = sum(law.distribution(1e-3) ** 2 for law in lives)
    assert plant.unreliability([1e-3, 900]) == pytest.approx([first, 1 - lasts(900)], 1e-9, 0)
    assert plant.mttf() == pytest.approx(quad(lasts, 0, 2e4, epsrel=1e-11)[0], rel=1e-8)


@pytest.mark.parametrize(("one", "other", "more"), [(3, 3, 1 / 3), (2, 3, 1 / 18), (1, math.pi, 0)])
def test_saw_teeth_rise_together(one, other, more):
    """Periods that are as p to q raise the product of the means by 1/(3pq)."""
    unit = {"hidden_failure_rate": 1e-12, "repair": Exponential(1e11)}
    parts = {x: {**unit, "tests": [{"interval": t}]} for x, t in (("a", one), ("b", other))}
    found = gaver.Model(up="a or b", components=parts).compile().unavailability()
    assert found == pytest.approx(1e-24 * one * other / 4 * (1 + more), rel=1e-9, abs=0)


@pytest.mark.slow
def test_a_tangled_condition_is_simulated():
    names = [f"u{k}" for k in range(40)]
    weights = [*itertools.accumulate(range(39), lambda x, k: (3 * x + k) % 1_000_003, initial=7)]
    up = f"{' + '.join(f'{w}*{x}' for w, x in zip(weights, names, strict=False))} > 5e6"
    parts = {name: {"failure_rate": 1, "repair": Exponential(1)} for name in names}
    with pytest.warns(gaver.AccuracyWarning, match="was simulated") as caught:
        found = gaver.Model(up=up, components=parts).compile().unavailability(tolerance=0.1)
    sums = np.random.default_rng(0).integers(0, 2, (400_000, 40), np.int8) @ np.array(weights)
    assert found == pytest.approx(np.mean(sums <= 5e6), rel=caught[0].message.estimate + 0.02)


def test_lives_that_pause_matter_only_by_their_mean():
    unit = {"count": 4, "lifetime": Weibull(2, 1), "repair": Exponential(1), "runs_when": "up"}
    with pytest.warns(gaver.AccuracyWarning, match="was simulated") as caught:
        found = gaver.Model(up="a >= 3", components={"a": unit}).compile().unavailability()
    # With a crew for each unit, the chances of 0, 1 and 2 failed units have a product form.
    ratio = 1 / math.gamma(1.5)
    exact = 6 * ratio**2 / (1 + 4 * ratio + 6 * ratio**2)
    assert found == pytest.approx(exact, rel=caught[0].message.estimate)
