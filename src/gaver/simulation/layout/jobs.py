"""What a component's keys mean for one of its units: the jobs that can stop it, and its clocks."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from gaver.components.records import Component, Equipment, Inspection, Maintenance, Mode
from gaver.components.terms import Term
from gaver.errors import TooLargeError
from gaver.laws import Exponential, Law
from gaver.simulation.kernel import codes
from gaver.simulation.kernel.codes import AT_ONCE, NEVER, NONE
from gaver.simulation.layout.laws import Laws
from gaver.simulation.layout.model import key_of
from gaver.simulation.layout.terms import Graph

_RUNS, _WAITS = 1 << codes.RUNNING, 1 << codes.WAITING
_UNFOUND = 2.0  # The coverage that it would take to find a failure which no test finds.


class Clock(NamedTuple):
    """Its `name` is the same in every design, and keys its stream.

    One with `statuses` runs in those, at a `share` of the node `rate` if it has one. One on the
    calendar falls first at `first`, plus `stagger` times the unit's number.
    """

    kind: int
    name: tuple[object, ...]
    law: int = NONE
    job: int = 0
    statuses: int = 0
    rate: int = NONE
    share: float = 1.0
    interval: float = 0.0
    first: float = 0.0
    stagger: float = 0.0


class Job(NamedTuple):
    """The fields `job_...` of the event loop's structure."""

    cause: tuple[str, str, str | None]
    key: int
    clock: Clock | int = NEVER
    delay: Clock | None = None
    calendar: Clock | None = None
    stock: int = NONE
    crew: int = NONE
    is_hidden: bool = False
    coverage: float = 0.0
    condition_node: int = NONE
    count_node: int = NONE
    renewed: tuple[Clock, ...] = ()
    age_kept: float = 1.0
    begun: int = 0
    done: int = 0


class Schedule:
    """The laws, expressions and counters of events that a model's units share."""

    def __init__(self, equipment: Equipment, laws: Mapping[str, Law]) -> None:
        self.graph, self.laws, self._given = Graph(), Laws(), laws
        self.counters: dict[tuple[str, str, str | None], int] = {("", "", None): 0}
        self.subjects: dict[int, str] = {}
        self.rates: list[float] = []
        self.crews = {crew.name: index for index, crew in enumerate(equipment.crews)}
        self.stocks = {stock.name: index for index, stock in enumerate(equipment.stocks)}
        self.finite_stocks = {x.name for x in equipment.stocks if x.lead_time is None}
        self.standard = self.laws.number(Exponential(1.0))
        for each in equipment.components:
            self.graph.variable(each.name, number(each.count))
            for part in ("hidden", "out", *(mode.name for mode in each.modes)):
                self.graph.variable(f"{each.name}.{part}", 0)
        for crew in equipment.crews:
            self.graph.variable(crew.name, 0)
        for stock in equipment.stocks:
            self.graph.variable(stock.name, number(stock.level))
        for condition in equipment.conditions:
            self.graph.variable(condition.name, 1)

    def law(self, time: Term) -> int:
        """The number of a law, or of a constant time."""
        return self.laws.number(self._given[time] if isinstance(time, str) else number(time))

    def timer(self, kind: int, name: tuple[object, ...], time: Term) -> Clock | None:
        """A clock for a time, unless that is 0."""
        return None if time == 0 else Clock(kind, name, self.law(time))

    def counter(self, name: str, event: str, mode: str | None = None) -> int:
        """The number of a kind of event."""
        return self.counters.setdefault((name, event, mode), len(self.counters))


