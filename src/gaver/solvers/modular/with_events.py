"""The method for fault trees, and for any model with many basic events."""

from collections.abc import Callable, Hashable
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gaver.components.bound_model import BoundModel
from gaver.components.keys import named_by
from gaver.components.modules import Module
from gaver.components.reachability import ReachabilityGraph
from gaver.components.records import ALL_WORKING, Component, Equipment, Mean
from gaver.components.terms import Term
from gaver.core.contract import LONG_RUN
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.laws import Law
from gaver.solvers.modular.assembly import Assembly, Wanted, relevant
from gaver.solvers.modular.basic_events import BasicEvents, basic_among
from gaver.solvers.modular.combination import CombinedModules, model_of, wanted
from gaver.solvers.modular.decomposition import ModularDecomposition, with_enough_states
from gaver.solvers.task import Task, by_set

# With fewer basic events, over all the parameter sets, a table for each is quick enough. But a
# fault tree's events need none, however few they are.
_MANY = 16


class WithBasicEvents(ModularDecomposition):
    """Takes the basic events from their closed forms, and any other modules from their tables.

    Where there are only basic events, one pass over the diagram serves all times and sets.
    """

    name = "basic events"
    technique = "decision diagram over basic events in closed form"
    reference = 'Rauzy, "New algorithms for fault trees analysis"'
    sweeps = True

    def why_not(self, task: Task) -> str | None:
        if task.problem.declared is None or task.problem.start != ALL_WORKING:
            return "the start is a state of the whole table"
        basic, rest = self._split(task)
        is_repaired = (x.repair or x.mttr is not None for x in basic)
        if task.structure.stopped and (rest.components or any(is_repaired)):
            return "the first failure depends on the modules' joint history"
        is_tree = any(x.initial_failure_probability or x.mttr is not None for x in basic)
        if len(basic) * len(np.unique(task.sets)) < _MANY and not is_tree:
            return "few components are single units that depend on nothing"
        return None

    def solve(self, task: Task) -> Estimate:
        assert task.problem.declared
        (basic, rest), found = self._split(task), task.unknown()
        values, everything = task.problem.declared(task.sets)[1], np.arange(len(task.at))
        named = {*named_by(rest)} & values.keys()
        swept = [x for x in named if getattr(values[x], "batch_shape", np.shape(values[x]))]
        integrates = task.kind == "time" and task.structure.cumulative
        batches = [points for _, points in by_set(task.sets, everything)]
        models: dict[Hashable, BoundModel] = {}
        memo: dict[Hashable, Any] = {}
        together = not (swept or rest.components or integrates)
        for points in progress([everything] if together else batches, "parameter sets"):
            own = task.problem.declared(int(task.sets[points[0]]))[1]
            if (
                key := tuple(own[x] if isinstance(own[x], Law) else float(own[x]) for x in swept)
            ) not in models:
                models = {key: BoundModel(rest, {x: own[x] for x in named}, memo)}
            problem = replace(task.problem, table=lambda _, model=models[key]: model)  # type: ignore[misc]
            some = task.take(points)._replace(problem=problem)
            events = BasicEvents(basic, values if together else own) if basic else None
            with problem.spending(int(some.sets[0])) if rest.components else nullcontext():
                found.value[:, points], found.error[:, points] = self._with(some, events)
        return found

    def _split(self, task: Task) -> tuple[list[Component], Equipment]:
        """The basic events, and the equipment without them."""
        assert task.problem.declared
        equipment, values = task.problem.declared(int(task.sets[0]))
        # In the long run, tested units keep in step, which only their tables show.
        basic = basic_among(equipment, values, tested=task.kind != "long run")
        names = {each.name for each in basic}
        others = tuple(each for each in equipment.components if each.name not in names)
        return basic, equipment._replace(components=others)

    def _with(self, task: Task, events: BasicEvents | None) -> Estimate:
        model = model_of(task)
        equipment, rows = model.loose, self._wanted(task, model.loose)
        modules = relevant(equipment, model.modules(equipment), rows)
        names = events.names if events else ()

        def attempt(find: Callable[[Module, Term], ReachabilityGraph]) -> Estimate:
            graphs = [find(module, 1) for module in modules]
            assemble = partial(self._assembly, equipment, modules, graphs, rows, names)
            assembly = assemble(range(len(modules) + len(names)))
            _check(task, assembly, events)
            found = self._solved(task, assembly, events)
            if any(each.expansion.subtracts for each in assembly.summands):
                rough = assembly.without_cancellation(found, LONG_RUN.relative)
                if len(rough) < len(assembly.variables):
                    with suppress(TooLargeError):
                        return self._solved(task, assemble(rough), events)
            return found

        return with_enough_states(task, attempt)

    def _wanted(self, task: Task, equipment: Equipment) -> list[Wanted]:
        if task.structure.stopped:
            return [Mean(equipment.up), Mean(("not", equipment.up))]
        return wanted(task, equipment)

    def _assembly(self, *arguments: Any) -> Assembly:
        return Assembly(*arguments)

    def _solved(self, task: Task, assembly: Assembly, events: BasicEvents | None) -> Estimate:
        if events and not assembly.rows and not (task.kind == "time" and task.structure.cumulative):
            times = np.full(len(task.at), np.inf) if task.kind == "long run" else task.at
            return assembly.combine([], times.shape, events.rows(times))
        return CombinedModules(task, assembly, self._methods, events).solve()


def _check(task: Task, assembly: Assembly, events: BasicEvents | None) -> None:
    if events and events.tested & assembly.needs_returns():
        raise TooLargeError("A test can bring the system down, at an instant.")
    if task.structure.stopped:
        # A coherent system of units that stay failed is down at t if it ever was before.
        levels = (level for each in assembly.summands for level in each.diagram.levels)
        if not all(level.positive for level in levels):
            raise TooLargeError("A failure can bring the system up again.")
