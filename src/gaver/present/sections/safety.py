"""A safety function's figures in the terms of IEC 61508: PFDavg, PFH and their bands."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gaver.components.records import Component
from gaver.components.terms import evaluate
from gaver.data.logs.options import SECONDS
from gaver.design.alternative import DOWNTIME, OUTAGES, Figure
from gaver.present.charts import Curve, Panel
from gaver.present.sections.subject import Subject
from gaver.present.words import supported

# The figure below which SIL 1 begins. Each further level is a tenth of the last.
_PFD_OF_SIL_1, _PFH_OF_SIL_1 = 1e-1, 1e-5
# Without a period, in rounds of the longest test: what is drawn, and what is averaged over where
# some failures are never found, so that the long run is failure.
_ROUNDS_DRAWN, _ROUNDS_AVERAGED = 3, 10
_POINTS, _MOST_TEETH = 201, 150
_NEAR_A_TEST = np.array([-1e-6, 0, 0.01, 0.03, 0.08])  # in intervals: the jump, then the repair


class Safety(NamedTuple):
    """The means over the report's period. PFH is per hour, or per unit of time if none is named."""

    pfd: Figure
    pfh: Figure

    @property
    def bands(self) -> tuple[str, str]:
        """Of PFDavg, for low demand; and of PFH, for high demand."""
        return _bands(self.pfd, _PFD_OF_SIL_1), _bands(self.pfh, _PFH_OF_SIL_1)

    def sentences(self, period: str) -> list[str]:
        """The answer for each mode of demand."""
        low, high = self.bands
        return [
            f"{period.capitalize()}, PFDavg is {supported(self.pfd, 3)}, which is in the band of "
            f"{low} for low demand.",
            f"For high demand, PFH is {supported(self.pfh, 3)}, in the band of {high}.",
        ]


def band(figure: float, first: float) -> str:
    """The highest level whose upper bound the figure is below."""
    level = sum(figure < float(f"{first / 10**k:.0e}") for k in range(4))
    return f"SIL {level}" if level else "no SIL"


def is_safety_function(subject: Subject) -> bool:
    """Whether the model produces nothing, and at least half of its components are proof-tested."""
    plant = subject.outlook.design.plant
    if not plant or subject.loss != DOWNTIME:
        return False
    components = plant.equipment.components
    return 2 * sum(bool(each.tests) for each in components) >= len(components)


def usual_period(subject: Subject) -> float:
    """The long run, unless some failures are never found."""
    for each in _components(subject):
        coverages = [float(evaluate(test.coverage, {})) for test in each.tests]
        hides = each.hidden_failure_rate or each.hidden_common_cause_rate
        if hides and max(coverages, default=0) < 1:
            return _ROUNDS_AVERAGED * max(interval for interval, _ in _tests(subject))
    return np.inf


def safety_of(subject: Subject) -> Safety:
    """The figures of a safety function."""
    horizon = subject.horizon
    hour = SECONDS["hours"] / SECONDS[horizon.unit] if horizon.year else 1.0
    pfd, pfh = subject.mean(DOWNTIME), subject.mean(OUTAGES)
    return Safety(pfd.scaled(1 / horizon.per), pfh.scaled(hour / horizon.per))


def saw_tooth(subject: Subject, pfd: float, values: dict[str, object]) -> Panel:
    """The probability of failure on demand over time."""
    intervals, steps = zip(*_tests(subject), strict=True)
    end = subject.horizon.t if subject.horizon.is_finite else _ROUNDS_DRAWN * max(intervals)
    tests = [np.arange(1, end // step + 1) * step for step in steps if end < _MOST_TEETH * step]
    near = np.concatenate([[], *tests])[:, None] + min(steps) * _NEAR_A_TEST
    t = np.unique([*np.linspace(0, end, _POINTS), *near[near <= end]])
    curves = [
        Curve("at t", t, subject.outlook.design.module.point_unavailability(t, **values)),
        Curve("PFDavg", t, np.full(len(t), pfd)),
    ]
    return Panel(curves, f"t, in {subject.time_unit}", "probability of failure on demand")


def _bands(figure: Figure, first: float) -> str:
    """Both, if the figure's interval lies in two."""
    ends = (band(figure.value + sign * figure.margin, first) for sign in (1, -1))
    return " to ".join(dict.fromkeys(ends))


def _components(subject: Subject) -> tuple[Component, ...]:
    plant = subject.outlook.design.plant
    assert plant
    return plant.equipment.components


def _tests(subject: Subject) -> Iterator[tuple[float, float]]:
    """Each test's interval, and the time from one unit's turn to the next."""
    for each in _components(subject):
        for test in each.tests:
            interval = float(evaluate(test.interval, {}))
            yield (
                interval,
                interval / (max(int(evaluate(each.count, {})), 1) if test.staggered else 1),
            )
