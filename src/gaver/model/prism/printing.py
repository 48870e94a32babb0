"""Names and SymPy expressions, as the PRISM language spells them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping

import sympy as sp

# PRISM's words, with those of its property language, of Storm and of the gsmp dialect.
_RESERVED = """A bool C ceil clock const csg ctmc ctmdp dirac distribution double dtmc E endinit
    endinvariant endmodule endobservables endplayer endrewards endsystem erlang event exponential F
    false filter floor formula func G global gsmp I init int invariant label log lts ma max mdp min
    mod module nondeterministic observable observables of P player Pmax Pmin pomdp popta pow prob
    probabilistic pta R rate rewards Rmax Rmin round S slave smg stochastic system true U uniform W
    weibull X ipomdp idtmc imdp tsg tptg minmin minmax maxmin maxmax Pminmin Pminmax Pmaxmin Pmaxmax
    Rminmin Rminmax Rmaxmin Rmaxmax"""
_SMALL_INTEGER = 10**4  # products of larger ones could overflow PRISM's 32 bits


class Namer:
    """Hands out identifiers that are new and not reserved."""

    def __init__(self) -> None:
        self._taken = set(_RESERVED.split())

    def __call__(self, name: str) -> str:
        """The nearest to a name."""
        word = "".join(map(_in_ascii, unicodedata.normalize("NFKD", name)))
        word = word if re.match("[A-Za-z]", word) else f"x{word}"
        while word in self._taken:
            word += "_"
        self._taken.add(word)
        return word


def _in_ascii(character: str) -> str:
    if character.isascii():
        return character if character.isalnum() else "_"
    name = unicodedata.name(character, "").lower().replace("lamda", "lambda")
    return name.split()[-1] if name.startswith("greek") else "_" * character.isalnum()


def text_of(value: sp.Expr, names: Mapping[str, str], inside: bool = False) -> str:
    """An expression, with the symbols' `names`. It is bracketed if it stands `inside` a product."""
    if value.is_Symbol:
        return names[value.name]
    if value.is_number and not value.is_Rational:
        value = sp.Rational(repr(float(value)))
    if value.is_Rational:
        text = _fraction(value)
        return f"({text})" if inside and (value < 0 or "/" in text) else text
    if value.is_Add:
        terms = " + ".join(text_of(term, names) for term in value.as_ordered_terms())
        return f"({terms})".replace("+ -", "- ") if inside else terms.replace("+ -", "- ")
    if value.is_Mul or (value.is_Pow and value.exp.is_negative):
        text = _product(value, names)
        return f"({text})" if inside else text
    parts = [text_of(part, names) for part in value.args]
    if value.is_Pow:
        return f"pow({parts[0]}, {parts[1]})"
    return f"pow({math.e}, {parts[0]})" if value.func == sp.exp else f"log({parts[0]}, {math.e})"


def among(variable: str, values: Iterable[int]) -> str:
    """The condition that a variable has one of some values."""
    runs: list[list[int]] = []
    for value in sorted(values):
        if runs and runs[-1][1] == value - 1:
            runs[-1][1] = value
        else:
            runs.append([value, value])
    spans = (
        f"{variable}={a}" if a == b else f"({variable}>={a} & {variable}<={b})" for a, b in runs
    )
    return " | ".join(spans) or "false"


def _fraction(value: sp.Rational) -> str:
    if value.is_Integer and abs(value) < _SMALL_INTEGER:
        return str(value)
    decimal = repr(value.p / value.q)
    short = sp.Rational(decimal) == value or max(abs(value.p), value.q) >= 2**31
    return decimal if short else f"{value.p}.0/{value.q}"


def _product(value: sp.Expr, names: Mapping[str, str]) -> str:
    scale, rest = value.as_coeff_Mul()
    above, below = [_fraction(abs(scale))] * (abs(scale) != 1), []
    for factor in rest.as_ordered_factors():
        if factor.is_Pow and factor.exp.is_negative:
            below.append(text_of(1 / factor, names, inside=True))
        else:
            above.append(text_of(factor, names, inside=True))
    return "-" * bool(scale < 0) + "/".join(["*".join(above) or "1", *below])
