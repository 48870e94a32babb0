"""What can happen in each state of a module, and where it leads: the mechanisms, put together."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from gaver.components import mean_rates
from gaver.components.clocks import NO_TIME, Arithmetic, Clocks, Event
from gaver.components.encoding import Encoding, State, Units
from gaver.components.keys import require
from gaver.components.mechanisms.base import (
    AgeIsKeptError,
    AnyState,
    Context,
    Mechanism,
    Ways,
)
from gaver.components.mechanisms.calendar import PlannedMaintenance, Tests
from gaver.components.mechanisms.crews import Crews
from gaver.components.mechanisms.failures import Failures
from gaver.components.mechanisms.graces import Graces
from gaver.components.mechanisms.jobs import Jobs
from gaver.components.mechanisms.lives import Lives
from gaver.components.mechanisms.standby import Standby, is_switched
from gaver.components.mechanisms.stocks import Stocks
from gaver.components.modules import Module
from gaver.components.records import ALL_WORKING
from gaver.components.timetable import Timetables
from gaver.components.vanishing import TALLIED, Note, VanishingState

MECHANISMS = (Jobs, Lives, Failures, Stocks, Tests, Standby, PlannedMaintenance, Crews, Graces)
"""In the order in which they respond to an event."""

UNDERSTOOD = frozenset().union(*(each.KEYS for each in MECHANISMS))

Tallies: TypeAlias = tuple[tuple[Note, int], ...]


class Detail(NamedTuple):
    """How a table follows the units' ages.

    The units of components in `apart` are told apart, and the lives of the `phased` components and
    modes run through phases. A table for the `long_run` alone may have all its lives `averaged`.
    """

    long_run: bool = False
    apart: frozenset[int] = frozenset()
    phased: frozenset[tuple[int, int]] = frozenset()
    averaged: bool = False


class Outcome(NamedTuple):
    """Where an event leads, and how likely. `tally` has what the measures may count."""

    state: State
    chance: Any
    restart: tuple[str, ...]
    tally: Tallies


class Dynamics:
    """The rules of a module.

    `uncounted` has the components and modes whose failures change no state, and are left out.
    It `stands_in` if some rates hold only in the long run, and is `in_step` if it has timetables.
    """

    def __init__(self, module: Module, arithmetic: Arithmetic, detail: Detail) -> None:
        require(module, UNDERSTOOD, "A state table")
        self.clocks = clocks = Clocks(arithmetic)
        self.encoding = encoding = Encoding(module, clocks, detail.apart)
        self.context = context = Context(encoding, clocks)
        self.long_run = detail.long_run
        self.uncounted: set[tuple[int, int]] = set()
        self._averaged = self._mean_rates() if detail.averaged else {}
        self._running_state: State | None = None
        rates = self._harmless_rates(detail.long_run) | self._averaged
        self.stands_in = any(rate != 0 for rate in rates.values())
        self.in_step = in_step = _may_end_together(encoding)
        self.standby = standby = Standby(context)
        lives, crews, stocks = Lives(context, detail.phased, rates), Crews(context), Stocks(context)
        jobs = Jobs(context, standby, lives, crews, stocks)
        self._failures = failures = Failures(context, standby, lives, jobs)
        tests, planned = Tests(context, jobs, not in_step), PlannedMaintenance(context, jobs)
        lives.end, self._calendars = self._end_of_life, (planned, tests)
        self.timers = [*planned.timers, *tests.timers]
        graces = Graces(context)
        unused = [
            each
            for each, used in (
                (stocks, module.stocks),
                (tests, tests.timers),
                (planned, planned.timers),
                (crews, module.crews),
                (graces, module.conditions),
            )
            if not used
        ]
        every = jobs, lives, failures, stocks, tests, standby, planned, crews, graces
        self._mechanisms = [each for each in every if each not in unused]
        for each in self._mechanisms:
            context.variables.update(each.variables())
        self._responding, self._restarting, self._acting = (
            [x for x in self._mechanisms if getattr(type(x), name) is not getattr(Mechanism, name)]
            for name in ("respond", "restarts", "events")
        )
        self._timetables = Timetables(context, bool(self.timers)) if in_step else None
        self._restarts_matter = (
            in_step
            or any(x.lifetime for x in module.components)
            or any(crew.order == "preemptive" for crew in module.crews)
        )
        self._steady = [failures.is_steady(group.component) for group in encoding.groups]
        self._known: list[dict[Units, list[Event]]] = [{} for _ in encoding.groups]
        self._phrases: dict[tuple[int, Units], str] = {}

    def first(self) -> Iterator[Outcome]:
        """The states at time 0."""
        new = self.encoding.all_new(tuple(self.context.slots))
        ways = self._failures.at_time_zero(VanishingState(self.encoding, new, risky=False))
        for started, chance in list(self._settled(ways)):
            started.risky = True
            for calendar in self._calendars:
                calendar.at_time_zero(started)
            for end, factor in self._settled([(started, 1)]):
                if self._timetables:
                    self._timetables.update(end, None, ((), self._own_events(end.state())), ())
                yield Outcome(end.state(), chance * factor, (), _tally(end))

    def events(self, state: State) -> list[Event]:
        """All that can happen next."""
        found = self._own_events(state)
        if self._averaged:
            self._require_one_running_state(state, found)
        return self._timetables.merged(state, found) if self._timetables else found

    def outcomes(
        self, state: State, event: Event, goes_on: Callable[[AnyState], bool]
    ) -> Iterator[Outcome]:
        """The states in which things settle. The clocks matter only where the process `goes_on`."""
        instant = VanishingState(self.encoding, state)
        event.action(instant, *event.arguments)
        timetables = self._timetables
        fired = timetables.fired(event) if timetables else {event.activity or "": 1}
        for end, chance in self._settled([(instant, 1)]):
            restarts: Sequence[str] = ()
            if self._restarts_matter and goes_on(end):
                restarts = [
                    x for each in self._restarting for x in each.restarts(state, end, fired)
                ]
                if timetables:
                    running = self._own_events(state), self._own_events(end.state())
                    restarts = timetables.update(end, event, running, restarts)
            yield Outcome(end.state(), chance, tuple(restarts), _tally(end))

    def name(self, state: State, first: State) -> str:
        """Says what differs from the `first` state."""
        phrases = []
        for key, new in zip(enumerate(state.groups), first.groups, strict=True):
            if key not in self._phrases:
                self._phrases[key] = self.encoding.phrase(*key, new)
            phrases += [self._phrases[key]] * bool(self._phrases[key])
        others = [x for x in self._mechanisms if x not in self._calendars]
        phrases += [phrase for each in others for phrase in each.phrases(state)]
        turns = [phrase for each in self._calendars for phrase in each.phrases(state)]
        return "; ".join([*(phrases or [ALL_WORKING]), *turns])

    def _own_events(self, state: State) -> list[Event]:
        found = []
        for group, units in enumerate(state.groups):
            if (own := self._known[group].get(units)) is None:
                events = (x for each in self._mechanisms for x in each.group_events(state, group))
                own = [each for each in events if each.rate != 0]
                if self._steady[group]:
                    self._known[group][units] = own
            found += own
        for mechanism in self._acting:
            found += [each for each in mechanism.events(state) if each.rate != 0]
        return found

    def _settled(self, ways: Ways) -> Iterator[tuple[VanishingState, Any]]:
        """Each way in which the mechanisms' responses can go, with its chance."""
        while ways:
            merged: dict[Hashable, tuple[VanishingState, Any]] = {}
            for instant, chance in ways:
                for mechanism in self._responding:
                    if further := mechanism.respond(instant):
                        break
                else:
                    yield instant, chance
                for way, factor in further:
                    key, total = (way.state(), frozenset(way.notes.items())), chance * factor
                    merged[key] = way, merged[key][1] + total if key in merged else total
            ways = list(merged.values())

    def _end_of_life(self, instant: VanishingState, group: int, job: int) -> None:
        if self.encoding.job(group, job).kind == "repair":
            self._failures.fail(instant, group, job, 0, 1)
        else:
            self._calendars[0].begin(instant, group, job)

    def _harmless_rates(self, long_run: bool) -> mean_rates.Rates:
        rates = {}
        for life in mean_rates.harmless_lives(self.encoding, self.clocks):
            rate = (
                mean_rates.minimal_repair_rate(self.encoding, self.clocks, *life)
                if long_run
                else None
            )
            rates[life] = 0 if rate is None else rate
            if rate is None:
                self.uncounted.add(life)
        return rates

    def _mean_rates(self) -> mean_rates.Rates:
        if (rates := mean_rates.in_running_time(self.encoding, self.clocks)) is None:
            raise AgeIsKeptError("The modes do not age independently.")
        return rates

    def _require_one_running_state(self, state: State, events: Sequence[Event]) -> None:
        averaged = {component for component, _ in self._averaged}
        if any(state.groups[x].running for k in averaged for x in self.encoding.members[k]):
            self._running_state = self._running_state or state
            if state != self._running_state or any(each.activity for each in events):
                raise AgeIsKeptError("The units do not all run and stand together.")


def _may_end_together(encoding: Encoding) -> bool:
    """Whether it can matter that nothing settles between two times that end at one instant.

    It cannot where tests take no time, and the only jobs are repairs with no delay and no part.
    """
    module = encoding.module
    repairs = [jobs[0] for jobs in encoding.jobs]
    return bool(
        module.stocks
        or module.conditions
        or any(jobs[1:] or jobs[0].delay != NO_TIME for jobs in encoding.jobs)
        or any(test.first is not None for each in module.components for test in each.tests)
        or any(each.initial_failure_probability for each in module.components)
        or (
            any(job.is_instant for job in repairs)
            and any(is_switched(each) or each.lifetime for each in module.components)
        )
    )


def _tally(instant: VanishingState) -> Tallies:
    return tuple([each for each in instant.notes.items() if each[0][0] in TALLIED])
