"""Of the forms that a formula can take, the one that reads best on a page."""

from contextlib import suppress

import sympy as sp

from gaver.emit.latex.latex_lines import LINE, width
from gaver.emit.latex.latex_printer import FieldPrinter, readable
from gaver.errors import TooLargeError
from gaver.symbolic.algebra.arrangement import Arranger
from gaver.symbolic.algebra.programs import Assignments, shortest
from gaver.symbolic.primitives import SubGenerator

MOST_OPERATIONS = 90
"""No longer expression would fit a line."""

_ROOM = LINE - 12
# Other forms than one quotient are sought up to so many terms. The search then takes 0.1 s.
_MOST_SEARCHED = 24
_MOST_LETTERS = 14  # With more, even the grouping of one quotient takes seconds.
# A fraction within a fraction is set in small type, which counts as so many letters.
_NESTED = 25


class Forms:
    """Measures and rearranges expressions in one printer's symbols."""

    def __init__(self, printer: FieldPrinter) -> None:
        self._printer = printer
        self._widths: dict[sp.Basic, float] = {}
        self._best: dict[sp.Basic, sp.Basic] = {}

    def width(self, expression: sp.Basic) -> float:
        """How many letters wide it is set."""
        if expression not in self._widths:
            self._widths[expression] = width(self._printer.doprint(readable(expression)))
        return self._widths[expression]

    def fits(self, expression: sp.Basic, lines: float = 1) -> bool:
        """Whether it fills at most so many lines."""
        if sp.count_ops(expression) > lines * MOST_OPERATIONS:
            return False
        return self.width(expression) <= lines * _ROOM

    def cost(self, expression: sp.Basic) -> float:
        """Its width, and more for each fraction that stands within another."""
        return self.width(expression) + _NESTED * nesting(expression)

    def best(self, expression: sp.Basic, search: bool = True) -> sp.Basic:
        """Itself, one quotient of factors, or what a `search` finds, whichever costs least."""
        if not is_plain(expression) or sp.count_ops(expression) > MOST_OPERATIONS:
            return expression
        if expression not in self._best:
            forms = [given := readable(expression)]
            with suppress(TooLargeError, ZeroDivisionError):
                ratio = Assignments(given).ratio()
                if len(ratio.field.meanings) <= _MOST_LETTERS:
                    forms.insert(0, Arranger(ratio.field).quotient(ratio).build())
                if search and forms[1:] and len(ratio) <= _MOST_SEARCHED:
                    forms.append(shortest(given))
            best = min(forms, key=self.cost)
            self._best[expression] = self._best[best] = best
        return self._best[expression]


def is_plain(value: sp.Basic) -> bool:
    """Whether it is a number, and not a matrix, a chain, a sum over an index or a list."""
    if not isinstance(value, sp.Expr) or value.is_commutative is False:
        return False
    return not value.has(SubGenerator, sp.Indexed, sp.Sum, sp.Piecewise, sp.oo)


def nesting(expression: sp.Basic) -> int:
    """How many fractions stand within others."""
    parts = (sp.fraction(term, exact=True) for term in sp.Add.make_args(expression))
    inner = sp.Tuple(
        *(
            x
            for numerator, denominator in parts
            if denominator != 1
            for x in (numerator, denominator)
        )
    )
    return sum(bool(power.exp.is_negative) for power in inner.atoms(sp.Pow))
