"""An article's paragraphs: numbered equations, and results as propositions with their proofs."""

from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from typing import Any

import sympy as sp

from gaver.emit.latex.displays import Displayed, aligned, typeset
from gaver.emit.latex.final_forms import Definitions
from gaver.emit.latex.latex_printer import FieldPrinter
from gaver.emit.latex.latex_text import text
from gaver.emit.latex.outcomes import PASSAGE, Finding, Outcomes
from gaver.symbolic.description import Description
from gaver.symbolic.record import Step
from gaver.symbolic.transforms import Moment, Transform

HEADLINES = {
    "mttf": "the mean time to failure",
    "reliability_transform": "the Laplace transform of the reliability",
    "availability": "the availability",
    "failure_frequency": "the failure frequency",
    "mean_down_time": "the mean down time",
}

Paragraph = dict[str, Any]
"""A `kind` of text that the template has, the words for its gaps, and the `blocks` of equations."""


class Writer:
    """Writes paragraphs in their order, and remembers what the reader has met.

    That is the symbols that are `known`, the LaTeX that was `shown`, the `kinds` of paragraph, the
    results `obtained` for any law, and our `numbers` for the equations of the source.
    """

    def __init__(
        self,
        description: Description,
        printer: FieldPrinter,
        definitions: Definitions,
        outcomes: Outcomes,
    ) -> None:
        self._description, self._printer = description, printer
        self._definitions, self._outcomes = definitions, outcomes
        self._count = 0
        self.known: set[sp.Basic] = set()
        self.shown, self.kinds, self.obtained = set[str](), set[str](), set[str]()
        self.numbers: dict[str, int] = {}
        self.spans: dict[str, str] = {}

    def statements(self, found: list[Finding]) -> Iterator[Paragraph]:
        """Each finding as a proposition with its proof, as a corollary, or as a remark."""
        for finding, following in zip_longest(found, found[1:]):
            if finding.kind == "results":
                for _, steps in groupby(finding.steps, lambda step: step.name in PASSAGE):
                    yield from self._proposition([finding._replace(steps=list(steps))])
            elif finding.kind == "results with definitions":
                yield from self._proposition([finding, following])
            elif not finding.steps:
                yield from self.found([finding])
            elif finding.kind != "definitions":
                yield from self._proposition([finding])

    def _proposition(self, found: list[Finding]) -> Iterator[Paragraph]:
        kind, steps = found[0].kind.removesuffix(" with definitions"), found[0].steps
        names, formulas = {x.name for x in steps}, sp.Tuple(*(x.expression for x in steps))
        follows = kind == "leading terms of the case" or (
            kind == "special case" and names <= self.obtained
        )
        if kind in ("results", "for every law"):
            self.obtained |= names
        stated = list(self.found(found))
        stated[0]["begin"] = stated[-1]["end"] = "corollary" if follows else "proposition"
        yield from stated
        if follows:
            return
        # A result that has definitions shows its elimination already.
        by_kernel = kind == "results" and "kernel" in self.kinds and not found[1:]
        solved, kept = self._outcomes.in_kernel(steps if by_kernel else [], self.known)
        proof = [
            self.paragraph(
                f"proof of {kind}",
                solved,
                "," if kept else ".",
                after=set(self.kinds),
                passage=names & {*PASSAGE},
                long_run=names - {*PASSAGE},
                variance="time_to_failure_variance" in names,
                lettered=bool(found[1:]),
                moments=formulas.has(Moment),
                by_means=not formulas.has(Transform, sp.Integral) and "mttf" not in names,
            ),
            *([self.paragraph("definitions", kept)] if kept else []),
        ]
        proof[0]["begin"] = proof[-1]["end"] = "proof"
        yield from proof

    def found(self, found: Sequence[Finding]) -> Iterator[Paragraph]:
        """Each finding as one paragraph."""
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
            moments = any(step.expression.has(Moment) for step in steps)
            gaps = {"words": words, "given": given, "moments": moments, "subject": _subject(steps)}
            yield self.paragraph(kind, steps, ending, **gaps)

    def paragraph(
        self, kind: str, steps: Sequence[Step], ending: str = ".", **gaps: Any
    ) -> Paragraph:
        """A kind of text, and some steps as numbered equations."""
        equations = [typeset(step, self._printer) for step in steps]
        self.shown.update(x.lines[0][: x.left].strip() for x in equations)
        self.shown.update(
            self._printer.doprint(x) for y in steps for x in y.expression.free_symbols
        )
        self.kinds.add(kind)
        rows, cited = [], ""
        for equation in equations:
            mark = ending if equation is equations[-1] else ","
            rows.append(self._numbered(equation, mark, equation.step.equation != cited))
            cited = equation.step.equation
        return {"kind": kind, "blocks": aligned(equations, rows), **gaps}

    def labelled(self, paragraph: Paragraph, name: str) -> Paragraph:
        """The paragraph, with labels on its first and last equations, which `spans` refers to."""
        rows = [(x, k) for x in paragraph["blocks"] for k in range(len(x)) if "notag" not in x[k]]
        labels = [f"eq:{name}", f"eq:{name} last"][: len(rows)]
        for (block, k), label in zip((rows[0], rows[-1]), labels, strict=False):
            block[k] += rf" \label{{{label}}}"
        self.spans[name] = "--".join(rf"\eqref{{{label}}}" for label in labels)
        return paragraph

    def _numbered(self, equation: Displayed, ending: str, cite: bool) -> list[str]:
        """Our number stands last. The paper's own comes before it, as a citation."""
        *earlier, last = equation.rows
        self._count += 1
        last += ending
        if (theirs := equation.step.equation) and equation.step.role == "argument":
            self.numbers.setdefault(theirs, self._count)
            last += rf" \cited{{{text(theirs)}}}" * cite
        return [*(rf"{row} \notag" for row in earlier), last]


def _subject(steps: Sequence[Step]) -> str:
    """What some results are, with the verb."""
    names = {step.name for step in steps}
    if len(names) == 1 and (name := min(names)) in HEADLINES:
        return f"{HEADLINES[name]} is given"
    spans = {"the first failure": names & {*PASSAGE}, "the long run": names - {*PASSAGE}}
    return f"the measures of {' and of '.join(k for k, own in spans.items() if own)} are given"
