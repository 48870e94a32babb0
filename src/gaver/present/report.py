"""The report: one HTML page with everything inside it."""

import math
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from gaver.components.fault_tree import is_fault_tree
from gaver.components.keys import fixed_parameters
from gaver.core.effort import asking
from gaver.core.files import write_text
from gaver.core.progress import progress
from gaver.core.version import __version__
from gaver.design.accuracy_warnings import noting_warnings
from gaver.design.alternative import DOWNTIME
from gaver.design.arguments_by_name import all_arguments, free_name
from gaver.design.options import Options
from gaver.emit import equipment_outline, outline
from gaver.emit.render import template
from gaver.errors import ArgumentError, GaverError, TooLargeError
from gaver.model import Model, catalogue
from gaver.model.evaluators import evaluator_of
from gaver.present import bars, canvas, mathml, words
from gaver.present.sections import drawings, ranking, safety
from gaver.present.sections.comparison import compared
from gaver.present.sections.findings import Findings
from gaver.present.sections.subject import Subject
from gaver.present.sections.summary import Summary
from gaver.present.sections.years import years_of
from gaver.symbolic.record import Record

_WIDE = 6.4  # inches
_EXTRA_WORK = 3e9  # for each kind of further figure


def report(
    model: Model | str | Sequence[Model | str] | Mapping[str, Model | str],
    path: str | os.PathLike[str],
    values: Mapping[str, Any] | None = None,
    /,
    **keywords: Any,
) -> Path:
    """Write the report on a model: one HTML page that needs no network.

    Parameters
    ----------
    model : Model or str; or a list of them, or a dict by name
        A model, or a built-in system's name. Several are compared as options.
    path : str or path
        The file to write.
    values : dict, optional
        Parameters, of which a list gives an option for each entry; `start`; `t`, the period;
        and `years`, `discount_rate` and `tolerance`, as for `compare_options`. They may be
        keywords instead.

    Returns
    -------
    pathlib.Path
        The file.

    Examples
    --------
    >>> import gaver
    >>> pair = gaver.redundant(active=2, failure_rate=1e-3, repair="Exponential(0.1)")
    >>> gaver.report(pair, "pair.html").name
    'pair.html'
    """
    write_text(Path(path), page(model, {**(values or {}), **keywords}))
    return Path(path)


def page(models: Any, given: Mapping[str, Any]) -> str:
    """The report at the `given` values. Warnings appear in it, and are raised too."""
    canvas.require_matplotlib()
    made = _Page(models, given)
    with asking(made.subject.options.tolerance):
        for name, write in progress(list(made.writers()), "writing the report"):
            with made.attempt(name):
                write()
    return made.html()


