"""The simulator of components, rule by rule against values known by hand, and on random models."""

import math

import pytest
from random_equipment import random_equipment

import gaver
from gaver.components.bound_model import BoundModel
from gaver.errors import ArgumentError
from gaver.runtime.component_system import ComponentSystem


def run(up, components, crews=None, measures=None, parameters=None, **options):
    keys = {"crews": crews, "measures": measures, "parameters": parameters}
    model = gaver.Model(up=up, components=components, **{k: x for k, x in keys.items() if x})
    return gaver.simulate(model, **{"events": 1e5, "confidence": 0.9999, **options})


def holds(figure, value, width=0.1):
    assert not figure.doubt
    assert figure.low <= value <= figure.high
    assert figure.high - figure.low <= 2 * width * value


def timed(life, repair=None, **keys):
    """Units whose every time is constant, so that a path can be followed by hand."""
    mending = {"repair": f"Deterministic({repair})"} if repair else {}
    return {"lifetime": f"Deterministic({life})", **mending, **keys}


def test_no_table_is_built(monkeypatch):
    monkeypatch.delattr(ComponentSystem, "tabulate")
    monkeypatch.delattr(BoundModel, "graph")
    result = run("a", {"a": {"count": 3, "failure_rate": 1e-5, "repair": "Uniform(0.5, 1.5)"}})
    holds(result["unavailability"], (1e-5 / (1 + 1e-5)) ** 3, 0.15)


def test_a_rare_failure_to_start():
    spares = {"count": 3, "active": 1, "failure_rate": 1, "start_failure_probability": 1e-5}
    result = run("a", {"a": spares}, times=[1e-6])
    holds(result["unreliability", 1e-6], 1e-16 + 1e-17 + 1e-18 / 6, 0.25)
    holds(result["mttf"], 3 - 2e-5)
    assert result["unavailability"].value == 1


def test_a_life_counts_running_time_only():
    """b runs in (2, 3) and (5, 6), and so fails at 5.5."""
    components = {"a": timed(2, 1), "b": timed(1.5, runs_when="not a")}
    result = run("a or b", components, events=1e6)
    holds(result["mttf"], 5.5, 5e-3)
    holds(result["unavailability"], 1 / 3, 5e-3)


@pytest.mark.parametrize(("order", "done"), [("arrival", 31), ("priority", 21), ("preemptive", 13)])
def test_orders_of_a_crew(order, done):
    """c fails at 1, b at 2 and a at 3, and a repair takes 10. a then runs for 3."""
    components = {x: timed(life, 10, crew="men") for x, life in zip("abc", (3, 2, 1), strict=True)}
    times = [done - 0.5, done + 0.5]
    result = run("a", components, {"men": {"order": order}}, times=times)
    holds(result["interval_availability", times[0]], 3 / times[0], 0.02)
    holds(result["interval_availability", times[1]], 3.5 / times[1], 0.02)


def test_up_is_read_once_all_has_settled():
    """Each repair ends just as the other unit's life does."""
    result = run("a", {"a": timed(1, 1, count=2, active=1)}, times=[10])
    assert result["unreliability", 10].high < 1e-2


def test_staggered_tests():
    x = 1e-7 * 8760
    tests = [{"interval": 8760, "staggered": True}]
    valves = {"count": 2, "hidden_failure_rate": 1e-7, "tests": tests, "repair": "Deterministic(1)"}
    holds(run("v", {"v": valves}, events=3e5)["unavailability"], 5 / 24 * x**2, 0.15)


def test_coverage_is_nested_and_a_shock_leaves_one_kind():
    tests = [{"interval": 1, "coverage": 0.6}, {"interval": 4, "coverage": 0.95}]
    pair = {"count": 2, "hidden_common_cause_rate": 1e-9, "tests": tests}
    result = run("a", {"a": {**pair, "repair": "Deterministic(1e-6)"}}, times=[8], events=3e5)
    holds(result["interval_unavailability", 8], 1e-9 * (0.6 / 2 + 0.35 * 2 + 0.05 * 4), 0.15)
    assert result["unavailability"].value == 1


def test_fates_are_weighed():
    """Whichever fails first stops the other for good."""
    components = {
        "a": {"failure_rate": 1, "runs_when": "b"},
        "b": {"failure_rate": 3, "runs_when": "a"},
    }
    result = run("a", components)
    holds(result["unavailability"], 0.25)
    assert result["mttf"].value == math.inf


def test_measures_and_a_count_that_is_a_parameter():
    components = {"a": {"count": "n", "failure_rate": 1, "repair": "Exponential(3)", "crew": "men"}}
    measures = {
        "output": {"mean_of": "price*a"},
        "busy": {"mean_of": "men"},
        "jobs": {"rate_of": "a.repaired"},
        "net": "output - 2*jobs",
    }
    crews = {"men": {"size": "n"}}
    result = run("a", components, crews, measures, {"n": 2, "price": 10}, n=4, times=[2])
    for name, value in {"output": 30, "busy": 1, "jobs": 3, "net": 24}.items():
        holds(result[name], value)
    failed = 2 - (1 - math.exp(-8)) / 4
    holds(result["cumulative_net", 2], 10 * (8 - failed) - 6 * failed)


def test_many_different_units():
    rates = [1e-5 * (1 + k / 6) for k in range(12)]
    components = {f"u{k}": {"failure_rate": x, "repair": "fix"} for k, x in enumerate(rates)}
    up = " and ".join(f"(u{k} or u{k + 1})" for k in range(0, 12, 2))
    result = run(up, components, parameters={"fix": "Deterministic(2)"}, events=5e5)
    holds(
        result["unavailability"],
        4 * sum(map(math.prod, zip(rates[::2], rates[1::2], strict=True))),
        0.2,
    )


@pytest.mark.parametrize(
    ("keys", "error", "words"),
    [
        ({"count": 3, "failure_rate": "a - 2.5"}, ArgumentError, "failure_rate of a comes to -0.5"),
        (
            {"failure_rate": 1, "start_failure_probability": "2*a", "count": 2, "active": 1},
            ArgumentError,
            "comes to 2",
        ),
    ],
)
def test_refusals(keys, error, words):
    with pytest.raises(error, match=words):
        run("a", {"a": keys})


@pytest.mark.parametrize(
    "seed", [2, 14, *(pytest.param(k, marks=pytest.mark.slow) for k in (6, 7, 15, 19, 20, 21))]
)
def test_the_solvers_agree_on_random_models(seed):
    module = random_equipment(seed)[0].compile()
    result = gaver.check(module, times=[4.3], events=4e5, downtime_limits=[4.3])
    assert [row for row in result.rows if row.verdict != "agrees"] == []
