"""Moved. This forwards the old names until their last user has gone."""

from gaver.statespace.gsmp_structure import GsmpStructure

ClockLayout = GsmpStructure
