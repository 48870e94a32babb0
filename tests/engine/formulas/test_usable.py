"""Each kind of formula gives the evaluator's numbers, through lambdify and as generated code."""

import numpy as np
import pytest
import scipy.integrate
import sympy as sp
from textbook import derived, model

import gaver
from gaver.symbolic import laws
from gaver.symbolic.algebra.evaluation import evaluable

lam, a = sp.symbols("lam a", positive=True)
TIMES = np.array([0, 0.3, 2, 25])
KINDS = {
    "roots": ("point_availability", lambda kind, x: kind.Erlang(3, x)),
    "sum": ("reliability", lambda kind, x: kind.Deterministic(x)),
    "integral": ("mttf", lambda kind, x: kind.Weibull(1.5, x)),
}


@pytest.mark.parametrize("kind", KINDS)
def test_lambdify_latex_and_generated_code(kind):
    (name, law), pair = KINDS[kind], derived("pair")
    values, t = {"failure_rate": lam, "repair": law(laws, a)}, pair.symbols["t"]
    formula, times = pair.specialise(name, **values), [TIMES] * (name != "mttf")
    assert formula.has(sp.RootSum, sp.Sum, sp.Integral)
    assert "operatorname" not in sp.latex(formula)
    rates = np.array([[1e-9], [0.4]])
    expected = getattr(model("pair").compile(), name)(
        *times, failure_rate=rates, repair=law(gaver, 3)
    )
    exec(pair.generate(name, **values), module := {})
    np.testing.assert_allclose(module[name](*times, lam=rates, a=3), expected, rtol=1e-10)
    found = sp.lambdify([t, lam, a], formula)(TIMES, 0.4, 3)
    np.testing.assert_allclose(found, expected[1], rtol=1e-10)


def test_generated_code_keeps_the_digits_that_cancel():
    values = {"failure_rate": 1e-6, "repair": gaver.Erlang(3, 2)}
    exec(derived("pair").generate("unreliability", **values), module := {})
    expected = model("pair").compile().unreliability(TIMES / 1e3, **values)
    np.testing.assert_allclose(module["unreliability"](TIMES / 1e3), expected, rtol=1e-9)


def test_an_open_law_is_an_argument():
    pair, law, rates = derived("pair"), gaver.Weibull(2, 1), np.array([0.01, 5])
    symbols = [pair.symbols[name] for name in ("failure_rate", "repair")]
    for name in ("mttf", "unavailability", "time_to_failure_variance"):
        expected = getattr(model("pair").compile(), name)(failure_rate=rates, repair=law)
        assert sp.lambdify(symbols, pair.expand(name))(rates, law) == pytest.approx(expected)


def test_sums_and_products_in_a_count_and_to_infinity():
    j, n = sp.symbols("j n", integer=True, positive=True)
    for formula, points, expected in (
        (sp.Product(1 + 1 / j, (j, 1, n)), [0, 3, 200], [1, 4, 201]),
        (sp.Sum(sp.binomial(n, j) * (-1) ** (j + 1) / j, (j, 1, n)) / sp.harmonic(n), [1, 150], 1),
        (sp.Sum(sp.exp(-((j / n) ** 2)), (j, 0, sp.oo)), [1e5], 1e5 * np.sqrt(np.pi) / 2 + 0.5),
        (sp.Sum(j**-n, (j, 1, sp.oo)), [2, 60], [np.pi**2 / 6, 1]),
    ):
        np.testing.assert_allclose(sp.lambdify(n, evaluable(formula))(points), expected, rtol=1e-14)


def test_decimals_are_real_and_as_near_as_their_digits():
    values, pair = {"failure_rate": 1, "repair": gaver.Erlang(3, 4)}, derived("pair")
    formula = pair.decimals("point_availability", digits=9, **values)
    assert formula.has(sp.cos)
    assert not formula.has(sp.RootSum, sp.I)
    expected = model("pair").compile().point_availability(TIMES, **values)
    np.testing.assert_allclose(sp.lambdify(pair.symbols["t"], formula)(TIMES), expected, rtol=1e-8)


@pytest.mark.parametrize("repair", [gaver.Erlang(2, 3), gaver.Deterministic(0.7)])
def test_a_discounted_total_is_the_integral_of_the_discounted_value(repair):
    unit, values = gaver.redundant(active=1), {"failure_rate": 0.4, "repair": repair}
    times = np.linspace(0, 42, 12_001)
    weighted = np.exp(-times / 2) * unit.compile().point_unavailability(times, **values)
    derivation = unit.derive()
    for_ever = derivation.specialise("discounted_unavailability", **values)
    found = for_ever.subs(derivation.symbols["discount_rate"], 0.5)
    assert float(found) == pytest.approx(scipy.integrate.simpson(weighted, x=times), rel=1e-7)
    found = derivation.specialise("discounted_unavailability", t=2.1, discount_rate=0.5, **values)
    assert float(found) == pytest.approx(scipy.integrate.simpson(weighted[:601], x=times[:601]))


def test_a_users_discount_rate_keeps_its_meaning():
    measures = {"stops": {"rate_of": "stop"}, "cost": "discount_rate*stops + 3"}
    unit = gaver.Model(initial=0, down=[1], measures=measures)
    unit.add(0, 0, rate=2, event="stop")
    unit.add(0, 1, rate=0)
    assert unit.derive().specialise("discounted_cost", discount_rate=5, discount_rate_=0.1) == 130


def test_generated_code_with_no_symbol_left():
    values = {"failure_rate": 0.5, "repair": gaver.Exponential(1.5)}
    exec(derived("pair").generate("mttf", **values), module := {})
    assert module["mttf"]() == 6
