"""What a report is about: the loss that matters, and the words for its units."""

import math
from functools import cached_property

from gaver.components.records import Mean
from gaver.components.terms import Term, cofactor
from gaver.design.alternative import DOWNTIME, OUTAGES, Figure
from gaver.design.options import Options
from gaver.design.outlook import Outlook
from gaver.present.words import number

_LOSSES, _OUTPUTS = ("lost", "loss", "shortfall"), ("production", "output", "throughput")


class Subject:
    """`loss` is the measure of lost production, if the model has one, and else the downtime.

    Where the model measures what is produced, the loss is its fall from the usual rate.
    """

    def __init__(self, options: Options) -> None:
        self.options, self.horizon = options, options.horizon
        self.outlook = next(iter(options.outlooks.values()))
        own = [x for x in options.measures if x not in (DOWNTIME, OUTAGES, options.money)]
        named = (x for word in (*_LOSSES, *_OUTPUTS) for x in own if word in x.lower().split("_"))
        self.loss = next(named, DOWNTIME)
        self.sign = (
            1.0 if self.loss == DOWNTIME or {*self.loss.lower().split("_")} & {*_LOSSES} else -1.0
        )
        self.time_unit = self.horizon.unit or "time units"

    @cached_property
    def is_share(self) -> bool:
        """Whether the loss runs from 0, with every unit working, to 1 with none."""
        plant = self.outlook.design.plant
        if not plant or not isinstance(measure := plant.equipment.measures.get(self.loss), Mean):
            return self.loss == DOWNTIME
        ends = []
        for working in (True, False):
            values: dict[str, Term] = {
                x.name: x.count if working else 0 for x in plant.equipment.components
            }
            for each in plant.equipment.conditions:
                values[each.name] = cofactor(each.term, values)
            ends.append(cofactor(measure.term, values))
        return ends == ([0, 1] if self.sign > 0 else [1, 0])

    @property
    def per(self) -> str:
        """The time for which totals are stated."""
        horizon = self.horizon
        if horizon.per == horizon.year:
            return "a year"
        return f"in {self.span(horizon.per)}" if horizon.is_finite else "per unit of time"

    @property
    def period(self) -> str:
        """The time that the figures are means over."""
        t = self.horizon.t
        return "in the long run" if t == math.inf else f"over the first {self.span(t)}"

    def span(self, time: float) -> str:
        """A time, in years if it is a whole number of them."""
        if self.horizon.year and time and (years := time / self.horizon.year).is_integer():
            return "year" if years == 1 else f"{years:.0f} years"
        return f"{number(time, 6)} {self.time_unit}"

    def title(self, name: str) -> str:
        """The heading for a measure's total."""
        if name == DOWNTIME:
            return f"{self.time_unit.capitalize()} down"
        if name == self.loss and self.is_share:
            return f"{self.time_unit.capitalize()} of production lost"
        if name == self.loss and self.sign < 0:
            return f"Loss of {name}"
        return "Stops" if name == OUTAGES else name

    @property
    def measures(self) -> list[str]:
        """Those that every option has, with the loss first."""
        return sorted(self.options.measures, key=lambda name: name != self.loss)

    def as_shown(self, name: str, total: Figure, span: float, of: Outlook | None = None) -> Figure:
        """A measure's total over a `span` of time, with a production turned into its loss."""
        if name != self.loss or self.sign > 0:
            return total
        return total.scaled(-1.0, (of or self.outlook).usual_rate(name) * span)

    def stated(self, name: str, total: Figure, of: Outlook | None = None) -> Figure:
        """A total over the period, as a mean for the time `per`."""
        span = self.horizon.t if self.horizon.is_finite else 1.0
        return self.as_shown(name, total, span, of).scaled(self.horizon.per / span)

    def mean(self, name: str) -> Figure:
        """That of the first option."""
        return self.stated(name, self.outlook.total(name, self.horizon.t))
