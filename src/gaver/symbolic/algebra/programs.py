"""An expression that rests on named steps, and the one short formula that they make."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import sympy as sp

from gaver.errors import TooLargeError
from gaver.symbolic.algebra.arrangement import Arranger, unfamiliar
from gaver.symbolic.algebra.generators import leaves, on_leaves
from gaver.symbolic.algebra.ratios import Field, OverBudgetError, Ratio

MOST_NODES = 20_000
"""The size of the largest expression that is written out."""

_MOST_WORK = 20 * MOST_NODES
_SMALL_STEP = 24
"""A step with this many terms at most is tried as one quotient before it goes into later ones."""

_MOST_STEPS_TRIED = 150
_NOT_FINITE = sp.oo, -sp.oo, sp.zoo, sp.nan


class Assignments(NamedTuple):
    """Each step defines a symbol, which later ones and the expression use in plain arithmetic."""

    expression: sp.Expr
    steps: Mapping[sp.Expr, sp.Expr] = {}

    @property
    def leaves(self) -> list[sp.Expr]:
        """The symbols and functions that it works on."""
        found = leaves([self.expression, *self.steps.values()])
        return [leaf for leaf in found if leaf not in self.steps]

    def changed(self, change: Callable[[sp.Expr], sp.Expr]) -> "Assignments":
        """The same with each leaf changed."""
        rewrite = on_leaves(lambda leaf: leaf if leaf in self.steps else change(leaf))
        return Assignments(rewrite(self.expression), {x: rewrite(y) for x, y in self.steps.items()})

    def ratio(self, *also: sp.Expr) -> Ratio:
        """Its value in lowest terms, in a field that holds these expressions too."""
        if any(leaf in _NOT_FINITE for leaf in self.leaves):
            raise ZeroDivisionError
        field = Field([self.expression, *self.steps.values(), *also], self.steps)
        for symbol, definition in self.steps.items():
            field.define(symbol, definition)
        return field(self.expression)

    def nested(self, tidy: Callable[[sp.Expr, sp.Expr], sp.Expr] = lambda _, x: x) -> sp.Expr:
        """The steps put into one another. `tidy` may rewrite each, given its symbol and value."""
        known: dict[sp.Expr, sp.Expr] = {}
        put_in, size, work = on_leaves(lambda leaf: known.get(leaf, leaf)), measurer(), 0
        for symbol, definition in self.steps.items():
            known[symbol] = tidy(symbol, put_in(definition))
            work += size(known[symbol])
            require_small(max(size(known[symbol]), work * MOST_NODES // _MOST_WORK))
        require_small(size(result := put_in(self.expression)))
        return result


def measurer() -> Callable[[sp.Basic], int]:
    """Counts the parts of an expression as written out, while visiting each shared one once."""

    @cache
    def size(node: sp.Basic) -> int:
        return 1 + sum(map(size, node.args))

    return size


def require_small(size: int) -> None:
    """Refuse an expression that nobody could read."""
    if size > MOST_NODES:
        raise TooLargeError(
            f"As one expression this result would have more than {MOST_NODES:,} parts. Read it "
            "step by step, or give numbers for more parameters, to specialise or leading_term."
        )


def shortest(program: Assignments | sp.Expr, rivals: Iterable[sp.Expr] = ()) -> sp.Expr:
    """A program's value in its shortest form. `rivals` are other forms of that value.

    Past the algebra's budget it is the steps as they stand, one inside another.
    """
    if not isinstance(program, Assignments):
        program = Assignments(program)
    try:
        ratio = program.ratio()
    except ZeroDivisionError:
        return _singular(program)
    except OverBudgetError:
        return program.nested()
    if not any(map(ratio.uses, range(len(ratio.field.meanings)))):
        return sp.Rational(
            *(int(x.leading_coefficient()) for x in (ratio.numerator, ratio.denominator))
        )
    arranger, size = Arranger(ratio.field), measurer()
    form = arranger.shortest(ratio)
    others = list(rivals)

    def tidy(symbol: sp.Expr, value: sp.Expr) -> sp.Expr:
        if len(ratio.field(symbol)) > _SMALL_STEP or len(program.steps) > _MOST_STEPS_TRIED:
            return value
        return min(arranger.quotient(ratio.field(symbol)).build(), value, key=size)

    with suppress(TooLargeError):
        others.append(program.nested(tidy))
    # An operation is one to three parts, so a much larger form need not be counted or built.
    others = [other for other in others if size(other) < 3 * form.cost + 3]
    if not others:
        require_small(int(form.cost))
    elif form.cost > MOST_NODES:
        return min(others, key=size)
    best = form.build()
    lengths = {best: sp.count_ops(best)} | {
        x: unfamiliar(sp.count_ops(x)) for x in others if x != best
    }
    return min(lengths, key=lengths.__getitem__)


def _singular(program: Assignments) -> sp.Expr:
    """SymPy's own infinity or NaN, once each sum that vanishes has been written as 0."""

    @cache
    def plain(node: sp.Expr) -> sp.Expr:
        if node.is_Add:
            with suppress(ZeroDivisionError, OverBudgetError):
                return node if Assignments(node).ratio() else sp.S.Zero
        return node.func(*map(plain, node.args)) if node.is_Mul or node.is_Pow else node

    return plain(program.nested(lambda _, value: plain(value)))
