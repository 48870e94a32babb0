"""Periodic inspections: any number of timers, where every other law has a rational transform.

Between two epochs of the timers the system is a Markov chain, and at each it jumps. So over one
period of the timers its transition matrix is

    P = exp(Q₁ τ₁) J₁ · exp(Q₂ τ₂) J₂ · ... ,

whose powers reach any time, and whose stationary vector gives the long run. This is the multi-phase
Markov model of IEC 61508-6, Annex B. Nothing is discretised or subtracted, so the error is that of
rounding, in proportion to the number of epochs. Where a matrix-exponential law has negative rates,
terms can cancel, and a second solution with the last digits perturbed shows by how much.

Timers with a very long common period, or none, are in `quasi_periodic`.
"""

import numpy as np

from gaver.core.budget import Cost, refund
from gaver.core.contract import DISCRETISED, LONG_RUN
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.numerics.refinement import SAFETY, distance
from gaver.solvers.case import Case
from gaver.solvers.method import Method
from gaver.solvers.periodic.periodic_chain import ALL_KINDS, PeriodicChain, timers_of
from gaver.solvers.periodic.quasi_periodic import QuasiPeriodicSolution
from gaver.solvers.task import Task
from gaver.statespace.lumped import Phases
from gaver.statespace.plan import has_negative_rates, perturbed


class PeriodicInspections(Method):
    """With `quasi_periodic`, it takes over where the epochs were found not to repeat soon."""

    reference = "IEC 61508-6, Annex B"
    final = True

    def __init__(self, quasi_periodic: bool = False) -> None:
        self._quasi_periodic = quasi_periodic
        self.name = "calendar with no short period" if quasi_periodic else "calendar"
        how = "quasi-periodic" if quasi_periodic else "one-period matrix"
        self.technique = f"periodic inspections ({how})"
        self.kinds = tuple(x for x in ALL_KINDS if not (quasi_periodic and x == "variance"))

    def why_not(self, task: Task) -> str | None:
        if not (timers := timers_of(task.case)):
            return "no activity is a timer"
        for name, law in task.case.layout.laws.items():
            if name not in timers and law.matrix_form() is None:
                return f"{name} is not a timer, and has no rational transform"
        return None

    def cost(self, task: Task) -> Cost:
        laws = task.case.layout.laws.items()
        orders = {name: len(form.entry) for name, law in laws if (form := law.matrix_form())}
        return PeriodicChain.cost(task.case.layout, orders, task.kind)

    def solve(self, task: Task) -> Estimate:
        refund(self.cost(task))
        solve = _quasi_periodic if self._quasi_periodic else PeriodicChain.solve
        (value, error), *perturbed = (solve(chain, task) for chain in task.case.kept(_chains))
        error = error + sum(SAFETY * distance(each.value, value) for each in perturbed)
        return Estimate(value, np.where(np.isnan(value), np.inf, error))


def _chains(case: Case) -> list[PeriodicChain]:
    """The chain, and its perturbed copy if it has signed rates."""
    forms = {name: form for name, law in case.layout.laws.items() if (form := law.matrix_form())}
    versions = [forms]
    if any(map(has_negative_rates, forms.values())):
        versions.append({name: perturbed(form) for name, form in forms.items()})
    return [
        PeriodicChain(case.layout, {x: Phases.of(y) for x, y in each.items()}, hands_over=True)
        for each in versions
    ]


def _quasi_periodic(chain: PeriodicChain, task: Task) -> Estimate:
    if task.kind == "transform":
        discounted = map(chain.discounted, progress(task.at.tolist(), "transform"))
        totals = [QuasiPeriodicSolution(each).total() for each in discounted]
        found = Estimate(*(np.array(x)[None, :, 0] for x in zip(*totals, strict=True)))
    elif task.kind == "time":
        solution = task.case.kept(_solution, chain)
        found = solution.at(task.at, task.structure.cumulative, task.structure.stopped)
    else:
        solution, shape = task.case.kept(_solution, chain), task.atol.shape
        rows = solution.average() if task.kind == "long run" else solution.total()
        found = Estimate(*(x[: shape[0], None] + np.zeros(shape) for x in rows))
    if (found.error > LONG_RUN.relative / 2 * np.abs(found.value)).any():
        task.problem.contracts[int(task.sets[0])] = DISCRETISED
    return found


def _solution(_: Case, chain: PeriodicChain) -> QuasiPeriodicSolution:
    return QuasiPeriodicSolution(chain.solution)
