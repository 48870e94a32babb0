"""Shares of a measure, options side by side, and the years of a life."""

import csv
import io
import math

import pytest
from cli_fixtures import invoke

import gaver

pytestmark = pytest.mark.filterwarnings("ignore:.* was simulated")


def two_lines():
    a = {"failure_rate": 1e-3, "repair": "Uniform(5, 15)", "delay": "Deterministic(30)"}
    b = {"failure_rate": 2e-3, "mttr": 5, "modes": {"seal": {"failure_rate": 1e-3, "mttr": 20}}}
    lost = {"mean_of": "0.3*(1 - a) + 0.7*(1 - b)"}
    return gaver.Model(up="a or b", components={"a": a, "b": b}, measures={"lost": lost})


def test_each_cause_gets_the_time_that_it_takes():
    b, a = gaver.importance(two_lines(), measure="lost")
    assert (b.component, a.component) == ("b", "a")
    for row, amount in (a, 0.3 * 0.04 / 1.04), (b, 0.7 * 0.03 / 1.03):
        assert abs(row.amount - amount) <= row.margin <= 0.05 * amount
        assert row.gain == pytest.approx(amount, rel=1e-9)
    assert a.causes["delay before repair"] / a.amount == pytest.approx(0.75, rel=0.02)
    assert b.causes["seal: repair"] / b.amount == pytest.approx(2 / 3, rel=0.03)
    assert a.amount + b.amount == pytest.approx(two_lines().compile().lost(), rel=1e-9)
    assert a.share + b.share == pytest.approx(1)


def test_the_command_line_lists_causes_below_their_component(tmp_path):
    two_lines().save(tmp_path / "lines.toml")
    result = invoke(f"importance {tmp_path}/lines.toml t=1e4 --measure lost --format csv")
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    assert [row["cause"] for row in rows if row["component"] == "b"] == [
        "all",
        "seal: repair",
        "repair",
    ]
    assert sum(float(row["share"]) for row in rows if row["cause"] != "all") == pytest.approx(1)


def test_a_measure_that_is_not_there_is_refused():
    with pytest.raises(gaver.ArgumentError, match="Did you mean 'lost'"):
        gaver.importance(two_lines(), measure="lots")


def priced(**keys):
    """A cost of 1 for each hour down, and a price that is paid at the start."""
    return gaver.Model(
        up="a",
        unit="hours",
        components={"a": {"failure_rate": "lam", "mttr": 10}},
        measures={"cost": {"mean_of": "1 - a"}, "investment": "price"},
        parameters=keys,
    )


def test_the_payback_is_the_price_over_the_saving():
    models = {"old": priced(lam=1e-3, price=0), "new": priced(lam=1e-4, price=200)}
    rows = [x for x in gaver.compare_options(models, t=8760) if x.measure == "cost"]
    saving = 0.01 / 1.01 - 0.001 / 1.001
    assert [(row.option, row.t) for row in rows[1::2]] == [("new", 8760), ("new", 20 * 8760)]
    assert rows[1].difference == pytest.approx(-saving * 8760, rel=2e-3)
    assert rows[3].payback == pytest.approx(200 / saving, rel=1e-3)
    assert not any(row.simulated for row in rows)


def worn_plant():
    """Only a's repair differs between options, and a has no part in the crew's queue."""
    unit = {
        "lifetime": "Weibull(2, 3000)",
        "repair": "Lognormal.from_mean(40, cv=1)",
        "crew": "men",
    }
    parts = {
        name: unit | {"lifetime": f"Weibull(2, {3000 + k})"} for k, name in enumerate("bcdefg")
    }
    return gaver.Model(
        up=" and ".join("abcdefg"),
        unit="hours",
        components={"a": {"failure_rate": 1e-3, "mttr": "mend"}, **parts},
        crews={"men": {"size": "size"}},
        measures={"lost": {"mean_of": "7 - a - b - c - d - e - f - g"}},
        parameters={"mend": 1, "size": 2},
    )


def test_common_random_numbers_make_a_small_difference_sharp():
    rows = gaver.compare_options(worn_plant(), mend=[1, 1.1], t=8760, years=1, tolerance=0.1)
    first, second = (row for row in rows if row.measure == "lost")
    exact = 8760 * (1.1e-3 / 1.0011 - 1e-3 / 1.001)
    assert second.low <= exact <= second.high
    assert second.distinct
    assert second.high - second.low < 0.1 * first.margin


@pytest.mark.slow
def test_options_that_hardly_differ_are_not_told_apart():
    rows = gaver.compare_options(worn_plant(), size=[6, 7], t=8760, years=1, tolerance=0.1)
    assert not any(row.distinct for row in rows)


def test_a_turnaround_shows_in_its_year():
    stop = {"interval": 2.5 * 8760, "duration": 100}
    unit = {"failure_rate": 1e-4, "mttr": 10, "maintenance": [stop]}
    model = gaver.Model(up="a", unit="hours", components={"a": unit})
    rows = [x for x in gaver.by_year(model, years=4) if x.measure == "unavailability"]
    assert [round(row.mean) for row in rows] == [9, 9, 109, 9]
    assert [round(row.p10) for row in rows] == [0, 0, 100, 0]
    assert all(math.isfinite(row.margin) for row in rows)


def test_too_many_options_are_refused():
    with pytest.raises(gaver.TooLargeError, match="List fewer values"):
        gaver.compare_options(worn_plant(), mend=[1, 2, 3, 4], size=[1, 2, 3, 4])
