"""Setting formulas as a paper would, and a paper's own beside the derived ones."""

import sympy as sp

from gaver.engine.notebook import Notebook
from gaver.symbolic.views.substitution import identical


def compare(
    book: Notebook, name: str, derived: sp.Eq, printed: sp.Expr, equation: str, flaw: str = ""
) -> None:
    """Record a printed right side. `flaw` says why, if it is not the derived one."""
    agrees = identical(derived.rhs, printed, book.close().steps)
    if agrees or not flaw:
        book.compare(name, sp.Eq(derived.lhs, printed, evaluate=False), agrees, equation)
    else:
        differing = sp.Ne(derived.lhs, printed, evaluate=False)
        book.state(f"printed_{name}", differing, f"As printed, the right side {flaw}.", equation)


def without_binomials(residue: sp.Expr) -> sp.Expr:
    """A residue by Leibniz's rule, with its factorials cancelled and its signs joined."""
    (total,) = residue.atoms(sp.Sum)
    factors = sp.Mul.make_args(residue / total * total.function)
    counting = sp.Mul(*(x for x in factors if x.has(sp.factorial, sp.binomial)))
    powers = sp.powsimp(sp.expand_power_base(sp.Mul(*factors) / counting, force=True))
    powers = powers.replace(lambda x: x.is_Pow and x.base == -1, lambda x: (-1) ** (x.exp % 2))
    powers = powers.replace(sp.Mod, lambda count, _: count)
    outside, inside = (powers * sp.combsimp(counting)).as_independent(total.variables[0])
    return outside * sp.Sum(inside, *total.limits)
