"""Expressions, kept up to date: a change is passed on only as far as it changes anything."""

import math

from gaver.simulation.kernel import codes
from gaver.simulation.kernel.codes import NONE, WORD
from gaver.simulation.kernel.compiling import compiled, lowest_bit
from gaver.simulation.kernel.state import Ints, Sim

_ROUNDING = 1e-14  # A model's numbers are decimals, so 3*0.1 equals 0.3.


@compiled
def include(members: Ints, member: int) -> None:
    """Add to a set."""
    members[member >> 5] |= 1 << (member & (WORD - 1))


@compiled
def take_lowest(members: Ints, size: int) -> int:
    """Remove the lowest member of a set of numbers below `size`, and return it, or NONE."""
    for word in range((size + WORD - 1) >> 5):
        bits = members[word]
        if bits:
            members[word] = bits & (bits - 1)
            return word * WORD + lowest_bit(bits)
    return NONE


@compiled
def set_value(s: Sim, node: int, value: float) -> None:
    """Change a node. Those that use it follow at the next `refresh`."""
    old = s.value[node]
    if value == old:
        return
    s.value[node] = value
    turn = int(value != 0) - int(old != 0)
    for place in range(s.user_from[node], s.user_from[node + 1]):
        user = s.user[place]
        s.trues[user] += turn
        if turn or s.node_kind[user] != codes.AT_LEAST:
            include(s.stale, user)


@compiled
def add_to(s: Sim, node: int, change: int) -> None:
    """Change a count, if there is one."""
    if node != NONE:
        set_value(s, node, s.value[node] + change)


@compiled
def refresh(s: Sim) -> None:
    """Work out the nodes whose operands have changed."""
    for word in range((s.nodes + WORD - 1) >> 5):
        while s.stale[word]:
            bits = s.stale[word]
            s.stale[word] = bits & (bits - 1)
            node = word * WORD + lowest_bit(bits)
            set_value(s, node, _evaluate(s, node))
    s.work += s.nodes >> 6


@compiled
def _evaluate(s: Sim, node: int) -> float:
    kind, number = s.node_kind[node], s.node_number[node]
    s.work += 8
    if kind == codes.AT_LEAST:
        return 1.0 if s.trues[node] >= number else 0.0
    if kind == codes.LEAF:
        return float(number)
    if kind == codes.WATCH_DEMAND:
        include(s.unserved, int(number))
        return 0.0
    if kind == codes.WATCH_RATE:
        for unit in range(s.unit_from[int(number)], s.unit_from[int(number) + 1]):
            include(s.touched, unit)
        return 0.0
    first, last = s.operand_from[node], s.operand_from[node + 1]
    x: float = s.value[s.operand[first]]
    if kind > codes.GREATEST:
        return _of_two(kind, x, s.value[s.operand[last - 1]])
    size = abs(x)
    s.work += last - first
    for place in range(first + 1, last):
        y = s.value[s.operand[place]]
        if kind == codes.SUM:
            x, size = x + y, size + abs(y)
        elif kind == codes.PRODUCT:
            x = x * y if x != 0 and y != 0 else 0.0
        else:
            x = min(x, y) if kind == codes.LEAST else max(x, y)
    return 0.0 if kind == codes.SUM and abs(x) < _ROUNDING * size else x


@compiled
def _of_two(kind: int, x: float, y: float) -> float:
    if kind == codes.NOT:
        return 1.0 if x == 0 else 0.0
    if kind == codes.POWER:
        return math.pow(x, y)
    if kind == codes.EXP:
        return math.exp(x)
    if kind == codes.LOG:
        return math.log(x)
    if kind == codes.SQRT:
        return math.sqrt(x)
    equal = x == y or abs(x - y) < _ROUNDING * abs(x)
    if equal:
        return 1.0 if kind == codes.AT_MOST or kind == codes.EQUAL else 0.0
    return 1.0 if kind == codes.UNEQUAL or (kind != codes.EQUAL and x < y) else 0.0
