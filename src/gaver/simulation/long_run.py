"""Long-run means, from independent long paths whose beginnings are dropped."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gaver.simulation import intervals, settling
from gaver.simulation.control_variates import narrowed
from gaver.simulation.experiment import Experiment, Goal, Smaller, smaller
from gaver.simulation.importance import Targets
from gaver.simulation.intervals import UNSETTLED, Interval
from gaver.simulation.kernel import codes
from gaver.simulation.layout.model import SimulationModel
from gaver.simulation.runs import Sample, UnfinishedError

MEAN_DOWN_TIME = -1
"""In place of a measure: the time down over the number of outages."""

_LONGEST = 24  # The most that one path is lengthened. Past that, there are more paths.
_ATTEMPTS = 3
_CONTROLLED = 0.01  # Below this aim, even a run that control variates shorten is a long one.


def long_run(model: SimulationModel, measures: Sequence[int], goal: Goal) -> list[Interval]:
    """Each measure's mean over all time."""
    model, least = model.in_the_long_run(), 0.0
    for _ in range(_ATTEMPTS):
        experiment = _LongRun(model, goal, measures)
        if all(known := [experiment.known(measure) for measure in measures]):
            return [each for each in known if each]
        try:
            experiment.settle(least)
            found, sample = experiment.measure()
        except UnfinishedError:
            break
        if not experiment.is_unsettled(sample):
            return found
        least = 6 * experiment.window.start
    return [experiment.known(measure) or intervals.unknown(UNSETTLED) for measure in measures]


class _LongRun(Experiment):
    """Where the system can end in several ways, a path shows only one, and so stays short."""

    window: settling.Window

    def __init__(self, model: SimulationModel, goal: Goal, measures: Sequence[int]) -> None:
        super().__init__(model, goal)
        self._measures, self._is_steady = measures, False

    def known(self, measure: int) -> Interval | None:
        """The value, if it follows from the model's structure."""
        possible = self.model.possible
        if measure == MEAN_DOWN_TIME:
            if possible[2 * codes.OUTAGES]:
                return None
            return intervals.exact(math.inf if possible[2 * codes.DOWN] else math.nan)
        if not possible[2 * measure]:
            return intervals.exact(0.0)
        if (
            measure in (codes.DOWN, codes.UP)
            and not possible[2 * (codes.DOWN + codes.UP - measure)]
        ):
            return intervals.exact(1.0)
        return None

    def settle(self, least: float) -> None:
        """Find the window."""
        self.window = settling.window_for(self, max(self.goal.work, 3e8) / 24, least)
        self.must_split = not self.window.is_trusted
        self.settings |= self.window.settings()
        self._is_steady = not self.model.has_transient

    def is_unsettled(self, sample: Sample) -> bool:
        """Whether the whole sample shows what the few paths that chose the window could not."""
        sums = sample.totals[:, 1:].sum(axis=(0, 1))
        rows = [2 * codes.DEPTH, *(x.row for x in self._rows(sample))]
        least = min((abs(sums[row]) for row in rows[1:] if sums[row]), default=0.0)
        lingers = sums[2 * codes.TRANSIENT] > 1e-3 * min(least, sums[2 * codes.TIME])
        return bool(lingers) or settling.drifts(sample, rows)

    def sized(self, size: int) -> Mapping[str, Any]:
        if not self._is_steady:
            return {"rounds": size}
        rounds = math.ceil(size / _LONGEST)
        return {"rounds": rounds, "steady": 1, **self.window.settings(round(size / rounds))}

    def intervals(self, sample: Sample) -> list[Interval]:
        sums, found = sample.totals[:, 1:].sum(axis=1), []
        trials = max(sample.paths, sample.steps * self._is_steady)
        for measure, row in zip(self._measures, self._rows(sample), strict=True):
            if known := self.known(measure):
                found.append(known)
            elif measure == MEAN_DOWN_TIME:
                columns = [sums[:, 2 * codes.OUTAGES], sums[:, 2 * codes.DOWN]]
                found.append(
                    intervals.of_means(lambda n, t: t / n, columns, trials, self.goal.risk)
                )
            elif not self.model.possible[row.row] or self._is_at_rest(sample, row):
                found.append(row.of(intervals.exact(0.0)))
            else:
                columns = [sums[:, row.row], sums[:, 2 * codes.TIME]]
                own = intervals.of_means(np.divide, columns, trials, self.goal.risk)
                if 0 < self.goal.aim < _CONTROLLED and self._is_steady:
                    means = columns[0] / columns[1].mean()
                    own = narrowed(own, means, sample.controls, self.goal.risk)
                found.append(row.of(own))
        return found

    def targets(self, sample: Sample) -> Targets:
        rows = [x.row for x in self._rows(sample)]
        rows += [2 * codes.DOWN] * (MEAN_DOWN_TIME in self._measures)
        rows += [2 * codes.DEPTH] * self.must_split
        return Targets([row for row in rows if self.model.possible[row]])

    def _is_at_rest(self, sample: Sample, row: Smaller) -> bool:
        """With one way to end, paths that have come to rest show that nothing more is earned."""
        rests = self._is_steady and sample.resting == sample.paths
        return rests and not sample.totals[:, 1:, row.row].any()

    def _rows(self, sample: Sample) -> list[Smaller]:
        sums, possible = sample.totals[:, 1:].sum(axis=(0, 1)), self.model.possible.tolist()
        measures = [codes.OUTAGES if m == MEAN_DOWN_TIME else m for m in self._measures]
        return [smaller(m, sums, sample.baseline, possible) for m in measures]
