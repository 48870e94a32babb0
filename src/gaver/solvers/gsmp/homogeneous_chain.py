"""A system with no timers, whose clocks all run through phases: too many for dense matrices."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost
from gaver.core.estimate import Estimate
from gaver.numerics.limits import Classes, Limits
from gaver.numerics.refinement import magnitude
from gaver.solvers.gsmp.projection import FARTHEST, Projection
from gaver.solvers.gsmp.shifted_systems import RESIDUAL, Chain, ShiftedSolver
from gaver.solvers.periodic.phase_space import PhaseSpace, Trigger, assembly_cost
from gaver.solvers.task import Kind, Task
from gaver.statespace.clocked import ClockChange
from gaver.statespace.gsmp_structure import GsmpStructure
from gaver.statespace.lumped import Phases

_ERROR = 100 * RESIDUAL  # relative, of a solution


def _lost_in_tail(form: Phases) -> float:
    """The share of a clock's time in phases that are left too seldom for the iteration to see."""
    if not form.exits.any():
        return 0.0
    spent = np.abs(np.linalg.solve(form.generator.T, form.entry) * form.mass)
    rates = np.abs(np.diag(form.generator)) * spent.sum()
    return float(spent @ np.fmin(1, RESIDUAL / rates) / spent.sum())


class HomogeneousChain:
    """The table's Markov chain, in which each activity runs through the phases of its form."""

    def __init__(self, layout: GsmpStructure, forms: Mapping[str, Phases]) -> None:
        ageing = {name for name, form in forms.items() if len(form.entry) > 1}

        def starts(each: ClockChange) -> bool:
            return not ageing.isdisjoint(each.started) or ageing.isdisjoint(each.before)

        self._space = space = PhaseSpace(layout, forms, apart=starts)
        within, counts = space.moves[Trigger()]
        self._chain = Chain(within, space.set_apart, space.mass, space.owner, 0 * space.mass)
        self._rewards = space.rewards + counts
        self._error = _ERROR + sum(map(_lost_in_tail, forms.values()))
        self._projection: Projection | None = None

    @staticmethod
    def cost(layout: GsmpStructure, orders: Mapping[str, int], kind: Kind) -> Cost:
        """Of building one with so many phases, and of the fewest iterations that solve it."""
        states, assembly = layout.count(orders), assembly_cost(layout, orders)
        work, memory = (1e4, 3e3) if kind == "time" else (3e3, 2e3)
        return Cost(assembly.work + work * states, assembly.memory + memory * states)

    def solve(self, task: Task) -> Estimate:
        """The task's rows, shaped (row, point)."""
        if task.kind == "time":
            return self._in_time(task)
        if task.kind == "variance":
            found = self._limits.variance(self._rewards[:, :1])
            return Estimate(*(np.full(task.atol.shape, part) for part in found))
        if task.kind == "transform":
            alive = np.flatnonzero(
                np.array([x is not None for x in self._space.states])[self._space.owner]
            )
            value = np.array(
                [[self._stay(alive, s) @ self._rewards[alive, 0] for s in task.at.tolist()]]
            )
        else:
            limit = self._limits.average if task.kind == "long run" else self._limits.total
            rows = limit(self._rewards).value
            value = np.repeat(rows[: len(task.atol), None], len(task.at), axis=1)
        return Estimate(value, self._error * magnitude(value))

    def _in_time(self, task: Task) -> Estimate:
        """A projection grows for the longest times left, and serves shorter ones if it can."""
        (value, error), left = task.unknown(), np.ones(len(task.at), bool)
        while left.any():
            longest = task.at[left].max()
            if not (self._projection and self._projection.suits(longest)):
                parts = self._chain, self._space.initial, self._rewards, longest
                self._projection = Projection(*parts)
            here = np.flatnonzero(left & (task.at >= longest / FARTHEST))
            (value[:, here], error[:, here]), done = self._projection.at(
                task.at[here], task.structure.cumulative, task.atol[:, here]
            )
            left[here[done]] = False
        return Estimate(value, error + self._error * np.abs(value))

    @cached_property
    def _limits(self) -> "_IterativeLimits":
        return _IterativeLimits(self._space, self._chain, self._error)

    def _stay(self, states: Indices, s: complex) -> Array:
        """The discounted time in each of some states, until they are left."""
        if not (initial := self._space.initial[states]).any():
            return initial
        return ShiftedSolver(self._chain.part(states), s).solve(initial)


class _IterativeLimits(Limits):
    """The classes are those of the table's states, since phases may have rates of either sign."""

    def __init__(self, space: PhaseSpace, chain: Chain, error: float) -> None:
        numbers = {state: number for number, state in enumerate(space.states)}
        links = np.zeros((len(numbers), len(numbers)))
        for each in space.layout.transitions():
            links[numbers[each.source], numbers[each.target]] = 1
        classes = Classes._make(x[space.owner] for x in Classes.of(links, np.eye(1, len(links))[0]))
        super().__init__(classes, space.initial, length=space.mass, mass=space.mass)
        self._chain, self._error = chain, error

    def visits_from(self, start: Array) -> Estimate:
        """The solver's own, which need no factor."""
        return Estimate(self._passage(start)[0], self._error)

    def _stationary(self, members: Indices) -> Estimate:
        chain, initial = self._chain.part(members), self._initial[members]
        guess = initial if initial.any() else chain.mass
        return Estimate(ShiftedSolver(chain, 0.0).stationary(guess), self._error)

    def _transient(self, states: Indices, start: Array) -> Estimate:
        return Estimate(self._resolvent.solve(start), self._error)

    def _inflow(self, weights: Array) -> Array:
        return np.asarray(weights @ self._chain.within + weights @ self._chain.starts)

    @cached_property
    def _resolvent(self) -> ShiftedSolver:
        return ShiftedSolver(self._chain.part(np.flatnonzero(self.classes.transient)), 0.0)
