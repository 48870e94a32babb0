"""`gaver uncertainty`: intervals for measures."""

from typing import Any

import click

from gaver.cli.listing import Listing, format_option, show, table
from gaver.cli.numbers import context
from gaver.cli.subject import Subject
from gaver.errors import ArgumentError

_LEVELS = {"5%": 0.05, "median": 0.5, "95%": 0.95}
_SHOWN_DIGITS = 4


@click.command()
@click.argument("system")
@click.argument("words", nargs=-1, metavar="[MEASURE]... [NAME=VALUE]...")
@click.option(
    "--error-factor",
    "factors",
    multiple=True,
    metavar="NAME=FACTOR",
    help="Make a number uncertain: its 95th percentile is this many times its value.",
)
@click.option("--samples", type=int, help="A power of two.  [default: by their cost]")
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Of the points.")
@format_option
def uncertainty(
    system: str, words: tuple[str, ...], factors: tuple[str, ...], form: str, **options: Any
) -> None:
    """Give measures with their intervals, and the inputs' shares of the variance.

    The model file says what is uncertain: a median and an error_factor, failures in an exposure, or
    a law fitted to a log. Values are as for `gaver eval`; a sweep gives a band.

    \b
    Examples:
      gaver uncertainty pumps mttf --error-factor lam=3
      gaver uncertainty plant.toml downtime_exceedance t=8760 downtime_limit=8.76
    """
    import numpy as np

    from gaver.cli.settings import read
    from gaver.present import bands, grid
    from gaver.present.words import number

    subject = Subject(system)
    measures, settings = read(subject.system, words)
    measures = measures or ["mttf", "unavailability"]
    grid.check(subject.system, measures, settings)
    given = _error_factors(subject, factors, settings)
    given |= {name: value for name, value in options.items() if value}
    axes = {name: values for name, values in settings.items() if len(values) > 1}
    rows: list[tuple[Any, ...]] = []
    notes, shares = [], {}
    for measure in measures:
        found = bands.over_grid(subject.module, measure, settings, given)
        figures = [*np.asarray(found.quantile(list(_LEVELS.values()))), found.mean, found.error]
        columns = [np.broadcast_to(x, tuple(map(len, axes.values()))) for x in figures]
        for place in np.ndindex(columns[0].shape):
            point = (values[k] for values, k in zip(axes.values(), place, strict=True))
            rows.append((measure, *point, *(float(column[place]) for column in columns)))
        if not np.ndim(found.mean):
            shares[measure] = found.shares
            listed = ", ".join(f"{name} {share:.0%}" for name, share in found.shares.items())
            what = "the variance of its ranks" if found.note else "its variance"
            notes += [f"{measure} owes {what} to {listed}."] * (len(found.shares) > 1)
    heads, first = ["measure", *axes, *_LEVELS, "mean", "error"], 1 + len(axes)
    fixed = {name: values[0] for name, values in settings.items() if len(values) == 1}
    about = context(subject.system, fixed, axes) | {"shares": shares}
    short = [
        (*x[:first], *(number(y, _SHOWN_DIGITS) for y in x[first:-1]), f"{x[-1]:.1g}") for x in rows
    ]
    show(Listing(heads, rows, about, notes), form, table([heads, *short]))


def _error_factors(
    subject: Subject, factors: tuple[str, ...], settings: dict[str, list[Any]]
) -> dict[str, Any]:
    from gaver.cli.settings import single
    from gaver.data.handbooks import ErrorFactor
    from gaver.design.arguments_by_name import all_arguments
    from gaver.design.variables import variable_named, with_defaults

    system, others = subject.system, (*all_arguments(subject.system), "start")
    values = with_defaults(system, {k: v[0] for k, v in settings.items() if k not in others})
    found = {}
    for name, factor in single(system, factors).items():
        variable = variable_named(system, name, values)
        if not (median := variable.read(values)) or len(settings.get(name, ())) > 1 or factor < 1:
            raise ArgumentError(
                f"--error-factor needs one value of {name} above zero, and a factor of 1 or more."
            )
        found[name] = ErrorFactor(median, factor, variable.kind == "probability")
    return found
