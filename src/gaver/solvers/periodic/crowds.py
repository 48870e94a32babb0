"""Moved. This forwards the old names until their last user has gone."""

from gaver.statespace.lumped import Phases

__all__ = ["Phases"]
