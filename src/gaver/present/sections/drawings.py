"""A report's pictures, as addresses that hold them."""

import base64
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from gaver.components.fault_tree import is_fault_tree
from gaver.emit.diagrams.block_layout import block_diagram
from gaver.emit.diagrams.state_graph import graph_of
from gaver.emit.diagrams.tree_layout import tree_sheets
from gaver.errors import TooLargeError
from gaver.present import charts
from gaver.present.diagrams import block_picture, diagram_picture, tree_picture
from gaver.symbolic.description import Description

_CHART_WIDTH = 4.4
_MOST_SHEETS = 12
_MOST_DRAWN = 9
"""The largest count whose states are all drawn."""


class Picture(NamedTuple):
    """An SVG as a data address, its width in pixels, and words for those who cannot see it."""

    address: str
    width: int
    words: str


class Diagram(NamedTuple):
    """Its `kind` is "blocks", "tree" or "states". With no `sheets`, the `note` says why."""

    kind: str
    sheets: list[Picture]
    note: str = ""


def picture(svg: bytes, words: str) -> Picture:
    """That of a drawing."""
    points = float(re.findall(rb'width="([\d.]+)pt"', svg)[0])
    address = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return Picture(address, round(points * 4 / 3), words)


def chart(panel: charts.Panel, width: float = _CHART_WIDTH) -> Picture:
    """That of some curves."""
    content = charts.draw([panel], "svg", width=width)
    return picture(content, f"{panel.y_label} against {panel.x_label}")


def diagram(description: Description, values: Mapping[str, Any], start: str) -> Diagram:
    """A model's fault tree, block diagram or state diagram."""
    try:
        return _diagram(description, values, start)
    except TooLargeError as error:
        return Diagram("", [], str(error))


def _diagram(description: Description, values: Mapping[str, Any], start: str) -> Diagram:
    if (equipment := description.equipment) and is_fault_tree(equipment):
        sheets = tree_sheets(equipment, values)
        drawn = [tree_picture.draw_sheet(sheets, k) for k in range(len(sheets))[:_MOST_SHEETS]]
        note = f"These are the first of {len(sheets)} sheets; gaver diagram draws them all."
        pictures = [picture(x, f"Sheet {k + 1} of the fault tree") for k, x in enumerate(drawn)]
        return Diagram("tree", pictures, note * (len(sheets) > _MOST_SHEETS))
    if equipment:
        drawing = block_picture.draw(block_diagram(equipment, values), "svg")
        return Diagram("blocks", [picture(drawing, "The block diagram")])
    counts = [each.name for each in description.parameters if each.kind == "count"]
    shown = {name: min(values.get(name, 2), _MOST_DRAWN) for name in counts}
    exact = all(values.get(name) == count for name, count in shown.items())
    graph = graph_of(description, {**shown, "start": start} if exact else shown)
    note = f"It is drawn for {charts.caption(shown)}." if shown else ""
    return Diagram(
        "states", [picture(diagram_picture.draw(graph, "svg"), "The state diagram")], note
    )
