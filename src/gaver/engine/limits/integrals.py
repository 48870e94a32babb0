"""The integrals of survival functions along a path on which no repair ends.

Their variable x is the time that is left until the path's end. A clock that starts there must last
that long, which is `Lasting(k, x)` for the k-th law. `Tail(k, x)` is its integral from x on.
"""

from collections.abc import Sequence

import sympy as sp

from gaver.symbolic.algebra.closed_integrals import integral, unevaluated, x
from gaver.symbolic.laws import Law, Moment
from gaver.symbolic.open_laws import Open
from gaver.symbolic.views.classical import classical


class Lasting(sp.Function):
    """A survival function."""


class Tail(sp.Function):
    """The integral of a survival function, from a time on."""

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        return -Lasting(*self.args)


def moment(law: Law, order: sp.Expr) -> sp.Expr:
    """E[T**order], for any order."""
    if isinstance(law, Open):
        return Moment(law.letter, order)
    return law.moment(int(order)) if order.is_Integer else law.expectation(lambda t: t**order)


def overlap(law: Law, crews: sp.Expr, waiting: sp.Expr) -> sp.Expr:
    """The integral for a path on which so many repairs start, and then more units fail and wait."""
    density = Tail(0, x) ** (crews - 1) * Lasting(0, x) / sp.factorial(crews - 1)
    return area(density, waiting + 1, [law])


def area(density: sp.Expr, order: sp.Expr, laws: Sequence[Law]) -> sp.Expr:
    """The integral of density x**(order - 1)/Γ(order) over all x."""
    if order == 1 and (exact := _primitive(density)) is not None:
        return exact.replace(Tail, lambda k, _: moment(laws[k], sp.S.One))
    factor, rest = density.as_independent(x, as_Add=False)
    if isinstance(rest, Lasting):
        return factor * moment(laws[rest.args[0]], order) / sp.gamma(order + 1)
    found = integral(_with_laws(density, laws) * x ** (order - 1))
    if found.has(sp.Integral) and not all(isinstance(law, Open) for law in laws):
        found = unevaluated(_with_laws(density, laws) * x ** (order - 1), 0, sp.oo)
    for law in laws:
        found = classical(law.recognised(found)) if isinstance(law, Open) else found
    return found / sp.gamma(order)


def beyond(density: sp.Expr, order: sp.Expr, laws: Sequence[Law]) -> sp.Expr:
    """The integral of density(y) (y - x)**(order - 1)/Γ(order) over y from x on."""
    if order == 1 and (exact := _primitive(density)) is not None:
        return exact
    integrand, lower = _with_laws(density, laws), sp.Dummy(positive=True)
    integrand *= (x - lower) ** (order - 1) / sp.gamma(order)
    found = integral(integrand) - integral(integrand, x)
    if found.has(sp.Integral) or not order.is_Integer:
        found = unevaluated(integrand, lower, sp.oo)
    return found.subs(lower, x)


def _primitive(density: sp.Expr) -> sp.Expr | None:
    """The integral from x on, if it is a polynomial in the tails: Euler's rule finds that."""
    found = sp.S.Zero
    for term in sp.Add.make_args(sp.expand_mul(density)):
        term = term.replace(Lasting, Tail)
        degree = sum(term.as_coeff_exponent(tail)[1] for tail in term.atoms(Tail))
        found += term / degree if degree != 0 else term
    return found if found.has(Tail) and sp.expand(found.diff(x) + density) == 0 else None


def _with_laws(density: sp.Expr, laws: Sequence[Law]) -> sp.Expr:
    def tail(k: int, _: sp.Expr) -> sp.Expr:
        if (before := integral(laws[k].tail(0), x)).has(sp.Integral):
            return unevaluated(laws[k].tail(0), x, sp.oo)
        return sp.expand_mul(laws[k].moment(1) - before.replace(sp.erf, lambda z: 1 - sp.erfc(z)))

    return density.replace(Tail, tail).replace(Lasting, lambda k, _: laws[k].tail(0))
