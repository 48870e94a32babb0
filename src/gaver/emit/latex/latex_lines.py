"""Breaking a formula into lines that fit the page."""

import re
from collections.abc import Iterable, Iterator

import sympy as sp

from gaver.emit.latex.latex_printer import FieldPrinter
from gaver.symbolic.matrices import Kronecker
from gaver.symbolic.primitives import SubGenerator
from gaver.symbolic.views.classical import Transform

LINE = 76
"""A line's width, in letters of ordinary mathematics."""

_BODY = sp.Symbol(r"\body")
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\S")
_SILENT = {r"\left", r"\right", r"\mathrm", r"\mathbf", r"\mathcal", r"\mathfrak", r"\text"}
_SILENT |= {r"\bar", r"\hat", r"\overline", r"\operatorname", r"\limits", r"\bigl", r"\bigr"}
_SILENT |= {r"\boldsymbol", r"\tilde", r"\Bigl", r"\Bigr", r"\Big"}
_WIDTHS = {"+": 2.2, "-": 2.0, "=": 2.4, r"\sum": 3.0, r"\int": 2.0, r"\to": 2.8, r"\quad": 2.0}
_WIDTHS |= {
    r"\otimes": 2.2,
    r"\ast": 1.8,
    r"\times": 2.2,
    r"\cdot": 1.3,
    r"\,": 0.3,
    "(": 0.9,
    ")": 0.9,
}


def lines(expression: sp.Basic, printer: FieldPrinter, room: float) -> list[str]:
    """The expression as LaTeX, in lines of about `room` letters at most."""
    return filled(_pieces(expression, printer, room), room)


def filled(pieces: Iterable[str], room: float) -> list[str]:
    """Pieces of LaTeX, as many on each line as fit."""
    written, used = [""], 0.0
    for piece in pieces:
        size = width(piece)
        if used and used + size > room:
            written, used = [*written, ""], 0.0
        written[-1], used = f"{written[-1]} {piece}".strip(), used + size
    return written


def width(latex: str) -> float:
    """About how many letters wide some LaTeX is set."""
    tokens = iter(_TOKEN.findall(latex))

    def item(token: str) -> float:
        if token == "{":
            return row()
        if token in (r"\frac", r"\binom"):
            return max(item(next(tokens)), item(next(tokens))) + (0.6 if token == r"\frac" else 3)
        if token in "^_":
            return 0.65 * item(next(tokens, ""))
        if token in _SILENT:
            return 0.1
        return _WIDTHS.get(token, 1.4 if token.isupper() or token in "mw" else 1.0)

    def row() -> float:
        total = 0.0
        for token in tokens:
            if token == "}":
                break
            total += item(token)
        return total

    return row()


def _pieces(node: sp.Basic, printer: FieldPrinter, room: float) -> Iterator[str]:
    """Parts that a line may break between. Brackets have a fixed size, so they can span lines."""
    if isinstance(node, SubGenerator) and (square := printer.generator(node, room, width)):
        yield square
        return
    if isinstance(node, SubGenerator):
        *entries, last = printer.chain_entries(node)
        for move, rate in entries:
            yield from _around(move, rate, r",\quad", printer, room)
        yield from _around(*last, "", printer, room)
        return
    if len(node.args) <= 40 and (width(whole := printer.doprint(node)) <= room or not node.args):
        yield whole
    elif sign := printer.relation(node):
        yield from _pieces(node.args[0], printer, room)
        yield from _around(sign, node.args[1], "", printer, room)
    elif node.is_Add:
        for place, term in enumerate(printer.terms(node)):
            if term.is_Mul and printer.is_taken(term):
                first, *rest = _pieces(term, printer, room - 2)
                yield from (f"{{}}{first}", *rest)
            elif printer.is_taken(term):
                yield from _factor("{}-", -term, printer, room)
            else:
                yield from _around("{}+" if place else "", term, "", printer, room)
    elif node.is_Mul or (node.is_Pow and node.exp == -1):
        yield from _product(node, printer, room)
    elif node.is_Pow:
        yield from _around(
            r"\Bigl(", node.base, rf"\Bigr)^{{{printer.doprint(node.exp)}}}", printer, room
        )
    elif isinstance(node, sp.exp | sp.log):
        yield from _around(rf"\{node.func.__name__} \Bigl(", node.args[0], r"\Bigr)", printer, room)
    elif isinstance(node, Transform) and node.args[0].is_Symbol:
        law, point, order = node.args
        blank = printer.doprint(Transform(law, _BODY, order)).split(_BODY.name)
        yield from _around(blank[0], point, blank[1], printer, room)
    elif isinstance(node, sp.Sum | sp.Integral):
        blank = printer.doprint(node.func(_BODY, *node.limits)).split(_BODY.name)
        yield from _around(
            rf"{blank[0]} \Bigl(", node.function, rf"\Bigr) {blank[1]}", printer, room
        )
    else:
        yield printer.doprint(node)


def _product(node: sp.Expr, printer: FieldPrinter, room: float) -> Iterator[str]:
    """The short factors make one fraction, and the long ones follow it."""
    sign, numerator, denominator = printer.fraction(node)

    def short(factors: list[sp.Expr]) -> list[sp.Expr]:
        return [x for x in factors if len(x.args) <= 40 and width(printer.doprint(x)) <= room / 3]

    lead = printer.quotient(short(numerator), short(denominator))
    if first := lead != "1" or short(numerator) == numerator:
        yield sign + lead
    for place, factor in enumerate(x for x in numerator if x not in short(numerator)):
        yield from _factor(r"{}\times" if place or first else sign, factor, printer, room)
    for factor in (x for x in denominator if x not in short(denominator)):
        yield from _factor(r"\Big/", factor, printer, room)


def _factor(before: str, node: sp.Basic, printer: FieldPrinter, room: float) -> Iterator[str]:
    if node.is_Add or isinstance(node, Kronecker):
        return _around(rf"{before} \Bigl(", node, r"\Bigr)", printer, room)
    return _around(before, node, "", printer, room)


def _around(
    before: str, node: sp.Basic, after: str, printer: FieldPrinter, room: float
) -> Iterator[str]:
    pieces = list(_pieces(node, printer, room - width(before + after)))
    pieces[0] = f"{before} {pieces[0]}".strip()
    pieces[-1] = f"{pieces[-1]} {after}".strip()
    return iter(pieces)
