"""Each method for component models alone, on random models, against their whole Markov chain."""

import itertools

import mpmath as mp
import numpy as np
import pytest
from solver_oracles import alone

import gaver

T, LIMIT, RATE = 300.0, 2.0, 0.01


class Pairs:
    """Two pairs of unlike units, in series. Each unit has its own repairer."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.rates, self.times = 10 ** rng.uniform(-5, -2, 4), 10 ** rng.uniform(0, 1, 4)
        self.states = list(itertools.product([1, 0], repeat=4))
        self.down = [k for k, (a, b, c, d) in enumerate(self.states) if not (a | b) & (c | d)]
        self.moves = [
            (k, k ^ (8 >> unit), self.rates[unit] if state[unit] else 1 / self.times[unit])
            for k, state in enumerate(self.states)
            for unit in range(4)
        ]

    def components(self, means=False):
        units = {
            name: {"failure_rate": rate}
            | ({"mttr": time} if means else {"repair": gaver.Exponential(1 / time)})
            for name, rate, time in zip("abcd", self.rates, self.times, strict=True)
        }
        measures = {"lost": {"time_in": "not up"}}
        return gaver.Model(up="(a or b) and (c or d)", components=units, measures=measures)

    def table(self):
        model = gaver.Model(initial=0, down=self.down, measures={"lost": {"time_in": self.down}})
        for source, target, rate in self.moves:
            model.add(source, target, rate=rate)
        return model

    def generator(self, stopped=False):
        matrix = mp.zeros(16)
        for source, target, rate in self.moves:
            if not (stopped and source in self.down):
                matrix[source, target] += rate
                matrix[source, source] -= rate
        return matrix

    def down_at(self, stopped):
        chances = mp.expm(self.generator(stopped) * T)
        return float(sum(chances[0, k] for k in self.down))


def assert_answers(method, model, function, exact, *arguments):
    with alone(method):
        found = gaver.explain(model.compile(), function, *arguments)
    assert method in found.method
    assert abs(found.value / exact - 1) <= found.error + 1e-14
    assert found.error <= 1e-6


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("method", "function"),
    [
        ("basic events", "point_unavailability"),
        ("independent parts", "point_unavailability"),
        ("joined parts", "point_unavailability"),
        ("joined parts", "unreliability"),
        ("parts in series", "unreliability"),
    ],
)
def test_in_time(method, function, seed):
    pairs = Pairs(seed)
    with mp.workdps(30):
        exact = pairs.down_at(stopped=function == "unreliability")
    assert_answers(method, pairs.components(method == "basic events"), function, exact, T)


@pytest.mark.parametrize("seed", range(3))
def test_the_downtime_of_the_joint_table(seed):
    pairs = Pairs(seed)
    exact = pairs.table().compile().downtime_exceedance(T, LIMIT)
    with alone("downtime of joined parts"):
        found = pairs.components().compile().downtime_exceedance(T, LIMIT)
    assert found == pytest.approx(exact, rel=2e-6)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.filterwarnings("ignore::gaver.AccuracyWarning")
def test_the_downtime_of_modules_in_series(seed, monkeypatch):
    pairs = Pairs(seed)
    exact = pairs.table().compile().downtime_exceedance(T, LIMIT)
    monkeypatch.setattr("gaver.solvers.modular.downtime._FEW_STATES", 0)
    with alone("downtime of stages in series"):
        found = gaver.explain(pairs.components().compile(), "downtime_exceedance", T, LIMIT)
    assert abs(found.value / exact - 1) <= found.error + 1e-6 < 0.02


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", ["table", "components"])
def test_discounting(form, seed):
    pairs = Pairs(seed)
    with mp.workdps(30):
        resolvent = (RATE * mp.eye(16) - pairs.generator()) ** -1
        exact = float(sum(resolvent[0, k] for k in pairs.down))
    found = getattr(pairs, form)().compile().discounted_lost(discount_rate=RATE)
    assert found == pytest.approx(exact, rel=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_regenerative_cycles(seed, monkeypatch):
    pairs = Pairs(seed)
    first, second = (
        (pairs.rates * pairs.times / (1 + pairs.rates * pairs.times)).reshape(2, 2).prod(1)
    )
    monkeypatch.setattr("gaver.solvers.modular.regenerative_cycles._FEWEST_STATES", 0)
    with alone("excursions"):
        found = gaver.explain(pairs.table().compile(), "unavailability")
    assert abs(found.value / (first + second - first * second) - 1) <= found.error + 1e-14 < 1e-9


def test_graph_analysis():
    with alone("paths of the table"):
        assert Pairs(0).table().compile().downtime_exceedance(np.inf, LIMIT) == 1
