"""Sums, products and integrals that `lambdify`, `plot` and `evalf` can evaluate.

SymPy's own take no arrays, or no float as a limit, and their terms cancel unnoticed. These print
as a call of mpmath code, which runs at whatever precision the point needs.
"""

import keyword
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp
from sympy.printing.pycode import MpmathPrinter
from sympy.utilities.lambdify import MPMATH_TRANSLATIONS

from gaver.errors import ArgumentError
from gaver.symbolic.algebra import precise

_OVER_LIMITS = {sp.Sum: "sum_over", sp.Product: "product_over", sp.Integral: "integral"}


class PrecisePrinter(MpmathPrinter):
    """Prints a formula in mpmath and the functions of `precise`. `names` has the symbols' names."""

    printmethod = "_precise_code"

    def __init__(self, names: dict[sp.Symbol, str] | None = None) -> None:
        super().__init__({"strict": True})
        self._wanted, self._names = names or {}, dict[sp.Symbol, str]()

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        if symbol not in self._names:
            name = self._wanted.get(symbol, symbol.name)
            name = name if name.isidentifier() else "x"
            taken = {*keyword.kwlist, *vars(precise), "abs", "min", "max", *self._names.values()}
            while name in taken:
                name += "_"
            self._names[symbol] = name
        return self._names[symbol]

    _print_Dummy = _print_Symbol

    def _print_Sum(self, node: sp.Expr) -> str:
        function = next(name for kind, name in _OVER_LIMITS.items() if isinstance(node, kind))
        code = self._print(node.function)
        for limits in node.limits:
            code = "{}(lambda {}: {code}, {}, {})".format(
                function, *map(self._print, limits), code=code
            )
        return str(code)

    _print_Product = _print_Integral = _print_Sum

    def _print_RootSum(self, node: sp.Expr) -> str:
        (root,), term = node.fun.args
        root, term, *coefficients = map(self._print, (root, term, *node.poly.all_coeffs()))
        return f"over_roots(lambda {root}: {term}, {', '.join(coefficients)})"

    def _print_Transform(self, node: sp.Expr) -> str:
        return f"transform({', '.join(map(self._print, node.args))})"

    def _print_Moment(self, node: sp.Expr) -> str:
        law, order = map(self._print, node.args)
        return f"abs(transform({law}, 0, {order}))"

    def _print_GammaP(self, node: sp.Expr) -> str:
        return str(self._print(node.rewrite(sp.lowergamma)))

    def _print_lowergamma(self, node: sp.Expr) -> str:
        return f"lower_gamma({', '.join(map(self._print, node.args))})"

    def _print_betainc_regularized(self, node: sp.Expr) -> str:
        # SymPy's own translation drops the regularisation.
        return f"mpmath.betainc({', '.join(map(self._print, node.args))}, regularized=True)"

    def _print_Function(self, node: sp.Expr) -> str:
        name = MPMATH_TRANSLATIONS.get(type(node).__name__, type(node).__name__)
        if isinstance(node, sp.core.function.AppliedUndef) or not hasattr(mpmath, name):
            self._print_not_supported(node)
        return f"mpmath.{name}({', '.join(map(self._print, node.args))})"

    def _print_not_supported(self, node: sp.Basic) -> str:
        raise ArgumentError(
            f"The formula holds {node}, which has no numerical value. Pass a law for each that is "
            "left open, or evaluate the compiled model."
        )

    _print_Derivative = _print_not_supported


def source_of(formula: sp.Basic, symbols: Sequence[sp.Symbol]) -> str:
    """The code of a formula as a function of some symbols."""
    printer = PrecisePrinter()
    return f"lambda {', '.join(map(printer.doprint, symbols))}: {printer.doprint(formula)}"


@lru_cache(maxsize=256)
def function_of(source: str) -> precise.Function:
    """The function whose code `source_of` has printed."""
    function: precise.Function = eval(source, dict(vars(precise)))
    return function


class Evaluable:
    """A node that is evaluated through its mpmath code."""

    free_symbols: set[sp.Symbol]

    def _call(self, printer: Any, wrapper: str = "") -> str:
        symbols = sorted(self.free_symbols, key=sp.default_sort_key)
        function = (
            f"{printer._module_format(f'{__name__}.function_of')}({source_of(self, symbols)!r})"
        )
        if wrapper:
            function = f"{printer._module_format(f'{precise.__name__}.{wrapper}')}({function})"
        return f"{function}({', '.join(map(printer._print, symbols))})"

    def _mpmathcode(self, printer: Any) -> str:
        return self._call(printer)

    def _numpycode(self, printer: Any) -> str:
        return self._call(printer, "elementwise")

    _pythoncode = _numpycode

    def _eval_evalf(self, precision: int) -> sp.Expr | None:
        if self.free_symbols or sp.Tuple(self).has(sp.core.function.AppliedUndef):
            return None
        digits = mpmath.libmp.prec_to_dps(precision)
        value = precise.settled(function_of(source_of(self, ())), (), digits)
        return None if mpmath.isnan(value) else sp.Expr._from_mpmath(value, precision)


class Sum(Evaluable, sp.Sum):
    """A Sum that can be evaluated. SymPy's own stops at the first small term."""


class Product(Evaluable, sp.Product):
    """A Product that can be evaluated."""


class Integral(Evaluable, sp.Integral):
    """An Integral that can be evaluated, at any scale of time."""


class harmonic(Evaluable, sp.harmonic):
    """The harmonic numbers, which SciPy's printer lacks."""


class betainc_regularized(Evaluable, sp.betainc_regularized):
    """The regularised incomplete beta function, which SymPy's mpmath printer gets wrong."""


def evaluable(formula: sp.Basic) -> sp.Basic:
    """The same formula in nodes that can be evaluated."""
    ours = {
        kind.__bases__[1]: kind for kind in (Sum, Product, Integral, harmonic, betainc_regularized)
    }
    if not formula.has(sp.hyper, *ours):
        return formula
    formula = formula.replace(
        lambda x: isinstance(x, sp.hyper) and not sp.Tuple(*x.ap, *x.bq).free_symbols,
        sp.hyperexpand,
    )
    # An open law's survival function has no value, so its integrals stay equal to SymPy's own.
    return formula.replace(
        lambda x: type(x) in ours and not x.has(sp.core.function.AppliedUndef),
        lambda x: ours[type(x)](*x.args),
    )
