"""Crews: their queues, and the repairs that they take up or drop."""

import bisect
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TypeAlias

from gaver.components.binding import known
from gaver.components.clocks import activity
from gaver.components.encoding import State
from gaver.components.keys import keys
from gaver.components.mechanisms.base import (
    AnyState,
    Context,
    Mechanism,
    NeedsUnitsApart,
    Variable,
    Ways,
)
from gaver.components.vanishing import VanishingState, replaced

Repair: TypeAlias = tuple[int, int]
"""A group, and one of its jobs."""


class Crews(Mechanism):
    """Its state is each crew's queue, and the repairs that could be dropped, oldest first."""

    KEYS = keys(Module="crews", Component="crew", Mode="crew", Crew="size order")

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._crews, encoding = context.module.crews, self.encoding
        self._numbers = {crew.name: number for number, crew in enumerate(self._crews)}
        self._queues = context.new_slot(((),) * len(self._crews))
        self._begun = context.new_slot(())
        self._served = [
            [
                (number, place)
                for number, group in enumerate(encoding.groups)
                for place, job in enumerate(encoding.jobs[group.component])
                if job.crew == crew.name
            ]
            for crew in self._crews
        ]
        # Which of a component's repairs is the newest matters only if several can be under way.
        self._ranked_by_age = {
            (group, job)
            for crew, served in zip(self._crews, self._served, strict=True)
            for group, job in served
            if crew.order == "preemptive" and known(crew.size) > 1
            if encoding.groups[group].size == 1 and not encoding.is_lumped(group)
        }

    def variables(self) -> Mapping[str, Variable]:
        return {name: partial(self._busy, crew) for name, crew in self._numbers.items()}

    def join(self, instant: VanishingState, crew: str, repair: Repair, count: int) -> None:
        """Units join a crew's queue."""
        self._enqueue(instant, self._numbers[crew], repair, count, bisect.bisect_right)

    def leave(self, instant: VanishingState, repair: Repair) -> None:
        """A repair is no longer under way."""
        instant.add(repair[0], "served", repair[1], -1)
        if begun := instant.slots[self._begun]:
            instant.slots[self._begun] = tuple(each for each in begun if each != repair)

    def respond(self, instant: VanishingState) -> Ways:
        for crew, queue in enumerate(instant.slots[self._queues]):
            if queue:
                self._dispatch(instant, crew)
        return []

    def restarts(self, before: State, after: VanishingState, fired: Mapping[str, int]) -> list[str]:
        for (what, group, job), gone in after.notes.items():
            if what != "dropped":
                continue
            name = activity(self.encoding.job(group, job).label, self.encoding.groups[group].label)
            # A table drops a surplus of clocks at random, and not the newest.
            old = before.groups[group].served[job] - fired.get(name, 0)
            if name in self.clocks.activities and gone < old:
                raise NeedsUnitsApart(self.encoding.groups[group].component)
        return []

    def phrases(self, state: State) -> Iterator[str]:
        for crew, queue in zip(self._crews, state.slots[self._queues], strict=True):
            if len(set(queue)) > 1:
                yield f"{crew.name} takes {self._listed(queue)}"
        if len(begun := state.slots[self._begun]) > 1:
            yield f"repairs began with {self._listed(begun)}"

    def _listed(self, repairs: tuple[Repair, ...]) -> str:
        return " then ".join(self.encoding.groups[group].label for group, _ in repairs)

    def _busy(self, crew: int, state: AnyState) -> int:
        return sum([state.groups[group].served[job] for group, job in self._served[crew]])

    def _enqueue(
        self,
        instant: VanishingState,
        crew: int,
        repair: Repair,
        count: int,
        find: Callable[..., int],
    ) -> None:
        queues = instant.slots[self._queues]
        place = len(queue := queues[crew])
        if self._crews[crew].order != "arrival":
            place = find(queue, self._rank(repair), key=self._rank)
        queue = (*queue[:place], *(repair,) * count, *queue[place:])
        instant.slots[self._queues] = replaced(queues, crew, queue)

    def _dispatch(self, instant: VanishingState, crew: int) -> None:
        record, slots = self._crews[crew], instant.slots
        free = known(record.size) - self._busy(crew, instant)
        while queue := slots[self._queues][crew]:
            if free > 0:
                free -= 1
            elif record.order != "preemptive" or not self._make_room(instant, crew, queue[0]):
                return
            repair, *rest = slots[self._queues][crew]
            slots[self._queues] = replaced(slots[self._queues], crew, tuple(rest))
            instant.add(repair[0], "served", repair[1], 1)
            if repair in self._ranked_by_age:
                slots[self._begun] = tuple(sorted((*slots[self._begun], repair), key=self._rank))

    def _make_room(self, instant: VanishingState, crew: int, urgent: Repair) -> bool:
        """Drop the newest repair of the component listed last, if that comes after the `urgent`."""
        busy = [x for x in self._served[crew] if instant.groups[x[0]].served[x[1]]]
        if not busy or (last := self._rank(busy[-1])) <= self._rank(urgent):
            return False
        begun = (x for x in instant.slots[self._begun][::-1] if x in busy and self._rank(x) == last)
        self.leave(instant, repair := next(begun, busy[-1]))
        instant.note("dropped", *repair)
        self._enqueue(instant, crew, repair, 1, bisect.bisect_left)
        return True

    def _rank(self, repair: Repair) -> int:
        return self.encoding.groups[repair[0]].component
