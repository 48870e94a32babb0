"""Random models whose answers are known by another route: no estimate may be understated."""

import tracemalloc

import numpy as np
import pytest
from overlap_oracles import ask, opaque, side_by_side, with_idle_timer
from solver_oracles import crews, table

from gaver import (
    Deterministic,
    Erlang,
    Exponential,
    ExponentialMixture,
    Gamma,
    Lognormal,
    TooLargeError,
    Uniform,
    Weibull,
)
from gaver.core.budget import Budget, within
from gaver.solvers.gsmp import methods as gsmp
from gaver.solvers.gsmp.insensitivity import Insensitivity
from gaver.solvers.gsmp.simultaneous import SimultaneousActivities
from gaver.solvers.gsmp.supplementary_variables import SupplementaryVariables
from gaver.solvers.gsmp.time_grid import TimeGrid
from gaver.solvers.gsmp.volterra import VolterraCollocation


def any_law(rng, kinked=None):
    if rng.random() < 0.5 if kinked is None else kinked:
        low, width = rng.integers(1, 4, 2) / 2
        return Deterministic(low) if rng.random() < 0.6 else Uniform(low - 0.5, low + width)
    shape = rng.uniform(0.7, 3.5)
    return rng.choice([Weibull(shape, 1), Lognormal(0, 0.8 / shape), Gamma(shape, shape)])


def rational(rng):
    slow = rng.uniform(0.05, 0.5)
    return rng.choice([Erlang(2, 2), Erlang(4, 3), ExponentialMixture([1 - slow, slow], [3, 0.3])])


def any_rate(rng):
    return 10 ** rng.choice([rng.uniform(-7, -2), rng.uniform(-2, 0)])


def any_question(rng, first_passage=True):
    t = 10 ** rng.choice([rng.uniform(-1, 1), rng.uniform(1, 5)])
    questions = [
        {"kind": "time", "at": t},
        {"kind": "time", "at": t, "cumulative": True},
        {"kind": "long run"},
        {"kind": "time", "at": t, "stopped": True},
        {"kind": "mean life"},
    ]
    return questions[rng.integers(5 if first_passage else 3)]


def independent_units(rng):
    """The chances of two units multiply, but the method is not told."""
    kinked = rng.random() < 0.5
    parts = [crews([any_rate(rng)], 1, any_law(rng, kinked or None)) for _ in range(2)]
    structure = any_question(rng, first_passage=False) | {"cumulative": False}
    exact = np.prod([ask(None, part, **structure).value for part in parts], axis=0)
    method = TimeGrid() if kinked and rng.random() < 0.7 else SupplementaryVariables()
    return method, side_by_side(parts, lambda *down: all(down)), structure, exact


def idle_timer(rng):
    """One clock at a time, and a timer that changes nothing."""
    moves = [("0", "1", any_rate(rng)), ("1", "2", any_rate(rng)), ("1", "0", 1, "a")]
    moves += [("2", "1", 1, rng.choice(["a", "b"]))]
    system, structure = table(moves, ["2"], a=any_law(rng), b=any_law(rng)), any_question(rng)
    structure["start"] = rng.choice(["0", "1"])
    method = rng.choice(
        [VolterraCollocation(), VolterraCollocation(), SupplementaryVariables(), TimeGrid()]
    )
    timed = with_idle_timer(system, rng.choice([2.5, 7, 40]))
    return method, timed, structure, ask(None, system, **structure).value


def hidden_crews(rng):
    """Two crews and a queue, with phases that the method cannot see."""
    system, structure = crews([any_rate(rng)] * 3, 2, rational(rng)), any_question(rng)
    return (
        SupplementaryVariables(),
        opaque(system, "repair"),
        structure,
        ask(None, system, **structure).value,
    )


