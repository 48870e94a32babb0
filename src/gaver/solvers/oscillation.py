"""How high a line sum must reach to see every oscillation that may still be alive.

A cycle of states with mean μ and variance σ² gives poles at multiples of ω = 2π/μ, which decay at
the rate ω²σ²/2μ. Both windows of the line sum miss a narrow peak beyond their band alike. Once
the first harmonic is inside, the higher ones show in the error estimate, one after another.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from gaver.arrays import Array
from gaver.laws import Law
from gaver.runtime.table import Move
from gaver.solvers.chain import Chain
from gaver.solvers.periodic import lattice
from gaver.solvers.tabulation import atoms

_BLUNT = 10.0  # a cycle with μ²/σ² below this is within the lowest band
_DEAD = 58.0  # e-foldings


class Duration(NamedTuple):
    """A law's mean and deviation, and the spacing of its atoms (infinite if they have none)."""

    mean: float
    deviation: float
    spacing: float
    kinked: bool


def duration(law: Law) -> Duration:
    """What the band depends on."""
    kinked, spacing = bool(law.breakpoints().size), np.inf
    if kinked and (times := law.atoms()[0]).size and (grid := lattice(times, 10**4)):
        spacing = float(grid.unit)
    return Duration(float(law.mean()), float(np.sqrt(law.variance())), spacing, kinked)


def longest_cycle(moves: Sequence[Move]) -> int:
    """A bound on the states in a cycle: those left when dead ends are peeled off."""
    neighbours: dict[str, set[str]] = {}
    for move in moves:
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


def bands(
    t: Array,
    moves: Sequence[Move],
    durations: Collection[Duration],
    length: int,
    atoms_until: float,
) -> Array:
    """The ω·t to reach at each time, if no cycle has more than `length` states.

    Cycles of nothing but atoms have died out by `atoms_until`.
    """
    spacing = min((each.spacing for each in durations), default=np.inf)
    band = np.where(t < atoms_until, 7.5 * t / spacing, 0.0)
    stages = [(d.deviation, d.mean) for d in durations if d.mean > 0 and d.deviation < np.inf]
    if length * 1.0 <= _BLUNT and all(length * m**2 <= _BLUNT * d**2 for d, m in stages):
        return band
    sharp = min((mean for deviation, mean in stages if mean**2 > 2 * deviation**2), default=np.inf)
    totals: dict[str, float] = {}
    for move in moves:
        if not move.after and move.value > 0:
            totals[move.source] = totals.get(move.source, 0.0) + move.value
    stages += [(1 / rate, 1 / rate) for rate in set(totals.values())]
    if not stages:
        return band
    # Each stage in turn is taken as the most variable one of the cycle.
    deviation, mean = np.array(sorted(stages)).T
    period = length * np.maximum.accumulate(mean)
    spread = (period / deviation) ** 2
    order = np.minimum(length * np.maximum.accumulate((mean / deviation) ** 2), spread)
    for stage in np.flatnonzero((order > _BLUNT) & (deviation > 0)):
        blunt = np.minimum(16 * length, 7.5 * t / mean[stage])
        needed = np.minimum(8 * order[stage], np.maximum(7.5 * t / max(sharp, mean[stage]), blunt))
        band = np.where(t < 1.3 * period[stage] * spread[stage], np.maximum(band, needed), band)
    return band


def atoms_last(chain: Chain) -> float:
    """A time after which the jumps that pass from atom to atom are negligible."""
    found = [(block.points, *atoms(block)[:2]) for block in chain.blocks]
    longest = max((times.max() for _, times, _ in found if times.size), default=0.0)
    if not longest:
        return 0.0
    for t in 2 * longest * 2.0 ** np.arange(60):
        growth = np.zeros((chain.size, chain.size))
        for points, times, masses in found:
            growth[points] = np.tensordot(np.exp(_DEAD * times / t), np.abs(masses), 1)
        if np.abs(np.linalg.eigvals(growth)).max() < 1 - 1e-12:
            return float(t + chain.size * longest)
    return np.inf
