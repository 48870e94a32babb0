"""Any clocks that overlap, by the method of supplementary variables.

With the ages x of its running clocks added to the state, the process is Markov, and the density p
of each state obeys

    ∂p/∂t + Σ ∂p/∂x_i = -(rate of leaving + Σ hazard_i(x_i)) p + what flows in from other states,

with a clock that starts entering at age 0 (Cox, "The analysis of non-Markovian stochastic processes
by the inclusion of supplementary variables"). Each age is discretised on a mesh, which turns its
law into a matrix-exponential one, and the system into a Markov chain with signed rates. Timers stay
exact. The degree of the mesh, or the order to which it is reduced, is then refined.

The error falls geometrically with the degree, which `numerics.refinement` measures. Two things can
make all degrees agree on a wrong value. One is resonance with a timer, for which there is a
control. The other is a tie of constant times, which every mesh blurs and splits alike: so a twin
with perturbed constants, in which the blur does show, must converge too.
"""

from functools import cache
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost, affordable, charge
from gaver.core.contract import DISCRETISED
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.laws import Law
from gaver.numerics.refinement import magnitude, refine
from gaver.numerics.tolerance import improve, missed
from gaver.solvers.case import Case
from gaver.solvers.gsmp.age_mesh import AgeMesh, Grading, Scales, quantile, widest_panel
from gaver.solvers.gsmp.homogeneous_chain import HomogeneousChain
from gaver.solvers.gsmp.model_reduction import MESH_ERROR, ReducedMesh, has_heavy_tail
from gaver.solvers.gsmp.overlap import OverlapMethod, exact_phases, general_laws
from gaver.solvers.gsmp.resonance import Resonance
from gaver.solvers.gsmp.synchronisation import can_stay_synchronised, can_synchronise, with_atoms
from gaver.solvers.periodic.periodic_chain import (
    ALL_KINDS,
    PeriodicChain,
    timer_solution,
    timers_of,
)
from gaver.solvers.task import Kind, Task
from gaver.statespace.lumped import Phases

_DEGREES = (2, 3, 4, 5, 6, 7, 8, 10, 13, 16, 20)
_ORDERS = (3, 4, 5, 6, 8, 10, 12, 15, 18, 22, 27, 33)
_FEWEST_ORDERS = 4  # that give an estimate: with so few phases, three can agree by chance
_MOST_STATES = 130_000  # with several clocks in each, more would take gigabytes
_TYPICAL_DEGREE, _FEW_STATES = 6, 1500  # so small a graded mesh takes a fraction of a second
_FEW_DENSE_STATES = 400  # likewise, with timers
_MODEST_STATES = 5000  # so small a graded mesh has room for its highest degrees
_MOST_WORK = 1.6e10  # of all levels, without timers
_MOST_DENSE_WORK = 5.4e9  # of one step, with timers
_DENSE_ERROR = 1e-11  # the rounding of signed matrices
_SPAN = 8.0  # times within this factor share their meshes
_NO_TAIL = 1e-10  # a chance of lasting past the horizon, at which that no longer matters
_PERTURBATION = 0.03  # enough to undo a tie, too little to change how hard the problem is
_ALL_AGES = Scales(np.inf, np.inf, np.inf)

_Chain: TypeAlias = PeriodicChain | HomogeneousChain


class SupplementaryVariables(OverlapMethod):
    """With `reduced` meshes there is room for more clocks at once, if their tails are light."""

    reference = (
        'Cox, "The analysis of non-Markovian stochastic processes by the inclusion of '
        'supplementary variables"'
    )
    contract = DISCRETISED

    def __init__(self, reduced: bool = False) -> None:
        self._reduced = reduced
        self.name = "condensed ages" if reduced else "mesh of ages"
        how = "model reduction" if reduced else "discontinuous Galerkin"
        self.technique = f"supplementary variables ({how})"
        self.kinds = ("time", "long run", "total", "mean life") if reduced else ALL_KINDS

    def why_not_for_overlap(self, task: Task) -> str | None:
        layout, timers, general = task.case.layout, timers_of(task.case), general_laws(task.case)
        if timers and not general:
            return "no law needs a mesh"
        ties = can_synchronise(layout, timers, task.kind == "time")
        if ties and (self._reduced or can_stay_synchronised(layout, timers)):
            return "constant times can end at one instant"
        most = max(sum(name in general for name in names) for names in layout.running.values())
        if self._reduced and most < (1 if timers else 3):
            return "few clocks run at once"
        for name, law in layout.laws.items():
            if task.kind == "variance" and law.variance() == np.inf:
                return f"{name} has no finite variance"
            if law.distribution(0.0) > 0:
                return f"{name} can take no time"
            if task.kind != "time" and law.mean() == np.inf:
                return f"{name} has no finite mean"
            if self._reduced and name in general and has_heavy_tail(law):
                return f"{name} has a heavy tail"
        return None

    def cost(self, task: Task) -> Cost:
        """That of the fourth level, before which the contract is hardly ever met.

        No mesh has fewer phases than its degree.
        """
        case, level = task.case, (_ORDERS if self._reduced else _DEGREES)[3]
        orders = {name: len(form.entry) for name, form in exact_phases(case).items()}
        chain = PeriodicChain if timers_of(case) else HomogeneousChain
        return chain.cost(case.layout, orders | dict.fromkeys(general_laws(case), level), task.kind)

    def solve_in_steps(self, task: Task) -> Estimate:
        if self._reduced:
            return task.case.kept(_Discretisation, "reduced", _ALL_AGES).solve(task)
        result = task.unknown()
        groups, which = np.unique(_scales(task), axis=0, return_inverse=True)
        refusal = None
        for place in progress(range(len(groups)), "overlapping clocks"):
            left = np.flatnonzero(which.ravel() == place)
            for each, most in task.case.kept(_Meshes).resolving(Scales(*groups[place].tolist())):
                try:
                    found = each.solve(own := task.take(left), most)
                except TooLargeError as error:
                    refusal = error
                    continue
                improve(result, left, found)
                left = left[missed(found, own.atol + DISCRETISED * magnitude(found.value))]
                if not left.size:
                    break
        if refusal and np.isnan(result.value).all():
            raise refusal
        return result


