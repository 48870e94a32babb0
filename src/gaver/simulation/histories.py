"""Whole histories of a system: each path's totals by period, and the causes of each measure."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.errors import TooLargeError
from gaver.simulation import importance, runs, settling
from gaver.simulation.experiment import Experiment, Goal
from gaver.simulation.intervals import Interval
from gaver.simulation.layout.model import SimulationModel

_BATCHES = 32
_MOST_NUMBERS, _AT_A_TIME = 2e7, 2e6  # of totals
_GROWTH = 3
_LEAST_FOR_A_PATH = 3e8  # of work, before it is given up


class Histories(NamedTuple):
    """The last axis of each array is the measure: DOWN, UP, OUTAGES, or OWN_MEASURES + i.

    `baseline` has each measure's rate while every unit works, which is 0 for a count. `departures`
    are by path and period: the total less the baseline's, discounted if the run has a `discount`.

    `charged` is by batch and cause: what the batch's paths charge to each of the model's `causes`.
    It adds up to their departures. Cause 0 has what no stopped unit explains. The
    batches are independent and equally large, so their spread gives an interval.
    """

    departures: Array
    baseline: Array
    charged: Array
    work: float

    def joined(self, other: "Histories") -> "Histories":
        """With further paths."""
        both = np.concatenate([self.departures, other.departures])
        return Histories(both, self.baseline, self.charged + other.charged, self.work + other.work)


def histories(
    model: SimulationModel,
    settings: Mapping[str, Any],
    work: float,
    is_enough: Callable[[Histories], bool] = lambda _: False,
    most_paths: float = np.inf,
) -> Histories:
    """Ever more paths, until they are enough or the `work` is spent. The `settings` are `over`'s.

    Path i meets the same random numbers in every model, unit by unit. So the differences between
    two designs' paths give a sharp interval.
    """
    size = len(settings["mark_time"]) * model.arrays["rows"]
    most_paths = min(most_paths, 2 * _MOST_NUMBERS / size)
    found = _paths(model, settings, 0, _BATCHES, work)
    while not is_enough(found):
        done = len(found.departures)
        affordable = min(done * work / max(found.work, 1), most_paths) - done
        more = int(min(affordable, _GROWTH * done, max(_AT_A_TIME / size, done / 4, _BATCHES)))
        if more < _BATCHES:
            break
        found = found.joined(_paths(model, settings, done, more - more % _BATCHES, work))
    return found


def over(ends: Sequence[float], discount: float = 0.0) -> dict[str, Any]:
    """The settings for periods that close at `ends`, with a continuous `discount` rate."""
    return {"mark_time": ends, "discount": discount, "rounds": 1, "seed": 0}


def settled(model: SimulationModel, work: float) -> dict[str, Any]:
    """The settings for a first period that forgets the start, and two in the long run."""
    try:
        window = settling.window_for(_Trials(model, Goal(0.0, work)), work / 24)
    except runs.UnfinishedError:
        window = None
    if not (window and window.is_trusted):
        raise TooLargeError("The simulation does not reach the long run. Give a period, as t=8760.")
    return {**over([]), **window.settings(4)}


def attributing(model: SimulationModel, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings for a run that charges each measure to its causes."""
    return {**settings, "attributes": 1 + max(model.causes, default=0)}


def splitting(
    model: SimulationModel, settings: Mapping[str, Any], measures: Sequence[int], plain: Histories
) -> dict[str, Any]:
    """The settings that make rare measures common. A path's totals then give only their means."""
    rows = [2 * measure + bool(plain.baseline[measure]) for measure in measures]
    path = plain.work / len(plain.departures)
    learned = importance.learn(model, settings, importance.Targets(rows), path, _LEAST_FOR_A_PATH)
    return {**settings, **learned.settings}


class _Trials(Experiment):
    """Only for the few paths that choose a window."""

    def intervals(self, sample: runs.Sample) -> list[Interval]:
        return []

    def targets(self, sample: runs.Sample) -> importance.Targets:
        return importance.Targets()


def _paths(
    model: SimulationModel, settings: Mapping[str, Any], first: int, count: int, work: float
) -> Histories:
    own = {
        "all_groups": 1,
        "first_round": first,
        "most_work": int(max(work / 8, _LEAST_FOR_A_PATH)),
        "all_work": 1 << 62,
    }
    try:
        found = runs.batches(model, {**settings, **own}, count, 0.0, _BATCHES)
    except runs.UnfinishedError:
        raise TooLargeError(
            f"A history up to {settings['mark_time'][-1]:g} has too many events to simulate. "
            "Choose a shorter time."
        ) from None
    baseline = found[0]["baseline"]
    rows = 2 * np.arange(len(baseline)) + (baseline != 0)
    return Histories(
        np.concatenate([each["totals"][:, :, rows] for each in found]),
        baseline,
        np.array([each["blame"] for each in found]),
        sum(each["work"] for each in found),
    )
