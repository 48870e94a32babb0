"""Where a derivation's steps hold for other counts, or another start, than a view asks for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, Protocol, TypeAlias

import sympy as sp

from gaver.components.keys import fixed_parameters
from gaver.engine.levels.chain import has_symbolic_counts
from gaver.errors import ArgumentError, suggestion
from gaver.symbolic.description import Description
from gaver.symbolic.record import Record
from gaver.symbolic.sequences import unrolled
from gaver.symbolic.twins import Law
from gaver.symbolic.views.given import read

Laws: TypeAlias = Mapping[sp.Basic, Law]
Purpose: TypeAlias = Literal["any", "first failure", "long run"]
"""What a component model's table is wanted for."""


class Origin(Protocol):
    """The engine's services, which lie a layer above the views."""

    def anew(self, description: Description, counts: Mapping[str, object]) -> Record:
        """The derivation for other counts."""

    def table(self, description: Description, purpose: Purpose, laws: Laws) -> Description:
        """The whole model as one state table."""


@dataclass(frozen=True, eq=False, repr=False)
class Derived(Record):
    """A record that can go back to its origin."""

    origin: Origin | None = None


def as_asked(derivation: Record, values: dict[str, object]) -> Record:
    """The derivation for these values' counts and `start`. What it absorbs is taken out of them."""
    derivation = _at_counts(derivation, values)
    description = derivation.description
    if "start" not in values or any(each.name == "start" for each in description.parameters):
        return derivation
    start = values.pop("start")
    if start is None or str(start) == description.initial:
        return derivation
    if description.equipment:
        raise ArgumentError("A component model starts with every unit new. Leave out start.")
    if description.levels:
        counts = read(description, values).counts
        derivation = unrolled(derivation, **counts)
        for name in counts:
            del values[name]
    if str(start) not in (states := derivation.description.states):
        raise ArgumentError(f"There is no state {start!r}. {suggestion(str(start), states)}")
    # The steps are for the initial state, so the results come from the table.
    moved = replace(derivation.description, initial=str(start))
    return replace(derivation, description=moved, steps=(), routines=())


def _at_counts(derivation: Record, values: Mapping[str, object]) -> Record:
    """The derivation for those of the values that shape a component model's states."""
    description = derivation.description
    if not description.equipment:
        return derivation
    counts = {k: x for k, x in values.items() if k in fixed_parameters(description.equipment)}
    if counts and has_symbolic_counts(description, read(description, counts)):
        return derivation  # The general terms come from the model, and not from its steps.
    return _origin(derivation).anew(description, counts) if counts else derivation


def table_of(derivation: Record, purpose: Purpose, laws: Laws) -> Description:
    """The state table behind a derivation."""
    description = derivation.description
    return (
        _origin(derivation).table(description, purpose, laws)
        if description.equipment
        else description
    )


def _origin(derivation: Record) -> Origin:
    if not isinstance(derivation, Derived) or derivation.origin is None:
        raise ArgumentError("This record has lost its model. Call the model's derive() again.")
    return derivation.origin
