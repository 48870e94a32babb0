"""The inner loops. They run as plain Python on small diagrams, and through Numba on large ones.

A node is a place in the array `store`, which holds its level and then a child for each mode of the
variable at that level. Children come before their parents. Places 0 and 1 are false and true.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

LEAF = 2**30
"""The level of a leaf."""

SETS = 2
"""As the last operand of `apply`, it selects the operation on families of sets."""

USED, NODES, MOST_NODES, STEPS_LEFT = range(4)
"""What the array `counts` holds."""

INTERRUPTED = -1

_FRAME = 5


def apply_all(operands: Any, results: Any, done: int, table: Any, stacks: Any) -> int:
    """Go on applying the operation to each triple of operands. Return how many are done."""
    for k in range(done, len(results)):
        results[k] = _apply(
            operands[3 * k], operands[3 * k + 1], operands[3 * k + 2], table, stacks
        )
        if results[k] == INTERRUPTED:
            return k
    return len(results)


def make_all(children: Any, results: Any, done: int, table: Any, level: int, sets: bool) -> int:
    """Go on finding the node at a level for each row of children. Return how many are done."""
    store, widths, unique, _, counts = table
    width = widths[level]
    for k in range(done, len(results)):
        results[k] = _node(level, width, children, k * width, sets, store, unique, counts)
        if results[k] == INTERRUPTED:
            return k
    return len(results)


def rehash(table: Any) -> None:
    """Enter every node in an empty unique table."""
    store, widths, unique, _, counts = table
    node = 0
    while node < counts[USED]:
        level = store[node]
        if level != LEAF:
            unique[_slot(level, widths[level], store, node + 1, store, unique)] = node
            node += widths[level]
        node += 1


def mark_nodes(marks: Any, table: Any, definitions: Any) -> None:
    """Mark the descendants of marked nodes, and the root that defines each variable they test."""
    store, widths = table[0], table[1]
    for node in range(len(marks) - 1, SETS, -1):
        if marks[node] and store[node] != LEAF:
            marks[definitions[store[node]]] = 1
            for mode in range(widths[store[node]]):
                marks[store[node + 1 + mode]] = 1


def mark_products(marks: Any, lines: Any, factors: Any, laters: Any) -> None:
    """Mark all that the marked lines depend on."""
    for k in range(len(lines) - 1, -1, -1):
        if marks[lines[k]]:
            marks[factors[k]] = marks[laters[k]] = 1


def forward(values: Any, lines: Any, factors: Any, laters: Any) -> None:
    """Sum each line's products. A row of `values` has a column for each point."""
    for k in range(len(lines)):
        add_product(values, lines[k], values, factors[k], laters[k])


def backward(slopes: Any, values: Any, lines: Any, factors: Any, laters: Any) -> None:
    """Carry the derivatives by each line to all that it depends on: the chain rule in reverse."""
    for k in range(len(lines) - 1, -1, -1):
        add_product(slopes, factors[k], values, laters[k], lines[k])
        add_product(slopes, laters[k], values, factors[k], lines[k])


def convolve(values: Any, lines: Any, factors: Any, laters: Any, largest: bool) -> None:
    """As `forward`, where a row is a polynomial. With `largest`, a maximum replaces each sum."""
    terms = values.shape[1]
    for k in range(len(lines)):
        for i in range(terms):
            factor = values[factors[k], i]
            for j in range(terms - i if factor else 0):
                old, new = values[lines[k], i + j], factor * values[laters[k], j]
                values[lines[k], i + j] = max(old, new) if largest else old + new


def add_product(sums: Any, target: int, values: Any, first: int, second: int) -> None:
    """Add a row of `values`, times a row of `sums`, to another of those."""
    sums[target] += values[first] * sums[second]


def run(kernel: Callable[..., Any], is_large: bool, *arguments: Any) -> Any:
    """Call a kernel. Loading Numba takes about a second, which only a large task repays."""
    if is_large or _numba.cache_info().currsize:
        return _compiled(kernel)(*arguments)
    return kernel(*map(_viewed, arguments))


