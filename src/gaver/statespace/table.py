"""A state table with its laws: all that a solver or a simulator knows of a system."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gaver.core.records import Move, law_name
from gaver.laws import Law


@dataclass(frozen=True)
class Table:
    """A system at one set of parameter values. Where activities tie, the first listed wins."""

    states: Sequence[str]
    down: frozenset[str]
    moves: Sequence[Move]
    laws: Mapping[str, Law] = field(default_factory=dict)

    def law(self, activity: str) -> Law:
        """The law of an activity. Identical crews are named repair#1, repair#2, and share one."""
        return self.laws[law_name(activity)]

    def counts_as(self, move: Move, event: str | None) -> bool:
        """Whether a move is this event. The event None is an outage."""
        if event is None:
            return move.target in self.down and move.source not in self.down
        return move.event == event
