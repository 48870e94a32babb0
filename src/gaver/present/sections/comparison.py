"""The options side by side, and which of them pays."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gaver.design.alternative import Figure
from gaver.design.options import is_distinct
from gaver.design.outlook import difference
from gaver.present.sections.subject import Subject
from gaver.present.tables import Table
from gaver.present.words import supported

_MOST_MEASURES = 5
_SAME = "cannot be told apart"


class Comparison(NamedTuple):
    """`money` has the cost over the life, if the model has a cost."""

    sentences: list[str]
    figures: Table
    money: Table | None


def compared(subject: Subject) -> Comparison:
    """Each figure, and its difference from the first option's."""
    options, horizon = subject.options, subject.horizon
    names, rows, stated = list(options.outlooks), [], {}
    for measure in subject.measures[:_MOST_MEASURES]:
        pairs = zip(options.totals(measure, horizon.t), options.outlooks.values(), strict=True)
        stated[measure] = figures = [subject.stated(measure, *pair) for pair in pairs]
        title = f"{subject.title(measure)} {subject.per}"
        rows += [(title, *row) for row in _against_the_first(names, figures)]
    heads = ["Figure", "Option", "Value", f"Difference from {names[0]}", "Verdict"]
    figures_table = Table("options", heads, rows)
    sentences = []
    if subject.loss in stated:
        title = f"{subject.title(subject.loss).lower()} {subject.per}"
        sentences += _verdict(names, stated[subject.loss], title)
    if not options.money:
        return Comparison(sentences, figures_table, None)
    costs, title = _costs(subject)
    paybacks = ["", *(_payback(subject, place) for place in range(1, len(names)))]
    lines = zip(_against_the_first(names, costs), options.investments, paybacks, strict=True)
    money = [(row[0], Figure(price), *row[1:], payback) for row, price, payback in lines]
    heads = ["Option", "Investment", title.capitalize(), *heads[3:], "Payback"]
    sentences += _verdict(names, costs, title)
    return Comparison(sentences, figures_table, Table("costs", heads, money))


def _costs(subject: Subject) -> tuple[list[Figure], str]:
    """Over the life, with the investment. A profit counts as a negative cost."""
    options, horizon = subject.options, subject.horizon
    kind = "cost" if options.sign > 0 else "cost less income"
    if not horizon.is_finite:
        rates = options.totals(options.money, horizon.t)
        return [x.scaled(options.sign * horizon.per) for x in rates], f"{kind} {subject.per}"
    totals = options.totals(options.money, horizon.life, options.discount)
    costs = [x.scaled(options.sign, y) for x, y in zip(totals, options.investments, strict=True)]
    title = f"{'discounted ' * bool(options.discount)}{kind} over {subject.span(horizon.life)}"
    return costs, title.replace("over year", "over a year")


def _against_the_first(
    names: Sequence[str], figures: Sequence[Figure]
) -> Iterator[tuple[str, Figure, Figure | str, str]]:
    yield names[0], figures[0], "", ""
    for name, figure in zip(names[1:], figures[1:], strict=True):
        gap = difference(figures[0], figure)
        verdict = ("higher" if gap.value > 0 else "lower") if is_distinct(gap) else _SAME
        yield name, figure, gap, verdict if gap.value or gap.margin else "the same"


def _verdict(names: Sequence[str], figures: Sequence[Figure], title: str) -> list[str]:
    """The option with the least, and those that cannot be told from it."""
    best = min(range(len(names)), key=lambda place: figures[place].value)
    gaps = [difference(figures[best], figure) for figure in figures]
    tied = [name for name, gap in zip(names, gaps, strict=True) if not is_distinct(gap)]
    tied = tied if names[best] in tied else [names[best], *tied]
    if len(tied) == len(names):
        return [f"The options {_SAME} by their {title}."]
    # The margin over the first option says most; if that is among the best, that over the next.
    worse = [place for place, name in enumerate(names) if name not in tied]
    rival = min(worse, key=lambda place: (place > 0, gaps[place].value))
    lead = supported(gaps[rival], 3)
    found = [f"{names[best]} has the least {title}: {lead} less than {names[rival]}."]
    others = " or ".join(name for name in tied if name != names[best])
    return found + [f"By that figure, it {_SAME} from {others}."] * bool(others)


def _payback(subject: Subject, place: int) -> str:
    early, usual, late = subject.options.payback(place)
    horizon = subject.horizon
    size, unit = (horizon.year, "years") if horizon.year else (1.0, subject.time_unit)
    never = f"not within {subject.span(horizon.life)}" if horizon.is_finite else "never"
    if early == math.inf:
        return never
    if late == 0:
        return "at once"
    if late == math.inf:
        return f"after {early / size:.2g} {unit}, or {never}"
    ends = [f"{x / size:.2g}" for x in (early, usual, late)]
    return f"{ends[1]} {unit}" + f" ({ends[0]} to {ends[2]})" * (ends[0] != ends[2])
