"""A phase-type law that is close to a given one.

Every acyclic phase type is a row of stages with several ways in. Its transform is linear in the
weights of the ways in, so these come from non-negative least squares, and only the rates are
searched for (Golub and Pereyra's variable projection).
"""

from functools import lru_cache

import numpy as np

from gaver.arrays import Array, as_numbers
from gaver.errors import ArgumentError
from gaver.laws.convert import as_law
from gaver.laws.law import Law
from gaver.laws.phase_type import PhaseType

_MOST_PHASES = 256
_MOMENT_WEIGHTS = (1e3, 30.0, 1.0)


def fit_phase_type(law: object, phases: int) -> PhaseType:
    """An acyclic phase-type law with at most this many phases, and the same mean as `law`.

    It follows the law's transform, and its second and third moments where the phases allow. A
    phase type that is small enough already comes back unchanged.
    """
    target, count = as_law("law", law), as_numbers("phases", phases, "positive")
    if count.ndim or count % 1 or count > _MOST_PHASES:
        raise ArgumentError(f"phases is {phases!r}. Pass a whole number from 1 to {_MOST_PHASES}.")
    if target.batch_shape:
        raise ArgumentError("law has array parameters. Fit one set of them at a time.")
    if not np.isfinite(target.mean()):
        raise ArgumentError(f"{target!r} has no finite mean, as a phase type must. Truncate it.")
    form = target.matrix_form()
    if form is not None and len(form.entry) <= count:
        between = form.generator - np.diag(np.diag(form.generator))
        if min(form.entry.min(), between.min(), form.exits.min()) >= 0:
            return PhaseType(form.entry, form.generator)
    return _fitted(target, int(count))


@lru_cache(maxsize=64)
@np.errstate(all="ignore")
def _fitted(law: Law, count: int) -> PhaseType:
    mean = float(law.mean())
    if law.variance() * count <= mean**2:
        # No phase type varies less than Erlang's.
        rates, entry = np.full(count, float(count)), np.eye(count)[0]
    else:
        rates, entry = _Problem(law, mean).solve(count)
    first = np.flatnonzero(entry)[0]
    rates, entry = rates[first:], entry[first:] / entry.sum()
    rates = rates * (np.cumsum(entry) @ (1 / rates) / mean)
    return PhaseType(entry, np.diag(rates[:-1], 1) - np.diag(rates))


class _Problem:
    """Least squares on the transform of the survival function, in units of the mean.

    On the imaginary axis this would be the distance between survival functions. A ray to the right
    of it weighs their smooth features, which are what a system's measures depend on.
    """

    def __init__(self, law: Law, mean: float) -> None:
        moments = np.array([law.moment(k) / mean**k for k in (1, 2, 3)])
        self._moments = moments[np.isfinite(moments)] / [1, 2, 6][: np.isfinite(moments).sum()]
        self._longest = float(self._moments[-1] / self._moments[-2]) if moments[1] < np.inf else 1e3
        radii = np.geomspace(0.02 / max(self._longest, 1), 300, 72)
        self._s = radii * np.exp(1j * np.pi / 3)
        self._weights = np.sqrt(radii) / (1 + radii / 4) + 0.3 / (1 + radii) ** 2
        transform = law.lasts(self._s / mean, 0.0) / mean * self._weights
        self._scales = np.array(_MOMENT_WEIGHTS)[: len(self._moments)]
        self._target = np.r_[transform.real, transform.imag, self._scales, _MOMENT_WEIGHTS[0]]

    def solve(self, count: int) -> tuple[Array, Array]:
        """The rates, ascending, and the weights of the ways in."""
        from scipy.optimize import least_squares

        place = np.linspace(0, 1, count)
        starts = [
            np.log(slow) + np.log(max(fast / slow, 1)) * place**bend
            for slow in np.geomspace(0.2 / max(self._longest, 1), count, 7)
            for fast in count * np.array([0.5, 1, 2, 8, 64])
            for bend in (0.3, 1, 3)
        ]
        starts = sorted(np.unique(starts, axis=0), key=lambda logs: self._cost(logs))
        fits = [
            least_squares(
                lambda logs: self._projected(logs)[0],
                start + 1e-3 * place,
                self._jacobian,
                max_nfev=60,
                gtol=1e-15,
            ).x
            for start in starts[: 3 if count <= 32 else 1]
        ]
        best = np.sort(min(fits, key=self._cost))
        return np.exp(np.clip(best, -40, 40)), self._projected(best)[1]

    def _cost(self, logs: Array) -> float:
        return float(np.linalg.norm(self._projected(logs)[0]))

    def _columns(self, logs: Array) -> Array:
        """What each way in gives for every row of the target. `logs` may have leading axes."""
        times = np.exp(-np.clip(logs, -40, 40))[..., None, ::-1]
        exponents = np.cumsum(np.log(1 + self._s[:, None] * times), axis=-1)
        transform = -np.expm1(-exponents) * (self._weights / self._s)[:, None]
        rows, moment = [transform.real, transform.imag], np.ones_like(times)
        for scale, target in zip(self._scales, self._moments, strict=True):
            moment = np.cumsum(moment * times, axis=-1)
            rows.append(moment * (scale / target))
        rows.append(np.full_like(times, _MOMENT_WEIGHTS[0]))
        return np.concatenate(rows, axis=-2)[..., ::-1]

    def _projected(self, logs: Array) -> tuple[Array, Array, Array]:
        """The residual at the best weights for these rates, those weights, and the columns."""
        from scipy.optimize import nnls

        columns = self._columns(np.sort(logs))
        norms = np.linalg.norm(columns, axis=0)
        entry = nnls(columns / norms, self._target, maxiter=100 * len(logs))[0] / norms
        return columns @ entry - self._target, entry, columns

    def _jacobian(self, logs: Array) -> Array:
        """Kaufman's: the change at fixed weights, less what the weights can make up for."""
        _, entry, columns = self._projected(logs)
        order = np.argsort(logs)
        steps = 1e-5 * np.eye(len(logs))[np.argsort(order)]
        change = self._columns(logs[order] + steps) - self._columns(logs[order] - steps)
        slopes = (change @ entry).T / 2e-5
        basis = np.linalg.qr(columns[:, entry > 0])[0]
        return slopes - basis @ (basis.T @ slopes)
