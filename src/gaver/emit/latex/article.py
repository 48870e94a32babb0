"""A derivation as a journal would print it: the model, the kernel, the argument, the results."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import sympy as sp

from gaver.core.version import __version__
from gaver.emit.latex import component_modules, kernel_rows, latex_text, lettering, outcomes
from gaver.emit.latex.final_forms import Definitions
from gaver.emit.latex.front_matter import breakable, cell, front_matter
from gaver.emit.latex.kernel_rows import KernelRows, Rows
from gaver.emit.latex.latex_lines import width
from gaver.emit.latex.latex_printer import FieldPrinter, readable
from gaver.emit.latex.latex_text import listed, phrase, prose, text
from gaver.emit.latex.numerical_example import Example
from gaver.emit.latex.outcomes import MEANINGS, Finding, Outcomes
from gaver.emit.latex.paragraphs import HEADLINES, Paragraph, Writer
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


class Article:
    """Gathers the template's variables."""

    def __init__(self, derivation: Results) -> None:
        derivation = component_modules.with_results(derivation)
        self._derivation, self._description = derivation, derivation.description
        self._printer = FieldPrinter(derivation, lettering.letters(derivation))
        self._kernel = KernelRows.of(derivation)
        self._tabulated = len({x.name for x in self._kernel.steps()}) <= _MOST_ENTRIES
        self._definitions = Definitions(derivation, self._printer, self._kernel.certainties())
        self._outcomes = Outcomes(derivation, self._definitions, self._printer)
        self._writer = Writer(self._description, self._printer, self._definitions, self._outcomes)

    def source(self, only: str | None = None, example: Example | None = None) -> str:
        """The whole article, with any numerical example; or the model and one step."""
        description, math = self._description, self._printer.doprint
        if only is not None:
            sections = [("Result", list(self._writer.found(self._outcomes.alone(only))))]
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
        fixed = component_modules.fixed_values(self._derivation) if description.equipment else ()
        symbols = {name: symbol for name, (symbol, _) in results.items()}
        symbols = {x: latex_text.word(x) for x in description.measures} | symbols
        symbols |= {each.name: math(each.symbol) for each in description.parameters}
        self._writer.shown.update(symbols[name] for name in (example.table if example else ()))
        sources = {"source": description.source} | (example.sources if example else {})
        return template("document.tex.j2").render(
            front_matter(description, self._printer),
            system=description,
            title=_title(description),
            index=self._printer.indices,
            fixed=[f"${math(equation)}$" for equation in fixed],
            results=[(*row, name) for name, row in results.items() if row[0] in self._writer.shown],
            sections=sections,
            spans=self._writer.spans,
            obtained=[words for name, words in HEADLINES.items() if name in self._writer.obtained],
            example=example and example.variables(symbols),
            sources={key: text(words) for key, words in sources.items() if words},
            version=__version__,
            text=text,
            listed=listed,
            breakable=breakable,
        )

    def _sections(self) -> Iterator[tuple[str, list[Paragraph]]]:
        printed = [step for step in self._derivation.steps if step.role != "working"]
        if self._description.equipment:
            printed = []
            modules = component_modules.readings(self._derivation)
            if (
                len(modules) == 1 and "likewise" not in modules[0].title
            ):  # That module is the system.
                if modules[0].why:
                    yield from self._results(self._outcomes.unsolved_module(modules[0].why))
                    return
            elif modules:
                yield "The modules", list(self._modules(modules))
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
        yield from self._results(self._outcomes.summary(self._writer.known, terse))

    def _results(self, found: list[Finding]) -> Iterator[tuple[str, list[Paragraph]]]:
        """The general results, and then the special cases and the limits."""
        special = [x for x in found if x.kind.startswith(("special case", "leading terms"))]
        general = [x for x in found if x not in special]
        yield "Results", list(self._writer.statements(general))
        if not any(x.kind == "special case" for x in special) and not self._description.source:
            stated = [step for x in general if x.kind != "definitions" for step in x.steps]
            special = self._outcomes.special_cases(stated) + special
        yield "Special cases", list(self._writer.statements(special))

    def _modules(self, modules: list[component_modules.ModuleReadings]) -> Iterator[Paragraph]:
        """What the results need of each module, then its formulas or why they are not given."""
        math = self._printer.doprint
        rows = [
            (text(module.title), [(math(symbol), text(phrase(x))) for symbol, x in module.meanings])
            for module in modules
        ]
        self._writer.kinds.add("modules")
        averaged = component_modules.is_averaged(self._derivation)
        yield {"kind": "modules", "rows": rows, "averaged": averaged, "blocks": []}
        own: list[Step] = []
        kept: list[Step] = []
        omitted: dict[str, list[str]] = {}
        for number, module in enumerate(modules, 1):
            if module.steps and (printable := self._outcomes.of_module(module.steps)):
                own, kept = own + printable[0], kept + printable[1]
            else:
                omitted.setdefault(text(module.why), []).append(str(number))
            self._writer.known.update(symbol for symbol, _ in module.meanings)
        if own:
            yield self._writer.paragraph("solved modules", own, ending="," if kept else ".")
        if kept:
            yield self._writer.paragraph("definitions", kept)
        for why, numbers in omitted.items():
            yield {"kind": "omitted modules", "why": why, "numbers": numbers, "blocks": []}

    def _argument(self, steps: list[Step]) -> Iterator[Paragraph]:
        """A paper's own steps. Of its formulas that are the derived ones, the text only says so."""
        for reason, same in groupby(steps, lambda x: x.role != "agrees" and x.reason):
            group = list(same)
            if reason is not False:
                self._writer.known.update(step.symbol for step in group if step.symbol is not None)
                words = prose(re.sub(r"(?<!\S)\((\d+)\)", self._reference, str(reason)))
                yield self._writer.paragraph("words", list(map(self._tidied, group)), words=words)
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
        return (
            f"({self._writer.numbers[number[1]]})"
            if number[1] in self._writer.numbers
            else f"eq. {number[1]} of the paper"
        )

    def _table(self) -> Iterator[Paragraph]:
        whole, passage = self._kernel
        differing = {point: row for point, row in passage.items() if row != whole.get(point)}
        if not self._tabulated:
            yield {"kind": "large kernel", "letters": self._letters(), "blocks": []}
            return
        self._writer.kinds.add("kernel")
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
            self._writer.known.add(step.symbol)
            yield self._writer.paragraph(
                "chain", [step], first=step is chains[0], words=text(phrase(step.reason))
            )
        self._writer.known.update(step.symbol for step in entries)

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
                first = self._writer.paragraph(kind, steps, letters=letters, start=start)
                then = self._writer.paragraph(
                    after, [self._general(after, letters)], letters=letters
                )
                yield self._writer.labelled(first, kind)
                yield self._writer.labelled(then, "shares" if after == shares else after)

    def _general(self, kind: str, letters: dict[str, str]) -> Step:
        return Step("", kernel_rows.in_general(kind, letters, self._printer.named), "")


def _title(description: Description) -> str:
    if description.title not in ("", description.name):
        return description.title
    return (
        f"Reliability and availability of a repairable system: {description.name.replace('_', ' ')}"
    )
