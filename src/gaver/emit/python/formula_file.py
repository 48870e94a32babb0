"""One formula as a Python module, which needs mpmath and NumPy but not gaver."""

import inspect
from collections.abc import Mapping

import sympy as sp

from gaver.emit.python.python_text import prose, wrapped
from gaver.emit.render import template
from gaver.symbolic.algebra import precise
from gaver.symbolic.algebra.evaluation import PrecisePrinter


def formula_source(
    name: str, formula: sp.Expr, keywords: Mapping[str, sp.Symbol], title: str
) -> str:
    """A module with the function `name`. It takes t first, and each symbol by its keyword."""
    printer = PrecisePrinter({symbol: keyword for keyword, symbol in keywords.items()})
    function = printer.doprint(sp.Dummy(name))
    symbols = sorted(
        formula.free_symbols, key=lambda x: (x.name not in ("t", "s"), printer.doprint(x))
    )
    return template("formula.py.j2").render(
        title=title,
        name=function,
        arguments=list(map(printer.doprint, symbols)),
        body=wrapped(f"    return {printer.doprint(formula)}").rstrip(),
        routines=inspect.getsource(precise).partition('"""\n\n')[2].rstrip(),
        prose=prose,
    )
