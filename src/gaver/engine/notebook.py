"""Writing a derivation down, one step at a time."""

import re
from typing import Any

import sympy as sp

from gaver.engine.results import Results
from gaver.runtime.declarations import Family
from gaver.symbolic.description import Description
from gaver.symbolic.record import Part, Role, Routine, Span, Step


class Notebook:
    """Collects steps and routines, and then hands over its Results."""

    def __init__(self, description: Description) -> None:
        self.description = description
        self._steps: dict[str, Step] = {}
        self._routines: list[Routine] = []
        self._section = ""
        self._role: Role = "working"
        self._taken = {parameter.symbol.name for parameter in description.parameters}

    def __contains__(self, name: str) -> bool:
        return name in self._steps

    def section(self, title: str) -> None:
        """Put the steps that follow under this heading. An article prints only their results."""
        self._section, self._role = title, "working"

    def argue(self, title: str) -> None:
        """Like `section`, for steps that an article prints. A reason has mathematics in `...`."""
        self._section, self._role = title, "argument"

    def define(
        self, name: str, expression: sp.Basic, reason: str, latex: str = "", equation: str = ""
    ) -> sp.Symbol:
        """Name a quantity, and return the symbol that later steps use for it."""
        symbol = sp.Dummy(name) if name in self._taken else sp.Symbol(name)
        self.add(Step(name, expression, reason, symbol, latex, equation))
        return symbol

    def define_symbol(
        self, symbol: sp.Symbol, expression: sp.Basic, reason: str, latex: str = ""
    ) -> None:
        """Give a value to a symbol that carries assumptions of its own."""
        self.add(Step(symbol.name, expression, reason, symbol, latex))

    def define_term(
        self, term: sp.Indexed, expression: sp.Basic, reason: str, *over: Span, **shown: str
    ) -> None:
        """Define terms of a sequence. Consecutive steps over one span advance together.

        `shown` may have the step's `latex` and its `caption`.
        """
        indices = (re.sub(r"\W", "", str(index).replace("+", "plus")) for index in term.indices)
        name = "_".join([term.base.name, *indices])
        self.add(Step(name, expression, reason, term, over=over))
        self.amend(name, **shown)

    def compare(
        self,
        name: str,
        printed: sp.Eq,
        agrees: bool,
        equation: str = "",
        shown: bool = False,
        reason: str = "The paper prints this in the equivalent form",
    ) -> None:
        """Record a formula as its paper prints it, and whether the derived one `agrees`.

        An article repeats it only if it is to be `shown`, as where its form is another.
        """
        if not agrees:
            printed, shown = sp.Ne(*printed.args, evaluate=False), True
            reason = "The premises do not give the paper's formula."
        reason = reason if shown else "The same, as printed in the paper."
        role: Role = "argument" if shown else "agrees"
        self.add(Step(f"printed_{name}", printed, reason, equation=equation, role=role))

    def state(self, name: str, relation: sp.Basic, reason: str, equation: str = "") -> sp.Basic:
        """Record an equation, and return it."""
        self.add(Step(name, relation, reason, equation=equation))
        return relation

    def add(self, step: Step) -> None:
        """Record a step under the current heading."""
        if step.name in self._steps:
            raise ValueError(f"two steps are named {step.name!r}")
        role = self._role if step.role == "working" else step.role
        self._steps[step.name] = step._replace(section=self._section or step.section, role=role)

    def amend(self, name: str, **fields: Any) -> None:
        """Change how an earlier step is presented."""
        self._steps[name] = self._steps[name]._replace(**fields)

    def caption(self, **captions: str) -> None:
        """Say in a few words what some earlier steps are, for the comments of generated code."""
        for name, caption in captions.items():
            self.amend(name, caption=caption)

    def routine(
        self,
        part: Part,
        *outputs: sp.Basic,
        starts: tuple[str, ...] = (),
        family: tuple[str, Family] | None = None,
    ) -> None:
        """Mark results for the generated module. At a call, the first that applies is used."""
        self._routines.append(Routine(part, outputs, starts, family))

    def close(self) -> Results:
        """The derivation so far."""
        return Results(self.description, tuple(self._steps.values()), tuple(self._routines))
