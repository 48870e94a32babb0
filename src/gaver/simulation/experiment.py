"""From a pilot run to intervals that meet an aim: plainly if that will do, else by splitting."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.simulation import importance, runs
from gaver.simulation.importance import Targets
from gaver.simulation.intervals import NEVER, Interval
from gaver.simulation.kernel import codes
from gaver.simulation.layout.model import SimulationModel
from gaver.simulation.runs import Sample, UnfinishedError

_GROUPS = (256, 64, 32)
_PILOT_WORK = 2e7
_PLAIN_SHARE = 0.15  # Of the budget: a plain run that needs no more is not worth improving on.
_SHARP = 0.01  # Likewise, a relative margin that the whole budget would give.
_LEARNING = 3e8, 1e9  # The least and the most work that learning an importance is allowed.
_OVERRUN = 1.5  # An aim that is within this multiple of the budget is still pursued.
_TOLERABLE = 2.5  # times the aim
_MOST_LOGGED = 4_000_000


class Goal(NamedTuple):
    """The run stops when each margin is the share `aim` of its size, or the `work` is spent.

    A unit of work is about a nanosecond. `risk` is the chance that an interval misses. With
    `forecast`, only pilot runs are made, and the margins are those that the whole work would give.
    Past `enough` work, twice the aim will do.
    """

    aim: float
    work: float
    risk: float = 1e-3
    seed: int = 0
    forecast: bool = False
    enough: float = math.inf


class Experiment(ABC):
    """Paths of one kind, and the intervals that they give. A `size` is in paths for each group."""

    groups = _GROUPS[0]
    must_split = False
    """Whether only a thorough exploration by splitting can be trusted."""
    overrun = 0.0
    """The multiple of the budget that is allowed for a tolerable margin, if the aim is too far."""

    def __init__(self, model: SimulationModel, goal: Goal, **settings: Any) -> None:
        self.model, self.goal = model, goal
        self.settings = {"seed": goal.seed % (1 << 62), **settings}

    @abstractmethod
    def intervals(self, sample: Sample) -> list[Interval]:
        """What a sample says."""

    @abstractmethod
    def targets(self, sample: Sample) -> Targets:
        """What splitting is to make common, given a plain sample."""

    def sized(self, size: int) -> Mapping[str, Any]:
        """The settings that give a run its size."""
        return {"rounds": size}

    def run(self, size: int, done: int, path: float, more: Mapping[str, Any] = {}) -> Sample:
        """A run that follows those of the size `done`. A `path` is expected to take this work."""
        own = self.sized(size)
        most = max(self.goal.work / 8, _LEARNING[0], 50 * path * size / own["rounds"])
        work = path * size * self.groups
        limits = {"most_work": int(most), "all_work": int(most + 20 * work)}
        settings = {**self.settings, **own, **more, **limits, "first_round": done}
        return runs.run(self.model, settings, self.groups, work)

    def trial(self, most: float, paths: int = 8, more: Mapping[str, Any] = {}) -> Sample:
        """A few paths of their own, each of which must end within some work."""
        limits = {"most_work": int(most), "all_work": int(most * paths), "first_round": -1}
        return runs.run(self.model, {**self.settings, "rounds": 1, **limits, **more}, paths, 0.0)

    def pilot(self) -> "Series":
        """A short plain run. Costly paths get fewer groups. It raises UnfinishedError."""
        room = max(self.goal.work, _LEARNING[0])
        first = self.trial(room / 12, 4)
        path = first.work / first.paths
        fits = [
            x for x, work in zip(_GROUPS, (_PILOT_WORK, room / 4), strict=False) if x * path < work
        ]
        self.groups = min(self.groups, [*fits, _GROUPS[-1]][0])
        return Series(self, path, {}).grown(1).to_work(min(_PILOT_WORK, self.goal.work))

    def conclude(self, series: "Series") -> tuple[list[Interval], Sample]:
        """Go on from the pilot run, until the aim is met or the work is spent."""
        goal, left, is_explored = self.goal, self.goal.work - series.sample.work, False
        aim = goal.aim or _SHARP
        if self.must_split or series.work_for(aim) > goal.work * (_PLAIN_SHARE if goal.aim else 1):
            series, spent, is_explored = self._better(series)
            left = max(left - spent, goal.work / 2)
        if goal.forecast:
            factor = math.sqrt(series.sample.work / (series.sample.work + left))
            return [x._replace(margin=x.margin * factor) for x in series.found], series.sample
        # A unit of work under splitting takes about twice as long.
        end, enough = series.sample.work + left, goal.enough / (1 + is_explored)
        furthest, last_resort = _OVERRUN * end, self.overrun * end
        while len(series.sample.log) < _MOST_LOGGED:
            # What has not come even under splitting is not worth the whole budget.
            patient = not is_explored and series.sample.work < end / 5
            work = series.sample.work
            needed = series.work_for(goal.aim, with_unseen=patient)
            needed = min(needed, max(enough, needed / 4))
            if end < 1.05 * needed <= furthest:
                end = 1.05 * needed
            elif end < (tolerable := series.work_for(_TOLERABLE * goal.aim)) <= 1.3 * last_resort:
                end = max(end, min(1.1 * tolerable, last_resort))
            if needed <= work or work > 0.97 * end:
                break
            room = _MOST_LOGGED / max(len(series.sample.log), 1)
            size, step = series.size, series.path * self.groups
            series = series.to_work(
                min(max(1.05 * needed, 1.1 * work, work + step), end, min(16, 1.1 * room) * work)
            )
            if series.size == size:
                break
        return series.found, series.sample

    def measure(self) -> tuple[list[Interval], Sample]:
        """The intervals, and the sample behind them. It raises UnfinishedError."""
        return self.conclude(self.pilot())

    def _better(self, plain: "Series") -> tuple["Series", float, bool]:
        """The better of the plain run and one that splits, the work spent, and whether it split."""
        targets = self.targets(plain.sample)._replace(thorough=self.must_split)
        most = min(max(self.goal.work / 4, _LEARNING[0]), _LEARNING[1])
        settings = {**self.settings, **self.sized(1)}
        learned = importance.learn(self.model, settings, targets, plain.path, most)
        try:
            if self.must_split and not learned.is_complete:
                raise UnfinishedError
            split = Series(self, 3 * plain.path, learned.settings).grown(1)
            split = split.to_work(min(3 * _PILOT_WORK, self.goal.work / 2))
        except UnfinishedError:
            if self.must_split:
                raise
            return plain, learned.work, False
        # Splitting also finds what is rare but weighty, of which a plain run knows nothing.
        is_better = self.must_split or split.rank() <= plain.rank(handicap=2.0)
        return split if is_better else plain, learned.work + split.sample.work, True


class Series:
    """Runs of one experiment with the same `settings`, joined. `path` is the work of one path."""

    sample: Sample
    found: list[Interval]

    def __init__(self, experiment: Experiment, path: float, settings: Mapping[str, Any]) -> None:
        self._experiment, self.path, self._settings, self.size = experiment, path, settings, 0

    def grown(self, size: int) -> "Series":
        """Add a run."""
        more = self._experiment.run(size, self.size, self.path, self._settings)
        self.sample = self.sample.joined(more) if self.size else more
        self.size += size
        self.path = more.work / size / self._experiment.groups
        self.found = self._experiment.intervals(self.sample)
        return self

    def to_work(self, work: float) -> "Series":
        """Add as much as brings the work to about this."""
        size = round((work - self.sample.work) / self.path / self._experiment.groups)
        return self.grown(size) if size > 0 else self

    def work_for(self, aim: float, with_unseen: bool = True) -> float:
        """The work in all that would bring every margin to this share of its size."""
        share = max((x.share for x in self.found if with_unseen or x.doubt != NEVER), default=0.0)
        return share and (self.sample.work * (share / aim) ** 2 if aim else math.inf)

    def rank(self, handicap: float = 1.0) -> tuple[int, int, float]:
        """Lower is better: the intervals unseen, those in doubt, and the work for the rest."""
        shares = [x.share for x in self.found]
        worst = max((x for x in shares if x < math.inf), default=0.0)
        unseen = sum(x.doubt == NEVER for x in self.found)
        return unseen, shares.count(math.inf), handicap * self.sample.work * worst**2


class Smaller(NamedTuple):
    """A measure's mean is `offset` + `sign` times that of a `row`, which has the more digits."""

    row: int
    sign: float = 1.0
    offset: float = 0.0

    def of(self, found: Interval) -> Interval:
        """The measure's interval, from the row's."""
        return found.scaled(self.sign, self.offset)


def smaller(measure: int, sums: Array, baseline: Array, possible: Sequence[bool]) -> Smaller:
    """Choose by the rows' `sums`: the measure itself, or its departure from where it starts."""
    own = Smaller(2 * measure)
    if baseline[measure]:
        other = Smaller(2 * measure + 1, 1.0, float(baseline[measure]))
    elif measure in (codes.DOWN, codes.UP):
        other = Smaller(2 * (codes.DOWN + codes.UP - measure), -1.0, 1.0)
    else:
        return own
    return min(own, other, key=lambda x: (bool(possible[x.row]), abs(sums[x.row])))


def times_in_groups(times: Array, ratio: float = 6.0, most: int = 6) -> list[Any]:
    """The places of ascending times, in runs that one importance can serve."""
    span = np.log(times[-1] / times)
    kinds = (span / max(math.log(ratio), span[0] / (most - 0.01))).astype(int)
    return [np.flatnonzero(kinds == kind) for kind in np.unique(kinds)]
