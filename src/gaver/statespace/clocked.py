"""A state table with its clocks: the structure of a generalised semi-Markov process (GSMP).

An activity's clock runs in each state that has a move `after` it. Across a move, one clock may
fire. Each other is kept if the next state runs it too and the move does not restart it, and else it
is dropped. The next state starts the clocks that it still lacks. `clock_change` is that rule, for
every solver, engine and writer. See Glynn, "A GSMP formalism for discrete event systems" (1989).
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from gaver.core.records import Move, law_name

State: TypeAlias = Any
"""A state's name; None for a sink; or, after an expansion, a name with the phases of its clocks."""

Names: TypeAlias = tuple[str, ...]
"""Activities, each as often as it has clocks."""


class ClockChange(NamedTuple):
    """What a move does to the clocks. Names are in alphabetical order.

    Where an activity has clocks that are kept and others that are dropped, lots decide which.
    """

    fired: str | None = None
    kept: Names = ()
    started: Names = ()
    dropped: Names = ()

    def among(self, activities: Collection[str]) -> "ClockChange":
        """What it does to some of the activities."""
        parts = (tuple(name for name in names if name in activities) for names in self[1:])
        return ClockChange(self.fired if self.fired in activities else None, *parts)

    @property
    def before(self) -> Names:
        """The clocks that run until the move."""
        return (*filter(None, [self.fired]), *self.kept, *self.dropped)

    @property
    def overlaps(self) -> bool:
        """Whether one clock runs on while another starts or stops."""
        return bool(self.kept and (self.fired or self.started or self.dropped))


@lru_cache(maxsize=4096)
def clock_change(before: Names, after: Names, fired: str | None, restarted: Names) -> ClockChange:
    """The change between two states in which these clocks run."""
    left, started = sorted(before), sorted(after)
    if fired:
        left.remove(fired)
    kept, dropped = [], []
    for name in left:
        if name in started and name not in restarted:
            started.remove(name)
            kept.append(name)
        else:
            dropped.append(name)
    return ClockChange(fired, tuple(kept), tuple(started), tuple(dropped))


class Transition(NamedTuple):
    """`value` is a rate, or the branch's probability when one clock of `fired` ends.

    `move` is the table's own, and None for a change of phase. Where an expansion has made a rate
    of a clock's end, `phase` is the one in which it ends.
    """

    source: State
    target: State
    value: Any
    clocks: ClockChange = ClockChange()
    move: Any = None
    phase: int | None = None

    @property
    def fired(self) -> str | None:
        """The activity whose end this follows."""
        return self.clocks.fired

    @property
    def crews(self) -> int:
        """How many clocks that activity has, any one of which may fire."""
        return self.clocks.before.count(self.fired)

    @property
    def event(self) -> str | None:
        """The name under which it is counted."""
        return self.move.event if self.move else None


@dataclass
class ClockedTable:
    """The states that can be reached from those in `initial`, which has their chances.

    `running` has each state's clocks in the order that settles a tie, and `edges` its transitions.
    """

    initial: dict[State, Any]
    running: dict[State, Names]
    edges: dict[State, list[Transition]]

    @property
    def start(self) -> State:
        """The initial state, where there is only one."""
        return next(iter(self.initial))

    @property
    def activities(self) -> list[str]:
        """Those that run anywhere."""
        return list(dict.fromkeys(chain(*self.running.values())))

    def transitions(self) -> Iterator[Transition]:
        """All of them, state by state."""
        return chain(*self.edges.values())


def clocked(
    moves: Iterable[Move],
    start: str,
    absorbing: Collection[str] = (),
    sink: bool = False,
    lumped: bool = True,
) -> ClockedTable:
    """The clocked table of some moves, whose values may be numbers or expressions.

    No clock runs in the `absorbing` states. With `sink`, the one state None stands for them all.
    Identical crews (repair#1, repair#2) are clocks of one activity, unless they are not `lumped`.
    """
    leaving: dict[State, list[Move]] = defaultdict(list)
    for move in moves:
        if move.source not in absorbing:
            leaving[move.source].append(move)
    activity = law_name if lumped else str
    first = None if sink and start in absorbing else start
    table, states = ClockedTable({first: 1}, {}, {}), []
    # Crews have the same branches, so the moves of an activity's first crew speak for all.
    speakers: dict[State, dict[str, str]] = {}

    def reach(state: State) -> Names:
        if state not in table.running:
            crews = list(dict.fromkeys(move.after for move in leaving[state] if move.after))
            table.running[state] = tuple(map(activity, crews))
            speakers[state] = {activity(crew): crew for crew in reversed(crews)}
            states.append(state)
        return table.running[state]

    reach(first)
    for state in states:
        table.edges[state] = []
        for move in leaving[state]:
            fired = activity(move.after) if move.after else None
            if move.value != 0 and (fired is None or speakers[state][fired] == move.after):
                target = None if sink and move.target in absorbing else move.target
                restarted = tuple(map(activity, move.restart))
                change = clock_change(table.running[state], reach(target), fired, restarted)
                table.edges[state].append(Transition(state, target, move.value, change, move))
    return table
