"""The integro-differential equation, with kernels that no paper here has."""

import mpmath as mp
import numpy as np
import pytest
from law_oracles import error

from gaver import AccuracyWarning, Deterministic, Empirical, Exponential, Weibull, runtime
from gaver.solvers.gsmp.integral_equation import Equation, solve


@pytest.mark.parametrize("s", [0.0, 0.7, 0.3 + 2j])
def test_a_polynomial_and_an_oscillating_kernel(s):
    # With an exponential law, the equation is algebraic in the transform of the solution.
    equation = Equation(Exponential(1), 2.0, lambda y: y, lambda x: np.cos(3 * x))
    got, estimate = solve(equation, np.array([s]))
    p = s + 1
    behind, ahead = 1 / (p + 1) ** 2, (p + 1) / ((p + 1) ** 2 + 9)
    first = 1 / (p + 2 - behind - ahead)
    assert error(got[:, 0], [first, first * behind]) < 1e-10
    assert estimate < 1e-8


def test_a_constant_time_and_a_kernel_that_is_no_exponential():
    # Before the time 1 nothing is behind, and what is ahead is the solution at 1 - x.
    def ahead(x):
        return 1 / (1 + x * (1 - x))

    got, _ = solve(Equation(Deterministic(1), 0.0, np.ones_like, ahead), np.zeros(1))

    # As the kernel is symmetric about 1/2, the solution is a sine of its integral from there.
    def solution(x):
        angle = mp.quad(ahead, [0.5, x])
        return mp.cos(angle) + mp.sin(angle)

    first = mp.quad(solution, [0, 1], method="gauss-legendre") / solution(0)
    second = mp.quad(lambda x: (1 - x) * solution(x), [0, 1], method="gauss-legendre") / solution(0)
    assert error(got[:, 0], [float(first), float(second)]) < 1e-10


def test_the_estimate_covers_a_kernel_that_is_too_fast():
    equation = Equation(Exponential(1), 2.0, lambda y: np.sin(300 * y), np.zeros_like)
    got, estimate = solve(equation, np.zeros(1))
    behind = 300 / (4 + 300**2)
    assert error(got[:, 0], np.array([1, behind]) / (3 - behind)) <= estimate


def test_a_doubt_outside_an_evaluators_call_is_a_warning():
    many_kinks = Empirical(np.random.default_rng(0).uniform(1, 2, 40))
    with pytest.warns(AccuracyWarning, match="integral equation"):
        runtime.solve_integral_equation(many_kinks, 0.0, 2.0, 2.0, 1.0, 2.0, 1.0)
    first, _ = runtime.solve_integral_equation(Weibull(2, 1), 0.5, 1.0, 0.0, 1.0, 0.0, 1.0)
    assert error(first, Weibull(2, 1).lasts(0.5, 1)) < 1e-10
