"""Two repairmen past the paper: its equation (6) for constant repair, and for any law."""

from typing import NamedTuple

import sympy as sp

from gaver.engine.notebook import Notebook
from gaver.symbolic import rules
from gaver.symbolic.description import s
from gaver.symbolic.notation import Asymptotic
from gaver.symbolic.primitives import ComplexRoot, Convolved, Lasts, SolvedIntegrals
from gaver.symbolic.record import Step
from gaver.symbolic.views.classical import Moment

x, y, r = sp.symbols("x y r")
PSI, DENSITY, UNFINISHED = sp.Function("Psi"), sp.Function("r"), sp.Function("rbar")
IN_B, IN_C = (
    f"The discounted time in {state} before the return to A or failure." for state in "BC"
)


class Equation(NamedTuple):
    """`local` is the integral of `behind` over y < x, plus that of `ahead` over y > x.

    `in_b` and `in_c` are the densities of the two states, at the ages x, and x + y and y.
    """

    local: sp.Expr
    behind: sp.Expr
    ahead: sp.Expr
    in_b: sp.Expr
    in_c: sp.Expr

    @property
    def relation(self) -> sp.Eq:
        """The equation, written out."""
        integrals = sp.Integral(self.behind, (y, 0, x)), sp.Integral(self.ahead, (y, x, sp.oo))
        return sp.Eq(self.local, sp.Add(*integrals))


def exponential(function: sp.Expr, *variables: sp.Symbol) -> tuple[sp.Expr, list[sp.Expr]]:
    """The weight and the rates of weight * exp(-rate * variable - ...)."""
    weight = function.subs(dict.fromkeys(variables, 0))
    rates = [sp.factor(sp.powsimp(-function.diff(each) / function)) for each in variables]
    if any(rate.has(*variables) for rate in rates):
        raise ArithmeticError(f"{function} is not an exponential")
    return weight, rates


def rare_failures(
    book: Notebook, equation: Equation, mean: sp.Expr, densities: dict[sp.Symbol, sp.Expr]
) -> None:
    """The integrals to their first order in λ, through the tail T(x) of the survival function."""
    lam = book.description.parameter("failure_rate").symbol
    for side in equation[:3]:
        rules.require_same(side.replace(PSI, lambda _: 1).doit().subs({s: 0, lam: 0}), 0)
    tail = sp.Function("T")

    def from_zero(integrand: sp.Expr, age: sp.Symbol) -> sp.Expr:
        """The integral of a multiple of the survival function, which is minus the tail's slope."""
        (survival,) = (each for each in integrand.atoms(UNFINISHED) if each.has(age))
        primitive = sp.integrate(-(integrand / survival).subs(tail(survival.args[0]), u), u)
        return -primitive.subs(u, tail(survival.args[0].subs(age, 0)))

    u, first = sp.Dummy(), {}
    for symbol, density in densities.items():
        value = density.subs({s: 0, PSI(x): 1}).as_leading_term(lam)
        for age in (x, y) if density.has(y) else (x,):
            value = from_zero(value, age)
        first[symbol] = value.subs(tail(0), Moment(r, 1))
    leading = mean.subs(first).as_leading_term(lam)
    reason = "As `λ` tends to zero, `Ψ` tends to one at `s = 0`. So for every law,"
    book.state("rare_failures", Asymptotic(sp.Symbol(r"\mathrm{MTTF}"), leading), reason)


