"""A state table with its clocks, and the same table with a clock replaced by its phases."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations
from math import comb
from typing import Any, NamedTuple, TypeAlias

import sympy as sp

from gaver.core.records import law_name
from gaver.errors import TooLargeError
from gaver.symbolic import laws
from gaver.symbolic.description import Description

_MOST_NODES = 1_000
"""Beyond this even a formula in numbers alone takes more than seconds."""

_s = sp.Dummy("s")

Node: TypeAlias = tuple[Any, ...]
"""A state's name, and then the phases of each activity that has been replaced."""


class Edge(NamedTuple):
    """A move. `value` is its rate, or its probability when one clock of `fired` ends."""

    target: Node
    value: sp.Expr
    fired: str | None = None
    restarted: frozenset[str] = frozenset()
    event: str | None = None


class PhaseRow(NamedTuple):
    """A rational law as phases that start at the first. A rate may be negative."""

    moves: sp.Matrix
    exits: sp.Matrix


class ClockTable(NamedTuple):
    """The nodes that can be reached. `running` names an activity once for each of its clocks."""

    start: Node
    running: dict[Node, tuple[str, ...]]
    edges: dict[Node, list[Edge]]

    @property
    def activities(self) -> list[str]:
        """Those that run anywhere."""
        return list(dict.fromkeys(name for names in self.running.values() for name in names))

    def in_phases(self, name: str, stages: PhaseRow) -> "ClockTable":
        """The table in which an activity's clocks are phases of the state."""

        def arrivals(node: Node, phases: tuple[int, ...]) -> Iterator[tuple[Node, sp.Expr]]:
            wanted = self.running[node].count(name)
            if (new := wanted - len(phases)) >= 0:
                yield (*node, (0,) * new + phases), sp.S.One
            elif len(set(phases)) == 1:
                yield (*node, phases[:wanted]), sp.S.One
            else:  # The surplus is dropped at random.
                for kept, ways in Counter(combinations(phases, wanted)).items():
                    yield (*node, kept), sp.Rational(ways, comb(len(phases), wanted))

        def leaving(node: Node) -> Iterator[Edge]:
            old = node[:-1]
            phases: tuple[int, ...] = node[-1]
            ending = []
            for phase, count in Counter(phases).items():
                place = phases.index(phase)
                rest = phases[:place] + phases[place + 1 :]
                ending.append((rest, count * stages.exits[phase]))
                for other, rate in enumerate(stages.moves.row(phase)):
                    if other != phase:
                        yield Edge((*old, tuple(sorted((*rest, other)))), count * rate)
            for edge in self.edges[old]:
                fires = edge.fired == name
                for rest, rate in ending if fires else [(phases, sp.S.One)]:
                    kept = () if name in edge.restarted else rest
                    for target, chance in arrivals(edge.target, kept):
                        value, fired = rate * edge.value * chance, None if fires else edge.fired
                        yield edge._replace(target=target, value=value, fired=fired)

        ((start, _),) = arrivals(self.start, ())
        nodes, edges = [start], {}
        for node in nodes:
            if node not in edges:
                edges[node] = [edge for edge in leaving(node) if edge.value != 0]
                nodes += [edge.target for edge in edges[node]]
                _require_few(len(edges))
        running = {node: tuple(x for x in self.running[node[:-1]] if x != name) for node in edges}
        return ClockTable(start, running, edges)


def clock_table(
    description: Description, values: Mapping[sp.Expr, sp.Expr], stopped: bool
) -> ClockTable:
    """A description's table at some values. If `stopped`, the down states have no way out."""
    leaving = defaultdict(list)
    for move in description.moves:
        if not (stopped and move.source in description.down):
            leaving[move.source].append(move)
    nodes: list[Node] = [(description.initial,)]
    running, edges = {}, {}
    for node in nodes:
        if node not in edges:
            moves = leaving[node[0]]
            slots = list(dict.fromkeys(move.after for move in moves if move.after))
            # The clocks of one activity have the same branches, so the first speaks for all.
            speakers = {None, *{law_name(slot): slot for slot in reversed(slots)}.values()}
            running[node] = tuple(map(law_name, slots))
            edges[node] = [
                Edge(
                    (move.target,),
                    value,
                    move.after and law_name(move.after),
                    frozenset(map(law_name, move.restart)),
                    move.event,
                )
                for move in moves
                if move.after in speakers
                and (value := sp.S(move.value).subs(values, simultaneous=True)) != 0
            ]
            nodes += [edge.target for edge in edges[node]]
            _require_few(len(edges))
    return ClockTable(nodes[0], running, edges)


def stages_of(law: laws.Law) -> PhaseRow | None:
    """A law's phases, if its transform is rational."""
    if isinstance(law, laws.Exponential):
        return _in_a_row([law.rate], [])
    if isinstance(law, laws.Gamma):
        whole = law.shape.is_Integer
        return _in_a_row([law.rate] * law.shape, [1] * (law.shape - 1)) if whole else None
    if isinstance(law, laws.Coxian):
        return _in_a_row(list(law.rates), list(law.continue_probabilities))
    if isinstance(law, laws.Weibull):
        return _in_a_row([1 / law.scale], []) if law.shape == 1 else None
    if isinstance(law, laws.ExponentialMixture):
        return _from_first(sp.Matrix([law.weights]), -sp.diag(*law.rates))
    if isinstance(law, laws.PhaseType):
        return _from_first(sp.Matrix([law.entry]), sp.Matrix(law.generator))
    if not isinstance(law, laws.RationalTransform):
        return None
    # Phase k stands for the transform's k-th shift, (1 - g*(s))/s being the survival function's.
    numerator, denominator = (
        sp.Poly(part, _s) for part in sp.fraction(sp.cancel(law.transform(_s)))
    )
    order = denominator.degree()
    moves = sp.Matrix(order, order, lambda row, column: int(column == row + 1))
    moves[-1, :] = sp.Matrix([[-denominator.nth(k) / denominator.LC() for k in range(order)]])
    # In the companion form the sum over the phases is their first entry: make it all of them.
    change = sp.eye(order)
    change[:, 0] = sp.ones(order, 1)
    entry = sp.Matrix([[numerator.nth(k) / denominator.nth(0) for k in range(order)]])
    return _from_first(entry * change.inv(), change * moves * change.inv())


def _in_a_row(rates: list[sp.Expr], onward: list[sp.Expr]) -> PhaseRow:
    moves = -sp.diag(*rates)
    for phase, chance in enumerate(onward):
        moves[phase, phase + 1] = rates[phase] * chance
    return PhaseRow(moves, -moves * sp.ones(len(rates), 1))


def _from_first(entry: sp.Matrix, moves: sp.Matrix) -> PhaseRow:
    """The same law in a basis whose first phase is the mixture in which it starts."""
    size = entry.cols
    dropped = next(phase for phase in range(size) if entry[phase] != 0)
    basis = sp.Matrix.vstack(entry, *(sp.eye(size).row(k) for k in range(size) if k != dropped))
    moves = (basis * moves * basis.inv()).applyfunc(sp.factor)
    return PhaseRow(moves, (-moves * sp.ones(size, 1)).applyfunc(sp.factor))


def _require_few(count: int) -> None:
    if count > _MOST_NODES:
        raise TooLargeError(
            f"This formula would rest on more than {_MOST_NODES:,} states and phases. Use laws "
            "with fewer phases, or evaluate the compiled model."
        )
