"""The integro-differential equation with exponential kernels, as printed formulas call it."""

from dataclasses import dataclass

import numpy as np

from gaver.core.accuracy_warnings import report_error
from gaver.core.arrays import Array
from gaver.laws import Law, as_law
from gaver.runtime.sweep import Sweep
from gaver.solvers.gsmp.integral_equation import Equation, solve

# The contract's figures for this equation: at real s, and on a line of inversion.
_ACCEPTED, _ACCEPTED_IN_TIME = 1e-8, 1e-7


@dataclass(frozen=True)
class _Decaying:
    """weight·exp(-rate·x). Equal kernels compare equal, so that calls share a mesh."""

    weight: float
    rate: float

    def __call__(self, x: Array, /) -> Array:
        return self.weight * np.exp(-self.rate * x)


def solve_integral_equation(law: Law, s: Array, *kernels: Array) -> tuple[Array, Array]:
    """An Equation's two transforms, given its decay and then each kernel's weight and rate.

    All arguments broadcast. A result in doubt gives an AccuracyWarning.
    """
    sweep = Sweep(
        {"law": as_law("law", law), **{f"kernel {k}": np.asarray(x) for k, x in enumerate(kernels)}}
    )
    s, sets = np.broadcast_arrays(s, np.arange(sweep.size).reshape(sweep.shape))
    result = np.empty((2, *s.shape), np.result_type(s, float))
    for index in range(sweep.size):
        one, *numbers = sweep.take(index).values()
        decay, *rest = map(float, numbers)
        equation = Equation(one, decay, _Decaying(*rest[:2]), _Decaying(*rest[2:]))
        result[:, sets == index], error = solve(equation, s[sets == index])
        report_error(
            "the integral equation", error, _ACCEPTED_IN_TIME if s.dtype.kind == "c" else _ACCEPTED
        )
    return result[0], result[1]
