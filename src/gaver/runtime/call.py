"""One call of a generated function, put to the solvers as a Problem."""

from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from typing import Any

import numpy as np

from gaver import solvers
from gaver.core.arrays import Array, Indices, least
from gaver.core.blocks import blocks
from gaver.core.contract import Tolerance
from gaver.core.estimate import Estimate
from gaver.core.records import Occupancy
from gaver.runtime.accuracy import Audit
from gaver.runtime.declared import Declared
from gaver.runtime.formulas import Formulas
from gaver.runtime.sweep import Sweep
from gaver.solvers.formulas.derived import is_sound
from gaver.solvers.problem import Part, Problem
from gaver.statespace.reward_structure import RewardStructure


class Call:
    """A system from one start, over a sweep whose counts are scalars.

    The MTTF and the long run try the first method, the derived formula, on the whole sweep before
    they build a Problem: that is all that most calls need. An Estimate's error is then None.
    """

    def __init__(self, system: Declared, start: str, sweep: Sweep, audit: Audit) -> None:
        self.system = system
        self.start = start
        self.sweep = sweep
        self.audit = audit
        self.states, self.down = system.layout(sweep.values)
        self._formulas = Formulas(system.formulas, start, sweep, len(self.states))

    def at(self, values: Mapping[str, Any]) -> "Call":
        """The same call at other values."""
        return Call(self.system, self.start, Sweep(values), self.audit)

    def blocks(self, part: Part) -> Iterator[tuple[slice, "Call"]]:
        """The call, in pieces that fit the processor's cache."""
        for block in blocks(self.sweep.size, self._formulas.block_length(part)):
            piece = Sweep(self.sweep.take(block), (block.stop - block.start,))
            yield block, Call(self.system, self.start, piece, self.audit)

    @cached_property
    def problem(self) -> Problem:
        """What the solvers are given."""
        system, sweep = self.system, self.sweep
        return Problem.of(
            sweep.size,
            self.start,
            lambda index: system.tabulate(sweep.take(index)),
            cache(self._formulas.over_sets),
            self.audit.trace,
            system.in_parts,
            system.declared(sweep),
        )

    def check(self, found: Estimate, tolerance: Tolerance, sets: Indices | None = None) -> Array:
        """The value, audited. Its last axis runs over `sets`, or else over the whole sweep."""
        if found.error is None:
            return self.audit.check(*found, tolerance)
        loosened: Array | float = 0.0
        if contracts := self.problem.contracts:
            by_set = np.zeros(self.sweep.size)
            by_set[list(contracts)] = list(contracts.values())
            loosened = by_set.reshape(self.sweep.shape) if sets is None else by_set[sets]
        return self.audit.check(*found, tolerance, loosened, bool(self.problem.simulated))

    def mttf(self) -> Estimate:
        """The mean time to failure of each set."""
        value = None if self.audit.trace else self._formulas.mttf()
        if value is not None and least(value) >= 0:
            return Estimate(value, None)
        values, errors = self._filled(value), self._filled(0.0)
        sets = np.flatnonzero(np.isnan(values))
        values[sets], errors[sets] = solvers.mean_time_to_failure(self.problem, sets)
        return Estimate(values.reshape(self.sweep.shape), errors.reshape(self.sweep.shape))

    def long_run(self, needed: RewardStructure | None = None) -> Estimate:
        """The long-run Occupancy of each set.

        Each row of a component model has a cost of its own, so those not `needed` are left at 0.
        """
        value = None if self.audit.trace else self._formulas.evaluate("long_run")
        if value is not None and is_sound(value).all():
            return Estimate(value, None)
        events, count = self.system.events, len(self.states)
        values, errors = np.zeros((2, count + 1 + len(events), self.sweep.size))
        sets = np.arange(self.sweep.size)
        if value is not None:
            rows = [*value.states, value.failures, *value.events.values()]
            values[:], sets = (
                list(map(self._filled, rows)),
                sets[self._filled(is_sound(value)) == 0],
            )
        groups = [frozenset([state]) for state in self.states]
        rates: list[str | None] = [None, *events]
        places = np.arange(len(values))
        if needed is not None and self.system.in_parts:
            timed = [k for k, x in enumerate(groups) if any(x <= y for y in needed.groups)]
            counted = [k for k, x in enumerate(rates) if x in needed.events]
            groups, rates = [groups[k] for k in timed], [rates[k] for k in counted]
            places = np.array(timed + [count + k for k in counted], int)
        chosen = np.ix_(places, sets)
        values[chosen], errors[chosen] = solvers.long_run(self.problem, sets, groups, rates)

        def occupancy(rows: Array) -> Occupancy:
            rows = rows.reshape(len(rows), *self.sweep.shape)
            rates = dict(zip(events, rows[count + 1 :], strict=True))
            return Occupancy(rows[:count], rows[count], rates)

        return Estimate(occupancy(values), occupancy(errors))

    def _filled(self, value: Array | float | None) -> Array:
        return np.full(self.sweep.shape, np.nan if value is None else value, float).ravel()
