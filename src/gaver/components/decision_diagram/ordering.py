"""Orders of a sub-tree's variables. Each is that of a depth-first walk, and none is always best."""

from collections import Counter
from collections.abc import Callable, Iterator

from gaver.core.walks import children_first

# The operands of a wide gate are ranked anew after each such share of those that are left.
_BATCH = 1 / 16


def orders(top: int, children: Callable[[int], list[int]]) -> Iterator[list[int]]:
    """Orders of the leaves below a gate, the most promising first.

    They take first the operand that brings the fewest new leaves; the one with the least share
    of new leaves, or else the largest; and the deepest.
    """
    leaves: dict[int, int] = {}  # As bits.
    depths: dict[int, int] = {}
    uses = Counter[int]()
    for place, gate in enumerate(children_first([top], children)):
        leaves[gate] = 0 if (below := children(gate)) else 1 << place
        depths[gate] = 1 + max((depths[child] for child in below), default=0)
        uses.update(below)
        for child in below:
            leaves[gate] |= leaves[child]

    def walk(rank: Callable[[int, int], tuple[float, ...]]) -> list[int]:
        unplaced = leaves[top]

        def ranked(gate: int) -> Iterator[int]:
            nonlocal unplaced
            if not (left := children(gate)):
                unplaced &= ~leaves[gate]
            while left:
                left.sort(key=lambda x: (rank(x, (leaves[x] & unplaced).bit_count()), -uses[x]))
                taken = 1 + int(_BATCH * len(left))
                yield from left[:taken]
                del left[:taken]

        return [gate for gate in children_first([top], ranked) if depths[gate] == 1]

    yield walk(lambda _, new: (new,))
    yield walk(lambda gate, new: (new / leaves[gate].bit_count(), -leaves[gate].bit_count()))
    yield walk(lambda gate, _: (-depths[gate],))
