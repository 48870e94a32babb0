"""From a Derivation to NumPy code and LaTeX."""

from gaver.emit.compiled import Compiled
from gaver.emit.module import module_source
from gaver.emit.regeneration import regenerate

__all__ = ["Compiled", "module_source", "regenerate"]
