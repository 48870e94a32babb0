"""Present values: rewards that are weighted by exp(-rate * t)."""

from dataclasses import replace

import numpy as np

from gaver.components.bound_model import BoundModel
from gaver.components.modules import Module, joined
from gaver.components.records import ALL_WORKING
from gaver.core.arrays import annuity
from gaver.core.estimate import Estimate
from gaver.core.records import Move
from gaver.numerics.tolerance import improve
from gaver.solvers.method import Method, Methods
from gaver.solvers.modular.assembly import Assembly, relevant
from gaver.solvers.modular.combination import CombinedModules, model_of, wanted
from gaver.solvers.modular.decomposition import Finder, with_enough_states
from gaver.solvers.modular.module_solution import Subproblem
from gaver.solvers.task import Task
from gaver.statespace.table import Table

FOR_EVER = 45.0
"""After so many times 1/rate, less than 3e-20 of the weight is left."""

_ENDED = "the discounting has ended"


class Killing(Method):
    """A discounted reward is the plain reward of the process killed at the discount rate.

    E int_0^t exp(-r u) f(X_u) du = E int_0^min(t, T) f(X_u) du, with T exponential at the rate r.
    So the table gains one absorbing state, and goes to the other `methods`, whose error is the
    result's. Over all time this is the Laplace transform at s = r, from one linear system.
    """

    name = "discounting"
    technique = "discounting by exponential killing"
    reference = "Puterman, Markov Decision Processes, section 5.3 (1994)"
    final = True

    def __init__(self, methods: Methods, rate: float | None = None) -> None:
        self._methods, self._rate = methods, rate

    def solve(self, task: Task) -> Estimate:
        rate, table = self._rate or task.structure.discount, task.case.table
        ending = [Move(state, _ENDED, rate) for state in table.states]
        killed = Table([*table.states, _ENDED], table.down, [*table.moves, *ending], table.laws)
        subproblem, result = Subproblem(killed, task.problem.start, self._methods), task.unknown()
        structure, endless = (
            task.structure._replace(discount=0.0),
            task.at * rate >= FOR_EVER * 0.999,
        )
        if (at := np.flatnonzero(endless)).size:
            improve(
                result, at, subproblem.solve("total", structure, 0 * task.at[at], task.atol[:, at])
            )
        if (at := np.flatnonzero(~endless)).size:
            improve(result, at, subproblem.solve("time", structure, task.at[at], task.atol[:, at]))
        subproblem.report_to(task)
        # A module's rows are read as means over [0, t], among which probabilities sum to one.
        scale = task.at / annuity(task.at, rate) if self._rate else 1.0
        return Estimate(result.value * scale, result.error * scale)


class KillingOfModules(Method):
    """The same for a component model: module by module for a sum, and else on the joint table."""

    name = "discounting of modules"
    technique, reference = Killing.technique, Killing.reference
    for_components = final = True

    def __init__(self, methods: Methods) -> None:
        self._methods = methods

    def solve(self, task: Task) -> Estimate:
        rate, given = task.structure.discount, model_of(task)
        # What is kept of a module's table holds for one discount rate only.
        model = BoundModel(given.equipment, given.given_laws)
        own = task._replace(problem=replace(task.problem, table=lambda _: model))
        equipment, rows = model.equipment, wanted(task, model.equipment)

        def assembly(find: Finder, modules: list[Module]) -> Assembly:
            return Assembly(equipment, modules, [find(each, 1) for each in modules], rows)

        def attempt(find: Finder) -> Estimate:
            modules = relevant(equipment, model.modules(equipment), rows)
            if task.problem.start != ALL_WORKING:
                modules = [model.everything]
            if not (found := assembly(find, modules)).is_linear:
                found = assembly(find, [joined(equipment, modules)])
            return CombinedModules(own, found, [Killing(self._methods, rate)]).solve()

        value, error = with_enough_states(own, attempt)
        scale = annuity(task.at, rate) / task.at
        return Estimate(value * scale, error * scale)
