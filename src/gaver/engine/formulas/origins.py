"""Where each result comes from: a derivation's steps, or else its state table."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import sympy as sp

from gaver.engine.formulas.by_family import step_program
from gaver.engine.formulas.origin import Purpose, table_of
from gaver.engine.from_table.periods import OverlapError
from gaver.engine.from_table.routes import Solution
from gaver.errors import ArgumentError, TooLargeError, suggestion
from gaver.symbolic.algebra.power_series import Wanted, expansion
from gaver.symbolic.algebra.programs import Assignments
from gaver.symbolic.algebra.ratios import Ratio
from gaver.symbolic.description import BUILT_IN_MEASURES, Parameter, s, t
from gaver.symbolic.primitives import EndsIn, LastsIn
from gaver.symbolic.record import Record
from gaver.symbolic.sequences import unrolled
from gaver.symbolic.twins import Law, symbolic
from gaver.symbolic.views.classical import classical
from gaver.symbolic.views.given import Given
from gaver.symbolic.views.given_laws import with_laws
from gaver.symbolic.views.substitution import lowered

VARIANCE = "time_to_failure_variance"
TRANSFORMS = "reliability_transform", "unreliability_transform"
CHANCES = {
    f"{kind}{word}": (kind, word)
    for kind, words in (
        ("", ("reliability", "unreliability")),
        ("point_", ("availability", "unavailability")),
        ("interval_", ("availability", "unavailability")),
    )
    for word in words
}
"""The probabilities that are functions of time, each as its prefix and its stem."""

OUTAGES = "interval_failure_frequency"
DISCOUNT_RATE = "discount_rate"

_Record = TypeVar("_Record", bound=Record)


def is_of_time(derivation: Record, name: str, given: Given) -> bool:
    """Whether the name is that of a function of time. Without t, a discounted total is for ever."""
    if is_total(derivation, name, "discounted"):
        return given.numbers.get(t, sp.oo) is not sp.oo
    own = name in derivation.description.measures
    return is_total(derivation, name, "cumulative") or (not own and name in (*CHANCES, OUTAGES))


def is_total(derivation: Record, name: str, kind: str) -> bool:
    """Whether the name is this kind of total of a measure, and not a measure of the user's."""
    measures = derivation.description.measures
    stem = name.removeprefix(f"{kind}_")
    return name not in measures and stem != name and stem in (*measures, *BUILT_IN_MEASURES)


def with_discount_rate(derivation: _Record) -> _Record:
    """The derivation with one more parameter, the last. A user's own of that name stays theirs."""
    description, name = derivation.description, DISCOUNT_RATE
    while any(name in (each.name, each.symbol.name) for each in description.parameters):
        name += "_"
    rate = Parameter(name, sp.Symbol(name, positive=True), "non-negative", "the discount rate")
    description = replace(description, parameters=(*description.parameters, rate))
    return replace(derivation, description=description)


def discount_rate(derivation: Record, given: Given) -> sp.Expr:
    """The value of the parameter that `with_discount_rate` has added."""
    symbol = derivation.description.parameters[-1].symbol
    return given.numbers.get(symbol, symbol)


def written_out(derivation: Record, name: str, given: Given) -> Record:
    """The derivation at the given counts, unless the step is an equation that holds for any."""
    if name in derivation and derivation.step(name).symbol is None:
        return derivation
    return unrolled(derivation, **given.counts)


def program_of(derivation: Record, name: str, given: Given) -> Assignments:
    """A result that does not depend on t, with numbers put in and the laws still letters."""
    derivation = written_out(derivation, name, given)
    measures = derivation.description.measures
    if name == VARIANCE and name not in measures:
        return _variance(derivation, given)
    if name in derivation:
        return step_program(derivation, name, given)
    point = given.numbers.get(s, s)
    if name == TRANSFORMS[0]:
        return from_table(derivation, name, given, lambda table: table.survival(point))
    if name == TRANSFORMS[1]:
        return from_table(derivation, name, given, lambda table: 1 / point - table.survival(point))
    if name == "mttf":
        return from_table(derivation, name, given, lambda table: table.survival(sp.S.Zero))
    if name in (*BUILT_IN_MEASURES, *measures):
        return from_table(derivation, name, given, lambda table: table.long_run(name))
    if is_total(derivation, name, "discounted"):
        stem, rate = name.partition("_")[2], discount_rate(derivation, given)
        if rate == 0:
            raise ArgumentError(f"{name} needs a discount rate above zero, or a finite t.")
        return from_table(derivation, name, given, lambda table: table.transform(stem, rate))
    totals = (f"{kind}_{measure}" for kind in ("cumulative", "discounted") for measure in measures)
    functions = *BUILT_IN_MEASURES, *measures, *CHANCES, OUTAGES, *TRANSFORMS, VARIANCE, *totals
    known = *functions, *derivation
    raise ArgumentError(f"There is no step {name!r}. {suggestion(name, known)}")


