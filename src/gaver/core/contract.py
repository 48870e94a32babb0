"""The accuracy contract, as docs/accuracy.md states it."""

from typing import NamedTuple


class Tolerance(NamedTuple):
    """An error is acceptable up to relative * |value| + absolute."""

    relative: float
    absolute: float = 1e-300


# By the function that is asked for.
LONG_RUN = Tolerance(1e-10)
SMALL = Tolerance(1e-9)
COMPLEMENT = Tolerance(0.0, 1e-9)
STATE = Tolerance(1e-9, 1e-15)
MISSION = Tolerance(1e-8)
DOWNTIME = Tolerance(1e-6)

# By the method that answers. Each is a relative error, and holds where it is the looser.
CLOSED_FORM = 1e-12
"""A closed form in time. Where its terms cancel to less, another method answers."""

LARGE_CHAIN = 1e-9
"""A Markov chain too large for dense matrices."""

DISCRETISED = 1e-6
"""Clocks that overlap, a truncated state space, or a variance that dense matrices cannot give."""

SIMULATED = 0.02
"""What simulation aims at, unless a call has a `tolerance`. Its values always have a warning."""
