"""Control variates: the part of a run's error that its own draws explain is taken out.

For each kind of clock, a group's sum of (draw/mean - 1) has the expectation 0. A run that drew
short lives or long repairs has lost more than its due, by about a linear function of those sums.
Each group's coefficients are fitted to the other groups, so no bias comes in (Avramidis and
Wilson, "A splitting scheme for control variates", 1993).
"""

import numpy as np

from gaver.core.arrays import Array
from gaver.simulation import intervals
from gaver.simulation.intervals import Interval

_GROUPS_FOR_EACH = 3
# A shorter run is likelier to miss a rare and weighty event, which no control stands for.
_MOST_GAIN = 2.0


def narrowed(plain: Interval, means: Array, controls: Array, risk: float) -> Interval:
    """The `plain` interval for the average of the groups' `means`, or a narrower one."""
    controls = controls[:, np.count_nonzero(controls, axis=0) > len(means) / 2]
    if plain.doubt or not 0 < _GROUPS_FOR_EACH * controls.shape[1] <= len(means):
        return plain
    design = np.column_stack([np.ones(len(means)), controls / np.abs(controls).max(axis=0)])
    inverse = np.linalg.pinv(design)
    fitted, leverage = inverse @ means, np.einsum("ij,ji->i", design, inverse)
    # The intercept of the fit without a group, plus that group's residual from it.
    adjusted = fitted[0] + (1 - inverse[0]) * (means - design @ fitted) / (1 - leverage)
    margin = max(intervals.margin_of(adjusted, risk), plain.margin / _MOST_GAIN)
    if not margin < 0.8 * plain.margin:
        return plain
    value = float(adjusted.mean())
    return Interval(value, margin, abs(value))
