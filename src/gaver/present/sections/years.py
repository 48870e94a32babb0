"""Each year of the plant's life, so that wear and turnarounds show."""

from typing import NamedTuple

from gaver.present.sections.subject import Subject
from gaver.present.tables import Table

_MOST_MEASURES = 4


class Years(NamedTuple):
    """By year, the loss's mean and its 10% and 90% points."""

    means: list[float]
    lows: list[float]
    highs: list[float]
    table: Table


def years_of(subject: Subject) -> Years:
    """Those of the first option."""
    outlook, year, loss = subject.outlook, subject.horizon.year, subject.loss
    names = subject.measures[:_MOST_MEASURES]
    means = [[subject.as_shown(x, each, year) for each in outlook.by_year(x)] for x in names]
    levels = (0.1, 0.5, 0.9) if subject.sign > 0 else (0.9, 0.5, 0.1)
    points = [
        [subject.as_shown(loss, x, year) for x in outlook.quantiles_by_year(loss, level)]
        for level in levels
    ]
    titles = [subject.title(name) for name in names]
    heads = ["Year", titles[0], "Its P10", "P50", "P90", *titles[1:]]
    columns = zip(means[0], *points, *means[1:], strict=True)
    rows = [(number + 1, *figures) for number, figures in enumerate(columns)]
    mean, low, high = ([x.value for x in each] for each in (means[0], points[0], points[2]))
    return Years(mean, low, high, Table("years", heads, rows))
