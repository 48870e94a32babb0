"""The derivation of a component model whose counts are symbols."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from gaver.engine.formulas.in_counts import checked
from gaver.engine.formulas.origin import Origin
from gaver.engine.levels.birth_death import RATE, Line
from gaver.engine.levels.chain import NoGeneralTermError
from gaver.engine.levels.results import GeneralTerms
from gaver.engine.notebook import Notebook
from gaver.engine.results import Results
from gaver.symbolic.algebra.closed_sums import in_sympy
from gaver.symbolic.description import Description
from gaver.symbolic.laws import Exponential
from gaver.symbolic.notation import Asymptotic
from gaver.symbolic.views.given import Given

_LETTERS = {"mttf": r"\mathrm{MTTF}", "unavailability": "U", "failure_frequency": r"\nu"}


def derive_in_counts(description: Description, origin: Origin) -> Results:
    """The general terms: for any law where there are any, for exponential repair, and in the limit.

    There are no routines. The evaluator takes the counts as arguments and solves each table, since
    the sums for a general law alternate in sign.
    """
    book, nothing = Notebook(description), Given({}, {}, {})
    terms = GeneralTerms(description, nothing, named=True)
    chain, j = terms.chain, terms.chain.level
    bare = replace(book.close(), origin=origin)
    book.argue("Levels")
    reason = f"The state is the number `{j}` of failed units. The system is down from level"
    book.state("down_level", sp.Eq(sp.Symbol("j_down"), chain.down), reason)
    rates = chain.bounds.pieces(chain.rate, j, 0, chain.top)
    cases = sp.Piecewise(*((in_sympy(sp.factor(x)), j <= last) for x, _, last in rates))
    rate = sp.Piecewise(*cases.args[:-1], (cases.args[-1][0], True))
    book.state("failure_rates", sp.Eq(RATE[j], rate), "on. Failures occur at the rate")

    letters = [each.symbol for each in description.parameters if each.kind == "law"]
    cases_ = [("", "Any law of repair" if letters else "The general terms", nothing, terms)]
    for letter in letters:
        mu = sp.Symbol(
            "mu" + "'" * any(x.name == "mu" for x in description.parameters), positive=True
        )
        given = nothing._replace(laws={letter: Exponential(mu)})
        cases_.insert(
            0, ("exponential_", "Exponential repair", given, GeneralTerms(description, given))
        )
    for prefix, title, given, each in cases_:
        found = {}
        for name in _LETTERS:
            with suppress(NoGeneralTermError):
                found[name] = each.result(name)
        if not found:
            continue
        _, passed = checked(bare, list(found), given)
        book.argue(title)
        _write(book, prefix, each.argument(found))
        at = "; ".join(", ".join(f"`{x} = {n}`" for x, n in one.items()) for one in passed)
        reason = "The results follow." + f" Each agrees with the engine's at {at}." * bool(at)
        for name, value in found.items():
            if prefix or name in description.measures:
                _write(book, prefix, [(name, sp.Eq(sp.Symbol(_LETTERS[name]), value), reason)])
            else:
                book.define(name, value, reason, _LETTERS[name])
                book.amend(name, caption=f"The {name.replace('_', ' ')}, for any count.")

    small = chain.rate.free_symbols - {x for x in chain.rate.free_symbols if x.is_integer}
    book.argue("Rare failures")
    for name, letter in _LETTERS.items():
        with suppress(NoGeneralTermError):
            term, _, conditions = terms.limit(name, small)
            reason = (
                "As the failure rates shrink in proportion, an outage comes by the monotone path, "
                f"on which no repair ends. If {' and '.join(conditions)},"
            )
            _write(book, "rare_", [(name, Asymptotic(sp.Symbol(letter), term), reason)])
    return replace(book.close(), origin=origin)


def _write(book: Notebook, prefix: str, lines: Iterable[Line]) -> None:
    for name, relation, reason in lines:
        free = prefix + name
        while free in book or free in book.description.measures:
            free += "_"
        book.state(free, in_sympy(relation), reason)
