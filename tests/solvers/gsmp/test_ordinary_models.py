"""Everyday models with overlapping clocks, through the public functions. A warning fails a test."""

import math

import numpy as np
import pytest
import scipy.stats
from scipy.integrate import quad

import gaver
from gaver import Deterministic, Lognormal, Uniform, Weibull
from gaver.generated import two_repairmen


def model(initial, down, moves, measures=(), **parameters):
    result = gaver.Model("model", initial=initial, down=down, parameters=parameters)
    for source, target, cause, *more in moves:
        cause = {"after" if isinstance(cause, str) else "rate": cause}
        result.add(source, target, **cause, **dict(*more))
    for event in measures:
        result.measure(f"{event}s", rate_of=event)
    return result.compile()


def close(value, tolerance=1e-6):
    return pytest.approx(value, rel=tolerance, abs=0)


@pytest.fixture(scope="module")
def two_valves():
    moves = [("ok", "a", 2e-6), ("ok", "b", 2e-6), ("a", "both", 2e-6), ("b", "both", 2e-6)]
    states = ["ok", "a", "b", "both"]
    moves += zip(states, ["ok", "ok", "b", "b"], ["test_a"] * 4, strict=True)
    moves += zip(states, ["ok", "a", "ok", "a"], ["test_b"] * 4, strict=True)
    return model("ok", ["both"], moves, test_a=Deterministic(8760), test_b=Deterministic(8760))


def test_two_valves_with_a_timer_each(two_valves):
    assert two_valves.unavailability() == close(1.0098328098659015e-4, 1e-12)
    quarterly = Deterministic(2190)
    assert two_valves.point_unavailability(21100, test_b=quarterly) == close(
        1.980616725561e-5, 1e-11
    )


def test_two_valves_with_no_common_period(two_valves):
    other = Deterministic(8760 / math.sqrt(2))
    means = [quad(lambda u, x=x: -math.expm1(-2e-6 * u) / x, 0, x)[0] for x in (8760, other.time)]
    assert two_valves.unavailability(test_b=other) == close(math.prod(means), 1e-12)
    time = two_valves.mission_time(0.9, test_b=other)
    assert two_valves.reliability(time, test_b=other) == close(0.9, 1e-9)


@pytest.fixture(scope="module")
def valve():
    moves = [("ready", "stuck", 2e-6), ("ready", "shop", 3e-6), ("shop", "ready", "repair")]
    moves += [("ready", "ready", "test"), ("shop", "shop", "test"), ("stuck", "shop", "test")]
    return model("ready", ["stuck", "shop"], moves, test=Deterministic(8760))


def test_a_constant_repair_just_after_a_test(valve):
    got = valve.point_unavailability([8748, 8772, 17556], repair=Deterministic(24))
    assert got == close([0.017413345547772834, 0.01746050517977133, 0.00014252514917787736], 1e-8)
    got = valve.interval_unavailability(26280, repair=Deterministic(24))
    assert got == close(0.008810943639413293, 1e-8)


def test_a_constant_repair_with_no_unit_in_common_with_the_tests(valve):
    # The result is smooth in the repair time, and whole hours have a method of their own.
    hours, t, test = np.arange(18, 24), [110, 125, 1e6 + 5], Deterministic(100)
    known = [valve.point_unavailability(t, repair=Deterministic(x), test=test) for x in hours]
    between = np.polyval(np.polyfit(hours - 20, known, 5), 2 * math.pi - 6)
    repair = Deterministic(14 + 2 * math.pi)
    assert valve.point_unavailability(t, repair=repair, test=test) == close(between)


@pytest.mark.parametrize(
    "laws", [(Uniform(1, 3), Uniform(8, 24)), (Uniform(0.37, 1.9), Uniform(7.3, 31))]
)
def test_a_timer_over_uniform_activities_in_eight_states(laws):
    moves = [("ok", "worn", 2e-3), ("worn", "failed", 5e-3), ("ok", "ok", "timer")]
    moves += [("worn", "look", "timer"), ("failed", "wait", "timer"), ("wait", "mend", "short")]
    moves += [("look", "minor", "short", {"probability": 0.7}), ("minor", "ok", "short")]
    moves += [("look", "major", "short", {"probability": 0.3}), ("major", "ok", "long")]
    moves += [(x, x, "timer") for x in ("look", "minor", "major", "wait", "mend")]
    system = model(
        "ok",
        ["failed", "wait", "mend"],
        [*moves, ("mend", "ok", "long")],
        timer=Deterministic(168),
        short=laws[0],
        long=laws[1],
    )

    def failed(u):
        return 1 - (5 * math.exp(-2e-3 * u) - 2 * math.exp(-5e-3 * u)) / 3

    # No activity can have ended so soon after the first test.
    sound = math.exp(-2e-3 * 168)
    assert system.point_unavailability(168.3) == close(failed(168) + sound * failed(0.3))
    t = 168 * np.array([1e3, 2e3])
    assert system.unavailability() == close(
        np.diff(system.interval_unavailability(t) * t)[0] / t[0]
    )


def test_two_crews_with_constant_jobs():
    moves = [(k, k + 1, 0.2) for k in range(12)]
    moves += [(k + 1, k, "job", {"crews": min(k + 1, 2)}) for k in range(12)]
    queue = model(0, list(range(3, 13)), moves, job=Deterministic(1))
    assert queue.point_unavailability(3) == close(0.0011795061826091512)
    assert queue.unavailability() == close(0.0011795516241004081)


