"""Arithmetic with logic, as component models use it. A table's expressions have none."""

import ast
import functools
import itertools
import re
from collections.abc import Mapping

from gaver.model.text import syntax
from gaver.model.text.faults import Fault
from gaver.model.text.syntax import Syntax, Tree

WORDS = ("and", "or", "not")
QUOTED = re.compile(r"`([^`]+)`")
"""A name that is no identifier."""

_LISTING = ("at_least", "min", "max")
_SIGNS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_SPELLINGS = str.maketrans({"≥": ">=", "≤": "<=", "≠": "!="})
_SLIPS = (
    (r"&|\bAND\b", "Write 'and', in small letters."),
    (r"\||\bOR\b", "Write 'or', in small letters."),
    (r"!(?!=)|~|\bNOT\b", "Write 'not', in small letters."),
    ("`", "Put a name between two backticks, as in `P-101`."),
    (r"=[<>]", "Write >= or <=."),
    (r"(?<![<>=!])=(?!=)", "Write == to compare."),
)


@functools.lru_cache(maxsize=4096)
def parse(text: str) -> Tree:
    """The tree of an expression that may compare, and may use and, or, not, at_least, min, max."""
    if len(text) > syntax.MOST_CHARACTERS:
        raise Fault(f"is longer than {syntax.MOST_CHARACTERS:,} characters. Write it more simply.")
    # A quoted name may hold any character, so an identifier stands in for it meanwhile.
    stem = "quoted" + "_" * (1 + max(map(len, re.findall("_+", text)), default=0))
    pieces = QUOTED.split(text)
    quoted = {f"{stem}{k}": syntax.normal(name) for k, name in enumerate(pieces[1::2])}
    pieces[1::2] = (f" {name} " for name in quoted)
    text = "".join(pieces)
    for pattern, advice in _SLIPS:
        if slip := re.search(pattern, text):
            raise Fault(f"holds {slip[0]!r}. {advice}")
    try:
        logic = _Logic(text.translate(_SPELLINGS), quoted)
        return logic.tree(logic.root)
    except Fault as fault:
        raise Fault(re.sub(rf"{stem}\d+", lambda x: quoted.get(x[0], x[0]), str(fault))) from None


class _Logic(Syntax):
    token = re.compile(rf"(?P<logic>[<>=!]=|[<>]|(?:{'|'.join(WORDS)})\b)|{Syntax.token.pattern}")
    allowed = "Use names, numbers, arithmetic, comparisons, and, or, not, at_least, min and max."
    functions = (*syntax.FUNCTIONS, *_LISTING)

    def __init__(self, text: str, quoted: Mapping[str, str]) -> None:
        super().__init__(text)
        self._atoms = {key: quoted.get(str(x), x) for key, x in self._atoms.items()}

    def tree(self, node: ast.expr, depth: int = 0) -> Tree:
        if depth > syntax.MOST_DEPTH:
            raise Fault(syntax.TOO_DEEP)
        below = functools.partial(self.tree, depth=depth + 1)
        match node:
            case ast.Attribute(ast.Name(owner), part):
                return f"{self.name(owner)}.{self.name(part)}"
            case ast.BoolOp(operation, operands):
                return "and" if isinstance(operation, ast.And) else "or", *map(below, operands)
            case ast.UnaryOp(ast.Not(), operand):
                return "not", below(operand)
            case ast.Compare(left, signs, others):
                pairs = zip(signs, itertools.pairwise(map(below, [left, *others])), strict=True)
                links = [(_SIGNS[type(sign)], *sides) for sign, sides in pairs]
                return links[0] if len(links) == 1 else ("and", *links)
            case ast.Call(ast.Name(placeholder), operands) if self.name(placeholder) in _LISTING:
                if len(operands) < 2:
                    raise Fault(f"calls {self.name(placeholder)} wrongly. Give it two or more.")
                return self.name(placeholder), *map(below, operands)
        return super().tree(node, depth)
