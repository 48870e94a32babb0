"""The report on a plant: the answer, the ranking, the options and the years."""

import base64
import csv
import io
import math
import re
import shutil
import subprocess

import pytest
from cli_fixtures import invoke

import gaver
from gaver.design.alternative import Figure
from gaver.present import report
from gaver.present.words import supported, with_margin

HOSTILE = '=1+1 <script>alert("x")</script>'


def plant(measure="lost", term="1 - `V-1`*`K-2`/2"):
    compressors = {"count": 2, "lifetime": "Weibull(2, 4000)", "repair": "Uniform(20, 60)"}
    return gaver.Model(
        "train",
        up="`V-1` and `K-2`",
        unit="hours",
        components={
            "V-1": {"mttf": 2e4, "mttr": 10, "description": "Separator"},
            "K-2": {**compressors, "spare": "rotors", "description": HOSTILE},
        },
        stocks={"rotors": {"level": "spares", "lead_time": 800}},
        measures={measure: {"mean_of": term}, "cost": f"1000*{measure}", "capex": "1e5*spares"},
        parameters={"spares": 0},
    )


def text_of(page):
    return " ".join(re.sub(r"<style>.*?</style>|<[^>]+>", " ", page, flags=re.S).split())


def tables_of(page):
    links = re.findall(r'href="data:text/csv;base64,([^"]+)" download="(\w+)\.csv"', page)
    texts = {name: base64.b64decode(data).decode("utf-8-sig") for data, name in links}
    return {name: list(csv.reader(io.StringIO(text))) for name, text in texts.items()}


@pytest.fixture(scope="module")
def page():
    return report.page(plant(), {"spares": [0, 1], "t": 8760, "years": 3, "tolerance": 0.1})


def test_the_answer_comes_first_and_the_methods_last(page):
    assert re.findall(r'<section id="(\w+)"', page) == [
        *("answer", "ranking", "options", "years", "diagram", "assumptions", "methods")
    ]
    answer = text_of(page.partition('<section id="ranking"')[0])
    for words in "Over the first year", "hours of full output a year", "In one year out of ten":
        assert words in answer
    assert re.search(r"K-2 \(.*\) accounts for 99\.\d% of the loss.*wait for spare", answer)
    assert "spares=1 has the least cost over 3 years" in answer


@pytest.mark.slow
def test_the_figures_are_the_evaluators(page):
    rows = {row[0]: row for row in tables_of(page)["summary"]}
    value, margin = map(float, rows["Hours of production lost"][2:])
    assert abs(value - plant().compile().cumulative_lost(8760)) <= margin
    assert with_margin(Figure(value, margin, True)) in text_of(page)
    shares = [float(row[4]) for row in tables_of(page)["ranking"][1:]]
    assert sum(shares) == pytest.approx(100)
    assert re.fullmatch(r"0\.\d+ years.*", tables_of(page)["costs"][2][-1])


def test_a_description_stays_text_in_the_page_and_in_a_spreadsheet(page):
    assert "<script" not in page
    assert tables_of(page)["ranking"][1][1] == f"'{HOSTILE}"


def test_a_production_is_reported_as_its_loss(page):
    other = report.page(plant("production", "`V-1`*`K-2`/2"), {"t": 8760, "tolerance": 0.1})
    ours, theirs = ({row[0]: row for row in tables_of(x)["summary"]} for x in (other, page))
    for name in "Hours of production lost", "A bad year":
        assert float(ours[name][2]) == pytest.approx(float(theirs[name][2]), rel=0.05)


def test_a_section_that_fails_says_why_and_the_rest_remains(monkeypatch):
    def refuse(_):
        raise gaver.TooLargeError("There are too many years.")

    monkeypatch.setattr(report, "years_of", refuse)
    with pytest.warns(UserWarning, match="too many years"):
        text = text_of(report.page(plant(), {"t": 8760, "tolerance": 0.2}))
    assert "There are too many years." in text
    assert "Which equipment matters" in text


def test_several_files_are_options(tmp_path):
    for name, rate in ("old", 1e-3), ("new", 1e-4):
        unit = {"failure_rate": rate, "mttr": 10}
        gaver.Model(up="a", components={"a": unit}).save(tmp_path / f"{name}.toml")
    result = invoke(f"report {tmp_path}/old.toml {tmp_path}/new.toml t=1000 -o {tmp_path}/a.html")
    assert result.exit_code == 0, result.output
    assert "new has the least" in text_of((tmp_path / "a.html").read_text("utf-8"))


@pytest.mark.parametrize(
    ("figure", "text"),
    [
        (Figure(152.2345, 2.06, True), "152.2 ± 2.1*"),
        (Figure(1138.09, 41.0, True), "1,140 ± 50*"),
        (Figure(120.0, 0.0, True), "120.0*"),
        (Figure(3.19712e-4, 1e-13), "0.0003197"),
        (Figure(3.2e-9, 4e-10, True), "3.2e-09 ± 4e-10*"),
        (Figure(37.0, math.inf, True), "40 (no bound)*"),
        (Figure(0.0), "0"),
    ],
)
def test_only_the_digits_that_the_margin_supports(figure, text):
    assert with_margin(figure) == text
    assert text.startswith(supported(figure))


@pytest.mark.slow
@pytest.mark.parametrize("width", [360, 1100])
def test_in_a_browser_nothing_is_broken_or_too_wide(page, tmp_path, width):
    if not (browser := next(filter(shutil.which, ["chromium", "google-chrome"]), None)):
        pytest.skip("no browser is installed")
    # The page allows no script, so it is measured from a frame around it.
    (tmp_path / "page.html").write_text(page, "utf-8")
    (tmp_path / "frame.html").write_text(
        f'<iframe src="page.html" width="{width}" onload="const d = this.contentDocument; '
        "document.title = [d.documentElement.scrollWidth, d.images.length, "
        '[...d.images].filter(x => x.naturalWidth).length].join()"></iframe>'
    )
    flags = ["--headless", "--no-sandbox", "--allow-file-access-from-files", "--dump-dom"]
    command = [browser, *flags, f"--user-data-dir={tmp_path}", (tmp_path / "frame.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=90, check=True).stdout
    used, pictures, drawn = map(int, re.findall(r"<title>(.*)</title>", shown)[0].split(","))
    assert used <= width
    assert drawn == pictures == 3
