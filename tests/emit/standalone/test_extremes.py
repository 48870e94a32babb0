"""Chances that underflow, and laws with corners."""

import shutil
import subprocess

import numpy as np
import pytest
from standalone_code import LANGUAGES, built, derivation_of, errors
from yardsticks import assert_close

import gaver
from gaver import PERT, Deterministic, Exponential, Gamma, Normal, Triangular, Uniform


def bank(units, needed):
    """Equal units and one crew. A state is the number of failed units."""
    moves = [{"from": f"f{k}", "to": f"f{k + 1}", "rate": f"{units - k}*lam"} for k in range(units)]
    moves += [{"from": f"f{k + 1}", "to": f"f{k}", "after": "repair"} for k in range(units)]
    down = [f"f{k}" for k in range(units - needed + 1, units + 1)]
    parameters = {"lam": 1.0, "repair": Deterministic(8)}
    measures = {"mean_up_time": "availability/failure_frequency"}
    return gaver.Model(
        initial="f0", down=down, transitions=moves, parameters=parameters, measures=measures
    )


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    ("units", "law"),
    [(2, Deterministic(8)), (5, Deterministic(8)), (2, Gamma(1e4, 1250)), (3, Uniform(7.5, 8.5))],
    ids=str,
)
def test_a_repair_that_no_unit_outlives(tmp_path, language, units, law):
    # Each repair restores one unit, which fails after 1/lam.
    functions = built(bank(units, 1).derive(), tmp_path, language, repair=law)
    for lam in 30, 100, 1e4:
        assert_close(functions["unavailability"](lam=lam), 1 - 1 / (8 * lam), 1e-10)
        assert_close(functions["failure_frequency"](lam=lam), 1 / 8, 1e-10)
        assert_close(functions["mean_up_time"](lam=lam), 1 / lam, 1e-10)
        assert_close(sum(functions["state_probabilities"](lam=lam).values()), 1, 1e-12)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.filterwarnings("ignore:.*is NaN at some points")
def test_a_ratio_of_underflows_is_right_or_nan(tmp_path, language):
    functions = built(bank(3, 2).derive(), tmp_path, language)
    assert functions["availability"](lam=100) == 0
    assert_close(functions["mean_up_time"](lam=100), 1 / 200, 1e-12)
    # Either of two backlogs may begin, and the one whose repair is longer lasts far longer.
    moves = []
    for x in "ab":
        moves += [
            {"from": "idle", "to": x, "rate": "lam"},
            {"from": x, "to": f"{x}2", "rate": "lam"},
            {"from": x, "to": "idle", "after": f"repair_{x}"},
            {"from": f"{x}2", "to": x, "after": f"repair_{x}"},
        ]
    parameters = {"lam": 100.0, "repair_a": Deterministic(8), "repair_b": Deterministic(9)}
    model = gaver.Model(initial="idle", down=["b2"], transitions=moves, parameters=parameters)
    assert np.isnan(built(model.derive(), tmp_path, language)["unavailability"]())


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("law", [Triangular(2, 4, 4), PERT(1, 2, 12), Normal(4, 3)], ids=repr)
def test_laws_from_three_points_and_the_normal(tmp_path, language, law):
    model = bank(2, 1)
    functions = built(derivation_of(model), tmp_path, language, repair=law)
    for other in law, law.scaled(0.3):
        assert max(errors(functions, model.compile(), lam=0.01, repair=other).values()) < 1e-10


@pytest.mark.parametrize(
    "law", [gaver.Shifted(Exponential(1), 2), gaver.Mixture([1], [Exponential(1)])], ids=repr
)
def test_laws_made_of_laws_are_refused_by_name(tmp_path, law):
    with pytest.raises(gaver.ArgumentError, match=f"repair is a {type(law).__name__} law"):
        built(bank(2, 1).derive(), tmp_path, "py", repair=law)


@pytest.mark.skipif(not shutil.which("c++"), reason="no C++ compiler")
def test_the_header_suits_cpp_whatever_the_names(tmp_path):
    names = "thread_local static_assert co_await wchar_t char8_t static_cast consteval".split()  # noqa: SIM905
    moves = [{"from": "a", "to": "b", "rate": " + ".join(names)}]
    parameters = dict.fromkeys(names, 1.0)
    model = gaver.Model(initial="a", down=["b"], transitions=moves, parameters=parameters)
    model.derive().standalone(tmp_path / "model.c")
    subprocess.run(
        ["c++", "-std=c++20", "-fsyntax-only", "-xc++", tmp_path / "model.h"], check=True
    )
