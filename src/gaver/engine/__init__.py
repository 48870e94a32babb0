"""The regenerative engine: from a state table to formulas, for unspecified laws."""

from gaver.engine.parts import derive, write

__all__ = ["derive", "write"]
