"""What the solvers are given: one system, at many sets of parameter values."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal, Self, TypeAlias, TypeVar

from gaver.components.records import Equipment
from gaver.core.arrays import Indices, Inexact
from gaver.core.blas import one_thread
from gaver.core.budget import Budget, within
from gaver.core.effort import EFFORT, MEMORY
from gaver.solvers.case import Case
from gaver.statespace.reward_structure import RewardStructure
from gaver.statespace.table import Table

_Made = TypeVar("_Made")

FEW_SETS = 64
"""Up to this many sets are worth a table each. A longer sweep leans on its formulas."""

# For the exact methods on one set of a component model. It leaves time to simulate after them.
_WORK, _HURRIED_WORK, _RETURNED = 3e9, 3e8, 0.7

_MOST_KEPT_MOVES = 200_000  # A table with more, and its chain, fill tens of megabytes.

Part: TypeAlias = Literal["mttf", "passage", "survival", "long_run", "occupancy", "residues"]
Derived: TypeAlias = Callable[[Inexact, Indices], Any]
"""A formula at `s` or `t`, for the sets that broadcast against it: a Passage or an Occupancy.

It may give NaN where a rate is zero. The parts "mttf" and "long_run" read only the sets.
"""

Declared: TypeAlias = Callable[[Indices | int], tuple[Equipment, Mapping[str, Any]]]


@dataclass
class Trace:
    """How many points each method answered, and why each of the others did not."""

    answered: Counter[str] = field(default_factory=Counter)
    passed_over: dict[str, str] = field(default_factory=dict)

    def pass_over_all(self, reason: str) -> None:
        """Note that the answers were not used."""
        self.passed_over |= {name: reason for name, count in self.answered.items() if count}


@dataclass(frozen=True)
class Problem:
    """A system from one start, at `size` sets. It lives as long as one call of an evaluator.

    `table(i)` is the table of set i. `formula(part)` is a derived formula, or why there is none.
    `contracts` has the looser contract of each set that a method with one has answered.
    A problem `has_components` has only an outline for a table, and goes to the methods for parts.
    `tolerance` is the relative error that the caller asks for, if any.
    `budgets` has what is left to each set's exact methods, and `retries` their second attempts.
    `simulated` has the sets that owe some value to simulation, if the problem `may_simulate`.
    `declared(sets)` has a component model's unbound equipment, and the parameters at those sets.
    """

    size: int
    start: str
    table: Callable[[int], Table]
    formula: Callable[[Part], Derived | str]
    case: Callable[[int, RewardStructure], Case]
    trace: Trace | None = None
    has_components: bool = False
    _kept: dict[object, Any] = field(default_factory=dict)
    contracts: dict[int, float] = field(default_factory=dict)
    tolerance: float | None = field(default_factory=lambda: EFFORT.get().tolerance)
    budgets: dict[int, Budget] = field(default_factory=dict)
    retries: dict[int, "Problem"] = field(default_factory=dict)
    simulated: set[int] = field(default_factory=set)
    declared: Declared | None = None
    may_simulate: bool = field(default_factory=lambda: not EFFORT.get().exact)

    @contextmanager
    def spending(self, index: int) -> Iterator[None]:
        """Charge a block to the budget of a set. Only a component model has one of its own."""
        effort = EFFORT.get()
        if not (effort.budget or self.has_components):
            yield
            return
        with within(effort.budget or self.budget_of(index)), one_thread():
            yield

    def budget_of(self, index: int, work: float = _WORK, reserve: float = 0.0) -> Budget:
        """That of a set of a component model. The first call sets its size."""
        own = Budget(work, MEMORY, returned=_RETURNED, reserve=reserve)
        return self.budgets.setdefault(
            index, Budget(_HURRIED_WORK, MEMORY) if EFFORT.get().hurried else own
        )

    def kept(self, make: Callable[["Problem"], _Made]) -> _Made:
        """`make(self)`, which is called once."""
        if make not in self._kept:
            self._kept[make] = make(self)
        made: _Made = self._kept[make]
        return made

    @classmethod
    def of(
        cls,
        size: int,
        start: str,
        table: Callable[[int], Table],
        formula: Callable[[Part], Derived | str] = lambda _: "there is only a state table",
        trace: Trace | None = None,
        has_components: bool = False,
        declared: Declared | None = None,
    ) -> Self:
        """A problem that remembers its latest tables and cases."""
        kept = FEW_SETS if size <= FEW_SETS else 1
        large = False

        @lru_cache(kept)
        def tables(index: int) -> Table:
            nonlocal large
            made = table(index)
            large = not has_components and len(made.moves) > _MOST_KEPT_MOVES
            return made

        @lru_cache(kept)
        def case(index: int, structure: RewardStructure) -> Case:
            if large:
                tables.cache_clear()
                case.cache_clear()
            return Case(lambda: tables(index), start, structure)

        return cls(size, start, tables, formula, case, trace, has_components, declared=declared)
