"""The expert-server paper: both readings of it, and the trends that its conclusion reports."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from engine_models import MarkovChain
from numpy.testing import assert_allclose

import gaver
from gaver import Erlang, Exponential
from gaver.derivations.expert_server import PRICES
from gaver.engine.formulas.whole_formulas import specialise
from gaver.generated import expert_server, expert_server_restart
from gaver.model import catalogue
from gaver.symbolic import laws
from gaver.symbolic.views.substitution import identical

MODULES = {"expert_server": expert_server, "expert_server_restart": expert_server_restart}
LAWS = "repair", "inspection", "replacement", "expert_repair"
COSTS = dict(
    zip((name for name, *_ in PRICES), (5000, 600, 100, 400, 50, 150, 300, 200), strict=True)
)
RATES = {"failure_rate": 0.1, "timeout_rate": 1.5, "repair": 2, "inspection": 5, "expert_repair": 3}
BETA = np.array([1.0, 2.0, 3.0, 4.0, 5.0, 10.0])


def results(**changes):
    """The MTTF, availability and profit over the replacement rates, for exponential times."""
    rates = {**RATES, "replacement": BETA, **changes}
    values = {name: Exponential(rate) if name in LAWS else rate for name, rate in rates.items()}
    functions = expert_server.mttf, expert_server.availability, expert_server.profit
    return np.array([each(replace_probability=0.3, **values, **COSTS) for each in functions])


def gain(name, **changes):
    """What a rise of 1% in one rate adds to each of those results."""
    rate = {**RATES, "replacement": BETA, **changes}[name]
    return results(**{**changes, name: 1.01 * rate}) - results(**changes)


@pytest.mark.parametrize("failure_rate", [1e-8, 0.1, 30.0])
@pytest.mark.parametrize("name", MODULES)
def test_erlang_times_against_a_markov_chain(name, failure_rate):
    module, description = MODULES[name], catalogue.description(name)
    values = {"failure_rate": failure_rate, "timeout_rate": 1.5, "replace_probability": 0.25}
    values |= {law: Erlang(2, rate) for law, rate in zip(LAWS, (4.0, 10.0, 8.0, 6.0), strict=True)}
    with mp.workdps(220):
        chain = MarkovChain(description, values)
        mttf, (*p, _, visits, replacements, experts) = chain.mttf(), chain.long_run()
    expected = {
        "availability": sum(p[:5]),
        "busy_repair": p[1] + p[5],
        "busy_replacement": p[3] + p[7] + p[10],
        "busy_expert": p[4] + p[8] + p[11],
        "busy_inspection": p[2] + p[6] + p[9],
        "server_visit_rate": visits,
        "expert_visit_rate": experts,
        "replacement_rate": replacements,
    }
    profit = np.dot([5000, -600, -100, -400, -50, -150, -300, -200], list(expected.values()))
    expected |= {"mttf": mttf, "unavailability": sum(p[5:]), "profit": profit}
    for function, value in expected.items():
        assert_allclose(getattr(module, function)(**values, **COSTS), value, rtol=1e-12)


@pytest.mark.parametrize("name", MODULES)
def test_the_papers_ratios_equal_the_results_of_elimination(name):
    derivation = gaver.derivation(name)
    values = {"failure_rate": 0.3, "timeout_rate": 1.7, "replace_probability": 0.2}
    values |= {law: laws.Erlang(shape, 5) for shape, law in enumerate(LAWS, 2)}
    for _, measure, _ in PRICES:
        ratio = derivation[f"{measure}_ratio"].rhs
        parts = {part: specialise(derivation, part.name, **values) for part in ratio.free_symbols}
        assert ratio.subs(parts) == specialise(derivation, measure, **values)


def test_the_profit_accumulates_at_its_long_run_rate():
    values = {name: Exponential(rate) if name in LAWS else rate for name, rate in RATES.items()}
    values |= {"replace_probability": 0.3, "replacement": Exponential(4), **COSTS}
    early, late = expert_server.cumulative_profit([100, 200], **values)
    assert_allclose(late - early, 100 * expert_server.profit(**values), rtol=1e-8)


def test_the_mttf_is_the_same_for_both_and_as_printed():
    first, second = (gaver.derivation(name) for name in MODULES)
    assert identical(first.expand("mttf"), second.expand("mttf"))
    assert isinstance(first["printed_mttf"], sp.Eq)
    assert isinstance(second["printed_mttf"], sp.Eq)


@pytest.mark.parametrize("name", ["replacement", "repair", "expert_repair", "inspection"])
def test_all_three_results_rise_with_each_service_rate(name):
    assert (gain(name) > 0).all()


def test_all_three_results_fall_with_the_failure_rate():
    assert (gain("failure_rate") < 0).all()


@pytest.mark.parametrize("name", ["replacement", "expert_repair", "inspection", "timeout_rate"])
def test_the_ordinary_repair_rate_matters_more_than_the_other_rates_of_work(name):
    assert (gain("repair") > abs(gain(name))).all()


def test_giving_up_sooner_costs_money_and_helps_only_if_the_other_route_is_quicker():
    mttf, availability, profit = gain("timeout_rate")
    assert (profit < 0).all()
    other_route = 5 / 5.1 * (0.3 * BETA / (BETA + 0.1) + 0.7 * 3 / 3.1)
    assert list(mttf > 0) == list(other_route > 2 / 2.1) == list(BETA >= 5)
    assert list(availability > 0) == list(BETA >= 3)
    assert (gain("timeout_rate", repair=0.2) > 0).all()
