"""Vanderperre, Yadavalli and Makhanov, "On Gaver's parallel system"."""

import sympy as sp

from gaver.core.records import Move
from gaver.engine.long_run_measures import write_measures
from gaver.engine.notebook import Notebook
from gaver.engine.passage import write_variance
from gaver.engine.results import Results
from gaver.symbolic import rules
from gaver.symbolic.description import Description, Parameter, s, t
from gaver.symbolic.notation import Convolution, transform_of
from gaver.symbolic.primitives import Ends, Lasts

from ._constant_repair import invert_for_constant_repair
from ._phases import Phases, write_residues
from ._premises import Premises, require_solution

lam, r = sp.Symbol("lambda", positive=True), sp.Symbol("r")

# The premises: the rate of failures while both units work, and while one does.
BOTH_WORKING = 2 * lam
ONE_WORKING = lam

THETA = transform_of(r"\Theta")


def describe() -> Description:
    """Two active units and one repairman."""
    return Description(
        name="gaver_parallel",
        title="Gaver's parallel system",
        summary=(
            "Two identical units work in parallel, and each fails at a constant rate. One "
            "repairman mends them in turn, and the repair time has any law.\n\n"
            "As in the paper, the clock starts at the first failure, in state B. A system that "
            "starts with both units working starts in state A."
        ),
        source='Vanderperre, Yadavalli and Makhanov, "On Gaver\'s parallel system"',
        parameters=(
            Parameter("failure_rate", lam, "non-negative", "the failure rate of each unit"),
            Parameter("repair", r, "law", "the law of the repair time"),
        ),
        states=("A", "B", "C"),
        state_meanings={
            "A": "both units work",
            "B": "one unit works, and the other is under repair",
            "C": "both units have failed",
        },
        initial="B",
        down=("C",),
        moves=(
            Move("A", "B", BOTH_WORKING),
            Move("B", "C", ONE_WORKING),
            Move("B", "A", sp.S.One, after="repair"),
            Move("C", "B", sp.S.One, after="repair"),
        ),
    )


def derive() -> Results:
    """The paper's argument, and then the availability."""
    book = Notebook(describe())
    premises = Premises(book.description)
    both, one = premises.rate("A", "B", BOTH_WORKING), premises.rate("B", "C", ONE_WORKING)
    theta = _renewal(book, both, one, premises.chance("B", "A", "repair"))
    sojourn, mean = _first_passage(book, theta, both, one)
    book.section("The variance")
    write_variance(book)
    invert_for_constant_repair(book, sp.Eq(THETA, theta), both, one)
    _availability(book, sojourn, mean, both, one)
    book.argue("Sums of residues, for a rational law")
    write_residues(book, Phases(book))
    require_solution(book.close())
    return book.close()


def _renewal(book: Notebook, both: sp.Expr, one: sp.Expr, mended: sp.Expr) -> sp.Expr:
    book.argue("The renewal equation")
    density, repair, unfinished = (sp.Function(name)(t) for name in ("theta", "r", "rbar"))
    survives = sp.exp(-one * t)
    idle = both * sp.exp(-both * t)
    cycle = Convolution(mended * survives * repair, idle, density)
    renewal = book.state(
        "renewal_equation",
        sp.Eq(density, one * survives * unfinished + cycle),
        "Let `Θ` be the time to the first entry into C, with density `θ`. Either the second unit "
        "fails during the first repair, or the repair ends, a unit fails, and all begins anew. "
        "With `∗` for convolution,",
    )
    known = {
        repair: lambda q: Ends(r, s, q),
        unfinished: lambda q: Lasts(r, s, q),
        density: lambda _: THETA,
    }
    transformed = sp.Eq(THETA, rules.laplace(renewal.rhs, t, s, known))
    book.state("transformed", transformed, "The transform turns convolutions into products.")
    (theta,) = sp.solve(transformed, THETA)
    book.state("failure_time_transform", sp.Eq(THETA, theta), "Hence the transform is", "1")
    repaired = Ends(r, s, lam)
    printed = lam / (s + lam) * (1 - repaired) / (1 - 2 * lam / (s + 2 * lam) * repaired)
    agrees = rules.same(_by_lasts(theta, one), _by_lasts(printed, one))
    book.compare("transform", sp.Eq(THETA, printed), agrees, "1")
    return theta


def _by_lasts(expression: sp.Expr, one: sp.Expr) -> sp.Expr:
    """A repair ends, or the second unit fails, or the discount s takes it: the three sum to one."""
    return expression.subs(Ends(r, s, one), 1 - (s + one) * Lasts(r, s, one))


