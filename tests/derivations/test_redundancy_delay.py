"""The redundancy-delay paper: its corrected equations, and the evaluator."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from engine_models import MarkovChain
from numpy.testing import assert_allclose

import gaver
from gaver import Deterministic, Erlang, Weibull
from gaver.derivations.redundancy_delay import BUSY, HAZARD, P, describe, t, x
from gaver.engine.formulas.whole_formulas import specialise
from gaver.generated import gaver_parallel, redundancy_delay
from gaver.symbolic.description import s
from gaver.symbolic.laws import Deterministic as Constant

NAMES = "main_failure_rate", "standby_failure_rate", "delay_rate", "delay_end_rate"


@pytest.fixture(scope="module")
def derivation():
    return gaver.derivation("redundancy_delay")


def test_the_theorem_solves_the_forward_equations(derivation):
    begun = {state: sp.Function(f"b_{state}") for state in BUSY}
    law = {sp.Function("gbar")(x): sp.exp(-(x**2)), HAZARD: 2 * x}
    solution = {
        P[state](x, t): derivation[f"theorem_{state}"]
        .rhs.subs({P[k](0, t - x): begun[k](t - x) for k in BUSY})
        .subs(law)
        for state in BUSY
    }
    for state in BUSY:
        equation = derivation[f"balance_{state}"]
        residue = (equation.lhs - equation.rhs).subs(solution).subs(law).doit()
        assert sp.simplify(residue.subs(dict(zip(rates(), (7, 1, 1, 2), strict=True)))) == 0
        at_start = sp.simplify(solution[P[state](x, t)].subs(x, 0))
        assert at_start == (0 if state == "2" else begun[state](t))


def rates():
    return [describe().parameter(name).symbol for name in NAMES]


@pytest.mark.parametrize("state", BUSY)
def test_the_theorem_transforms_into_the_engines_kernel(derivation, state):
    numbers = (7, 1, 1, 2)
    density = derivation[f"theorem_{state}"].rhs.subs(dict(zip(rates(), numbers, strict=True)))
    density = density.subs({P["1"](0, t - x): 0, P["1d"](0, t - x): 1, sp.Function("gbar")(x): 1})
    values = dict(zip(NAMES, numbers, strict=True), repair=Constant(1))
    kernel = specialise(derivation, f"tau_1d_{state}_s", **values).subs(s, 2)
    assert sp.expand(kernel - sp.integrate(sp.expand(density * sp.exp(-2 * x)), (x, 0, 1))) == 0


@pytest.mark.parametrize(
    "numbers",
    [
        (0.3, 0.1, 0.2, 1.5),
        (1e-9, 1e-9, 1e-3, 2.0),
        (0.75, 0.25, 1.0, 0.5),  # α = β + γ, where the theorem's formula is 0/0.
        (0.75 + 1e-11, 0.25, 1.0, 0.5),
        (100.0, 0.0, 1.0, 1.0),
        (0.3, 0.1, 0.2, 0.0),
    ],
)
def test_erlang_repair_against_a_markov_chain(numbers):
    values = dict(zip(NAMES, numbers, strict=True), repair=Erlang(3, 2.0))
    with mp.workdps(220):
        chain = MarkovChain(describe(), values)
        mttf, (*states, failures) = chain.mttf(), chain.long_run()
    assert_allclose(redundancy_delay.mttf(**values), mttf, rtol=1e-12)
    assert_allclose(list(redundancy_delay.state_probabilities(**values).values()), states, 1e-12)
    assert_allclose(redundancy_delay.failure_frequency(**values), failures, rtol=1e-12)


def test_the_transient_solution_against_mpmaths_inversion():
    values = dict(zip(NAMES, (0.3, 0.1, 0.2, 1.5), strict=True), repair=Erlang(2, 2.0))
    with mp.workdps(20):
        chain = MarkovChain(describe(), values)
        delayed = mp.invertlaplace(lambda z: chain.occupancy(z)[3], 2.5, degree=50)
        failed = mp.invertlaplace(lambda z: chain.passage(z)[1], 2.5, degree=50)
    assert_allclose(redundancy_delay.state_probabilities(2.5, **values)["1d"], float(delayed), 1e-9)
    assert_allclose(redundancy_delay.unreliability(2.5, **values), float(failed), rtol=1e-9)


@pytest.mark.parametrize("repair", [Deterministic(1.0), Weibull(2.0, 1.0)], ids=repr)
def test_without_delays_it_is_gavers_system(repair):
    rate = np.array([1e-7, 0.3, 20.0])
    values = dict(zip(NAMES, (rate, rate, 0.0, 1.0), strict=True), repair=repair)
    for name in ("mttf", "unavailability", "mean_down_time"):
        plain = getattr(gaver_parallel, name)(failure_rate=rate, repair=repair, start="A")
        assert_allclose(getattr(redundancy_delay, name)(**values), plain, rtol=1e-11)
