"""Which components matter most to the unavailability."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from gaver.components.binding import known
from gaver.components.keys import TERMS, Field, named_by, rewritten
from gaver.components.modules import connected
from gaver.components.records import Component, Equipment, Role
from gaver.components.terms import Term, cofactor, names_in
from gaver.core.effort import asking
from gaver.core.progress import progress
from gaver.design.arguments_by_name import free_name
from gaver.design.variants import Baseline
from gaver.errors import TooLargeError
from gaver.model.evaluators import evaluator_of
from gaver.runtime.accuracy import Audit
from gaver.solvers.answers import criticalities

# A difference is found in another way where it is less than this share of its terms.
_CANCELLED = 1e-3
_COPY = "copy`"  # No name in a model has a backtick.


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


def importance(model: Any, /, t: float | None = None, **parameters: Any) -> list[Any]:
    """The importance of each component of a component model.

    Parameters
    ----------
    model : Model or evaluator
        A model that lists components.
    t : float, optional
        With it, the unavailability is the mean over [0, t]. Without, it is that of the long run.
    measure : str, optional
        Share this measure out among the components and their causes, by simulation.
    **parameters
        Values in place of the model's defaults, and `tolerance`.

    Returns
    -------
    list of Importance, or of Share
        A row for each component: in the order listed, or with a measure, the largest share first.

    Examples
    --------
    >>> import gaver
    >>> unit = {"failure_rate": 0.01, "repair": "Deterministic(1)"}
    >>> parts = {"pumps": {**unit, "count": 2}, "valve": unit}
    >>> line = gaver.Model(up="pumps and valve", components=parts)
    >>> [(row.component, round(row.fussell_vesely, 3)) for row in gaver.importance(line)]
    [('pumps', 0.01), ('valve', 0.99)]
    """
    system = evaluator_of(model).SYSTEM
    # A parameter of the user's keeps its name.
    measure = parameters.pop(free_name(system, "measure"), None)
    with asking(parameters.pop(system.tolerance_keyword, None)):
        if measure is None:
            return _of_unavailability(model, t, parameters)
        from gaver.design.shares import shares

        return shares(model, measure, t, parameters)


def _of_unavailability(model: Any, t: float | None, parameters: dict[str, Any]) -> list[Importance]:
    with Audit("importance") as audit, np.errstate(all="ignore"):
        variants = _Variants(Baseline(model, "importance", t, parameters, audit))
        rows = []
        for each in progress(variants.equipment.components, "weighing components"):
            birnbaum, lost, flawless, saved = variants.of(each)
            usual = variants.usual
            measures = birnbaum, lost / usual, usual / flawless, saved / usual
            rows.append(Importance(each.name, *map(float, measures)))
    return rows


class _Variants:
    """The `usual` unavailability, and that with one component changed."""

    def __init__(self, baseline: Baseline) -> None:
        self._baseline, self.equipment = baseline, baseline.equipment
        self._solved: dict[Component, np.float64] = {}
        self._of_units: dict[str, Any] = {}
        self._is_simulated = False
        names = [each.name for each in self.equipment.components]
        try:
            problem = baseline.problem(self.equipment)
            found, weighed = criticalities(problem, baseline.t.reshape(1), names)
        except TooLargeError:
            self.usual = self._with(self.equipment.components[0])
        else:
            usual, *others = baseline.checked(found, problem)[:, 0]
            rows = zip(names, np.reshape(others, (-1, 3)), strict=True)
            self.usual, self._of_units = usual, {x: row for x, row in rows if x in weighed}

    def of(self, component: Component) -> tuple[np.float64, ...]:
        """Its Birnbaum measure; U with a unit lost; U with none failing; and what that saves."""
        lost, sound = component._replace(lost=1), component._replace(perfect=1)
        flawless = component._replace(perfect=int(known(component.count)))
        if component.name not in self._of_units:
            birnbaum, saved = self._gap(lost, sound), self._gap(component, flawless)
            return birnbaum, self._with(lost), self._with(flawless), saved
        birnbaum, saved, added = self._of_units[component.name]
        ends = [
            end if end > _CANCELLED * self.usual else self._with(variant)
            for end, variant in ((self.usual + added, lost), (self.usual - saved, flawless))
        ]
        return birnbaum, *ends, saved

    def _with(self, variant: Component) -> np.float64:
        equipment = _replaced(self.equipment, variant)
        if equipment == self.equipment and hasattr(self, "usual"):
            return self.usual
        if variant not in self._solved:
            found, problem = self._baseline.solve(equipment)
            self._is_simulated |= bool(problem.simulated)
            # The worths are ratios of two such values.
            found = found._replace(error=found.error * (2 if problem.simulated else 1))
            self._solved[variant] = self._baseline.checked(found, problem)[0]
        return self._solved[variant]

    def _gap(self, worse: Component, better: Component) -> np.float64:
        """U with one variant, less U with another.

        Where those nearly cancel, the component's module is doubled, with a variant in each copy.
        The gap is then the chance that only the first brings the system down, less the chance that
        only the second does. What the rest of the system causes is in neither.
        """
        first, second = self._with(worse), self._with(better)
        if abs(first - second) < _CANCELLED * first and not self._is_simulated:
            pair, up = _doubled(_replaced(self.equipment, worse), better)
            if up == pair.up:
                return np.float64(0)
            conditions: list[Term] = [
                ("and", ("not", x), y) for x, y in ((pair.up, up), (up, pair.up))
            ]
            with suppress(TooLargeError):
                found, problem = self._baseline.solve(pair, conditions)
                if not problem.simulated:
                    first, second = self._baseline.checked(found, problem, first)
        return first - second


def _replaced(equipment: Equipment, variant: Component) -> Equipment:
    components = (variant if x.name == variant.name else x for x in equipment.components)
    return equipment._replace(components=tuple(components))


def _doubled(equipment: Equipment, variant: Component) -> tuple[Equipment, Term]:
    """The equipment, and a copy of all that is coupled to a variant; and `up` for that copy."""
    other = _replaced(equipment, variant)
    kinds = {x: getattr(other, x) for x in ("components", "crews", "stocks", "conditions")}
    names = {record.name for records in kinds.values() for record in records}
    links = ([x.name, *names.intersection(named_by(x))] for each in kinds.values() for x in each)
    module = next(each for each in connected(links) if variant.name in each)
    used = {*module, *named_by(other, whole=True)}
    renamed: dict[str, Term] = {x: _COPY + x for x in used if x.partition(".")[0] in module}

    def rename(field: Field) -> Any:
        is_name = field.role in TERMS or field.role in (Role.NAME, Role.RESOURCE)
        return cofactor(field.value, renamed) if is_name else field.value

    copies: dict[str, Any] = {
        key: (
            *getattr(equipment, key),
            *(rewritten(x, rename) for x in records if x.name in module),
        )
        for key, records in kinds.items()
    }
    is_named = not renamed.keys().isdisjoint(names_in(equipment.up))
    up = cofactor(equipment.up, renamed) if is_named else equipment.up
    return equipment._replace(**copies), up
