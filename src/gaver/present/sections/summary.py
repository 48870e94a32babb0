"""The answer with which a report opens: a few sentences, and the figures behind them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from gaver.design.alternative import DOWNTIME, OUTAGES, Figure
from gaver.present.sections.subject import Subject
from gaver.present.tables import Table
from gaver.present.words import supported, with_margin

_BAD_YEAR = 0.9
_MOST_OTHERS = 6
_ALL_NINES = 1e-7


class Card(NamedTuple):
    """A headline figure."""

    title: str
    text: str
    note: str
    figure: Figure


class Summary:
    """The means over the period, for the first option."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        main = [x for x in (DOWNTIME, OUTAGES, subject.loss) if x in subject.measures]
        others = [x for x in subject.measures if x not in main][:_MOST_OTHERS]
        self._means = {name: subject.mean(name) for name in dict.fromkeys([*main, *others])}
        self._bad_year: Figure | None = None

    def add_bad_year(self) -> None:
        """The loss that one year in ten exceeds."""
        subject, name = self._subject, self._subject.loss
        if subject.horizon.is_finite and name in self._means and self._means[name].value:
            level = _BAD_YEAR if subject.sign > 0 else 1 - _BAD_YEAR
            found = subject.outlook.quantile(name, level)
            self._bad_year = subject.as_shown(name, found, subject.horizon.per)

    @property
    def sentences(self) -> list[str]:
        """Availability, stops, the loss and the bad year."""
        subject, means, found = self._subject, self._means, []
        per, unit = subject.per, subject.time_unit
        if DOWNTIME in means:
            share = self._share(DOWNTIME)
            state = f"available {_availability(share)}"
            state = f"down for {supported(share, 3)}" if 0 < share.value < _ALL_NINES else state
            found.append(f"{subject.period.capitalize()}, the system is {state} of the time.")
        is_ever_down = {DOWNTIME, OUTAGES} <= means.keys() and means[DOWNTIME].value
        if is_ever_down and not any(means[OUTAGES][:2]):
            mean = supported(self._share(DOWNTIME), 3)
            found.append(f"It is down only if it starts so, and its unavailability is {mean}.")
        elif is_ever_down:
            stops, down = (supported(means[x], 3) for x in (OUTAGES, DOWNTIME))
            length = f", and is down for {down} {unit} {per}" * (subject.horizon.per != 1)
            found.append(f"On average it stops {stops} times {per}{length}.")
        if (name := subject.loss) != DOWNTIME and subject.is_share:
            percent, lost = supported(self._share(name).scaled(100), 3), supported(means[name], 3)
            worth = f", which is {lost} {unit} of full output {per}" * (subject.horizon.per != 1)
            found.append(f"It loses {percent}% of its production{worth}.")
        elif name != DOWNTIME:
            found.append(f"{subject.title(name)} comes to {supported(means[name], 3)} {per}.")
        if (bad := self._bad_year) and math.isfinite(bad.margin):
            amount = supported(bad, 3) + f" {unit}" * subject.is_share
            what = "downtime" if name == DOWNTIME else "loss"
            found.append(
                f"In one {self._year} out of ten, the {what} is {amount} or more."
                if bad.value or bad.margin
                else f"At least nine {self._year}s out of ten pass with no {what}."
            )
        return found

    @property
    def cards(self) -> list[Card]:
        """The same figures with their margins, and the model's other measures."""
        return list(self._cards())

    @property
    def table(self) -> Table:
        """The cards, to be saved."""
        rows = [(x.title, x.note, x.figure) for x in self.cards]
        return Table("summary", ["Figure", "Meaning", "Value"], rows)

    def _cards(self) -> Iterator[Card]:
        subject = self._subject
        if DOWNTIME in self._means:
            share = self._share(DOWNTIME)
            text = _availability(share, True)
            yield Card("Availability", text, subject.period, share.scaled(-1.0, 1.0))
        order = sorted(self._means, key=lambda name: name != OUTAGES)
        for name in order:
            mean = self._means[name]
            yield Card(subject.title(name), with_margin(mean), f"{subject.per}, on average", mean)
            if name == subject.loss and (bad := self._bad_year):
                note = f"{subject.title(name).lower()}, passed in one {self._year} out of ten"
                yield Card(f"A bad {self._year}", with_margin(bad), note, bad)

    @property
    def _year(self) -> str:
        return "year" if self._subject.per == "a year" else "period"

    def _share(self, name: str) -> Figure:
        return self._means[name].scaled(1 / self._subject.horizon.per)


def _availability(down: Figure, has_margin: bool = False) -> str:
    """With three digits of the unavailability, if it has them."""
    if 0 < down.value < _ALL_NINES:
        return f"1 − {with_margin(down, 3)}"
    nines = -math.floor(math.log10(down.value)) - 1 if 0 < down.value < 0.1 else 0
    percent = down.scaled(-100.0, 100.0)
    return (
        with_margin(percent, nines + 3, "%") if has_margin else f"{supported(percent, nines + 3)}%"
    )
