"""The command that fits a law to a log."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from gaver.cli import listing
from gaver.cli.shell import wrote
from gaver.core.files import write_bytes
from gaver.core.progress import progress
from gaver.errors import ArgumentError

if TYPE_CHECKING:
    from gaver.data import Fit
    from gaver.data.estimation.trend import Trend
    from gaver.data.logs.observations import Observations
    from gaver.data.logs.options import Options

_PICTURES = ("png", "svg", "pdf")
_DIGITS = 7


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--time", metavar="COLUMN", help="Durations: numbers, or as in 1:30 or 2d 4h.")
@click.option("--ended", metavar="COLUMN", help="1 or yes if it ended, or a status such as Failed.")
@click.option("--ended-values", metavar="A,B", help="The values of that column that mean ended.")
@click.option("--censored", metavar="COLUMN", help="1 or yes if it is unfinished.")
@click.option("--entry", metavar="COLUMN", help="The age at which observation began.")
@click.option("--count", metavar="COLUMN", help="How many units a row stands for.")
@click.option("--after", metavar="COLUMN", help="The last inspection before the end at --time.")
@click.option("--from", metavar="COLUMN", help='The dates of the starts, or "DATE+TIME".')
@click.option("--to", metavar="COLUMN", help="The dates on which they end; empty if still open.")
@click.option("--until", metavar="DATE", help="When the log was closed. A bare date is at 00:00.")
@click.option(
    "--unit", help="Of the result: seconds, minutes, hours, days, weeks, months or years."
)
@click.option("--lives", metavar="COLUMN", help="Fit the times between these assets' repairs.")
@click.option("--by", metavar="COLUMN", default="", help="Fit each of its values apart.")
@click.option("--family", help="Exponential, Weibull, Lognormal or Gamma.  [default: the best]")
@click.option("--date-order", metavar="dmy|mdy|ymd", help="For dates such as 03/04/2025.")
@click.option("--decimal", metavar="point|comma", help="For numbers such as 1,234.")
@click.option("--timezone", metavar="ZONE", help="Of dates that name none, as in Europe/Oslo.")
@click.option("--encoding", help="Of a file that is not Unicode.  [default: cp1252]")
@click.option("--sheet", help="Of a spreadsheet.  [default: the one with the columns]")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="A .png, .svg or .pdf file.")
@listing.format_option
def fit(file: Path, by: str, output: Path | None, form: str, **given: str | None) -> None:
    """Fit a law to the times in a log: a CSV, TSV or spreadsheet file.

    Give --time, or else --from and --to. Unfinished times count as censored. The law is printed
    as a model file takes it, and -o draws it against the data.

    \b
    Examples:
      gaver fit fans.csv --time hours --ended failed
      gaver fit orders.xlsx --from reported --to restored --until 2026-01-01 -o fit.svg
      gaver fit orders.xlsx --from reported --to restored --until 2026-01-01 --lives asset
    """
    from gaver.data.fits import forms_named
    from gaver.data.logs.observations import observe
    from gaver.data.logs.options import Options

    options = Options.of(given, by)
    forms_named(options.family)
    if output and output.suffix[1:].lower() not in _PICTURES:
        raise ArgumentError(
            f"The name {output.name!r} tells no format. End it in .png, .svg or .pdf."
        )
    seen = observe(file, options)
    for sentence in (*seen.notes, *seen.complaints()):
        click.echo(f"Warning: {sentence}", err=True)
    results, trends = _fits(seen, options)
    unit = seen.unit
    if output:
        from gaver.present.fit_picture import draw

        fits = {label: result for label, result in results.items() if not isinstance(result, str)}
        write_bytes(output, draw(fits, unit or options.time, output.suffix[1:].lower()))
        wrote(output)
    rows = [
        ({"group": label} if by else {}) | _row(result, trends.get(label), form)
        for label, result in progress(results.items(), "Intervals")
    ]
    columns = [*dict.fromkeys(name for row in rows for name in row)]
    cells = [[row.get(name) for name in columns] for row in rows]
    context = ({} if by else rows[0]) | {"unit": unit or None, "unused_lines": seen.faults}
    context |= {"status": seen.reading} if seen.reading else {}
    notes = [seen.reading, *(x.text for x in trends.values() if not by and not x.found)]
    text = None if by or isinstance(results[""], str) else _account(results[""], unit)
    listing.show(listing.Listing(columns, cells, context, notes), form, text)


def _fits(
    seen: "Observations", options: "Options"
) -> "tuple[dict[str, Fit | str], dict[str, Trend]]":
    """Each group's fit, or why it has none, and the trend of its lives. Warnings show at once."""
    import numpy as np

    from gaver.data.estimation.trend import laplace_test
    from gaver.data.fits import quietly

    results: dict[str, Fit | str] = {}
    trends: dict[str, Trend] = {}
    order, apart = np.argsort(seen.groups, kind="stable"), bool(options.by)
    groups = np.split(order, np.flatnonzero(np.diff(seen.groups[order])) + 1)
    for rows in progress(groups, "Fitting"):
        label, data = seen.labels[seen.groups[rows[0]]], seen.data.rows(rows)
        if options.lives:
            trends[label] = trend = laplace_test(data, seen.assets[rows], seen.names)
            if trend.found:
                click.echo(f"Warning: {f'{label}: ' * apart}{trend.text}", err=True)
        try:
            results[label] = found = quietly(data, options.family)
            sentences = [*map(str, found.doubts)]
        except ArgumentError as error:
            if not apart:
                raise
            results[label], sentences = str(error), [str(error)]
        for sentence in sentences:
            click.echo(f"Warning: {f'{label}: ' * apart}{sentence}", err=True)
    return dict(sorted(results.items(), key=lambda item: item[0].casefold())), trends


