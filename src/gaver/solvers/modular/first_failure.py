"""The first failure of some modules together, and of such blocks in series."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gaver.components.modules import Module, connected, joined
from gaver.components.reachability import ReachabilityGraph
from gaver.components.records import Equipment
from gaver.components.terms import Term, names_in
from gaver.core.arrays import Array
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.core.records import Move
from gaver.numerics.refinement import distance
from gaver.solvers.method import Methods
from gaver.solvers.modular.module_solution import Subproblem
from gaver.solvers.task import Kind
from gaver.statespace.reward_structure import FIRST_PASSAGE
from gaver.statespace.table import Table

_FAILED = "failed"
_SHARE = 0.2  # of the contract, which the modules may use beyond their own relative errors


class SeriesModule(NamedTuple):
    """Components that no others affect, and the condition that they must keep."""

    module: Module
    up: Term


def series_modules(equipment: Equipment, modules: Sequence[Module]) -> list[SeriesModule]:
    """The most modules in series that `up` can be cut into."""
    demands = [(term, set(names_in(term))) for term in _conjuncts(equipment.up)]
    blocks = connected([*(module.names for module in modules), *(names for _, names in demands)])
    found = []
    for names in blocks:
        if own := [term for term, named in demands if named & names]:
            module = joined(equipment, [each for each in modules if each.names[0] in names])
            found.append(SeriesModule(module, ("and", *own)))
    return found


class FirstFailure:
    """Of a module whose down states lead nowhere.

    Where states were left out, it is solved twice: as if those failures never happened, and as if
    each brought the system down. The gap is the error.
    """

    def __init__(self, graph: ReachabilityGraph, methods: Methods) -> None:
        self.graph, self._methods = graph, methods
        self._names = [_FAILED if k in graph.ends else str(k) for k in range(len(graph.states))]
        self._moves = graph.moves(self._names)
        self.subproblem = self._subproblem(self._moves)

    @property
    def is_exact(self) -> bool:
        """Whether its table needs no discretisation."""
        return self.subproblem.problem.case(0, FIRST_PASSAGE).plan.exact

    def solve(self, kind: Kind, at: Array, atol: Array, scale: Array | None = None) -> Estimate:
        """A task of this kind about the first passage."""
        value, error = self.subproblem.solve(kind, FIRST_PASSAGE, at, atol, scale)
        if self.graph.omitted:
            worst = self._worst.solve(kind, FIRST_PASSAGE, at, atol, scale)
            error = error + worst.error + 2 * distance(value, worst.value)
            # No failure among the states that were kept does not mean none at all.
            value = np.where(np.isinf(value), worst.value, value)
        return Estimate(value, error)

    @cached_property
    def _worst(self) -> Subproblem:
        omitted = self.graph.omitted.items()
        fatal = [Move(self._names[k], _FAILED, sum([x.rate for x in lost])) for k, lost in omitted]
        return self._subproblem(self._moves + fatal)

    def _subproblem(self, moves: list[Move]) -> Subproblem:
        states = list(dict.fromkeys([*self._names, _FAILED]))
        table = Table(states, frozenset([_FAILED]), moves, self.graph.laws)
        starts: dict[str, float] = defaultdict(float)
        for state, chance in self.graph.initial.items():
            starts[self._names[state]] += chance
        return Subproblem(table, starts, self._methods)


def in_series(
    failures: Sequence[FirstFailure], t: Array, atol: Array, negligible: float = 0.0
) -> Estimate:
    """The reliability and the unreliability at positive times. Neither is found by subtraction.

    The cheap modules come first. A later one needs only the digits that count beside the
    unreliability so far, and no relative accuracy where it is `negligible`.
    """
    value, error = np.zeros((2, 2, len(t)))
    value[0] = 1
    known: dict[FirstFailure, Estimate] = {}
    cheapest_first = sorted(failures, key=lambda x: (not x.is_exact, len(x.graph.states)))
    for each in progress(cheapest_first, "solving modules"):
        if each not in known:
            scale = np.fmax(_SHARE * (value[1] - error[1]), negligible) / len(failures)
            known[each] = each.solve("time", t, atol / len(failures), scale)
        (lasts, fails), (lasts_off, fails_off) = known[each]
        # The smaller of the two has the more digits.
        lasts_off = np.where(fails < 0.5, fails_off, lasts_off)
        lasts = np.where(fails < 0.5, 1 - fails, lasts)
        own, off = np.array([lasts, fails]), np.array([lasts_off, fails_off])
        value, error = (
            value[0] * own + value * [[0], [1]],
            error[0] * (own + off) + value[0] * off + error * [[0], [1]],
        )
    return Estimate(value, error)


def _conjuncts(term: Term) -> list[Term]:
    if isinstance(term, tuple) and term[0] == "and":
        return [each for operand in term[1:] for each in _conjuncts(operand)]
    return [term]
