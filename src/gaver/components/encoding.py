"""What a module's states are made of: groups of like units, and a slot for each mechanism."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from gaver.components.binding import known
from gaver.components.clocks import NO_TIME, Clocks, Time
from gaver.components.modules import Module
from gaver.components.records import Component, Mode
from gaver.components.terms import Number, Term, cofactor


class Units(NamedTuple):
    """How a group's units stand. Those not counted here have failed for good.

    `hidden` is by the kind of failure. `away` has the units that each job has taken out of service,
    of which some are `delayed`, and some being `served`. `phases` is by mode, for a single unit
    whose lives can pause.
    """

    waiting: int
    running: int
    hidden: tuple[int, ...]
    away: tuple[int, ...]
    delayed: tuple[int, ...]
    served: tuple[int, ...]
    phases: tuple[int, ...]


class State(NamedTuple):
    """A state. `working` follows from the groups: it has each component's working units."""

    groups: tuple[Units, ...]
    slots: tuple[Any, ...]
    working: tuple[int, ...]


class Group(NamedTuple):
    """Units of one component that need not be told apart: `size` of them, from number `first`."""

    label: str
    component: int
    first: int
    size: int
    perfect: bool


class Job(NamedTuple):
    """What takes a unit out of service: a repair in one mode, planned maintenance, or a test.

    With no `time` it never ends. `restorations` has what it does to the age of each mode.
    """

    kind: Literal["repair", "maintenance", "test"]
    label: str
    time: Time | None
    restorations: tuple[Term, ...]
    delay: Time = NO_TIME
    crew: str | None = None
    spare: str | None = None

    @property
    def is_instant(self) -> bool:
        """Whether it is over at once, given its part."""
        return self.time == self.delay == NO_TIME


class Encoding:
    """The groups and jobs of a module. The units of components in `apart` get a group each.

    A component's jobs are the repairs of its modes, then its maintenance, then its tests.
    """

    def __init__(self, module: Module, clocks: Clocks, apart: Collection[int]) -> None:
        self.module = module
        self.jobs = [list(_jobs(each, clocks)) for each in module.components]
        self.coverages: list[list[Number]] = []
        self.groups: list[Group] = []
        self.members: list[range] = []
        self._new: list[Units] = []
        for index, each in enumerate(module.components):
            # A failure that no test can lead to a repair is for good, unless it can be told apart.
            is_kept = bool(each.maintenance) or f"{each.name}.hidden" in module.watched
            is_repaired = self.jobs[index][0].time is not None
            self.coverages.append(coverages := _coverages(each) if is_kept or is_repaired else [])
            groups = list(_groups(index, each, index in apart or self._differ(index)))
            self.members.append(range(len(self.groups), len(self.groups) + len(groups)))
            self.groups += groups
            hidden, idle = (0,) * (len(coverages) + is_kept), (0,) * len(self.jobs[index])
            phases = (0,) * len(modes_of(each))
            self._new += [Units(x.size, 0, hidden, idle, idle, idle, phases) for x in groups]

    def all_new(self, slots: tuple[Any, ...]) -> State:
        """The state before any unit has started."""
        working = (sum(self.groups[group].size for group in own) for own in self.members)
        return State(tuple(self._new), slots, tuple(working))

    def job(self, group: int, job: int) -> Job:
        """One of a group's jobs."""
        return self.jobs[self.groups[group].component][job]

    def is_lumped(self, group: int) -> bool:
        """Whether a group has all of its component's units."""
        return len(self.members[self.groups[group].component]) == 1

    def phrase(self, index: int, units: Units, first: Units) -> str:
        """How a group's units stand, if that differs from how they `first` did."""
        group, lumped = self.groups[index], self.is_lumped(index)
        # The conditions tell how many of a whole component's units run.
        all_work = units.waiting + units.running == group.size and not any(units.phases)
        if all_work if lumped else units == first:
            return ""
        counts: dict[str, int] = {}
        for job, away, delayed, served in zip(
            self.jobs[group.component], units.away, units.delayed, units.served, strict=True
        ):
            mode = "" if job.label == "repair" else f" for {job.label}"
            counts[f"in {job.label}"] = served
            counts[f"delayed{mode}"] = delayed
            counts[f"queued{mode}"] = away - delayed - served
        coverages = self.coverages[group.component]
        for coverage, count in zip([*coverages, None], units.hidden, strict=False):
            kind = f" within coverage {float(coverage)!r}" if coverage and units.hidden[1:] else ""
            counts[f"hidden{kind}"] = count
        counts["lost"] = group.size - units.waiting - units.running - sum(counts.values())
        if not lumped:
            counts |= {"running": units.running, "waiting": units.waiting}
        words = [f"{f'{n} ' * (group.size > 1)}{word}" for word, n in counts.items() if n]
        if any(units.phases):
            words.append(f"worn to phase {' and '.join(map(str, units.phases))}")
        return f"{group.label}{':' * (group.size > 1)} {', '.join(words)}"

    def _differ(self, index: int) -> bool:
        """Whether a component's units must be told apart, whatever their clocks do."""
        component, jobs = self.module.components[index], self.jobs[index]
        preemptive = {x.name for x in self.module.crews if x.order == "preemptive" and x.size != 1}
        return (
            any(x.staggered and (self.coverages[index] or x.duration) for x in component.tests)
            or any(
                x.staggered or x.spare or x.age is not None or x.only_when is not None
                for x in component.maintenance
            )
            or any(job.spare and job.delay != NO_TIME for job in jobs)
            or sum(job.crew in preemptive for job in jobs) > 1
        )


