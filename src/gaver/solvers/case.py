"""One question about one state table, with what the methods build for it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from gaver.solvers.process.expansion import ClockLayout
from gaver.solvers.process.plan import Plan
from gaver.solvers.reward_structure import RewardStructure
from gaver.statespace.table import Table


@dataclass
class Case:
    """Everything here is made when first needed. `notes` pass from one method to a later one."""

    tabulate: Callable[[], Table]
    start: str
    structure: RewardStructure
    notes: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def table(self) -> Table:
        """The state table."""
        return self.tabulate()

    @cached_property
    def layout(self) -> ClockLayout:
        """The states that can be reached, and the clocks that run in them."""
        return ClockLayout(self.table, self.start, self.structure)

    @cached_property
    def plan(self) -> Plan:
        """Which clocks stay general, and which run through phases."""
        return Plan(self.layout)
