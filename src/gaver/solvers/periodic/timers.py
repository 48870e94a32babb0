"""Which clocks are timers, and what their ends do to the system.

A timer is a clock that takes only a few values, and starts only at time 0 or as a timer ends. So
it can end only at times that are known beforehand: its epochs.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost, charge
from gaver.laws import Law
from gaver.solvers.periodic.phase_space import PhaseSpace, Sparse, Trigger
from gaver.statespace.clocked import Names
from gaver.statespace.gsmp_structure import GsmpStructure

_MOST_VALUES = 64  # of one timer: each is followed on its own
_SPARSE_CALLS = 1e6  # the work of following one set of paths through one more clock's end
_WHOLE = 1 - 1e-14  # atoms with this much mass are the whole law


def find_timers(layout: GsmpStructure) -> frozenset[str]:
    """The activities that are timers."""
    timers = {name for name, law in layout.laws.items() if _is_discrete(law)}
    moves = {each.clocks for each in layout.transitions()} if timers else ()
    while True:
        irregular = {name for each in moves if each.fired not in timers for name in each.started}
        # Where some of several clocks are dropped at random, their deadlines are not known.
        irregular |= {name for each in moves for name in each.dropped if name in each.kept}
        if not irregular & timers:
            return frozenset(timers)
        timers -= irregular


def _is_discrete(law: Law) -> bool:
    times, masses = law.atoms()
    return bool(masses.sum() >= _WHOLE and times.min() > 0 and len(times) <= _MOST_VALUES)


class EpochOutcome(NamedTuple):
    """One way in which an epoch ends: the timers that were stopped, and the fresh ones.

    `matrix` leads from the states with the timers before to those with the timers after.
    """

    dropped: frozenset[str]
    started: Names
    matrix: Sparse


class EpochTransitions:
    """What happens at an epoch, and between epochs, while certain timers run."""

    def __init__(self, space: PhaseSpace) -> None:
        self.space = space
        self.members = cache(space.members)
        self.settle = cache(self._settle)
        self.between_epochs = cache(self._between_epochs)
        self._precedence = cache(space.precedence)
        self._ending = {name: space.in_phase(name, 0) for name in space.ticking}

    def _between_epochs(self, timers: Names) -> tuple[list[EpochOutcome], Array]:
        """The rates of the moves between epochs, and what each state earns in unit time."""
        here, outcomes = self.members(timers), []
        rewards = self.space.rewards[here]
        for trigger, (matrix, counts) in self.space.moves.items():
            if trigger.fired is None:
                rewards = rewards + counts[here]
                if (rates := matrix[here]).nnz or not trigger.dropped:
                    left = tuple(name for name in timers if name not in trigger.dropped)
                    rates = rates[:, self.members(left)]
                    outcomes.append(EpochOutcome(frozenset(trigger.dropped), (), rates))
        return outcomes, rewards

    def _settle(self, timers: Names, due: Names) -> tuple[list[EpochOutcome], Array]:
        """End the clocks that are due, one by one in the table's order, and count the events."""
        from scipy.sparse import eye_array

        here = self.members(timers)
        counts = np.zeros((len(here), self.space.rewards.shape[1]))
        ends: dict[tuple[frozenset[str], Names], list[Sparse]] = defaultdict(list)
        start = eye_array(self.space.size, format="csr")[here]
        front: dict[tuple[Names, frozenset[str], Names], Sparse] = {(due, frozenset(), ()): start}
        while front:
            charge(Cost(len(front) * (_SPARSE_CALLS + 300 * self.space.size)))
            following: dict[tuple[Names, frozenset[str], Names], Sparse] = {}
            for (waiting, dropped, started), paths in front.items():
                for winner, winning in self._winners(paths, waiting):
                    if winner is None:
                        ends[dropped, started].append(winning)
                        continue
                    for trigger, (matrix, counted) in self.space.moves.items():
                        if trigger.fired == winner and (onward := winning @ matrix).nnz:
                            counts += winning @ counted
                            key = _after(trigger, waiting, dropped, started)
                            following[key] = following[key] + onward if key in following else onward
            front = following
        outcomes = []
        for (dropped, started), parts in ends.items():
            left = [name for name in _less(timers, due) if name not in dropped]
            targets = self.members(tuple(sorted([*left, *started])))
            outcomes.append(EpochOutcome(dropped, started, sum(parts[1:], parts[0])[:, targets]))
        return outcomes, counts

    def _winners(self, paths: Sparse, waiting: Names) -> Iterator[tuple[str | None, Sparse]]:
        """The paths by the clock that ends next on them, if any does."""
        from scipy.sparse import diags_array

        size = self.space.size
        ending = dict.fromkeys(waiting, np.ones(size)) | self._ending
        places = [np.where(n > 0, self._precedence(name), np.inf) for name, n in ending.items()]
        first = np.argmin([np.full(size, np.inf), *places], axis=0)
        for place, name in enumerate([None, *ending]):
            # The moves of an activity are those of all its clocks that have run out.
            shares = (first == place) / (1.0 if name is None else np.maximum(ending[name], 1))
            if shares[paths.indices].any():
                winning = (paths @ diags_array(shares)).tocsr()
                winning.eliminate_zeros()
                yield name, winning


def _after(
    trigger: Trigger, waiting: Names, dropped: frozenset[str], started: Names
) -> tuple[Names, frozenset[str], Names]:
    """The timers that are still due, those that were stopped and the fresh ones, after a move."""
    waiting = tuple(x for x in _less(waiting, (trigger.fired or "",)) if x not in trigger.dropped)
    fresh = [name for name in started if name not in trigger.dropped]
    return waiting, dropped.union(trigger.dropped), tuple(sorted([*fresh, *trigger.started]))


def _less(names: Names, gone: Names) -> Names:
    left = list(names)
    for name in gone:
        if name in left:
            left.remove(name)
    return tuple(left)
