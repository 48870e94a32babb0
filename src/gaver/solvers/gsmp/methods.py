"""The methods for generalised semi-Markov processes, in the order in which they are tried."""

from gaver.solvers.ctmc import methods as ctmc
from gaver.solvers.gsmp.insensitivity import Insensitivity
from gaver.solvers.gsmp.product_form import ProductForm
from gaver.solvers.gsmp.simultaneous import SimultaneousActivities
from gaver.solvers.gsmp.supplementary_variables import SupplementaryVariables
from gaver.solvers.gsmp.time_grid import TimeGrid
from gaver.solvers.gsmp.volterra import VolterraCollocation
from gaver.solvers.method import Method
from gaver.solvers.mrgp import methods as mrgp
from gaver.solvers.periodic import methods as periodic

INSENSITIVITY: tuple[Method, ...] = (Insensitivity(),)
"""Needs no phases at all, so it comes before the methods for Markov chains."""

DISCRETISATIONS: tuple[Method, ...] = (
    TimeGrid(),
    VolterraCollocation(),
    SupplementaryVariables(reduced=True),
    SupplementaryVariables(),
    TimeGrid(large=True),
)

_FOR_FACTORS = (
    *mrgp.EMBEDDED,
    *ctmc.METHODS,
    *periodic.SHORT_PERIOD,
    *mrgp.IN_TIME,
    SimultaneousActivities(),
    *DISCRETISATIONS,
)

EXACT: tuple[Method, ...] = (SimultaneousActivities(), ProductForm(_FOR_FACTORS))
"""For tables of a special structure."""
