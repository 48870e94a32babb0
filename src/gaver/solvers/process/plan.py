"""Moved. This forwards the old names until their last user has gone."""

from gaver.statespace.plan import Plan, is_signed, shaken

__all__ = ["Plan", "is_signed", "shaken"]
