"""Entries of like units in one queue, of which only the total matters, as one entry.

The order of a queue with two kinds of unit has exponentially many states. Where every term depends
on the entries a and b only through a + b, the table of that total is a lumping (Kemeny and Snell,
"Finite Markov Chains", 1960, section 6.3). That is checked at every pair of values.
"""

from collections.abc import Hashable, Mapping
from itertools import combinations, product

from gaver.components.binding import known
from gaver.components.keys import TERMS, Field, fields, keys, named_by, rewritten
from gaver.components.records import Component, Equipment, Role, Tally
from gaver.components.terms import Shared, Term, cofactor, names_in

IN_A_QUEUE = keys(Component="count active failure_rate repair mttr crew")
"""The keys with which no two units join a queue at one instant."""

_MOST_ENTRIES, _MOST_VALUES = 24, 10_000


def pooled(equipment: Equipment, laws: Mapping[str, Hashable]) -> Equipment:
    """The same bound model, in which one entry of each such set has the units of them all."""
    queues = {crew.name for crew in equipment.crews if crew.order == "arrival"}
    counted = {x.component for x in equipment.measures.values() if isinstance(x, Tally)}
    counted |= {x.partition(".")[0] for x in named_by(equipment, whole=True) if "." in x}
    names = [
        each.name
        for each in equipment.components
        if each.crew in queues and each.name not in counted and _is_plain(each)
    ]
    for first, second in combinations(names, 2) if len(names) <= _MOST_ENTRIES else ():
        entries = {each.name: each for each in equipment.components}
        if first in entries and second in entries:
            a, b = entries[first], entries[second]
            if _work(a, laws) == _work(b, laws) and _only_the_total_matters(equipment, a, b):
                equipment = _joined(equipment, a, b)
    return equipment


def _is_plain(entry: Component) -> bool:
    allowed = all(x.key in IN_A_QUEUE or x.role in (Role.NAME, Role.LABEL) for x in fields(entry))
    return allowed and entry.active == entry.count


def _work(entry: Component, laws: Mapping[str, Hashable]) -> Hashable:
    return entry.crew, entry.mttr, entry.repair and laws[entry.repair]


def _only_the_total_matters(equipment: Equipment, a: Component, b: Component) -> bool:
    counts = int(known(a.count)) + 1, int(known(b.count)) + 1
    terms = [x.value for x in fields(equipment) if x.role in TERMS]
    if counts[0] * counts[1] > _MOST_VALUES or any(isinstance(x, Shared) for x in terms):
        return False
    pairs = [(x, x) for x in terms if {a.name, b.name} & set(names_in(x))]

    def at(term: Term, i: int, j: int) -> str:
        return repr(cofactor(term, {a.name: i, b.name: j}))  # As text, NaN equals itself.

    return all(
        at(one, i, j) == at(other, i + j, 0)
        for one, other in [(b.failure_rate, a.failure_rate), *pairs]
        for i, j in product(*map(range, counts))
    )


def _joined(equipment: Equipment, a: Component, b: Component) -> Equipment:
    def without_b(field: Field) -> Term:
        has_b = field.role in TERMS and b.name in names_in(field.value)
        return cofactor(field.value, {b.name: 0}) if has_b else field.value

    count = known(a.count) + known(b.count)
    both = a._replace(count=count, active=count)
    entries = tuple(both if x is a else x for x in equipment.components if x is not b)
    return rewritten(equipment._replace(components=entries), without_b)
