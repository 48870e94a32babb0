"""The methods for Markov chains, in the order in which they are tried.

A small chain's limits come from `mrgp.methods.EMBEDDED`, as it is its own embedded chain.
"""

from gaver.solvers.ctmc.exponential import MatrixExponential
from gaver.solvers.ctmc.sparse_methods import ResolventKrylov, SparseBalance, SparseJumps
from gaver.solvers.ctmc.uniformisation import Uniformisation
from gaver.solvers.method import Method

METHODS: tuple[Method, ...] = (
    SparseBalance(),
    ResolventKrylov(),
    SparseJumps(),
    Uniformisation(),
    MatrixExponential(),
)
