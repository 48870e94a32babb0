"""The exact methods in their order: a derived formula, and then those of a model's class."""

from typing import NamedTuple

from gaver.solvers import classification
from gaver.solvers.discounting import Killing, KillingOfModules
from gaver.solvers.downtime import methods as downtime
from gaver.solvers.fallback import SIMULATION
from gaver.solvers.formulas import methods as formulas
from gaver.solvers.initial_state import InitialState
from gaver.solvers.method import Method, Methods
from gaver.solvers.modular.decomposition import (
    TRUNCATION,
    JointStateSpace,
    ModularDecomposition,
    ModulesInSeries,
)
from gaver.solvers.modular.downtime import JointDowntime, SeriesDowntime
from gaver.solvers.modular.regenerative_cycles import RegenerativeCycles
from gaver.solvers.modular.with_events import WithBasicEvents

_DIRECT = (InitialState(), *formulas.METHODS)

# Only a module's table is large, sparse and soon back at its start.
_CYCLES = RegenerativeCycles()
ON_TABLES = (InitialState(), _CYCLES, classification.by_class)

_MODULAR: tuple[Method, ...] = (
    WithBasicEvents(ON_TABLES),
    ModularDecomposition(ON_TABLES),
    ModulesInSeries(ON_TABLES),
    JointStateSpace(ON_TABLES),
    SeriesDowntime(downtime.METHODS),
    JointDowntime(downtime.METHODS),
)

METHODS: Methods = (*_DIRECT, classification.by_class, *_MODULAR)

_KILLING = (Killing(ON_TABLES), KillingOfModules(ON_TABLES))

FOR_PRESENT_VALUES: Methods = _KILLING

ALL_METHODS: tuple[Method, ...] = (
    *_DIRECT,
    *classification.ALL_METHODS,
    _CYCLES,
    *_MODULAR,
    *_KILLING,
    SIMULATION,
)


class Source(NamedTuple):
    """A method's name in the literature, and where it is described."""

    technique: str
    reference: str = ""


_SOURCES = {each.name: Source(each.technique, each.reference) for each in ALL_METHODS}
_SOURCES[TRUNCATION] = Source("state-space truncation")


def source_of(name: str) -> Source:
    """That of a method. A step inside a formula has only its own name."""
    return _SOURCES.get(name, Source(name))
