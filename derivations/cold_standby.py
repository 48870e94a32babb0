"""Vanderperre, "A functional equation related to a multiple cold standby system"."""

from typing import NamedTuple

import sympy as sp

from gaver.core.records import Move
from gaver.engine.notebook import Notebook
from gaver.engine.passage import write_variance
from gaver.engine.results import Results
from gaver.symbolic import rules
from gaver.symbolic.description import Description, Levels, Parameter
from gaver.symbolic.notation import Coefficient
from gaver.symbolic.primitives import Lasts
from gaver.symbolic.sequences import unrolled

from . import _standby_recursions as recursions
from ._phases import Phases, write_residues
from ._premises import Premises, require_solution

lam, r = sp.Symbol("lambda", positive=True), sp.Symbol("r")
K, j = sp.symbols("K j", integer=True, nonnegative=True)

# The premise: the rate of failures while the system is up. Spares do not fail.
FAILURES = lam

# With three spares, each kind of term in the recursions occurs: a first, a middle and a last level.
_PROVED_SPARES = (1, 2, 3)

x, z, omega, t0 = sp.symbols("x z omega t_0")
p, F = sp.IndexedBase("p"), sp.IndexedBase("phi")
PHI, MEAN = sp.Symbol(r"r^*(-\mathrm{i} \omega)"), Lasts(r, 0, 0)
ARRIVALS, AVAILABILITY = sp.Symbol(r"G\left(z\right)"), sp.Symbol("A")


class _Sums(NamedTuple):
    """Generating functions: of p_0 to p_K, and of F_1 to F_K."""

    P: sp.Sum = sp.Sum(z**j * p[j], (j, 0, K))
    F: sp.Sum = sp.Sum(z**j * F[j], (j, 1, K))


def describe() -> Description:
    """One unit at work, K cold spares and one repairman."""
    return Description(
        name="cold_standby",
        title="A multiple cold standby system",
        summary=(
            "One unit works and fails at a constant rate. K spares wait, cannot fail, and take "
            "over at once. One repairman mends the units in turn, and the repair time has any law."
            "\n\nA state is the number of failed units, from 0 to K + 1, where the system is down."
        ),
        source='Vanderperre, "A functional equation related to a multiple cold standby system"',
        parameters=(
            Parameter("spares", K, "count", "the number K of cold spares"),
            Parameter("failure_rate", lam, "non-negative", "the failure rate of the unit at work"),
            Parameter("repair", r, "law", "the law of the repair time"),
        ),
        initial="0",
        levels=Levels(
            top=K + 1,
            index=j,
            moves=(
                (Move(j, j + 1, FAILURES), sp.S.Zero, K),
                (Move(j, j - 1, sp.S.One, after="repair"), sp.S.One, K + 1),
            ),
        ),
    )


def derive() -> Results:
    """The paper's argument, and then recursions with positive terms."""
    book = Notebook(describe())
    premises = Premises(book.description)
    rate = premises.rate(j, j + 1, FAILURES, sp.S.Zero, K)
    mended = premises.chance(j, j - 1, "repair", sp.S.One, K + 1)
    premises.require_all_read()
    functional = _functional_equation(book, *_transformed_equations(book, rate, mended))
    generating, busy = _availability(book, functional, rate)
    _constant_repair(book, generating, rate)
    recursions.long_run(book, generating.subs(ARRIVALS, recursions.A), busy, rate)
    recursions.first_passage(book, rate)
    book.section("The variance")
    write_variance(book)
    recursions.state_transforms(book, rate)
    for spares in _PROVED_SPARES:
        require_solution(unrolled(book.close(), spares=spares))
    book.argue("Sums of residues, for a rational law")
    write_residues(book, Phases(book))
    return book.close()


def _transformed_equations(
    book: Notebook, rate: sp.Expr, mended: sp.Expr
) -> tuple[sp.Expr, sp.Expr]:
    book.argue("Differential equations and their transforms")
    density, repair = sp.Function("p"), sp.Function("r")(x)
    level = sp.Eq(
        rate * density(j, x) - density(j, x).diff(x),
        rate * density(j - 1, x) + mended * density(j + 1, 0) * repair,
    )
    down = sp.Eq(-density(K + 1, x).diff(x), rate * density(K, x))
    reason = (
        "In the long run, let `p_j` be the chance of `j` failed units, and `p_j(x)` the density of "
        "that state with a remaining repair time `x`. By convention `p_0(x) = p_0 r(x)`. For `j` "
        "from 1 to `K`, and for the down state,"
    )
    book.state("level_equation", level, reason)
    book.state("down_equation", down, reason)

    def fourier(side: sp.Expr) -> sp.Expr:
        for at in (j - 1, j, K, K + 1):
            side = side.subs(density(at, x).diff(x), -sp.I * omega * F[at] - density(at, 0))
            side = side.subs(density(at, x), F[at])
        return side.subs(repair, PHI)

    reason = "Let `φ_j` be the Fourier transform of `p_j(x)` at `ω`, and integrate by parts."
    level, down = (sp.Eq(*map(fourier, equation.args)) for equation in (level, down))
    book.state("level_transform", level, reason, "1")
    book.state("down_transform", down, reason, "2")

    def with_flows(equation: sp.Eq) -> sp.Expr:
        return (equation.lhs - equation.rhs).replace(density, lambda at, _: rate * p[at - 1])

    for equation in (level, down):
        at_zero = with_flows(equation).subs({PHI: 1, F: p}).subs(omega, 0)
        rules.require_same(at_zero, 0)
    reason = "At `ω = 0` these say that as many repairs end above a level as units fail at it."
    book.state("flows", sp.Eq(density(j + 1, 0), rate * p[j]), reason, "3")
    return with_flows(level), with_flows(down)


