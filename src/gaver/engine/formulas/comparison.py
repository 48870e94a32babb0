"""Whether a printed formula is the derived one: by algebra, or else at high precision."""

import math
import random
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from operator import methodcaller
from typing import Any

import mpmath
import sympy as sp

from gaver.engine.formulas.probes import Point, Probes
from gaver.engine.formulas.whole_formulas import specialise
from gaver.engine.levels.chain import chain_of, has_symbolic_counts
from gaver.errors import ArgumentError, TooLargeError, suggestion
from gaver.symbolic import laws
from gaver.symbolic.algebra.closed_integrals import closed
from gaver.symbolic.algebra.evaluation import evaluable, function_of, source_of
from gaver.symbolic.algebra.precise import settled
from gaver.symbolic.algebra.programs import Assignments
from gaver.symbolic.description import Description
from gaver.symbolic.open_laws import Open
from gaver.symbolic.record import Record
from gaver.symbolic.views.classical import classical
from gaver.symbolic.views.given import Given, read, symbols_of
from gaver.symbolic.views.given_laws import with_laws

_EFFORT = {"elementary": (120, 400), "special": (60, 40), "infinite": (18, 20)}
"""The points and the digits, by the costliest thing that the formulas hold."""

_LEAST_POINTS, _MOST_DRAWS = 6, 20  # For each choice of laws; and for each point that is wanted.
_VISIBLE = 1e-3  # At a smaller relative difference the search goes on, for a clearer point.
_ELEMENTARY = sp.exp, sp.log, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.Abs, sp.floor, sp.Piecewise


@dataclass(frozen=True)
class Counterexample:
    """Values at which two formulas differ, by the parameters' names, and what each gives there."""

    values: dict[str, object]
    derived: float
    printed: float

    @property
    def difference(self) -> float:
        """The difference, relative to the larger number. It is 1 where one is not finite."""
        larger = max(abs(self.derived), abs(self.printed))
        relative = abs(self.derived - self.printed) / (larger or 1)
        return 1.0 if math.isnan(relative) else relative


@dataclass(frozen=True)
class Comparison:
    """The verdict on a printed formula. It is true if the formula is `equal` to the `derived` one.

    `proved` is false where only numbers show them equal: to so many `digits`, at so many `points`.
    """

    equal: bool
    proved: bool
    derived: sp.Expr
    printed: sp.Expr
    counterexample: Counterexample | None = None
    points: int = 0
    digits: int = 0

    def __bool__(self) -> bool:
        return self.equal

    def __repr__(self) -> str:
        return f"<Comparison: {self.verdict}>"

    @property
    def verdict(self) -> str:
        """The result in words."""
        if (found := self.counterexample) is None:
            tried = f"to {self.digits} digits at {self.points} point{'s' * (self.points != 1)}"
            return "equal, by algebra" if self.proved else f"equal {tried}, but not proved"
        where = ", ".join(f"{name}={value}" for name, value in found.values.items())
        numbers = f"derived {found.derived:.10g}, printed {found.printed:.10g}"
        hidden = ", which differ in later digits" * (found.difference < 1e-9)
        return f"not equal{'; at ' * bool(where)}{where}: {numbers}{hidden}"


