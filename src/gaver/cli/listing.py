"""A command's results, as a table for people or as CSV or JSON for programs."""

import json
import math
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import click

from gaver.cli.shell import deliver

_Command = TypeVar("_Command", bound=Callable[..., Any])


class Listing(NamedTuple):
    """Rows of numbers, text and laws. `context` goes into JSON only, and `notes` below a table."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    context: Mapping[str, Any]
    notes: Sequence[str] = ()


def format_option(command: _Command) -> _Command:
    """The --format option, passed as `form`."""
    choice = click.Choice(["table", "csv", "json"], case_sensitive=False)
    explanation = "CSV and JSON have every digit."
    option = click.option("-f", "--format", "form", type=choice, default="table", help=explanation)
    return option(command)


def show(sheet: Listing, form: str, text: str | None = None) -> None:
    """Print a sheet. `text`, if given, stands in for the table."""
    notes = "".join(f"{note}\n" for note in sheet.notes if note)
    if form == "table":
        body = table([sheet.columns, *sheet.rows]) if text is None else text
        click.echo(f"{body}\n\n{notes}" if notes else f"{body}\n", nl=False)
        return
    deliver(_csv(sheet) if form == "csv" else _json(sheet), None)
    if sys.stdout.isatty():
        click.echo(notes, nl=False, err=True)


def table(rows: Sequence[Sequence[Any]], indent: str = "") -> str:
    """Rows in aligned columns."""
    from gaver.present.words import setting

    cells = [["" if cell is None else setting(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
    return "\n".join(indent + line for line in lines)


def _csv(sheet: Listing) -> str:
    from gaver.present.tables import csv_text

    return csv_text([sheet.columns, *sheet.rows])


def _json(sheet: Listing) -> str:
    rows = (json.dumps(_plain(dict(zip(sheet.columns, row, strict=True)))) for row in sheet.rows)
    context = (f"  {json.dumps(k)}: {json.dumps(_plain(v))},\n" for k, v in sheet.context.items())
    return "{\n" + "".join(context) + '  "rows": [\n    ' + ",\n    ".join(rows) + "\n  ]\n}\n"


def _plain(value: Any) -> Any:
    """JSON has no infinity or NaN. Python's float and JavaScript's Number both read this text."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return value if isinstance(value, str | int | float | None) else str(value)
