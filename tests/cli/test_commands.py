"""The smaller cases of the commands other than eval."""

import csv
from pathlib import Path

import pytest
from cli_fixtures import PARALLEL, STANDBY, invoke

from gaver.cli import main
from gaver.generated import gaver_parallel
from gaver.model import catalogue


@pytest.mark.parametrize("name", sorted(set(main.commands) - {"list"}))
def test_help_has_an_example(name):
    assert f"  gaver {name} " in invoke(f"{name} --help").stdout.partition("Example")[2]


def test_check_fails_on_a_wrong_formula(monkeypatch):
    right = gaver_parallel.mttf
    monkeypatch.setattr(gaver_parallel, "mttf", lambda **values: 1.001 * right(**values))
    monkeypatch.setattr(catalogue, "derivation", lambda name: None)
    result = invoke("check gaver_parallel failure_rate=1 repair=Exponential(1) t=1 --events 1e5")
    assert result.exit_code == 1
    assert "DISAGREES: 1 of" in result.stdout


@pytest.mark.slow
def test_too_rare_to_simulate_is_no_pass():
    result = invoke("check unit.toml t=1e9 --events 1e5")
    assert result.exit_code == 3
    assert "NOT CONFIRMED" in result.stdout
    row = next(line for line in result.stdout.splitlines() if line.startswith("point_unavail"))
    assert "too rare to simulate" in row


def test_a_seed_repeats_a_simulation():
    one, again, other = (
        invoke(f"simulate unit.toml --events 1e5 --seed {n}").stdout for n in "112"
    )
    assert one == again != other


@pytest.mark.slow
def test_latex_writes_an_article_for_each_built_in(monkeypatch):
    monkeypatch.setattr(catalogue, "names", lambda: ["redundancy_delay"])
    assert invoke("latex --all --output articles").exit_code == 0
    assert r"\end{document}" in Path("articles/redundancy_delay.tex").read_text()


def test_latex_lists_the_steps():
    assert "mttf" in [
        line.split()[0] for line in invoke("latex unit.toml --steps").stdout.splitlines()
    ]


def test_a_target_in_csv_with_the_measure_last():
    text = invoke(
        "target unit.toml lam=0.5 availability --at-least 0.8 --vary repair -f csv"
    ).stdout
    (row,) = csv.DictReader(text.splitlines())
    assert (row["parameter"], row["low"]) == ("repair.mean", "")
    assert float(row["high"]) == pytest.approx(0.5, rel=1e-12)


@pytest.mark.parametrize(
    ("name", "opening"),
    [("d.pdf", b"%PDF"), ("d.SVG", b"<?xml"), ("d.gv", b"digraph"), ("d.tex", b"% Written")],
)
def test_the_extension_gives_the_format(name, opening):
    assert invoke(f"diagram cold_standby spares=1 -o {name}").exit_code == 0
    assert Path(name).read_bytes().startswith(opening)


def test_a_plot_says_where_the_clock_starts():
    invoke(f"plot {PARALLEL} reliability t=0:5:11 -o curve.svg")
    assert "start\xa0=\xa0B" in Path("curve.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("evl unit.toml", 2, "eval"),
        ("latex", 2, "Name a built-in system"),
        ("latex --all", 2, "--output FOLDER"),
        ("latex unit.toml mtf", 2, "Did you mean 'mttf'?"),
        ("generate unit.toml -o .", 1, "Cannot write"),
        ("generate unit.toml -o unit.toml/x.py", 1, "Cannot write"),
        ("generate unit.toml -o unit.toml", 2, "would replace the model"),
        ("show ./", 1, "cannot be read"),
        ("plot unit.toml mttf -o a.png", 2, "no sweep"),
        ("plot unit.toml t=0:1 -o a.png", 2, "Name a measure"),
        ("plot unit.toml reliability t=0:1 -o a.jpg", 2, ".png, .svg, .pdf"),
        ("plot unit.toml reliability t=0:1 -x lam -o a.png", 2, "'lam' is no sweep"),
        ("plot unit.toml reliability t=0:1:50 lam=1:2:30 -o a.png", 1, "30 curves"),
        ("plot unit.toml mttf lam=0 repair.rate=1,2 -o a.png", 2, "nothing to draw"),
        ("diagram unit.toml -f png", 2, "needs a file"),
        ("diagram cold_standby spares=-1", 2, "whole number"),
        ("diagram cold_standby spares=50 -o a.png", 1, "Graphviz source"),
        ("report unit.toml lam=-1 -o a.html", 2, "lam is -1"),
        ("report unit.toml lam=1,1 -o a.html", 2, "twice"),
        ("report unit.toml t=-1 -o a.html", 2, "t is -1"),
        ("target unit.toml mttf --vary lam", 2, "--at-most"),
        ("target unit.toml mttf --vary lam --at-most x", 2, "the target 'x'"),
        ("target unit.toml availability --vary lam --at-least 99", 2, "0.99"),
        (f"target {STANDBY} mttf --vary spares --at-most 1 --between 0 3", 1, "The best is 10000"),
        ("minimise unit.toml lam=1 --vary lam", 2, "Name a measure"),
        ("maximise unit.toml mttf --vary lam --between 2 1", 2, "lower one first"),
        ("sensitivity unit.toml mttf availability", 2, "no setting"),
        ("simulate unit.toml t=0", 2, "above zero"),
        ("simulate unit.toml --events 5", 2, "events"),
        ("check cold_standby", 2, "needs spares"),
    ],
)
def test_bad_arguments(line, code, message):
    result = invoke(line)
    assert (result.exit_code, result.stdout) == (code, "")
    assert message in result.stderr
    assert not list(Path().glob("a.*"))
