"""The Markov renewal equations that each part solves."""

from functools import cache

import sympy as sp

from gaver.symbolic.description import s
from gaver.symbolic.notation import OverStates

_REASONS = {
    "mttf": "Condition on the next regeneration; failure absorbs.",
    "passage": "Condition on the next regeneration, and discount at rate s; failure absorbs.",
    "long_run": "In the long run each regeneration point is entered as often as it is left.",
    "occupancy": "A regeneration is the start, or follows an earlier one; discount at rate s.",
}


@cache
def renewal_equation(part: str) -> tuple[sp.Basic, str]:
    """A part's general equation over the regeneration points, and its reason."""

    def plain(letter: str, subscript: str) -> sp.Expr:
        return sp.Symbol(f"{letter}_{subscript}")

    def starred(letter: str, subscript: str) -> sp.Expr:
        return sp.Function(f"{letter}^*_{subscript}")(s)

    if part == "mttf":
        sides = plain("T", "i"), plain("mu", "i"), plain("p", "ij") * plain("T", "j")
    elif part == "passage":
        sides = starred("R", "i"), starred("M", "i"), starred("q", "ij") * starred("R", "j")
    elif part == "long_run":
        sides = plain("v", "i"), sp.S.Zero, plain("v", "j") * plain("p", "ji")
    else:
        sides = starred("v", "i"), plain("delta", "i"), starred("v", "j") * starred("q", "ji")
    unknown, known, term = sides
    return sp.Eq(unknown, known + OverStates(term), evaluate=False), _REASONS[part]
