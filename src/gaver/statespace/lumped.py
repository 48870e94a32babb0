"""Identical clocks that run through phases, lumped: only the number in each phase matters.

The matrices are symmetric Kronecker powers, so their size grows polynomially with the crews.
"""

from functools import cache, reduce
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
            np.multiply.outer(self.values, other.values).ravel(),
            (self.shape[0] * height, self.shape[1] * width),
        )

    def then(self, other: "Entries") -> "Entries":
        """The matrix product."""
        counts = np.bincount(other.rows, minlength=other.shape[0])
        left, places = segments(counts, self.columns)
        right, width = other.rows.argsort(kind="stable")[places], other.shape[1]
        keys, sums = np.unique(self.rows[left] * width + other.columns[right], return_inverse=True)
        values = np.bincount(sums, self.values[left] * other.values[right], len(keys))
        return Entries(keys // width, keys % width, values.astype(float), (self.shape[0], width))


def segments(lengths: Indices, chosen: Indices) -> tuple[Indices, Indices]:
    """The items of some segments that lie end to end: which choice each is from, and its place."""
    own = lengths[chosen]
    choice = np.arange(len(chosen)).repeat(own)
    return choice, np.arange(len(choice)) + (lengths.cumsum()[chosen] - own.cumsum())[choice]


class LumpedPhases:
    """The matrices of one activity. With c clocks running, a state is c phases in order."""

    def __init__(self, phases: Phases) -> None:
        self.phases, self.order = phases, len(phases.entry)
        self._members: list[Indices] = [np.zeros((1, 0), np.intp)]
        self.change = cache(self._change)
        self._joined = cache(self._join)

    def size(self, clocks: int) -> int:
        """The number of states."""
        return comb(self.order + clocks - 1, clocks)

    def members(self, clocks: int) -> Indices:
        """The phases in each state, shaped (state, clock)."""
        while (count := len(self._members)) <= clocks:
            members = np.empty((self.size(count), count), np.intp)
            members[self._joined(count - 1)[0]] = self._extended(count - 1)
            self._members.append(members)
        return self._members[clocks]

    def mass(self, clocks: int) -> Array:
        """The probability that each state stands for."""
        masses: Array = self.phases.mass[self.members(clocks)].prod(axis=1)
        return masses

    def ageing(self, clocks: int) -> Entries:
        """The generator of the phases, with its diagonal."""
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
        return reduce(Entries.then, steps) if steps else Entries.identity(self.size(before))

    def _without(self, clocks: int, weights: Array) -> Entries:
        (joined, counts), (used,) = self._joined(clocks - 1), weights.nonzero()
        others = np.arange(len(joined)).repeat(len(used))
        values = (counts[:, used] * weights[used]).ravel()
        return Entries(joined[:, used].ravel(), others, values, (self.size(clocks), len(joined)))

    def _with_fresh(self, clocks: int) -> Entries:
        (joined, _), (used,) = self._joined(clocks), self.phases.entry.nonzero()
        others = np.arange(len(joined)).repeat(len(used))
        values = self.phases.entry[None, used].repeat(len(joined), axis=0).ravel()
        return Entries(
            others, joined[:, used].ravel(), values, (len(joined), self.size(clocks + 1))
        )

    def _join(self, clocks: int) -> tuple[Indices, Indices]:
        """For each state and phase: the state with one more clock there, and how many then are."""
        extended = self._extended(clocks)
        return self._rank(extended), (extended == np.arange(self.order)[:, None]).sum(axis=2)

    def _extended(self, clocks: int) -> Indices:
        extended = np.empty((self.size(clocks), self.order, clocks + 1), np.intp)
        extended[..., 1:], extended[..., 0] = self.members(clocks)[:, None], np.arange(self.order)
        return np.sort(extended, axis=2)

    def _rank(self, members: Indices) -> Indices:
        """The number of each state, in the combinatorial number system."""
        rank = np.zeros(members.shape[:-1], np.intp)
        table = np.arange(self.order)  # C(phase + place, place + 1), by Pascal's rule
        for place in range(members.shape[-1]):
            rank += table[members[..., place]]
            table = table.cumsum()
        return rank
