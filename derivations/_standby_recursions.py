"""Cold standby past its paper: recursions in K whose terms are all positive."""

from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp

from gaver.engine.notebook import Notebook
from gaver.symbolic import rules
from gaver.symbolic.description import s
from gaver.symbolic.primitives import Lasts
from gaver.symbolic.record import Span
from gaver.symbolic.sequences import EndsAt, EndsBeyond, LastsAt, LastsBeyond, UpToScale

K, i, j, m = sp.symbols("K i j m", integer=True, nonnegative=True)
r, z = sp.symbols("r z")

A = sp.Symbol("A")
"""The generating function of the number of failures during one repair."""

_WITH_SPARES: dict[str, Any] = {"starts": ("0",), "family": ("spares", "positive")}


class _Repair(NamedTuple):
    """During one repair: the chance of i failures and of more, and the time spent with as many."""

    ends: sp.IndexedBase
    ends_beyond: sp.IndexedBase
    lasts: sp.IndexedBase
    lasts_beyond: sp.IndexedBase


class _Climb(NamedTuple):
    """For each level, once those below it are eliminated."""

    visits: sp.IndexedBase
    exits: sp.IndexedBase
    time: sp.IndexedBase
    pivot: sp.IndexedBase


def _repair(book: Notebook, rate: sp.Expr, at: sp.Expr) -> _Repair:
    tag, star = ("_s", "^*") if at else ("", "")
    bases = [sp.IndexedBase(name + tag, (K + 1,)) for name in ("a", "abar", "v", "vbar")]
    reason = (
        "A star marks the same quantities, discounted at the rate `s`."
        if at
        else "The chance of `i` failures during one repair and the time spent with `i` so far, "
        "with a bar for more than `i`, are"
    )
    if f"a{tag}_i" not in book:
        chance, time = ("discounted chance", "discounted time") if at else ("chance", "mean time")
        amounts = f"The {chance} of", f"The {time} with"
        for base, kind, letter, caption in zip(
            bases,
            (EndsAt, EndsBeyond, LastsAt, LastsBeyond),
            ("a", r"\bar a", "v", r"\bar v"),
            (f"{x} {n} failures in one repair." for x in amounts for n in ("i", "more than i")),
            strict=True,
        ):
            term = kind(r, at, rate, i)
            book.define_term(
                base[i], term, reason, Span(i, 0, K), latex=letter + star, caption=caption
            )
    return _Repair(*bases)


def long_run(book: Notebook, generating: sp.Expr, busy: sp.Expr, rate: sp.Expr) -> None:
    """From the paper's series for p_j / p_0 and its equation (8), through the series of tails."""
    book.argue("The long run without subtraction")
    a, a_tail, _, v_tail = _repair(book, rate, sp.S.Zero)
    w, p = sp.IndexedBase("w", (K + 2,)), sp.IndexedBase("p")
    weights, tails, excess = sp.symbols("W Abar Vbar")
    series = {weights: w, A: a, tails: a_tail, excess: v_tail}
    # A sequence's tails have the series (total - its own)/(1 - z).
    by_tails = {A: 1 - (1 - z) * tails, Lasts(r, 0, 0): (tails + (1 - z) * rate * excess) / rate}
    balance = sp.cancel(A / generating.subs(A, by_tails[A]) * by_tails[A] / A) * weights - A
    crossing = rules.series_coefficient(balance, series, j)
    (convolution,) = crossing.atoms(sp.Sum)
    earlier = sp.Sum(convolution.function, (i, 0, j - 1))
    crossing = crossing.subs(convolution, earlier + convolution.function.subs(i, j))
    (solved,) = sp.solve(crossing.subs(a_tail[0], 1 - a[0]).subs(earlier, m), w[j])
    reason = (
        "The Mertens sum alternates in sign. Written in these tails, (6) gives the weights "
        "`w_j = p_j/p_0` as sums of positive terms."
    )
    book.define_term(w[0], sp.S.One, reason)
    numerator, denominator = sp.fraction(solved.subs(m, earlier))
    book.define_term(
        w[j], UpToScale(numerator.subs(a[j], w[0] * a[j]), denominator), reason, Span(j, 1, K)
    )

    # Equation (8) holds for each K, so it holds for series in z whose K-th terms are its parts.
    up, down, idle = weights / (1 - z), sp.Symbol("down"), 1 / (1 - z)
    (down,) = sp.solve(busy.subs({p[0]: idle / (up + down), p[K + 1]: down / (up + down)}), down)
    remainder = sp.cancel(
        (down.subs(by_tails) - rate * weights * excess).subs(weights, generating).subs(by_tails)
    )
    down = rules.series_coefficient(rate * weights * excess + remainder, series, K)
    reason = "So does (8), for the weight of the down state."
    book.define_term(w[K + 1], down.subs(a_tail[K], w[0] * a_tail[K]), reason)

    total = book.define("W", sp.Sum(w[i], (i, 0, K + 1)), "The probabilities sum to one.")
    p = sp.IndexedBase("p", (K + 2,))
    book.define_term(p[j], w[j] / total, "The probabilities sum to one.", Span(j, 0, K + 1))
    reason = "The measures follow."
    book.define("availability", sp.Sum(p[i], (i, 0, K)), reason, "A")
    down = book.define("unavailability", p[K + 1], reason, "U")
    failures = book.define("failure_frequency", rate * p[K], reason, r"\nu")
    book.define("mean_down_time", down / failures, reason, r"\mathrm{MDT}")
    book.caption(
        w_0="Each level's probability, relative to that of level 0.",
        w_j="A level is entered from above as often as it is passed from below.",
        w_Kplus1="The relative probability of the down state.",
        W="The sum of the relative probabilities.",
        p_j="The long-run probability of each level.",
        failure_frequency="The rate of moves from up to down.",
    )
    book.routine("long_run", p, failures)


