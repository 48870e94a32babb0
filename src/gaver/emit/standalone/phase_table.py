"""A state table with some laws' phases written out as states, whose clocks then overlap nothing."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from gaver import engine
from gaver.core.records import Move, law_name
from gaver.emit.standalone.fixed_laws import Phased
from gaver.errors import TooLargeError
from gaver.statespace.clocked import clocked
from gaver.statespace.exact_expansion import ExactPhases, Node, in_phases
from gaver.statespace.periods import widest_run
from gaver.symbolic.description import Description, t
from gaver.symbolic.primitives import EndsIn, LastsIn, SubGenerator
from gaver.symbolic.record import Part, Record, Routine, Step

LARGEST_CHAIN = 100
"""States in one matrix. C allocates nothing, and so many take 1 MB of its stack."""

_MOST_POINTS = 2000
# A table has one start. Where phases are drawn at first, a state that lasts no time draws them.
_AT_ONCE = sp.Integer(10) ** 30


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
    laws = {x.name: ExactPhases(*forms[x.symbol]) for x in whole.parameters if x.symbol in forms}
    down = set(whole.down)
    try:
        plain = clocked(whole.moves, whole.initial, down if until_failure else ())
        expanded = in_phases(plain, laws, _MOST_POINTS)
    except TooLargeError:
        return None
    origins: dict[str, str] = {}

    def fresh(name: str, state: str) -> str:
        while name in origins:
            name += "'"
        origins[name] = state
        return name

    def label(node: Node) -> str:
        pairs = zip(laws.values(), node.phases, strict=True)
        told = [str(k + 1) for form, own in pairs if len(form.exits) > 1 for k in own]
        return f"{node.state} in phase {'/'.join(told)}" if told else node.state

    draws = expanded.initial if len(expanded.initial) > 1 else {}
    first = fresh("the start", whole.initial) if draws else ""
    names = {node: fresh(label(node), node.state) for node in expanded.edges}
    moves = [Move(first, names[node], _AT_ONCE * chance) for node, chance in draws.items()]
    for each in expanded.transitions():
        own = each.move or Move("", "", None)
        restart = tuple(crew for crew in own.restart if law_name(crew) not in laws)
        # The table names every crew of a law that stays a clock.
        crews = [f"{each.fired}#{k + 1}" for k in range(each.crews)]
        for after in crews if each.fired and own.after != each.fired else [each.fired]:
            ends = names[each.source], names[each.target]
            moves.append(Move(*ends, sp.S(each.value), after, restart, own.event))
    table = replace(
        whole,
        parameters=tuple(each for each in whole.parameters if each.name not in laws),
        initial=next(iter(origins)),
        states=tuple(origins),
        down=tuple(name for name, state in origins.items() if state in down),
        moves=tuple(moves),
        measures={},
        state_meanings={},
    )
    return PhaseTable(whole, table, origins)
