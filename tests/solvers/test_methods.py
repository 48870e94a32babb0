"""The list of methods, and what it tells of itself."""

import warnings

import numpy as np
import pytest

import gaver
from gaver import Deterministic, Erlang, Gamma
from gaver.core.effort import asking
from gaver.core.estimate import Estimate
from gaver.generated import gaver_parallel
from gaver.solvers import answers, classification
from gaver.solvers.method import Method
from gaver.solvers.methods import ALL_METHODS, METHODS

GIVEN = {"failure_rate": 0.3, "repair": Deterministic(1)}


def test_every_method_has_its_own_name():
    assert len({method.name for method in ALL_METHODS}) == len(ALL_METHODS)


@pytest.mark.parametrize("method", classification.ALL_METHODS, ids=lambda method: method.name)
def test_every_method_for_tables_names_its_technique_and_its_source(method):
    assert all([method.technique, method.reference, type(method).__doc__])


@pytest.mark.parametrize(
    ("function", "extra", "method"),
    [
        ("mttf", {}, "derived formula"),
        ("mttf", {"start": "C"}, "state elimination"),
        ("unreliability", {"t": 2.5}, "derived formula"),
        ("unreliability", {"t": 0}, "initial state"),
        ("point_unavailability", {"t": 2}, "collocation"),
        ("unreliability", {"t": 2, "repair": Gamma(2.5, 1)}, "inversion of the derived transform"),
    ],
)
def test_explain_names_the_method_and_changes_no_value(function, extra, method):
    found = gaver.explain("gaver_parallel", function, **GIVEN | extra)
    assert found.method == method
    assert found.value == pytest.approx(getattr(gaver_parallel, function)(**GIVEN | extra), 1e-14)
    assert 0 <= found.error < 1e-9
    assert method not in found.passed_over
    assert method in str(found)


def test_earlier_methods_give_their_reasons_in_order():
    found = gaver.explain(gaver_parallel, "point_unavailability", 2, **GIVEN)
    names = [method.name for method in ALL_METHODS]
    assert list(found.passed_over) == [name for name in names if name in found.passed_over]
    assert "not rational" in found.passed_over["matrix exponential"]


def test_a_refusal_gives_the_reasons():
    crowd = gaver.redundant(active=40, needed=20, crews=15, failure_rate=1, repair=Erlang(30, 1))
    reasons = r"(?s)matrix exponential.*phase st"
    with pytest.raises(gaver.TooLargeError, match=reasons), asking(exact=1e11):
        crowd.compile().unreliability(1)


@pytest.mark.parametrize(("error", "estimate"), [(0.01, 0.01 / 0.49), (np.inf, np.inf)])
def test_a_method_is_one_object_and_its_error_reaches_the_user(monkeypatch, error, estimate):
    class Guess(Method):
        name = "a guess"

        def solve(self, task):
            return Estimate(0.5 + 0 * task.atol, error + 0 * task.atol)

    monkeypatch.setattr(answers, "METHODS", (Guess(),))
    warned = pytest.warns(gaver.AccuracyWarning, match="relative|no sound estimate")
    with warned as caught, asking(exact=1e11):
        assert gaver.explain(gaver_parallel, "unreliability", 1, **GIVEN).method == "a guess"
    assert caught[0].message.estimate == pytest.approx(estimate)
    assert caught[0].message.relative


def test_a_target_is_not_met_within_a_warnings_error(monkeypatch):
    class Rough(Method):
        name, kinds = "rough", ("long run",)

        def solve(self, task):
            value, _ = answers.in_turn(METHODS, task._replace(best=task.unknown()))
            return Estimate(value, 0.2 * value)

    unit = gaver.Model(initial=0, down=[1], parameters={"lam": 0.01})
    unit.add(0, 1, rate="lam")
    unit.add(1, 0, rate=1)
    monkeypatch.setattr(answers, "METHODS", (Rough(),))
    with warnings.catch_warnings(action="ignore"), asking(exact=1e11):
        answer = gaver.meet_target(unit, "unavailability", at_most=0.1, vary="lam", start=1)
    assert answer.reached == pytest.approx(0.08)


def test_explain_names_what_is_missing():
    with pytest.raises(gaver.ArgumentError, match="Did you mean 'mttf'"):
        gaver.explain(gaver_parallel, "mtff")
    with pytest.raises(gaver.ArgumentError, match="needs t"):
        gaver.explain(gaver_parallel, "reliability", **GIVEN)
