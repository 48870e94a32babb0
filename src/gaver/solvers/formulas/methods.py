"""The methods that rest on a derivation's formulas, in the order in which they are tried."""

from gaver.solvers.formulas.derived import DerivedFormula
from gaver.solvers.formulas.residue_sum import ResidueSum
from gaver.solvers.method import Method
from gaver.solvers.mrgp.inversion import LaplaceInversion

METHODS: tuple[Method, ...] = (
    DerivedFormula(),
    ResidueSum(),
    LaplaceInversion("inversion of the derived transform", "formula"),
    LaplaceInversion("wide inversion of the derived transform", "formula", wide=True),
)
