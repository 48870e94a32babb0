"""The inverse Laplace transform of a rational function, as a sum of residues."""

import random
from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp
from mpmath.libmp import prec_to_dps

from gaver.symbolic.algebra.arrangement import Arranger
from gaver.symbolic.algebra.evaluation import Evaluable
from gaver.symbolic.algebra.generators import as_positive
from gaver.symbolic.algebra.partial_fractions import poles, remainder, root, value_at
from gaver.symbolic.algebra.polynomial_forms import exponential
from gaver.symbolic.algebra.programs import Assignments
from gaver.symbolic.algebra.ratios import Polynomial, Ratio, by_power, factors_of

_ROOT = sp.Dummy("r")
_SIGN_PROBES = 40

_WORKING_DIGITS = 80
"""Roots are found to this many digits before a formula is rounded, since residues may cancel."""


class SumOverRoots(Evaluable, sp.RootSum):
    """A RootSum with a true derivative, and a value that is real and keeps its digits.

    SymPy's own holds the roots still as it differentiates, and lets its terms cancel unnoticed.
    """

    def _eval_evalf(self, precision: int) -> sp.Expr | None:
        if self.poly.free_symbols or not self.free_symbols:
            return super()._eval_evalf(precision)
        return in_decimals(self, prec_to_dps(precision))

    def _latex(self, printer: Any) -> str:
        (pole,), term = self.fun.args
        polynomial, pole, term = map(printer._print, (self.poly.as_expr(pole), pole, term))
        return rf"\left(\sum_{{{pole} \colon {polynomial} = 0}} {term}\right)"

    def in_decimals(self) -> sp.Expr:
        """The terms one by one, for a polynomial in numbers. Two conjugate ones make a wave."""
        (pole,), term = self.fun.args
        term, back = as_positive(term.xreplace({pole: (pole := sp.Dummy(positive=False))}))
        total = sp.S.Zero
        for value in self.poly.nroots(n=_WORKING_DIGITS, maxsteps=50 * _WORKING_DIGITS):
            if value.is_real:
                total += term.subs(pole, value)
            elif sp.im(value) > 0:
                total += 2 * sp.expand(term.subs(pole, value), power_exp=False).as_real_imag()[0]
        return total.xreplace(back)

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        (pole,), term = self.fun.args
        polynomial = self.poly.as_expr(pole)
        pole_derivative = -polynomial.diff(variable) / polynomial.diff(pole)
        derivative = sp.Lambda(pole, term.diff(variable) + term.diff(pole) * pole_derivative)
        return self.func(polynomial, derivative, pole, auto=False)


class Mode(NamedTuple):
    """The sum of weight * exp(st) over the roots s of an irreducible factor."""

    factor: Polynomial
    weight: Ratio


def modes(transform: Ratio, s: int, t: int) -> list[Mode]:
    """The residues of transform * exp(st), where s and t are the places of two variables."""
    field, found = transform.field, []
    for factor, order in poles(transform, s):
        derivative = field.of(factor.derivative(s))
        weight = transform * field.of(factor) ** order / derivative
        # Integrating by parts around the roots lowers their order by one.
        for lower in range(order - 1, 0, -1):
            weight = (weight.derivative(s) + field.variable(t) * weight) / (
                field.of(lower) * derivative
            )
        found.append(Mode(factor, weight))
    return found


def over_roots(
    mode: Mode, s: int, function: Callable[[sp.Expr], sp.Expr], arranger: Arranger
) -> sp.Expr:
    """The sum of weight * function(s) over a mode's roots.

    It is a RootSum past two roots, and for two that are real only at some values of the symbols:
    NumPy's square root would be NaN at the others.
    """
    field = mode.weight.field

    def written(ratio: Ratio) -> sp.Expr:
        return arranger.quotient(ratio).build()

    degree = mode.factor.degrees()[s]
    if degree == 1:
        pole = root(field, mode.factor, s)
        return written(value_at(mode.weight, s, pole)) * function(written(pole))
    if degree == 2 and not _takes_both_signs((pair := _pair(mode, s))[1].expanded()):
        centre, discriminant, even, odd = pair
        turning = as_positive(discriminant.expanded())[0].is_negative
        width = (
            sp.I * _square_root(-discriminant, arranger)
            if turning
            else _square_root(discriminant, arranger)
        )
        lean = written(odd * discriminant) / width
        terms = [
            (written(even) + k * lean) * function(written(centre) + k * width) for k in (1, -1)
        ]
        if turning:  # The terms are conjugates, so cosines and sines can take their place.
            twin, back = as_positive(terms[0])
            if not (real := twin.as_real_imag()[0]).has(sp.re, sp.im, sp.atan2, sp.arg):
                return 2 * real.xreplace(back)
        return sp.Add(*terms)
    renamed = {field.meanings[s]: _ROOT}
    term = sp.Lambda(_ROOT, written(mode.weight).xreplace(renamed) * function(_ROOT))
    return SumOverRoots(field.expanded(mode.factor).xreplace(renamed), term, _ROOT, auto=False)


