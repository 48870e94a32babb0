"""Units with any law of life, which need no table: they are independent, or run one by one."""

from collections.abc import Iterator

import sympy as sp

from gaver.engine.levels.birth_death import Line
from gaver.engine.levels.chain import Chain, NoGeneralTermError
from gaver.symbolic.algebra.closed_integrals import unevaluated, x
from gaver.symbolic.algebra.hypergeometric import short
from gaver.symbolic.laws import Gamma
from gaver.symbolic.views.classical import classical


def require_independent(chain: Chain) -> None:
    """The long run of units that age is that of their mean life, if none waits for another."""
    if chain.life and not (chain.has_own_crews and _runs(chain, chain.top - chain.level)):
        raise NoGeneralTermError("units that age wait for one another")


class Aging:
    """The time to the first outage, where no repair can end before it."""

    def __init__(self, chain: Chain) -> None:
        assert chain.life
        self._chain, self._life = chain, chain.life
        self._in_turn = _runs(chain, sp.S.One)
        if chain.repair or not (self._in_turn or _runs(chain, chain.top - chain.level)):
            raise NoGeneralTermError("the lives of units that age start at different times")

    def up_at(self, t: sp.Expr) -> sp.Expr:
        """The chance that the lives add up to more than t, or that enough of them exceed it."""
        chain, life, j = self._chain, self._life, self._chain.level
        if self._in_turn:
            if not isinstance(life, Gamma):
                raise NoGeneralTermError("only gamma lives have a closed convolution power")
            return Gamma(chain.down * life.shape, life.rate).survival(t)
        works = sp.Dummy(positive=True)
        chance = sp.binomial(chain.top, j) * works ** (chain.top - j) * (1 - works) ** j
        return short(chain.bounds.sum(chance, j, 0, chain.down - 1)).subs(works, life.survival(t))

    def mttf(self) -> sp.Expr:
        """The sum of the mean lives, or the area under the reliability."""
        if self._in_turn:
            return self._chain.down * classical(self._life.moment(1))
        return unevaluated(self.up_at(x), 0, sp.oo)

    def variance(self) -> sp.Expr:
        """Likewise."""
        if self._in_turn:
            return self._chain.down * classical(self._life.moment(2) - self._life.moment(1) ** 2)
        return unevaluated(2 * x * self.up_at(x), 0, sp.oo) - self.mttf() ** 2

    def argument(self) -> Iterator[Line]:
        """The reliability, where the MTTF is its integral."""
        if not self._in_turn:
            t = sp.Symbol("t", nonnegative=True)
            reason = "The units are independent, so the number that have failed is binomial:"
            yield "binomial", sp.Eq(sp.Function("R")(t), self.up_at(t)), reason


def _runs(chain: Chain, units: sp.Expr) -> bool:
    """Whether so many units run at each level below the top."""
    assert chain.life
    rate = chain.bounds.within(chain.level, 0, chain.top - 1).settled(chain.rate)
    return bool(sp.cancel(rate * classical(chain.life.moment(1)) - units) == 0)
