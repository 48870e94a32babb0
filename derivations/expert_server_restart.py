"""Malik and Gitanjali's system with an expert server, as their availability formula has it."""

from dataclasses import replace

from gaver.engine.results import Results
from gaver.symbolic.description import Description

from . import expert_server
from ._expert_server_argument import argue


def describe() -> Description:
    """The same table, but the second failure draws the running clock anew."""
    continuing = expert_server.describe()
    work = {move.source: move.after for move in continuing.moves if move.after}
    return replace(
        continuing,
        name="expert_server_restart",
        title="A parallel system with an expert server, whose work restarts",
        summary=(
            f"{expert_server.SYSTEM}\n\nThe work in hand starts afresh when the second unit "
            "fails, as the paper's availability formula assumes. For exponential times this is "
            "the same system as expert_server."
        ),
        moves=tuple(
            move._replace(restart=(work[move.source],))
            if move.target in continuing.down and move.source not in continuing.down
            else move
            for move in continuing.moves
        ),
    )


def derive() -> Results:
    """The kernel and all measures, and then the paper's own forms of them."""
    return argue(describe())
