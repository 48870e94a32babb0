"""A state table with some laws' phases written out as states, whose clocks then overlap nothing."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple, TypeAlias

import sympy as sp

from gaver import engine
from gaver.core.records import Move, law_name
from gaver.emit.standalone.fixed_laws import Phased
from gaver.statespace.periods import widest_run
from gaver.symbolic.description import Description, t
from gaver.symbolic.primitives import EndsIn, LastsIn, SubGenerator
from gaver.symbolic.record import Part, Record, Routine, Step

LARGEST_CHAIN = 100
"""States in one matrix. C allocates nothing, and so many take 1 MB of its stack."""

_MOST_POINTS = 2000
# A table has one start. Where phases are drawn at first, a state that lasts no time draws them.
_AT_ONCE = sp.Integer(10) ** 30

_Phases: TypeAlias = tuple[tuple[int, ...], ...]
"""For each law that is written out, the phases of its running clocks, in order."""


class Evolved(sp.Function):
    """Evolved(Q, t): a Run under a clock that ends at t."""


class PhaseTable(NamedTuple):
    """`table` is `whole` with phases, and `origins` has each of its states' state in `whole`."""

    whole: Description
    table: Description
    origins: dict[str, str]

    def derived(self, part: Part) -> Record:
        """The engine's formulas for "mttf" or "long_run", with the outputs of the whole table's."""
        if widest_run(self.table.moves) > LARGEST_CHAIN:
            return Record(self.whole, ())
        record = engine.derive(self.table, (part,))
        routines = []
        for routine in record.routines:
            if part == "long_run":
                chances, failures, *rates = routine.outputs
                by_event = dict(zip(self.table.events, rates, strict=True))
                terms: dict[str, list[sp.Expr]] = {state: [] for state in self.whole.states}
                for point, chance in zip(self.table.states, chances, strict=True):
                    terms[self.origins[point]].append(chance)
                states = sp.Tuple(*(sp.Add(*each) for each in terms.values()))
                events = (by_event.get(event, sp.S.Zero) for event in self.whole.events)
                routine = routine._replace(outputs=(states, failures, *events))
            routines.append(routine._replace(starts=(self.whole.initial,)))
        return Record(self.whole, record.steps, tuple(routines))

    def in_time(self, part: Part) -> Record:
        """The chances of being up and down at t, if only rates are left. "survival" stays down."""
        table, down = self.table, set(self.table.down)
        states = [state for state in table.states if part != "survival" or state not in down]
        if any(move.after for move in table.moves) or not 0 < len(states) <= LARGEST_CHAIN:
            return Record(self.whole, ())
        places, exits = {state: k for k, state in enumerate(states)}, [sp.S.Zero] * len(states)
        moves = []
        for source, target, rate, *_ in table.moves:
            if target not in places:
                exits[places[source]] += rate
            elif source != target:
                moves.append(sp.Tuple(places[source], places[target], rate))
        chain, run = sp.symbols("chain run", cls=sp.Dummy)
        listed = ", ".join(f"{k} is {state}" for state, k in places.items())
        steps = (
            Step(
                "chain",
                SubGenerator(sp.Tuple(*moves), sp.Tuple(*exits)),
                f"The rates between the states, and out of them. State {listed}.",
                chain,
            ),
            Step("run", Evolved(chain, t), "Its exponential at t, and the integral of that.", run),
        )
        there = {state: EndsIn(run, 0, k) for state, k in places.items()}
        up = sp.Add(*(chance for state, chance in there.items() if state not in down))
        left = (rate * LastsIn(run, 0, k) for k, rate in enumerate(exits))
        failed = sp.Add(*left, *(chance for state, chance in there.items() if state in down))
        return Record(self.whole, steps, (Routine(part, (up, failed), (self.whole.initial,)),))


