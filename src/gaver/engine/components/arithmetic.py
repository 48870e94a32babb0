"""A module's rates as formulas in the model's parameters, for laws of any kind."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from gaver.components.clocks import Arithmetic, Time
from gaver.components.reachability import UNWEIGHED
from gaver.components.terms import Term, exactly
from gaver.symbolic import laws
from gaver.symbolic.algebra.closed_integrals import integral, x
from gaver.symbolic.description import Description
from gaver.symbolic.open_laws import Open
from gaver.symbolic.primitives import Ends, Lasts

_OPERATIONS = {"+": sp.Add, "*": sp.Mul, "^": sp.Pow, "exp": sp.exp, "log": sp.log, "sqrt": sp.sqrt}


class Formulas(Arithmetic):
    """A law enters through the primitives of its letter, or through its survival function.

    That is left open, unless the law is `given`.
    """

    def __init__(self, description: Description, given: Mapping[sp.Basic, laws.Law]) -> None:
        super().__init__(UNWEIGHED)
        self._given = given
        self._parameters = {each.name: each for each in description.parameters}

    def is_law(self, name: str) -> bool:
        return self._parameters[name].kind == "law"

    def number(self, term: Term) -> sp.Expr:
        if isinstance(term, tuple):
            return _OPERATIONS[term[0]](*map(self.number, term[1:]))
        if isinstance(term, str):
            return self._parameters[term].symbol
        return sp.Rational(
            *Fraction(exactly(term) if isinstance(term, float) else term).as_integer_ratio()
        )

    def constant(self, term: Term) -> Any:
        if isinstance(term, str | tuple):
            return laws.Deterministic(self.number(term))
        return Arithmetic(UNWEIGHED).constant(term)

    def until_due(self, interval: Term, duration: Time) -> sp.Expr | None:
        if duration.constant is not None:
            length = self.number(duration.constant)
        elif duration.law and isinstance(law := self._law(duration.law), laws.Deterministic):
            length = law.time
        else:
            return None
        period = self.number(interval)
        return period * sp.ceiling(length / period) - length if length != 0 else period

    def cumulative_hazard(self, life: str, age: sp.Expr) -> sp.Expr:
        return -sp.expand_log(sp.log(self._law(life).survival(age)), force=True)

    def race(self, life: str | None, rate: Term, limit: Term | None) -> tuple[Any, Any, Any]:
        letter, rivals = life and self._parameters[life].symbol, self.number(rate)
        if limit is None:
            return Lasts(letter, 0, rivals), Ends(letter, 0, rivals) if rate else 1, 0
        end, decay = self.number(limit), sp.exp(-rivals * x)
        mean = integral(decay * (self._law(life).tail(0) if life else 1), end)
        is_limited = decay.subs(x, end) * (self._law(life).survival(end) if life else 1)
        return mean, 1 - is_limited - rivals * mean, is_limited

    def _law(self, name: str) -> laws.Law:
        letter = self._parameters[name].symbol
        return self._given.get(letter) or Open(letter)
