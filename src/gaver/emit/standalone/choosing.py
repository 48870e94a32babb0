"""Finding, for each part of the solution, a formula that can stand alone with the given laws."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import sympy as sp

from gaver.components.keys import fields
from gaver.components.records import Role
from gaver.core.records import law_name
from gaver.emit.lowering import Lowered, lower, mentioned
from gaver.emit.standalone.fixed_laws import FixedLaw, Phased, phases_of
from gaver.emit.standalone.phase_table import PhaseTable, phase_table
from gaver.engine.components.combining import derive_by_modules
from gaver.errors import ArgumentError
from gaver.runtime.declarations import Formula
from gaver.symbolic.description import Description, Parameter, s
from gaver.symbolic.record import Part, Record, Routine

PARTS: tuple[Part, ...] = ("mttf", "long_run", "survival", "occupancy")
"""Here "occupancy" is the chances of being up and down at t, and not their transforms."""


class Chosen(NamedTuple):
    """A formula, with a test of the arguments for each text that says where it holds."""

    lowered: Lowered
    provisos: dict[str, sp.Rel]


class Chooser:
    """Takes the derivation's own routines first. Then it derives, with laws' phases as states."""

    def __init__(
        self,
        derivation: Record,
        description: Description,
        laws: Mapping[sp.Symbol, FixedLaw],
        printable: Callable[[Lowered], bool],
    ) -> None:
        self._derivation, self._description = derivation, description
        self._laws, self._printable = laws, printable
        self._values: dict[str, Any] = {each.name: each.default for each in description.parameters}
        self._forms = {symbol: form for symbol, law in laws.items() if (form := phases_of(law))}
        # A companion matrix has rates of both signs, on which elimination meets zero pivots.
        self._eliminable = {
            x: form for x, form in self._forms.items() if laws[x].family != "RationalTransform"
        }
        self._reasons_against: list[str] = []
        self._until_failure: Description | None = None

    def chosen(self) -> dict[Part, Chosen]:
        """The parts that have a formula, or an error if none has."""
        found = {}
        for part in PARTS:
            if first := next(self._candidates(part), None):
                found[part] = first
        if found:
            return found
        reason = self._reasons_against[-1] if self._reasons_against else "it is too large"
        if key := _key_with_a_constant_time(self._description):
            raise ArgumentError(
                f"{self._description.name} has no formulas that can stand alone: they cannot hold "
                f"the constant time of the key {key!r}. Generate an ordinary module."
            )
        general = [
            x.name
            for x in self._description.parameters
            if x.kind == "law" and not _in_stages(x.default)
        ]
        remedy = f"Exponential, Erlang or Coxian laws for {', '.join(general)}, or generate"
        raise ArgumentError(
            f"{self._description.name} has no formulas that can stand alone: {reason}. "
            f"{f'Pass {remedy}' if general else 'Generate'} an "
            "ordinary module, which solves the state table."
        )

    def _candidates(self, part: Part) -> Iterator[Chosen]:
        # A component model's own formulas are those of other counts.
        is_own = not (self._description.equipment or self._racing(self._description))
        if is_own and part != "occupancy":
            yield from self._usable(own := self._derivation, part)
            for routine in own.routines if part == "mttf" else ():
                if routine.part == "passage" and self._holds(routine):
                    yield from self._usable(_at_zero(own, routine), part)
        if self._description.levels:
            return
        if part in ("survival", "occupancy"):
            table = self._until_failure if part == "survival" else None
            table = table if self._description.equipment else self._description
            if table and (phased := phase_table(table, self._forms, part == "survival")):
                yield from self._usable(phased.in_time(part), part)
        elif self._description.equipment:
            bare = replace(self._description, states=(), down=())
            yield from self._usable(derive_by_modules(bare, [part], self._derived), part)
        else:
            yield from self._usable(self._derived(self._description, [part]), part)

    def _derived(self, table: Description, parts: Collection[Part]) -> Record:
        """Exponential laws become rates. Other phases become states if clocks race or overlap."""
        if not parts:
            return Record(table, ())
        (part,) = parts
        if part == "mttf":
            self._until_failure = table
            if not table.down or table.initial in table.down:
                mean = sp.S.Zero if table.down else sp.oo
                return Record(table, (), (Routine(part, (mean,), (table.initial,)),))
        every, racing = self._eliminable, self._racing(table)
        rates = {
            symbol: form
            for symbol, form in every.items()
            if symbol in racing or self._laws[symbol].family == "Exponential"
        }
        record = Record(table, ())
        for forms in [rates] if len(rates) == len(every) else [rates, every]:
            phased = phase_table(table, forms, part == "mttf") if forms else _unchanged(table)
            if phased and (record := phased.derived(part)).routines:
                break
        return record

    def _racing(self, table: Description) -> set[sp.Symbol]:
        """The laws of phases that run beside another law. A race would need quadrature."""
        symbols = {each.name: each.symbol for each in table.parameters}
        running: dict[str, set[sp.Symbol]] = {}
        for move in table.moves:
            if move.after:
                running.setdefault(move.source, set()).add(symbols[law_name(move.after)])
        racing = {symbol for each in running.values() if len(each) > 1 for symbol in each}
        return {
            x for x in racing & self._eliminable.keys() if isinstance(self._laws[x].form, Phased)
        }

    def _usable(self, record: Record, part: Part) -> Iterator[Chosen]:
        if not record.routines:
            self._reasons_against += _reasons_against(record)
        for routine in record.routines:
            if routine.part == part and self._holds(routine):
                found = self._with_fields(
                    lower(replace(record, description=self._description), routine)
                )
                if self._printable(found.lowered):
                    yield found

    def _holds(self, routine: Routine) -> bool:
        """Whether it holds whatever numbers the laws are given."""
        start, (name, family) = self._description.initial, routine.family or ("", "")
        if family == "positive":
            return start in (routine.starts or [start])
        # Some samples are constant, and some gamma laws rational, only by their numbers.
        if family and type(self._values[name]).__name__ in ("Empirical", "Gamma", "Erlang"):
            return False
        limits = Formula(routine.part, float, (), routine.starts, routine.family)
        return limits.applies(start, self._values)

    def _with_fields(self, lowered: Lowered) -> Chosen:
        """A formula in phases needs the laws' own numbers. A shape counts phases, so it stays."""
        routine, provisos = lowered.routine, {}
        if routine.family and routine.family[1] == "positive":
            count = self._description.parameter(routine.family[0])
            provisos[f"{count.name} > 0"] = sp.Gt(count.symbol, 0, evaluate=False)
        used, needs = mentioned(routine.outputs).union(*lowered.uses), list(lowered.needs)
        for law in self._laws.values():
            if any(not used.isdisjoint([x.symbol, *x.entries]) for x in law.fields):
                needs += [Parameter(x.keyword, x.symbol, "real") for x in law.fields]
                if law.family in ("Erlang", "Gamma"):
                    shape = law.fields[0]
                    fixed = sp.Eq(shape.symbol, int(shape.default), evaluate=False)
                    provisos[f"{shape.keyword} = {fixed.rhs}"] = fixed
        return Chosen(lowered._replace(needs=tuple(needs)), provisos)