class _Page:
    """`parts` has what the template shows. `gaps` says by section what failed, and why."""

    def __init__(self, models: Any, given: Mapping[str, Any]) -> None:
        listed = [*models.values()] if isinstance(models, Mapping) else models
        for each in (listed := listed if isinstance(listed, list | tuple) else [listed]):
            if not isinstance(each, Model | str):
                raise ArgumentError(
                    f"The model is {each!r}. Pass a Model, or a built-in system's name."
                )
        system = evaluator_of(listed[0]).SYSTEM if listed else None
        arguments = {x: given[x] for x in (all_arguments(system) if system else ()) if x in given}
        shared = {free_name(system, x) for x in ("t", "discount_rate")} if system else set()
        settings = {k: v for k, v in given.items() if k in shared or k not in arguments}
        self.subject = subject = Subject(Options(models, settings))
        self._design, self._model = subject.outlook.design, listed[0]
        self._period = free_name(self._design.system, "t")
        self._is_safety = safety.is_safety_function(subject)
        if self._is_safety and self._period not in given and not subject.horizon.is_finite:
            self.subject = Subject(
                Options(models, {**settings, self._period: safety.usual_period(subject)})
            )
        self._given = {**next(iter(subject.options.given.values())), **arguments}
        self._description = (
            self._model.description
            if isinstance(self._model, Model)
            else catalogue.description(self._model)
        )
        self._findings = Findings(self._design.module, self._given)
        self.parts: dict[str, Any] = {}
        self.gaps: dict[str, list[str]] = {}
        self.warnings_by_section: dict[str, list[str]] = {}

    def writers(self) -> Iterator[tuple[str, Callable[[], None]]]:
        """Each section that applies, and what writes it."""
        subject = self.subject
        has_loss = subject.loss in subject.measures
        if subject.measures:
            yield "answer", self._answer
        if has_loss and self._design.plant and self._design.start == self._design.system.initial:
            yield "ranking", self._ranking
        if subject.measures and len(subject.options.outlooks) > 1:
            yield "options", lambda: self.parts.update(comparison=compared(subject))
        if has_loss and subject.horizon.year and subject.horizon.is_finite and not self._is_risk:
            yield "years", self._years
        yield "diagram", self._diagram
        yield "figures", self._further_figures
        yield "methods", self._derivation

    @contextmanager
    def attempt(self, section: str) -> Iterator[None]:
        """Keep a section's warnings, and the reason if it fails."""
        with noting_warnings() as self.warnings_by_section[section]:
            try:
                yield
            except GaverError as error:
                self.gaps[section] = [f"Left out: the rest of this section. {error}"]

    def html(self) -> str:
        """The page."""
        description, findings, system = self._description, self._findings, self._design.system
        self.gaps["figures"] = [*self.gaps.get("figures", []), *findings.all_gaps()]
        for gap in (gap for gaps in self.gaps.values() for gap in gaps):
            warnings.warn(gap, stacklevel=4)
        equipment, subject = description.equipment, self.subject
        return template("report.html.j2").render(
            self.parts,
            version=__version__,
            style=template("report.css").render(),
            system=description,
            meaning=system.meaning,
            start_note="" if "start" in self._given else words.start_note(system),
            subject=subject,
            options=list(subject.options.outlooks),
            histories=subject.outlook.histories_drawn,
            is_simulated=any(x.histories_drawn for x in subject.options.outlooks.values())
            or any(self.warnings_by_section.values()),
            findings=findings,
            gaps=self.gaps,
            warnings_by_section=self.warnings_by_section,
            equipment=equipment,
            listed=equipment_outline,
            most=outline.MOST_LISTED,
            states=outline.states(description),
            transitions=outline.transitions(description, keywords=True),
            number=words.number,
            setting=words.setting,
            with_margin=words.with_margin,
            finite=math.isfinite,
        )

    @property
    def _is_risk(self) -> bool:
        """Whether the model is about a probability of failure, so that years of loss say little."""
        equipment = self._description.equipment
        is_tree = equipment is not None and is_fault_tree(equipment)
        return self._is_safety or (is_tree and self.subject.loss == DOWNTIME)

    def _answer(self) -> None:
        if not self._is_safety:
            self.parts["summary"] = summary = Summary(self.subject)
            if not self._is_risk:
                summary.add_bad_year()
            return
        self.parts["safety"] = found = safety.safety_of(self.subject)
        with suppress(TooLargeError), asking(exact=_EXTRA_WORK):
            panel = safety.saw_tooth(self.subject, found.pfd.value, self._findings.fixed)
            self.parts["saw_tooth"] = drawings.chart(panel, _WIDE)

    def _ranking(self) -> None:
        subject = self.subject
        if self._is_risk and subject.outlook.is_exact:
            found = ranking.by_fussell_vesely(subject, self._findings.values)
        else:
            found = ranking.by_shares(subject)
        if found:
            label = f"share of {subject.title(subject.loss).lower()}"
            drawn = bars.pareto(found.bars, found.adds_up, label, "svg", _WIDE)
            self.parts.update(
                ranking=found, pareto=drawings.picture(drawn, f"Each component's {label}")
            )

    def _years(self) -> None:
        found, label = years_of(self.subject), self.subject.title(self.subject.loss).lower()
        drawn = bars.by_year(found.means, found.lows, found.highs, label, "svg", _WIDE)
        self.parts.update(years=found, by_year=drawings.picture(drawn, f"The {label}, by year"))

    def _diagram(self) -> None:
        findings = self._findings
        self.parts["diagram"] = drawings.diagram(self._description, findings.values, findings.start)

    def _further_figures(self) -> None:
        """Each would need a simulation of its own, so a plant has only those that come quickly."""
        if not self._is_quick:
            return
        findings, parts, chart = self._findings, self.parts, drawings.chart
        is_plant = self._description.equipment is not None
        work = _EXTRA_WORK * is_plant
        with asking(exact=work):
            findings.solve()
        with asking(exact=work):
            parts["cuts"] = findings.cuts() if is_plant else None
            parts["curves"] = [chart(panel) for panel in findings.curves()]
        with asking(exact=_EXTRA_WORK / 6):
            panel = None if self._is_risk else findings.downtime()
            parts["downtime"] = panel and chart(panel)
        with asking(exact=work):
            parts["intervals"] = list(findings.intervals())
        with asking(exact=work):
            parts["rankings"] = [(x, rows, y and chart(y)) for x, rows, y in findings.rankings()]

    @property
    def _is_quick(self) -> bool:
        return (
            not (self._design.plant and DOWNTIME in self._design.rewards)
            or self.subject.outlook.is_exact
        )

    def _derivation(self) -> None:
        equipment, derivation = self._description.equipment, Record(self._description, ())
        counts = fixed_parameters(equipment) & self._given.keys() if equipment else set()
        try:
            if isinstance(self._model, str):
                derivation = catalogue.derivation(self._model)
            elif self._is_quick:
                derivation = self._model.derive(**{name: self._given[name] for name in counts})
        except TooLargeError as error:
            self.parts["refusal"] = str(error)
        sections = list(mathml.sections(derivation))
        self.parts.update(
            symbols=mathml.symbols(derivation), steps=len(derivation), sections=sections
        )
