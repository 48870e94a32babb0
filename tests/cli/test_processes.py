"""Each command, run as a user runs it."""

import json
import os
import runpy
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from cli_fixtures import PARALLEL, ROOT, STANDBY, command, spawn

import gaver
from gaver.cli import main

pytestmark = pytest.mark.slow  # Each starts a program.


def output(line, **environment):
    result = spawn(line, **environment)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def test_version():
    assert output("--version") == f"gaver {gaver.__version__}\n"


def test_list_tells_each_start():
    rows = [line.split()[:2] for line in output("list").splitlines()]
    assert ["gaver_parallel", "B"] in rows
    assert ["pumps", "both_up"] in rows


def test_show():
    text = output("show gaver_parallel")
    for part in ("Vanderperre", "starts in state B", "2·failure_rate", "mission_time(level)"):
        assert part in text


def test_show_survives_a_terminal_without_unicode():
    assert "repair" in output("show cold_standby", PYTHONIOENCODING="ascii")


def test_eval():
    assert output(f"eval {STANDBY} unavailability") == "unavailability  4.168083425e-18\n"


@pytest.mark.parametrize("line", ["--help", f"eval {STANDBY} t=1"])
def test_quick_commands_load_nothing_heavy(line):
    report = spawn(line, PYTHONPROFILEIMPORTTIME="1").stderr
    loaded = {entry.split("|")[-1].strip() for entry in report.splitlines()}
    assert "click" in loaded
    assert not loaded & {"sympy", "mpmath", "jinja2", "matplotlib"}


def test_plot():
    assert output(f"plot {PARALLEL} reliability t=0:20:201 -o curve.png") == ""
    assert Path("curve.png").read_bytes().startswith(b"\x89PNG")


def test_diagram():
    assert 's1 -> s0 [label="repair", style=dashed]' in output("diagram unit.toml")


def test_target():
    line = f"target {STANDBY} unavailability --at-most 1e-9 --vary spares"
    assert output(line).startswith("spares >= 2 meets the target.")


def test_minimise_and_maximise():
    line = f"{PARALLEL} mttf --vary repair --between 1 2"
    assert "repair.mean = 2 gives" in output(f"minimise {line}")
    assert "lower edge" in output(f"maximize {line}")


def test_sensitivity():
    rows = json.loads(output(f"sensitivity {STANDBY} unavailability -f json"))["rows"]
    assert [row["parameter"] for row in rows] == ["spares", "failure_rate", "repair.time"]
    assert rows[1]["elasticity"] == pytest.approx(4, rel=1e-3)


def test_report():
    assert output("report unit.toml t=5 -o report.html") == ""
    assert "<math" in Path("report.html").read_text(encoding="utf-8")


def test_check():
    assert output("check unit.toml t=2 --events 1e5").endswith("rows agree.\n")


def test_simulate():
    rows = json.loads(output("simulate unit.toml --events 1e5 -f json"))["rows"]
    down = next(row for row in rows if row["function"] == "unavailability")
    assert 0.19 < down["low"] < 0.2 < down["high"] < 0.21


def test_latex():
    assert r"\mathrm{MTTF} &=" in output("latex unit.toml mttf")


def test_generate():
    assert output("generate unit.toml -o unit.py") == ""
    assert runpy.run_path("unit.py")["unavailability"]() == pytest.approx(0.2, rel=1e-14)


def test_regenerate_shows_progress():
    result = spawn("regenerate redundancy_delay --output made")
    assert (result.returncode, result.stderr) == (0, "[1/1] deriving redundancy_delay\n")
    assert "def mttf(" in Path("made/redundancy_delay.py").read_text(encoding="utf-8")


def test_figures_are_those_in_the_docs():
    def words(path):
        return ["".join(text.itertext()) for text in ElementTree.parse(path).iterfind(".//{*}text")]

    assert output("figures --output drawn") == ""
    drawn = sorted(Path("drawn").iterdir())
    assert len(drawn) == 5
    for path in drawn:
        assert words(path) == words(ROOT / "docs" / "figures" / path.name)


@pytest.mark.parametrize("name", sorted(set(main.commands) - {"maximise", "fit"}))
def test_every_command_refuses_a_bad_argument(name):
    rest = {
        **dict.fromkeys(("plot", "report", "regenerate", "figures"), "-o out.svg"),
        "target": "mttf --vary spares --at-most 1",
        "minimise": "mttf --vary spares",
        "sensitivity": "mttf",
        "compare": "mttf 1",
        "convert": "-o out.toml",
        "new": "out.svg",
    }
    result = spawn(f"{name} cold_stanby {rest.get(name, '')}")
    assert (result.returncode, result.stdout) == (2, "")
    others = {"list": "extra argument", "figures": "extra argument", "new": "no example"}
    assert others.get(name, "Did you mean 'cold_standby'?") in result.stderr
    assert not Path("out.svg").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs pipes and signals")
def test_a_closed_pipe_is_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    result = subprocess.run(command(f"eval {STANDBY}"), stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (result.returncode, result.stderr) == (141, b"")


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c():
    line = command("eval gaver_parallel mttf failure_rate=1:2:20000 repair=Deterministic(1)")
    with subprocess.Popen(
        line,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()  # The rest fills the pipe, so the command is still at work.
        process.send_signal(signal.SIGINT)
        errors = process.communicate()[1]
    assert (process.returncode, errors) == (130, b"Interrupted.\n")


def test_without_matplotlib_pictures_name_the_remedy():
    script = "import sys; sys.modules['matplotlib'] = None; from gaver.cli import main; main()"
    words = command(f"plot {PARALLEL} reliability t=0:1 -o curve.svg")[3:]
    result = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, text=True)
    assert result.returncode == 1
    assert result.stderr.startswith("Error: Pictures need Matplotlib. Install it with: pip")
