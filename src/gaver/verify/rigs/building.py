"""From a system and its values to what is simulated."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from gaver.errors import ArgumentError
from gaver.runtime import System
from gaver.runtime.arguments import bind, check_start
from gaver.runtime.component_system import ComponentSystem
from gaver.runtime.declarations import Combination
from gaver.runtime.sweep import broadcast_shape
from gaver.verify.rigs.components.component_rig import ComponentRig
from gaver.verify.rigs.components.inventory import Inventory
from gaver.verify.rigs.rig import Rig
from gaver.verify.rigs.table_rig import Blend, TableRig


def rig_of(system: System, given: Mapping[str, Any], start: str | int | None) -> Rig:
    """Only a table names states, so a component model needs its own to start other than new.
    That table knows none of the model's measures."""
    values = bind(system.name, system.parameters, system.needs("availability"), given)
    if broadcast_shape(values):
        raise ArgumentError(f"{system.name}: pass one value of each parameter, not an array.")
    if isinstance(system, ComponentSystem) and start in (None, system.initial):
        measures = system.equipment.measures.items()
        priced = {name: x for name, x in measures if values.keys() >= {*system.needs(name)}}
        return ComponentRig(Inventory(system.equipment, values), priced)
    table = system.table(**given)
    begin = check_start(system.initial if start is None else start, table.states)
    blends = {} if isinstance(system, ComponentSystem) else dict(_blends(system, values))
    return TableRig(table, begin, blends)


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
                yield name, Blend(0.0, [(1.0, measure)])
        elif measure.accumulates and {*measure.needs} <= {*values, *plain}:
            parts = [need for need in measure.needs if need not in values]
            points = dict(zip(parts, np.eye(len(parts), len(parts) + 1), strict=True))
            if any(part not in public for part in parts):
                *each, constant = measure.function(
                    *(points.get(x, values.get(x)) for x in measure.needs)
                )
                yield (
                    name,
                    Blend(
                        constant,
                        [(x - constant, plain[k]) for x, k in zip(each, parts, strict=True)],
                    ),
                )
