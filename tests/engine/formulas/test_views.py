"""Results as single formulas: in full, for given laws, and for rare failures."""

import math

import numpy as np
import pytest
import scipy.stats
import sympy as sp
from engine_models import distinct_units, queue, random_table

import gaver
from gaver import Model
from gaver.engine import derive
from gaver.engine.formulas.whole_formulas import (
    Moment,
    Transform,
    classical,
    limit,
    specialise,
)
from gaver.errors import ArgumentError, TooLargeError
from gaver.symbolic import laws
from gaver.symbolic.primitives import Ends, Lasts

x, mu = sp.symbols("x mu", positive=True)


def leading_term(*arguments, **values):
    return limit(*arguments, **values).term


NUMERIC = [
    gaver.Exponential(2.0),
    gaver.Deterministic(0.7),
    gaver.Erlang(3, 2.0),
    gaver.Gamma(0.5, 1.5),
    gaver.Uniform(0.5, 2.0),
    gaver.Weibull(2.0, 1.5),
    gaver.Lognormal(0.1, 0.5),
    gaver.ExponentialMixture([1.1, -0.1], [2.0, 20.0]),
    gaver.Coxian([1.0, 2.0, 2.0], [0.5, 0.25]),
    gaver.PhaseType([0.25, 0.75], [[-3.0, 1.0], [0.5, -1.0]]),
    gaver.RationalTransform([2.0], [1.0, 3.0, 2.0]),
    gaver.Empirical([0.5, 1.0, 1.0, 3.0]),
]


def symbols(derivation, *names):
    return [derivation.description.parameter(name).symbol for name in names]


@pytest.fixture(scope="module")
def parallel():
    model = Model(initial="A", down=["C"], measures={"lost": "1 - availability"})
    model.add("A", "B", rate="2*lam")
    model.add("B", "C", rate="lam")
    model.add("B", "A", after="r")
    model.add("C", "B", after="r")
    return model.derive()


def test_classical_notation():
    g = sp.Symbol("g")
    assert classical(Lasts(g, 0, x)) == (1 - Transform(g, x, 0)) / x
    assert classical(2 * Lasts(g, 0, 0)) == 2 * Moment(g, 1)
    assert classical(Ends(g, mu, x, x, x)) == Transform(g, x + mu, 0).diff(x, 2) / 2
    assert sp.latex(classical(Ends(g, 0, x, x))) == r"- g^{*\prime}(x)"


@pytest.mark.parametrize("law", NUMERIC, ids=lambda law: type(law).__name__)
def test_symbolic_laws_match_the_numeric_ones(law):
    counterpart = laws.symbolic("law", law)
    assert type(counterpart) is getattr(laws, type(law).__name__)
    half = sp.S.Half
    assert float(counterpart.transform(half)) == pytest.approx(law.transform(0.5), rel=1e-10)
    assert float(-counterpart.derivative(half, 1)) == pytest.approx(
        law.ends(0, 0.5, 0.5), rel=1e-10
    )
    for k in range(4):
        assert float(counterpart.moment(k)) == pytest.approx(law.moment(k), rel=1e-12)


def test_expand_gives_the_textbook_formulas(parallel):
    lam, r = symbols(parallel, "lam", "r")
    repaired = Transform(r, lam, 0)
    assert specialise(parallel, "mttf") == (3 - 2 * repaired) / (1 - repaired) / lam / 2
    assert specialise(parallel, "availability") == (2 - repaired) / (
        repaired + 2 * lam * Moment(r, 1)
    )


def test_specialise_to_erlang_repair(parallel):
    formula = specialise(parallel, "mttf", lam=x, r=laws.Erlang(2, mu))
    assert sp.cancel(formula - (3 * x**2 + 6 * x * mu + mu**2) / (2 * x**2 * (x + 2 * mu))) == 0
    assert specialise(parallel, "mttf", lam=0.1, r=gaver.Exponential(1.0)) == 65
    assert specialise(parallel, "mttf", lam=0) is sp.oo


def test_equal_rates_give_the_limit():
    derivation = gaver.derivation("redundancy_delay")
    values = {"standby_failure_rate": 1, "delay_rate": 3, "delay_end_rate": 1}
    values["repair"] = laws.Erlang(2, 5)
    apart = specialise(derivation, "unavailability", main_failure_rate=x, **values)
    equal = specialise(derivation, "unavailability", main_failure_rate=2, **values)
    assert equal.is_Rational
    assert equal == sp.limit(apart, x, 2)


