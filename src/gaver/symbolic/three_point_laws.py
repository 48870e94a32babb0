"""The triangular and PERT laws as formulas."""

from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from gaver import laws
from gaver.symbolic.algebra.closed_integrals import Before, integral, x
from gaver.symbolic.twins import Law


class _Piece(NamedTuple):
    """The survival function and the density between two times, as functions of x."""

    start: sp.Expr
    end: sp.Expr
    survival: sp.Expr
    density: sp.Expr


@dataclass(frozen=True)
class _ThreePoint(Law):
    low: sp.Expr
    mode: sp.Expr
    high: sp.Expr

    def orderings(self) -> list[tuple[sp.Expr, sp.Expr]]:
        return [(piece.start, piece.end) for piece in self._pieces()]

    def survival(self, t: sp.Expr) -> sp.Expr:
        within = ((piece.survival.subs(x, t), t < piece.end) for piece in self._pieces())
        return sp.Piecewise((1, t < self.low), *within, (0, True))

    def density(self, t: sp.Expr) -> sp.Expr:
        """The rate at which the survival function falls."""
        within = ((piece.density.subs(x, t), t < piece.end) for piece in self._pieces())
        return sp.Piecewise((0, t < self.low), *within, (0, True))

    def tail(self, rank: int) -> sp.Expr:
        return Before(x, self.low, rank) + self._spliced("survival", rank)

    def weighted(self, integrand: sp.Expr, upper: sp.Expr = sp.oo, rank: int = 0) -> sp.Expr:
        return integral(integrand * self._spliced("density", rank), upper)

    def _pieces(self) -> list[_Piece]:
        raise NotImplementedError

    def _spliced(self, name: str, rank: int) -> sp.Expr:
        return sum(
            getattr(piece, name) * (Before(x, piece.end, rank) - Before(x, piece.start, rank))
            for piece in self._pieces()
        )


@dataclass(frozen=True)
class Triangular(_ThreePoint):
    """The density rises in a straight line to the mode, and falls in another."""

    stands_for = laws.Triangular

    def transform(self, s: sp.Expr) -> sp.Expr:
        if s == 0:
            return sp.S.One
        terms = (
            sign
            * sp.exp(-s * end)
            * (piece.density / s + piece.density.diff(x) / s**2).subs(x, end)
            for piece in self._pieces()
            for sign, end in ((1, piece.start), (-1, piece.end))
        )
        return sp.Add(*terms)

    def moment(self, k: int) -> sp.Expr:
        powers = ((i, j) for i in range(k + 1) for j in range(k + 1 - i))
        products = (self.low**i * self.mode**j * self.high ** (k - i - j) for i, j in powers)
        return 2 * sp.Add(*products) / ((k + 1) * (k + 2))

    def _pieces(self) -> list[_Piece]:
        low, mode, high = self.low, self.mode, self.high
        rising = low, mode, 1 - (x - low) ** 2 / ((high - low) * (mode - low))
        falling = mode, high, (high - x) ** 2 / ((high - low) * (high - mode))
        return [_Piece(a, b, tail, -tail.diff(x)) for a, b, tail in (rising, falling) if a != b]


@dataclass(frozen=True)
class PERT(_ThreePoint):
    """A beta law between two bounds. Its transform is Kummer's function."""

    stands_for = laws.PERT

    def transform(self, s: sp.Expr) -> sp.Expr:
        return sp.exp(-s * self.low) * sp.hyper([self._shape], [6], -s * (self.high - self.low))

    def moment(self, k: int) -> sp.Expr:
        terms = (
            sp.binomial(k, j) * self.low ** (k - j) * (self.high - self.low) ** j * self._moment(j)
            for j in range(k + 1)
        )
        return sp.factor(sp.Add(*terms))

    @property
    def _shape(self) -> sp.Expr:
        return 1 + 4 * (self.mode - self.low) / (self.high - self.low)

    def _moment(self, k: int) -> sp.Expr:
        return sp.rf(self._shape, k) / sp.rf(6, k)

    def _pieces(self) -> list[_Piece]:
        a, width = self._shape, self.high - self.low
        # An integral from zero also meets the times before `low`, where a root must stay real.
        below, above = (x - self.low) / width, (self.high - x) / width
        below = below if a.is_Integer else sp.Abs(below)
        density = (
            below ** (a - 1) * above ** (5 - a) * 120 / (sp.gamma(a) * sp.gamma(6 - a) * width)
        )
        if a.is_Integer:
            terms = (sp.binomial(5, j) * below**j * above ** (5 - j) for j in range(a))
            return [_Piece(self.low, self.high, sp.Add(*terms), density)]
        survival = sp.betainc_regularized(6 - a, a, 0, sp.Min(above, 1))
        return [_Piece(self.low, self.high, survival, density)]
