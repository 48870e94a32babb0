"""Vanderperre, "On the reliability of Gaver's parallel system sustained by a cold standby unit
and attended by two repairmen".
"""

from collections.abc import Callable

import sympy as sp

from gaver.core.records import Move
from gaver.engine.notebook import Notebook
from gaver.engine.results import Results
from gaver.runtime.declarations import Family
from gaver.symbolic import laws, rules
from gaver.symbolic.description import Description, Parameter, s, t
from gaver.symbolic.notation import Bromwich, Convolution, Residue, transform_of
from gaver.symbolic.primitives import AtZero

from . import _overlapping_repairs as overlapping
from . import _rational_repairs as rational
from ._overlapping_repairs import DENSITY, PSI, UNFINISHED, Equation, r, x, y
from ._phases import Phases, write_residues
from ._premises import Premises
from ._printed import without_binomials
from ._rational_repairs import WP, k, n, omega

lam, eta = sp.Symbol("lambda", positive=True), sp.Symbol("eta", complex=True)
m = sp.Symbol("m", integer=True, positive=True)
R, THETA = sp.Function("r^*"), transform_of(r"\theta")
ONE_ENTRY = sp.Eq(PSI(0), 1)
CREWS = ("repair#1", "repair#2")

# The premises: the rate of failures while two units work, and while one does.
TWO_WORKING = 2 * lam
ONE_WORKING = lam

Conclude = Callable[[tuple[sp.Expr, sp.Expr], Family | None], None]


def describe() -> Description:
    """Two active units, one cold spare and two repairmen."""
    return Description(
        name="two_repairmen",
        title="Gaver's parallel system with a cold spare and two repairmen",
        summary=(
            "Two units work in parallel, and each fails at a constant rate. A third waits as a "
            "cold spare. Two repairmen work independently, so two repairs can overlap. The repair "
            "time has any law, and the system is down while all three units have failed."
        ),
        source=(
            "Vanderperre, \"On the reliability of Gaver's parallel system sustained by a cold "
            'standby unit and attended by two repairmen", J. Oper. Res. Soc. Japan 41 (1998), '
            "171–180"
        ),
        parameters=(
            Parameter("failure_rate", lam, "non-negative", "the failure rate of a working unit"),
            Parameter("repair", r, "law", "the law of the repair time"),
        ),
        states=("A", "B", "C", "D"),
        state_meanings={
            "A": "two units work, and the spare waits",
            "B": "two units work, and one is under repair",
            "C": "one unit works, and two are under repair",
            "D": "two units are under repair, and the third waits for a repairman",
        },
        initial="A",
        down=("D",),
        moves=(
            Move("A", "B", TWO_WORKING),
            Move("B", "C", TWO_WORKING),
            Move("C", "D", ONE_WORKING),
            Move("B", "A", sp.S.One, after=CREWS[0]),
            *(Move("C", "B", sp.S.One, after=crew) for crew in CREWS),
            *(Move("D", "C", sp.S.One, after=crew) for crew in CREWS),
        ),
    )


def derive() -> Results:
    """The paper's argument, then the laws that it leaves open, and the long run."""
    book = Notebook(describe())
    premises = Premises(book.description)
    equation = _integral_equation(book, premises)
    results = _failure_time(book, premises, equation)
    premises.require_all_read(*book.description.down)
    row = rational.linear_system(book, _residues(book, _cauchy_equation(book, equation)))
    phases = Phases(book)
    results(rational.in_matrices(book, phases, equation, row), "rational")
    book.argue("Sums of residues")
    write_residues(book, phases)
    _example(book)
    rational.long_run(book, phases)
    results(overlapping.constant_repair(book, equation), "constant")
    results(overlapping.any_repair(book, equation), None)
    reason = "For every law, the mean is the transform at `s = 0`."
    book.define("mttf", AtZero(sp.Symbol("reliability_transform")), reason, r"\mathrm{MTTF}")
    return book.close()


