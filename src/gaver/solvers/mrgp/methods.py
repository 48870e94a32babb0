"""The methods for Markov regenerative processes, in the order in which they are tried."""

from gaver.solvers.method import Method
from gaver.solvers.mrgp.collocation import Collocation
from gaver.solvers.mrgp.embedded_chain import EmbeddedChain
from gaver.solvers.mrgp.inversion import LaplaceInversion
from gaver.solvers.mrgp.repetition import RepeatedPeriod

EMBEDDED: tuple[Method, ...] = (EmbeddedChain(),)
"""For all but functions of time."""

IN_TIME: tuple[Method, ...] = (
    LaplaceInversion("line inversion", "kernel"),
    LaplaceInversion("tilted line inversion", "kernel", tilted=True),
    LaplaceInversion("first period in time", "later periods"),
    RepeatedPeriod(),
    Collocation(),
    LaplaceInversion("wide line inversion", "kernel", wide=True),
)

METHODS = (*EMBEDDED, *IN_TIME)
