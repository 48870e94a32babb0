"""What a design is expected to lose over a period and over its life, from one set of histories."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gaver.core import contract
from gaver.core.accuracy_warnings import warn
from gaver.core.arrays import Array, annuity
from gaver.core.effort import EFFORT, asking
from gaver.design.alternative import DOWNTIME, Alternative, Figure
from gaver.design.horizon import Horizon
from gaver.errors import AccuracyWarning, TooLargeError
from gaver.simulation import OUTAGES
from gaver.simulation import histories as paths
from gaver.simulation.histories import Histories
from gaver.simulation.samples import RISK, Totals
from gaver.solvers.distribution import simulation_of

if TYPE_CHECKING:
    from gaver.simulation import SimulationModel

WORK = 1.5e9
"""Of one run, at the usual tolerance."""

QUICK = 1e9
"""The work of an exact solution that is preferred to histories."""

VAGUE = 0.25
"""With a wider relative margin, plain histories give way to the methods for rare events."""

_FEWEST_PATHS, _MOST_PATHS = 4000, 200_000
_EXACT = 1e-4  # A larger relative error needs its margin shown.


def effort() -> tuple[float, float]:
    """The relative margin to aim at, and the factor by which that multiplies the usual work."""
    aim = EFFORT.get().tolerance or contract.SIMULATED
    return aim, min((contract.SIMULATED / aim) ** 2, 1e4) if aim < contract.SIMULATED else 1.0


class Outlook:
    """Each figure is exact where that is cheap, and else is read from simulated histories.

    Many histories cover the period. The first of them are followed through the whole life. With
    a `first` outlook, as many are drawn as for that one, so that the two can be paired.
    """

    def __init__(
        self, design: Alternative, horizon: Horizon, first: "Outlook | None" = None, runs: int = 1
    ) -> None:
        self.design, self.horizon, self._first = design, horizon, first
        self._aim, self._factor = effort()
        self._work = WORK * self._factor / math.sqrt(runs)
        self._runs: dict[tuple[float, float], Histories] = {}
        self._exact: dict[tuple[str, tuple[float, ...], float], list[Figure]] = {}
        self._beyond_exact = {0.0: math.nan}  # By discount rate, an end that was too far.

    @cached_property
    def simulation(self) -> tuple["SimulationModel", dict[str, Array]]:
        """The model, and each reward's weights."""
        return simulation_of(self.design.problem(), 0, self.design.rewards)

    @property
    def is_exact(self) -> bool:
        """Whether the exact methods give the downtime of the period at little cost."""
        return self.exact(DOWNTIME, [self.horizon.t]) is not None

    @property
    def histories_drawn(self) -> dict[float, int]:
        """How many have been simulated, by their length."""
        return {end: len(run.departures) for (end, _), run in self._runs.items()}

    def exact(self, name: str, ends: Sequence[float], discount: float = 0.0) -> list[Figure] | None:
        """A reward's totals, if the exact methods give them at little cost."""
        key, reward = (name, tuple(ends), discount), self.design.rewards[name]
        is_beyond = ends[-1] >= self._beyond_exact.get(discount, math.nan)
        if key not in self._exact and not (is_beyond and (reward.groups or reward.events)):
            with suppress(TooLargeError), asking(hurried=True, exact=QUICK):
                found = self.design.solved(name, ends, discount)
                if all(x.margin <= _EXACT * abs(x.value) + 1e-300 for x in found):
                    self._exact[key] = found
            if key not in self._exact:
                self._beyond_exact[discount] = ends[-1]
        return self._exact.get(key)

    def total(self, name: str, end: float, discount: float = 0.0) -> Figure:
        """A reward's total up to the period's end or the life's; in the long run, its rate."""
        if found := self.exact(name, [end], discount):
            return found[0]
        if 0 < end < math.inf:
            with suppress(TooLargeError):
                mean = self.sampled(name, end, discount)
                if mean.margin <= VAGUE * abs(mean.value - self._usual(name, end, discount)):
                    return mean
        return self.design.solved(name, [end], discount)[0]

    def sampled(self, name: str, end: float, discount: float = 0.0) -> Figure:
        """A reward's total up to an end, from the histories."""
        totals = self._by_period(name, end, discount).sum(axis=1)
        return mean_of(totals, self._usual(name, end, discount))

    def by_year(self, name: str) -> list[Figure]:
        """A reward's total in each year of the life."""
        horizon = self.horizon
        if not (found := self.exact(name, horizon.ends)):
            usual = self._usual(name, horizon.ends[0])
            means = [mean_of(totals, usual) for totals in self._years(name)]
            if any(x.margin <= VAGUE * abs(x.value - usual) for x in means):
                return means
            try:
                with asking(exact=3 * QUICK):
                    found = self.design.solved(name, horizon.ends)
            except TooLargeError:
                return means
        pairs = zip([Figure(0.0), *found], found, strict=False)
        return [Figure(b.value - a.value, b.margin + a.margin) for a, b in pairs]

    def running(self, name: str, discount: float = 0.0) -> list[Figure]:
        """A reward's total from the start to the end of each year."""
        horizon = self.horizon
        if found := self.exact(name, horizon.ends, discount):
            return found
        sums = self._by_period(name, horizon.life, discount).cumsum(axis=1)
        places = np.searchsorted(self._marks(horizon.life), horizon.ends).tolist()
        pairs = zip(places, horizon.ends, strict=True)
        return [mean_of(sums[:, k], self._usual(name, end, discount)) for k, end in pairs]

    def quantile(self, name: str, level: float) -> Figure:
        """That of a reward's total in one year of the period, taken at random; or in all of it."""
        horizon = self.horizon
        whole = max(len(self._marks(horizon.t, True)), 1)
        totals = self._by_period(name, horizon.t)
        # One year from each history, so that the sample is independent.
        chosen = totals[np.arange(len(totals)), np.arange(len(totals)) % whole]
        return quantile_of(chosen, level, self._usual(name, horizon.per))

    def quantiles_by_year(self, name: str, level: float) -> list[Figure]:
        """That of a reward's total in each year of the life."""
        usual = self._usual(name, self.horizon.ends[0])
        return [quantile_of(totals, level, usual) for totals in self._years(name)]

    def run(self, end: float, discount: float = 0.0) -> Histories:
        """The histories up to an end. Those of a component model's period know their causes."""
        if (end, discount) not in self._runs:
            model, weights = self.simulation
            settings = paths.over(self._marks(end), discount)
            if self.design.plant and (end, discount, self._first) == (self.horizon.t, 0, None):
                settings = paths.attributing(model, settings)

            def is_enough(found: Histories) -> bool:
                if len(found.departures) < _FEWEST_PATHS:
                    return False
                totals = found.departures.sum(axis=1)
                means = (Totals(totals @ x).mean() for x in weights.values() if x[OUTAGES:].any())
                return all(x.share <= self._aim / 2 for x in means)

            if self._first:
                count = len(self._first.run(end, discount).departures)
                found = paths.histories(model, settings, 4 * self._work, most_paths=count)
            else:
                most = _MOST_PATHS * self._factor
                found = paths.histories(model, settings, self._work, is_enough, most)
            self._runs[end, discount] = found
        return self._runs[end, discount]

    def usual_rate(self, name: str) -> float:
        """A reward's rate while every unit works, or in a table's first state."""
        return float(self._baseline @ self.simulation[1][name])

    @cached_property
    def _baseline(self) -> Array:
        return paths.histories(self.simulation[0], paths.over([0.0]), 0.0).baseline

    def _marks(self, end: float, years_only: bool = False) -> list[float]:
        years = [x for x in self.horizon.ends if x <= end]
        return years if years_only else sorted({*years, end})

    def _by_period(self, name: str, end: float, discount: float = 0.0) -> Array:
        """The departures from the usual total, by history and period."""
        return self.run(end, discount).departures @ self.simulation[1][name]

    def _years(self, name: str) -> list[Array]:
        """Each year's departures, from the larger sample where the period holds that year."""
        horizon = self.horizon
        early = len(self._marks(horizon.t, True))
        years = [*self._by_period(name, horizon.t).T[:early]] if early else []
        if early < horizon.years:
            years += [*self._by_period(name, horizon.life).T[early:]]
        return years

    def _usual(self, name: str, end: float, discount: float = 0.0) -> float:
        span = float(annuity(np.array(end), discount))
        return self.usual_rate(name) * span


