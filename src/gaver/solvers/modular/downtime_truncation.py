"""Ever larger truncations of a module's table, and the error of each in the downtime.

A state in which several general clocks run needs the product of their phases. So such states are
left out first, as well as the improbable ones. A truncated table follows the whole one until a
failure is left out, so the chance of that bounds its error. So does the change up to a larger table
plus that table's own bound. Both are computed with exponential laws of the same means, which make
even the larger tables cheap, and are enlarged for laws whose long repairs gather more failures.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from gaver.components.bound_model import BoundModel
from gaver.components.reachability import ReachabilityGraph
from gaver.components.terms import cofactor
from gaver.core import contract
from gaver.core.arrays import Array
from gaver.core.budget import Cost, charge
from gaver.core.records import Move, law_name
from gaver.errors import TooLargeError
from gaver.laws import Exponential, Law
from gaver.numerics.refinement import SAFETY
from gaver.solvers.case import Case
from gaver.solvers.downtime.downtime_method import Points
from gaver.solvers.downtime.phase_type import PhaseTypeOccupation
from gaver.solvers.modular.first_failure import SeriesModule
from gaver.statespace.reward_structure import DOWNTIME
from gaver.statespace.table import Table

ALL_STATES = 128
"""A table up to this size, with one general clock at a time, is solved whole."""

# The most states, and the most general clocks in one.
_LADDER = (
    (32, 1),
    (32, 2),
    (ALL_STATES, 2),
    (ALL_STATES, 3),
    (400, 3),
    (400, 5),
    (1200, 8),
    (3000, 12),
)
_LOST = "a failure was left out"


def table_of(graph: ReachabilityGraph, member: SeriesModule) -> Table:
    """Modules that differ only in their names share a graph, which has the names of the first."""
    return graph.table(
        cofactor(member.up, dict(zip(member.module.names, graph.module.names, strict=True)))
    )


class TruncatedTable:
    """The `table` of the states that rates lead to while at most so many general clocks run."""

    def __init__(self, graph: ReachabilityGraph, member: SeriesModule, clocks: float) -> None:
        charge(Cost(1e4 * len(graph.arcs)))
        whole = table_of(graph, member)
        self._laws = {name: law for name, law in whole.laws.items() if not name.startswith("test ")}
        general = {name for name, law in self._laws.items() if law.matrix_form() is None}
        leaving, running = defaultdict(list), defaultdict(set)
        for move in whole.moves:
            leaving[move.source].append(move)
            if move.after and law_name(move.after) in general:
                running[move.source].add(move.after)
        kept = dict.fromkeys(queue := [whole.states[0]])
        for state in queue:
            for move in leaving[state]:
                if move.target not in kept and (move.after or len(running[move.target]) <= clocks):
                    kept[move.target] = None
                    queue.append(move.target)
        moves = [move for state in kept for move in leaving[state]]
        self.omitted = [x._replace(target=_LOST) for x in moves if x.target not in kept] + [
            Move(whole.states[state], _LOST, sum([x.rate for x in lost]))
            for state, lost in graph.omitted.items()
            if whole.states[state] in kept
        ]
        moves = [move for move in moves if move.target in kept]
        self.table = Table(queue, whole.down.intersection(kept), moves, whole.laws)

    @property
    def safety(self) -> float:
        """By how much exponential laws may understate a cost: failures gather in a long repair."""
        shapes = (law.moment(3) / (6 * law.mean() ** 3) for law in self._laws.values())
        return SAFETY * max([1.0, *(float(np.nan_to_num(x, nan=np.inf)) for x in shapes)])

    def roughly(self, points: Points) -> Array:
        """The chances with exponential laws."""
        return self._with_means(self.table, points)

    def lost(self, t: Array) -> Array:
        """The chance, with those laws, that a failure is left out by the last of the times."""
        if not self.omitted:
            return np.zeros(len(t))
        own = self.table
        table = Table(
            [*own.states, _LOST], frozenset([_LOST]), [*own.moves, *self.omitted], own.laws
        )
        return np.full(len(t), self._with_means(table, Points(*np.array([[t.max()], [0], [0]])))[0])

    def _with_means(self, table: Table, points: Points) -> Array:
        means: dict[str, Law] = {
            x: Exponential(1 / law.mean()) for x, law in self._laws.items() if law.mean() < np.inf
        }
        if len(means) < len(self._laws):
            raise TooLargeError("a law has no finite mean")
        plain = replace(table, laws={**table.laws, **means})
        case = Case(lambda: plain, table.states[0], DOWNTIME)
        value, error = PhaseTypeOccupation().chances(
            case, points._replace(atol=np.ones(len(points.t)))
        )
        return np.asarray(value + error)


class Truncations:
    """Those of one module, the smallest first. Each is made once, when it is first needed."""

    def __init__(self, model: BoundModel, member: SeriesModule) -> None:
        self._at = cache(
            lambda most, clocks: TruncatedTable(model.graph(member.module, most), member, clocks)
        )

    def whole(self) -> TruncatedTable:
        """The table of a module that has at most ALL_STATES."""
        return self._at(ALL_STATES, np.inf)

    def costs(self, points: Points) -> list[tuple[TruncatedTable, Array, Array]]:
        """Each table, with the error that truncation causes, and that over the chance itself.

        It is the change up to the largest table, and the chance that even that one omits a failure.
        """
        found: list[tuple[TruncatedTable, Array, Array]] = []
        for truncated in self._ever_larger():
            try:
                found.append((truncated, truncated.roughly(points), truncated.lost(points.t)))
            except TooLargeError:
                if not found:
                    raise
                break
            if (
                truncated.safety * found[-1][2]
                <= contract.DOWNTIME.relative / 4 * found[-1][1] + points.atol
            ).all():
                break
        _, largest, beyond = found[-1]
        costs = [x.safety * np.fmin(lost, np.abs(largest - own) + beyond) for x, own, lost in found]
        costs = [np.nan_to_num(cost, posinf=np.inf) for cost in costs]
        return [
            (x, cost, cost / own.clip(1e-300))
            for (x, own, _), cost in zip(found, costs, strict=True)
        ]

    def _ever_larger(self) -> Iterator[TruncatedTable]:
        size = 0, 0
        for step in _LADDER:
            try:
                truncated = self._at(*step)
            except TooLargeError:
                if step == _LADDER[0]:
                    raise
                return
            if (own := (len(truncated.table.states), len(truncated.table.moves))) > size:
                size = own
                yield truncated
