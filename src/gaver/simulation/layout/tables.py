"""A state table as arrays, and what its graph tells beforehand."""

import copy
import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gaver.core.arrays import Array, Indices, Mask
from gaver.core.records import RateOf, TimeIn, law_name
from gaver.laws import Exponential
from gaver.simulation.kernel import codes
from gaver.simulation.layout.laws import Laws
from gaver.simulation.layout.model import SimulationModel, clock_arrays, key_of, ragged, starts
from gaver.statespace.indexed import PackedMoves
from gaver.statespace.table import Table

_MOST_CHANNELS = 64
_MOST_FAR_STARTS = 24


class Blend(NamedTuple):
    """A measure of a table: a constant, and multiples of plain measures."""

    terms: Sequence[tuple[float, TimeIn | RateOf]]
    constant: float = 0.0


class TableModel(SimulationModel):
    """Activity 0 is the race of a state's rates, and the others are the laws."""

    def __init__(self, table: Table, start: str, measures: Sequence[Blend] = ()) -> None:
        self._moves = moves = PackedMoves.of(table.states, table.moves)
        self._size = len(table.states)
        self._number = {state: index for index, state in enumerate(table.states)}
        self._down, self._stops = self._among(table.down), False
        used = [moves.labels[kind].after for kind in np.unique(moves.kinds).tolist()]
        names = ["", *dict.fromkeys(law_name(after) for after in used if after)]
        numbers = {name: index for index, name in enumerate(names)}
        by_label = [numbers.get(law_name(x.after or ""), 0) for x in moves.labels]
        self._activity = np.array(by_label, np.intp)[moves.kinds]
        self._rates, self._tallies = self._rewards(measures)
        self.counts = [
            codes.OUTAGES,
            *codes.OWN_MEASURES + np.flatnonzero(self._tallies.any(axis=0)),
        ]
        restarts = [
            [numbers[x] for x in map(law_name, label.restart) if x in numbers]
            for label in moves.labels
        ]
        self.arrays = {"is_table": 1, "state_down": self._down, **ragged("restart", restarts)}
        slots = self._add_groups(len(names))
        self._add_clocks(
            [Exponential(1.0), *(table.laws[name] for name in names[1:])], slots, names
        )
        self._begin_at(self._number[start])

    def in_the_long_run(self) -> Self:
        """With one closed class that is sure to be reached, and no timers to set, start there."""
        labels = self._closed
        inside = np.flatnonzero(labels >= 0)
        is_sure = len(np.unique(labels[inside])) == 1 and not self._races[self._transient].any()
        if self.has_transient and is_sure and not (self._timed[inside].any() and len(inside) > 1):
            return self._from(int(inside[np.argmin(self._distance[inside])]))
        model = copy.copy(self)
        model.possible = self._earnable(labels >= 0) if is_sure else self.possible
        return model

    def until_failure(self) -> Self:
        return self._from(self.arrays["start"], stops=True)

    def far_starts(self) -> Sequence[int]:
        """The farthest states, and those that are left most slowly."""
        states = np.flatnonzero((self._distance < np.inf) & ~(self._down & self._stops))
        if len(states) > _MOST_FAR_STARTS:
            rates = np.where(self._clocked, np.inf, self.arrays["state_rate"])
            ranks = np.argsort(-self._distance[states]), np.argsort(rates[states])
            states = states[np.unique([rank[: _MOST_FAR_STARTS // 2] for rank in ranks])]
        return [int(state) for state in states]

    def may_never_fail(self) -> bool:
        safe = (self._components(self._graph)[1] & ~self._down & (self._distance < np.inf)).any()
        is_alone = not self.possible[2 * codes.DOWN]
        return is_alone or bool(safe and not self._races[self._transient & ~self._down].any())

    def for_totals(self) -> tuple[Self, Mask]:
        closed, model = self._closed >= 0, copy.copy(self)
        model.arrays = {
            **self.arrays,
            **self._held(~closed),
            "state_rate": np.where(closed, 0.0, self.arrays["state_rate"]),
            "group_size": np.where(closed[self._group_state], 0, self.arrays["group_size"]),
        }
        return model, self._earnable(closed)

    def _from(self, start: int, stops: bool = False) -> Self:
        model = copy.copy(self)
        model.arrays, model._stops = dict(self.arrays), stops
        vars(model).pop("_graph", None)
        model._begin_at(start)
        return model

    def _begin_at(self, start: int) -> None:
        """Work out all that depends on the start."""
        self._distance = csgraph.dijkstra(self._graph, indices=[start], unweighted=True)[0]
        reached = self._distance < np.inf
        graph = self._graph
        if self._stops:
            # Among the paths that survive, the last class is one that leads only to outages.
            graph = sparse.csr_array(graph.multiply(~self._down))
            graph.eliminate_zeros()
        labels, closed = self._components(graph)
        counted = reached & ~(self._down & self._stops)
        self._closed, self._transient = np.where(closed & counted, labels, -1), counted & ~closed
        if self._stops and len(np.unique(labels[closed & counted])) > 1:
            self._transient = counted
        self.has_transient = bool(self._transient.any())
        depth = np.where(reached, self._distance, 0.0)
        own = [np.ones(self._size), 0 * depth, depth, self._transient, self._down, ~self._down]
        rates = sparse.vstack([sparse.csr_array(np.array(own, float)), self._rates], "csr")
        baseline = rates[:, [start]].toarray().ravel()
        baseline[codes.TRANSIENT] = 0.0
        excess = sparse.csr_array(baseline[:, None]) @ sparse.csr_array(np.ones((1, self._size)))
        excess = sparse.csr_array(rates.multiply((baseline != 0)[:, None])) - excess
        order = np.arange(2 * len(baseline)).reshape(2, -1).T.ravel()
        self._rows = sparse.vstack([rates, excess], "csr")[order]
        self._rows.eliminate_zeros()
        self.possible = self._earnable(reached)
        self.arrays |= {"start": start, "baseline": baseline, "rows": len(order)}
        self.arrays |= self._held(reached)

    def _held(self, states: Mask) -> dict[str, Any]:
        held = sparse.csc_array(self._rows.multiply(states))
        held.eliminate_zeros()
        return {"reward_from": held.indptr, "reward_row": held.indices, "reward_rate": held.data}

    def _earnable(self, states: Mask) -> Mask:
        """The rows in which something can be earned within some states."""
        moves = self._moves
        live = states[moves.sources] & (moves.values > 0)
        rows: Mask = abs(self._rows) @ states > 0
        rows[2 * codes.OWN_MEASURES :] |= self._tallies_by_row[np.unique(moves.kinds[live])].any(0)
        rows[2 * codes.OUTAGES] = (self._down[moves.targets] & ~self._down[moves.sources])[
            live
        ].any()
        return rows

    @cached_property
    def _tallies_by_row(self) -> Array:
        """A measure that is also earned in states has its events in its excess row too."""
        rows = np.repeat(self._tallies, 2, axis=1)
        rows[:, 1::2] *= np.diff(self._rates.indptr) > 0
        return rows

    @cached_property
    def _graph(self) -> sparse.csr_array:
        moves = self._moves
        live = (moves.values > 0) & ~(self._down[moves.sources] & self._stops)
        ends = moves.sources[live].astype(np.int32), moves.targets[live].astype(np.int32)
        return sparse.csr_array((np.ones(len(ends[0])), ends), (self._size, self._size))

    @staticmethod
    def _components(graph: sparse.csr_array) -> tuple[Indices, Mask]:
        """Each state's strongly connected component, and whether that is closed."""
        labels = csgraph.connected_components(graph, connection="strong")[1].astype(np.intp)
        sources, targets = (labels[ends] for ends in graph.nonzero())
        return labels, ~np.isin(labels, sources[sources != targets])

    def _among(self, states: Iterable[str]) -> Mask:
        mask = np.zeros(self._size, bool)
        mask[[self._number[state] for state in states if state in self._number]] = True
        return mask

    def _rewards(self, measures: Sequence[Blend]) -> tuple[sparse.csr_array, Array]:
        """What each measure earns in each state, and what it earns at each label."""
        events = np.array([label.event for label in self._moves.labels], object)
        tallies = np.zeros((len(events), len(measures)))
        rows, columns, rates = list[int](), list[int](), list[float]()
        for row, (terms, constant) in enumerate(measures):
            everywhere = [(constant, TimeIn(tuple(self._number)))] if constant else []
            for factor, measure in (*terms, *everywhere):
                if isinstance(measure, RateOf):
                    tallies[events == measure.event, row] += factor
                else:
                    states = {self._number[x] for x in measure.states if x in self._number}
                    columns += states
                    rows += [row] * len(states)
                    rates += [float(factor)] * len(states)
        places = np.array(rows, np.intp), np.array(columns, np.intp)
        return sparse.csr_array((np.array(rates), places), (len(measures), self._size)), tallies

    def _add_groups(self, activities: int) -> Indices:
        """Group the moves by state and activity. Returns how many clocks each activity needs."""
        moves = self._moves
        live = np.flatnonzero(moves.values > 0)
        pairs = moves.sources[live].astype(np.intp) * activities + self._activity[live]
        keys, first, group = np.unique(pairs, return_index=True, return_inverse=True)
        listed = np.lexsort((first, keys // activities))
        keys, group = keys[listed], np.argsort(listed)[group]
        state, activity = np.divmod(keys, activities)
        # Identical crews are activities of their own in a table, and share a law.
        crew = np.unique([x.after or "" for x in moves.labels], return_inverse=True)[1]
        crews = np.unique(group * len(crew) + crew[moves.kinds[live]]) // max(len(crew), 1)
        size, total = np.bincount(crews), np.bincount(group, moves.values[live])
        order = np.argsort(group, kind="stable")
        tallies = sparse.csr_array(self._tallies_by_row)
        self._group_state, self._group_activity = state, activity
        self._clocked = np.bincount(state[activity > 0], minlength=self._size) > 0
        self._races = np.bincount(state[activity > 0], minlength=self._size) > 1
        self.has_races = bool(self._races.any())
        self.arrays |= {
            "group_from": starts(np.bincount(state, minlength=self._size)),
            "group_activity": activity,
            "group_size": size,
            "state_rate": np.bincount(state, total * (activity == 0), self._size),
            "move_from": starts(np.bincount(group)),
            "move_chance": (moves.values[live] / total[group])[order],
            "move_target": moves.targets[live][order],
            "move_label": moves.kinds[live][order],
            "tally_from": tallies.indptr,
            "tally_row": 2 * codes.OWN_MEASURES + tallies.indices,
            "tally_amount": tallies.data,
            "channels": 1 + max(activities, min(np.bincount(group).max(initial=1), _MOST_CHANNELS)),
        }
        slots = np.ones(activities, np.intp)
        np.maximum.at(slots, activity, size)
        return slots

    def _add_clocks(self, by_activity: Sequence[Any], slots: Indices, names: Sequence[str]) -> None:
        laws = Laws()
        numbers = [laws.number(law) for law in by_activity]
        smooth = np.array([laws.is_smooth(number) for number in numbers])
        activity = np.repeat(np.arange(len(numbers)), slots)
        timers = self._group_state[~smooth[self._group_activity]]
        self._timed = np.bincount(timers, minlength=self._size) > 0
        self.laws = laws.given()
        self.means = [laws.mean(x) for x in numbers[1:] if laws.mean(x) < math.inf]
        self.memory = max(map(laws.memory, numbers[1:]), default=0.0)
        self.periods = [laws.mean(x) for x in numbers if laws.is_constant(x)]
        quickest = float(self.arrays["state_rate"].max(initial=0.0))
        stages = np.array([0, *(key_of("stage", name) for name in names[1:])])
        self.arrays |= laws.arrays() | clock_arrays(len(activity), len(numbers) + 1)
        self.arrays |= {
            "activities": len(numbers),
            "slot_from": starts(slots),
            "clock_law": np.array(numbers)[activity],
            "clock_stream": 1 + activity,
            "clock_channel": np.where(smooth[activity], 1 + activity, 0),
            "clock_stage_key": (stages * smooth)[activity],
            "stream_key": [key_of("choices"), *(key_of("clock", name) for name in names)],
            "shortest": min([*self.means, 1 / quickest if quickest else 1e300]),
        }
