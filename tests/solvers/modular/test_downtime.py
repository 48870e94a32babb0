"""The downtime of component models."""

from itertools import product

import numpy as np
import pytest
from downtime_oracles import Disguised, by_uniformisation, mean_by_integration

import gaver
from gaver import Deterministic, Erlang, Exponential, Lognormal, Weibull


def plant(up, units, **more):
    """Independent units, each given as its failure rate and the law of its repair."""
    components = {
        name: {"failure_rate": rate, "repair": f"{name}_repair", **more}
        for name, (rate, _) in units.items()
    }
    laws = {f"{name}_repair": law for name, (_, law) in units.items()}
    return gaver.Model(up=up, components=components, parameters=laws).compile()


def with_estimate(evaluator, *arguments):
    """The value, and its absolute error by the warning."""
    with pytest.warns(gaver.AccuracyWarning) as caught:
        value = evaluator.downtime_exceedance(*arguments)
    return value, caught[0].message.estimate * value


def joint_chain(rates):
    states = list(product((0, 1), repeat=len(rates)))
    whole = np.zeros((len(states),) * 2)
    for (i, state), (k, pair) in product(enumerate(states), enumerate(rates)):
        whole[i, i ^ 1 << (len(rates) - 1 - k)] = pair[state[k]]
    return whole, states


@pytest.mark.parametrize("scale", [1e-9, 1e-3])
def test_a_bridge_is_the_chain_of_its_links(scale):
    rates = [(scale * k, 0.2 * (6 - k)) for k in range(1, 6)]
    units = {
        name: (fails, Exponential(mends))
        for name, (fails, mends) in zip("abcde", rates, strict=True)
    }
    bridge = plant("(a and c) or (b and d) or (a and e and d) or (b and e and c)", units)
    whole, states = joint_chain(rates)
    down = [
        (a and b) or (c and d) or (a and e and d) or (b and e and c) for a, b, c, d, e in states
    ]
    expected = by_uniformisation(whole, down, 30, 2)
    assert bridge.downtime_exceedance(30, 2) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.filterwarnings("ignore::gaver.AccuracyWarning")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("up", "is_down", "method"),
    [
        ("a and b and c", any, "downtime of stages in series"),
        ("at_least(2, a, b, c)", lambda x: sum(x) > 1, "downtime of joined parts"),
    ],
)
def test_estimates_cover_the_error_of_random_units(up, is_down, method, seed):
    rng = np.random.default_rng(seed)
    rates = list(zip(10 ** rng.uniform(-6, -2, 3), rng.uniform(0.2, 1, 3), strict=True))
    units = {name: (x, Disguised(1, y)) for name, (x, y) in zip("abc", rates, strict=True)}
    (whole, states), limit = joint_chain(rates), rng.uniform(0.5, 6)
    exact = by_uniformisation(whole, list(map(is_down, states)), 60, limit)
    found = gaver.explain(plant(up, units), "downtime_exceedance", 60, limit)
    assert found.method == method
    assert abs(found.value / exact - 1) <= found.error + 1e-12 < 0.05


class TestSeries:
    @staticmethod
    def both(scale, limit):
        rates = [(scale * k, 0.15 * (7 - k)) for k in range(1, 7)]
        units = {
            name: (fails, Disguised(1, mends))
            for name, (fails, mends) in zip("abcdef", rates, strict=True)
        }
        whole, states = joint_chain(rates)
        exact = [by_uniformisation(whole, list(map(any, states)), 60, x) for x in limit]
        return plant(" and ".join(units), units), exact

    @pytest.mark.slow
    def test_rare_outages_add_up_within_the_contract(self):
        series, exact = self.both(1e-10, limits := [4, 4.9, 6])
        assert series.downtime_exceedance(60, limits) == pytest.approx(exact, rel=1e-6, abs=0)

    @pytest.mark.parametrize("scale", [1e-5, 3e-3])
    def test_frequent_ones_overlap_within_the_estimate(self, scale):
        series, (exact,) = self.both(scale, [6])
        value, error = with_estimate(series, 60, 6)
        assert abs(value - exact) <= error < 200 * scale * value

    @pytest.mark.parametrize("limit", [7, 9])
    def test_constant_repairs_are_within_the_estimate(self, limit):
        series = plant("a and b", {"a": (1e-6, Deterministic(4)), "b": (1e-6, Deterministic(5))})
        # At 9, one outage of each is just not too much.
        mean = 1e-6 * (1e4 - limit)
        short = (1 + mean) + mean * (1 + mean * (limit == 9)) + mean**2 / 2 * (limit == 9)
        value, error = with_estimate(series, 1e4, limit)
        assert abs(value - (1 - short * np.exp(-2 * mean))) <= error + 2e-3 * value
        assert limit == 9 or error < 0.05 * value


