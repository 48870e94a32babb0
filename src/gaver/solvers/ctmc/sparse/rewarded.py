"""From a state table and a question to a sparse chain with rewards."""

import itertools
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from gaver.core.arrays import Array, Mask
from gaver.core.budget import Cost, charge
from gaver.core.records import law_name
from gaver.errors import TooLargeError
from gaver.solvers.ctmc.sparse import graphs
from gaver.statespace.expansion import expand_packed
from gaver.statespace.indexed import PackedMoves
from gaver.statespace.plan import is_signed
from gaver.statespace.reward_structure import RewardStructure
from gaver.statespace.table import Table


class SparseChain(NamedTuple):
    """The nodes that can be reached, nearest first. `rewards` is shaped (row, node).

    For a first passage, one absorbing node stands for all the down states. `solved` is shared by
    the chains that differ only in their rewards.
    """

    rates: graphs.Rates
    initial: Array
    rewards: graphs.Rates
    solved: dict[Any, Any]


def chain_of(table: Table, start: str, structure: RewardStructure) -> SparseChain:
    """Raises TooLargeError if a law has no phases, or too many."""
    if not isinstance(table.moves, PackedMoves):
        charge(Cost(1e3 * len(table.moves)))
    moves = PackedMoves.of(table.states, table.moves)
    key = start, table.down, *table.laws.items()
    known = moves.solved.get(structure.stopped)
    if known is None or known[0] != key:
        known = moves.solved[structure.stopped] = (
            key,
            _Graph(table, moves, start, structure.stopped),
        )
    graph: _Graph = known[1]
    return SparseChain(graph.rates, graph.initial, graph.rewards(structure), graph.solved)


class _Graph:
    def __init__(self, table: Table, moves: PackedMoves, start: str, stopped: bool) -> None:
        self._states, self._labels = table.states, moves.labels
        self._down = down = _members(table.states, table.down)
        live = np.bincount(moves.kinds[~(down & stopped)[moves.sources]]).nonzero()[0]
        forms = {}
        for name in dict.fromkeys(law_name(x) for k in live if (x := moves.labels[k].after)):
            if (form := table.laws[name].matrix_form()) is None or is_signed(form):
                raise TooLargeError(f"the law of {name} has no phases")
            forms[name] = form
        nodes = expand_packed(moves, forms, table.states.index(start), down & stopped)
        sources, targets, values, behind = nodes.edges
        charge(Cost(250.0 * len(values), 150.0 * len(values)))
        failed = down[nodes.states]
        if stopped and failed.any():
            first = np.argmax(failed * (1 + nodes.initial))
            targets = np.where(failed[targets], first, targets)
        rates = graphs.rates_of(sources, targets, values, len(failed))
        order = graphs.reached(rates, nodes.initial)
        self.rates, self.initial = graphs.among(rates, order), nodes.initial[order]
        self.solved: dict[Any, Any] = {}
        self._state_of = nodes.states[order]
        if not stopped:
            outages = values * (failed[targets] & ~failed[sources])
            self._outages = graphs.sums(sources, outages, len(failed))[order]
            named = np.array([bool(each.event) for each in moves.labels] + [False])
            kinds = np.append(moves.kinds, -1)[behind]
            some = named[kinds]
            ends = sources[some], kinds[some]
            self._by_label = csr_array((values[some], ends), shape=(len(failed), len(named)))[order]

    def rewards(self, structure: RewardStructure) -> graphs.Rates:
        if structure.stopped:
            failed = self._down[self._state_of]
            return csr_array(np.array([~failed, failed], float))
        rows = [self._of_groups(structure.groups)]
        for event in structure.events:
            chosen = np.array([each.event == event for each in self._labels] + [False], float)
            rates = self._outages if event is None else self._by_label @ chosen
            rows.append(csr_array(rates[None]))
        return vstack(rows, format="csr")

    def _of_groups(self, groups: Sequence[Collection[str]]) -> graphs.Rates:
        number = dict(zip(self._states, itertools.count()))
        members = np.fromiter(map(number.__getitem__, itertools.chain(*groups)), np.intp)
        bounds = np.cumsum([0, *map(len, groups)])
        matrix = csr_array((np.ones(len(members)), members, bounds), (len(groups), len(number)))
        return matrix[:, self._state_of]


def _members(states: Sequence[str], group: Collection[str]) -> Mask:
    return np.fromiter(map(group.__contains__, states), bool, len(states))
