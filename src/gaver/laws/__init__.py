"""The laws of activities' times, and the primitives through which formulas use them."""

from gaver.laws.approximation.phase_fit import fit_phase_type
from gaver.laws.base.clock import Clock
from gaver.laws.base.law import Law
from gaver.laws.base.numerical import MatrixForm
from gaver.laws.base.race import Race
from gaver.laws.composite.mixture import Mixture as Mixture
from gaver.laws.composite.shifted import Shifted as Shifted
from gaver.laws.convert import as_law
from gaver.laws.families import FAMILIES

# Every family is exported. Those that are named here are known to editors too.
from gaver.laws.families.coxian import Coxian as Coxian
from gaver.laws.families.deterministic import Deterministic as Deterministic
from gaver.laws.families.empirical import Empirical as Empirical
from gaver.laws.families.exponential_mixture import ExponentialMixture as ExponentialMixture
from gaver.laws.families.gamma import Erlang as Erlang
from gaver.laws.families.gamma import Exponential as Exponential
from gaver.laws.families.gamma import Gamma as Gamma
from gaver.laws.families.lognormal import Lognormal as Lognormal
from gaver.laws.families.normal import Normal as Normal
from gaver.laws.families.phase_type import PhaseType as PhaseType
from gaver.laws.families.rational_transform import RationalTransform as RationalTransform
from gaver.laws.families.three_point import PERT as PERT
from gaver.laws.families.three_point import Triangular as Triangular
from gaver.laws.families.uniform import Uniform as Uniform
from gaver.laws.families.weibull import Weibull as Weibull

FAMILIES.update(Mixture=Mixture, Shifted=Shifted)
__all__ = ["FAMILIES", "Clock", "Law", "MatrixForm", "Race", "as_law", "fit_phase_type"]
__all__ += FAMILIES
globals().update(FAMILIES)
