"""The independent modules of a bound model: those that share no crew, stock, condition or rate.

What couples them follows from the roles of the records' fields, so no key is named for it here.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from gaver.components.binding import known, substituted
from gaver.components.keys import Field, fields, named_by, rewritten
from gaver.components.records import Component, Crew, Equipment, NamedCondition, Role, Stock
from gaver.components.terms import Term, cofactor, names_in
from gaver.laws import Law

# A sum of more units than this makes the decision diagram slower than the one table.
_MOST_UNITS_APART = 64
# Up to this many staggered units have a small table together.
_FEW_STAGGERED = 3


class Module(NamedTuple):
    """Components that depend on no others, with what they share. Counts and tests are known.

    The `conditions` are those with a grace. `watched` has the names such as "pumps.hidden" that
    the model uses.
    """

    components: tuple[Component, ...]
    crews: tuple[Crew, ...]
    stocks: tuple[Stock, ...] = ()
    conditions: tuple[NamedCondition, ...] = ()
    watched: tuple[str, ...] = ()

    @property
    def records(self) -> tuple[Component | Crew | Stock | NamedCondition, ...]:
        """All those that have a name."""
        return *self.components, *self.crews, *self.stocks, *self.conditions

    @property
    def names(self) -> tuple[str, ...]:
        """All that have a value in its states. Those of the components come first."""
        return (*(each.name for each in self.records), *self.watched)

    @property
    def has_set_stops(self) -> bool:
        """Whether units can stop at set times, and so at one instant with another module's."""
        return any(
            x.maintenance or x.initial_failure_probability or any(y.duration for y in x.tests)
            for x in self.components
        )


def whole(equipment: Equipment) -> Module:
    """All of a bound model, as one module."""
    own = {each.name for each in equipment.components}
    names = dict.fromkeys(named_by(equipment, whole=True))
    watched = tuple(x for x in names if x not in own and x.partition(".")[0] in own)
    return Module(
        equipment.components, equipment.crews, equipment.stocks, equipment.conditions, watched
    )


def loosened(equipment: Equipment, with_memory: Collection[str]) -> Equipment:
    """The same bound model, in a form that splits further.

    A crew with a repairer for every unit goes. Units that then share nothing become components,
    such as pumps[2], if staggered tests or times `with_memory` would make them costly together.
    """
    jobs = Counter[str]()
    for each in equipment.components:
        jobs.update(dict.fromkeys(_resources(each), int(known(each.count))))
    measured = set(named_by(equipment.measures))
    crews = tuple(x for x in equipment.crews if x.name in measured or known(x.size) < jobs[x.name])
    idle = {x.name for x in equipment.crews} - {x.name for x in crews}
    everything = whole(equipment)
    taken = set(everything.names)
    coupled = {name for link in _links(everything, idle) if link[1:] for name in link}
    components: list[Component] = []
    sums: dict[str, Term] = {}
    for each in equipment.components:
        if idle.intersection(_resources(each)):
            each = rewritten(each, lambda x: None if _is_among(x, idle) else x.value)
        is_free = each.name not in coupled and _has_independent_units(each)
        units = list(_units(each)) if is_free and _is_costly(each, with_memory) else []
        if units and not any(unit.name in taken for unit in units):
            components += units
            for part in ("", ".hidden", ".out", *(f".{mode.name}" for mode in each.modes)):
                sums[each.name + part] = ("+", *(unit.name + part for unit in units))
        else:
            components.append(each)
    rest = equipment._replace(components=(), crews=())
    return (substituted(rest, sums) if sums else rest)._replace(
        components=tuple(components), crews=crews
    )


def split(equipment: Equipment, laws: Mapping[str, Law] | None = None) -> list[Module]:
    """The modules of a bound model, in the order in which `up` names them.

    Components whose cycles take constant times can keep in step with one another, and with the
    calendar, for ever. So all of those share a module.
    """
    everything, components = whole(equipment), equipment.components
    links = list(_links(everything))
    if stepping := [each.name for each in components if _may_keep_step(each, laws or {})]:
        links.append(
            stepping + [each.name for each in components if each.tests or each.maintenance]
        )
    places = {name: place for place, name in enumerate(dict.fromkeys(names_in(equipment.up)))}
    modules = _parted(everything, connected(links))
    return sorted(modules, key=lambda each: min(places.get(name, math.inf) for name in each.names))


def joined(equipment: Equipment, modules: Sequence[Module]) -> Module:
    """Some modules as one."""
    if len(modules) == 1:
        return modules[0]
    return _parted(whole(equipment), [{name for each in modules for name in each.names}])[0]


