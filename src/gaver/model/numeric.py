"""Large Markov models: a few distinct rates, an index into them, and no formula."""

import dataclasses
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
import sympy as sp

from gaver.core.arrays import Indices
from gaver.core.records import Move, TimeIn
from gaver.emit import Compiled
from gaver.emit.python import premises
from gaver.errors import TooLargeError
from gaver.runtime.declarations import Part
from gaver.runtime.fused.shortcut import Backend
from gaver.runtime.large import MOST_GENERAL_STATES, LargeSystem, ScaledMoves, TerseSystem
from gaver.runtime.system import System
from gaver.solvers.ctmc.sparse_methods import LARGE
from gaver.statespace.indexed import Label, PackedMoves
from gaver.symbolic.description import Description

MOST_SYMBOLIC_STATES = 10_000
MOST_LISTED_MOVES = 3_000_000
"""As Python objects, they take about 400 MB."""

# A table that is nearly a line has short formulas, which sweep fast.
_SPARSE, _LONG_LINE = 2.5, 2000
_SHORT_DENOMINATOR = 10**9
_LAST_DIGITS = 4e-16


def rational(number: float) -> sp.Rational:
    """The short fraction or decimal that a computed float stands for: 3/5 for 0.2*3."""
    number = float(number)
    for fraction in (
        Fraction(number).limit_denominator(1000),
        Fraction(f"{number:.12g}"),
        Fraction(number).limit_denominator(_SHORT_DENOMINATOR),
    ):
        if abs(fraction - Fraction(number)) <= _LAST_DIGITS * abs(number):
            return sp.Rational(fraction.numerator, fraction.denominator)
    return sp.Rational(repr(number))


@dataclasses.dataclass(frozen=True, eq=False)
class IndexedTable:
    """A Description, as a `frame` with no moves, and moves in arrays.

    Move i has its value in `moves`, times `expressions[index[i]]`. The measures in `helpers` only
    serve others.
    """

    frame: Description
    moves: PackedMoves
    expressions: Sequence[sp.Expr]
    index: Indices
    helpers: frozenset[str] = frozenset()

    @classmethod
    def of(cls, description: Description) -> Self:
        """The table of a Description."""
        numbers: dict[sp.Expr, int] = {}
        parts: dict[int, tuple[float, int]] = {}
        for move in description.moves:
            if id(move.value) not in parts:
                scale, rest = move.value.as_coeff_Mul()
                rest = -rest if scale < 0 else rest
                parts[id(move.value)] = abs(float(scale)), numbers.setdefault(rest, len(numbers))
        scaled = (move._replace(value=parts[id(move.value)][0]) for move in description.moves)
        index = np.array([parts[id(move.value)][1] for move in description.moves], np.intp)
        frame = dataclasses.replace(description, moves=())
        table = cls(frame, PackedMoves.of(description.states, scaled), list(numbers), index)
        table.__dict__["description"] = description
        return table

    @cached_property
    def description(self) -> Description:
        """The same with a record for each move."""
        if len(self.moves) > MOST_LISTED_MOVES:
            raise TooLargeError(
                f"{self.frame.name} has {len(self.moves):,} transitions, too many to list or draw. "
                "Its evaluators still work. For this, lower its constants."
            )
        return self.listing(self.moves)

    def compiled(self, backend: Backend) -> Compiled:
        """The evaluator that suits the table."""
        if is_large(self.frame, len(self.moves)):
            return Numeric(self, backend)
        whole = Compiled(self.description, backend)
        return _Terse(whole, self.helpers) if self.helpers else whole

    def listing(self, first: Sequence[Move]) -> Description:
        """The frame, with a record for each of the `first` moves."""
        values: dict[tuple[float, int], sp.Expr] = {}
        moves = []
        for move, index in zip(first, self.index[: len(first)].tolist(), strict=True):
            if (key := (move.value, index)) not in values:
                values[key] = rational(move.value) * self.expressions[index]
            moves.append(Move(move.source, move.target, values[key], *move[3:]))
        return dataclasses.replace(self.frame, moves=tuple(moves))


def is_large(frame: Description, moves: int) -> bool:
    """Whether a table with so many moves is better served with no formula."""
    states = len(frame.states)
    if any(each.kind == "law" for each in frame.parameters):
        return states > MOST_GENERAL_STATES
    return states > (_LONG_LINE if moves < _SPARSE * states else LARGE)


