"""A state table: the plain data that describes a system."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gaver.laws import Law


class Move(NamedTuple):
    """One transition.

    `value` is the rate, or the branch's probability if the move comes `after` an activity. It is
    a float in a Table, and a SymPy expression in a Description.
    """

    source: str
    target: str
    value: Any
    after: str | None = None
    restart: tuple[str, ...] = ()
    event: str | None = None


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


def law_name(activity: str) -> str:
    """The parameter that holds an activity's law."""
    return activity.partition("#")[0]


class TimeIn(NamedTuple):
    """A measure: the fraction of time spent in some states."""

    states: tuple[str, ...]
    meaning: str = ""


class RateOf(NamedTuple):
    """A measure: the number of times that an event happens, per unit time."""

    event: str
    meaning: str = ""


class Passage(NamedTuple):
    """The reliability and its complement, or their Laplace transforms."""

    reliability: Any
    unreliability: Any


class Occupancy(NamedTuple):
    """Probabilities of the states, in the table's order, and rates of outages and of events.

    These are long-run values, or the Laplace transforms of the values at time t.
    """

    states: Any
    failures: Any
    events: Mapping[str, Any]
