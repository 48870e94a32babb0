"""A state table as a PRISM file: one module, whose variable is the number of the state."""

import itertools
import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from gaver.core.records import Move, RateOf, TimeIn
from gaver.engine.components.tables import tabled
from gaver.model.prism.printing import Namer, among, text_of
from gaver.model.prism.resolving import LAWS
from gaver.model.prism.ties import check_ties
from gaver.model.prism.unfolding import PhaseMove, Unfolding
from gaver.statespace.exact_expansion import Node
from gaver.symbolic.description import Description

_OUTAGES = "failure_frequency"


class _Prices(NamedTuple):
    """What a measure pays for a unit of time in a state, and for an event. None is an outage."""

    states: dict[str, sp.Expr]
    events: dict[str | None, sp.Expr]


def prism_text(description: Description) -> str:
    """The file. Raises a Fault for what the language cannot hold."""
    if description.equipment:
        for name in description.measures:
            _leave_out(name, "a component model is written as a state table with no measures")
        description = tabled(description)
    return "\n".join(_Writer(description).lines()) + "\n"


def _leave_out(measure: str, reason: str) -> None:
    warnings.warn(f"The measure {measure} is left out: {reason}.", stacklevel=1)


class _Writer:
    def __init__(self, description: Description) -> None:
        self._description, self._unfolded = description, Unfolding(description)
        self._down = frozenset(description.down)
        self._name = name = Namer()
        numbers = [each for each in description.parameters if each.kind != "law"]
        self._symbols = {each.symbol.name: name(each.name) for each in numbers}
        self._symbols |= {symbol.name: name(symbol.name) for symbol in self._unfolded.rates}
        self._defaults = {each.symbol.name: each.default for each in numbers}
        self._defaults |= {symbol.name: rate for symbol, rate in self._unfolded.rates.items()}
        self._state, self._phase = name("state"), name("phase")
        self._numbers = {state: number for number, state in enumerate(description.states)}
        counts: dict[str, Iterator[int]] = defaultdict(itertools.count)
        self._phases = {node: next(counts[node[0]]) for node in self._unfolded.nodes}
        self._last_phase = max(self._phases.values())
        copies = sorted({arc.copy for arc in self._unfolded.arcs if arc.copy})
        self._events = {x: name(f"{x[0]}_{x[1] + 1}" if x[1] else x[0]) for x in copies}
        self._actions = {event: name(event) for event in description.events}
        self._prices = dict(self._linear_measures())
        # An event's command whose branches earn unlike amounts gets an action of its own.
        self._own_actions: dict[str, str] = {}
        self._blended: dict[tuple[str, str], list[PhaseMove]] = {}

    def lines(self) -> Iterator[str]:
        description = self._description
        self._check_ties()
        heading = [description.title or description.name, *description.summary.splitlines()]
        yield from (f"// {line}".rstrip() for line in heading)
        yield from ("", "gsmp" if self._events else "ctmc", "")
        for symbol, default in self._defaults.items():
            value = "" if default is None else f" = {default!r}"
            yield f"const double {self._symbols[symbol]}{value};"
        yield from ("", f"module {self._name(description.name)}")
        for state, number in self._numbers.items():
            if state != str(number):
                yield f"  // {number}: {state}"
        start = self._numbers[description.initial]
        yield f"  {self._state} : [0..{max(len(self._numbers) - 1, 1)}] init {start};"
        if self._last_phase:
            yield f"  {self._phase} : [0..{self._last_phase}] init 0; // of the state's clocks"
        for (activity, _), name in self._events.items():
            law = self._unfolded.events[activity]
            family, order = LAWS[type(law)]
            yield f"  event {name} = {family}({', '.join(repr(law.parameters[x]) for x in order)});"
        yield from ("", *self._commands(), "endmodule", "")
        yield f'label "down" = {self._among(description.down)};'
        titles = Namer()
        for measure, prices in self._prices.items():
            yield from ("", f'rewards "{titles(measure)}"', *self._items(prices), "endrewards")

    def _commands(self) -> Iterator[str]:
        commands: dict[tuple[Node, object], list[PhaseMove]] = defaultdict(list)
        for number, arc in enumerate(self._unfolded.arcs):
            commands[arc.source, arc.copy or number].append(arc)
        for (source, _), arcs in commands.items():
            guard = f"{self._state}={self._numbers[source[0]]}"
            guard += f" & {self._phase}={self._phases[source]}" * bool(self._last_phase)
            arrow = f"--{self._events[arcs[0].copy]}->" if arcs[0].copy else "->"
            branches = " + ".join(
                f"{text_of(x.weight, self._symbols, x.weight.is_Add)} : {self._update(x.target)}"
                for x in arcs
            )
            yield f"  [{self._action(arcs)}] {guard} {arrow} {branches};"

    def _action(self, arcs: list[PhaseMove]) -> str:
        events = {arc.move and arc.move.event for arc in arcs}
        priced = any(None in each.events for each in self._prices.values())
        if not arcs[0].copy or not (len(events) > 1 or (priced and any(map(self._fails, arcs)))):
            return self._actions.get(events.pop() or "", "")
        activity = arcs[0].copy[0]
        if activity not in self._own_actions:
            self._own_actions[activity] = self._name(f"{activity} ends")
        self._blended[self._own_actions[activity], arcs[0].source[0]] = arcs
        return self._own_actions[activity]

    def _update(self, target: Node) -> str:
        phase = f" & ({self._phase}'={self._phases[target]})" * bool(self._last_phase)
        return f"({self._state}'={self._numbers[target[0]]}){phase}"

    def _among(self, states: list[str] | tuple[str, ...]) -> str:
        return among(self._state, (self._numbers[state] for state in states))

    def _fails(self, arc: PhaseMove) -> bool:
        return arc.target[0] in self._down and arc.source[0] not in self._down

    def _items(self, prices: _Prices) -> list[str]:
        by_price: dict[sp.Expr, list[str]] = defaultdict(list)
        for state, price in prices.states.items():
            by_price[price].append(state)
        items = [(self._among(states), price) for price, states in by_price.items()]
        used = {arc.move.event for arc in self._unfolded.arcs if arc.move and not arc.copy}
        blended = {(action, state) for action, state in self._blended}
        for arc in self._unfolded.arcs:
            if arc.copy and (self._own_actions.get(arc.copy[0]), arc.source[0]) not in blended:
                used.add(arc.move and arc.move.event)
            elif not arc.copy and None in prices.events and self._fails(arc):
                guard = self._among([arc.source[0]])
                guard += f" & {self._phase}={self._phases[arc.source]}" * bool(self._last_phase)
                items.append((guard, arc.weight * prices.events[None]))
        for event, price in prices.events.items():
            if event and event in used:
                items.append((f"[{self._actions[event]}] true", price))
        for (action, state), arcs in self._blended.items():
            mean = sp.Add(*(arc.weight * self._earned(arc, prices) for arc in arcs))
            items.append((f"[{action}] {self._among([state])}", mean))
        lines = [f"  {guard} : {text_of(x, self._symbols)};" for guard, x in items if x != 0]
        return lines or ["  true : 0;"]

    def _earned(self, arc: PhaseMove, prices: _Prices) -> sp.Expr:
        event = arc.move.event if arc.move else None
        outage = prices.events.get(None, 0) if self._fails(arc) else 0
        return outage + (prices.events.get(event, 0) if event else 0)

    def _linear_measures(self) -> Iterator[tuple[str, _Prices]]:
        description, one = self._description, sp.S.One
        up = (state for state in description.states if state not in self._down)
        known = {
            "availability": _Prices(dict.fromkeys(up, one), {}),
            "unavailability": _Prices(dict.fromkeys(description.down, one), {}),
            _OUTAGES: _Prices({}, {None: one}),
        }
        for name, measure in description.measures.items():
            if isinstance(measure, TimeIn):
                known[name] = _Prices(dict.fromkeys(measure.states, one), {})
            elif isinstance(measure, RateOf):
                known[name] = _Prices({}, {measure.event: one})
            elif prices := self._combined(measure.expression, known):
                known[name] = prices
            else:
                _leave_out(name, "it is not a sum of times and events, as a reward must be")
                continue
            yield name, known[name]

    def _combined(self, expression: sp.Expr, known: dict[str, _Prices]) -> _Prices | None:
        parts = sorted((x for x in expression.free_symbols if x.name not in self._symbols), key=str)
        slopes = {part.name: expression.diff(part) for part in parts}
        if any(name not in known or slope.has(*parts) for name, slope in slopes.items()):
            return None
        constant = expression.xreplace(dict.fromkeys(parts, sp.S.Zero)) + sp.S.Zero
        whole = _Prices(dict.fromkeys(self._description.states, constant), {})
        for name, slope in slopes.items():
            for state, price in known[name].states.items():
                whole.states[state] += slope * price
            for event, price in known[name].events.items():
                whole.events[event] = whole.events.get(event, 0) + slope * price
        return whole

    def _check_ties(self) -> None:
        laws = {name: self._unfolded.events[copy[0]] for copy, name in self._events.items()}
        times = {name: float(time) for name, law in laws.items() if (time := law.constant())}
        names = {x: f"{x[0]}, phase {k}" if k else x[0] for x, k in self._phases.items()}
        moves = (
            Move(names[source], names[target], weight, copy and self._events[copy])._replace(
                event=move and move.event
            )
            for source, target, weight, move, copy in self._unfolded.arcs
        )
        down = {name for node, name in names.items() if node[0] in self._down}
        check_ties(moves, names[self._unfolded.nodes[0]], down, times)
