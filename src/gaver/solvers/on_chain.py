"""Moved. This forwards the old names until their last user has gone."""

from gaver.numerics.refinement import distance
from gaver.numerics.tolerance import MATRIX_ERROR

__all__ = ["MATRIX_ERROR", "distance"]
