"""One module's table, put to the methods for state tables, and the rewards that it yields."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from gaver.components.reachability import ReachabilityGraph
from gaver.components.truncation import Truncation
from gaver.core.arrays import Array
from gaver.core.estimate import Estimate
from gaver.core.records import Move
from gaver.errors import TooLargeError
from gaver.numerics.tolerance import unknown
from gaver.solvers.method import Methods, in_turn
from gaver.solvers.problem import Problem, Trace
from gaver.solvers.task import Kind, Task
from gaver.statespace.reward_structure import RewardStructure
from gaver.statespace.table import Table

# A tenth of the contract.
_NEGLIGIBLE = 1e-10
# Just after a test, a mesh is soon this close. At all other times it is far closer.
_ROUGH = 3e-3
_LEFT_OUT = "left out"


class Reward(NamedTuple):
    """The chance of being in some `states`, or else the rate of some arcs, each with a count."""

    states: frozenset[int] | None = None
    arcs: tuple[tuple[int, int], ...] = ()


def labelled(
    graph: ReachabilityGraph, rows: Sequence[Reward]
) -> tuple[list[str | None], dict[str, dict[int, int]]]:
    """An event for each arc that some row counts, and what each event adds to which rows."""
    counted: dict[int, dict[int, int]] = defaultdict(dict)
    for index, row in enumerate(rows):
        for arc, count in row.arcs:
            counted[arc][index] = count
    labels = [str(counted[arc]) if arc in counted else None for arc in range(len(graph.arcs))]
    return labels, {str(counts): counts for counts in counted.values()}


class Subproblem:
    """One table on behalf of tasks about the whole system, from one start or by their chances."""

    def __init__(self, table: Table, start: str | Mapping[str, float], methods: Methods) -> None:
        self.methods, trace = methods, Trace()
        starts = {start: 1.0} if isinstance(start, str) else start
        self._starts = [
            (Problem.of(1, k, lambda _: table, trace=trace), x) for k, x in starts.items()
        ]
        self.problem = self._starts[0][0]

    def solve(
        self,
        kind: Kind,
        structure: RewardStructure,
        at: Array,
        atol: Array,
        scale: Array | None = None,
    ) -> Estimate:
        """The best that the methods find."""
        sets, nothing = np.zeros(len(at), int), partial(unknown, atol.shape, at.dtype)
        if not atol.size:
            return nothing()
        if kind == "variance" and self._starts[1:]:
            raise TooLargeError("The variance is not the mean of those from each initial state.")
        value = error = np.zeros(atol.shape)
        for problem, chance in self._starts:
            task = Task(problem, kind, structure, at, sets, atol, nothing(), scale=scale)
            found = in_turn(self.methods, task)
            value, error = value + chance * found.value, error + chance * found.error
            for index, contract in problem.contracts.items():
                self.problem.contracts[index] = max(contract, self.problem.contracts.get(index, 0))
        return Estimate(value, error)

    def report_to(self, task: Task) -> None:
        """Let the system's task know which methods answered, and under what contract."""
        if task.problem.trace and self.problem.trace:
            task.problem.trace.answered.update(dict.fromkeys(self.problem.trace.answered, 0))
        for contract in self.problem.contracts.values():
            loosen(task, contract)


def loosen(task: Task, contract: float) -> None:
    """Note that a task's parameter set was answered under a looser contract."""
    index, contracts = int(task.sets[0]), task.problem.contracts
    contracts[index] = max(contract, contracts.get(index, 0.0))