@pytest.mark.slow
def test_overlapping_repairs_add_up_to_the_mean_downtime():
    pair = plant("a or b", {"a": (1e-3, Lognormal(1, 0.4)), "b": (2e-3, Weibull(2, 3))})
    mean = mean_by_integration(lambda x: pair.downtime_exceedance(500, x), [0, 1.5, 3, 6], 8)
    assert mean == pytest.approx(500 * pair.interval_unavailability(500), rel=5e-3)


@pytest.mark.filterwarnings("ignore::gaver.AccuracyWarning")
@pytest.mark.parametrize("names", ["ab", "abc"])
def test_identical_units_in_series(names):
    """Any outage that begins by 8756 lasts for more than 4."""
    series = plant(" and ".join(names), dict.fromkeys(names, (1e-4, Deterministic(8))))
    found = gaver.explain(series, "downtime_exceedance", 8760, 4)
    assert abs(found.value / -np.expm1(-1e-4 * len(names) * 8756) - 1) <= found.error < 1e-3


def test_states_that_are_left_out_count_in_the_estimate():
    names, up = "abcdef", "at_least(5, a, b, c, d, e, f)"
    exact = plant(up, dict.fromkeys(names, (1e-4, Exponential(0.5)))).downtime_exceedance(500, 2)
    units = {name: (1e-4, Disguised(1, 0.5)) for name in names}
    assert plant(up, units).downtime_exceedance(500, 2) == pytest.approx(exact, rel=1e-6)


def test_another_start_and_a_count_that_varies():
    pumps = {"count": "n", "failure_rate": 0.01, "repair": "overhaul"}
    parameters = {"n": 2, "overhaul": Erlang(1, 0.5)}
    model = gaver.Model(up="pumps", components={"pumps": pumps}, parameters=parameters).compile()
    rates = [[0, 0.02, 0], [0.5, 0, 0.01], [0, 1, 0]]
    expected = [
        by_uniformisation([[0, 0.01], [0.5, 0]], [0, 1], 50, 1),
        by_uniformisation(rates, [0, 0, 1], 50, 1),
    ]
    assert model.downtime_exceedance(50, 1, n=[1, 2]) == pytest.approx(expected, rel=1e-6)
    (start,) = model.SYSTEM.table().down
    from_down = by_uniformisation(np.flip(rates), [1, 0, 0], 50, 1)
    assert model.downtime_exceedance(50, 1, start=start) == pytest.approx(from_down, rel=1e-6)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::gaver.AccuracyWarning")
@pytest.mark.parametrize(
    "name", ["pumping_station", "data_centre", "safety_function", "age_replacement", "rejuvenation"]
)
def test_the_examples_agree_with_simulation(name):
    model = gaver.example(name).compile()
    found = gaver.explain(model, "downtime_exceedance", 8760, 8.76, tolerance=1e-4)
    figure = gaver.simulate(model, times=8760, downtime_limits=8.76, events=2e6, confidence=0.999)[
        "downtime_exceedance", 8760, 8.76
    ]
    assert figure.low < found.value < figure.high
    assert found.error < 1e-4
