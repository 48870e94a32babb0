"""The expansion of phase-type activities in exact algebra, for formulas and for written models.

Rates and chances may be of any type that multiplies with a Fraction, as SymPy's expressions do.
Identical clocks are lumped, as in `lumped.py`, and only the nodes that can be reached are made.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from gaver.errors import TooLargeError
from gaver.statespace.clocked import ClockChange, ClockedTable, Transition

Clocks: TypeAlias = tuple[int, ...]
"""The phases of an activity's running clocks, in order."""


class Node(NamedTuple):
    """A state, with the clocks of each activity that has been expanded."""

    state: str
    phases: tuple[Clocks, ...] = ()


@dataclass
class ExactPhases:
    """The chances of entering each phase, the moves between phases, and the rates of ending."""

    entry: Sequence[Any]
    moves: Sequence[tuple[int, int, Any]]
    exits: Sequence[Any]

    def ending(self, phase: int) -> Any:
        """The rate at which a clock in this phase ends."""
        return self.exits[phase]

    def starting(self, busy: Clocks) -> Iterator[tuple[int, Any]]:
        """Each phase in which a clock can start while others are `busy`, with its chance."""
        return ((phase, chance) for phase, chance in enumerate(self.entry) if chance != 0)


def in_phases(
    table: ClockedTable, forms: Mapping[str, ExactPhases], most: int, of: str = "states and phases"
) -> ClockedTable:
    """The table of Nodes in which these activities are phases of the state, and no longer clocks.

    It raises TooLargeError past the `most` nodes, or "transitions" if that is what they are `of`.
    """
    clocks = set(table.activities) - forms.keys()
    running = {x: tuple(k for k in names if k in clocks) for x, names in table.running.items()}

    def require(count: int) -> None:
        if count > most:
            raise TooLargeError(f"more than {most:,} {of}")

    def arrivals(state: str, left: Sequence[Clocks], change: ClockChange) -> dict[Node, Any]:
        """The chances of a state's nodes, given the clocks that are `left` once one has fired."""
        options = []
        for (name, form), before in zip(forms.items(), left, strict=True):
            chances: dict[Clocks, Any] = {before: 1}
            for _ in range(change.dropped.count(name)):
                chances = _one_dropped(chances) if name in change.kept else {(): 1}
                require(len(chances))
            for _ in range(change.started.count(name)):
                chances = _one_started(chances, form, before)
            options.append(chances.items())
        return {
            Node(state, tuple(own for own, _ in choice)): math.prod(x for _, x in choice)
            for choice in product(*options)
        }

    def leaving(node: Node) -> Iterator[Transition]:
        def replaced(place: int, own: Sequence[int]) -> tuple[Clocks, ...]:
            return (*node.phases[:place], tuple(sorted(own)), *node.phases[place + 1 :])

        for place, form in enumerate(forms.values()):
            for phase, others, count in _one_of(node.phases[place]):
                for source, target, rate in form.moves:
                    if source == phase != target:
                        aged = Node(node.state, replaced(place, (*others, target)))
                        kept = ClockChange(kept=tuple(sorted(running[node.state])))
                        yield Transition(node, aged, count * rate, kept)
        for each in table.edges[node.state]:
            ways: list[tuple[int | None, tuple[Clocks, ...], Any]] = [(None, node.phases, 1)]
            if each.fired is not None and each.fired in forms:
                place, form = list(forms).index(each.fired), forms[each.fired]
                ways = [
                    (phase, replaced(place, others), count * form.ending(phase))
                    for phase, others, count in _one_of(node.phases[place])
                ]
            for ended, left, rate in ways:
                for after, chance in arrivals(each.target, left, each.clocks).items():
                    value = rate * each.value * chance
                    yield Transition(
                        node, after, value, each.clocks.among(clocks), each.move, ended
                    )

    first = ClockChange(started=table.running[table.start])
    found = ClockedTable(arrivals(table.start, [()] * len(forms), first), {}, {})
    nodes = list(found.initial)
    for node in nodes:
        if node not in found.edges:
            found.running[node] = running[node.state]
            found.edges[node] = [each for each in leaving(node) if each.value != 0]
            nodes += [each.target for each in found.edges[node]]
            require(len(nodes) - len(found.initial) if of == "transitions" else len(found.edges))
    return found


def _one_of(clocks: Clocks) -> Iterator[tuple[int, Clocks, int]]:
    """Each phase among the clocks, with the other clocks and the number in that phase."""
    for phase in dict.fromkeys(clocks):
        at = clocks.index(phase)
        yield phase, clocks[:at] + clocks[at + 1 :], clocks.count(phase)


def _one_dropped(chances: Mapping[Clocks, Any]) -> dict[Clocks, Any]:
    fewer: dict[Clocks, Any] = defaultdict(int)
    for clocks, chance in chances.items():
        for _, others, count in _one_of(clocks):
            fewer[others] += chance * Fraction(count, len(clocks))
    return fewer


def _one_started(
    chances: Mapping[Clocks, Any], form: ExactPhases, before: Clocks
) -> dict[Clocks, Any]:
    more: dict[Clocks, Any] = defaultdict(int)
    for clocks, chance in chances.items():
        for phase, share in form.starting((*before, *clocks)):
            more[tuple(sorted((*clocks, phase)))] += chance * share
    return more
