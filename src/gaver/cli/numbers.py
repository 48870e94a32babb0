"""`gaver eval`: the values of measures."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from textwrap import indent
from typing import TYPE_CHECKING, Any

import click

from gaver.cli.listing import Listing, format_option, show, table
from gaver.cli.subject import Subject
from gaver.errors import ArgumentError

if TYPE_CHECKING:
    from gaver.present.grid import Grid, Settings
    from gaver.runtime.system import System

_FROM_ANY_START = ("availability", "unavailability", "failure_frequency", "mean_down_time")
_EXPLAINED = ("method", "technique", "reference", "error", "passed_over")


@click.command("eval")
@click.argument("system")
@click.argument("words", nargs=-1, metavar="[MEASURE]... [NAME=VALUE]...")
@click.option("--explain", is_flag=True, help="Say which method answered, and why not others.")
@format_option
def evaluate(system: str, words: tuple[str, ...], explain: bool, form: str) -> None:
    """Compute measures, at one point or over sweeps.

    With no MEASURE, the main ones that the given parameters allow. Several sweeps give every
    combination. gaver_parallel starts in state B, after a first failure, unless you add start=A.

    \b
    Values:
      failure_rate=1/8760             a number, or arithmetic
      spares=1,2,5   spares=0:5       a list; every whole number
      t=0:100:201                     201 points, evenly spaced
      t=1:1e6:7:log                   7 points, on a log scale
      "repair=Weibull(2, scale=8)"    a law, or several with commas between
      repair.scale=1:8:8              one of a law's own parameters
      repair.mean=4                   the law stretched to this mean
      start=A                         the initial state

    \b
    Examples:
      gaver eval cold_standby unavailability spares=3 failure_rate=1e-4 \\
          "repair=Deterministic(1)"
      gaver eval pumps
      gaver eval pumps unreliability t=8760 --explain
      gaver eval pumps.toml reliability t=0:8760:13 --format csv
    """
    from gaver.cli.settings import read
    from gaver.present import grid
    from gaver.runtime.explanation import explained

    subject = Subject(system)
    measures, settings = read(subject.system, words)
    notes = []
    if not measures:
        measures, lacking = grid.headlines(subject.system, settings)
        needs = ", ".join(dict.fromkeys(name for names in lacking.values() for name in names))
        if not measures:
            raise ArgumentError(
                f"{subject.system.name} needs {needs}. Add each as NAME=VALUE; "
                f"`gaver show {system}` explains them."
            )
        notes += [f"For {', '.join(lacking)}, also give {needs}."] if lacking else []
    accounts = {}
    if explain:
        module = subject.module
        grid.check(subject.system, measures, settings)
        accounts = {x: explained(partial(grid.evaluate_own, module, x, settings)) for x in measures}
        parts = [account.value for account in accounts.values()]
        results = grid.joined(parts, settings)
    else:
        results = grid.evaluate(subject.module, measures, settings)
    columns = dict(_real_columns(results))
    points = product(*results.axes.values())
    rows = [(*point, *row) for point, *row in zip(points, *columns.values(), strict=True)]
    fixed = {name: values[0] for name, values in settings.items() if len(values) == 1}
    notes.append(start_reminder(subject.system, measures, settings))
    notes += [f"{name}\n{indent(str(account), '  ')}" for name, account in accounts.items()]
    about = context(subject.system, fixed, results.axes)
    if explain:
        about["explain"] = {
            name: {key: getattr(each, key) for key in _EXPLAINED} for name, each in accounts.items()
        }
    sheet = Listing([*results.axes, *columns], rows, about, notes)
    upright = None if results.axes else table(list(zip(columns, rows[0], strict=True)))
    show(sheet, form, upright)
    if explain and form == "csv" and not sys.stdout.isatty():
        click.echo("\n".join(filter(None, notes)), err=True)


def context(
    system: "System", given: Mapping[str, Any], swept: Sequence[str] | Mapping[str, Any] = ()
) -> dict[str, Any]:
    """What a result was computed from, defaults included."""
    defaults = {each.name: each.default for each in system.parameters if each.default is not None}
    settings = {"start": system.initial, **defaults, **given}
    return {
        "system": system.name,
        "settings": {k: v for k, v in settings.items() if k not in swept},
    }


def start_reminder(system: "System", measures: Sequence[str], settings: "Settings") -> str:
    """A note on a surprising default start, where none was given and it matters."""
    from gaver.present.words import start_note

    matters = "start" not in settings and any(name not in _FROM_ANY_START for name in measures)
    return start_note(system) if matters else ""


def _real_columns(results: "Grid") -> Iterator[tuple[str, list[float]]]:
    for name, column in results.columns.items():
        if column.dtype.kind == "c":
            yield f"{name}.real", column.real.ravel().tolist()
            yield f"{name}.imag", column.imag.ravel().tolist()
        else:
            yield name, column.ravel().tolist()
