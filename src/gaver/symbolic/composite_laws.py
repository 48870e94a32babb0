"""Laws that are made of other laws, as formulas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy as sp

from gaver import laws
from gaver.errors import ArgumentError
from gaver.symbolic.algebra.closed_integrals import Before, x
from gaver.symbolic.twins import Law, exact, symbolic


@dataclass(frozen=True)
class Mixture(Law):
    """One of several laws, each with its probability."""

    stands_for = laws.Mixture

    weights: Sequence[sp.Expr]
    laws: Sequence[Law]

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", exact("weights", self.weights))
        object.__setattr__(self, "laws", tuple(symbolic("laws", law) for law in self.laws))
        if len(self.weights) != len(self.laws):
            raise ArgumentError(f"There are {len(self.weights)} weights. Pass as many laws.")
        if not sp.Tuple(*self.weights).free_symbols:
            laws.Mixture([*map(float, self.weights)], [laws.Exponential(1)] * len(self.laws))

    def orderings(self) -> list[tuple[sp.Expr, sp.Expr]]:
        return [pair for law in self.laws for pair in law.orderings()]

    def transform(self, s: sp.Expr) -> sp.Expr:
        return self._average(lambda law: law.transform(s))

    def moment(self, k: int) -> sp.Expr:
        return self._average(lambda law: law.moment(k))

    def derivative(self, s: sp.Expr, k: int) -> sp.Expr:
        return self._average(lambda law: law.derivative(s, k))

    def survival(self, t: sp.Expr) -> sp.Expr:
        return self._average(lambda law: law.survival(t))

    def tail(self, rank: int) -> sp.Expr:
        return self._average(lambda law: law.tail(rank))

    def weighted(self, integrand: sp.Expr, upper: sp.Expr = sp.oo, rank: int = 0) -> sp.Expr:
        return self._average(lambda law: law.weighted(integrand, upper, rank))

    def _average(self, value: Callable[[Law], sp.Expr]) -> sp.Expr:
        return sp.Add(*(w * value(law) for w, law in zip(self.weights, self.laws, strict=True)))


@dataclass(frozen=True)
class Shifted(Law):
    """A constant time, and then one of another law."""

    stands_for = laws.Shifted

    law: Law
    shift: sp.Expr

    def __post_init__(self) -> None:
        object.__setattr__(self, "law", symbolic("law", self.law))
        object.__setattr__(self, "shift", exact("shift", self.shift))
        if self.shift.is_number:
            laws.Shifted(laws.Exponential(1), float(self.shift))

    def orderings(self) -> list[tuple[sp.Expr, sp.Expr]]:
        return [(low + self.shift, high + self.shift) for low, high in self.law.orderings()]

    def transform(self, s: sp.Expr) -> sp.Expr:
        return sp.exp(-s * self.shift) * self.law.transform(s)

    def moment(self, k: int) -> sp.Expr:
        terms = (
            sp.binomial(k, j) * self.shift ** (k - j) * self.law.moment(j) for j in range(k + 1)
        )
        return sp.Add(*terms)

    def derivative(self, s: sp.Expr, k: int) -> sp.Expr:
        terms = (
            sp.binomial(k, j) * (-self.shift) ** (k - j) * self.law.derivative(s, j)
            for j in range(k + 1)
        )
        return sp.exp(-s * self.shift) * sp.Add(*terms)

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.Piecewise((1, t <= self.shift), (self.law.survival(t - self.shift), True))

    def tail(self, rank: int) -> sp.Expr:
        return Before(x, self.shift, rank) + self._delayed(self.law.tail(rank), rank)

    def weighted(self, integrand: sp.Expr, upper: sp.Expr = sp.oo, rank: int = 0) -> sp.Expr:
        def since(time: sp.Expr) -> sp.Expr:
            return sp.Max(time - self.shift, 0)

        jumps = {y: Before(x, since(y.args[1]), y.args[2]) for y in integrand.atoms(Before)}
        advanced = integrand.xreplace(jumps | {x: x + self.shift})
        if upper is x:
            return self._delayed(self.law.weighted(advanced, x, rank), rank)
        return self.law.weighted(advanced, upper if upper is sp.oo else since(upper), rank)

    def _delayed(self, function: sp.Expr, rank: int) -> sp.Expr:
        """A function of the time since the shift, and zero before it."""
        jumps = {y: Before(x, y.args[1] + self.shift, y.args[2]) for y in function.atoms(Before)}
        # An integral from zero also meets the times before the shift, where a root must stay real.
        roots = any(y.base.has(x) and not y.exp.is_Integer for y in function.atoms(sp.Pow))
        special = function.has(sp.log, sp.uppergamma, sp.lowergamma, sp.Integral)
        age = sp.Abs(x - self.shift) if roots or special else x - self.shift
        return function.xreplace(jumps | {x: age}) * (1 - Before(x, self.shift, rank))
