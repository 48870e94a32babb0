"""A system whose moves are held in arrays, and which has no formulas."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from gaver.core.arrays import Indices
from gaver.core.records import Move
from gaver.errors import ArgumentError, TooLargeError
from gaver.laws import Exponential, as_law
from gaver.runtime.arguments import python_name
from gaver.runtime.system import System
from gaver.statespace.indexed import PackedMoves
from gaver.statespace.table import Table

MOST_GENERAL_STATES = 10_000
"""Past this many, every law must be of phase type."""

_ROUNDING = 1e-12  # of the sum of an activity's branches


@dataclass(frozen=True, eq=False)
class ScaledMoves:
    """Makes the moves. Move i has `packed`'s value, times that of `samples(...)[index[i]]`."""

    packed: PackedMoves
    samples: Callable[..., Sequence[Move]]
    index: Indices

    def __call__(self, *numbers: Any) -> PackedMoves:
        with np.errstate(all="ignore"):
            values = np.array([max(float(move.value), 0.0) for move in self.samples(*numbers)])
        moves = replace(self.packed, values=self.packed.values * values[self.index])
        timed, groups = self._branches
        totals = np.bincount(groups, moves.values[timed])[groups]
        if not (sound := np.abs(totals - 1) <= _ROUNDING).all():
            move, total = moves[int(timed[np.argmin(sound)])], float(totals[np.argmin(sound)])
            raise ArgumentError(
                f"The branches of {move.after} from {move.source!r} add up to {total!r}. "
                "Choose values that keep their sum at 1."
            )
        return moves

    @cached_property
    def _branches(self) -> tuple[Indices, Indices]:
        """The moves that come after an activity, numbered by their state and activity."""
        slots: dict[str | None, int] = {None: 0}
        numbers = [slots.setdefault(each.after, len(slots)) for each in self.packed.labels]
        after = np.array(numbers, np.intp)[self.packed.kinds]
        timed = np.flatnonzero(after)
        keys = self.packed.sources[timed] * len(slots) + after[timed]
        return timed, np.unique(keys, return_inverse=True)[1]


@dataclass(frozen=True, eq=False, repr=False)
class TerseSystem(System):
    """The measures in `helpers` only serve others, and are not listed."""

    helpers: frozenset[str] = frozenset()

    @property
    def functions(self) -> dict[str, str | None]:
        """Each public function's positional argument, by the function's name."""
        return {
            name: argument
            for name, argument in super().functions.items()
            if self._functions[name].measure not in self.helpers
        }


@dataclass(frozen=True, eq=False, repr=False)
class LargeSystem(TerseSystem):
    """`moves` is a ScaledMoves. The latest table is kept, with what the solvers found about it."""

    latest: list[tuple[Any, Table]] = field(default_factory=list)

    def layout(self, values: Mapping[str, Any]) -> tuple[Sequence[str], frozenset[str]]:
        """The states, and those that are down."""
        return self.states, self._down

    def evaluate(self, name: str, arguments: Mapping[str, Any]) -> Any:
        """Run a public function, unless a law puts it out of every method's reach."""
        given = {**arguments, **arguments["others"]}
        for each in self.parameters if len(self.states) > MOST_GENERAL_STATES else ():
            law = given.get(python_name(each.name), each.default) if each.kind == "law" else None
            law = law if law is None else as_law(each.name, law)
            if law is not None and not law.batch_shape and law.matrix_form() is None:
                raise TooLargeError(
                    f"{self.name} has {len(self.states):,} states, and past "
                    f"{MOST_GENERAL_STATES:,} every law must have phases. Replace that of "
                    f"{each.name} by gaver.fit_phase_type, or use gaver.simulate."
                )
        return super().evaluate(name, arguments)

    def tabulate(self, values: Mapping[str, Any]) -> Table:
        """The table at checked scalar values. What a call does not need gets a stand-in."""
        numbers, laws = [], {}
        for name, kind, role, *_ in self.parameters:
            if kind == "law":
                laws[name] = values[name] if name in values else Exponential(1.0)
            elif role != "price":
                numbers.append(np.float64(values.get(name, 0.5)))
        for key, table in self.latest[:1]:
            if key == (numbers, laws):
                return table
        self.latest.clear()
        table = Table(*self.layout(values), self.moves(*numbers), laws)
        self.latest[:] = [((numbers, laws), table)]
        return table

    @cached_property
    def _down(self) -> frozenset[str]:
        return frozenset(self.down)
