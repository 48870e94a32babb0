"""Levels with one crew and any law of repair, seen at the ends of repairs.

That chain falls one level at a time. Its equations are solved by a generating function if the
failure rate is constant, and by binomial moments if it falls by equal steps, as in Takács,
"Introduction to the Theory of Queues" (1962).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TypeAlias

import sympy as sp

from gaver.engine.levels.birth_death import WEIGHT, Line
from gaver.engine.levels.chain import Chain, NoGeneralTermError
from gaver.symbolic import laws, rules
from gaver.symbolic.algebra.closed_sums import Ramp
from gaver.symbolic.algebra.hypergeometric import gathered
from gaver.symbolic.algebra.programs import shortest
from gaver.symbolic.notation import Coefficient
from gaver.symbolic.open_laws import Open

_Sequence: TypeAlias = Callable[[sp.Expr], sp.Expr]


class OneCrew(ABC):
    """Failures occur on the levels 0 to `last`. With `named`, results name their sequences."""

    def __init__(self, chain: Chain, last: sp.Expr, rate: sp.Expr, named: bool) -> None:
        assert chain.repair
        self._chain, self._last, self._rate, self._named = chain, last, rate, named
        self._law, self._lines = chain.repair, dict[str, Line]()

    @staticmethod
    def of(chain: Chain, last: sp.Expr, named: bool = False) -> "OneCrew":
        """The solution that suits the failure rates up to the level `last`."""
        if chain.crews != 1:
            raise NoGeneralTermError("the repairs of several crews overlap")
        (rate, *_), *others = chain.bounds.pieces(chain.rate, chain.level, 0, last)
        if others or rate.has(Ramp) or sp.expand(rate.diff(chain.level)).has(chain.level):
            raise NoGeneralTermError("the failure rate does not change by equal steps")
        rate = sp.collect(sp.expand(rate), chain.level)
        return (_Falling if rate.has(chain.level) else _Constant)(chain, last, rate, named)

    def total(self, reward: sp.Expr) -> sp.Expr:
        """The sum of the levels' weights, each times its reward.

        The crew is idle at level 0, and spends a mean repair time on each failure. That gives the
        sum of all the weights, and the top level has what the others leave of it.
        """
        chain, j = self._chain, self._chain.level
        at_top = chain.bounds.settled(reward.subs(j, chain.top))
        found = at_top * (1 + chain.mean * self._flow())
        for term, first, last in chain.bounds.pieces(reward - at_top, j, 0, self._last):
            share = sp.cancel(term.diff(j) / self._rate.diff(j)) if self._rate.has(j) else sp.S.Zero
            rest = sp.expand(term - share * self._rate)
            if (first, sp.expand(self._last - last)) == (0, 0) and not sp.Tuple(share, rest).has(j):
                found += share * self._flow() + rest * self._below_top()
            elif first == last == 0:
                found += term.subs(j, 0)
            elif sp.expand(last - first) == 0:
                found += term.subs(j, first) * self._weight(first)
            elif term != 0:
                found += sp.Sum(term * self._weight(j), (j, first, last))
        return found

    def argument(self) -> Iterator[Line]:
        """How the terms follow that the results so far have used."""
        return iter(self._lines.values())

    @abstractmethod
    def mttf(self) -> sp.Expr:
        """The mean time until a failure at the level `last`."""

    @abstractmethod
    def _weight(self, level: sp.Expr) -> sp.Expr:
        """A level's long-run probability, over that of level 0."""

    @abstractmethod
    def _below_top(self) -> sp.Expr:
        """The sum of the weights up to `last`."""

    @abstractmethod
    def _flow(self) -> sp.Expr:
        """The same, with each weight times its failure rate."""

    def _transform(self, point: sp.Expr) -> sp.Expr:
        law = self._law
        return (
            laws.Transform(law.letter, point, 0) if isinstance(law, Open) else law.transform(point)
        )

    def _sequence(self, letter: str, term: _Sequence, index: sp.Symbol, reason: str) -> _Sequence:
        if not self._named:
            return term
        base = sp.IndexedBase(letter)
        self._lines[letter] = f"term_{letter}", sp.Eq(base[index], term(index)), reason
        return lambda level: base[level]