def explicit(derivation: Record, name: str, given: Given) -> Assignments:
    """The same, without the unknowns of an equation that is solved numerically.

    Such a symbol hides how a result varies, so it would spoil a series or an inverse.
    """
    program = program_of(derivation, name, given)
    unknowns = [
        x for step in derivation.steps if isinstance(step.symbol, sp.Tuple) for x in step.symbol
    ]
    if not set(unknowns).intersection(program.leaves) - set(given.symbols.values()):
        return program
    return program_of(replace(derivation, steps=()), name, given)


def from_table(
    derivation: Record, name: str, given: Given, ask: Callable[[Solution], sp.Expr]
) -> Assignments:
    """What `ask` gets from the state table's solution."""
    purpose: Purpose = "first failure" if name in ("mttf", *TRANSFORMS) else "any"
    if name != "mttf" and name in (*BUILT_IN_MEASURES, *derivation.description.measures):
        purpose = "long run"
    table = solution(derivation, given, purpose)
    try:
        expression = ask(table)
    except OverlapError as error:
        raise ArgumentError(f"{name} has no formula for these laws, since {error}") from None
    program = lowered(expression, table.steps, {}).changed(lambda x: classical(table.recognised(x)))
    if table.given.keys() == given.laws.keys():
        return program
    return program.changed(lambda leaf: with_laws(leaf, table.given))


def solution(derivation: Record, given: Given, purpose: Purpose = "any") -> Solution:
    """The state table at the given values, ready to be solved."""
    table, known = table_of(derivation, purpose, given.laws), derivation.description.parameters
    letters = {each.symbol for each in known}
    # A component's constant times become activities of the table, with laws that the model fixes.
    fixed = {
        x.symbol: symbolic(x.name, x.default) for x in table.parameters if x.symbol not in letters
    }
    # A constant time may be a parameter.
    fixed = {letter: _at(law, given) for letter, law in fixed.items()}
    return Solution(table, given.numbers, fixed | given.laws)


def _at(law: Law, given: Given) -> Law:
    return law.changed(lambda x: x.subs(given.numbers, simultaneous=True))


def by_means_alone(derivation: Record, name: str, given: Given) -> Assignments | None:
    """A long-run measure in product form, where elimination's steps would swell on the way."""
    description = derivation.description
    if (
        description.levels
        or name == "mttf"
        or name not in (*BUILT_IN_MEASURES, *description.measures)
    ):
        return None
    with suppress(ArgumentError, TooLargeError):
        if (table := solution(derivation, given, "long run")).by_means is not None:
            return lowered(table.long_run(name), table.steps, {})
    return None


def terms_of(
    program: Assignments, given: Given, small: list[sp.Symbol], wanted: Wanted
) -> dict[int, Ratio]:
    """A program's series. A law goes in last where it can, so that only its moments are needed."""
    early = [letter for letter, law in given.laws.items() if law.mentions(small)]

    def prepared(leaf: sp.Expr) -> sp.Expr:
        return with_laws(leaf, given.laws) if leaf.has(EndsIn, LastsIn, *early) else leaf

    return expansion(program.changed(prepared), small, wanted, lambda x: with_laws(x, given.laws))


def _variance(derivation: Record, given: Given) -> Assignments:
    """The reliability's transform starts E[T] - s E[T²]/2."""
    point = sp.Dummy("s", positive=True)
    transform = explicit(derivation, TRANSFORMS[0], given.at(s, point))
    terms = terms_of(transform, given, [point], Wanted(power=1))
    if min(terms, default=0) < 0:
        return Assignments(sp.oo)
    mean, derivative = (
        terms[k].expanded().subs(point, 1) if k in terms else sp.S.Zero for k in (0, 1)
    )
    first, second = sp.Dummy(), sp.Dummy()
    return Assignments(second - first**2, {first: mean, second: -2 * derivative})