def _apply(f: int, g: int, h: int, table: Any, stacks: Any) -> int:
    """If f then g else h: Brace, Rudell and Bryant, "Efficient implementation of a BDD package".

    If h is SETS, f is a zero-suppressed diagram, and the result has those of its sets on which g
    is true. The recursion is kept in `stacks`, as a diagram may have thousands of levels.
    """
    (store, widths, unique, computed, counts), (frames, found) = table, stacks
    sets, mask, depth, top = h == SETS, len(computed) // 4 - 1, 0, 0
    while True:
        if not sets:
            g, h = 1 if g == f else g, 0 if h == f else h
        result = _plain_case(f, g, h)
        if result < 0:
            at = 4 * (_mixed(_mixed(_mixed(0, f), g), h) >> 4 & mask)
            if computed[at] == f and computed[at + 1] == g and computed[at + 2] == h:
                result = computed[at + 3]
        if result < 0:
            counts[STEPS_LEFT] -= 1
            if counts[STEPS_LEFT] < 0:
                return INTERRUPTED
            level, mode = min(store[f], store[g], store[h]), 0
            frames[depth], frames[depth + 1], frames[depth + 2] = f, g, h
            frames[depth + 3] = level
            depth += _FRAME
        while result >= 0:
            if not depth:
                return result
            f, g, h = frames[depth - 5], frames[depth - 4], frames[depth - 3]
            level, mode = frames[depth - 2], frames[depth - 1] + 1
            found[top] = result
            top += 1
            if mode < widths[level]:
                break
            top, depth = top - mode, depth - _FRAME
            result = _node(level, mode, found, top, sets, store, unique, counts)
            if result == INTERRUPTED:
                return INTERRUPTED
            at = 4 * (_mixed(_mixed(_mixed(0, f), g), h) >> 4 & mask)
            computed[at], computed[at + 1], computed[at + 2], computed[at + 3] = f, g, h, result
        frames[depth - 1] = mode
        f = store[f + 1 + mode] if store[f] == level else 0 if sets and mode else f
        g = store[g + 1 + mode] if store[g] == level else g
        h = store[h + 1 + mode] if store[h] == level else h


def _plain_case(f: int, g: int, h: int) -> int:
    """The result, if it needs no recursion, and else -1."""
    if h == SETS:
        return 0 if f == 0 or g == 0 else f if g == 1 else -1
    if f == 1 or g == h:
        return g
    return h if f == 0 else f if g == 1 and h == 0 else -1


def _node(
    level: int,
    width: int,
    children: Any,
    first: int,
    sets: bool,
    store: Any,
    unique: Any,
    counts: Any,
) -> int:
    """The one node with these children, unless it would be redundant, or there is no room."""
    for mode in range(1, width):
        if children[first + mode] != (0 if sets else children[first]):
            break
    else:
        return int(children[first])
    slot = _slot(level, width, children, first, store, unique)
    if not unique[slot]:
        node = counts[USED]
        if node + width >= len(store) or counts[NODES] >= counts[MOST_NODES]:
            return INTERRUPTED
        store[node], unique[slot] = level, node
        for mode in range(width):
            store[node + 1 + mode] = children[first + mode]
        counts[USED] += 1 + width
        counts[NODES] += 1
    return int(unique[slot])


def _slot(level: int, width: int, children: Any, first: int, store: Any, unique: Any) -> int:
    """Where a node is in the unique table, or else where it belongs, by linear probing."""
    slot = level
    for mode in range(width):
        slot = _mixed(slot, children[first + mode])
    slot >>= 4
    while True:
        slot &= len(unique) - 1
        node = unique[slot]
        if not node:
            return slot
        if store[node] == level:
            for mode in range(width):
                if store[node + 1 + mode] != children[first + mode]:
                    break
            else:
                return slot
        slot += 1


def _mixed(digest: int, number: int) -> int:
    """A hash of 31 bits. No product passes 63, so that Python and machine code agree."""
    product = (digest + number) * 1_597_334_677
    return (product ^ product >> 29) & 0x7FFF_FFFF


def _viewed(argument: Any) -> Any:
    """Python reads a view of integers three times as fast as it reads an array."""
    if isinstance(argument, tuple):
        return tuple(map(_viewed, argument))
    return argument.data if isinstance(argument, np.ndarray) and argument.ndim == 1 else argument


@cache
def _compiled(kernel: Callable[..., Any]) -> Any:
    # Without reference counts, which would be changed at each call of a helper.
    try:
        return _numba().njit(kernel, cache=True, _nrt=False)
    except RuntimeError:  # There is no folder to write the cache in.
        return _numba().njit(kernel, _nrt=False)


@cache
def _numba() -> Any:
    import numba.extending

    def in_a_loop(sums: Any, target: int, values: Any, first: int, second: int) -> None:
        for point in range(sums.shape[1]):
            sums[target, point] += values[first, point] * sums[second, point]

    extending: Any = numba.extending
    options = {"_nrt": False, "forceinline": True}
    extending.overload(add_product, options, strict=False)(lambda *_: in_a_loop)
    for helper in (_apply, _plain_case, _node, _slot, _mixed):
        extending.register_jitable(**options)(helper)
    return numba
