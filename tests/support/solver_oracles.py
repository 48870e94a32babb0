"""Small tables for the solvers' tests, and their answers worked out in mpmath."""

import functools
from contextlib import contextmanager
from unittest import mock

import mpmath as mp
import numpy as np

from gaver import solvers
from gaver.core.effort import asking
from gaver.core.estimate import Estimate
from gaver.core.records import Move, Occupancy
from gaver.solvers.methods import ALL_METHODS
from gaver.solvers.problem import Problem
from gaver.statespace.table import Table


def table(moves, down=(), **laws):
    moves = [Move(*move) for move in moves]
    states = tuple(dict.fromkeys(state for move in moves for state in move[:2]))
    return Table(states, frozenset(down), moves, laws)


def parallel(rate, repair):
    """Two active units and one repairman."""
    moves = [
        ("A", "B", 2 * rate),
        ("B", "C", rate),
        ("B", "A", 1, "repair"),
        ("C", "B", 1, "repair"),
    ]
    return table(moves, "C", repair=repair)


def crews(rates, count, repair):
    """State i has i units failed and fails at rates[i]. The last is down."""
    moves = [(str(i), str(i + 1), rate) for i, rate in enumerate(rates)]
    for i in range(1, len(rates) + 1):
        slots = [f"repair#{k + 1}" for k in range(min(i, count))] if count > 1 else ["repair"]
        moves += [(str(i), str(i - 1), 1, slot) for slot in slots]
    return table(moves, [str(len(rates))], repair=repair)


def _points(system, start, t):
    t = np.atleast_1d(np.asarray(t, float))
    return Problem.of(1, start, lambda _: system), t, np.zeros(len(t), int)


def mean_time_to_failure(system, start):
    problem, _, sets = _points(system, start, 0)
    return Estimate(*(float(part[0]) for part in solvers.mean_time_to_failure(problem, sets)))


def long_run(system, start):
    problem, _, sets = _points(system, start, 0)
    events = list(dict.fromkeys(move.event for move in system.moves if move.event))
    groups, count = [frozenset([state]) for state in system.states], len(system.states)
    parts = (part[:, 0] for part in solvers.long_run(problem, sets, groups, [None, *events]))
    return Estimate(
        *(
            Occupancy(rows[:count], rows[count], dict(zip(events, rows[count + 1 :], strict=True)))
            for rows in parts
        )
    )


def reliability_transform(system, start, s):
    problem, _, sets = _points(system, start, s.real)
    return solvers.reliability_transform(problem, s, sets)


def unreliability(system, start, t):
    value, error = solvers.first_passage(*_points(system, start, t))
    return value.unreliability, error.unreliability


def unavailability(system, start, t):
    return [part[0] for part in solvers.occupancy(*_points(system, start, t), [system.down])]


def averages(system, start, t, events=()):
    return solvers.averages(*_points(system, start, t), [system.down], events)


def mission_time(system, start, level):
    return solvers.mission_time(*_points(system, start, level))


def assert_meets(estimate, exact, tolerance=1e-9):
    """The value is right, and its estimate raises no alarm."""
    value, error = estimate
    np.testing.assert_allclose(value, np.array(exact, float), rtol=tolerance, atol=0)
    assert np.all(error <= 1e-9 * np.abs(value)), (error, value)


def _fraction(what, start, rate, s, one, now, later):
    """The parallel system's transform, from those of the repair at s and at s + rate."""
    back = 2 * rate / (s + 2 * rate)
    if what == "unreliability":
        top, bottom = (one - later) * (rate / (s + rate) / s), one - later * back
    else:
        top, bottom = (one - now) / s - (one - later) / (s + rate), one - now + later * (1 - back)
    return top * (back if start == "A" else 1) / (s if what == "down time" else 1), bottom


def parallel_transform(what, start, rate, transform, s):
    """`what` is "unreliability", "unavailability" or "down time"; `transform` is the repair's."""
    rate = mp.mpf(rate)
    top, bottom = _fraction(what, start, rate, s, 1, transform(s), transform(s + rate))
    return top / bottom


def smooth_parallel(what, start, rate, transform, t, method="talbot"):
    """Its inverse."""
    image = functools.partial(parallel_transform, what, start, rate, transform)
    return float(
        mp.invertlaplace(image, t, method=method, degree=50 if method == "talbot" else 120)
    )


def kinked_parallel(what, start, rate, unit, delays, t):
    """The same where the repair's transform is Σ delays(s)[k] exp(-s k unit), delay by delay."""
    with mp.workdps(44):
        rate, unit = mp.mpf(rate), mp.mpf(unit)

        def coefficient(k, s):
            def series(z, decay):
                terms = delays(z)
                return np.array([terms.get(j, 0) * decay**j for j in range(k + 1)])

            now, later = series(s, mp.mpf(1)), series(s + rate, mp.exp(-rate * unit))
            one = np.array([mp.mpf(j == 0) for j in range(k + 1)])
            top, bottom = _fraction(what, start, rate, s, one, now, later)
            quotient = []
            for j in range(k + 1):
                quotient.append((top[j] - mp.fdot(quotient, bottom[j:0:-1])) / bottom[0])
            return quotient[k]

        after = mp.mpf(t) + mp.mpf(10) ** -22
        terms = [
            mp.invertlaplace(
                lambda s, k=k: coefficient(k, s), after - k * unit, method="talbot", degree=44
            )
            for k in range(int(after / unit) + 1)
        ]
        return float(mp.fsum(terms))


@contextmanager
def alone(name):
    """A context in which only the method of this name is tried, and not even simulation."""
    (method,) = (each for each in ALL_METHODS if each.name == name)
    with mock.patch.object(solvers.answers, "METHODS", (method,)), asking(exact=1e13):
        yield


def assert_covers(estimate, exact, tolerance, noise=2e-16):
    """The estimate covers the error, and is within the tolerance. `noise` is the oracle's own."""
    (value, error), exact = map(np.ravel, estimate), np.array(exact, float)
    assert np.all(np.abs(value - exact) <= error + noise * exact), (value, exact, error)
    assert np.all(error <= tolerance * exact), (value, error)
