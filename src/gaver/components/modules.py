"""Equipment at given values, and its parts that share no crew, condition or rate."""

import math
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from gaver.components.binding import known, substituted
from gaver.components.keys import Field, named_by, rewritten
from gaver.components.records import (
    Component,
    Crew,
    Equipment,
    Mean,
    Role,
)
from gaver.components.terms import Term, cofactor, names_in

# A sum of more units than this makes the decision diagram slower than the one table.
_MOST_UNITS_APART = 64
# Up to this many staggered units have a small table together.
_FEW_STAGGERED = 3


class Module(NamedTuple):
    """Components that depend on no others, with their crews. Counts, sizes and tests are known."""

    components: tuple[Component, ...]
    crews: tuple[Crew, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """Those of the components, then those of the crews."""
        return (*(each.name for each in self.components), *(each.name for each in self.crews))


def loosened(equipment: Equipment, with_memory: Collection[str]) -> Equipment:
    """The same bound system, in a form that splits further.

    A crew with a repairer for every unit goes. Units that then share nothing become components,
    such as pumps[2], if staggered tests or laws `with_memory` would make them costly together.
    """
    means = [each.term for each in equipment.measures.values() if isinstance(each, Mean)]
    watched = {name for term in means for name in names_in(term)}
    crews = {
        crew.name: crew
        for crew in equipment.crews
        if crew.name in watched
        or known(crew.size)
        < sum(known(x.count) for x in equipment.components if x.crew == crew.name)
    }
    named = {
        x for name, others in _dependences(equipment).items() if others for x in (name, *others)
    }
    components: list[Component] = []
    sums: dict[str, Term] = {}
    for each in equipment.components:
        each = each if each.crew in crews else each._replace(crew=None)
        staggered = (
            any(test.staggered for test in each.tests) and known(each.count) > _FEW_STAGGERED
        )
        costly = staggered or any(law in with_memory for law in (each.repair, each.lifetime))
        if costly and each.name not in named and _shares_nothing(each):
            components += (units := list(_units(each)))
            sums[each.name] = ("+", *(unit.name for unit in units))
        else:
            components.append(each)
    renamed = substituted(equipment._replace(components=(), crews=()), sums)
    return renamed._replace(components=tuple(components), crews=tuple(crews.values()))


def split(equipment: Equipment, in_step: Collection[str] = ()) -> list[Module]:
    """The parts of bound equipment, in the order in which `up` names them.

    A lifetime among the laws `in_step` can keep in step with others, and with tests, for ever. So
    all of those share a part.
    """
    components, named = equipment.components, _dependences(equipment)
    links = [[each.name, *named[each.name], *filter(None, [each.crew])] for each in components]
    if stepping := [each.name for each in components if each.lifetime in in_step]:
        links.append(stepping + [each.name for each in components if each.tests])
    places = {name: place for place, name in enumerate(dict.fromkeys(names_in(equipment.up)))}
    parts = [
        Module(
            tuple(each for each in components if each.name in names),
            tuple(crew for crew in equipment.crews if crew.name in names),
        )
        for names in connected(links)
    ]
    return sorted(parts, key=lambda part: min(places.get(name, math.inf) for name in part.names))


def joined(equipment: Equipment, parts: Sequence[Module]) -> Module:
    """Some parts as one."""
    names = {name for part in parts for name in part.names}
    return Module(
        tuple(each for each in equipment.components if each.name in names),
        tuple(crew for crew in equipment.crews if crew.name in names),
    )


def signature(
    part: Module, laws: Mapping[str, Hashable] | None = None, condition: Term = 1
) -> Hashable:
    """What parts share that differ only in their names. Without `laws`, those go by their names."""
    numbered = {name: str(index) for index, name in enumerate(part.names)}
    for name in named_by(part, whole=True):
        if (owner := name.partition("."))[0] in numbered:
            numbered[name] = numbered[owner[0]] + owner[1] + owner[2]

    def nameless(field: Field) -> Hashable:
        if field.role is Role.LABEL:
            return ""
        if field.role is Role.TIME:
            return (laws or {}).get(field.value, field.value)
        return cofactor(field.value, numbered)

    return rewritten(part, nameless), cofactor(condition, numbered)


def connected(links: Iterable[Iterable[str]]) -> list[set[str]]:
    """The largest sets of names that overlapping links join."""
    homes: dict[str, set[str]] = {}
    for link in links:
        names = set().union(*(homes.get(name, {name}) for name in link))
        homes.update(dict.fromkeys(sorted(names), names))
    return list({id(names): names for names in homes.values()}.values())


def _dependences(equipment: Equipment) -> dict[str, list[str]]:
    """The components that each one's terms name."""
    known_names = {each.name for each in equipment.components}
    return {
        each.name: [x for x in named_by(each) if x in known_names] for each in equipment.components
    }


def _shares_nothing(component: Component) -> bool:
    return (
        1 < known(component.count) <= min(known(component.active), _MOST_UNITS_APART)
        and component.crew is None
        and not isinstance(component.runs_when, str | tuple)
        and component.common_cause_rate == component.hidden_common_cause_rate == 0
    )


def _units(component: Component) -> Iterator[Component]:
    count = int(known(component.count))
    for unit in range(count):
        yield component._replace(
            name=f"{component.name}[{unit + 1}]",
            count=1,
            active=1,
            tests=tuple(
                test._replace(turn=(unit, count)) if test.staggered else test
                for test in component.tests
            ),
            lost=int(unit < component.lost),
            perfect=int(unit < component.perfect),
        )