def hidden_wear(rng):
    """A life that wears out while its spare is repaired."""
    moves = [("0", "1", 1, "life"), ("1", "2", 1, "life")]
    moves += [("1", "0", 1, "repair"), ("2", "1", 1, "repair")]
    life = rational(rng).scaled(10 ** rng.uniform(0, 2.5))
    system, structure = table(moves, ["2"], life=life, repair=rational(rng)), any_question(rng)
    return (
        SupplementaryVariables(),
        opaque(system, "life", "repair"),
        structure,
        ask(None, system, **structure).value,
    )


def hidden_inspections(rng):
    """A life, a repair that a test sets off, and tests that may renew the part."""
    renewing = ("life",) * (rng.random() < 0.5)
    moves = [("ok", "bad", 1, "life"), ("ok", "ok", 1, "test", renewing)]
    moves += [("bad", "shop", 1, "test"), ("shop", "shop", 1, "test"), ("shop", "ok", 1, "repair")]
    life = rational(rng).scaled(rng.uniform(5, 30))
    laws = {"life": life, "repair": rational(rng), "test": Deterministic(rng.uniform(8, 30))}
    system, structure = table(moves, [rng.choice(["bad", "shop"])], **laws), any_question(rng)
    method = rng.choice([VolterraCollocation(), SupplementaryVariables()])
    return method, opaque(system, "life", "repair"), structure, ask(None, system, **structure).value


def three_crews(rng):
    """Three clocks at once, for the reduced mesh."""
    system, structure = (
        crews([any_rate(rng)] * 3, 3, Erlang(rng.integers(2, 5), 2)),
        any_question(rng),
    )
    return REDUCED, opaque(system, "repair"), structure, ask(None, system, **structure).value


def hidden_valve(life, period, repair):
    """The valve and its unavailability. A cycle lasts a period for each test that it outlives."""
    moves = [("ok", "bad", 1, "life"), ("ok", "ok", 1, "test"), ("bad", "shop", 1, "test")]
    moves += [("shop", "shop", 1, "test"), ("shop", "ok", 1, "repair")]
    laws = {"life": life, "test": Deterministic(period), "repair": Deterministic(repair)}
    cycle = period * life.survival(np.maximum(period * np.arange(10_000) - repair, 0)).sum()
    return table(moves, ["bad", "shop"], **laws), 1 - life.mean() / cycle


def peaked_life(rng):
    """Phases too few for a peaked life agree that it has no resonance with the tests."""
    shape = rng.uniform(3, 25)
    life = rng.choice([Weibull(shape, 8760), Lognormal(9, 1 / shape)])
    system, exact = hidden_valve(life, 8760 / rng.uniform(1.5, 12), rng.uniform(4, 72))
    method = REDUCED if rng.random() < 0.7 else SupplementaryVariables()
    return method, system, {"kind": "long run"}, np.array([[exact]])


def wearing_unit(life, repair):
    return table([("0", "1", 1, "life"), ("1", "0", 1, "repair")], ["1"], life=life, repair=repair)


def peaked_lives_in_time(rng):
    """Their failures come in waves, which a coarse mesh damps."""
    lives = (Weibull(rng.uniform(4, 16), rng.uniform(80, 120)) for _ in range(2))
    parts = [wearing_unit(life, Exponential(0.3)) for life in lives]
    structure = {"kind": "time", "at": 10 ** rng.uniform(2, 3.5)}
    exact = np.prod([ask(None, part, **structure).value for part in parts], axis=0)
    return SupplementaryVariables(), side_by_side(parts, lambda *x: all(x)), structure, exact


def constants_on_a_large_grid(rng):
    parts = [crews([10 ** rng.uniform(-3, 0)], 1, any_law(rng, kinked=True)) for _ in range(2)]
    structure = {"kind": "time", "at": rng.uniform(0.5, 12)}
    exact = np.prod([ask(None, part, **structure).value for part in parts], axis=0)
    return TimeGrid(large=True), side_by_side(parts, lambda *down: all(down)), structure, exact


