"""The classical models of maintenance, against their textbook values. Any warning is an error."""

import math

import pytest
from scipy import integrate, stats

import gaver

WEAR = stats.weibull_min(2.5, scale=1000)
LIFE = "Weibull(2.5, 1000)"
TALLIES = {name: {"rate_of": f"a.{name}"} for name in ("failed", "repaired", "maintained")}


def unit(up="a", measures=TALLIES, stocks=None, conditions=None, **keys):
    given = {"measures": measures, "stocks": stocks, "conditions": conditions}
    return gaver.Model(up=up, components={"a": keys}, **given).compile()


def area(function, low, high):
    return integrate.quad(function, low, high, epsabs=0, epsrel=1e-13, limit=200)[0]


def exactly(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def hazard(age):
    return (age / 1000) ** 2.5


@pytest.mark.parametrize("limit", [3, 500, 4000])
@pytest.mark.parametrize("trips", [0, 1e-3])
def test_age_replacement_beside_a_mode_that_pauses_the_age(limit, trips):
    model = unit(
        lifetime=LIFE,
        repair="Lognormal.from_mean(48, cv=0.8)",
        maintenance=[{"age": limit, "duration": 8}],
        modes={"trip": {"failure_rate": trips, "repair": "Uniform(1, 5)"}},
    )
    running = area(WEAR.sf, 0, limit)
    down = 48 * WEAR.cdf(limit) + 8 * WEAR.sf(limit) + 3 * trips * running
    assert model.unavailability() == exactly(down / (running + down))
    assert model.maintained() == exactly(WEAR.sf(limit) / (running + down))
    assert model.mttf() == exactly(area(lambda t: WEAR.sf(t) * math.exp(-trips * t), 0, limit))


def test_a_renewal_in_no_time_is_no_outage():
    model = unit(lifetime=LIFE, mttr=5, maintenance=[{"age": 400}])
    assert model.mttf() == exactly(area(WEAR.sf, 0, 400) / WEAR.cdf(400))


def test_block_replacement_counts_the_renewals_of_a_period():
    model = unit(lifetime="Erlang(2, 0.01)", repair=0, maintenance=[{"interval": 300}])
    assert model.failed() == exactly((3 / 2 - (1 - math.exp(-6)) / 4) / 300)
    assert (model.unavailability(), model.maintained()) == (0, exactly(1 / 300))


@pytest.mark.parametrize(("duration", "restoration"), [(0, 1), (100, 1), (0, 0.25)])
def test_minimal_repair_between_overhauls(duration, restoration):
    work = {"interval": 1500, "duration": duration, "restoration": restoration, "staggered": True}
    model = unit(count=3, lifetime=LIFE, repair=0, restoration=0, maintenance=[work])
    oldest = (1500 - duration) / restoration
    assert model.failed() == exactly(
        3 * (hazard(oldest) - hazard(oldest * (1 - restoration))) / 1500
    )


def test_minimal_repairs_that_take_time_between_overhauls_by_age():
    model = unit(lifetime=LIFE, mttr=6, restoration=0, maintenance=[{"age": 1500, "duration": 40}])
    down = 6 * hazard(1500) + 40
    assert model.unavailability() == exactly(down / (1500 + down))


def test_competing_modes_pause_for_one_another():
    seal = {
        "lifetime": "Gamma(1.5, 0.002)",
        "repair": "Deterministic(16)",
        "delay": "Uniform(0, 8)",
    }
    model = unit(
        lifetime=LIFE,
        repair="Weibull(1, 30)",
        modes={"seal": seal},
        measures={"leaking": {"time_in": "a.seal"}, "leaks": {"rate_of": "a.seal.failed"}},
    )
    cycle = 1 + 30 / WEAR.mean() + 20 / 750
    assert model.availability() == exactly(1 / cycle)
    assert (model.leaking(), model.leaks()) == (exactly(20 / 750 / cycle), exactly(1 / 750 / cycle))
    both = area(lambda t: WEAR.sf(t) * stats.gamma.sf(t, 1.5, scale=500), 0, 9000)
    assert model.mttf() == exactly(both)


def test_units_in_series_that_stand_still_together():
    lives = {"a": (LIFE, WEAR.mean(), 20), "b": ("Uniform(100, 300)", 200, 3)}
    components = {
        name: {"lifetime": life, "repair": f"Deterministic({repair})", "runs_when": "up"}
        for name, (life, _, repair) in lives.items()
    }
    model = gaver.Model(up="a and b", components=components).compile()
    assert model.availability() == exactly(1 / (1 + sum(r / m for _, m, r in lives.values())))


@pytest.mark.parametrize("delay", [48, "Uniform(24, 72)", "Lognormal.from_mean(48, cv=2)"])
def test_only_the_mean_of_a_delay_matters(delay):
    model = unit("a >= 2", count=3, lifetime=LIFE, repair="Deterministic(12)", delay=delay)
    q = 60 / (60 + WEAR.mean())
    assert model.unavailability() == exactly(3 * q**2 * (1 - q) + q**3)


@pytest.mark.parametrize("lead_time", [720, "Weibull(1, 720)", "Lognormal.from_mean(720, cv=1)"])
@pytest.mark.parametrize("level", [0, 2, 9])
def test_a_shelf_of_spares_follows_palms_theorem(lead_time, level):
    model = unit(
        "a >= 5",
        {"on_hand": {"mean_of": "shelf"}},
        {"shelf": {"level": level, "lead_time": lead_time}},
        count=6,
        failure_rate=1e-4,
        repair=0,
        spare="shelf",
    )
    weights = [1.0]
    for orders in range(level + 6):
        weights.append(weights[-1] * (6 - max(orders - level, 0)) * 0.072 / (orders + 1))
    on_hand = sum(weight * max(level - orders, 0) for orders, weight in enumerate(weights))
    assert model.unavailability() == exactly(sum(weights[level + 2 :]) / sum(weights))
    assert model.on_hand() == exactly(on_hand / sum(weights))


def test_spares_that_are_never_resupplied():
    model = unit(
        stocks={"box": {"level": 3}}, measures={}, failure_rate=0.01, repair=0, spare="box"
    )
    assert model.reliability(250) == exactly(stats.poisson.cdf(3, 2.5))


@pytest.mark.parametrize("grace", [0.25, 8, 60])
def test_a_grace_on_one_repair(grace):
    cut = stats.lognorm(1.2)
    conditions = {"supply": {"when": "a", "grace": grace}}
    model = unit("supply", conditions=conditions, failure_rate=2e-4, repair="Lognormal(0, 1.2)")
    cycle = 5000 + cut.mean()
    assert model.unavailability() == exactly(area(cut.sf, grace, math.inf) / cycle)
    assert model.failure_frequency() == exactly(cut.sf(grace) / cycle)
    assert model.mttf() == exactly((5000 + area(cut.sf, 0, grace)) / cut.sf(grace))


def test_a_valve_that_is_mended_as_it_is_tested():
    model = unit(hidden_failure_rate=1e-6, tests=[{"interval": 8760}], repair=0)
    assert model.unavailability() == exactly(1 + math.expm1(-0.00876) / 0.00876)


def test_a_repair_that_ends_with_the_grace_is_no_outage():
    conditions = {"supply": {"when": "a", "grace": 8}}
    model = unit("supply", conditions=conditions, failure_rate=0.01, repair="Deterministic(8)")
    assert model.failure_frequency() == 0


def test_units_that_relieve_one_another_at_one_instant_make_one_outage():
    """One is out from 0 to 50, the other from 50 to 100, and so on."""
    work = {"interval": 100, "duration": 50, "staggered": True}
    model = unit("a == 2", count=2, maintenance=[work])
    assert model.interval_failure_frequency(1000) == exactly(1 / 1000)


def test_a_standby_that_may_have_failed_from_the_start():
    model = unit(count=2, active=1, failure_rate=0.01, initial_failure_probability=0.1, measures={})
    assert model.reliability(0) == exactly(0.99)
    assert model.reliability(100) == exactly((0.81 * 2 + 0.18) / math.e)
    assert model.mttf() == exactly(0.81 * 200 + 0.18 * 100)
    assert model.interval_failure_frequency(100) == exactly((0.99 - 1.8 / math.e) / 100)


@pytest.mark.parametrize(("first", "stops"), [(1000, 1), (400, 2)])
def test_a_turnaround_of_independent_units(first, stops):
    """Each is out for 10 in every 1000, at the same time or not."""
    work = {"interval": 1000, "duration": 10}
    components = {"a": {"maintenance": [work]}, "b": {"maintenance": [work | {"first": first}]}}
    model = gaver.Model(up="a and b", components=components).compile()
    assert model.unavailability() == exactly(stops / 100)
    assert model.failure_frequency() == exactly(stops / 1000)
    assert model.interval_unavailability(20_100) == exactly(stops * 200 / 20_100)
    assert model.interval_failure_frequency(20_100) == exactly(stops * 20 / 20_100)
    assert model.mttf() == exactly(first)
