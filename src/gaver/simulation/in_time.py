"""Measures at given times, their totals up to those times, and the chance of a first outage."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from gaver.core.arrays import Array, annuity
from gaver.simulation import intervals
from gaver.simulation.experiment import Experiment, Goal, Smaller, smaller, times_in_groups
from gaver.simulation.importance import Targets
from gaver.simulation.intervals import UNFINISHED, Interval
from gaver.simulation.kernel import codes
from gaver.simulation.layout.model import SimulationModel, key_of
from gaver.simulation.runs import Sample, UnfinishedError

_MOST_APPROACHED, _APPROACH_STEPS, _APPROACH_RATIO = 3, 6, 5.0
_MOST_EPOCHS = 21  # The marks of a long curve share their classes.
_NEAR, _ROUGHER = 5.0, 15.0  # After so many times 1/discount, 0.7% of the weight is left.
_INSTANT = 1e-9  # of the shortest time between events


def means_up_to(
    model: SimulationModel, measures: Sequence[int], times: Array, goal: Goal, discount: float = 0.0
) -> list[list[Interval]]:
    """Each measure's mean over [0, t], by time and measure. The times ascend.

    With a `discount` rate, the mean has the weight exp(-discount * u) at time u. The distant
    future then counts for little, so it is a stratum of its own, with few paths.
    """

    def means(ends: Array, aim: Goal, since: float = 0.0) -> list[list[Interval]]:
        return _by_time(
            lambda at, own: _Means(model, own, measures, at, discount, since),
            len(measures),
            ends,
            aim,
        )

    if not (is_far := discount * times > 2 * _NEAR).any():
        return means(times, goal)
    end = _NEAR / discount
    (first,) = means(np.array([end]), goal._replace(work=0.7 * goal.work))
    rough = goal._replace(aim=_ROUGHER * goal.aim, work=0.3 * goal.work, seed=goal.seed + 1)
    later = means(times[is_far], rough, end)
    if any(each.doubt for row in (first, *later) for each in row):
        return means(times, goal)
    shares = (annuity(np.array(end), discount) / annuity(times[is_far], discount)).tolist()
    far = [
        [intervals.stratified(x, y, share) for x, y in zip(first, row, strict=True)]
        for share, row in zip(shares, later, strict=True)
    ]
    return (means(times[~is_far], goal) if not is_far.all() else []) + far


def values_at(
    model: SimulationModel, measures: Sequence[int], times: Array, goal: Goal
) -> list[list[Interval]]:
    """Each measure's expected value at each time, as for `means_up_to`."""
    return _by_time(lambda at, own: _Values(model, own, measures, at), len(measures), times, goal)


def unreliability(model: SimulationModel, times: Array, goal: Goal) -> list[list[Interval]]:
    """The reliability and the unreliability at each time. The smaller has the aim."""
    model = model.until_failure()
    if not model.possible[2 * codes.DOWN]:
        return [[intervals.exact(1.0), intervals.exact(0.0)] for _ in times]
    return _by_time(lambda at, own: _FirstOutage(model, own, mark_time=at, stops=1), 2, times, goal)


def ever_failing(model: SimulationModel, goal: Goal) -> list[Interval]:
    """As `unreliability`, in the limit of a long time. Every path must fail, or come to rest."""
    if not (model := model.until_failure()).possible[2 * codes.DOWN]:
        return [intervals.exact(1.0), intervals.exact(0.0)]
    try:
        return _FirstOutage(model, goal, mark_time=[math.inf], stops=1).measure()[0]
    except UnfinishedError:
        return [intervals.unknown(UNFINISHED)] * 2


def at_the_start(
    model: SimulationModel, measures: Sequence[int] | None, goal: Goal
) -> list[Interval]:
    """Each measure just after time 0. With None, the reliability and the unreliability."""
    measures = [codes.UP, codes.DOWN] if measures is None else measures
    counts = [m for m in measures if m in model.counts]
    others = [m for m in measures if m not in model.counts]
    values = _Values(model, goal, others, np.zeros(1))
    if model.starts_at_random and others:
        found = values.measure()[0]
    else:
        point = values.trial(goal.work, 1).points[0, 0].tolist()
        found = [intervals.exact(point[2 * m]) for m in others]
    if counts:
        found += means_up_to(model, counts, np.array([_INSTANT * model.arrays["shortest"]]), goal)[
            0
        ]
    known = dict(zip([*others, *counts], found, strict=True))
    return [known[m] for m in measures]


def totals(model: SimulationModel, measures: Sequence[int], goal: Goal) -> list[Interval]:
    """Each measure's total over all time, which may be infinite."""
    model, endless = model.for_totals()
    finite = [m for m in measures if not endless[2 * m]]
    try:
        found = _Totals(model, goal, finite).measure()[0] if finite else []
    except UnfinishedError:
        found = [intervals.unknown(UNFINISHED)] * len(finite)
    known = dict(zip(finite, found, strict=True))
    return [known.get(m, intervals.exact(math.inf)) for m in measures]


