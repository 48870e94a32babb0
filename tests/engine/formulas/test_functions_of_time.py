"""Formulas in t, their values at one time, and their series."""

import pytest
import sympy as sp
from textbook import SYMBOLS, derived, model, number, numeric, table

import gaver
from gaver.errors import ArgumentError
from gaver.symbolic import laws
from gaver.symbolic.description import t

lam, mu, T = (SYMBOLS[name] for name in ("lam", "mu", "T"))
POINT = {"lam": 0.4, "mu": 1.5, "T": 0.7}
REPAIRS = [laws.Exponential(mu), laws.Erlang(2, mu), laws.Deterministic(T)]
NAMES = "reliability", "point_unavailability", "interval_availability", "interval_failure_frequency"

each_repair = pytest.mark.parametrize("repair", REPAIRS, ids=lambda law: type(law).__name__)


@pytest.fixture(scope="module")
def cold():
    return model("cold").compile()


@each_repair
@pytest.mark.parametrize(
    "name", [NAMES[0], *(pytest.param(x, marks=pytest.mark.slow) for x in NAMES[1:])]
)
def test_a_formula_in_t_is_the_evaluators_function(cold, name, repair):
    formula = derived("cold").specialise(name, failure_rate=lam, repair=repair)
    for time in (0.3, 0.7, 2.5):
        expected = getattr(cold, name)(time, failure_rate=0.4, repair=numeric(repair, POINT))
        assert float(number(formula, POINT | {"t": time})) == pytest.approx(expected, rel=1e-8)


@each_repair
@pytest.mark.parametrize("time", [0, 2, float("inf")])
def test_every_view_takes_a_time(cold, repair, time):
    values = {"failure_rate": 0.4, "repair": numeric(repair, POINT)}
    for name in NAMES:
        expected = getattr(cold, name)(time, **values)
        found = complex(derived("cold").specialise(name, t=time, **values).evalf(20))
        assert found == pytest.approx(expected, rel=1e-8, abs=1e-30)


def test_the_survivor_function_takes_a_time():
    values = {"failure_rate": 1, "repair": gaver.Exponential(1.5)}
    expected = 8 * sp.exp(-1) / 7 - sp.exp(-8) / 7
    assert sp.expand(derived("pair").survivor_function(t=2, **values)) == expected


def test_a_wait_and_then_two_stages():
    found = derived("wait").specialise("reliability", wait=gaver.Deterministic(4), a=1, b=2)
    assert found.subs(t, 3) == 1
    assert sp.expand(found.subs(t, 5)) == 2 * sp.exp(-1) - sp.exp(-2)


@each_repair
@pytest.mark.parametrize("name", ["unreliability", "interval_unavailability"])
def test_series_for_rare_failures_and_for_short_missions(cold, name, repair):
    values, law = {"failure_rate": lam, "repair": repair}, numeric(repair, POINT)
    for small, point in (("lam", {"lam": 1e-3, "t": 2}), ("t", {"t": 1e-3})):
        point = POINT | point
        found = derived("cold").series(name, small, order=4, **values)
        expected = getattr(cold, name)(point["t"], failure_rate=point["lam"], repair=law)
        assert float(number(found, point)) == pytest.approx(expected, rel=1e-8, abs=0)


def test_a_leading_term_after_a_delay_is_not_zero_for_ever():
    waiting = derived("wait").leading_term("unreliability", "a", wait=gaver.Deterministic(4), b=1)
    assert waiting.subs(t, 3) == 0
    assert number(waiting, {"a": 1, "t": 5}) == sp.exp(-1).evalf(30)


def test_the_derivative_of_a_sum_over_roots_moves_the_roots():
    formula = derived("cold").specialise("reliability", failure_rate=lam, repair=laws.Erlang(2, 1))
    assert formula.has(sp.RootSum)
    denominator, numerator = (number(formula, {"lam": rate, "t": 2}) for rate in (0.39999, 0.40001))
    slope = number(formula.diff(lam), {"lam": 0.4, "t": 2})
    assert float(slope) == pytest.approx(float((numerator - denominator) / 0.00002), rel=1e-8)


def test_two_delays_of_which_one_is_a_symbol_at_a_given_time():
    lives = table("1", "0>0 @life p=0.5; 0>1 @life p=0.5").derive()
    found = lives.specialise("reliability", t=2.5, life=laws.Empirical([T, 1]))
    expected = lives.specialise("reliability", t=2.5, life=gaver.Empirical([0.75, 1]))
    assert number(found, {"T": 0.75}) == expected.evalf(30)


def test_a_law_without_an_inverse_is_refused_with_a_remedy():
    with pytest.raises(ArgumentError, match="Pass such laws, or call the evaluator"):
        derived("pair").specialise("reliability", repair=gaver.Weibull(3, 1))
