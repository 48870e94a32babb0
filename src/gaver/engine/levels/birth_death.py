"""Levels whose repairs end at a rate: the weights are products, and passage times are sums."""

from collections.abc import Iterator
from functools import cached_property
from typing import TypeAlias

import sympy as sp

from gaver.engine.levels.chain import Chain, NoGeneralTermError
from gaver.symbolic.algebra.closed_sums import lesser
from gaver.symbolic.algebra.hypergeometric import short

Line: TypeAlias = tuple[str, sp.Basic, str]
"""A step of an argument: its name, its equation, and the words that lead to it."""

RATE, WEIGHT = sp.IndexedBase("lambda"), sp.IndexedBase("w")


class BirthDeath:
    """Holds for exponential repair or none; in the long run, for any law if no unit waits."""

    def __init__(self, chain: Chain) -> None:
        self._chain, self._mean = chain, chain.mean

    @cached_property
    def weight(self) -> sp.Expr:
        """The long-run probability of a level, over that of level 0."""
        chain = self._chain
        j, *_, i = chain.indices
        busy = chain.bounds.within(j, 0, chain.top).product(lesser(i, chain.crews), i, 1, j)
        return chain.rates(0, j - 1) * self._mean**j / busy

    def total(self, reward: sp.Expr) -> sp.Expr:
        """The sum of the levels' weights, each times its reward."""
        chain = self._chain
        if chain.repair is None:
            return chain.bounds.settled(reward.subs(chain.level, chain.top))
        return chain.bounds.sum(reward * self.weight, chain.level, 0, chain.top)

    def mttf(self) -> sp.Expr:
        """The sum of the mean times from each level to the next."""
        return self._chain.bounds.sum(self._passage, self._chain.level, 0, self._chain.down - 1)

    def variance(self) -> sp.Expr:
        """Those times are independent. λ_j w_j times a second moment grows by 2 λ_j w_j τ_j²."""
        chain, mean = self._chain, self._passage
        j, _, m, _ = chain.indices
        second = 2 * mean**2
        if chain.repair:
            flow = chain.rate * self.weight
            below = chain.bounds.within(j, 0, chain.down - 1)
            second = below.sum((flow * second).subs(j, m), m, 0, j) / flow
        return chain.bounds.sum(second - mean**2, j, 0, chain.down - 1)

    def up_at(self, t: sp.Expr) -> sp.Expr:
        """The chance of the up levels at t: without repair, or where the units are independent."""
        chain, j = self._chain, self._chain.level
        last = chain.top if chain.repair else chain.down - 1
        (rate, *_), *others = chain.bounds.pieces(chain.rate, j, 0, last)
        if others or (slope := -sp.expand(rate.diff(j))).has(j):
            raise NoGeneralTermError("the failure rate does not change by equal steps")
        if chain.repair and not (chain.has_own_crews and sp.expand(rate.subs(j, last)) == 0):
            raise NoGeneralTermError("functions of time need independent units, or no repair")
        # Exponential times whose rates are equally spaced add up as independent units fail.
        works, both = sp.Dummy(positive=True), slope + 1 / self._mean
        spread, stay = t, sp.exp(-rate * t)
        if slope != 0:
            spread, stay = (1 - works) / slope, works ** sp.expand(rate / slope)
        chance = chain.rates(0, j - 1) * spread**j * stay / sp.factorial(j)
        up = short(chain.bounds.sum(chance, j, 0, chain.down - 1))
        if slope == 0:
            return up
        failed = sp.factor(slope / both) * (1 - sp.exp(-both * t))
        return up.subs(1 - works, failed).subs(works, 1 - failed)

    def argument(self) -> Iterator[Line]:
        """How the general terms follow."""
        j, i, *_ = self._chain.indices
        passage = sp.IndexedBase("tau")[j]
        reason = f"The mean time from level `{j}` to the next is"
        if self._chain.repair:
            busy = self._chain.bounds.within(j, 0, self._chain.top - 1)
            mended = busy.settled(lesser(j + 1, self._chain.crews)) / self._mean
            yield (
                "balance",
                sp.Eq(RATE[j] * WEIGHT[j], mended * WEIGHT[j + 1]),
                f"Let `w_{j}` be the long-run probability of level `{j}` over that of level 0. As "
                "many failures lead up from a level as repairs lead down to it:",
            )
            yield "weight", sp.Eq(WEIGHT[j], self.weight), "The product of these equations gives"
            below = sp.Sum(WEIGHT[i], (i, 0, j)) / (RATE[j] * WEIGHT[j])
            reason += ", for exponential repair, the time at or below it for each such passage,"
        yield "passage", sp.Eq(passage, below if self._chain.repair else 1 / RATE[j]), reason

    @cached_property
    def _passage(self) -> sp.Expr:
        chain = self._chain
        j, i, *_ = chain.indices
        if chain.repair is None:
            return 1 / chain.rate
        below = chain.bounds.within(j, 0, chain.down - 1)
        return below.sum(self.weight.subs(j, i), i, 0, j) / (chain.rate * self.weight)
