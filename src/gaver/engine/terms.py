"""Sums, products and quotients that SymPy leaves as they are written.

Evaluating them would be slow, and could cancel a factor whose NaN has to reach the caller.
"""

from collections.abc import Iterable

import sympy as sp

ZERO, ONE = sp.S.Zero, sp.S.One


def total(terms: Iterable[sp.Expr]) -> sp.Expr:
    """The sum, in the order given. A difference such as 1 - a stays whole, and so exact."""
    kept = []
    for term in terms:
        if term.is_Add and not any(part.could_extract_minus_sign() for part in term.args):
            kept += term.args
        elif term is not ZERO:
            kept.append(term)
    return _joined(sp.Add, kept)


def total_rate(rates: Iterable[sp.Expr]) -> sp.Expr:
    """The sum with like terms collected, unless that would break up a rate such as 1 - a."""
    rates = list(rates)
    return total(rates) if any(rate.is_Add for rate in rates) else sp.Add(*rates)


def product(*factors: sp.Expr) -> sp.Expr:
    """The product, with its numbers gathered in front."""
    number, others = ONE, []
    for factor in factors:
        for part in sp.Mul.make_args(factor):
            if part.is_Rational:
                number *= part
            else:
                others.append(part)
    return _joined(sp.Mul, others if number is ONE else [number, *others])


def inverse(divisor: sp.Expr) -> sp.Expr:
    """One over the divisor."""
    return 1 / divisor if divisor.is_Rational else sp.Pow(divisor, -1, evaluate=False)


def quotient(dividend: sp.Expr, divisor: sp.Expr) -> sp.Expr:
    """The dividend over the divisor."""
    return ZERO if dividend is ZERO else product(dividend, inverse(divisor))


def evaluated(expression: sp.Expr) -> sp.Expr:
    """The same arithmetic as SymPy would have written it, with its numbers worked out."""
    if expression.is_Add or expression.is_Mul or expression.is_Pow:
        return expression.func(*map(evaluated, expression.args))
    return expression


def _joined(operation: type[sp.Add | sp.Mul], parts: list[sp.Expr]) -> sp.Expr:
    """As `operation(*parts, evaluate=False)`, which would double the time of a long derivation."""
    if len(parts) < 2:
        return parts[0] if parts else operation.identity
    node = sp.Basic.__new__(operation, *parts)
    node.is_commutative = True
    return node
