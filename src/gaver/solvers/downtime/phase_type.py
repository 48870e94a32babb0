"""The downtime as the occupation time of a Markov chain, with every clock but the timers in phases.

`censored_chain` solves the chain if there are no timers, and `feynman_kac` if there are. A rational
law has exact phases, and the error is then that of the Laplace inversion.

A smooth law is reduced to a few phases by balanced truncation. Its survival function is compared
with that of its phases, and the misfit, times the chance of any outage at all, goes into the error.
So does the change from phases whose tolerance is at least ten times looser.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from gaver.core.budget import Cost
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.solvers.case import Case
from gaver.solvers.downtime.balanced_truncation import Reduced, reduced
from gaver.solvers.downtime.censored_chain import CensoredChain
from gaver.solvers.downtime.downtime_method import MOST_STATES, DowntimeMethod, Points, refined
from gaver.solvers.downtime.feynman_kac import timed_exceedance
from gaver.solvers.periodic.periodic_chain import PeriodicChain, timers_of, turns
from gaver.solvers.periodic.phase_space import PhaseSpace, Trigger, assembly_cost
from gaver.solvers.task import Task
from gaver.statespace.gsmp_structure import GsmpStructure
from gaver.statespace.indexed import PackedMoves
from gaver.statespace.lumped import Phases
from gaver.statespace.reward_structure import RewardStructure

_Fits = Mapping[str, Reduced]

# Of the reduced laws. The first pair is the cheapest that is likely to meet the contract, and the
# later ones serve where it makes too many states.
_TOLERANCES = (1e-8, 1e-10, 1e-12), (1e-6, 1e-8), (1e-4, 1e-6), (1e-3, 1e-4), (1e-2, 1e-3)
_MOST_FITTED = {False: 1500, True: 110}  # states, by whether timers make the matrices dense
_FEWEST_PHASES = 6  # of a reduced law, typically


class PhaseTypeOccupation(DowntimeMethod):
    """For rational laws and timers, and if the others may be `reduced`, for smooth laws."""

    reference = 'Takács, "On certain sojourn time problems in the theory of stochastic processes"'

    def __init__(self, reduced: bool = False) -> None:
        self._reduced = reduced
        self.name = "downtime by reduced laws" if reduced else "downtime by phases"
        self.technique = f"occupation time ({'balanced truncation' if reduced else 'phase-type'})"

    def why_not(self, task: Task) -> str | None:
        return super().why_not(task) if task.case.table.laws or self._reduced else None

    def why_not_for_table(self, task: Task) -> str | None:
        others = _irrational(task.case)
        if not self._reduced:
            return f"{others[0]} has no rational transform" if others else None
        if not others:
            return "no law needs to be reduced"
        for name in others:
            if task.case.layout.laws[name].breakpoints().size:
                return f"the law of {name} is not smooth"
        return "it needs a finite time" if np.isinf(task.at).any() else None

    def cost(self, task: Task) -> Cost:
        """That of one Bromwich line, for each of the chains that an estimate needs."""
        if not (case := task.case).table.laws:
            return Cost(1e3 * len(case.table.moves))
        orders = {name: len(form.entry) for name, form in _forms(case, {}).items()}
        orders |= dict.fromkeys(_irrational(case), _FEWEST_PHASES)
        size, assembly = float(case.layout.count(orders)), assembly_cost(case.layout, orders)
        line = 1e3 * (size / turns(case.layout, orders)) ** 3 if timers_of(case) else 3e5 * size
        return assembly._replace(work=(1 + self._reduced) * (assembly.work + line))

    def chances(self, case: Case, points: Points) -> Estimate:
        if not self._reduced:
            return _solve(case, {}, points) if case.table.laws else _plain(case).exceedance(points)
        # Rounded up, so that nearby times share their fits.
        levels = _levels(case, float(2.0 ** np.ceil(np.log2(points.t.max()))))
        return refined(levels, partial(_with_misfits, case), points, gain=4)


def _irrational(case: Case) -> list[str]:
    laws, timers = case.layout.laws, timers_of(case)
    return [name for name, law in laws.items() if name not in timers and law.matrix_form() is None]


def _forms(case: Case, fits: _Fits) -> dict[str, Phases]:
    own = {name: law.matrix_form() for name, law in case.layout.laws.items()}
    forms = {name: Phases.of(form) for name, form in own.items() if form}
    return forms | {name: fit.phases for name, fit in fits.items()}


def _states(case: Case, fits: _Fits) -> int:
    return case.layout.count({name: len(x.entry) for name, x in _forms(case, fits).items()})


def _levels(case: Case, horizon: float) -> list[_Fits]:
    """The finest fits that make few enough states. Each has more phases than the one before."""
    for tolerances in _TOLERANCES:
        found: list[_Fits] = []
        for tolerance in tolerances:
            fits = {}
            for name in _irrational(case):
                fewest = len(found[-1][name].phases.entry) + 1 if found else 1
                if fit := reduced(case.layout.laws[name], horizon, tolerance, fewest):
                    fits[name] = fit
            most = _MOST_FITTED[bool(timers_of(case))]
            if len(fits) < len(_irrational(case)) or _states(case, fits) > most:
                break
            found.append(fits)
        if len(found) > 1:
            return found
    raise TooLargeError("the laws need too many phases together")


def _with_misfits(case: Case, fits: _Fits, points: Points) -> Estimate:
    """The chance of any outage at all is the scale of what a misfit in a far tail can cost."""
    count, (times, back) = len(points.t), np.unique(points.t, return_inverse=True)
    more = Points(*map(np.append, points, (times, 0 * times, 1 + 0 * times)))
    value, error = _solve(case, fits, more)
    misfit = sum(fit.misfit(points.limits) for fit in fits.values())
    return Estimate(value[:count], error[:count] + misfit * value[count:][back])


def _solve(case: Case, fits: _Fits, points: Points) -> Estimate:
    aim = max((fit.tolerance for fit in fits.values()), default=0.0) / 10
    if timers_of(case):
        layout = GsmpStructure(case.table, case.start, RewardStructure((case.table.down,)))
        return timed_exceedance(PeriodicChain(layout, _forms(case, fits)).solution, points, aim)
    if (count := _states(case, fits)) > MOST_STATES:
        raise TooLargeError(f"it needs {count:,} states, and the limit is {MOST_STATES:,}")
    space = PhaseSpace(case.layout, _forms(case, fits))
    down = np.array([state in case.table.down for state in space.states])[space.owner]
    if not down.any():
        return Estimate(np.zeros(len(points.t)), np.zeros(len(points.t)))
    return CensoredChain(space.moves[Trigger()].matrix, space.initial, space.mass, down).exceedance(
        points, aim
    )


def _plain(case: Case) -> CensoredChain:
    """The chain of a table without activities, however large, straight from its arrays."""
    from scipy.sparse import csr_array, diags_array

    states, down = case.table.states, case.table.down
    moves, size = PackedMoves.of(states, case.table.moves), len(states)
    between = moves.values * (moves.sources != moves.targets)
    rates = csr_array((between, (moves.sources, moves.targets)), (size, size))
    initial = (np.arange(size) == states.index(case.start)).astype(float)
    generator = (rates - diags_array(rates.sum(axis=1))).tocsr()
    return CensoredChain(generator, initial, np.ones(size), np.array([x in down for x in states]))
