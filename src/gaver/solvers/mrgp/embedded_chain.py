"""The long run, totals and the moments of a life, from the chain of regeneration points."""

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost, charge
from gaver.core.estimate import Estimate
from gaver.numerics import stationary
from gaver.numerics.limits import DenseLimits
from gaver.numerics.tolerance import MATRIX_ERROR
from gaver.solvers.mrgp.kernel import clock_of, cost, kernel_at_zero, run, transform
from gaver.solvers.mrgp.method import RegenerativeMethod
from gaver.solvers.task import Task
from gaver.statespace.regenerative import RegenerativeProcess, SubordinatedChain

# A marker this much rarer than a clock's end changes nothing, and is caught in proportion to time.
_MARKER, _OTHER_MARKER = 1e-40, 1e-30


class EmbeddedChain(RegenerativeMethod):
    """Solves v = vK for the embedded chain K. In the long run, a row is v·reward / v·length.

    A total is initial (I - K)⁻¹ reward, over the transient points. The elimination of Grassmann,
    Taksar and Heyman takes each pivot as the sum of the ways out. So nothing is subtracted, and
    the estimate is rounding alone.
    """

    name = "state elimination"
    technique = "embedded chain (GTH elimination)"
    reference = stationary.REFERENCE
    kinds = ("long run", "total", "mean life", "variance", "transform")
    final = True

    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        if task.kind == "transform":
            value = transform(chain, task.at)[:1]
        elif task.kind == "variance":
            return Estimate(*(np.full(task.atol.shape, part) for part in _variance(chain)))
        else:
            rewards, limits = kernel_at_zero(chain).rewards, limits_of(chain)
            rows = limits.average(rewards) if task.kind == "long run" else limits.total(rewards)
            value = np.zeros(task.atol.shape) + rows.value[: len(task.atol), None]
        return Estimate(value, np.where(np.isinf(value), 0.0, MATRIX_ERROR * np.abs(value)))


def limits_of(chain: RegenerativeProcess) -> DenseLimits:
    """Those of the embedded chain."""
    flows, time, _ = kernel_at_zero(chain)
    return DenseLimits(flows, chain.initial, time)


def latest_failure(chain: RegenerativeProcess) -> float:
    """The last time at which a chain with those rows can fail: a longest path, or infinite."""
    flows, _, rewards = kernel_at_zero(chain)
    longest = np.full(chain.size, np.inf)
    for block in chain.blocks:
        for law in block.laws:
            if (ends := law.breakpoints()).size and law.survival(ends[-1]) == 0:
                longest[block.points] = np.minimum(longest[block.points], ends[-1])
    latest = np.where(rewards[:, 1] > 0, 0.0, -np.inf)
    for _ in range(chain.size + 1):
        onward = np.where(flows != 0, latest, -np.inf).max(axis=1)
        longer = (onward > -np.inf) & (longest + onward > latest)
        latest[longer] = (longest + onward)[longer]
        if not longer.any():
            return max(float(latest[chain.initial != 0].max()), 0.0)
    return np.inf


def _variance(chain: RegenerativeProcess) -> Estimate:
    """Half the second moment of a life is the life that remains, summed over each moment of it."""
    (_, time, rewards), limits = kernel_at_zero(chain), limits_of(chain)
    if rewards[limits.classes.closed, 0].any():
        return Estimate(np.inf, 0.0)
    weights = limits.visits().value

    def second_moment(marker: float) -> float:
        charge(Cost(*(4 * part for part in cost(chain))))  # The blocks are doubled.
        within, onward = 0.0, np.zeros(chain.size)
        for block in chain.blocks:
            own = weights[block.points]
            if not block.laws:
                onward[block.points] += own
                continue
            for index, firing in enumerate(block.firings if own.any() else ()):
                ends, lasts = (own[own != 0] @ x[own != 0] for x in _aged(block, index, marker))
                onward += ends @ firing.targets + (0 if index else lasts @ block.exits)
                within += 0 if index else lasts.sum()
        later = limits.visits_from(onward).value @ time if within < np.inf else 0.0
        return 2 * float(within + later)

    second, first = second_moment(_MARKER), weights @ time
    if np.inf in (second, first):
        return Estimate(np.inf, 0.0)
    error = MATRIX_ERROR * second
    if any(np.isinf(law.moment(3)) for law in chain.laws):
        # So heavy a tail feels even the marker.
        error += abs(second - second_moment(_OTHER_MARKER))
    return Estimate(second - first**2, error)


def _aged(block: SubordinatedChain, firing: int, marker: float) -> list[Array]:
    """`run` with each moment weighted by the clock's age, shaped (entry, state)."""
    clock, size = clock_of(block.firings[firing]), len(block.inner)
    if size == 1:
        rate = block.exits.sum()
        return [np.reshape(part(0.0, rate, rate), (1, 1)) for part in (clock.ends, clock.lasts)]
    rate = marker / min(float(law.mean()) for law in block.laws) or marker
    inner = np.kron(np.eye(2), block.inner) + rate * np.eye(2 * size, k=size)
    doubled = block._replace(inner=inner, exits=np.tile(block.exits, (2, 1)))
    return [part[0, :, size:] / rate for part in run(clock, doubled, np.zeros(1))]
