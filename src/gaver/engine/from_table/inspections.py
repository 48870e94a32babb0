"""A period in which one clock, the timer, runs while others start and stop beneath it.

Up to the timer's end, the rest of the table is a process of its own. Its transforms give the times
and the counts at that instant. A life that outlasts a constant timer, as where an inspection finds
nothing, goes on at its age: that makes a sum over the intervals between inspections.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from gaver.engine.from_table.balance import Balance
from gaver.engine.from_table.periods import Arc, OverlapError, Period, Place, Solvable, Totals
from gaver.statespace.clocked import ClockChange, ClockedTable, Transition
from gaver.statespace.exact_expansion import Node
from gaver.symbolic.algebra.closed_integrals import (
    Before,
    closed,
    integral,
    is_less,
    unevaluated,
    unused,
    x,
)
from gaver.symbolic.algebra.closed_sums import Bounds
from gaver.symbolic.algebra.delays import NoInverseError
from gaver.symbolic.laws import Deterministic, Discrete, Law
from gaver.symbolic.views.convolutions import inverse, multiplied_out
from gaver.symbolic.views.substitution import lowered

_Amounts: TypeAlias = dict[Node | Transition, sp.Expr]
"""The time in each node, and the count of each transition."""

_MOST_INTERVALS = 12
_s = sp.Dummy("s", positive=True)
_OUT, _AGED, _AGED_CLOCK = Node("", ((0,),)), Node("", ((1,),)), "#aged"


@dataclass(frozen=True)
class _Aged(Law):
    """What is left of a life, whose survival function is a placeholder until the sums are made."""

    age: sp.Expr
    depth: sp.Expr

    @property
    def lasting(self) -> sp.FunctionClass:
        return sp.Function(f"lasting_{self.depth}")

    def survival(self, t: sp.Expr) -> sp.Expr:
        return self.lasting(self.age + t) / self.lasting(self.age)


def period_at(table: ClockedTable, entry: Node) -> Solvable:
    """The plain period from an entry, or else one under a timer."""
    try:
        return Period(table, entry)
    except OverlapError:
        periods = [TimedPeriod(table, entry, timer) for timer in table.running[entry]]
        if not (periods := [period for period in periods if period.is_regenerative]):
            raise
        return min(periods, key=lambda period: period.is_outlasted)


class TimedPeriod:
    """The nodes that follow an entry while the timer runs, or a life outlasts it."""

    def __init__(self, table: ClockedTable, entry: Node, timer: str) -> None:
        self._table, self._entry, self._timer = table, entry, timer
        self.clocks, self._nodes = table.running[entry], [entry]
        self.arcs: list[Arc] = []
        for node in self._nodes:
            for edge in table.edges[node]:
                inside = bool(edge.clocks.kept)
                self.arcs.append(Arc((node, ()), edge, None, (edge.target, ()) if inside else None))
                self._nodes += [edge.target] * (inside and edge.target not in self._nodes)

    @property
    def is_regenerative(self) -> bool:
        """Whether all clocks stop with the timer, but for a life in a node that stays as it is."""
        edges = [arc.edge for arc in self.arcs]
        carried = [e for e in edges if e.clocks.kept and self._timer not in e.clocks.kept]
        lives = {edge.source for edge in carried}
        return (
            all(self._table.running[node].count(self._timer) == 1 for node in self._nodes)
            and all(e.fired == self._timer and e.source == e.target for e in carried)
            and all(len(self._table.running[node]) == 2 for node in lives)
            and not any(e.clocks.kept[1:] for e in edges if lives & {e.source, e.target})
        )

    @property
    def is_outlasted(self) -> bool:
        """Whether a life goes on when the timer ends."""
        return any(map(self._carried, self._nodes))

    def totals(self, laws: Mapping[str, Law], letters: Mapping[str, sp.Expr], s: sp.Expr) -> Totals:
        """The amounts until all clocks start anew. They are not discounted."""
        self._laws, self._letters, self._length = laws, letters, sp.Dummy(positive=True)
        timer = laws[self._timer]
        if isinstance(timer, Deterministic):
            self._length = timer.time
        elif self.is_outlasted:
            raise OverlapError(f"a clock outlasts {self._timer}, which is not constant")
        try:
            aged = self._carried(self._entry)
            found = self._intervals(self._entry, 0, ()) if aged else self._interval(self._entry)
        except NoInverseError as error:
            raise OverlapError(f"of what runs under {self._timer}. {error}".rstrip(".")) from None
        if not isinstance(timer, Deterministic):
            found = {k: timer.expectation(sp.Lambda(self._length, x)) for k, x in found.items()}
        times: dict[Place, sp.Expr] = {
            (node, ()): found.get(node, sp.S.Zero) for node in self._nodes
        }
        return Totals(times, [(arc, found.get(arc.edge, sp.S.Zero)) for arc in self.arcs])

    def _carried(self, node: Node) -> sp.Expr:
        """The chance that the node's life goes on when the timer ends."""
        ticks = (edge for edge in self._table.edges[node] if edge.fired == self._timer)
        return sp.Add(*(edge.value for edge in ticks if edge.clocks.kept))

    def _interval(
        self, start: Node, aged: _Aged | None = None, met: tuple[Node, ...] = ()
    ) -> _Amounts:
        """The amounts until the timer ends, and those of each life that starts before it does."""
        laws, letters = dict(self._laws), {**self._letters, _AGED_CLOCK: sp.Dummy()}
        laws |= {_AGED_CLOCK: aged} if aged else {}
        balance = Balance(self._beneath(start, bool(aged)), laws, letters, _s)
        times, counts = balance.discounted()

        def at(transform: sp.Expr, time: sp.Expr) -> sp.Expr:
            given = {letters[name]: law for name, law in laws.items()}
            return inverse(lowered(transform, balance.steps, {}), _s, time, given)

        found: _Amounts = defaultdict(int)
        for own, time in times.items():
            if (node := start if own == _AGED else own) != _OUT:
                found[node] += at(time / _s, self._length)
                for edge in (e for e in self._table.edges[node] if e.fired == self._timer):
                    found[edge] += edge.value * at(time, self._length)
        for _, edge, count in counts:
            found[edge.move] += at(count / _s, self._length)
            if edge.target != _OUT and self._carried(edge.target):
                # That life is older than the interval's end by the time since it started.
                phase = sp.Dummy(positive=True)
                if (started := at(count / _s, phase)).has(sp.Piecewise) or edge.target in met:
                    raise OverlapError(f"{edge.target[0]} starts anew between two inspections")
                later = self._intervals(edge.target, self._length - phase, met)
                for key, amount in later.items():
                    weight = (self._carried(edge.target) * started.diff(phase) * amount).subs(
                        phase, x
                    )
                    found[key] += unevaluated(weight, 0, self._length)
        return found

    def _intervals(self, node: Node, first: sp.Expr, met: tuple[Node, ...]) -> _Amounts:
        """The amounts from when the timer starts with the node's life at the age `first`."""
        (life,) = set(self._table.running[node]) - {self._timer}
        loses_ties = self._table.running[node][0] != life
        if first == 0 and loses_ties and isinstance(self._laws[life], Discrete):
            raise OverlapError(f"{life} may end at the very instant of an inspection")
        known = sp.Tuple(*(law.expressions for law in self._laws.values()))
        values = (edge.value for edge in self._table.transitions())
        index = unused("jmn"[len(met) :], known, *values, integer=True, nonnegative=True)
        aged = _Aged(first + index * self._length, sp.S(len(met)))
        rate = sp.Add(*(edge.value for edge in self._table.edges[node] if not edge.fired))
        weight = self._carried(node) ** index * sp.exp(-rate * aged.age) * aged.lasting(aged.age)
        return {
            key: sp.Add(*_summed(weight * amount, index, self._length, aged, self._laws[life]))
            for key, amount in self._interval(node, aged, (*met, node)).items()
        }

    def _beneath(self, start: Node, aged: bool) -> ClockedTable:
        """The table without the timer. Each transition has the whole table's as its `move`."""
        others = set(self._table.activities) - {self._timer}
        running = {k: tuple(x for x in self._table.running[k] if x in others) for k in self._nodes}
        edges = {
            node: [
                Transition(
                    node, e.target if e.clocks.kept else _OUT, e.value, e.clocks.among(others), e
                )
                for e in self._table.edges[node]
                if e.fired != self._timer
            ]
            for node in self._nodes
        }
        running[_OUT], edges[_OUT], running[_AGED] = (), [], (_AGED_CLOCK,)
        edges[_AGED] = [
            e._replace(clocks=ClockChange(e.fired and _AGED_CLOCK)) for e in edges[start]
        ]
        return ClockedTable({_AGED if aged else start: 1}, running, edges)


