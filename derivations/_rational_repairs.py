"""Two repairmen and a rational law: the paper's linear system in matrices, and the long run."""

from itertools import pairwise

import sympy as sp

from gaver.engine.notebook import Notebook
from gaver.symbolic import rules
from gaver.symbolic.description import s
from gaver.symbolic.matrices import Entry, Sojourn, explicit, matrix

from ._overlapping_repairs import IN_B, IN_C, PSI, UNFINISHED, Equation, exponential, x, y
from ._phases import Phases

omega, WP = sp.Symbol("omega"), sp.Function(r"\wp")
k, n = sp.symbols("k n", integer=True, positive=True)

# A root, its weight, and the weight times its operating characteristic: the j-th and the k-th.
_J, _K = sp.symbols("lambda_j p_j z_j"), sp.symbols("lambda_k p_k z_k")


def linear_system(book: Notebook, term: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Row j of the system at ω = λ_j: its own part, and the k-th term of what couples it."""
    (rate_j, p_j, z_j), (rate_k, p_k, z_k) = _J, _K
    row = p_j * term.subs(omega, rate_j).subs({WP(rate_j): z_j / p_j, WP(rate_k): z_k / p_k})
    row = sp.expand(row)
    own = row.subs({p_k: 0, z_k: 0})
    coupling = sp.factor(own - row)
    book.state(
        "linear_system",
        sp.Eq(sp.factor(own + p_j) - sp.Sum(coupling, (k, 1, n)), p_j),
        "Put `ω` at each root in turn. The unknowns `z_j = p_j ℘(λ_j)` then solve",
    )
    return own, coupling


def in_matrices(
    book: Notebook, phases: Phases, equation: Equation, row: tuple[sp.Expr, sp.Expr]
) -> tuple[sp.Expr, sp.Expr]:
    """The integrals b and c from the table's blocks: repeated and close roots need no care."""
    form, defined = phases.forms["repair"], {}

    def define(name: str, value: sp.Expr, reason: str, latex: str = "") -> sp.Symbol:
        book.define_symbol(symbol := matrix(name), value, reason, latex)
        defined[symbol] = value
        return symbol

    reason = (
        "Let `𝛂` take the place of the weights, and `-𝐒` that of the roots. The time in C, by the "
        "phases of both repairs, and the return to B as either ends are"
    )
    in_c = phases.staying("C", s)
    overlap = define("N", phases.block("B", "C") * in_c**-1, reason)
    back = define("B", phases.block("C", "B"), reason, r"\mathbf{H}_C")
    entry, system = phases.entry(phases.clocks("B")), phases.staying("B", s) - overlap * back
    reason = "For every rational law, the system's solution and the two integrals are then"
    solution = define("Y", entry * system**-1, reason, r"\mathbf{z}")
    b, c = (solution * x for x in (form.ones, overlap * phases.ones(phases.clocks("C"))))

    # With two simple roots, these must be the paper's system and the integrals of its solution.
    roots = [sp.symbols(f"lambda_{i} p_{i} z_{i}") for i in (1, 2)]
    rates, weights, unknowns = map(sp.Matrix, zip(*roots, strict=True))
    mixture = weights.T, -sp.diag(*rates), rates, sp.eye(2), sp.ones(2, 1)
    known = dict(zip(form, mixture, strict=True)) | {solution: unknowns.T}
    known |= {symbol: explicit(defined[symbol], known) for symbol in (overlap, back)}
    for j, found in zip(roots, explicit(solution * system - entry, known), strict=True):
        pairs = (dict(zip((*_J, *_K), (*j, *other), strict=True)) for other in roots)
        coupled = sum(row[1].xreplace(pair) for pair in pairs)
        rules.require_same(found, row[0].xreplace(dict(zip(_J, j, strict=True))) - coupled)
    for found, density in ((b, equation.in_b), (c, equation.in_c)):
        rules.require_same(explicit(found, known)[0], _over_ages(density, roots))
    b, c = (book.define(f"{k}_rational", Entry(x), reason, k) for k, x in (("b", b), ("c", c)))
    book.caption(
        N="The discounted time in C, by the phases of both repairs.",
        B="The rates back to B, as either repair ends.",
        Y="The discounted time in B, by the phase of its repair.",
        b_rational=IN_B,
        c_rational=IN_C,
    )
    return b, c


def _over_ages(density: sp.Expr, roots: list[tuple[sp.Symbol, ...]]) -> sp.Expr:
    """A density's integral over the ages, for a mixture of exponential repair times."""
    characteristics = {rate: unknown / weight for rate, weight, unknown in roots}
    mixed = density.replace(UNFINISHED, lambda age: sum(p * sp.exp(-q * age) for q, p, _ in roots))
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand_mul(mixed / PSI(x))):
        weight, (along_x, along_y) = exponential(term, x, y)
        total += weight * characteristics[along_x] / (along_y if density.has(y) else 1)
    return total


