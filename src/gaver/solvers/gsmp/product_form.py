"""Tables that are a product of factors which share nothing, so that their chances multiply.

    P(state at t) = Π P(factor k is in its place of that state at t)

Each factor is solved alone. Every term grows with its factors, so the factors' errors bound the
product's. Averages over time are integrals of the product. The long run is the product of the long
runs, unless the factors' periods are related.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost, charge
from gaver.core.contract import DISCRETISED
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.numerics.lattice import MODEST, lattice
from gaver.numerics.quadrature import averaging
from gaver.numerics.relations import integer_relations
from gaver.numerics.tolerance import MATRIX_ERROR, ROUNDING, unknown
from gaver.solvers.case import Case
from gaver.solvers.gsmp.age_mesh import quantile
from gaver.solvers.gsmp.factors import Factors, factorise
from gaver.solvers.gsmp.overlap import overlaps
from gaver.solvers.gsmp.synchronisation import can_cycle, can_synchronise
from gaver.solvers.method import Method, in_turn
from gaver.solvers.periodic.periodic_chain import cycle, epochs, timers_of
from gaver.solvers.problem import Problem
from gaver.solvers.task import Kind, Task
from gaver.statespace.reward_structure import RewardStructure

_MOST_STATES = 4096
_MOVE_WORK = 1e5  # of finding the factors
_MOST_EPOCHS, _MOST_EDGES = 300, 900  # in an integral over time
_BREAKPOINT_SUMS = 3  # sums of more breakpoints than this are too smooth to need an edge
_INTEGRAL_ERROR = 1e-11


class ProductForm(Method):
    """Puts the factors' tables to other `methods`, which state their own costs."""

    name = "product of parts"
    technique = "product form"
    reference = 'Barlow and Proschan, "Statistical Theory of Reliability and Life Testing" (1975)'
    kinds = ("time", "long run")
    contract = DISCRETISED

    def __init__(self, methods: Sequence[Method]) -> None:
        self._methods = tuple(methods)

    def why_not(self, task: Task) -> str | None:
        case, structure = task.case, task.structure
        if not overlaps(task.case) or len(case.layout.running) > _MOST_STATES:
            return "it is for overlapping clocks in a table of moderate size"
        if case.plan.exact and not np.isnan(task.best.value).any():
            return "the whole table has been solved"
        if (factors := case.kept(_factors)) is None:
            return "the table is not a product of factors that share nothing"
        down = case.table.down
        if structure.stopped and any(
            x.source in down and x.target not in down for x in factors.moves
        ):
            return "the first failure depends on the factors' joint history"
        timers = timers_of(case)
        if (
            structure.events
            and task.kind == "time"
            and (len(timers) > 1 or can_synchronise(case.layout, timers, to_time=True))
        ):
            return "the factors' events can come at one instant"
        if task.kind == "long run" and case.kept(_Product, self._methods).are_synchronised():
            return "the factors' periods are related"
        return None

    def solve(self, task: Task) -> Estimate:
        product = task.case.kept(_Product, self._methods)
        if task.kind == "time" and task.structure.cumulative:
            return product.integrals(task.at)
        return product.at(task.kind, task.at)


def _factors(case: Case) -> Factors | None:
    charge(Cost(_MOVE_WORK * len(case.table.moves)))
    return factorise(case.table, case.start)


