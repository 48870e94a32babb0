"""Formulas beside simulation and mpmath: right ones pass, and wrong ones do not."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest

from gaver import check, simulate
from gaver.laws import Deterministic, Erlang, Law, Uniform, Weibull
from gaver.model import Model, catalogue, load, redundant

EXAMPLES = Path(__file__).parents[2] / "examples"
PARALLEL = {"failure_rate": 0.3, "repair": Erlang(3, 4)}


def assert_agrees(result):
    assert [row for row in result.rows if row.verdict != "agrees"] == []
    assert result.verdict == "agrees"


def planted(function, factor, values=PARALLEL, derived=True):
    module = catalogue.module("gaver_parallel")
    right = getattr(module, function)
    wrong = {**vars(module), function: lambda *t, **given: factor * right(*t, **given)}
    derivation = catalogue.derivation("gaver_parallel") if derived else None
    result = check(SimpleNamespace(**wrong), values, times=[3.3], events=3e5, derivation=derivation)
    assert result.verdict == "disagrees"
    (row,) = [row for row in result.rows if row.verdict == "disagrees"]
    assert row.function == function
    return row.note


@pytest.mark.slow
@pytest.mark.parametrize("name", catalogue.names())
def test_built_in_systems_against_simulation(name):
    module = catalogue.module(name)
    law = Erlang(3, 2) if name == "two_repairmen" else Uniform(0.5, 2.5)
    by_kind = {"non-negative": 0.5, "probability": 0.3, "real": 2.0, "count": 2, "law": law}
    values = {each.name: by_kind[each.kind] for each in module.SYSTEM.parameters}
    # A copy brings no derivation, which spares the slow inversions in mpmath.
    assert_agrees(check(SimpleNamespace(**vars(module)), values, times=[6.5], events=4e5))


def test_simulation_catches_a_wrong_formula():
    assert "outside the simulation's interval" in planted("unreliability", 1.1, derived=False)


@pytest.mark.parametrize("function", ["mttf", "availability", "point_unavailability"])
def test_mpmath_catches_a_slightly_wrong_formula(function):
    assert planted(function, 1 + 1e-5) == "differs from mpmath"


@pytest.mark.parametrize("function", ["mttf", "unavailability", "point_unavailability"])
def test_simulation_catches_a_wrong_formula_for_a_rare_event(function):
    values = {**PARALLEL, "failure_rate": 1e-8}
    assert "outside the simulation's interval" in planted(function, 1.25, values, derived=False)


@pytest.mark.slow
def test_a_time_out_of_reach_is_no_pass():
    result = check(catalogue.module("gaver_parallel"), PARALLEL, times=[1e9], events=1e5)
    assert result.verdict == "too rare to simulate"


def test_threads_share_no_precision():
    model = redundant(active=2, failure_rate=0.1, repair=Erlang(2, 2))
    module, digits = model.compile(), mpmath.mp.dps
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: check(module, times=[2.0], events=1e5), range(3)))
    assert repr(results[0]) == repr(results[1]) == repr(results[2])
    assert_agrees(results[0])
    assert mpmath.mp.dps == digits


def test_a_law_of_the_users_own():
    class Gamma(Law):
        """It has a family's name, but is another law."""

        def survival(self, t):
            return np.exp(-np.square(t))

        def density(self, t):
            return 2 * t * np.exp(-np.square(t))

    result = check(redundant(active=2, failure_rate=1e-6), repair=Gamma(), times=[], events=1e5)
    assert_agrees(result)
    assert all(row.precise is None and "no counterpart" in row.note for row in result.rows)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Not checked")
@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_passes_with_its_defaults(path):
    assert_agrees(check(load(path)))


@pytest.mark.slow
def test_kinks_and_jumps_raise_no_alarm():
    times = [8760, 2 * 8760, 30.9 * 8760]
    result = check(load(EXAMPLES / "proof_test.toml"), lam=2e-4, times=times, events=1e6)
    assert all(row.verdict != "disagrees" for row in result.rows)
    assert any(row.verdict == "agrees" and "rough" in row.note for row in result.rows)


def test_a_race():
    result = check(load(EXAMPLES / "age_replacement.toml"), times=[], events=3e5)
    assert_agrees(result)
    assert all(row.precise is not None for row in result.rows)


def test_overlapping_activities():
    model = Model(initial="ok", down=["failed"])
    model.add("ok", "worn", after="wear")
    model.add("worn", "failed", rate=1)
    model.add("failed", "ok", rate=2)
    model.add("ok", "ok", after="visit")
    model.add("worn", "ok", after="visit")
    assert_agrees(
        check(model, wear=Erlang(2, 1), visit=Deterministic(1.5), times=[4.1], events=3e5)
    )


def test_crews_with_every_option():
    model = redundant(
        active=2,
        needed=2,
        spares=2,
        crews=2,
        spare_failure_rate=0.05,
        switch_failure_probability=0.1,
        common_cause_rate=0.02,
    )
    result = check(model, failure_rate=0.3, repair=Erlang(2, 2), times=[4.0], events=3e5)
    assert_agrees(result)
    assert all((row.precise is None) == ("downtime_" in row.function) for row in result.rows)


def test_two_repairmen_with_a_weibull_law():
    module = catalogue.module("two_repairmen")
    result = check(module, failure_rate=0.4, repair=Weibull(2, 1), times=[], events=3e5)
    assert_agrees(result)
    assert "no value in mpmath" in result.rows[0].note


@pytest.mark.slow
def test_a_total_of_what_no_path_met_is_zero_only_if_that_cannot_happen():
    line = Model(initial=0, down=[30])
    for k in range(30):
        line.add(k, k + 1, rate=1, event=f"step {k}")
        line.add(k + 1, k, rate=1)
    line.measure("arrivals", rate_of="step 29")
    line.measure("cost", "5*arrivals")
    assert line.compile().cumulative_cost(1e-9) > 0
    assert simulate(line, times=[1e-9], events=1e5)["cumulative_cost", 1e-9].doubt
    # No bearing reaches its age limit by then.
    assert_agrees(
        check(
            load(EXAMPLES / "age_replacement.toml"),
            times=[1690],
            events=3e5,
            downtime_limits=[1690],
        )
    )
