"""Commands that describe systems."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from gaver.cli.listing import Listing, format_option, table
from gaver.cli.listing import show as show_sheet
from gaver.cli.shell import wrote
from gaver.cli.subject import Subject
from gaver.core.files import write_text
from gaver.errors import ArgumentError
from gaver.model import catalogue

_WIDTH = 96


@click.command("list")
@format_option
def list_systems(form: str) -> None:
    """List the papers' systems and the example models."""
    from gaver.model import shipped

    systems = [catalogue.module(name).SYSTEM for name in catalogue.names()]
    rows = [(system.name, system.initial, system.title, "paper") for system in systems]
    rows += [(name, *shipped.outline(name), "example") for name in shipped.paths()]
    lines = [("name", "start", "kind", "title"), *((*x[:2], x[3], x[2]) for x in rows)]
    show_sheet(Listing(["name", "start", "title", "kind"], rows, {}), form, table(lines))


@click.command()
@click.argument("name")
@click.argument("file", type=click.Path(path_type=Path))
def new(name: str, file: Path) -> None:
    """Copy an example model to a new file, as a starting point.

    \b
    Examples:
      gaver new pumps my_plant.toml
      gaver new equipment list.csv     (an equipment list, for a spreadsheet)
      gaver new cooling tree.xml       (a fault tree)
      gaver new work_orders log.csv    (a made-up log, for gaver fit)
    """
    from gaver.model import shipped

    source = shipped.OTHER_FILES.get(Path(name).stem)
    if source and source.stem != "work_orders" and file.suffix.lower() != source.suffix:
        kind = "an XML" if source.suffix == ".xml" else "a CSV"
        raise ArgumentError(f"{source.stem} is {kind} file. End the name in {source.suffix}.")
    source = source or shipped.path_of(name.removesuffix(".toml"))
    if file.exists():
        raise ArgumentError(f"{file} exists already. Choose another name, or delete it first.")
    write_text(file, source.read_text("utf-8"))
    wrote(file)


@click.command()
@click.argument("system")
def show(system: str) -> None:
    """Describe a system's states, parameters and functions.

    \b
    Examples:
      gaver show cold_standby
      gaver show pumps.toml
    """
    from gaver.design.arguments_by_name import arguments_of
    from gaver.emit import equipment_outline, outline
    from gaver.present.words import start_note

    subject = Subject(system)
    (description, moves), declared = subject.excerpt(outline.MOST_LISTED), subject.system
    paragraphs = [
        f"{description.name}: {description.title}"
        if description.title not in ("", description.name)
        else description.name,
        *description.summary.split("\n\n"),
        f"Source: {description.source}" if description.source else "",
        start_note(declared) or f"The clock starts in state {description.initial}.",
    ]
    parts = [textwrap.fill(" ".join(text.split()), _WIDTH) for text in paragraphs if text.strip()]
    parameters = [
        (each.name, outline.KINDS[each.kind], each.default, each.meaning)
        for each in description.parameters
    ]
    functions = [
        (
            f"{name}({', '.join(arguments_of(declared, name))})" if argument else name,
            declared.meaning(name),
        )
        for name, argument in declared.functions.items()
    ]
    if equipment := description.equipment:
        parts.append(f"It is up while {equipment_outline.term(equipment.up)}.")
        parts += _section("Components", equipment_outline.components(equipment))
        parts += _section("Crews", equipment_outline.crews(equipment))
    parts += _section("States", outline.states(description))
    parts += _section("Transitions", outline.transitions(description, keywords=True), moves)
    parts += _section("Parameters", parameters)
    parts += _section("Functions", functions)
    click.echo("\n\n".join(parts))


def _section(title: str, rows: Sequence[Sequence[Any]], total: int = 0) -> list[str]:
    from gaver.emit.outline import MOST_LISTED

    if not rows:
        return []
    filled = [
        column
        for column in zip(*rows[:MOST_LISTED], strict=True)
        if any(x not in (None, "") for x in column)
    ]
    more = max(total, len(rows)) - MOST_LISTED
    rest = f"\n  ... and {more} more" if more > 0 else ""
    return [f"{title}\n{table(list(zip(*filled, strict=True)), '  ')}{rest}"]
