"""A Markov regenerative process, in matrices.

Where no general clocks overlap, the process forgets its past whenever one starts, and wherever none
runs. Between those regeneration points it is a Markov chain, subordinated to the running clocks.
See Choi, Kulkarni and Trivedi, "Markov regenerative stochastic Petri nets" (1994).
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.laws import Law, MatrixForm
from gaver.numerics.squaring import exponentials
from gaver.statespace.expansion import expand
from gaver.statespace.gsmp_structure import GsmpStructure

_T = TypeVar("_T")


def _survival(laws: Sequence[Law], t: Array) -> Array:
    return math.prod((law.survival(t) for law in laws), start=np.ones(np.shape(t)))


class Firing(NamedTuple):
    """What follows when `laws[winner]` ends first. Ties go to the earlier law.

    For each state of the block, `targets` has the chances of the regeneration points, and `counts`
    the expected number of each row's events.
    """

    laws: tuple[Law, ...]
    winner: int
    targets: Array
    counts: Array

    def survival_of_rivals(self, t: Array) -> Array:
        """The chance that no other clock has ended by t."""
        return _survival(self.laws[: self.winner] + self.laws[self.winner + 1 :], t)

    def atoms(self) -> tuple[Array, Array]:
        """The times at which this firing has a mass, and the masses."""
        times, masses = self.laws[self.winner].atoms()
        for index, law in enumerate(self.laws):
            if index != self.winner and len(times):
                later = law.survival(times)
                if index > self.winner:
                    ties, tied = law.atoms()
                    later = later + (times[:, None] == ties) @ tied
                masses = masses * later
        return times[masses > 0], masses[masses > 0]


class SubordinatedChain(NamedTuple):
    """The CTMC that runs while the same clocks, or none, do. It gives a block of the kernel's rows.

    Its state `entries[i]` is regeneration point `points[i]`; with no clock, every state is one.
    `inner` has the rates within it, `exits` those to regeneration points, and `rewards` what each
    state adds to each row.
    """

    laws: tuple[Law, ...]
    entries: Indices
    points: Indices
    inner: Array
    exits: Array
    rewards: Array
    firings: tuple[Firing, ...]

    def survival(self, t: Array) -> Array:
        """The chance that no clock has ended by t."""
        return _survival(self.laws, t)

    def within(self, t: Array) -> Array:
        """The chances of the states, clocks aside, shaped (time, entry, state)."""
        starts = np.eye(len(self.inner))[self.entries]
        return exponentials(self.inner, self.exits.sum(axis=1), t, starts)[..., :-1]

    def breakpoints(self) -> Array:
        """The times of the laws' atoms, and of the jumps and kinks of their densities."""
        return np.concatenate([[], *(law.breakpoints() for law in self.laws)])


@dataclass(frozen=True)
class RegenerativeProcess:
    """The subordinated chains, and the chances of the regeneration points at time 0."""

    blocks: tuple[SubordinatedChain, ...]
    initial: Array
    _made: dict[Any, Any] = field(default_factory=dict, init=False, compare=False)

    def kept(self, make: Callable[[Self], _T]) -> _T:
        """What a function makes of the process. It is kept for later calls."""
        if make not in self._made:
            self._made[make] = make(self)
        made: _T = self._made[make]
        return made

    @property
    def size(self) -> int:
        return len(self.initial)

    @property
    def rows(self) -> int:
        return int(self.blocks[0].rewards.shape[1])

    @property
    def laws(self) -> list[Law]:
        return list({id(law): law for block in self.blocks for law in block.laws}.values())

    def breakpoints(self) -> Array:
        """Those of all the blocks, in order."""
        return np.unique(np.concatenate([block.breakpoints() for block in self.blocks]))


def regenerative(gsmp: GsmpStructure, forms: Mapping[str, MatrixForm]) -> RegenerativeProcess:
    """The process in which these activities run through phases. No others may overlap."""
    transitions, structure = list(gsmp.transitions()), gsmp.structure
    states, initial, edges = expand(gsmp, forms)
    general = gsmp.laws.keys() - forms.keys()
    running = [[name for name in names if name in general] for names in gsmp.running.values()]
    clocks = [tuple(gsmp.laws[name] for name in running[state]) for state in states.tolist()]
    leaving: list[list[tuple[int, float, int]]] = [[] for _ in clocks]
    for source, target, value, move in zip(*(part.tolist() for part in edges), strict=True):
        leaving[source].append((target, value, move))
    # The last entry is for a change of phase, which keeps every clock and is no event.
    keeps = [not general.isdisjoint(each.clocks.kept) for each in transitions] + [True]
    events = list(enumerate(structure.events, len(structure.groups)))
    counted = [[k for k, x in events if gsmp.table.counts_as(each.move, x)] for each in transitions]
    counted.append([])

    nodes = np.flatnonzero(initial).tolist()
    fresh, seen, parent = initial != 0, set(nodes), list(range(len(clocks)))
    for node in nodes:
        fresh[node] |= not clocks[node]
        for target, _, move in leaving[node]:
            if keeps[move] and clocks[node]:
                parent[_root(parent, target)] = _root(parent, node)
            else:
                fresh[target] = True
            if target not in seen:
                seen.add(target)
                nodes.append(target)
    # Points are numbered as they are reached. A running clock joins nodes into one chain.
    point = np.zeros(len(clocks), np.intp)
    point[nodes] = np.cumsum(fresh[nodes]) - 1
    members: dict[int, list[int]] = {}
    for node in nodes:
        members.setdefault(_root(parent, node) if clocks[node] else -1, []).append(node)
    rewards, size = gsmp.state_rewards(), int(fresh.sum())

    def subordinated(own: list[int]) -> SubordinatedChain:
        local = {node: index for index, node in enumerate(own)}
        inner, exits = np.zeros((len(own), len(own))), np.zeros((len(own), size))
        gains = rewards[states[own]]
        firings: dict[tuple[int, ...], Firing] = {}
        for here, node in enumerate(own):
            for target, value, move in leaving[node]:
                earned = [gains]
                if move >= 0 and (fired := transitions[move].fired) in general:
                    earned = []
                    for winner in (k for k, x in enumerate(running[states[node]]) if x == fired):
                        if (key := (winner, *map(id, clocks[node]))) not in firings:
                            firings[key] = Firing(clocks[node], winner, 0 * exits, 0 * gains)
                        firings[key].targets[here, point[target]] += value
                        earned.append(firings[key].counts)
                elif not keeps[move] and (clocks[node] or clocks[target]):
                    exits[here, point[target]] += value
                elif node != target:
                    inner[here, local[target]] += value
                for counts, row in product(earned, counted[move]):
                    counts[here, row] += value
        entries = np.flatnonzero(fresh[own])
        points, laws = point[own][entries], clocks[own[0]]
        return SubordinatedChain(laws, entries, points, inner, exits, gains, (*firings.values(),))

    blocks = tuple(map(subordinated, members.values()))
    return RegenerativeProcess(blocks, initial[nodes][fresh[nodes]])


def _root(parent: list[int], node: int) -> int:
    """The representative of a node's set, in a union-find forest."""
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