class _Product:
    def __init__(self, case: Case, methods: tuple[Method, ...]) -> None:
        factors = case.kept(_factors)
        assert factors
        self.factors, self._methods, self._case = factors, methods, case
        self.problems = [
            Problem.of(1, "0", partial(lambda x, _: x, part)) for part in factors.tables
        ]
        table, structure = case.table, case.structure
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

    def are_synchronised(self) -> bool:
        """Whether factors can repeat for ever, with periods that two or more have a relation in."""
        cases = [problem.case(0, RewardStructure()) for problem in self.problems]
        cycling = [x for x in cases * (1 + bool(self.factors.copies)) if can_cycle(x.layout)]
        if len(cycling) < 2:
            return False
        times = [
            {*cycle(x), *(time for law in x.layout.laws.values() for time in law.atoms()[0])}
            for x in cycling
        ]
        for one, other in itertools.combinations(times, 2):
            if any(lattice(np.array(pair), MODEST) for pair in itertools.product(one, other)):
                return True
        every = np.array(sorted(set().union(*times) - {0}))
        for factors in integer_relations(1 / every, ROUNDING) if len(cycling) > 2 else ():
            related, harmonics = set(every[factors != 0]), np.abs(factors[factors != 0])
            if harmonics.prod() < MODEST**2 and not any(related <= own for own in times):
                return True
        return False

    def integrals(self, ends: Array) -> Estimate:
        """The rows' integrals from 0, checked against the time in each factor's states."""

        def totals(t: Array) -> Estimate:
            each = (self._ask(x, "time", t, cumulative=True) for x in range(len(self.problems)))
            return Estimate(*map(np.vstack, zip(*each, strict=True)))

        breakpoints = np.concatenate([x.breakpoints() for x in self._case.layout.laws.values()])
        checks, edges = averaging.Checks(totals(ends), totals, breakpoints), self._edges(ends.max())
        return averaging.checked_integrals(self._in_panels, edges, ends, _INTEGRAL_ERROR, checks)

    def _edges(self, end: float) -> Array:
        """Panels that stop at the timers' epochs, and at the breakpoints that follow these."""
        laws, timers = self._case.layout.laws, timers_of(self._case)
        own = np.concatenate(
            [[0], *(x.breakpoints() for name, x in laws.items() if name not in timers)]
        )
        cases = (each.case(0, RewardStructure()) for each in self.problems)
        times = np.unique(np.concatenate([epochs(case, end, _MOST_EPOCHS) for case in cases]))
        for _ in range(_BREAKPOINT_SUMS):
            if len(times) * len(own) <= _MOST_EDGES:
                times = np.unique(np.add.outer(times, own))
                times = times[times < end]
        if len(times) > _MOST_EDGES:
            raise TooLargeError("the factors have too many breakpoints in this time")
        rates = [move.value for move in self.factors.moves if not move.after]
        scale = min(
            [end, *(1 / rate for rate in rates), *(quantile(x, 0.5) for x in laws.values())]
        )
        return averaging.graded(times, end, scale / 2)

    def at(self, kind: Kind, t: Array) -> Estimate:
        """The rows at these times, or in the long run."""
        places = range(len(self.problems))
        flows = [self._ask(x, kind, t, of_moves=True) for x in places if self._counted]
        return self._combine([self._ask(x, kind, t) for x in places], flows)

    def _in_panels(self, low: Array, high: Array) -> Estimate:
        """At the nodes of some panels: the rows, and then the chances of each factor's states."""
        t, flows = averaging.nodes(low, high), []
        for place in range(len(self.problems) * bool(self._counted)):
            rates = averaging.slopes(
                low, high, partial(self._ask, place, "time", of_moves=True, cumulative=True)
            )
            flows.append(Estimate(*(x.reshape(len(x), -1) for x in rates)))
        chances = [self._ask(place, "time", t.ravel()) for place in range(len(self.problems))]
        rows = zip(self._combine(chances, flows), *chances, strict=True)
        return Estimate(*(np.vstack(x).reshape(-1, *t.shape) for x in rows))

    def _ask(
        self, place: int, kind: Kind, t: Array, of_moves: bool = False, cumulative: bool = False
    ) -> Estimate:
        part = self.factors.tables[place]
        structure = RewardStructure(tuple(frozenset([state]) for state in part.states))
        if of_moves:
            structure = RewardStructure((), tuple(move.event for move in part.moves))
        structure, shape = structure._replace(cumulative=cumulative), (structure.rows, len(t))
        sets, problem = np.zeros(len(t), np.intp), replace(self.problems[place], trace=None)
        return in_turn(
            self._methods, Task(problem, kind, structure, t, sets, np.zeros(shape), unknown(shape))
        )

    def _combine(self, chances: list[Estimate], flows: list[Estimate]) -> Estimate:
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
                        / factors.tables[0].moves[own].value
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
