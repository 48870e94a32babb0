"""The methods for component models."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from gaver.components.bound_model import MOST_LISTED_STATES, MOST_STATES, WHOLE
from gaver.components.modules import Module, fewest_states, joined
from gaver.components.reachability import ReachabilityGraph
from gaver.components.records import ALL_WORKING, Equipment
from gaver.components.terms import Term
from gaver.components.truncation import Truncation
from gaver.core.arrays import Array
from gaver.core.contract import DISCRETISED
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.numerics.quadrature import averaging
from gaver.solvers.method import Method, Methods
from gaver.solvers.modular.assembly import Assembly, relevant
from gaver.solvers.modular.combination import CombinedModules, model_of, wanted
from gaver.solvers.modular.first_failure import (
    FirstFailure,
    SeriesModule,
    in_series,
    series_modules,
)
from gaver.solvers.modular.module_solution import Subproblem, loosen
from gaver.solvers.task import Task

TRUNCATION = "improbable states left out"
"""What `explain` lists among the methods, where a module was truncated."""

# In time, a general clock makes each state dear, so a large module is first tried with this many.
_FEW_STATES = 300
# Overlapping clocks multiply the states, so a module that is refused is tried with these.
_FEWER = (300, 120, 50)
# Up to this many states, modules in series are joined for their exact MTTF.
_MOST_JOINED = 400
# With states left out, more are taken unless the error is this small.
_ENOUGH = DISCRETISED / 10
# The reliability past which the integral for the MTTF stops.
_NEGLIGIBLE = 1e-11

Finder = Callable[[Module, Term], ReachabilityGraph]
_ANOTHER_START = "the start is a state of the whole table"


class _Modular(Method):
    """Puts the tables of modules to other `methods`."""

    for_components = final = True

    def __init__(self, methods: Methods) -> None:
        self._methods = methods

    def _combined(self, task: Task, equipment: Equipment, modules: Sequence[Module]) -> Estimate:
        def attempt(find: Finder) -> Estimate:
            graphs = [find(module, 1) for module in modules]
            assembly = Assembly(equipment, modules, graphs, wanted(task, equipment))
            return CombinedModules(task, assembly, self._methods).solve()

        return with_enough_states(task, attempt)

    def _failure(self, task: Task, find: Finder, member: SeriesModule) -> FirstFailure:
        graph = find(*member)
        return model_of(task).kept(graph, partial(FirstFailure, graph, self._methods))


class ModularDecomposition(_Modular):
    """Solves each independent module alone, and combines them through a decision diagram.

    With x_i the state of module i, P(down at t) = sum over the diagram's paths of prod P(x_i at t).
    The paths are disjoint, so nothing is subtracted, and the modules' errors are carried through
    the same sum. An average over time adds the error of its quadrature.
    """

    name = "independent parts"
    technique = "modular decomposition (decision diagram)"
    reference = "Birnbaum and Esary, Modules of coherent binary systems (1965)"
    kinds = ("start", "time", "long run")

    def why_not(self, task: Task) -> str | None:
        if task.structure.stopped:
            return "the first failure depends on the modules' joint history"
        return None if task.problem.start == ALL_WORKING else _ANOTHER_START

    def solve(self, task: Task) -> Estimate:
        model = model_of(task)
        modules = relevant(model.loose, model.modules(model.loose), wanted(task, model.loose))
        return self._combined(task, model.loose, modules)


class ModulesInSeries(_Modular):
    """For independent modules in series, R(t) = prod R_i(t), and the MTTF is its integral.

    The error is that of the factors, plus those of the quadrature and of the tail that is cut off.
    """

    name = "parts in series"
    technique = "series modules"
    reference = "Barlow and Proschan, Statistical Theory of Reliability and Life Testing (1975)"
    kinds = ("time", "mean life", "variance")

    def why_not(self, task: Task) -> str | None:
        if not task.structure.stopped:
            return "it finds only the first failure"
        if task.problem.start != ALL_WORKING:
            return _ANOTHER_START
        if len(found := _series(task)) < 2:
            return "the system is not a series of modules that share nothing"
        if task.kind != "time":
            model, find = model_of(task), partial(_graph, task, WHOLE, _MOST_JOINED)
            graphs = [model.graph(module, _MOST_JOINED, up) for module, up in found]
            states = np.prod([len(x.states) - len(x.ends) for x in graphs], dtype=float)
            if states <= _MOST_JOINED and self._failure(task, find, _all_joined(task)).is_exact:
                return "the modules are few, and their joint table is exact"
        return None

    def solve(self, task: Task) -> Estimate:
        def attempt(find: Finder) -> Estimate:
            failures = [self._failure(task, find, member) for member in _series(task)]
            if task.kind == "time":
                found = in_series(failures, task.at, task.atol)
            else:
                loosen(task, DISCRETISED)
                found = _moment(failures, task)
            for each in failures:
                each.subproblem.report_to(task)
            return found

        return with_enough_states(task, attempt)


class JointStateSpace(_Modular):
    """Builds one table for all the modules that bear on the question, and solves it by its class.

    The error is that of the table's method, plus the bound on any truncation.
    """

    name = "joined parts"
    technique = "joint state space"
    reference = "Trivedi and Bobbio, Reliability and Availability Engineering (2017)"
    kinds = ("start", "time", "long run", "total", "mean life", "variance", "transform")

    def why_not(self, task: Task) -> str | None:
        if task.structure.stopped or task.problem.start != ALL_WORKING:
            return None
        model = model_of(task)
        equipment = model.equipment
        modules = relevant(equipment, model.modules(equipment), wanted(task, equipment))
        if task.kind in ModularDecomposition.kinds:
            if len(modules) == 1 and model.loose == equipment:
                return "there is only one module"
            if model.exceed(modules, MOST_STATES):
                return f"together they have more than {MOST_STATES:,} states"
        return None

    def solve(self, task: Task) -> Estimate:
        model, from_new = model_of(task), task.problem.start == ALL_WORKING
        equipment = model.equipment
        if not task.structure.stopped:
            modules = relevant(equipment, model.modules(equipment), wanted(task, equipment))
            module = joined(equipment, modules) if from_new and modules else model.everything
            return self._combined(task, equipment, [module])
        if not from_new:
            model.number_of(task.problem.start)
            subproblem = Subproblem(model.whole, task.problem.start, self._methods)
            found = subproblem.solve(task.kind, task.structure, task.at, task.atol)
            subproblem.report_to(task)
            return found

        def attempt(find: Finder) -> Estimate:
            failure = self._failure(task, find, _all_joined(task))
            found = failure.solve(task.kind, task.at, task.atol)
            failure.subproblem.report_to(task)
            return found

        return with_enough_states(task, attempt)


def _series(task: Task) -> list[SeriesModule]:
    model = model_of(task)
    return series_modules(model.compact, model.modules(model.compact))


def _all_joined(task: Task) -> SeriesModule:
    equipment = model_of(task).compact
    return SeriesModule(
        joined(equipment, [member.module for member in _series(task)]), equipment.up
    )


def _graph(task: Task, whole: int, most: int, module: Module, until_not: Term) -> ReachabilityGraph:
    """All of a module's states if they are no more than `whole`, and else `most` of them."""
    model = model_of(task)
    if task.problem.start != ALL_WORKING:
        return model.graph(module, MOST_LISTED_STATES)
    long_run = task.kind == "long run"
    if until_not == 1 and fewest_states(module) > max(whole, most):
        if long_run and (few := model.graph(module, _FEWER[-1], 1, long_run)).omitted:
            Truncation(few).require_recovery()  # Without it, no number of states will do.
        whole = most
    graph = model.graph(module, whole, until_not, long_run)
    return model.graph(module, most, until_not, long_run) if graph.omitted else graph


