"""The long run where it depends on the laws' means alone, as when every job is served at once.

Suppose that each clock's age has its own stationary distribution, whatever the state and the other
ages. That solves the balance equations if, in the Markov chain with the same means, each clock
starts in each state as often as it ends there. This is Matthes's condition of local balance
(Schassberger, "Insensitivity of steady-state distributions of generalized semi-Markov processes").
It is checked to rounding, which is then the only error.
"""

from collections import defaultdict

import numpy as np

from gaver.core.budget import Cost
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.numerics.limits import DenseLimits
from gaver.numerics.tolerance import MATRIX_ERROR
from gaver.solvers.case import Case
from gaver.solvers.gsmp.overlap import overlaps, with_memory
from gaver.solvers.gsmp.synchronisation import can_stay_synchronised
from gaver.solvers.method import Method
from gaver.solvers.task import Task

_MOST_STATES = 2000  # the chain is dense
_BALANCED = 1e-13  # flows this close, relative to their size, differ by rounding


class Insensitivity(Method):
    """Solves the Markov chain with the same means, once its flows have shown that this is exact."""

    name = "means alone"
    technique = "insensitivity"
    reference = (
        'Schassberger, "Insensitivity of steady-state distributions of generalized semi-Markov '
        'processes"'
    )
    kinds = ("long run",)

    def why_not(self, task: Task) -> str | None:
        # The table comes first, since the layout of a large one takes seconds.
        if len(task.case.table.states) > _MOST_STATES:
            return f"there are more than {_MOST_STATES:,} states"
        if not (task.case.table.laws and overlaps(task.case)):
            return "no clocks overlap"
        layout = task.case.layout
        if task.structure.stopped:
            return "the chance of ever failing depends on more"
        if not all(0 < law.mean() < np.inf for law in layout.laws.values()):
            return "a law has no finite mean"
        if can_stay_synchronised(layout):
            return "constant times can stay synchronised"
        return None

    def cost(self, task: Task) -> Cost:
        size, moves = len(task.case.layout.running), len(task.case.table.moves)
        return Cost(5e4 * moves + size**3 / 5, 24 * size**2)

    def solve(self, task: Task) -> Estimate:
        if (rows := task.case.kept(_rows)) is None:
            raise TooLargeError("the laws' shapes matter")
        value = np.repeat(np.c_[rows], len(task.at), axis=1)
        return Estimate(value, 10 * MATRIX_ERROR * value)


def _rows(case: Case) -> list[float] | None:
    """None unless local balance holds."""
    layout, structure = case.layout, case.structure
    numbers = {state: number for number, state in enumerate(layout.running)}
    means = {name: float(law.mean()) for name, law in layout.laws.items()}
    moves = [
        (each, each.value * (each.crews / means[each.fired] if each.fired else 1))
        for each in layout.transitions()
    ]
    rates = np.zeros((len(numbers), len(numbers)))
    for each, rate in moves:
        rates[numbers[each.source], numbers[each.target]] += rate
    limits = DenseLimits(rates, np.eye(1, len(rates))[0])
    if not limits.classes.unique:
        return None
    chances = dict(zip(numbers, limits.long_run().value.tolist(), strict=True))
    general, flows = with_memory(case).keys(), [chances[x.source] * rate for x, rate in moves]
    balance: dict[tuple[str | None, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for (each, _), flow in zip(moves, flows, strict=True):
        started = [name for name in each.clocks.started if name in general]
        if flow and len(started) > 1:
            return None
        if started:
            balance[each.target, started[0]][0] += flow
        if each.fired in general:
            balance[each.source, each.fired][1] += flow
    if any(abs(into - out) > _BALANCED * out + 1e-290 for into, out in balance.values()):
        return None
    counted = [
        [layout.table.counts_as(x.move, event) for x, _ in moves] for event in structure.events
    ]
    rows = [sum(chances.get(state, 0.0) for state in group) for group in structure.groups]
    return rows + [float(np.dot(each, flows)) for each in counted]
