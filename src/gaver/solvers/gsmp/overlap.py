"""What the methods for overlapping clocks share."""

from abc import abstractmethod

import numpy as np

from gaver.core.blas import one_thread
from gaver.core.budget import refund
from gaver.core.estimate import Estimate
from gaver.laws import Law
from gaver.solvers.case import Case
from gaver.solvers.method import Method
from gaver.solvers.periodic.periodic_chain import timers_of
from gaver.solvers.task import Task
from gaver.statespace.lumped import Phases

_MOST_OWN_PHASES = 24


class OverlapMethod(Method):
    """Applies where the methods for one clock at a time do not. It charges step by step."""

    def why_not(self, task: Task) -> str | None:
        if task.case.plan.exact and not (np.isnan(task.best.value).any() and overlaps(task.case)):
            return "it is for overlapping clocks that have no exact phases"
        return self.why_not_for_overlap(task)

    @abstractmethod
    def why_not_for_overlap(self, task: Task) -> str | None:
        """Why the method does not apply, though clocks overlap; None if it does."""

    def solve(self, task: Task) -> Estimate:
        refund(self.cost(task))
        with one_thread(for_scipy=True):
            return self.solve_in_steps(task)

    @abstractmethod
    def solve_in_steps(self, task: Task) -> Estimate:
        """`solve`, with nothing paid beforehand."""


def own_phases(law: Law) -> Phases | None:
    """A rational law's phases, unless they are so many that it is better treated as any other."""
    form = law.matrix_form()
    return Phases.of(form) if form and len(form.entry) <= _MOST_OWN_PHASES else None


def general_laws(case: Case) -> dict[str, Law]:
    """The activities that must be discretised: they are not timers, and have no `own_phases`."""
    laws, timers = case.layout.laws, timers_of(case)
    return {x: law for x, law in laws.items() if x not in timers and own_phases(law) is None}


def exact_phases(case: Case) -> dict[str, Phases]:
    """The activities that have their `own_phases`."""
    return {x: form for x, law in case.layout.laws.items() if (form := own_phases(law))}


def with_memory(case: Case) -> dict[str, Law]:
    """The activities that are not exponential."""
    laws = case.layout.laws.items()
    return {x: law for x, law in laws if not (form := law.matrix_form()) or len(form.entry) > 1}


def overlaps(case: Case) -> bool:
    """Whether two clocks with a memory overlap."""
    return case.layout.overlaps(with_memory(case))
