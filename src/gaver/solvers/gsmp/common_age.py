"""Clocks that start together, followed along their one common age.

The chance of a state is a weight times the survival functions of the clocks that run in it. The
weights obey a linear equation in the age, whose coefficients are the rates and the densities.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from gaver.core.arrays import Array, Inexact
from gaver.laws import Law
from gaver.solvers.case import Case
from gaver.solvers.gsmp.age_mesh import quantile
from gaver.solvers.gsmp.overlap import with_memory
from gaver.solvers.gsmp.piecewise import upwind
from gaver.statespace.clocked import Transition

_NODES = 10
_LEVELS = 10.0 ** -np.arange(1.5, 40, 1.5)  # each tail gets an edge at these chances
_RESOLVED = 1e-13  # the error in a panel's mass, relative to it
_MOST_HALVINGS = 50
_YOUNGEST = 2.0**-10  # the first edge, over the shortest scale
_NUMBERS_AT_ONCE = 1 << 21


def mesh(laws: Sequence[Law], shortest: float, oldest: float) -> Array:
    """Edges up to the age `oldest`, between which every density is a polynomial to rounding."""
    youngest = _YOUNGEST * min(shortest, *(quantile(law, 0.5) for law in laws))
    marks = [np.geomspace(youngest, oldest, 2 + int(np.log2(oldest / youngest))), np.array([0.0])]
    for law in laws:
        ages = np.geomspace(youngest, oldest, 4000)
        for tail in (law.survival(ages), law.distribution(ages)):
            marks.append(ages[1:][np.diff(np.searchsorted(-_LEVELS, -tail)) != 0])
        marks.append(law.breakpoints())
    edges = np.unique(np.minimum(np.concatenate(marks), oldest))
    for _ in range(_MOST_HALVINGS):
        rough = np.zeros(len(edges) - 1, bool)
        for law in laws:
            summed, mass, noise = _masses(law, edges)
            rough |= np.abs(summed.sum(axis=1) - mass) > _RESOLVED * mass + 20 * noise + _LEVELS[-1]
        if not (rough := rough & (np.diff(edges) > 1e-13 * edges[1:])).any():
            break
        edges = np.union1d(edges, (edges[1:] + edges[:-1])[rough] / 2)
    return edges


def _masses(law: Law, edges: Array) -> tuple[Array, Array, Array]:
    """The continuous part's mass at each node and in each panel, and the rounding of the latter."""
    widths = np.diff(edges)[:, None]
    density = np.nan_to_num(law.density(edges[:-1, None] + widths * upwind(_NODES).nodes), posinf=0)
    below, above = law.distribution(edges), law.survival(edges)
    mass = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))
    times, masses = law.atoms()
    mass -= (edges[1:, None] == times) @ masses
    noise = 2.0**-52 * (np.minimum(below[1:], above[:-1]) + edges[1:] * density.max(axis=1))
    return density * widths * upwind(_NODES).weights, mass, noise


