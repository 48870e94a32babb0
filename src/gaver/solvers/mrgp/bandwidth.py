"""The bandwidth that a Laplace inversion needs: the highest frequency that is left in f at time t.

A cycle of sojourns whose length has mean μ and variance σ² gives the transform poles near the
multiples of iω, where ω = 2π/μ. In time these are oscillations. They decay at the rate ω²σ²/2μ,
and faster if the system can leave the cycle. A Fourier series that stops below such a pole omits
its oscillation, and both of its windows do so alike, so the error estimate cannot see the loss.
The series must therefore reach the first few harmonics of every cycle that has not yet decayed.
The higher harmonics then show in the estimate, one after another. This rule is tested, not proved.
"""

import itertools
from collections.abc import Callable, Collection, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.records import Move
from gaver.laws import Law
from gaver.numerics.inversion import Breakpoints
from gaver.numerics.lattice import lattice
from gaver.solvers.mrgp import kernel
from gaver.solvers.mrgp.peaks import peaks_of
from gaver.solvers.problem import Problem
from gaver.statespace.regenerative import RegenerativeProcess
from gaver.statespace.table import Table

_DIFFUSE = 7.5  # a cycle whose μ²/σ² is below this oscillates only within the lowest band
_SHARP = 200  # μ²/σ², below which an alias is too broad to hide from the series at negative times
_FEW_ATOMS = 16
_DECAYED = 46.0  # e-foldings
_HARMONICS = 30.0  # 2π times as many as put one where the windows differ
_HOPELESS = 1e6  # an ω·t that no Fourier series reaches
_PAST_PEAK = 1.6  # puts a peak inside the flat part of the window, or where the windows differ
_FADED = 28.0  # e-foldings of a peak, down to a thousandth of the contract


class Sojourn(NamedTuple):
    """A duration that can be part of a cycle. Atoms on a lattice count as one step of it."""

    deviation: float
    mean: float
    step: float


@lru_cache(maxsize=256)
def _sojourn_of(law: Law) -> Sojourn:
    """The law as a sojourn."""
    mean, times = float(law.mean()), law.atoms()[0]
    if times.size and (grid := lattice(times, 10**4)):
        return Sojourn(0.0, mean, float(grid.unit))
    if 0 < times.size <= _FEW_ATOMS:
        # A few atoms are never far from a lattice.
        return Sojourn(0.0, mean, float(np.clip(np.diff(times).min(), mean / 50, mean / 4)))
    return Sojourn(float(np.sqrt(law.variance())), mean, mean)


def _longest_cycle(problem: Problem) -> int:
    """A bound on the states in a cycle: those left when dead ends are peeled off."""
    neighbours: dict[str, set[str]] = {}
    for move in problem.table(0).moves:
        if move.source != move.target:
            neighbours.setdefault(move.source, set()).add(move.target)
            neighbours.setdefault(move.target, set()).add(move.source)
    ends = [state for state, others in neighbours.items() if len(others) == 1]
    for state in ends:
        for other in neighbours.pop(state):
            neighbours[other].discard(state)
            if len(neighbours[other]) == 1:
                ends.append(other)
    return max(len(neighbours), 2)


def bandwidths(
    problem: Problem, index: int, t: Array, lifetime: "Lifetimes | None" = None
) -> Array:
    """The ω·t to reach at each time, for one set of a problem."""
    table = problem.table(index)
    length = problem.kept(_longest_cycle)
    sojourns = [_sojourn_of(law) for law in table.laws.values()]
    band = _for_cycles(t, table.moves, sojourns, length, lifetime)
    if lifetime and (wide := band > 12 * _DIFFUSE).any():
        band[wide] = np.minimum(band[wide], lifetime.damped_above(t[wide]) * t[wide])
    for law, sojourn in zip(table.laws.values(), sojourns, strict=True):
        if sojourn.deviation and not law.single_peaked:
            longest = max(each.mean for each in sojourns if each.mean < np.inf or each is sojourn)
            rounds = t / (length * longest)
            for frequency, loss in zip(*peaks_of(law), strict=True):
                band = np.maximum(band, _PAST_PEAK * frequency * t * (loss * rounds < _FADED))
    return band


def onset_of(table: Table) -> float:
    """The latest time at which a row can rise abruptly: the end of a path of sharp sojourns.

    It is zero if even a path through every state would be too diffuse for that.
    """
    states, longest = len(table.states), 0.0
    for law in table.laws.values():
        deviation, mean, _ = _sojourn_of(law)
        if not law.single_peaked or law.breakpoints().size:
            longest = max(longest, mean + 30 * deviation, *law.breakpoints()[-1:])
        elif states * mean**2 > _SHARP * deviation**2:
            longest = max(longest, mean)
    return np.inf if states > _SHARP else states * longest


def breakpoints_of(
    table: Table, pulse: float = np.inf, last_resort: bool = False
) -> Breakpoints | None:
    """What an inversion must know of a table's breakpoints, if it has any.

    Constant times that come in varying numbers line up at their common unit, and at their gaps.
    """
    if not any(law.breakpoints().size for law in table.laws.values()):
        return None
    times = np.unique(np.concatenate([law.atoms()[0] for law in table.laws.values()]))
    steps: set[float] = set()
    if 1 < len(times) <= _FEW_ATOMS:
        grid = lattice(times, 10**4)
        steps = {times[0], np.diff(times).min(), *([float(grid.unit)] if grid else [])}
    overtones = sorted({float(f"{2 * np.pi / step:.12g}") for step in steps})
    return Breakpoints(overtones, pulse if times.size else np.inf, last_resort)


