"""The decision diagram of a term: one for each independent sub-tree, which is then a variable."""

import threading
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gaver.components.decision_diagram.gates import TRUE, Gate, GateGraph, Variable
from gaver.components.decision_diagram.nodes import AllowanceSpent, Layer, Nodes, NodeTable
from gaver.components.decision_diagram.ordering import orders
from gaver.components.terms import Term, cofactor, names_in
from gaver.core.walks import children_first
from gaver.errors import TooLargeError

# Arithmetic is expanded in Python. So many names may be substituted, at a microsecond each, and
# so many terms may be left after any variable.
_MOST_SUBSTITUTIONS, _MOST_TERMS = 5_000_000, 5000
# Each order first gets a few nodes. Then the leader gets an allowance, and the others a part of it.
_FEW_NODES, _FIRST_ALLOWANCE, _LEAD = 1500, 400_000, 4
_REMEMBERED = 4


class Level(NamedTuple):
    """It tests a `variable`; or else whether the sub-tree at the node `root` is true or false.

    If it is `positive`, what tests it can turn false only by a change from mode 0 to mode 1.
    The levels of one sub-tree have the same `top`.
    """

    variable: int | None
    root: int
    positive: bool
    top: int


@dataclass
class _Attempt:
    """One order: each input's level, each literal's node, and the nodes spent to reach each."""

    levels: dict[int, int]
    nodes: dict[int, int] = field(default_factory=dict)
    costs: list[int] = field(default_factory=list)
    spent: int = 0


def diagram_of(term: Term, variables: tuple[Variable, ...]) -> "Diagram":
    """A term's diagram. The latest are kept, or their refusals, as no rate or law bears on them."""
    if isinstance(found := _built(term, variables), str):
        raise TooLargeError(found)
    return found


@lru_cache(_REMEMBERED)
def _built(term: Term, variables: tuple[Variable, ...]) -> "Diagram | str":
    try:
        return Diagram(term, variables)
    except TooLargeError as refusal:
        return str(refusal)


