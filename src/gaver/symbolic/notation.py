"""Operations that a derivation shows to its reader, and never evaluates."""

import sympy as sp


class Convolution(sp.Function):
    """The convolution, over [0, t], of functions of t."""


def expectation(of: sp.Expr) -> sp.Symbol:
    """The mean of a function of a random variable, as a symbol that algebra leaves whole."""
    return sp.Symbol(rf"\mathbf{{E}}{sp.latex(of)}")


class OverStates(sp.Function):
    """The sum of a term over the regeneration points j."""


class Bromwich(sp.Function):
    """Bromwich(f, s): the integral of f up the imaginary axis, over 2πi."""


class Residue(sp.Function):
    """Residue(x, pole): the residue of the integrand at hand."""


class Coefficient(sp.Function):
    """Coefficient(f, z, n): Cauchy's integral for the coefficient of z**n in f."""
