"""A formula as a paper prints it, or a law in symbols, from text. Nothing is executed."""

import ast
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

import sympy as sp

from gaver.errors import ArgumentError
from gaver.model.text import syntax
from gaver.model.text.algebra import Algebra
from gaver.model.text.faults import Fault, advise, show
from gaver.model.text.syntax import Syntax, Tree
from gaver.symbolic import laws
from gaver.symbolic.open_laws import Open

_SPECIAL = "factorial binomial gamma lowergamma uppergamma harmonic"
_PLAIN = "erf erfc sin cos sinh cosh tanh floor Abs Min Max Sum Product Integral"
_FUNCTIONS = {name: getattr(sp, name) for name in f"{_SPECIAL} {_PLAIN}".split()}
_FUNCTIONS |= {"Transform": laws.Transform, "Moment": laws.Moment}
_CONSTANTS = {"pi": sp.pi, "oo": sp.oo, "e": sp.E}
_LAWS = {name.lower(): x for name, x in vars(laws).items() if getattr(x, "stands_for", None)}
# A number, a name or a closing bracket; any space; and whether a name or a bracket then follows.
_OPERAND = re.compile(r"(\d+\.?\d*(?:[eE][-+]?\d+)?|\w+|\))(\s*)((?=[^\W\d]|\())?")
_LARGEST_ORDER = 500  # SymPy works out a factorial of a number at once.


class _Syntax(Syntax):
    allowed = "Use numbers, names, + - * / ^, parentheses, and functions such as exp and Sum."

    def tree(self, node: ast.expr, depth: int = 0) -> Tree:
        match node:
            case ast.Call(ast.Name(name), arguments, []) if self.name(name) not in syntax.FUNCTIONS:
                return "()", self.name(name), *(self._item(x, depth + 1) for x in arguments)
        return super().tree(node, depth)

    def _item(self, node: ast.expr, depth: int) -> Tree:
        if isinstance(node, ast.Tuple | ast.List) and depth < syntax.MOST_DEPTH:
            return "()", "", *(self._item(each, depth + 1) for each in node.elts)
        return self.tree(node, depth)


class _Algebra(Algebra):
    def __init__(self, functions: dict[str, Callable[..., Any]]) -> None:
        super().__init__()
        self._functions = {"": sp.Tuple} | functions

    def _operate(self, sign: str, trees: tuple[Tree, ...]) -> tuple[sp.Expr, float]:
        if sign != "()":
            return super()._operate(sign, trees)
        name, parts = str(trees[0]), [self._sized(each) for each in trees[1:]]
        if name not in self._functions:
            advice = advise(name, [*syntax.FUNCTIONS, *filter(None, self._functions)])
            raise Fault(f"calls {show(name)}, which is no function here. Is a * missing? {advice}")
        arguments = [value for value, _ in parts]
        if name in _SPECIAL.split() and any(
            x.is_Number and abs(x) > _LARGEST_ORDER for x in arguments
        ):
            raise Fault(f"calls {name} with a number above {_LARGEST_ORDER}. Use a symbol.")
        try:
            return self._functions[name](*arguments), sum(size for _, size in parts)
        except (TypeError, ValueError, AttributeError):
            raise Fault(
                f"calls {name} wrongly. Give it the arguments that SymPy's takes."
            ) from None


def parse_formula(text: str, names: Collection[str], letters: Collection[sp.Symbol]) -> sp.Expr:
    """A formula in plain symbols. `names` are no constants, and `letters` stand for open laws.

    It may have g*(x), g*'(x), E[g], E[g^2] and Gbar(x), and a product without its sign: 2 lam.
    """
    functions = _FUNCTIONS | {Open(x).function.__name__: Open(x).function for x in letters}
    functions["Starred"] = lambda law, order, point: laws.Transform(law, point, order)
    letter = "|".join(re.escape(each.name) for each in letters) or "(?!)"
    written = re.sub(
        rf"(?<!\w)({letter})\^?\*('*)\(", lambda x: f"Starred({x[1]}, {len(x[2])}, ", text
    )
    written = re.sub(
        rf"(?<!\w)E\[({letter})(?:(?:\^|\*\*)([^\]]+))?\]",
        lambda x: f"Moment({x[1]}, {x[2] or 1})",
        written,
    )

    def multiplied(found: re.Match[str]) -> str:
        operand, space, adjoins = found.groups()
        function = operand in functions or operand in syntax.FUNCTIONS
        if operand in names:
            function = function and not space
        elif operand.isidentifier():
            function = function or not space
        return found[0] if adjoins is None or function else f"{operand}*"

    written = _OPERAND.sub(multiplied, written)
    formula = _read("The formula", written, functions)
    return formula.subs({sp.Symbol(k): x for k, x in _CONSTANTS.items() if k not in names})


def parse_value(text: str, name: str, kind: str) -> object:
    """A parameter's value, which may hold symbols: `2*lam`, or `Erlang(2, mu)` for a law."""
    assumptions = {"positive": True, "integer": True} if kind == "count" else {"positive": True}

    def assumed(value: Any) -> Any:
        return value.xreplace({x: sp.Symbol(x.name, **assumptions) for x in value.free_symbols})

    if kind != "law":
        return sp.oo if text in ("inf", "oo") else assumed(_read(name, text, {}))
    functions = {
        word: _LAWS[word.lower()] for word in re.findall(r"\w+", text) if word.lower() in _LAWS
    }
    # SymPy's own errors say that a law was added to something, or the like.
    with suppress(sp.SympifyError, AttributeError):
        if text.partition("(")[0].strip() in functions:
            return _read(name, text, functions | {"": lambda *x: x}).changed(assumed)
    raise ArgumentError(f"{name} is no law. Write one like Exponential(mu) or Weibull(2, 8).")


def _read(what: str, text: str, functions: dict[str, Callable[..., Any]]) -> Any:
    try:
        if len(text) > syntax.MOST_CHARACTERS:
            raise Fault(f"is longer than {syntax.MOST_CHARACTERS:,} characters.")
        parsed = _Syntax(text)
        return _Algebra(functions).expression(parsed.tree(parsed.root))
    except Fault as fault:
        raise ArgumentError(f"{what} {fault}") from None