class Diagram:
    """`root` is a node of the `table`. `leaves` has the value of each leaf, which may be a term."""

    def __init__(self, term: Term, variables: Sequence[Variable]) -> None:
        self.variables, self.table = variables, NodeTable()
        self.levels: list[Level] = []
        self.leaves: dict[int, Term] = {0: 0, 1: 1}
        self.lock = threading.Lock()
        """To be held by whoever adds nodes later."""
        self._leaf_nodes: dict[Term, int] = {0: 0, 1: 1}
        self._graph = graph = GateGraph(term, variables)
        self._roots: dict[int, int] = {}
        self._substitutions = 0
        for gate in graph.independent[:-1]:
            if graph.gates[gate].operands:
                self._roots[gate] = self._sub_tree(graph.as_at_first(gate))
        top = graph.gates[abs(graph.root)]
        if top.operands or top.variable is not None:
            self.root = self._sub_tree(graph.root)
        else:
            self.root = self._leaf(int(graph.root > 0) if top.term is None else top.term)

    def layers(self, roots: ArrayLike, images: Nodes | None = None) -> list[Layer]:
        """The nodes below some roots, with those of sub-trees. A layer follows all that it uses.

        With `images`, a sub-tree is the image of its root, and not that root itself.
        """
        definitions = np.array([level.root for level in self.levels], np.int32)
        if images is not None:
            # An image may be younger than a node that tests it, so no walk would reach below it.
            roots = np.append(roots, definitions := images.take(definitions, mode="clip"))
        layers = self.table.by_level(self.table.below(roots, definitions))
        return sorted(layers, key=lambda layer: (self.levels[layer.level].top, -layer.level))

    def _children(self, gate: int) -> list[int]:
        return [] if gate in self._roots else self._graph.children(gate)

    def _operands(self, literal: int) -> list[int]:
        """By De Morgan's laws, so that only arithmetic ever needs a diagram to be negated."""
        gate = self._graph.gates[abs(literal)]
        signs = (1, -1) if gate.term is not None else (1 if literal > 0 else -1,)
        return [] if abs(literal) in self._roots else [x * y for x in gate.operands for y in signs]

    def _sub_tree(self, top: int) -> int:
        """Several orders take turns. That which has done best so far may use the most nodes."""
        literals = children_first([top], self._operands)
        attempts: list[_Attempt] = []
        for inputs in orders(abs(top), self._children):
            attempts.append(self._attempt(inputs, set(literals)))
            if self._advance(attempts[-1], literals, _FEW_NODES):
                return attempts[-1].nodes[top]
        allowance = _FIRST_ALLOWANCE
        while True:
            for place, attempt in enumerate(attempts):
                if self._advance(attempt, literals, allowance // (_LEAD if place else 1)):
                    return attempt.nodes[top]
            reached = min(len(each.costs) for each in attempts)
            attempts.sort(key=lambda each: (each.costs[reached:] or [each.spent * _LEAD])[0])
            allowance *= 2

    def _attempt(self, inputs: Sequence[int], literals: Collection[int]) -> _Attempt:
        graph, top = self._graph, len(self.levels)
        for gate in inputs:
            variable, positive = (
                graph.gates[gate].variable,
                -graph.as_at_first(gate) not in literals,
            )
            self.levels.append(Level(variable, self._roots.get(gate, 0), positive, top))
        tested = (level.variable for level in self.levels[top:])
        self.table.add_levels([2 if k is None else len(self.variables[k].modes) for k in tested])
        return _Attempt({gate: level for level, gate in enumerate(inputs, top)})

    def _advance(self, attempt: _Attempt, literals: Sequence[int], allowance: int) -> bool:
        """Build literals until the attempt has spent its allowance. Are they all built?"""
        start = len(self.table) - attempt.spent
        try:
            with self.table.up_to(start + allowance):
                for literal in literals[len(attempt.nodes) :]:
                    attempt.nodes[literal] = self._node(literal, attempt.nodes, attempt.levels)
                    attempt.costs.append(len(self.table) - start)
        except AllowanceSpent:
            attempt.spent = len(self.table) - start
            return False
        return True

    def _node(self, literal: int, nodes: dict[int, int], levels: dict[int, int]) -> int:
        table, gate = self.table, self._graph.gates[number := abs(literal)]
        if number in levels:
            holds, width = literal == self._graph.as_at_first(number), table.widths[levels[number]]
            return int(table.make(levels[number], [holds, *[not holds] * (width - 1)])[0])
        if -literal in nodes:
            return table.ite(nodes[-literal], 0, 1)
        if gate.term is None:
            return self._vote(gate.spare, [nodes[x] for x in self._operands(literal)], literal > 0)
        node = self._expanded(gate, nodes, levels)
        return node if literal > 0 else table.ite(node, 0, 1)

    def _vote(self, spare: int, operands: list[int], positive: bool) -> int:
        """If `positive`, that at most `spare` operands are false; else, that more are true."""
        table = self.table
        row = [int(positive)] * (spare + 1)
        # From the bottom up, each operand adds its own nodes above those that are there.
        for node in sorted(operands, key=lambda each: -table.store[each]):
            pairs = zip(row, [int(not positive), *row], strict=False)
            row = [table.ite(node, *(pair if positive else pair[::-1])) for pair in pairs]
        return row[-1]

    def _expanded(self, gate: Gate, nodes: dict[int, int], levels: dict[int, int]) -> int:
        """Shannon's expansion of a term: by each condition that it names, then by each variable."""
        assert gate.term is not None
        table = self.table
        conditions = sorted(gate.conditions.items(), key=lambda each: table.store[nodes[each[1]]])
        variables = sorted(gate.operands[len(conditions) :], key=levels.__getitem__)
        choices = [[{name: 1}, {name: 0}] for name, _ in conditions]
        for variable in (self.variables[each - TRUE - 1] for each in variables):
            choices.append([variable.values(mode) for mode in range(len(variable.modes))])
        layers: list[dict[Term, list[Term]]] = []
        terms = [gate.term]
        for modes in choices:
            self._substitutions += len(modes) * sum(1 for x in terms for _ in names_in(x))
            if self._substitutions > _MOST_SUBSTITUTIONS or len(terms) > _MOST_TERMS:
                raise TooLargeError(
                    "The decision diagram is too large, as a sum takes too many values. Give "
                    "identical units one entry with a count, or use gaver.simulate."
                )
            layers.append({term: [cofactor(term, mode) for mode in modes] for term in terms})
            terms = list(dict.fromkeys(x for row in layers[-1].values() for x in row))
        found = {term: self._leaf(term) for term in terms}
        for place, layer in reversed(list(enumerate(layers))):
            rows = [[found[child] for child in children] for children in layer.values()]
            if place < len(conditions):
                made = [table.ite(nodes[conditions[place][1]], *row) for row in rows]
            else:
                made = table.make(levels[variables[place - len(conditions)]], rows).tolist()
            found = dict(zip(layer, made, strict=True))
        return found[gate.term]

    def _leaf(self, value: Term) -> int:
        if value not in self._leaf_nodes:
            self._leaf_nodes[value] = node = self.table.add_leaf()
            self.leaves[node] = value
        return self._leaf_nodes[value]
