"""Averages over time of modules whose outages are scheduled, or whose tests are related."""

import math

import numpy as np
import pytest
from overlap_oracles import ask, side_by_side, valves
from scipy.integrate import quad
from solver_oracles import table

import gaver
from gaver import Deterministic, Exponential, Gamma, Uniform

RATE, MENDS = 1e-3, 0.1


def other_is_down(t):
    return -RATE / (RATE + MENDS) * np.expm1(-(RATE + MENDS) * t)


def beside_another(up, life, repair):
    b = {"failure_rate": RATE, "repair": Exponential(MENDS)}
    return gaver.Model(up=up, components={"a": {"lifetime": life, "repair": repair}, "b": b})


def expected(up, outages, t):
    """From the time for which the first unit is down, all of it after the other has settled."""
    other = quad(other_is_down, 0, t, points=[10, 100, 400], epsabs=0, epsrel=1e-13)[0]
    both = outages * other_is_down(np.inf)
    return (outages + other - both if "and" in up else both) / t


@pytest.mark.parametrize(
    ("up", "life", "repair", "outages"),
    [
        ("a and b", Deterministic(4380), Deterministic(8), 19 * 8),
        ("a or b", Deterministic(4380), Deterministic(8), 19 * 8),
        ("a and b", Deterministic(700.3), Deterministic(0.25), 125 * 0.25),
        pytest.param("a and b", Uniform(8999, 9001), Deterministic(8), 72, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_every_scheduled_outage_counts(up, life, repair, outages):
    model = beside_another(up, life, repair).compile()
    assert model.interval_unavailability(87600) == pytest.approx(expected(up, outages, 87600), 1e-9)


@pytest.mark.slow
def test_every_scheduled_outage_counts_in_a_table():
    moves = [("0", "1", 1, "life"), ("1", "0", 1, "repair")]
    one = table(moves, ["1"], life=Uniform(999, 1001), repair=Deterministic(2))
    other = table([("0", "1", RATE), moves[1]], ["1"], repair=Gamma(1.5, 0.15))
    system = side_by_side([one, other], lambda *down: all(down))
    value, error = ask(None, system, "time", 5900, cumulative=True)
    assert abs(value - 5 * 2 * other_is_down(np.inf)) <= error + 1e-12 < 1e-6 * value


def all_down(rate, intervals):
    """The third valve's phase is the sum of the others', which are independent."""
    nodes, weights = np.polynomial.legendre.leggauss(30)
    nodes, weights = (nodes + 1) / 2, weights / 2
    x, total = nodes[:, None], 0.0
    for low, width, wrapped in (0, 1 - x, 0), (1 - x, x, 1):
        y = low + width * nodes
        phases = x, y, x + y - wrapped
        down = math.prod(-np.expm1(-rate * t * u) for t, u in zip(intervals, phases, strict=True))
        total += weights @ (down * width) @ weights
    return total


RELATED = [1000.0, 1000 * math.sqrt(2), 1000 / (1 + 1 / math.sqrt(2))]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::gaver.AccuracyWarning")  # Its estimate is the larger.
def test_three_related_intervals():
    units = {
        name: {"hidden_failure_rate": 1e-3, "tests": [{"interval": x}], "repair": Exponential(1e7)}
        for name, x in zip("abc", RELATED, strict=True)
    }
    model = gaver.Model(up="a or b or c", components=units).compile()
    found = gaver.explain(model, "unavailability")
    assert abs(found.value / all_down(1e-3, RELATED) - 1) <= min(found.error, 1e-6)


@pytest.mark.slow
def test_three_related_intervals_in_a_table():
    value, error = ask(None, valves([1e-3] * 3, RELATED), "long run")
    assert abs(value - all_down(1e-3, RELATED)) <= error < 1e-6 * value
