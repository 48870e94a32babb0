"""The results that an article ends with, and the form in which it gives each."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

import sympy as sp

from gaver.emit.latex.arranging import nesting
from gaver.emit.latex.final_forms import MOST_DEFINITIONS, MOST_NEEDED, Definitions
from gaver.emit.latex.latex_printer import FieldPrinter
from gaver.emit.latex.lettering import failure_rates
from gaver.laws import Deterministic as ConstantTime
from gaver.symbolic.description import Combination, Description, Parameter
from gaver.symbolic.laws import Deterministic, Exponential
from gaver.symbolic.notation import Asymptotic
from gaver.symbolic.primitives import Race, SubGenerator
from gaver.symbolic.record import Record, Step


class Meaning(NamedTuple):
    """What a built-in result is, and its letter where no step defines it."""

    words: str
    latex: str


MEANINGS = {
    "mttf": Meaning("the mean time to the first failure", r"\mathrm{MTTF}"),
    "time_to_failure_variance": Meaning("the variance of that time", r"\sigma^2"),
    "reliability_transform": Meaning("the Laplace transform of the reliability", "R^*(s)"),
    "availability": Meaning("the long-run fraction of time up", "A"),
    "unavailability": Meaning("the long-run fraction of time down", "U"),
    "failure_frequency": Meaning("the long-run rate of outages", r"\nu"),
    "mean_down_time": Meaning("the mean length of an outage", r"\mathrm{MDT}"),
}
PASSAGE = ("mttf", "time_to_failure_variance", "reliability_transform")
_SMALL_OR_LARGE = ("mttf", "unavailability", "failure_frequency", "mean_down_time")
# These two are left out unless they have a short form: their definitions would double the article.
_OPTIONAL = PASSAGE[1:]
_LARGEST_DENOMINATOR = 999  # A number with a larger one is given in decimals.
_NARROW = 18  # In letters. A wider mean down time is shorter as a quotient of two other results.
_WIDEST_MEAN = 36  # In letters. Where the MTTF is wider, neither of them fits a line.
# With overlapping clocks, a larger table has no result that fits a line.
_MOST_STATES = 8
# A component model's article lists no states, so its definitions have nothing to be read against.
_MOST_DEFINITIONS_BY_MODULES = 20


class Finding(NamedTuple):
    """Equations of one `kind`, and the words or symbols that their introduction mentions."""

    kind: str
    steps: Sequence[Step] = ()
    remarks: Sequence[str | sp.Basic] = ()


def results(record: Record) -> Iterator[tuple[Step, str]]:
    """The steps that readers look up, each with its meaning."""
    meanings = {name: meaning.words for name, meaning in MEANINGS.items()}
    for name, measure in record.description.measures.items():
        meanings[name] = measure.meaning or name.replace("_", " ")
    for name, meaning in meanings.items():
        if name in record and record.step(name).symbol is not None:
            yield record.step(name), meaning


class Outcomes:
    """Chooses the form of each result: in the parameters, in the kernel, or with definitions."""

    def __init__(self, record: Record, definitions: Definitions, printer: FieldPrinter) -> None:
        self._record, self._definitions, self._printer = record, definitions, printer
        self._description: Description = record.description

    def alone(self, name: str) -> list[Finding]:
        """One step in its final form, or else with its definitions, if a page holds them."""
        record, definitions = self._record, self._definitions
        if name in MEANINGS and name not in record:  # Clocks that overlap may still allow one.
            symbol = self._printer.named(self._printer.apart(MEANINGS[name].latex))
            if (value := definitions.given(name, {})) is not None:
                return [Finding("results", [Step(name, value, "", symbol)])]
        step = record.step(name)
        is_result = name in MEANINGS or name in self._description.measures
        if f"{step.name}_ratio" in record:
            step = record.step(f"{step.name}_ratio")
        elif isinstance(step.symbol, sp.Symbol) and (is_result or step.role != "argument"):
            step = self._final(step) or self._in_kernel(step, ()) or step
        if len(definitions.needed([step])) > MOST_NEEDED:
            return [Finding("results", [step])]
        return _with_definitions(*definitions.folded([step]))

    def summary(self, known: Collection[sp.Basic], terse: bool) -> list[Finding]:
        """Each result in its final form, and its leading term. If `terse`, only the short ones."""
        steps = [step for step, _ in results(self._record)]
        unknown = self._description.equipment and not all(map(self._definitions.defines, known))
        final = {} if unknown else self._finals(steps)
        written = []
        for step in steps:
            if isinstance(self._description.measures.get(step.name), Combination):
                written.append(step)
            elif step.name in final:
                written.append(final[step.name])
            elif form := self._otherwise(step, final, None if terse else known):
                written.append(form)
        found = self._folded(written, {*known, *(step.symbol for step in steps)})
        if self._description.equipment:
            found += [] if "mttf" in self._record else [Finding("numerical mean")]
        else:
            found += self._overlapping({step.name for step in written}, terse)
        if not unknown and len(self._definitions.needed(steps)) <= MOST_NEEDED:
            symbols = {step.name: step.symbol for step in steps}
            found += self._leading_terms(symbols, written, self._definitions.counts)
        return found

    def special_cases(self, general: Sequence[Step]) -> list[Finding]:
        """Those of some results that are short for exponential laws, and for constant times."""
        laws = [each for each in self._description.parameters if each.kind == "law"]
        rules = [each for each in laws if isinstance(each.default, ConstantTime)]
        races = any(step.expression.has(Race) for step in self._record.steps)
        # A constant time that races others is a rule of operation, as an age limit is, and stays.
        choices = [rules if races and rules != laws else []] + [laws] * (not races)
        results = [
            x for x in general if x.name in ("mttf", "availability") and x.symbol is not None
        ]
        if not laws or len(self._definitions.needed(results)) > MOST_DEFINITIONS:
            return []
        symbols = {step.name: step.symbol for step in results}
        exact = {step.expression for step in results}
        cases = (self._special_case(symbols, constant)[0] for constant in choices)
        cases = (x._replace(steps=[y for y in x.steps if y.expression not in exact]) for x in cases)
        return [case for case in cases if case.steps]

    def in_kernel(self, results: Sequence[Step], known: Collection[sp.Basic]) -> list[list[Step]]:
        """The renewal equations' solutions on the way to some results, and their definitions."""
        names = {"mttf", "reliability_transform", "availability", "failure_frequency"}
        final = [x for x in results if x.name in names and not x.expression.has(*known)]
        forms = (self._in_kernel(self._record.step(step.name), known) for step in final)
        forms = (x for x in forms if x and x.expression.has(*known))
        return list(self._printable(list(forms), known) or ([], []))

    def of_module(self, steps: Sequence[Step]) -> tuple[list[Step], ...] | None:
        """What one module yields, and the definitions that it needs, unless they are too many."""
        finals = list(takewhile(bool, map(self._final, steps)))
        return self._printable([*filter(None, finals), *steps[len(finals) :]], ())

    def unsolved_module(self, why: str) -> list[Finding]:
        """For components that form one module whose long run has no formula."""
        mean = self._record.step("mttf") if "mttf" in self._record else None
        found = self._folded([self._final(mean) or mean], ()) if mean else []
        found += self._leading_terms({"mttf": mean.symbol}, [], {}) if mean else []
        return [*found, Finding("one module", (), [why])]

    def _finals(self, steps: list[Step]) -> dict[str, Step]:
        """Where the MTTF or the availability has no short form, the others are not tried."""
        found: dict[str, Step] = {}
        for step in steps:
            if step.name in _OPTIONAL:
                width = self._definitions.forms.width
                hopeful = "mttf" in found and width(found["mttf"].expression) <= _WIDEST_MEAN
            else:
                leads = step.name in ("mttf", "availability", "mean_down_time")
                hopeful = leads or "availability" in found
            if hopeful and (final := self._final(step)):
                found[step.name] = final
        return found

    def _final(self, step: Step) -> Step | None:
        value = self._definitions.final(step)
        if value is not None and value.is_Rational and value.q > _LARGEST_DENOMINATOR:
            value = value.evalf()
        return None if value is None else step._replace(expression=value)

    def _in_kernel(self, step: Step, known: Collection[sp.Basic]) -> Step | None:
        value = self._definitions.whole(step, known)
        fits = value is not None and self._definitions.forms.fits(value) and not nesting(value)
        return step._replace(expression=value) if fits else None

    def _otherwise(
        self, step: Step, final: Collection[str], known: Collection[sp.Basic] | None
    ) -> Step | None:
        """A result with no final form: by other results, or in the kernel and what is `known`.

        With nothing known, a paper has given its own results, and only the former will do.
        """
        record, width = self._record, self._definitions.forms.width
        short = None
        if known is not None and step.name != "time_to_failure_variance":
            short = self._in_kernel(step, known)
        elif step.role == "argument" or "availability_ratio" not in record:
            return None
        if step.name == "unavailability" and known is None:
            return step._replace(expression=sp.S.One - record.step("availability").symbol)
        closed = short and not self._definitions.needed([short], known or ())
        if step.name == "failure_frequency" and "mean_down_time" in final and not closed:
            down, length = (record.step(x).symbol for x in ("unavailability", "mean_down_time"))
            return step._replace(expression=sp.Mul(down, sp.Pow(length, -1)))
        if step.name == "mean_down_time" and short and width(short.expression) > _NARROW:
            return step
        return short or (None if known is None or step.name in _OPTIONAL else step)

    def _printable(
        self, steps: list[Step], known: Collection[sp.Basic]
    ) -> tuple[list[Step], ...] | None:
        by_modules, needed = self._description.equipment, self._definitions.needed(steps, known)
        if len(needed) > MOST_NEEDED:
            return None
        if by_modules and any(isinstance(step.expression, SubGenerator) for step in needed):
            return None
        most = _MOST_DEFINITIONS_BY_MODULES if by_modules else MOST_DEFINITIONS
        own, kept = self._definitions.folded([x._replace(equation="") for x in steps], known, most)
        return (own, kept) if len(kept) <= most else None

    def _folded(self, steps: list[Step], known: Collection[sp.Basic]) -> list[Finding]:
        """All the results, or else only the long run's, or only the first passage's."""
        passage = [step for step in steps if step.name in PASSAGE]
        long_run = [step for step in steps if step not in passage]
        if not steps:
            return []
        choices = [(steps, "")]
        if passage and long_run:
            choices += [(long_run, "passage"), (passage, "long run")]
        for some, omitted in choices:
            if printable := self._printable(some, known):
                rest = [Finding("too long", (), [omitted])] if omitted else []
                return [*_with_definitions(*printable), *rest]
        return [Finding("too long", (), ["all"])]

    def _overlapping(self, written: Collection[str], terse: bool) -> list[Finding]:
        """Where clocks overlap: what holds for every law, and what for exponential ones."""
        description, definitions = self._description, self._definitions
        unsolved = [x for x in self._record.steps if x.reason.startswith("Solved numerically")]
        if not unsolved and (written or not terse):
            return []
        names = _SMALL_OR_LARGE if len(description.states) <= _MOST_STATES else ()
        symbols = {
            name: self._printer.named(self._printer.apart(MEANINGS[name].latex))
            for name in names
            if name not in written
        }
        values = {name: definitions.given(name, {}) for name in symbols if unsolved}
        general = [Step(k, x, "", symbols.pop(k)) for k, x in values.items() if x is not None]
        found = [Finding("for every law", general)] if general else []
        if unsolved and not {*written, *(x.name for x in general)}.issuperset(_SMALL_OR_LARGE):
            why_not = unsolved[-1].reason.partition("since ")[2].partition(";")[0].rstrip(".")
            found.append(Finding("unsolved", (), [why_not]))
        found += self._leading_terms({x.name: x.symbol for x in general}, general, {})
        case, laws = self._special_case(symbols, ())
        if case.steps:
            symbols = {x.name: x.symbol for x in case.steps}
            limits = self._leading_terms(symbols, case.steps, laws, *case.remarks[2::3])
            found += [case, *(x._replace(kind="leading terms of the case") for x in limits)]
        return found

    def _special_case(
        self, symbols: Mapping[str, sp.Basic], constant: Collection[Parameter]
    ) -> tuple[Finding, dict[str, object]]:
        """Some results, where they are short, with each law exponential or else `constant`."""
        letters = [each for each in self._description.parameters if each.kind == "law"]
        in_kernel = any(step.role == "kernel" for step in self._record.steps)
        laws: dict[str, object] = dict(self._definitions.counts)
        remarks: list[str | sp.Basic] = []
        for k, law in enumerate(letters, 1):
            letter = "d" if law in constant else r"\gamma" if in_kernel else r"\mu"
            latex = self._printer.unused(letter) + f"_{{{k}}}" * bool(letters[1:])
            number = self._printer.named(latex, positive=True)
            laws[law.name] = Deterministic(number) if law in constant else Exponential(number)
            words = "the constant time" if law in constant else "exponential with the rate"
            remarks += [law.symbol, words, number]
        values = {name: self._definitions.given(name, laws, *remarks[2::3]) for name in symbols}
        steps = [Step(k, x, "", symbols[k]) for k, x in values.items() if x is not None]
        return Finding("special case", steps, remarks), laws

    def _leading_terms(
        self,
        symbols: Mapping[str, sp.Basic],
        written: Sequence[Step],
        values: Mapping[str, object],
        *own: sp.Basic,
    ) -> list[Finding]:
        small, exact = failure_rates(self._description), {x.name: x.expression for x in written}
        # A paper's own derivation may have the same limit.
        proved = [x.expression for x in self._record.steps if isinstance(x.expression, Asymptotic)]
        terms, printed = [], {self._printer.doprint(each.args[1]) for each in proved}
        for name in filter(symbols.__contains__, _SMALL_OR_LARGE if small else ()):
            term = self._definitions.leading(name, [each.name for each in small], values, *own)
            if (
                term is not None
                and term != exact.get(name)
                and term not in (0, sp.oo)
                and self._printer.doprint(term) not in printed
            ):
                terms.append(Step(name, Asymptotic(symbols[name], term), ""))
        # Where other failures have fixed rates, the limit is theirs alone, and tells nothing.
        shrinking = [each.symbol for each in small]
        telling = any(step.expression.has(*shrinking) for step in terms)
        return [Finding("leading terms", terms, shrinking)] if telling else []


def _with_definitions(own: list[Step], kept: list[Step]) -> list[Finding]:
    if kept:
        return [Finding("results with definitions", own), Finding("definitions", kept)]
    return [Finding("results", own)]