def mean_of(departures: Array, usual: float) -> Figure:
    """The mean over the histories, of the `usual` total and each one's departure from it."""
    found = Totals(departures, usual).mean()
    return Figure(float(found.value), found.margin, True, usual + departures)


def quantile_of(departures: Array, level: float, usual: float) -> Figure:
    """Likewise, a quantile."""
    found = Totals(departures, usual).quantile(level)
    return Figure(found.value, found.margin, True)


def difference(first: Figure, second: Figure) -> Figure:
    """The second less the first. Means over the same random numbers are compared path by path."""
    value, simulated = second.value - first.value, first.simulated or second.simulated
    if first.paths is None or second.paths is None or not simulated:
        return Figure(value, first.margin + second.margin, simulated)
    count = min(len(first.paths), len(second.paths))
    gaps = second.paths[:count] - first.paths[:count]
    gaps[np.abs(gaps) <= 1e-10 * np.abs(first.paths[:count])] = 0.0
    found = Totals(gaps).mean()
    if found.margin < math.inf:
        return Figure(float(found.value), found.margin, True, gaps)
    if (apart := first.margin + second.margin) < abs(value):
        return Figure(value, apart, simulated)
    # Few histories differ. A kind that was not drawn may differ by as much as any total does.
    reach = max(np.ptp(first.paths), np.ptp(second.paths), np.abs(gaps).max())
    if not reach:
        return Figure(value, math.inf, True)
    unseen = float(reach) * -math.log(RISK) / count
    margin = Totals(gaps).spread() + unseen
    return Figure(float(found.value), margin, True, gaps)


def warn_of_margins(asker: str, figures: Iterable[tuple[Figure, float]]) -> None:
    """Warn of simulated figures, each with the size that its margin is a share of."""
    shares = [x.margin and x.margin / (abs(size) or 1e-300) for x, size in figures if x.simulated]
    if not shares:
        return
    worst = max(x if x < 1e100 else math.inf for x in shares)
    width = f"are within {100 * worst:.2g}%" if worst < math.inf else "are not all bounded"
    text = (
        f"{asker} was simulated, and its figures {width} with 99.9% confidence. Each has its own "
        "margin. For narrower ones, pass a smaller tolerance."
    )
    warn(AccuracyWarning(text, worst, True, True))
