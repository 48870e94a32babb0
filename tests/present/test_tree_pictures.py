"""Fault trees on sheets: nothing is lost, nothing overlaps, and every transfer leads somewhere."""

import itertools
import random
import re
from xml.etree import ElementTree

import pytest
from cli_fixtures import ROOT
from click.testing import CliRunner

import gaver
from gaver.cli import main
from gaver.emit.diagrams.tree_layout import BOX_WIDTH, SHEET, tree_sheets

COOLING = ROOT / "examples" / "cooling.xml"


def random_tree(seed, size):
    """Each gate takes some events, and some gates below it. Many have several parents."""
    rng, gates = random.Random(seed), {}
    events = {f"e{k}": {"initial_failure_probability": 0.01} for k in range(size)}
    unused = list(events)
    while len(unused) > 1:
        inputs = [unused.pop(0) for _ in range(min(len(unused), rng.randint(2, 7)))]
        inputs = list(dict.fromkeys(inputs + rng.sample([*events, *gates], rng.randint(0, 1))))
        forms = " and ".join(inputs), " or ".join(inputs), f"at_least(2, {', '.join(inputs)})"
        unused.append(name := f"g{len(gates)}")
        gates[name] = rng.choice(forms)
    return gaver.Model(up=unused[0], components=events, conditions=gates)


@pytest.mark.parametrize(("seed", "size"), [(0, 8), (1, 60), (2, 400)])
def test_the_sheets(seed, size):
    sheets = tree_sheets(random_tree(seed, size).description.equipment, {})
    items = [(number, x) for number, sheet in enumerate(sheets, 1) for x in sheet.items]
    assert len({x.lines[0] for _, x in items if x.symbol == "basic"}) == size
    homes = [(x.mark, number) for number, x in items if x.symbol == "transfer out"]
    assert len(dict(homes)) == len(homes)
    assert {x.mark for _, x in items if x.symbol == "transfer in"} == dict(homes).keys()
    for number, item in items:
        if item.symbol == "transfer in" and (home := dict(homes)[item.mark]) != number:
            assert item.note == f"sheet {home}"
    for sheet in sheets:
        assert sheet.size.real <= SHEET.real
        for item in sheet.items:
            assert BOX_WIDTH / 2 <= item.top.real <= sheet.size.real - BOX_WIDTH / 2
            assert -sheet.size.imag <= item.bottom.imag < item.top.imag <= 0
        for one, other in itertools.combinations(sheet.items, 2):
            is_beside = abs(one.top.real - other.top.real) >= BOX_WIDTH
            assert (
                is_beside or one.bottom.imag >= other.top.imag or other.bottom.imag >= one.top.imag
            )


def drawn(model, path):
    result = CliRunner().invoke(main, ["diagram", str(model), "-o", str(path)])
    assert result.exit_code == 0, result.output
    return path.read_bytes()


def test_the_command_draws_every_event(tmp_path):
    svg = ElementTree.fromstring(drawn(COOLING, tmp_path / "tree.svg"))
    texts = " ".join(each.text or "" for each in svg.iterfind(".//{*}text"))
    for each in gaver.load(COOLING).description.equipment.components:
        assert each.name in texts


def test_a_pdf_has_a_page_for_each_sheet(tmp_path):
    model = random_tree(3, 120)
    model.save(tmp_path / "tree.toml")
    pages = re.findall(rb"/Type /Page\b", drawn(tmp_path / "tree.toml", tmp_path / "tree.pdf"))
    assert len(pages) == len(tree_sheets(model.description.equipment, {})) > 1
