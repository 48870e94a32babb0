"""Open races, series, symbols, short forms, overlapping clocks and the reduced fraction."""

import math

import pytest
import sympy as sp
from engine_models import distinct_units
from textbook import SYMBOLS, derived, model, number, table

import gaver
from gaver.errors import ArgumentError, TooLargeError
from gaver.symbolic import laws
from gaver.symbolic.algebra import ratios
from gaver.symbolic.laws import Moment, Transform

lam, mu, a, c, k, T = (SYMBOLS[name] for name in ("lam", "mu", "a", "c", "k", "T"))
u, survival = sp.Symbol("u", positive=True), sp.Function("Gbar")


def test_a_half_given_race_gives_the_optimality_condition():
    cost = derived("age, at once").specialise("cost", limit=laws.Deterministic(T), c=c, k=k)
    area = sp.Integral(survival(u), (u, 0, T))
    assert sp.cancel(cost - (c + (k - c) * survival(T)) / area) == 0
    hazard = -survival(T).diff(T) / survival(T)
    condition = hazard * area - (1 - survival(T)) - k / (c - k)
    assert sp.cancel(cost.diff(T) - condition * (c - k) * survival(T) / area**2) == 0


def test_the_age_limit_stays_in_the_example():
    bearing = gaver.example("age_replacement")
    stops = {"repair": gaver.Exponential(0.1), "swap": gaver.Deterministic(2)}
    formula = bearing.derive().specialise("availability", age_limit=laws.Deterministic(T), **stops)
    weibull = formula.replace(survival, lambda age: sp.exp(-((age / 9000) ** 3)))
    expected = bearing.compile().availability(**stops)
    assert float(weibull.subs(T, 4000)) == pytest.approx(expected, rel=1e-12)


def test_series_keep_every_moment():
    pair = derived("pair")
    rate = pair.symbols["failure_rate"]
    m1, m2, m3 = (Moment(pair.symbols["repair"], order) for order in (1, 2, 3))
    leading = 1 / (2 * m1 * rate**2) + (1 + m2 / (4 * m1**2)) / rate
    expected = leading + m2**2 / (8 * m1**3) - m3 / (12 * m1**2)
    assert sp.cancel(sp.series(pair.expand("mttf"), rate, 0, 1).removeO() - expected) == 0
    assert sp.cancel(pair.series("mttf", "failure_rate", order=0) - expected) == 0
    assert sp.cancel(pair.series("mttf", "failure_rate") - leading) == 0


@pytest.mark.parametrize(
    ("name", "expected"), [("1oo1", (1, 2)), ("1oo2", (2, 3)), ("2oo3", (2, 1)), ("1oo3", (3, 4))]
)
@pytest.mark.parametrize("small", ["lam", "T"])
def test_the_simplified_formulas_for_proof_tests(name, expected, small):
    power, divisor = expected
    values = {"lam": lam, "test": laws.Deterministic(T)}
    first = derived(name).leading_term("unavailability", small, **values)
    assert first == (lam * T) ** power / divisor


def test_a_series_in_two_rates_that_shrink_together():
    repairs = {"first": laws.Exponential(mu), "second": laws.Deterministic(T)}
    found = derived("distinct").series("mttf", "a", "b", order=1, **repairs)
    numbers = {"first": gaver.Exponential(2), "second": gaver.Deterministic(0.7)}
    expected = model("distinct").compile().mttf(a=1e-3, b=2e-3, **numbers)
    point = {"a": 1e-3, "b": 2e-3, "mu": 2, "T": 0.7}
    assert float(number(found, point)) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("system", "where"),
    [("gaver_parallel", {"start": "A"}), ("cold_standby", {"start": 1, "spares": 2})],
)
def test_another_start(system, where):
    derivation = gaver.derivation(system)
    values = {"failure_rate": 0.5, "repair": gaver.Erlang(2, 3), **where}
    module = derivation.compile()
    assert float(derivation.specialise("mttf", **values)) == pytest.approx(module.mttf(**values))
    found = derivation.survivor_function(t=2, **values)
    assert float(found) == pytest.approx(module.reliability(2, **values), rel=1e-9)


def test_a_parameter_may_be_called_order():
    unit = table("1", "0>1 order; 1>0 mu").derive()
    order, rate = unit.symbols["order"], unit.symbols["mu"]
    assert unit.series("unavailability", "order", order_=1) == order / rate


