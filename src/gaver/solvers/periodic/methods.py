"""The methods for Markov chains with periodic timers, in the order in which they are tried."""

from gaver.solvers.method import Method
from gaver.solvers.periodic.inspections import PeriodicInspections

SHORT_PERIOD: tuple[Method, ...] = (PeriodicInspections(),)
"""Exact, and quicker than the methods for Markov regenerative processes in time."""

LONG_PERIOD: tuple[Method, ...] = (PeriodicInspections(quasi_periodic=True),)
"""Takes seconds, so a product form is tried first."""
