"""A table whose laws are all rational, as a plain Markov chain in mpmath."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any, TypeAlias

from gaver.core.records import Move, law_name
from gaver.statespace.table import Table
from gaver.verify.high_precision.context import mp
from gaver.verify.high_precision.exact_laws import Number, Unavailable

MOST_STATES = 120

_MOST_MOVES = 20_000  # A larger table is not even read.
_TOO_MANY = f"no formula applies, and there are more than {MOST_STATES} phase states"
_Clocks: TypeAlias = tuple[tuple[str, int], ...]
"""The running clocks, as sorted pairs of a law and its phase."""
_State: TypeAlias = tuple[str, _Clocks]


class PhaseChain:
    """A state with the phase of each running clock. `absorbing` states have no way out."""

    def __init__(self, table: Table, start: str, absorbing: Collection[str] = ()) -> None:
        if len(table.moves) > _MOST_MOVES:
            raise Unavailable(_TOO_MANY)
        self._table = table
        self._forms: dict[str, Any] = {}
        self._leaving: dict[str, list[Move]] = defaultdict(list)
        for move in table.moves:
            if move.source in absorbing:
                continue
            self._leaving[move.source].append(move)
            if move.after and law_name(move.after) not in self._forms:
                if (form := table.law(move.after).matrix_form()) is None:
                    raise Unavailable("no formula applies, and a law is not rational")
                self._forms[law_name(move.after)] = form
        # Wide enough for products of doubles to be exact.
        with mp.workprec(2000):
            self._start = list(self._enter(start, ()))
            self._states = list(dict.fromkeys(state for state, _ in self._start))
            self._flows: list[tuple[_State, _State, Number, Move | None]] = []
            for state in self._states:
                for target, rate, cause in self._ways_out(state):
                    self._flows.append((state, target, rate, cause))
                    if target not in self._states:
                        self._states.append(target)
                    if len(self._states) > MOST_STATES:
                        raise Unavailable(_TOO_MANY)

    def transforms(self, s: Number, events: Sequence[str]) -> list[Number]:
        """Of each state's probability, of the rate of outages, and of each event's rate."""
        table, weight = self._table, self._solve(s)
        states, rates = dict.fromkeys(table.states, mp.zero), dict.fromkeys(events, mp.zero)
        for state in self._states:
            states[state[0]] += weight[state]
        outages = mp.zero
        for source, _, rate, move in self._flows:
            if move and move.target in table.down and move.source not in table.down:
                outages += weight[source] * rate
            if move and move.event in rates:
                rates[move.event] += weight[source] * rate
        return [*states.values(), outages, *rates.values()]

    def _solve(self, s: Number) -> dict[_State, Number]:
        """x (sI - Q) = start, by sparse Gaussian elimination from the farthest state back."""
        number = {state: index for index, state in enumerate(self._states)}
        rows: list[dict[int, Number]] = [defaultdict(mp.mpf, {i: s}) for i in number.values()]
        right = [mp.zero] * len(rows)
        for state, chance in self._start:
            right[number[state]] += chance
        for source, target, rate, _ in self._flows:
            if source != target:
                rows[number[source]][number[source]] += rate
                rows[number[target]][number[source]] -= rate
        for k in reversed(range(len(rows))):
            for i in (i for i in range(k) if k in rows[i]):
                factor = rows[i].pop(k) / rows[k][k]
                right[i] -= factor * right[k]
                for j in rows[k].keys() - {k}:
                    rows[i][j] -= factor * rows[k][j]
        x: list[Number] = []
        for k, row in enumerate(rows):
            x.append((right[k] - mp.fsum(a * x[j] for j, a in row.items() if j < k)) / row[k])
        return dict(zip(self._states, x, strict=True))

    def _ways_out(self, state: _State) -> Iterator[tuple[_State, Number, Move | None]]:
        name, clocks = state
        causes = [
            (move, mp.mpf(move.value), clocks) for move in self._leaving[name] if not move.after
        ]
        for index, (law, phase) in enumerate(clocks):
            others, form = clocks[:index] + clocks[index + 1 :], self._forms[law]
            for onward, rate in enumerate(form.generator[phase].tolist()):
                if rate and onward != phase:
                    yield (name, tuple(sorted([*others, (law, onward)]))), mp.mpf(rate), None
            # Every slot has the same branches, so the first stands for all.
            branches = [move for move in self._leaving[name] if move.after in (law, f"{law}#1")]
            ends = mp.mpf(float(form.exits[phase]))
            causes += [(move, ends * move.value, others) for move in branches]
        for move, rate, survivors in causes:
            kept = tuple(clock for clock in survivors if clock[0] not in move.restart)
            for target, chance in self._enter(move.target, kept) if rate else ():
                yield target, rate * chance, move

    def _enter(self, name: str, kept: _Clocks) -> Iterator[tuple[_State, Number]]:
        """The ways to drop or start clocks until a state has its own number of each."""
        slots = {move.after for move in self._leaving[name] if move.after}
        wanted = Counter(map(law_name, slots))
        ways: dict[_Clocks, Number] = {tuple(c for c in kept if c[0] in wanted): mp.one}
        for law in sorted(wanted):
            running = sum(clock[0] == law for clock in kept)
            for _ in range(abs(wanted[law] - running)):
                before, ways = ways, defaultdict(mp.mpf)
                for clocks, chance in before.items():
                    for changed, share in self._adjust(clocks, law, running < wanted[law]):
                        ways[changed] += chance * share
                if len(ways) > MOST_STATES:
                    raise Unavailable(_TOO_MANY)
        return (((name, clocks), chance) for clocks, chance in ways.items())

    def _adjust(self, clocks: _Clocks, law: str, more: bool) -> Iterator[tuple[_Clocks, Number]]:
        if more:
            entry = self._forms[law].entry.tolist()
            for phase, chance in enumerate(entry):
                if chance:
                    yield tuple(sorted([*clocks, (law, phase)])), chance / mp.fsum(entry)
        else:
            own = [index for index, clock in enumerate(clocks) if clock[0] == law]
            for index in own:
                yield clocks[:index] + clocks[index + 1 :], mp.one / len(own)
