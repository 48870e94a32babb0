"""Designs side by side: each figure, its difference from the first design's, and the payback."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gaver.core.arrays import as_numbers
from gaver.core.effort import asking
from gaver.core.progress import progress
from gaver.design.alternative import DOWNTIME, Alternative, Figure
from gaver.design.arguments_by_name import free_name
from gaver.design.horizon import Horizon
from gaver.design.outlook import Outlook, difference, warn_of_margins
from gaver.errors import ArgumentError, TooLargeError
from gaver.laws import Law
from gaver.model.evaluators import evaluator_of
from gaver.runtime.arguments import python_name
from gaver.runtime.system import System

MOST_OPTIONS = 12
INVESTMENTS = ("investment", "capital", "capex", "capital_cost")
"""A measure or a parameter of one of these names is the price that is paid once, at the start."""

_SETTINGS = ("t", "years", "discount_rate", "tolerance")


class Comparison(NamedTuple):
    """One measure of one option.

    Attributes
    ----------
    option : str
        The option's name.
    measure : str
        That of the model, or "unavailability" for the time down and "failure_frequency" for stops.
    t : float
        The `value` is the total over [0, t]; where t is infinite, the long-run rate.
    value, margin : float
        The figure, and its error: the half-width of a 99.9% interval, if it was `simulated`.
    difference, low, high : float
        The value less the first option's, and the ends of that difference's interval.
    distinct : bool
        Whether the interval leaves out zero.
    payback : float
        For the cost or the profit: the time at which the savings have repaid the further
        investment. It is infinite if they do not within the life, and NaN in every other row.
    simulated : bool
        Whether the figure was simulated.
    """

    option: str
    measure: str
    t: float
    value: float
    margin: float
    difference: float
    low: float
    high: float
    distinct: bool
    payback: float
    simulated: bool


class Year(NamedTuple):
    """One measure in one year.

    Attributes
    ----------
    year : int
        Counted from 1.
    measure : str
        As for a Comparison.
    mean, margin : float
        The expected total in that year, and its error.
    p10, p50, p90 : float
        The totals that are not exceeded with 10%, 50% and 90%. These are simulated.
    """

    year: int
    measure: str
    mean: float
    margin: float
    p10: float
    p50: float
    p90: float


def compare_options(
    models: Any, values: Mapping[str, Any] | None = None, /, **keywords: Any
) -> list[Comparison]:
    """Compare designs. Where they are simulated, they all meet the same failures.

    Parameters
    ----------
    models : Model, evaluator or str; or a list of them, or a dict by name
        The designs. The first is the one that the others are compared with.
    values : dict, optional
        Parameters, of which a list gives an option for each entry; `t`, the period; `years`, the
        life; `discount_rate`, for the cost over the life; and `tolerance`. They may be keywords.

    Returns
    -------
    list of Comparison
        A row for each option and measure, over the period and then over the life.
        ``pandas.DataFrame(rows)`` makes a table of them.

    Examples
    --------
    >>> import gaver
    >>> rows = gaver.compare_options(gaver.example("pumping_station"), pump_count=[3, 4])
    >>> [(row.option, row.distinct) for row in rows if row.measure == "cost"]
    [('pump_count=3', False), ('pump_count=4', True)]
    """
    options = Options(models, {**(values or {}), **keywords})
    with asking(options.tolerance):
        rows = options.rows()
    sizes = {x.measure: abs(x.value) for x in rows}
    margins = ((Figure(0.0, x.margin, x.simulated), x.value or sizes[x.measure]) for x in rows)
    warn_of_margins("compare_options", margins)
    return rows


def by_year(model: Any, values: Mapping[str, Any] | None = None, /, **keywords: Any) -> list[Year]:
    """Each measure in each year of a plant's life, so that wear and turnarounds show.

    Parameters
    ----------
    model : Model, evaluator or str
        The system.
    values : dict, optional
        Parameters, `years` (20 by default) and `tolerance`. Where the model names no unit of time,
        `t` is the length of a year. They may be keywords instead.

    Returns
    -------
    list of Year
        A row for each year and measure. ``pandas.DataFrame(rows)`` makes a table of them.

    Examples
    --------
    >>> import gaver
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore"):
    ...     rows = gaver.by_year(gaver.example("gas_train"), years=4, tolerance=0.2)
    >>> [row.year for row in rows if row.measure == "lost" and row.p10 > 100]
    [4]
    """
    options = Options(model, {**(values or {}), **keywords})
    if len(options.outlooks) > 1:
        raise ArgumentError("by_year takes one design. Give each parameter one value.")
    if not options.horizon.is_finite:
        raise ArgumentError("The model names no unit of time. Pass a year's length, as t=8760.")
    (outlook,), rows, margins = options.outlooks.values(), [], []
    with asking(options.tolerance):
        for name in options.measures:
            spread = [outlook.quantiles_by_year(name, level) for level in (0.1, 0.5, 0.9)]
            for year, (mean, *points) in enumerate(
                zip(outlook.by_year(name), *spread, strict=True)
            ):
                rows.append(Year(year + 1, name, *mean[:2], *(x.value for x in points)))
                size = max(abs(x.value) for x in (mean, *points))
                margins += [(x, size) for x in (mean, *points) if size]
    warn_of_margins("by_year", margins)
    return sorted(rows, key=lambda row: row.year)


class Options:
    """The `outlooks` of some designs by name, over one `horizon`. There may be just one.

    `money` is the measure of cost or of profit, if any. `sign` makes it a cost.
    """

    def __init__(self, models: Any, given: Mapping[str, Any]) -> None:
        named, given = _named(models), dict(given)
        systems = [evaluator_of(model).SYSTEM for model in named.values()]
        t, years, rate, self.tolerance = (
            given.pop(max((free_name(x, name) for x in systems), key=len), None)
            for name in _SETTINGS
        )
        self.discount = float(as_numbers("discount_rate", rate or 0.0, "non-negative"))
        self.models: dict[str, Any] = {}
        self.given: dict[str, dict[str, Any]] = {}
        for (title, model), system in zip(named.items(), systems, strict=True):
            own = {k: v for k, v in given.items() if _takes(system, k) or _unknown(systems, k)}
            for label, values in _combinations(own).items():
                name = ", ".join(filter(None, [title if len(named) > 1 else "", label])) or title
                self.models[name], self.given[name] = model, values
        if len(self.models) > MOST_OPTIONS:
            raise TooLargeError(
                f"There are {len(self.models)} options, and at most {MOST_OPTIONS} are compared. "
                "List fewer values, or sweep a measure with gaver eval."
            )
        designs = {name: Alternative(x, self.given[name]) for name, x in self.models.items()}
        first, *others = designs.values()
        units = {Horizon.of(x.unit, None).unit for x in designs.values() if x.unit}
        if len(units) > 1:
            raise ArgumentError(f"The models are in {' and '.join(sorted(units))}. Use one unit.")
        self.horizon = Horizon.of(next(iter(units), ""), t, years)
        self.outlooks: dict[str, Outlook] = {}
        with asking(self.tolerance):
            for name, design in designs.items():
                leader = next(iter(self.outlooks.values()), None)
                self.outlooks[name] = Outlook(design, self.horizon, leader, len(designs))
        shared = [x for x in first.rewards if all(x in each.rewards for each in others)]
        self.measures = [name for name in shared if name not in INVESTMENTS]
        priced = (x for word in ("cost", "profit") for x in self.measures if word in x.lower())
        self.money = next((x for x in self.measures if x in ("cost", "profit")), next(priced, ""))
        self.sign = -1.0 if "profit" in self.money.lower() else 1.0
        self.investments = [_investment(design) for design in designs.values()]

    def totals(self, name: str, end: float, discount: float = 0.0) -> list[Figure]:
        """Each option's total. If one is read from histories, the exact ones get theirs too."""
        outlooks = self.outlooks.values()
        found = [x.total(name, end, discount) for x in outlooks]
        if all(x.paths is None for x in found):
            return found
        return [
            x if x.paths is not None else x._replace(paths=own.sampled(name, end, discount).paths)
            for own, x in zip(outlooks, found, strict=True)
        ]

    def rows(self) -> list[Comparison]:
        """Over the period, and then over the life if that is longer."""
        if not self.measures:
            next(iter(self.outlooks.values())).design.require(DOWNTIME)
        horizon, rows = self.horizon, []
        ends = [horizon.t] + [horizon.life] * (horizon.is_finite and horizon.life > horizon.t)
        for end, name in progress(list(itertools.product(ends, self.measures)), "comparing"):
            is_last = (end, name) == (ends[-1], self.money)
            figures = self.totals(name, end, self.discount if is_last and end < math.inf else 0.0)
            for place, (option, each) in enumerate(zip(self.outlooks, figures, strict=True)):
                gap = difference(figures[0], each) if place else Figure(0.0)
                payback = self.payback(place)[1] if is_last and place else math.nan
                rows.append(
                    Comparison(
                        option,
                        name,
                        end,
                        each.value,
                        each.margin,
                        difference=gap.value,
                        low=gap.value - gap.margin,
                        high=gap.value + gap.margin,
                        distinct=is_distinct(gap),
                        payback=payback,
                        simulated=each.simulated,
                    )
                )
        return rows

    def payback(self, place: int) -> tuple[float, float, float]:
        """The earliest, the expected and the latest time by which an option has paid for itself.

        That is when the expected savings over the first option last rise past the further
        investment. Within a year, they are taken to grow evenly.
        """
        outlooks, horizon = list(self.outlooks.values()), self.horizon
        price = self.investments[place] - self.investments[0]
        if not horizon.is_finite:
            first, own = (outlooks[k].total(self.money, math.inf) for k in (0, place))
            saved = difference(own, first).scaled(self.sign)
            rates = (saved.value + k * saved.margin for k in (1, 0, -1))
            early, usual, late = (max(price, 0) / x if x > 0 else math.inf for x in rates)
            return early, usual, late
        costs = (outlooks[k].running(self.money, self.discount) for k in (place, 0))
        gaps = [difference(*pair).scaled(self.sign) for pair in zip(*costs, strict=True)]
        ends = [0.0, *horizon.ends]
        early, usual, late = (
            _crossing(ends, [-price, *(x.value + k * x.margin - price for x in gaps)])
            for k in (1, 0, -1)
        )
        return early, usual, late


