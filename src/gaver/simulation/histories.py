"""Whole histories of a plant, for reports: each path's totals by period, and who is to blame."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.errors import TooLargeError
from gaver.simulation import runs
from gaver.simulation.kernel import codes
from gaver.simulation.layout.model import Cause, SimulationModel

_BATCHES = 32
_FEWEST_PATHS, _MOST_NUMBERS = 64, 10_000_000


class Histories(NamedTuple):
    """The last axis of each array is the measure: DOWN, UP, OUTAGES, or OWN_MEASURES + i.

    `totals` are by path and period. `discounted` are their present values at time 0, if a rate was
    given. `baseline` has each measure's rate while every unit works, which is 0 for a count.

    `shares` are by batch and cause: the mean total over the whole horizon that is charged to each
    of the `causes`. They add up to the mean total less baseline * horizon, but for what is down
    from the start. The cause None has what remains with every unit working, and all of a table's.
    The batches are independent and equally large, so their spread gives an interval.
    """

    totals: Array
    discounted: Array | None
    baseline: Array
    causes: list[Cause | None]
    shares: Array


def paths_for(model: SimulationModel, horizon: float, work: float, periods: int = 1) -> int:
    """How many paths take about this work, of which an ordinary core does 1e9 in a second."""
    found = _batches(model, [horizon], 4, 0, 0.0, work / _FEWEST_PATHS * 8, 0.0)
    paths = min(4 * work / found[0]["work"], _MOST_NUMBERS / periods / model.arrays["rows"])
    return max(int(paths), _FEWEST_PATHS) // _BATCHES * _BATCHES


def histories(
    model: SimulationModel, ends: Sequence[float], paths: int, seed: int = 0, discount: float = 0.0
) -> Histories:
    """Plain simulation over the periods that close at `ends`, with a continuous `discount` rate.

    Path i meets the same random numbers in every model, unit by unit. So the differences between
    two designs' paths, at one seed, give a sharp interval. `paths` is rounded up to 32 batches.
    """
    paths = -(-paths // _BATCHES) * _BATCHES
    found, present = _batches(model, ends, paths, seed, 0.0, 1e11, 1.0), None
    baseline = found[0]["baseline"]
    totals = np.concatenate([each["totals"][:, :, ::2] for each in found])
    if discount:
        again = _batches(model, ends, paths, seed, discount, 1e11, 1.0)
        present = np.concatenate([each["totals"][:, :, ::2] for each in again])
    shares = np.array([each["blame"] for each in found]) * (_BATCHES / paths)
    if model.arrays.get("is_table"):
        shares[:, 0] = totals.sum(axis=1).reshape(_BATCHES, -1, len(baseline)).mean(axis=1)
        shares[:, 0] -= baseline * ends[-1]
    shares[:, :, [codes.TIME, codes.DEPTH, codes.TRANSIENT]] = 0.0
    seen = np.flatnonzero(shares.any(axis=(0, 2))).tolist()
    return Histories(
        totals, present, baseline, [model.causes.get(x) for x in seen], shares[:, seen]
    )


def _batches(
    model: SimulationModel,
    ends: Sequence[float],
    paths: int,
    seed: int,
    discount: float,
    most: float,
    whole: float,
) -> list[dict[str, Array]]:
    settings = {
        "seed": seed % (1 << 62),
        "rounds": 1,
        "mark_time": ends,
        "discount": discount,
        "attributes": 0 if discount else 1 + max(model.causes, default=0),
        "most_work": int(most),
        "all_work": 1 << 62,
    }
    try:
        return runs.batches(model, settings, paths, 0.0, _BATCHES if whole else 1)
    except runs.UnfinishedError:
        raise TooLargeError(
            f"A history up to {ends[-1]:g} has too many events to simulate. Choose a shorter time."
        ) from None
