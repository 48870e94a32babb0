"""The timers of tests, and the cycles after which they repeat."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gaver.components.modules import connected
from gaver.numerics.lattice import exact_lattice
from gaver.numerics.relations import integer_relations
from gaver.numerics.tolerance import ROUNDING

MOST_TESTS = 3000
"""Epochs of tests in one integral. Each takes some hundreds of points."""

# Timers whose common cycle has at most this many epochs become one.
_FEW_TURNS = 4
# Saw-teeth whose periods are as p to q have a correlation of 1/(3pq). Sharper shapes have more.
_SHARPNESS, _TOO_ALIKE = 10, 1e-4


class Timer(NamedTuple):
    """Fires every `period`. At each turn, it reveals so many kinds of failure in some groups."""

    name: str
    period: Fraction
    turns: tuple[tuple[tuple[int, int], ...], ...]


def common_cycle(timers: Sequence[Timer]) -> tuple[Fraction, list[int], int]:
    """A tick, each timer's period in ticks, and the ticks after which all begin again."""
    unit, ticks = exact_lattice(np.array([float(timer.period) for timer in timers]))
    steps = [ticks[float(timer.period)] for timer in timers]
    cycles = (step * len(timer.turns) for step, timer in zip(steps, timers, strict=True))
    return unit, steps, math.lcm(*cycles)


def merged(timers: list[Timer]) -> list[Timer]:
    """Neighbours with a short cycle as one. Others keep their order, in which ties are settled."""
    found: list[Timer] = []
    for timer in timers:
        pair = [*found[-1:], timer]
        tick, steps, count = common_cycle(pair)
        if not found or count > max(_FEW_TURNS, math.prod(len(each.turns) for each in pair)):
            found.append(timer._replace(name=f"test {len(found) + 1}"))
            continue
        turns: list[list[tuple[int, int]]] = [[] for _ in range(count)]
        for each, step in zip(pair, steps, strict=True):
            for turn, due in enumerate(turns[step - 1 :: step]):
                due += each.turns[turn % len(each.turns)]
        found[-1] = Timer(found[-1].name, tick, tuple(tuple(sorted(due)) for due in turns))
    return found


def synchronised(calendars: Mapping[int, Sequence[Timer]]) -> tuple[list[int], float] | None:
    """The modules whose timers share a short cycle, if the phases of all others are independent.

    With them comes the relative error of that independence. By Weyl's theorem, phases are
    independent unless Σ k/period = 0 for some whole numbers k. Such a relation correlates the k-th
    harmonics of the modules' saw-teeth, each of which is about 1/k of its mean.
    """
    if _is_short([timer for each in calendars.values() for timer in each]):
        return list(calendars), 0.0
    if not all(map(_is_short, calendars.values())):
        return None
    links, off = [], 0.0
    for (first, one), (second, other) in combinations(calendars.items(), 2):
        if _is_short([*one, *other]):
            links.append([str(first), str(second)])
            continue
        for pair in ((x, y) for x in one for y in other):
            steps = common_cycle(pair)[1]
            off += _SHARPNESS / math.prod(steps)
    blocks = [sorted(map(int, block)) for block in connected(links)] or [[]]
    timers = [timer for index in blocks[0] for timer in calendars[index]]
    off += _among_three([timer for each in calendars.values() for timer in each], timers)
    if len(blocks) > 1 or off > _TOO_ALIKE or (timers and not _is_short(timers)):
        return None
    return blocks[0], off


def _among_three(timers: Sequence[Timer], together: Sequence[Timer]) -> float:
    """The correlation from relations of three or more timers, other than those `together`."""
    turns = {timer.period * len(timer.turns): len(timer.turns) for timer in timers}
    known = {timer.period * len(timer.turns) for timer in together}
    correlation = 0.0
    for factors in integer_relations(1 / np.array(list(turns), float), ROUNDING):
        related = {cycle: abs(k) for cycle, k in zip(turns, factors, strict=True) if k}
        if len(related) > 2 and not related.keys() <= known:
            correlation += _SHARPNESS / math.prod(max(k / turns[x], 1) for x, k in related.items())
    return correlation


def _is_short(timers: Sequence[Timer]) -> bool:
    _, steps, ticks = common_cycle(timers)
    return sum(ticks // step for step in {*steps}) <= MOST_TESTS - len(steps)
