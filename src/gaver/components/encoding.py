"""What a part's states are made of: groups of like units, queues and the calendar's turns."""

from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from gaver.components.binding import known
from gaver.components.modules import Module
from gaver.components.records import ALL_WORKING, Component
from gaver.components.schedule import Timer, merged
from gaver.components.terms import Number


class Units(NamedTuple):
    """How a group's units stand. Those not counted here have failed for good.

    `hidden` is by the kind of failure. `phase` is that of a single unit's life, where it can pause.
    """

    waiting: int
    running: int
    hidden: tuple[int, ...]
    queued: int = 0
    repairing: int = 0
    phase: int = 0


class State(NamedTuple):
    """A state. Each crew has a queue of groups, and each timer the turn that it serves next.

    `begun` lists, oldest first, the repairs of single units that could be dropped for others.
    """

    groups: tuple[Units, ...]
    queues: tuple[tuple[int, ...], ...]
    turns: tuple[int, ...]
    begun: tuple[int, ...] = ()


class Group(NamedTuple):
    """Units of one component that need not be told apart: `size` of them, from number `first`."""

    label: str
    component: int
    first: int
    size: int
    perfect: bool


class Encoding:
    """The groups and timers of a part. The units of components in `apart` get a group each."""

    def __init__(self, part: Module, apart: Collection[int]) -> None:
        self.part = part
        self.coverages = [_coverages(each) for each in part.components]
        self.groups: list[Group] = []
        self.members: list[range] = []
        for index, each in enumerate(part.components):
            alone = index in apart or any(x.staggered for x in each.tests if self.coverages[index])
            before = len(self.groups)
            self.groups += _groups(index, each, alone)
            self.members.append(range(before, len(self.groups)))
        crews = {crew.name: index for index, crew in enumerate(part.crews)}
        self.crews = [crews.get(each.crew or "") for each in part.components]
        self.served = [
            [k for k, group in enumerate(self.groups) if self.crews[group.component] == crew]
            for crew in range(len(part.crews))
        ]
        # Which of a component's repairs is the newest matters only if several can be under way.
        self.ranked_by_age = [
            {
                k
                for k in served
                if self.groups[k].size == 1 and not self._is_lumped(k) and known(crew.size) > 1
            }
            for crew, served in zip(part.crews, self.served, strict=True)
        ]
        timers = [
            x for index, each in enumerate(part.components) for x in self._timers(index, each)
        ]
        self.timers = merged(timers)
        self._phrases: dict[tuple[int, Units], str] = {}

    def name(self, state: State, first: State) -> str:
        """Says what differs from the `first` state."""
        phrases = [
            self._phrase(index, units)
            for index, (units, new) in enumerate(zip(state.groups, first.groups, strict=True))
            if units is not new and self._differs(index, units, new)
        ]
        for crew, queue in zip(self.part.crews, state.queues, strict=True):
            if len(set(queue)) > 1:
                phrases.append(f"{crew.name} takes {self._listed(queue)}")
        if len(state.begun) > 1:
            phrases.append(f"repairs began with {self._listed(state.begun)}")
        phrases = phrases or [ALL_WORKING]
        for timer, turn in zip(self.timers, state.turns, strict=True):
            if turn:
                phrases.append(f"{timer.name} at turn {turn + 1}")
        return "; ".join(phrases)

    def _listed(self, groups: tuple[int, ...]) -> str:
        return " then ".join(self.groups[index].label for index in groups)

    def _is_lumped(self, index: int) -> bool:
        return len(self.members[self.groups[index].component]) == 1

    def _differs(self, index: int, units: Units, new: Units) -> bool:
        if self._is_lumped(index):
            # The conditions tell how many of its units run.
            return units.waiting + units.running < self.groups[index].size or units.phase > 0
        return units != new

    def _phrase(self, index: int, units: Units) -> str:
        if (index, units) not in self._phrases:
            group, lumped = self.groups[index], self._is_lumped(index)
            coverages = self.coverages[group.component]
            counts = {"in repair": units.repairing, "queued": units.queued}
            for coverage, count in zip(coverages, units.hidden, strict=True):
                kind = f" within coverage {float(coverage)!r}" * (len(coverages) > 1)
                counts[f"hidden{kind}"] = count
            counts["lost"] = group.size - units.waiting - units.running - sum(counts.values())
            if not lumped:
                counts |= {"running": units.running, "waiting": units.waiting}
            words = [f"{f'{n} ' * (group.size > 1)}{word}" for word, n in counts.items() if n]
            words += [f"worn to phase {units.phase}"] * (units.phase > 0)
            self._phrases[index, units] = (
                f"{group.label}{':' * (group.size > 1)} {', '.join(words)}"
            )
        return self._phrases[index, units]

    def _timers(self, index: int, component: Component) -> Iterator[Timer]:
        """A staggered test is one timer that serves the units in turn."""
        for test in component.tests:
            kinds = sum(each <= known(test.coverage) for each in self.coverages[index])
            if not kinds or not self.members[index]:
                continue
            offset, count = test.turn or (0, int(known(component.count)) if test.staggered else 1)
            turns = tuple(
                tuple(
                    (group, kinds)
                    for group in self.members[index]
                    if (offset + self.groups[group].first) % count == turn
                )
                for turn in range(count)
            )
            yield Timer("", Fraction(known(test.interval)) / count, turns)


def shares(coverages: list[Number]) -> list[Number]:
    """The share of hidden failures of each kind, and last of those that no repair ever follows."""
    bounds = [0, *coverages, 1]
    return [high - low for low, high in pairwise(bounds)]


def _coverages(component: Component) -> list[Number]:
    """Kind k of hidden failure is found by the tests whose coverage is at least the k-th."""
    if (
        not component.repair
        or component.hidden_failure_rate == 0 == component.hidden_common_cause_rate
    ):
        return []
    return sorted({known(test.coverage) for test in component.tests} - {0})


def _groups(index: int, component: Component, alone: bool) -> Iterator[Group]:
    count = int(known(component.count))
    lost, perfect = min(component.lost, count), min(component.perfect, count)
    edges = range(lost, count + 1) if alone else sorted({lost, max(lost, perfect), count})
    for first, end in pairwise(edges):
        label = component.name if len(edges) == 2 else f"{component.name}[{first + 1}]"
        yield Group(label, index, first, end - first, first < perfect)