def is_distinct(gap: Figure) -> bool:
    """Whether a difference's interval leaves out zero."""
    return abs(gap.value) > gap.margin


def _crossing(times: Sequence[float], balances: Sequence[float]) -> float:
    """The time from which a balance stays at or above zero."""
    if not balances[-1] > 0:
        return math.inf
    last = max((k for k, x in enumerate(balances) if not x >= 0), default=None)
    if last is None:
        return 0.0
    return float(np.interp(0.0, np.nan_to_num(balances[last : last + 2]), times[last : last + 2]))


def _investment(design: Alternative) -> float:
    for name in INVESTMENTS:
        if (reward := design.rewards.get(name)) and not (reward.groups or reward.events):
            return reward.constant
        if not isinstance(value := design.values.get(name), Law | None):
            return float(value)
    return 0.0


def _named(models: Any) -> dict[str, Any]:
    if isinstance(models, Mapping):
        named = {str(name): model for name, model in models.items()}
    else:
        listed = list(models) if isinstance(models, list | tuple) else [models]
        names = [evaluator_of(model).SYSTEM.name for model in listed]
        labels = [x if names.count(x) == 1 else f"{x} {k + 1}" for k, x in enumerate(names)]
        named = dict(zip(labels, listed, strict=True))
    if not named:
        raise ArgumentError("There is no model. Pass one, or a list of several.")
    return named


def _takes(system: System, name: str) -> bool:
    head = name.partition(".")[0]
    return any(head in (x.name, python_name(x.name)) for x in system.parameters)


def _unknown(systems: Sequence[System], name: str) -> bool:
    """Such a name goes to every model, which says what is wrong with it."""
    return not any(_takes(system, name) for system in systems)


def _combinations(given: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Each combination of the listed values, by the settings in which they differ."""
    lists = {
        name: list(value) if isinstance(value, list | tuple | range) or np.ndim(value) else [value]
        for name, value in given.items()
    }
    for name, values in lists.items():
        if not values or len({*map(_text, values)}) < len(values):
            raise ArgumentError(f"{name} lists a value twice, or none. List each option once.")
    if math.prod(map(len, lists.values())) > MOST_OPTIONS:
        raise TooLargeError(
            f"The lists make more than {MOST_OPTIONS} options. "
            "List fewer values, or sweep a measure with gaver eval."
        )
    found = {}
    for chosen in itertools.product(*lists.values()):
        own = dict(zip(lists, chosen, strict=True))
        found[", ".join(f"{k}={_text(x)}" for k, x in own.items() if lists[k][1:])] = own
    return found


def _text(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float | np.number) else str(value)