def _functional_equation(book: Notebook, level: sp.Expr, down: sp.Expr) -> sp.Expr:
    book.argue("The functional equation")
    sums = _Sums()
    whole = {p: sums.P - p[0], F: sums.F}
    summed = rules.generating_sum(level, z, j, K, whole).subs(F[0], p[0] * PHI)
    summed = sp.expand(summed.subs(F[K], sp.solve(down, F[K])[0]), deep=False)
    summed = rules.collected(summed, [sums.F, sums.P, F[K + 1], p[0], p[K]])
    reason = "Multiply (1) by `z^j`, sum over `j`, and use (2) and (3)."
    book.state("functional_equation", sp.Eq(summed, 0), reason, "4")
    printed = sp.Eq(
        (lam * (1 - z) + sp.I * omega) * sums.F
        + lam * (z - PHI) * sums.P
        + z ** (K + 1) * sp.I * omega * F[K + 1],
        lam * (z - 1) * p[0] * PHI,
    )
    book.compare("functional_equation", printed, rules.same(summed, printed.lhs - printed.rhs), "4")
    return summed


def _availability(book: Notebook, functional: sp.Expr, rate: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The series whose coefficients are p_j / p_0, and (8) as an expression that is zero."""
    book.argue("Long-run availability")
    sums = _Sums()
    (root,) = sp.solve(functional.coeff(sums.F), omega)
    reason = "The number of failures during one repair has the generating function"
    book.state("arrivals", sp.Eq(ARRIVALS, sp.Function("r^*")(sp.factor(-sp.I * root))), reason)
    in_z = functional.subs(PHI, ARRIVALS).subs(omega, root)
    in_z = rules.collected(in_z / rate, [sums.F, sums.P, F[K + 1], p[0]])
    reason = "Where `r^*` takes that argument in (4), the unknown sum of transforms drops out."
    book.state("equation_in_z", sp.Eq(in_z, 0), reason, "5")
    generating = sp.factor(-in_z.coeff(p[0]) / in_z.coeff(sums.P))
    reason = (
        "The down state's term has only powers above `K`, so Cauchy's theorem removes it. For "
        "`j ≤ K`, and on a small circle about the origin,"
    )
    book.state("state_probability", sp.Eq(p[j], p[0] * Coefficient(generating, z, j)), reason, "6")
    up = Coefficient(sp.factor(generating / (1 - z)), z, K)
    reason = "Dividing a series by `1 - z` sums its coefficients."
    book.state("up_probability", sp.Eq(1 - p[K + 1], p[0] * up), reason, "7")

    slope = functional.subs({sums.F: 1 - p[0] - p[K + 1], sums.P: 1 - p[K + 1]})
    slope = slope.subs({PHI: 1 + sp.I * omega * MEAN, F[K + 1]: p[K + 1]}).subs(z, 1)
    busy = sp.collect(sp.cancel(slope / (sp.I * omega)), MEAN, sp.factor)
    reason = "At `z = 1` and to first order in `ω`, (4) gives the time that the repairman is busy."
    idle, working = busy.as_independent(MEAN, as_Add=True)
    book.state("busy_fraction", sp.Eq(idle, -working), reason, "8")
    equations = [busy, 1 - p[K + 1] - p[0] * up, AVAILABILITY - 1 + p[K + 1]]
    availability = sp.solve(equations, [p[0], p[K + 1], AVAILABILITY])[AVAILABILITY]
    book.state("general_availability", sp.Eq(AVAILABILITY, availability), "From (7) and (8),")
    integral = Coefficient(ARRIVALS / (ARRIVALS - z), z, K)
    pairs = [(up.args[0], integral.args[0]), (-sp.I * root, lam * (1 - z))]
    pairs.append((availability.subs(up, x), x / (1 + lam * MEAN * x)))
    agrees = all(rules.same(*pair) for pair in pairs)
    printed = sp.Eq(AVAILABILITY, integral / (1 + lam * MEAN * integral))
    book.compare("availability", printed, agrees)
    return generating, busy


def _constant_repair(book: Notebook, generating: sp.Expr, rate: sp.Expr) -> None:
    book.argue("Constant repair")
    integrand, arrivals = sp.factor(generating / (1 - z)), sp.exp(-rate * (1 - z) * t0)
    ratio = sp.cancel(1 - 1 / integrand).subs(ARRIVALS, arrivals)
    # The integrand is the geometric series of ratio, whose i-th power is z**i times an exponential.
    i = sp.Symbol("i", integer=True, nonnegative=True)
    power = sp.exp(i * sp.expand(sp.log(ratio / z), force=True))
    term = rules.taylor_coefficient(power, z, K - i).subs(i, K - j)
    integral = Coefficient(integrand.subs(ARRIVALS, arrivals), z, K)
    book.state(
        "mertens_sum",
        sp.Eq(integral, sp.Sum(term, (j, 0, K))),
        "Now let every repair take the time `t_0`. The integrand is a geometric series, each of "
        "whose terms is a product of two power series. By Mertens' theorem their coefficients may "
        "be collected.",
    )
    printed = (-1) ** j * (lam * t0 * (K - j)) ** j / sp.factorial(j) * sp.exp(lam * (K - j) * t0)
    agrees = rules.same(
        *(sp.expand_power_base(each, force=True).subs(K, j + i) for each in (term, printed))
    )
    book.compare("mertens_sum", sp.Eq(integral, sp.Sum(printed, (j, 0, K))), agrees)
