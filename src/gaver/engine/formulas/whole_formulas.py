"""A derivation's results as single formulas: in full, for given laws, and for rare failures."""

from collections.abc import Mapping, Sequence

import sympy as sp

from gaver.engine.formulas.by_family import has_families
from gaver.engine.formulas.functions_of_time import of_time, series_by_transform
from gaver.engine.formulas.in_counts import checked, is_in_counts
from gaver.engine.formulas.limits import by_paths
from gaver.engine.formulas.origins import (
    VARIANCE,
    by_means_alone,
    explicit,
    is_of_time,
    program_of,
    terms_of,
    written_out,
)
from gaver.engine.levels.results import GeneralTerms
from gaver.engine.limits.orders import Limit, NoLimitError, finite_moments, highest_moments
from gaver.errors import ArgumentError, TooLargeError
from gaver.symbolic.algebra.arrangement import Arranger
from gaver.symbolic.algebra.power_series import Wanted
from gaver.symbolic.algebra.programs import Assignments
from gaver.symbolic.description import BUILT_IN_MEASURES
from gaver.symbolic.record import Record
from gaver.symbolic.sequences import unrolled
from gaver.symbolic.views.classical import Moment, Transform, classical
from gaver.symbolic.views.given import Given, parameter, read, symbols_of
from gaver.symbolic.views.given_laws import with_laws
from gaver.symbolic.views.leading import NeedsSeriesError, leading
from gaver.symbolic.views.substitution import definitions, formula

__all__ = ["Moment", "Transform", "classical", "fraction", "limit", "series", "specialise"]

_MANY_STEPS = 60
"""From this length on it pays to ask whether the long run has a product form."""


def specialise(derivation: Record, name: str, /, **values: object) -> sp.Expr:
    """A result as one short expression. It is exact: 0.1 counts as 1/10."""
    given = read(derivation.description, values)
    if is_in_counts(derivation, name, given):
        return _finite(name, checked(derivation, [name], given)[0][0])
    try:
        if is_of_time(derivation, name, given):
            return _finite(name, of_time(derivation, name, given))
        program = program_of(derivation, name, given)
        if name in derivation and len(program.steps) > _MANY_STEPS:
            program = by_means_alone(derivation, name, given) or program
        return _finite(name, formula(program, given.laws))
    except ZeroDivisionError:
        return _finite(name, sp.nan)


def fraction(derivation: Record, name: str, /, **values: object) -> sp.Expr:
    """A result as one quotient of expanded polynomials, in lowest terms."""
    given = read(derivation.description, values)
    program = _quantity(derivation, name, given).changed(lambda leaf: with_laws(leaf, given.laws))
    try:
        return program.ratio().expanded()
    except ZeroDivisionError:
        return _finite(name, formula(program, {}))


def series(
    derivation: Record,
    name: str,
    small: Sequence[str],
    wanted: Wanted,
    values: Mapping[str, object],
) -> sp.Expr:
    """A result's first terms as the parameters named in `small` shrink to zero in proportion."""
    given = read(derivation.description, values)
    symbols = _shrinking(derivation, small, given)
    if not is_in_counts(derivation, name, given):
        return _series(derivation, name, symbols, wanted, given)
    if wanted.power is not None:
        raise ArgumentError("The powers depend on the count. Leave out order, to get two terms.")
    return GeneralTerms(derivation.description, given).first_terms(name, symbols, wanted.count)


def limit(derivation: Record, name: str, /, *small: str, **values: object) -> Limit:
    """The first term of a result's series: from its formula, or else from the paths to failure."""
    description, given = derivation.description, read(derivation.description, values)
    symbols = _shrinking(derivation, small, given)
    if is_in_counts(derivation, name, given):
        return GeneralTerms(description, given).limit(name, symbols)
    try:
        term = _leading_term(derivation, name, symbols, given)
    except (ArgumentError, TooLargeError) as refusal:
        if name not in (*BUILT_IN_MEASURES, VARIANCE, *description.measures):
            raise
        try:
            return by_paths(unrolled(derivation, **given.counts), name, symbols, given)
        except NoLimitError as why:
            raise type(refusal)(f"{refusal} Nor do the paths to failure serve: {why}.") from None
    names = {each.symbol: each.name for each in description.parameters}
    return Limit(term, "series of the formula", finite_moments(highest_moments(term, names)))


