"""One question about one state table, with what the methods build for it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar, TypeVarTuple

from gaver.statespace.gsmp_structure import GsmpStructure
from gaver.statespace.plan import Plan
from gaver.statespace.reward_structure import RewardStructure
from gaver.statespace.table import Table

_Made = TypeVar("_Made")
_Arguments = TypeVarTuple("_Arguments")


@dataclass
class Case:
    """Everything here is made when first needed."""

    tabulate: Callable[[], Table]
    start: str
    structure: RewardStructure
    _kept: dict[object, Any] = field(default_factory=dict)

    def kept(self, make: Callable[["Case", *_Arguments], _Made], *arguments: *_Arguments) -> _Made:
        """`make(self, *arguments)`, which is called once. A search comes back to the same case."""
        if (key := (make, *arguments)) not in self._kept:
            self._kept[key] = make(self, *arguments)
        found: _Made = self._kept[key]
        return found

    @cached_property
    def table(self) -> Table:
        """The state table."""
        return self.tabulate()

    @cached_property
    def layout(self) -> GsmpStructure:
        """The states that can be reached, and the clocks that run in them."""
        return GsmpStructure(self.table, self.start, self.structure)

    @cached_property
    def plan(self) -> Plan:
        """Which clocks stay general, and which run through phases."""
        return Plan(self.layout)
