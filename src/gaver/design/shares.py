"""Who loses what: a measure, shared out among the components and their causes."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.core.progress import progress
from gaver.design.alternative import Alternative, Figure
from gaver.design.horizon import Horizon
from gaver.design.outlook import VAGUE, WORK, Outlook, difference, effort, mean_of, warn_of_margins
from gaver.errors import ArgumentError, TooLargeError
from gaver.simulation import Cause, intervals
from gaver.simulation import histories as paths
from gaver.simulation.histories import Histories
from gaver.simulation.samples import RISK
from gaver.solvers.distribution import simulation_of

NO_COMPONENT = "(no component)"

_PHASES = {"work": "repair", "delay": "delay before repair"}
_PLANNED = {"maintenance": "planned stop", "test": "test"}


class Share(NamedTuple):
    """One component's part of a measure.

    Attributes
    ----------
    component : str
        Its name. The row "(no component)" has what accrues with every unit working.
    amount : float
        Its part of the measure's mean rate. The rows' amounts add up to the measure.
    share : float
        That, over the measure.
    margin : float
        The half-width of the amount's 99.9% interval.
    gain : float
        By how much the measure would fall if none of its units ever failed.
    gain_margin : float
        The half-width of the gain's interval.
    causes : dict
        The amount by cause, such as "repair", "seal: wait for crew" or "planned stop".
    """

    component: str
    amount: float
    share: float
    margin: float
    gain: float
    gain_margin: float
    causes: Mapping[str, float]


def shares(model: Any, measure: str, t: float | None, values: Mapping[str, Any]) -> list[Share]:
    """A measure's mean over [0, t], or in the long run, by component."""
    design = Alternative(model, values)
    found = Shares(Outlook(design, Horizon.of("", t, 1)), design.require(measure))
    rows = found.rows()
    margins = [Figure(0.0, max(row.margin, row.gain_margin), True) for row in rows]
    warn_of_margins("importance", ((x, found.whole.value - found.usual) for x in margins))
    return rows


