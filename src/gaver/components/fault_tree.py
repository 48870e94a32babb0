"""A component model as a fault tree: the gates and events that make `up` false."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from gaver.components.records import Component, Equipment
from gaver.components.terms import COMPARISONS, CONDITIONS, Term, cofactor, names_in, shared

# A model with more named conditions than this is easier to read as a tree than as blocks.
_FEW_CONDITIONS = 12


@dataclass(frozen=True, eq=False)
class Event:
    """A gate occurs if at `least` so many of its `inputs` do, or is a "not" or an "xor".

    A "basic" event is the failure of the `unit` of a `component`, counted from 0. A "house" event
    is a parameter, or else the constant `least`. An "undeveloped" one is a `term` with no gates.
    """

    kind: Literal["gate", "not", "xor", "basic", "house", "undeveloped"]
    name: str = ""
    label: str = ""
    inputs: Sequence["Event"] = ()
    least: int = 1
    component: Component | None = None
    unit: int = 0
    term: Term = 0


def is_fault_tree(equipment: Equipment) -> bool:
    """Whether a model is written as a fault tree, or is best shown as one."""
    return _names_faults(equipment) or len(equipment.conditions) > _FEW_CONDITIONS


def top_event(equipment: Equipment, values: Mapping[str, Term]) -> Event:
    """The event that the system is down. `values` has the parameters that counts and votes name."""
    return _Events(equipment, values).of(equipment.up, False)


def _names_faults(equipment: Equipment) -> bool:
    return any(equipment.up == ("not", each.name) for each in equipment.conditions)


class _Events:
    def __init__(self, equipment: Equipment, values: Mapping[str, Term]) -> None:
        self._values, self._occurs_if = values, _names_faults(equipment)
        self._units: dict[str, list[Event]] = {}
        for group in equipment.components:
            if isinstance(count := cofactor(group.count, values), int):
                names = [f"{group.name} {k + 1}" if count > 1 else group.name for k in range(count)]
                self._units[group.name] = [
                    Event("basic", name, group.description, component=group, unit=unit)
                    for unit, name in enumerate(names)
                ]
        self._gates: dict[str, Event] = {}
        self._amounts = dict(values)  # With the named conditions that are numbers.
        for each in equipment.conditions:
            name = each.name if self._occurs_if else f"not {each.name}"
            if each.grace is not None:
                continue
            if not self._is_truth(each.term):
                self._amounts[each.name] = shared(cofactor(each.term, self._amounts))
                continue
            found = self.of(each.term, self._occurs_if)
            if found.name or not found.inputs:
                found = Event("gate", inputs=[found])
            self._gates[each.name] = Event(
                found.kind, name, each.description, found.inputs, found.least
            )

    def of(self, term: Term, holds: bool) -> Event:
        """The event that a condition `holds`, or that it does not."""
        match term:
            case ("not", operand):
                return self.of(operand, not holds)
            case ("!=" | "==" as sign, operand, 0):
                return self.of(operand, holds == (sign == "!="))
            case ("and" | "or" as sign, *operands):
                return self._vote(len(operands) if sign == "and" else 1, operands, holds)
            case ("at_least", least, *operands) if isinstance(
                k := cofactor(least, self._amounts), int
            ):
                return self._vote(k, operands, holds)
            case ("!=" | "==" as sign, *pair) if all(map(self._is_truth, pair)):
                either = Event("xor", inputs=[self.of(each, self._occurs_if) for each in pair])
                return _negated(either, holds != (sign == "!="))
            case str(name) if name in self._gates:
                return _negated(self._gates[name], holds != self._occurs_if)
            case str(name) if name in self._values:
                return _negated(
                    Event("house", name, least=int(bool(self._values[name]))), not holds
                )
        known = cofactor(term, self._amounts)
        if not isinstance(known, str | tuple):
            return Event("house", least=int(bool(known) == holds))
        undeveloped = Event("undeveloped", term=term if holds else ("not", term))
        return self._of_units(known, holds) or undeveloped

    def _vote(self, least: int, operands: Sequence[Term], holds: bool) -> Event:
        inputs = [self.of(each, holds) for each in operands]
        return _gate(least if holds else len(inputs) - least + 1, inputs)

    def _of_units(self, term: Term, holds: bool) -> Event | None:
        """The event, if the term is a threshold on a number of working units."""
        sign, amount, limit = (
            term if isinstance(term, tuple) and term[0] in COMPARISONS else ("!=", term, 0)
        )
        names = amount[1:] if isinstance(amount, tuple) and amount[0] == "+" else [amount]
        if any(x not in self._units for x in names) or any(names_in(limit)):
            return None
        units = [unit for name in names for unit in self._units[name]]
        occurs = [COMPARISONS[sign](k, limit) == holds for k in range(len(units), -1, -1)]
        if occurs == sorted(occurs):
            return _gate(occurs.count(False), units)
        return (
            _negated(_gate(occurs.count(True), units), True)
            if occurs[::-1] == sorted(occurs)
            else None
        )

    def _is_truth(self, term: Term) -> bool:
        """Whether a term can only be 0 or 1. A house event is taken to be."""
        if isinstance(term, str):
            return (
                term in self._gates
                or len(self._units.get(term, ())) == 1
                or self._values.get(term) in (0, 1)
            )
        return term[0] in CONDITIONS if isinstance(term, tuple) else term in (0, 1)


def _gate(least: int, inputs: Sequence[Event]) -> Event:
    if not 0 < least <= len(inputs):
        return Event("house", least=int(least <= 0))
    return inputs[0] if len(inputs) == 1 else Event("gate", inputs=inputs, least=least)


def _negated(event: Event, is_negated: bool) -> Event:
    return Event("not", inputs=[event]) if is_negated else event
