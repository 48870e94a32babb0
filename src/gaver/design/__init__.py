"""Design questions: the value that meets a target, the best value, and what matters most."""

from gaver.design.elasticities import Sensitivity, sensitivity
from gaver.design.optimum import Optimum, maximise, minimise
from gaver.design.target import Target, UnreachableError, meet_target

__all__ = [
    "Optimum",
    "Sensitivity",
    "Target",
    "UnreachableError",
    "maximise",
    "meet_target",
    "minimise",
    "sensitivity",
]
