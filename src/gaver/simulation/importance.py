"""Pilot runs that learn the importance of each class of states, for kernel/splitting.py.

The runs give a Markov chain on the classes. From it come the flow through each class, and its
value: what is still to be earned there before the system is back in its usual class. The importance
is the value over its mean, which is the choice of least variance if the chain is exact. However far
it is from that, the results stay unbiased.

Each run also forces the events that have seldom been seen, the likeliest first, until those that
are left could not matter even if they led straight to the reward.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gaver.core.arrays import Array, Mask
from gaver.simulation import runs
from gaver.simulation.kernel import codes
from gaver.simulation.kernel.codes import SINK, SOURCE, UNKNOWN
from gaver.simulation.kernel.entry import execute
from gaver.simulation.layout.model import SimulationModel

_MOST_CLASSES, _MOST_PAIRS, _BUCKETS = 3000, 1_000_000, 1 << 13
_MOST_ROUNDS, _MOST_STEERED, _MOST_HEIGHT = 60, 32, 64
_ROUND_WORK, _LOG_ROOM = 1.5e6, 600_000
_ENOUGH, _SOUGHT, _AT_A_TIME = 5, 12, 400  # samples of an event, and events in one run
_MOST_CARE = 16  # times as many, while some reward has never been earned
_LUCK = 8  # times as many visits, where clocks have stages
_REFINEMENTS = 2
_NEGLIGIBLE = 1e-3  # of a reward
_SPARE = 0.05  # The share of the events that keeps every class in sight.
_LEAK = 1e-9  # Keeps the chain's equations regular where a class is never left.


class Targets(NamedTuple):
    """What is to be made common: totals in `rows`, `points` at marks, and passed downtime `limits`.

    If `thorough`, every event is tried, however unlikely.
    """

    rows: Sequence[int] = ()
    points: Sequence[int] = ()
    limits: Sequence[float] = ()
    thorough: bool = False


class Learned(NamedTuple):
    """Settings for the event loop; the work done; and whether no event was left untried."""

    settings: dict[str, Any]
    work: float
    is_complete: bool


class _Chain(NamedTuple):
    """Flows are for one path. A pair is a class and a channel. Values are by class and target."""

    flow: Array
    pair_flow: Array
    onward: sparse.csr_array  # from a pair to the classes
    value: Array
    pair_value: Array
    earned: Array


def learn(
    model: SimulationModel, settings: Mapping[str, Any], targets: Targets, path: float, most: float
) -> Learned:
    """The importance for a run with these settings, in which a plain `path` takes so much work."""
    pilot = _Pilot(model, settings, targets, max(int(_ROUND_WORK / path), 2))
    for _ in range(_MOST_ROUNDS):
        pilot.run(most / 4)
        chain = pilot.chain()
        wanted = pilot.untried(chain) > pilot.negligible(chain)
        while not (wanted.any() or chain.earned.all()) and pilot.care < _MOST_CARE:
            pilot.care *= 4
            wanted = pilot.untried(chain) > pilot.negligible(chain)
        if not wanted.any() or pilot.work > most:
            break
        pilot.explore(chain, wanted)
    is_complete = not (pilot.untried(chain).any() or pilot.is_full)
    # The chain is then sampled again where it matters most.
    for _ in range(_REFINEMENTS * bool(chain.earned.any())):
        if pilot.work < most:
            pilot.follow(chain)
            pilot.run(most / 4)
            chain = pilot.chain()
    return Learned(pilot.settings(chain), pilot.work, is_complete)


class _Pilot:
    """Counts are of trials, not weighted: all the trials in one class have the same weight."""

    def __init__(
        self, model: SimulationModel, settings: Mapping[str, Any], targets: Targets, paths: int
    ) -> None:
        self._model, self._paths, self._thorough = model, paths, targets.thorough
        fields = runs.fields_of(model)
        rows, self._channels = fields["rows"], fields["channels"]
        steered = [2 * codes.TIME, *targets.rows, *(rows + row for row in targets.points)]
        steered = list(dict.fromkeys(steered))[:_MOST_STEERED]
        slots = np.full(2 * rows, codes.NONE)
        slots[steered] = np.arange(len(steered))
        self._room = room = min(_MOST_CLASSES, _MOST_PAIRS // self._channels)
        self._slots = len(steered) + len(targets.limits)
        # A clock that runs from time 0 is in a race with the mark.
        starts_busy = fields.get("is_table") or model.starts_at_random
        self._table: dict[str, Any] = {
            "splits": 1,
            "staged": bool(model.has_races or targets.limits or (targets.points and starts_busy)),
            "most_height": _MOST_HEIGHT,
            "buckets": _BUCKETS,
            "bucket_key": np.zeros(_BUCKETS, np.int64),
            "bucket_class": np.zeros(_BUCKETS, np.int64),
        }
        self._fields = fields | dict(settings) | self._table
        self._fields |= {
            "logs": codes.STEPS,
            "log_room": _LOG_ROOM,
            "seed": ~settings["seed"],
            "all_groups": 1,
            "rounds": paths,
            "first_round": 0,
            "classes": UNKNOWN + 1,
            "class_room": room,
            "class_core": np.zeros(room, np.int64),
            "exposure": np.zeros((room, self._channels)),
            "accrued": np.zeros((room, self._slots)),
            "steered": self._slots,
            "row_slot": slots,
            "limits": len(targets.limits),
            "limit": targets.limits,
        }
        self._fields |= self._tables(np.zeros(0), np.zeros(0))
        self._moves: Any = sparse.csr_array((room * self._channels, room))
        self._jumps: Any = sparse.csr_array((room * self._channels, self._slots))
        self.care, self._luck = 1, _LUCK if self._table["staged"] else 1
        self._home, self._homecomings, self.work = 0, np.zeros(room), 0.0

    @property
    def is_full(self) -> bool:
        return bool(self._fields["classes"] == self._room)

    def run(self, most: float) -> None:
        """One more run. If it is cut short, what it saw still counts."""
        fields = self._fields
        execute(
            found := runs.structure_for(
                {**fields, "most_work": int(most), "all_work": int(most)}, 0, 1
            )
        )
        if found["outcome"] != codes.UNFINISHED:
            runs.check(self._model, found)
        source, channel, target, amount = found["log"][: found["logged"]].T
        pairs, target = (
            (source * self._channels + channel).astype(np.int32),
            target.astype(np.int32),
        )
        moved, paid = target >= 0, target < 0
        self._moves += sparse.csr_array(
            (amount[moved], (pairs[moved], target[moved])), self._moves.shape
        )
        self._jumps += sparse.csr_array(
            (amount[paid], (pairs[paid], -1 - target[paid])), self._jumps.shape
        )
        if not fields["first_round"]:
            self._home = UNKNOWN + int(fields["accrued"][UNKNOWN:, 0].argmax())
        fields["classes"], fields["first_round"] = (
            found["classes"],
            fields["first_round"] + self._paths,
        )
        if fields["first_round"] == self._paths:
            self._homecomings = np.bincount(target[moved], minlength=self._room) / self._paths
        self.work += 2 * found["work"] + 3000 * fields["classes"] + 2e6

    def chain(self) -> _Chain:
        """The chain so far. A visit to the usual class begins anew, as a path does."""
        count, channels = self._fields["classes"], self._channels
        moves, jumps = self._moves[: count * channels, :count], self._jumps[: count * channels]
        samples = np.maximum(moves.sum(axis=1), 1)[:, None]
        onward = sparse.csr_array(moves.multiply(1 / samples))
        exposure = self._fields["exposure"][:count].copy()
        exposure[SOURCE] = np.eye(1, channels)
        visits = np.maximum(exposure.sum(axis=1, keepdims=True), 1e-300)
        pairs = np.arange(count * channels)
        leaving = sparse.csr_array(((exposure / visits).ravel(), (pairs // channels, pairs)))
        is_home = self._is_home(count)
        goes_on = ~is_home & (np.arange(count) != SINK)
        step = leaving @ onward.multiply(goes_on * (1 - _LEAK))
        # Pivots on the diagonal keep the digits of small flows and values.
        solver = splu(
            sparse.csc_array(sparse.eye_array(count) - step), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0
        )
        entries = np.where(is_home, self._homecomings[:count], 0.0)
        entries[SOURCE] = 1.0
        flow = solver.solve(entries, "T").clip(0)  # type: ignore[call-overload]
        paid = jumps.toarray() / samples
        paid[:channels] = 0.0
        reward = self._fields["accrued"][:count] / np.maximum(visits, 1) + leaving @ paid
        reward[SOURCE] = 0.0
        value = solver.solve(reward[:, 1:]).clip(0) * goes_on[:, None]
        pair_flow = (flow[:, None] * exposure / visits).ravel()
        pair_value = paid[:, 1:] + onward @ value
        return _Chain(flow, pair_flow, onward, value, pair_value, flow @ reward[:, 1:])

    def untried(self, chain: _Chain) -> Array:
        """For each pair that has had too few samples, the flow that it may hide; else 0.

        What cannot be forced, as a clock that lasts into its next stage, takes many visits to see.
        """
        count, enough = len(chain.flow), _ENOUGH * self.care
        samples = self._moves.sum(axis=1)[: len(chain.pair_flow)]
        hidden = np.where(samples < enough, chain.pair_flow, 0.0).reshape(count, -1)
        visits = self._fields["exposure"][:count].sum(axis=1)
        hidden[:, 0] = np.where(visits < enough * self._luck, chain.flow / self._luck, 0.0)
        hidden[: UNKNOWN + 1] = 0.0
        found: Array = np.where(hidden > 1e-250, hidden, 0.0).ravel()
        return found

    def negligible(self, chain: _Chain) -> float:
        """A flow that could add little to any reward."""
        if self._thorough or not chain.earned.all():
            return np.inf if self.is_full else 0.0
        most = np.maximum(chain.pair_value.max(axis=0), 1e-300)
        return float(_NEGLIGIBLE * (chain.earned / most).min(initial=np.inf))

    def explore(self, chain: _Chain, wanted: Mask) -> None:
        """Have the next run visit the likeliest of these pairs, and all that is likelier."""
        hidden, sought = self.untried(chain), _SOUGHT * self.care / self._paths
        least = np.sort(hidden[wanted])[-_AT_A_TIME:][0]
        chosen = wanted & (hidden >= least)
        visits = sought * np.where(chosen[:: self._channels], self._luck, 1)
        importance = visits / np.maximum(chain.flow, least)
        importance = np.where(self._is_home(len(importance)), 1.0, np.maximum(importance, 1.0))
        after = chain.onward @ (importance * (chain.flow >= least))
        after[chosen] = sought / hidden[chosen]
        self._fields |= self._tables(importance, after)

    def follow(self, chain: _Chain) -> None:
        """Have the next run use the best importance so far."""
        self._fields |= self.settings(chain)

    def settings(self, chain: _Chain) -> dict[str, Any]:
        """The importance of least variance, in powers of two."""
        weights = np.divide(1, chain.earned, np.zeros_like(chain.earned), where=chain.earned > 0)
        value, pair_value = chain.value @ weights, chain.pair_value @ weights
        steps = chain.flow.sum()
        scale = steps / max(chain.pair_flow @ pair_value, 1e-300)
        spare = _SPARE * steps / len(value) / np.maximum(chain.flow, 1e-300)
        importance = np.maximum(value * scale, np.minimum(spare, pair_value.max() * scale))
        importance = np.where(importance < 3, 1.0, 2 ** np.round(np.log2(importance.clip(1))))
        importance[self._is_home(len(value))] = 1.0
        after = np.maximum(pair_value * scale, chain.onward @ importance)
        after = 2 ** np.round(np.log2(after.clip(1)))
        importance[chain.pair_flow.reshape(len(value), -1).sum(axis=1) == 0] = 0.0
        return self._table | self._tables(importance, after)

    def _is_home(self, count: int) -> Mask:
        cores = self._fields["class_core"][:count]
        found: Mask = (cores == cores[self._home]) & (np.arange(count) > UNKNOWN)
        return found

    def _tables(self, importance: Array, after: Array) -> dict[str, Any]:
        """The fields for an importance by class, and one by pair for just after its event."""
        count, own = len(importance), np.zeros(self._room)
        own[UNKNOWN + 1 : count] = importance[UNKNOWN + 1 :]
        factor = np.ones((self._room, self._channels))
        factor[:count] = after.reshape(count, self._channels) / np.maximum(importance, 1)[:, None]
        factor[(factor < 2) | (own == 0)[:, None]] = 1.0
        factor[:, 0] = 1.0
        return {
            "class_importance": own,
            "factor": factor,
            "class_is_forced": (factor > 1).any(axis=1),
        }
