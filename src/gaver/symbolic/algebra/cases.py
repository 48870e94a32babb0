"""A formula that depends on which of some times is the shorter, as one piece for each order."""

from collections.abc import Collection, Iterator
from itertools import combinations
from typing import TypeAlias

import sympy as sp

from gaver.symbolic.algebra.programs import Assignments, shortest

_MOST_COMPARISONS = 4
"""With more than this, the pieces would be longer than the Min and the indicators they replace."""

_Pair: TypeAlias = tuple[sp.Expr, sp.Expr]


def by_cases(program: Assignments, known: Collection[_Pair]) -> sp.Expr | None:
    """A Piecewise, or None if no times are compared. In each `known` pair the first is less."""
    if not 0 < len(_comparisons(program)) <= _MOST_COMPARISONS:
        return None
    pieces = list(_pieces(program, set(known), ()))
    if any(value.has(sp.zoo, sp.nan) for value, _ in pieces):
        # Where a time never ends first, a step may divide by a zero that cancels from the whole.
        pieces = list(_pieces(Assignments(program.ratio().expanded()), set(known), ()))
    whole = sp.Piecewise(*((sp.oo if x.has(sp.zoo) else x, case) for x, case in pieces))
    if any(map(_is_indicator, program.leaves)):
        return whole
    return min(whole, shortest(program), key=sp.count_ops)


def _is_indicator(node: sp.Basic) -> bool:
    """Or its reciprocal, which SymPy works out piece by piece."""
    values = [each.expr for each in node.args] if isinstance(node, sp.Piecewise) else []
    return values in ([1, 0], [1, sp.zoo]) and isinstance(node.args[0].cond, sp.Lt | sp.Gt)


def _comparisons(program: Assignments) -> list[_Pair]:
    """The pairs whose order matters. An indicator's come first, since they say how a tie ends."""
    parts = sp.Tuple(*program.leaves)
    strict = [x.args[0].cond for x in parts.atoms(sp.Piecewise) if _is_indicator(x)]
    pairs = sorted(((each.lts, each.gts) for each in strict), key=sp.default_sort_key)
    for least in sorted(parts.atoms(sp.Min), key=sp.default_sort_key):
        pairs += [x for x in combinations(least.args, 2) if not {x, x[::-1]} & set(pairs)]
    return pairs


def _pieces(
    program: Assignments,
    less: set[_Pair],
    assumed: tuple[sp.Basic, ...],
    at_most: Collection[_Pair] = (),
) -> Iterator[tuple[sp.Expr, sp.Basic]]:
    """Each case's value and condition, given pairs whose first is `less`, or `at_most` equal."""
    weak = {*less, *at_most}
    less = less | {
        (a, d) for a, b in weak for c, d in weak if b == c and ((a, b) in less or (c, d) in less)
    }
    weak |= less

    def settled(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Min):
            times = list(node.args)
            for time in node.args:
                if any((other, time) in weak for other in times if other != time):
                    times.remove(time)
            return sp.Min(*times)
        pair = node.args[0].cond.lts, node.args[0].cond.gts
        return sp.S.One if pair in less else node.args[1].expr if pair[::-1] in weak else node

    program = program.changed(
        lambda leaf: leaf.replace(lambda x: isinstance(x, sp.Min) or _is_indicator(x), settled)
    )
    if not (undecided := _comparisons(program)):
        yield shortest(program), sp.And(*assumed)
        return
    first, second = undecided[0]
    yield from _pieces(program, less | {(first, second)}, (*assumed, first < second), at_most)
    yield from _pieces(program, less, assumed, {*at_most, (second, first)})
