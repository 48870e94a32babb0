"""A tested system's figures in the terms of IEC 61508: PFDavg, PFH and their bands."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from gaver.components.records import Equipment
from gaver.components.terms import evaluate
from gaver.present.charts import Curve, Panel

# The figure below which SIL 1 begins. Each further level is a tenth of the last.
_PFD_OF_SIL_1, _PFH_OF_SIL_1 = 1e-1, 1e-5
# Without a mission, in rounds of the longest test: what is drawn, and what is averaged over where
# some failures are never found, so that the long run is failure.
_ROUNDS_DRAWN, _ROUNDS_AVERAGED = 3, 10
_POINTS, _MOST_TEETH = 201, 150
_NEAR_A_TEST = np.array([-1e-6, 0, 0.01, 0.03, 0.08])  # in intervals: the jump, then the repair


class Safety(NamedTuple):
    """The figures over [0, `horizon`], which may be infinite, and the saw-tooth."""

    horizon: float
    pfd: float
    pfh: float
    saw_tooth: Panel

    @property
    def bands(self) -> tuple[str, str]:
        """Of PFDavg, for low demand; and of PFH, for high demand, if times are in hours."""
        return band(self.pfd, _PFD_OF_SIL_1), band(self.pfh, _PFH_OF_SIL_1)


def band(figure: float, first: float) -> str:
    """The highest level whose upper bound the figure is below."""
    level = sum(figure < float(f"{first / 10**k:.0e}") for k in range(4))
    return f"SIL {level}" if level else "no SIL"


def safety_of(
    module: Any, equipment: Equipment, values: Mapping[str, Any], mission: float | None
) -> Safety | None:
    """The figures of a model that has tests."""
    steps, longest, hidden_for_good = [], 0.0, False
    for component in equipment.components:
        coverages = [evaluate(test.coverage, values) for test in component.tests]
        hides = component.hidden_failure_rate or component.hidden_common_cause_rate
        hidden_for_good |= bool(hides) and max(coverages, default=0) < 1
        for test in component.tests:
            interval = float(evaluate(test.interval, values))
            turns = max(int(evaluate(component.count, values)), 1) if test.staggered else 1
            steps.append(interval / turns)
            longest = max(longest, interval)
    if not steps:
        return None
    horizon = mission or (_ROUNDS_AVERAGED * longest if hidden_for_good else np.inf)
    end = horizon if horizon < np.inf else _ROUNDS_DRAWN * longest
    tests = [np.arange(1, end // step + 1) * step for step in steps if end < _MOST_TEETH * step]
    instants = np.concatenate([[], *tests])
    near = instants[:, None] + min(steps) * _NEAR_A_TEST
    t = np.unique([*np.linspace(0, end, _POINTS), *near[near <= end]])
    pfd = module.interval_unavailability(horizon, **values)
    curves = [
        Curve("at t", t, module.point_unavailability(t, **values)),
        Curve("PFDavg", t, np.full(len(t), pfd)),
    ]
    pfh = module.interval_failure_frequency(horizon, **values)
    return Safety(horizon, pfd, pfh, Panel(curves, "t", "probability of failure on demand"))