class _Constant(OneCrew):
    """The failures during one repair have the generating function G(z) = g*(λ - λz)."""

    def mttf(self) -> sp.Expr:
        # Each level is left upwards once more than downwards. That adds the series z/(G - z) to
        # the weights' own, in the measure that no repair ends above the last level.
        top, j, total = self._last, self._chain.level, self._partial_sums()
        visits = total(top) ** 2 / (total(top) - total(top - 1))
        return (top + visits - sp.Sum(total(j), (j, 1, top))) / self._rate

    def _weight(self, level: sp.Expr) -> sp.Expr:
        return self._partial_sums()(level) - self._partial_sums()(level - 1)

    def _below_top(self) -> sp.Expr:
        return self._partial_sums()(self._last)

    def _flow(self) -> sp.Expr:
        return self._rate * self._below_top()

    def _partial_sums(self) -> _Sequence:
        j, i, *_ = self._chain.indices
        taken = {symbol.name for symbol in self._transform(self._rate).free_symbols}
        z = sp.Dummy("z") if "z" in taken else sp.Symbol("z")
        arrivals = self._transform(self._rate * (1 - z))

        def term(level: sp.Expr) -> sp.Expr:
            index, law = i if level.has(j) else j, self._law
            if not isinstance(law, laws.Deterministic | laws.Gamma):
                return Coefficient(arrivals / (arrivals - z), z, level)
            # G/(G - z) is the geometric series of z/G, and these laws have plain powers of G.
            power = -(level - index)
            if isinstance(law, laws.Gamma):
                base = 1 + self._rate / law.rate
                ways = sp.binomial(-power * law.shape, index) * (1 - base) ** index
                return sp.Sum(ways * base ** (-power * law.shape - index), (index, 0, level))
            coefficient = rules.taylor_coefficient(sp.exp(power * arrivals.exp), z, index)
            return sp.Sum(gathered(coefficient), (index, 0, level))

        reason = (
            f"Let `w_{j}` be the long-run probability of level `{j}` over that of level 0. As many "
            "repairs end above a level as units fail at it. In generating functions, with `G(z)` "
            "for the failures during one repair, that is `W(z)(G(z) - z) = (1 - z)G(z)`. So the "
            f"sum of the weights up to level `{j}` is"
        )
        return self._sequence("C", term, j, reason)


class _Falling(OneCrew):
    """With k more failures to stand, the rate is r_k = (k + a)ν.

    The binomials C(k + a, k - i) are eigenvectors of the failures' generator, with the eigenvalues
    -r_i, and the end of a repair adds each to its neighbour. So the moments X_i/r_i of the times in
    the levels obey X_i = c_i X_(i + 1) + a known term, where c_i = 1/g*(r_i) - 1.
    """

    def mttf(self) -> sp.Expr:
        free = self._moments()
        reason = (
            "Before the first outage the equations have a second known term, since each level is "
            "left upwards once more than downwards. It has the solution"
        )
        forced = self._sequence("Y", lambda i: self._solved(i, 1), self._chain.indices[1], reason)
        # Exactly one failure occurs at the last level, which fixes the visits to level 0.
        visits = (1 + self._inverse(forced, 0, False)) / self._inverse(free, 0, False)
        return visits * self._inverse(free, 0, True) - self._inverse(forced, 0, True)

    def _weight(self, level: sp.Expr) -> sp.Expr:
        i, left = self._chain.indices[1], self._last - level
        term = (-1) ** (i - left) * sp.binomial(self._offset + i, i - left) * self._moments()(i)
        return self._at(self._last) * _sum(term / self._at(i), i, left, self._last)

    def _below_top(self) -> sp.Expr:
        return self._at(self._last) * self._inverse(self._moments(), 0, True)

    def _flow(self) -> sp.Expr:
        return self._at(self._last) * self._inverse(self._moments(), 1, False)

    @cached_property
    def _odds(self) -> sp.Expr:
        return shortest(1 / self._transform(self._at(self._chain.indices[-1])) - 1)

    @cached_property
    def _offset(self) -> sp.Expr:
        return sp.expand(-self._at(0) / self._rate.diff(self._chain.level))

    def _at(self, left: sp.Expr) -> sp.Expr:
        return sp.factor_terms(sp.expand(self._rate.subs(self._chain.level, self._last - left)))

    def _inverse(self, moment: _Sequence, shift: int, timed: bool) -> sp.Expr:
        """The sum of C(shift - a, i) X_i, each over r_i if it is `timed`."""
        i, a = self._chain.indices[1], self._offset - shift
        if a == 0:
            return moment(sp.S.Zero)
        sign = (-1) ** i * (1 if a == 1 else sp.binomial(a + i - 1, i))
        return _sum(sign * moment(i) / (self._at(i) if timed else 1), i, 0, self._last)

    def _solved(self, i: sp.Expr, shift: int) -> sp.Expr:
        *_, m, k = self._chain.indices
        top = sp.expand(self._last + self._offset + shift - 1)
        ways = sp.binomial(top, min(self._last - m, top - self._last + m, key=sp.count_ops))
        return sp.Sum(ways * sp.Product(self._odds, (k, i, m - 1)), (m, i + shift, self._last))

    def _moments(self) -> _Sequence:
        j, i, *_ = self._chain.indices
        reason = (
            "Weigh the time in each level with the binomial coefficient that the failures during "
            f"a repair only damp, at the `{i}`th lowest of their rates. The end of a repair adds "
            f"each such moment to its neighbour, so the moments times their rates, `X_{i}`, obey "
            "a recursion of the first order. For one visit to level 0, its solution is"
        )
        moments = self._sequence("X", lambda index: self._solved(index, 0), i, reason)
        if self._named and "w" not in self._lines:
            reason = f"By binomial inversion, the time in level `{j}` over that in level 0 is"
            self._lines["w"] = "weight", sp.true, reason
            self._lines["w"] = "weight", sp.Eq(WEIGHT[j], self._weight(j)), reason
        return moments


def _sum(term: sp.Expr, index: sp.Symbol, first: sp.Expr, last: sp.Expr) -> sp.Expr:
    constant, rest = term.as_independent(index, as_Add=False)
    return constant * sp.Sum(rest, (index, first, last))
