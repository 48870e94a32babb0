"""One instant in a part: an event, the starts that it sets off, and the crews' response."""

import bisect
import copy
from collections.abc import Callable, Hashable, Iterator
from typing import Any, Literal, TypeAlias

from gaver.components.binding import known
from gaver.components.encoding import Encoding, State, Units
from gaver.components.terms import Term

Note: TypeAlias = tuple[Literal["failed", "repaired", "started", "ended", "paused", "dropped"], int]
"""What befell one unit of a group. Its life "ended" early; its repair was "dropped"."""

Reader: TypeAlias = Callable[[Term, list[int]], Any]
"""The value of a term, given each component's working units."""


class VanishingState:
    """A state that is being changed, with a count of each thing that happened on the way."""

    def __init__(self, encoding: Encoding, read: Reader, state: State, working: list[int]) -> None:
        self._encoding, self._read = encoding, read
        self.groups, self.queues = list(state.groups), list(state.queues)
        self.turns, self._begun, self.working = state.turns, state.begun, working.copy()
        self.notes: dict[Note, int] = {}

    def state(self) -> State:
        """Where things stand."""
        return State(tuple(self.groups), tuple(self.queues), self.turns, self._begun)

    def fail(self, group: int, waiting: int, running: int, kind: int | None) -> None:
        """Some units fail: in plain sight, or unseen in this `kind` of way."""
        count, units = waiting + running, self.groups[group]
        hidden = units.hidden
        if kind is not None and kind < len(hidden):
            hidden = (*hidden[:kind], hidden[kind] + count, *hidden[kind + 1 :])
        self.groups[group] = Units(
            units.waiting - waiting, units.running - running, hidden, units.queued, units.repairing
        )
        self.working[self._encoding.groups[group].component] -= count
        self._note(("failed", group), count)
        self._note(("ended", group), running)
        if kind is None:
            self._report(group, count)

    def shock(self, component: int, kind: int | None) -> None:
        """Every working unit fails."""
        for group in self._encoding.members[component]:
            if not self._encoding.groups[group].perfect:
                self.fail(group, self.groups[group].waiting, self.groups[group].running, kind)

    def wear(self, group: int, phase: int) -> None:
        """A life moves to another phase."""
        self.groups[group] = self.groups[group]._replace(phase=phase)

    def finish(self, group: int) -> None:
        """A repair ends. If the unit is wanted, it starts without risk."""
        component = self._encoding.groups[group].component
        self._leave(group)
        self.working[component] += 1
        self.groups[group] = self.groups[group]._replace(waiting=self.groups[group].waiting + 1)
        self._note(("repaired", group))
        if self._shortfall(component) > 0:
            self._start(group, 1)

    def test(self, timer: int) -> None:
        """A timer fires."""
        turns, turn = self._encoding.timers[timer].turns, self.turns[timer]
        self.turns = (*self.turns[:timer], (turn + 1) % len(turns), *self.turns[timer + 1 :])
        for group, kinds in turns[turn]:
            hidden = self.groups[group].hidden
            self.groups[group] = self.groups[group]._replace(hidden=(0,) * kinds + hidden[kinds:])
            self._report(group, sum(hidden[:kinds]))

    def settled(
        self, switched: list[int], risky: bool = True
    ) -> Iterator[tuple["VanishingState", Any]]:
        """Each way in which the starts of the `switched` components can go, with its chance."""
        open_ways: list[tuple[VanishingState, Any]] = [(self, 1)]
        while open_ways:
            merged: dict[Hashable, tuple[VanishingState, Any]] = {}
            for instant, chance in open_ways:
                if not (ways := instant._next_start(switched, risky)):
                    for crew in range(len(instant.queues)):
                        instant._dispatch(crew)
                    yield instant, chance
                for way, factor in ways:
                    key = way.state(), frozenset(way.notes.items())
                    total = chance * factor
                    merged[key] = way, merged[key][1] + total if key in merged else total
            open_ways = list(merged.values())

    def _next_start(self, switched: list[int], risky: bool) -> list[tuple["VanishingState", Any]]:
        """Go on to the first start that may fail, and give its outcomes; none if all is settled."""
        if not switched:
            return []
        encoding = self._encoding
        shortfalls = [self._shortfall(component) for component in switched]
        for component, short in zip(switched, shortfalls, strict=True):
            for group in encoding.members[component] if short < 0 else ():
                self._stop(group)
        for component, short in zip(switched, shortfalls, strict=True):
            term = encoding.part.components[component].start_failure_probability
            for group in encoding.members[component]:
                if (count := min(short, self.groups[group].waiting)) <= 0:
                    continue
                if (
                    risky
                    and not encoding.groups[group].perfect
                    and self._read(term, self.working) != 0
                ):
                    return self._attempt(group, term)
                self._start(group, count)
                short -= count
        return []

    def _attempt(self, group: int, term: Term) -> list[tuple["VanishingState", Any]]:
        bad, good = (self._read(each, self.working) for each in (term, ("+", 1, ("*", -1, term))))
        other = copy.copy(self)
        other.groups, other.queues = self.groups.copy(), self.queues.copy()
        other.working, other.notes = self.working.copy(), self.notes.copy()
        self._start(group, 1)
        other.fail(group, 1, 0, None)
        return [(other, bad)] if good == 0 else [(self, good), (other, bad)]

    def _shortfall(self, component: int) -> int:
        record = self._encoding.part.components[component]
        wanted = int(known(record.active)) if self._read(record.runs_when, self.working) != 0 else 0
        return wanted - sum(
            self.groups[group].running for group in self._encoding.members[component]
        )

    def _start(self, group: int, count: int) -> None:
        waiting, running, *rest = self.groups[group]
        self.groups[group] = Units._make((waiting - count, running + count, *rest))
        self._note(("started", group), count)

    def _stop(self, group: int) -> None:
        waiting, running, *rest = self.groups[group]
        self.groups[group] = Units._make((waiting + running, 0, *rest))
        # One that was started in this instant has not aged.
        fresh = self.notes.pop(("started", group), 0)
        self._note(("paused", group), running - fresh)

    def _report(self, group: int, count: int) -> None:
        """Failed units come to light."""
        component = self._encoding.groups[group].component
        if not count or not self._encoding.part.components[component].repair:
            return
        if (crew := self._encoding.crews[component]) is None:
            self._shift(group, 0, count)
        else:
            self._queue(crew, group, count, bisect.bisect_right)

    def _queue(self, crew: int, group: int, count: int, find: Callable[..., int]) -> None:
        queue = self.queues[crew]
        place = len(queue)
        if self._encoding.part.crews[crew].order != "arrival":
            place = find(queue, self._rank(group), key=self._rank)
        self.queues[crew] = (*queue[:place], *(group,) * count, *queue[place:])
        self._shift(group, count, 0)

    def _dispatch(self, crew: int) -> None:
        if not self.queues[crew]:
            return
        encoding, record = self._encoding, self._encoding.part.crews[crew]
        served = encoding.served[crew]
        free = known(record.size) - sum([self.groups[group].repairing for group in served])
        while queue := self.queues[crew]:
            if free <= 0:
                if record.order != "preemptive" or not self._make_room(crew, self._rank(queue[0])):
                    return
                free += 1
            group, self.queues[crew] = self.queues[crew][0], self.queues[crew][1:]
            self._shift(group, -1, 1)
            if record.order == "preemptive" and group in encoding.ranked_by_age[crew]:
                self._begun = tuple(sorted((*self._begun, group), key=self._rank))
            free -= 1

    def _make_room(self, crew: int, rank: int) -> bool:
        """Drop the newest repair of the component listed last, if that comes after `rank`."""
        busy = [group for group in self._encoding.served[crew] if self.groups[group].repairing]
        if not busy or (last := self._rank(busy[-1])) <= rank:
            return False
        group = next((each for each in self._begun[::-1] if self._rank(each) == last), busy[-1])
        self._leave(group)
        self._note(("dropped", group))
        self._queue(crew, group, 1, bisect.bisect_left)
        return True

    def _leave(self, group: int) -> None:
        self._shift(group, 0, -1)
        self._begun = tuple(each for each in self._begun if each != group)

    def _shift(self, group: int, queued: int, repairing: int) -> None:
        old = self.groups[group]
        self.groups[group] = Units(
            old.waiting,
            old.running,
            old.hidden,
            old.queued + queued,
            old.repairing + repairing,
            old.phase,
        )

    def _rank(self, group: int) -> int:
        return self._encoding.groups[group].component

    def _note(self, note: Note, count: int = 1) -> None:
        if count:
            self.notes[note] = self.notes.get(note, 0) + count
