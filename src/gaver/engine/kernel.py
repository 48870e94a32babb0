"""The kernel: what happens between one regeneration and the next."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import sympy as sp

from gaver.core.records import Move
from gaver.engine.elimination import KernelRow
from gaver.engine.sheet import Sheet, Subscript
from gaver.engine.terms import ONE, ZERO, inverse, product, total, total_rate
from gaver.statespace.periods import Period, Regeneration
from gaver.symbolic.primitives import Ends, EndsIn, Lasts, LastsIn, Race, Run, SubGenerator

_MOST_RATES = 5
_MOST_PATHS = 24

_Paths: TypeAlias = dict[str, dict[tuple[sp.Expr, ...], sp.Expr]]
"""For each state: the total rates of the states on a path to it, and the product of its moves."""


class _SharedChain(NamedTuple):
    symbol: sp.Expr
    places: dict[str, sp.Integer]


class Kernel:
    """Writes each period's row, at the sheet's s. `complete` also shows rows that use rates."""

    def __init__(self, sheet: Sheet, regeneration: Regeneration, complete: bool) -> None:
        self._sheet = sheet
        self._regeneration = regeneration
        self._complete = complete
        self._discounted = "" if sheet.s is ZERO else ", discounted"
        self.periods = regeneration.periods
        timed = {entry: period for entry, period in self.periods.items() if period.activities}
        self._paths = {entry: paths for entry in timed if (paths := _paths(timed[entry]))}
        self._chains: dict[str, _SharedChain] = {}
        for group in _overlapping(timed[entry] for entry in timed if entry not in self._paths):
            self._write_chain(group)
        self._uses: dict[tuple[sp.Expr, ...], set[object]] = {}
        for paths in self._paths.values():
            for terms in paths.values():
                for rates in terms:
                    self._uses.setdefault(rates, set()).add(frozenset(terms.items()))
        self._runs: dict[tuple[sp.Expr, str, str | None], sp.Expr] = {}
        self.rows = {
            entry: self._timed_row(entry) if entry in timed else self._rate_row(entry)
            for entry in self.periods
        }

    def amount(self, entry: str, state: str, activity: str | None = None) -> sp.Expr:
        """The time that a period spends in a state, or the chance that `activity` ends it there."""
        if not self.periods[entry].activities:
            return ONE
        expression = self._amount(entry, state, activity)
        if entry in self._chains:
            return expression
        if activity:
            stem, what = "e", f"From {entry}: {activity} ends in {state}"
        else:
            stem, what = "tau", f"From {entry}: mean time in {state}"
        at = entry, *self.ending(state, activity)
        return self._sheet.once(stem, at, expression, f"{what}{self._discounted}.")

    def ending(self, state: str, activity: str | None) -> Subscript:
        """The subscript of an activity's end in a state: the state, and its number in a race."""
        running = self._regeneration.running(state)
        return (state, running.index(activity) + 1) if activity and running[1:] else (state,)

    def _rate_row(self, entry: str) -> KernelRow:
        moves = _by_target(self.periods[entry].exits)
        ways = {
            target: total_rate(move.value for move in group) if group[1:] else group[0].value
            for target, group in moves.items()
        }
        if self._complete and ways:
            stay = self._show_time(entry, inverse(total_rate([*ways.values(), self._sheet.s])))
            certain = len(ways) == 1 and self._sheet.s is ZERO
            for target, rate in ways.items():
                self._show_way(entry, target, ONE if certain else product(rate, stay))
        return KernelRow(ways, ONE)

    def _timed_row(self, entry: str) -> KernelRow:
        period = self.periods[entry]
        time = self._show_time(entry, self._sum(entry, [(ONE, k, None) for k in period.states]))
        ways = {}
        for target, moves in _by_target(period.exits).items():
            chance = self._sum(entry, [(move.value, move.source, move.after) for move in moves])
            ways[target] = self._show_way(entry, target, chance)
        return KernelRow(ways, time)

    def _sum(self, entry: str, terms: list[tuple[sp.Expr, str, str | None]]) -> sp.Expr:
        if len(terms) == 1 and terms[0][0] is ONE:
            return self._amount(entry, *terms[0][1:])
        return total(product(term[0], self.amount(entry, *term[1:])) for term in terms)

    def _show_time(self, entry: str, time: sp.Expr) -> sp.Expr:
        reason = f"Mean time from {entry} to a regeneration{self._discounted}."
        return self._sheet.show("mu", (entry,), time, reason)

    def _show_way(self, entry: str, target: str, chance: sp.Expr) -> sp.Expr:
        reason = f"Chance of {target} next after {entry}{self._discounted}."
        return self._sheet.show("p", (entry, target), chance, reason)

    def _amount(self, entry: str, state: str, activity: str | None) -> sp.Expr:
        if entry in self._chains:
            chain = self._chains[entry]
            run = self._run(chain.symbol, state, activity)
            # Calling the class costs twenty times as much, and a long queue has thousands.
            entry_of = EndsIn if activity else LastsIn
            return sp.Basic.__new__(entry_of, run, chain.places[entry], chain.places[state])
        function, stem = (Ends, "ends") if activity else (Lasts, "lasts")
        terms = []
        for rates, factor in self._paths[entry][state].items():
            value = function(self._clock(state, activity), self._sheet.s, *rates)
            if activity and value.args[0].is_Symbol and value.args[1:] == (0, 0):
                value = ONE  # Nothing can interrupt the activity.
            elif len(self._uses[rates]) > 1:
                value = self._sheet.once(stem, (), value, "Several paths share this transform.")
            terms.append(product(factor, value))
        return total(terms)

    def _clock(self, state: str, activity: str | None) -> sp.Expr:
        running = self._regeneration.running(state)
        laws = [self._sheet.description.parameter(name).symbol for name in running]
        return Race(running.index(activity) if activity else 0, *laws) if laws[1:] else laws[0]

    def _run(self, chain: sp.Expr, state: str, activity: str | None) -> sp.Expr:
        key = chain, state, activity
        if key not in self._runs:
            running = " and ".join(self._regeneration.running(state))
            self._runs[key] = self._sheet.once(
                "run",
                (),
                Run(self._clock(state, activity), self._sheet.s, chain),
                f"Two matrices: (1) the state at the end of {running}, (2) the time in each state.",
            )
        return self._runs[key]

    def _write_chain(self, periods: list[Period]) -> None:
        """One sub-generator serves all the periods that pass through its states."""
        owners: dict[str, Period] = {}
        for period in periods:
            for state in period.states:
                owners.setdefault(state, period)
        states = [state for state in self._sheet.description.states if state in owners]
        places = {state: sp.Integer(place) for place, state in enumerate(states)}
        inner: dict[tuple[sp.Integer, sp.Integer], list[sp.Expr]] = {}
        exits: dict[str, list[sp.Expr]] = {state: [] for state in states}
        for period in periods:
            for move in period.inner:
                if owners[move.source] is period and move.source != move.target:
                    pair = places[move.source], places[move.target]
                    inner.setdefault(pair, []).append(move.value)
            for move in period.exits:
                if owners[move.source] is period and not move.after:
                    exits[move.source].append(move.value)
        moves = sp.Tuple(*(sp.Tuple(*pair, total_rate(inner[pair])) for pair in sorted(inner)))
        listed = ", ".join(states if len(states) < 9 else [*states[:3], "...", states[-1]])
        during = " and ".join(periods[0].activities)
        symbol = self._sheet.once(
            "chain",
            (),
            SubGenerator(moves, sp.Tuple(*map(total_rate, exits.values()))),
            f"The moves during {during} among {listed}, here numbered from 0.",
        )
        self._chains.update(dict.fromkeys(states, _SharedChain(symbol, places)))


