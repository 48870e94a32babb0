"""Commands for design questions: targets, optima and sensitivities."""

from collections.abc import Callable
from typing import Any

import click

from gaver.cli.listing import Listing, format_option, show, table
from gaver.cli.numbers import context, start_reminder
from gaver.cli.subject import Subject


def _question(command: Callable[..., None]) -> Callable[..., None]:
    command = click.argument("words", nargs=-1, metavar="[NAME=VALUE]...")(format_option(command))
    return click.argument("system")(click.argument("measure")(command))


def _search(command: Callable[..., None]) -> Callable[..., None]:
    between = click.option(
        "--between", nargs=2, metavar="LOW HIGH", help="The range to search.  [default: found]"
    )
    vary = click.option(
        "--vary",
        required=True,
        metavar="NAME",
        help="A parameter, a law (its mean), a law's own parameter such as repair.shape, or t.",
    )
    return vary(between(command))


@click.command()
@_question
@click.option("--at-most", metavar="NUMBER", help="The target, as a ceiling.")
@click.option("--at-least", metavar="NUMBER", help="The target, as a floor.")
@_search
def target(at_most: str | None, at_least: str | None, **question: Any) -> None:
    """Find the value of a parameter that meets a target.

    If none does, the error gives the best that can be reached.

    \b
    Examples:
      gaver target cold_standby unavailability --at-most 1e-9 --vary spares \\
          failure_rate=0.01 "repair=Deterministic(8)"
      gaver target pumps.toml reliability t=8760 --at-least 0.99 --vary repair
    """
    from gaver import design
    from gaver.model import parse_number

    if (at_most is None) == (at_least is None):
        raise click.UsageError("Give the target with one of --at-most and --at-least.")
    bounds = {"at_most": at_most, "at_least": at_least}
    bound = {
        name: parse_number(text, "the target") for name, text in bounds.items() if text is not None
    }
    _answer(design.meet_target, bound, **question)


@click.command()
@_question
@_search
def minimise(**question: Any) -> None:
    """Find the value of a parameter at which a measure is least.

    \b
    Example:
      gaver minimise age_replacement.toml cost --vary age_limit
    """
    from gaver import design

    _answer(design.minimise, {}, **question)


@click.command()
@_question
@_search
def maximise(**question: Any) -> None:
    """Find the value of a parameter at which a measure is greatest.

    \b
    Example:
      gaver maximise rejuvenation.toml availability --vary timer --between 1 1000
    """
    from gaver import design

    _answer(design.maximise, {}, **question)


@click.command()
@_question
def sensitivity(system: str, measure: str, words: tuple[str, ...], form: str) -> None:
    """Rank the parameters by their effect on a measure.

    An elasticity of 2 means that the measure grows by 2% when the parameter grows by 1%.

    \b
    Examples:
      gaver sensitivity pumps.toml unavailability
      gaver sensitivity pumps.toml unreliability t=8760 --format csv
    """
    from gaver import design
    from gaver.present.words import number

    subject, measure, given = _read(system, measure, words)
    rows = design.sensitivity(subject.module, measure, given)
    lines = [(row.parameter, row.value, number(row.elasticity, 7), row.note) for row in rows]
    text = table([("parameter", "value", "elasticity", ""), *lines])
    sheet = _sheet(subject, measure, given, design.Sensitivity._fields, rows)
    show(sheet, form, text if rows else f"{measure} depends on no parameter.")


def _answer(
    ask: Callable[..., Any],
    bound: dict[str, float],
    system: str,
    measure: str,
    words: tuple[str, ...],
    vary: str,
    between: tuple[str, str] | None,
    form: str,
) -> None:
    from gaver.model import parse_number

    subject, measure, given = _read(system, measure, words)
    ends = between and tuple(parse_number(end, "--between") for end in between)
    answer = ask(subject.module, measure, given, vary=vary, between=ends, **bound)
    fields = answer._asdict()
    fields["searched_from"], fields["searched_to"] = fields.pop("searched")
    if tied := getattr(answer, "tied", None):
        fields["tied_from"], fields["tied_to"] = tied
    show(_sheet(subject, measure, given, list(fields), [list(fields.values())]), form, str(answer))


def _read(system: str, measure: str, words: tuple[str, ...]) -> tuple[Subject, str, dict[str, Any]]:
    """The measure may stand anywhere among the settings, as it may for `gaver eval`."""
    from gaver.cli.settings import single

    subject = Subject(system)
    measure, *settings = sorted((measure, *words), key=lambda word: "=" in word)
    if "=" in measure:
        raise click.UsageError("Name a measure, such as unavailability.")
    return subject, measure.replace("-", "_"), single(subject.system, settings)


def _sheet(
    subject: Subject, measure: str, given: dict[str, Any], columns: Any, rows: Any
) -> Listing:
    about = {**context(subject.system, given), "measure": measure}
    return Listing(columns, rows, about, [start_reminder(subject.system, [measure], given)])
