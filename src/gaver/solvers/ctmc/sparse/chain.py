"""From a state table and a reward structure to a sparse Markov chain."""

import itertools
from collections.abc import Callable, Collection, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from gaver.core.arrays import Array, Indices, Mask
from gaver.core.budget import Cost, charge
from gaver.core.estimate import Estimate
from gaver.core.records import law_name
from gaver.errors import TooLargeError
from gaver.numerics.limits import Classes, Limits
from gaver.solvers.case import Case
from gaver.solvers.ctmc.sparse import graphs
from gaver.solvers.ctmc.sparse.stationary_equations import stationary
from gaver.statespace.expansion import expand_packed
from gaver.statespace.indexed import PackedMoves
from gaver.statespace.plan import has_negative_rates, perturbed
from gaver.statespace.reward_structure import RewardStructure
from gaver.statespace.table import Table


class SparseLimits(Limits):
    """Each system is the stationary vector of some chain, for which the error has a bound."""

    def __init__(self, rates: graphs.Rates, initial: Array) -> None:
        super().__init__(Classes.of(rates), initial)
        self._rates = rates
        # Other measures of the same table need no second solution.
        self.long_run, self.visits = cache(self.long_run), cache(self.visits)  # type: ignore[method-assign]

    def _stationary(self, members: Indices) -> Estimate:
        whole = len(members) == len(self._initial)
        return stationary(self._rates if whole else graphs.among(self._rates, members))

    def _transient(self, states: Indices, start: Array) -> Estimate:
        """The times are in proportion to the long run of a chain that starts anew at each exit."""
        exits = (self._rates @ self.classes.closed.astype(float))[states]
        restarts = self._rates.data.max() * start
        found = stationary(graphs.with_hub(graphs.among(self._rates, states), exits, restarts))
        return Estimate(found.value[1:], 2 * found.error)

    def _inflow(self, weights: Array) -> Array:
        return np.asarray(weights @ self._rates)

    def _earned(self, weights: Array, rewards: Any, states: Mask) -> Array:
        return np.asarray(weights @ rewards)


class SparseChain(NamedTuple):
    """The nodes that can be reached, nearest first. `rewards` is shaped (row, node).

    For a first passage, one absorbing node stands for all the down states. `limits()` is shared by
    the chains that differ only in their rewards.
    """

    rates: graphs.Rates
    initial: Array
    rewards: graphs.Rates
    limits: Callable[[], SparseLimits]
    has_negative_rates: bool


def chain_of(case: Case, perturb: bool = False) -> SparseChain:
    """Raises TooLargeError if a law has no phases, or too many.

    With `perturb`, the phases' rates have other last digits.
    """
    table, stopped = case.table, case.structure.stopped
    if not isinstance(table.moves, PackedMoves):
        charge(Cost(1e3 * len(table.moves)))
    moves = PackedMoves.of(table.states, table.moves)
    key = case.start, table.down, perturb, *table.laws.items()
    if moves.solved.get(stopped, [None])[0] != key:
        moves.solved[stopped] = key, _Graph(table, moves, case.start, stopped, perturb)
    graph: _Graph = moves.solved[stopped][1]
    rewards = graph.rewards(case.structure)
    return SparseChain(graph.rates, graph.initial, rewards, graph.limits, graph.negative)


class _Graph:
    def __init__(
        self, table: Table, moves: PackedMoves, start: str, stopped: bool, perturb: bool
    ) -> None:
        self._states, self._labels = table.states, moves.labels
        self._down = down = _members(table.states, table.down)
        live = np.bincount(moves.kinds[~(down & stopped)[moves.sources]]).nonzero()[0]
        forms = {}
        for name in dict.fromkeys(law_name(x) for k in live if (x := moves.labels[int(k)].after)):
            if (form := table.laws[name].matrix_form()) is None:
                raise TooLargeError(f"the law of {name} has no phases")
            forms[name] = perturbed(form) if perturb else form
        self.negative = any(map(has_negative_rates, forms.values()))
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
        self.limits = cache(partial(SparseLimits, self.rates, self.initial))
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
