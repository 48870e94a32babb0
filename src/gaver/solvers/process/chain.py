"""Moved. This forwards the old names until their last user has gone."""

from gaver.statespace import regenerative

Block = regenerative.SubordinatedChain
Firing = regenerative.Firing
RenewalChain = regenerative.RegenerativeProcess
