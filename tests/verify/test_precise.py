"""Evaluators against their derivations in mpmath, and mpmath's routes against each other."""

import math

import pytest
import scipy.stats

from gaver import laws
from gaver.model import Model, catalogue, redundant
from gaver.verify.high_precision.exact_laws import Unavailable
from gaver.verify.high_precision.precise import Precise

LAWS = [
    laws.Exponential(2),
    laws.Deterministic(0.7),
    laws.Erlang(3, 2),
    laws.Gamma(0.4, 0.5),
    laws.Uniform(0.5, 2),
    laws.Weibull(0.7, 1),
    laws.Weibull(3, 2),
    laws.Lognormal(-0.5, 1),
    laws.ExponentialMixture([2, -1], [1, 2]),
    laws.Coxian([2, 5], [0.4]),
    laws.PhaseType([0.5, 0.5], [[-3, 1], [2, -4]]),
    laws.RationalTransform([2], [1, 3, 4, 2]),
    laws.Empirical([0.2, 1, 1, 3]),
]
PRICES = {"non-negative": 0.3, "probability": 0.25, "real": 2.0, "count": 3}
NO_TRANSFORM = {
    "state_probabilities",
    "cumulative_profit",
    "discounted_profit",
    "downtime_exceedance",
    "downtime_quantile",
}


def agree(module, precise, values, function, *time, rel=1e-10):
    value, error = precise.value(function, *time)
    assert not time or error <= rel * abs(value)
    assert getattr(module, function)(*time, **values) == pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize("law", LAWS, ids=repr)
@pytest.mark.parametrize("rate", [1e-9, 3.0])
def test_every_law(law, rate):
    module, values = catalogue.module("cold_standby"), {"spares": 2, "failure_rate": rate}
    values["repair"] = law
    precise = Precise(module.SYSTEM, catalogue.derivation("cold_standby"), values)
    for function in ("mttf", "unavailability", "mean_down_time"):
        agree(module, precise, values, function)


@pytest.mark.parametrize("name", catalogue.names())
@pytest.mark.parametrize("rate", [1e-6, 0.2])
def test_built_in_modules_against_inversion(name, rate):
    module = catalogue.module(name)
    # A law that is not rational leaves mpmath no Markov chain to fall back on.
    system, law = module.SYSTEM, laws.Gamma(2 if name == "two_repairmen" else 1.5, 3)
    values = {
        each.name: rate if "failure_rate" in each.name else PRICES.get(each.kind, law)
        for each in system.parameters
    }
    precise = Precise(system, catalogue.derivation(name), values)
    for function, argument in system.functions.items():
        if argument is None:
            agree(module, precise, values, function, rel=1e-12)
        elif (
            argument == "t"
            and function not in NO_TRANSFORM
            and len(system.arguments(function)) == 1
        ):
            agree(module, precise, values, function, 6.5, rel=1e-9)


@pytest.mark.parametrize("rate", [1e-7, 0.1, 20.0])
def test_two_repairmen_with_constant_repair(rate):
    module, values = catalogue.module("two_repairmen"), {"failure_rate": rate, "repair": LAWS[1]}
    precise = Precise(module.SYSTEM, catalogue.derivation("two_repairmen"), values)
    agree(module, precise, values, "mttf", rel=1e-12)
    agree(module, precise, values, "unreliability", 100.0, rel=1e-9)


def test_inversion_through_quadrature():
    module, values = catalogue.module("gaver_parallel"), {"failure_rate": 1e-3, "repair": LAWS[5]}
    precise = Precise(module.SYSTEM, catalogue.derivation("gaver_parallel"), values)
    agree(module, precise, values, "unreliability", 9.0, rel=1e-9)


def test_matrix_functions_match_a_markov_chain():
    """A cycle under the clock, then a chain with repeated rates."""
    model = Model(initial=0, down=[5], parameters={"check": laws.Erlang(2, 1.5)})
    for state in range(5):
        model.add(state, state + 1, rate=0.01)
        model.add(state + 1, 0, after="check")
    model.add(2, 1, rate=2)
    system = model.compile().SYSTEM
    formulas, chain = Precise(system, model.derive(), {}), Precise(system, None, {})
    for arguments in (("mttf",), ("unavailability",), ("point_unavailability", 3.0)):
        expected = chain.value(*arguments).value
        assert formulas.value(*arguments).value == pytest.approx(expected, rel=1e-14, abs=0)


def test_a_race_by_hand():
    model = Model(initial="up", down=["broken"])
    model.add("up", "broken", after="life")
    model.add("up", "up", after="limit", restart="life")
    values = {"life": laws.Weibull(2, 1), "limit": laws.Deterministic(0.5)}
    precise = Precise(model.compile().SYSTEM, model.derive(), values)
    expected = math.sqrt(math.pi) / 2 * math.erf(0.5) / -math.expm1(-0.25)
    assert precise.value("mttf").value == pytest.approx(expected, rel=1e-14)


def test_limits_of_the_markov_chain():
    model = Model(initial=0, down=[2])
    model.add(0, 1, rate=1)
    model.add(0, 2, rate=3)
    model.measure("waiting", time_in=[0])
    precise = Precise(model.compile().SYSTEM, None, {})
    found = [precise.value(name).value for name in ("mttf", "waiting", "unavailability")]
    assert found == [math.inf, 0, 0.75]


@pytest.mark.parametrize(
    ("crews", "law", "reason"),
    [
        (2, laws.Weibull(2, 1), "not rational"),
        (4, laws.Erlang(9, 9), "phase states"),
        (1, scipy.stats.fisk(3), "no counterpart"),
    ],
)
def test_says_when_there_is_no_route(crews, law, reason):
    model = redundant(active=5, crews=crews, failure_rate=0.1)
    with pytest.raises(Unavailable, match=reason):
        Precise(model.compile().SYSTEM, model.derive(), {"repair": law}).value("mttf")