def compiled(description: Description, backend: Backend) -> Compiled:
    """The evaluator that suits a model."""
    if description.equipment or not is_large(description, len(description.moves)):
        return Compiled(description, backend)
    return Numeric(IndexedTable.of(description), backend)


def excerpt(evaluator: "Numeric", most: int) -> tuple[Description, int]:
    """A large model's Description with only its first moves, and the number of all its moves."""
    table = evaluator._table
    return table.listing(table.moves[:most]), len(table.moves)


def check_symbolic(frame: Description) -> None:
    """Refuse formulas for a table that is too large for them."""
    if len(frame.states) > MOST_SYMBOLIC_STATES:
        raise TooLargeError(
            f"{frame.name} has {len(frame.states):,} states, and formulas stop at "
            f"{MOST_SYMBOLIC_STATES:,}. Its evaluators need none: use compile(), or gaver eval."
        )


class Numeric(Compiled):
    """A Compiled that solves the state table at every call.

    Only a sample is printed as source, with one move for each distinct expression.
    """

    def __init__(self, table: IndexedTable, backend: Backend = "numpy") -> None:
        super().__init__(_sample(table), backend)
        self._table = table
        self._whole = _whole(table, super()._system(()))

    def __dir__(self) -> list[str]:
        return [*self._whole.functions, "SYSTEM", "description", "source"]

    def __reduce__(self) -> tuple[Any, ...]:
        # The copies leave behind what was solved.
        bare = dataclasses.replace(self._table, moves=dataclasses.replace(self._table.moves))
        return Numeric, (bare, self._backend)

    def __getattr__(self, name: str) -> Any:
        if name == "description":
            return self._table.description
        if name == "source":
            check_symbolic(self._table.frame)
            return Compiled(self._table.description).source
        return super().__getattr__(name)

    def _system(self, parts: tuple[Part, ...]) -> System:
        return self._whole


class _Terse(Compiled):
    """A Compiled that does not list the measures that only serve others."""

    def __init__(self, whole: Compiled, helpers: frozenset[str]) -> None:
        self._start(whole._systems, whole._foreign, whole._backend)
        self._made_from = whole, helpers

    def __dir__(self) -> list[str]:
        return [*self.SYSTEM.functions, "SYSTEM", "description", "source"]

    def __reduce__(self) -> tuple[Any, ...]:
        return _Terse, self._made_from

    def _system(self, parts: tuple[Part, ...]) -> System:
        return TerseSystem(**_fields(super()._system(parts)), helpers=self._made_from[1])


def _sample(table: IndexedTable) -> Description:
    frame, firsts = table.frame, np.unique(table.index, return_index=True)[1].tolist()
    pairs = zip(firsts, table.expressions, strict=True)
    moves = tuple(
        table.moves[at]._replace(value=expression, **Label()._asdict()) for at, expression in pairs
    )
    states = tuple(dict.fromkeys([frame.initial, *(end for move in moves for end in move[:2])]))
    measures = {
        name: each._replace(states=states[:1]) if isinstance(each, TimeIn) else each
        for name, each in frame.measures.items()
    }
    return dataclasses.replace(
        frame, states=states, down=(), moves=moves, measures=measures, state_meanings={}
    )


def _whole(table: IndexedTable, sample: System) -> LargeSystem:
    frame = table.frame
    roles = premises.roles(table.description) if "description" in vars(table) else {}
    parameters = tuple(
        x._replace(role=roles.get(x.name) or ("before failure" if x.kind == "law" else x.role))
        for x in sample.parameters
    )
    groups = {name: each for name, each in frame.measures.items() if isinstance(each, TimeIn)}
    own: dict[str, Any] = {
        "parameters": parameters,
        "moves": ScaledMoves(table.moves, sample.moves, table.index),
        "states": frame.states,
        "down": frame.down,
        "events": tuple(dict.fromkeys(each.event for each in table.moves.labels if each.event)),
        "measures": {**sample.measures, **groups},
        "built_in": {},
    }
    return LargeSystem(**_fields(sample) | own, helpers=table.helpers)


def _fields(system: System) -> dict[str, Any]:
    return {each.name: getattr(system, each.name) for each in dataclasses.fields(system)}
