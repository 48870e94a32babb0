"""Moved. This forwards the old names until their last user has gone."""

from gaver.statespace.reward_structure import DOWNTIME, FIRST_PASSAGE, RewardStructure

__all__ = ["DOWNTIME", "FIRST_PASSAGE", "RewardStructure"]
