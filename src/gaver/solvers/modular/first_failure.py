"""The first failure of some parts together, and of such blocks in series."""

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
from gaver.solvers.modular.readings import Errand
from gaver.solvers.task import Kind
from gaver.statespace.reward_structure import FIRST_PASSAGE
from gaver.statespace.table import Table

_FAILED = "failed"


class Stage(NamedTuple):
    """Components that no others affect, and the condition that they must keep."""

    part: Module
    up: Term


def stages(equipment: Equipment, parts: Sequence[Module]) -> list[Stage]:
    """The most stages in series that `up` can be cut into."""
    demands = [(term, set(names_in(term))) for term in _conjuncts(equipment.up)]
    blocks = connected([*(part.names for part in parts), *(names for _, names in demands)])
    found = []
    for names in blocks:
        if own := [term for term, named in demands if named & names]:
            part = joined(equipment, [each for each in parts if each.names[0] in names])
            found.append(Stage(part, ("and", *own)))
    return found


class FirstFailure:
    """Of a part whose down states lead nowhere.

    Where states were left out, it is solved twice: as if those failures never happened, and as if
    each brought the system down. The gap is the error.
    """

    def __init__(self, reach: ReachabilityGraph, methods: Methods) -> None:
        self.reach, self._methods = reach, methods
        self._names = [_FAILED if k in reach.ends else str(k) for k in range(len(reach.states))]
        self._moves = reach.moves(self._names)
        self.errand = self._errand(self._moves)

    def solve(self, kind: Kind, at: Array, atol: Array) -> Estimate:
        """A task of this kind about the first passage."""
        value, error = self.errand.solve(kind, FIRST_PASSAGE, at, atol)
        if self.reach.omitted:
            worst = self._worst.solve(kind, FIRST_PASSAGE, at, atol)
            error = error + worst.error + 2 * distance(value, worst.value)
            # No failure among the states that were kept does not mean none at all.
            value = np.where(np.isinf(value), worst.value, value)
        return Estimate(value, error)

    @cached_property
    def _worst(self) -> Errand:
        omitted = self.reach.omitted.items()
        fatal = [Move(self._names[k], _FAILED, sum([x.rate for x in lost])) for k, lost in omitted]
        return self._errand(self._moves + fatal)

    def _errand(self, moves: list[Move]) -> Errand:
        states = list(dict.fromkeys([*self._names, _FAILED]))
        table = Table(states, frozenset([_FAILED]), moves, self.reach.laws)
        starts: dict[str, float] = defaultdict(float)
        for state, chance in self.reach.initial.items():
            starts[self._names[state]] += chance
        return Errand(table, starts, self._methods)


def in_series(failures: Sequence[FirstFailure], t: Array, atol: Array) -> Estimate:
    """The reliability and the unreliability at positive times. Neither is found by subtraction."""
    value, error = np.zeros((2, 2, len(t)))
    value[0] = 1
    known = {
        each: each.solve("time", t, atol / len(failures))
        for each in progress({*failures}, "solving stages")
    }
    for each in failures:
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