def signature(
    module: Module, laws: Mapping[str, Hashable] | None = None, condition: Term = 1
) -> Hashable:
    """What modules share that differ only in their names. Without `laws`, those go by name."""
    numbered = {name: str(index) for index, name in enumerate(module.names)}
    for name in module.watched:
        owner, dot, part = name.partition(".")
        numbered[name] = numbered[owner] + dot + part

    def nameless(field: Field) -> Hashable:
        if field.role is Role.LABEL:
            return ""
        if field.role is Role.TIME:
            return (laws or {}).get(field.value, field.value)
        return cofactor(field.value, numbered)

    watched = tuple(numbered[name] for name in module.watched)
    return rewritten(module._replace(watched=watched), nameless), cofactor(condition, numbered)


def connected(links: Iterable[Iterable[str]]) -> list[set[str]]:
    """The largest sets of names that overlapping links join, in order of first appearance."""
    homes: dict[str, set[str]] = {}
    for link in links:
        sets = {id(own): own for name in link for own in [homes.setdefault(name, {name})]}
        # The smaller sets move into the largest, so that no name moves often.
        largest = max(sets.values(), key=len, default=set())
        for names in sets.values():
            if names is not largest:
                largest |= names
                homes.update(dict.fromkeys(names, largest))
    return list({id(names): names for names in homes.values()}.values())


def _links(module: Module, ignored: Collection[str] = ()) -> Iterator[list[str]]:
    """Each record's name, then those of the records that it shares or names."""
    own = {name for name in module.names if name not in ignored}
    for record in module.records:
        yield [record.name, *(name for name in named_by(record) if name in own)]


def _parted(module: Module, blocks: Sequence[set[str]]) -> list[Module]:
    """A module for each set of names."""
    homes = {name: number for number, names in enumerate(blocks) for name in names}
    parts: dict[tuple[int | None, int], list[Any]] = defaultdict(list)
    kinds: Sequence[Sequence[Any]] = module
    for place, records in enumerate(kinds):
        for each in records:
            owner = each.partition(".")[0] if isinstance(each, str) else each.name
            parts[homes.get(owner), place].append(each)
    return [
        Module._make(tuple(parts[number, place]) for place in range(len(module)))
        for number in range(len(blocks))
    ]


def _resources(component: Component) -> list[str]:
    return [field.value for field in fields(component) if field.role is Role.RESOURCE]


def _is_among(field: Field, resources: Collection[str]) -> bool:
    return field.role is Role.RESOURCE and field.value in resources


def _may_keep_step(component: Component, laws: Mapping[str, Law]) -> bool:
    """Whether its stops may go on coming at times that are known from the start."""
    lives = [component.lifetime or "", *(mode.lifetime or "" for mode in component.modes)]
    if any(laws[life].atoms()[0].size for life in lives if life in laws):
        return True
    limits = [work.age for work in component.maintenance if work.age is not None]
    if not limits or component.restoration == 0:
        return bool(limits)
    # A failure before the age limit starts the cycle anew, at a random time.
    if (life := laws.get(component.lifetime or "")) and component.failure_rate == 0:
        return not life.distribution(float(min(map(known, limits)))) > 0
    return not component.lifetime and component.failure_rate == 0


def _has_independent_units(component: Component) -> bool:
    return (
        1 < known(component.count) <= min(known(component.active), _MOST_UNITS_APART)
        and component.common_cause_rate == component.hidden_common_cause_rate == 0
    )


def _is_costly(component: Component, with_memory: Collection[str]) -> bool:
    staggered = any(test.staggered for test in component.tests)
    times = (field.value for field in fields(component) if field.role is Role.TIME)
    return (staggered and known(component.count) > _FEW_STAGGERED) or any(
        not isinstance(time, str) or time in with_memory for time in times
    )


def _units(component: Component) -> Iterator[Component]:
    count = int(known(component.count))
    for unit in range(count):
        turn = unit, count
        yield component._replace(
            name=f"{component.name}[{unit + 1}]",
            unit_of=component.name,
            count=1,
            active=1,
            tests=tuple(x._replace(turn=turn) if x.staggered else x for x in component.tests),
            maintenance=tuple(
                x._replace(turn=turn) if x.staggered else x for x in component.maintenance
            ),
            lost=int(unit < component.lost),
            perfect=int(unit < component.perfect),
        )


def fewest_states(module: Module) -> int:
    """A lower bound: k kinds of unit that can wait for a crew of c do so in k!/c! orders."""
    failing = Counter(
        each.crew
        for each in module.components
        if each.repair and each.runs_when == 1 and each.active and not (each.lost or each.perfect)
        if each.lifetime or (each.failure_rate and not isinstance(each.failure_rate, str | tuple))
    )
    return math.prod(
        math.perm(failing[crew.name], max(failing[crew.name] - int(known(crew.size)), 0))
        for crew in module.crews
        if crew.order == "arrival" and known(crew.size)
    )