def modes_of(component: Component) -> tuple[Component | Mode, ...]:
    """A component's failure modes. Its own keys make the first."""
    return component, *component.modes


def shares(coverages: list[Number]) -> list[Number]:
    """The share of hidden failures of each kind, and last of those that no test finds."""
    return [high - low for low, high in pairwise([0, *coverages, 1])]


def _jobs(component: Component, clocks: Clocks) -> Iterator[Job]:
    modes = modes_of(component)
    for mode in modes:
        label = "repair" if mode is component else f"{mode.name} repair"
        time = clocks.time(mode.repair) if mode.repair else None
        if mode.mttr is not None:
            rate = cofactor(("^", mode.mttr, -1), {})
            time = Time(clocks.arithmetic.number(rate)) if mode.mttr else NO_TIME
        if time is None:
            # No age matters any more.
            yield Job("repair", label, None, (1,) * len(modes))
            continue
        restorations = tuple(mode.restoration if each is mode else 0 for each in modes)
        crew = None if time == NO_TIME else mode.crew
        yield Job("repair", label, time, restorations, clocks.time(mode.delay), crew, mode.spare)
    for number, work in enumerate(component.maintenance, 1):
        listed = [
            work.modes is None,
            *(work.modes is None or x.name in work.modes for x in modes[1:]),
        ]
        restorations = tuple(work.restoration if each else 0 for each in listed)
        label = "maintenance" + f" {number}" * (len(component.maintenance) > 1)
        yield Job("maintenance", label, clocks.time(work.duration), restorations, spare=work.spare)
    for number, test in enumerate(component.tests, 1) if has_long_tests(component) else ():
        yield Job("test", f"test {number}", Time(constant=test.duration), (0,) * len(modes))


def has_long_tests(component: Component) -> bool:
    """Whether some test takes time."""
    return any(test.duration for test in component.tests)


def _coverages(component: Component) -> list[Number]:
    """Kind k of hidden failure is found by the tests whose coverage is at least the k-th."""
    if component.hidden_failure_rate == 0 == component.hidden_common_cause_rate:
        return []
    return sorted({known(test.coverage) for test in component.tests} - {0})


def _groups(index: int, component: Component, alone: bool) -> Iterator[Group]:
    count = int(known(component.count))
    lost, perfect = min(component.lost, count), min(component.perfect, count)
    edges = range(lost, count + 1) if alone else sorted({lost, max(lost, perfect), count})
    for first, end in pairwise(edges):
        label = component.name if len(edges) == 2 else f"{component.name}[{first + 1}]"
        yield Group(label, index, first, end - first, first < perfect)
