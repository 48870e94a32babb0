"""A component model at one set of values, as the methods for parts get it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

from gaver.components.binding import bound
from gaver.components.dynamics import exponential_rate
from gaver.components.keys import keys, require
from gaver.components.modules import Module, loosened, signature, split
from gaver.components.reachability import ReachabilityGraph, explore, too_many
from gaver.components.records import ALL_WORKING, Equipment
from gaver.components.terms import Term, exactly
from gaver.core.records import Move
from gaver.errors import ArgumentError, suggestion
from gaver.laws import Law
from gaver.statespace.table import Table

DOWN = "down"
"""An outline has two states: this one, and the start, which stands for every up state."""

WHOLE, MOST_STATES = 3000, 30_000
"""A part with up to WHOLE states is solved whole. Of a larger one, up to MOST_STATES are kept."""

MOST_LISTED_STATES = 10_000
"""Of the whole table, as of one that a user writes."""

UNDERSTOOD = keys(
    Equipment="up components crews measures conditions",
    Component="count active runs_when failure_rate lifetime standby_failure_rate "
    "start_failure_probability common_cause_rate hidden_failure_rate hidden_common_cause_rate "
    "tests repair crew lost perfect",
    Inspection="interval coverage staggered turn",
    Crew="size order",
    NamedCondition="term",
    Mean="term",
    Tally="component event",
)

_Value = TypeVar("_Value")


class BoundModel(Table):
    """Its parts are found, and its whole table is built, only when they are asked for.

    Plants that are given one `memo` solve a part that they have in common only once.
    """

    equipment: Equipment
    given_laws: Mapping[str, Law]
    _memo: dict[Hashable, Any]

    def __init__(
        self,
        equipment: Equipment,
        values: Mapping[str, Any],
        memo: dict[Hashable, Any] | None = None,
    ) -> None:
        laws = {name: value for name, value in values.items() if isinstance(value, Law)}
        numbers = {name: exactly(value) for name, value in values.items() if name not in laws}
        memo = {} if memo is None else memo
        vars(self).update(equipment=bound(equipment, numbers), given_laws=laws, _memo=memo)

    @cached_property
    def states(self) -> Sequence[str]:
        return self.whole.states

    @cached_property
    def down(self) -> frozenset[str]:
        return self.whole.down

    @cached_property
    def moves(self) -> Sequence[Move]:
        return self.whole.moves

    @cached_property
    def laws(self) -> Mapping[str, Law]:
        return self.whole.laws

    @cached_property
    def whole(self) -> Table:
        """The table of all the components together."""
        most = MOST_LISTED_STATES
        parts = self.parts(self.equipment)
        if self.exceed(parts, most) or (reach := self.reach(self.everything, most)).omitted:
            raise too_many(self.everything, most)
        return reach.table(self.equipment.up)

    def exceed(self, parts: Sequence[Module], most: int) -> bool:
        """Whether several parts together are sure to have more than so many states."""
        count = 1
        for part in parts if len(parts) > 1 else ():
            count *= len({state.groups for state in self.reach(part, WHOLE).states})
            if count > most:
                return True
        return False

    @property
    def everything(self) -> Module:
        """All the components, as one part."""
        return Module(self.equipment.components, self.equipment.crews)

    @cached_property
    def loose(self) -> Equipment:
        """The equipment in the form that splits best."""
        require(self.equipment, UNDERSTOOD, "A state table")
        laws = self.given_laws
        return loosened(self.equipment, [x for x, law in laws.items() if not exponential_rate(law)])

    def parts(self, equipment: Equipment) -> list[Module]:
        """The parts of `equipment` or of `loose`."""
        require(equipment, UNDERSTOOD, "A state table")
        lives = {each.lifetime for each in equipment.components if each.lifetime}
        return split(equipment, [name for name in lives if self.given_laws[name].atoms()[0].size])

    def with_laws(self, laws: Mapping[str, Law]) -> "BoundModel":
        """The same plant with some other laws."""
        return BoundModel(self.equipment, {**self.given_laws, **laws}, self._memo)

    def number_of(self, start: str) -> int:
        """A state's place in the whole table."""
        if start == ALL_WORKING:
            return 0
        if start not in self.states:
            raise ArgumentError(f"start={start!r} is no state. {suggestion(start, self.states)}")
        return self.states.index(start)

    def reach(self, part: Module, most: int, until_not: Term = 1) -> ReachabilityGraph:
        """A part's states. Parts that differ only in their names share the result."""
        key = signature(part, self.given_laws, until_not), most
        return self.kept(key, lambda: explore(part, self.given_laws, most, until_not=until_not))

    def kept(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        """What `make` gave, the first time that this key was asked for."""
        if key not in self._memo:
            self._memo[key] = make()
        found: _Value = self._memo[key]
        return found
