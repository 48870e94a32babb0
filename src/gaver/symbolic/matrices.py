"""Steps in a rational law's matrices, of any order, and their writing out for a given law.

A matrix is a symbol that does not commute, so that its size need not be known.
"""

from collections.abc import Mapping
from functools import reduce

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from gaver.errors import TooLargeError

_HIGHEST_ORDER = 4


class MatrixForm(sp.Function):
    """MatrixForm(g) = (α, S, σ, I, 1), with g*(x) = α (xI - S)^-1 σ and σ = -S 1."""


class Kronecker(sp.Function):
    """The Kronecker product of two matrices."""

    is_commutative = False


class Entry(sp.Function):
    """The one entry of a product of matrices that starts with a row and ends with a column."""

    is_commutative = True


def matrix(name: str) -> sp.Symbol:
    """A symbol for a matrix."""
    return sp.Symbol(name, commutative=False)


def lifted(linear: sp.Expr, identity: sp.Expr, matrices: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """A linear function of some numbers, as the same function of matrices that commute."""
    constant = linear.subs(dict.fromkeys(matrices, 0))
    slopes = {number: linear.diff(number) for number in matrices}
    if any(slope.has(*matrices) for slope in slopes.values()):
        raise ValueError(f"{linear} is not linear")
    return constant * identity + sum(slopes[number] * matrices[number] for number in matrices)


def written_out(
    steps: Mapping[sp.Basic, sp.Basic],
    transform: sp.Expr,
    x: sp.Symbol,
    values: Mapping[sp.Basic, sp.Basic],
) -> dict[sp.Basic, sp.Expr]:
    """The value of each step that is an Entry, for the law whose `transform` is rational in x."""
    known: dict[sp.Basic, sp.Matrix] = {}

    def evaluate(node: sp.Basic) -> sp.Matrix:
        if node.is_Symbol:
            return known[node]
        if isinstance(node, Kronecker):
            return sp.kronecker_product(*map(evaluate, node.args))
        if node.is_Add:
            return reduce(sp.Matrix.add, map(evaluate, node.args))
        if node.is_Pow:
            return DomainMatrix.from_Matrix(evaluate(node.base)).to_field().inv().to_Matrix()
        numbers, factors = node.args_cnc()
        product = reduce(sp.Matrix.multiply, map(evaluate, factors))
        return (sp.Mul(*numbers).xreplace(values) * product).applyfunc(sp.cancel)

    entries = {}
    for symbol, expression in steps.items():
        if isinstance(expression, MatrixForm):
            known.update(zip(symbol, _companion_form(transform, x), strict=True))
        elif isinstance(expression, Entry):
            entries[symbol] = sp.factor(evaluate(expression.args[0])[0, 0])
        elif expression.is_commutative is False:
            known[symbol] = evaluate(expression)
    return entries


def _companion_form(transform: sp.Expr, x: sp.Symbol) -> tuple[sp.Matrix, ...]:
    numerator, denominator = (sp.Poly(part, x) for part in sp.fraction(sp.cancel(transform)))
    order = denominator.degree()
    if order > _HIGHEST_ORDER:
        raise TooLargeError(
            f"A formula is written out for laws of order {_HIGHEST_ORDER} at most, and this one "
            f"has order {order}. Call the evaluator for numbers."
        )
    generator = sp.Matrix(order, order, lambda row, column: int(column == row + 1))
    generator[-1, :] = sp.Matrix([[-denominator.nth(k) / denominator.LC() for k in range(order)]])
    entry = sp.Matrix([[numerator.nth(k) / denominator.LC() for k in range(order)]])
    exits = sp.eye(order)[:, -1]
    return entry, generator, exits, sp.eye(order), -generator.LUsolve(exits)
