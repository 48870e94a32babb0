import csv
import itertools
import json
import math
import warnings

import pytest
from cli_fixtures import PARALLEL, STANDBY, invoke

from gaver import AccuracyWarning, Coxian, Deterministic, Uniform
from gaver.generated import cold_standby, gaver_parallel


def rows(line):
    result = invoke(f"eval {line} --format json")
    assert (result.exit_code, result.stderr) == (0, "")
    return json.loads(result.stdout, parse_constant=pytest.fail)["rows"]


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("0:1:11", [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]),
        ("1e-3:1e3:7:log", [1e-3, 1e-2, 0.1, 1, 10, 100, 1000]),
        ("0:100", list(range(101))),
        ("3,1/4,2^3", [3, 0.25, 8]),
        ("'[1, 2]'", [1, 2]),
        ("2:0:3,inf", [2, 1, 0, "Infinity"]),
    ],
)
def test_sweeps(text, times):
    found = rows(f"unit.toml reliability t={text}")
    assert [row["t"] for row in found] == times
    expected = [math.exp(-0.25 * float(t)) for t in times]
    assert [row["reliability"] for row in found] == pytest.approx(expected, abs=1e-9)


def test_sweeps_of_every_kind_give_every_combination():
    laws = [Deterministic(1), Coxian([1, 2], [0.5])]
    found = rows(
        "cold_standby mttf unavailability spares=1:2 'repair=Deterministic(1),Coxian([1,2],[0.5])' "
        "failure_rate=0.1,0.2 start=0,1 repair.mean=2,3"
    )
    cases = itertools.product([1, 2], laws, [0.1, 0.2], ["0", "1"], [2, 3])
    for row, (spares, law, rate, start, mean) in zip(found, cases, strict=True):
        assert list(row.values())[:5] == [spares, repr(law), rate, start, mean]
        values = {"spares": spares, "failure_rate": rate, "repair": law.scaled(mean / law.mean())}
        assert row["mttf"] == pytest.approx(cold_standby.mttf(start=start, **values), rel=1e-13)


def test_a_laws_parameters_change_together():
    (row,) = rows(
        "gaver_parallel mttf failure_rate=1 repair=Uniform(0,1) repair.low=2 repair.high=3"
    )
    assert row["mttf"] == gaver_parallel.mttf(failure_rate=1, repair=Uniform(2, 3))


def test_a_default_laws_parameter_is_swept():
    found = rows("unit.toml unavailability repair.rate=1:3:3")
    assert [row["unavailability"] for row in found] == pytest.approx([1 / 5, 1 / 9, 1 / 13])


def test_states_that_a_count_lacks_have_no_probability():
    first, second = rows(
        "cold_standby state_probabilities spares=0,1 failure_rate=1 repair=Exponential(1)"
    )
    assert list(first.values()) == pytest.approx([0, 1 / 2, 1 / 2, 0])
    assert list(second.values()) == pytest.approx([1, 1 / 3, 1 / 3, 1 / 3])


def test_a_complex_transform_has_two_columns():
    (row,) = rows("unit.toml reliability_transform s=0.75+1j")
    assert list(row.values()) == pytest.approx([0.5, -0.5])


def test_csv_has_every_digit():
    head, row = csv.reader(invoke(f"eval {STANDBY} mttf -f csv").stdout.splitlines())
    assert head == ["mttf"]
    assert float(row[0]) == cold_standby.mttf(spares=3, failure_rate=1e-4, repair=Deterministic(1))


def test_csv_keeps_a_name_from_being_a_formula():
    text = invoke("eval odd.toml mttf 'start==1+1,@[x]_%&#' lambda_=2 -f csv").stdout
    assert [row[0] for row in csv.reader(text.splitlines())] == ["start", "'=1+1", "'@[x]_%&#"]


def test_json_spells_infinity_as_text():
    assert rows("unit.toml mttf lam=0") == [{"mttf": "Infinity"}]


def test_the_summary_has_what_the_parameters_allow():
    assert list(rows("unit.toml")[0]) == [
        "mttf",
        "availability",
        "unavailability",
        "failure_frequency",
        "mean_down_time",
        "failures",
    ]
    assert {"unreliability", "cumulative_failures", "mission_time"} < set(
        rows("unit.toml t=1 level=0.5")[0]
    )
    laws = " ".join(
        f"{x}=Exponential(2)" for x in ("repair", "inspection", "replacement", "expert_repair")
    )
    text = invoke(
        f"eval expert_server failure_rate=1 timeout_rate=1 replace_probability=0.3 {laws}"
    ).stdout
    assert "busy_expert" in text
    assert "For profit, also give revenue" in text


def test_an_unusual_default_start_is_pointed_out():
    assert "starts in state B" in invoke(f"eval {PARALLEL} mttf").stdout
    assert "starts in" not in invoke(f"eval {PARALLEL} mttf start=A").stdout
    assert json.loads(invoke(f"eval {PARALLEL} -f json").stdout)["settings"]["start"] == "B"


def test_a_table_does_not_round_twelve_nines_to_one():
    assert invoke("eval unit.toml availability lam=2.5e-12").stdout.split()[1] == "0.9999999999975"


def test_a_warning_is_one_plain_line(monkeypatch):
    def doubtful(**_):
        warnings.warn(AccuracyWarning("It may\nbe off."), stacklevel=1)
        return 1.0

    monkeypatch.setattr(gaver_parallel, "mttf", doubtful)
    result = invoke(f"eval {PARALLEL} mttf start=A,B")
    assert (result.exit_code, result.stderr) == (0, "Warning: It may be off.\n")


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("unit.toml mtf", 2, "Did you mean 'mttf'?"),
        ("unit.toml lamm=1", 2, "Did you mean 'lam'?"),
        ("unit.toml lam = 1", 2, "lam has no value"),
        ("unit.toml lam=", 2, "incomplete"),
        ("unit.toml lam=-1", 2, "lam is -1"),
        ("unit.toml lam=fast", 2, "lam 'fast'"),
        ("unit.toml lam=1,,2", 2, "empty entry"),
        ("unit.toml lam=1 lam=2", 2, "given twice"),
        ("unit.toml lam.mean=1", 2, "lam is a number"),
        ("unit.toml repair=8", 2, "Deterministic(8)"),
        ("unit.toml repair.rat=2", 2, "Did you mean 'rate'?"),
        ("unit.toml repair.rate=0", 2, "In the law of repair, rate is 0"),
        ("unit.toml start=upp", 2, "Did you mean 'up'?"),
        ("unit.toml reliability", 2, "needs t"),
        ("unit.toml mttf t=1", 2, "No measure asked for takes t"),
        ("unit.toml t=0:10:0.5", 2, "number of points and not a step"),
        ("unit.toml t=0:10:5:log", 2, "greater than zero"),
        ("unit.toml t=0:1:2:3", 2, "is no range"),
        ("unit.toml s=xj", 2, "is no number"),
        ("unit.toml t=0:1:1e12", 1, "Use fewer"),
        ("unit.toml t=0:1:2000 lam=0:1:2000", 1, "4,000,000 combinations"),
        ("units.toml", 1, "Did you mean 'unit.toml'?"),
        ("cold_standby", 2, "needs spares, failure_rate, repair"),
        ("cold_standby repair.time=1 mttf", 2, "a law that is not given"),
        ("cold_standby spares=1.5 failure_rate=1 repair=Exponential(1)", 2, "whole number"),
    ],
)
def test_bad_arguments(line, code, message):
    result = invoke(f"eval {line}")
    assert (result.exit_code, result.stdout) == (code, "")
    assert message in result.stderr
