"""The report: one HTML page with everything inside it."""

import base64
import math
import os
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from gaver.components.keys import fixed_parameters
from gaver.core.files import write_text
from gaver.core.version import __version__
from gaver.design.cautions import noting_warnings
from gaver.design.importance import Importance
from gaver.emit import equipment_outline, outline
from gaver.emit.diagrams.block_layout import block_diagram
from gaver.emit.diagrams.state_graph import graph_of
from gaver.emit.render import template
from gaver.errors import ArgumentError, TooLargeError
from gaver.model import Model, catalogue
from gaver.present import bars, canvas, charts, mathml, words
from gaver.present.diagrams import block_picture, diagram_picture
from gaver.present.findings import Findings
from gaver.symbolic.description import Description
from gaver.symbolic.record import Record

_CHART_WIDTH = 4.4
_MOST_BARS = 12
_MOST_DRAWN = 9
"""The largest count whose states are all drawn."""


class Picture(NamedTuple):
    """An SVG as a data address, its width in pixels, and words for those who cannot see it."""

    address: str
    width: int
    words: str


def report(
    model: Model | str,
    path: str | os.PathLike[str],
    values: Mapping[str, Any] | None = None,
    /,
    **keywords: Any,
) -> Path:
    """Write the report on a model: one HTML page that needs no network.

    Parameters
    ----------
    model : Model or str
        A model, or a built-in system's name.
    path : str or path
        The file to write.
    values : dict, optional
        Parameters, `start`, and `t` for a mission of that length. They may be keywords instead.

    Returns
    -------
    pathlib.Path
        The file.

    Examples
    --------
    >>> import gaver
    >>> pair = gaver.redundant(active=2, failure_rate=1e-3, repair="Exponential(0.1)")
    >>> gaver.report(pair, "pair.html").name
    'pair.html'
    """
    given = {**(values or {}), **keywords}
    if isinstance(model, Model):
        text = page(model.compile(), model.description, model.derive, given)
    elif isinstance(model, str):
        derive = partial(catalogue.derivation, model)
        text = page(catalogue.module(model), catalogue.description(model), derive, given)
    else:
        raise ArgumentError(f"The model is {model!r}. Pass a Model, or a built-in system's name.")
    write_text(Path(path), text)
    return Path(path)


def page(
    module: Any,
    description: Description,
    derive: Callable[..., Record],
    given: Mapping[str, Any],
) -> str:
    """The report on a system at the `given` values. Warnings appear in it, and are raised too."""
    canvas.require_matplotlib()
    with noting_warnings() as about_figures:
        findings = Findings(module, given)
        intervals = list(findings.intervals())
    with noting_warnings() as about_curves:
        curves = [_chart(panel) for panel in findings.curves()]
        downtime = findings.downtime()
    equipment = description.equipment
    with noting_warnings() as about_components:
        safety = equipment and findings.safety(equipment)
        ranked, cuts = findings.components() if equipment else ([], [])
    with noting_warnings() as about_rankings:
        rankings = [(name, rows, x and _chart(x)) for name, rows, x in findings.rankings()]
    if findings.lacking:
        needs = dict.fromkeys(name for names in findings.lacking.values() for name in names)
        left_out = ", ".join(findings.lacking) if findings.figures else "the figures"
        findings.gaps.append(f"Left out: {left_out}. Give a value for {', '.join(needs)}.")
    for gap in findings.gaps:
        warnings.warn(gap, stacklevel=2)
    counts = fixed_parameters(equipment) & given.keys() if equipment else set()
    try:
        derivation, refusal = derive(**{name: given[name] for name in counts}), ""
    except TooLargeError as error:
        derivation, refusal = Record(description, ()), str(error)
    diagram, diagram_note = _diagram(description, findings)
    return template("report.html.j2").render(
        version=__version__,
        style=template("report.css").render(),
        system=description,
        meaning=module.SYSTEM.meaning,
        start_note="" if "start" in given else words.start_note(module.SYSTEM),
        findings=findings,
        cautions={
            "figures": about_figures,
            "curves": about_curves,
            "components": about_components,
            "rankings": about_rankings,
        },
        up=equipment and equipment_outline.term(equipment.up),
        components=equipment and equipment_outline.components(equipment),
        crews=equipment and equipment_outline.crews(equipment),
        safety=safety,
        saw_tooth=safety and _chart(safety.saw_tooth, 1.7 * _CHART_WIDTH),
        ranked=ranked,
        ranking=_ranking(ranked),
        cuts=cuts,
        intervals=intervals,
        downtime=downtime and _chart(downtime),
        most=outline.MOST_LISTED,
        states=outline.states(description),
        transitions=outline.transitions(description, keywords=True),
        symbols=mathml.symbols(derivation),
        diagram=diagram,
        diagram_note=diagram_note,
        curves=curves,
        rankings=rankings,
        steps=len(derivation),
        sections=list(mathml.sections(derivation)),
        refusal=refusal,
        number=words.number,
        setting=words.setting,
        finite=math.isfinite,
    )


def _diagram(description: Description, findings: Findings) -> tuple[Picture | None, str]:
    if description.equipment:
        try:
            drawing = block_diagram(description.equipment, findings.values)
        except TooLargeError as error:
            return None, str(error)
        return _picture(block_picture.draw(drawing, "svg"), "The block diagram"), ""
    counts = [each.name for each in description.parameters if each.kind == "count"]
    shown = {name: min(findings.values.get(name, 2), _MOST_DRAWN) for name in counts}
    exact = all(findings.values.get(name) == count for name, count in shown.items())
    graph = graph_of(description, {**shown, "start": findings.start} if exact else shown)
    try:
        picture = _picture(diagram_picture.draw(graph, "svg"), "The state diagram")
    except TooLargeError as error:
        return None, str(error)
    return picture, f"It is drawn for {charts.caption(shown)}." if shown else ""


def _ranking(rows: Sequence[Importance]) -> Picture | None:
    shares = {x.component: x.fussell_vesely for x in rows if math.isfinite(x.fussell_vesely)}
    if not shares:
        return None
    label, top = "share of the unavailability", dict(list(shares.items())[:_MOST_BARS])
    return _picture(bars.shares(top, label, "svg", _CHART_WIDTH), f"Each component's {label}")


def _chart(panel: charts.Panel, width: float = _CHART_WIDTH) -> Picture:
    content = charts.draw([panel], "svg", width=width)
    return _picture(content, f"{panel.y_label} against {panel.x_label}")


def _picture(svg: bytes, words: str) -> Picture:
    points = float(re.findall(rb'width="([\d.]+)pt"', svg)[0])
    address = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return Picture(address, round(points * 4 / 3), words)
