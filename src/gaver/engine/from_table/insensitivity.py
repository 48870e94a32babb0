"""Whether a long run depends on each law's mean alone.

It does if no clock is cut short, no move starts two, and, with exponential times, the clocks of
each activity start into every state as often as they end in it: Matthes's local balance.
"""

import random
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from gaver.engine.from_table.balance import Balance, TimesAndCounts
from gaver.statespace.clocked import ClockedTable, Transition
from gaver.statespace.exact_expansion import Node
from gaver.symbolic.algebra.generators import on_leaves
from gaver.symbolic.ordering import closed_classes

_TRIAL_RANGE = 10**9
"""An identity in the parameters is tested at one point, drawn from this many values of each."""


def by_means(
    table: ClockedTable, means: Mapping[str, sp.Expr], discrete: Collection[str]
) -> tuple[TimesAndCounts, dict[sp.Expr, sp.Expr]] | None:
    """The long run and its steps, if the means decide it. `discrete` laws have atoms."""
    classes = closed_classes({k: [x.target for x in edges] for k, edges in table.edges.items()})
    if len(classes) > 1:
        return None
    (nodes,) = classes
    flows = [
        (node, edge, edge.clocks.started, _rate(edge, means))
        for node in nodes
        for edge in table.edges[node]
    ]
    if any(len(new) > 1 or edge.clocks.dropped for _, edge, new, _ in flows):
        return None
    if _keep_step(table, [(x.fired, *new) for _, x, new, _ in flows if new], discrete):
        return None
    generator = random.Random(0)
    at_random = on_leaves(lambda _: sp.Rational(generator.randrange(1, _TRIAL_RANGE), _TRIAL_RANGE))
    edges: dict[Node, list[Transition]] = {node: [] for node in nodes}
    for node, edge, _, rate in flows:
        edges[node].append(Transition(node, edge.target, rate, move=edge.move))
    plain = ClockedTable({nodes[0]: 1}, dict.fromkeys(nodes, ()), edges)
    trial = {k: [x._replace(value=at_random(x.value)) for x in xs] for k, xs in edges.items()}
    chance = Balance(replace(plain, edges=trial), {}, {}, sp.S.Zero).long_run().times
    surplus: dict[tuple[Node, str | None], sp.Expr] = defaultdict(int)
    between: dict[tuple[Node, Node], sp.Expr] = defaultdict(int)
    for node, edge, new, rate in flows:
        flow = chance[node] * at_random(rate)
        between[node, edge.target] += flow
        if edge.fired:
            surplus[node, edge.fired] -= flow
        if new:
            surplus[edge.target, new[0]] += flow
    if any(surplus.values()):
        return None
    if all(flow == between.get((b, a)) for (a, b), flow in between.items()):
        return _reversible(plain)
    balance = Balance(plain, {}, {}, sp.S.Zero)
    return balance.long_run(), balance.steps


def _rate(edge: Transition, means: Mapping[str, sp.Expr]) -> sp.Expr:
    return edge.value * edge.crews / means[edge.fired] if edge.fired else edge.value


def _keep_step(
    table: ClockedTable, starts: list[tuple[str | None, ...]], discrete: Collection[str]
) -> bool:
    """Whether two rounds of constant times can run side by side, and never forget their start."""
    links = [pair for pair in set(starts) if all(name in discrete for name in pair)]
    groups = strongly_connected_components((list(discrete), links))
    cyclic = {name for group in groups for name in group if group[1:] or (name, name) in links}
    return any(sum(name in cyclic for name in names) > 1 for names in table.running.values())


def _reversible(table: ClockedTable) -> tuple[TimesAndCounts, dict[sp.Expr, sp.Expr]]:
    """Each flow equals the flow back, so a state's weight is a product along any path to it."""

    def rate(source: Node, target: Node) -> sp.Expr:
        return sp.Add(*(edge.value for edge in table.edges[source] if edge.target == target))

    weights, nodes = {table.start: sp.S.One}, [table.start]
    for node in nodes:
        for target in (edge.target for edge in table.edges[node]):
            if target not in weights:
                weights[target] = weights[node] * rate(node, target) / rate(target, node)
                nodes.append(target)
    total = sp.Dummy()
    times = {node: weight / total for node, weight in weights.items()}
    counts = [
        (node, edge, times[node] * edge.value) for node in nodes for edge in table.edges[node]
    ]
    return TimesAndCounts(times, counts), {total: sp.Add(*weights.values())}