def _first_passage(
    book: Notebook, theta: sp.Expr, both: sp.Expr, one: sp.Expr
) -> tuple[sp.Symbol, sp.Symbol]:
    book.argue("Reliability and mean time to failure")
    lasts = Lasts(r, s, one)
    reason = (
        "During one repair, the discounted time in B, the mean time in B and the chance of a "
        "second failure are"
    )
    sojourn = book.define("m_B", lasts, reason, "m_B^*(s)")
    mean = book.define("mu_B", lasts.subs(s, 0), reason)
    second = book.define("p_BC", one * mean, reason)
    book.caption(
        m_B="The discounted time in B during one repair.",
        mu_B="The mean time in B during one repair.",
        p_BC="The chance of a second failure during one repair.",
    )
    from_b = _by_lasts(theta, one).subs(lasts, sojourn)
    from_a = from_b * both / (s + both)
    for start, suffix, failure in (("B", "", from_b), ("A", "_A", from_a)):
        reason = f"From {start}, these give the transforms and the mean without a subtraction."
        survival = rules.without_subtraction((1 - failure) / s, sojourn)
        transforms = [
            book.define(f"{name}_transform{suffix}", value, reason, rf"{letter}_{start}^*(s)")
            for name, letter, value in (
                ("reliability", "R", survival),
                ("unreliability", "F", rules.without_subtraction(failure / s, sojourn)),
            )
        ]
        mttf = survival.subs({s: 0, sojourn: second / one})
        mttf = book.define(f"mttf{suffix}", mttf, reason, rf"\mathrm{{MTTF}}_{start}")
        book.amend(transforms[0].name, caption="The transform of the reliability.")
        book.amend(transforms[1].name, caption="The transform of the unreliability.")
        book.amend(mttf.name, caption="The reliability's transform at s = 0.")
        book.routine("mttf", mttf, starts=(start,))
        book.routine("passage", *transforms, starts=(start,))
    return sojourn, mean


def _availability(
    book: Notebook, in_b: sp.Symbol, mean_in_b: sp.Symbol, both: sp.Expr, one: sp.Expr
) -> None:
    book.argue("Availability")
    to_a, in_c = Ends(r, s, one), one * Lasts(r, s, one, 0)
    reason = (
        "The paper stops at the first failure. A repair goes on in C, and then leads to B; it "
        "leads to A if no unit fails. Its time in C and that chance, discounted and not, are"
    )
    at_zero = {
        in_b: mean_in_b,
        book.define("m_C", in_c, reason, "m_C^*(s)"): book.define("mu_C", in_c.subs(s, 0), reason),
        book.define("q_BA", to_a, reason, "q_{BA}^*(s)"): book.define(
            "p_BA", to_a.subs(s, 0), reason
        ),
    }
    _, in_c, to_a = at_zero
    # What does not lead to A leads to B, less what the discount takes on the way.
    to_b = 1 - s * (in_b + in_c) - to_a
    idle, repairs = sp.symbols("idle repairs")
    for start, suffix in (("B", ""), ("A", "_from_A")):
        balance = [
            (s + both) * idle - int(start == "A") - to_a * repairs,
            repairs - int(start == "B") - both * idle - to_b * repairs,
        ]
        solved = sp.solve(balance, [idle, repairs])
        transforms = {"A": solved[idle], "B": solved[repairs] * in_b, "C": solved[repairs] * in_c}
        reason = (
            "The flows into A and into the start of a repair balance. So the chances of the "
            "states, from B, have a common denominator `D` and the transforms"
            if start == "B"
            else "Likewise, from A,"
        )
        if start == "B":
            denominator = sp.denom(rules.without_subtraction(transforms["B"], lam, s))
            common = book.define("D", denominator, reason, "D(s)")
        states = [
            book.define(
                f"P_{state}{suffix}",
                rules.without_subtraction(transform * denominator, s) / common,
                reason,
                rf"P_{{{start}{state}}}^*(s)",
            )
            for state, transform in transforms.items()
        ]
        for state, symbol in zip(transforms, states, strict=True):
            book.amend(symbol.name, caption=f"The transform of the probability of {state}.")
        book.routine("occupancy", sp.Tuple(*states), one * states[1], starts=(start,))
    reason = "From any start, the long-run probabilities `π` are the limits of `s` times these."
    common = book.define("D_0", (denominator / s).subs(at_zero).subs(s, 0), reason)
    limits = {
        state: book.define(
            f"pi_{state}",
            sp.cancel(transform * denominator).subs(at_zero).subs(s, 0) / common,
            reason,
        )
        for state, transform in transforms.items()
    }
    book.caption(
        m_C="The discounted time in C during one repair.",
        mu_C="The mean time in C during one repair.",
        q_BA="The discounted chance that no unit fails during one repair.",
        p_BA="The chance that no unit fails during one repair.",
        D="The transforms' common denominator.",
        D_0="The probabilities' common denominator.",
        **{f"pi_{state}": f"The long-run probability of {state}." for state in limits},
    )
    failures = write_measures(book, limits, one * limits["B"], {})
    book.routine("long_run", sp.Tuple(*limits.values()), failures)
