"""Khurodze, Kakubava and Svanidze, "Gaver's parallel system with repair and redundancy delay"."""

import sympy as sp

from gaver import engine
from gaver.core.records import Move
from gaver.engine.notebook import Notebook
from gaver.engine.results import Results
from gaver.symbolic.description import Description, Parameter, s, t

from ._phases import Phases, write_residues
from ._printed import compare

alpha, beta, gamma, lam = sp.symbols("alpha beta gamma lambda", positive=True)
x, y = sp.symbols("x y", nonnegative=True)

# The premises: the one reading of the paper's equations that conserves probability.
MOVES = (
    Move("0", "1", alpha + beta),
    Move("0", "0d", lam),
    Move("0d", "0", gamma),
    Move("0d", "1d", alpha),
    Move("0d", "1", beta),
    Move("1", "2", alpha),
    Move("1d", "1", gamma),
    Move("1d", "2", beta),
    Move("1", "0", sp.S.One, after="repair"),
    Move("1d", "0d", sp.S.One, after="repair"),
    Move("2", "1", sp.S.One, after="repair"),
)
IDLE, BUSY = ("0", "0d"), ("1", "1d", "2")

P = {state: sp.Function(f"P{'^d' * ('d' in state)}_{state[0]}") for state in (*IDLE, *BUSY)}
HAZARD, UNFINISHED = sp.Function("h")(x), sp.Function("gbar")(x)


def describe() -> Description:
    """A main unit, a redundant one that is at times delayed, and one repairman."""
    return Description(
        name="redundancy_delay",
        title="Gaver's parallel system with redundancy delay",
        summary=(
            "A main unit serves, and a redundant unit takes over when it fails. While both are "
            "sound, the redundant unit is at times delayed, and cannot take over until the delay "
            "ends. Failures and delays come and go at constant rates. One repairman mends the "
            "units in turn, and the repair time has any law.\n\n"
            "The paper does not say which states are down. Here 1d and 2 are, since no unit "
            "serves in them. The system starts in state 0."
        ),
        source=(
            "Khurodze, Kakubava and Svanidze, "
            '"Gaver\'s parallel system with repair and redundancy delay", '
            "Bull. Georg. Natl. Acad. Sci. 17(4) (2023)"
        ),
        parameters=(
            Parameter("main_failure_rate", alpha, "non-negative", "the main unit's failure rate"),
            Parameter(
                "standby_failure_rate", beta, "non-negative", "the redundant unit's failure rate"
            ),
            Parameter("delay_rate", lam, "non-negative", "the rate at which delays begin"),
            Parameter("delay_end_rate", gamma, "non-negative", "the rate at which a delay ends"),
            Parameter("repair", sp.Symbol("g"), "law", "the law of the repair time"),
        ),
        states=(*IDLE, *BUSY),
        state_meanings={
            "0": "both units are sound, and the redundant one is available",
            "0d": "both units are sound, and the redundant one is delayed",
            "1": "one unit is under repair, and the other serves",
            "1d": "one unit is under repair, and the other is delayed",
            "2": "both units have failed",
        },
        initial="0",
        down=("1d", "2"),
        moves=MOVES,
    )


def derive() -> Results:
    """The paper's equations and theorem, corrected, and then the transforms that it leaves out."""
    book = Notebook(describe())
    derived = _forward_equations(book) | _theorem(book)
    _compare(book, derived)
    engine.write(book)
    book.argue("Sums of residues, for a rational law")
    write_residues(book, Phases(book))
    return book.close()


def _leaving(book: Notebook, state: str) -> sp.Expr:
    moves = book.description.moves
    return sp.Add(*(move.value for move in moves if move.source == state and not move.after))


def _arriving(book: Notebook, state: str, weights: dict[str, sp.Expr]) -> sp.Expr:
    """The flow into a state by exponential moves, from the states that have weights."""
    moves = (move for move in book.description.moves if move.target == state and not move.after)
    return sp.Add(*(move.value * weights.get(move.source, 0) for move in moves))


def _repairs_end(state: str) -> sp.Integral:
    return sp.Integral(P[state](x, t) * HAZARD, (x, 0, t))


