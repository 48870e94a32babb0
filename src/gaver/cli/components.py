"""Commands for component models: what matters most, and what brings the system down."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from gaver.cli.listing import Listing, format_option, show
from gaver.cli.numbers import context
from gaver.cli.subject import Subject


def _baseline(command: Callable[..., None]) -> Callable[..., None]:
    command = click.argument("words", nargs=-1, metavar="[NAME=VALUE]...")(format_option(command))
    return click.argument("system")(command)


@click.command()
@_baseline
@click.option("--measure", metavar="NAME", help="Share this measure out, by cause too.")
def importance(system: str, words: tuple[str, ...], form: str, measure: str | None) -> None:
    """Rank the components by their bearing on the unavailability, or by their share of a measure.

    It is that of the long run, or with t=..., its mean over [0, t].

    \b
    Examples:
      gaver importance pumping_station
      gaver importance safety_function t=87600 --format csv
      gaver importance gas_train t=8760 --measure lost
    """
    from gaver.design.arguments_by_name import free_name
    from gaver.design.importance import Importance, importance

    subject, given = _read(system, words)
    if measure:
        named: dict[str, Any] = {free_name(subject.system, "measure"): measure.replace("-", "_")}
        _show_shares(subject, given | named, importance(subject.module, **given, **named), form)
        return
    rows = sorted(importance(subject.module, **given), key=lambda row: -row.fussell_vesely)
    _show(subject, given, Importance._fields, rows, form)


def _show_shares(subject: Subject, given: dict[str, Any], found: Sequence[Any], form: str) -> None:
    """A row for each component. Except in JSON, a row for each of its causes follows it."""
    from gaver.design.alternative import Figure
    from gaver.design.shares import Share
    from gaver.present.words import number, supported

    if form == "json":
        show(Listing(Share._fields, found, context(subject.system, given)), form)
        return
    rows: list[Sequence[Any]] = []
    for each in found:
        own = [each.amount, each.share, each.margin, each.gain, each.gain_margin]
        causes = sorted(each.causes.items(), key=lambda item: -abs(item[1]))
        scale = each.share / each.amount if each.amount else 0.0
        parts = [[cause, amount, amount * scale] for cause, amount in causes]
        if form == "table":
            amount, gain = Figure(each.amount, each.margin), Figure(each.gain, each.gain_margin)
            margins = [number(x.margin, 2) for x in (amount, gain)]
            own = [supported(amount), f"{each.share:.1%}", margins[0], supported(gain), margins[1]]
            parts = [[x, number(a, 2), f"{b:.1%}"] for x, a, b in parts if abs(b) >= 5e-4]
        rows.append([each.component, "all", *own])
        name = "" if form == "table" else each.component
        rows += [[name, *part, None, None, None] for part in parts]
    show(Listing(["component", "cause", *Share._fields[1:-1]], rows, {}), form)


@click.command()
@_baseline
@click.option("--top-sets", type=click.IntRange(0), metavar="N", help="List the N most probable.")
@click.option("--max-order", type=click.IntRange(0), metavar="N", help="Of at most N failed units.")
@click.option("--cut-off", type=click.FloatRange(0, 1), metavar="P", help="At least this probable.")
def cuts(system: str, words: tuple[str, ...], form: str, **limits: Any) -> None:
    """Count the minimal cut sets by order, and list them, the most probable first.

    Each has its share of the unavailability: that of the long run, or with t=..., its mean over
    [0, t]. Of more than 10,000 sets, the first 100 are listed unless you set a limit.

    \b
    Examples:
      gaver cuts data_centre
      gaver cuts plant.xml t=8760 --top-sets 20 --max-order 4 --cut-off 1e-9
    """
    from gaver.design.cuts import Cut, limited_cuts

    subject, given = _read(system, words)
    values = {name: value for name, value in given.items() if name != "t"}
    found = limited_cuts(subject.module, given.get("t"), values, limits, unasked=(10_000, 100))
    rows = [(x.failed if form == "json" else str(x), x.probability, x.share) for x in found]
    total = sum(found.by_order.values())
    orders = "; ".join(f"{count:,} of order {order}" for order, count in found.by_order.items())
    notes = [f"{total:,} minimal cut set{'s' * (total != 1)}: {orders or 'none'}."]
    notes += [f"{len(rows):,} of them are listed."] * (len(rows) < total)
    _show(subject, given, Cut._fields, rows, form, notes, total=total, by_order=found.by_order)


def _read(system: str, words: tuple[str, ...]) -> tuple[Subject, dict[str, Any]]:
    from gaver.cli.settings import single

    subject = Subject(system)
    return subject, single(subject.system, words)


def _show(
    subject: Subject,
    given: dict[str, Any],
    columns: Sequence[str],
    rows: Sequence[Any],
    form: str,
    notes: Sequence[str] = (),
    **about: Any,
) -> None:
    from gaver.present.words import number

    if form == "table":
        rows = [(name, *(number(value, 4) for value in values)) for name, *values in rows]
    show(Listing(columns, rows, context(subject.system, given) | about, notes), form)