def _row(result: "Fit | str", trend: "Trend | None", form: str) -> dict[str, object]:
    if isinstance(result, str):
        return {"law": None} | ({"warning": result} if form == "json" else {})
    row: dict[str, object] = {
        "law": result.law if form != "table" else _short(result.law),
        "mean": float(result.law.mean()),
        "ended": result.failures,
        "censored": result.lifetimes.unfinished,
    }
    if form == "json":
        row["intervals"] = {
            name: {"low": a, "high": b} for name, (a, b) in result.intervals.items()
        }
        row["ranking"] = {
            each.family: {
                "aicc": each.aicc,
                "p_value": each.p_value,
                "parameters": each.law.parameters,
            }
            for each in result.ranking
        }
        if trend:
            row["trend"] = {"statistic": trend.statistic, "p_value": trend.p_value}
        row["warning"] = " ".join(map(str, result.doubts)) or None
    elif form == "table":
        row["mean"] = _short(row["mean"], 4)
    return row


def _account(result: "Fit", unit: str) -> str:
    """One fit, for a person to read."""
    summary = f"{result.failures:,} ended and {result.lifetimes.unfinished:,} censored. "
    summary += f"The mean is {_short(float(result.law.mean()), 4)} {unit}".rstrip() + "."
    parameters = [("parameter", "estimate", "95% interval")] + [
        (name, _short(result.law.parameters[name], 4), f"{_short(low, 4)} to {_short(high, 4)}")
        for name, (low, high) in result.intervals.items()
    ]
    ranking = [("AICc", "p", "law")] + [
        (f"{each.aicc:.1f}", f"{each.p_value:.2g}".replace("nan", "-"), _short(each.law))
        for each in result.ranking
    ]
    return "\n\n".join([_short(result.law), summary, *map(listing.table, (parameters, ranking))])


def _short(value: object, digits: int = _DIGITS) -> str:
    from gaver.present.words import setting

    # A large number reads better in full than with an exponent.
    if isinstance(value, float) and 10**digits <= abs(value) < 10**_DIGITS:
        return f"{float(f'{value:.{digits}g}'):.0f}"
    return setting(value, digits)
