"""Places where a formula is weak: left of the axis, at long rational laws, and at zero rates."""

import mpmath as mp
import numpy as np
import pytest
from yardsticks import assert_close

from gaver import AccuracyWarning, Coxian, Deterministic, Exponential, PhaseType, RationalTransform
from gaver.generated import cold_standby, redundancy_delay, two_repairmen


def generator(rate):
    """two_repairmen's up states, for exponential repair at rate 1."""
    return np.array([[-2 * rate, 2 * rate, 0], [1, -1 - 2 * rate, 2 * rate], [0, 2, -2 - rate]])


def test_the_transform_where_a_matrix_of_the_formula_is_singular():
    exact = np.linalg.solve(-1.2 * np.eye(3) - generator(0.5), np.ones(3))[0]
    with pytest.warns(AccuracyWarning, match="1 point"):
        value = two_repairmen.reliability_transform(
            [-2.5, -1.2], failure_rate=0.5, repair=Exponential(1)
        )
    assert_close(value[1], exact, 1e-12)


def test_phases_that_cycle_a_million_times():
    repair = PhaseType([0.5, 0.5], [[-1e6 - 1, 1e6], [1e6, -1e6 - 1]])
    exact = np.linalg.solve(-generator(0.25), np.ones(3))[0]
    assert_close(two_repairmen.mttf(failure_rate=0.25, repair=repair), exact, 1e-12)


@pytest.mark.parametrize("rates", [[3.0] * 14, [2.3] * 30, [0.7] * 9 + [11.0] * 4])
def test_a_rational_transform_with_roots_of_high_multiplicity(rates):
    denominator = np.poly(np.negative(rates))
    laws = RationalTransform(denominator[-1:], denominator), Coxian(rates, [1] * (len(rates) - 1))
    value, exact = (
        cold_standby.unavailability(spares=30, failure_rate=0.01, repair=law) for law in laws
    )
    assert_close(value, exact, 1e-12)


@pytest.mark.parametrize("s", [-1.5, -1.5 + 1e-9])
def test_the_transform_warns_at_a_pole_of_the_law_that_cancels(s):
    system = {"spares": 2, "failure_rate": 0.5, "repair": Exponential(1)}
    assert_close(cold_standby.reliability_transform(-1.25, **system), -4 / 13, 1e-12)
    with pytest.warns(AccuracyWarning):
        cold_standby.reliability_transform(s, **system)


def test_a_small_reliability_keeps_its_digits_under_a_law_of_many_phases():
    # Every stage ends the repair at rate 1, so the law is exponential.
    repair = Coxian([2] * 13 + [1], [0.5] * 13)
    with mp.workdps(30):
        exact = sum(mp.expm(mp.matrix(generator(3)) * 20)[0, :])
    assert_close(two_repairmen.reliability(20, failure_rate=3, repair=repair), float(exact), 1e-12)


def test_no_mean_down_time_where_the_limit_depends_on_the_ratio_of_zero_rates():
    system = {"standby_failure_rate": 0, "delay_end_rate": 1, "repair": Deterministic(1)}
    # Each outage then starts with a repair, and lasts until that or the delay ends.
    value = redundancy_delay.mean_down_time(main_failure_rate=0, delay_rate=1, **system)
    assert_close(value, -np.expm1(-1), 1e-12)
    with pytest.warns(AccuracyWarning, match="undefined"):
        assert np.isnan(
            redundancy_delay.mean_down_time(main_failure_rate=0, delay_rate=0, **system)
        )
