"""The symbolic state tables of a component model's parts, and of the whole."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import sympy as sp

from gaver.components.binding import bound
from gaver.components.bound_model import require_tables
from gaver.components.keys import fixed_parameters
from gaver.components.modules import Module, loosened, split, whole
from gaver.components.reachability import ReachabilityGraph, explore, marked, too_many
from gaver.components.records import ALL_WORKING, Equipment
from gaver.components.terms import Term, exactly
from gaver.core.arrays import as_numbers
from gaver.core.records import Move
from gaver.engine.components.arithmetic import Formulas
from gaver.errors import ArgumentError, TooLargeError, suggestion
from gaver.laws import Law
from gaver.symbolic.description import Description, Parameter

MOST_STATES = 1000
"""Of a table whose rates are formulas."""


class Tables:
    """A component model with the parameters that shape its states `fixed` at their defaults."""

    def __init__(self, description: Description) -> None:
        assert description.equipment
        self.description = description
        self._parameters = {each.name: each for each in description.parameters}
        self._formulas = Formulas(description)
        self.fixed = {}
        for name in sorted(fixed_parameters(description.equipment)):
            default = self._parameters[name].default
            if default is None or isinstance(default, Law):
                raise ArgumentError(
                    f"The states of {description.name} depend on {name}, so formulas need its "
                    f"value. Give it a default, or call derive({name}=...)."
                )
            self.fixed[name] = exactly(default)
        self.equipment = bound(description.equipment, self.fixed)

    @property
    def whole(self) -> Module:
        """All the components, as one part."""
        return whole(self.equipment)

    @cached_property
    def loose(self) -> Equipment:
        """The equipment in the form that splits best, for laws of any kind."""
        return loosened(self.equipment, self._parameters)

    @cached_property
    def parts(self) -> list[Module]:
        """Those of `loose`."""
        return split(self.loose)

    def expression(self, term: Term) -> sp.Expr:
        """A term that names only parameters."""
        return self._formulas.number(term)

    def reach(
        self, part: Module, most: int = MOST_STATES, until_not: Term = 1, long_run: bool = False
    ) -> ReachabilityGraph:
        """All the states of a module, or a TooLargeError."""
        require_tables(self.equipment)
        reach = explore(part, self._formulas, most, until_not, long_run)
        reach.require_one_start()
        if len(reach.states) > most:
            raise too_many(part, most)
        return reach

    def table(
        self, reach: ReachabilityGraph, up: Term = 1, events: Sequence[str | None] = ()
    ) -> Description:
        """A part as an ordinary table. Activities that share a law share its letter."""
        verdicts = reach.holds(up)
        states = marked(reach.names, verdicts)
        activities = dict(zip(reach.activities, self._activities(reach), strict=True))

        def renamed(activity: str) -> str:
            name, mark, slot = activity.partition("#")
            return activities[name].name + mark + slot

        moves = [
            move._replace(
                value=sp.S(move.value),
                after=move.after and renamed(move.after),
                restart=tuple(map(renamed, move.restart)),
            )
            for move in reach.moves(states, events)
        ]
        numbers = [
            x for x in self.description.parameters if x.kind != "law" and x.name not in self.fixed
        ]
        return replace(
            self.description,
            parameters=(*numbers, *activities.values()),
            initial=ALL_WORKING,
            states=tuple(states),
            down=tuple(state for state, good in zip(states, verdicts, strict=True) if not good),
            moves=tuple(moves),
            measures={},
            equipment=None,
        )

    def _activities(self, reach: ReachabilityGraph) -> Iterator[Parameter]:
        laws, taken = list(reach.activities.values()), set(self._parameters)
        for activity, law in reach.activities.items():
            if isinstance(law, str) and laws.count(law) == 1:
                yield self._parameters[law]
                continue
            name = re.sub(r"\W+", "_", activity).rstrip("_")
            while name in taken:
                name += "_"
            taken.add(name)
            if isinstance(law, str):
                yield replace(self._parameters[law], name=name)
            else:
                yield Parameter(name, sp.Symbol(name), "law", "the time between two tests", law)


def tabled(description: Description) -> Description:
    """A component model as one state table, at its default counts and without its measures."""
    tables = Tables(description)
    return tables.table(tables.reach(tables.whole), tables.equipment.up)


def rates_of(description: Description) -> list[Move]:
    """The moves of all the parts, whose values a formula needs to be in range."""
    tables = Tables(description)
    try:
        return [move for part in tables.parts for move in tables.table(tables.reach(part)).moves]
    except TooLargeError:
        return []


def with_fixed(description: Description, values: Mapping[str, object]) -> Description:
    """A model with other defaults for some of the parameters that shape its states."""
    fixed = fixed_parameters(description.equipment) if description.equipment else set()
    parameters = {each.name: each for each in description.parameters}
    for name, value in values.items():
        if name not in fixed:
            advice = suggestion(name, sorted(fixed)) if name not in parameters else "Remove it."
            raise ArgumentError(
                f"The states of {description.name} do not depend on {name!r}, and every other "
                f"parameter stays a symbol. {advice}"
            )
        if (number := as_numbers(name, value, "real")).ndim:
            raise ArgumentError(f"{name} is an array. Formulas need one value of it.")
        parameters[name] = replace(parameters[name], default=float(number))
    return replace(description, parameters=tuple(parameters.values())) if values else description
