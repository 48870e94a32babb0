"""Entries that can take one another's places, as one entry with a count.

Where identical units enter every term alike, only their number matters. A table of their numbers is
a lumping of the table of the units (Kemeny and Snell, "Finite Markov Chains", 1960, section 6.3).
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping

from gaver.components.keys import fields, keys, named_by
from gaver.components.modules import Module, signature
from gaver.components.pooling import IN_A_QUEUE, pooled
from gaver.components.records import Component, Equipment, Role, Tally
from gaver.components.terms import Shared, Term, truth

_ALONE = keys(
    Component="count active failure_rate lifetime repair mttr hidden_failure_rate tests delay",
    Inspection="interval coverage first",
)
"""The keys that mean the same for two entries of one unit as for one entry of two."""


_SYMMETRIC = ("and", "or", "+", "at_least", "*", "min", "max")
_SAYS_THAT_IT_WORKS = ("!=", 0), (">", 0), (">=", 1), ("==", 1)
# Past this many operations, a term is left to the decision diagram.
_MOST_OPERATIONS = 2000


def lumped(
    equipment: Equipment, laws: Mapping[str, Hashable], crews_only: bool = False
) -> Equipment:
    """The same bound model. With `crews_only`, only entries that share a crew become one."""
    return pooled(_single_units(equipment, laws, crews_only), laws)


def _single_units(
    equipment: Equipment, laws: Mapping[str, Hashable], crews_only: bool
) -> Equipment:
    classes: dict[Hashable, list[Component]] = defaultdict(list)
    named = set(named_by((equipment.components, equipment.conditions)))
    named |= {x.component for x in equipment.measures.values() if isinstance(x, Tally)}
    queues = {crew.name for crew in equipment.crews if crew.order == "arrival"}
    for each in equipment.components:
        if each.count == each.active == 1 and each.name not in named:
            allowed = IN_A_QUEUE if each.crew in queues else () if crews_only else _ALONE
            if all(x.key in allowed or x.role in (Role.NAME, Role.LABEL) for x in fields(each)):
                classes[signature(Module((each,), ()), laws)].append(each)
    if all(len(each) < 2 for each in classes.values()):
        return equipment
    terms = {name: x.term for name, x in equipment.measures.items() if not isinstance(x, Tally)}
    single = {each.name for entries in classes.values() for each in entries}
    try:
        budget = [_MOST_OPERATIONS]
        up, *plain = (_flattened(x, single, budget) for x in (equipment.up, *terms.values()))
    except OverflowError:
        return equipment
    places = _places([up, *plain])
    # Entries in series that share nothing are best solved apart.
    in_series = up[1:] if isinstance(up, tuple) and up[0] == "and" else ()
    sets: dict[Hashable, list[Component]] = defaultdict(list)
    for number, entries in enumerate(classes.values()):
        for each in entries:
            own = places.get(each.name, Counter())
            if None not in own and (each.crew or each.name not in in_series):
                sets[number, frozenset(own.items())].append(each)
    counts = {first.name: 1 + len(others) for first, *others in sets.values() if others}
    gone = {each.name for _, *others in sets.values() for each in others}
    if not gone:
        return equipment
    measures = dict(equipment.measures)
    for name, term in zip(terms, plain, strict=True):
        measures[name] = measures[name]._replace(term=_counted(term, counts, gone))  # type: ignore[call-arg]
    return equipment._replace(
        up=_counted(up, counts, gone),
        components=tuple(
            each._replace(count=counts[each.name], active=counts[each.name])
            if each.name in counts
            else each
            for each in equipment.components
            if each.name not in gone
        ),
        measures=measures,
    )


def _flattened(term: Term, single: set[str], budget: list[int]) -> Term:
    """With nested operations of one kind as one, and a `single` unit's test as its name."""
    if not isinstance(term, tuple):
        return term
    budget[0] -= len(term.in_order) if isinstance(term, Shared) else 1
    if budget[0] < 0:
        raise OverflowError
    sign, *operands = term
    first: Term = operands[0]
    if first in single and (sign, operands[-1]) in _SAYS_THAT_IT_WORKS:
        return first
    found: list[Term] = []
    for each in (_flattened(operand, single, budget) for operand in operands):
        is_nested = isinstance(each, tuple) and each[0] == sign and sign in ("and", "or", "+", "*")
        found += each[1:] if isinstance(each, tuple) and is_nested else [each]
    return sign, *found


def _places(terms: list[Term]) -> dict[str, Counter[int | None]]:
    """For each name, the operations that it is an operand of. None is a place that is its own."""
    places: dict[str, Counter[int | None]] = defaultdict(Counter)
    nodes: list[Term] = [("", *terms)]
    for number, node in enumerate(nodes):
        assert isinstance(node, tuple)
        for position, operand in enumerate(node[1:]):
            if isinstance(operand, tuple):
                nodes.append(operand)
            elif isinstance(operand, str):
                is_shared = node[0] in _SYMMETRIC and (node[0], position) != ("at_least", 0)
                is_whole = "." not in operand
                places[operand.partition(".")[0]][number if is_shared and is_whole else None] += 1
    return places


def _counted(term: Term, counts: Mapping[str, int], gone: set[str]) -> Term:
    """A term in which one name of each set has come to stand for the sum of them all."""
    if not isinstance(term, tuple):
        return term
    sign, *operands = term
    kept = [_counted(x, counts, gone) for x in operands if x not in gone]
    if not any(x in counts for x in kept):
        return sign, *kept
    if sign == "at_least":
        votes = (x if x in counts else truth(x) for x in kept[1:])
        return ">=", ("+", *votes), kept[0]
    least = dict.fromkeys(counts, 1) if sign in ("or", "max") else counts
    return sign, *((">=", x, least[str(x)]) if x in counts and sign != "+" else x for x in kept)
