"""The methods for Markov regenerative processes, in the order in which they are tried."""

from gaver.solvers.method import Method
from gaver.solvers.mrgp.far_tail import FarTail
from gaver.solvers.mrgp.first_period import FirstPeriod
from gaver.solvers.mrgp.line import LineInversion, LocalAverage, WideLineInversion
from gaver.solvers.mrgp.marching import Collocation
from gaver.solvers.mrgp.repetition import RepeatedPeriod
from gaver.solvers.mrgp.state_elimination import Elimination

EMBEDDED: tuple[Method, ...] = (Elimination(),)
"""For all but functions of time."""

IN_TIME: tuple[Method, ...] = (
    LineInversion(),
    FarTail(),
    FirstPeriod(),
    RepeatedPeriod(),
    Collocation(),
    WideLineInversion(),
    LocalAverage(),
)

METHODS = (*EMBEDDED, *IN_TIME)
