"""Section 5 of "On Gaver's parallel system": the exact inverse for a constant repair time."""

from typing import NamedTuple

import sympy as sp

from gaver.engine.notebook import Notebook
from gaver.symbolic import rules
from gaver.symbolic.description import s, t
from gaver.symbolic.notation import Asymptotic, Bromwich, Residue
from gaver.symbolic.primitives import Ends, GammaP, Lasts

from ._printed import without_binomials

t0 = sp.Symbol("t_0", positive=True)
k = sp.Symbol("k", integer=True, positive=True)
j, n = sp.symbols("j n", integer=True, nonnegative=True)
rho, SURVIVAL = sp.Symbol("rho"), sp.Function("R")(t)

# exp(-36) is the rounding error of a double, and exp(-750) underflows.
_ROUNDING, _UNDERFLOW = 36, 750


class _Series(NamedTuple):
    """The reliability's transform is first * (1 + share * (ratio + ratio**2 + ...))."""

    first: sp.Expr
    share: sp.Expr
    ratio: sp.Expr


def invert_for_constant_repair(book: Notebook, theta: sp.Eq, both: sp.Expr, one: sp.Expr) -> None:
    """Invert `theta`, given the failure rates while `both` units work and while `one` does."""
    lam, r = (parameter.symbol for parameter in book.description.parameters)
    book.argue("Constant repair")
    book.define_symbol(t0, Lasts(r, 0, 0), "Now let every repair take the same time,")
    series = _geometric_series(book, theta, both, one, lam, r)
    term = _residues(book, series, both, one, lam)
    start = sp.inverse_laplace_transform(series.first, s, t).subs(sp.Heaviside(t), 1)
    total = sp.Sum(sp.powsimp(sp.simplify(term / start)), (k, 1, n))
    reason = (
        "That form subtracts huge numbers. In terms of the regularised incomplete gamma function "
        "`P`, the same residues are positive."
    )
    book.state("positive_form", sp.Eq(SURVIVAL, start * (1 + total)), reason)
    far, horizon = _dominant_pole(book, series, lam)
    count = sp.Piecewise((sp.floor(t / t0), t < horizon * t0), (0, True))
    book.define_symbol(n, count, "Up to that horizon the sum has one term for each repair time.")
    later = book.define("later", start * total, "What the later repairs add.", latex="L(t)")
    reason = "The sum up to the horizon, and the real pole after it."
    results = [
        book.define(name, sp.Piecewise((near, t < horizon * t0), (after, True)), reason, latex)
        for name, latex, near, after in (
            ("reliability", "R(t)", start + later, far[0]),
            ("unreliability", "F(t)", rules.with_expm1(1 - start) - later, far[1]),
        )
    ]
    book.caption(
        t_0="The repair time.",
        x="The failure rate times the repair time.",
        w_0="The branch of Lambert's function that gives the real pole.",
        w_1="The branch that gives the first complex pole.",
        c="The residue at the real pole.",
        cbar="One minus that residue.",
        horizon="After so many repair times the complex poles no longer count.",
    )
    book.routine("survival", *results, starts=("B",), family=("repair", "constant"))


def _geometric_series(
    book: Notebook, theta: sp.Eq, both: sp.Expr, one: sp.Expr, lam: sp.Symbol, r: sp.Symbol
) -> _Series:
    repaired = rho * (s + both) / both
    ratio = sp.exp(-(s + one) * t0) * rho / repaired
    book.state("rho", sp.Eq(rho, ratio), "One cycle from B back to B has the transform")
    in_rho = {Ends(r, s, one): repaired, Lasts(r, s, one): (1 - repaired) / (s + one)}
    transform = sp.cancel((1 - theta.rhs.subs(in_rho)) / s)
    first = sp.cancel(transform.subs(rho, 0))
    share = sp.cancel((transform / first - 1) * (1 - rho) / rho)
    form = sp.Eq((1 - theta.lhs) / s, first * (1 + share * rho / (1 - rho)))
    book.state("geometric_form", form, "So the reliability's transform is a geometric series.", "2")
    printed = 1 / (s + lam) * (1 + rho / (1 - rho) / 2)
    book.compare("geometric_form", sp.Eq(form.lhs, printed), rules.same(form.rhs, printed), "2")
    return _Series(first, share, ratio)


