"""A reliability too small for the rounding of a Fourier series, by exponential tilting.

exp(at) R(t) is inverted in place of R(t). That moves the Bromwich line left, to just right of the
transform's first pole, where the tilted function is nearly level. See Choudhury and Whitt,
"Probabilistic scaling for the numerical inversion of nonprobability transforms" (1997).
"""

import numpy as np

from gaver.core.arrays import Indices
from gaver.core.estimate import Estimate
from gaver.errors import ArgumentError
from gaver.numerics import inversion
from gaver.numerics.stationary import visits
from gaver.solvers.mrgp import kernel
from gaver.solvers.mrgp.bandwidth import bandwidths
from gaver.solvers.task import Task
from gaver.statespace.regenerative import RegenerativeProcess

_SMALL = 1e-2  # Above this, a plain inversion does as well.
_UNDERFLOW = 700.0  # e-foldings
# The pole is placed to within so many e-foldings, and known to the rounding of the kernel.
_SLACK, _POLE_ERROR = 0.5, 1e-14


def suited(task: Task) -> Indices:
    """The points at which an earlier method found the reliability to be small."""
    return np.flatnonzero(task.structure.stopped & (task.best.value[0] < _SMALL))


def inverted(chain: RegenerativeProcess, task: Task) -> Estimate:
    """The reliability and its complement at those points. Each octave of times has its own tilt."""
    result, small = task.unknown(), suited(task)
    octaves = np.floor(np.log2(task.at[small]))
    for octave in np.unique(octaves):
        at = small[octaves == octave]
        t = task.at[at]
        tilt = _decay_rate(chain, _UNDERFLOW / t.max(), _SLACK / t.max())
        value, error = inversion.invert(
            lambda s, _, tilt=tilt: kernel.transform(chain, s - tilt)[:1],  # type: ignore[misc]
            t,
            0 * at,
            task.atol[:1, at] * np.exp(tilt * t),
            bandwidths(task.problem, int(task.sets[0]), t),
            inversion.LOW_BAND,
        )
        error = (error + _POLE_ERROR * tilt * t * np.abs(value)) * np.exp(-tilt * t)
        value = value * np.exp(-tilt * t)
        result.value[:, at], result.error[:, at] = np.vstack([value, 1 - value]), error
    return result


def _decay_rate(chain: RegenerativeProcess, highest: float, slack: float) -> float:
    """A rate no more than `slack` below that at which the reliability decays, or `highest`."""
    low, high = 0.0, highest
    while high - low > slack:
        middle = (low + high) / 2
        low, high = (middle, high) if _converges(chain, middle) else (low, middle)
    return low


def _converges(chain: RegenerativeProcess, tilt: float) -> bool:
    """Whether the transform converges at -tilt: then, and only then, all visits are positive."""
    for block in chain.blocks:
        # A rational transform goes on past its pole with no complaint.
        forms = [law.matrix_form() for law in block.laws]
        rates = [-np.linalg.eigvals(form.generator).real.max() for form in forms if form]
        if rates and tilt >= sum(rates) + block.exits.sum(axis=1).min():
            return False
    try:
        flows, time, rewards = (x[0] for x in kernel.kernel(chain, np.array([-tilt])))
    except ArgumentError:
        return False
    alive = np.flatnonzero(rewards[:, 1] == 0)
    exits = np.delete(flows[alive], alive, axis=1).sum(axis=1) - tilt * time[alive]
    weights = visits(flows[np.ix_(alive, alive)], exits, chain.initial[alive])
    return bool((weights / (weights @ exits) >= 0).all() and np.isfinite(time).all())