def constant_repair(book: Notebook, equation: Equation) -> tuple[sp.Expr, sp.Expr]:
    """The integrals b and c in closed form."""
    book.argue("Constant repair")
    d = book.define("d", Lasts(r, 0, 0), "Now let every repair take the same time,", "t_0")
    # The law is a unit mass at d, which for x < d lies in the range of the second integral alone.
    defect = equation.local - (equation.ahead / DENSITY(y)).subs(y, d)
    _, (damping,) = exponential(defect.coeff(PSI(d - x)), x)
    u = sp.Function("u")
    scaled = defect.replace(PSI, lambda at: sp.exp(-damping * at / 2) * u(at)).doit()
    (slope,) = sp.solve(scaled, u(x).diff(x), simplify=False)
    slope = sp.expand(slope)
    reason = (
        "For `x < t_0` only the second integral of (6) remains. In terms of "
        "`u(x) = Ψ(x) e^{(s + λ)x/2}`, the equation is `u′(x) = -a u(x) + β u(t_0 - x)`, where"
    )
    own, mirrored = sp.factor(-slope.coeff(u(x))), sp.simplify(slope.coeff(u(d - x)))
    a, beta = book.define("a", own, reason), book.define("beta", mirrored, reason)
    short = -a * u(x) + beta * u(d - x)
    values = {a: own, beta: mirrored}
    rules.require_same(slope, short.subs(values))

    # By the chain rule, the mirror image u(d - x) has minus the slope that u has at d - x.
    system = sp.Matrix([short, -short.subs(x, d - x)]).jacobian([u(x), u(d - x)])
    growth, ratio = sp.symbols("kappa ratio")
    square = growth**2 - system.charpoly(growth).as_expr()
    reason = "With its mirror image this is a linear system of two, whose modes are `e^{±κx}`. Put"
    kappa = book.define("kappa", ComplexRoot(square), reason)
    (ratio,) = sp.solve(((system + kappa * sp.eye(2)) * sp.Matrix([1, ratio]))[1], ratio)
    eta = book.define("eta", ratio * sp.exp(-kappa * d), reason, r"\zeta")
    modes = [sp.exp(-(damping / 2 + kappa) * x), eta * sp.exp(-(damping / 2 - kappa) * x)]
    whole = sp.Add(*modes)
    psi = whole / whole.subs(x, 0)
    book.state("constant_solution", sp.Eq(PSI(x), psi), "Then, since `Ψ(0) = 1`,")
    check = defect.replace(PSI, sp.Lambda(x, whole)).doit().subs(eta, ratio * sp.exp(-kappa * d))
    check = sp.expand(sp.numer(sp.together(check.subs(values))))
    rules.require_same(check.subs(kappa**2, square.subs(values)), 0)

    def integral(density: sp.Expr, *ages: sp.Symbol) -> sp.Expr:
        """Over ages whose sum is below d: there, and only there, no repair has ended."""
        unended = density.subs(UNFINISHED(sp.Add(*ages)), 1).subs(UNFINISHED(y), 1)
        gain, rest = unended.as_independent(*ages)
        terms = (exponential(rest.subs(PSI(x), mode), *ages) for mode in modes)
        total = sp.Add(*(weight * Convolved(d, *rates, 0) for weight, rates in terms))
        return gain * total / whole.subs(x, 0)

    reason = (
        "Write `[q_1, …, q_n](t)` for the convolution of the functions `e^{-q_i t}`, which can be "
        "evaluated without cancellation. The two integrals are"
    )
    b = book.define("b_constant", integral(equation.in_b, x), reason, "b")
    c = book.define("c_constant", integral(equation.in_c, x, y), reason, "c")
    book.caption(
        d="The repair time.",
        a="The coefficient of u(x) in the equation for the age x.",
        beta="The coefficient of its mirror image, u(d - x).",
        kappa="The rate of the equation's two modes.",
        eta="The weight of the growing mode.",
        b_constant=IN_B,
        c_constant=IN_C,
    )
    return b, c


def any_repair(book: Notebook, equation: Equation) -> tuple[sp.Expr, sp.Expr]:
    """The integrals b and c from the general solver, which gets the kernels of (6)."""
    book.section("Any law")
    psi = sp.Function("psi")

    def scaled(term: sp.Expr, unknown: sp.Expr) -> sp.Expr:
        """Its coefficient of an unknown, once Ψ(x) = exp(-sx) ψ(x)."""
        term = term.replace(PSI, lambda at: sp.exp(-s * at) * psi(at)).doit() * sp.exp(s * x)
        return sp.powsimp(sp.expand(term).coeff(unknown))

    decay = scaled(equation.local, psi(x))
    rules.require_same(scaled(equation.local, psi(x).diff(x)), 1)
    behind = exponential(scaled(equation.behind / DENSITY(y), psi(x - y)), y)
    # The solver itself discounts the second integral by exp(-s(y - x)).
    ahead = scaled(equation.ahead / DENSITY(y) * sp.exp(s * (y - x)), psi(y - x))
    kernels = sp.flatten([behind, exponential(ahead, x)])
    if sp.Tuple(decay, *kernels).has(s, x, y):
        raise ArithmeticError(f"the solver needs constants, not {decay} and {kernels}")
    integrals = sp.Tuple(*sp.symbols("b c"))
    reason = (
        "With `ψ = Ψ e^{sx}`, the decay and the two exponential kernels of (6) are free of `s`. "
        "A general solver of such equations takes them, and gives `b` and `c` numerically."
    )
    book.add(Step("solved_integrals", SolvedIntegrals(r, s, decay, *kernels), reason, integrals))
    book.caption(solved_integrals="The integrals over the ages in B and C, found numerically.")
    return integrals[0], integrals[1]
