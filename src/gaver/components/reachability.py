"""The states that a part can reach, the most probable first, and its table."""

import heapq
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

from gaver.components.binding import known
from gaver.components.dynamics import Dynamics, Event, NeedsDetail, Tallies
from gaver.components.encoding import State
from gaver.components.modules import Module
from gaver.components.terms import Term, evaluate
from gaver.components.vanishing import VanishingState
from gaver.core.budget import Cost, charge
from gaver.core.progress import progress
from gaver.core.records import Move
from gaver.errors import TooLargeError
from gaver.laws import Law
from gaver.statespace.table import Table

# Repairs and lifetimes are followed past the budget of states, but only to this multiple of it.
_OVERRUN = 2
_WORK_PER_ARC, _ARCS_AT_ONCE = 20_000, 20
_MOST_ARCS = 300_000
_TIES = {
    VanishingState.finish: 0,
    VanishingState.fail: 1,
    VanishingState.shock: 1,
    VanishingState.test: 2,
}


class Arc(NamedTuple):
    """A transition between numbered states: at rate `value`, or as one of `clocks` ends."""

    source: int
    target: int
    value: Any
    activity: str | None
    clocks: int
    restart: tuple[str, ...]
    tally: Tallies


class ReachabilityGraph:
    """A part's states and arcs. State 0 is the first.

    Once there are `most` states, further failures are left out: `omitted` has them, by state.
    The states in which the condition `until_not` fails are `ends`, and lead nowhere.
    """

    def __init__(
        self, dynamics: Dynamics, laws: Mapping[str, Law], most: int, until_not: Term
    ) -> None:
        self.dynamics, self.given_laws, self.most = dynamics, laws, most
        self.ends: set[int] = set()
        self._until_not = until_not
        self._verdicts: dict[tuple[int, ...], bool] = {}
        self.part = dynamics.encoding.part
        self._names = self.part.names
        self.states: list[State] = []
        self.working: list[list[int]] = []
        self.arcs: list[Arc] = []
        self._numbers: dict[State, int] = {}
        self._paces: dict[str, float] = {}
        self._unvisited: list[tuple[int, float]] = []
        self._pending: list[tuple[float, int, float, list[Event]]] = []
        self._number(*dynamics.first(), 1.0)
        paid = 0
        for _ in progress(self._steps(), "finding states"):
            if len(self.arcs) >= paid:
                charge(Cost(_ARCS_AT_ONCE * _WORK_PER_ARC))
                paid += _ARCS_AT_ONCE
        self.omitted = {source: failures for _, source, _, failures in self._pending}
        self.arcs.sort(key=attrgetter("source"))

    @cached_property
    def names(self) -> list[str]:
        """Each state in words."""
        return [self.dynamics.encoding.name(state, self.states[0]) for state in self.states]

    @cached_property
    def laws(self) -> dict[str, Law]:
        """The law of each activity."""
        activities = self.dynamics.activities.items()
        return {
            name: self.given_laws[law] if isinstance(law, str) else law for name, law in activities
        }

    def values(self, index: int) -> list[int]:
        """In each state, a name's value: a component's working units, or a crew's repairs."""
        if index < len(self.part.components):
            return [working[index] for working in self.working]
        served = self.dynamics.encoding.served[index - len(self.part.components)]
        return [sum(state.groups[group].repairing for group in served) for state in self.states]

    def modes(self, places: Sequence[int]) -> list[tuple[int, ...]]:
        """In each state, the values of some of the part's names."""
        return list(zip(*map(self.values, places), strict=True)) or [()] * len(self.states)

    def holds(self, condition: Term) -> list[bool]:
        """Whether a condition on the components holds, in each state."""
        names = [each.name for each in self.part.components]
        modes = list(map(tuple, self.working))
        verdicts = {
            x: bool(evaluate(condition, dict(zip(names, x, strict=True)))) for x in {*modes}
        }
        return [verdicts[mode] for mode in modes]

    def moves(self, names: Sequence[str], events: Sequence[str | None] = ()) -> list[Move]:
        """The arcs as moves among states with these names. `events` has a label for each arc."""
        shared = {arc.activity for arc in self.arcs if arc.clocks > 1}
        merged: dict[tuple[Any, ...], Any] = {}
        for arc, event in zip(self.arcs, events or itertools.repeat(None), strict=False):
            slots = [arc.activity]
            if arc.activity in shared:
                slots = [f"{arc.activity}#{slot + 1}" for slot in range(arc.clocks)]
            for slot in slots:
                key = arc.source, arc.target, slot, arc.restart, event
                merged[key] = merged.get(key, 0) + arc.value
        return [Move(names[i], names[j], value, *rest) for (i, j, *rest), value in merged.items()]

    def table(self, up: Term) -> Table:
        """The table of the whole system, whose down states say so in their names."""
        verdicts = self.holds(up)
        names = marked(self.names, verdicts)
        down = frozenset(name for name, good in zip(names, verdicts, strict=True) if not good)
        return Table(names, down, self.moves(names), self.laws)

    def _steps(self) -> Iterator[None]:
        while True:
            while self._unvisited:
                self._visit(*self._unvisited.pop())
                yield None
            if (
                not self._pending
                or len(self.states) - len(self.ends) >= self.most
                or len(self.arcs) > _MOST_ARCS
            ):
                return
            flow, source, time, failures = heapq.heappop(self._pending)
            self._follow(source, failures.pop(), -flow)
            self._defer(source, time, failures)

    def _visit(self, source: int, flow: float) -> None:
        """Follow all but the failures at a rate, which wait their turn by how often they come."""
        state, working = self.states[source], self.working[source]
        self.dynamics.check_starts(working)
        failures: list[Event] = []
        others: list[Event] = []
        for each in self.dynamics.events(state, working):
            sudden = each.activity is None and each.action in (
                VanishingState.fail,
                VanishingState.shock,
            )
            (failures if sudden and self.given_laws is not UNWEIGHED else others).append(each)
        others.sort(key=lambda each: _TIES.get(each.action, 0))
        paces = [self._pace(each) for each in others]
        time = flow / (sum(paces) + sum([each.rate for each in failures]) or 1.0)
        for each, pace in zip(others, paces, strict=True):
            self._follow(source, each, time * pace)
        self._defer(source, time, sorted(failures, key=attrgetter("rate")))

    def _defer(self, source: int, time: float, failures: list[Event]) -> None:
        if failures:
            heapq.heappush(self._pending, (-time * failures[-1].rate, source, time, failures))

    def _pace(self, what: Event) -> float:
        if self.given_laws is UNWEIGHED:
            return 1.0
        if what.activity is None:
            return float(what.rate)
        if what.activity not in self._paces:
            law = self.dynamics.activities[what.activity]
            mean = float((self.given_laws[law] if isinstance(law, str) else law).mean())
            self._paces[what.activity] = 1 / mean
        return what.clocks * self._paces[what.activity]

    def _follow(self, source: int, what: Event, flow: float) -> None:
        state, working = self.states[source], self.working[source]
        for end in self.dynamics.outcomes(state, working, what, self._goes_on):
            chance = 1.0 if self.given_laws is UNWEIGHED else end.chance
            target, value = (
                self._number(end.state, end.working, flow * chance),
                what.rate * end.chance,
            )
            self.arcs.append(
                Arc(source, target, value, what.activity, what.clocks, end.restart, end.tally)
            )

    def _number(self, state: State, working: list[int], flow: float) -> int:
        number = self._numbers.setdefault(state, len(self.states))
        if number == len(self.states):
            if number - len(self.ends) > _OVERRUN * self.most:
                raise too_many(self.part, self.most)
            self.states.append(state)
            self.working.append(working)
            if self._goes_on(working):
                self._unvisited.append((number, flow))
            else:
                self.ends.add(number)
        return number

    def _goes_on(self, working: list[int]) -> bool:
        if self._until_not == 1:
            return True
        counts = tuple(working)
        if counts not in self._verdicts:
            values = dict(zip(self._names, counts, strict=False))
            self._verdicts[counts] = bool(evaluate(self._until_not, values))
        return self._verdicts[counts]


