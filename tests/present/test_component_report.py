"""What a component model's report and diagram show."""

import itertools
import math

import numpy as np
import pytest
from cli_fixtures import invoke

import gaver
from gaver.design.options import Options
from gaver.emit.diagrams.block_layout import block_diagram
from gaver.emit.equipment_outline import term
from gaver.present.sections.safety import band, safety_of, saw_tooth
from gaver.present.sections.subject import Subject

UNIT = {"failure_rate": 1e-3, "repair": "Exponential(1)"}


def drawing(up, **counts):
    components = {name: {**UNIT, "count": count} for name, count in counts.items()}
    return block_diagram(gaver.Model(up=up, components=components).description.equipment, {})


def test_blocks_follow_the_condition():
    found = drawing("a >= 2 and (b or c >= 5) and not d == 1", a=3, b=1, c=9, d=2)
    texts = [" / ".join(box.lines) for box in found.boxes]
    assert texts == ["a 1", "a 2", "a 3", "2/3", "b", "c / 5 of 9", "not d = 1"]


def test_many_parts_wrap_into_rows_and_never_overlap():
    names = {f"part_{k}": 1 + k % 3 for k in range(40)}
    boxes = drawing(" and ".join(names), **names).boxes
    assert max(box.centre.real for box in boxes) < 650
    for one, other in itertools.combinations(boxes, 2):
        gap, reach = one.centre - other.centre, (one.size + other.size) / 2
        assert abs(gap.real) > reach.real or abs(gap.imag) > reach.imag


def test_brackets_only_where_needed():
    assert term(("and", ("or", "a", "b"), (">=", ("+", "c", "d"), 2))) == "(a or b) and c + d ≥ 2"


def test_a_band_includes_its_lower_bound():
    figures = [0.1, 0.099, 1e-2, 1e-3, 9.9e-4, 1e-4, 1e-9]
    levels = ["no SIL", "SIL 1", "SIL 1", "SIL 2", "SIL 3", "SIL 3", "SIL 4"]
    assert [band(figure, 0.1) for figure in figures] == levels


def test_the_safety_figures_of_one_tested_valve():
    valve = {
        "hidden_failure_rate": 1e-6,
        "tests": [{"interval": 1e4}],
        "repair": "Exponential(1e6)",
    }
    model = gaver.Model(up="valve", components={"valve": valve})
    subject = Subject(Options(model, {}))
    found = safety_of(subject)
    peak = -math.expm1(-0.01)
    assert (found.pfd.value, found.pfh.value) == pytest.approx(
        (1 - peak / 0.01, peak / 1e4), rel=1e-6
    )
    assert found.bands == ("SIL 2", "SIL 2")
    assert np.max(saw_tooth(subject, found.pfd.value, {}).curves[0].y) == pytest.approx(
        peak, rel=1e-5
    )


def test_a_model_built_in_python_is_reported(tmp_path):
    valve = {"hidden_failure_rate": "lam", "tests": [{"interval": 1e3}], "repair": "Exponential(1)"}
    components = {"valve": valve, "pumps": {**UNIT, "count": 2}}
    model = gaver.Model(up="valve and pumps", components=components, parameters={"lam": 1e-6})
    text = gaver.report(model, tmp_path / "plant.html").read_text("utf-8")
    for words in "block diagram", "PFDavg", "PFH", "SIL 3", "not a certification", "2 pumps":
        assert words in text
    assert "Left out" not in text


def test_the_command_line_shows_and_draws_components(tmp_path):
    assert "It is up while pumps ≥ 2" in invoke("show pumping_station").stdout
    assert invoke(f"diagram pumping_station pump_count=4 -o {tmp_path}/p.svg").exit_code == 0
    assert "pumps 4" in (tmp_path / "p.svg").read_text()
