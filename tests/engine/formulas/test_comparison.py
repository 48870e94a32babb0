"""A printed formula against the derived one."""

import random

import pytest
import sympy as sp
from click.testing import CliRunner
from textbook import RESULTS, derived, model, read

import gaver
from gaver.cli import main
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
    [
        (1 / sp.Symbol("lamb"), "Did you mean 'lam'"),
        ([lam, mu], "a list"),
        ("__import__('os')", "not allowed"),
        ("exec(lam)", "no function here"),
        ("lam.real", "not arithmetic"),
        ("factorial(10^9)", "a number above"),
        ("Sum(lam)", "wrongly"),
    ],
)
def test_bad_formulas_are_explained(printed, message):
    with pytest.raises(ArgumentError, match=message):
        derived("unit").compare("mttf", printed, repair=gaver.Exponential(1))


@pytest.mark.parametrize("time", [720, 1e-9, 1e12])
def test_the_probes_find_the_scale_of_the_problem(time):
    pair, repair = derived("pair"), gaver.Deterministic(time)
    found = pair.compare("mttf", "3/(2 lam)", failure_rate=lam, repair=repair).counterexample
    expected = model("pair").compile().mttf(failure_rate=found.values["lam"], repair=repair)
    assert found.derived == pytest.approx(expected, rel=1e-12)
    assert found.difference > 1e-3


def test_a_difference_below_a_floats_precision_is_one():
    assert not derived("pair").compare("mttf", 1.5, failure_rate=1, repair=gaver.Deterministic(720))


@pytest.mark.parametrize(
    ("printed", "equal"),
    [
        ("(mu_0 + mu_1)/(1 - p_10)", True),
        ("(mu_0 + mu_1)/(1 - p_12)", False),
        ("1/lam + 1/(2lam(1 - g*(lam)))", True),
        ("1/lam + 1/(2 lam^2 Integral(exp(-lam x) Gbar(x), (x, 0, oo)))", True),
        # These two hold for every gamma law, and where the square root is real.
        (
            "1/lam + 1/(2 lam (1 - (1 + lam (E[g^2]/E[g] - E[g]))^(E[g]^2/(E[g]^2 - E[g^2]))))",
            False,
        ),
        ("mttf sqrt((1000 - lam)^2)/(1000 - lam)", False),
    ],
)
def test_a_formula_as_text_in_steps_or_an_open_law(printed, equal):
    assert derived("pair").compare("mttf", printed, failure_rate=lam).equal is equal


def test_the_command_gives_its_verdict_as_its_exit_code():
    def run(formula):
        return CliRunner().invoke(
            main, ["compare", "pumps", "mttf", formula, "repair=Erlang(1, mu)"]
        )

    assert run("(3 lam + mu)/(2 lam^2)").exit_code == 0
    wrong = run("-(3 lam + mu)/(2 lam^2)")
    assert wrong.exit_code == 1
    assert "not equal; at lam=" in wrong.output


def mutant(formula, generator):
    """The formula with one part scaled, shifted, dropped, or made wrong far from one."""
    parts = [x for x in sp.preorder_traversal(formula) if isinstance(x, sp.Expr) and x != 0]
    part = generator.choice(parts)
    symbol = generator.choice(sorted(formula.free_symbols, key=str))
    changed = generator.choice(
        [
            part * (1 + sp.Rational(1, 10**9)),
            -part,
            part + 1,
            part * symbol,
            part * (1 + sp.exp(-(10**6) * symbol)),
            part * (1 + sp.exp(-(10**5) / symbol)),
            sp.Add(*part.args[1:]) if part.is_Add else 2 * part,
        ]
    )
    return formula.xreplace({part: changed})


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_every_mutant_of_a_right_formula_is_caught(seed):
    generator, caught = random.Random(seed), 0
    for result in generator.sample(RESULTS, 12 if seed == 0 else 40):
        right, derivation = read(result.printed), derived(result.model)
        assert derivation.compare(result.name, right, **result.values)
        if not right.free_symbols or right.has(sp.Sum):
            continue
        for wrong in (mutant(right, generator) for _ in range(3)):
            if not wrong.has(sp.nan, sp.zoo):
                assert not derivation.compare(result.name, wrong, **result.values), wrong
                caught += 1
    assert caught > 25