def _at_zero(derivation: Record, passage: Routine) -> Record:
    """The MTTF as the reliability's transform at zero, which may pass through complex numbers."""
    steps = lower(derivation, passage._replace(outputs=passage.outputs[:1])).steps
    steps = [step._replace(expression=step.expression.xreplace({s: sp.S.Zero})) for step in steps]
    mean = sp.Abs(passage.outputs[0].xreplace({s: sp.S.Zero}), evaluate=False)
    routine = passage._replace(part="mttf", outputs=(mean,))
    return Record(derivation.description, tuple(steps), (routine,))


def _unchanged(table: Description) -> PhaseTable:
    return PhaseTable(table, table, {state: state for state in table.states})


def _in_stages(law: object) -> bool:
    return type(law).__name__ in ("Exponential", "Erlang", "Coxian", "PhaseType")


def _key_with_a_constant_time(description: Description) -> str | None:
    laws = {each.name for each in description.parameters if each.kind == "law"}
    for key, role, value in fields(description.equipment):
        name = key.partition(".")[2]
        if name in ("tests", "maintenance") or (role is Role.TIME and value not in {0, *laws}):
            return name
    return None


def _reasons_against(record: Record) -> Iterator[str]:
    """The reasons that the engine gives where it leaves something to the solvers."""
    for step in record.steps:
        if found := re.search(r"numerically[^.]*, since ([^.;]*)", step.reason):
            yield found[1]