def _series(
    derivation: Record, name: str, symbols: list[sp.Symbol], wanted: Wanted, given: Given
) -> sp.Expr:
    _require_numbers(derivation, symbols)
    if is_of_time(derivation, name, given):
        found = series_by_transform(derivation, name, given, symbols, wanted)
        if found is not None:
            return found
    program = _quantity(derivation, name, given)
    try:
        if program.expression is sp.oo:
            return sp.oo
        terms = terms_of(program, given, symbols, wanted)
    except ZeroDivisionError:
        return _finite(name, formula(program, given.laws))
    if not terms:
        return sp.S.Zero
    arranger = Arranger(terms[min(terms)].field)
    return sp.Add(*(arranger.quotient(term).build() for term in terms.values()))


def _leading_term(derivation: Record, name: str, symbols: list[sp.Symbol], given: Given) -> sp.Expr:
    """Steps that never subtract give it without expanding."""
    _require_numbers(derivation, symbols)
    plain = written_out(derivation, name, given)
    in_laws = any(law.mentions(symbols) for law in given.laws.values())
    special = is_of_time(plain, name, given) or has_families(plain, name) or name == VARIANCE
    if name in plain and isinstance(plain[name], sp.Expr) and not special and not in_laws:
        # The values go in as the first steps, under new names: one may mention its own symbol.
        renamed = {symbol: sp.Dummy() for symbol in given.numbers}
        steps = {renamed[symbol]: value for symbol, value in given.numbers.items()}
        steps |= {symbol: x.xreplace(renamed) for symbol, x in definitions(plain.steps).items()}
        try:
            return _finite(name, leading(plain[name].xreplace(renamed), steps, symbols, given.laws))
        except NeedsSeriesError:
            pass
    return _series(derivation, name, symbols, Wanted(count=1), given)


def _require_numbers(derivation: Record, small: list[sp.Symbol]) -> None:
    for each in derivation.description.parameters:
        if each.kind == "law" and each.symbol in small:
            raise ArgumentError(f"A series needs a law for {each.name}, with a small symbol in it.")


def _quantity(derivation: Record, name: str, given: Given) -> Assignments:
    if is_in_counts(derivation, name, given):
        return Assignments(checked(derivation, [name], given)[0][0])
    if is_of_time(derivation, name, given):
        return Assignments(of_time(derivation, name, given))
    program = explicit(derivation, name, given)
    if not isinstance(program.expression, sp.Expr):
        raise ArgumentError(f"{name} is an equation. Name a quantity, such as 'mttf'.")
    return program


def _shrinking(derivation: Record, small: Sequence[str], given: Given) -> list[sp.Symbol]:
    """The symbols that `small` names: parameters, open laws, t or s, or symbols in the values."""
    description = derivation.description
    rates = [each.name for each in description.parameters if each.kind not in ("law", "count")]
    ours = {k: x for k, x in symbols_of(description).items() if k in (*rates, "t", "s")}
    printed = {symbol.name: symbol for symbol in ours.values()}
    found = []
    for name in map(str, small):
        if name in given.symbols:
            found.append(given.symbols[name])
            continue
        symbol = ours.get(name) or printed.get(name) or parameter(description, name).symbol
        value = given.numbers.get(symbol, symbol)
        is_open = any(x.symbol == symbol and x.kind == "law" for x in description.parameters)
        if symbol not in ours.values() and not (is_open and symbol not in given.laws):
            found = []
            break
        if not value.is_Symbol:
            raise ArgumentError(f"{name} is to shrink, so it takes no value. Use subs afterwards.")
        found.append(value)
    if not found:
        raise ArgumentError(f"Name the small parameters, such as failure rates, from {rates}.")
    return found


def _finite(name: str, result: sp.Expr) -> sp.Expr:
    if result.has(sp.nan):
        raise ArgumentError(
            f"The formula for {name} is 0/0 at these values, as where a rate of zero cuts states "
            "off. Leave that rate a symbol and take a limit, or evaluate the compiled model."
        )
    if result.has(sp.Piecewise):  # It may be infinite in only some of the cases.
        return result.xreplace({sp.zoo: sp.oo})
    return sp.oo if result.has(sp.zoo) else result