def first_passage(book: Notebook, rate: sp.Expr) -> None:
    """The MTTF and the reliability's transform, for one spare or more."""
    for at, title, tag, mark in (
        (sp.S.Zero, "Mean time to failure", "", "{}"),
        (s, "The transform of the reliability", "_s", "{}^*"),
    ):
        # An article gives the recursion once, and then says how the others differ from it.
        (book.section if at else book.argue)(title)
        a, _, v, _ = _repair(book, rate, at)
        climb = _eliminate_levels(
            book,
            (tag, mark),
            (a, rate, at),
            exits=lambda level, v=v: rate * v[K - level],  # type: ignore[misc]
            time=lambda level, v=v: sp.Sum(v[i], (i, 0, K - level)),  # type: ignore[misc]
        )
        reason = "Add what each level contributes before the next one is reached."
        if at:
            book.argue(title)
            reason = (
                "Let a star mark the same quantities, discounted at the rate `s`. The recursion is "
                "the same, but that each pivot gains the term `s τ^*_j`. Then"
            )
        time = sp.Sum(climb.visits[i] * climb.time[i], (i, 0, K - 1))
        if not at:
            mean = book.define("mttf", time, reason, r"\mathrm{MTTF}")
            book.routine("mttf", mean, **_WITH_SPARES)
            continue
        failed = sp.Sum(climb.visits[i] * climb.exits[i], (i, 0, K - 1)) / s
        book.routine(
            "passage",
            book.define("reliability_transform", time, reason, "R^*(s)"),
            book.define("unreliability_transform", failed, reason, "F^*(s)"),
            **_WITH_SPARES,
        )
    book.caption(
        mttf="The visits to each level, times its mean time.",
        reliability_transform="The visits to each level, times its discounted time.",
        unreliability_transform="The transform of the time to failure, over s.",
    )


def state_transforms(book: Notebook, rate: sp.Expr) -> None:
    """The transforms of the states' probabilities, for one spare or more."""
    title = "The transforms of the state probabilities"
    book.section(title)
    a, a_tail, v, v_tail = _repair(book, rate, s)
    book.argue(title)
    reason = "Now a repair runs to its end, and so its discounted length is"
    whole = book.define("tau", Lasts(r, s, 0), reason, r"\bar r^*(s)")
    book.section(title)
    visits, exits, time, pivot = _eliminate_levels(
        book, ("_t", r"\hat {}"), (a, rate, s), lambda level: a_tail[K - level], lambda _: whole
    )
    x, P = sp.IndexedBase("x", (K + 1,)), sp.IndexedBase("P", (K + 2,))
    arriving = sp.Sum(visits[i] * exits[i], (i, 0, K - 1))
    book.argue(title)
    reason = (
        "Let a hat mark the discounted recursion in which a repair from level `j` takes that time, "
        "and leads out, to level `K`, with the chance `ā^*_{K-j}`. Only the discount leaves level "
        "`K` for good. So the visits `ξ_j` follow from the top down."
    )
    staying = s * (whole + a[0] * time[K - 1] / pivot[K - 1])
    book.define_term(x[K], arriving / staying, reason, latex=r"\xi")
    from_above = a[0] * x[j + 1] / pivot[j]
    book.define_term(x[j], visits[j] + from_above, reason, Span(j, K - 1, 0, -1), latex=r"\xi")

    def time_at(level: sp.Expr, lasts: sp.IndexedBase) -> sp.Expr:
        return rate * x[0] * lasts[level - 1] + sp.Sum(x[i] * lasts[level - i], (i, 1, level))

    reason = "A state is passed through during the repairs that start at or below it."
    book.define_term(P[0], x[0], reason, latex="P^*")
    book.define_term(P[j], time_at(j, v), reason, Span(j, 1, K), latex="P^*")
    book.define_term(P[K + 1], time_at(K, v_tail), reason, latex="P^*")
    book.caption(
        tau="The discounted length of one repair.",
        x_K="The discounted visits to level K.",
        x_j="The discounted visits to each lower level.",
        P_0="The transform of the probability of level 0.",
        P_j="The transform of the probability of each other up level.",
        P_Kplus1="The transform of the probability of the down state.",
    )
    book.routine("occupancy", P, rate * P[K], **_WITH_SPARES)


