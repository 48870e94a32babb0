"""Timers that keep to the calendar are exact, in any number."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from overlap_oracles import ask, follow_deadlines, valves, valves_down, valves_downtime
from solver_oracles import assert_meets, table

from gaver import Deterministic, Empirical, Erlang
from gaver.numerics.lattice import exact_lattice
from gaver.solvers.periodic.inspections import PeriodicInspections

YEAR = Fraction(8760)
CALENDARS = [
    ([YEAR, YEAR], [YEAR, YEAR]),
    ([YEAR, YEAR / 4], [YEAR, YEAR / 4]),
    ([YEAR] * 3, [YEAR / 3, 2 * YEAR / 3, YEAR]),
    ([YEAR / 7, YEAR / 3], [Fraction(math.pi), 5 * YEAR]),
    ([Fraction(3, 10), Fraction(7, 10)], [Fraction(1, 10), Fraction(7, 10)]),
    ([YEAR, Fraction(1000)], [YEAR, Fraction(1000)]),
]


@pytest.mark.parametrize(("intervals", "firsts"), CALENDARS)
@pytest.mark.parametrize("rate", [1e-13, 2e-5])
def test_valves_with_any_intervals_and_first_times(intervals, firsts, rate):
    rates = [rate * (k + 1) for k in range(len(intervals))]
    system = valves(rates, map(float, intervals), list(map(float, firsts)))
    longest, late = max(intervals), max(firsts)
    t = [longest / 1000, longest * Fraction(241, 100), longest * Fraction(100_003, 128)]
    exact = [valves_down(rates, intervals, firsts, x) for x in t]
    assert_meets(ask(PeriodicInspections(), system, "time", np.array(t, float)), [exact], 1e-10)
    total = valves_downtime(rates, intervals, firsts, 0, 9 * t[1])
    assert_meets(
        ask(PeriodicInspections(), system, "time", float(9 * t[1]), cumulative=True), total, 1e-12
    )
    period = intervals[0] * (intervals[1] / intervals[0]).numerator
    mean = valves_downtime(rates, intervals, firsts, late, late + period) / period
    assert_meets(ask(PeriodicInspections(), system, "long run"), mean, 1e-12)


def test_a_time_within_rounding_of_a_test_is_just_after_it():
    system = valves([1e-3, 1e-3], [0.1, 0.3])
    value, _ = ask(PeriodicInspections(), system, "time", [0.1 * 3, 0.3, 0.7, 1e6 + 0.1])
    assert not value.any()


@pytest.mark.parametrize("rate", [1e-12, 2e-6, 1e-3])
def test_first_passage_of_two_valves_that_are_tested_together(rate):
    system, interval = valves([rate, rate], [8760, 8760]), 8760
    with mp.workdps(60):

        def survives(u):
            return 1 - mp.expm1(-rate * mp.mpf(u)) ** 2

        def transform(s):
            part = mp.quad(lambda u: mp.exp(-s * u) * survives(u), [0, interval])
            return complex(part / (1 - mp.exp(-s * interval) * survives(interval)))

        s = np.array([1e-25, 1e-7, 1e-4 + 3e-4j])
        assert_meets(
            ask(PeriodicInspections(), system, "mean life"), transform(mp.mpf(0)).real, 1e-12
        )
        value, error = ask(PeriodicInspections(), system, "transform", s)
        np.testing.assert_allclose(value[0], [transform(mp.mpc(x)) for x in s], rtol=1e-12)
        t = [100, 20_000, 8760 * 10**9 + 50]
        exact = [1 - survives(interval) ** (x // interval) * survives(x % interval) for x in t]
    value, error = ask(PeriodicInspections(), system, "time", t, stopped=True)
    assert_meets((value[1], error[1]), exact, 1e-12)


def test_a_repair_in_phases_between_the_tests():
    moves = [("ok", "bad", 1e-3), ("ok", "ok", 1, "test"), ("bad", "shop", 1, "test")]
    tested = [("shop", "shop", 1, "test"), ("shop", "ok", 1, "repair")]
    staged = [("shop", "shop", 1, "test"), ("shop", "half", 0.02), ("half", "ok", 0.02)]
    system = table(moves + tested, ["bad", "shop"], test=Deterministic(100), repair=Erlang(2, 0.02))
    same = table(
        [*moves, *staged, ("half", "half", 1, "test")],
        ["bad", "shop", "half"],
        test=Deterministic(100),
    )
    assert_meets(
        ask(PeriodicInspections(), system, "time", 333.0),
        follow_deadlines(same, "ok", 333.0)[0],
        1e-12,
    )


def random_timers(rng):
    """Rates can stop timers but start none, and timers can do anything, ties included."""
    laws = {
        "a": Deterministic(1),
        "b": Deterministic(rng.choice([0.5, 1, 1.5])),
        "c": Empirical([0.5, 2]),
    }
    running = [set("abc"), set("abc"), set("ab"), set(rng.choice(list("abc"), 2)), set("a")]
    moves = []
    for state, names in enumerate(running):
        quieter = [other for other, theirs in enumerate(running) if theirs <= names]
        moves += [(str(state), str(x), rng.exponential()) for x in rng.choice(quieter, 2)]
        for name in rng.permutation(sorted(names)):
            restart = tuple(rng.choice(list("abc"), int(rng.random() < 0.3)))
            for target, chance in zip(rng.choice(5, 2), (0.3, 0.7), strict=True):
                moves.append((str(state), str(target), chance, name, restart))
    return table(moves, ["3"], **laws)


@pytest.mark.parametrize("seed", [1, *(pytest.param(x, marks=pytest.mark.slow) for x in (0, 2))])
def test_random_timers_against_every_history(seed):
    system, t = random_timers(np.random.default_rng(seed)), 2.25
    down, outages = follow_deadlines(system, "0", t)
    assert_meets(ask(PeriodicInspections(), system, "time", t), down, 1e-12)
    value, _ = ask(PeriodicInspections(), system, "time", [t, 1e13], cumulative=True, events=[None])
    assert value[1, 0] == pytest.approx(outages, rel=1e-12)
    mean, _ = ask(PeriodicInspections(), system, "long run", events=[None])
    np.testing.assert_allclose(value[:, 1] / 1e13, mean[:, 0], rtol=1e-10, atol=1e-11)
    value, _ = ask(PeriodicInspections(), system, "time", t, stopped=True)
    assert value[1, 0] == pytest.approx(follow_deadlines(system, "0", t, True)[0], rel=1e-12)


def test_times_within_rounding_of_a_modest_fraction_share_a_period():
    grid = exact_lattice(np.array([8760 / 7, 8760 / 3, 8760.0]))
    assert sorted(grid.ticks.values()) == [3, 7, 21]
    assert min(exact_lattice(np.array([1.0, math.sqrt(2)])).ticks.values()) > 10**12
