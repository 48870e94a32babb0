"""Operations that a derivation shows to its reader, and never evaluates."""

import sympy as sp


class Convolution(sp.Function):
    """The convolution, over [0, t], of functions of t."""


def transform_of(time: str) -> sp.Symbol:
    """The transform of a random time, given in LaTeX, as a symbol that algebra leaves whole."""
    return sp.Symbol(rf"\mathrm{{E}}[e^{{-s {time}}}]")


class Asymptotic(sp.Function):
    """Asymptotic(f, g): the statement that f/g tends to one."""


class OverStates(sp.Function):
    """The sum of a term over the regeneration points j."""


class Bromwich(sp.Function):
    """Bromwich(f, s): the integral of f up the imaginary axis, over 2πi."""


class Residue(sp.Function):
    """Residue(x, pole): the residue of the integrand at hand."""


class Coefficient(sp.Function):
    """Coefficient(f, z, n): the coefficient of z**n in f. It is worked out once n is a number."""

    @classmethod
    def eval(cls, series: sp.Expr, z: sp.Symbol, power: sp.Expr) -> sp.Expr | None:
        if not power.is_Integer:
            return None
        # The reciprocal's recursion keeps each coefficient one derivative deep.
        top, bottom = (
            [part.diff(z, k).subs(z, 0) / sp.factorial(k) for k in range(power + 1)]
            for part in sp.fraction(series)
        )
        terms = [sp.S.Zero]
        for k, own in enumerate(top):
            earlier = sp.Add(*(terms[i + 1] * bottom[k - i] for i in range(k)))
            terms.append(sp.expand_mul((own - earlier) / bottom[0], deep=False))
        return terms[-1]

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return set(self.args[0].free_symbols - {self.args[1]} | self.args[2].free_symbols)
