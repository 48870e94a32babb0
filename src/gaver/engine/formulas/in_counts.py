"""Results in a symbolic count, and their check against the engine at whole counts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, product
from operator import methodcaller

import sympy as sp

from gaver.components.keys import lifetimes
from gaver.engine.formulas.functions_of_time import of_time
from gaver.engine.formulas.origin import as_asked
from gaver.engine.formulas.origins import is_of_time, program_of
from gaver.engine.levels.chain import Chain, has_symbolic_counts
from gaver.engine.levels.results import GeneralTerms
from gaver.symbolic import laws
from gaver.symbolic.algebra.closed_integrals import closed
from gaver.symbolic.description import Description, t
from gaver.symbolic.record import Record
from gaver.symbolic.views.given import Given, read
from gaver.symbolic.views.given_laws import with_laws

_CHECKS, _MOST_COUNT, _MOST_LEVELS = 3, 6, 14
_DIGITS = 20


def is_in_counts(derivation: Record, name: str, given: Given) -> bool:
    """Whether this is a result of a system with a symbolic count, and no line of its argument."""
    description = derivation.description
    is_line = name in derivation and derivation.step(name).symbol is None
    return not is_line and has_symbolic_counts(description, given)


def checked(
    derivation: Record, names: Sequence[str], given: Given
) -> tuple[list[sp.Expr], list[dict[sp.Symbol, sp.Expr]]]:
    """Some results in their counts, and the whole counts at which the engine gave the same.

    The check runs at rational values, with laws for which the engine has closed forms.
    """
    description = derivation.description
    terms = GeneralTerms(description, given)
    results = tried = [terms.result(name) for name in names]
    chain = terms.chain
    if stand_ins := dict(_stand_ins(description, given, chain)):
        given = given._replace(laws=given.laws | stand_ins)
        tried = list(map(GeneralTerms(description, given).result, names))
    numbers = {x.name: x.symbol for x in description.parameters if x.kind != "law"} | {"t": t}
    numbers = {name: given.numbers.get(symbol, symbol) for name, symbol in numbers.items()}
    free = sp.Tuple(*numbers.values(), *given.symbols.values()).free_symbols
    point = {x: sp.Rational(k + 2, 2 * k + 7) for k, x in enumerate(sp.ordered(free))}
    passed = list(islice(_whole_counts(chain, [x for x in point if x.is_integer]), _CHECKS))
    for counts in passed:
        point |= counts
        values: dict[str, object] = {name: x.xreplace(point) for name, x in numbers.items()}
        for each in description.parameters:
            if law := given.laws.get(each.symbol):
                values[each.name] = law.changed(methodcaller("subs", point))
        whole = as_asked(derivation, values)
        for name, result in zip(names, tried, strict=True):
            exact = (
                closed(result.subs(point).doit(integrals=False)),
                _by_engine(whole, name, values),
            )
            ours, theirs = (sp.N(each, 2 * _DIGITS) for each in exact)
            # A geometric sum reads 0/0 at a count that happens to make its ratio 1.
            if (ours - theirs).is_finite and abs(ours - theirs) > abs(theirs) / 10**_DIGITS:
                raise ArithmeticError(f"the general term of {name} is not the engine's at {counts}")
    return results, passed


def _stand_ins(
    description: Description, given: Given, chain: Chain
) -> Iterator[tuple[sp.Symbol, laws.Law]]:
    """A law for each that is open or too hard. It is exponential only where it has to be."""
    lives = lifetimes(description.equipment) if description.equipment else set()
    number, alone = sp.Rational(3, 4), chain.crews == 1
    for each in description.parameters:
        law = given.laws.get(each.symbol)
        if each.kind != "law" or isinstance(law, laws.Exponential):
            continue
        if each.name in lives:
            yield each.symbol, laws.Erlang(2 if chain.life else 1, number)
        elif not (alone and isinstance(law, laws.Deterministic | laws.Gamma)):
            yield each.symbol, (laws.Deterministic if alone else laws.Exponential)(number)


def _by_engine(derivation: Record, name: str, values: dict[str, object]) -> sp.Expr:
    given = read(derivation.description, values)
    if is_of_time(derivation, name, given):
        return of_time(derivation, name, given)
    return program_of(derivation, name, given).changed(lambda x: with_laws(x, given.laws)).nested()


def _whole_counts(chain: Chain, symbols: list[sp.Symbol]) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """The smallest counts that the chain allows, one set for each number of levels."""
    allowed: dict[int, list[dict[sp.Symbol, sp.Expr]]] = defaultdict(list)
    for sizes in product(range(1, _MOST_COUNT + 1), repeat=len(symbols)):
        counts = dict(zip(symbols, map(sp.Integer, sizes), strict=True))
        if all(fact.xreplace(counts) >= 0 for fact in chain.bounds.facts):
            allowed[int(chain.top.xreplace(counts))].append(counts)
    for top in sorted(allowed):
        if 1 < top <= _MOST_LEVELS:
            yield allowed[top][len(allowed[top]) // 3]
