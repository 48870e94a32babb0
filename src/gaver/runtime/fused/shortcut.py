"""Finding the program that suits a call, and keeping it for the next."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from gaver.errors import ArgumentError, GaverError, suggestion
from gaver.laws import Law
from gaver.runtime.accuracy import ACCOUNT
from gaver.runtime.arguments import bind, python_name
from gaver.runtime.component_system import ComponentSystem
from gaver.runtime.fused import scalars
from gaver.runtime.fused.program import described, record
from gaver.runtime.sweep import Sweep
from gaver.runtime.system import System

Backend: TypeAlias = Literal["numpy", "native"]
BACKENDS = ("numpy", "native")

_OLDEST_LLVM = 20  # That of llvmlite 0.45. Earlier ones do not read untyped pointers.
_MOST_PROGRAMS = 32  # For one function. A loop over many forms of law should not fill the memory.


def checked_backend(backend: object) -> Backend:
    """A backend that is installed, or an error that says what to do."""
    if not isinstance(backend, str) or backend not in BACKENDS:
        raise ArgumentError(
            f"There is no backend {backend!r}. {suggestion(str(backend), BACKENDS)}"
        )
    if backend == "numpy":
        return "numpy"
    try:
        from llvmlite.binding import llvm_version_info
    except ImportError:
        llvm_version_info = (0,)
    if llvm_version_info[0] < _OLDEST_LLVM:
        raise GaverError(
            'The native backend needs the extra "native". Add it with: pip install "llvmlite>=0.45"'
        )
    return "native"


def _declined(_: Mapping[str, Any]) -> None:
    return None


class Shortcut:
    """The programs of one function. Each method gives None to leave a call to the general route.

    Two threads may both make a program, and either one serves.
    """

    system: System

    def __init__(self, name: str, backend: Backend) -> None:
        self.name, self.backend = name, backend
        self.latest: Callable[[Mapping[str, Any]], float | None] = _declined
        self._programs: dict[Hashable, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Shortcut, (self.name, self.backend), {"system": self.system}

    def search(self, keywords: Mapping[str, Any]) -> Any:
        """The result of a call that the latest program did not take."""
        if (
            not self._may_have_programs
            or ACCOUNT.get()
            or self.system.tolerance_keyword in keywords
        ):
            return None
        kinds: list[Hashable] = [str(keywords.get("start"))]
        for name, value in keywords.items():
            if isinstance(value, Law) and not value.batch_shape:
                kinds.append((name, described(value)[0]))
            elif type(value) in scalars.NUMBERS or name == "start":
                kinds.append(name)
            else:
                return self._in_machine_code(keywords) if self.backend == "native" else None
        self.latest = run = self._kept(tuple(kinds), lambda: self._for_scalars(keywords))
        return run(keywords)

    @cached_property
    def _may_have_programs(self) -> bool:
        system = self.system
        has_formulas: object
        if isinstance(system, ComponentSystem):
            has_formulas = system.by_parts or (system.derived and self.backend == "native")
        else:
            has_formulas = system.formulas
        return bool(has_formulas) and not system.arguments(self.name)

    def _kept(self, key: Hashable, make: Callable[[], Any]) -> Any:
        programs = self._programs
        if (program := programs.get(key, self)) is self:
            if len(programs) >= _MOST_PROGRAMS:
                programs = self._programs = {}
            program = programs[key] = make()
        return program

    def _bound(self, keywords: Mapping[str, Any], trusting: bool) -> tuple[str, dict[str, Any]]:
        system, given = self.system, dict(keywords)
        start = system.initial if (start := given.pop("start", None)) is None else str(start)
        caller, needs = f"{system.name}.{self.name}", system.needs(self.name, start)
        return start, bind(caller, system.parameters, needs, given, trusting)

    def _for_scalars(self, keywords: Mapping[str, Any]) -> Any:
        start, values = self._bound(keywords, trusting=False)
        spellings = {
            name: spelling
            for name in values
            for spelling in (name, python_name(name))
            if spelling in keywords
        }
        if len(spellings) + ("start" in keywords) != len(keywords):
            return _declined
        program = record(self.system, self.name, start, values, scalars.KNOWN, scalars.LONGEST)
        if program is None:
            return _declined
        return scalars.compiled(program, values, spellings, start if "start" in keywords else None)

    def _in_machine_code(self, keywords: Mapping[str, Any]) -> Any:
        from gaver.runtime.fused import kernels, vector_code

        start, values = self._bound(keywords, trusting=True)
        sweep = Sweep(values)
        kinds: list[Hashable] = ["native", start]
        inputs: list[Any] = []
        for name, value in values.items():
            form, numbers = described(value) if isinstance(value, Law) else (None, [value])
            kinds.append((name, form))
            inputs += numbers

        def make() -> Any:
            known, longest = vector_code.KNOWN, kernels.LONGEST
            program = record(self.system, self.name, start, values, known, longest, deriving=True)
            return program and kernels.MachineCode(program)

        if not (sweep.shape and sweep.size and (kernel := self._kept(tuple(kinds), make))):
            return None
        result, refused = kernel.run(inputs, sweep.shape)
        if refused:
            sets = np.flatnonzero(np.isnan(result))
            result[sets] = self.system.call(self.name, (), {**sweep.take(sets), "start": start})
        return result.reshape(sweep.shape)
