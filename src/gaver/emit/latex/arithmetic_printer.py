"""Sums, products and powers as LaTeX, in the order and with the signs that a person would write."""

import re
from collections.abc import Sequence

import sympy as sp
from sympy.printing.latex import LatexPrinter

from gaver.symbolic.description import Parameter, s, t
from gaver.symbolic.matrices import Kronecker
from gaver.symbolic.notation import Bromwich, Coefficient, OverStates
from gaver.symbolic.views.classical import Transform

_OPEN_ENDED = sp.Sum | sp.Integral | sp.Derivative | Bromwich | Coefficient
_SHOWN_DIGITS = 9


class ArithmeticPrinter(LatexPrinter):
    """Parameters lead a product, and `_names` has the LaTeX of the symbols that are given one."""

    def __init__(self, parameters: Sequence[Parameter]) -> None:
        super().__init__({"fold_short_frac": False, "imaginary_unit": "ri"})
        self._parameters = {each.symbol for each in parameters}
        self._chances = [each.symbol for each in parameters if each.kind == "probability"]
        self._names = {each.symbol: each.latex for each in parameters if each.latex}

    def terms(self, total: sp.Expr) -> list[sp.Expr]:
        """A sum's terms in reading order: 1 - g, s + λ, but j + 1."""
        if total.has(sp.Float):
            return sorted(total.args, key=lambda term: -abs(term.as_coeff_Mul()[0]))
        powers = len(total.args) > 2 and len(total.free_symbols) == 1 and total.is_polynomial()
        last = _counts(total) or powers

        def place(term: sp.Expr) -> tuple[object, ...]:
            taken = self.is_taken(term) and not powers
            variable = term.as_coeff_Mul()[1] in (s, t) and not powers
            compound = any(not x.as_base_exp()[0].is_Atom for x in sp.Mul.make_args(term))
            return taken, term.is_Number == last, not variable, compound, self._monomial(term)

        return sorted(total.args, key=place)

    def _monomial(self, term: sp.Expr) -> list[tuple[str, sp.Expr]]:
        """A term's letters and their falling powers, by which terms are put in order."""
        pairs = (factor.as_base_exp() for factor in sorted(sp.Mul.make_args(term), key=self._place))
        return [(self._letter(x), -k if k.is_Number else 0) for x, k in pairs if not x.is_Number]

    def _letter(self, base: sp.Expr) -> str:
        """Numbers in subscripts are padded, so that 10 follows 9."""
        if not base.is_Symbol:
            return "~"
        return re.sub(r"\d+", lambda number: number[0].zfill(4), str(self._print(base)).lower())

    def is_taken(self, term: sp.Expr) -> bool:
        """Whether a term is printed with a minus sign."""
        return bool(self.fraction(term)[0]) if term.is_Mul else term.could_extract_minus_sign()

    def _print_Add(self, total: sp.Expr, order: object = None) -> str:
        first, *rest = map(self._print, self.terms(total))
        return str(first) + "".join(f" - {x[1:]}" if x[0] == "-" else f" + {x}" for x in rest)

    def _print_Rational(self, number: sp.Rational) -> str:
        decimal = repr(number.p / number.q)
        if number.q > 9 and sp.Rational(decimal) == number:
            digits, _, exponent = decimal.partition("e")
            if not exponent:
                return digits
            factor = digits[:-1] if digits.lstrip("-") == "1" else rf"{digits} \cdot "
            return rf"{factor}10^{{{int(exponent)}}}"
        return str(super()._print_Rational(number))

    def fraction(self, product: sp.Expr) -> tuple[str, list[sp.Expr], list[sp.Expr]]:
        """A product's sign, and the factors of its numerator and denominator, in reading order."""
        negative, numerator, denominator = False, [], []
        for factor in sorted(sp.Mul.make_args(product), key=self._place):
            if factor.is_Number and factor.is_negative:
                negative, factor = not negative, -factor
            if factor.is_Rational and "frac" in self._print(factor):
                numerator.append(sp.Integer(factor.p))
                denominator.append(sp.Integer(factor.q))
            elif factor.is_Pow and factor.is_commutative and factor.exp.as_coeff_Mul()[0] < 0:
                denominator.append(factor.base**-factor.exp)
            else:
                numerator.append(factor)
        # Write 1 - g, and not -(g - 1): first where that is always positive, then to spare a sign.
        sums = [
            (side, k) for side in (numerator, denominator) for k, x in enumerate(side) if x.is_Add
        ]
        turned = [(side, k) for side, k in sums if _is_negative(side[k])]
        others = [
            (side, k)
            for side, k in sums
            if _is_backward(side[k]) and not (_counts(side[k]) or _is_negative(side[k]))
        ]
        if negative != len(turned) % 2:
            turned += others[:1]
        elif len(others) == 2 and any(self._is_chance(side[k]) for side, k in others):
            turned += others
        for side, k in turned:
            negative, side[k] = not negative, -side[k]
        return "-" * negative, [factor for factor in numerator if factor != 1], denominator

    def _is_chance(self, total: sp.Expr) -> bool:
        """Whether a difference has a transform, a probability or a step in it."""
        return total.has(Transform, *self._chances) or not total.free_symbols <= self._parameters

    def _place(self, factor: sp.Expr) -> tuple[int, str]:
        base = factor.base if factor.is_Pow else factor
        rank = self._rank(factor, base)
        named = rank == 3 or base in self._parameters
        return rank, self._letter(base) if named else "~" * (base == s)

    def _rank(self, factor: sp.Expr, base: sp.Expr) -> int:
        """Numbers and parameters lead; what reaches to its right, such as a sum, comes last."""
        if factor.is_commutative is False or isinstance(base, _OPEN_ENDED):
            return 8
        if base.is_number:
            return 0 if factor.is_Number else 1
        if base in (s, t):
            return 2 if base == s else 6
        if base.is_Symbol and "{E}" not in base.name:
            return 2 if base in self._parameters or base.is_integer else 3
        return 4 if isinstance(base, sp.Indexed | sp.exp) else 5 if base.is_Add else 7

    def _print_Mul(self, product: sp.Expr) -> str:
        sign, numerator, denominator = self.fraction(product)
        return sign + self.quotient(numerator, denominator)

    def quotient(self, numerator: list[sp.Expr], denominator: list[sp.Expr]) -> str:
        """Some factors over others."""
        if not denominator:
            return self._joined(numerator, bare=False)
        after = [
            x
            for x in numerator
            if isinstance(x, _OPEN_ENDED) and not sp.Mul(*denominator).has(x.func)
        ]
        numerator = [factor for factor in numerator if factor not in after]
        fraction = rf"\frac{{{self._joined(numerator)}}}{{{self._joined(denominator)}}}"
        return f"{fraction} {self._joined(after)}" if after else fraction

    def _joined(self, factors: list[sp.Expr], bare: bool = True) -> str:
        text = ""
        for place, factor in enumerate(factors):
            part = self._print(factor)
            open_ended = isinstance(factor, _OPEN_ENDED | OverStates) and place < len(factors) - 1
            loose = factor.is_Add or isinstance(factor, Kronecker)
            if open_ended or (loose and not (bare and len(factors) == 1)) or part[0] == "-":
                part = rf"\left({part}\right)"
            words = r"\mathrm" in part[:7] or (text and r"\mathrm" in text)
            text += (r" \cdot " if part[0].isdigit() else r" \, " if words else " ") * bool(
                text
            ) + part
        return text or "1"

    def _print_Pow(self, power: sp.Pow) -> str:
        if power.exp.is_Number and power.exp < 0 and power.is_commutative:
            return self._print_Mul(power)
        if power.base in self._names and power.exp.is_Integer and power.exp > 0:
            name = self._print(power.base)
            return f"{{{name}}}^{{{power.exp}}}" if "^" in name else f"{name}^{{{power.exp}}}"
        return str(super()._print_Pow(power))

    def _print_ExpBase(self, node: sp.exp, exp: str | None = None) -> str:
        return self._raised(f"e^{{{self._exponent(node.args[0])}}}", exp)

    def _exponent(self, exponent: sp.Expr) -> str:
        """Signs taken out, so that time runs forward: -λ(t - k), -(s + λ)r."""
        factors = []
        for factor in sp.Mul.make_args(exponent):
            backward = factor.is_Add and -1 in (factor.coeff(t), factor.coeff(s))
            factors += [sp.S.NegativeOne, -factor] if backward else [factor]
        return str(self._print(sp.Mul(*factors, evaluate=False)))

    def _raised(self, base: str, exp: str | None) -> str:
        return rf"\left({base}\right)^{{{exp}}}" if exp else base

    def _print_Integral(self, node: sp.Integral) -> str:
        return str(super()._print_Integral(node)).replace(r"\limits", "")

    def _print_Min(self, node: sp.Basic, exp: str | None = None) -> str:
        return self._raised(rf"\min({', '.join(map(self._print, node.args))})", exp)

    def _print_Float(self, number: sp.Float) -> str:
        return str(super()._print_Float(sp.Float(number, _SHOWN_DIGITS)))


def _counts(total: sp.Expr) -> bool:
    return all(symbol.is_integer for symbol in total.free_symbols)


def _is_backward(total: sp.Expr) -> bool:
    """Whether a sum takes away a number, or takes means from an integral that they exceed."""
    if any(isinstance(term, sp.Integral) for term in total.args):
        return any(term.could_extract_minus_sign() for term in total.args)
    return bool(total.as_coeff_Add()[0] < 0)


def _is_negative(total: sp.Expr) -> bool:
    """Whether a sum is plainly negative, as -a - b and g*(λ) - 1 are."""
    if len(total.args) == 2 and -1 in total.args and isinstance(total + 1, Transform):
        return True
    return all(term.could_extract_minus_sign() for term in total.args)
