"""Uncertainty, against distributions that are known in closed form."""

import json
import math

import numpy as np
import pytest
from cli_fixtures import invoke
from scipy import stats

import gaver
from gaver import AccuracyWarning, ArgumentError, ModelError, uncertainty

UNIT = """
initial = "up"
down = ["failed"]
transitions = [
  { from = "up", to = "failed", rate = "lam" },
  { from = "failed", to = "up", after = "repair" },
]
[measures]
cost = "a + 2*b"
[parameters]
a = 1
b = 1
"""
REPAIRS = [3, 5, 8, 13, 21, 2, 7, 9, 4, 30]


@pytest.fixture
def unit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(lam="1e-3", repair='"Exponential(0.125)"'):
        (tmp_path / "unit.toml").write_text(f"{UNIT}lam = {lam}\nrepair = {repair}\n")
        return gaver.load("unit.toml")

    return load


def test_a_lognormal_rate_gives_a_lognormal_mttf(unit):
    found = uncertainty(unit("{ median = 1e-3, error_factor = 3 }"), "mttf")
    mean = 1e3 * math.exp((math.log(3) / stats.norm.ppf(0.95)) ** 2 / 2)
    np.testing.assert_allclose(found.quantile([0.05, 0.5, 0.95]), [1e3 / 3, 1e3, 3e3], rtol=2e-3)
    assert abs(found.mean - mean) < found.error < 2e-3 * mean
    assert found.shares == {"lam": 1}


def test_the_sampling_error_covers_the_truth_as_often_as_it_says(unit):
    compiled, rate = unit().compile(), stats.uniform(1e-3, 1e-3)
    runs = [uncertainty(compiled, "mttf", lam=rate, samples=64, seed=k) for k in range(60)]
    assert sum(abs(run.mean - 1e3 * math.log(2)) > run.error for run in runs) <= 7


def test_shares_of_a_sum(unit):
    found = uncertainty(unit(), "cost", a=stats.Normal(), b=stats.norm(), lam=stats.uniform())
    assert found.shares == pytest.approx({"b": 0.8, "a": 0.2, "lam": 0}, abs=5e-3)
    assert list(found.shares) == ["b", "a", "lam"]


def test_shares_of_a_product_from_few_points(unit):
    # The unavailability of a reliable unit is its rate times its mean repair time.
    given = {"lam": stats.lognorm(0.6, scale=1e-9), "repair.mean": stats.lognorm(0.45)}
    found = uncertainty(unit(), "unavailability", given, samples=512)
    whole = np.expm1(0.6**2 + 0.45**2)
    expected = {"lam": np.expm1(0.6**2) / whole, "repair.mean": np.expm1(0.45**2) / whole}
    assert found.shares == pytest.approx(expected, abs=0.03)


def test_times_give_a_band(unit):
    t, rate = np.array([10, 100, 1e3]), stats.gamma(3.5, scale=1 / 2000)
    found = uncertainty(unit("{ failures = 3, exposure = 2000 }"), "reliability", t=t)
    np.testing.assert_allclose(found.quantile(0.05), np.exp(-rate.ppf(0.95) * t), rtol=0.05)
    assert (abs(found.mean - (1 + t / 2000) ** -3.5) < 2 * found.error).all()


@pytest.mark.parametrize(("failures", "words"), [(0, "infinite"), (1, "unstable")])
def test_few_failures_leave_the_quantiles_but_no_mean(unit, failures, words):
    with pytest.warns(AccuracyWarning, match=f"{words}.*quantiles"):
        found = uncertainty(unit(f"{{ failures = {failures}, exposure = 1e4 }}"), "mttf")
    assert math.isinf(found.mean) == (words == "infinite")
    assert found.quantile(0.5) == pytest.approx(1e4 / stats.gamma(failures + 0.5).median(), 2e-3)


