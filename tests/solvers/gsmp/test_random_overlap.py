"""Random models whose answers are known by another route: no estimate may be understated."""

import numpy as np
import pytest
from overlap_oracles import ask, opaque, side_by_side, with_idle_timer
from solver_oracles import crews, table

from gaver import (
    Deterministic,
    Erlang,
    ExponentialMixture,
    Gamma,
    Lognormal,
    TooLargeError,
    Uniform,
    Weibull,
)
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


FAMILIES = [independent_units, idle_timer, hidden_crews, hidden_wear, hidden_inspections]


def trial(family, seed):
    """The true error and the estimate, both relative; None if the method does not apply."""
    method, system, structure, exact = family(np.random.default_rng(seed))
    try:
        value, error = ask(method, system, **structure)
    except TooLargeError:
        return None
    size = abs(exact[-1, 0]) or 1e-300
    return abs(value[-1, 0] - exact[-1, 0]) / size, error[-1, 0] / size


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 20), marks=pytest.mark.slow)])
def test_estimates_cover_the_error_and_are_not_absurd(family, seeds):
    errors, estimates = np.transpose([x for seed in seeds if (x := trial(family, seed))])
    # The known answers have a contract of their own.
    assert (errors <= estimates + 1e-9).all()
    assert (estimates <= np.maximum(1e-6, 1e4 * errors))[np.isfinite(estimates)].all()
    assert np.mean(estimates <= 1e-6) >= 0.75
