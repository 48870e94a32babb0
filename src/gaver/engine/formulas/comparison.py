"""Whether a printed formula is the derived one: by algebra, or else by a point where it is not."""

import random
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef

from gaver.engine.formulas.whole_formulas import specialise
from gaver.errors import ArgumentError, TooLargeError, suggestion
from gaver.laws import Erlang
from gaver.symbolic import laws
from gaver.symbolic.algebra.closed_integrals import closed
from gaver.symbolic.algebra.programs import Assignments
from gaver.symbolic.description import Description
from gaver.symbolic.open_laws import Open
from gaver.symbolic.record import Record
from gaver.symbolic.views.classical import classical
from gaver.symbolic.views.given import Given, read, symbols_of
from gaver.symbolic.views.given_laws import with_laws

_POINTS = 12
"""Enough for each order of two or three times to turn up, where a formula has cases."""

_DIGITS, _AGREEING = 30, 1e-20
_FIRST_TRIALS, _COARSE, _FINE = 2, 20, 1000
"""The first points are in twentieths below one, so that a counterexample is easy to check."""

_SCALES = 1, 1, 8, sp.Rational(1, 8)


@dataclass(frozen=True)
class Counterexample:
    """Values at which two formulas differ, by the parameters' names, and what each gives there."""

    values: dict[str, object]
    derived: float
    printed: float


@dataclass(frozen=True)
class Comparison:
    """The verdict on a printed formula. It is true if the formula is `equal` to the `derived` one.

    `proved` is false where only numbers, at twelve points and to twenty digits, show them equal.
    """

    equal: bool
    proved: bool
    derived: sp.Expr
    printed: sp.Expr
    counterexample: Counterexample | None = None

    def __bool__(self) -> bool:
        return self.equal

    def __repr__(self) -> str:
        if (found := self.counterexample) is None:
            return f"<Comparison: equal, {'by algebra' if self.proved else 'at every point tried'}>"
        where = ", ".join(f"{name}={value}" for name, value in found.values.items())
        return (
            f"<Comparison: not equal{'; at ' * bool(where)}{where}: "
            f"derived {found.derived:.10g}, printed {found.printed:.10g}>"
        )


def compare(
    derivation: Record, name: str, printed: object, values: Mapping[str, object]
) -> Comparison:
    """Compare a result with a formula, whose symbols are matched by their names."""
    description = derivation.description
    given, derived = read(description, values), specialise(derivation, name, **values)
    if not isinstance(derived, sp.Expr):
        raise ArgumentError(f"{name} is an equation. Name a quantity, such as 'mttf'.")
    formula = _in_our_symbols(description, printed, given, derived)
    with suppress(ZeroDivisionError, TooLargeError):
        if derived == formula or not Assignments(derived - formula).ratio():
            return Comparison(True, True, derived, formula)
    generator, agreed = random.Random(0), 0
    for trial in range(3 * _POINTS):
        point, trial_laws = _point(description, sp.Tuple(derived, formula), generator, trial)
        ours, theirs = (_number(each, point, trial_laws) for each in (derived, formula))
        if ours is None or theirs is None:
            continue
        if ours != theirs and not abs(ours - theirs) <= _AGREEING * min(abs(ours), abs(theirs)):
            keywords = {symbol: key for key, symbol in symbols_of(description).items()}
            plain: dict[sp.Basic, object] = {
                k: int(x) if k.is_integer else float(x) for k, x in point.items()
            }
            plain |= {k: Erlang(int(x.shape), float(x.rate)) for k, x in trial_laws.items()}
            named = {keywords.get(symbol, symbol.name): x for symbol, x in plain.items()}
            found = Counterexample(named, float(ours), float(theirs))
            return Comparison(False, True, derived, formula, found)
        if (agreed := agreed + 1) == _POINTS:
            return Comparison(True, False, derived, formula)
    raise ArgumentError(
        f"The formulas for {name} cannot be compared: algebra does not show them equal, and one "
        "does not evaluate to a real number. Pass laws and numbers for what is left open."
    )


def _in_our_symbols(
    description: Description, printed: object, given: Given, derived: sp.Expr
) -> sp.Expr:
    if isinstance(printed, str):
        raise ArgumentError(
            "The printed formula is text. Build it with SymPy, from the derivation's `symbols`."
        )
    formula = laws.exact(
        "The printed formula", printed.rhs if isinstance(printed, sp.Eq) else printed
    )
    if isinstance(formula, tuple):
        raise ArgumentError("The printed formula is a list. Compare one formula at a time.")
    ours = symbols_of(description)
    ours = {symbol.name: symbol for symbol in ours.values()} | ours
    known = {name: given.numbers.get(symbol, symbol) for name, symbol in ours.items()}
    known |= given.symbols | {symbol.name: symbol for symbol in derived.free_symbols}
    for symbol in sorted(formula.free_symbols, key=sp.default_sort_key):
        if symbol.name not in known:
            raise ArgumentError(
                f"The printed formula has a symbol {symbol.name!r} that the result lacks. "
                f"{suggestion(symbol.name, known)}"
            )
    formula = formula.xreplace({symbol: known[symbol.name] for symbol in formula.free_symbols})
    return _with_survival(with_laws(classical(formula), given.laws), given.laws)


def _with_survival(formula: sp.Expr, given: Mapping[sp.Basic, laws.Law]) -> sp.Expr:
    for letter, law in given.items():
        if formula.has(function := Open(letter).function):
            formula = formula.replace(function, law.survival).doit(integrals=False)
    return formula


def _point(
    description: Description, formulas: sp.Tuple, generator: random.Random, trial: int
) -> tuple[dict[sp.Basic, sp.Expr], dict[sp.Basic, laws.Erlang]]:
    """Short numbers for the symbols, and a law for each letter."""

    steps = _COARSE if trial < _FIRST_TRIALS else _FINE

    def draw() -> sp.Expr:
        return sp.Rational(generator.randrange(1, steps), steps)

    functions = {call.func for call in formulas.atoms(AppliedUndef)}
    kinds = {each.symbol: each.kind for each in description.parameters}
    letters = [x for x, kind in kinds.items() if kind == "law"]
    point = {}
    for symbol in sorted(formulas.free_symbols - set(letters), key=sp.default_sort_key):
        # A number that is subtracted from one is a share, whatever its declared kind.
        share = kinds.get(symbol) == "probability" or formulas.has(1 - symbol) or steps == _COARSE
        point[symbol] = draw() * (1 if share else generator.choice(_SCALES))
        if symbol.is_integer:
            point[symbol] = sp.Integer(generator.randrange(1, 7))
    used = [x for x in letters if formulas.has(x) or Open(x).function in functions]
    return point, {letter: laws.Erlang(2 + trial % 3, 4 * draw()) for letter in used}


def _number(
    formula: sp.Expr, point: Mapping[sp.Basic, sp.Expr], given: Mapping[sp.Basic, laws.Law]
) -> sp.Expr | None:
    value = closed(_with_survival(with_laws(formula, given), given)).subs(point)
    value = value.doit(integrals=False, roots=False) if value.has(sp.Sum) else value
    real, imaginary = value.evalf(_DIGITS, maxn=1000).as_real_imag()
    if not (real.is_Number and imaginary.is_Number) or real is sp.nan:
        return None
    return real if abs(imaginary) <= _AGREEING * abs(real) else None
