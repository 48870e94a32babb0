"""A model's evaluator module, derived and compiled one function at a time."""

import functools
import os
import pickle
import threading
import uuid
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, SupportsIndex

from gaver import engine
from gaver.core.arrays import Values
from gaver.core.pickling import UNPICKLE
from gaver.emit import definitions
from gaver.emit.python import premises
from gaver.emit.python.module import module_source, unwrapped_source
from gaver.errors import suggestion
from gaver.laws import Law
from gaver.runtime.component_system import ComponentSystem
from gaver.runtime.declarations import Part, Transformed
from gaver.runtime.fused.shortcut import Backend, checked_backend
from gaver.runtime.interface import Evaluator, evaluator
from gaver.runtime.system import System
from gaver.statespace.periods import widest_run
from gaver.symbolic.description import Description
from gaver.symbolic.record import Record

# Under a clock that runs over more states, formulas are matrices written out: the table is quicker.
_WIDEST_RUN = 24


def system_of(source: str) -> System:
    """The SYSTEM of a module that gaver has just printed."""
    namespace: dict[str, Any] = {"__name__": "gaver.compiled"}
    exec(compile(source, "<compiled model>", "exec"), namespace)
    system: System = namespace["SYSTEM"]
    return system


class _Systems:
    """A system for each choice of parts. Given a module's `source`, its system serves for all."""

    def __init__(self, description: Description, source: str | None) -> None:
        self.description, self.source = description, source
        self._made: dict[tuple[Part, ...], System] = {}
        self._locks: dict[int, threading.Lock] = {}

    def having(self, parts: tuple[Part, ...]) -> System:
        parts = () if self.source or self._is_wide else parts
        # By process, since one that is forked meanwhile would wait for this lock for ever.
        with self._locks.setdefault(os.getpid(), threading.Lock()):
            if parts not in self._made:
                description = self.description
                record = engine.derive(description, parts) if parts else Record(description, ())
                self._made[parts] = system_of(self.source or unwrapped_source(record, whole=False))
            return self._made[parts]

    @functools.cached_property
    def _is_wide(self) -> bool:
        return widest_run(self.description.moves) > _WIDEST_RUN


class Compiled:
    """Has the functions of the module that `gaver generate` writes.

    A function's formulas are derived when it is first looked up, so that a large model pays only
    for what is asked of it. The whole, and each function, can be pickled and shared by threads.

    Parameters
    ----------
    system : Description or Derivation
        `Model.compile` and `Derivation.compile` pass it.
    backend : {"numpy", "native"}
        What runs sweeps of the MTTF and of long-run measures.

    Examples
    --------
    >>> import gaver
    >>> pair = gaver.redundant(active=2).compile()
    >>> pair.mttf(failure_rate=0.5, repair=gaver.Exponential(1.5))
    6.0
    """

    if TYPE_CHECKING:
        SYSTEM: System
        description: Description
        source: str
        reliability_transform: Evaluator[Transformed]
        state_probabilities: Evaluator[dict[str, Values]]

    def __init__(self, system: Description | Record, backend: Backend = "numpy") -> None:
        description = system.description if isinstance(system, Record) else system
        source = module_source(system) if isinstance(system, Record) else None
        # Source cannot hold a SciPy distribution or a user's law, nor can every pickler.
        foreign = {
            each.name: each.default
            for each in description.parameters
            if isinstance(each.default, Law) and not premises.has_printable_law(each)
        }
        bare = _with_defaults(description, dict.fromkeys(foreign))
        self._start(_Systems(bare, source), foreign, backend)

    def _start(self, systems: _Systems, foreign: Mapping[str, Law], backend: Backend) -> None:
        self._systems, self._foreign, self._backend = systems, foreign, checked_backend(backend)
        self._description = _with_defaults(systems.description, foreign)
        self._measures = definitions.own_measures(self._description)
        self._functions = definitions.public_functions(self._measures)

    def __repr__(self) -> str:
        return f"<compiled model {self._description.name}>"

    def __dir__(self) -> list[str]:
        return [*self._functions, "SYSTEM", "description", "source"]

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        if not (recipe := vars(self).get("_recipe")):
            return self.__reduce__()
        identity = vars(self).setdefault("_identity", uuid.uuid4().hex)
        return UNPICKLE, ({**recipe, "backend": self._backend, "identity": identity},)

    def __reduce__(self) -> tuple[Any, ...]:
        """One that no Model made, such as one from a pickle of 0.2.0, is stored as 0.2.0 did."""
        packed = pickle.dumps((self._systems.description, self._systems.source))
        return _restored, (packed, self._backend, self._foreign)

    def __getattr__(self, name: str) -> Evaluator[Values]:
        if name.startswith("_"):
            raise AttributeError(name)
        found: Any
        if name in self._functions:
            function = evaluator(self._system(self._parts(name)), name, self._backend)
            found = functools.update_wrapper(_Function(function), function)
            vars(found)["_home"] = self, name
        elif name == "SYSTEM":
            found = self._system(())
        elif name == "description":
            found = self._description
        elif name == "source":
            found = self._systems.source or module_source(engine.derive(self._description))
        else:
            advice = suggestion(name, self._functions)
            raise AttributeError(f"{self._description.name} has no function {name!r}. {advice}")
        kept: Evaluator[Values] = vars(self).setdefault(name, found)
        return kept

    def _parts(self, name: str) -> tuple[Part, ...]:
        if self._description.equipment:
            return ()  # Its parts' tables are solved sooner than their formulas are derived.
        parts: set[Part] = {part for part in self._functions[name].parts if part != "survival"}
        measure = self._measures.get(name)
        for need in measure.needs if isinstance(measure, definitions.Combined) else ():
            parts.update(self._parts(need) if need in self._functions else ())
        return tuple(sorted(parts))

    def _system(self, parts: tuple[Part, ...]) -> System:
        system, foreign = self._systems.having(parts), self._foreign
        parameters = (
            each._replace(default=foreign.get(each.name, each.default))
            for each in system.parameters
        )
        if isinstance(system, ComponentSystem) and not self._systems.source:
            system = replace(system, derived=self._systems.having)
        return replace(system, parameters=tuple(parameters))


class _Function(functools.partial[Any]):
    """A compiled function. It has no importable home, so it is pickled through its model."""

    _home: tuple[Compiled, str]

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, self._home

    def __repr__(self) -> str:
        return f"<function {self._home[1]} of {self._home[0]!r}>"


def _with_defaults(description: Description, defaults: Mapping[str, Law | None]) -> Description:
    if not defaults:
        return description
    parameters = (
        replace(each, default=defaults.get(each.name, each.default))
        for each in description.parameters
    )
    return replace(description, parameters=tuple(parameters))


@functools.lru_cache(16)
def _unpacked(packed: bytes) -> _Systems:
    return _Systems(*pickle.loads(packed))


def _restored(packed: bytes, backend: Backend, foreign: Mapping[str, Law]) -> Compiled:
    compiled = Compiled.__new__(Compiled)
    compiled._start(_unpacked(packed), foreign, backend)
    return compiled


def _remembered(packed: bytes, backend: Backend) -> Compiled:
    """The pickles of 0.2.0 name this function, and the last."""
    return _restored(packed, backend, {})
