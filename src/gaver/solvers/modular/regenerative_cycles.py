"""Large tables with one clock at a time, in which the system soon comes back to its start.

Each round carries the visits to all states forward by one period: a clock's run, by uniformisation,
or one jump where none runs. The rounds of one cycle from the start give the long run and the
MTTF, with sparse products that never subtract.
"""

from collections.abc import Sequence

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost, charge
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.solvers.method import Method
from gaver.solvers.task import Task
from gaver.statespace.table import Table

# Smaller tables are as quick by elimination.
_FEWEST_STATES = 500
_MOST_ROUNDS, _MOST_STEPS = 300, 256
# What may be left of a cycle, or of a clock's run, as a share of the smallest row.
_REMAINDER = 1e-14
_ROUNDING = 1e-13


class RegenerativeCycles(Method):
    """Sums the rewards between two returns to the start.

    By the renewal-reward theorem, a long-run mean is E[reward in a cycle] / E[length of a cycle],
    and the MTTF is E[time up in a cycle] / P(failure in a cycle). The visits that are still to
    come shrink geometrically. The error allows them a hundred more rounds at the largest reward.
    """

    name = "excursions"
    technique = "regenerative-cycle iteration"
    reference = "Asmussen, Applied Probability and Queues, chapter VI (2003)"
    kinds = ("long run", "mean life")

    def why_not(self, task: Task) -> str | None:
        table, clocks = task.case.table, dict[str, str]()
        if len(table.states) < _FEWEST_STATES:
            return "the table is small"
        for move in table.moves:
            if move.after and clocks.setdefault(move.source, move.after) != move.after:
                return "several clocks run at once"
        return "a clock runs at the start" if task.problem.start in clocks else None

    def cost(self, task: Task) -> Cost:
        table = task.case.table
        return Cost(3e3 * len(table.moves) + 1e3 * len(table.states) * (task.structure.rows + 1))

    def solve(self, task: Task) -> Estimate:
        table, structure = task.case.table, task.structure
        chain = _Sparse(table, task.problem.start, structure.stopped)
        if structure.stopped:
            lives = np.array([[state not in table.down for state in table.states]], float)
            rewards = [np.vstack([lives, x]) for x in chain.counts([None])]
            rewards[1][0] = 0
        else:
            groups = np.array(
                [[x in group for x in table.states] for group in structure.groups], float
            )
            shares = groups.reshape(-1, len(table.states))
            by_time, by_end = chain.counts(structure.events)
            rewards = [
                np.vstack([shares, by_time, np.ones(len(table.states))]),
                np.vstack([0 * shares, by_end, np.zeros(len(table.states))]),
            ]
        totals, left = chain.cycle(*rewards)
        value = totals[:-1] / totals[-1]
        relative = _ROUNDING + left / np.where(totals > 0, totals, np.inf)
        error = value * (relative[:-1] + relative[-1])
        return Estimate(*(x[:, None] + np.zeros(task.atol.shape) for x in (value, error)))


class _Sparse:
    """A table's moves as matrices that act on a column of visits."""

    def __init__(self, table: Table, start: str, stopped: bool) -> None:
        from scipy.sparse import csr_array

        self._table, size = table, len(table.states)
        self._numbers = number = {state: index for index, state in enumerate(table.states)}
        self._ends = table.down if stopped else frozenset()
        self._moves = moves = [x for x in table.moves if x.source not in self._ends]
        clock = {move.source: move.after for move in moves if move.after}
        kinds: dict[str, list[tuple[int, int, float]]] = {"kept": [], "left": [], "fired": []}
        out = np.zeros(size)
        for move in moves:
            own = clock.get(move.source)
            kept = own and clock.get(move.target) == own and own not in move.restart
            if not move.after and move.source == move.target and (kept or not own):
                continue
            kind = "fired" if move.after else "kept" if kept else "left"
            out[number[move.source]] += 0 if move.after else move.value
            if move.target != start and move.target not in self._ends:
                kinds[kind].append((number[move.target], number[move.source], move.value))
        self._kept, self._left, self._fired = (
            csr_array((x[:, 2], x[:, :2].T.astype(int)), shape=(size, size))
            for x in (np.array(entries).reshape(-1, 3) for entries in kinds.values())
        )
        self._start, self._out = number[start], out
        self._activities = list(dict.fromkeys(clock.values()))
        places = {name: index for index, name in enumerate(self._activities)}
        self._clock = np.array([places.get(clock.get(state, ""), -1) for state in table.states])

    def counts(self, events: Sequence[str | None]) -> tuple[Array, Array]:
        """Each event's count in each state: per unit time, and per end of its clock."""
        counts = np.zeros((2, len(events), len(self._out)))
        rows = {event: row for row, event in enumerate(events)}
        for move in self._moves:
            for event in (None, move.event) if move.event else (None,):
                if event in rows and self._table.counts_as(move, event):
                    counts[int(bool(move.after)), rows[event], self._numbers[move.source]] += (
                        move.value
                    )
        return counts[0], counts[1]

    def cycle(self, by_time: Array, by_end: Array) -> tuple[Array, Array]:
        """The rewards of one cycle, and a bound on what is missing from each."""
        timed = self._clock >= 0
        rate = max(float(self._out[timed].max(initial=0.0)), 1e-300)
        ends, lasts, unfinished = self._weights(rate)
        stay = np.where(timed, 1 - self._out / rate, 0.0)
        holding = np.divide(1, self._out, out=np.full(len(timed), np.inf), where=self._out > 0)
        visits, time, ended = np.zeros((3, len(timed)))
        visits[self._start], missed = 1.0, 0.0
        for _ in range(_MOST_ROUNDS):
            charge(Cost(len(ends) * (2e4 + 12 * len(timed) + 2 * self._kept.nnz)))
            plain, run = np.where(timed, 0.0, visits), np.where(timed, visits, 0.0)
            spent, done = np.where(plain > 0, holding, 0.0) * plain, np.zeros(len(timed))
            for step_ends, step_lasts in zip(ends, lasts, strict=True):
                spent += step_lasts[self._clock] * run
                done += step_ends[self._clock] * run
                run = self._kept @ run / rate + stay * run
            if not np.isfinite(spent).all():
                break
            time, ended, missed = time + spent, ended + done, missed + unfinished * run.sum()
            before, visits = visits.sum(), self._left @ spent + self._fired @ done
            totals = by_time @ time + by_end @ ended
            # The last round's rewards cannot stand for the next's: some states are yet to come.
            most = by_time.max(axis=1) * spent.sum() / before + by_end.max(axis=1)
            left = 100 * (visits.sum() + missed) * most
            if ((left <= _REMAINDER * totals) | (left < 1e-100)).all():
                return totals, left
            if visits.sum() <= missed:
                return totals, left
        raise TooLargeError("The system does not come back to its start soon enough.")

    def _weights(self, rate: float) -> tuple[Array, Array, float]:
        """By tick and activity, a clock's chance of ending and its time. Then that of lasting."""
        laws = [self._table.law(name) for name in self._activities]
        ticks = 8
        while True:
            counts = {law: law.counts(0.0, rate, ticks) for law in {*laws}}
            beyond = max((float(x.ends_beyond[-1]) for x in counts.values()), default=0.0)
            if beyond < 1e-32 or ticks >= _MOST_STEPS:
                break
            ticks *= 2
        ends, lasts = (
            np.column_stack([*(getattr(counts[law], part) for law in laws), np.zeros(ticks + 1)])
            for part in ("ends", "lasts")
        )
        return ends, lasts, beyond
