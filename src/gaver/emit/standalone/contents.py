"""What a standalone file holds, whatever its language, and what it leaves out."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from gaver.components.bound_model import DOWN
from gaver.components.keys import fixed_parameters
from gaver.components.records import ALL_WORKING, Equipment
from gaver.core.records import RateOf, TimeIn
from gaver.emit import definitions
from gaver.emit.definitions import Combined, Definition
from gaver.emit.lowering import Lowered
from gaver.emit.python.module import meaning_of
from gaver.emit.standalone.choosing import Chooser
from gaver.emit.standalone.fixed_laws import FixedLaw, LawArgument, Range, fixed
from gaver.emit.standalone.underflow import with_floors
from gaver.errors import ArgumentError
from gaver.laws import Law
from gaver.runtime.arguments import ALLOWED, bind, check_start, python_name
from gaver.runtime.declarations import Parameter
from gaver.symbolic.description import Description
from gaver.symbolic.laws import exact
from gaver.symbolic.primitives import Race, Run
from gaver.symbolic.record import Part, Record
from gaver.symbolic.sequences import Counted

IN_TIME: dict[Part, tuple[str, str]] = {
    "survival": ("reliability", "unreliability"),
    "occupancy": ("point_availability", "point_unavailability"),
}
"""The two outputs of each routine of t."""

READINGS = {
    name: f"{definitions.public_functions({})[name].meaning}."
    for name in (*IN_TIME["survival"], *IN_TIME["occupancy"], "failure_frequency")
}
"""The meanings of the functions that read one output of a routine."""


@dataclass(frozen=True)
class Contents:
    """`routines` may have "mttf", "long_run" and those IN_TIME.

    `states` and `events` name the outputs of the long run. `whole` is whether those are all the
    system's states, or only stand for the ones that are up and down. `held` lists the parameters
    that are no arguments, and `provisos` what each routine needs of those that are.
    """

    description: Description
    fields: list[LawArgument]
    laws: dict[sp.Symbol, FixedLaw]
    ranges: list[Range]
    routines: dict[Part, Lowered]
    provisos: dict[Part, dict[str, sp.Rel]]
    states: tuple[str, ...]
    events: tuple[str, ...]
    whole: bool
    held: str
    measures: dict[str, Definition]

    def meaning(self, part: Part) -> str:
        """What a routine computes."""
        if part == "occupancy":
            return f"The chances of being up and down at t, from state {self.description.initial}."
        return meaning_of(self.routines[part].routine)

    def notes(self) -> list[str]:
        """What the file leaves out, and where its results hold."""
        present = {*self.measures, *self.routines.keys() & {"mttf"}}
        present.update(name for part in self.routines for name in IN_TIME.get(part, ()))
        if "long_run" in self.routines:
            present.update(["failure_frequency", *["state_probabilities"] * self.whole])
        every = definitions.public_functions(definitions.own_measures(self.description))
        absent = ", ".join(name for name in every if name not in present)
        notes = [
            f"The system starts in state {self.description.initial}. Left out, as they have no "
            f"closed form here and need gaver's solvers: {absent}.",
            "Results have a relative error of about 1e-12, also where failures are rare or rates "
            "are equal. A result is NaN where a rate of zero leaves its formula without a value, "
            "or where it depends on a chance below 1e-308, or a step overflows long double.",
        ]
        if self.held:
            notes.append(f"These shape the states, and so are fixed: {self.held}.")
        for parameter in self.description.parameters:
            law = self.laws.get(parameter.symbol)
            if law and law.by_quadrature and law.family not in ("Deterministic", "Empirical"):
                notes.append(
                    f"The law of {parameter.name} is integrated by a double exponential rule, to a "
                    "relative 1e-10. That holds for a standard deviation from 0.01 to 10 means "
                    "(for Gamma, to 4), and for rates up to 1e6 over the mean. Beyond, the result "
                    "is as good if the rule settles, and else it is NaN."
                )
            if law and law.family in ("ExponentialMixture", "RationalTransform"):
                notes.append(
                    f"If the numbers of {parameter.name} have mixed signs, it is not checked that "
                    "they give a density."
                )
        for part, provisos in self.provisos.items():
            if provisos:
                what = "the long run" if part == "long_run" else IN_TIME.get(part, [part])[0]
                notes.append(f"The formula for {what} needs {' and '.join(provisos)}.")
        return notes


def contents(
    derivation: Record, given: Mapping[str, Any], printable: Callable[[Lowered], bool]
) -> Contents:
    """The contents with `given` values as the defaults, from the routines that are `printable`."""
    description, values = _with_values(derivation.description, given)
    taken = {python_name(each.name) for each in description.parameters} | {*description.measures}
    keywords: dict[str, str] = {}

    def keyword(wanted: str) -> str:
        """A user's own name comes first."""
        name = wanted
        while wanted not in keywords and name in taken:
            name += "_"
        taken.add(keywords.setdefault(wanted, name))
        return keywords[wanted]

    held: dict[sp.Symbol, Any] = {}
    if equipment := description.equipment:
        _check_equipment(equipment, values)
        description = replace(description, states=(ALL_WORKING, DOWN), down=(DOWN,))
        shaping = map(description.parameter, sorted(fixed_parameters(equipment)))
        held = {each.symbol: exact(each.name, each.default) for each in shaping}
    families = {
        each.symbol: fixed(each.name, values[each.name], set(), keyword)
        for each in description.parameters
        if each.kind == "law"
    }
    chosen = Chooser(derivation, description, families, printable).chosen()
    routines = {
        part: each.lowered if part in IN_TIME else with_floors(each.lowered)
        for part, each in chosen.items()
    }
    checks = definitions.ranges(description)
    kept = tuple(each for each in description.parameters if each.symbol not in held)
    description = replace(description, parameters=kept)
    fields, laws, ranges = [], {}, []
    for each in description.parameters:
        if each.kind == "law":
            uses = set().union(*(_uses(lowered, each.symbol) for lowered in routines.values()))
            laws[each.symbol] = law = fixed(each.name, values[each.name], uses, keyword)
            fields += law.fields
            ranges += law.ranges
        else:
            name = python_name(each.name)
            fields.append(LawArgument(name, each.symbol, each.kind, each.default, each.meaning))
    for kind, value, text in checks:
        low, high, wanted = ALLOWED[kind]
        ranges.append(Range(f"{text} must be {wanted}", value, low, float(high)))
    outline = _outline(description, routines)
    measures = definitions.built_in_measures(outline) | definitions.own_measures(description)
    for name, measure in measures.items():
        if isinstance(measure, Combined) and held:
            expression = measure.expression.xreplace(held)
            needs = definitions.needs_of(expression, description)
            measures[name] = measure._replace(expression=expression, needs=needs)
    return Contents(
        description,
        fields,
        laws,
        ranges,
        routines,
        {part: each.provisos for part, each in chosen.items()},
        outline.states,
        description.events,
        outline is description and not description.equipment,
        ", ".join(f"{symbol} = {value}" for symbol, value in held.items()),
        _computable(measures, description, routines),
    )


