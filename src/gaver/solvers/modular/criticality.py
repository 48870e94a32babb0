"""How the unavailability depends on each independent unit, all from one pass over the diagram.

The failure frequency is the sum, over the units, of each one's rate of failure times the chance
that its failure is then critical, and likewise for its repairs. So its derivatives by those rates
are these chances, and Birnbaum's measure is the first less the second, which in a coherent system
is zero.
"""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from gaver.components.decision_diagram.expansion import Changes, Constant, InModes
from gaver.components.decision_diagram.gates import Variable
from gaver.components.modules import Module
from gaver.components.reachability import ReachabilityGraph
from gaver.components.records import Equipment, Mean
from gaver.core.arrays import Array
from gaver.core.estimate import Estimate
from gaver.solvers.method import Methods
from gaver.solvers.modular.assembly import FAILED, FAILS, RETURNS, WORKS, Assembly, Wanted, estimate
from gaver.solvers.modular.with_events import WithBasicEvents
from gaver.solvers.task import Task


class Criticality(WithBasicEvents):
    """Its first row is the unavailability. Then each of the `components` has three.

    They are its Birnbaum measure; what the unavailability loses if it never fails; and what it
    gains if it is failed for good. They are filled in for the components that it has `weighed`.
    """

    def __init__(self, methods: Methods, components: Sequence[str]) -> None:
        super().__init__(methods)
        self._components = components
        self.weighed: Collection[str] = ()

    def why_not(self, task: Task) -> str | None:
        return None

    def _wanted(self, task: Task, equipment: Equipment) -> list[Wanted]:
        return [None, Mean(("not", equipment.up))]

    def _assembly(self, *arguments: Any) -> Assembly:
        assembly = _Derivatives(self._components, *arguments)
        self.weighed = assembly.units
        return assembly


class _Derivatives(Assembly):
    """`units` has the module of each single unit that depends on nothing, by its name."""

    def __init__(self, components: Sequence[str], *arguments: Any) -> None:
        self._places = {name: 1 + 3 * place for place, name in enumerate(components)}
        self.units: dict[str, int] = {}
        super().__init__(*arguments)
        events = enumerate(self.variables[len(self.rows) :], len(self.rows))
        self.units |= {variable.names[0]: module for module, variable in events}
        self._chances = [InModes(k, x) for k in self.units.values() for x in (FAILED, WORKS)]
        for factor in self._chances:
            self._require(factor)

    def needs_returns(self) -> set[int]:
        return set()

    def without_cancellation(self, found: Estimate, tolerance: float) -> Collection[int]:
        holds = (found.error <= tolerance * np.abs(found.value)).all(axis=1)
        lost = {k for name, k in self.units.items() if not holds[self._places[name]]}
        return set(range(len(self.variables))) - lost

    def combine(
        self,
        found: Sequence[Estimate],
        shape: tuple[int, ...],
        events: Array | None = None,
        unit: float = 1.0,
    ) -> Estimate:
        (summand,), (factors,) = self.summands, self._factors
        given = self._gathered(factors, found, shape, events)
        slopes = self._bounded(
            summand, lambda x: np.vstack(summand.expansion.derivatives(x, 0)), given
        )
        birnbaum = np.zeros((2, len(self.variables), given.shape[2]))
        for place, factor in enumerate(factors, len(self.wanted)):
            if isinstance(factor, Changes):
                birnbaum[:, factor.module] += slopes[:, place] * [
                    [1 if factor.pairs == FAILS else -1],
                    [1],
                ]
        own = birnbaum[:, list(self.units.values())]
        chances = self._gathered(self._chances, found, shape, events)
        rows = np.zeros((2, 1 + 3 * len(self._places), given.shape[2]))
        places = np.array([self._places[name] for name in self.units], int)
        rows[:, 0], rows[:, places] = slopes[:, 1], own
        for side in (0, 1):
            chance, off = chances[:, side::2]
            rows[:, places + 1 + side] = (
                chance * own[0],
                (chance + off) * own[1] + off * abs(own[0]),
            )
        return estimate(rows, shape)

    def _add_variable(
        self, module: Module, graph: ReachabilityGraph, named: Collection[str]
    ) -> None:
        super()._add_variable(module, graph, named)
        (unit, *others), (names, modes) = module.components, self.variables[-1]
        is_single = not others and unit.count == 1 and names == (unit.name,)
        # A unit that never fails would still be out for its maintenance and its tests.
        is_ever_out = unit.maintenance or any(test.duration for test in unit.tests)
        self._changes[-1] = frozenset()
        if is_single and not is_ever_out and unit.name in self._places:
            self.units[unit.name] = len(self.variables) - 1
            self._modes[-1] = [1 - modes[mode][0] for mode in self._modes[-1]]
            self.variables[-1], self._changes[-1] = Variable(names, ((1,), (0,))), FAILS | RETURNS

    def _require(self, factor: InModes | Changes | Constant) -> None:
        if not isinstance(factor, Changes):
            super()._require(factor)

    def _gathered(self, factors: Sequence[Any], *arguments: Any) -> Array:
        """The derivatives by the rates do not depend on the rates."""
        plain = [Constant(0) if isinstance(each, Changes) else each for each in factors]
        return super()._gathered(plain, *arguments)
