"""The expert-server paper's formulas, typed in only to be compared. Plain slips are mended."""

import sympy as sp

from gaver.engine.notebook import Notebook
from gaver.symbolic.primitives import Lasts
from gaver.symbolic.views.classical import Moment, Transform

from ._printed import compare

lam, alpha, a = sp.symbols("lambda alpha_0 a", positive=True)
g, h, f, g1 = sp.symbols("g h f g_1")

_AFRESH = "starts the work afresh when the second unit fails"
_OMITS = "omits work begun while the system is down"


def kernel() -> dict[str, tuple[sp.Expr, str]]:
    """Equations (1) and (3): each step's printed value, and the equation's number."""
    b = 1 - a
    repaired, in_time = Transform(g, lam + alpha, 0), Transform(g, alpha, 0)
    inspected, replaced, cured = (Transform(law, lam, 0) for law in (h, f, g1))
    stay = (1 - repaired) / (alpha + lam)
    afterwards = b * Moment(g1, 1) + a * Moment(f, 1) + Moment(h, 1)
    chances = {
        "p_01": 1,
        "p_10": repaired,
        "p_12": alpha * stay,
        "p_15": lam * stay,
        "p_23": a * inspected,
        "p_24": b * inspected,
        "p_29": 1 - inspected,
        "p_30": replaced,
        "p_3_10": 1 - replaced,
        "p_40": cured,
        "p_4_11": 1 - cured,
        "p_51": in_time,
        "p_56": 1 - in_time,
        **dict.fromkeys(("p_67", "p_97"), a),
        **dict.fromkeys(("p_68", "p_98"), b),
        **dict.fromkeys(("p_71", "p_81", "p_10_1", "p_11_1"), 1),
        "p_11_via_5": lam * stay * in_time,
        "p_11_via_567": a * lam * stay * (1 - in_time),
        "p_21_via_97": a * (1 - inspected),
        "p_21_via_98": b * (1 - inspected),
        "p_31_via_10": 1 - replaced,
        "p_41_via_11": 1 - cured,
    }
    times = {
        "mu_0": 1 / (2 * lam),
        "mu_1": stay,
        "mu_2": (1 - inspected) / lam,
        "mu_3": (1 - replaced) / lam,
        "mu_4": (1 - cured) / lam,
        "mu_prime_1": stay * (1 + lam * (1 - in_time) * (1 / alpha + afterwards)),
        "mu_prime_2": (1 - inspected) * (1 / lam + afterwards),
        "mu_prime_3": (1 - replaced) * (1 / lam + Moment(f, 1)),
        "mu_prime_4": (1 - cured) * (1 / lam + Moment(g1, 1)),
    }
    numbered = ((chances, "1"), (times, "3"))
    return {name: (sp.S(value), n) for values, n in numbered for name, value in values.items()}


def measures() -> dict[str, tuple[sp.Expr, str, str]]:
    """The results in the p's and μ's: each step's printed value, its equation, and any flaw."""
    p10, p12, p23, p24, p30, p40 = sp.symbols("p_10 p_12 p_23 p_24 p_30 p_40")
    p11_567, p11_568, p21_98 = sp.symbols("p_11_via_567 p_11_via_568 p_21_via_98")
    mu_0, *mu = sp.symbols("mu_:5")
    back = p10 + p12 * (p23 * p30 + p24 * p40)

    def onward(first: sp.Expr, second: sp.Expr, third: sp.Expr, fourth: sp.Expr) -> sp.Expr:
        return first + p12 * second + p12 * p23 * third + p12 * p24 * fourth

    w_1 = Lasts(g, 0, lam + alpha) + lam * Lasts(g, 0, lam, 0, alpha)
    w_2, w_3, w_4 = (Lasts(law, 0, lam) + lam * Lasts(law, 0, lam, 0) for law in (h, f, g1))
    return {
        "mttf": ((mu_0 + onward(*mu)) / (1 - back), "5", ""),
        "D_2": (mu_0 * back + onward(*sp.symbols("mu_prime_1:5")), "7", ""),
        "N_2": (mu_0 * back + onward(*mu), "7", ""),
        "N_3": (w_1, "10", "has one convolution too many in its equation 9"),
        "N_4": (p12 * p23 * w_3, "13", _OMITS),
        "N_5": (p12 * w_2, "16", _OMITS),
        "N_6": (p12 * p24 * w_4, "19", _OMITS),
        "N_7": (back, "21", ""),
        "N_8": (p11_568 + p12 * (p21_98 + p24), "23", ""),
        "N_9": (p11_567 + p12 * (p21_98 + p24), "25", "repeats the second term of `N_8`"),
    }


def compare_all(book: Notebook) -> None:
    """Record each printed formula as equal to the derived one, or not."""
    book.argue("The printed formulas")
    restarted = ("p_11_via_", "mu_prime_")
    formulas = {
        name: (*entry, _AFRESH * name.startswith(restarted)) for name, entry in kernel().items()
    } | measures()
    for name, (value, equation, flaw) in formulas.items():
        # Where work continues, S5 and S9 to S11 are no regeneration points, and have no p's.
        if name in book:
            symbol = sp.Symbol(name)
            compare(book, name, sp.Eq(symbol, symbol, evaluate=False), value, equation, flaw)
