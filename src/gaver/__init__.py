"""Formulas and fast NumPy code for repairable systems with any repair-time law."""

import importlib
from typing import TYPE_CHECKING

from gaver.core.moved import forward_moved_modules as _forward_moved_modules
from gaver.core.version import __version__ as __version__
from gaver.errors import (
    AccuracyWarning,
    ArgumentError,
    GaverError,
    ModelError,
    ModelWarning,
    TooLargeError,
)
from gaver.laws import FAMILIES as _FAMILIES
from gaver.laws import (
    PERT,
    Coxian,
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    ExponentialMixture,
    Gamma,
    Law,
    Lognormal,
    Mixture,
    Normal,
    PhaseType,
    RationalTransform,
    Shifted,
    Triangular,
    Uniform,
    Weibull,
    fit_phase_type,
)

if TYPE_CHECKING:
    from gaver.data import Fit, fit
    from gaver.design import UnreachableError, maximise, meet_target, minimise, sensitivity
    from gaver.design.cuts import cuts
    from gaver.design.importance import importance
    from gaver.design.options import by_year, compare_options
    from gaver.design.propagation.spread import uncertainty
    from gaver.model import Model, load, redundant
    from gaver.model.catalogue import derivation
    from gaver.model.derivation import Derivation
    from gaver.model.explaining import explain
    from gaver.model.shipped import example
    from gaver.present.article import article
    from gaver.present.report import report
    from gaver.verify import check, simulate

_forward_moved_modules()

# Loaded on first use, so that an evaluator never pays for SymPy.
_HOMES = {
    "Derivation": "gaver.model.derivation",
    "Fit": "gaver.data",
    "Model": "gaver.model",
    "UnreachableError": "gaver.design",
    "by_year": "gaver.design.options",
    "compare_options": "gaver.design.options",
    "check": "gaver.verify",
    "cuts": "gaver.design.cuts",
    "derivation": "gaver.model.catalogue",
    "example": "gaver.model.shipped",
    "explain": "gaver.model.explaining",
    "fit": "gaver.data",
    "importance": "gaver.design.importance",
    "load": "gaver.model",
    "maximise": "gaver.design",
    "meet_target": "gaver.design",
    "minimise": "gaver.design",
    "redundant": "gaver.model",
    "article": "gaver.present.article",
    "report": "gaver.present.report",
    "sensitivity": "gaver.design",
    "simulate": "gaver.verify",
    "uncertainty": "gaver.design.propagation.spread",
}

__all__ = [
    "PERT",
    "AccuracyWarning",
    "ArgumentError",
    "Coxian",
    "Derivation",
    "Deterministic",
    "Empirical",
    "Erlang",
    "Exponential",
    "ExponentialMixture",
    "Fit",
    "Gamma",
    "GaverError",
    "Law",
    "Lognormal",
    "Mixture",
    "Model",
    "ModelError",
    "ModelWarning",
    "Normal",
    "PhaseType",
    "RationalTransform",
    "Shifted",
    "TooLargeError",
    "Triangular",
    "Uniform",
    "UnreachableError",
    "Weibull",
    "article",
    "by_year",
    "check",
    "compare_options",
    "cuts",
    "derivation",
    "example",
    "explain",
    "fit",
    "fit_phase_type",
    "importance",
    "load",
    "maximise",
    "meet_target",
    "minimise",
    "redundant",
    "report",
    "sensitivity",
    "simulate",
    "uncertainty",
]
# A new family of laws needs no line here.
__all__ += sorted(_FAMILIES.keys() - globals().keys())
globals().update(_FAMILIES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'gaver' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
