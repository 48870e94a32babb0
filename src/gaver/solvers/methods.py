"""The one ordered list of methods. Each gets the points that those above it left."""

from typing import NamedTuple

from gaver.solvers.ctmc.exponential import MatrixExponential
from gaver.solvers.ctmc.sparse_methods import ResolventKrylov, SparseBalance, SparseJumps
from gaver.solvers.ctmc.uniformisation import Uniformisation
from gaver.solvers.downtime import methods as downtime
from gaver.solvers.formulas.derived import DerivedFormula
from gaver.solvers.formulas.inverted import InvertedFormula, InvertedFormulaAlone
from gaver.solvers.formulas.residue_sum import ResidueSum
from gaver.solvers.gsmp import methods as gsmp
from gaver.solvers.initial_state import InitialState
from gaver.solvers.method import Method
from gaver.solvers.modular.by_parts import IndependentParts, JoinedParts, PartsInSeries
from gaver.solvers.modular.downtime import JointDowntime, SeriesDowntime
from gaver.solvers.modular.fitted_lives import FittedLives
from gaver.solvers.mrgp.far_tail import FarTail
from gaver.solvers.mrgp.first_period import FirstPeriod
from gaver.solvers.mrgp.line import LineInversion, LocalAverage, WideLineInversion
from gaver.solvers.mrgp.marching import Collocation
from gaver.solvers.mrgp.repetition import RepeatedPeriod
from gaver.solvers.mrgp.state_elimination import Elimination
from gaver.solvers.periodic import methods as periodic
from gaver.solvers.transform_slope import TransformSlope

_ONE_CLOCK_AT_A_TIME: tuple[Method, ...] = (
    Elimination(),
    Uniformisation(),
    MatrixExponential(),
    *periodic.SHORT_PERIOD,
    LineInversion(),
    FarTail(),
    FirstPeriod(),
    RepeatedPeriod(),
    Collocation(),
    WideLineInversion(),
    LocalAverage(),
)

_DIRECT: tuple[Method, ...] = (
    InitialState(),
    DerivedFormula(),
    ResidueSum(),
    InvertedFormula(),
    InvertedFormulaAlone(),
    *gsmp.INSENSITIVITY,
    SparseBalance(),
    ResolventKrylov(),
    SparseJumps(),
    *_ONE_CLOCK_AT_A_TIME,
    *gsmp.EXACT,
    *periodic.LONG_PERIOD,
    *gsmp.DISCRETISATIONS,
)

_ON_TABLES = (*_DIRECT, TransformSlope(_DIRECT))

_BY_PARTS = (IndependentParts(_ON_TABLES), PartsInSeries(_ON_TABLES), JoinedParts(_ON_TABLES))

METHODS: tuple[Method, ...] = (*_ON_TABLES, *_BY_PARTS, FittedLives(_BY_PARTS))

_DOWNTIME_OF_PARTS: tuple[Method, ...] = (
    SeriesDowntime(downtime.METHODS),
    JointDowntime(downtime.METHODS),
)

FOR_DOWNTIME = (*downtime.METHODS, *_DOWNTIME_OF_PARTS, FittedLives(_DOWNTIME_OF_PARTS))
"""The end of the list, which alone takes tasks about the downtime."""


class Source(NamedTuple):
    """A method's name in the literature, and where it is described."""

    technique: str
    reference: str = ""


def source_of(name: str) -> Source:
    """That of a method. A step inside a formula has only its own name."""
    known = {x.name: x for x in (*METHODS, *FOR_DOWNTIME)}
    return (
        Source(known[name].technique or name, known[name].reference)
        if name in known
        else Source(name)
    )
