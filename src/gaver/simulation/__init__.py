"""Discrete-event simulation of state tables and component models.

`layout` turns a model into arrays, and `kernel` is the compiled event loop that reads them. `runs`
spreads paths over cores, `importance` learns how to split them where events are rare, and
`experiment` goes on until an aim is met. Each other module estimates one kind of quantity.

Numba is loaded at the first run.
"""

from gaver.simulation.downtime import downtime
from gaver.simulation.experiment import Goal
from gaver.simulation.in_time import (
    at_the_start,
    ever_failing,
    means_up_to,
    totals,
    unreliability,
    values_at,
)
from gaver.simulation.intervals import Interval
from gaver.simulation.kernel.codes import DOWN, OUTAGES, OWN_MEASURES, UP
from gaver.simulation.layout.components import ComponentModel
from gaver.simulation.layout.model import Cause, SimulationModel
from gaver.simulation.layout.tables import Blend, TableModel
from gaver.simulation.lifetime import lifetime
from gaver.simulation.long_run import MEAN_DOWN_TIME, long_run
from gaver.simulation.runs import using

__all__ = [
    "DOWN",
    "MEAN_DOWN_TIME",
    "OUTAGES",
    "OWN_MEASURES",
    "UP",
    "Blend",
    "Cause",
    "ComponentModel",
    "Goal",
    "Interval",
    "SimulationModel",
    "TableModel",
    "at_the_start",
    "downtime",
    "ever_failing",
    "lifetime",
    "long_run",
    "means_up_to",
    "totals",
    "unreliability",
    "using",
    "values_at",
]
