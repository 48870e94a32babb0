"""The refinement loop, on sequences whose limit is 1."""

import numpy as np
import pytest

from gaver import TooLargeError
from gaver.core.budget import Budget, Cost, charge, within
from gaver.core.estimate import Estimate
from gaver.numerics.refinement import refine
from gaver.numerics.relations import integer_relations


def refined(error, levels=range(1, 30), work=lambda n: 0, **options):
    seen = []

    def solve(level, points):
        charge(Cost(work(level)))
        seen.append(level)
        return Estimate(np.full((1, len(points)), 1 + error(level)), np.zeros((1, len(points))))

    value, estimate = refine(levels, solve, 1e-6, np.zeros((1, 1)), **options)
    return abs(value[0, 0] - 1), estimate[0, 0], seen


@pytest.mark.parametrize("seed", range(20))
def test_the_estimate_covers_a_geometric_error_that_oscillates(seed):
    ratio, turn, phase = np.random.default_rng(seed).uniform([0.05, 0.5, 0], [0.5, 3, 6])
    error, estimate, _ = refined(lambda n: ratio**n * np.cos(turn * n + phase), fewest=4)
    assert error <= estimate <= 1e-6


@pytest.mark.parametrize("power", [1, 2, 3])
def test_the_estimate_covers_an_algebraic_error(power):
    error, estimate, _ = refined(lambda n: 0.01 / n**power, range(1, 21))
    assert error <= estimate < 100 * error


def test_a_control_shows_a_false_limit():
    def error(n):
        return 1e-3 + 0.1**n

    assert refined(error)[1] < 1e-6
    true, estimate, _ = refined(error, control=lambda n: np.array([[5 * error(n)]]))
    assert true <= estimate


def test_it_gives_up_once_the_tolerance_is_out_of_reach():
    with within(budget := Budget(1e4, np.inf)):
        error, estimate, seen = refined(lambda n: 0.03 * 0.3**n, work=lambda n: 4.0**n)
    assert seen == [1, 2, 3]
    assert error <= estimate
    assert budget.work == 1e4 - 84


def test_with_no_estimate_it_refuses():
    with pytest.raises(TooLargeError, match="does not converge"):
        refined(lambda n: (-1) ** n)
    with pytest.raises(TooLargeError, match="budget"), within(Budget(5, np.inf)):
        refined(lambda n: 0.1**n, work=lambda n: 2)


def test_integer_relations():
    x, y = np.sqrt([2, 3])
    assert [4, 3, 1] in [
        np.abs(k).tolist() for k in integer_relations(np.array([x, y, 4 * x - 3 * y]), 1e-15)
    ]
    assert all(np.abs(k).max() > 1e4 for k in integer_relations(np.array([1, x, y]), 1e-15))


@pytest.mark.parametrize(("reserve", "meets_it"), [(0, False), (1e3, True)])
def test_a_refinement_that_is_converging_may_draw_on_the_reserve(reserve, meets_it):
    with within(Budget(25, np.inf, reserve=reserve)):
        error, estimate, _ = refined(lambda n: 0.1**n, range(3, 30), work=lambda n: 8)
    assert error <= estimate
    assert (estimate <= 1e-6) == meets_it
