"""Commands that simulate: beside the formulas, or in their place."""

import math
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from gaver.cli.listing import Listing, format_option, show, table
from gaver.cli.numbers import context, start_reminder
from gaver.cli.subject import Subject
from gaver.errors import ArgumentError

if TYPE_CHECKING:
    from gaver.verify import Figure

_DISAGREES, _UNCONFIRMED = 1, 3
_TOO_RARE = "too rare to simulate"
_SECOND = {"downtime_limit": "downtime_exceedance", "level": "downtime_quantile"}


def _simulating(command: Callable[..., None]) -> Callable[..., None]:
    for decorate in (
        format_option,
        click.option("--events", type=float, help="Events in each run.  [default: 3e6]"),
        click.option(
            "--seed", type=click.IntRange(0), default=0, help="Another seed, other paths."
        ),
        click.argument("words", nargs=-1, metavar="[NAME=VALUE]..."),
        click.argument("system"),
    ):
        command = decorate(command)
    return command


@click.command()
@_simulating
def check(system: str, words: tuple[str, ...], seed: int, events: float | None, form: str) -> None:
    """Compare the formulas with simulation and with mpmath.

    The exit code is 0 only if every row agrees. It is 1 if any disagrees, and 3 if none does but
    some are too rare to simulate. Without t=, two times that suit the system are chosen.

    \b
    Examples:
      gaver check pumps.toml lam=0.02
      gaver check gaver_parallel failure_rate=0.3 "repair=Deterministic(1)" t=2.5,10
    """
    from gaver import verify
    from gaver.simulation.intervals import RARE
    from gaver.verify.checking import derivation_for
    from gaver.verify.subject import subject_of

    subject = Subject(system)
    given, values, times, options = _read(subject, words, seed, events)
    # A fault should not wait for a derivation.
    subject_of(subject.system, values, options["start"])
    model = subject.model
    options["derivation"] = (
        derivation_for(model, subject.system, values) if model else subject.derivation
    )
    result = verify.check(subject.module, values, times=times or None, **options)
    columns = ["function", "t", "formula", "simulated", "low", "high", "mpmath", "verdict", "note"]
    rows = [
        (
            *row[:3],
            *row.simulated[:3],
            row.precise,
            row.verdict,
            row.note,
            *_second(row.function, *row.arguments),
        )
        for row in result.rows
    ]
    lines = [
        (
            _label(row.function, *row.arguments),
            row.formula,
            "-" if row.simulated.doubt else _interval(row.simulated),
            "-" if row.precise is None else row.precise,
            "; ".join(filter(None, [row.verdict, row.note.removeprefix(RARE).lstrip("; ")])),
        )
        for row in result.rows
    ]
    counts = Counter(row.verdict for row in result.rows)
    notes = [start_reminder(subject.system, ["mttf"], given), _conclusion(counts)]
    sheet = Listing(
        [*columns, *_SECOND],
        rows,
        {**context(subject.system, given), "verdict": result.verdict},
        notes,
    )
    show(sheet, form, table([("", "formula", "simulation", "mpmath", "verdict"), *lines]))
    if result.verdict != "agrees":
        raise click.exceptions.Exit(_DISAGREES if counts["disagrees"] else _UNCONFIRMED)


@click.command()
@_simulating
@click.option("--confidence", type=float, default=0.99, show_default=True, help="Of each interval.")
def simulate(
    system: str,
    words: tuple[str, ...],
    seed: int,
    events: float | None,
    form: str,
    confidence: float,
) -> None:
    """Estimate the measures by simulation alone.

    It takes any model, also one that is too large for the solvers. Add t= for measures in time,
    and with it downtime_limit= or level= for the distribution of the downtime.

    \b
    Examples:
      gaver simulate pumps.toml lam=0.02 t=100,1000 --events 1e7
      gaver simulate pumps.toml t=8760 downtime_limit=8.76 level=0.99
    """
    from gaver import verify

    subject = Subject(system)
    given, values, times, options = _read(subject, words, seed, events)
    result = verify.simulate(subject.module, values, times=times, confidence=confidence, **options)
    calls = [(key,) if isinstance(key, str) else key for key in result]
    pairs = list(zip(calls, result.values(), strict=True))
    rows: list[Any] = [(*(*call, None)[:2], *figure, *_second(*call)) for call, figure in pairs]
    lines = [(_label(*call), _interval(figure)) for call, figure in pairs]
    notes = [start_reminder(subject.system, ["mttf"], given)]
    about = {**context(subject.system, given), "confidence": confidence}
    sheet = Listing(
        ["function", "t", "value", "low", "high", "doubt", *_SECOND], rows, about, notes
    )
    show(sheet, form, table([("", f"estimate ({100 * confidence:g}% interval)"), *lines]))


def _read(
    subject: Subject, words: tuple[str, ...], seed: int, events: float | None
) -> tuple[dict[str, Any], dict[str, Any], list[float], dict[str, Any]]:
    """The settings as given, the parameters' values, the times, and the simulator's options."""
    from gaver.cli.settings import read, single
    from gaver.design.arguments_by_name import all_arguments
    from gaver.design.variables import with_defaults

    names = list(all_arguments(subject.system))
    time, limit, level = (next(x for x in names if x.rstrip("_") == y) for y in ("t", *_SECOND))
    timed = [x for x in words if x.partition("=")[0].strip() in (time, limit, level) and "=" in x]
    listed = read(subject.system, timed)[1]
    times = listed.get(time, [])
    if not all(0 < t < math.inf for t in times):
        raise ArgumentError("A simulation needs each t to be finite and above zero. Change t.")
    given = single(subject.system, [word for word in words if word not in timed])
    values = with_defaults(subject.system, {k: v for k, v in given.items() if k != "start"})
    options = {"start": given.get("start"), "seed": seed}
    options |= {"downtime_limits": listed.get(limit, ()), "downtime_levels": listed.get(level, ())}
    return given, values, times, options if events is None else {**options, "events": events}


def _second(function: Any, *arguments: Any) -> list[Any]:
    """The cells of the columns for a limit and a level."""
    return [
        arguments[-1] if len(arguments) > 1 and function == x else None for x in _SECOND.values()
    ]


def _label(function: Any, *arguments: Any) -> str:
    """Twelve digits tell a level from 1."""
    given = ", ".join(f"{each:.12g}" for each in arguments)
    return f"{function}({given})" if given else str(function)


def _interval(figure: "Figure") -> str:
    return f"{figure.value:.6g}" if figure.low == figure.high and not figure.doubt else str(figure)


def _conclusion(counts: Counter[Any]) -> str:
    total = counts.total()
    if counts["disagrees"]:
        return f"DISAGREES: {counts['disagrees']} of {total} rows. Do not rely on those formulas."
    if counts[_TOO_RARE]:
        return (
            f"NOT CONFIRMED: {counts[_TOO_RARE]} of {total} rows are {_TOO_RARE}; none disagrees.\n"
            "Raise --events, or check the same formulas at other values."
        )
    return f"All {total} rows agree."