def a_crew_each(rng):
    rate, law, count = any_rate(rng), any_law(rng), rng.integers(2, 7)
    system = crews(list(rate * np.arange(count, 0, -1)), count, law)
    exact = (rate * law.mean() / (1 + rate * law.mean())) ** count
    return Insensitivity(), system, {"kind": "long run"}, np.array([[exact]])


def no_repair(rng):
    lives, t = [any_law(rng, kinked=False) for _ in range(3)], 10 ** rng.uniform(-1, 0.5)
    parts = [table([("0", "1", 1, "life")], ["1"], life=life) for life in lives]
    exact = np.prod([life.distribution(t) for life in lives])
    structure = {"kind": "time", "at": t, "stopped": True}
    return SimultaneousActivities(), side_by_side(parts, lambda *x: all(x)), structure, [[exact]]


def factors(rng):
    """Rational laws give the whole table's answer, and the method gets them hidden."""
    parts = [crews([any_rate(rng)], 1, rational(rng)) for _ in range(2)]
    system, structure = side_by_side(parts, lambda *x: all(x)), any_question(rng, False)
    exact = ask(None, system, **structure).value
    return gsmp.EXACT[-1], opaque(system, "repair0", "repair1"), structure, exact


REDUCED = SupplementaryVariables(reduced=True)
QUICK = [a_crew_each, no_repair, constants_on_a_large_grid, three_crews]
SLOW = [independent_units, idle_timer, hidden_crews, hidden_wear, hidden_inspections]


def trial(family, seed):
    """The true error and the estimate, both relative; None if the method does not apply."""
    method, system, structure, exact = family(np.random.default_rng(seed))
    try:
        value, error = ask(method, system, **structure)
    except TooLargeError:
        return None
    exact = np.asarray(exact)
    size = abs(exact[-1, 0]) or 1e-300
    return abs(value[-1, 0] - exact[-1, 0]) / size, error[-1, 0] / size


def trials(family, seeds):
    errors, estimates = np.transpose([x for seed in seeds if (x := trial(family, seed))])
    # The known answers have a contract of their own.
    assert (errors <= estimates + 1e-9).all()
    return errors, estimates


@pytest.mark.parametrize(
    ("family", "count"),
    [
        *((family, 5) for family in QUICK),
        *((family, 1 + (family is idle_timer)) for family in [*SLOW, factors]),
        *(pytest.param(family, 16, marks=pytest.mark.slow) for family in SLOW),
        pytest.param(factors, 6, marks=pytest.mark.slow),
    ],
)
def test_estimates_cover_the_error_and_are_not_absurd(family, count):
    errors, estimates = trials(family, range(count))
    assert (estimates <= np.maximum(1e-6, 1e4 * errors))[np.isfinite(estimates)].all()
    assert np.mean(estimates <= 1e-6) >= 0.75


@pytest.mark.slow
@pytest.mark.parametrize(("family", "count"), [(peaked_life, 16), (peaked_lives_in_time, 2)])
def test_estimates_cover_the_error_of_peaked_lives(family, count):
    assert len(trials(family, range(count))[0]) >= count / 2


def test_a_peaked_life_under_periodic_tests_meets_the_contract():
    system, exact = hidden_valve(Weibull(12, 8760), 2190, 24)
    value, error = (x[0, 0] for x in ask(None, system, "long run"))
    assert abs(value - exact) <= error < 1e-6 * exact


def test_the_meshes_of_all_levels_fit_the_budget_of_memory():
    parts = [wearing_unit(Weibull(1.5 + k, 1000), Lognormal(2, 0.8)) for k in range(3)]
    system, allowed = side_by_side(parts, lambda *down: sum(down) > 1), 3e7
    ask(SupplementaryVariables(), crews([0.1] * 3, 2, Weibull(2, 1)), "mean life")  # It imports.
    tracemalloc.start()
    try:
        with within(Budget(1e10, allowed)):
            ask(SupplementaryVariables(), system, "mean life")
        assert tracemalloc.get_traced_memory()[1] < 2 * allowed
    finally:
        tracemalloc.stop()
