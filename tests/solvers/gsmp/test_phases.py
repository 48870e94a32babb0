"""Overlapping activities with rational laws are exact through their phases."""

import math

import numpy as np
import pytest
from solver_oracles import (
    assert_meets,
    averages,
    crews,
    long_run,
    mean_time_to_failure,
    table,
    unavailability,
    unreliability,
)

from gaver import (
    Coxian,
    Deterministic,
    Erlang,
    ExponentialMixture,
    RationalTransform,
    TooLargeError,
    Weibull,
)
from gaver.core.effort import asking

RATIONAL = [
    Erlang(4, 4),
    Coxian([3, 0.7], [0.4]),
    ExponentialMixture([1.1, -0.1], [2, 20]),
    RationalTransform([2], [1, 3, 4, 2]),
]


def erlang_loss(rate, law, units=3):
    """Every unit has a crew, so the long run depends only on the mean repair time."""
    system = crews([rate * (units - i) for i in range(units)], units, law)
    down = rate * law.mean() / (1 + rate * law.mean())
    return system, [
        math.comb(units, i) * down**i * (1 - down) ** (units - i) for i in range(units + 1)
    ]


@pytest.mark.parametrize("law", RATIONAL, ids=repr)
@pytest.mark.parametrize("rate", [1e-7, 2.0])
def test_crews_with_rational_laws_are_exact(law, rate):
    system, exact = erlang_loss(rate, law)
    value, error = long_run(system, "0")
    np.testing.assert_allclose(value.states, exact, rtol=1e-12)
    assert (error.states <= 1e-11 * value.states).all()


@pytest.mark.parametrize("law", RATIONAL, ids=repr)
def test_independent_units_in_time(law):
    t = [1e-4, 0.7, 30, 1e9]
    one = unavailability(crews([1e-3], 1, law), "0", t)[0]
    value, error = unavailability(erlang_loss(1e-3, law)[0], "0", t)
    np.testing.assert_allclose(value, one**3, rtol=1e-11)
    assert (error <= 1e-9 * value).all()


def test_a_large_chain_is_uniformised():
    law, t = Erlang(6, 6), np.array([1e-3, 2.0, 1e9])
    system = erlang_loss(0.01, law, 5)[0]
    one = unavailability(crews([0.01], 1, law), "0", t)[0]
    assert_meets(unavailability(system, "0", t), one**5, 1e-11)
    value, error = averages(system, "0", 1e15)
    assert_meets((value[0], error[0]), one[-1] ** 5, 1e-11)
    # Failures are so rare that their hazard is constant over nearly all of the lifetime.
    system = erlang_loss(1e-4, Erlang(8, 8), 5)[0]
    mttf = mean_time_to_failure(system, "0").value
    assert_meets(unreliability(system, "0", mttf), -math.expm1(-1), 1e-11)


def two_units(first, second):
    moves = [("00", "10", 0.2), ("01", "11", 0.2), ("00", "01", 0.5), ("10", "11", 0.5)]
    moves += [
        ("10", "00", 1, "a"),
        ("11", "01", 1, "a"),
        ("01", "00", 1, "b"),
        ("11", "10", 1, "b"),
    ]
    return table(moves, ["11"], a=first, b=second)


def each_alone(first, second, t):
    return math.prod(
        unavailability(crews([rate], 1, law), "0", t)[0]
        for rate, law in ((0.2, first), (0.5, second))
    )


@pytest.mark.parametrize("general", [Deterministic(1), Weibull(2, 1)], ids=repr)
@pytest.mark.parametrize("rational", RATIONAL[1:], ids=repr)
def test_one_general_clock_over_phases_is_exact(general, rational):
    system = two_units(general, rational)
    value, error = long_run(system, "00")
    exact = 1 / (1 + 5 / general.mean()) / (1 + 2 / rational.mean())
    assert value.states[3] == pytest.approx(exact, rel=1e-11, abs=0)
    assert error.states[3] < 1e-10 * exact
    value, error = unavailability(system, "00", [1.0, 2.5])
    np.testing.assert_allclose(value, each_alone(general, rational, [1.0, 2.5]), rtol=1e-9)
    assert (error <= 1e-9 * value).all()


def test_too_many_phase_states_are_refused():
    with pytest.raises(TooLargeError, match="phase states"), asking(exact=1e11):
        long_run(crews([1.0] * 12, 10, Erlang(20, 20)), "0")
