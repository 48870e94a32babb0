"""The methods for Markov chains, in the order in which they are tried.

A small chain's limits come from `mrgp.methods.EMBEDDED`, as it is its own embedded chain.
"""

from gaver.solvers.ctmc.exponential import MatrixExponential
from gaver.solvers.ctmc.sparse_methods import (
    ShiftAndInvertKrylov,
    SparseSteadyState,
    Uniformisation,
)
from gaver.solvers.method import Method

METHODS: tuple[Method, ...] = (
    SparseSteadyState(),
    ShiftAndInvertKrylov(),
    Uniformisation("sparse uniformisation", large=True),
    Uniformisation("uniformisation", large=False),
    MatrixExponential(),
)