UNWEIGHED: Mapping[str, Law] = {}
"""In place of the laws, where rates are formulas: then no state is left out."""


def explore(
    part: Module,
    laws: Mapping[str, Law],
    most: int,
    number: Callable[[Term], Any] = lambda term: float(known(term)),
    until_not: Term = 1,
) -> ReachabilityGraph:
    """A part's states, with like units lumped wherever a table's clocks can follow them."""
    apart, phased = set[int](), set[int]()
    while True:
        try:
            return ReachabilityGraph(
                Dynamics(part, laws, number, apart, phased), laws, most, until_not
            )
        except NeedsDetail as need:
            apart.add(need.component)
            phased.update([need.component] * need.phases)


def marked(names: Sequence[str], verdicts: Sequence[bool]) -> list[str]:
    """The names, with a mark on each down state's but the first."""
    return [
        x if good or not k else f"{x} (down)"
        for k, (x, good) in enumerate(zip(names, verdicts, strict=True))
    ]


def too_many(part: Module, most: int) -> TooLargeError:
    """The refusal of a part with more than `most` states."""
    names = [each.name for each in part.components]
    return TooLargeError(
        f"The table of {', '.join(names[:5])}{' and others' * (len(names) > 5)} has more than "
        f"{most:,} states. Give identical units one entry with a count, or use gaver.simulate."
    )
