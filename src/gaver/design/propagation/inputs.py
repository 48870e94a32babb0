"""A measure as a function on the unit cube, with some axes for each uncertain input."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from gaver.core.arrays import Array, as_numbers
from gaver.data import Fit
from gaver.design.arguments_by_name import all_arguments, arguments_of
from gaver.design.variables import parameter_named, with_defaults
from gaver.errors import ArgumentError, suggestion
from gaver.laws import Law, as_law


class Input(NamedTuple):
    """`draw` turns the cube's `axes` into values."""

    name: str
    axes: slice
    draw: Callable[[Array], Any]


def declared(evaluator: Any) -> dict[str, Any]:
    """The uncertainties that a model states itself. A generated module has none."""
    parameters = getattr(getattr(evaluator, "description", None), "parameters", ())
    return {each.name: each.uncertainty for each in parameters if each.uncertainty is not None}


class Response:
    """Its results have the axes of the times and other sweeps, and then one for the points."""

    def __init__(self, evaluator: Any, measure: str, given: Mapping[str, Any]) -> None:
        self._system = system = evaluator.SYSTEM
        measures = [x for x in system.functions if x != "state_probabilities"]
        if measure not in measures:
            advice = suggestion(measure, measures)
            raise ArgumentError(f"{system.name} has no measure {measure!r}. {advice}")
        self._function, given = getattr(evaluator, measure), dict(given)
        self._start, self._arguments = given.pop("start", None), []
        for name in arguments_of(system, measure):
            if name not in given:
                example = all_arguments(system)[name]
                raise ArgumentError(f"{measure} needs {name}. Pass, say, {example}.")
            self._arguments.append(_before_points(given.pop(name)))
        for name in all_arguments(system).keys() & given:
            raise ArgumentError(f"{measure} takes no {name}. Remove it, or choose another measure.")
        named = {self._spelt(name): value for name, value in given.items() if value is not None}
        needs = system.needs(measure, None if self._start is None else str(self._start))
        self.inputs: list[Input] = []
        self._fixed: dict[str, Any] = {}
        self.dimensions, self.has_laws = 0, False
        for name, value in (declared(evaluator) | named).items():
            is_law = "." not in name and parameter_named(system, name).kind == "law"
            if not (draw := _drawer(name, value, is_law)):
                self._fixed[name] = _before_points(as_law(name, value) if is_law else value)
            elif name.partition(".")[0] in needs:
                first, self.has_laws = self.dimensions, self.has_laws or is_law or "." in name
                self.dimensions += value.dimensions if is_law else 1
                self.inputs.append(Input(name, slice(first, self.dimensions), draw))

    def __call__(self, points: Array) -> Array:
        drawn = {each.name: each.draw(points[:, each.axes]) for each in self.inputs}
        try:
            values = with_defaults(self._system, self._fixed | drawn)
            result = self._function(*self._arguments, start=self._start, **values)
        except ArgumentError as error:
            if any(name in str(error) for name in drawn):
                remedy = "Give each distribution only values that the model allows."
                raise ArgumentError(f"Among the sampled values: {error} {remedy}") from None
            raise
        return np.asarray(result + np.zeros(len(points)))

    def _spelt(self, name: str) -> str:
        _, dot, field = name.partition(".")
        return parameter_named(self._system, name).name + dot + field


def _drawer(name: str, value: Any, is_law: bool) -> Callable[[Array], Any] | None:
    """For a law, a SciPy distribution is the law itself, and only a fit is uncertain."""
    if isinstance(value, Fit) and not is_law:
        raise ArgumentError(f"{name} is a number, and a fit is a law. Pass a SciPy distribution.")
    if is_law:
        return value.laws_at if isinstance(value, Fit) else None
    if not (quantiles := getattr(value, "ppf", None) or getattr(value, "icdf", None)):
        return None
    try:
        is_single = np.ndim(quantiles(0.5)) == 0
    except TypeError:
        raise ArgumentError(
            f"{name} lacks its parameters. Call the distribution with them."
        ) from None
    if not is_single:
        raise ArgumentError(f"{name} has array parameters. Pass one distribution.")
    return lambda u: as_numbers(name, quantiles(u[:, 0]), "real")


def _before_points(value: Any) -> Any:
    if isinstance(value, Law):
        return value.map_arrays(_before_points) if value.batch_shape else value
    return np.asarray(value)[..., None] if np.ndim(value) else value
