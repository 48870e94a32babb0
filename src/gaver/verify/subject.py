"""From a system and its values to what is simulated."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from gaver.errors import ArgumentError
from gaver.runtime import System
from gaver.runtime.arguments import bind, check_start
from gaver.runtime.component_system import ComponentSystem
from gaver.runtime.declarations import Combination
from gaver.runtime.sweep import broadcast_shape
from gaver.simulation import Blend, ComponentModel, SimulationModel, TableModel


class Subject(NamedTuple):
    """A system at checked `values`, and the names of its `model`'s own measures."""

    system: System
    values: Mapping[str, Any]
    model: SimulationModel
    measures: list[str]


def subject_of(system: System, given: Mapping[str, Any], start: str | int | None) -> Subject:
    """Only a table names states, so a component model needs its own to start other than new.
    That table knows none of the model's measures."""
    values = bind(system.name, system.parameters, system.needs("availability"), given)
    if broadcast_shape(values):
        raise ArgumentError(f"{system.name}: pass one value of each parameter, not an array.")
    if isinstance(system, ComponentSystem) and start in (None, system.initial):
        plant = system.plant(values)
        measures = plant.equipment.measures
        priced = [name for name in measures if values.keys() >= {*system.needs(name)}]
        model = ComponentModel(plant.equipment, plant.given_laws, [measures[x] for x in priced])
        return Subject(system, values, model, priced)
    table = system.table(**given)
    begin = check_start(system.initial if start is None else start, table.states)
    blends = {} if isinstance(system, ComponentSystem) else dict(_blends(system, values))
    return Subject(system, values, TableModel(table, begin, list(blends.values())), list(blends))


def _blends(system: System, values: Mapping[str, Any]) -> Iterator[tuple[str, Blend]]:
    """The plain measures, and each sum over many of them, as a reward of a PRISM file is.

    A measure that has no function only serves such a sum. On its own, it would draw paths to
    wherever it is earned, however little that adds.
    """
    plain = {k: x for k, x in system.measures.items() if not isinstance(x, Combination)}
    public = system.functions
    for name, measure in system.measures.items():
        if not isinstance(measure, Combination):
            if name in public:
                yield name, Blend([(1.0, measure)])
        elif measure.accumulates and {*measure.needs} <= {*values, *plain}:
            parts = [need for need in measure.needs if need not in values]
            points = dict(zip(parts, np.eye(len(parts), len(parts) + 1), strict=True))
            if any(part not in public for part in parts):
                arguments = (points.get(x, values.get(x)) for x in measure.needs)
                *each, constant = measure.function(*arguments)
                terms = [(x - constant, plain[k]) for x, k in zip(each, parts, strict=True)]
                yield name, Blend(terms, constant)