def _eliminate_levels(
    book: Notebook,
    naming: tuple[str, str],
    chain: tuple[sp.IndexedBase, sp.Expr, sp.Expr],
    exits: Callable[[sp.Expr], sp.Expr],
    time: Callable[[sp.Expr], sp.Expr],
) -> _Climb:
    """Eliminate the levels 0 to K - 1 of the chain seen at the ends of repairs, lowest first.

    A repair that starts at a level leads to a lower level than K, or `exits`, and takes `time`.
    """
    (tag, mark), (a, rate, at) = naming, chain
    jump, entry = (sp.IndexedBase(name + tag, (K, K)) for name in "qu")
    y, e, tau, d = (sp.IndexedBase(name + tag, (K,)) for name in ("y", "e", "tau", "d"))
    shown = {
        jump: ("q", "The ways from level {} to each higher level."),
        entry: ("u", "The chance of first passing level {} into each higher level."),
        y: ("y", "The visits to level {} before a higher one is reached."),
        e: ("f", "The way out from level {}."),
        tau: (r"\tau", "The time from level {}, the lower levels included."),
        d: ("d", "The pivot of level {}: the sum of its ways out."),
    }

    def define(term: sp.Indexed, value: sp.Expr, reason: str, *over: Span) -> None:
        latex, caption = (
            mark.format(shown[term.base][0]),
            shown[term.base][1].format(term.indices[0]),
        )
        book.define_term(term, value, reason, *over, latex=latex, caption=caption)

    def pivot(level: sp.Expr) -> sp.Expr:
        return sp.Sum(jump[level, i], (i, level + 1, K - 1)) + e[level] + at * tau[level]

    # A level's equation is linear in the values one below, at a level m above, out, and of time.
    below, above, out, clock = sp.symbols("below above out clock")

    def repair_from(level: sp.Expr) -> sp.Expr:
        return a[m - level + 1] * above + exits(level) * out + time(level) * clock

    idle = sp.expand_mul(clock + rate * repair_from(sp.S.One), deep=False)
    reduced = jump[j - 1, m] * above + e[j - 1] * out + tau[j - 1] * clock
    (lower,) = sp.solve(d[j - 1] * below - reduced, below)
    busy = a[0] * lower + repair_from(j)
    for level, equation, loop, reason in (
        (
            sp.S.Zero,
            idle,
            (),
            "Look at the system as repairs end, and eliminate its levels from the lowest up. From "
            "level `j`, `q_{j,m}` leads to a higher level `m`, `f_j` leads out, and `τ_j` is the "
            "time. The pivot `d_j` is the sum of the ways out, `y_j` counts visits, and `u_{j,m}` "
            "is the chance of first passing `j` into `m`. The equation of level 0, where "
            "the repair awaits a failure, is multiplied by `λ`.",
        ),
        (
            j,
            busy,
            (Span(j, 1, K - 1),),
            "The chain falls one level at a time, so each level's equation needs only the solution "
            "of the one below.",
        ),
    ):
        higher = Span(m, level + 1, K - 1)
        define(jump[level, m], sp.expand_mul(equation.diff(above)), reason, *loop, higher)
        define(e[level], equation.diff(out), reason, *loop)
        define(tau[level], equation.diff(clock), reason, *loop)
        define(d[level], pivot(level), reason, *loop)
        define(y[level], (entry[j - 1, j] if loop else 1) / d[level], reason, *loop)
        passed = entry[j - 1, m] if loop else 0
        define(entry[level, m], passed + y[level] * jump[level, m], reason, *loop, higher)
    return _Climb(y, e, tau, d)
