"""Constant times that run in step, as one clock, so that those which end together act together.

A table fires its clocks one at a time, and lets things settle after each. Planned stops of several
units begin and end at one instant, and nothing may settle in between. So constant times that start
at one instant, or as another of them ends, share a timetable of their deadlines. Each timetable is
one activity, which lasts until its first deadline.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from gaver.components.binding import known
from gaver.components.clocks import Event, Rank, Time
from gaver.components.encoding import State
from gaver.components.mechanisms.base import Context
from gaver.components.terms import Number
from gaver.components.vanishing import VanishingState
from gaver.errors import TooLargeError

_MOST_TIMETABLES = 400

_Deadlines: TypeAlias = tuple[tuple[Number, str], ...]
"""Activities, each with the time that was left of it at the timetable's last instant, in order."""


class _Timetable(NamedTuple):
    """The `deadlines` as they were set, and those whose clocks have not been dropped since."""

    deadlines: _Deadlines
    running: _Deadlines

    @property
    def due(self) -> list[str]:
        return [name for left, name in self.running if left == self.deadlines[0][0]]


class Timetables:
    """Its slot in a state has the timetables.

    Times that it cannot hold may tie with others only if the module has a single unit.
    """

    def __init__(self, context: Context, has_calendar: bool) -> None:
        self._clocks, self._has_calendar = context.clocks, has_calendar
        self._is_single = sum(group.size for group in context.encoding.groups) == 1
        self._slot = context.new_slot(())
        self._names: dict[_Deadlines, str] = {}

    def merged(self, state: State, events: Sequence[Event]) -> list[Event]:
        """The events, with one for each timetable in place of those of its constant times."""
        found = [each for each in events if not self._is_constant(each.activity)]
        for timetable, count in Counter[_Timetable](state.slots[self._slot]).items():
            due = Counter(timetable.due)
            steps = [each for each in events for _ in range(due[each.activity or ""])]
            steps.sort(key=lambda each: each.rank)
            name, time = self._name(timetable.deadlines), Time(constant=timetable.deadlines[0][0])
            rank = steps[0].rank if steps else Rank.ARRIVAL
            found.append(self._clocks.ending(name, time, count, rank, _in_turn, steps, timetable))
        return found

    def fired(self, event: Event) -> Mapping[str, int]:
        """How many clocks of each activity end with an event."""
        if event.action is _in_turn:
            return Counter(event.arguments[1].due)
        return {event.activity: 1} if event.activity else {}

    def update(
        self,
        after: VanishingState,
        event: Event | None,
        running: tuple[Sequence[Event], Sequence[Event]],
        restarts: Collection[str],
    ) -> list[str]:
        """Set the timetables after an event, given the events `running` before and after it.

        Returns the activities of the table to draw anew.
        """
        old, new = (Counter({x.activity: x.clocks for x in own if x.activity}) for own in running)
        old -= Counter(self.fired(event) if event else {})
        kept = Counter({name: n for name, n in (old & new).items() if name not in restarts})
        timetables: list[_Timetable] = list(after.slots[self._slot])
        deadlines: list[tuple[Number, str]] = []
        if event and event.action is _in_turn:
            timetables.remove(ended := event.arguments[1])
            passed = ended.deadlines[0][0]
            deadlines = [
                (left - passed, x) for left, x in ended.running if left > passed and kept[x]
            ]
        if any(kept[name] and self._is_constant(name) for name in old - kept):
            raise self._refusal()
        others = [x._replace(running=tuple(y for y in x.running if kept[y[1]])) for x in timetables]
        others = [each for each in others if each.running]
        loose = 0
        for name in (new - kept).elements():
            if self._is_constant(name):
                deadlines.append((known(self._clocks.constants[name]), name))
            else:
                loose += self._may_tie(name)
        if loose + bool(deadlines) > 1:
            raise self._refusal()
        again = [name for name in restarts if not self._is_constant(name)]
        if fresh := tuple(sorted(deadlines)):
            # The table would hand the new timetable the clock of a like one that was dropped.
            if any(each.deadlines == fresh for each in timetables):
                again += [self._name(fresh)] * all(each.deadlines != fresh for each in others)
            others.append(_Timetable(fresh, fresh))
        if len({each.deadlines for each in others}) < len(set(others)):
            raise self._refusal()
        after.slots[self._slot] = tuple(sorted(others))
        return again

    def _is_constant(self, activity: str | None) -> bool:
        length = self._clocks.constants.get(activity or "")
        return length is not None and not isinstance(length, str | tuple)

    def _may_tie(self, activity: str) -> bool:
        """Whether a time that is no known constant may end with another, in a way that matters."""
        if activity in self._clocks.constants:
            return not self._is_single  # A symbol. With one unit, a formula says which ends first.
        held = self._clocks.activities[activity]
        law = self._clocks.arithmetic.laws.get(held) if isinstance(held, str) else None
        is_harmless = self._is_single and not self._has_calendar
        return law is not None and len(law.atoms()[0]) > 0 and not is_harmless

    def _name(self, deadlines: _Deadlines) -> str:
        (left, first), *later = deadlines
        if not later and left == self._clocks.constants[first]:
            return first
        if deadlines not in self._names and len(self._names) >= _MOST_TIMETABLES:
            raise self._refusal()
        return self._names.setdefault(deadlines, f"timetable {len(self._names) + 1}")

    def _refusal(self) -> TooLargeError:
        return TooLargeError(
            "Its constant times can fall together in more ways than a state table can hold. "
            "Use the model's evaluator, or gaver.simulate."
        )


def _in_turn(instant: VanishingState, steps: Sequence[Event], _: _Timetable) -> None:
    for step in steps:
        step.action(instant, *step.arguments)
