"""Importance, against products of probabilities and against a chain of single units."""

import numpy as np
import pytest
from component_oracle import Oracle, random_keys

import gaver

UNIT = {"failure_rate": "lam", "repair": "Lognormal.from_mean(2, cv=1)"}
LINE = gaver.Model(
    up="pumps >= 2 and valve",
    components={"pumps": {**UNIT, "count": 3}, "valve": UNIT, "lamp": UNIT},
    parameters={"lam": 0.01},
)


@pytest.mark.parametrize("rate", [0.01, 1e-5])
def test_independent_units(rate):
    q = 2 * rate / (1 + 2 * rate)
    vote = 3 * q**2 - 2 * q**3
    whole, lost = vote + q - vote * q, 2 * q - q**2
    pumps, valve, lamp = gaver.importance(LINE, lam=rate)
    assert [row.component for row in (pumps, valve, lamp)] == ["pumps", "valve", "lamp"]
    assert pumps[1:] == pytest.approx(
        [(lost - q**2) * (1 - q), (lost + q - lost * q) / whole, whole / q, vote * (1 - q) / whole]
    )
    assert valve[1:] == pytest.approx([1 - vote, 1 / whole, whole / vote, 1 - vote / whole])
    assert lamp[1:] == (0, 1, 1, 0)


def compare(seed):
    keys, t = random_keys(seed), 14.5

    def down(**changes):
        return Oracle(keys, **changes).follow(t)[1] / t

    usual = down()
    for row in gaver.importance(gaver.Model(**keys), t):
        units = [(row.component, k) for k in range(keys["components"][row.component]["count"])]
        lost, sound, flawless = down(lost=units[:1]), down(perfect=units[:1]), down(perfect=units)
        with np.errstate(divide="ignore"):
            expected = lost - sound, lost / usual, usual / flawless, 1 - flawless / usual
        assert row[1:] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("seed", [2, 3, 4])
def test_units_that_depend_on_each_other(seed):
    compare(seed)


def test_refusals():
    with pytest.raises(gaver.ArgumentError, match=r"is a state table.*sensitivity"):
        gaver.importance(gaver.redundant(active=2))
    with pytest.raises(gaver.ArgumentError, match="not a sweep"):
        gaver.importance(LINE, lam=[1, 2])
    with pytest.raises(gaver.ArgumentError, match="Did you mean 'lam'"):
        gaver.importance(LINE, lamb=1)


@pytest.mark.parametrize("grouped", [True, False])
def test_a_small_share_keeps_its_digits(grouped):
    unit = {"failure_rate": 1e-5, "repair": gaver.Exponential(0.1)}
    parts = {"a": {**unit, "count": 4}} if grouped else dict.fromkeys("abcd", unit)
    parts["valve"] = {**unit, "failure_rate": 1e-4}
    model = gaver.Model(
        up=f"({'a' if grouped else 'a or b or c or d'}) and valve", components=parts
    )
    q, r = 1e-4 / (1 + 1e-4), 1e-3 / (1 + 1e-3)
    row = gaver.importance(model)[0]
    assert row.birnbaum == pytest.approx(q**3 * (1 - r), rel=1e-9, abs=0)
    assert row.fussell_vesely == pytest.approx(q**4 * (1 - r) / (r + q**4), rel=1e-9, abs=0)
