"""The simulator against results that are known by hand."""

import math

import pytest

from gaver.errors import ArgumentError
from gaver.laws import Deterministic, Erlang, Exponential, Uniform
from gaver.model import Model, redundant
from gaver.verify import simulate


def build(*rows, down=(), measures=None, **parameters):
    model = Model(initial=rows[0][0], down=down, parameters=parameters, measures=measures)
    for source, target, cause, *more in rows:
        key = "after" if isinstance(cause, str) else "rate"
        model.add(source, target, **{key: cause}, **(more[0] if more else {}))
    return model


def run(model, **options):
    return simulate(model, **{"events": 300_000, "confidence": 0.9999, **options})


def holds(figure, value, width=0.2):
    assert not figure.doubt
    assert figure.low <= value <= figure.high
    assert figure.high - figure.low <= width * value


UNIT = build(("up", "down", 0.25), ("down", "up", "repair"), down=["down"], repair=Exponential(1))


def test_one_unit():
    result, decay = run(UNIT, times=[2]), math.exp(-2.5)
    holds(result["mttf"], 4)
    holds(result["time_to_failure_variance"], 16)
    holds(result["interval_failure_frequency", 2], 0.25 * (1 - 0.2 * (1 - (1 - decay) / 2.5)))
    holds(result["unavailability"], 0.2)
    holds(result["failure_frequency"], 0.2)
    holds(result["mean_down_time"], 1)
    holds(result["reliability", 2], math.exp(-0.5))
    holds(result["point_unavailability", 2], 0.2 * (1 - decay))
    holds(result["interval_unavailability", 2], 0.2 * (1 - (1 - decay) / 2.5))
    assert "reliability(2)" in str(result)


def test_seeds():
    first, again, other = (run(UNIT, seed=seed, events=1e5)["mttf"] for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.slow
def test_intervals_cover_as_often_as_they_claim():
    figures = [run(UNIT, seed=k, events=1e5, confidence=0.6)["unavailability"] for k in range(40)]
    assert 16 <= sum(figure.low <= 0.2 <= figure.high for figure in figures) <= 35


def test_a_start_that_is_down():
    result = run(UNIT, start="down", times=[1], events=1e5)
    assert result["mttf"].value == result["reliability", 1].value == 0


@pytest.mark.parametrize(("order", "survives"), [(1, True), (-1, False)])
def test_the_first_listed_wins_a_tie(order, survives):
    race = [("b", "safe", "second"), ("b", "lost", "limit")][::order]
    model = build(
        ("a", "b", "first"),
        ("a", "lost", "limit"),
        *race,
        down=["lost"],
        first=Deterministic(0.1),
        second=Deterministic(0.2),
        limit=Deterministic(0.3),
    )
    result = run(model, times=[1], events=1e5)
    assert (result["reliability", 1].low > 0.99) == survives
    assert (result["mttf"].value == math.inf) == survives


def test_a_trap_behind_a_race_that_is_never_won_is_not_taken_as_sure():
    rows = (0, 0, "quick", {"restart": "slow"}), (0, 1, "slow")
    result = run(build(*rows, down=[1], quick=Deterministic(1), slow=Deterministic(2)), events=1e5)
    assert result["unavailability"].doubt


def test_right_continuity():
    model = build((0, 1, "tick"), (1, 0, "tick"), down=[1], tick=Deterministic(0.1))
    result = run(model, times=[0.2999, 0.3], events=1e5)
    assert result["point_unavailability", 0.2999].high < 0.01
    assert result["point_unavailability", 0.3].low > 0.99


@pytest.mark.parametrize(("restart", "rate"), [([], 1.0), (["timer"], 1 / math.expm1(1))])
def test_clocks_run_on_unless_restarted(restart, rate):
    model = build(
        (0, 0, 1.0, {"restart": restart}),
        (0, 0, "timer", {"event": "ring"}),
        measures={"rings": {"rate_of": "ring"}, "cost": "3*rings + 1"},
        timer=Deterministic(1),
    )
    result = run(model)
    holds(result["rings"], rate)
    holds(result["cost"], 3 * rate + 1)


def test_surplus_crews_drop_at_random():
    """Of clocks set at times 0 and 1, either is kept at time 2, so the end comes at 3 or 4."""
    model = build(
        (0, 1, "tick"),
        (1, 2, "tick"),
        (0, "end", "work"),
        (1, "end", "work", {"crews": 2}),
        (2, "end", "work"),
        down=["end"],
        tick=Deterministic(1),
        work=Deterministic(3),
    )
    holds(run(model)["mttf"], 3.5, width=0.02)


def test_closed_classes_are_weighed():
    model = build((0, 1, 1.0), (0, 3, 3.0), (1, 2, 1.0), (2, 1, 1.0), down=[2])
    result = run(model)
    holds(result["unavailability"], 0.125)
    assert result["mttf"].value == math.inf


def test_clocks_that_never_start_together():
    model = Model(initial="00", down=["11"])
    for a, b in ((0, 0), (0, 1), (1, 0), (1, 1)):
        model.add(f"{a}{b}", f"{1 - a}{b}", after=("life_a", "mend_a")[a])
        model.add(f"{a}{b}", f"{a}{1 - b}", after=("life_b", "mend_b")[b])
    laws = {"life_a": Uniform(1, 5), "mend_a": Uniform(0, 2), "life_b": Erlang(2, 1)}
    holds(run(model, **laws, mend_b=Deterministic(2))["unavailability"], 1 / 4 * 1 / 2)


def test_many_crews():
    model = redundant(active=12, needed=9, crews=12, failure_rate=0.25, repair=Erlang(20, 20))
    exact = sum(math.comb(12, k) * 0.2**k * 0.8 ** (12 - k) for k in range(4, 13))
    holds(run(model, events=5e5)["unavailability"], exact, width=0.4)


def test_a_time_out_of_reach_gets_no_estimate():
    figure = run(UNIT, times=[1e30], events=1e5)["point_availability", 1e30]
    assert figure.doubt
    assert math.isnan(figure.value)


def test_a_rare_long_outage_is_not_overlooked():
    """Short outages alone would give 0.09 with a tight interval."""
    model = build((0, 1, 1.0), (1, 0, 10.0), (0, 2, 1e-9), (2, 0, 1e-9), down=[1, 2])
    holds(run(model)["unavailability"], 1.1 / 2.1)


def test_an_unseen_trap_is_not_overlooked():
    model = build((0, 1, 1.0), (1, 0, 10.0), (0, 2, 1e-12), down=[1, 2])
    assert run(model, events=1e5)["unavailability"].value == 1


def test_timeless_loops_end():
    model = build((0, 1, "tick"), (1, 0, "tick"), down=[1], tick=Deterministic(1e-300))
    assert run(model, times=[1], events=1e5)["point_availability", 1].doubt


@pytest.mark.parametrize(
    "options",
    [{"times": [-1]}, {"seed": 1.5}, {"events": 10}, {"confidence": 95}, {"start": "x"}, {"x": 1}],
)
def test_bad_options(options):
    with pytest.raises(ArgumentError, match=next(iter(options))):
        run(UNIT, **options)
