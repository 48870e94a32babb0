"""A derivation as LaTeX: one step, all of them, a notebook's display or a whole article."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

import sympy as sp
from sympy.core.function import AppliedUndef

from gaver.core.progress import progress
from gaver.emit.latex import component_modules, latex_text, lettering
from gaver.emit.latex.article import Article
from gaver.emit.latex.displays import Displayed, aligned, typeset
from gaver.emit.latex.final_forms import Definitions
from gaver.emit.latex.kernel_rows import KernelRows
from gaver.emit.latex.latex_printer import FieldPrinter, readable
from gaver.emit.latex.outcomes import Outcomes
from gaver.emit.render import template
from gaver.engine.results import Results
from gaver.symbolic.record import Record, Step

_MOST_IN_NOTEBOOK = 200
_MOST_UNBROKEN = 12  # The document that takes these equations may allow no page break among them.


def equations(derivation: Record, steps: Iterable[Step] | None = None) -> Iterator[Displayed]:
    """Each step, or each of `steps`, typeset."""
    printer = FieldPrinter(derivation)
    for step in progress(derivation.steps if steps is None else steps, "typesetting"):
        yield typeset(step, printer)


def math(derivation: Record, expression: sp.Basic) -> str:
    """An expression in a derivation's notation, on one line."""
    return str(FieldPrinter(derivation).doprint(readable(expression)))


def source(derivation: Results, step: str | None = None, document: bool = False) -> str:
    """An article; or align environments with every step, or with one and what it needs."""
    if step is None:
        return Article(derivation).source() if document else _environments([*equations(derivation)])
    if document:
        return Article(derivation).source(step)
    derivation = component_modules.with_results(derivation)
    printer = FieldPrinter(derivation, lettering.letters(derivation))
    found = _outcomes(derivation, printer).alone(step)
    blocks = (_environments([typeset(each, printer) for each in x.steps]) for x in found)
    steps = [each for finding in found for each in finding.steps]
    return "where\n".join(blocks) + _key(derivation, steps, printer)


def for_notebook(derivation: Results) -> str:
    """The results and what they need, in one block that MathJax and KaTeX both read."""
    printer = FieldPrinter(derivation)
    found = _outcomes(derivation, printer).summary((), terse=False)
    # A special case is no result without the sentence that introduces it.
    general = takewhile(lambda finding: finding.kind != "special case", found)
    steps = [step for finding in general for step in finding.steps] or derivation.steps
    shown = steps[-_MOST_IN_NOTEBOOK:]
    rows = [row for step in shown for row in typeset(step, printer).rows]
    if hidden := len(steps) - len(shown):
        rows.insert(0, rf"&\text{{({hidden} earlier steps)}}")
    return "$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"


def _outcomes(derivation: Results, printer: FieldPrinter) -> Outcomes:
    certain = KernelRows.of(derivation).certainties()
    return Outcomes(derivation, Definitions(derivation, printer, certain), printer)


def _key(derivation: Record, steps: Sequence[Step], printer: FieldPrinter) -> str:
    """What the parameters' symbols in some steps stand for."""
    used = sp.Tuple(*(step.expression for step in steps))
    # A paper's own equations have a law as a function of its letter.
    called = {
        call.func.__name__.removesuffix("bar").removesuffix("^*")
        for call in used.atoms(AppliedUndef)
    }
    meanings = lettering.meanings(derivation.description)
    shown = [
        each
        for each in derivation.description.parameters
        if used.has(each.symbol) or each.symbol.name in called
    ]
    symbols = [(x.symbol, meanings[x.name], x.name) for x in shown]
    for module in (
        component_modules.readings(derivation) if derivation.description.equipment else ()
    ):
        symbols += [
            (x, latex_text.phrase(words), "") for x, words in module.meanings if used.has(x)
        ]
    return template("key.tex.j2").render(
        symbols=[
            (printer.doprint(symbol), *map(latex_text.text, words)) for symbol, *words in symbols
        ],
        laws=[printer.doprint(each.symbol) for each in shown if each.kind == "law"],
    )


def _environments(written: Sequence[Displayed]) -> str:
    """The paper's number for an equation is given once, and not as a number of ours."""
    rows, cited = [], {""}
    for equation in written:
        rows.append(equation.rows)
        if (number := equation.step.equation) not in cited:
            cited.add(number)
            rows[-1][-1] += rf" \tag*{{[paper's eq.~{latex_text.text(number)}]}}"
    return template("equations.tex.j2").render(
        blocks=aligned(written, rows, _MOST_UNBROKEN), star="*"
    )
