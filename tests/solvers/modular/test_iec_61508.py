"""Entries of Table B.3 in IEC 61508-6: yearly proof tests, and 8 hours to restore a channel."""

from math import exp

import pytest
from scipy.integrate import quad

import gaver

YEAR, RESTORE = 8760, 8


def simplified(needed, count, rate, diagnosed, beta):
    """The standard's PFDavg. The common share of detected failures is half of beta."""
    hidden, seen = rate * (1 - diagnosed), rate * diagnosed
    channel, group = (hidden / rate * YEAR / k + RESTORE for k in (2, 3))
    if needed == count:
        return count * rate * channel
    alone = (1 - beta) * hidden + (1 - beta / 2) * seen
    common = beta * hidden * (YEAR / 2 + RESTORE) + beta / 2 * seen * RESTORE
    return count * (count - 1) * alone**2 * channel * group + common


def exact(needed, count, rate, diagnosed, beta):
    hidden, seen = rate * (1 - diagnosed), rate * diagnosed
    channels = {
        "count": count,
        "failure_rate": (1 - beta / 2) * seen,
        "common_cause_rate": beta / 2 * seen,
        "hidden_failure_rate": (1 - beta) * hidden,
        "hidden_common_cause_rate": beta * hidden,
        "tests": [{"interval": YEAR}],
        "repair": gaver.Deterministic(RESTORE),
    }
    model = gaver.Model(up=f"channels >= {needed}", components={"channels": channels})
    return model.compile().unavailability()


@pytest.mark.parametrize(
    ("case", "entry"),
    [
        ((1, 1, 5e-7, 0.0, 0.0), 2.2e-3),
        ((1, 1, 5e-7, 0.6, 0.0), 8.8e-4),
        ((1, 1, 5e-7, 0.99, 0.0), 2.6e-5),
        ((2, 2, 5e-7, 0.0, 0.0), 4.4e-3),
        ((1, 2, 5e-7, 0.0, 0.02), 5.0e-5),
        ((1, 2, 5e-7, 0.9, 0.1), 2.2e-5),
        ((2, 3, 5e-7, 0.0, 0.02), 6.2e-5),
        ((2, 3, 5e-7, 0.0, 0.1), 2.4e-4),
    ],
)
def test_rare_failures_give_the_entry(case, entry):
    assert float(f"{simplified(*case):.1e}") == entry
    assert exact(*case) == pytest.approx(simplified(*case), rel=0.01)


@pytest.mark.parametrize(
    ("case", "entry"), [((1, 2, 2.5e-5, 0.0, 0.02), 1.8e-2), ((2, 3, 2.5e-5, 0.0, 0.02), 4.8e-2)]
)
def test_the_first_order_formulas_overstate_frequent_failures(case, entry):
    """With no time for repair, each test renews all, and the mean over one interval is plain."""
    needed, _, rate, _, beta = case

    def down(t):
        p = exp(-(1 - beta) * rate * t)
        return 1 - exp(-beta * rate * t) * (2 * p - p**2 if needed == 1 else 3 * p**2 - 2 * p**3)

    mean = quad(down, 0, YEAR)[0] / YEAR
    assert float(f"{simplified(*case):.1e}") == entry
    assert mean < exact(*case) < mean + down(YEAR) * RESTORE / YEAR < 0.9 * entry