def _integral_equation(book: Notebook, premises: Premises) -> Equation:
    """The balance of B, with the density of C followed back to where it was entered."""
    book.argue("The integro-differential equation")
    second, last = premises.rate("B", "C", TWO_WORKING), premises.rate("C", "D", ONE_WORKING)
    hazard = sp.Lambda(x, DENSITY(x) / UNFINISHED(x))

    def losses(density: sp.Expr, rate: sp.Expr, *ages: sp.Symbol) -> sp.Expr:
        """The transform of what a state loses to time, to its moves and to ageing."""
        ageing = sum(density.diff(age) + hazard(age) * density for age in ages)
        slopes = {UNFINISHED(age).diff(age): -DENSITY(age) for age in ages}
        return sp.expand(((s + rate) * density + ageing).subs(slopes))

    in_b, u = PSI(x) * UNFINISHED(x), sp.Function("u")
    since = sp.dsolve(u(y).diff(y) + (s + last) * u(y), ics={u(0): second}).rhs
    in_c = sp.Lambda((x, y), PSI(x - y) * UNFINISHED(x) * since * UNFINISHED(y))
    rules.require_same(losses(in_c(x, y), last, x, y).doit(), 0)
    rules.require_same(in_c(x, 0).subs(UNFINISHED(0), 1), second * in_b)
    book.state(
        "density_in_c",
        sp.Eq(sp.Function("p^*_C")(x, y), in_c(x, y)),
        "Take transforms in time, for one entry into B from A. Let `Ψ(x) r̄(x)` be that of the "
        "density of B with a repair of age `x`. State C, with repairs of ages "
        "`x > y`, was entered a time `y` ago, and so its density has the transform",
    )
    older, newer = (premises.chance("C", "B", crew) for crew in CREWS)
    equation = Equation(
        local=sp.collect(sp.expand(losses(in_b, second, x) / UNFINISHED(x)), PSI(x)),
        behind=newer * in_c(x, y) * hazard(y) / UNFINISHED(x),
        ahead=older * in_c(y, x) * hazard(y) / UNFINISHED(x),
        in_b=in_b,
        in_c=in_c(x + y, y),
    )
    reason = (
        "B is entered again when either of the two repairs ends. Its balance, and the one entry "
        "from A, are"
    )
    book.state("integral_equation", equation.relation, reason, "6")
    book.state("one_entry", ONE_ENTRY, reason)
    printed = equation._replace(
        local=(s + 2 * lam) * PSI(x) + PSI(x).diff(x),
        behind=2 * lam * PSI(x - y) * sp.exp(-(s + lam) * y) * DENSITY(y),
        ahead=2 * lam * sp.exp(-(s + lam) * x) * PSI(y - x) * DENSITY(y),
    )
    agrees = all(map(rules.same, equation, printed))
    book.compare("integral_equation", printed.relation, agrees, "6")
    return equation


def _failure_time(book: Notebook, premises: Premises, equation: Equation) -> Conclude:
    b, c, back, idle = sp.symbols("b c g p")
    reason = "Until the next entry into A or D, the discounted times in B and in C are"
    book.state("time_in_b", sp.Eq(b, sp.Integral(equation.in_b, (x, 0, sp.oo))), reason)
    over_ages = sp.Integral(equation.in_c, (x, 0, sp.oo), (y, 0, sp.oo))
    book.state("time_in_c", sp.Eq(c, over_ages), reason)

    first, last = premises.rate("A", "B", TWO_WORKING), premises.rate("C", "D", ONE_WORKING)
    returns = premises.chance("B", "A", CREWS[0]) * back * first * idle
    (idle,) = sp.solve((s + first) * idle - 1 - returns, idle)
    in_b, in_c = first * b * idle, first * c * idle
    (back_to_a,) = sp.solve(s * (idle + in_b + in_c) + last * in_c - 1, back)
    failure = rules.without_subtraction((last * in_c).subs(back, back_to_a), b, c)
    survival = rules.without_subtraction((1 - failure) / s, b, c)
    reason = "Since the probabilities sum to one, the discounted chance of a return to A is"
    book.state("return_chance", sp.Eq(back, sp.expand(back_to_a)), reason)
    book.state(
        "failure_time_transform",
        sp.Eq(THETA, failure),
        "The balance of A then gives the transform of the time `θ` to the first failure, in which "
        "nothing is subtracted.",
    )
    printed = lam / (lam + s) * (1 - s * (1 + 2 * lam * b) / (s + 2 * lam * (1 - back)))
    agrees = rules.same(failure, printed.subs(back, back_to_a))
    reason = "The paper keeps `g`, and prints the equivalent form"
    book.compare("transform", sp.Eq(THETA, printed), agrees, shown=True, reason=reason)
    reason = "Hence the reliability's transform; its value at `s = 0` is the mean time to failure."
    book.state("survival_transform", sp.Eq(sp.Function("R^*")(s), survival), reason)

    overlapping.rare_failures(
        book, equation, survival.subs(s, 0), {b: equation.in_b, c: equation.in_c}
    )

    def results(integrals: tuple[sp.Expr, sp.Expr], family: Family | None) -> None:
        book.section(f"The transforms, for {family or 'any'} repair")
        suffix = f"_{family}" if family else ""

        def define(name: str, value: sp.Expr, reason: str, latex: str) -> sp.Symbol:
            value = value.subs({b: integrals[0], c: integrals[1]})
            return book.define(name + suffix, value, reason, latex)

        common = define("D", sp.denom(failure), "The transforms' common denominator.", "D(s)")
        up = sp.cancel(survival * sp.denom(failure)) / common
        down = sp.numer(failure) / (s * common)
        book.routine(
            "passage",
            define("reliability_transform", up, "The transform of the reliability.", "R^*(s)"),
            define("unreliability_transform", down, "That of the unreliability.", "F^*(s)"),
            starts=("A",),
            family=family and ("repair", family),
        )

    return results