def compare(
    derivation: Record, name: str, printed: object, values: Mapping[str, object]
) -> Comparison:
    """Compare a result with a formula, whose symbols are matched by their names."""
    description = derivation.description
    given, derived = read(description, values), specialise(derivation, name, **values)
    if not isinstance(derived, sp.Expr):
        raise ArgumentError(f"{name} is an equation. Name a quantity, such as 'mttf'.")
    formula = _in_our_symbols(derivation, printed, values, derived)
    formulas = derived, formula = evaluable(sp.Tuple(derived, formula))
    with suppress(ZeroDivisionError, TooLargeError):
        if derived == formula or not Assignments(derived - formula).ratio():
            return Comparison(True, True, derived, formula)
    choices = list(_trial_laws(description, formulas))
    found: list[Counterexample] = []
    agreed, digits = 0, math.inf
    for seed, trial in enumerate(choices):
        pair = closed(_with_laws(formulas, trial))
        points, own = _EFFORT[_kind(pair)]
        digits, before = min(digits, own), agreed
        points = max(points // len(choices), _LEAST_POINTS) if pair.free_symbols else 1
        probes = Probes(pair, _constraints(description, given), random.Random(seed))
        for point, ours, theirs in islice(_values(pair, probes, own, points), points):
            if _agree(ours, theirs, own):
                agreed += 1
                continue
            found.append(_counterexample(description, point, trial, ours, theirs))
            if found[-1].difference > _VISIBLE or len(found) == _LEAST_POINTS:
                break
        if found:
            return Comparison(False, True, derived, formula, max(found, key=lambda x: x.difference))
        if agreed - before < min(points, _LEAST_POINTS):
            raise ArgumentError(
                f"The formulas for {name} cannot be compared: algebra does not show them equal, "
                "and at too few points are both real numbers. Pass laws and numbers for what is "
                "left open."
            )
    return Comparison(True, False, derived, formula, None, agreed, int(digits))


def _in_our_symbols(
    derivation: Record, printed: object, values: Mapping[str, object], derived: sp.Expr
) -> sp.Expr:
    """A name is that of a symbol, or else of a parameter, or else of one of the steps."""
    formula = laws.exact(
        "The printed formula", printed.rhs if isinstance(printed, sp.Eq) else printed
    )
    if isinstance(formula, tuple):
        raise ArgumentError("The printed formula is a list. Compare one formula at a time.")
    given, ours = read(derivation.description, values), symbols_of(derivation.description)
    ours = {symbol.name: symbol for symbol in ours.values()} | ours
    known = {name: given.numbers.get(symbol, symbol) for name, symbol in ours.items()}
    known |= given.symbols | {symbol.name: symbol for symbol in derived.free_symbols}
    if "lambda" in known:  # Python cannot spell it.
        known.setdefault("lam", known["lambda"])
    steps = [step.name for step in derivation.steps if isinstance(step.symbol, sp.Symbol)]
    for symbol in sorted(formula.free_symbols, key=sp.default_sort_key):
        if symbol.name not in known and symbol.name not in steps:
            raise ArgumentError(
                f"The printed formula has a symbol {symbol.name!r} that is no parameter and no "
                f"step. {suggestion(symbol.name, [*known, *steps])}"
            )
        if symbol.name not in known:
            known[symbol.name] = specialise(derivation, symbol.name, **values)
    formula = formula.xreplace({symbol: known[symbol.name] for symbol in formula.free_symbols})
    return _with_laws(classical(formula), given.laws)


def _with_laws(formula: sp.Basic, given: Mapping[sp.Basic, laws.Law]) -> sp.Basic:
    formula = with_laws(formula, given)
    for letter, law in given.items():
        if formula.has(function := Open(letter).function):
            formula = formula.replace(function, law.survival)
            formula = formula.replace(
                lambda x: isinstance(x, sp.Derivative | sp.Subs), lambda x: x.doit()
            )
    return formula


def _trial_laws(description: Description, formulas: sp.Tuple) -> Iterator[dict[sp.Basic, laws.Law]]:
    """Laws for the letters, of several families, since a formula may hold for one alone.

    Their rates are symbols, so that the probes set their scales.
    """
    letters = [each.symbol for each in description.parameters if each.kind == "law"]
    rates = {
        x: sp.Dummy(x.name, positive=True) for x in letters if formulas.has(x, Open(x).function)
    }
    yield {x: laws.Erlang(2, rate) for x, rate in rates.items()}
    if rates:
        weights = sp.Rational(1, 5), sp.Rational(3, 10), sp.Rational(1, 2)
        yield {x: laws.ExponentialMixture(weights, (k / 8, k, 3 * k)) for x, k in rates.items()}
        yield {x: laws.Erlang(3 + k % 2, rate) for k, (x, rate) in enumerate(rates.items())}


def _kind(formulas: sp.Tuple) -> str:
    sums = formulas.atoms(sp.Sum)
    if formulas.has(sp.Integral) or any(sp.oo in limits for x in sums for limits in x.limits):
        return "infinite"
    plain = all(isinstance(x, _ELEMENTARY) for x in formulas.atoms(sp.Function))
    return "elementary" if plain and not sums and not formulas.has(sp.RootSum) else "special"


def _constraints(description: Description, given: Given) -> list[sp.Expr]:
    """What is never negative in a model: its rates, chances and spares, and its laws' widths."""
    chances = [1 - each.symbol for each in description.parameters if each.kind == "probability"]
    amounts = {*chances, *(sp.S(move.value) for move in description.moves)}
    found = [each.xreplace(given.numbers) for each in amounts if not each.is_Atom]
    if has_symbolic_counts(description, given):
        found += chain_of(description, given).bounds.facts
    for law in given.laws.values():
        found += [high - low for low, high in law.orderings()]
        for field in ("weights", "continue_probabilities", "entry"):
            found += [1 - each for each in getattr(law, field, ())]
    return found


def _values(
    formulas: sp.Tuple, probes: Probes, digits: int, wanted: int
) -> Iterator[tuple[Point, Any, Any]]:
    """Each point at which the derived formula is real, with both values there."""
    functions = [function_of(source_of(each, tuple(probes.symbols))) for each in formulas]
    for point in probes.points(wanted * _MOST_DRAWS):
        # Two precisions can agree by losing the same term, so a difference is checked at a third.
        for precision in (digits + 2, 2 * digits):
            ours, theirs = (settled(each, [*point.values()], precision) for each in functions)
            if _agree(ours, theirs, digits):
                break
        if not (ours.imag or mpmath.isnan(ours) or mpmath.isnan(theirs)):
            yield point, ours, theirs


def _agree(ours: Any, theirs: Any, digits: int) -> bool:
    with mpmath.workdps(digits + 5):
        return bool(
            ours == theirs
            or abs(ours - theirs) * 10**digits <= min(abs(ours), abs(theirs)) < math.inf
        )


def _counterexample(
    description: Description,
    point: Point,
    trial: Mapping[sp.Basic, laws.Law],
    ours: Any,
    theirs: Any,
) -> Counterexample:
    """With its values as the evaluator takes them."""
    keywords = {symbol: key for key, symbol in symbols_of(description).items()}
    values: dict[sp.Basic, object] = {
        k: int(x) if k.is_integer else float(x) for k, x in point.items() if not k.is_Dummy
    }
    for letter, law in trial.items():
        numbers = {**dict.fromkeys(law.expressions.free_symbols, sp.S.One), **point}
        values[letter] = law.changed(methodcaller("xreplace", numbers)).numeric()
    named = {keywords.get(symbol, symbol.name): x for symbol, x in values.items()}
    return Counterexample(named, float(ours), math.nan if theirs.imag else float(theirs))
