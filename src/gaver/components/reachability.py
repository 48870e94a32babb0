"""The states that a module can reach, the most probable first, and its table."""

import heapq
import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from operator import attrgetter
from typing import Any, NamedTuple

from gaver.components.clocks import Arithmetic, Event, Rank, phases_of
from gaver.components.dynamics import Detail, Dynamics, Tallies
from gaver.components.encoding import State, modes_of
from gaver.components.mechanisms.base import AgeIsKeptError, AnyState, NeedsUnitsApart
from gaver.components.modules import Module
from gaver.components.records import ALL_WORKING, Tally
from gaver.components.schedule import Timer
from gaver.components.terms import Term, evaluate
from gaver.components.vanishing import Note
from gaver.core.budget import Cost, charge
from gaver.core.progress import progress
from gaver.core.records import Move
from gaver.errors import TooLargeError
from gaver.laws import Law
from gaver.statespace.table import Table

# Repairs and lifetimes are followed past the budget of states, but only to this multiple of it.
_OVERRUN = 2
# An arc's work, with its share of building a table, grows with the length of the state.
_WORK_PER_ARC, _WORK_PER_GROUP, _ARCS_AT_ONCE = 24_000, 6_000, 20
_MOST_ARCS = 300_000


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
    """A module's states and arcs. `initial` has the chance of each state at time 0.

    Once there are `most` states, further failures are left out: `omitted` has them, by state.
    The states in which the condition `until_not` fails are `ends`, and lead nowhere.
    """

    def __init__(self, dynamics: Dynamics, most: int, until_not: Term) -> None:
        self.dynamics, self.most = dynamics, most
        self.module, self.given_laws = dynamics.encoding.module, dynamics.clocks.arithmetic.laws
        self.states: list[State] = []
        self.arcs: list[Arc] = []
        self.ends: set[int] = set()
        self.initial: dict[int, Any] = {}
        self._is_weighed = self.given_laws is not UNWEIGHED
        self._at_time_zero: set[Note] = set()
        self._goes_on = self._verdict(until_not)
        self._numbers: dict[State, int] = {}
        self._paces: dict[str, float] = {}
        self._unvisited: list[tuple[int, float]] = []
        self._pending: list[tuple[float, int, float, list[Event]]] = []
        for state, chance, _, tally in dynamics.first():
            number = self._number(state, chance if self._is_weighed else 1.0)
            self.initial[number] = self.initial.get(number, 0) + chance
            self._at_time_zero.update(note for note, _ in tally)
        paid, each = 0, _WORK_PER_ARC + _WORK_PER_GROUP * len(dynamics.encoding.groups)
        each *= 2 if dynamics.in_step else 1  # Timetables are kept in fractions.
        for _ in progress(self._steps(), "finding states"):
            if len(self.arcs) >= paid:
                charge(Cost(_ARCS_AT_ONCE * each))
                paid += _ARCS_AT_ONCE
        self.omitted = {source: failures for _, source, _, failures in self._pending}
        self.arcs.sort(key=attrgetter("source"))

    @property
    def timers(self) -> list[Timer]:
        """Those of the tests, and of the maintenance by the calendar."""
        return self.dynamics.timers

    @cached_property
    def working(self) -> list[tuple[int, ...]]:
        """In each state, each component's working units."""
        return [state.working for state in self.states]

    @cached_property
    def names(self) -> list[str]:
        """Each state in words. States that differ only in their clocks get numbers."""
        names, seen = [ALL_WORKING], Counter([ALL_WORKING])
        for state in self.states[1:]:
            seen[name := self.dynamics.name(state, self.states[0])] += 1
            names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
        return names

    @cached_property
    def activities(self) -> dict[str, Any]:
        """The law of each activity that can end, or the parameter that holds it."""
        used = {arc.activity for arc in self.arcs}
        return {name: law for name, law in self.dynamics.clocks.activities.items() if name in used}

    @cached_property
    def laws(self) -> dict[str, Law]:
        """The law of each activity."""
        return {name: self._law(name) for name in self.activities}

    def modes(self, places: Sequence[int]) -> list[tuple[int, ...]]:
        """In each state, the values of some of the module's names."""
        names = self.module.names
        variables = [self.dynamics.context.variables[names[place]] for place in places]
        return [tuple([each(state) for each in variables]) for state in self.states]

    def holds(self, condition: Term) -> list[bool]:
        """Whether a condition holds, in each state."""
        return list(map(self._verdict(condition), self.states))

    def tallied(self, tally: Tally, module: Module) -> tuple[tuple[int, int], ...]:
        """The arcs that a measure counts, each with its count. The names are those of a `module`
        with this graph."""
        encoding, notes = self.dynamics.encoding, set[Note]()
        if tally.event == "ordered":
            notes = {
                ("ordered", k, 0) for k, x in enumerate(module.stocks) if x.name == tally.component
            }
        for group, (_, index, *_) in enumerate(encoding.groups):
            component = module.components[index]
            if tally.component != (component.unit_of or component.name):
                continue
            names = [None, *(mode.name for mode in component.modes)]
            jobs = [names.index(tally.mode)] if tally.mode else range(len(encoding.jobs[index]))
            notes.update((tally.event, group, job) for job in jobs)
            if tally.event != "maintained" and any(
                (index, x) in self.dynamics.uncounted for x in jobs
            ):
                raise TooLargeError(
                    f"A state table cannot count the minimal repairs of {component.name} here. "
                    "Use gaver.simulate."
                )
        if notes & self._at_time_zero and not self.dynamics.long_run:
            raise TooLargeError("A state table cannot count events at time 0. Use gaver.simulate.")
        counts = (sum(count for note, count in arc.tally if note in notes) for arc in self.arcs)
        return tuple((index, count) for index, count in enumerate(counts) if count)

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
        self.require_one_start()
        verdicts = self.holds(up)
        names = marked(self.names, verdicts)
        down = frozenset(name for name, good in zip(names, verdicts, strict=True) if not good)
        return Table(names, down, self.moves(names), self.laws)

    def require_one_start(self) -> None:
        """Refuse a module whose first state is left to chance."""
        if len(self.initial) > 1:
            raise TooLargeError(
                "A state table has one initial state, so it cannot hold the key "
                "'initial_failure_probability'. Remove the key, or use the model's evaluator."
            )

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
        self.dynamics.standby.check(state := self.states[source])
        failures: list[Event] = []
        others: list[Event] = []
        for each in self.dynamics.events(state):
            sudden = each.activity is None and each.rank is Rank.FAILURE
            (failures if sudden and self._is_weighed else others).append(each)
        others.sort(key=attrgetter("rank"))
        paces = [self._pace(each) for each in others]
        time = flow / (sum(paces) + sum([each.rate for each in failures]) or 1.0)
        for each, pace in zip(others, paces, strict=True):
            self._follow(source, each, time * pace)
        self._defer(source, time, sorted(failures, key=attrgetter("rate")))

    def _defer(self, source: int, time: float, failures: list[Event]) -> None:
        if failures:
            heapq.heappush(self._pending, (-time * failures[-1].rate, source, time, failures))

    def _law(self, activity: str) -> Law:
        held = self.dynamics.clocks.activities[activity]
        law: Law = self.given_laws[held] if isinstance(held, str) else held
        return law

    def _pace(self, event: Event) -> float:
        if not self._is_weighed:
            return 1.0
        if event.activity is None:
            return float(event.rate)
        if event.activity not in self._paces:
            self._paces[event.activity] = 1 / float(self._law(event.activity).mean())
        return event.clocks * self._paces[event.activity]

    def _follow(self, source: int, event: Event, flow: float) -> None:
        for end in self.dynamics.outcomes(self.states[source], event, self._goes_on):
            target = self._number(end.state, flow * end.chance if self._is_weighed else flow)
            value = event.rate * end.chance
            self.arcs.append(
                Arc(source, target, value, event.activity, event.clocks, end.restart, end.tally)
            )

    def _number(self, state: State, flow: float) -> int:
        number = self._numbers.setdefault(state, len(self.states))
        if number == len(self.states):
            if number - len(self.ends) > _OVERRUN * self.most:
                raise too_many(self.module, self.most)
            self.states.append(state)
            if self._goes_on(state):
                self._unvisited.append((number, flow))
            else:
                self.ends.add(number)
        return number

    def _verdict(self, condition: Term) -> Callable[[AnyState], bool]:
        """Whether a condition holds in a state."""
        names = self.dynamics.context.named(condition)
        variables = [self.dynamics.context.variables[name] for name in names]

        @cache
        def holds(*values: int) -> bool:
            return bool(evaluate(condition, dict(zip(names, values, strict=True))))

        return lambda state: holds(*[each(state) for each in variables])


