"""Points at which to set two formulas side by side, at the scales where they could differ.

A formula changes its character where an exponent is near one, or a condition is near its boundary.
So beside points at the scales of the problem's own numbers, some are moved to each such place.
"""

import math
import random
from collections.abc import Iterator, Mapping, Sequence

import mpmath
import sympy as sp

from gaver.symbolic.algebra.evaluation import function_of, source_of
from gaver.symbolic.algebra.precise import Function

Point = dict[sp.Symbol, sp.Rational]

_PLAIN_POINTS = 2  # These are in twentieths below one, so that a counterexample is easy to check.
_COUNTS = 0, 1, 2, 2, 3, 3, 4, 5, 6, 7, 9, 12, 20
_LARGEST_EXPONENT, _LARGEST_ORDER = 200, 30
"""Beyond these a point shows nothing new, and costs many digits or many terms."""


class Probes:
    """Draws values for the symbols of some formulas, at which no `constraint` is negative."""

    def __init__(
        self, formulas: sp.Tuple, constraints: Sequence[sp.Expr], generator: random.Random
    ) -> None:
        self._random = generator
        self._functions: dict[sp.Expr, Function] = {}
        self.symbols = sorted(formulas.free_symbols, key=sp.default_sort_key)
        sizes = {abs(float(x)) for x in formulas.atoms(sp.Rational)} | {1.0}
        self._scales = sorted({round(math.log10(x), 1) for x in sizes if 1e-100 < x < 1e100})
        self._shares = {x for x in self.symbols if any(each.has(1 - x) for each in constraints)}
        self._constraints = [x for x in constraints if self._is_open(x)]
        found = {x: limit for x, limit in _landmarks(formulas) if self._is_open(x)}
        self._landmarks = sorted(found, key=sp.default_sort_key)
        self._constraints += [limit - abs(x) for x, limit in found.items() if limit]

    def points(self, draws: int) -> Iterator[Point]:
        """Those of so many random points that meet the constraints."""
        for trial in range(draws):
            point = {symbol: self._draw(symbol, trial) for symbol in self.symbols}
            if trial >= _PLAIN_POINTS and self._landmarks and trial % 4:
                for landmark in self._random.sample(self._landmarks, min(len(self._landmarks), 3)):
                    self._approach(landmark, point)
            if all(self._at(x, point) >= 0 for x in self._constraints):
                yield point

    def _is_open(self, expression: sp.Expr) -> bool:
        return bool(expression.free_symbols) and expression.free_symbols <= set(self.symbols)

    def _draw(self, symbol: sp.Symbol, trial: int) -> sp.Rational:
        draw = self._random
        if symbol.is_integer:
            return sp.Integer(max(draw.choice(_COUNTS), int(bool(symbol.is_positive))))
        if trial < _PLAIN_POINTS:
            return sp.Rational(draw.randrange(1, 20), 20)
        if symbol in self._shares:
            share = _short(draw.uniform(0.01, 0.99) * draw.choice((1, 1, 1e-3)))
            return draw.choice((share, 1 - share))
        # A symbol may be a time or a rate, and may be far from every number that is given.
        centres = (0, draw.choice(self._scales) * draw.choice((1, -1)), draw.uniform(-7, 7))
        return _short(10 ** (centres[draw.randrange(1 + trial % 3)] + draw.uniform(-1, 1)))

    def _approach(self, landmark: sp.Expr, point: Point) -> None:
        """Change one symbol until the landmark is near one, by Newton's method in logarithms."""
        free = [x for x in self.symbols if landmark.has(x) and not x.is_integer]
        if not (free := [x for x in free if x not in self._shares] or free):
            return
        symbol = self._random.choice(free)
        target = self._random.uniform(-1, 1) * self._random.choice((0.02, 0.3, 2))
        for _ in range(3):
            here, beside = (
                float(mpmath.log(abs(self._at(landmark, point | {symbol: point[symbol] * k}))))
                for k in (1, 2)
            )
            if not 1e-3 < abs(beside - here) < math.inf:
                return
            doublings = min(max((target - here) / (beside - here), -60), 60)
            point[symbol] = _short(float(point[symbol]) * 2**doublings)

    def _at(self, expression: sp.Expr, point: Mapping[sp.Symbol, sp.Rational]) -> mpmath.mpf:
        if (function := self._functions.get(expression)) is None:
            function = self._functions[expression] = function_of(
                source_of(expression, self.symbols)
            )
        try:
            return mpmath.re(function(*map(mpmath.mpmathify, point.values())))
        except (ArithmeticError, ValueError, TypeError):
            return mpmath.nan


def _landmarks(formulas: sp.Basic) -> Iterator[tuple[sp.Expr, int | None]]:
    """The quantities near one at which the formulas change, each with the most that it may be."""
    for node in sp.preorder_traversal(formulas):
        if isinstance(node, sp.Rel | sp.Min | sp.Max):
            first, *others = node.args if 0 not in node.args else sp.Add.make_args(sum(node.args))
            yield from ((first / other, None) for other in others)
        elif isinstance(node, sp.exp):
            yield node.exp, _LARGEST_EXPONENT
        elif isinstance(node, sp.floor | sp.gamma | sp.factorial):
            yield node.args[0], _LARGEST_ORDER
        elif node.is_Pow and not node.exp.is_Number:
            yield node.exp, _LARGEST_ORDER
        elif isinstance(node, sp.Function) and not isinstance(node, sp.Piecewise):
            yield from ((x, None) for x in node.args if isinstance(x, sp.Expr))


def _short(value: float) -> sp.Rational:
    return sp.Rational(f"{value:.3g}")
