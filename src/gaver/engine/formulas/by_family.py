"""Where a result has one form for each family of laws: choosing the form for a given law."""

import sympy as sp

from gaver.errors import ArgumentError
from gaver.symbolic import laws
from gaver.symbolic.algebra.generators import as_positive
from gaver.symbolic.algebra.programs import Assignments
from gaver.symbolic.description import s
from gaver.symbolic.matrices import written_out
from gaver.symbolic.primitives import AtZero, ComplexRoot, Convolved
from gaver.symbolic.record import Record
from gaver.symbolic.views.classical import divided_difference
from gaver.symbolic.views.given import Given
from gaver.symbolic.views.given_laws import with_laws
from gaver.symbolic.views.substitution import definitions, lowered, needed

_x = sp.Dummy("x")


def has_families(derivation: Record, name: str) -> bool:
    """Whether a step's form depends on the family of a law."""
    return isinstance(derivation.get(name), AtZero) or f"{name}_rational" in derivation


def step_program(derivation: Record, name: str, given: Given) -> Assignments:
    """A step's program, by way of a step `name_rational` or `name_constant` if there is one."""
    _require_constant(derivation, name, given)
    expression, steps = derivation.step(name).expression, definitions(derivation.steps)
    if isinstance(expression, AtZero):
        return step_program(derivation, expression.args[0].name, given.at(s, sp.S.Zero))
    if not has_families(derivation, name):
        return lowered(expression, steps, given.numbers)
    keyword = next(routine.family[0] for routine in derivation.routines if routine.family)
    law = given.laws.get(derivation.description.parameter(keyword).symbol)
    if law is None:
        return lowered(expression, steps, given.numbers)
    if isinstance(law, laws.Deterministic):
        return lowered(derivation[f"{name}_constant"], steps, given.numbers).changed(
            lambda leaf: (
                with_laws(leaf, given.laws)
                .replace(ComplexRoot, _root)
                .replace(Convolved, _convolved)
            )
        )
    if not law.transform(_x).is_rational_function(_x):
        raise ArgumentError(
            f"{name} has a formula only where {keyword} is constant or has a rational "
            "transform. Pass such a law, or call the evaluator for numbers."
        )
    expression = derivation[f"{name}_rational"]
    forms = {symbol: value for symbol, value in steps.items() if isinstance(symbol, sp.Tuple)}
    entries = written_out(forms | needed(expression, steps), law.transform(_x), _x, given.numbers)
    rest = {symbol: value for symbol, value in steps.items() if symbol not in entries}
    return lowered(expression, rest, given.numbers | entries)


def _require_constant(derivation: Record, name: str, given: Given) -> None:
    """A step that serves only a constant time would pass any other law off as its mean."""
    symbol = derivation.step(name).symbol
    if symbol is None or not any(routine.family for routine in derivation.routines):
        return
    steps = definitions(derivation.steps)
    served = {
        routine.family
        for routine in derivation.routines
        if symbol in needed(sp.Tuple(*routine.outputs), steps)
    }
    if len(served) != 1 or (family := served.pop()) is None or family[1] != "constant":
        return
    law = family[0]
    letter = derivation.description.parameter(law).symbol
    if not isinstance(given.laws.get(letter), laws.Deterministic):
        raise ArgumentError(
            f"{name} holds only where {law} is constant. "
            f"Pass {law}=Deterministic(...) to specialise."
        )


def _root(square: sp.Expr) -> sp.Expr:
    """A square root, with the rates that are squared under it taken out."""
    twin, back = as_positive(square)
    return sp.sqrt(sp.factor_terms(sp.expand(twin), clear=True)).xreplace(back)


def _convolved(x: sp.Expr, *rates: sp.Expr) -> sp.Expr:
    return divided_difference(lambda rate, order: (-x) ** order * sp.exp(-rate * x), rates)
