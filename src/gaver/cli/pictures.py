"""Commands that draw: curves, state diagrams, the report and the papers' figures."""

from importlib import import_module
from pathlib import Path
from typing import Any

import click

from gaver.cli.numbers import start_reminder
from gaver.cli.shell import deliver, spare_model, wrote
from gaver.cli.subject import Subject
from gaver.core.files import write_all, write_bytes
from gaver.errors import ArgumentError

_PATH = click.Path(path_type=Path)
_PICTURES = ("png", "svg", "pdf")
_SOURCES = {"dot": "dot", "gv": "dot", "tex": "tikz", "tikz": "tikz"}


@click.command()
@click.argument("system")
@click.argument("words", nargs=-1, metavar="MEASURE... NAME=VALUE...")
@click.option("-o", "--output", type=_PATH, required=True, help="A .png, .svg or .pdf file.")
@click.option(
    "-x", "--over", metavar="NAME", help="The sweep along the x axis.  [default: longest]"
)
@click.option("--log-x/--linear-x", default=None, help="[default: as the sweep is spaced]")
@click.option("--log-y/--linear-y", default=None, help="[default: log if values span decades]")
@click.option("--title", help="[default: the system's]")
@click.option(
    "--band/--no-band", default=True, help="Shade 90% intervals, if inputs are uncertain."
)
def plot(
    system: str,
    words: tuple[str, ...],
    output: Path,
    over: str | None,
    log_x: bool | None,
    log_y: bool | None,
    title: str | None,
    band: bool,
) -> None:
    """Draw measures over time or over a parameter.

    Values are as for `gaver eval`. One sweep runs along the x axis, and the others give a curve
    for each combination. gaver_parallel starts in state B unless you add start=A.

    \b
    Examples:
      gaver plot gaver_parallel reliability t=0:20:201 failure_rate=0.3,0.5 \\
          "repair=Deterministic(1)" -o survival.png
      gaver plot pumps.toml unavailability lam=1e-5:1e-2:50:log repair.mean=4,24 -o down.svg
    """
    from gaver.cli.settings import read
    from gaver.present import bands, canvas, charts, grid

    form = _form(output, _PICTURES)
    canvas.require_matplotlib()
    subject = Subject(system)
    measures, settings = read(subject.system, words)
    if not measures:
        raise click.UsageError("Name a measure to draw, such as reliability.")
    over = charts.x_axis(settings, over)
    panels = charts.panels(grid.evaluate(subject.module, measures, settings), over, log_x, log_y)
    fixed = {name: values[0] for name, values in settings.items() if len(values) == 1}
    if start_reminder(subject.system, measures, settings):
        fixed["start"] = subject.system.initial
    if band:
        panels = [bands.banded(subject.module, panel, settings) for panel in panels]
    if any(panel.curves[0].band for panel in panels):
        fixed["shaded"] = "90% interval"
    title = subject.system.title if title is None else title
    write_bytes(output, charts.draw(panels, form, title, charts.caption(fixed)))
    wrote(output)


