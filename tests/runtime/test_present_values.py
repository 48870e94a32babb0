"""Discounted totals, against closed forms that are worked out here."""

import numpy as np
import pytest

import gaver

LAM, MU, RATE = 1e-3, 0.1, 2e-4
UNIT = {"failure_rate": LAM, "repair": f"Exponential({MU})"}


def annuity(rate, t):
    return -np.expm1(-rate * t) / rate


def table(repair):
    unit = gaver.Model(initial="up", down=["down"], parameters={"repair": repair, "price": 7})
    unit.add("up", "down", rate=LAM, event="failure")
    unit.add("down", "up", after="repair")
    unit.measure("stopped", time_in=["down"])
    unit.measure("failures", rate_of="failure")
    unit.measure("cost", "3 + price*stopped + 100*failures")
    return unit.compile()


@pytest.mark.parametrize("t", [1.0, 8760.0, np.inf])
def test_a_markov_unit(t):
    down = LAM / (LAM + MU) * (annuity(RATE, t) - annuity(RATE + LAM + MU, t))
    cost = 3 * annuity(RATE, t) + 7 * down + 100 * LAM * (annuity(RATE, t) - down)
    assert table(f"Exponential({MU})").discounted_cost(t, RATE) == pytest.approx(cost, rel=1e-11)


@pytest.mark.parametrize("rate", [1e-12, RATE, 3.0])
def test_a_constant_repair_for_ever(rate):
    lasts = -np.expm1(-8 * rate)
    down = LAM * lasts / rate / (rate + LAM * lasts)
    found = table("Deterministic(8)").discounted_stopped(discount_rate=rate)
    assert found == pytest.approx(down, rel=1e-11)


def test_no_discount_is_the_plain_total_and_arguments_broadcast():
    unit = table("Weibull(2, 8)")
    found = unit.discounted_cost([[0], [500]], [0, 1e-13])
    assert found == pytest.approx(np.repeat(unit.cumulative_cost([[0], [500]]), 2, 1), rel=1e-9)


@pytest.mark.parametrize("t", [300.0, np.inf])
def test_modules_in_a_sum_and_in_a_product(t):
    measures = {"lost": {"mean_of": "2 - a - b"}, "both": {"time_in": "not a and not b"}}
    pair = gaver.Model(up="a or b", components={"a": UNIT, "b": UNIT}, measures=measures).compile()
    share, (none, one, two) = LAM / (LAM + MU), annuity(RATE + (LAM + MU) * np.arange(3), t)
    assert pair.discounted_lost(t, RATE) == pytest.approx(2 * share * (none - one), rel=1e-9)
    assert pair.discounted_both(t, RATE) == pytest.approx(share**2 * (none - 2 * one + two), 1e-9)