def _residues(
    book: Notebook, series: _Series, both: sp.Expr, one: sp.Expr, lam: sp.Symbol
) -> sp.Expr:
    """The inverse of the series' k-th term, for t >= k t0."""
    integrand = sp.exp(s * (t - k * t0)) / ((s + one) * (s + both) ** k)
    whole = sp.exp(s * t) * series.first * series.share * series.ratio**k
    factor = sp.simplify(sp.expand_power_base(whole, force=True) / integrand)
    rules.require_same(factor.diff(s), 0)
    integral = sp.Symbol("I_k")
    book.state(
        "bromwich_integral",
        sp.Eq(integral, Bromwich(integrand, s)),
        "The `k`th power of `ρ` is a delay of `k` repair times, so it adds nothing before then. "
        "Afterwards it adds a multiple of the integral",
        equation="4",
    )
    simple = rules.residue(integrand, s, -one, 1)
    book.state(
        "simple_residue",
        sp.Eq(Residue(s, -one), simple),
        "One pole of the integrand is simple, with the residue",
    )
    multiple = rules.residue(integrand, s, -both, k)
    book.state(
        "leibniz_residue",
        sp.Eq(Residue(s, -both), without_binomials(multiple)),
        "The other has order `k`, and Leibniz's rule gives its residue.",
    )
    (leibniz_sum,) = multiple.atoms(sp.Sum)
    constant, x = rules.exponential_series(leibniz_sum)
    partial = sp.Sum(x**j / sp.factorial(j), (j, 0, k - 1))
    weight = sp.powsimp(sp.combsimp(multiple.subs(leibniz_sum, constant)))
    residues = simple + weight * partial
    book.state(
        "residues", sp.Eq(integral, residues), "That sum is part of an exponential series, so"
    )

    u = lam * (t - k)
    printed_sum = sp.Sum(u**j / sp.factorial(j), (j, 0, k - 1))
    printed = lam**-k * sp.exp(-u) * (1 - sp.exp(-u) * printed_sum)
    agrees = rules.same(_by_gamma(residues.subs(t0, 1)), _by_gamma(printed))
    reason = "The paper takes the repair time as its unit of time. With `t_0 = 1`, this is its"
    book.compare("residues", sp.Eq(integral, printed), agrees, "5", True, reason + " formula")

    start = sp.inverse_laplace_transform(series.first, s, t).subs(sp.Heaviside(t), 1)
    geometric = sp.summation(sp.simplify(factor * simple / start), (k, 1, n)).simplify()
    rest = sp.simplify(-factor * weight / start)
    closed = start * (1 + geometric - sp.Sum(rest * partial, (k, 1, n)))
    reason = "Add the terms up to `n = ⌊t/t_0⌋`, the number of whole repair times in `t`."
    book.state("closed_form", sp.Eq(SURVIVAL, closed), reason)
    printed_term = 2 ** (k - 1) * sp.exp(-u) * printed_sum
    printed = sp.exp(-lam * t) * (2**n - sp.Sum(printed_term, (k, 1, n)))
    agrees = rules.same(start * (1 + geometric), sp.exp(-lam * t) * 2**n) and rules.same(
        _by_gamma(rest * partial).subs(t0, 1), _by_gamma(printed_term)
    )
    reason = "Again with `t_0 = 1`, this is the paper's final result,"
    book.compare("closed_form", sp.Eq(SURVIVAL, printed), agrees, shown=True, reason=reason)

    (gamma,) = _by_gamma(residues).atoms(GammaP)
    term = sp.simplify(sp.expand(factor * _by_gamma(residues)).subs(gamma.expand(), 1)) * gamma
    rules.require_same(
        term, start * _by_gamma(sp.simplify(factor * simple / start) - rest * partial)
    )
    return term


def _by_gamma(expression: sp.Expr) -> sp.Expr:
    return expression.replace(lambda node: isinstance(node, sp.Sum), rules.by_gamma)


def _dominant_pole(
    book: Notebook, series: _Series, lam: sp.Symbol
) -> tuple[tuple[sp.Expr, sp.Expr], sp.Symbol]:
    """The reliability and its complement for large t, and from when they hold."""
    reason = "The sum gains terms as `t` grows, so long missions are better served by poles. Put"
    x = book.define("x", lam * t0, reason)
    u, w = sp.symbols("u w")
    scaled = {s: -lam * u, t0: x / lam}
    ratio = sp.simplify(series.ratio.subs(scaled))
    (pole,) = sp.solve(ratio - 1, u)
    (lambert,) = pole.atoms(sp.LambertW)
    reason = (
        "The poles `s = -λu` solve `ρ = 1`, one on each branch of Lambert's function `W`. The real "
        "one decays the slowest, and its residue gives the reliability for large `t`."
    )
    residue = series.first * series.share / -sp.expand_log(sp.log(series.ratio), force=True).diff(s)
    residue = sp.factor(residue.subs(scaled))
    book.state("real_pole", sp.Eq(u, pole), reason)
    book.state("asymptote", Asymptotic(SURVIVAL, residue * sp.exp(-lam * u * t)), reason)
    book.section("Constant repair in floating point")
    reason = "The real pole and the first complex one."
    real = book.define("w_0", lambert, reason)
    complex_ = book.define("w_1", sp.LambertW(lambert.args[0], 1), reason)
    # Solving ρ = 1 for the u in its denominator gives a form that does not cancel for small x.
    (growth,) = ratio.atoms(sp.exp)
    (fixed_point,) = sp.solve(ratio.subs(growth, w) - 1, u)
    exponent = growth.args[0]
    guess = sp.exp(sp.expand(exponent.subs(u, pole.subs(lambert, real))))
    guess = book.define(
        "u_0",
        rules.with_expm1(fixed_point.subs(w, guess)),
        "The real pole, in a form that does not cancel when failures are rare.",
    )
    defect = u - rules.with_expm1(fixed_point.subs(w, growth))
    newton = (u - defect / defect.diff(u)).subs(u, guess)
    root = book.define("u", newton, "One step of Newton's method restores the last digits.")
    residue = residue.subs(u, root)
    numerator, denominator = sp.fraction(sp.factor(1 - residue))
    weight = book.define("c", residue, "The residue there, and its complement.")
    deficit = sp.collect(numerator, x, sp.factor) / denominator
    deficit = book.define("cbar", deficit, "The residue there, and its complement.")
    faded = 2 + _ROUNDING / sp.log(sp.Abs(complex_) / real)
    horizon = book.define(
        "horizon",
        sp.Min(faded, _UNDERFLOW / (x * root), evaluate=False),
        "After N repair times the complex poles are below rounding, or all has underflowed.",
        latex="N",
    )
    decay = sp.exp(-lam * root * t)
    return (weight * decay, deficit + weight * rules.with_expm1(1 - decay)), horizon