def _by_time(
    experiment: Callable[[Array, Goal], Experiment], count: int, times: Array, goal: Goal
) -> list[list[Interval]]:
    groups, found = times_in_groups(times), dict[int, list[Interval]]()
    for places in groups:
        try:
            flat = experiment(times[places], goal._replace(work=goal.work / len(groups))).measure()[
                0
            ]
        except UnfinishedError:
            flat = [intervals.unknown(UNFINISHED)] * (count * len(places))
        found |= {k: flat[count * i : count * (i + 1)] for i, k in enumerate(places.tolist())}
    return [found[place] for place in range(len(times))]


class _Means(Experiment):
    def __init__(
        self,
        model: SimulationModel,
        goal: Goal,
        measures: Sequence[int],
        times: Array,
        discount: float = 0.0,
        since: float = 0.0,
    ) -> None:
        marks = np.append(since, times) if since else times
        super().__init__(model, goal, mark_time=marks, discount=discount)
        self._measures = measures
        self._spans = annuity(times - since, discount) * math.exp(-discount * since)

    def intervals(self, sample: Sample) -> list[Interval]:
        sums, found = self._sums(sample), []
        for place in range(sums.shape[1]):
            for measure, row in zip(
                self._measures, self._rows(sample, sums[:, place]), strict=True
            ):
                # A share of the time is bounded as a probability is.
                of = intervals.chance if measure in (codes.DOWN, codes.UP) else intervals.mean
                own = of(sums[:, place, row.row], sample.paths, self.goal.risk)
                found.append(row.of(own if self.model.possible[row.row] else intervals.exact(0.0)))
        return found

    def targets(self, sample: Sample) -> Targets:
        rows = self._rows(sample, self._sums(sample)[:, -1])
        return Targets([x.row for x in rows if self.model.possible[x.row]])

    def _sums(self, sample: Sample) -> Array:
        totals = sample.totals[:, -len(self._spans) :]
        return np.asarray(totals.cumsum(axis=1) / self._spans[:, None])

    def _rows(self, sample: Sample, sums: Array) -> list[Smaller]:
        whole, possible = sums.sum(axis=0), self.model.possible.tolist()
        return [smaller(m, whole, sample.baseline, possible) for m in self._measures]


class _Values(_Means):
    """Only what happens shortly before a time matters at it. So marks on the way to each time are
    part of a state's class, and the importance can rise as they pass."""

    def __init__(
        self, model: SimulationModel, goal: Goal, measures: Sequence[int], times: Array
    ) -> None:
        super().__init__(model, goal, measures, times)
        marks, shortest = times, model.arrays["shortest"]
        if len(times) <= _MOST_APPROACHED:
            ratio = max(_APPROACH_RATIO, (times[-1] / shortest) ** (1 / _APPROACH_STEPS))
            last = np.minimum(2 * shortest, times[:, None] / 2)
            before = times[:, None] - last * ratio ** np.arange(_APPROACH_STEPS)
            marks = np.union1d(times, before[before > 0.3 * times[:, None]])
        else:
            marks = np.union1d(times, times[:1] / 2)
        epochs = np.ceil(np.arange(len(marks)) * min(_MOST_EPOCHS / len(marks), 1)).astype(int)
        self.settings["mark_key"] = key_of("mark") * epochs
        self._is_wanted = np.isin(marks, times)
        self.settings |= {"mark_time": marks, "mark_is_wanted": self._is_wanted}

    def targets(self, sample: Sample) -> Targets:
        return Targets(points=super().targets(sample).rows)

    def _sums(self, sample: Sample) -> Array:
        return sample.points[:, self._is_wanted]


class _Totals(Experiment):
    def __init__(self, model: SimulationModel, goal: Goal, measures: Sequence[int]) -> None:
        super().__init__(model, goal, mark_time=[math.inf])
        self._rows = [2 * m for m in measures]

    def intervals(self, sample: Sample) -> list[Interval]:
        found = []
        for row in self._rows:
            sums = sample.totals[:, 0, row]
            if np.isfinite(sums).all() and self.model.possible[row]:
                found.append(intervals.mean(sums, sample.paths, self.goal.risk))
            else:
                found.append(intervals.exact(sum(sums.tolist())))
        return found

    def targets(self, sample: Sample) -> Targets:
        return Targets([row for row in self._rows if self.model.possible[row]])


class _FirstOutage(Experiment):
    def intervals(self, sample: Sample) -> list[Interval]:
        failed = sample.totals[:, :, 2 * codes.OUTAGES].cumsum(axis=1)
        found = []
        for down, up in zip(failed.T, sample.points[:, :, 2 * codes.TIME].T, strict=True):
            small = intervals.chance(min(down, up, key=np.sum), sample.paths, self.goal.risk)
            if not (up.any() or sample.steps or self.model.starts_at_random):
                small = intervals.exact(0.0)  # It is down from the start.
            pair = [small.scaled(-1.0, 1.0), small]
            found += pair if down.sum() <= up.sum() else pair[::-1]
        return found

    def targets(self, sample: Sample) -> Targets:
        return Targets([2 * codes.OUTAGES])
