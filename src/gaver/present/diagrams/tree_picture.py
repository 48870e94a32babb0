"""The fault tree as a picture, with the customary symbols of gates and events."""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from gaver.core.arrays import Inexact
from gaver.emit.diagrams.tree_layout import BOX_WIDTH, SYMBOL, TEXT_SIZE, Drawing
from gaver.errors import TooLargeError
from gaver.present import canvas
from gaver.present.diagrams.diagram_picture import DOWN, UP

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARGIN, _HEADING = 16, 14
# With more, a bitmap's text could not be read.
_MOST_IN_A_BITMAP = 42

_TURN, _ALONG = np.exp(1j * np.linspace(0, 2 * np.pi, 41)), np.linspace(0, 1, 11)
_LOWER = np.array([0, 0, 1j, 1j])
_FLANK = 0.58 * np.cos(_ALONG * np.pi / 2) ** 0.6 + 1j * _ALONG
_OR = np.r_[_FLANK, -_FLANK.conj()[::-1], 0.58 * (2 * _ALONG - 1) + 0.7j * _ALONG * (1 - _ALONG)]
_OUTLINES: dict[str, list[Inexact]] = {
    "and": [np.r_[0.5, 0.5j + 0.5 * _TURN[:21], -0.5]],
    "or": [_OR],
    "xor": [_OR, np.array([-0.5 + 0.05j, 1j, 0.5 + 0.05j, 1j])],
    "not": [np.array([-0.4, 0.4, 0.7j]), 0.85j + 0.15 * _TURN],
    "basic": [0.5j + 0.5 * _TURN],
    "house": [np.array([-0.45, 0.45, 0.45 + 0.6j, 1j, -0.45 + 0.6j])],
    "undeveloped": [np.array([0, 0.7 + 0.5j, 1j, -0.7 + 0.5j])],
    "transfer in": [np.array([-0.8, 0.8, 1j])],
    "transfer out": [np.array([-0.8, 0.8, 1j])],
    "line": [],
}
"""Of height 1, standing on 0."""


def draw(sheets: Sequence[Drawing], form: str) -> bytes:
    """The sheets as the pages of a "pdf", one below another in an "svg", or tiled in a "png"."""
    if form == "pdf":
        return canvas.render_pages(partial(_paint, sheets, [k], 1) for k in range(len(sheets)))
    if form == "png" and len(sheets) > _MOST_IN_A_BITMAP:
        raise TooLargeError(f"The tree fills {len(sheets)} sheets. Write it as .pdf or .svg.")
    columns = 1 if form == "svg" else math.ceil(math.sqrt(len(sheets)))
    return canvas.render(partial(_paint, sheets, range(len(sheets)), columns), form)


def draw_sheet(sheets: Sequence[Drawing], index: int) -> bytes:
    """One of the sheets, as an SVG."""
    return canvas.render(partial(_paint, sheets, [index], 1), "svg")


def _paint(sheets: Sequence[Drawing], shown: Sequence[int], columns: int, figure: "Figure") -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()

    def write(place: complex, text: str, size: float = TEXT_SIZE, **style: Any) -> None:
        if text:
            style = {"ha": "center", "va": "center", "parse_math": False, **style}
            axes.text(place.real, place.imag, text, size=size, **style)

    pitch, top, placed = max(sheets[k].size.real for k in shown) + 2 * _MARGIN, 0.0, []
    heading = _HEADING * (len(sheets) > 1)
    for row in (shown[k : k + columns] for k in range(0, len(shown), columns)):
        for column, k in enumerate(row):
            corner = complex(column * pitch + _MARGIN, top - _MARGIN)
            title = f"Sheet {k + 1} of {len(sheets)}" * bool(heading)
            write(corner, title, TEXT_SIZE + 2, ha="left", weight="bold")
            placed.append(sheets[k].moved(corner - 1j * heading))
        top -= max(sheets[k].size.imag for k in row) + 2 * _MARGIN + heading
    figure.set_size_inches(pitch * columns / 72, -top / 72)
    axes.set(xlim=(0, pitch * columns), ylim=(top, 0))
    shapes: list[tuple[Inexact, str, str]] = []
    for item in (x for sheet in placed for x in sheet.items):
        colours = DOWN if item.symbol in ("basic", "house", "undeveloped") else UP
        shapes += [(item.bottom + SYMBOL * x, *colours) for x in _OUTLINES[item.symbol]]
        if item.lines:
            corners = np.array([-1, 1, 1, -1]) * BOX_WIDTH / 2 - _LOWER * item.box_height
            shapes.append((item.top + corners, "white", canvas.FAINT))
        write(item.top - 0.5j * item.box_height, "\n".join(item.lines))
        write(item.bottom + 0.28j * SYMBOL, item.mark, TEXT_SIZE - max(len(item.mark) - 2, 0))
        write(item.bottom + (0.62 + 0.6j) * SYMBOL, item.note, TEXT_SIZE - 0.5, ha="left")
    wires = [np.c_[np.real(x), np.imag(x)] for sheet in placed for x in sheet.wires]
    axes.add_collection(LineCollection(wires, colors=canvas.FAINT, linewidths=0.8, zorder=0))
    outlines, fills, edges = zip(*shapes, strict=True)
    corners = [np.c_[x.real, x.imag] for x in outlines]
    axes.add_collection(PolyCollection(corners, facecolors=fills, edgecolors=edges, linewidths=0.9))