class SimultaneousClocks:
    """Its columns are the table's states, then the rows, the time, and the states started afresh.

    Unless `renewing`, no clock starts after time 0, and nothing counts as a fresh start.
    """

    def __init__(self, case: Case, renewing: bool) -> None:
        self._layout = layout = case.layout
        self._laws, structure = with_memory(case), layout.structure
        self.states = {state: number for number, state in enumerate(layout.running)}
        self.size, self.rows = len(self.states), structure.rows
        self.clocks = [[x for x in names if x in self._laws] for names in layout.running.values()]
        self.rewards = np.zeros((self.size, self.rows + 1))
        for state, number in self.states.items():
            inside = [state in group for group in structure.groups]
            inside = [state is not None, state is None] if structure.stopped else inside
            self.rewards[number, [*np.flatnonzero(inside), self.rows]] = 1
        self._renewing, self._moves = renewing, list(layout.transitions())

    def at_rates(self) -> Array:
        """The moves of the states with no clock, shaped (state, column)."""
        result = np.zeros((self.size, 2 * self.size + self.rows + 1))
        result[:, self.size : -self.size] = self.rewards
        for each in self._moves:
            source, (target, *counted) = self.states[each.source], self._columns(each)
            result[source, [target, *counted]] += self._rate(each)
        return result

    def integrate(self, starts: Array, edges: Array, s: complex = 0.0) -> Iterator[Inexact]:
        """The columns at each edge after the first, discounted at s, for each of some starts."""
        _, weights, derivative, inflow, last, _ = upwind(_NODES)
        size, now = self.size, np.pad(starts + 0 * s, ((0, 0), (0, self.size + self.rows + 1)))
        slope = np.kron(derivative, np.eye(size))
        batch = max(1, _NUMBERS_AT_ONCE // slope.size)
        atoms = {x for law in self._laws.values() for x in law.atoms()[0].tolist()}
        for low in range(0, len(edges) - 1, batch):
            some = edges[low : low + batch + 1]
            slopes = self._slopes(some, s)
            local = np.einsum("pnij,nm->pnjmi", slopes[..., :size], np.eye(_NODES))
            sources = np.kron(inflow[:, None], np.eye(size))[None]
            nodal = np.linalg.solve(slope - local.reshape(-1, *slope.shape), sources)
            nodal = nodal.reshape(-1, _NODES, size, size)
            ends = np.einsum("n,pnji->pij", last, nodal)
            gains = np.einsum("n,pnji,pnjc->pic", weights, nodal, slopes[..., size:], optimize=True)
            lasting = self._lasting({x: law.survival(some[1:]) for x, law in self._laws.items()})
            for age, end, gain, lasts in zip(
                some[1:].tolist(), ends, gains, lasting.T, strict=True
            ):
                now = np.hstack([now[:, :size] @ end, now[:, size:] + now[:, :size] @ gain])
                now = now + now[:, :size] @ self._jump(age) if age in atoms else now
                yield np.hstack([now[:, :size] * lasts, now[:, size:]])

    def _slopes(self, edges: Array, s: complex) -> Inexact:
        """What each weight adds to each column in a panel, shaped (panel, node, state, column)."""
        widths, size = np.diff(edges)[:, None], self.size
        ages = edges[:-1, None] + widths * upwind(_NODES).nodes
        survival = {name: law.survival(ages) for name, law in self._laws.items()}
        ending = {}
        for name, law in self._laws.items():
            summed, mass, noise = _masses(law, edges)
            total = summed.sum(axis=1)
            # Where a density is singular, the nodes still get the panel's true mass.
            off = (np.abs(total - mass) > 20 * noise) & (total > 0)
            ending[name] = summed * np.where(off, mass / total, 1)[:, None] / upwind(_NODES).weights
        slopes = np.zeros((size, 2 * size + self.rows + 1, *ages.shape), np.result_type(s, float))
        slopes[np.arange(size), np.arange(size)] = -s * widths
        lasting = self._lasting(survival) * widths
        slopes[:, size:-size] = self.rewards[:, :, None, None] * lasting[:, None]
        for each in self._moves:
            source, (target, *counted) = self.states[each.source], self._columns(each)
            if each.fired in ending:
                flow = each.move.value * each.crews * ending[each.fired]
            else:
                flow = self._rate(each) * widths
                slopes[source, source] -= flow
            flow = math.prod((survival.get(x, 1) for x in each.clocks.dropped), start=flow)
            slopes[source, target] += flow
            slopes[source, counted] += math.prod(
                (survival.get(x, 1) for x in each.clocks.kept), start=flow
            )
        return np.moveaxis(slopes, (0, 1), (2, 3))

    def _jump(self, age: float) -> Array:
        """What each weight adds to each column as clocks end at this very age, in their order."""
        after = {name: float(law.survival(age)) for name, law in self._laws.items()}
        atom = {x: float((law.atoms()[0] == age) @ law.atoms()[1]) for x, law in self._laws.items()}

        @cache
        def onward(state: int, spared: frozenset[str]) -> Array:
            result = np.zeros(2 * self.size + self.rows + 1)
            for name in self.clocks[state]:
                until = {x: after[x] + atom[x] * (x not in spared) for x in after}
                for each in self._moves if atom[name] and name not in spared else ():
                    if each.fired == name and self.states[each.source] == state:
                        target, *counted = self._columns(each)
                        flow = each.move.value * atom[name]
                        flow *= math.prod(until.get(x, 1) for x in each.clocks.dropped)
                        result[target] += flow
                        result[counted] += flow * math.prod(
                            until.get(x, 1) for x in each.clocks.kept
                        )
                        result += flow * onward(target, spared) if target < self.size else 0
                spared |= {name}
            return result

        return np.array([onward(state, frozenset()) for state in range(self.size)])

    def _lasting(self, survival: dict[str, Array]) -> Array:
        one = np.ones_like(next(iter(survival.values())))
        return np.array(
            [math.prod((survival[x] for x in names), start=one) for names in self.clocks]
        )

    def _rate(self, each: Transition) -> float:
        if each.fired is None:
            return float(each.move.value)
        return float(each.move.value * each.crews / self._layout.laws[each.fired].mean())

    def _columns(self, each: Transition) -> list[int]:
        """The column that a move leads to, and those that count it."""
        fresh = self._renewing and not self._laws.keys() & each.clocks.kept
        structure, table = self._layout.structure, self._layout.table
        events = enumerate(structure.events, self.size + len(structure.groups))
        target = self.states[each.target] + fresh * (self.size + self.rows + 1)
        return [target, *(column for column, x in events if table.counts_as(each.move, x))]
