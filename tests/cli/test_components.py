"""The commands, on component models."""

import csv
import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
from cli_fixtures import command, invoke

import gaver


def test_importance_is_ranked():
    rows = list(
        csv.DictReader(invoke("importance pumping_station --format csv").stdout.split("\n"))
    )
    expected = gaver.importance(gaver.example("pumping_station"))
    assert [(x["component"], float(x["fussell_vesely"])) for x in rows] == [
        (x.component, x.fussell_vesely) for x in sorted(expected, key=lambda x: -x.fussell_vesely)
    ]


def test_cuts_follow_a_count_and_a_time():
    text = invoke("cuts pumping_station pump_count=4 t=100 --format json").stdout
    expected = gaver.cuts(gaver.example("pumping_station"), 100, pump_count=4)
    assert json.dumps({"pumps": 3}) in json.dumps(json.loads(text))
    assert all(repr(row.share) in text for row in expected)
    assert "3 pumps" in invoke("cuts pumping_station pump_count=4").stdout


@pytest.mark.parametrize("name", ["importance", "cuts"])
def test_a_table_is_refused(name):
    result = invoke(f"{name} unit.toml")
    assert result.exit_code
    assert "Describe it by its components" in result.stderr


@pytest.mark.parametrize("name", ["pumping_station", "data_centre", "safety_function"])
def test_show_lists_the_components(name):
    shown = invoke(f"show {name}").stdout
    assert all(each.name in shown for each in gaver.example(name).description.equipment.components)


@pytest.mark.slow
def test_long_work_shows_progress_and_stops_on_ctrl_c():
    pty, termios = pytest.importorskip("pty"), pytest.importorskip("termios")
    names = [f"u{k}" for k in range(30)]
    unit = {"failure_rate": 1e-5, "repair": "Deterministic(8)", "crew": "x"}
    up = f"at_least(28, {', '.join(names)})"
    units = {x: {**unit, "failure_rate": 1e-5 * (1 + k / 30)} for k, x in enumerate(names)}
    gaver.Model(up=up, components=units, crews={"x": {}}).save(Path("x.toml"))
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    with subprocess.Popen(
        command("importance x.toml"),
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"it/s" not in shown and b"s/it" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        while b"Interrupted." not in shown:
            shown += os.read(screen, 1000)
    os.close(screen)
    assert process.returncode == 130
    assert b"Traceback" not in shown
