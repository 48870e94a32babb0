"""Each finding of substance in docs/papers/errata.md, with the figures that the page quotes."""

import math

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

import gaver
from gaver import Deterministic, Exponential, ExponentialMixture
from gaver.derivations import _expert_server_printed as printed
from gaver.derivations.redundancy_delay import BUSY, IDLE, P, alpha, beta, gamma, lam, t, x
from gaver.engine.formulas.whole_formulas import Moment, Transform
from gaver.generated import (
    cold_standby,
    expert_server,
    expert_server_restart,
    gaver_parallel,
    two_repairmen,
)
from gaver.model import catalogue
from gaver.symbolic.laws import symbolic
from gaver.symbolic.views.substitution import substituted


def differing(name):
    """The printed formulas that a derivation found to differ from its own."""
    steps = gaver.derivation(name).items()
    return {key.removeprefix("printed_") for key, step in steps if isinstance(step, sp.Ne)}


def test_gavers_closed_form_is_right_but_cancels():
    def closed_form(rate, time, exp):
        total = 2 ** int(time)
        for k in range(1, int(time) + 1):
            age = rate * (time - k)
            total -= 2 ** (k - 1) * exp(-age) * sum(age**j / math.factorial(j) for j in range(k))
        return exp(-rate * time) * total

    right = gaver_parallel.reliability(100.5, failure_rate=0.01, repair=Deterministic(1))
    with mp.workdps(60):
        assert_allclose(float(closed_form(mp.mpf(0.01), mp.mpf(100.5), mp.exp)), right, 1e-12)
    assert_allclose(right, 0.971104867675, rtol=1e-12)
    assert abs(closed_form(0.01, 100.5, math.exp)) > 1e12


@pytest.mark.parametrize(
    ("spares", "load", "right"), [(40, 0.9, 2.3529387949e-5), (3, 1e-4, 4.168083425e-18)]
)
def test_the_mertens_sum_is_right_but_cancels(spares, load, right):
    def unavailability(load, exp):
        total = sum(
            (-load * (spares - j)) ** j / math.factorial(j) * exp(load * (spares - j))
            for j in range(spares + 1)
        )
        return 1 - total / (1 + load * total)

    found = cold_standby.unavailability(spares=spares, failure_rate=load, repair=Deterministic(1))
    with mp.workdps(60):
        assert_allclose(float(unavailability(mp.mpf(load), mp.exp)), found, rtol=1e-12)
    assert_allclose(found, right, rtol=1e-9)
    assert abs(unavailability(load, math.exp) - right) > 0.99 * right


def test_the_two_repairmen_formula_is_right_but_cancels():
    weights, rates = [1.1, -0.1], [2.0, 20.0]

    def mttf(rate):
        """Section 6's linear system, and its transform of the survivor function at s = 0."""
        p, mu = (1 - mp.mpf(weights[1]), mp.mpf(weights[1])), rates
        kernel = mp.matrix([[p[k] * mu[k] / (rate + mu[k] + own) for k in (0, 1)] for own in mu])
        diagonal = [2 * rate * (1 - sum(kernel[j, :])) + mu[j] for j in (0, 1)]
        solved = mp.lu_solve(mp.diag(diagonal) - 2 * rate * kernel, [1, 1])
        leak = 1 - sum(solved[k] * p[k] * mu[k] for k in (0, 1))
        return float(1 / rate + (1 + 2 * rate * mp.fdot(solved, p)) / (2 * rate * leak))

    right = two_repairmen.mttf(failure_rate=1e-7, repair=ExponentialMixture(weights, rates))
    with mp.workdps(60):
        assert_allclose(mttf(mp.mpf(1e-7)), right, rtol=1e-12)
    with mp.workprec(53):
        assert abs(mttf(mp.mpf(1e-7)) / right - 1) > 1e-3


def test_the_two_smallest_weights_of_the_survivor_function():
    repair = ExponentialMixture([1.1, -0.1], [2.0, 20.0])
    survivor = gaver.derivation("two_repairmen").survivor_function(failure_rate=0.1, repair=repair)
    (time,) = survivor.free_symbols
    weights = sorted((float(term.subs(time, 0)) for term in survivor.args), key=abs)
    assert_allclose(weights[:2], [1.29744e-9, -4.38893e-7], rtol=3e-6)


def test_which_redundancy_delay_equations_differ():
    assert differing("redundancy_delay") == {"1", "4", "5", "6", "7", "10", "12"}


