"""Whether two constant times can end at one instant, in an order that matters.

gaver gives a tie to the activity that is listed first, and the gsmp dialect draws lots. Clocks can
tie only if they were started together or by each other, so the search follows one such family at a
time, with the gaps between its clocks.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import combinations
from typing import Any, TypeAlias

from gaver.core.records import Move
from gaver.model.text.faults import Fault
from gaver.statespace.clocked import ClockedTable, Names, clocked

_MOST_CASES = 200_000

_Family: TypeAlias = tuple[tuple[str, Fraction], ...]


def check_ties(
    moves: Iterable[Move], initial: str, down: Collection[str], times: Mapping[str, float]
) -> None:
    """Raise a Fault if the order matters. `times` has each constant activity's length."""
    if len(times) > 1:
        _Timeline(clocked(moves, initial, lumped=False), down, times).search()


class _Timeline:
    def __init__(
        self, table: ClockedTable, down: Collection[str], times: Mapping[str, float]
    ) -> None:
        self._table, self._down = table, down
        # Rounded, so that 0.1 + 0.2 meets 0.3.
        self._times = {
            name: Fraction(time).limit_denominator(10**9) or Fraction(time)
            for name, time in times.items()
        }

    def search(self) -> None:
        table = self._table
        if all(len(self._times.keys() & names) < 2 for names in table.running.values()):
            return
        cases = [(table.start, _family(self._lengths(table.running[table.start])))]
        at_random = (each for each in table.transitions() if each.fired not in self._times)
        cases += [(x.target, _family(self._lengths(x.clocks.started))) for x in at_random]
        cases = list(seen := dict.fromkeys(case for case in cases if case[1]))
        for state, family in cases:
            first = [name for name, gap in family if not gap]
            for one, other in combinations(first, 2):
                if self._outcomes(state, one, other) != self._outcomes(state, other, one):
                    raise Fault(
                        f"{one} and {other} can end at the same instant, in the state {state}, and "
                        "the order matters. The gsmp dialect draws lots there, and gaver takes the "
                        "first listed. Change one of the times a little, or merge the two."
                    )
            for case in self._following(state, dict(family)):
                if case[1] and case not in seen:
                    seen[case] = None
                    cases.append(case)
            if len(cases) > _MOST_CASES:
                raise Fault(
                    f"The constant times ({', '.join(self._times)}) may end at the same instant, "
                    "which the gsmp dialect and gaver settle differently. Round their lengths."
                )

    def _lengths(self, clocks: Names) -> dict[str, Fraction]:
        return {name: self._times[name] for name in clocks if name in self._times}

    def _following(self, state: str, gaps: dict[str, Fraction]) -> Iterator[tuple[str, _Family]]:
        for each in self._table.edges[state]:
            left = {name: gaps[name] for name in each.clocks.kept if name in gaps}
            if each.fired not in gaps:
                yield each.target, _family(left)
            elif not gaps[each.fired]:
                yield each.target, _family(left | self._lengths(each.clocks.started))

    def _outcomes(self, state: str, one: str, other: str) -> dict[Any, Any]:
        """The chances of all that can be told apart, if `one` goes first."""
        outcomes: dict[Any, Any] = defaultdict(int)
        for first in (move for move in self._table.edges[state] if move.fired == one):
            seconds = [move for move in self._table.edges[first.target] if move.fired == other]
            paths = (
                [(first, move) for move in seconds] if other in first.clocks.kept else [(first,)]
            )
            for path in paths:
                kept = frozenset(path[0].clocks.kept).intersection(path[-1].clocks.kept)
                events = frozenset(Counter(move.event for move in path if move.event).items())
                outages = sum(m.target in self._down and m.source not in self._down for m in path)
                chance = math.prod(move.value for move in path)
                outcomes[path[-1].target, kept, events, outages] += chance
        return outcomes


def _family(left: Mapping[str, Fraction]) -> _Family:
    soonest = min(left.values(), default=0)
    return tuple(sorted((name, time - soonest) for name, time in left.items()))
