"""Probabilities and totals as formulas in t, from their transforms."""

from dataclasses import replace

import sympy as sp

from gaver.engine.formulas.origins import (
    CHANCES,
    discount_rate,
    explicit,
    from_table,
    solution,
    terms_of,
)
from gaver.errors import ArgumentError
from gaver.symbolic.algebra.closed_integrals import Before, at_instant, integral, x
from gaver.symbolic.algebra.delays import NoInverseError, in_pieces, invert, with_plain_delays
from gaver.symbolic.algebra.generators import as_positive
from gaver.symbolic.algebra.inverse_laplace import in_decimals, rational_inverse
from gaver.symbolic.algebra.partial_fractions import degree
from gaver.symbolic.algebra.power_series import Wanted
from gaver.symbolic.algebra.programs import Assignments, shortest
from gaver.symbolic.algebra.ratios import Ratio
from gaver.symbolic.description import s, t
from gaver.symbolic.record import Record
from gaver.symbolic.sequences import unrolled
from gaver.symbolic.views.convolutions import inverse
from gaver.symbolic.views.given import Given
from gaver.symbolic.views.given_laws import with_laws
from gaver.symbolic.views.substitution import formula

_s, _reciprocal = sp.Dummy("s", positive=True), sp.Dummy("x", positive=True)
_SHOWN_DIGITS = 15


def of_time(derivation: Record, name: str, given: Given) -> sp.Expr:
    """A function of time: at the given t, which may be infinite, or else as a formula in it."""
    derivation = unrolled(derivation, **given.counts)
    time, averaged = given.numbers.get(t, t), name.startswith("interval_")
    if averaged and time in (0, sp.oo):
        return of_time(derivation, name.replace("interval_", "point_"), given)
    if time is sp.oo:
        return _final_value(transform_of(derivation, name, given), given)
    try:
        transform = _with_delays(derivation, name, given)
        if time == 0:
            terms = terms_of(_before_delays(transform), given, [_reciprocal], Wanted(power=1))
            return shortest(terms[1].expanded().subs(_reciprocal, 1)) if terms else sp.S.Zero
        value = invert(transform, _s, time)
    except NoInverseError:
        value = _without_transform(derivation, name, given, time)
        if value is None:
            value = _by_convolutions(derivation, name, given, time)
    return _each_piece(value, 1 / time) if averaged else value


def transform_of(derivation: Record, name: str, given: Given) -> Assignments:
    """The transform of a value at t, or of its total up to t."""
    kind, _, stem = name.partition("_")
    if not stem:
        return explicit(derivation, f"{name}_transform", given.at(s, _s))
    scale = 1 if kind == "point" else 1 / _s
    point = _s + discount_rate(derivation, given) if kind == "discounted" else _s
    return from_table(derivation, name, given, lambda table: scale * table.transform(stem, point))


def series_by_transform(
    derivation: Record, name: str, given: Given, small: list[sp.Symbol], wanted: Wanted
) -> sp.Expr | None:
    """A function of time's series, as the inverse of each term of its transform's, if that serves.

    The function itself may hold roots that meet, or sums, where its transform is regular.
    """
    derivation = unrolled(derivation, **given.counts)
    time, averaged = given.numbers.get(t, t), name.startswith("interval_")
    if time in (0, sp.oo) or any(law.mentions(small) for law in given.laws.values()):
        return None
    try:
        transform = _with_delays(derivation, name, given)
        if time.has(*small):
            return _at_first(transform, given, small, wanted, averaged) if time in small else None
        terms = terms_of(transform, given, small, wanted).values()
        # A term that does not vanish with growing s comes from a rate that grows without bound.
        if any(_is_impulse(term) for term in terms):
            return None
        values = [invert(with_plain_delays(Assignments(x.expanded()), _s), _s, time) for x in terms]
    except ArgumentError:
        return None
    if values[:1] == [0] and wanted.power is None:
        return None
    return sp.Add(*(_each_piece(value, 1 / time if averaged else 1) for value in values))


def _with_delays(derivation: Record, name: str, given: Given) -> Assignments:
    transform = transform_of(derivation, name, given)
    return with_plain_delays(transform.changed(lambda leaf: with_laws(leaf, given.laws)), _s)


def _before_delays(transform: Assignments) -> Assignments:
    """The transform, in 1/s, of the function as it is until the first delay has passed."""
    return transform.changed(
        lambda x: 1 / _reciprocal if x == _s else sp.S.Zero if x.has(_s) else x
    )


def _is_impulse(term: Ratio) -> bool:
    meanings = term.field.meanings
    return _s not in meanings or degree(term, meanings.index(_s)) >= 0


