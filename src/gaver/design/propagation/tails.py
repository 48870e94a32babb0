"""Whether a measure's mean is finite, from how it grows towards the faces of the unit cube."""

import numpy as np

from gaver.core.accuracy_warnings import held
from gaver.design.propagation.inputs import Response
from gaver.errors import GaverError

# Chances of a more extreme input. The second set serves where a law refuses the first.
_LADDERS = (np.array([1e-6, 1e-9, 1e-12]), np.array([1e-2, 1e-3, 1e-4]))


def tail_power(response: Response) -> tuple[float, bool]:
    """The largest k for which the measure grows as 1/u^k, with u the chance of a wilder input.

    The mean is infinite from k = 1 on, and the variance from 1/2. The flag tells that the power
    holds up further out, as a lognormal input's does not.
    """
    for ladder in _LADDERS:
        size = response.dimensions
        points = np.full((size, 2, len(ladder), size), 0.5)
        for axis in range(size):
            points[axis, :, :, axis] = ladder, 1 - ladder
        try:
            with held(), np.errstate(all="ignore"):
                values = np.abs(response(points.reshape(-1, size))).reshape(-1, len(ladder))
                powers = np.diff(np.log(values)) / np.log(ladder[0] / ladder[1])
        except GaverError:
            continue
        powers[np.isinf(values[:, 1:])] = np.inf
        # A measure that underflows on the way out does not grow.
        near, far = np.where(values[:, :1] > 0, np.nan_to_num(powers, posinf=1e300), 0.0).T
        worst = int(np.argmax(far))
        return float(far[worst]), bool(far[worst] > 0.97 * near[worst])
    return 0.0, False
