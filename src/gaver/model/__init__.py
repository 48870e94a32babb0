"""A user's own system: built in Python, read from a file, or described in one line.

Importing this package does not load SymPy; validating a model does.
"""

from gaver.model.model import Model
from gaver.model.pickles import unpickle
from gaver.model.reading import load
from gaver.model.redundancy import redundant
from gaver.model.text.literals import parse_law, parse_number

__all__ = ["Model", "load", "parse_law", "parse_number", "redundant", "unpickle"]
