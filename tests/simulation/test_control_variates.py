"""Control variates narrow a long run's interval, which still covers."""

import math

import numpy as np
import pytest
from random_equipment import bound_model

import gaver
from gaver import simulation
from gaver.simulation import control_variates, intervals, long_run


def test_the_interval_covers_as_often_as_it_claims():
    rng, misses = np.random.default_rng(0), 0
    for _ in range(300):
        controls = rng.exponential(size=(128, 20)) - 1
        means = 5 + controls[:, :3].sum(axis=1) + 1.2 * rng.normal(size=128)
        plain = intervals.mean(means, 128, 0.05)
        found = control_variates.narrowed(plain, means, controls, 0.05)
        misses += abs(found.value - 5) > found.margin
        assert found.margin <= plain.margin
    assert misses <= 24  # 15 are expected.


@pytest.mark.parametrize("seed", range(3))
def test_units_in_series_get_half_the_margin(seed, monkeypatch):
    unit = {"lifetime": "Weibull(1.5, 900)", "repair": "Lognormal.from_mean(8, cv=0.8)"}
    model = bound_model(
        gaver.Model(up="a and b >= 2", components={"a": unit, "b": {**unit, "count": 2}})
    )
    life = 900 * math.gamma(1 + 1 / 1.5)

    def run():
        own = simulation.ComponentModel(model.equipment, model.given_laws, [])
        return long_run(own, [simulation.DOWN], simulation.Goal(1e-5, 1e8, seed=seed))[0]

    found = run()
    monkeypatch.setattr(control_variates, "_GROUPS_FOR_EACH", math.inf)
    assert found.margin == pytest.approx(run().margin / 2, rel=0.1)
    assert abs(found.value - 1 + (life / (life + 8)) ** 3) <= found.margin
