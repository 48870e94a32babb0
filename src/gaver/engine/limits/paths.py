"""Leading terms as sums over the monotone paths to failure.

Some clocks and rates are fast beside the others: repairs beside rare failures, or fast repairs
beside lives. The system then rests in the slow states, where nothing fast goes on, and an outage
comes by slow moves that follow one another before any fast clock ends. See Solovyev, in Gnedenko
(ed.), "Problems of the Mathematical Theory of Reliability" (1983).

A slow clock that started before such a path ends at the rate 1/mean. One that started on the path
ends with the density that its law has near zero (Gnedenko).
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import count
from typing import NamedTuple, TypeAlias

import sympy as sp

from gaver.engine.from_table.insensitivity import by_means
from gaver.engine.limits.integrals import Lasting, area, beyond, moment
from gaver.engine.limits.orders import NoLimitError, first_term, near_zero, scale_order
from gaver.statespace.clocked import ClockedTable, Transition, clock_change
from gaver.statespace.exact_expansion import Node
from gaver.symbolic.algebra.closed_integrals import x
from gaver.symbolic.algebra.programs import Assignments
from gaver.symbolic.laws import Discrete, Law
from gaver.symbolic.views.classical import classical

Stop: TypeAlias = tuple[Node, tuple[tuple[str, bool], ...]]
"""A node, with each slow clock that started on the path, and whether it did at the last move."""

_Density: TypeAlias = dict[sp.Expr, sp.Expr]
"""Functions of the time left, by how often each is still to be integrated from there on."""


class _Move(NamedTuple):
    """A time y after its source was entered, it has the density factor * y**(shape - 1)/Γ(shape).

    A move that `regular` paths cannot take is one at which a fast clock ends, or is dropped. At a
    `fresh` one, a slow clock ends that started on the path.
    """

    source: Stop | None
    edge: Transition
    factor: sp.Expr
    shape: sp.Expr
    order: sp.Expr
    regular: bool
    fresh: bool


class Paths:
    """The least-order paths of a table. Orders that hold symbols are compared `at` their values.

    The `ends` are states that the table never leaves, as the down states are for the MTTF.
    """

    def __init__(
        self,
        table: ClockedTable,
        laws: Mapping[str, Law],
        small: Collection[sp.Symbol],
        ends: Collection[str],
        at: Mapping[sp.Symbol, sp.Expr],
    ) -> None:
        self._table, self._laws, self._small, self._at, self._ends = table, laws, small, at, ends
        self._names = table.activities
        scales = {name: scale_order(laws[name], small) for name in self._names}
        rates = {e.value for edges in table.edges.values() for e in edges if not e.fired}
        self._time = max([*scales.values(), *(-first_term(rate, small)[1] for rate in rates)])
        self._fast = {name for name, scale in scales.items() if scale == self._time}
        self.slow = [name for name in self._names if name not in self._fast]
        self.moments: dict[str, sp.Expr] = dict.fromkeys(self._names, sp.S.One)
        """The highest moment of each law that the paths so far have needed."""
        self.densities: set[str] = set()
        """The slow laws whose density near zero they have needed."""
        self._orders: dict[Stop, sp.Expr] = {}
        self._arrivals: dict[Stop, list[_Move]] = defaultdict(list)
        self._known: dict[Stop, _Density | None] = {}
        self._times = self._rest()
        self._search()

    @property
    def is_steady(self) -> bool:
        """Whether the system rests in one state, which it leaves at a constant rate."""
        return len(self._times) == 1 and not any(map(self._table.running.get, self._times))

    def time_in(self, states: Collection[str]) -> sp.Expr:
        """The long-run share of time in some states."""
        if resting := [time for node, time in self._times.items() if node[0] in states]:
            return sp.Add(*resting)
        stops = {k: order for k, order in self._orders.items() if k[0][0] in states}
        least = min(stops.values(), default=0)
        densities = [self._density(stop) for stop, order in stops.items() if order == least]
        return sp.Add(*(self._area(each, sp.S.One) for each in densities))

    def rate_into(self, states: Collection[str]) -> tuple[sp.Expr, bool]:
        """The long-run rate of entries, and whether they are rare among the slow moves."""
        moves = [
            move
            for moves in self._arrivals.values()
            for move in moves
            if move.edge.source[0] not in states and move.edge.target[0] in states
        ]
        if not moves:
            raise NoLimitError("no outage has a chance of the order of a power")
        least = [move for move in moves if move.order == min(each.order for each in moves)]
        return sp.Add(*map(self._rate, least)), all(move.source for move in least)

    def _is_fast(self, edge: Transition) -> bool:
        order = first_term(edge.value, self._small)[1]
        return edge.fired in self._fast and order == 0 if edge.fired else order == -self._time

    def _is_slow(self, node: Node) -> bool:
        return not any(map(self._is_fast, self._table.edges[node]))

    def _rest(self) -> dict[Node, sp.Expr]:
        """The long-run shares of the slow states, with all that is fast over in no time."""
        table = self._table

        def settles(node: Node) -> Node | None:
            met = [node]
            for each in met:
                for edge in filter(self._is_fast, table.edges[each]):
                    met += [edge.target] * (edge.target not in met)
                    if cut := set(edge.clocks.dropped) - self._fast:
                        raise NoLimitError(f"{min(cut)} is cut short at {each[0]}")
            slow = [each for each in met if self._is_slow(each) and each[0] not in self._ends]
            if len(slow) > 1 or not (slow or node[0] in self._ends):
                raise NoLimitError(f"the fast moves from {node[0]} do not lead to one slow state")
            return slow[0] if slow else None

        def shortened(edge: Transition) -> Transition:
            target = settles(edge.target) or edge.source
            running = table.running[edge.source], table.running[target]
            clocks = clock_change(*running, edge.fired, edge.clocks.dropped)
            return edge._replace(target=target, clocks=clocks)

        nodes, edges = [settles(table.start) or table.start], {}
        for node in nodes:
            if node not in edges:
                edges[node] = list(map(shortened, table.edges[node]))
                nodes += [edge.target for edge in edges[node]]
        means = {name: moment(self._laws[name], sp.S.One) for name in self._names}
        reduced = ClockedTable({nodes[0]: 1}, {node: table.running[node] for node in edges}, edges)
        if len(edges) == 1 and not table.running[nodes[0]]:
            return {nodes[0]: sp.S.One}
        constant = [name for name in self.slow if isinstance(self._laws[name], Discrete)]
        if (found := by_means(reduced, means, constant)) is None:
            raise NoLimitError("the slow clocks cut one another short, or keep in step")
        times = {k: Assignments(time, found[1]).nested() for k, time in found[0].times.items()}
        return {node: classical(time) for node, time in times.items()}

    def _search(self) -> None:
        """Dijkstra's search, for the order of the rate at which each stop is entered."""
        queue: list[tuple[sp.Expr, int, _Move, Stop]] = []
        turns = count()

        def push(source: Stop | None, node: Node, order: sp.Expr, share: sp.Expr) -> None:
            for move, stop in self._moves(source, node):
                move = move._replace(factor=move.factor * share, order=move.order + order)
                heapq.heappush(queue, (move.order, next(turns), move, stop))

        for node, time in self._times.items():
            share, order = first_term(time, self._small)
            push(None, node, order, share)
        while queue:
            order, _, move, stop = heapq.heappop(queue)
            self._arrivals[stop].append(move)
            node = stop[0]
            if node[0] not in self._ends and self._is_slow(node) and node not in self._times:
                raise NoLimitError(f"the system can come to rest in {node[0]}, by a rare path")
            if stop not in self._orders and node not in self._times:
                self._orders[stop] = order
                push(stop, node, order, sp.S.One)

    def _moves(self, source: Stop | None, node: Node) -> Iterator[tuple[_Move, Stop]]:
        running, fresh = Counter(self._table.running[node]), list(source[1] if source else ())
        for edge in self._table.edges[node]:
            value, name, time = edge.value, edge.fired, self._time if source else 0
            ways: list[tuple[tuple[str, bool] | None, sp.Expr, sp.Expr]] = [(None, value, sp.S.One)]
            if name and name not in self._fast:
                own = [clock for clock in fresh if clock[0] == name]
                old = (running[name] - len(own)) / moment(self._laws[name], sp.S.One)
                density, shape = near_zero(self._laws[name]) if own else (0, 0)
                ways = [(None, value * old, sp.S.One), *((k, value * density, shape) for k in own)]
            kept, fast = Counter(edge.clocks.kept), edge.clocks.among(self._fast)
            for clock, factor, shape in (way for way in ways if way[1] != 0):
                others = Counter(k for k, _ in fresh) - Counter([clock[0]] if clock else [])
                after = [(k, False) for k in (others & kept).elements()]
                after += [(k, True) for k in edge.clocks.started if k not in self._fast]
                factor, order = first_term(factor, self._small)
                order += 0 if name in self._fast else shape * time
                regular = not (fast.fired or (fast.dropped and fast.kept))
                regular &= shape == 1 or bool(clock and clock[1])
                move = _Move(
                    source, edge, factor, shape, order.subs(self._at), regular, bool(clock)
                )
                yield move, (edge.target, tuple(sorted(after)))

    def _density(self, stop: Stop) -> _Density:
        """That of having entered a stop a time x ago, and being there still."""
        if stop not in self._known:
            self._known[stop] = None
            found: _Density = defaultdict(int)
            for move in self._arrivals[stop]:
                for pending, term in (
                    self._entered(move) if move.order == self._orders[stop] else ()
                ):
                    found[pending] += term
            self._known[stop] = found
        if (density := self._known[stop]) is None:
            raise NoLimitError(f"fast moves lead round in a circle through {stop[0][0]}")
        return density

    def _entered(self, move: _Move) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        fast = move.edge.clocks.among(self._fast)
        starting = [Lasting(self._names.index(name), x) for name in fast.started]
        before, after = (self._hazard(node) for node in (move.edge.source, move.edge.target))
        if not fast.kept:  # Nothing of the path so far matters any longer.
            yield sp.S.Zero, self._rate(move) * sp.Mul(*starting) * sp.exp(-after * x)
            return
        if any(term.could_extract_minus_sign() for term in sp.Add.make_args(after - before)):
            raise NoLimitError(f"a fast rate stops at {move.edge.target[0]}, while a clock runs on")
        lasting = sp.Mul(*starting) * sp.exp((before - after) * x)
        for pending, term in self._left(move).items():
            if lasting == 1:
                yield pending + move.shape, move.factor * term
            else:
                tail = beyond(term, self._needing(term, pending + move.shape), self._listed)
                yield sp.S.Zero, move.factor * tail * lasting

    def _rate(self, move: _Move) -> sp.Expr:
        return move.factor * (self._area(self._left(move), move.shape) if move.source else 1)

    def _left(self, move: _Move) -> _Density:
        if not (move.regular and move.source):
            raise NoLimitError(
                f"a clock ends at {move.edge.source[0]} on a likeliest path to failure"
            )
        if move.fresh and move.edge.fired:
            self.densities.add(move.edge.fired)
        return self._density(move.source)

    def _area(self, density: _Density, shape: sp.Expr) -> sp.Expr:
        terms = ((term, self._needing(term, k + shape)) for k, term in density.items())
        return sp.Add(*(area(term, order, self._listed) for term, order in terms))

    def _needing(self, term: sp.Expr, order: sp.Expr) -> sp.Expr:
        """Note the moment that makes this integral of a term finite, and return its order."""
        for name in (self._names[each.args[0]] for each in term.atoms(Lasting)):
            self.moments[name] = sp.Max(self.moments[name], order)
        return order

    def _hazard(self, node: Node) -> sp.Expr:
        rates = (e.value for e in self._table.edges[node] if not e.fired and self._is_fast(e))
        return sp.Add(*(first_term(rate, self._small)[0] for rate in rates))

    @property
    def _listed(self) -> list[Law]:
        return [self._laws[name] for name in self._names]
