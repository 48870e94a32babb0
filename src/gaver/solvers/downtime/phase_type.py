"""The methods that put every clock, other than the calendar's timers, into phases."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from gaver.core.arrays import Array
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.solvers.case import Case
from gaver.solvers.downtime.balanced_truncation import Reduced, reduced
from gaver.solvers.downtime.censored_chain import CensoredChain
from gaver.solvers.downtime.downtime_method import MOST_STATES, DowntimeMethod, Points
from gaver.solvers.downtime.feynman_kac import timed_exceedance
from gaver.solvers.periodic.crowds import Phases
from gaver.solvers.periodic.periodic_chain import PeriodicChain, timers_of
from gaver.solvers.periodic.phase_space import PhaseSpace, Trigger
from gaver.solvers.process.expansion import ClockLayout
from gaver.solvers.reward_structure import RewardStructure
from gaver.solvers.task import Task
from gaver.statespace.indexed import PackedMoves

_Fits = Mapping[str, Reduced]

# Each is some tenfold above the error that it leaves. The first pair to be tried is the cheapest
# that is likely to meet the contract.
_COARSE, _FINE = (1e-6, 1e-4, 1e-3, 1e-2, 1e-1), (1e-8, 1e-10, 1e-12)
_MOST_FITTED = {False: 1500, True: 110}  # states, by whether timers make the matrices dense
_BLURS = (0.1, 0.2, 0.4, 0.8)  # the spread of the random factor that smooths a law
_BLURRED_TOLERANCE = 1e-3  # at the least blur
# On that tolerance, for the smooth laws and for the blurred ones.
_GAINS = (1e-4, 1e-2), (1e-2, 1e-2), (1e-2, 1.0), (1.0, 1.0)


class ExactPhases(DowntimeMethod):
    """Where every law has a rational transform, or is that of a timer."""

    name = "downtime by phases"

    def why_not(self, task: Task) -> str | None:
        return super().why_not(task) if task.case.table.laws else None

    def why_not_for_table(self, task: Task) -> str | None:
        if others := _irrational(task.case):
            return f"{others[0]} has no rational transform"
        return None

    def chances(self, case: Case, points: Points) -> Estimate:
        return _solve(case, {}, points) if case.table.laws else _plain(case).exceedance(points)


class ReducedPhases(DowntimeMethod):
    """Smooth laws get more and more signed phases, until the result settles."""

    name = "downtime by reduced laws"

    def why_not_for_table(self, task: Task) -> str | None:
        if not _irrational(task.case):
            return "no law needs to be reduced"
        if kinked := _kinked(task.case):
            return f"the law of {kinked[0]} has jumps or breakpoints"
        return "it needs a finite time" if np.isinf(task.at).any() else None

    def chances(self, case: Case, points: Points) -> Estimate:
        found: list[Array] = []
        for fits in _ever_finer(case, _horizon(points)):
            value, error = _with_misfits(case, fits, points)
            error += np.abs(value - found[-1]) if found else np.inf
            found.append(value)
            if points.are_met(found[-1], error).all():
                break
        if not found:
            raise TooLargeError("the laws need too many phases together")
        return Estimate(found[-1], error)


class BlurredPhases(DowntimeMethod):
    """The last resort: a law with jumps or breakpoints is smoothed by a random factor, and reduced.

    The change from twice the blur gives the error. It is read to both sides of the limit as well,
    since at the very place of a jump all blurs agree.
    """

    name = "downtime by blurred laws"

    def why_not_for_table(self, task: Task) -> str | None:
        if not _kinked(task.case):
            return "no law has jumps or breakpoints"
        if np.isfinite(task.best.error).all():
            return "a sounder method has answered"
        return "it needs a finite time" if np.isinf(task.at).any() else None

    def chances(self, case: Case, points: Points) -> Estimate:
        horizon, kinked = _horizon(points), _kinked(case)
        tried = ((blur, _blurred(case, horizon, blur)) for blur in _BLURS)
        fitting = list(islice(((blur, fits) for blur, fits in tried if fits), 2))
        if not fitting:
            raise TooLargeError("the laws need too many phases together")
        factors = np.exp(fitting[0][0] * np.array([[0], [-1], [1]]))
        limits = np.minimum(points.limits * factors, (points.limits + points.t) / 2).ravel()
        more = Points(np.tile(points.t, 3), limits, np.tile(points.atol, 3))
        fine, *coarse = (_with_misfits(case, fits, more) for _, fits in fitting)
        value, error = (part.reshape(3, -1)[0] for part in fine)
        # A sharp law that brings the system down puts jumps in t, which this would not see.
        if not coarse or _ends_uptime(case, kinked):
            return Estimate(value, np.full(len(value), np.inf))
        changes = (fine.value - coarse[0].value).reshape(3, -1)
        return Estimate(value, error + 4 * np.abs(changes).max(axis=0))


def _irrational(case: Case) -> list[str]:
    laws, timers = case.layout.laws, timers_of(case)
    return [name for name, law in laws.items() if name not in timers and law.matrix_form() is None]


def _kinked(case: Case) -> list[str]:
    return [name for name in _irrational(case) if case.layout.laws[name].breakpoints().size]


def _ends_uptime(case: Case, names: Sequence[str]) -> bool:
    down = case.table.down
    return any(
        edge.fired in names and state not in down and edge.target in down
        for state, edges in case.layout.edges.items()
        for edge in edges
    )


def _horizon(points: Points) -> float:
    """Rounded up, so that nearby times share their fits."""
    return float(2.0 ** np.ceil(np.log2(points.t.max())))


def _forms(case: Case, fits: _Fits) -> dict[str, Phases]:
    own = {name: law.matrix_form() for name, law in case.layout.laws.items()}
    forms = {name: Phases.of(form) for name, form in own.items() if form}
    return forms | {name: fit.phases for name, fit in fits.items()}


def _states(case: Case, fits: _Fits) -> int:
    return case.layout.count({name: len(x.entry) for name, x in _forms(case, fits).items()})


def _fits(
    case: Case,
    horizon: float,
    tolerance: float,
    coarser: _Fits | None = None,
    blurred: tuple[float, float] = (0.0, 0.0),
) -> _Fits | None:
    """Each with more phases than the `coarser`. None if they grow, or make too many states.

    `blurred` has the blur and the tolerance of the laws with breakpoints.
    """
    found = {}
    for name in _irrational(case):
        law, fewest = case.layout.laws[name], len(coarser[name].phases.entry) + 1 if coarser else 1
        blur, own = blurred if law.breakpoints().size else (0.0, tolerance)
        if not (fit := reduced(law, horizon, own, fewest, blur)):
            return None
        found[name] = fit
    most = _MOST_FITTED[bool(timers_of(case))]
    return found if not found or _states(case, found) <= most else None


def _blurred(case: Case, horizon: float, blur: float) -> _Fits | None:
    """The laws get as many more digits as there is room for."""
    tolerance = _BLURRED_TOLERANCE * (blur / _BLURS[0]) ** 2
    tried = (
        _fits(case, horizon, tolerance * smooth, blurred=(blur, tolerance * kinked))
        for smooth, kinked in _GAINS
    )
    return next(filter(None, tried), None)


def _ever_finer(case: Case, horizon: float) -> Iterator[_Fits]:
    """Fine fits; or if two of those make too many states, the finest pair that does not."""
    ladder = (*_FINE[:1], *_COARSE)
    for coarse, fine in zip(ladder, (_FINE[1], *ladder), strict=False):
        first = _fits(case, horizon, coarse)
        if first and (second := _fits(case, horizon, fine, first)):
            yield from (first, second)
            if coarse == _FINE[0] and (third := _fits(case, horizon, _FINE[2], second)):
                yield third
            return
    yield from filter(None, [first])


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
        layout = ClockLayout(case.table, case.start, RewardStructure((case.table.down,)))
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
