"""A component model at one set of values, as the modular methods get it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

from gaver.components.binding import bound, impossible_survivals
from gaver.components.clocks import Arithmetic, exponential_rate
from gaver.components.dynamics import UNDERSTOOD
from gaver.components.keys import keys, require
from gaver.components.lumping import lumped
from gaver.components.modules import Module, loosened, signature, split, whole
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
"""A module with up to WHOLE states is solved whole. Of a larger one, up to MOST_STATES are kept."""

MOST_LISTED_STATES = 10_000
"""Of the whole table, as of one that a user writes."""

# The keys of the model as a whole, which the tables of its modules are put together by.
_COMBINED = keys(
    Equipment="up components crews measures stocks conditions",
    Mean="term",
    RateInto="term",
    Tally="component event mode",
)

_Value = TypeVar("_Value")


class BoundModel(Table):
    """Its modules are found, and its whole table is built, only when they are asked for.

    Models that are given one `memo` solve a module that they have in common only once.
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
        for fault in impossible_survivals(self.equipment.components, laws):
            raise ArgumentError(fault)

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
        modules = self.modules(self.equipment)
        if self.exceed(modules, most) or (graph := self.graph(self.everything, most)).omitted:
            raise too_many(self.everything, most)
        return graph.table(self.equipment.up)

    def exceed(self, modules: Sequence[Module], most: int) -> bool:
        """Whether several modules together are sure to have more than so many states."""
        count = 1
        for module in modules if len(modules) > 1 else ():
            count *= len({state.groups for state in self.graph(module, WHOLE).states})
            if count > most:
                return True
        return False

    @cached_property
    def everything(self) -> Module:
        """All the components, as one module."""
        return whole(self.equipment)

    @cached_property
    def loose(self) -> Equipment:
        """The equipment in the form that splits best."""
        require_tables(self.equipment)
        laws = self.given_laws
        with_memory = {name for name, law in laws.items() if not exponential_rate(law)}
        return loosened(lumped(self.equipment, laws, crews_only=True), with_memory)

    @cached_property
    def compact(self) -> Equipment:
        """The equipment in the form whose joint table is the smallest. It has no measures."""
        return lumped(self.equipment._replace(measures={}), self.given_laws)

    def modules(self, equipment: Equipment) -> list[Module]:
        """The modules of `equipment`, of `loose` or of `compact`."""
        require_tables(equipment)
        return split(equipment, self.given_laws)

    def with_laws(self, laws: Mapping[str, Law]) -> "BoundModel":
        """The same model with some other laws."""
        return BoundModel(self.equipment, {**self.given_laws, **laws}, self._memo)

    def number_of(self, start: str) -> int:
        """A state's place in the whole table."""
        if start == ALL_WORKING:
            return 0
        if start not in self.states:
            raise ArgumentError(f"start={start!r} is no state. {suggestion(start, self.states)}")
        return self.states.index(start)

    def graph(
        self, module: Module, most: int, until_not: Term = 1, long_run: bool = False
    ) -> ReachabilityGraph:
        """A module's states. Modules that differ only in their names share the result.

        With `long_run`, it may serve for nothing else.
        """
        long_run &= any(
            each.lifetime or each.modes or each.maintenance or each.initial_failure_probability
            for each in module.components
        )
        key = signature(module, self.given_laws, until_not), most, long_run
        arithmetic = Arithmetic(self.given_laws)
        return self.kept(key, lambda: explore(module, arithmetic, most, until_not, long_run))

    def kept(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        """What `make` gave, the first time that this key was asked for."""
        if key not in self._memo:
            self._memo[key] = make()
        found: _Value = self._memo[key]
        return found


def require_tables(equipment: Equipment) -> None:
    """Refuse a key that no mechanism gives a meaning to."""
    require(equipment, UNDERSTOOD | _COMBINED, "A state table")
