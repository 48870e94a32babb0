"""Conditions that stay true for a time after their terms have become false."""

from collections.abc import Iterator, Mapping
from enum import IntEnum
from functools import partial

from gaver.components.clocks import NO_TIME, Event, Rank, activity
from gaver.components.encoding import State
from gaver.components.keys import keys
from gaver.components.mechanisms.base import AnyState, Context, Mechanism, Variable, Ways
from gaver.components.vanishing import VanishingState, replaced
from gaver.errors import TooLargeError

_MOST_CHANGES = 50
"""Of one condition within an instant."""


class _Standing(IntEnum):
    HOLDS = 0
    IN_GRACE = 1
    LAPSED = 2


class Graces(Mechanism):
    """Its state is how each condition stands. They are read once all else has settled."""

    KEYS = keys(Module="conditions", NamedCondition="term grace")

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._conditions = context.module.conditions
        self._times = [self.clocks.time(each.grace or 0) for each in self._conditions]
        self._activities = [activity("grace", each.name) for each in self._conditions]
        self._slot = context.new_slot((_Standing.HOLDS,) * len(self._conditions))

    def variables(self) -> Mapping[str, Variable]:
        return {each.name: partial(self._value, k) for k, each in enumerate(self._conditions)}

    def events(self, state: State) -> Iterator[Event]:
        for number, standing in enumerate(state.slots[self._slot]):
            if standing == _Standing.IN_GRACE:
                name, time = self._activities[number], self._times[number]
                yield self.clocks.ending(
                    name, time, 1, Rank.GRACE, VanishingState.note, "grace over", number
                )

    def respond(self, instant: VanishingState) -> Ways:
        changed = False
        for number, condition in enumerate(self._conditions):
            old = instant.slots[self._slot][number]
            is_over = instant.notes.pop(("grace over", number, 0), 0)
            if self.context.read(condition.term, instant) != 0:
                new = _Standing.HOLDS
            elif is_over or old == _Standing.LAPSED or self._times[number] == NO_TIME:
                new = _Standing.LAPSED
            else:
                new = _Standing.IN_GRACE
            if new == old:
                continue
            instant.slots[self._slot] = replaced(instant.slots[self._slot], number, new)
            instant.note("changed", number)
            changed |= _Standing.LAPSED in (old, new)
            if instant.notes["changed", number, 0] > _MOST_CHANGES:
                raise TooLargeError(
                    f"The condition {condition.name} switches itself on and off without end. "
                    "Give it a grace above 0."
                )
        return [(instant, 1)] if changed else []

    def restarts(
        self, before: State, after: VanishingState, fired: Mapping[str, int]
    ) -> Iterator[str]:
        for number, name in enumerate(self._activities):
            standings = {before.slots[self._slot][number], after.slots[self._slot][number]}
            is_new_lapse = ("changed", number, 0) in after.notes and name not in fired
            if (
                standings == {_Standing.IN_GRACE}
                and is_new_lapse
                and name in self.clocks.activities
            ):
                yield name

    def phrases(self, state: State) -> Iterator[str]:
        for condition, standing in zip(self._conditions, state.slots[self._slot], strict=True):
            if standing:
                yield f"{condition.name} {standing.name.lower().replace('_', ' ')}"

    def _value(self, number: int, state: AnyState) -> int:
        return int(state.slots[self._slot][number] != _Standing.LAPSED)
