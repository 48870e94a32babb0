"""Identical clocks that run through phases, lumped: only how many are in each phase matters."""

from functools import cache
from math import comb
from typing import NamedTuple, Self

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.laws import MatrixForm


class Phases(NamedTuple):
    """A law's MatrixForm in any basis: `mass` is the probability that each phase stands for."""

    entry: Array
    generator: Array
    exits: Array
    mass: Array

    @classmethod
    def of(cls, form: MatrixForm) -> Self:
        """The phases of a form, whose masses are one."""
        return cls(form.entry, form.generator, form.exits, np.ones(len(form.entry)))


class Entries(NamedTuple):
    """A sparse matrix as three lists. Far cheaper than SciPy's for the many small ones."""

    rows: Indices
    columns: Indices
    values: Array
    shape: tuple[int, int]

    @classmethod
    def identity(cls, size: int) -> Self:
        """The matrix that changes nothing."""
        return cls(np.arange(size), np.arange(size), np.ones(size), (size, size))

    def kron(self, other: "Entries") -> "Entries":
        """The Kronecker product."""
        height, width = other.shape
        return Entries(
            np.add.outer(self.rows * height, other.rows).ravel(),
            np.add.outer(self.columns * width, other.columns).ravel(),
            np.outer(self.values, other.values).ravel(),
            (self.shape[0] * height, self.shape[1] * width),
        )

    def then(self, other: "Entries") -> "Entries":
        """The matrix product."""
        from scipy.sparse import csr_array

        one, two = (csr_array((x.values, (x.rows, x.columns)), x.shape) for x in (self, other))
        both = (one @ two).tocoo()
        rows, columns = both.row.astype(np.intp), both.col.astype(np.intp)
        return Entries(rows, columns, both.data, (self.shape[0], other.shape[1]))


class Crowd:
    """The matrices of one activity. With c clocks running, a state is c phases in order."""

    def __init__(self, phases: Phases) -> None:
        self.phases, self._order = phases, len(phases.entry)
        self.members = cache(self._members)
        self.change = cache(self._change)
        self._joined = cache(self._join)

    def size(self, clocks: int) -> int:
        """The number of states."""
        return comb(self._order + clocks - 1, clocks)

    def mass(self, clocks: int) -> Array:
        """The probability that each state stands for."""
        masses: Array = self.phases.mass[self.members(clocks)].prod(axis=1)
        return masses

    def ageing(self, clocks: int) -> Entries:
        """The generator of the phases, without the ends of the clocks."""
        joined, counts = self._joined(clocks - 1)
        sources, targets = self.phases.generator.nonzero()
        values = counts[:, sources] * self.phases.generator[sources, targets]
        shape = self.size(clocks), self.size(clocks)
        return Entries(
            joined[:, sources].ravel(), joined[:, targets].ravel(), values.ravel(), shape
        )

    def countdown(self, clocks: int) -> Entries:
        """Every clock goes to the phase before, as far as the first."""
        size, earlier = self.size(clocks), np.maximum(self.members(clocks) - 1, 0)
        return Entries(np.arange(size), self._rank(earlier), np.ones(size), (size, size))

    def _change(self, before: int, fires: bool, kept: int, after: int) -> Entries:
        """One clock may end, all but `kept` are dropped at random, and fresh ones start."""
        steps = [self._without(before, self.phases.exits)] if fires else []
        steps += [self._without(n, self.phases.mass / n) for n in range(before - fires, kept, -1)]
        steps += [self._with_fresh(clocks) for clocks in range(kept, after)]
        result = steps[0] if steps else Entries.identity(self.size(before))
        for step in steps[1:]:
            result = result.then(step)
        return result

    def _without(self, clocks: int, weights: Array) -> Entries:
        (joined, counts), used = self._joined(clocks - 1), np.flatnonzero(weights)
        others = np.repeat(np.arange(len(joined)), len(used))
        values = (counts[:, used] * weights[used]).ravel()
        return Entries(joined[:, used].ravel(), others, values, (self.size(clocks), len(joined)))

    def _with_fresh(self, clocks: int) -> Entries:
        (joined, _), used = self._joined(clocks), np.flatnonzero(self.phases.entry)
        others = np.repeat(np.arange(len(joined)), len(used))
        values = np.tile(self.phases.entry[used], len(joined))
        return Entries(
            others, joined[:, used].ravel(), values, (len(joined), self.size(clocks + 1))
        )

    def _members(self, clocks: int) -> Indices:
        """The phases in each state, shaped (state, clock)."""
        members = np.zeros((self.size(clocks), clocks), np.intp)
        if clocks:
            members[self._joined(clocks - 1)[0]] = self._extended(clocks - 1)
        return members

    def _join(self, clocks: int) -> tuple[Indices, Indices]:
        """For each state and phase: the state with one more clock there, and how many then are."""
        extended = self._extended(clocks)
        return self._rank(extended), (extended == np.arange(self._order)[:, None]).sum(axis=2)

    def _extended(self, clocks: int) -> Indices:
        extended = np.empty((self.size(clocks), self._order, clocks + 1), np.intp)
        extended[..., 1:], extended[..., 0] = self.members(clocks)[:, None], np.arange(self._order)
        return np.sort(extended, axis=2)

    def _rank(self, members: Indices) -> Indices:
        """The number of each state, in the combinatorial number system."""
        rank = np.zeros(members.shape[:-1], np.intp)
        for place in range(members.shape[-1]):
            table = np.array([comb(phase + place, place + 1) for phase in range(self._order)])
            rank += table[members[..., place]]
        return rank