def inverse(transform: Ratio, s: int, t: int, arranger: Arranger) -> sp.Expr:
    """The function of t, for a transform that vanishes at infinity."""
    time = transform.field.meanings[t]
    return sp.Add(
        *(
            over_roots(mode, s, lambda pole: exponential(pole * time), arranger)
            for mode in modes(transform, s, t)
        )
    )


def in_decimals(formula: sp.Expr, digits: int) -> sp.Expr:
    """A formula as a paper prints it: with its roots found, and its numbers rounded."""
    sums = [each for each in formula.atoms(SumOverRoots) if not each.poly.free_symbols]
    formula = formula.xreplace({each: each.in_decimals() for each in sums})

    def rounded(node: sp.Basic) -> sp.Basic:
        if node.is_Integer or (not node.args and not node.is_number):
            return node
        if isinstance(node, sp.Expr) and node.is_number:
            return node.evalf(_WORKING_DIGITS // 2 + digits)
        if node.is_Pow and node.exp.is_Rational:
            return rounded(node.base) ** node.exp
        if isinstance(node, sp.RootSum | sp.floor):  # A floor of rounded numbers could jump early.
            return node
        return node.func(*map(rounded, node.args))

    formula = rounded(formula)
    formula = min(formula, sp.expand_mul(formula), key=sp.count_ops)
    return formula.xreplace({x: sp.Float(x, digits) for x in formula.atoms(sp.Float)})


def rational_inverse(transform: Assignments, s: sp.Symbol, time: sp.Expr) -> sp.Expr:
    """The same at a time, for a program that is rational in s."""
    ratio = transform.ratio(s, t := sp.Dummy("t", nonnegative=True))
    point, place = map(ratio.field.meanings.index, (s, t))
    return inverse(ratio, point, place, Arranger(ratio.field)).subs(t, time)


def _pair(mode: Mode, s: int) -> tuple[Ratio, Ratio, Ratio, Ratio]:
    """c, d, a and b, where the two roots are c ± √d and their weights a ± b√d."""
    field, terms = mode.weight.field, by_power(mode.factor, s)
    constant, linear, square = (field.of(terms.get(power, 0)) for power in range(3))
    centre = -linear / (square + square)
    denominator = remainder(field.of(mode.weight.denominator), mode.factor, s)
    conjugate = value_at(denominator, s, centre + centre - field.variable(s))
    numerator, norm = (
        remainder(part * conjugate, mode.factor, s)
        for part in (field.of(mode.weight.numerator), denominator)
    )
    weight = numerator / norm
    return centre, centre**2 - constant / square, value_at(weight, s, centre), weight.derivative(s)


def _takes_both_signs(discriminant: sp.Expr) -> bool:
    """Whether it does so at some fixed points, at which the symbols lie between 0.001 and 1."""
    symbols, draw = list(sp.ordered(discriminant.free_symbols)), random.Random(0)
    points = ({x: sp.Float(1e-3 ** draw.random()) for x in symbols} for _ in range(_SIGN_PROBES))
    values = [discriminant.xreplace(point) for point in points]
    return any(x.is_positive for x in values) and any(x.is_negative for x in values)


def _square_root(square: Ratio, arranger: Arranger) -> sp.Expr:
    """One of the two roots, with only a polynomial under the sign."""
    field = square.field
    product = square.numerator * square.denominator
    inside = field.of(1 if product.leading_coefficient() > 0 else -1)
    outside = field.of(1) / field.of(square.denominator)
    factors: list[tuple[Any, int]] = [*factors_of(product), *product.primitive()[0].factor_smooth()]
    for factor, power in factors:
        inside *= field.of(factor) ** (int(power) % 2)
        outside *= field.of(factor) ** (int(power) // 2)
    return arranger.quotient(outside).build() * sp.sqrt(arranger.quotient(inside).build())