class ModuleSolution:
    """Some rows of one module. Their errors include the cost of any states that were left out."""

    def __init__(
        self,
        graph: ReachabilityGraph,
        rows: Sequence[Reward],
        start: int,
        methods: Methods,
    ) -> None:
        self.graph, self.rows, self._start = graph, rows, start
        self._names = names = [str(number) for number in range(len(graph.states))]
        self._truncation = Truncation(graph) if graph.omitted else None
        labels, self._events = labelled(graph, rows)
        self._omitted = (_LEFT_OUT,) if self._truncation else ()
        moves = graph.moves(names, labels)
        for state, rate in self._truncation.rates.items() if self._truncation else ():
            moves.append(Move(names[state], names[state], rate, event=_LEFT_OUT))
        starts = names[start] if start else {names[k]: x for k, x in graph.initial.items()}
        self.subproblem = Subproblem(Table(names, frozenset(), moves, graph.laws), starts, methods)
        self._known: dict[tuple[object, ...], Estimate] = {}
        self._group_means: dict[tuple[tuple[frozenset[str], ...], float], Array] = {}

    @cached_property
    def is_clocked(self) -> bool:
        """Whether some row counts an arc that comes at the end of a clock."""
        return any(self.graph.arcs[arc].activity for row in self.rows for arc, _ in row.arcs)

    @property
    def is_rough(self) -> bool:
        """Whether its clocks have needed a mesh, which blurs the time just after a test."""
        meshed = any(law.constant() is None for law in self.graph.laws.values())
        return meshed and bool(self.subproblem.problem.contracts)

    def means(self, kind: Kind, at: Array, floor: float = 0.0) -> Estimate:
        """Each row: at the start, averaged over [0, t] or the long run, or summed for ever."""
        if (key := (kind, at.tobytes(), floor)) not in self._known:
            self._known[key] = self._means(kind, at, floor)
        return self._known[key]

    def at_times(self, t: Array, floor: float = 0.0, span: float = 0.0) -> Estimate:
        """Each row at positive times, without the arcs that come at the end of a clock.

        For an integral over [0, span] or more, a value needs no digits beyond those of its mean.
        """
        if (key := ("point", t.tobytes(), floor, span)) not in self._known:
            cells, weights = self._cells
            groups = tuple(dict.fromkeys([*self._groups, *cells]))
            atol = np.full((len(groups), len(t)), 0.0 if cells else floor)
            if span:
                atol += (_ROUGH if self.is_rough else _NEGLIGIBLE) * self._sizes(groups, span)
            found = self.subproblem.solve("time", RewardStructure(groups), t, atol)
            picked = [groups.index(cell) for cell in cells]
            value, error = (weights @ part[picked] for part in found)
            self._chances(Estimate(value, error), found, groups, complete=True)
            if self._truncation:
                rate = self._rates("time", t, 0.0)[1]
                error += self._truncation.error(self.rows, rate.sum(axis=0), t)
            self._known[key] = Estimate(value, error)
        return self._known[key]

    def clocked_counts(self, t: Array) -> Estimate:
        """What those arcs add to each row over [0, t], at positive times."""
        return self._clocked.counts(t)

    def counts(self, t: Array) -> Estimate:
        """Each row's integral over [0, t]."""
        value, error = self._means("time", t, 0.0)
        return Estimate(value * t, error * t)

    def _sizes(self, groups: tuple[frozenset[str], ...], span: float) -> Array:
        """The groups' means over [0, span], to a few digits."""
        if (groups, span) not in self._group_means:
            kind: Kind = "time" if span < np.inf else "long run"
            end = np.array([span if span < np.inf else 1.0])
            structure = RewardStructure(groups, cumulative=span < np.inf)
            found = self.subproblem.solve(kind, structure, end, np.zeros((len(groups), 1)))
            self._group_means[groups, span] = found.value / end
        return np.nan_to_num(self._group_means[groups, span])

    @cached_property
    def _clocked(self) -> "ModuleSolution":
        arcs = self.graph.arcs
        rows = [Reward(arcs=tuple(x for x in row.arcs if arcs[x[0]].activity)) for row in self.rows]
        return ModuleSolution(self.graph, rows, self._start, self.subproblem.methods)

    @cached_property
    def _groups(self) -> tuple[frozenset[str], ...]:
        return tuple(dict.fromkeys(group for pair in self._sides.values() for group in pair))

    @cached_property
    def _sides(self) -> dict[int, tuple[frozenset[str], ...]]:
        """Each row's states. A row with the start is likely, so the rest have the more digits."""
        sides: dict[int, tuple[frozenset[str], ...]] = {}
        for index, row in enumerate(self.rows):
            if row.states is not None:
                own = frozenset(self._names[state] for state in row.states)
                rest = frozenset(self._names) - own
                sides[index] = (own, rest) if self._start in row.states else (own,)
        return sides

    @cached_property
    def _cells(self) -> tuple[list[frozenset[str]], Array]:
        """Sets of states whose exponential arcs add alike to every row, and what they add."""
        rates: dict[int, Counter[int]] = defaultdict(Counter)
        for index, row in enumerate(self.rows):
            for number, count in row.arcs:
                if not (arc := self.graph.arcs[number]).activity:
                    rates[arc.source][index] += count * arc.value
        cells: dict[tuple[float, ...], set[str]] = defaultdict(set)
        for state, own in rates.items():
            cells[tuple(own[index] for index in range(len(self.rows)))].add(self._names[state])
        weights = np.array(list(cells), float).reshape(len(cells), len(self.rows))
        return list(map(frozenset, cells.values())), weights.T

    def _rates(self, kind: Kind, at: Array, floor: float) -> tuple[Estimate, Array]:
        """The means of the groups and the events, and apart from them, of what was left out."""
        structure = RewardStructure(
            self._groups, (*self._events, *self._omitted), cumulative=kind in ("time", "total")
        )
        spans = at if kind == "time" else np.ones(len(at))
        found = self.subproblem.solve(
            kind, structure, at, np.full((structure.rows, 1), floor) * spans
        )
        value, error = (part / spans for part in found)
        if kind in ("time", "long run"):
            span = float(at.min()) if kind == "time" else np.inf
            self._group_means[self._groups, span] = value[: len(self._groups), [at.argmin()]]
        return Estimate(value, error), (value + error)[structure.rows - len(self._omitted) :]

    def _means(self, kind: Kind, at: Array, floor: float) -> Estimate:
        if self._truncation and kind in ("long run", "total"):
            self._truncation.require_recovery()
        found, omitted = self._rates(kind, at, floor)
        value, error = np.zeros((2, len(self.rows), len(at)))
        for place, counts in enumerate(self._events.values(), len(self._groups)):
            for index, count in counts.items():
                value[index] += count * found.value[place]
                error[index] += count * found.error[place]
        self._chances(Estimate(value, error), found, self._groups, complete=kind != "total")
        if self._truncation and kind != "start":
            span = at if kind == "time" else np.full(len(at), np.inf)
            error += self._truncation.error(self.rows, omitted.sum(axis=0), span)
        return Estimate(value, error)

    def _chances(
        self, rows: Estimate, found: Estimate, groups: Sequence[frozenset[str]], complete: bool
    ) -> None:
        """Fill in the rows of states. If `complete`, all states together have the value 1."""
        places = {group: place for place, group in enumerate(groups)}
        for index, (own, *rest) in self._sides.items():
            rows.value[index], rows.error[index] = (part[places[own]] for part in found)
            if rest and complete:
                other, error = (part[places[rest[0]]] for part in found)
                rows.value[index] = np.where(other < 0.5, 1 - other, rows.value[index])
                rows.error[index] = np.where(other < 0.5, error + 2.0**-53, rows.error[index])