def _by_target(moves: Iterable[Move]) -> dict[str, list[Move]]:
    groups: dict[str, list[Move]] = {}
    for move in moves:
        groups.setdefault(move.target, []).append(move)
    return groups


def _paths(period: Period) -> _Paths | None:
    """Every path through a period, or None if they are many or long, as under a cycle."""
    if len(period.states) > _MOST_PATHS:
        return None
    inner = [move for move in period.inner if move.source != move.target]
    leaving = [*inner, *(move for move in period.exits if not move.after)]
    rate = {k: total_rate(m.value for m in leaving if m.source == k) for k in period.states}
    found: dict[str, dict[tuple[sp.Expr, ...], list[sp.Expr]]] = {k: {} for k in period.states}
    walks: list[tuple[tuple[str, ...], sp.Expr]] = [(period.states[:1], ONE)]
    for path, factor in walks:
        if len(path) > _MOST_RATES or len(walks) > _MOST_PATHS:
            return None
        # Ends and Lasts are symmetric in their rates, so one order serves equal sets.
        rates = sorted((rate[state] for state in path), key=sp.default_sort_key, reverse=True)
        found[path[-1]].setdefault(tuple(rates), []).append(factor)
        for target, moves in _by_target(m for m in inner if m.source == path[-1]).items():
            walks.append(((*path, target), product(factor, total_rate(m.value for m in moves))))
    return {k: {rates: total(terms) for rates, terms in found[k].items()} for k in found}


def _overlapping(periods: Iterable[Period]) -> list[list[Period]]:
    """Group the periods that have states in common."""
    groups: list[tuple[set[str], list[Period]]] = []
    for period in periods:
        states, members = set(period.states), [period]
        for group in [group for group in groups if not states.isdisjoint(group[0])]:
            groups.remove(group)
            states, members = states | group[0], group[1] + members
        groups.append((states, members))
    return [members for _, members in groups]
