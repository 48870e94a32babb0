"""A component model as arrays. Its states are never listed."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from gaver.components.keys import keys, named_by, require
from gaver.components.records import Component, Equipment, Mean, Measure, RateInto, Tally
from gaver.components.terms import Term
from gaver.errors import TooLargeError
from gaver.laws import Law
from gaver.simulation.kernel import codes
from gaver.simulation.kernel.codes import NONE, WORD
from gaver.simulation.layout.jobs import Clock, Job, Schedule, Unit, number
from gaver.simulation.layout.model import (
    Cause,
    SimulationModel,
    clock_arrays,
    key_of,
    ragged,
    starts,
)

UNDERSTOOD = keys(
    Equipment="up components crews measures stocks conditions",
    Component="count active runs_when failure_rate lifetime standby_failure_rate "
    "start_failure_probability common_cause_rate hidden_failure_rate hidden_common_cause_rate "
    "tests repair crew lost perfect mttr restoration delay spare initial_failure_probability "
    "modes maintenance",
    Mode="name failure_rate lifetime repair crew mttr restoration delay spare",
    Inspection="interval coverage staggered turn first duration",
    Maintenance="interval age duration restoration modes spare first staggered only_when turn",
    Crew="size order",
    Stock="level lead_time",
    NamedCondition="term grace",
    Mean="term",
    Tally="component event mode",
    RateInto="term",
)

MOST_UNITS = 50_000

_ORDERS = {"arrival": codes.ARRIVAL, "priority": codes.PRIORITY, "preemptive": codes.PREEMPTIVE}
_PHASES = {
    codes.HIDDEN: "undetected",
    codes.DELAYED: "delay",
    codes.NO_SPARE: "wait for spare",
    codes.QUEUED: "wait for crew",
    codes.IN_WORK: "work",
    codes.LOST: "never repaired",
}


class ComponentModel(SimulationModel):
    """The `equipment` is bound: its terms name no parameters but the `laws`."""

    def __init__(
        self, equipment: Equipment, laws: Mapping[str, Law], measures: Sequence[Measure] = ()
    ) -> None:
        require(equipment, UNDERSTOOD, "The simulator")
        if (count := sum(number(each.count) for each in equipment.components)) > MOST_UNITS:
            raise TooLargeError(
                f"The model has {count:,.0f} units, and the simulator takes {MOST_UNITS:,}. "
                "Lower the counts."
            )
        self._equipment, self._laws, self._measures = equipment, laws, measures
        self._schedule = schedule = Schedule(equipment, laws)
        self._units = [Unit(schedule, x, index) for index, x in enumerate(equipment.components)]
        self.subjects = schedule.subjects
        self.has_races = bool(equipment.conditions)
        self.starts_at_random = any(x.initial_failure_probability for x in equipment.components)
        self.arrays = {}
        self._add_units()
        self._add_resources()
        self._add_measures()
        self._add_clocks()
        self.arrays |= schedule.graph.arrays() | schedule.laws.arrays()

    def in_the_long_run(self) -> Self:
        """Where nothing can save a unit from failing for good, it has failed from the start."""
        doomed = [each for each in self._units if each.may_be_lost]
        named = {*named_by((self._equipment._replace(measures={}), *self._measures), whole=True)}
        if not doomed or not all(each.is_sure_to_be_lost(named) for each in doomed):
            return self
        names = {each.component.name for each in doomed}
        components = tuple(
            each._replace(lost=int(number(each.count))) if each.name in names else each
            for each in self._equipment.components
        )
        equipment = self._equipment._replace(components=components)
        return type(self)(equipment, self._laws, self._measures)

    def until_failure(self) -> Self:
        return self

    def far_starts(self) -> Sequence[int]:
        return [1]

    def _add_units(self) -> None:
        """Every unit gets its own copy of its component's jobs and clocks."""
        self._jobs: list[tuple[int, Job]] = []
        self._clocks: list[
            tuple[int, int, Clock]
        ] = []  # with the owner, and its number in its kind
        columns: dict[str, list[Any]] = defaultdict(list)
        for index, each in enumerate(self._units):
            component = each.component
            self._clocks += [(index, 0, clock) for clock in each.shocks]
            for k in range(int(number(component.count))):
                unit, is_perfect = len(columns["unit_jobs"]), k < component.perfect
                worst = NONE if is_perfect or each.worst is None else len(self._jobs) + each.worst
                columns["unit_component"].append(index)
                columns["unit_jobs"].append(len(self._jobs))
                columns["unit_stream"].append(unit)
                columns["stream_key"].append(key_of(component.name, k))
                columns["unit_is_perfect"].append(is_perfect)
                columns["unit_is_lost"].append(k < component.lost)
                columns["unit_worst_job"].append(worst)
                self._jobs += [(unit, job) for job in each.jobs]
                own = [x for x in each.clocks if not (is_perfect and x.kind == codes.LIFE)]
                self._clocks += [(unit, k, clock) for clock in own]
            for name, value in each.fields.items():
                columns[name].append(value)
        units, components = len(columns["unit_jobs"]), len(self._units)
        sized = "units status job stopped queue_ticket work_ticket part_ticket"
        self.arrays |= {"stream_key": [], **columns} | dict.fromkeys(sized.split(), units)
        self.arrays |= {
            "unit_from": starts(int(number(each.component.count)) for each in self._units),
            **dict.fromkeys(("components", "running"), components),
            "unserved": components // WORD + 1,
            "touched": units // WORD + 1,
        }

    def _add_resources(self) -> None:
        equipment, schedule = self._equipment, self._schedule
        graph = schedule.graph
        self._graces: list[Clock | None] = []
        for index, stock in enumerate(equipment.stocks):
            if stock.lead_time is not None:
                # Each order is for a place on the shelf, or for a unit that waits.
                users = {unit for unit, job in self._jobs if job.stock == index}
                clock = Clock(codes.ORDER, (stock.name,), schedule.law(stock.lead_time))
                self._clocks += [(index, 0, clock)] * (int(number(stock.level)) + len(users))
        for index, condition in enumerate(equipment.conditions):
            self._graces.append(
                schedule.timer(codes.GRACE, (condition.name,), condition.grace or 0)
            )
            self._clocks += [(index, 0, clock) for clock in self._graces[-1:] if clock]
        self.arrays |= {
            **dict.fromkeys(("crews", "queued"), len(equipment.crews)),
            "crew_size": [number(crew.size) for crew in equipment.crews],
            "crew_order": [_ORDERS[crew.order] for crew in equipment.crews],
            "crew_node": [graph.node(crew.name) for crew in equipment.crews],
            "stock_node": [graph.node(stock.name) for stock in equipment.stocks],
            "stock_counter": [schedule.counter(x.name, "ordered") for x in equipment.stocks],
            "stock_key": [key_of("stock", stock.name) for stock in equipment.stocks],
            **dict.fromkeys(("graces", "expired"), len(equipment.conditions)),
            "grace_when_node": [graph.node(each.term) for each in equipment.conditions],
            "grace_node": [graph.node(each.name) for each in equipment.conditions],
            "grace_key": [key_of("grace", each.name) for each in equipment.conditions],
            "up_node": graph.node(equipment.up),
            "depth_node": graph.variable("`depth", 0),
        }

    def _add_measures(self) -> None:
        graph, down = self._schedule.graph, ("not", self._equipment.up)
        doomed = [each.component for each in self._units if each.may_be_lost]
        self.has_transient = bool(doomed)
        transient = ("or", 0, *((">", each.name, each.perfect) for each in doomed))
        own = [Mean(1), None, Mean("`depth"), Mean(transient), Mean(down), Mean(("not", down))]
        measures: list[Measure | None] = [*own, *self._measures]
        self.duties = []
        for each in self._units:
            if each.memory and _varies(each.component):
                self.duties.append((len(measures), each.memory))
                measures.append(Mean(("!=", each.component.runs_when, 0)))
        listed = list(enumerate(measures))
        means = {m: graph.node(x.term) for m, x in listed if isinstance(x, Mean)}
        passages = {m: graph.node(x.term) for m, x in listed if isinstance(x, RateInto)}
        self.counts = [m for m, _ in listed if m not in means]
        tallies = [
            [2 * m for m, x in listed if isinstance(x, Tally) and _counts(x, *counter)]
            for counter in self._schedule.counters
        ]
        self.possible = np.ones(2 * len(measures), bool)
        for m, x in listed:
            if isinstance(x, Tally):
                self.possible[2 * m] = any(2 * m in rows for rows in tallies)
            elif x and not isinstance(x.term, str | tuple):
                self.possible[2 * m : 2 * m + 2] = isinstance(x, Mean) and x.term != 0, False
        self.arrays |= {
            "rows": 2 * len(measures),
            "baseline": np.zeros(len(measures)),
            "means": len(means),
            "mean_measure": list(means),
            "mean_node": list(means.values()),
            **dict.fromkeys(("passages", "was_true"), len(passages)),
            "passage_measure": list(passages),
            "passage_node": list(passages.values()),
            "tally_from": starts(map(len, tallies)),
            "tally_row": [row for rows in tallies for row in rows],
            "tally_amount": np.ones(sum(map(len, tallies))),
        }

    def _add_clocks(self) -> None:
        """Clocks are numbered in the order in which they end at one instant."""
        laws, arrays = self._schedule.laws, self.arrays
        clocks = sorted(self._clocks, key=lambda x: (_rank(x[2]), self._listed(x[0], x[2])))
        place = {(owner, x.name): index for index, (owner, _, x) in enumerate(clocks)}
        streams = {key: index for index, key in enumerate(arrays["stream_key"])}
        channels: dict[object, int] = {None: 0}
        controls: dict[object, int] = {None: 0}
        wear: list[list[int]] = [[] for _ in range(arrays["units"])]
        columns: dict[str, list[Any]] = defaultdict(list)
        for index, (owner, k, clock) in enumerate(clocks):
            is_smooth = clock.law != NONE and laws.is_smooth(clock.law)
            is_failure = clock.kind in (codes.LIFE, codes.SHOCK)
            control = clock.name if clock.law != NONE and laws.is_light(clock.law) else None
            if clock.statuses:
                wear[owner].append(index)
            row = {
                "kind": clock.kind,
                "law": clock.law,
                "owner": owner,
                "job": clock.job,
                "statuses": clock.statuses,
                "rate_node": clock.rate,
                "share": clock.share,
                "interval": clock.interval,
                "first": clock.first + clock.stagger * (k + 1),
                "stream": streams.setdefault(key_of(*clock.name, k), len(streams)),
                "channel": channels.setdefault(
                    clock.name if is_smooth and is_failure else None, len(channels)
                ),
                "control": controls.setdefault(control, len(controls)),
                "stage_key": key_of("stage", *clock.name) * (is_smooth and not is_failure),
            }
            for name, value in row.items():
                columns[f"clock_{name}"].append(value)
        orders = [owner for owner, _, clock in clocks if clock.kind == codes.ORDER]
        shocks = [[place[k, x.name] for x in each.shocks] for k, each in enumerate(self._units)]
        arrays |= columns | clock_arrays(len(clocks), len(streams))
        arrays |= ragged("wear", wear) | ragged("shock", shocks)
        arrays |= {
            "stream_key": list(streams),
            "channels": max(len(channels), 2),
            "controls": len(controls),
            "order_from": starts(map(orders.count, range(len(self._equipment.stocks)))),
            "grace_clock": [
                place[k, x.name] if x else codes.AT_ONCE for k, x in enumerate(self._graces)
            ],
        }
        self._add_jobs(place)
        self._add_time_scales([clock for _, _, clock in clocks])

    def _listed(self, owner: int, clock: Clock) -> tuple[int, int]:
        """A shock belongs to a component, and most other clocks to a unit."""
        is_shock = clock.kind == codes.SHOCK
        return (int(self.arrays["unit_from"][owner]) if is_shock else owner), not is_shock

    def _add_jobs(self, place: Mapping[tuple[int, Any], int]) -> None:
        causes: dict[object, int] = {None: 0}
        columns: dict[str, list[Any]] = defaultdict(list)
        renewed = []
        for unit, job in self._jobs:
            row = job._asdict() | {
                "clock": place[unit, job.clock.name] if isinstance(job.clock, Clock) else job.clock,
                "delay": place[unit, job.delay.name] if job.delay else NONE,
                "calendar": place[unit, job.calendar.name] if job.calendar else NONE,
                "cause": codes.STATUSES * causes.setdefault(job.cause, len(causes)),
            }
            del row["renewed"]
            renewed.append([place[unit, x.name] for x in job.renewed if (unit, x.name) in place])
            for name, value in row.items():
                columns[f"job_{name}"].append(value)
        pairs = zip(columns["job_calendar"], columns["job_condition_node"], strict=True)
        waiting = [calendar for calendar, condition in pairs if condition != NONE]
        self.arrays |= columns | ragged("renewed", renewed)
        self.arrays |= {
            "opportunities": len(waiting),
            "opportunity": waiting,
            "due_ticket": len(self._jobs) * bool(waiting),
        }
        self.causes = {
            codes.STATUSES * causes[job.cause] + status: Cause(*job.cause, phase)
            for each in self._units
            for job in each.jobs
            for status, phase in _PHASES.items()
        }

    def _add_time_scales(self, clocks: Sequence[Clock]) -> None:
        laws = self._schedule.laws
        timed = {x.law for x in clocks if x.law != NONE and x.rate == NONE}
        waits = {x.law for x in clocks if x.law in timed and not x.statuses}
        self.laws = laws.given()
        self.periods = sorted({x.interval for x in clocks if x.interval})
        self.means = [x for x in (*map(laws.mean, timed), *self.periods) if 0 < x < math.inf]
        self.memory = max(
            [
                *(laws.memory(law, renews=False) for law in waits),
                *(each.memory for each in self._units),
                3 * max(self.periods, default=0.0),
            ]
        )
        quickest = max(self._schedule.rates, default=0.0)
        shortest = min([*self.means, 1 / quickest if quickest else 1e300])
        self.arrays |= {"shortest": shortest, "has_calendar": bool(self.periods)}


def _rank(clock: Clock) -> int:
    return codes.LIFE if clock.kind == codes.SHOCK else clock.kind


def _varies(component: Component) -> bool:
    term: Term = component.runs_when
    return isinstance(term, str | tuple)


def _counts(tally: Tally, name: str, event: str, mode: str | None) -> bool:
    return (tally.component, tally.event) == (name, event) and tally.mode in (None, mode)