class Unit:
    """Any unit of a component. Its first job is the component's own failure mode.

    `memory` is as for a model, and `worst` is a mode in which it can begin failed.
    """

    def __init__(self, schedule: Schedule, component: Component, index: int) -> None:
        self._schedule, self.component, self._index = schedule, component, index
        self.jobs: list[Job] = []
        self.clocks: list[Clock] = []
        self.shocks: list[Clock] = []
        self._ages: dict[str | None, list[Clock]] = {}
        self._final: list[Term] = []  # The rates of failures for good; a name for any other way.
        self.memory, graph = 0.0, schedule.graph
        self._add_age_limits()
        self._add_mode(component, None)
        for mode in component.modes:
            self._add_mode(mode, mode.name)
        for place, work in enumerate(component.maintenance):
            self._add_maintenance(work, place)
        tests = len(self.jobs)
        for place, test in enumerate(component.tests):
            self._add_test(test, place)
        active = number(component.count if component.active is None else component.active)
        self.fields = {
            "test_from": tests,
            "test_to": len(self.jobs),
            "active": active,
            "may_wait": active < number(component.count) or component.runs_when != 1,
            "working_node": graph.node(component.name),
            "demand_node": graph.watched(component.runs_when, codes.WATCH_DEMAND, index),
            "start_risk_node": self._node(component, "start_failure_probability"),
            "initial_risk_node": self._node(component, "initial_failure_probability"),
        }
        self._add_hidden_failures()
        failing = {
            x.job for x in (*self.clocks, *self.shocks) if x.kind in (codes.LIFE, codes.SHOCK)
        }
        modes = sorted({job if job <= len(component.modes) else 0 for job in failing})
        self.worst = next((job for job in modes if self.jobs[job].clock != NEVER), None)

    @property
    def may_be_lost(self) -> bool:
        """Whether some unit that works at first may come to fail for good."""
        each = self.component
        return bool(self._final) and number(each.count) > max(each.lost, each.perfect)

    def is_sure_to_be_lost(self, named: Collection[str]) -> bool:
        """Whether every unit will be, and no name that expressions use asks in what way."""
        each = self.component
        parts = ("hidden", *(mode.name for mode in each.modes))
        runs = each.runs_when == 1 and each.active != 0 and not each.perfect
        is_sure = any(not isinstance(rate, str | tuple) for rate in self._final)
        asked = any(f"{each.name}.{part}" in named for part in parts)
        return runs and is_sure and not asked and not any(x.stock != NONE for x in self.jobs)

    def _node(self, owner: Component | Mode, key: str) -> int:
        """The node of a rate or a probability."""
        schedule, term = self._schedule, getattr(owner, key)
        node = schedule.graph.watched(term, codes.WATCH_RATE, self._index)
        name = self.component.name + (f".{owner.name}" if isinstance(owner, Mode) else "")
        if term != 0:
            schedule.subjects.setdefault(node, f"The {key} of {name}")
        if key.endswith("rate") and not isinstance(term, str | tuple):
            schedule.rates.append(float(term))
        return node

    def _add_rate(
        self, owner: Component | Mode, key: str, job: int, statuses: int, share: float = 1.0
    ) -> None:
        """A clock for failures at a rate. With no statuses, it is for shocks."""
        if getattr(owner, key) != 0:
            name = self.component.name, *self.jobs[job].cause[2:], key, self.jobs[job].coverage
            kind, node = codes.LIFE if statuses else codes.SHOCK, self._node(owner, key)
            clock = Clock(kind, name, self._schedule.standard, job, statuses, node, share)
            (self.clocks if statuses else self.shocks).append(clock)

    def _add_age_limits(self) -> None:
        """They count the age of the unit's own mode."""
        each, schedule = self.component, self._schedule
        self._ages[None] = [
            Clock(
                codes.AGE,
                (each.name, "age", k),
                schedule.law(x.age),
                1 + len(each.modes) + k,
                _RUNS,
            )
            for k, x in enumerate(each.maintenance)
            if x.age is not None
        ]
        self.clocks += self._ages[None]

    def _add_mode(self, mode: Component | Mode, label: str | None) -> None:
        each, schedule, job = self.component, self._schedule, len(self.jobs)
        name, ages = (each.name, label), self._ages.setdefault(label, [])
        if mode.lifetime:
            ages.append(Clock(codes.LIFE, (*name, "life"), schedule.law(mode.lifetime), job, _RUNS))
            self.clocks.append(ages[-1])
        turns = number(each.count) / max(
            number(each.count if each.active is None else each.active), 1
        )
        self.memory = max([self.memory, *(turns * schedule.laws.memory(x.law) for x in ages)])
        repair: Clock | int = NEVER if mode.mttr is None else AT_ONCE
        if mode.repair or mode.mttr:
            law = (
                schedule.law(mode.repair)
                if mode.repair
                else schedule.laws.number(Exponential(1 / number(mode.mttr)))
            )
            repair = Clock(codes.REPAIR, (*name, "repair"), law)
        self._add(
            Job(
                (each.name, "failure", label),
                key_of(*name),
                repair,
                delay=schedule.timer(codes.DELAY, (*name, "delay"), mode.delay),
                stock=schedule.stocks.get(mode.spare or "", NONE),
                crew=schedule.crews.get(mode.crew or "", NONE),
                count_node=schedule.graph.node(f"{each.name}.{label}") if label else NONE,
                renewed=tuple(ages),
                age_kept=1 - number(mode.restoration),
                begun=schedule.counter(each.name, "failed", label),
                done=schedule.counter(each.name, "repaired", label),
            )
        )
        self._add_rate(mode, "failure_rate", job, _RUNS)
        ways: list[Term] = [mode.failure_rate, int(bool(mode.lifetime))]
        if mode is each:
            self._add_rate(each, "standby_failure_rate", job, _WAITS)
            self._add_rate(each, "common_cause_rate", job, 0)
            others = [each.standby_failure_rate, each.start_failure_probability]
            others += [each.hidden_failure_rate, each.hidden_common_cause_rate]
            ways += [each.common_cause_rate, *("other" for term in others if term != 0)]
        if repair == NEVER or mode.spare in schedule.finite_stocks:
            # Planned work may always come before a lifetime ends.
            self._final += ["other" if each.maintenance else x for x in ways if x != 0]

    def _add_maintenance(self, work: Maintenance, place: int) -> None:
        each, schedule = self.component, self._schedule
        name, graph = (each.name, "maintenance", place), schedule.graph
        modes = self._ages if work.modes is None else work.modes
        if work.spare in schedule.finite_stocks:
            self._final.append("other")
        self._add(
            Job(
                (each.name, "maintenance", None),
                key_of(*name),
                schedule.timer(codes.STOP, (*name, "stop"), work.duration) or AT_ONCE,
                calendar=None
                if work.interval is None
                else self._calendar(codes.CALENDAR, name, work),
                stock=schedule.stocks.get(work.spare or "", NONE),
                condition_node=NONE if work.only_when is None else graph.node(work.only_when),
                count_node=graph.node(f"{each.name}.out"),
                renewed=tuple(clock for mode in modes for clock in self._ages[mode]),
                age_kept=1 - number(work.restoration),
                begun=schedule.counter(each.name, "maintained"),
            )
        )

    def _add_test(self, test: Inspection, place: int) -> None:
        each, schedule = self.component, self._schedule
        name = each.name, "test", place
        self._add(
            Job(
                (each.name, "test", None),
                key_of(each.name, "test"),
                schedule.timer(codes.STOP, (*name, "stop"), test.duration) or AT_ONCE,
                calendar=self._calendar(codes.TEST, name, test),
                coverage=number(test.coverage),
                count_node=schedule.graph.node(f"{each.name}.out"),
            )
        )

    def _add_hidden_failures(self) -> None:
        """One kind for each coverage: the failures that it finds, and no lower one does."""
        each, own = self.component, self.jobs[0]
        rates = [x for x in (each.hidden_failure_rate, each.hidden_common_cause_rate) if x != 0]
        exact: Any = sorted({0, *(test.coverage for test in each.tests)})
        for low, high in zip(exact, [*exact[1:], _UNFOUND], strict=True):
            if rates and (share := float(min(high, 1) - low if high < _UNFOUND else 1 - low)):
                node = self._schedule.graph.node(f"{each.name}.hidden")
                job = Job(own.cause, key_of(each.name, high), is_hidden=True, coverage=float(high))
                self._add(job._replace(count_node=node, begun=own.begun))
                last = len(self.jobs) - 1
                self._add_rate(each, "hidden_failure_rate", last, _RUNS | _WAITS, share)
                self._add_rate(each, "hidden_common_cause_rate", last, 0, share)
                if (high == _UNFOUND or own.clock == NEVER) and not any(
                    work.interval for work in each.maintenance
                ):
                    self._final += rates

    def _calendar(
        self, kind: int, name: tuple[object, ...], work: Inspection | Maintenance
    ) -> Clock:
        interval = number(work.interval)
        first, stagger = interval if work.first is None else number(work.first), 0.0
        if work.turn:
            first = interval * (work.turn[0] + 1) / work.turn[1]
        elif work.staggered:
            first, stagger = 0.0, interval / max(number(self.component.count), 1)
        return Clock(
            kind, name, job=len(self.jobs), interval=interval, first=first, stagger=stagger
        )

    def _add(self, job: Job) -> None:
        self.jobs.append(job)
        self.clocks += [x for x in (job.clock, job.delay, job.calendar) if isinstance(x, Clock)]


def number(term: Term | None) -> float:
    """A term that names nothing."""
    if term is None or isinstance(term, str | tuple):
        raise TooLargeError(f"The simulator needs a number in place of {term!r}.")
    return float(term)