def long_run(book: Notebook, phases: Phases) -> None:
    """Each state leads only to its neighbours, so they are eliminated from the top down."""
    book.argue("The long run, for a rational law")
    description = book.description
    states = description.states
    for move in description.moves:
        if abs(states.index(move.source) - states.index(move.target)) != 1:
            raise ArithmeticError(f"the argument ignores the move {move}")

    def define(name: str, value: sp.Expr, reason: str, latex: str) -> sp.Symbol:
        book.define_symbol(symbol := matrix(name), value, reason, latex)
        return symbol

    reason = (
        "The paper stops at the first failure. Let `𝐇_j` be the rates from state `j` to the state "
        "below it, and `𝐆_j` the time in `j` for each unit of time in that state. Each "
        "inverse needs no subtraction, since its rows' sums are known. From the top down,"
    )
    ratios: dict[str, sp.Symbol] = {}
    returns = sp.S.Zero
    for below, state in reversed(list(pairwise(states))):
        down = define(f"H_{state}", phases.block(state, below), reason, rf"\mathbf{{H}}_{state}")
        if book.close()[down.name] == book.close()["B"]:
            book.amend(down.name, role="working")  # An article has printed it already.
        exits = down * phases.ones(phases.clocks(below))
        stay = phases.block(below, state) * Sojourn(returns - phases.staying(state, 0), exits)
        ratios[state] = define(f"G_{state}", stay, reason, rf"\mathbf{{G}}_{{{state}}}")
        book.amend(down.name, caption=f"The rates from {state} to {below}.")
        book.amend(f"G_{state}", caption=f"The time in {state} for each unit of time in {below}.")
        returns = ratios[state] * down
    reason = f"Relative to that in {states[0]}, the times in the states and their sum are"
    weights, path = {states[0]: sp.S.One}, sp.S.One
    for state in states[1:]:
        path *= ratios[state]
        time = Entry(path * phases.ones(phases.clocks(state)))
        weights[state] = book.define(f"w_{state}", time, reason)
        book.amend(f"w_{state}", caption=f"The time in {state}, relative to that in {states[0]}.")
    total = book.define("W", sp.Add(*weights.values()), reason)

    lost = sum(weights[state] for state in description.down)
    outages = sum(
        move.value * weights[move.source]
        for move in description.moves
        if move.target in description.down and move.source not in description.down
    )
    measures = {
        "availability": ((sum(weights.values()) - lost) / total, "A"),
        "unavailability": (lost / total, "U"),
        "failure_frequency": (outages / total, r"\nu"),
        "mean_down_time": (lost / outages, r"\mathrm{MDT}"),
    }
    named = {
        name: book.define(f"{name}_rational", value, "The measures follow.", latex)
        for name, (value, latex) in measures.items()
    }
    probabilities = sp.Tuple(*(weight / total for weight in weights.values()))
    failures = named["failure_frequency"]
    book.caption(W="The sum of the relative times.")
    book.amend(failures.name, caption="The rate of moves from up to down.")
    book.routine("long_run", probabilities, failures, family=("repair", "rational"))