def _with_values(
    description: Description, given: Mapping[str, Any]
) -> tuple[Description, dict[str, Any]]:
    left = dict(given)
    start = str(left.pop("start", description.initial))
    check_start(start, description.states or [description.initial])
    declared = [
        Parameter(each.name, each.kind, default=each.default) for each in description.parameters
    ]
    values = bind(description.name, declared, (), left)
    parameters = []
    for each in description.parameters:
        value = values.get(each.name)
        if each.kind == "law" and value is None:
            raise ArgumentError(
                f"Standalone code needs the family of each law, and {each.name} has no default. "
                f"Pass one, as in {each.name}='Gamma(2, 0.5)'. Its numbers stay arguments."
            )
        if value is not None and not isinstance(value, Law | int):
            if value.ndim:
                raise ArgumentError(f"{each.name} is an array. Pass one number, as its default.")
            value = float(value)
        parameters.append(replace(each, default=value))
    return replace(description, parameters=tuple(parameters), initial=start), values


def _check_equipment(equipment: Equipment, values: Mapping[str, Any]) -> None:
    for name in sorted(fixed_parameters(equipment) - values.keys()):
        raise ArgumentError(f"{name} shapes the states, so it must be fixed. Pass {name}=...")
    for each in equipment.components:
        if each.lifetime and len(values[each.lifetime].atoms()[0]):
            raise ArgumentError(
                f"With {each.lifetime} at set times, units can fail together, which the formulas "
                "leave out. Pass a continuous law, or generate an ordinary module."
            )


def _uses(lowered: Lowered, law: sp.Symbol) -> set[str]:
    kinds = {"race": Race, "run": Run, "counts": Counted}
    steps = [step for step, used in zip(lowered.steps, lowered.uses, strict=True) if law in used]
    return {
        use
        for use, kind in kinds.items()
        if any(node.has(law) for step in steps for node in step.expression.atoms(kind))
    }


def _outline(description: Description, routines: dict[Part, Lowered]) -> Description:
    """Where the states are not listed, two stand for them: those that are up, and the rest."""
    if description.states:
        return description
    if description.levels and (lowered := routines.get("long_run")):
        (states, *rates), (top, level, _) = lowered.routine.outputs, description.levels
        both = sp.Tuple(sp.Sum(states[level], (level, 0, top - 1)), states[top])
        routines["long_run"] = lowered._replace(
            routine=lowered.routine._replace(outputs=(both, *rates))
        )
    return replace(description, states=("up", "down"), down=("down",))


def _computable(
    measures: dict[str, Definition], description: Description, routines: Mapping[Part, Lowered]
) -> dict[str, Definition]:
    known = {each.name for each in description.parameters} | (routines.keys() & {"mttf"})
    known.update(["failure_frequency"] * ("long_run" in routines))
    kept = {}
    for name, measure in measures.items():
        if name == "mean_down_time" and description.states and not description.down:
            measure = Combined(sp.S.Zero, {}, False, measure.meaning)
        needs = ["failure_frequency"] if isinstance(measure, TimeIn | RateOf) else measure.needs
        if known.issuperset(needs):
            known.add(name)
            kept[name] = measure
    return kept


def limit(value: float, infinity: str) -> str:
    """An end of a Range, as source."""
    return infinity if value == math.inf else repr(float(value))
