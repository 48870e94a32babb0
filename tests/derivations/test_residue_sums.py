"""Each paper's residue sums, against mpmath's inverse of the transforms that its argument gives."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from yardsticks import assert_close, exactly

import gaver
from gaver import Erlang, Exponential, ExponentialMixture, RationalTransform, Weibull
from gaver.generated import expert_server, gaver_parallel, two_repairmen
from gaver.model import catalogue
from gaver.solvers import answers
from gaver.solvers.formulas import residue_sum
from gaver.symbolic.description import s

RESIDUES = residue_sum.ResidueSum.name
SERVERS = {
    "failure_rate": 0.1,
    "timeout_rate": 1.5,
    "replace_probability": 0.3,
    "inspection": Erlang(2, 10),
    "replacement": Exponential(4),
    "expert_repair": Erlang(2, 6),
}
DELAYS = {"main_failure_rate": 0.1, "standby_failure_rate": 0.05, "delay_rate": 0.3}
PAPERS = {
    "gaver_parallel": {"failure_rate": 0.1},
    "cold_standby": {"failure_rate": 0.3, "spares": 2},
    "two_repairmen": {"failure_rate": 0.3},
    "redundancy_delay": {**DELAYS, "delay_end_rate": 2},
    "expert_server": SERVERS,
    "expert_server_restart": SERVERS,
}
# A down state, and the step that is the transform of its probability.
STATES = {
    "gaver_parallel": ("C", "P_C"),
    "cold_standby": ("3", "P_3"),
    "redundancy_delay": ("2", "P_2_s"),
    "expert_server": ("S7", "P_7_s"),
}
FUNCTIONS = [
    *("mttf", "reliability", "unreliability", "reliability_transform", "mission_time"),
    *("availability", "unavailability", "failure_frequency", "mean_down_time"),
    *("point_availability", "point_unavailability", "state_probabilities"),
    *("interval_availability", "interval_unavailability"),
]
LAWS = [Exponential(1), pytest.param(Erlang(2, 2), marks=pytest.mark.slow)]


def inverse(transform, times, digits=48):
    function = sp.lambdify(s, transform, "mpmath", cse=True)
    with mp.workdps(digits):
        return [
            float(mp.invertlaplace(function, time, method="talbot", degree=digits))
            for time in times
        ]


def without_residues(monkeypatch):
    others = tuple(x for x in answers.METHODS if getattr(x, "name", "") != RESIDUES)
    monkeypatch.setattr(answers, "METHODS", others)


@pytest.mark.parametrize("law", LAWS, ids=repr)
@pytest.mark.parametrize("name", PAPERS)
def test_the_reliability_is_the_inverse_of_the_derived_transform(name, law):
    values, times = {**PAPERS[name], "repair": law}, [3.0, 40.0]
    transform = gaver.derivation(name).specialise("unreliability_transform", **values)
    found = gaver.explain(name, "unreliability", times, **values)
    assert found.method == RESIDUES
    assert_close(found.value, inverse(transform, times), found.error)


@pytest.mark.parametrize("law", LAWS, ids=repr)
@pytest.mark.parametrize(("name", "step"), [("gaver_parallel", "P_C"), ("cold_standby", "P_3")])
def test_the_availability_is_the_inverse_of_the_derived_transform(name, step, law):
    values, times = {**PAPERS[name], "repair": law}, np.array([3.0, 40.0])
    transform = gaver.derivation(name).specialise(step, **values)
    for function, expected in (
        ("point_unavailability", inverse(transform, times)),
        ("interval_unavailability", inverse(transform / s, times) / times),
    ):
        found = gaver.explain(name, function, times, **values)
        assert found.method == RESIDUES
        assert_close(found.value, expected, found.error)


@pytest.mark.parametrize("scale", [1e-8, pytest.param(1e3, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", list(PAPERS)[:-1])
def test_the_sums_keep_their_digits_at_extreme_scales(name, scale):
    values = {
        key: value * scale if "failure" in key else value for key, value in PAPERS[name].items()
    }
    laws = [key for key, value in values.items() if isinstance(value, gaver.Law)]
    values |= {key: Exponential(k) for k, key in enumerate(["repair", *laws], 1)}
    derivation, mean = gaver.derivation(name), catalogue.module(name).mttf(**values)
    checks = [("unreliability", "unreliability_transform", [1e-3, 30, 1e-6 * mean, 3 * mean])]
    if name in STATES:
        checks.append(("state_probabilities", STATES[name][1], [1e-3, 30, 3 * mean]))
    for function, step, times in checks:
        transform = derivation.fraction(step, **values)
        for time, expected in zip(times, inverse(transform, times, digits=90), strict=True):
            found = gaver.explain(name, function, time, **values)
            value = found.value if function == "unreliability" else found.value[STATES[name][0]]
            assert_close(value, expected, 1e-12 if found.method == RESIDUES else 1e-10)
        # At either extreme the spares' poles nearly coincide, and their terms would cancel.
        if function == "unreliability" and name != "cold_standby":
            assert found.method == RESIDUES


@pytest.mark.parametrize("name", PAPERS)
def test_every_start_and_state_agrees_with_the_table(name, monkeypatch):
    module, values = catalogue.module(name), {**PAPERS[name], "repair": Erlang(2, 2)}
    if "inspection" in values:  # With more phases, single states have repeated poles.
        values |= {"inspection": Exponential(5), "expert_repair": Exponential(3)}
    states = list(module.state_probabilities(**values))
    starts = states[:1] if len(states) > 5 else states
    found = [gaver.explain(name, "state_probabilities", 6.0, start=k, **values) for k in starts]
    assert {each.method for each in found} == {RESIDUES}
    without_residues(monkeypatch)
    for start, each in zip(starts, found, strict=True):
        expected = module.state_probabilities(6.0, start=start, **values)
        assert_close(list(each.value.values()), list(expected.values()), 1e-12)


@pytest.mark.parametrize("measure", ["busy_expert", "replacement_rate", "server_visit_rate"])
def test_accumulated_measures_merge_the_phases_whose_poles_repeat(measure, monkeypatch):
    function, values = f"cumulative_{measure}", {**SERVERS, "repair": Erlang(2, 2)}
    found = gaver.explain("expert_server", function, 20.0, **values)
    assert found.method == RESIDUES
    without_residues(monkeypatch)
    assert_close(found.value, getattr(expert_server, function)(20.0, **values), 1e-12)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_function_of_two_repairmen_runs_a_derived_formula(function):
    arguments = [0.9 if function == "mission_time" else 5.0]
    arguments *= len(two_repairmen.SYSTEM.arguments(function))
    found = gaver.explain(
        two_repairmen, function, *arguments, failure_rate=0.3, repair=Erlang(2, 2)
    )
    assert found.method.startswith("derived")


@pytest.mark.parametrize("rate", [1e-9, 1e-3, 1.0, 1e2, 1e8])
@pytest.mark.parametrize(
    "law", [Erlang(3, 3), ExponentialMixture([1.1, -0.1], [2, 20])], ids=["Erlang", "signed"]
)
def test_the_long_run_of_two_repairmen_keeps_its_digits(rate, law):
    values = {"failure_rate": rate, "repair": law}
    found = gaver.explain(two_repairmen, "state_probabilities", **values)
    assert found.method == "derived formula"
    table = two_repairmen.SYSTEM.table(**values)
    problem = answers.Problem.of(1, "A", lambda _: table)
    groups = [frozenset(state) for state in "ABCD"]
    expected = answers.long_run(problem, np.zeros(1, int), groups, []).value[:, 0]
    assert_close(list(found.value.values()), expected, 1e-13)


def test_the_long_run_of_two_repairmen_is_that_of_a_birth_and_death_chain():
    weights = np.cumprod([1, 2 / 5, 2 / 10, 1 / 10])
    found = exactly("two_repairmen", "unavailability", failure_rate=1, repair=Exponential(5))
    assert_close(float(found), weights[3] / weights.sum(), 1e-15)
    values = {"failure_rate": 0.25, "repair": Erlang(2, 3)}
    found = exactly("two_repairmen", "mean_down_time", **values)
    assert_close(two_repairmen.mean_down_time(**values), found, 1e-14)


@pytest.mark.parametrize("rate", [1e-9, 1e-4, 0.3, 100.0])
@pytest.mark.parametrize(
    "law",
    [Exponential(1), pytest.param(RationalTransform([5], [1, 3, 7, 5]), marks=pytest.mark.slow)],
    ids=["exponential", "complex poles"],
)
def test_the_estimate_bounds_the_error_even_where_the_terms_cancel(rate, law, monkeypatch):
    monkeypatch.setattr(residue_sum, "CLOSED_FORM", 1e-9)
    values = {"failure_rate": rate, "repair": law}
    transform = gaver.derivation("gaver_parallel").specialise("P_C", **values)
    times = [1e-6, 1e-3, 0.1, 2.0]
    for time, expected in zip(times, inverse(transform, times), strict=True):
        found = gaver.explain(gaver_parallel, "point_unavailability", time, **values)
        assert_close(found.value, expected, max(found.error, 1e-15))


def test_points_that_cancel_are_left_to_later_methods():
    values = {"failure_rate": 0.1, "repair": Erlang(2, 2)}
    early = gaver.explain(two_repairmen, "unreliability", 1e-5, **values)
    assert early.method != RESIDUES
    assert RESIDUES in early.passed_over
    assert_close(early.value, 4e-3 * 1e-15 / 6, 1e-5)
    other = gaver.explain(gaver_parallel, "reliability", 5, failure_rate=0.1, repair=Weibull(2, 1))
    assert "needs rational repair" in other.passed_over[RESIDUES]


def test_a_sweep_with_zero_rates_and_several_orders(monkeypatch):
    rates, times = np.array([0, 1e-12, 0.01, 0.3, 50])[:, None, None], [0.01, 2.0, 1e4]
    laws = [Erlang(2, np.array([[0.5], [4.0]])), Erlang(np.array([[1], [3]]), 2.0)]

    def sweeps():
        functions = gaver_parallel.point_unavailability, two_repairmen.unreliability
        return [f(times, failure_rate=rates, repair=law) for f in functions for law in laws]

    found = sweeps()
    without_residues(monkeypatch)
    assert_close(found, sweeps(), 1e-12)
