"""Which components matter most to the unavailability."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gaver import solvers
from gaver.components.binding import known
from gaver.components.bound_model import DOWN
from gaver.components.records import Equipment, Mean
from gaver.components.terms import Term
from gaver.core.arrays import Array, as_numbers
from gaver.core.contract import SMALL
from gaver.core.progress import progress
from gaver.design.knobs import with_defaults
from gaver.errors import ArgumentError
from gaver.model.evaluators import evaluator_of
from gaver.runtime.accuracy import Audit
from gaver.runtime.arguments import bind
from gaver.runtime.component_system import ComponentSystem
from gaver.runtime.sweep import broadcast_shape
from gaver.solvers.problem import Problem


class Importance(NamedTuple):
    """One component's bearing on the unavailability U.

    Attributes
    ----------
    component : str
        Its name.
    birnbaum : float
        U with its first unit failed for good, less U with that unit never failing.
    achievement_worth : float
        The factor by which U grows when its first unit is failed for good.
    reduction_worth : float
        The factor by which U falls when none of its units ever fails.
    fussell_vesely : float
        The share of U that then goes.
    """

    component: str
    birnbaum: float
    achievement_worth: float
    reduction_worth: float
    fussell_vesely: float


def importance(model: Any, /, t: float | None = None, **parameters: Any) -> list[Importance]:
    """The importance of each component of a component model.

    Parameters
    ----------
    model : Model or evaluator
        A model that lists components.
    t : float, optional
        With it, the unavailability is the mean over [0, t]. Without, it is that of the long run.
    **parameters
        Values in place of the model's defaults.

    Returns
    -------
    list of Importance
        A row for each component, in the order listed.

    Examples
    --------
    >>> import gaver
    >>> unit = {"failure_rate": 0.01, "repair": "Deterministic(1)"}
    >>> parts = {"pumps": {**unit, "count": 2}, "valve": unit}
    >>> line = gaver.Model(up="pumps and valve", components=parts)
    >>> [(row.component, round(row.fussell_vesely, 3)) for row in gaver.importance(line)]
    [('pumps', 0.01), ('valve', 0.99)]
    """
    with Audit("importance") as audit, np.errstate(all="ignore"):
        inquiry = Inquiry(model, "importance", t, parameters, audit)
        equipment, rows = inquiry.equipment, []
        usual = inquiry.unavailability(equipment)[0]
        for index, each in enumerate(progress(equipment.components, "weighing components")):
            before, after = equipment.components[:index], equipment.components[index + 1 :]
            counts = 1, int(known(each.count))
            variants = [each._replace(lost=1), *(each._replace(perfect=n) for n in counts)]
            found = {
                variant: inquiry.unavailability(
                    equipment._replace(components=(*before, variant, *after))
                )[0]
                for variant in dict.fromkeys(variants)
            }
            lost, sound, flawless = (found[variant] for variant in variants)
            measures = lost - sound, lost / usual, usual / flawless, (usual - flawless) / usual
            rows.append(Importance(each.name, *map(float, measures)))
    return rows


class Inquiry:
    """A component model at one set of values, whose variants share the parts that they solve."""

    def __init__(
        self, model: Any, asker: str, t: float | None, given: Mapping[str, Any], audit: Audit
    ) -> None:
        system = evaluator_of(model).SYSTEM
        if not isinstance(system, ComponentSystem):
            raise ArgumentError(
                f"{system.name} is a state table, and {asker} needs components. "
                "Describe it by its components, or rank its parameters with sensitivity."
            )
        caller, needs = f"{asker} of {system.name}", system.needs("unavailability")
        self._values = bind(caller, system.parameters, needs, with_defaults(system, dict(given)))
        self._t = as_numbers("t", np.inf if t is None else t, "time")
        if broadcast_shape(self._values) or self._t.ndim:
            raise ArgumentError(f"{asker} takes one value of t and of each parameter, not a sweep.")
        memo: dict[Hashable, Any] = {}
        self._system, self._audit = replace(system, memo=memo), audit
        self.equipment = self._system.plant(self._values).equipment

    def unavailability(self, equipment: Equipment, conditions: list[Term] | None = None) -> Array:
        """That of a variant, then the share of time for which each of some `conditions` holds."""
        measures = {str(index): Mean(term) for index, term in enumerate(conditions or ())}
        system = replace(self._system, equipment=equipment._replace(measures=measures))
        problem = Problem.of(
            1, system.initial, lambda _: system.plant(self._values), has_components=True
        )
        groups, sets = [frozenset([DOWN])], np.zeros(1, int)
        value, error = solvers.averages(problem, self._t.reshape(1), sets, groups, list(measures))
        contract = problem.contracts.get(0, 0.0)
        # A condition's share of the unavailability needs no digits beyond the unavailability's own.
        tolerance = SMALL._replace(absolute=max(SMALL.relative, contract) * value[0, 0] / 2)
        return self._audit.check(value, error, tolerance, contract)[:, 0]
