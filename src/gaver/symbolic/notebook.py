"""Writing a derivation down, one step at a time."""

from typing import Literal

import sympy as sp

from gaver.symbolic.derivation import Derivation, Part, Routine, Step
from gaver.symbolic.description import Description


class Notebook:
    """Collects steps and routines, and then hands over a Derivation."""

    def __init__(self, description: Description) -> None:
        self.description = description
        self._steps: dict[str, Step] = {}
        self._routines: list[Routine] = []
        self._section = ""
        self._taken = {parameter.symbol.name for parameter in description.parameters}

    def __contains__(self, name: str) -> bool:
        return name in self._steps

    def section(self, title: str) -> None:
        """Put the steps that follow under this heading."""
        self._section = title

    def define(
        self, name: str, expression: sp.Basic, reason: str, latex: str = "", equation: str = ""
    ) -> sp.Symbol:
        """Name a quantity, and return the symbol that later steps use for it."""
        symbol = sp.Dummy(name) if name in self._taken else sp.Symbol(name)
        self.add(Step(name, expression, reason, symbol, latex, equation))
        return symbol

    def state(self, name: str, relation: sp.Basic, reason: str, equation: str = "") -> sp.Basic:
        """Record an equation, and return it."""
        self.add(Step(name, relation, reason, equation=equation))
        return relation

    def add(self, step: Step) -> None:
        """Record a step under the current heading."""
        if step.name in self._steps:
            raise ValueError(f"two steps are named {step.name!r}")
        self._steps[step.name] = step._replace(section=self._section or step.section)

    def routine(
        self,
        part: Part,
        *outputs: sp.Basic,
        starts: tuple[str, ...] = (),
        family: tuple[str, Literal["constant", "rational"]] | None = None,
    ) -> None:
        """Mark results for the generated module. At a call, the first that applies is used."""
        self._routines.append(Routine(part, outputs, starts, family))

    def close(self) -> Derivation:
        """The derivation so far."""
        return Derivation(self.description, tuple(self._steps.values()), tuple(self._routines))
