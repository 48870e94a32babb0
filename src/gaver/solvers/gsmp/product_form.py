"""Tables whose parts share nothing: each part is solved alone, and their chances multiply."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gaver.core.arrays import Array
from gaver.core.contract import DISCRETISED
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.numerics.lattice import MODEST, lattice
from gaver.numerics.tolerance import unknown
from gaver.solvers.gsmp.age_mesh import quantile
from gaver.solvers.gsmp.factors import Factors, factorise
from gaver.solvers.gsmp.overlap import overlaps
from gaver.solvers.gsmp.synchronisation import can_cycle, can_synchronise
from gaver.solvers.method import Method, in_turn
from gaver.solvers.modular import averaging
from gaver.solvers.on_chain import MATRIX_ERROR
from gaver.solvers.periodic.periodic_chain import epochs, timers_of
from gaver.solvers.problem import Problem
from gaver.solvers.task import Kind, Task
from gaver.statespace.reward_structure import RewardStructure

_MOST_STATES = 4096
_MOST_BREAKPOINTS = 300  # in an integral over time
_BREAKPOINT_SUMS = 3  # sums of more breakpoints than this are too smooth to need an edge
_INTEGRAL_ERROR = 1e-11


class ProductForm(Method):
    """Puts the parts' tables to other `methods`."""

    name = "product of parts"
    kinds = ("time", "long run")
    contract = DISCRETISED

    def __init__(self, methods: Sequence[Method]) -> None:
        self._methods = methods

    def why_not(self, task: Task) -> str | None:
        case, structure = task.case, task.structure
        if not overlaps(task.case) or len(case.layout.running) > _MOST_STATES:
            return "it is for overlapping clocks in a table of moderate size"
        if case.plan.exact and not np.isnan(task.best.value).any():
            return "the whole table has been solved"
        if "factors" not in case.notes:
            factors = factorise(case.table, case.start)
            case.notes["factors"] = factors and _Parts(task, factors, self._methods)
        if (parts := case.notes["factors"]) is None:
            return "the table is not made of parts that share nothing"
        down = case.table.down
        if structure.stopped and any(
            x.source in down and x.target not in down for x in parts.factors.moves
        ):
            return "the first failure depends on the parts' joint history"
        timers = timers_of(case)
        if (
            structure.events
            and task.kind == "time"
            and (len(timers) > 1 or can_synchronise(case.layout, timers, to_time=True))
        ):
            return "the parts' events can come at one instant"
        if task.kind == "long run" and parts.keep_in_step():
            return "the parts' calendars have a common period"
        return None

    def solve(self, task: Task) -> Estimate:
        parts: _Parts = task.case.notes["factors"]
        if task.kind == "time" and task.structure.cumulative:
            edges = parts.edges(task.at.max())
            return averaging.integrals(parts.in_panels, edges, task.at, _INTEGRAL_ERROR)
        return parts.at(task.kind, task.at)