def _at_first(
    transform: Assignments, given: Given, small: list[sp.Symbol], wanted: Wanted, averaged: bool
) -> sp.Expr | None:
    """The series in t, in which each 1/s**(k + 1) stands for t**k/k!."""
    time = given.numbers.get(t, t)
    if any(leaf.has(time) for leaf in transform.leaves):
        return None
    if wanted.power is not None:
        wanted = replace(wanted, power=wanted.power + 1 + averaged)
    total = sp.S.Zero
    for term in terms_of(_before_delays(transform), given, [_reciprocal, *small], wanted).values():
        if not (polynomial := sp.expand(term.expanded() / _reciprocal)).is_polynomial(_reciprocal):
            return None
        for (k,), factor in sp.Poly(polynomial, _reciprocal).terms():
            total += shortest(factor * time ** (k - averaged) / sp.factorial(k))
    return total


def survivor_function(derivation: Record, given: Given) -> sp.Expr:
    """The reliability as a sum of exponentials, with decimals for roots that have no radicals."""
    derivation = unrolled(derivation, **given.counts)
    transform = transform_of(derivation, "reliability", given)
    transform = transform.changed(lambda leaf: with_laws(leaf, given.laws))
    if any(leaf != _s and leaf.has(_s) for leaf in transform.leaves):
        raise ArgumentError(
            "The reliability is a sum of exponentials only where every law has a rational "
            "transform. Pass such laws (Exponential, Erlang, PhaseType), or specialise "
            "'reliability'."
        )
    if (time := given.numbers.get(t, t)) is sp.oo:
        return _final_value(transform, given)
    exact = rational_inverse(transform, _s, t)
    if any(not each.poly.free_symbols for each in exact.atoms(sp.RootSum)):
        return in_decimals(exact.subs(t, time), _SHOWN_DIGITS)
    return exact.subs(t, time)


def _final_value(transform: Assignments, given: Given) -> sp.Expr:
    """The limit of s times a transform, which is the function's average in the long run."""
    terms = terms_of(transform, given, [_s], Wanted(power=-1))
    if not terms:
        return sp.S.Zero
    value = shortest(terms[min(terms)].expanded().subs(_s, 1))
    if min(terms) == -1:
        return value
    twin, back = as_positive(value)
    return (sp.sign(twin) * sp.oo).xreplace(back)


def _without_transform(
    derivation: Record, name: str, given: Given, time: sp.Expr
) -> sp.Expr | None:
    """A probability for any laws, where no clock starts anew, or all do at one constant time."""
    if name not in CHANCES:
        return None
    kind, stem = CHANCES[name]
    found = solution(derivation, given, "any" if kind else "first failure").chance(stopped=not kind)
    if found is None:
        return None
    value, period, renewed = found
    whole = sp.S.One
    if kind == "interval_":
        value, whole = integral(value, x), time
    if period is sp.oo:
        value = _at(value, time)
    else:
        count = sp.floor(time / period)
        renewed = shortest(renewed)
        earlier = 0
        if kind == "interval_":
            cycles = count if renewed == 1 else (1 - renewed**count) / (1 - renewed)
            earlier = cycles * _at(value, period)
        value = earlier + renewed**count * _at(value, time - count * period)
    return _each_piece(value, -1, whole) if stem.startswith("un") else value


def _by_convolutions(derivation: Record, name: str, given: Given, time: sp.Expr) -> sp.Expr:
    try:
        value = inverse(transform_of(derivation, name, given), _s, time, given.laws)
    except NoInverseError as error:
        raise ArgumentError(f"{name} has no formula here. {error}") from None
    return formula(Assignments(value), {})


def _at(function: sp.Expr, time: sp.Expr) -> sp.Expr:
    """An integrand's value at a time, in pieces between its jumps."""
    function = function.replace(Before, lambda _, end, rank: Before(x, end, 0))
    jumps = {jump: sp.Dummy() for jump in function.atoms(Before)}
    linear = function.xreplace(jumps)
    parts = {jump.args[1]: -linear.diff(indicator) for jump, indicator in jumps.items()}
    if time.is_number or any(part.has(*jumps.values()) for part in parts.values()):
        return formula(Assignments(at_instant(function, time)), {})
    parts[sp.S.Zero] = function.xreplace(dict.fromkeys(jumps, sp.S.One))
    return in_pieces(parts, x).subs(x, time)


def _each_piece(value: sp.Expr, factor: sp.Expr, offset: sp.Expr = sp.S.Zero) -> sp.Expr:
    """offset + factor * value, in the shortest form of each piece."""
    if isinstance(value, sp.Piecewise):
        return sp.Piecewise(*((shortest(offset + factor * x), when) for x, when in value.args))
    return shortest(offset + factor * value)