class _Discretisation:
    """A case's Markov chains at each level, on one kind of mesh that resolves some scales."""

    def __init__(self, case: Case, mesh: Grading | Literal["reduced"], scales: Scales) -> None:
        self._case, self._reduced, self._timers = case, mesh == "reduced", timers_of(case)
        laws = general_laws(case)
        constants = enumerate(sorted(with_atoms(case.layout) - self._timers))
        perturbed = {x: laws[x].scaled(1 + _PERTURBATION / (k + 1)) for k, x in constants}
        briefest = min(quantile(law, 0.5) for law in case.layout.laws.values())

        def meshed(law: Law) -> AgeMesh | ReducedMesh:
            return ReducedMesh(law, briefest) if mesh == "reduced" else AgeMesh(law, scales, mesh)

        self._laws, self._mesh = (laws, laws | perturbed), cache(meshed)
        self._resonance = Resonance(case, laws, scales.horizon)
        self._forms = cache(self._new_forms)
        self._control = cache(lambda level: self._resonance.errors(self._forms(level, 0)))

    @property
    def is_plain(self) -> bool:
        """Whether some law has a plain mesh."""
        return any(
            isinstance(x, AgeMesh) and x.plain for x in map(self._mesh, self._laws[0].values())
        )

    def count(self, level: int) -> int:
        """The number of states."""
        return self._case.layout.count(self._orders(level))

    def _orders(self, level: int) -> dict[str, int]:
        orders = {name: len(form.entry) for name, form in exact_phases(self._case).items()}
        for name, law in self._laws[0].items():
            orders[name] = x.order(level) if isinstance(x := self._mesh(law), AgeMesh) else level
        return orders

    def solve(self, task: Task, most_states: float = np.inf) -> Estimate:
        """The twin's rows are refined along with the task's, and each gets the larger error."""
        twins = 1 + can_synchronise(self._case.layout, self._timers, task.kind == "time")
        floor = MESH_ERROR if self._reduced else _DENSE_ERROR * bool(self._timers)

        def at_level(level: int, points: Indices) -> Estimate:
            own = task.take(points)
            found = [self._chain(level, twin, task.kind).solve(own) for twin in range(twins)]
            value, error = map(np.vstack, zip(*found, strict=True))
            return Estimate(value, error + floor * magnitude(value))

        levels = _ORDERS if self._reduced else _DEGREES
        value, error = refine(
            [x for x in levels if most_states == np.inf or self.count(x) <= most_states],
            at_level,
            DISCRETISED,
            np.tile(task.atol, (twins, 1)),
            fewest=_FEWEST_ORDERS if self._reduced else 3,
            control=self._control,
            work=_MOST_WORK * (10 if self._timers else 1 / 2 if self._reduced else 1),
        )
        return Estimate(value[: len(task.atol)], error.reshape(twins, *task.atol.shape).max(axis=0))

    def _new_forms(self, level: int, twin: int) -> dict[str, Phases]:
        laws = self._laws[twin]
        forms = {law: self._mesh(law).phases(level, not self._timers) for law in {*laws.values()}}
        return exact_phases(self._case) | {name: forms[law] for name, law in laws.items()}

    def _chain(self, level: int, twin: int, kind: Kind) -> _Chain:
        """A search comes back to every level, so all are kept while the budget has the memory."""
        kept, key = self._case.kept(_kept_chains), (self, level, twin)
        if key not in kept:
            chain = PeriodicChain if self._timers else HomogeneousChain
            memory = chain.cost(self._case.layout, self._orders(level), kind).memory
            charge(Cost(0, memory))
            if not affordable(Cost(0, memory + sum(held for _, held in kept.values()))):
                kept.clear()
            kept[key] = self._new_chain(level, twin), memory
        return kept[key][0]

    def _new_chain(self, level: int, twin: int) -> _Chain:
        # If the levels that an estimate needs do not fit, none is worth solving.
        first = _ORDERS[_FEWEST_ORDERS - 1] if self._reduced else _DEGREES[2]
        if (count := self.count(max(level, first))) > _MOST_STATES:
            raise TooLargeError(f"it needs {count:.2g} states, and the limit is {_MOST_STATES:,}")
        if self._timers:
            return PeriodicChain(self._case.layout, self._forms(level, twin), _MOST_DENSE_WORK)
        return HomogeneousChain(self._case.layout, self._forms(level, twin))


