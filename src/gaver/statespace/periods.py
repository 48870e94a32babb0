"""The regeneration points of a table, and the period that follows each, for the formulas."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from gaver.core.records import Move
from gaver.statespace.clocked import clock_change


class Period(NamedTuple):
    """What can happen between one regeneration and the next.

    `activities` all start with the period. `states` are those that the system can pass through
    while they run on, the entry first. `inner` moves keep the clocks running, and `exits` end
    the period.
    """

    activities: tuple[str, ...]
    states: tuple[str, ...]
    inner: tuple[Move, ...]
    exits: tuple[Move, ...]


class Regeneration:
    """The regeneration points that can be reached from `start`, each with its period.

    `absorbing` states end the process, and have no period. `overlaps` lists the moves across which
    one clock runs on while another starts or stops; the periods describe the system only if there
    are none.
    """

    def __init__(self, moves: Iterable[Move], start: str, absorbing: Collection[str] = ()) -> None:
        self._leaving: dict[str, list[Move]] = {}
        for move in moves:
            if move.source not in absorbing:
                self._leaving.setdefault(move.source, []).append(move)
        self._running = {
            state: tuple(dict.fromkeys(move.after for move in leaving if move.after))
            for state, leaving in self._leaving.items()
        }
        self.periods: dict[str, Period] = {}
        entries = [start]
        for entry in entries:
            if entry not in self.periods and entry not in absorbing:
                self.periods[entry] = self._period(entry)
                entries.extend(move.target for move in self.periods[entry].exits)
        exits = dict.fromkeys(move for period in self.periods.values() for move in period.exits)
        self.overlaps = tuple(move for move in exits if self.kept(move))

    def running(self, state: str) -> tuple[str, ...]:
        """The activities that run in a state, in the order that settles a tie."""
        return self._running.get(state, ())

    def kept(self, move: Move) -> set[str]:
        """The activities whose clocks run on across a move."""
        ends = self.running(move.source), self.running(move.target)
        return set(clock_change(*ends, move.after, tuple(move.restart)).kept)

    def _period(self, entry: str) -> Period:
        activities = self.running(entry)
        states, seen = [entry], {entry}
        inner, exits = [], []
        for state in states:
            for move in self._leaving.get(state, ()):
                if activities and self.kept(move) == {*activities, *self.running(move.target)}:
                    inner.append(move)
                    if move.target not in seen:
                        seen.add(move.target)
                        states.append(move.target)
                else:
                    exits.append(move)
        return Period(activities, tuple(states), tuple(inner), tuple(exits))


def widest_run(moves: Iterable[Move]) -> int:
    """The most states that rates join while an activity runs. It takes time in step with moves."""
    moves = list(moves)
    timed = {move.source for move in moves if move.after}
    group = {state: [state] for state in timed}
    for move in moves:
        if not move.after and move.source in timed and move.target in timed:
            small, large = sorted((group[move.source], group[move.target]), key=len)
            if small is not large:
                large += small
                group.update(dict.fromkeys(small, large))
    return max(map(len, group.values()), default=0)
