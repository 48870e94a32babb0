"""Formulas whose form depends on which of two times or rates is the larger, in each order."""
# ruff: noqa: E501

import pytest
import sympy as sp
from textbook import numeric, read, table

import gaver

RACE = "0>1 2*lam; 0>2 @y; 1>2 2*lam; 2>0 2*lam; 2>0 @x; 2>0 @y"
TESTED = "ok>hidden lam; ok>ok @x; hidden>shop @x; shop>ok @y; shop>shop @x"
MISSED = "ok>worn lam; worn>failed @y; ok>ok @x; worn>ok @x p=0.5; worn>worn @x p=0.5"
POINTS = [
    {"lam": 0.3, "a": 1.3, "c": 0.8, "D": 0.6, "T": 1.7, "t": 3.1},
    {"lam": 1.9, "a": 0.4, "c": 0.7, "D": 1.4, "T": 0.9, "t": 3.1},
    {"lam": 0.3, "a": 1.3, "c": 0.8, "D": 0.6, "T": 1.1, "t": 3.1},
]


def battery():
    conditions = {"power": {"when": "grid", "grace": "y"}}
    grid = {"failure_rate": "lam", "repair": "x"}
    return gaver.Model(up="power", components={"grid": grid}, conditions=conditions)


def limited():
    unit = {"lifetime": "y", "repair": "x", "maintenance": [{"age": 1}]}
    unit |= {"modes": {"shock": {"failure_rate": "lam", "repair": "x"}}}
    return gaver.Model(up="unit", components={"unit": unit})


CASES = [
    # Infinite where the grace is the longer, and only there.
    (battery(), "mttf", "Deterministic(T)", "Deterministic(D)"),
    # Where x always wins the race, the start is never met again.
    (table("2", RACE), "availability", "Deterministic(T)", "Uniform(D, D + c)"),
    # Two roots that are real at some points and complex at others.
    (table("1", "0>1 lam; 1>0 @y; 0>1 @x; 1>0 @x"), "failure_frequency", "Uniform(0, T)", "Erlang(2, a)"),
    (table("1", "0>1 lam; 1>0 @x"), "point_availability", "Erlang(2, a)", None),
    # A bounded repair that ends within one interval between tests, or within three.
    (table("hidden shop", TESTED), "availability", "Deterministic(D + c)", "Deterministic(D)"),
    (table("hidden shop", TESTED), "availability", "Deterministic(2*D/5)", "Uniform(D/2, D)"),
    # A life that is set aside while a shock is repaired.
    (limited(), "availability", "Deterministic(D)", "Weibull(2, a)"),
    # An incomplete gamma function below zero.
    (table("2", "0>1 lam; 1>2 2*lam; 1>0 @x"), "point_availability", "Deterministic(D)", None),
    # Sums over delays that have no general term.
    (table("1", "0>1 lam; 1>0 @x p=0.5; 1>2 @x p=0.5; 2>1 lam; 2>0 @y"), "point_availability", "Deterministic(1)", "Deterministic(3/4)"),
]  # fmt: skip


@pytest.mark.parametrize(("model", "name", "x", "y"), CASES)
def test_the_formula_holds_in_each_order(model, name, x, y):
    laws = {key: read(text) for key, text in {"x": x, "y": y}.items() if text}
    times = {"t": POINTS[0]["t"]} if name.startswith("point") else {}
    formula = model.derive().specialise(name, **laws, **times)
    symbols = list(formula.free_symbols)
    for point in POINTS:
        found = sp.lambdify(symbols, formula)(*(point[each.name] for each in symbols))
        given = {key: numeric(law, point) for key, law in laws.items()}
        exact = getattr(model.compile(), name)(**times, lam=point["lam"], **given)
        assert found == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize(
    ("model", "words"),
    [(table("hidden shop", TESTED), "such as D \\+ c"), (table("failed", MISSED), "runs on")],
)
def test_a_bounded_time_across_inspections_is_refused_where_it_has_no_formula(model, words):
    with pytest.raises(gaver.ArgumentError, match=words):
        model.derive().specialise(
            "mttf" if "runs" in words else "availability",
            x=read("Deterministic(T)"),
            y=read("Uniform(0, D)"),
        )


@pytest.mark.slow
def test_an_integral_with_an_infinite_density_at_its_end():
    model = table("2", "0>1 2*lam; 0>1 @x; 0>1 @y; 1>2 @x; 2>0 @x ~y; 2>0 @y")
    laws = {"x": read("Deterministic(3/5)"), "y": read("Gamma(1/2, 1)")}
    given = {key: numeric(law, {}) for key, law in laws.items()}
    found = model.derive().specialise("availability", lam=0.25, **laws).evalf()
    assert found == pytest.approx(model.compile().availability(lam=0.25, **given), rel=1e-6)