def with_enough_states(task: Task, attempt: Callable[[Finder], Estimate]) -> Estimate:
    """Take more of the states of large modules, until leaving the rest out costs little.

    If a table is past every method, take fewer.
    """
    in_time = task.kind in ("time", "transform", "variance")
    best: Estimate | None = None
    used: list[ReachabilityGraph] = []

    def with_states(whole: int, most: int) -> Estimate:
        def find(module: Module, until_not: Term) -> ReachabilityGraph:
            used.append(_graph(task, whole, most, module, until_not))
            return used[-1]

        used.clear()
        return attempt(find)

    for most in (_FEW_STATES, WHOLE, MOST_STATES)[not in_time :]:
        if in_time and most > WHOLE and any(each.laws for each in used if each.omitted):
            break
        try:
            best = with_states(WHOLE, most)
        except TooLargeError as refusal:
            if best is None:
                largest = max((len(each.states) for each in used if each.laws), default=0)
                best = _first_answer([x for x in _FEWER if 2 * x <= largest], with_states, refusal)
            break
        if not any(each.omitted for each in used):
            return best
        allowed = _ENOUGH * np.abs(best.value) + task.atol
        if (best.error <= allowed).all():
            break
    assert best is not None
    loosen(task, DISCRETISED)
    if task.problem.trace:
        task.problem.trace.answered[TRUNCATION] += 0
    return best


def _first_answer(
    counts: Sequence[int], with_states: Callable[[int, int], Estimate], refusal: TooLargeError
) -> Estimate:
    for count in counts:
        with suppress(TooLargeError):
            return with_states(count, count)
    raise refusal


def _moment(failures: Sequence[FirstFailure], task: Task) -> Estimate:
    """The MTTF, or the variance, from integrals of the reliability."""

    def reliability(t: Array, modules: Sequence[FirstFailure] = failures) -> Estimate:
        atol = np.array([[1e-10], [0.0]]) + np.zeros(t.size)
        # The mean takes the reliability's absolute errors; the variance may magnify them.
        negligible = 0.1 if task.kind == "mean life" else 0.0
        value, error = in_series(modules, t.ravel(), atol, negligible)
        return Estimate(value[0].reshape(t.shape), error[0].reshape(t.shape))

    def integrand(low: Array, high: Array) -> Estimate:
        t = averaging.nodes(low, high)
        return Estimate(*(np.array([x, 2 * t * x]) for x in reliability(t)))

    zero = np.zeros(1)
    means = {
        each: float(each.solve("mean life", zero, zero[None]).value[0, 0])
        for each in dict.fromkeys(failures)
    }
    if not 0 < min(means.values()) < np.inf:
        raise TooLargeError("No module has a mean life that is positive and finite.")
    guess = 1 / sum(1 / means[each] for each in failures)
    end = 32 * guess
    # The weakest modules alone bound the tail.
    weak = [each for each in failures if means[each] <= 100 * min(means.values())]
    while (tail := reliability(np.array([end]), weak)).value[0] > _NEGLIGIBLE + tail.error[0]:
        end *= 4
        if end > 1e12 * guess:
            raise TooLargeError("The reliability falls too slowly to be integrated.")
    edges = averaging.graded(zero, end, guess * 4.0**-6)
    (mean, square), (off, square_off) = averaging.integrals(integrand, edges, edges[-1:], 1e-9)
    beyond = (np.abs(tail.value) + tail.error) * end
    found = mean, off + beyond
    if task.kind == "variance":
        found = square - mean**2, square_off + 2 * end * beyond + 2 * mean * found[1]
    return Estimate(*(part + np.zeros(task.atol.shape) for part in found))