@click.command()
@click.argument("system")
@click.argument("words", nargs=-1, metavar="[spares=NUMBER]")
@click.option("-o", "--output", type=_PATH, help="The file; its extension gives the format.")
@click.option(
    "-f",
    "--format",
    "form",
    type=click.Choice([*_PICTURES, "dot", "tikz"], case_sensitive=False),
    help="[default: by the extension, or dot]",
)
@click.option("--fault-tree", is_flag=True, help="Draw any component model as a fault tree.")
def diagram(
    system: str, words: tuple[str, ...], output: Path | None, form: str | None, fault_tree: bool
) -> None:
    """Draw the state diagram, or print it for Graphviz or TikZ.

    Solid arrows are exponential moves; dashed ones follow the end of an activity. Down states are
    shaded boxes. Where the states depend on a count, it is 2 unless you give it. A component
    model gets a block diagram, and a fault tree its gates, on as many sheets as it needs.

    \b
    Examples:
      gaver diagram pumps.toml -o pumps.svg
      gaver diagram cold_standby spares=3 -o standby.tex
      gaver diagram expert_server | dot -Tpdf -o expert.pdf
    """
    spare_model(system, output)
    if form is None:
        form = (
            "dot"
            if output is None or str(output) == "-"
            else _form(output, (*_PICTURES, *_SOURCES))
        )
    subject = Subject(system)

    from gaver.cli.settings import single
    from gaver.components.fault_tree import is_fault_tree
    from gaver.design.variables import with_defaults
    from gaver.emit.diagrams import block_layout, state_graph, tree_layout
    from gaver.present.diagrams import block_picture, diagram_picture, diagram_source, tree_picture

    given, equipment = single(subject.system, words), subject.description.equipment
    if form in _PICTURES and (output is None or str(output) == "-"):
        raise click.UsageError(f"A picture needs a file. Add -o diagram.{form}")
    if equipment:
        if form not in _PICTURES:
            raise ArgumentError(
                "A block diagram or a fault tree is a picture. Add -o diagram.svg, .png or .pdf."
            )
        values = with_defaults(subject.system, given)
        if fault_tree or is_fault_tree(equipment):
            content = tree_picture.draw(tree_layout.tree_sheets(equipment, values), form)
        else:
            content = block_picture.draw(block_layout.block_diagram(equipment, values), form)
    elif fault_tree:
        raise ArgumentError(f"{system} is a state table, and a fault tree needs components.")
    elif form in _PICTURES:
        content = diagram_picture.draw(state_graph.graph_of(subject.description, given), form)
    else:
        source = diagram_source.dot if _SOURCES[form] == "dot" else diagram_source.tikz
        deliver(source(state_graph.graph_of(subject.description, given)), output)
        return
    assert output is not None
    write_bytes(output, content)
    wrote(output)


@click.command()
@click.argument("system")
@click.argument("words", nargs=-1, metavar="[OTHER_FILE]... [NAME=VALUE]...")
@click.option("-o", "--output", type=_PATH, required=True, help="The HTML file to write.")
@click.option(
    "--years", type=click.IntRange(1, 100), help="The length of the plant's life.  [default: 20]"
)
def report(system: str, words: tuple[str, ...], output: Path, years: int | None) -> None:
    """Write a report, as one HTML page that needs no network.

    It says what is lost, which equipment loses it, and how that changes over the years. Add t= for
    the period. A list of values, or further model files, are compared as options, and
    discount_rate= discounts their cost. Figures that lack a parameter's value are left out.

    \b
    Examples:
      gaver report pumps.toml t=8760 -o report.html
      gaver report pumping_station pump_count=3,4 t=8760 -o options.html
      gaver report two_repairmen failure_rate=0.1 "repair=Erlang(2, 4)" -o report.html
    """
    from gaver.cli.settings import read
    from gaver.design.arguments_by_name import free_name
    from gaver.present.report import page

    names = [system, *(word for word in words if "=" not in word)]
    for name in names:
        spare_model(name, output)
    subjects, given = {name: Subject(name) for name in names}, dict[str, Any]()
    for word in (word for word in words if "=" in word):
        # A setting is read by the first model that has it.
        name = word.partition("=")[0].partition(".")[0].strip()
        systems = [each.system for each in subjects.values()]
        owner = next((x for x in systems if name in (p.name for p in x.parameters)), systems[0])
        ((name, values),) = read(owner, [word])[1].items()
        if name in given:
            raise ArgumentError(f"{name} is given twice. For options, write {name}=a,b.")
        given[name] = values if values[1:] else values[0]
    if years:
        given[free_name(subjects[system].system, "years")] = years
    stems = [Path(name).stem for name in subjects]
    labels = stems if len({*stems}) == len(stems) else list(subjects)
    models = [each.model or each.name for each in subjects.values()]
    deliver(page(dict(zip(labels, models, strict=True)), given), output)


@click.command()
@click.option("-o", "--output", type=_PATH, required=True, help="The folder to write into.")
def figures(output: Path) -> None:
    """Redraw the papers' figures.

    \b
    Example:
      gaver figures --output docs/figures
    """
    from gaver.present import charts

    write_all(
        {
            output / f"{name}.svg": charts.draw([panel], "svg", title, caption)
            for name, panel, title, caption in import_module("gaver.derivations._figures").figures()
        }
    )
    wrote(output)


def _form(output: Path, forms: tuple[str, ...]) -> str:
    if (form := output.suffix[1:].lower()) not in forms:
        endings = ", ".join(f".{each}" for each in forms)
        raise ArgumentError(
            f"The name {str(output)!r} tells no format. End it in one of {endings}."
        )
    return form
