"""A component model's expressions as one graph, in which equal parts are one node."""

from typing import Any

from gaver.components.terms import Shared, Term
from gaver.simulation.kernel import codes
from gaver.simulation.kernel.codes import WORD
from gaver.simulation.layout.model import ragged

_KINDS = {
    "+": codes.SUM,
    "*": codes.PRODUCT,
    "min": codes.LEAST,
    "max": codes.GREATEST,
    "not": codes.NOT,
    "<": codes.BELOW,
    "<=": codes.AT_MOST,
    "==": codes.EQUAL,
    "!=": codes.UNEQUAL,
    "^": codes.POWER,
    "exp": codes.EXP,
    "log": codes.LOG,
    "sqrt": codes.SQRT,
}
_REVERSED = {">": "<", ">=": "<="}


class Graph:
    """Its variables are declared first. A node comes after its operands."""

    def __init__(self) -> None:
        self._nodes: list[tuple[int, float, tuple[int, ...]]] = []
        self._numbers: dict[object, int] = {}

    def variable(self, name: str, value: float) -> int:
        """Declare a name, with its value while every unit works."""
        return self._add(codes.LEAF, value, (), name)

    def node(self, term: Term) -> int:
        """The node of a term."""
        if isinstance(term, str):
            return self._numbers[term]
        if not isinstance(term, tuple):
            return self._add(codes.LEAF, float(term), ())
        if isinstance(term, Shared):
            for each in () if term.key in self._numbers else term.in_order:
                if each.key not in self._numbers:
                    self._numbers[each.key] = self.node(each.own)
            return self._numbers[term.key]
        sign, *operands = term
        if sign in _REVERSED:
            sign, operands = _REVERSED[sign], operands[::-1]
        if sign in _KINDS:
            return self._add(_KINDS[sign], 0.0, tuple(map(self.node, operands)))
        needed = {"and": len(operands), "or": 1}[sign] if sign != "at_least" else operands.pop(0)
        if isinstance(needed, str | tuple):
            return self.node((">=", ("+", 0, *(("!=", each, 0) for each in operands)), needed))
        return self._add(codes.AT_LEAST, float(needed), tuple(map(self.node, operands)))

    def watched(self, term: Term, kind: int, component: int) -> int:
        """The node of a term whose changes a component must follow."""
        node = self.node(term)
        if isinstance(term, str | tuple):
            self._add(kind, component, (node,))
        return node

    def arrays(self) -> dict[str, Any]:
        """The fields for the event loop."""
        count = len(self._nodes)
        users: list[list[int]] = [[] for _ in range(count)]
        for node, (_, _, operands) in enumerate(self._nodes):
            for operand in operands:
                users[operand].append(node)
        return {
            **dict.fromkeys(("nodes", "value", "trues"), count),
            "stale": count // WORD + 1,
            "node_kind": [kind for kind, _, _ in self._nodes],
            "node_number": [number for _, number, _ in self._nodes],
            **ragged("operand", (operands for _, _, operands in self._nodes)),
            **ragged("user", users),
        }

    def _add(self, kind: int, number: float, operands: tuple[int, ...], name: str = "") -> int:
        key = name or (kind, number, operands)
        if key not in self._numbers:
            self._numbers[key] = len(self._nodes)
            self._nodes.append((kind, number, operands))
        return self._numbers[key]
