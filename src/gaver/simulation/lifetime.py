"""The time to the first outage: its mean, its variance, its transform and its quantiles.

If they can, paths run until they fail. The mean is then the time that they lived over the failures,
both weighted, which under splitting needs few paths.

Otherwise they end at a time T by which the survivors have settled. These go on to fail at a
constant rate, that of the quasi-stationary law, which is measured before T.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np

from gaver.core.arrays import Array
from gaver.simulation import intervals, ranges, settling
from gaver.simulation.experiment import Experiment, Goal
from gaver.simulation.importance import Targets
from gaver.simulation.intervals import UNFINISHED, UNSETTLED, Interval
from gaver.simulation.kernel import codes
from gaver.simulation.layout.model import SimulationModel
from gaver.simulation.runs import Sample, UnfinishedError

Wanted: TypeAlias = tuple[Literal["mean", "variance", "transform", "quantile"], Any]
"""With the s of the reliability's transform, or the reliability at the quantile."""

_SHORT_LIFE = 3e6  # The work within which a few paths must fail, if all are to run that far.
_FEW_LEFT = 0.3  # If no more survive the window, paths may as well run until they fail.
_FAILURES, _TIME = 2 * codes.OUTAGES, 2 * codes.TIME


def lifetime(model: SimulationModel, wanted: Sequence[Wanted], goal: Goal) -> list[Interval]:
    """An interval for each of the things wanted."""
    model = model.until_failure()
    moments = all(kind in ("mean", "variance") for kind, _ in wanted)
    if moments and model.may_never_fail():
        return [intervals.exact(math.inf) for _ in wanted]
    whole, most = _Lifetime(model, goal, wanted), max(goal.work, 3e8) / 24
    for attempt in (_short_lives, _settled_lives, _long_lives):
        try:
            if found := attempt(whole, most):
                return found
        except UnfinishedError:
            continue
    return [intervals.unknown(UNFINISHED) for _ in wanted]


def _short_lives(whole: "_Lifetime", most: float) -> list[Interval]:
    # Splitting sharpens only the mean of whole lives. All else needs many of them.
    whole.trial(_SHORT_LIFE / (20 if whole.settings["logs"] else 1), 24)
    return whole.measure()[0]


def _settled_lives(whole: "_Lifetime", most: float) -> list[Interval] | None:
    least = 0.0
    for _ in range(2):
        cut = _Lifetime(whole.model, whole.goal, whole.wanted)
        window = settling.window_for(cut, most / 2, least)
        cut.settings |= window.settings(2, jitter=False)
        cut.groups = 64
        series = cut.pilot()
        alive = series.sample.points[:, -1, _TIME].sum() / series.sample.paths
        if alive < _FEW_LEFT or not window.is_trusted:
            return None
        found, sample = cut.conclude(series)
        lingers = sample.totals[:, 1:, 2 * codes.TRANSIENT].any()
        if not (lingers or settling.drifts(sample, [_FAILURES, 2 * codes.DEPTH])):
            return found
        least = 6 * window.start
    return [intervals.unknown(UNSETTLED) for _ in whole.wanted]


def _long_lives(whole: "_Lifetime", most: float) -> list[Interval]:
    return whole.measure()[0]


class _Lifetime(Experiment):
    def __init__(self, model: SimulationModel, goal: Goal, wanted: Sequence[Wanted]) -> None:
        logs = codes.FAILURES * any(kind != "mean" for kind, _ in wanted)
        super().__init__(model, goal, mark_time=[math.inf], stops=1, logs=logs)
        self.wanted = wanted

    def targets(self, sample: Sample) -> Targets:
        return Targets([_FAILURES])

    def intervals(self, sample: Sample) -> list[Interval]:
        return [self._interval(sample, kind, argument) for kind, argument in self.wanted]

    def _interval(self, sample: Sample, kind: str, argument: Any) -> Interval:
        end, groups = float(self.settings["mark_time"][-1]), len(sample.totals)
        totals = sample.totals * (groups / sample.paths)
        failed, lived = (totals[:, :, row].sum(axis=1) for row in (_FAILURES, _TIME))
        is_cut, rests = end < math.inf, bool(np.isinf(lived).any() or sample.resting)
        late = [totals[:, 1:, row].sum(axis=1) for row in (_FAILURES, _TIME)] if is_cut else []
        if not lived.any() and kind != "transform":
            return intervals.exact(0.0)
        if rests and kind in ("mean", "variance"):
            return intervals.exact(math.inf)

        def found(function: Callable[..., Any], *columns: Array) -> Interval:
            """The function gets the chance of surviving T, and the survivors' mean life."""

            def of_all(*means: Any) -> Any:
                if is_cut:
                    return function(1 - means[2], means[1] / means[0], *means[3:])
                return function(0.0, 0.0, *(x / (1 if rests else means[0]) for x in means[1:]))

            trials = max(sample.paths, sample.steps * is_cut)
            return intervals.of_means(of_all, [*late, failed, *columns], trials, self.goal.risk)

        def expected(function: Callable[[Array], Any]) -> Array:
            group, time, _, weight = sample.log.T
            sums = np.zeros(groups, np.result_type(argument or 0.0, float))
            np.add.at(sums, group.astype(int), weight * function(time))
            return sums * (groups / sample.paths)

        last = end if is_cut else 0.0
        if kind == "mean":
            return found(lambda alive, rest, time: time + alive * rest, lived)
        if kind == "variance":
            return self._variance(found, expected, last)
        if kind == "transform":
            return self._transform(found, expected, last, argument, rests)
        if is_cut and 1 - failed.mean() > argument:
            return found(lambda alive, rest: end + rest * np.log(alive / argument))
        return ranges.Ranges(sample, self.goal.risk).first_reaching(1 - argument)

    @staticmethod
    def _variance(
        found: Callable[..., Interval], expected: Callable[..., Array], end: float
    ) -> Interval:
        def variance(alive: Any, rest: Any, first: Any, second: Any) -> Any:
            first, second = (
                first + alive * (end + rest),
                second + alive * ((end + rest) ** 2 + rest**2),
            )
            return np.where(second - first**2 > 1e-12 * second, second - first**2, 0.0)[()]

        return found(variance, expected(lambda t: t), expected(np.square))

    @staticmethod
    def _transform(
        found: Callable[..., Interval],
        expected: Callable[..., Array],
        end: float,
        s: Any,
        rests: bool,
    ) -> Interval:
        if rests and not end:
            return found(lambda _, __, ended: (1 - ended) / s, expected(lambda t: np.exp(-s * t)))

        def transform(alive: Any, rest: Any, early: Any) -> Any:
            return early + alive * (rest - np.expm1(-s * end) / s) / (1 + s * rest)

        return found(transform, expected(lambda t: -np.expm1(-s * t) / s))
