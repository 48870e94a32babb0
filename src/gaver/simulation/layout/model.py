"""What the experiments ask of a model, and the parts that tables and components have in common."""

import hashlib
import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from gaver.core.arrays import Mask
from gaver.laws import Law
from gaver.simulation.kernel.state import Ints


class Cause(NamedTuple):
    """Why a unit does not work.

    `reason` is "failure", "maintenance" or "test". `mode` is None but for a further failure mode.
    `phase` is "undetected", "delay", "wait for spare", "wait for crew", "work" or "never repaired".
    """

    component: str
    reason: str
    mode: str | None
    phase: str


class SimulationModel(ABC):
    """A system at one set of values. Its own measures are numbered from OWN_MEASURES.

    `arrays` has fields of the event loop's structure. `possible` has the rows in which something
    can be earned, as far as that is known. `has_transient` says whether some state is left for
    ever. `memory` is a time after which the clocks have forgotten their start, and `periods` are
    those of the timers. A pair in `duties` is a measure, and a memory that passes only while that
    is 1. `counts` are the measures that count events. With `has_races`, it can matter that one
    clock outlasts another.
    """

    arrays: dict[str, Any]
    possible: Mask
    has_transient: bool
    memory: float
    periods: Sequence[float]
    laws: Sequence[Law]
    means: Sequence[float]
    has_races: bool
    counts: Sequence[int]
    starts_at_random: bool = False
    duties: Sequence[tuple[int, float]] = ()
    causes: Mapping[int, Cause] = {}
    subjects: Mapping[int, str] = {}
    """What some nodes stand for, for messages."""

    @abstractmethod
    def in_the_long_run(self) -> Self:
        """A model with the same long run, which starts past what is sure to be transient."""

    @abstractmethod
    def until_failure(self) -> Self:
        """The model for paths that end at the first outage."""

    @abstractmethod
    def far_starts(self) -> Sequence[int]:
        """Values of `start` from which the way back to the usual states may be slow."""

    def may_never_fail(self) -> bool:
        """Whether the structure alone shows a chance that no outage ever comes."""
        return False

    def for_totals(self) -> tuple[Self, Mask]:
        """A model whose paths end, if there is one; and the rows that then go on for ever."""
        return self, np.zeros_like(self.possible)


def key_of(*names: object) -> int:
    """A number that depends on the names alone, and looks random."""
    return int.from_bytes(hashlib.blake2b(repr(names).encode(), digest_size=6).digest())


def ragged(name: str, lists: Iterable[Sequence[Any]]) -> dict[str, Any]:
    """A list of lists, as the fields `name` and `name_from`."""
    lists = list(lists)
    return {f"{name}_from": starts(map(len, lists)), name: [*itertools.chain(*lists)]}


def starts(sizes: Iterable[int]) -> Ints:
    """Where runs of these sizes start, and where the last ends."""
    return np.cumsum([0, *sizes], dtype=np.int64)


def clock_arrays(clocks: int, streams: int) -> dict[str, int]:
    """The numbers of clocks and streams, and the sizes of a trial's arrays for them."""
    leaves = 1 << max(clocks - 1, 1).bit_length()
    sizes = dict.fromkeys(("clocks", "age", "since", "end", "speed", "stage", "is_interim"), clocks)
    return {**sizes, "leaves": leaves, "due": 2 * leaves, "streams": streams, "drawn": streams}
