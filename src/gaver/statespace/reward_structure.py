"""The rows that a method is asked for."""

from collections.abc import Sequence
from typing import NamedTuple


class RewardStructure(NamedTuple):
    """What is wanted, in rows: the chance of being in each group, then the rate of each event.

    The event None is an outage. If `stopped`, the first down state ends the process and the rows
    are the reliability and the unreliability. If `cumulative`, the rows are integrated over time,
    with the weight exp(-`discount` * t). Only the methods for present values are given a discount.
    """

    groups: Sequence[frozenset[str]] = ()
    events: Sequence[str | None] = ()
    stopped: bool = False
    cumulative: bool = False
    discount: float = 0.0

    @property
    def rows(self) -> int:
        return 2 if self.stopped else len(self.groups) + len(self.events)


FIRST_PASSAGE = RewardStructure(stopped=True)
DOWNTIME = RewardStructure()
"""It needs no rows, as the table says which states are down."""
