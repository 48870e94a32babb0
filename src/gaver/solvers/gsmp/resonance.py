"""A control for phases that stand for a law beside periodic timers.

A clock that starts u before an epoch of a timer with period T outlives G(u) = Σ S(u + jT) epochs on
average, where S is its survival function. By Poisson's summation, G depends on the law's
characteristic function at the harmonics of 1/T. A peaked life that spans several periods has some
of that, and phases too few to carry it all agree that it has none. G is known exactly, so it shows.
"""

from collections.abc import Mapping

import numpy as np

from gaver.core.arrays import Array
from gaver.laws import Law
from gaver.solvers.case import Case
from gaver.solvers.gsmp.age_mesh import quantile
from gaver.solvers.periodic.periodic_chain import cycle, timers_of
from gaver.statespace.lumped import Phases

_OFFSETS = 8  # values of u
_MOST_DOUBLINGS = 13  # of the number of terms
_SHORT = 16  # a timer so many times shorter than another is a delay after it, and no period
_NO_TAIL = 1e-13


class Resonance:
    """G for each of some `laws` and each period that it can span, summed up to the `horizon`."""

    def __init__(self, case: Case, laws: Mapping[str, Law], horizon: float) -> None:
        self._exact: dict[tuple[str, float, int], Array] = {}
        for period in _periods(case):
            for name, law in laws.items():
                if quantile(law, 0.5) > period / 4 and horizon >= period:
                    terms = min(max(2 * quantile(law, _NO_TAIL), period), horizon) / period
                    doublings = min(int(np.log2(terms)), _MOST_DOUBLINGS)
                    ages = (np.arange(_OFFSETS << doublings) + 0.5) * (period / _OFFSETS)
                    lasting = law.survival(ages).reshape(-1, _OFFSETS)
                    self._exact[name, period, doublings] = lasting.sum(axis=0)

    def errors(self, forms: Mapping[str, Phases]) -> Array:
        """Those of G with these phases, shaped (law and period, u)."""
        found = [_summed(forms[name], *rest) - x for (name, *rest), x in self._exact.items()]
        return np.reshape(found, (-1, _OFFSETS))


def _periods(case: Case) -> list[float]:
    """The timers' own times, and the cycle of them all."""
    times = {x for name in timers_of(case) for x in case.layout.laws[name].atoms()[0].tolist()}
    periods = {x for x in times if _SHORT * x > max(times)}
    return sorted(periods.union(cycle(case) if len(timers_of(case)) > 1 else ()))


def _summed(form: Phases, period: float, doublings: float) -> Array:
    from scipy.linalg import expm

    half = expm(form.generator * (period / _OFFSETS / 2))
    starts, step = [form.entry @ half], half @ half
    for _ in range(1, _OFFSETS):
        starts.append(starts[-1] @ step)
    total, power = form.mass, np.linalg.matrix_power(step, _OFFSETS)
    for _ in range(int(doublings)):
        total, power = total + power @ total, power @ power
    return np.asarray(np.array(starts) @ total)
