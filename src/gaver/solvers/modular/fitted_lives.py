"""Lives that pause while their units wait, and whose laws have no phases of their own."""

from collections.abc import Sequence
from typing import get_args

import numpy as np

from gaver.components.binding import known
from gaver.components.clocks import phases_of
from gaver.components.records import ALL_WORKING, Component
from gaver.core.estimate import Estimate
from gaver.errors import ArgumentError, TooLargeError
from gaver.laws import fit_phase_type
from gaver.numerics.refinement import distance
from gaver.solvers.method import Method, in_turn
from gaver.solvers.modular.combination import plant_of
from gaver.solvers.problem import Problem
from gaver.solvers.task import Kind, Task

# The phases of three fits, by the number of units that have such a life. States multiply by unit.
_ORDERS = {1: (8, 16, 32), 2: (4, 8, 16), 3: (3, 5, 8)}
# A fit of a constant time gains only this share of its error from one order to the next.
_SLOWEST_GAIN = 1 / 3


class FittedLives(Method):
    """A state keeps each unit's wear, as a phase of a fitted law. Three fits give the error.

    Fits can agree and still be wrong, so the error is that of the coarsest pair, not the finest.
    """

    name = "fitted lives"
    kinds = get_args(Kind)
    for_components = final = True

    def __init__(self, methods: Sequence[Method]) -> None:
        self._methods = methods

    def why_not(self, task: Task) -> str | None:
        if not (units := _units(task)):
            return "no life without phases can pause"
        if task.problem.start != ALL_WORKING:
            return "the start does not say how worn each unit is"
        return None if units in _ORDERS else f"more than {max(_ORDERS)} units have such a life"

    def solve(self, task: Task) -> Estimate:
        coarse, middle, fine = (self._with_fits(task, order) for order in _ORDERS[_units(task)])
        steps = np.maximum(distance(coarse.value, middle.value), distance(middle.value, fine.value))
        return Estimate(fine.value, fine.error + steps / _SLOWEST_GAIN)

    def _with_fits(self, task: Task, order: int) -> Estimate:
        plant, lives = plant_of(task), {each.lifetime for each in _pausing(task) if each.lifetime}
        try:
            fits = {name: fit_phase_type(plant.given_laws[name], order) for name in lives}
        except ArgumentError as refusal:
            raise TooLargeError(str(refusal)) from None
        fitted = plant.with_laws(fits)
        problem = Problem.of(1, ALL_WORKING, lambda _: fitted, has_components=True)
        own = task._replace(problem=problem, sets=np.zeros_like(task.sets), best=task.unknown())
        return in_turn(self._methods, own)


def _pausing(task: Task) -> list[Component]:
    plant = plant_of(task)
    return [
        each
        for each in plant.equipment.components
        if each.lifetime
        and isinstance(each.runs_when, str | tuple)
        and phases_of(plant.given_laws[each.lifetime]) is None
    ]


def _units(task: Task) -> int:
    return sum(int(known(each.count)) for each in _pausing(task))
