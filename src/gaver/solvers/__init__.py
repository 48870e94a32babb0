"""General numerical solvers, fed with tables and transforms. They know no paper.

None of them warns. Each returns an Estimate, and the caller judges its error.
"""

from gaver.solvers.mission import mission_time
from gaver.solvers.tables import long_run, mean_time_to_failure, passage_transform
from gaver.solvers.transient import averages, first_passage, occupancy

__all__ = [
    "averages",
    "first_passage",
    "long_run",
    "mean_time_to_failure",
    "mission_time",
    "occupancy",
    "passage_transform",
]