def _kept_chains(_: Case) -> dict[tuple[_Discretisation, int, int], tuple[_Chain, float]]:
    """By discretisation, level and twin: a chain, and its memory."""
    return {}


class _Trial(NamedTuple):
    """A discretisation, to be refined up to so many states."""

    discretisation: _Discretisation
    most_states: float = np.inf


class _Meshes:
    """Keeps the discretisations for the latest scales only, as each may fill much memory."""

    def __init__(self, case: Case) -> None:
        self._case, self._latest = case, dict[Scales, list[_Trial]]()

    def resolving(self, scales: Scales) -> list[_Trial]:
        """Plain meshes come first if graded ones are large, and narrow ones if they are small.

        A plain mesh may converge slowly, so a graded one is tried as soon as it is the smaller.
        """
        if scales not in self._latest:
            kept = self._case.kept(_kept_chains)
            old = {x.discretisation for trials in self._latest.values() for x in trials}
            for key in [x for x in kept if x[0] in old]:
                del kept[key]
            plain = _Discretisation(self._case, "plain", scales)
            graded = _Discretisation(self._case, "graded", scales)
            trials, typical = [_Trial(graded)], graded.count(_TYPICAL_DEGREE)
            if plain.is_plain and typical > _FEW_STATES:
                if typical < min(plain.count(_DEGREES[-1]), _MODEST_STATES):
                    trials = [_Trial(plain, typical), *trials, _Trial(plain)]
                else:
                    trials = [_Trial(plain), *trials]
            if any(widest_panel(law) < np.inf for law in general_laws(self._case).values()):
                narrow = _Discretisation(self._case, "narrow", scales)
                first = timers_of(self._case) and narrow.count(_TYPICAL_DEGREE) <= _FEW_DENSE_STATES
                trials.insert(0 if first else len(trials), _Trial(narrow))
            self._latest = {scales: trials}
        return self._latest[scales]


def _scales(task: Task) -> Array:
    """For each point, the fields of its Scales, shaped (point, field)."""
    layout, timers = task.case.layout, timers_of(task.case)
    rates = [sum(x.move.value for x in edges if not x.fired) for edges in layout.edges.values()]
    times = [1 / rate for rate in rates if rate] + [quantile(x, 0.5) for x in layout.laws.values()]
    finest, slowest, horizon = np.full((3, len(task.at)), np.inf)
    if task.kind != "time":
        slowest[:] = max(times)
    if task.kind == "transform":
        finest = _bands(1 / np.abs(task.at))
        slowest = np.maximum(slowest, finest)
    elif task.kind == "time" and not timers:
        finest, horizon = _bands(task.at) / _SPAN, _bands(task.at)
    elif task.kind == "time":
        # Clocks may have started at the last epoch, and then are as young as this.
        young = (
            task.at if task.structure.cumulative else timer_solution(task.case).locate(task.at)[2]
        )
        finest = _bands(np.where(young > 0, young, np.inf)) / _SPAN
        horizon[:] = _bands(task.at.max())
    # Once every tail has ended, later times need nothing new.
    horizon[horizon > max(quantile(law, _NO_TAIL) for law in layout.laws.values())] = np.inf
    for law in layout.laws.values() if task.kind == "time" else ():
        # A clock that cannot end by then needs no mesh, which would let it end a little.
        if len(breakpoints := law.breakpoints()) and not law.distribution(
            last := breakpoints[0] * (1 - 1e-12)
        ):
            horizon = np.where(task.at < last, np.minimum(horizon, last), horizon)
    return np.column_stack([np.minimum(finest, min(times)), slowest, horizon])


def _bands(t: Array) -> Array:
    """For each time, the longest of those that share its meshes."""
    return np.asarray(_SPAN ** np.ceil(np.log(t) / np.log(_SPAN)))
