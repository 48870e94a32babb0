"""An equipment list gives the model that its engineer means, or an error with the line."""

import math
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from cli_fixtures import invoke
from yardsticks import assert_close

import gaver

PLANT = """Cooling;;;;;;
Tag;Description;Qty;Required;MTBF (years);Weibull shape;MTTR [h]
P-101 A/B;Pumps;2;1;1,5;;36
;;;;;;
XV-1.2;Valve;1;;25;2,2;8,5
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(text, name="list.csv"):
    Path(name).write_text(text, "utf-8")
    return gaver.load(name)


def assert_plant(model):
    pump, valve = 36 / (36 + 1.5 * 8760), 8.5 / (8.5 + 25 * 8760)
    assert_close(model.compile().unavailability(), pump**2 + valve - pump**2 * valve, 1e-12)


def test_a_list_a_workbook_and_their_model_file():
    assert_plant(load(PLANT))
    assert_plant(load(PLANT.replace(";", "\t"), "list.txt"))
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    for row in PLANT.replace(",", ".").splitlines():
        sheet.append([float(x) if x[:1].isdecimal() else x for x in row.split(";")])
    book.save("list.xlsx")
    invoke("convert list.xlsx -o plant.toml")
    assert f"scale={25 * 8760 / math.gamma(1 + 1 / 2.2)}" in Path("plant.toml").read_text("utf-8")
    assert_plant(gaver.load("plant.toml"))


def test_the_list_to_start_from():
    invoke("new equipment list.csv")
    assert "D-203 A/B/C ≥ 2" in invoke("show list.csv").stdout


@pytest.mark.parametrize(
    ("header", "cell", "rate"),
    [
        ("MTTF", "2 years", 1 / 17520),
        ("mtbf_days", "10", 1 / 240),
        ("MTBF (h)", '"50,000"', 2e-5),
        ("MTBF in 1000 h", "4", 1 / 4000),
        ("MTBF", "1y 6m", 1 / 13140),
        ("Failure rate (FIT)", "250", 2.5e-7),
        ("FAILURE RATE per 10^6 h", "12", 1.2e-5),
        ("Failure rate (/10⁶ h)", "12", 1.2e-5),
        ("λ [10⁻⁶/h]", "12", 1.2e-5),
        ("Failures per year", "0.5", 0.5 / 8760),
        ("failure_rate", "2/yr", 2 / 8760),
        ("Failure rate (1/h)", "40 FIT", 4e-8),
        ("Failure rate (%/1000 h)", "2", 2e-5),
        ("Lifetime (days)", "Exponential(2)", 1 / 12),
    ],
)
def test_units(header, cell, rate):
    assert_close(load(f"Name,{header},MTTR\na,{cell},1\n").compile().mttf(), 1 / rate, 1e-13)


def test_a_model_file_adds_to_a_list_and_sets_the_unit():
    Path("list.csv").write_text("Tag,Qty,MTBF (h),MTTR,Crew\nP-1,2,life,2 d,fitters\n")
    model = load(
        'unit = "days"\ncomponents = "list.csv"\nup = "`P-1` >= 1"\n'
        "[crews.fitters]\nsize = 2\n[parameters]\nlife = 2400",
        "plant.toml",
    )
    assert_close(model.compile().unavailability(), (2 / 102) ** 2, 1e-12)
    with pytest.raises(gaver.ModelError, match="outside the model file's folder"):
        load('components = "../list.csv"', "plant.toml")


@pytest.mark.parametrize("options", ['time = "t (min)"', 'time = "t", unit = "minutes"'])
def test_a_log_is_converted_to_the_models_unit(options):
    Path("log.csv").write_text("t (min),t\n" + "".join(f"{x},{x}\n" for x in (9, 30, 61, 80, 120)))
    model = load(
        'unit = "hours"\nup = "a"\ncomponents.a = { mttf = 99, repair = "fix" }\n'
        f'parameters.fix = {{ log = "log.csv", family = "Exponential", {options} }}',
        "plant.toml",
    )
    assert_close(model.compile().mean_down_time(), 1, 1e-12)


def test_other_keys_and_what_is_left_out():
    text = "Tag,Qty,Required,MTBF,MTTR,Repair CV,Tests (years),Hidden failure rate (FIT),Maker\n"
    with pytest.warns(UserWarning, match="Unused columns: 'Maker'"):
        model = load(text + "a,3,2oo3,100,4,50%,1,500,X\n")
    model.save("plant.toml")
    saved = Path("plant.toml").read_text("utf-8")
    for words in "a >= 2", "from_mean(4, cv=0.5)", "interval = 8760", "hidden_failure_rate = 5e-07":
        assert words in saved
    with pytest.warns(UserWarning, match="never to be repaired: b"):
        load("Tag,MTBF,MTTR\na,9,1\nb,9,\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Tag,MTBF,Beta\na,9,2", "shape or a common-cause factor"),
        ("Tag,MTBF\na,9\nb,TBD", "line 3: MTBF 'TBD' cannot be read"),
        ("Tag,MTBF\na,9\nb,#REF!", "line 3: MTBF '#REF!' cannot be read"),
        ("Tag,MTBF\na,9\na,8", "line 3 has the tag 'a' of line 2"),
        ("Tag,MTBF\na,1,5", "line 2 has more cells"),
        ("Tag,MTBF (cycles)\na,9", "unknown unit 'cycles'"),
        ("Tag,Qty,Needed,MTBF\na,2,3,9", "line 2 requires 3 of 2"),
        ("Tag,MTBF,Failure rate\na,9,1", "disagree"),
        ("Tag\tMTBF\na\t1,234", "may be decimal"),
        ("Tag,Cost\na,9", "needs a column Tag or Name, and a column MTBF"),
    ],
)
def test_faults(text, words):
    with pytest.raises(gaver.ModelError, match=words):
        load(text)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_any_text_gives_a_model_or_an_error_of_ours():
    rng = np.random.default_rng(0)
    pieces = [*';"\n\0`.,-0e%/([{', "e999", "1e-320", "9" * 400, "nan", " FIT", "Weibull(", "oo"]
    for _ in range(200):
        text = PLANT
        for start in rng.integers(len(PLANT), size=2):
            text = text[:start] + rng.choice(pieces) + text[start + rng.integers(3) :]
        with suppress(gaver.GaverError):
            assert load(text).description.equipment.components
