"""The quantiles and the tail of a measure's total."""

import math

import pytest
from scipy import stats
from simulated import simulated

import gaver


def unit(measure, **keys):
    parts = {"a": {"failure_rate": 0.01, **keys}}
    return gaver.Model(up="a", components=parts, measures={"x": measure}).compile()


def test_a_measure_of_one_condition_is_exact():
    """It passes 4 only if an outage begins more than 4 before the end."""
    model = unit({"mean_of": "1 - a"}, repair="Deterministic(8)")
    assert model.x_exceedance(100, 4) == pytest.approx(-math.expm1(-0.96), rel=1e-6)
    assert model.x_quantile(100, 0.6) == pytest.approx(8)


def test_a_count_of_events_is_poisson():
    model = unit({"rate_of": "a.failed"}, repair=0)
    chance, margin = simulated(model.x_exceedance, 1000, 13, tolerance=0.05)
    assert abs(chance - stats.poisson.sf(13, 10)) <= margin <= 0.05 * chance
    for level in (0.1, 0.5, 0.9):
        assert simulated(model.x_quantile, 1000, level)[0] == stats.poisson.ppf(level, 10)


def test_a_production_of_two_levels():
    """Two units that are never repaired produce the sum of their lives, which is a gamma time."""
    model = unit({"mean_of": "a/2"}, count=2)
    value, margin = simulated(model.x_quantile, 1e4, 0.1)
    assert abs(value - stats.gamma.ppf(0.1, 2, scale=50)) <= margin <= 0.025 * value


def test_a_total_needs_a_period():
    with pytest.raises(gaver.ArgumentError, match="finite t"):
        unit({"rate_of": "a.failed"}, repair=0).x_quantile(math.inf, 0.5)
