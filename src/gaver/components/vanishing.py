"""A state within one instant, while an event and all that it sets off are worked through."""

from typing import Any, Literal, TypeAlias, TypeVar

from gaver.components.encoding import Encoding, State, Units

Note: TypeAlias = tuple[str, int, int]
"""What happened, to which group (or stock, or condition), and in which mode or job."""

TALLIED = ("failed", "repaired", "maintained", "ordered")
"""The notes that measures count. The others are between the mechanisms."""

_Item = TypeVar("_Item")
_PLACES = {name: place for place, name in enumerate(Units._fields)}


class VanishingState:
    """A state that is being changed, with a count of each thing that happened on the way.

    Unless it is `risky`, no unit fails to start.
    """

    def __init__(self, encoding: Encoding, state: State, risky: bool = True) -> None:
        self._encoding, self.risky = encoding, risky
        self.groups, self.slots = list(state.groups), list(state.slots)
        self.working = list(state.working)
        self.notes: dict[Note, int] = {}

    def state(self) -> State:
        """Where things stand."""
        return State(tuple(self.groups), tuple(self.slots), tuple(self.working))

    def branch(self) -> "VanishingState":
        """A copy, for another outcome."""
        other = VanishingState(self._encoding, self.state(), self.risky)
        other.notes = self.notes.copy()
        return other

    def add_working(self, group: int, waiting: int, running: int) -> None:
        """Change a group's numbers of waiting and running units."""
        old = self.groups[group]
        self.groups[group] = Units(old[0] + waiting, old[1] + running, *old[2:])
        self.working[self._encoding.groups[group].component] += waiting + running

    def add(
        self,
        group: int,
        field: Literal["hidden", "away", "delayed", "served", "phases"],
        place: int,
        count: int,
    ) -> None:
        """Change one of a group's other numbers."""
        if count:
            fields: list[Any] = list(self.groups[group])
            numbers = fields[at := _PLACES[field]]
            fields[at] = (*numbers[:place], numbers[place] + count, *numbers[place + 1 :])
            self.groups[group] = Units(*fields)

    def note(self, what: str, group: int, index: int = 0, count: int = 1) -> None:
        """Count something that happened."""
        if count:
            self.notes[what, group, index] = self.notes.get((what, group, index), 0) + count


def replaced(items: tuple[_Item, ...], place: int, item: _Item) -> tuple[_Item, ...]:
    """A tuple with one item changed."""
    return *items[:place], item, *items[place + 1 :]
