"""Recursions whose length is an argument, and their unrolling at a given length."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import ClassVar

import sympy as sp

from gaver.errors import ArgumentError
from gaver.symbolic.description import Description
from gaver.symbolic.primitives import Ends, Lasts
from gaver.symbolic.record import Record, Routine, Span, Step


class Counted(sp.Function):
    """(g, s, rate, k): Ends or Lasts, given k (or more than k) Poisson arrivals so far.

    `field` names the same quantity in `gaver.laws.Clock.counts`.
    """

    field: ClassVar[str]

    def plain(self) -> sp.Expr:
        """The same quantity through Ends or Lasts, for a given k."""
        law, s, rate, k = self.args
        kind = Ends if self.field.startswith("ends") else Lasts
        if self.field.endswith("beyond"):
            return rate ** (k + 1) * kind(law, s, *[rate] * (k + 1), 0)
        return rate**k * kind(law, s, *[rate] * (k + 1))


class EndsAt(Counted):
    """E[exp(-sT); N(T) = k]."""

    field = "ends"


class EndsBeyond(Counted):
    """E[exp(-sT); N(T) > k]."""

    field = "ends_beyond"


class LastsAt(Counted):
    """The integral of P(T > t) exp(-st) P(N(t) = k)."""

    field = "lasts"


class LastsBeyond(Counted):
    """The integral of P(T > t) exp(-st) P(N(t) > k)."""

    field = "lasts_beyond"


class UpToScale(sp.Function):
    """numerator/denominator, as the next term of a sequence that may be rescaled as a whole."""


def unrolled(derivation: Record, **counts: int) -> Record:
    """The derivation at given counts, with one plain step for each term of each sequence."""
    description = derivation.description
    wanted = [parameter for parameter in description.parameters if parameter.kind == "count"]
    if not description.levels:
        return derivation
    if missing := [parameter.name for parameter in wanted if parameter.name not in counts]:
        raise ArgumentError(f"This result's length depends on {missing[0]}. Pass its value.")
    sizes = {parameter.symbol: sp.Integer(counts[parameter.name]) for parameter in wanted}
    steps = [
        step
        for _, group in groupby(derivation.steps, lambda step: step.over[:1])
        for step in _unrolled_group(list(group), sizes)
    ]
    routines = [
        Routine(routine.part, tuple(_plain(out, sizes) for out in routine.outputs), routine.starts)
        for routine in derivation.routines
        if routine.family is None or counts[routine.family[0]] > 0
    ]
    return Record(with_states(description, sizes), tuple(steps), tuple(routines))


def _unrolled_group(steps: list[Step], sizes: dict[sp.Symbol, sp.Integer]) -> Iterator[Step]:
    for outer in _indices(steps[0].over[:1], sizes):
        for step in steps:
            if step.symbol is None:
                continue
            for known in _indices(step.over[1:], outer):
                symbol = _plain(step.symbol, known)
                name = symbol.name if isinstance(step.symbol, sp.Indexed) else step.name
                expression = _plain(step.expression, known)
                yield step._replace(name=name, expression=expression, symbol=symbol, over=())


def _indices(
    spans: tuple[Span, ...], known: dict[sp.Symbol, sp.Integer]
) -> Iterator[dict[sp.Symbol, sp.Integer]]:
    if not spans:
        yield known
        return
    variable, first, last, direction = spans[0]
    first, last = (int(sp.S(end).xreplace(known)) for end in (first, last))
    for value in range(first, last + direction, direction):
        yield {**known, variable: sp.Integer(value)}


def _plain(expression: sp.Basic, known: dict[sp.Symbol, sp.Integer]) -> sp.Basic:
    match expression:
        case sp.Sum():
            indices = _indices((Span(*expression.limits[0]),), known)
            return sp.Add(*(_plain(expression.function, each) for each in indices))
        case sp.Indexed():
            labels = (str(index.xreplace(known)) for index in expression.indices)
            return sp.Symbol("_".join([expression.base.name, *labels]))
        case sp.IndexedBase():
            length = int(expression.shape[-1].xreplace(known))
            return sp.Tuple(*(_plain(expression[index], known) for index in range(length)))
        case Counted():
            return expression.xreplace(known).plain()
        case UpToScale():
            return _plain(expression.args[0] / expression.args[1], known)
    if not expression.args:
        return known.get(expression, expression)
    return expression.func(*(_plain(argument, known) for argument in expression.args))


def with_states(description: Description, sizes: dict[sp.Symbol, sp.Integer]) -> Description:
    """The description with its levels written out as states and moves."""
    assert description.levels is not None
    top, index, families = description.levels
    states = tuple(str(level) for level in range(int(top.xreplace(sizes)) + 1))
    moves = tuple(
        move._replace(
            source=str(_plain(move.source, known)),
            target=str(_plain(move.target, known)),
            value=_plain(move.value, known),
        )
        for move, first, last in families
        for known in _indices((Span(index, first, last),), sizes)
    )
    parameters = tuple(each for each in description.parameters if each.kind != "count")
    return replace(
        description,
        parameters=parameters,
        states=states,
        down=states[-1:],
        moves=moves,
        levels=None,
    )