class _Parts:
    def __init__(self, task: Task, factors: Factors, methods: Sequence[Method]) -> None:
        self.factors, self._methods, self._case = factors, methods, task.case
        self.problems = [
            Problem.of(1, "0", partial(lambda x, _: x, part)) for part in factors.parts
        ]
        table, structure = task.case.table, task.structure
        groups = (
            [frozenset(factors.states) - table.down, table.down]
            if structure.stopped
            else structure.groups
        )
        self._inside = np.array([[x in group for x in factors.states] for group in groups], float)
        self._counted = [
            [k for k, x in enumerate(factors.moves) if table.counts_as(x, event)]
            for event in structure.events
        ]
        self._numbers = {state: number for number, state in enumerate(factors.states)}

    def keep_in_step(self) -> bool:
        """Whether two parts can repeat for ever, with a common period."""
        layouts = [problem.case(0, RewardStructure()).layout for problem in self.problems]
        times = [
            np.concatenate([law.atoms()[0] for law in layout.laws.values()])
            for layout in layouts * (1 + bool(self.factors.copies))
            if can_cycle(layout)
        ]
        pairs = (
            pair for both in itertools.combinations(times, 2) for pair in itertools.product(*both)
        )
        return any(lattice(np.array(pair), MODEST) for pair in pairs)

    def edges(self, end: float) -> Array:
        """Panels that stop at the timers' epochs, and at the breakpoints that follow these."""
        laws, timers = self._case.layout.laws, timers_of(self._case)
        own = np.concatenate(
            [[0], *(x.breakpoints() for name, x in laws.items() if name not in timers)]
        )
        breakpoints = np.concatenate(
            [
                epochs(each.case(0, RewardStructure()), end, _MOST_BREAKPOINTS)
                for each in self.problems
            ]
        )
        for _ in range(_BREAKPOINT_SUMS):
            if (
                len(breakpoints := np.unique(breakpoints[breakpoints < end])) * len(own)
                > _MOST_BREAKPOINTS * _BREAKPOINT_SUMS
            ):
                break
            breakpoints = np.add.outer(breakpoints, own).ravel()
        if len(np.unique(breakpoints[breakpoints < end])) > _MOST_BREAKPOINTS * _BREAKPOINT_SUMS:
            raise TooLargeError("the parts have too many breakpoints in this time")
        rates = [move.value for move in self.factors.moves if not move.after]
        scale = min(
            [end, *(1 / rate for rate in rates), *(quantile(x, 0.5) for x in laws.values())]
        )
        return averaging.graded(breakpoints, end, scale / 2)

    def at(self, kind: Kind, t: Array) -> Estimate:
        """The rows at these times, or in the long run."""
        places = range(len(self.problems))
        flows = [self._ask(x, kind, t, of_moves=True) for x in places if self._counted]
        return self._combine([self._ask(x, kind, t) for x in places], flows)

    def in_panels(self, low: Array, high: Array) -> Estimate:
        """The rows at the nodes of some panels."""
        t, flows = averaging.nodes(low, high), []
        for place in range(len(self.problems) * bool(self._counted)):
            rates = averaging.slopes(
                low, high, partial(self._ask, place, "time", of_moves=True, cumulative=True)
            )
            flows.append(Estimate(*(x.reshape(len(x), -1) for x in rates)))
        chances = [self._ask(place, "time", t.ravel()) for place in range(len(self.problems))]
        return Estimate(*(x.reshape(-1, *t.shape) for x in self._combine(chances, flows)))

    def _ask(
        self, place: int, kind: Kind, t: Array, of_moves: bool = False, cumulative: bool = False
    ) -> Estimate:
        part = self.factors.parts[place]
        structure = RewardStructure(tuple(frozenset([state]) for state in part.states))
        if of_moves:
            structure = RewardStructure((), tuple(move.event for move in part.moves))
        structure, shape = structure._replace(cumulative=cumulative), (structure.rows, len(t))
        sets, problem = np.zeros(len(t), np.intp), replace(self.problems[place], trace=None)
        return in_turn(
            self._methods, Task(problem, kind, structure, t, sets, np.zeros(shape), unknown(shape))
        )

    def _combine(self, chances: list[Estimate], flows: list[Estimate]) -> Estimate:
        """Every term grows with its factors, so the largest factors bound the error."""
        value = self._rows([x.value for x in chances], [x.value for x in flows])
        low, high = (
            self._rows(
                *([np.abs(x.value) + share * x.error for x in each] for each in (chances, flows))
            )
            for share in (0, 1)
        )
        return Estimate(
            value, np.nan_to_num(high - low, nan=np.inf, posinf=np.inf) + MATRIX_ERROR * low
        )

    def _rows(self, chances: list[Array], flows: list[Array]) -> Array:
        factors, count = self.factors, self.factors.copies
        places, points = factors.places, chances[0].shape[1]
        if count:
            states = _binomial(count, *chances[0])
            others = _binomial(count - 1, *chances[0])
        else:
            each = np.array([own[places[:, part]] for part, own in enumerate(chances)])
            states = each.prod(axis=0)
        rows = list(self._inside.reshape(-1, len(places)) @ states)
        for counted in self._counted:
            rows.append(np.zeros(points))
            for number in counted:
                move, (part, own) = factors.moves[number], factors.origins[number]
                source = self._numbers[move.source]
                if count:
                    # The move has this share of all the units' ways out of its state.
                    share = (
                        move.value
                        / factors.parts[0].moves[own].value
                        / (source if own else count - source)
                    )
                    rows[-1] += count * share * flows[0][own] * others[source - own]
                else:
                    rows[-1] += flows[part][own] * np.delete(each[:, source], part, 0).prod(axis=0)
        return np.array(rows)


def _binomial(count: int, first: Array, second: Array) -> Array:
    return np.array(
        [float(math.comb(count, k)) * second**k * first ** (count - k) for k in range(count + 1)]
    )
