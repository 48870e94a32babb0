"""Modules that a release's pickles name, and that have moved since."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "gaver.core.equipment": "gaver.components.records",
    "gaver.solvers.markov": "gaver.statespace",
    "gaver.solvers.markov.packed": "gaver.statespace.indexed",
    "gaver.symbolic.notebook": "gaver.engine.notebook",
    "gaver.symbolic.results": "gaver.engine.results",
    "gaver.symbolic.views.comparison": "gaver.engine.formulas.comparison",
}


class _Forwarder:
    """Imports an old module as one that hands out the names of its successor."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        successor = importlib.import_module(MOVED[module.__name__])
        vars(module)["__getattr__"] = lambda name: getattr(successor, name)


def forward_moved_modules() -> None:
    """Let the old names be imported."""
    sys.meta_path.append(_Forwarder())