def _summed(
    amount: sp.Expr, index: sp.Symbol, length: sp.Expr, aged: _Aged, law: Law
) -> Iterator[sp.Expr]:
    """The terms of a sum over the intervals, in forms that cancel between the nodes."""

    def with_law(term: sp.Expr) -> sp.Expr:
        term = term.replace(
            aged.lasting, lambda age: law.survival(sp.factor(age)) if age else sp.S.One
        )
        term = term.replace(lambda k: isinstance(k, sp.Subs | sp.Derivative), lambda k: k.doit())
        return term if (done := closed(term)).has(sp.Integral, sp.nan) else done

    is_in_pieces, is_new = law.tail(0).has(Before), aged.age == index * length
    for term in multiplied_out(amount):
        constant, own = term.as_independent(index, as_Add=False)
        outside, inside = own.as_independent(sp.Integral, as_Add=False)
        if is_new and isinstance(inside, sp.Integral) and inside.limits[0][1:] == (0, length):
            whole = outside * inside.function.subs(inside.variables[0], x - index * length)
            whole = sp.powsimp(sp.expand(whole)).subs(aged.lasting(x), law.tail(0))
            if not whole.has(index):
                # One integrand for every interval makes an integral over the whole life.
                yield constant * integral(whole)
                continue
            if is_in_pieces and not whole.has(aged.lasting):
                for k in range(_intervals_spanned(law, length)):
                    piece = constant * whole.subs(index, k)
                    yield integral(piece, (k + 1) * length) - integral(piece, k * length)
                continue
        if is_in_pieces and own.has(aged.lasting) and (inside != 1 or not is_new):
            # SymPy would move the conditions of the pieces out of the sums and integrals.
            raise OverlapError("a constant, bounded or shifted time runs on through an inspection")
        ages = {sp.expand(each.args[0] - aged.age) for each in own.atoms(aged.lasting)}
        if ages == {length} and inside == 1:
            own = sp.expand(own.subs(index, index - 1))
            yield -constant * with_law(own.subs(index, 0))
        factor, own = sp.expand_power_exp(own).as_independent(index, as_Add=False)
        yield constant * factor * _series(with_law(own), index)


