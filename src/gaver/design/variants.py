"""A component model at one set of values, and the unavailability of its variants."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from gaver import solvers
from gaver.components.bound_model import DOWN, BoundModel
from gaver.components.records import Equipment, Mean
from gaver.components.terms import Term
from gaver.core.arrays import Array, as_numbers
from gaver.core.contract import SMALL
from gaver.core.estimate import Estimate
from gaver.design.variables import with_defaults
from gaver.errors import ArgumentError
from gaver.model.evaluators import evaluator_of
from gaver.runtime.accuracy import Audit
from gaver.runtime.arguments import bind
from gaver.runtime.component_system import ComponentSystem
from gaver.runtime.sweep import broadcast_shape
from gaver.solvers.problem import Problem


class Baseline:
    """Its figures are means over [0, `t`]. Variants share the modules that they solve.

    `options` has those of some keywords that were given, and are not the model's own parameters.
    """

    def __init__(
        self,
        model: Any,
        asker: str,
        t: float | None,
        given: Mapping[str, Any],
        audit: Audit,
        options: Sequence[str] = (),
    ) -> None:
        system, given = evaluator_of(model).SYSTEM, dict(given)
        if not isinstance(system, ComponentSystem):
            raise ArgumentError(
                f"{system.name} is a state table, and {asker} needs components. "
                "Describe it by its components, or rank its parameters with sensitivity."
            )
        own = {each.name for each in system.parameters}
        self.options = {x: given.pop(x) for x in options if x in given and x not in own}
        caller, needs = f"{asker} of {system.name}", system.needs("unavailability")
        values = bind(caller, system.parameters, needs, with_defaults(system, given))
        self.t = as_numbers("t", np.inf if t is None else t, "time")
        if broadcast_shape(values) or self.t.ndim:
            raise ArgumentError(f"{asker} takes one value of t and of each parameter, not a sweep.")
        plant = system.plant(values)
        self.equipment, self.laws = plant.equipment._replace(measures={}), plant.given_laws
        self._start, self._audit = system.initial, audit
        self._memo: dict[Hashable, Any] = {}

    def problem(self, equipment: Equipment) -> Problem:
        """What the solvers are given for a variant."""
        return Problem.of(
            1,
            self._start,
            lambda _: BoundModel(equipment, self.laws, self._memo),
            has_components=True,
            declared=lambda _: (equipment, self.laws),
        )

    def solve(
        self, equipment: Equipment, conditions: Sequence[Term] | None = None
    ) -> tuple[Estimate, Problem]:
        """A variant's unavailability, or else the share of time for which each condition holds."""
        measures = {str(index): Mean(term) for index, term in enumerate(conditions or ())}
        problem = self.problem(equipment._replace(measures=measures))
        groups = [frozenset([DOWN])] * (conditions is None)
        found = solvers.averages(problem, self.t.reshape(1), np.zeros(1, int), groups, [*measures])
        return Estimate(found.value[:, 0], found.error[:, 0]), problem

    def checked(self, found: Estimate, problem: Problem, whole: float = 0.0) -> Array:
        """The values, audited. As shares of a `whole`, they need no digits beyond its own."""
        contract = problem.contracts.get(0, 0.0)
        tolerance = SMALL._replace(
            absolute=max(SMALL.relative, contract) * whole / 2 or SMALL.absolute
        )
        return self._audit.check(*found, tolerance, contract, bool(problem.simulated))
