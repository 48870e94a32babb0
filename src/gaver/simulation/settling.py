"""How long a path must run before it has forgotten its start.

The first guess comes from the laws and the calendar. It is lengthened until a path has many events;
until it has left all that is transient; until the two halves of what follows agree; and until paths
that begin far from the usual states have come back. The last catches a slow cascade, in which a
system that has once collapsed stays so.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.simulation import intervals
from gaver.simulation.experiment import Experiment
from gaver.simulation.kernel import codes
from gaver.simulation.runs import Sample, UnfinishedError

_STEPS = 150  # The least number of events in a path.
_LONGER = 4.0
_FALSE_ALARM = 1e-5
_MOST_PERIODS = 40  # of the longest, in a common period
_FAR = {codes.DEPTH: 0.5, codes.DOWN: 0.25}
_LATEST = 1e250


class Window(NamedTuple):
    """Paths are observed from `start`, over two halves. `is_trusted` if far paths came back."""

    start: float
    half: float
    is_trusted: bool = True

    def settings(self, length: int = 1, jitter: bool = True) -> dict[str, Any]:
        """For a window of `length` times as long. A longer one also starts later."""
        start = self.start + self.half * (length // 8)
        marks = start + self.half * length * np.arange(3.0)
        return {"mark_time": marks, "jitter": self.start / 2 * jitter}


def window_for(experiment: Experiment, most: float, least: float = 0.0) -> Window:
    """One in which a path takes at most some work. It raises UnfinishedError if none will do."""
    model, shortest = experiment.model, experiment.model.arrays["shortest"]
    period, start = _common_period(model.periods), max(model.memory, 10 * shortest, least)
    untrusted: Window | None = None
    while start < _LATEST or (shortest > _LATEST and start < math.inf):
        start = 2 * period * math.ceil(start / (2 * period)) if period else start
        window = Window(start, start)
        try:
            sample = experiment.trial(most, 12, window.settings())
            longer = _shortfall(experiment, sample, window)
            if (
                longer <= 1
                and not model.has_transient
                and _stays_away(experiment, sample, window, most)
            ):
                untrusted, longer = untrusted or window._replace(is_trusted=False), _LONGER
        except UnfinishedError:
            break
        if longer <= 1:
            return window
        start *= longer
    if untrusted:
        return untrusted
    raise UnfinishedError


def drifts(sample: Sample, rows: list[int]) -> bool:
    """Whether the mean of any row differs between the window's halves, beyond chance."""
    time = sample.totals[:, 1:, 2 * codes.TIME]
    if not time.sum(axis=0).all():
        return False
    for row in rows:
        sums = sample.totals[:, 1:, row]
        means = sums.sum(axis=0) / time.sum(axis=0)
        residues = (sums - means * time) / time.mean(axis=0)
        margin = intervals.margin_of(residues[:, 1] - residues[:, 0], _FALSE_ALARM)
        if abs(means[1] - means[0]) > margin + 1e-3 * abs(means).max():
            return True
    return False


def _shortfall(experiment: Experiment, sample: Sample, window: Window) -> float:
    """The factor by which the window is too short, if it is."""
    sums = sample.totals[:, 1:].sum(axis=(0, 1))
    if sums[2 * codes.TRANSIENT]:
        return _LONGER if sample.steps > _STEPS * sample.paths else _LONGER**2
    time, factor = sums[2 * codes.TIME], 1.0
    for measure, memory in experiment.model.duties:
        if sums[2 * measure]:
            factor = max(factor, memory * time / sums[2 * measure] / window.start)
    # Paths that have come to rest have no more events to show.
    if time and sample.steps < _STEPS * sample.paths and sample.resting != sample.paths:
        factor = max(factor, min(1.5 * _STEPS * sample.paths / max(sample.steps, 1), 100.0))
    return factor if factor > 1.2 else 1.0


def _stays_away(experiment: Experiment, usual: Sample, window: Window, most: float) -> bool:
    if experiment.settings.get("stops") and not experiment.model.arrays.get("is_table"):
        return False
    for start in experiment.model.far_starts():
        far = experiment.trial(2 * most, 2, {**window.settings(), "start": start})
        for measure, allowed in _FAR.items():
            ours, theirs = _means(usual, measure), _means(far, measure)
            if len(ours) and (abs(theirs - ours.mean()) > 2 * np.ptp(ours) + allowed).any():
                return True
    return False


def _means(sample: Sample, measure: int) -> Array:
    """Over the first half of the window, for each path that lived to see it."""
    sums, time = (sample.totals[:, 1, 2 * x] for x in (measure, codes.TIME))
    return sums[time > 0] / time[time > 0]


def _common_period(periods: Any) -> float:
    """A multiple of the longest period, and of as many of the others as keep it short."""
    longest, count = max(periods, default=0.0), 1
    for period in sorted(periods, reverse=True):
        ratio = Fraction(longest / period).limit_denominator(_MOST_PERIODS)
        if math.isclose(ratio, longest / period, rel_tol=1e-9):
            both = math.lcm(count, ratio.denominator)
            count = both if both <= _MOST_PERIODS else count
    return float(longest * count)