def test_a_fit_is_uncertain_and_a_scipy_law_is_not(unit):
    fit = gaver.fit(REPAIRS, family="Exponential")
    found = uncertainty(unit(), "mean_down_time", repair=fit)
    exact = 2 * sum(REPAIRS) / stats.chi2(2 * len(REPAIRS)).ppf([0.95, 0.05])
    np.testing.assert_allclose(found.quantile([0.05, 0.95]), exact, rtol=1e-2)
    with pytest.raises(ArgumentError, match=r"Nothing .* is uncertain"):
        uncertainty(unit(), "mean_down_time", repair=stats.expon())


def test_a_given_value_sets_the_files_uncertainty_aside(unit):
    model = unit("{ median = 1e-3, error_factor = 3 }")
    found = uncertainty(model, "unavailability", {"repair.mean": stats.uniform(4, 4)}, lam=0.25)
    assert found.quantile(0.5) == pytest.approx(0.6, rel=1e-3)
    assert model.compile().mttf() == pytest.approx(1e3)


def test_a_law_from_a_log_in_the_files_folder(unit, tmp_path):
    (tmp_path / "jobs.csv").write_text("hours\n" + "\n".join(map(str, REPAIRS)))
    model = unit(repair='{ log = "jobs.csv", time = "hours", family = "Exponential" }')
    assert model.compile().mean_down_time() == pytest.approx(np.mean(REPAIRS))
    assert list(uncertainty(model, "unavailability").shares) == ["repair"]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"lam": "{ median = 1e-3 }"}, "lacks error_factor"),
        ({"lam": "{ median = 1e-3, error_factor = 0.5 }"}, "1 or more"),
        ({"lam": "{ default = 1, failures = 2, exposure = 3 }"}, "Keep one"),
        ({"lam": "{ failures = 2.5, exposure = 3 }"}, "whole number"),
        ({"lam": '{ log = "jobs.csv" }'}, "failures and exposure"),
        ({"repair": "{ median = 1, error_factor = 2 }"}, "is a law"),
        ({"repair": '{ log = "../jobs.csv", time = "hours" }'}, "outside the model file's folder"),
        ({"repair": '{ log = "none.csv", time = "hours" }'}, "cannot be used"),
    ],
)
def test_faults_in_a_file(unit, given, words):
    with pytest.raises(ModelError, match=words):
        unit(**given)


def test_a_distribution_that_leaves_the_range_is_refused(unit):
    with pytest.raises(ArgumentError, match="sampled values: lam"):
        uncertainty(unit(), "mttf", lam=stats.norm(1e-3, 1e-3))


def test_the_command_the_plot_and_the_report_show_intervals(unit, tmp_path):
    model = unit("{ median = 1e-3, error_factor = 3 }")
    line = "uncertainty unit.toml mttf unreliability t=10,100 --error-factor repair.mean=2 -f json"
    rows = json.loads(invoke(line).stdout)["rows"]
    assert rows[0]["95%"] == pytest.approx(3e3, rel=2e-3)
    assert rows[3]["5%"] == pytest.approx(-math.expm1(-0.1 / 3), rel=0.03)
    for flag in "--band", "--no-band":
        invoke(f"plot unit.toml mttf a=1:2:3 {flag} -o plot.svg")
        assert ("90% interval" in (tmp_path / "plot.svg").read_text()) == (flag == "--band")
    assert '<td class="right">3e+03' in gaver.report(model, "unit.html").read_text()


def test_a_costly_plant_is_solved_at_a_few_points(monkeypatch):
    unit = {"count": 2, "failure_rate": "lam", "repair": "Lognormal(2, 0.5)"}
    model = gaver.Model(up="units", components={"units": unit})
    rate, mean = stats.lognorm(0.5, scale=1e-3), math.exp(2.125)
    monkeypatch.setattr("gaver.design.propagation.spread._QUICK", 1.0)
    found = gaver.uncertainty(model, "unavailability", lam=rate)

    def exact(lam):
        return (lam * mean / (1 + lam * mean)) ** 2

    levels = [0.05, 0.5, 0.95]
    assert len(found.samples) == 1024
    assert found.quantile(levels) == pytest.approx(exact(rate.ppf(levels)), rel=0.01)
    assert abs(found.mean - rate.expect(exact, lb=1e-5, ub=0.1)) <= found.error
