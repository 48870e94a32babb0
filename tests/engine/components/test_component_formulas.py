"""Formulas, articles and modules of component models."""

import runpy

import pytest
import sympy as sp
from cli_fixtures import invoke

import gaver
from gaver.symbolic import laws

LAM, NU, MU, TIME = sp.symbols("lam nu mu T", positive=True)
LINE = gaver.Model(
    up="pumps and valve",
    components={
        "pumps": {"count": "n", "failure_rate": "lam", "repair": "mend", "crew": "fitter"},
        "valve": {"failure_rate": "nu", "repair": "swap"},
    },
    crews={"fitter": {}},
    parameters={"n": 2},
)


def test_the_parts_combine_to_the_textbook_formula():
    given = {"lam": LAM, "nu": NU, "mend": laws.Deterministic(TIME), "swap": laws.Exponential(MU)}
    found = LINE.derive().specialise("availability", **given)
    mended = sp.exp(-LAM * TIME)
    pair = (2 - mended) / (mended + 2 * LAM * TIME)
    assert sp.simplify(found - pair * MU / (MU + NU)) == 0


@pytest.mark.parametrize("name", ["mttf", "unavailability", "failure_frequency", "mean_down_time"])
def test_formulas_at_another_count_agree_with_the_tables(name):
    given = {"lam": 0.03, "nu": 0.01, "mend": gaver.Gamma(2.5, 1), "swap": gaver.Deterministic(2)}
    expected = getattr(LINE.compile(), name)(n=3, **given)
    assert float(LINE.derive(n=3).specialise(name, **given)) == pytest.approx(expected, rel=1e-10)


def test_only_counts_are_fixed():
    with pytest.raises(gaver.ArgumentError, match="do not depend on 'lam'"):
        LINE.derive(lam=1)


def test_a_count_without_a_value_stays_a_symbol():
    model = gaver.Model(up="a", components={"a": {"count": "n", "failure_rate": 1}})
    assert str(model.derive().expand("mttf")) == "harmonic(n)"
    assert model.derive(n=3).expand("mttf") == sp.Rational(11, 6)


@pytest.mark.slow
def test_the_article_goes_by_parts():
    article = LINE.derive().latex(document=True)
    places = [article.index(x) for x in ("{The modules}", "1: pumps", "2: valve", "{Results}")]
    assert places == sorted(places)


@pytest.mark.parametrize("name", ["pumping_station", "data_centre", "safety_function"])
def test_a_generated_module_agrees_with_the_model(name, tmp_path):
    path = tmp_path / f"{name}.py"
    assert invoke(f"generate {name} -o {path}").exit_code == 0
    module, compiled = runpy.run_path(str(path)), gaver.example(name).compile()
    for function in ("unavailability", "failure_frequency"):
        assert module[function]() == pytest.approx(getattr(compiled, function)(), rel=1e-9, abs=0)
