"""A printed formula against the derived one."""

import pytest
import sympy as sp
from textbook import derived, model

import gaver
from gaver.errors import ArgumentError
from gaver.symbolic import laws
from gaver.symbolic.laws import Transform

lam, mu, T, t = sp.symbols("lam mu T t")


def test_another_arrangement_is_proved_equal():
    printed = sp.exp(-lam * T / 2) / (2 * sp.exp(-lam * T / 2) * (1 + lam * T)) + 1 / (
        2 + 2 * lam * T
    )
    verdict = derived("unit").compare("availability", printed, repair=laws.Deterministic(T))
    assert verdict.equal
    assert verdict.proved
    assert verdict.counterexample is None


def test_what_algebra_misses_is_equal_without_proof():
    printed = 3 * sp.exp(-2 * lam * t) - 2 * (sp.cosh(3 * lam * t) - sp.sinh(3 * lam * t))
    verdict = derived("no repair, TMR").compare("reliability", printed)
    assert verdict.equal
    assert not verdict.proved


def test_a_counterexample_can_be_given_to_the_evaluator():
    pair = derived("pair")
    rate = pair.symbols["failure_rate"]
    repaired = Transform(pair.symbols["repair"], rate, 0)
    assert pair.compare("mttf", (3 - 2 * repaired) / (2 * rate * (1 - repaired)))
    verdict = pair.compare("mttf", (2 - repaired) / (2 * rate * (1 - repaired)))
    assert not verdict
    values, ours, theirs = vars(verdict.counterexample).values()
    assert model("pair").compile().mttf(**values) == pytest.approx(ours, rel=1e-12)
    assert theirs == pytest.approx(ours - 1 / (2 * values["failure_rate"]), rel=1e-12)


@pytest.mark.parametrize(
    "printed",
    [
        mu / (lam + mu) * (1 + sp.Rational(1, 10**12)),
        sp.Piecewise((mu / (lam + mu), lam < 2 * mu), (0, True)),
    ],
)
def test_a_slight_or_a_partial_difference_is_found(printed):
    assert not derived("unit").compare("availability", printed, repair=laws.Exponential(mu))


@pytest.mark.parametrize(
    ("printed", "message"),
    [("1/lam", "is text"), (1 / sp.Symbol("lamb"), "Did you mean 'lam'"), ([lam, mu], "a list")],
)
def test_bad_formulas_are_explained(printed, message):
    with pytest.raises(ArgumentError, match=message):
        derived("unit").compare("mttf", printed, repair=gaver.Exponential(1))
