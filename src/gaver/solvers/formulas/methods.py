"""The methods that rest on a derivation's formulas, in the order in which they are tried."""

from gaver.solvers.formulas.derived import DerivedFormula
from gaver.solvers.formulas.inverted import InvertedFormula, InvertedFormulaAlone
from gaver.solvers.formulas.residue_sum import ResidueSum
from gaver.solvers.method import Method

METHODS: tuple[Method, ...] = (
    DerivedFormula(),
    ResidueSum(),
    InvertedFormula(),
    InvertedFormulaAlone(),
)
