"""A clocked table at one set of values, with its laws and the rewards that are asked for."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost, charge
from gaver.laws import Law
from gaver.statespace.clocked import ClockChange, ClockedTable, Names, clocked
from gaver.statespace.reward_structure import RewardStructure
from gaver.statespace.table import Table


class GsmpStructure(ClockedTable):
    """For a first passage, the state None stands for every down state."""

    def __init__(self, table: Table, start: str, structure: RewardStructure) -> None:
        charge(Cost(8e3 * len(table.moves), 600.0 * len(table.moves)))
        found = clocked(table.moves, start, table.down if structure.stopped else (), sink=True)
        super().__init__(found.initial, found.running, found.edges)
        self.table, self.structure = table, structure
        self.laws: dict[str, Law] = {name: table.laws[name] for name in self.activities}

    def overlaps(self, general: Collection[str]) -> bool:
        """Whether one of these clocks can run on while another of them starts or stops."""
        names = frozenset(general)
        changes = (x for x in self._overlapping if not names.isdisjoint(x.kept))
        return any(not names.isdisjoint((x.fired, *x.started, *x.dropped)) for x in changes)

    def count(self, orders: Mapping[str, int]) -> int:
        """The number of states, at most, if these activities have so many phases each."""
        phased = {name: order for name, order in orders.items() if order > 1}
        return sum(
            states * node_count(names, phased)
            for names, states in Counter(self.running.values()).items()
        )

    def state_rewards(self) -> Array:
        """What each state adds to each row, events aside, shaped (state, row)."""
        rewards = np.zeros((len(self.running), self.structure.rows))
        if self.structure.stopped:
            rewards[:] = [(state is not None, state is None) for state in self.running]
        for row, group in enumerate(self.structure.groups):
            rewards[:, row] = [state in group for state in self.running]
        return rewards

    @cached_property
    def _overlapping(self) -> set[ClockChange]:
        return {each.clocks for each in self.transitions() if each.clocks.overlaps}


def node_count(running: Names, orders: Mapping[str, int]) -> int:
    """The ways to spread some clocks over their activities' phases."""
    counts = ((order, running.count(name)) for name, order in orders.items())
    return math.prod(math.comb(order + clocks - 1, clocks) for order, clocks in counts)