def _for_cycles(
    t: Array,
    moves: Sequence[Move],
    laws: Collection[Sojourn],
    length: int,
    lifetime: Callable[[float, float], float] | None = None,
) -> Array:
    """The ω·t to reach at each time, if no cycle has more than `length` sojourns.

    `lifetime` tells when the system has left all cycles of sojourns up to a deviation and a mean.
    """
    band = np.zeros(len(t))
    sojourns = [sojourn for sojourn in laws if sojourn.deviation < np.inf]
    if length <= _DIFFUSE and all(
        length * mean**2 <= _DIFFUSE * dev**2 for dev, mean, _ in sojourns
    ):
        return band
    totals: dict[str, float] = {}
    for move in moves:
        if not move.after and move.value > 0:
            totals[move.source] = totals.get(move.source, 0.0) + move.value
    # One sojourn stands for the exponential ones within a factor of two, with the worst of each.
    means = {2.0 ** np.ceil(-np.log2(rate)) for rate in totals.values()}
    sojourns += [Sojourn(mean / 2, mean, mean / 2) for mean in means]
    # Each pair of sojourns in turn is the most variable of a cycle, and the longest.
    for widest, longest in itertools.product(sojourns, repeat=2):
        if longest.deviation > widest.deviation or widest.mean > longest.mean:
            continue
        members = [
            s for s in sojourns if s.deviation <= widest.deviation and s.mean <= longest.mean
        ]
        period = length * np.float64(longest.mean)
        spread = (period / widest.deviation) ** 2
        order = min(spread, length * max(np.divide(mean, dev) ** 2 for dev, mean, _ in members))
        step = min(
            [longest.step, *(s.step for s in members if s.deviation == 0 and s.step < s.mean)]
        )
        needed = np.minimum(12 * order, _HARMONICS * t / step) * (t < 3 * period * spread)
        if order > _DIFFUSE and (needed > np.maximum(band, 12 * _DIFFUSE)).any():
            alive = t < (lifetime(2 * widest.deviation, longest.mean) if lifetime else np.inf)
            band = np.maximum(band, needed * alive)
    return band


class Lifetimes:
    """How long a chain can stay in cycles of narrow and short sojourns."""

    def __init__(self, chain: RegenerativeProcess) -> None:
        self._chain = chain
        self._damped: dict[float, float] = {}

    def __call__(self, deviation: float, mean: float) -> float:
        stays = np.zeros((self._chain.size,) * 2)
        for points, chances, deviations, means in self._outcomes:
            stays[points] += np.abs(chances) * np.c_[(deviations <= deviation) & (means <= mean)]
        radius = np.abs(np.linalg.eigvals(stays)).max()
        return float(_DECAYED * mean / -np.log(radius)) if radius < 1 - 1e-13 else np.inf

    def damped_above(self, t: Array) -> Array:
        """For each time, a frequency above which every oscillation has died by then.

        A pole needs a kernel of spectral radius one. Each stay damps a frequency by its spread,
        so where even the kernel's moduli fall short there is none, however long the cycles are.
        """
        octaves, which = np.unique(np.floor(np.log2(t)), return_inverse=True)
        for octave in set(octaves.tolist()) - self._damped.keys():
            time, frequency = 2.0**octave, 12 * _DIFFUSE / 2.0**octave
            while frequency * time < _HOPELESS and self._can_oscillate(frequency, _DECAYED / time):
                frequency *= 2
            self._damped[octave] = frequency if frequency * time < _HOPELESS else np.inf
        return np.array([self._damped[octave] for octave in octaves.tolist()])[which]

    def _can_oscillate(self, frequency: float, decay: float) -> bool:
        moduli = np.zeros((self._chain.size,) * 2)
        for points, chances, deviations, means in self._outcomes:
            # Half the deviation, since a skewed law has a core that is narrower than it.
            spread = frequency * np.minimum(deviations, means) / 2
            # Past its own pole, an exponential stay has nothing more to gain.
            gain = np.exp(np.minimum(decay * means, np.where(deviations >= means, 0.7, 300)))
            moduli[points] += np.abs(chances) * np.nan_to_num(gain / np.hypot(1, spread))[:, None]
        try:
            visits = np.linalg.solve(np.eye(len(moduli)) - moduli, np.ones(len(moduli)))
        except np.linalg.LinAlgError:
            return True
        return not (visits > 0).all()

    @cached_property
    def _outcomes(self) -> list[tuple[Indices, Array, Array, Array]]:
        found = []
        for block, law, chances in kernel.outcomes(self._chain):
            if law is None:
                # An exit comes no sooner than the first move, which the clock may cut short.
                rates = (block.inner.sum(axis=1) + block.exits.sum(axis=1))[block.entries]
                cut = min((float(each.mean()) / 4 for each in block.laws), default=np.inf)
                deviations = means = np.minimum(1 / np.abs(rates), cut)
            else:
                deviations, means = np.outer(_sojourn_of(law)[:2], np.ones(len(chances)))
            found.append((block.points, chances, deviations, means))
        return found