def _forward_equations(book: Notebook) -> dict[int, sp.Eq]:
    book.argue("The forward equations")
    moves = book.description.moves
    if {move.source for move in moves if move.after} != set(BUSY) or any(x.restart for x in moves):
        raise ArithmeticError(f"the argument needs a repair that runs on in {BUSY}, and only there")
    idle, busy = {k: P[k](t) for k in IDLE}, {k: P[k](x, t) for k in BUSY}

    def afresh(state: str) -> sp.Expr:
        ends = (move for move in book.description.moves if move.target == state and move.after)
        repaired = sum(move.value * _repairs_end(move.source) for move in ends)
        return _arriving(book, state, idle) + repaired

    lines = []
    for state, chance in idle.items():
        change = -chance * _leaving(book, state) + afresh(state)
        reason = (
            "Let `P_j(t)` be the chance of state `j`, and `P_j(x, t)` its density with a repair of "
            "age `x`, which ends at the rate `h(x) = g(x)/ḡ(x)`. The d of a state's name is set as "
            "a superscript. The idle states have the balances"
        )
        lines.append((f"balance_{state}", sp.Eq(chance.diff(t), change), reason))
    for state, density in busy.items():
        change = -density * (_leaving(book, state) + HAZARD) + _arriving(book, state, busy)
        reason = "In the others, the repair's age grows with time."
        lines.append((f"balance_{state}", sp.Eq(density.diff(t) + density.diff(x), change), reason))
    for state in BUSY:
        reason = "Repairs begin at the rates"
        lines.append((f"boundary_{state}", sp.Eq(P[state](0, t), afresh(state)), reason))
    return {number: book.state(*line, str(number)) for number, line in enumerate(lines, 1)}


def _theorem(book: Notebook) -> dict[int, sp.Eq]:
    """Along a line of constant t - x, with the survival divided out, (3) to (5) are ordinary."""
    book.argue("The theorem")
    chances = {state: sp.Dummy() for state in BUSY}
    lines = dict.fromkeys(BUSY, sp.S.Zero)
    for start in ("1", "1d"):  # By (8), no repair begins in 2.
        transformed = [
            (s + _leaving(book, state)) * chance
            - _arriving(book, state, chances)
            - int(state == start)
            for state, chance in chances.items()
        ]
        solved = sp.solve(transformed, list(chances.values()), simplify=False)
        for state, chance in chances.items():
            # Each state has a simple pole of its own.
            residues = (
                sp.factor(sp.cancel(solved[chance] * (s + rate)).subs(s, -rate)) * sp.exp(-rate * x)
                for rate in (_leaving(book, each) for each in BUSY)
            )
            lines[state] += P[start](0, t - x) * sp.Add(*residues)
    return {
        number: book.state(
            f"theorem_{state}",
            sp.Eq(P[state](x, t), UNFINISHED * line),
            "A repair began a time `x` ago, and has not ended. Solving (3) to (5) since then,",
            str(number),
        )
        for number, (state, line) in enumerate(lines.items(), 10)
    }


def _compare(book: Notebook, derived: dict[int, sp.Eq]) -> None:
    book.argue("The printed equations")
    p0, p0d, p1, p1d, p2 = *(P[k](t) for k in IDLE), *(P[k](x, t) for k in BUSY)
    from_1, from_1d = (P[k](0, t - x) * UNFINISHED for k in ("1", "1d"))
    overlap = sp.integrate(sp.expand(sp.exp(-alpha * y - alpha * (x - y))), (y, 0, x))
    printed = {
        1: (-p0 * (alpha + beta) + gamma * p0d + _repairs_end("1"), "lacks the loss `λ`"),
        2: (-p0d * (alpha + beta + gamma) + lam * p0 + _repairs_end("1d"), ""),
        3: (-p1 * (alpha + HAZARD) + gamma * p1d, ""),
        4: (-p1d * (beta + HAZARD), "lacks the loss `γ`"),
        5: (-HAZARD * p2 + alpha * p1 + gamma * p1d, "has `γ` for `β`"),
        6: ((alpha + beta) * p0 + gamma * p0d + _repairs_end("2"), "has `γ` for `β`"),
        7: (sp.S.Zero, "leaves no way into 1d"),
        8: (sp.S.Zero, ""),
        10: (from_1 * sp.exp(-alpha * x) + from_1d * overlap, "does not wait for the delay to end"),
        11: (from_1d * sp.exp(-x * (beta + gamma)), ""),
        12: (
            from_1 * (1 - sp.exp(-alpha * x)) + from_1d * (1 - sp.exp(beta * x)),
            "has a negative term for repairs begun in 1d, and not what (10) and (11) leave over",
        ),
    }
    for number, (right_side, flaw) in printed.items():
        compare(book, str(number), derived[number], right_side, str(number), flaw)