@pytest.mark.parametrize("seed", range(14))
def test_views_agree_with_the_evaluator(seed):
    """Races and cycles too. The leading term is compared at a rate small enough to show it."""
    model = Model(**random_table(seed))
    derivation, module = derive(model.description, ("long_run",)), model.compile()
    values = {"nu": 1.5, "first": gaver.Erlang(2, 1.5), "second": gaver.Exponential(0.75)}
    values = {p.name: values[p.name] for p in model.description.parameters if p.name != "lam"}
    for name in ("unavailability", "ticks"):
        evaluate = getattr(module, name)
        exact = specialise(derivation, name, lam=0.5, **values)
        assert float(exact) == pytest.approx(evaluate(lam=0.5, **values), rel=1e-11, abs=0)
        first = leading_term(derivation, name, "lam", **values)
        rare = float(first.subs(*symbols(derivation, "lam"), sp.Rational(1, 10**12)))
        assert rare == pytest.approx(evaluate(lam=1e-12, **values), rel=1e-8, abs=0)


def test_a_cycle_under_a_constant_clock():
    model = Model(initial="a", down=["c"])
    for source, target, rate in (("a", "b", 1), ("b", "a", 2), ("b", "c", 0.5)):
        model.add(source, target, rate=rate)
    for source in "abc":
        model.add(source, "a", after="test")
    test = gaver.Deterministic(2)
    exact = specialise(model.derive(), "unavailability", test=test)
    assert float(exact) == pytest.approx(model.compile().unavailability(test=test), rel=1e-12)


@pytest.mark.parametrize("life", [*NUMERIC[:2], *NUMERIC[3:6], NUMERIC[-1], gaver.Deterministic(1)])
def test_a_race_with_a_time_limit(life):
    model = Model(initial="up", measures={"failures": {"rate_of": "failure"}})
    model.add("up", "up", after="life", restart=["limit"], event="failure")
    model.add("up", "up", after="limit", restart=["life"])
    values = {"life": life, "limit": gaver.Deterministic(1)}
    exact = specialise(model.derive(), "failures", **values)
    assert float(exact.doit()) == pytest.approx(model.compile().failures(**values), rel=1e-9)


def test_leading_terms_of_gavers_system(parallel):
    lam, r = symbols(parallel, "lam", "r")
    assert leading_term(parallel, "mttf", "lam") == 1 / (2 * lam**2 * Moment(r, 1))
    assert leading_term(parallel, "unavailability", "lam") == lam**2 * Moment(r, 2)
    assert leading_term(parallel, "lost", "lam") == lam**2 * Moment(r, 2)
    assert leading_term(parallel, "mean_down_time", "lam") == Moment(r, 2) / Moment(r, 1) / 2


def test_leading_terms_of_the_scripts():
    script = gaver.derivation("gaver_parallel")
    lam, r = symbols(script, "failure_rate", "repair")
    assert leading_term(script, "mttf", "failure_rate") == 1 / (2 * lam**2 * Moment(r, 1))
    standby = gaver.derivation("cold_standby")
    first = leading_term(standby, "unavailability", "failure_rate", spares=3)
    assert first == lam**4 * Moment(r, 4) / 24
    exact = specialise(standby, "mttf", spares=2, failure_rate=1, repair=laws.Exponential(mu))
    assert sp.expand(exact) == mu**2 + 2 * mu + 3


@pytest.mark.slow
def test_a_large_model_has_a_leading_term_but_no_single_formula():
    derivation = derive(queue(40).description, ("mttf",))
    lam, repair = symbols(derivation, "lam", "repair")
    first = leading_term(derivation, "mttf", "lam")
    assert first == math.factorial(38) / (lam**39 * Moment(repair, 38))
    with pytest.raises(TooLargeError, match="leading_term"):
        specialise(derivation, "mttf")
    units = derive(distinct_units(6).description, ("mttf",))
    small = [f"lam_{k}" for k in range(6)]
    first = leading_term(units, "mttf", *small, **{f"mu_{k}": 2 for k in range(6)})
    assert first == 2**5 / (720 * sp.Mul(*symbols(units, *small)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: specialise(d, "mtff"), "Did you mean 'mttf'"),
        (lambda d: specialise(d, "mttf", lamb=1), "Did you mean 'lam'"),
        (lambda d: specialise(d, "mttf", lam=-1), "lam must be zero or more"),
        (lambda d: specialise(d, "mttf", lam="1/0"), "lam must be a finite number"),
        (lambda d: specialise(d, "mttf", lam=np.nan), "lam must be a finite number"),
        (lambda d: specialise(d, "mttf", lam=sp.oo), "lam must be a finite real number"),
        (lambda d: d.specialise("mttf", start="D"), "There is no state 'D'"),
        (lambda d: specialise(d, "mttf", lam=[1, 2]), "one number"),
        (lambda d: specialise(d, "mttf", r=3), "r "),
        (lambda d: specialise(d, "mttf", r=scipy.stats.fisk(3)), "r has no formula"),
        (lambda d: specialise(d, "mttf", r=laws.Erlang(2, -1)), "rate"),
        (lambda d: specialise(d, "mean_down_time", lam=0), "0/0"),
        (lambda d: leading_term(d, "mttf"), "Name the small parameters"),
    ],
)
def test_bad_requests_are_explained(parallel, call, message):
    with pytest.raises(ArgumentError, match=message):
        call(parallel)
