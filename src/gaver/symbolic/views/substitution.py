"""Putting a derivation's steps into one another, and laws into the result."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache

import sympy as sp

from gaver.errors import TooLargeError
from gaver.symbolic.algebra.cases import by_cases
from gaver.symbolic.algebra.generators import is_arithmetic
from gaver.symbolic.algebra.programs import Assignments, measurer, require_small, shortest
from gaver.symbolic.laws import Law
from gaver.symbolic.primitives import Ends, EndsIn, Lasts, LastsIn
from gaver.symbolic.record import Step
from gaver.symbolic.views.classical import classical
from gaver.symbolic.views.given_laws import with_laws

_PRIMITIVES = Ends, Lasts, EndsIn, LastsIn

_FEW_TRANSFORMS = 5
"""With this many at most, the form for open laws is also tried, with the laws put in last."""


def needed(expression: sp.Basic, steps: Mapping[sp.Basic, sp.Basic]) -> dict[sp.Basic, sp.Basic]:
    """The steps that an expression rests on, in their order."""
    wanted, found = set(expression.free_symbols), []
    for symbol in reversed(list(steps)):
        if symbol in wanted:
            found.append(symbol)
            wanted |= steps[symbol].free_symbols
    return {symbol: steps[symbol] for symbol in reversed(found)}


def definitions(steps: Iterable[Step]) -> dict[sp.Basic, sp.Basic]:
    """What each symbol among some steps stands for."""
    return {step.symbol: step.expression for step in steps if step.symbol is not None}


def lowered(
    expression: sp.Basic, steps: Mapping[sp.Basic, sp.Basic], values: Mapping[sp.Basic, sp.Basic]
) -> Assignments:
    """A program in classical notation. Values go in first, so that equal rates look equal."""
    steps, size = needed(expression, steps), measurer()
    known: dict[sp.Basic, sp.Basic] = {}
    written: dict[sp.Expr, sp.Expr] = {}

    @cache
    def whole(node: sp.Basic) -> sp.Basic:
        if node in steps:
            return whole(steps[node])
        if not node.args:
            return values.get(node, node)
        value = node.func(*map(whole, node.args))
        require_small(size(value))
        return classical(value) if isinstance(value, _PRIMITIVES) else value

    def plain(node: sp.Basic) -> sp.Basic:
        if node in known:
            return known[node]
        if is_arithmetic(node):
            return node.func(*map(plain, node.args))
        if isinstance(node, _PRIMITIVES):  # Its rates may make it long, but they share their parts.
            return classical(node.func(*map(whole, node.args)))
        return whole(node)

    for symbol, definition in steps.items():
        known[symbol] = value = plain(definition)
        if is_arithmetic(value):
            known[symbol] = sp.Dummy()
            written[known[symbol]] = value
    return Assignments(plain(expression), written)


def formula(program: Assignments, laws: Mapping[sp.Basic, Law]) -> sp.Basic:
    """A program's value for some laws, in its shortest form."""
    images = {leaf: with_laws(leaf, laws) for leaf in program.leaves}
    images = {leaf: image for leaf, image in images.items() if image != leaf}
    given = program.changed(lambda leaf: images.get(leaf, leaf))
    if not isinstance(given.expression, sp.Expr):
        return given.expression
    bounds = [pair for law in laws.values() for pair in law.orderings()]
    if (cases := by_cases(given, bounds)) is not None:
        return cases
    rivals = []
    if laws and 0 < len(images) <= _FEW_TRANSFORMS:
        with suppress(TooLargeError):
            rival = shortest(program).xreplace({k: shortest(x) for k, x in images.items()})
            rivals += [rival] if not rival.has(sp.nan, sp.zoo) else []
    return shortest(given, rivals)


def substituted(
    expression: sp.Basic,
    steps: Mapping[sp.Basic, sp.Basic],
    values: Mapping[sp.Basic, sp.Basic],
    laws: Mapping[sp.Basic, Law],
) -> sp.Basic:
    """One short expression in classical notation."""
    return formula(lowered(expression, steps, values), laws)


def identical(first: sp.Expr, second: sp.Expr, steps: Iterable[Step] = ()) -> bool:
    """Whether two expressions, with these steps put in, are one fraction in what they mention."""
    return not lowered(first - second, definitions(steps), {}).ratio()