def phase_table(
    whole: Description, forms: Mapping[sp.Symbol, Phased], until_failure: bool
) -> PhaseTable | None:
    """The table with the laws in `forms` written out, unless that takes too many states."""
    walk = _Walk(whole, forms)
    down, stops = set(whole.down), set(whole.down if until_failure else ())
    names: dict[tuple[str, _Phases], str] = {}
    origins: dict[str, str] = {}
    points: list[tuple[str, _Phases]] = []

    def fresh(name: str, state: str) -> str:
        while name in origins:
            name += "'"
        origins[name] = state
        return name

    def named(state: str, phases: _Phases) -> str:
        point = state, () if state in stops else phases
        if point not in names:
            names[point] = fresh(walk.label(*point), state)
            points.append(point)
        return names[point]

    starts = list(walk.entered(whole.initial, [()] * len(walk.laws)))
    moves = []
    if len(starts) > 1 and whole.initial not in stops:
        first = fresh("the start", whole.initial)
        moves = [Move(first, named(whole.initial, at), _AT_ONCE * chance) for at, chance in starts]
    else:
        named(whole.initial, starts[0][0])
    for state, phases in points:
        if len(points) > _MOST_POINTS:
            return None
        for move, after in walk.moves(state, phases) if state not in stops else ():
            if move.value != 0:
                moves.append(
                    move._replace(source=names[state, phases], target=named(move.target, after))
                )
    table = replace(
        whole,
        parameters=tuple(each for each in whole.parameters if each.name not in walk.laws),
        initial=next(iter(origins)),
        states=tuple(origins),
        down=tuple(name for name, state in origins.items() if state in down),
        moves=tuple(moves),
        measures={},
        state_meanings={},
    )
    return PhaseTable(whole, table, origins)


class _Walk:
    """Clocks that share a law are alike, so only their phases tell them apart."""

    def __init__(self, whole: Description, forms: Mapping[sp.Symbol, Phased]) -> None:
        self.laws = {
            each.name: forms[each.symbol] for each in whole.parameters if each.symbol in forms
        }
        self._leaving: dict[str, list[Move]] = {state: [] for state in whole.states}
        self._clocks: dict[tuple[str, str], dict[str, None]] = {}
        for move in whole.moves:
            self._leaving[move.source].append(move)
            if move.after:
                self._clocks.setdefault((move.source, law_name(move.after)), {})[move.after] = None

    def label(self, state: str, phases: _Phases) -> str:
        pairs = zip(self.laws.values(), phases, strict=False)
        told = [str(k + 1) for form, own in pairs if len(form.exits) > 1 for k in own]
        return f"{state} in phase {'/'.join(told)}" if told else state

    def moves(self, state: str, phases: _Phases) -> Iterator[tuple[Move, _Phases]]:
        """Each move out of a point, with the phases that it leads to."""
        for place, form in enumerate(self.laws.values()):
            for phase, count in Counter(phases[place]).items():
                for source, target, rate in form.moves:
                    if source == phase != target:
                        aged = _changed(phases, place, phase, target)
                        yield Move(state, state, count * rate), aged
        for move in self._leaving[state]:
            restarted = set(map(law_name, move.restart))
            move = move._replace(
                restart=tuple(x for x in move.restart if law_name(x) not in self.laws)
            )
            for fired, left in self._firings(move, phases):
                pairs = zip(self.laws, left, strict=True)
                kept = [() if law in restarted else own for law, own in pairs]
                for after, chance in self.entered(move.target, kept):
                    yield fired._replace(value=fired.value * chance), after

    def entered(self, state: str, kept: list[tuple[int, ...]]) -> Iterator[tuple[_Phases, sp.Expr]]:
        """A state starts the clocks that it lacks, and drops a surplus at random."""
        choices = []
        for (law, form), own in zip(self.laws.items(), kept, strict=True):
            wanted, chances = (
                len(self._clocks.get((state, law), ())),
                dict[tuple[int, ...], sp.Expr](),
            )
            subsets = list(combinations(own, wanted)) if len(set(own)) > 1 else []
            subsets = subsets or [own[:wanted]]
            starts = [phase for phase, chance in enumerate(form.entry) if chance != 0]
            for subset, new in product(subsets, product(starts, repeat=max(0, wanted - len(own)))):
                key = tuple(sorted(subset + new))
                chance = sp.Mul(*(form.entry[phase] for phase in new)) / len(subsets)
                chances[key] = chances.get(key, 0) + chance
            choices.append(chances.items())
        for choice in product(*choices):
            yield tuple(own for own, _ in choice), sp.Mul(*(chance for _, chance in choice))

    def _firings(self, move: Move, phases: _Phases) -> Iterator[tuple[Move, _Phases]]:
        law = law_name(move.after or "")
        if law not in self.laws:
            yield move, phases
        elif move.after == next(iter(self._clocks[move.source, law])):  # It stands for every crew.
            place = list(self.laws).index(law)
            for phase, count in Counter(phases[place]).items():
                rate = count * move.value * self.laws[law].exits[phase]
                if rate != 0:
                    yield move._replace(value=rate, after=None), _changed(phases, place, phase)


def _changed(phases: _Phases, place: int, old: int, *new: int) -> _Phases:
    """The phases after one clock has left `old`."""
    own = [*phases[place], *new]
    own.remove(old)
    return (*phases[:place], tuple(sorted(own)), *phases[place + 1 :])
