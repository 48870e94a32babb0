"""The shortest of the ways in which a person would write a rational function."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import sympy as sp

from gaver.symbolic.algebra.partial_fractions import apart
from gaver.symbolic.algebra.polynomial_forms import (
    Form,
    PolynomialWriter,
    added,
    cheapest,
    multiplied,
)
from gaver.symbolic.algebra.ratios import Field, OverBudgetError, Polynomial, Ratio, collected

_PLAIN_FACTOR, _PLAIN_MARGIN = 1.15, 1.5
"""One quotient is easiest to read, so another arrangement must be shorter by this much."""

_MOST_SEARCHED, _MOST_GROUPED = 150, 700
"""The most terms for which all arrangements are tried, and for which any grouping is."""

_MOST_WRITTEN = 12_000
"""Once it has weighed forms with this many terms in all, the search settles for the best."""

_ONE = Form(0, lambda: sp.S.One)


def unfamiliar(cost: float) -> float:
    """What a length counts as, in a form that is not one quotient of factors."""
    return cost * _PLAIN_FACTOR + _PLAIN_MARGIN


class Arranger:
    """Writes the ratios of one field."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._writer = PolynomialWriter(field.meanings, field.familiar)
        self._numeric = all(meaning.is_number for meaning in field.meanings)

    def quotient(self, ratio: Ratio) -> Form:
        """The ratio as one quotient of factors."""
        deep = len(ratio) <= _MOST_GROUPED and not self._numeric
        return self._writer.quotient(ratio.numerator, ratio.denominator, deep=deep)

    def shortest(self, ratio: Ratio) -> Form:
        """The ratio in its shortest arrangement."""
        with suppress(OverBudgetError):
            ratio = ratio.without_shared_radicals()
        forms = [self.quotient(ratio)]
        if 2 < len(ratio) <= _MOST_SEARCHED and not self._numeric:
            with suppress(OverBudgetError):
                for form in self._others(ratio):
                    forms.append(form._replace(cost=unfamiliar(form.cost)))
                    if self._writer.terms_written > _MOST_WRITTEN:
                        break
        return cheapest(forms)

    def _others(self, ratio: Ratio) -> Iterator[Form]:
        one = self._field.of(1)
        yield from self._growing(ratio)
        yield added([_ONE, _negated(self.quotient(one - ratio))])
        yield from self._sums(ratio)
        odds = one / ratio - one
        yield _inverted(added([_ONE, self.quotient(odds)]))
        yield from map(_inverted, self._sums(one / ratio))
        for form in self._by_functions(odds):
            yield _inverted(added([_ONE, form]))
        for form in self._sums(one / (one - ratio)):
            yield added([_ONE, _negated(_inverted(form))])

    def _growing(self, ratio: Ratio) -> Iterator[Form]:
        """The quotient in exp(λT), where it has exp(-λT)."""
        places = [place for place in self._writer.exponentials if ratio.uses(place)]
        if not places:
            return
        tops = list(map(max, ratio.numerator.degrees(), ratio.denominator.degrees()))

        def flipped(polynomial: Polynomial) -> Polynomial:
            return self._field.ring.from_dict(
                {
                    tuple(tops[k] - n if k in places else n for k, n in enumerate(monomial)): number
                    for monomial, number in polynomial.terms()
                }
            )

        yield self._growing_writer.quotient(flipped(ratio.numerator), flipped(ratio.denominator))

    @cached_property
    def _growing_writer(self) -> PolynomialWriter:
        places = self._writer.exponentials
        meanings = [1 / x if k in places else x for k, x in enumerate(self._field.meanings)]
        return PolynomialWriter(meanings, self._field.familiar)

    def _sums(self, ratio: Ratio) -> Iterator[Form]:
        yield from self._by_functions(ratio)
        for place in range(len(self._field.meanings)):
            if ratio.denominator.degrees()[place]:
                with suppress(ZeroDivisionError):  # A radical is no free variable.
                    if len(terms := apart(ratio, place)) > 1 and max(map(len, terms)) <= len(ratio):
                        yield added([self._term(term) for term in terms])

    def _term(self, ratio: Ratio) -> Form:
        return cheapest([self.quotient(ratio), *self._growing(ratio), *self._by_functions(ratio)])

    def _by_functions(self, ratio: Ratio) -> Iterator[Form]:
        """Sums over the transforms and exponentials, each with a fraction of the parameters."""
        places = self._writer.functions
        numerator, denominator = (
            collected(part, places) for part in (ratio.numerator, ratio.denominator)
        )
        if len(numerator) + len(denominator) <= 2:
            return

        def divided(terms: dict[tuple[int, ...], Polynomial], by: tuple[int, ...]) -> Form:
            forms = []
            for monomial, coefficient in terms.items():
                part = self._field.of(coefficient) / self._field.of(denominator[by])
                times = tuple(a - b for a, b in zip(monomial, by, strict=True))
                forms.append(self._writer.quotient(part.numerator, part.denominator, times))
            return added(forms)

        for key in dict.fromkeys((min(denominator), max(denominator))):
            under = [(divided(denominator, key), -1)] if len(denominator) > 1 else []
            yield multiplied(sp.S.One, [(divided(numerator, key), 1), *under])


def _negated(form: Form) -> Form:
    return Form(form.cost, lambda: -form.build())


def _inverted(form: Form) -> Form:
    return Form(form.cost + 1 + _PLAIN_MARGIN, lambda: 1 / form.build())