def _cauchy_equation(book: Notebook, equation: Equation) -> sp.Eq:
    book.argue("The Cauchy equation")
    slope = sp.laplace_transform(PSI(x).diff(x), x, omega, noconds=True)
    slope = slope.replace(sp.LaplaceTransform, lambda *_: WP(omega)).subs(*ONE_ENTRY.args)
    known = {
        PSI(x).diff(x): lambda _: slope,
        PSI(x): lambda _: WP(omega),
        DENSITY(x): lambda q: R(omega + q),
    }
    behind = Convolution(PSI(x), (equation.behind / PSI(x - y)).subs(y, x))
    left = rules.laplace(equation.local, x, omega, known) - rules.laplace(behind, x, omega, known)
    # The density is a Bromwich integral of r(-η) exp(-ηy), and that mode turns Ψ(y - x) into ℘(η).
    kernel = equation.ahead / (PSI(y - x) * DENSITY(y))
    mode = rules.laplace(sp.expand(kernel * sp.exp(-eta * x)).powsimp(), x, omega, {})
    factor, mode = sp.factor(mode).as_independent(eta)
    integral = Bromwich(WP(eta) * R(-eta) * mode, eta)
    cauchy = sp.Eq(
        sp.expand(left.diff(WP(omega))) * WP(omega),
        -left.subs(WP(omega), 0) + factor * integral,
    )
    book.state("cauchy_equation", cauchy, "Transform (6) in `x`, so that `Ψ` becomes `℘`.", "7")
    printed = sp.Eq(
        (s + 2 * lam * (1 - R(s + lam + omega)) + omega) * WP(omega),
        1 + 2 * lam * Bromwich(WP(eta) * R(-eta) / (eta + s + lam + omega), eta),
    )
    agrees = rules.same(cauchy.lhs - cauchy.rhs, printed.lhs - printed.rhs)
    book.compare("cauchy_equation", printed, agrees, "7")
    return cauchy


def _residues(book: Notebook, cauchy: sp.Eq) -> sp.Expr:
    """Equation (8), as an expression that is zero, for one term of the sum over k."""
    book.argue("Rational transforms")
    rate, weight = sp.Symbol("lambda_k"), sp.Symbol("p_k")
    (integral,) = cauchy.atoms(Bromwich)
    integrand = integral.args[0].subs(R(-eta), weight * (-rate) ** m / (eta - rate) ** m)
    book.state(
        "residue",
        sp.Eq(Residue(eta, rate), without_binomials(rules.residue(integrand, eta, rate, m))),
        "A rational `r^*(ω)` is a sum of `n` terms `p_k (λ_k/(λ_k + ω))^m`, with real or complex "
        "`λ_k`. Close the contour to the right. Each term leaves a residue that holds `℘` and its "
        "derivatives at `λ_k`, the operating characteristics.",
    )
    # Closing to the right runs clockwise.
    simple = -rules.residue(integrand.subs(m, 1), eta, rate, 1)
    term = (cauchy.lhs - cauchy.rhs).subs(integral, simple)
    term = term.replace(R, lambda point: weight * rate / (rate + point))
    unweighted = term.subs(weight, 0)
    summed = sp.Eq(unweighted + 1, 1 + sp.Sum(sp.factor(unweighted - term), (k, 1, n)))
    reason = "With simple roots the characteristics are values of `℘`, and (7) becomes"
    book.state("simple_roots", summed, reason, "8")
    share = weight * rate / (s + lam + rate + omega)

    def printed(total: Callable[[sp.Expr], sp.Expr]) -> sp.Eq:
        left = (s + 2 * lam * (1 - total(share)) + omega) * WP(omega)
        return sp.Eq(left, 1 + 2 * lam * total(WP(rate) * share))

    one_term = printed(lambda each: each)
    agrees = rules.same(term, one_term.lhs - one_term.rhs)
    book.compare("simple_roots", printed(lambda each: sp.Sum(each, (k, 1, n))), agrees, "8")
    return term


def _example(book: Notebook) -> None:
    repair = laws.ExponentialMixture([1.1, -0.1], [2, 20])
    survivor = book.close().survivor_function(failure_rate=0.1, repair=repair)
    book.state(
        "example",
        sp.Eq(sp.Function("R")(t), survivor),
        "The paper's example has `λ = 0.1`, the roots 2 and 20, and the weights 1.1 and -0.1. Its "
        "six residues give",
    )
    end = sp.nsolve(
        survivor - sp.Rational(95, 100), t, 0.05 * sp.integrate(survivor, (t, 0, sp.oo))
    )
    reason = "The security interval, on which the reliability is at least 95%, is"
    book.state(
        "security_interval", sp.Eq(sp.Symbol("J"), sp.Interval(0, end), evaluate=False), reason
    )
