"""The expert-server paper's argument, which counts only the up states S0 to S4 as regenerative."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from gaver import engine
from gaver.core.records import Move, RateOf, TimeIn
from gaver.engine.notebook import Notebook
from gaver.engine.results import Results
from gaver.statespace.periods import Regeneration
from gaver.symbolic.description import Description

from . import _expert_server_printed as printed
from ._phases import Phases, write_residues

UP = ("S0", "S1", "S2", "S3", "S4")

# Each measure's numerator, its symbol, and the equation's number.
NUMERATORS = {
    "availability": ("N_2", "A", "7"),
    "busy_repair": ("N_3", "B^R", "10"),
    "busy_replacement": ("N_4", "B^{Rp}", "13"),
    "busy_inspection": ("N_5", "B^i", "16"),
    "busy_expert": ("N_6", "B^e", "19"),
    "server_visit_rate": ("N_7", "V", "21"),
    "expert_visit_rate": ("N_8", "V^e", "23"),
    "replacement_rate": ("N_9", "V^{Rp}", "25"),
}


class _Leg(NamedTuple):
    """One period's exit, on the way from an up state to the next."""

    entry: str
    move: Move
    via: tuple[str, ...]
    reached: sp.Expr
    taken: sp.Expr


def argue(description: Description) -> Results:
    """The engine's solution, the same in the paper's terms, and the printed formulas beside it."""
    book = Notebook(description)
    engine.write(book, ("mttf", "long_run"), reserved=[f"mu_prime_{k[1:]}" for k in UP])
    regeneration = Regeneration(description.moves, description.initial)
    legs = {start: list(_legs(regeneration, start, (), sp.S.One)) for start in UP}
    kernel = _through_down_states(book, legs)
    _measures(book, legs, kernel)
    printed.compare_all(book)
    engine.write(book, ("passage", "occupancy"))
    book.argue("Sums of residues, for rational laws")
    write_residues(book, Phases(book))
    return book.close()


def _legs(
    regeneration: Regeneration, entry: str, via: tuple[str, ...], reached: sp.Expr
) -> Iterator[_Leg]:
    exits = regeneration.periods[entry].exits
    certain = len({move.target for move in exits}) == 1
    for move in exits:
        passed = via if move.source in UP else (*via, move.source[1:])
        chance = sp.Symbol(f"p_{_subscript(entry[1:], move.target[1:])}")
        taken = reached if certain else reached * chance
        yield _Leg(entry, move, passed, reached, taken)
        if move.target not in UP:
            yield from _legs(regeneration, move.target, passed, taken)


def _subscript(*labels: str) -> str:
    return ("" if all(len(label) == 1 for label in labels) else "_").join(labels)


def _time(book: Notebook, legs: list[_Leg], states: tuple[str, ...]) -> sp.Expr:
    """The mean time in the periods that begin in some states, on the way to the next up state."""
    lengths = []
    for entry, reached in dict.fromkeys((leg.entry, leg.reached) for leg in legs):
        whole = f"mu_second_{entry[1:]}"
        if entry in states:
            lengths.append(reached * sp.Symbol(whole if whole in book else f"mu_{entry[1:]}"))
    return sp.Add(*lengths)


def _through_down_states(
    book: Notebook, legs: dict[str, list[_Leg]]
) -> dict[str, list[tuple[str, sp.Expr]]]:
    book.argue("From one up state to the next")
    kernel: dict[str, list[tuple[str, sp.Expr]]] = {start: [] for start in UP}
    for start in UP:
        for leg in legs[start]:
            if (target := leg.move.target) in UP:
                chance, pair, via = leg.taken, start[1:] + target[1:], "".join(leg.via)
                if via:
                    reason = (
                        "The paper counts only the up states as regenerative. It goes from one to "
                        "the next directly, or by way of the down states listed after a dot."
                    )
                    chance = book.define(
                        f"p_{pair}_via_{via}", chance, reason, f"p_{{{pair}.{via}}}", "1"
                    )
                kernel[start].append((target, chance))
    for start in UP[1:]:
        time = _time(book, legs[start], tuple(book.description.states))
        reason = "The mean times until an up state is next entered are"
        book.define(f"mu_prime_{start[1:]}", time, reason, rf"m_{start[1:]}", "3")
    return kernel


def _mean_life(book: Notebook, legs: dict[str, list[_Leg]]) -> None:
    """The renewal equations of the first passage, solved as one fraction."""
    direct = {k: [x for x in legs[k] if not x.via and x.move.target in UP] for k in UP}
    means = {state: sp.Dummy() for state in UP}
    equations = [
        sp.Symbol(f"mu_{k[1:]}") + sum(x.taken * means[x.move.target] for x in direct[k]) - means[k]
        for k in UP
    ]
    solved = sp.solve(equations, list(means.values()))[means["S0"]]
    numerator, denominator = sp.fraction(sp.cancel(solved))
    sign, times = denominator.as_coeff_Add()[0], sp.symbols("mu_:5")
    mean = sp.collect(numerator / sign, times, sp.factor)
    mean /= sp.collect(denominator / sign, sp.Symbol("p_12"))
    reason = "The equations of the first passage have the solution"
    book.state("mttf_ratio", sp.Eq(sp.Symbol("mttf"), mean), reason)


def _measures(
    book: Notebook, legs: dict[str, list[_Leg]], kernel: dict[str, list[tuple[str, sp.Expr]]]
) -> None:
    """Each measure is its gain between two entries into S1, over the mean time between them."""
    book.argue("The measures in the paper's terms")
    _mean_life(book, legs)
    visits = {state: sp.S.One if state == "S1" else sp.Dummy() for state in UP}
    balance = [
        visits[state] - sum(visits[k] * p for k in UP for target, p in kernel[k] if target == state)
        for state in UP
        if state != "S1"
    ]
    solved = sp.solve(balance, [visits[state] for state in UP if state != "S1"])

    def per_cycle(gains: dict[str, sp.Expr]) -> sp.Expr:
        return sp.Add(*(visits[state].subs(solved) * gain for state, gain in gains.items()))

    lengths = {k: sp.Symbol(f"mu_prime_{k[1:]}" if k != "S0" else "mu_0") for k in UP}
    cycle = book.define(
        "D_2", per_cycle(lengths), "The mean time between entries into S1 is", "D_2", "7"
    )
    ratios = {}
    for name, (numerator, _, equation) in NUMERATORS.items():
        match book.description.measures.get(name):
            case TimeIn(states):
                gains = {start: _time(book, legs[start], states) for start in UP}
            case RateOf(event):
                gains = {
                    k: sum(leg.taken for leg in legs[k] if leg.move.event == event) for k in UP
                }
            case _:
                gains = {start: sp.Symbol(f"mu_{start[1:]}") for start in UP}
        reason = "In that time, each measure gains one of the amounts"
        ratios[name] = book.define(numerator, per_cycle(gains), reason, numerator, equation) / cycle
    for name, (_, letter, equation) in NUMERATORS.items():
        book.amend(name, latex=letter)
        measure = sp.Eq(sp.Symbol(name), ratios[name], evaluate=False)
        book.state(f"{name}_ratio", measure, "So the measures are", equation)
