"""A diagram's probability and frequency, as sums of products in which nothing is subtracted.

With P_m the probability of mode m of a node's variable, and w_mn its rate of change from m to n,

    mean(node) = sum_m P_m mean(child_m),
    falls(node) = sum_m P_m falls(child_m) + sum_mn w_mn mean(child_m and not child_n),

where `falls` is the rate at which the node turns false. The last mean has a diagram of its own, so
it is no difference, and it holds for a system that is not coherent too.

Those diagrams can have twenty times the nodes of the first. So a large diagram may first try
differences in their place. Its value then has a bound on what cancels, and where that is too wide,
the caller asks again.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from gaver.components.decision_diagram.diagram import Diagram
from gaver.components.decision_diagram.nodes import Layer, Nodes
from gaver.components.decision_diagram.products import ONE, ZERO, Products
from gaver.components.terms import Term

Output: TypeAlias = Literal["mean", "complement", "falls"]
"""A term's mean; the probability that it is false; and how often it turns false."""

Pairs: TypeAlias = frozenset[tuple[int, int]]
_Steps: TypeAlias = dict[tuple[frozenset[int], frozenset[int]], Nodes]

# Up to this size, the diagrams that avoid all differences take under a second.
_FEW_NODES = 20_000
_FIRST, _SECOND = frozenset([0]), frozenset([1])


class InModes(NamedTuple):
    """A factor: the probability that a module is in one of some modes."""

    module: int
    modes: frozenset[int]


class Changes(NamedTuple):
    """A factor: the rate at which a module makes one of some changes of mode."""

    module: int
    pairs: Pairs


class Constant(NamedTuple):
    """A factor: the value of a leaf."""

    value: Term


@lru_cache(4)
def expansion_of(
    diagram: Diagram,
    outputs: tuple[Output, ...],
    changes: tuple[Pairs, ...],
    rough: frozenset[int] = frozenset(),
) -> "Expansion":
    """An Expansion. The latest are kept."""
    with diagram.lock:
        return Expansion(diagram, outputs, changes, rough)


class Expansion(Products):
    """Some `outputs` of a diagram, each of whose variables makes only its `changes`.

    The changes of the `rough` variables may be weighed by differences. Then it `subtracts`.
    """

    def __init__(
        self,
        diagram: Diagram,
        outputs: Sequence[Output],
        changes: Sequence[Pairs],
        rough: Collection[int],
    ) -> None:
        super().__init__()
        self._diagram, self._changes = diagram, changes
        layers = diagram.layers([diagram.root])
        self._rough = self._rough_levels(layers, rough)
        self.subtracts = "falls" in outputs and bool(self._rough)
        steps = [self._steps(layer) for layer in layers] if "falls" in outputs else []
        roots = np.concatenate([[diagram.root], *(x for each in steps for x in each.values())])
        # Of each node, the slots for being true and for being false; and for falling and rising.
        shape = 2, 2, max(*diagram.leaves, roots.max()) + 1
        self._chances, self._rates = np.zeros(shape, np.int32)
        self._chances[:, :2] = [[ZERO, ONE], [ONE, ZERO]]
        for leaf, value in list(diagram.leaves.items())[2:]:
            self._chances[0, leaf] = self.slot(Constant(value))
        for layer in diagram.layers(roots) if steps else layers:
            self._add_modes(self._chances, layer)
        for layer, conditions in zip(layers, steps, strict=False):
            self._add_rates(layer, conditions)
        slots = {
            "mean": self._chances[0, diagram.root],
            "complement": self._chances[1, diagram.root],
            "falls": self._rates[0, diagram.root],
        }
        del self._chances, self._rates
        self.close([slots[output] for output in outputs])

    def _rough_levels(self, layers: Sequence[Layer], rough: Collection[int]) -> set[int]:
        """The binary levels of a large diagram that have only rough variables below them."""
        levels, table, found, exact = self._diagram.levels, self._diagram.table, set(), set()
        for layer in layers if sum(len(each.nodes) for each in layers) > _FEW_NODES else ():
            variable, root, _, top = levels[layer.level]
            if variable is None:
                is_rough = root <= 1 or levels[table.store[root]].top not in exact
            else:
                is_rough = variable in rough
            if not is_rough:
                exact.add(top)
            elif table.widths[layer.level] == 2:
                found.add(layer.level)
        return found

    def _classes(self, layer: Layer) -> Mapping[frozenset[int], Nodes]:
        """The sets of modes that no node of a layer tells apart, with their children."""
        modes = defaultdict[bytes, list[int]](list)
        for mode, children in enumerate(layer.children.T):
            modes[children.tobytes()].append(mode)
        return {frozenset(some): layer.children[:, some[0]] for some in modes.values()}

    def _steps(self, layer: Layer) -> _Steps:
        """For each pair of classes, the conditions under which a node is true in the first only."""
        classes, level = self._classes(layer), self._diagram.levels[layer.level]
        if level.variable is None:
            pairs = [(x, y) for x in classes for y in classes if x != y]
        else:
            homes = {mode: some for some in classes for mode in some}
            made = ((homes[x], homes[y]) for x, y in sorted(self._changes[level.variable]))
            pairs = list(dict.fromkeys(z for x, y in made for z in ((x, y), (y, x)) if x != y))
        return {
            (x, y): self._diagram.table.except_where(classes[x], classes[y])
            for x, y in pairs
            if (layer.level not in self._rough if 0 in x else not level.positive)
        }

    def _add_modes(self, slots: Nodes, layer: Layer) -> None:
        level = self._diagram.levels[layer.level]
        lines = self.new_lines(2 * len(layer.nodes))
        slots[:, layer.nodes] = lines.reshape(2, -1)
        for modes, children in self._classes(layer).items():
            if level.variable is None:
                chance = self._chances[min(modes), level.root]
            else:
                chance = self.slot(InModes(level.variable, modes))
            self.add(lines, chance, slots[:, children].ravel())

    def _add_rates(self, layer: Layer, conditions: _Steps) -> None:
        chances = {pair: self._chances[0, nodes] for pair, nodes in conditions.items()}
        if layer.level in self._rough:
            # P(x and not y) = P(not y) - P(not x) + P(y and not x)
            chances[_FIRST, _SECOND] = lines = self.new_lines(len(layer.nodes))
            self.add(lines, ONE, self._chances[1, layer.children[:, 1]])
            self.add(lines, self.slot(Constant(-1)), self._chances[1, layer.children[:, 0]])
            self.add(lines, ONE, chances.get((_SECOND, _FIRST), 0 * lines))
        self._add_modes(self._rates, layer)
        for (before, after), slots in chances.items():
            for side, pair in enumerate([(before, after), (after, before)]):
                self.add(self._rates[side, layer.nodes], self._change(layer.level, *pair), slots)

    def _change(self, number: int, before: Collection[int], after: Collection[int]) -> int:
        variable, root, *_ = self._diagram.levels[number]
        if variable is None:
            return int(self._rates[min(before), root])
        pairs = frozenset((x, y) for x, y in self._changes[variable] if x in before and y in after)
        return self.slot(Changes(variable, pairs)) if pairs else ZERO