class Shares:
    """`whole` is the measure's mean rate, and `usual` that while every unit works.

    The histories give each cause's fraction of the difference between the two. `parts` has it
    times that difference, by component and cause, and `amounts` by component, the largest first.
    If the measure `is_rare`, plain histories do not show it, and each gain is a costly solution.
    """

    def __init__(self, outlook: Outlook, name: str) -> None:
        design, horizon = outlook.design, outlook.horizon
        if not design.plant or horizon.t == 0 or design.start != design.system.initial:
            raise ArgumentError(
                f"{name} is shared out only among components, from their initial state, over a "
                "time above zero. For a state table, rank the parameters with sensitivity."
            )
        self._outlook, self._name, self._work = outlook, name, WORK * effort()[1]
        self._span = horizon.t if horizon.is_finite else 1.0
        self.usual = outlook.usual_rate(name)
        self._model, weights = outlook.simulation
        self._weights = weights[name]
        if horizon.is_finite:
            self._settings: dict[str, Any] = paths.over([horizon.t])
            self._plain = outlook.run(horizon.t)
        else:
            self._model = self._model.in_the_long_run()
            self._settings = paths.settled(self._model, self._work)
            self._plain = self._run(self._settings)
        found, rate = self._plain, self._rate(self._plain)
        self.is_rare = not rate.margin <= VAGUE / 5 * abs(rate.value - self.usual)
        reward = design.rewards[name]
        if self.is_rare and (reward.groups or reward.events):
            found, rate = self._by_splitting(rate)
        exact = outlook.exact(name, [horizon.t])
        self.whole = exact[0].scaled(1 / self._span) if exact else rate
        if not exact and self.is_rare:
            self.whole = outlook.total(name, horizon.t).scaled(1 / self._span)
        # What a cause may have that no history showed, if its events weigh as much as the rest.
        noise = rate.margin / abs(rate.value - self.usual or math.nan) if rate.margin else 0.0
        self._unseen = min(1.0, noise**2) * abs(self.whole.value - self.usual)
        self.parts: dict[str, dict[Cause | None, float]] = defaultdict(dict)
        self.amounts: dict[str, Figure] = {}
        self._share_out(found.charged @ self._weights)

    def rows(self) -> list[Share]:
        """Every component's row, with what no component explains last."""
        assert self._outlook.design.plant
        listed = [each.name for each in self._outlook.design.plant.equipment.components]
        names = [x for x in {**self.amounts, **dict.fromkeys(listed)} if x != NO_COMPONENT]
        gains, nothing, rows = self.gains(names), Figure(0.0, self._unseen), []
        if self.usual or NO_COMPONENT in self.amounts:
            names.append(NO_COMPONENT)
        for name in names:
            amount, gain = self.amounts.get(name, nothing), gains.get(name, Figure(0.0))
            causes: dict[str, float] = defaultdict(float)
            for cause, part in self.parts.get(name, {}).items():
                causes[label(cause)] += part
            if name == NO_COMPONENT:
                amount, causes = self.amounts.get(name, Figure(0.0)).scaled(1, self.usual), {}
            share = amount.value / self.whole.value if self.whole.value else math.nan
            rows.append(Share(name, amount.value, share, amount.margin, *gain[:2], dict(causes)))
        return rows

    def gains(self, components: Collection[str]) -> dict[str, Figure]:
        """By how much the measure's rate would fall if each of these never failed."""
        outlook, name, found = self._outlook, self._name, {}
        for component in progress(components, "weighing components"):
            design = outlook.design.without_failures_of(component)
            other = Outlook(design, outlook.horizon)
            exact = not self.whole.simulated and other.exact(name, [outlook.horizon.t])
            if exact or self.is_rare:
                total = exact[0] if exact else design.solved(name, [outlook.horizon.t])[0]
                found[component] = difference(total.scaled(1 / self._span), self.whole)
                continue
            model = simulation_of(design.problem(), 0, design.rewards)[0]
            model = model if outlook.horizon.is_finite else model.in_the_long_run()
            work, count = 1.5 * self._work / len(components), len(self._plain.departures)
            run = paths.histories(model, self._settings, work, most_paths=count)
            found[component] = difference(self._rate(run), self._rate(self._plain))
        return found

    def _run(self, settings: Mapping[str, Any]) -> Histories:
        def is_enough(found: Histories) -> bool:
            rate = self._rate(found)
            return rate.margin <= effort()[0] / 2 * abs(rate.value - self.usual)

        attributing = paths.attributing(self._model, settings)
        return paths.histories(self._model, attributing, self._work, is_enough)

    def _by_splitting(self, plain: Figure) -> tuple[Histories, Figure]:
        """The sharper of the plain run and one that makes the measure's rare events common."""
        measures = np.flatnonzero(self._weights).tolist()
        try:
            found = self._run(paths.splitting(self._model, self._settings, measures, self._plain))
        except TooLargeError:
            return self._plain, plain
        rate = self._rate(found)._replace(paths=None)
        return (found, rate) if rate.margin < plain.margin else (self._plain, plain)

    def _rate(self, found: Histories) -> Figure:
        """In the long run, the first period is dropped."""
        first, ends = not self._outlook.horizon.is_finite, self._settings["mark_time"]
        span = ends[-1] - (ends[0] if first else 0.0)
        departures = found.departures[:, int(first) :].sum(axis=1) @ self._weights
        return mean_of(departures / span, self.usual)

    def _share_out(self, charged: Array) -> None:
        """`charged` is by batch and cause. Each part is a ratio, with the jackknife's margin."""
        whole, departure = charged.sum(axis=1), self.whole.value - self.usual
        if not whole.any():
            if departure:
                raise TooLargeError(
                    f"The simulation saw nothing of {self._name}, so it cannot be shared out. "
                    "Pass a smaller tolerance, or use importance without a measure."
                )
            return
        sums: dict[str, Array] = defaultdict(lambda: np.zeros(len(whole)))
        sizes = np.abs(charged).sum(axis=0)
        for number in np.flatnonzero(sizes > 1e-12 * sizes.sum()).tolist():
            cause = self._model.causes.get(number)
            owner = cause.component if cause else NO_COMPONENT
            self.parts[owner][cause] = float(departure * charged[:, number].sum() / whole.sum())
            sums[owner] = sums[owner] + charged[:, number]
        for owner, own in sorted(sums.items(), key=lambda item: -abs(item[1].sum())):
            with np.errstate(all="ignore"):
                share, others = own.sum() / whole.sum(), (own.sum() - own) / (whole.sum() - whole)
            margin = abs(departure) * intervals.margin_of((len(own) - 1) * (share - others), RISK)
            margin += abs(share) * self.whole.margin + self._unseen
            self.amounts[owner] = Figure(float(share * departure), float(margin), True)


def label(cause: Cause | None) -> str:
    """A cause in a few words."""
    if cause is None:
        return "other"
    if planned := _PLANNED.get(cause.reason):
        return planned if cause.phase == "work" else f"{planned}: {cause.phase}"
    phase = _PHASES.get(cause.phase, cause.phase)
    return f"{cause.mode}: {phase}" if cause.mode else phase