UNWEIGHED: Mapping[str, Law] = {}
"""In place of the laws, where rates are formulas: then no state is left out."""


def explore(
    module: Module, arithmetic: Arithmetic, most: int, until_not: Term = 1, long_run: bool = False
) -> ReachabilityGraph:
    """A module's states, in no more detail than its clocks need.

    A graph for the `long_run` may have rates in place of lives, and then serves nothing else.
    """
    detail, refusal = Detail(long_run), None
    while True:
        try:
            return ReachabilityGraph(Dynamics(module, arithmetic, detail), most, until_not)
        except NeedsUnitsApart as need:
            detail = detail._replace(apart=detail.apart | {need.component})
        except AgeIsKeptError as kept:
            if refusal:
                raise refusal from None
            if kept.paused and _has_phases(module, arithmetic, *kept.paused):
                detail = detail._replace(phased=detail.phased | {kept.paused})
            elif long_run:
                detail, refusal = detail._replace(phased=frozenset(), averaged=True), kept
            else:
                raise


def _has_phases(module: Module, arithmetic: Arithmetic, component: int, mode: int) -> bool:
    law = arithmetic.laws.get(modes_of(module.components[component])[mode].lifetime or "")
    return law is not None and phases_of(law) is not None


def marked(names: Sequence[str], verdicts: Sequence[bool]) -> list[str]:
    """The names, with a mark on each down state's but the first."""
    return [
        x if good or not k else f"{x} (down)"
        for k, (x, good) in enumerate(zip(names, verdicts, strict=True))
    ]


def too_many(module: Module, most: int) -> TooLargeError:
    """The refusal of a module with more than `most` states."""
    names = [each.name for each in module.components]
    return TooLargeError(
        f"The table of {', '.join(names[:5])}{' and others' * (len(names) > 5)} has more than "
        f"{most:,} states. Give identical units one entry with a count, or use gaver.simulate."
    )