def test_two_lives_with_no_repair():
    moves = [("none", "a", "one"), ("none", "b", "two"), ("a", "both", "two"), ("b", "both", "one")]
    one, two, t = Weibull(3, 1000), Lognormal(7, 0.5), np.array([30, 100, 2000])
    pair = model("none", ["both"], moves, one=one, two=two)
    assert pair.unreliability(100) == close(8.349047e-10)
    assert pair.unreliability(t) == close(one.distribution(t) * two.distribution(t), 1e-9)

    def moment(power):
        def lasts(u):
            return u**power * (one.survival(u) + one.distribution(u) * two.survival(u))

        return quad(lasts, 0, 1e5, points=[1e3, 3e3, 1e4], epsabs=0, epsrel=1e-12)[0]

    assert pair.mttf() == close(moment(0), 1e-10)
    assert pair.time_to_failure_variance() == close(2 * moment(1) - moment(0) ** 2)


@pytest.mark.slow
def test_block_replacement():
    renewed = {"event": "change", "restart": ["life"]}
    moves = [("up", "up", "life", {"event": "failure"}), ("up", "up", "block", renewed)]
    part = model("up", [], moves, ["failure", "change"], block=Deterministic(500))
    life = Weibull(2.5, 1000)
    cost = 5 * part.cumulative_failures(1200, life=life) + part.cumulative_changes(1200, life=life)
    assert cost == close(3.736507)
    alone = model("up", [], moves[:1], ["failure"])
    for life in Weibull(0.7, 1000), Lognormal(4.6, 0.3), Uniform(33.3, 170):
        whole, rest = alone.cumulative_failures([500, 200], life=life)
        assert part.cumulative_failures(1e7 + 200, life=life) == close(2e4 * whole + rest)
        assert part.failures(life=life) == close(whole / 500)


def test_two_crews_with_a_heavy_tail():
    pair = gaver.redundant(active=2, crews=2).compile()
    got = pair.point_unavailability(1e4, failure_rate=0.01, repair=scipy.stats.lomax(1.5))
    assert got == close(3.7696623e-4, 1e-7)


@pytest.mark.parametrize("repair", [Weibull(2, 8), Deterministic(8)], ids=repr)
def test_20_of_32_units_with_a_crew_each(repair):
    bank = gaver.redundant(active=32, needed=20, crews=32, failure_rate=1e-3, repair=repair)
    down = 1 / (1 + 1e3 / repair.mean())
    exact = scipy.stats.binom(32, down).sf(12)
    found = gaver.explain(bank.compile(), "unavailability")
    assert found.value == close(exact, 1e-11)
    assert found.error < 1e-10
    assert bank.compile().point_unavailability(500) == close(exact, 1e-8)


def test_20_wearing_units_are_simulated():
    moves = [(k, k + 1, "life", {"crews": 20 - k}) for k in range(4)]
    moves += [(k + 1, k, "repair") for k in range(4)]
    bank = model(0, [4], moves, life=Weibull(1.2, 2e5), repair=Deterministic(24))
    with pytest.warns(gaver.AccuracyWarning, match="was simulated") as caught:
        found = bank.unreliability(8760, tolerance=0.1)
    # Four lives must end within a few repairs. The hazard is at most that at the last age.
    hazard = 1.2 / 2e5 * (8760 / 2e5) ** 0.2
    assert 0.1 < found / (8760 * 20 * 19 * 18 * 17 * hazard**4 * 24**3 / 6) < 1
    assert caught[0].message.estimate <= 0.1


@pytest.mark.parametrize(
    "job", [pytest.param(Deterministic(1), marks=pytest.mark.slow), Weibull(2, 1)], ids=repr
)
def test_the_time_to_failure_with_two_crews(job):
    bank = gaver.redundant(active=2, spares=1, crews=2, failure_rate=0.5, repair=job).compile()
    given = {"failure_rate": 0.5, "repair": job}
    assert bank.mttf() == close(two_repairmen.mttf(**given))
    assert bank.mission_time(0.5) == close(two_repairmen.mission_time(0.5, **given))
    assert bank.unreliability(np.inf) == close(1)
    above, below = two_repairmen.reliability_transform([1e-5, 2e-5], **given)
    mean = two_repairmen.mttf(**given)
    second = (3 / mean - 4 / above + 1 / below) / -1e-5 * mean**2
    assert bank.time_to_failure_variance() == close(second - mean**2, 1e-5)


def test_the_variance_of_a_life_between_two_timers(two_valves):
    # Tested together, the valves fail in the period after a geometric number of whole ones.
    def moment(power):
        def density(u):
            return u**power * 4e-6 * math.exp(-2e-6 * u) * -math.expm1(-2e-6 * u)

        return quad(density, 0, 8760, epsabs=0, epsrel=1e-13)[0]

    failing = moment(0)
    within = moment(2) / failing - (moment(1) / failing) ** 2
    whole = 8760**2 * (1 - failing) / failing**2
    assert two_valves.time_to_failure_variance() == close(whole + within, 1e-11)


@pytest.mark.slow
def test_a_short_constant_repair_under_a_long_uniform_timer():
    """Only one test can fall by then, so the answer is the mean of those for constant timers."""
    moves = [("ready", "stuck", 2e-6), ("ready", "shop", 3e-6), ("shop", "ready", "repair")]
    moves += [("ready", "ready", "test"), ("shop", "shop", "test"), ("stuck", "shop", "test")]
    valve = model("ready", ["stuck", "shop"], moves, repair=Deterministic(24))
    edges = np.array([8000, 8724, 8748, 8772, 9000])
    simpson = edges[:-1, None] + np.diff(edges)[:, None] * [1e-9, 0.5, 1 - 1e-9]
    values = valve.point_unavailability(8772, test=Deterministic(simpson))
    expected = np.diff(edges) @ values @ [1, 4, 1] / 6000
    assert valve.point_unavailability(8772, test=Uniform(8000, 9000)) == close(expected)
