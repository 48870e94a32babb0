"""A system with no timers, whose clocks all run through phases: too many for dense matrices."""

from collections.abc import Mapping

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost
from gaver.core.estimate import Estimate
from gaver.numerics.refinement import magnitude
from gaver.solvers.gsmp.projection import FARTHEST, Projection
from gaver.solvers.gsmp.shifted_systems import RESIDUAL, Chain, ShiftedSolver
from gaver.solvers.periodic.phase_space import PhaseSpace, Trigger, assembly_cost
from gaver.solvers.process.embedded import classes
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
        work = states * (1e4 if kind == "time" else 3e3)
        return Cost(assembly.work + work, assembly.memory + 1e3 * states)

    def solve(self, task: Task) -> Estimate:
        """The task's rows, shaped (row, point)."""
        if task.kind == "time":
            return self._in_time(task)
        if task.kind == "variance":
            return Estimate(*(np.full(task.atol.shape, x) for x in self._variance()))
        if task.kind == "transform":
            alive = np.flatnonzero(
                np.array([x is not None for x in self._space.states])[self._space.owner]
            )
            value = np.array(
                [[self._stay(alive, s) @ self._rewards[alive, 0] for s in task.at.tolist()]]
            )
        else:
            rows = self._average() if task.kind == "long run" else self._total()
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

    def _average(self) -> Array:
        space, (closed, passing) = self._space, self._classes()
        arrivals = space.initial
        if len(closed) > 1:
            generator = self._chain.within + self._chain.starts
            arrivals = arrivals + self._stay(passing, 0.0) @ generator[passing]
        result = np.zeros(self._rewards.shape[1])
        for members in closed:
            chain, weights = self._chain.part(members), np.ones(len(members))
            if len(members) > 1:
                guess = space.initial[members] if space.initial[members].any() else chain.mass
                weights = ShiftedSolver(chain, 0.0).stationary(guess)
            chance = arrivals[members] @ chain.mass if len(closed) > 1 else 1.0
            result += chance * (weights @ self._rewards[members]) / (weights @ chain.mass)
        return result

    def _total(self) -> Array:
        closed, passing = self._classes()
        endless = self._rewards[np.concatenate(closed)].any(axis=0)
        return np.where(endless, np.inf, self._stay(passing, 0.0) @ self._rewards[passing])

    def _variance(self) -> tuple[float, float]:
        """Half the second moment is the life that remains, summed over each moment of life."""
        closed, passing = self._classes()
        if self._rewards[np.concatenate(closed), 0].any():
            return np.inf, 0.0
        resolvent = ShiftedSolver(self._chain.part(passing), 0.0)
        stay, alive = resolvent.solve(self._space.initial[passing]), self._rewards[passing, 0]
        second = 2 * resolvent.solve(stay) @ alive
        return float(second - (stay @ alive) ** 2), float(3 * self._error * second)

    def _stay(self, states: Indices, s: complex) -> Array:
        """The discounted time in each of some states, until they are left."""
        if not (initial := self._space.initial[states]).any():
            return initial
        return ShiftedSolver(self._chain.part(states), s).solve(initial)

    def _classes(self) -> tuple[list[Indices], Indices]:
        """The closed classes, and the states on the way to them."""
        space = self._space
        numbers = {state: number for number, state in enumerate(space.states)}
        links = np.zeros((len(numbers), len(numbers)))
        for state, edges in space.layout.edges.items():
            links[numbers[state], [numbers[edge.target] for edge in edges]] = 1
        closed, passing = classes(links, np.eye(1, len(links))[0])
        *groups, rest = (np.flatnonzero(np.isin(space.owner, x)) for x in (*closed, passing))
        return groups, rest