def test_every_result_is_in_the_derivations_symbols():
    for derivation, small in (
        (derived("pair"), {}),
        (gaver.derivation("cold_standby"), {"spares": 1}),
    ):
        symbols, values = derivation.symbols, {"repair": gaver.Exponential(2), **small}
        for formula in (
            derivation.survivor_function(**values),
            derivation.specialise("point_availability", **values),
            derivation.series("unreliability", "t", **values),
            derivation.fraction("reliability_transform", **values),
            derivation.leading_term("mttf", "failure_rate", **values),
        ):
            assert formula.subs({symbols[key]: 1 for key in ("failure_rate", "t", "s")}).is_number


def test_the_proof_test_example_has_a_formula():
    valve = gaver.example("proof_test")
    formula = valve.derive().specialise("unavailability", interval=laws.Deterministic(T))
    point = {"lam": 4e-6, "diagnosed": 0.6, "coverage": 0.95, "repair_hours": 24, "T": 8760}
    assert sp.count_ops(formula) < 250
    expected = valve.compile().unavailability()
    assert float(number(formula, point)) == pytest.approx(expected, rel=1e-12)


def test_brackets_of_the_premises_are_kept():
    formula = derived("coverage").specialise("mttf", lam=lam, c=c, repair=laws.Exponential(mu))
    assert formula.has(lam + (1 - c) * mu)


def test_past_the_budget_the_longer_form_is_returned(monkeypatch):
    values = {"lam": lam, "repair": laws.Deterministic(T)}
    short = derived("queue 4").specialise("mttf", **values)
    monkeypatch.setattr(ratios, "_MOST_WORK", 0)
    long = derived("queue 4").specialise("mttf", **values)
    assert sp.count_ops(long) > sp.count_ops(short)
    assert abs(number(long / short, {"lam": 0.3, "T": 0.7}) - 1) < 1e-25


@pytest.mark.parametrize("name", ["mttf", "unavailability", "time_to_failure_variance"])
def test_several_crews_with_a_rational_law(name):
    formula = derived("two repairmen").specialise(name, repair=laws.Erlang(2, mu))
    evaluate = getattr(model("two repairmen").compile(), name)
    expected = evaluate(failure_rate=0.3, repair=gaver.Erlang(2, 1.5))
    point = {"failure_rate": 0.3, "mu": 1.5}
    assert float(number(formula, point)) == pytest.approx(expected, rel=1e-11)


def test_the_means_alone_decide_erlangs_loss_but_not_a_queue():
    loss = derived("loss 2")
    load = lam * Moment(loss.symbols["repair"], 1)
    assert loss.expand("unavailability", lam=lam) == load**2 / (2 + 2 * load + load**2)
    with pytest.raises(ArgumentError, match="Pass laws with rational transforms"):
        derived("two servers").expand("unavailability")


def test_cold_standby_with_both_laws_open():
    standby = derived("general standby")
    life, repair = (Moment(standby.symbols[name], 1) for name in ("life", "repair"))
    shorter = sp.Integral(survival(u) * sp.Function("Hbar")(u), (u, 0, sp.oo))
    assert standby.expand("availability") == life / (life + repair - shorter)
    assert standby.expand("mttf", repair=laws.Deterministic(T)) == sp.together(
        life * (2 - survival(T)) / (1 - survival(T))
    )


def test_the_variance_is_a_step_a_formula_and_a_function():
    cold = derived("cold")
    name, repaired = "time_to_failure_variance", Transform(cold.symbols["repair"], lam, 0)
    assert name in cold
    expected = (1 + (1 - 2 * lam * repaired.diff(lam)) / (1 - repaired) ** 2) / lam**2
    assert sp.cancel(cold.expand(name, failure_rate=lam) - expected) == 0
    values = {"failure_rate": 1e-6, "repair": gaver.Gamma(2.5, 1)}
    exact = cold.specialise(name, **values).evalf(30)
    assert cold.compile().time_to_failure_variance(**values) == pytest.approx(
        float(exact), rel=1e-9
    )


def test_the_fraction_is_in_lowest_terms():
    units = distinct_units(3)
    derivation = units.derive()
    numerator, denominator = (sp.Poly(part) for part in sp.fraction(derivation.fraction("mttf")))
    point = {name: order + 2 for order, name in enumerate(derivation.symbols) if "_" in name}
    expected = units.compile().mttf(**point)
    assert float(number(numerator.as_expr() / denominator.as_expr(), point)) == pytest.approx(
        expected
    )
    assert math.gcd(*numerator.coeffs(), *denominator.coeffs()) == 1
    assert sp.gcd(numerator, denominator).is_one
    with pytest.raises(TooLargeError, match="give numbers for more parameters"):
        distinct_units(4).derive().fraction("mttf")
