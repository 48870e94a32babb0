"""Simulation as the last method: where it answers, and that its interval holds."""

import math
import warnings

import numpy as np
import pytest
from random_plants import random_plant
from simulated import no_exact_method, simulated

import gaver

CREW = {"men": {"size": 2}}
QUESTIONS = {
    "unavailability": (),
    "mttf": (),
    "unreliability": (8760,),
    "interval_unavailability": (87600,),
    "downtime_quantile": (8760, 0.9),
}


def worn(count, **keys):
    """Units in series, each with its own wear, which share a crew. No table holds them."""
    unit = {"repair": "Lognormal.from_mean(20, cv=0.8)", "crew": "men"}
    parts = {f"u{k}": {**unit, "lifetime": f"Weibull(2, {6000 + 100 * k})"} for k in range(count)}
    return gaver.Model(up=" and ".join(parts), components=parts, crews=CREW, **keys)


def cascade(rate):
    fans = {"count": 16, "failure_rate": rate, "repair": "Exponential(0.125)", "crew": "men"}
    return gaver.Model(up="a + b >= 31", components={"a": fans, "b": fans}, crews={"men": {}})


def pair():
    units = {"count": 2, "failure_rate": "lam", "repair": "Uniform(5, 15)", "crew": "men"}
    measures = {"lost": {"mean_of": "1 - units/2"}, "jobs": {"rate_of": "units.failed"}}
    keys = {"crews": {"men": {}}, "measures": measures, "parameters": {"lam": 0.01}}
    return gaver.Model(up="units", components={"units": units}, **keys)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        *QUESTIONS.items(),
        ("unreliability", (100,)),
        ("point_unavailability", (30,)),
        ("failure_frequency", ()),
        ("mean_down_time", ()),
        ("time_to_failure_variance", ()),
        ("mission_time", (0.9,)),
        ("reliability_transform", (0.01,)),
        ("downtime_exceedance", (1000, 10)),
        ("lost", ()),
        ("cumulative_jobs", (500,)),
        ("discounted_lost", (1000, 0.004)),
        ("discounted_jobs", (math.inf, 0.01)),
    ],
)
def test_every_function_is_simulated_within_its_interval(function, arguments):
    call = getattr(pair().compile(), function)
    with warnings.catch_warnings(action="ignore"):
        exact = call(*arguments)
    with no_exact_method(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = call(*arguments, tolerance=0.05)
    (said,) = (each.message for each in caught)
    assert said.simulated
    assert abs(found - exact) <= said.estimate * (exact if said.relative else 1) + 1e-12
    assert said.estimate <= 0.11  # A ratio of two measures has the margins of both.


def worn_out():
    """A unit that may have failed at the start, and whose two spares are not replaced."""
    unit = {"failure_rate": 0.01, "repair": "Uniform(5, 15)", "spare": "parts"}
    unit |= {"initial_failure_probability": 0.25}
    measures = {"jobs": {"rate_of": "unit.repaired"}, "output": {"mean_of": "unit"}}
    stocks = {"parts": {"level": 2}}
    return gaver.Model(up="unit", components={"unit": unit}, stocks=stocks, measures=measures)


def two_ends():
    measures = {"tries": {"rate_of": "try"}, "rest": {"time_in": ["safe"]}}
    model = gaver.Model(initial="new", down=["failed"], measures=measures)
    model.add("new", "failed", rate=1.0)
    model.add("new", "new", after="wait", probability=0.5, event="try")
    model.add("new", "safe", after="wait", probability=0.5)
    return model


@pytest.mark.parametrize(
    ("model", "function", "t", "exact"),
    [
        (worn_out, "unreliability", 0, 0.25),
        (worn_out, "point_unavailability", 0, 0.25),
        (worn_out, "cumulative_output", math.inf, 275),
        (two_ends, "unreliability", math.inf, 2 / 3),
        (two_ends, "cumulative_tries", math.inf, 1 / 3),
        (two_ends, "cumulative_rest", math.inf, math.inf),
    ],
)
def test_the_ends_of_time_are_simulated(model, function, t, exact):
    call = getattr(model().compile(), function)
    laws = {"wait": gaver.Deterministic(math.log(2))} if model is two_ends else {}
    with no_exact_method(), pytest.warns(gaver.AccuracyWarning, match="was simulated") as caught:
        found = call(t, **laws)
    assert found == pytest.approx(exact, rel=min(caught[0].message.estimate, 0.02))


def test_a_refusal_gives_the_simulators_reason_too():
    with no_exact_method(), pytest.raises(gaver.TooLargeError, match="simulation: the transform"):
        pair().compile().reliability_transform(-1e-4 + 1j)


def test_a_cascade_is_not_truncated_away():
    ratios = [n * 3e-4 * (32 / n) ** 4 / 0.125 for n in range(32, 0, -1)]
    weights = np.cumprod([1.0, *ratios])
    found = cascade("3e-4*(32/(a + b))^4").compile().unavailability()
    assert found == pytest.approx(weights[2:].sum() / weights.sum(), rel=1e-9)


def test_a_plant_past_the_tables_is_simulated_and_explained():
    plant = worn(12).compile()
    value, margin = simulated(plant.unavailability, tolerance=0.01)
    # With enough crews the units are independent. Two of them are nearly enough.
    lives = (6000 + 100 * np.arange(12)) * math.gamma(1.5)
    assert value == pytest.approx(1 - np.prod(lives / (lives + 20)), rel=0.012)
    assert margin <= 0.01 * value
    with pytest.warns(gaver.AccuracyWarning):
        found = gaver.explain(plant, "unavailability", tolerance=0.2)
    assert "simulation" in found.technique


def test_the_aim_is_the_loss_and_not_the_production():
    share = " + ".join(f"u{k}" for k in range(12))
    plant = worn(12, measures={"production": {"mean_of": f"({share})/12"}}).compile()
    value, margin = simulated(plant.production)
    assert 0 < margin <= 0.02 * (1 - value)


def test_a_parameter_named_tolerance_keeps_its_meaning():
    unit = {"failure_rate": "tolerance", "repair": "Exponential(1)"}
    model = gaver.Model(up="a", components={"a": unit}).compile()
    assert model.unavailability(tolerance=3) == pytest.approx(0.75)


@pytest.mark.parametrize("tolerance", [0, 1, -0.1, "1%", [0.1, 0.2]])
def test_a_tolerance_is_one_share(tolerance):
    with pytest.raises(gaver.ArgumentError, match="between 0 and 1"):
        pair().compile().unavailability(tolerance=tolerance)


def test_a_target_is_approved_only_as_far_as_the_interval_supports():
    model, exact = pair(), pair().compile().unavailability
    with no_exact_method(), pytest.warns(gaver.AccuracyWarning):
        found = gaver.meet_target(
            model, "unavailability", at_most=0.01, vary="lam", between=(1e-3, 0.1), tolerance=0.1
        )
    assert 0.0075 < exact(lam=found.value) <= 0.01


def test_a_simulated_sensitivity_is_within_its_estimate():
    exact = gaver.sensitivity(pair(), "lost")[0]
    with no_exact_method(), pytest.warns(gaver.AccuracyWarning) as caught:
        rows = gaver.sensitivity(pair(), "lost", tolerance=0.02)
    found = next(row for row in rows if row.parameter == exact.parameter)
    assert found.elasticity == pytest.approx(exact.elasticity, rel=0.1)
    assert caught[0].message.simulated


def test_options_that_cannot_be_told_apart_are_said_to_be():
    unit = {"count": 2, "failure_rate": 0.01, "repair": "Uniform(5, 15)", "crew": "men"}
    model = gaver.Model(up="a", components={"a": unit}, crews={"men": {"size": "crews"}})
    with no_exact_method(), pytest.warns(gaver.AccuracyWarning):
        found = gaver.minimise(model, "unavailability", vary="crews", between=(1, 4), tolerance=0.1)
    assert found.value >= 2
    assert "told apart" in str(found)


@pytest.mark.slow
def test_a_simulated_optimum_costs_hardly_more_than_the_true_one():
    unit = {"lifetime": "Weibull(3, 100)", "repair": 0, "maintenance": [{"age": "limit"}]}
    rates = {"failures": {"rate_of": "a.failed"}, "swaps": {"rate_of": "a.maintained"}}
    measures = rates | {"cost": "10*failures + swaps"}
    model = gaver.Model(up="a", components={"a": unit}, measures=measures)
    question = {"vary": "limit", "between": (5, 200)}
    best = gaver.minimise(model, "cost", **question).value
    with no_exact_method(), pytest.warns(gaver.AccuracyWarning):
        found = gaver.minimise(model, "cost", **question, tolerance=0.02).value
    cost = model.compile().cost
    assert cost(limit=best) <= cost(limit=found) <= 1.04 * cost(limit=best)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("function", QUESTIONS)
def test_a_census_of_ordinary_plants(seed, function):
    """Each answer is exact or within 5%, and agrees with a simulation of its own."""
    call = getattr(random_plant(seed, 3 if seed % 2 else 9).compile(), function)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", gaver.AccuracyWarning)
        value = call(*QUESTIONS[function])
    said = [each.message for each in caught]
    estimate = max((x.estimate * (value if x.relative else 1) for x in said), default=0.0)
    assert estimate <= 0.05 * value
    if not any(each.simulated for each in said):
        with no_exact_method():
            other, margin = simulated(call, *QUESTIONS[function])
        assert abs(other - value) <= margin + estimate + 1e-6 * value


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "function"), [(23, "mttf"), (24, "mttf"), (38, "mttf"), (37, "unreliability")]
)
def test_reliable_modules_leave_the_budget_to_the_weak_ones(seed, function):
    """With every module solved to its own relative error, these plants would exceed the budget."""
    call = getattr(random_plant(seed, 6).compile(), function)
    with warnings.catch_warnings():
        warnings.simplefilter("error", gaver.AccuracyWarning)
        value = call(*QUESTIONS[function])
    with no_exact_method():
        other, margin = simulated(call, *QUESTIONS[function], tolerance=0.01)
    assert abs(other - value) <= margin


@pytest.mark.slow
def test_intervals_cover_random_models_as_often_as_they_claim():
    """Of 60 intervals at 99.9%, two miss with a chance of 0.2%. A third of the models cascade."""
    rng, misses, bounded = np.random.default_rng(20), 0, 0
    for case in range(60):
        count, rate = int(rng.integers(3, 9)), 10 ** rng.uniform(-5, -1.5)
        power, needed = (case % 3 == 0) * rng.uniform(1, 3), int(rng.integers(count - 2, count))
        unit = {"count": count, "mttr": 1, "crew": "men"}
        unit["failure_rate"] = f"{rate}*({count}/a)^{power}"
        model = gaver.Model(up=f"a >= {needed}", components={"a": unit}, crews={"men": {}})
        weights = np.cumprod([1.0, *(n * rate * (count / n) ** power for n in range(count, 0, -1))])
        with no_exact_method(), pytest.warns(gaver.AccuracyWarning) as caught:
            value = model.compile().unavailability(tolerance=0.1)
        said = caught[0].message
        exact = weights[count - needed + 1 :].sum() / weights.sum()
        misses += abs(value - exact) > said.estimate * (exact if said.relative else 1)
        bounded += said.estimate < 0.5
    assert misses <= 1
    assert bounded >= 55
