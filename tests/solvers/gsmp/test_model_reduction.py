"""Many clocks at once, against systems whose answers need no ages."""

import numpy as np
import pytest
from scipy.integrate import quad

import gaver
from gaver import Gamma, Lognormal, Weibull

RARE = 1e-13


def solved(model, function, *arguments):
    found = gaver.explain(model.compile(), function, *arguments)
    assert "condensed ages" in found.methods
    return found


def shocked(law, count):
    return {
        "count": count,
        "hidden_common_cause_rate": RARE,
        "tests": [{"interval": 1000}],
        "repair": law,
    }


@pytest.mark.parametrize("law", [Weibull(2, 8), Gamma(2.5, 0.25), Lognormal.from_mean(8, cv=0.6)])
def test_a_shock_is_over_when_the_quicker_repair_is(law):
    quicker = quad(lambda t: law.survival(t) ** 2, 0, 500, epsrel=1e-12, limit=200)[0]
    found = solved(gaver.Model(up="a", components={"a": shocked(law, 2)}), "unavailability")
    assert abs(found.value / (RARE * (500 + quicker)) - 1) <= found.error + 1e-9 < 1e-6


@pytest.mark.parametrize(
    ("up", "digits"), [("a and b", 1e-6), pytest.param("a or b", 1e-4, marks=pytest.mark.slow)]
)
@pytest.mark.filterwarnings("ignore::gaver.AccuracyWarning")
def test_two_such_parts_together(up, digits):
    laws = Weibull(2, 8), Weibull(1.5, 20)
    parts = {name: shocked(law, 2) for name, law in zip("ab", laws, strict=True)}

    def down(t):
        a, b = (RARE * (t + 1000 * law.survival(t) ** 2) for law in laws)
        return a + b if "and" in up else a * b

    expected = quad(down, 0, 1000, points=[10, 100], epsabs=0, epsrel=1e-12)[0] / 1000
    found = solved(gaver.Model(up=up, components=parts), "unavailability")
    assert abs(found.value / expected - 1) <= found.error + 1e-9 < digits


def test_four_repairs_at_once():
    """A rare shock fails all four, and the third repair to end brings the system up."""
    law = Weibull(2, 8)
    units = {"count": 4, "common_cause_rate": RARE, "repair": law}

    def down(t):
        ended = law.distribution(t)
        return 1 - ended**4 - 4 * ended**3 * (1 - ended)

    expected = RARE * quad(down, 0, 100, epsabs=0, epsrel=1e-12)[0]
    model = gaver.Model(up="a >= 3", components={"a": units})
    found = solved(model, "point_unavailability", np.array([500.0]))
    assert abs(found.value[0] / expected - 1) <= found.error + 1e-9 < 1e-6
