"""What the engine writes: its names, its steps, and the cases that have no formula."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from engine_models import MarkovChain, formula, queue, random_table
from numpy.testing import assert_allclose

from gaver import Deterministic, Erlang, Exponential, Model
from gaver.engine import derive, driver
from gaver.engine.formulas.whole_formulas import specialise
from gaver.errors import ArgumentError
from gaver.symbolic import ordering
from gaver.symbolic.primitives import Ends, Lasts, Run

RESULTS = {
    "mttf",
    "reliability_transform",
    "unreliability_transform",
    "availability",
    "unavailability",
    "failure_frequency",
    "mean_down_time",
}


def model_of(*moves, initial="a", down=(), **keys):
    """Each move is (source, target, keywords), or has a rate for its keywords."""
    model = Model(initial=initial, down=down, **keys)
    for source, target, how in moves:
        model.add(source, target, **(how if isinstance(how, dict) else {"rate": how}))
    return model


def routines(derivation):
    return [routine.part for routine in derivation.routines]


def test_steps_have_the_fields_names():
    derivation = queue(3).derive()
    assert RESULTS | {"p_01", "p_10", "p_12", "mu_0", "mu_1", "q_10_s", "pi_2"} <= set(derivation)
    assert derivation.step("mu_prime_1").latex == r"\mu_{1}^{\prime}"
    assert all(routine.starts == ("0",) for routine in derivation.routines)
    assert {"p_1_10", "p_10"} <= set(derive(queue(12).description, ("long_run",)))


def test_only_the_parts_asked_for_are_derived():
    derivation = derive(queue(3).description, ("mttf",))
    assert RESULTS & set(derivation) == {"mttf"}
    assert routines(derivation) == ["mttf"]
    with pytest.raises(ArgumentError, match="Did you mean 'long_run'"):
        derive(queue(3).description, ("longrun",))


@pytest.mark.parametrize("seed", range(12))
def test_no_step_subtracts_or_repeats_a_transform(seed):
    description = Model(**random_table(seed)).description
    for part in driver.PARTS:
        derivation = derive(description, (part,))
        steps = [step for step in derivation.steps if step.symbol is not None]
        assert all(step.name.isascii() and step.name.isidentifier() for step in derivation.steps)
        assert "state a" in derivation.step("states").reason
        for step in steps:
            sums = step.expression.atoms(sp.Add)
            assert not any(term.could_extract_minus_sign() for each in sums for term in each.args)
        used = {symbol for step in steps for symbol in step.expression.free_symbols}
        live = [step.expression for step in steps if step.symbol in used]
        transforms = [node for each in live for node in each.atoms(Ends, Lasts, Run)]
        assert len(transforms) == len(set(transforms))


def test_the_users_names_are_left_to_the_user():
    model = model_of(
        (0, 1, "c_01"),
        (1, 2, "mu_1"),
        (1, 0, {"after": "states"}),
        (2, 1, {"after": "states"}),
        initial=0,
        down=[2],
        measures={"p_10": {"time_in": [1]}, "pi_2": "2*p_10", "unreliability_transform": "1"},
    )
    values = {"c_01": 0.5, "mu_1": 0.25, "states": Exponential(2.0)}
    assert {"mu_hat_1", "p_hat_10", "p_10", "pi_2"} <= set(model.derive())
    assert model.compile().pi_2(**values) == pytest.approx(2 * 0.25 / (1 + 0.25 + 0.25 / 8), 1e-14)


def test_a_down_start_has_failed_already():
    derivation = model_of(("a", "b", 1), ("b", "a", 3), down=["a"]).derive()
    assert [specialise(derivation, name) for name in ("mttf", "reliability_transform")] == [0, 0]
    assert specialise(derivation, "unavailability") == sp.Rational(3, 4)


def test_without_down_states_nothing_fails():
    derivation = model_of(("a", "b", 1), ("b", "a", 3)).derive()
    names = "mttf", "unreliability_transform", "availability", "mean_down_time"
    assert [specialise(derivation, name) for name in names] == [sp.oo, 0, 1, 0]


def test_a_safe_trap_makes_the_mttf_infinite_unless_its_rate_is_zero():
    model = model_of(("a", "safe", "x"), ("a", "failed", 4), down=["failed"])
    assert model.derive()["mttf"] is sp.oo
    assert_allclose(model.compile().mttf(x=[1.0, 0.0]), [np.inf, 0.25])
    assert model.compile().unavailability(x=1.0) == pytest.approx(0.8, 1e-14)


def test_a_zero_rate_that_traps_the_system_on_its_way_is_noticed():
    model = model_of(("a", "b", 1), ("b", "a", "x"), ("a", "failed", 3), down=["failed"])
    assert_allclose(model.compile().unavailability(x=[1.0, 0.0]), [1, 0.75], rtol=1e-14)


@pytest.mark.parametrize("first", ["x", "y"])
def test_a_tie_goes_to_the_first_listed(first):
    moves = [("a", "won", {"after": "x"}), ("a", "lost", {"after": "y"})]
    model = model_of(*moves[:: 1 if first == "x" else -1], down=["lost"])
    lost = formula(model.compile(), "long_run", x=Deterministic(2), y=Deterministic(2))
    assert lost[model.description.states.index("lost")] == (first == "y")


def test_overlapping_clocks_get_equations_but_no_routine():
    model = model_of(
        ("a", "b", {"after": "x"}),
        ("a", "failed", 1),
        ("failed", "both", 1),
        ("failed", "a", {"after": "y"}),
        ("both", "a", {"after": "y"}),
        ("both", "b", {"after": "x"}),
        ("b", "a", 2),
        down=["failed", "both"],
    )
    derivation = model.derive()
    assert routines(derivation) == ["mttf", "passage"]
    assert "y runs on from failed to both" in derivation.step("long_run_equations").reason
    with pytest.raises(ArgumentError, match="no formula for these laws, since y runs on"):
        specialise(derivation, "availability")
    values = {"x": Erlang(2, 1.0), "y": Erlang(2, 3.0)}
    with mp.workdps(220):
        expected = MarkovChain(model.description, values).long_run()
    found = list(model.compile().state_probabilities(**values).values())
    assert_allclose(found, expected[:-1], rtol=1e-12)
    exact = specialise(derivation, "failure_frequency", **values)
    assert float(exact) == pytest.approx(expected[-1], rel=1e-14)


def test_several_crews_matter_only_where_they_work():
    model = queue(2)
    model.add(1, 2, rate="lam")
    model.add(2, 1, after="repair", crews=2)
    assert routines(model.derive()) == ["mttf", "passage"]


def test_past_the_budget_the_table_is_solved(monkeypatch):
    for module in (ordering, driver):
        monkeypatch.setattr(module, "MOST_TERMS", 100)
    model = Model(initial=0, down=[7])
    for source in range(8):
        for target in set(range(8)) - {source}:
            model.add(source, target, rate="lam")
    derivation = model.derive()
    assert not derivation.routines
    assert "more than" in derivation.step("mttf_equations").reason
    assert model.compile().mttf(lam=0.5) == pytest.approx(2, 1e-14)
