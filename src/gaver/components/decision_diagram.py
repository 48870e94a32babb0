"""Conditions on independent parts, as sums of products that never subtract.

Each variable of the decision diagram is the mode of one part: the values of those of its names that
matter. So a variable has many values, and conditions may do arithmetic on them.

No library fits. The diagrams of dd and OxiDD have binary variables, so a part's modes would have to
be coded in bits that are not independent, and a sum of counts built from adders. A leaf here may
also be a term in the parameters, for the formulas. Most of the work is `Expansion`, which walks two
diagrams at once to find rates and small chances without subtraction, and would be needed with any.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from gaver.components.terms import Term, cofactor, names_in
from gaver.errors import TooLargeError

MOST_NODES = 20_000

# Names that may be substituted, at about a microsecond each.
_MOST_WORK = 5_000_000
_TOO_TANGLED = (
    "The decision diagram is too large. Give identical units one entry with a count, and write "
    "the condition so that components which belong together are named together."
)


class PartModes(NamedTuple):
    """A part: each mode gives its `names` values, and `changes` pairs modes by their numbers."""

    names: Sequence[str]
    modes: Sequence[tuple[int, ...]]
    changes: Collection[tuple[int, int]] = ()


class InModes(NamedTuple):
    """The probability that a part is in one of some modes."""

    part: int
    modes: frozenset[int]


class Changes(NamedTuple):
    """The rate at which a part makes one of some changes of mode."""

    part: int
    pairs: frozenset[tuple[int, int]]


class DiagramNode(NamedTuple):
    """A choice by the mode of part `level`. A leaf has a `value`, and a level past the last.

    The value is a term, if it names a parameter.
    """

    level: int
    children: tuple[int, ...] = ()
    value: Any = None


class Diagram:
    """Reduced and ordered. Nodes are numbered children first; 0 is false and 1 is true."""

    def __init__(self, variables: Sequence[PartModes]) -> None:
        self.variables = variables
        self._levels = {name: k for k, each in enumerate(variables) for name in each.names}
        self._values = [
            [dict(zip(x.names, mode, strict=True)) for mode in x.modes] for x in variables
        ]
        self._work = 0
        self.nodes: list[DiagramNode] = []
        self._numbers: dict[DiagramNode, int] = {}
        self._built: dict[Term, int] = {}
        for value in (0, 1):
            self.root(value)

    def root(self, term: Term) -> int:
        """The node of a term."""
        layers: dict[int, dict[Term, list[Term]]] = defaultdict(dict)
        seen: set[Term] = set()

        def note(term: Term) -> None:
            if term not in seen and term not in self._built:
                seen.add(term)
                levels = [self._levels[name] for name in names_in(term) if name in self._levels]
                layers[min(levels, default=len(self.variables))][term] = []
                if len(seen) > MOST_NODES:
                    raise TooLargeError(_TOO_TANGLED)

        note(term)
        for level, values in enumerate(self._values):
            for parent, children in layers.get(level, {}).items():
                self._work += len(values) * sum(1 for _ in names_in(parent))
                if self._work > _MOST_WORK:
                    raise TooLargeError(_TOO_TANGLED)
                children += [cofactor(parent, each) for each in values]
                for child in children:
                    note(child)
        for level in sorted(layers, reverse=True):
            for parent, children in layers[level].items():
                numbers = tuple(self._built[child] for child in children)
                self._built[parent] = self._node(
                    DiagramNode(level, numbers, None if numbers else parent)
                )
        return self._built[term]

    def branches(self, node: int, level: int) -> tuple[int, ...]:
        """What a node comes to in each mode of a part at its level or above."""
        own = self.nodes[node]
        return own.children if own.level == level else (node,) * len(self.variables[level].modes)

    def _node(self, node: DiagramNode) -> int:
        if len(set(node.children)) == 1:
            return node.children[0]
        if self._numbers.setdefault(node, len(self.nodes)) == len(self.nodes):
            self.nodes.append(node)
        return self._numbers[node]


Key: TypeAlias = tuple[int, int | None]
"""(x, y) is the mean of node x where node y is false. (x, None) is how often x turns false."""

Product: TypeAlias = tuple[Any, Key]
"""A factor, such as InModes or Changes, times an earlier line."""


class Expansion:
    """The lines that work out some keys. Each follows those that it uses, and none is zero."""

    def __init__(self, diagram: Diagram, keys: Iterable[Key]) -> None:
        self._diagram = diagram
        self.constants: dict[Key, Any] = {}
        self.lines: dict[Key, list[Product]] = {}
        wanted = list(dict.fromkeys(keys))
        raw: dict[Key, list[Product]] = {}
        for key in (queue := list(wanted)):
            if key not in raw:
                raw[key] = self._expand(key)
                queue += [later for _, later in raw[key]]
                if len(raw) > 4 * MOST_NODES:
                    raise TooLargeError(_TOO_TANGLED)
        for key in sorted(raw, key=self._level, reverse=True):
            if live := [
                each for each in raw[key] if each[1] in self.lines or each[1] in self.constants
            ]:
                self.lines[key] = live

    def factors(self) -> list[InModes | Changes]:
        """All that the lines need to know of the parts."""
        return list(dict.fromkeys(factor for line in self.lines.values() for factor, _ in line))

    def is_linear(self) -> bool:
        """Whether no product joins two parts."""
        return all(later in self.constants for line in self.lines.values() for _, later in line)

    def evaluate(
        self, leaf: Callable[[Any], Any], line: Callable[[Key, list[tuple[Any, Any]]], Any]
    ) -> Mapping[Key, Any]:
        """Each key's value, unless it is zero. `line` sums pairs of a factor and a value."""
        values = {key: leaf(constant) for key, constant in self.constants.items()}
        for key, products in self.lines.items():
            values[key] = line(key, [(factor, values[later]) for factor, later in products])
        return values

    def _level(self, key: Key) -> int:
        return min(self._diagram.nodes[node].level for node in key if node is not None)

    def _expand(self, key: Key) -> list[Product]:
        diagram, level, (node, other) = self._diagram, self._level(key), key
        if node in (0, other) or other == 1:
            return []
        if level == len(diagram.variables):
            if other is not None:
                self.constants[key] = diagram.nodes[node].value
            return []
        children = diagram.branches(node, level)
        others = [None] * len(children) if other is None else diagram.branches(other, level)
        modes, pairs = defaultdict[Key, set[int]](set), defaultdict[Key, set[tuple[int, int]]](set)
        for mode, later in enumerate(zip(children, others, strict=True)):
            modes[later].add(mode)
        for before, after in diagram.variables[level].changes if other is None else ():
            pairs[children[before], children[after]].add((before, after))
        return [
            *((InModes(level, frozenset(some)), later) for later, some in modes.items()),
            *((Changes(level, frozenset(some)), later) for later, some in pairs.items()),
        ]