def test_the_printed_equations_do_not_conserve_probability():
    """Summed over the states, each exponential move must cancel between its source and target."""
    derivation = gaver.derivation("redundancy_delay")
    names = [f"balance_{k}" for k in (*IDLE, *BUSY)] + [f"boundary_{k}" for k in BUSY]
    derived = sum(derivation[name].rhs for name in names)
    as_printed = sum(derivation[f"printed_{number}"].rhs for number in range(1, 9))
    derived, as_printed = (
        sp.expand(total.subs(sp.Function("h")(x), 0).doit()) for total in (derived, as_printed)
    )
    assert derived == 0
    created = lam * P["0"](t) + (gamma - alpha - beta) * P["0d"](t)
    assert as_printed == sp.expand(created + (2 * gamma - beta) * P["1d"](x, t))


def test_the_printed_theorem_gives_chances_that_do_not_sum_to_one():
    derivation = gaver.derivation("redundancy_delay")
    from_1d = {P["1"](0, t - x): 0, P["1d"](0, t - x): 1, sp.Function("gbar")(x): 1}
    point = {alpha: 0.3, beta: 0.1, gamma: 1.5, x: 1}

    def chances(*names):
        return [float(derivation[name].rhs.subs(from_1d).subs(point)) for name in names]

    derived = chances("theorem_1", "theorem_1d", "theorem_2")
    assert_allclose(derived, [0.622, 0.202, 0.176], atol=5e-4)
    assert_allclose(sum(derived), 1, rtol=1e-14)
    as_printed = chances("printed_10", "printed_11", "printed_12")
    assert_allclose(as_printed, [0.741, 0.202, -0.105], atol=5e-4)


def expert_values(law):
    means = {"repair": 1 / 2, "inspection": 1 / 5, "replacement": 1 / 4, "expert_repair": 1 / 3}
    rates = {"failure_rate": 0.1, "timeout_rate": 1.5, "replace_probability": 0.3}
    return rates | {name: law.from_mean(mean) for name, mean in means.items()}


def as_printed(numerator, values):
    """A printed numerator over the printed D₂, with the printed p's and μ's put in."""
    formulas = printed.kernel()
    steps = {sp.Symbol(name): formula for name, (formula, _) in formulas.items()}
    steps[sp.Symbol("p_11_via_568")] = formulas["p_11_via_567"][0] * (1 - printed.a) / printed.a
    numbers, laws = {}, {}
    for parameter in catalogue.description("expert_server").parameters[:7]:
        value = values[parameter.name]
        if parameter.kind == "law":
            laws[parameter.symbol] = symbolic(parameter.name, value)
        else:
            numbers[parameter.symbol] = sp.Rational(str(value))
    ratio = printed.measures()[numerator][0] / printed.measures()["D_2"][0]
    return float(substituted(ratio, steps, numbers, laws))


def test_which_expert_server_formulas_differ():
    in_both = {"N_3", "N_4", "N_5", "N_6", "N_9"}
    afresh = {"p_11_via_5", "p_11_via_567", *(f"mu_prime_{k}" for k in range(1, 5))}
    assert differing("expert_server_restart") == in_both
    assert differing("expert_server") == in_both | afresh


def test_the_kernel_for_work_that_continues():
    derivation, star = gaver.derivation("expert_server"), lambda at: Transform(printed.g, at, 0)
    assert derivation.expand("p_11_via_5") == star(printed.alpha) - star(
        printed.alpha + printed.lam
    )
    assert derivation.expand("mu_prime_3") == Moment(printed.f, 1)


def test_the_printed_availability_restarts_the_work():
    values = expert_values(Deterministic)
    restarting = expert_server_restart.unavailability(**values)
    assert_allclose(1 - as_printed("N_2", values), restarting, rtol=1e-12)
    both = restarting, expert_server.unavailability(**values)
    assert_allclose(both, [0.0058787927, 0.0037528485], rtol=1e-7)
    values = expert_values(Exponential)
    assert_allclose(as_printed("N_2", values), expert_server.availability(**values), rtol=1e-14)


@pytest.mark.parametrize(
    ("numerator", "measure", "wrong", "right"),
    [
        ("N_3", "busy_repair", 0.0540743, 0.0542897),
        ("N_4", "busy_replacement", 0.00582151, 0.00610760),
        ("N_5", "busy_inspection", 0.0158345, 0.0162869),
        ("N_6", "busy_expert", 0.0181114, 0.0190014),
        ("N_9", "replacement_rate", 0.0560994, 0.0244304),
    ],
)
def test_the_printed_busy_periods_and_replacement_rate(numerator, measure, wrong, right):
    values = expert_values(Exponential)
    found = as_printed(numerator, values), getattr(expert_server, measure)(**values)
    assert_allclose(found, [wrong, right], rtol=5e-6)
    values = expert_values(Deterministic)
    for module in (expert_server, expert_server_restart):
        assert not np.isclose(
            as_printed(numerator, values), getattr(module, measure)(**values), 1e-3
        )
