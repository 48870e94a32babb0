"""The moves of a large table, held in arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self, overload

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.records import Move


class Label(NamedTuple):
    """What a move has besides its ends and its value."""

    after: str | None = None
    restart: tuple[str, ...] = ()
    event: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class PackedMoves(Sequence[Move]):
    """Move i leads from `states[sources[i]]` to `states[targets[i]]`, with `labels[kinds[i]]`.

    It can stand for a Table's `moves`, where `states` are the table's own. The methods for large
    chains read the arrays, and leave in `solved` what a later call on the table can use again.
    """

    states: Sequence[str]
    sources: Indices
    targets: Indices
    values: Array
    kinds: Indices
    labels: Sequence[Label]
    solved: dict[Any, Any] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, states: Sequence[str], moves: Iterable[Move]) -> Self:
        """Any moves among these states, packed."""
        if isinstance(moves, cls):
            return moves
        number = {state: index for index, state in enumerate(states)}
        labels: dict[tuple[Any, ...], int] = {}
        listed = list(moves)
        columns = (
            [number[move.source] for move in listed],
            [number[move.target] for move in listed],
            [labels.setdefault(move[3:6], len(labels)) for move in listed],
        )
        sources, targets, kinds = (np.array(column, np.intp) for column in columns)
        values = np.array([move.value for move in listed], float)
        return cls(states, sources, targets, values, kinds, [Label(*each) for each in labels])

    def __len__(self) -> int:
        return len(self.sources)

    @overload
    def __getitem__(self, index: int) -> Move: ...
    @overload
    def __getitem__(self, index: slice) -> list[Move]: ...
    def __getitem__(self, index: int | slice) -> Move | list[Move]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        ends = self.states[self.sources[index]], self.states[self.targets[index]]
        return Move(*ends, float(self.values[index]), *self.labels[self.kinds[index]])

    def __iter__(self) -> Iterator[Move]:
        columns = (each.tolist() for each in (self.sources, self.targets, self.values, self.kinds))
        for source, target, value, kind in zip(*columns, strict=True):
            yield Move(self.states[source], self.states[target], value, *self.labels[kind])