def _intervals_spanned(law: Law, length: sp.Expr) -> int:
    """How many intervals a bounded life can reach into."""
    jumps = law.tail(0).atoms(Before)
    if sp.expand(law.tail(0).xreplace(dict.fromkeys(jumps, sp.S.Zero))) == 0:
        for count in range(1, _MOST_INTERVALS + 1):
            if all(is_less(count * length, jump.args[1]) is False for jump in jumps):
                return count
    raise OverlapError(
        f"a time is not known to end within {_MOST_INTERVALS} intervals between inspections. "
        "Give numbers for both, or write the interval as a sum, such as D + c for a time D"
    )


def _series(term: sp.Expr, index: sp.Symbol) -> sp.Expr:
    """The sum over all the intervals. A bounded life makes it a finite one, which may close."""
    cases, found, first = sp.piecewise_fold(term), sp.S.Zero, sp.S.Zero
    if not isinstance(cases, sp.Piecewise) or cases.args[-1] != (0, True):
        return sp.Sum(term, (index, 0, sp.oo))
    for value, condition in cases.args[:-1]:
        is_bound = isinstance(condition, sp.StrictLessThan | sp.StrictGreaterThan)
        gap = sp.expand(condition.gts - condition.lts) if is_bound else sp.S.Zero
        if not is_less(gap.diff(index), sp.S.Zero) or not is_less(sp.S.Zero, gap.subs(index, 0)):
            return sp.Sum(term, (index, 0, sp.oo))
        end = sp.ceiling(sp.cancel(index - gap / gap.diff(index)))
        found, first = found + Bounds().sum(value, index, first, end - 1), end
    return found
