"""A derivation as a journal would print it: the model, the kernel, the argument, the results."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import sympy as sp

from gaver.emit.latex import component_parts, kernel_rows, lettering, outcomes
from gaver.emit.latex.displays import Displayed, aligned, typeset
from gaver.emit.latex.final_forms import Definitions
from gaver.emit.latex.front_matter import breakable, cell, front_matter
from gaver.emit.latex.kernel_rows import KernelRows, Rows
from gaver.emit.latex.latex_lines import width
from gaver.emit.latex.latex_printer import FieldPrinter, readable
from gaver.emit.latex.latex_text import listed, phrase, prose, text
from gaver.emit.latex.outcomes import MEANINGS, Outcomes
from gaver.emit.render import template
from gaver.engine.results import Results
from gaver.statespace.periods import Regeneration
from gaver.symbolic.description import Description
from gaver.symbolic.primitives import Lasts, SubGenerator
from gaver.symbolic.record import Step

# Past so many regeneration points, the equations are given in general; past so many entries, the
# kernel has no table.
_MOST_EQUATIONS, _MOST_ENTRIES = 12, 240
_FEW_AGREEMENTS = 2  # More than these in a section are reported in one sentence.
_COLUMN = 40  # The width of a column of the kernel, in letters.
_USUAL_COUNT = 2  # Where results are recursions in a count, their final forms are given at this.

Paragraph = dict[str, Any]
"""A `kind` of text that the template has, the words for its gaps, and the `blocks` of equations."""


class Article:
    """Gathers the template's variables. Equations are numbered in the order of their writing."""

    def __init__(self, derivation: Results) -> None:
        derivation = component_parts.with_results(derivation)
        self._derivation, self._description = derivation, derivation.description
        self._printer = FieldPrinter(derivation, lettering.letters(derivation))
        self._kernel = KernelRows.of(derivation)
        self._tabulated = len({x.name for x in self._kernel.steps()}) <= _MOST_ENTRIES
        self._definitions = Definitions(derivation, self._printer, self._kernel.certainties())
        self._outcomes = Outcomes(derivation, self._definitions, self._printer)
        self._known: set[sp.Basic] = set()
        self._shown: set[str] = set()
        self._count = 0
        self._ours: dict[str, int] = {}

    def source(self, only: str | None = None) -> str:
        """The whole article, or the model and one step."""
        description, math = self._description, self._printer.doprint
        if only is not None:
            sections = [("Result", list(self._found(self._outcomes.alone(only))))]
        else:
            parameters = description.parameters if description.levels else ()
            counts = (each.name for each in parameters if each.kind == "count")
            self._definitions.counts.update(dict.fromkeys(counts, _USUAL_COUNT))
            sections = [section for section in self._sections() if section[1]]
        results = {
            name: (self._printer.apart(latex), words) for name, (words, latex) in MEANINGS.items()
        }
        for step, meaning in outcomes.results(self._derivation):
            results[step.name] = math(step.symbol), phrase(meaning)
        fixed = component_parts.fixed_values(self._derivation) if description.equipment else ()
        return template("document.tex.j2").render(
            front_matter(description, self._printer),
            system=description,
            title=_title(description),
            index=self._printer.indices,
            fixed=[f"${math(equation)}$" for equation in fixed],
            results=[(*row, name) for name, row in results.items() if row[0] in self._shown],
            sections=sections,
            text=text,
            listed=listed,
            breakable=breakable,
        )

    def _sections(self) -> Iterator[tuple[str, list[Paragraph]]]:
        printed = [step for step in self._derivation.steps if step.role != "working"]
        if self._description.equipment:
            printed = []
            parts = component_parts.readings(self._derivation)
            if len(parts) == 1 and "likewise" not in parts[0].title:  # That part is the system.
                if parts[0].why:
                    yield "Results", list(self._found(self._outcomes.unsolved_part(parts[0].why)))
                    return
            elif parts:
                yield "The parts", list(self._parts(parts))
        tabulated = False
        for (title, in_kernel), steps in groupby(
            printed, lambda x: (x.section, x.role == "kernel")
        ):
            if not in_kernel:
                own = list(steps)
                if sum(step.role == "agrees" for step in own) > _FEW_AGREEMENTS:
                    own.sort(key=lambda step: step.role != "agrees")
                yield text(title), list(self._argument(own))
            elif not tabulated and any(self._kernel):
                tabulated = True
                yield "The kernel", list(self._table())
                yield "The renewal equations", list(self._renewal())
        # A paper that reaches its own results needs only their final forms, and not the engine's.
        argued = [step for step in printed if step.role == "argument"]
        terse = bool(argued) and (not tabulated or any(x.name.endswith("_ratio") for x in argued))
        yield "Results", list(self._found(self._outcomes.summary(self._known, terse)))

    def _parts(self, parts: list[component_parts.PartReadings]) -> Iterator[Paragraph]:
        """What the results need of each part, then its formulas or why they are not given."""
        math = self._printer.doprint
        rows = [
            (text(part.title), [(math(symbol), text(phrase(x))) for symbol, x in part.meanings])
            for part in parts
        ]
        averaged = component_parts.is_averaged(self._derivation)
        yield {"kind": "parts", "rows": rows, "averaged": averaged, "blocks": []}
        own: list[Step] = []
        kept: list[Step] = []
        omitted: dict[str, list[str]] = {}
        for number, part in enumerate(parts, 1):
            if part.steps and (printable := self._outcomes.of_part(part.steps)):
                own, kept = own + printable[0], kept + printable[1]
            else:
                omitted.setdefault(text(part.why), []).append(str(number))
            self._known.update(symbol for symbol, _ in part.meanings)
        if own:
            yield self._paragraph("solved parts", own, ending="," if kept else ".")
        if kept:
            yield self._paragraph("definitions", kept)
        for why, numbers in omitted.items():
            yield {"kind": "omitted parts", "why": why, "numbers": numbers, "blocks": []}

    def _argument(self, steps: list[Step]) -> Iterator[Paragraph]:
        """A paper's own steps. Of its formulas that are the derived ones, the text only says so."""
        for reason, same in groupby(steps, lambda x: x.role != "agrees" and x.reason):
            group = list(same)
            if reason is not False:
                self._known.update(step.symbol for step in group if step.symbol is not None)
                words = prose(re.sub(r"(?<!\S)\((\d+)\)", self._reference, str(reason)))
                yield self._paragraph("words", list(map(self._tidied, group)), words=words)
                continue
            named = [x for x in group if str(x.expression.lhs) in self._derivation]
            numbers = dict.fromkeys(x.equation for x in group if x not in named and x.equation)
            symbols = [f"${self._printer.doprint(step.expression.lhs)}$" for step in named]
            yield {"kind": "agreement", "numbers": list(numbers), "symbols": symbols, "blocks": []}

    def _tidied(self, step: Step) -> Step:
        """A law's primitive is a nest of differences until it is rearranged."""
        expression, best = step.expression, self._definitions.forms.best
        if isinstance(expression, sp.Ne) and expression.has(Lasts):
            return step._replace(
                expression=sp.Ne(expression.lhs, best(expression.rhs), evaluate=False)
            )
        plain = step.symbol is None or not expression.has(Lasts)
        return step if plain else step._replace(expression=best(expression))

    def _reference(self, number: re.Match[str]) -> str:
        return f"({self._ours[number[1]]})" if number[1] in self._ours else f"[1, eq. {number[1]}]"

    def _table(self) -> Iterator[Paragraph]:
        whole, passage = self._kernel
        differing = {point: row for point, row in passage.items() if row != whole.get(point)}
        if not self._tabulated:
            yield {"kind": "large kernel", "letters": self._letters(), "blocks": []}
            return
        entries = list(self._kernel.steps())
        first = next(iter((whole or passage).values()))
        yield {
            "kind": "kernel",
            "letters": self._letters(),
            "whole": [self._row(*row) for row in whole.items()],
            "passage": [self._row(*row) for row in differing.items()],
            "primed": any("prime" in step.latex for step in entries),
            "transformed": first[0].transformed is not None,
            "blocks": [],
        }
        chains = [
            x for x in self._definitions.needed(entries) if isinstance(x.expression, SubGenerator)
        ]
        for step in chains:
            self._known.add(step.symbol)
            yield self._paragraph(
                "chain", [step], first=step is chains[0], words=text(phrase(step.reason))
            )
        self._known.update(step.symbol for step in entries)

    def _row(self, point: str, cells: list[kernel_rows.Cell]) -> dict[str, Any]:
        def formula(step: Step | None) -> tuple[str, bool]:
            """An entry, and whether it takes the width of both columns."""
            if step is None:
                return "", False
            value = readable(self._definitions.inlined(step))
            left = f"{self._printer.doprint(step.symbol)} = {{}}"
            wide = width(left + self._printer.doprint(value)) > _COLUMN
            return cell(value, self._printer, _COLUMN * (1 + 0.75 * wide), left), wide

        lines = []
        for each in cells:
            (plain, wide), (transformed, wider) = formula(each.plain), formula(each.transformed)
            apart = [[x] for x in (plain, transformed) if x]
            lines += apart if wide or wider else [[plain, transformed]]
        return {"point": self._printer.labels[point], "lines": lines}

    def _letters(self) -> dict[str, str]:
        """The kernel's letters as the engine set them, and others that nothing has taken."""
        letters = {"mu": r"\mu", "p": "p", "M": "M", "q": "q"}
        for step in self._kernel.steps():
            letters[step.name.partition("_")[0]] = step.latex.partition("_")[0]
        others = {"pi": r"\pi", "L": r"\tau"} | {letter: letter for letter in "TuR"}
        others = {key: self._printer.unused(x) for key, x in others.items()}
        return letters | others | self._printer.indices

    def _renewal(self) -> Iterator[Paragraph]:
        letters, start = self._letters(), self._printer.labels[self._description.initial]

        def written(rows: Rows, letter: str, equations: Any) -> list[Step]:
            if len(rows) > _MOST_EQUATIONS or not self._tabulated:
                return []
            unknown = {
                k: self._printer.named(f"{letter}_{{{self._printer.labels[k]}}}") for k in rows
            }
            return [Step("", equation, "") for equation in equations(rows, unknown)]

        # Where each state is a period of its own, its time is the period's.
        periods = Regeneration(self._description.moves, self._description.initial).periods
        shares = "probabilities" if any(x.states[1:] for x in periods.values()) else "sojourns"
        for kind, rows, letter, equations, after in (
            ("mean times", self._kernel.passage, "T", kernel_rows.mean_times, "reliability"),
            ("visits", self._kernel.whole, "u", kernel_rows.visits, shares),
        ):
            if rows:
                general = [self._general(kind, letters)]
                steps = written(rows, letters[letter], equations) or general
                yield self._paragraph(kind, steps, letters=letters, start=start)
                steps = [self._general(after, letters)]
                yield self._paragraph(after, steps, letters=letters, start=start)

    def _general(self, kind: str, letters: dict[str, str]) -> Step:
        return Step("", kernel_rows.in_general(kind, letters, self._printer.named), "")

    def _found(self, found: Sequence[outcomes.Finding]) -> Iterator[Paragraph]:
        for kind, steps, remarks in found:
            words = [
                text(x) if isinstance(x, str) else f"${self._printer.doprint(x)}$" for x in remarks
            ]
            counts = self._definitions.counts.items()
            given = [
                f"${self._printer.doprint(self._description.parameter(name).symbol)} = {count}$"
                for name, count in counts
            ]
            ending = "," if kind == "results with definitions" else "."
            yield self._paragraph(kind, steps, ending, words=words, given=given)

    def _paragraph(
        self, kind: str, steps: Sequence[Step], ending: str = ".", **gaps: Any
    ) -> Paragraph:
        equations = [typeset(step, self._printer) for step in steps]
        self._shown.update(x.lines[0][: x.left].strip() for x in equations)
        self._shown.update(
            self._printer.doprint(x) for y in steps for x in y.expression.free_symbols
        )
        rows, cited = [], ""
        for equation in equations:
            mark = ending if equation is equations[-1] else ","
            rows.append(self._numbered(equation, mark, equation.step.equation != cited))
            cited = equation.step.equation
        return {"kind": kind, "blocks": aligned(equations, rows), **gaps}

    def _numbered(self, equation: Displayed, ending: str, cite: bool) -> list[str]:
        """Our number stands last. The paper's own comes before it, as a citation."""
        *earlier, last = equation.rows
        self._count += 1
        last += ending
        if (theirs := equation.step.equation) and equation.step.role == "argument":
            self._ours.setdefault(theirs, self._count)
            last += rf" \cited{{{text(theirs)}}}" * cite
        return [*(rf"{row} \notag" for row in earlier), last]


def _title(description: Description) -> str:
    if description.title not in ("", description.name):
        return description.title
    return description.name[:1].upper() + description.name[1:].replace("_", " ")
