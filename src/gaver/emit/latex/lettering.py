"""Which parameters are failure rates, and a letter and a meaning for each that has none."""

from collections.abc import Collection

import sympy as sp

from gaver.components.records import RATES, Mean, Tally
from gaver.components.terms import Term
from gaver.emit.latex import latex_text
from gaver.engine.sheet import labels
from gaver.symbolic.description import Description, Parameter, RateOf, TimeIn
from gaver.symbolic.record import Record

_LETTERS = {"law": "g", "probability": "b", "real": "K", "count": "n", "non-negative": r"\theta"}
_MEASURES: dict[type, str] = {TimeIn: "B", Mean: "B", RateOf: "N", Tally: "N"}
_KINDS = {"probability": "a probability", "count": "a whole number"}
_OPERATIONS = {"+": sp.Add, "*": sp.Mul, "^": sp.Pow, "exp": sp.exp, "log": sp.log, "sqrt": sp.sqrt}


def in_symbols(term: Term, description: Description) -> sp.Expr | None:
    """A component model's term, if it is arithmetic on numbers and parameters."""
    if isinstance(term, tuple):
        operands = [in_symbols(operand, description) for operand in term[1:]]
        known = term[0] in _OPERATIONS and None not in operands
        return _OPERATIONS[term[0]](*operands) if known else None
    if isinstance(term, str):
        return next((each.symbol for each in description.parameters if each.name == term), None)
    return None if isinstance(term, bool) else sp.Rational(str(term))


def failure_rates(description: Description) -> list[Parameter]:
    """The parameters that scale moves towards a down state, and no move away from one."""
    if description.levels:
        rising = [move for move, *_ in description.levels.moves if not move.after]
        return [x for x in description.parameters if any(m.value.has(x.symbol) for m in rising)]
    if equipment := description.equipment:
        terms = (getattr(each, rate) for each in equipment.components for rate in RATES)
        rates = (_factor_of(term, description) for term in terms)
        return _scales(description, {rate for rate in rates if rate is not None}, ())
    distance = dict.fromkeys(description.down, 0)
    sources: dict[str, list[str]] = {}
    for move in description.moves:
        sources.setdefault(move.target, []).append(move.source)
    for state in (reached := list(distance)):
        for source in sources.get(state, ()):
            if source not in distance:
                distance[source] = distance[state] + 1
                reached.append(source)
    towards: set[sp.Expr] = set()
    away: set[sp.Expr] = set()
    named = [x.symbol for x in description.parameters if "fail" in x.name + x.meaning]
    for move in description.moves:
        change = distance.get(move.target, len(distance)) - distance.get(move.source, len(distance))
        if change and not move.after:
            (towards if change < 0 else away).add(move.value)
        elif not move.after and move.value.has(*named):
            towards.add(move.value)
    chosen = _scales(description, towards, away)
    # Beside rates that are called failure rates, one that brings nothing down is not among them.
    called = [x for x in chosen if x.symbol in named]
    fatal = sp.Tuple(*(move.value for move in description.moves if move.target in description.down))
    return [x for x in chosen if not called or x in called or fatal.has(x.symbol)]


def meanings(description: Description) -> dict[str, str]:
    """What each parameter is, by its name: in its model's words, or else by its use."""
    small, found = failure_rates(description), {}
    components = description.equipment.components if description.equipment else ()
    for each in description.parameters:
        if each.kind == "law":
            mended = [x.name for x in components if x.repair == each.name]
            time = (
                f"repair time of {latex_text.listed(mended)}" if mended else f"time of {each.name}"
            )
            guess = f"the law of the {time}"
        else:
            guess = "a failure rate" if each in small else _KINDS.get(each.kind, "a parameter")
        found[each.name] = each.meaning or guess
    return found


def letters(record: Record) -> dict[sp.Basic, str]:
    """Journals set one letter for a quantity. Those of one kind are numbered."""
    description, small = record.description, failure_rates(record.description)
    taken = {x.latex or latex_text.name(x.symbol.name) for x in description.parameters}
    taken |= set(labels(description.states).values())
    wordy: dict[str, list[sp.Basic]] = {}
    for each in description.parameters:
        if not each.latex and latex_text.is_wordy(each.symbol.name):
            letter = r"\lambda" if each in small else _LETTERS[each.kind]
            wordy.setdefault(letter, []).append(each.symbol)
    by_modules = description.equipment.measures if description.equipment else {}
    for name, measure in description.measures.items():
        if name in record and not record.step(name).latex:
            letter = _MEASURES.get(type(by_modules.get(name, measure)), "C")
            wordy.setdefault(letter, []).append(record.step(name).symbol)
    names: dict[sp.Basic, str] = {}
    for letter, symbols in wordy.items():
        alone = len(symbols) == 1 and not any(x.startswith(letter) for x in taken)
        numbered = (f"{letter}_{{{k}}}" for k in range(1, len(symbols) + len(taken) + 1))
        free = [letter] if alone else [name for name in numbered if name not in taken]
        names.update(zip(symbols, free, strict=False))
    return names


def _factor_of(term: Term, description: Description) -> sp.Expr | None:
    """A rate without those of its factors that depend on the state."""
    factors = term[1:] if isinstance(term, tuple) and term[0] == "*" else (term,)
    values = [x for x in (in_symbols(each, description) for each in factors) if x is not None]
    return sp.Mul(*values) if values else None


def _scales(
    description: Description, towards: Collection[sp.Expr], away: Collection[sp.Expr]
) -> list[Parameter]:
    """The parameters that scale each rate `towards` failure that they are in, and no other."""
    small = {symbol for rate in towards for symbol in _scaling(rate)}
    small -= {symbol for rate in away for symbol in rate.free_symbols}
    small -= {x for rate in towards for x in rate.free_symbols - _scaling(rate)}
    chosen = [x for x in description.parameters if x.symbol in small and x.kind == "non-negative"]
    # Where a rate is a product of two, as a count times a rate, the one that scales more is kept.
    reach = {x.symbol: sum(rate.has(x.symbol) for rate in towards) for x in chosen}
    rivals = [{x for x in reach if rate.diff(x).has(*reach)} for rate in towards]
    return [x for x in chosen if all(_leads(x.symbol, rival, reach) for rival in rivals)]


def _scaling(rate: sp.Expr) -> set[sp.Symbol]:
    """The symbols that some terms of a rate are proportional to, with a positive factor."""
    return {
        factor
        for term in sp.Add.make_args(rate)
        for factor in sp.Mul.make_args(term)
        if factor.is_Symbol and not term.could_extract_minus_sign()
    }


def _leads(symbol: sp.Symbol, rivals: set[sp.Symbol], reach: dict[sp.Symbol, int]) -> bool:
    return symbol not in rivals or reach[symbol] == max(reach[rival] for rival in rivals)
