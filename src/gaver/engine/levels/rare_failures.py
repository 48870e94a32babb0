"""The first terms of a chain's results, as failures become rare beside the repairs.

A level is then reached by the monotone path, on which no repair ends. With one crew, or with
exponential repair, the next term adds the paths on which exactly one does.
"""

import sympy as sp

from gaver.engine.levels.chain import Chain, NoGeneralTermError, is_exponential
from gaver.engine.limits.integrals import moment, overlap
from gaver.symbolic import laws
from gaver.symbolic.algebra.closed_sums import lesser
from gaver.symbolic.algebra.hypergeometric import gathered


class RareFailures:
    """Each result is a list of its first terms, `count` of them, which is one or two."""

    def __init__(self, chain: Chain, count: int) -> None:
        assert chain.repair
        self._chain, self._count, self._law = chain, count, chain.repair
        self._idle = chain.rate_at(0) * chain.mean

    def mttf(self) -> list[sp.Expr]:
        """The mean length of a cycle from level 0, over the chance that it reaches an outage."""
        chain, last = self._chain, self._chain.down - 1
        first = 1 / (chain.rates(0, last) * self.under_way(last))
        if self._count == 1 or last == 0:
            return [first]
        if chain.crews != 1 and not is_exponential(self._law):
            raise NoGeneralTermError("only the first term is known for overlapping repairs")
        returns = chain.rate_at(last) * chain.mean / self._busy(last)
        second = first * (self._idle + returns - self._correction(last))
        if not chain.bounds.at_most(1, last):
            second = sp.Piecewise((second, last > 0), (0, True))
        return [first, second]

    def mean(self, reward: sp.Expr) -> list[sp.Expr]:
        """A long-run mean, from the lowest level that has a reward."""
        chain, j = self._chain, self._chain.level

        def at(level: sp.Expr) -> sp.Expr:
            return chain.bounds.settled(reward.subs(j, level))

        pieces = chain.bounds.pieces(reward, j, 0, chain.top)
        lowest = next((first for term, first, _ in pieces if sp.expand(term) != 0), None)
        if lowest is None:
            return [sp.S.Zero]
        lowest += int(sp.expand(at(lowest)) == 0)
        weight = chain.rates(0, lowest - 1) * self.under_way(lowest)
        if self._count == 1:
            return [at(lowest) * weight]
        above = chain.rates(0, lowest - 1) * chain.rate_at(lowest) * self.under_way(lowest + 1)
        change = self._correction(lowest) - self._idle
        return [at(lowest) * weight, at(lowest) * weight * change + at(lowest + 1) * above]

    def under_way(self, level: sp.Expr) -> sp.Expr:
        """The time at a level for each unit of its path's rates: Solovyev's integral."""
        chain, law, i = self._chain, self._law, self._chain.indices[-1]
        if is_exponential(law):
            return chain.mean**level / chain.bounds.product(lesser(i, chain.crews), i, 1, level)
        if chain.crews == 1:
            return moment(law, level) / sp.factorial(level)
        # No unit waits, or else the oldest repair is the first to end.
        apart = chain.mean**level / sp.factorial(level)
        if chain.bounds.at_most(level, chain.crews) or isinstance(law, laws.Deterministic):
            return apart
        queued = overlap(law, chain.crews, level - chain.crews)
        if chain.bounds.at_most(chain.crews, level):
            return queued
        return sp.Piecewise((gathered(queued), level > chain.crews), (apart, True))

    def _busy(self, level: sp.Expr) -> sp.Expr:
        return self._chain.bounds.settled(lesser(level, self._chain.crews))

    def _correction(self, level: sp.Expr) -> sp.Expr:
        """The second term of a level's weight, over its first."""
        chain, i, time = self._chain, self._chain.level, self.under_way
        if is_exponential(self._law) or chain.has_own_crews:
            return sp.S.Zero
        if chain.crews != 1:
            raise NoGeneralTermError("only the first term is known for overlapping repairs")
        # One repair ends at level i + 1, less the failures that would have ended a stay early.
        returned = chain.bounds.sum(chain.rate * time(i) * time(level - i + 1), i, 1, level)
        return (returned - time(level + 1) * chain.bounds.sum(chain.rate, i, 1, level)) / time(
            level
        )
