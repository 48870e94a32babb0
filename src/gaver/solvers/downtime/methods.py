"""The methods for the downtime of a state table, in the order in which they are tried."""

from gaver.solvers.downtime.collocation import RenewalCollocation
from gaver.solvers.downtime.downtime_method import GraphAnalysis
from gaver.solvers.downtime.phase_type import PhaseTypeOccupation
from gaver.solvers.method import Method

METHODS: tuple[Method, ...] = (
    GraphAnalysis(),
    PhaseTypeOccupation(),
    PhaseTypeOccupation(reduced=True),
    RenewalCollocation(),
)
