"""The factors of a state table: smaller tables that share nothing, and whose product it is.

A guess comes from the table's shape, and is kept only if the factors give back every move.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from gaver.core.arrays import Indices
from gaver.core.records import Move, law_name
from gaver.statespace.table import Table

_SAME = 4e-16  # rates this close, relative to their size, differ by rounding

_Label: TypeAlias = tuple[float, str | None, tuple[str, ...]]


class Factors(NamedTuple):
    """Independent `tables`, which start in their first states, and whose moves are their events.

    `places` has each state's place in each factor, and `origins` each move's factor and its place
    there. With `copies`, there is one factor of two states, and a state's place is the number of
    copies in the second.
    """

    tables: list[Table]
    states: list[str]
    places: Indices
    moves: list[Move]
    origins: list[tuple[int, int]]
    copies: int = 0


def factorise(table: Table, start: str) -> Factors | None:
    """Two or more factors, or copies of one, if the table is made of such."""
    leaving: dict[str, list[Move]] = defaultdict(list)
    for move in table.moves:
        leaving[move.source] += [move] * bool(move.value)
    states, seen = [start], {start}
    for state in states:
        fresh = [x for x in dict.fromkeys(move.target for move in leaving[state]) if x not in seen]
        states += fresh
        seen.update(fresh)
    moves = [move for state in states for move in leaving[state]]
    return _copies(table, states, moves) or _distinct(table, states, moves)


def _copies(table: Table, states: list[str], moves: list[Move]) -> Factors | None:
    """A line of states that counts identical units, each of which goes its own way."""
    places, count = {state: place for place, state in enumerate(states)}, len(states) - 1
    ways: dict[tuple[int, int], list[Move]] = defaultdict(list)
    for move in moves:
        ways[places[move.source], places[move.target] - places[move.source]].append(move)
    if count < 2 or any(abs(step) != 1 for _, step in ways) or any(x.restart for x in moves):
        return None
    own: list[Move] = []
    for step, ends in ((1, ("0", "1")), (-1, ("1", "0"))):
        shares = []
        for units in range(1, count + 1):
            some = ways[count - units if step == 1 else units, step]
            names = {move.after and law_name(move.after) for move in some}
            if len(names) > 1 or (any(names) and len({move.after for move in some}) != units):
                return None
            shares.append((names, sum(move.value for move in some) / units))
        names, rate = shares[0]
        if any(x != names or abs(y - rate) > _SAME * rate for x, y in shares):
            return None
        own += [Move(*ends, rate, name, (), str(len(own))) for name in names]
    if len(own) == 2 and own[0].after and own[0].after == own[1].after:
        return None
    origins = [(0, int(places[move.target] < places[move.source])) for move in moves]
    factor = replace(table, states=("0", "1"), down=frozenset(), moves=own)
    return Factors([factor], states, np.arange(count + 1)[:, None], moves, origins, count)


def _distinct(table: Table, states: list[str], moves: list[Move]) -> Factors | None:
    numbers = {state: number for number, state in enumerate(states)}
    ends = np.array([[numbers[move.source], numbers[move.target]] for move in moves]).reshape(-1, 2)
    kinds = _kinds(moves, ends.tolist(), len(states))
    if kinds.max(initial=0) == 0:
        return None
    # A factor is in one state for as long as only the other factors move.
    places = np.transpose([_joined(ends[kinds != kind], len(states)) for kind in np.unique(kinds)])
    sizes = (places.max(axis=0) + 1).tolist()
    if not math.prod(sizes) == len(states) == len(np.unique(places, axis=0)):
        return None
    found: dict[tuple[int, int], list[Move]] = defaultdict(list)
    ranks = []
    for move, (source, target), kind in zip(moves, ends.tolist(), kinds.tolist(), strict=True):
        ranks.append(len(found[kind, source]))
        own = move._replace(
            source=str(places[source, kind]), target=str(places[target, kind]), event=None
        )
        found[kind, source].append(own)
    tables, offsets = [], {}
    for kind, size in enumerate(sizes):
        listed: list[Move] = []
        for place in range(size):
            first, *others = (
                found[kind, x] for x in np.flatnonzero(places[:, kind] == place).tolist()
            )
            if any(
                Counter(other) != Counter(first) or _order(other) != _order(first)
                for other in others
            ):
                return None
            offsets[kind, place] = len(listed), first
            listed += first
        listed = [move._replace(event=str(number)) for number, move in enumerate(listed)]
        tables.append(
            replace(table, states=tuple(map(str, range(size))), down=frozenset(), moves=listed)
        )
    origins = []
    for (source, _), kind, rank in zip(ends.tolist(), kinds.tolist(), ranks, strict=True):
        offset, first = offsets[kind, places[source, kind]]
        origins.append((kind, offset + first.index(found[kind, source][rank])))
    return Factors(tables, states, places, moves, origins)


def _order(moves: Sequence[Move]) -> list[str]:
    return list(dict.fromkeys(move.after for move in moves if move.after))


def _kinds(moves: Sequence[Move], ends: list[list[int]], size: int) -> Indices:
    """Each move's factor. Two moves have the same if they share an activity, or do not commute."""
    leaving: list[dict[int, _Label]] = [{} for _ in range(size)]
    for number, (move, (source, _)) in enumerate(zip(moves, ends, strict=True)):
        leaving[source][number] = move.value, move.after, move.restart
    links, users = [], dict[str, int]()
    for number, move in enumerate(moves):
        names = map(law_name, filter(None, (move.after, *move.restart)))
        links += [(number, users.setdefault(name, number)) for name in names]
    for here in leaving:
        for one, two in itertools.combinations(here, 2):
            (source, first), (_, second) = ends[one], ends[two]
            squares = [
                (later_one, later_two)
                for later_one, label in leaving[second].items()
                if label == here[one]
                for later_two, other in leaving[first].items()
                if other == here[two] and ends[later_one][1] == ends[later_two][1]
                # Each move changes the state after the other just if it did before.
                if len({source, first, second, ends[later_one][1]})
                == (1 + (first != source)) * (1 + (second != source))
            ]
            links += [(one, squares[0][0]), (two, squares[0][1])] if squares else [(one, two)]
    pairs: dict[frozenset[int], int] = {}
    links += [(k, pairs.setdefault(frozenset(x), k)) for k, x in enumerate(ends) if x[0] != x[1]]
    # Moves that follow one another are of one factor too, unless they also come in the other order.
    for one, (source, middle) in enumerate(ends):
        for two, label in leaving[middle].items():
            if label not in leaving[source].values():
                links.append((one, two))
    return _joined(np.array(links, int).reshape(-1, 2), len(moves))


def _joined(links: Indices, size: int) -> Indices:
    """The connected components, numbered from that of the first node."""
    from scipy.sparse import csgraph, csr_array

    graph = csr_array((np.ones(len(links)), (links[:, 0], links[:, 1])), (size, size))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1], np.intp)
