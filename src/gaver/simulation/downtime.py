"""The distribution of the time down in [0, t]."""

from collections.abc import Sequence

import numpy as np

from gaver.simulation import intervals
from gaver.simulation.experiment import Experiment, Goal
from gaver.simulation.importance import Targets
from gaver.simulation.intervals import UNFINISHED, Interval
from gaver.simulation.kernel import codes
from gaver.simulation.layout.model import SimulationModel, key_of
from gaver.simulation.ranges import JUST_OVER, Ranges
from gaver.simulation.runs import Sample, UnfinishedError

_MOST_STEERED = 6
_FLAT = 2.6  # A quantile takes more work than a chance where the distribution is nearly flat.
_ROUGH = 0.25  # The aim of a first run, which tells near what limits the quantiles lie.


def downtime(
    model: SimulationModel, t: float, limits: Sequence[float], levels: Sequence[float], goal: Goal
) -> list[Interval]:
    """The chance of more than each limit, and then the quantile at each level."""
    if not model.possible[2 * codes.DOWN]:
        return [intervals.exact(0.0)] * (len(limits) + len(levels))
    experiment = _Downtime(model, goal, t, limits, levels)
    try:
        if levels:
            rough = goal._replace(aim=max(goal.aim, _ROUGH), work=goal.work / 8, forecast=False)
            found = _Downtime(model, rough, t, (), levels).measure()[0]
            if goal.aim and not limits and all(x.share <= goal.aim for x in found):
                return found
            experiment.near += [0.9 * x.value for x in found if 0 < x.value < t]
            experiment.overrun = _FLAT
        return experiment.measure()[0]
    except UnfinishedError:
        return [intervals.unknown(UNFINISHED)] * (len(limits) + len(levels))


class _Downtime(Experiment):
    def __init__(
        self,
        model: SimulationModel,
        goal: Goal,
        t: float,
        limits: Sequence[float],
        levels: Sequence[float],
    ) -> None:
        super().__init__(model, goal, mark_time=[t], logs=codes.DOWNTIME)
        self._t, self._limits, self._levels = t, limits, levels
        self.near = [limit for limit in limits if limit < t]

    def intervals(self, sample: Sample) -> list[Interval]:
        ranges, t = Ranges(sample, self.goal.risk), self._t
        found = [ranges.chance(x) if x < t else intervals.exact(0.0) for x in self._limits]
        for level in self._levels:
            found.append(ranges.first_within(1 - level) if level else intervals.exact(0.0))
        return found

    def targets(self, sample: Sample) -> Targets:
        near = np.unique(self.near or [0.0])
        near = near[np.unique(np.linspace(0, len(near) - 1, _MOST_STEERED).astype(int))]
        # Where it takes several outages to pass a limit, a trial that has had one must live on.
        if near[-1] > 0:
            self.settings["outage_key"] = key_of("outage")
        return Targets(limits=(near * JUST_OVER).tolist())
