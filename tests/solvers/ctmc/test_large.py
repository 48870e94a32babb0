"""Large chains, against products of independent parts and against the dense methods."""

import mpmath
import numpy as np
import pytest

from gaver import Coxian, Erlang, Exponential, ExponentialMixture, Weibull, solvers
from gaver.core.records import Move
from gaver.solvers.ctmc import sparse_methods
from gaver.solvers.ctmc.sparse import graphs, reduction, stationary_equations
from gaver.solvers.problem import Problem, Trace
from gaver.statespace.indexed import Label, PackedMoves
from gaver.statespace.table import Table

ONE = np.zeros(1, int)


def problem(table, start="0"):
    return Problem.of(1, start, lambda _: table, trace=Trace())


def product(parts, least_down):
    """Independent birth-death parts, each (levels, up rate, down rate), and their levels."""
    index = np.arange(np.prod([levels for levels, *_ in parts]))
    edges, digits, stride = [], [], 1
    for levels, rise, fall in parts:
        digits.append(digit := index // stride % levels)
        for some, step, rate in ((digit < levels - 1, stride, rise), (digit > 0, -stride, fall)):
            edges.append((index[some], index[some] + step, np.full(some.sum(), rate)))
        stride *= levels
    names = list(map(str, index))
    sources, targets, rates = map(np.concatenate, zip(*edges, strict=True))
    moves = PackedMoves(names, sources, targets, rates, 0 * sources, [Label()])
    down = frozenset(map(str, index[sum(digits) >= least_down]))
    return Table(names, down, moves), digits


def geometric(levels, rise, fall):
    weights = [(mpmath.mpf(rise) / fall) ** k for k in range(levels)]
    total = sum(weights)
    return np.array([float(weight / total) for weight in weights])


def assert_covered(found, exact, tolerance=1e-9):
    value, error = (np.ravel(each) for each in found)
    assert np.all(np.abs(value - exact) <= error + 1e-15 * np.abs(exact) + 1e-270)
    assert np.all(error <= tolerance * np.abs(exact) + 1e-270)


SPREAD = [(2, 10.0**k, 10.0**k * (1.5 + k % 3)) for k in range(-7, 4)]
RARE = [(2, 1e-7 * k, 0.1 * k * k) for k in range(1, 12)]
SHAPES = {
    "rates over ten decades": SPREAD,
    "rare failures": RARE,
    "a line that underflows": [(3000, 1e-3, 1.0)],
    "a stiff plane": [(40, 1e-7, 1e-6), (40, 250.0, 200.0)],
    "a cube that underflows": [(12, 1e-11, k) for k in (1.0, 2.0, 3.0)],
}


@pytest.mark.parametrize("parts", SHAPES.values(), ids=SHAPES)
def test_every_state_keeps_its_digits(parts):
    table, digits = product(parts, 3)
    exact = np.prod([geometric(*part)[d] for part, d in zip(parts, digits, strict=True)], axis=0)
    asked = problem(table)
    found = solvers.long_run(asked, ONE, [frozenset([state]) for state in table.states], [])
    assert_covered(found, exact, 1e-12)
    assert list(asked.trace.answered) == ["sparse balance"]


def test_sparse_elimination_agrees_with_the_product():
    table, digits = product(SPREAD[:9], 3)
    moves = table.moves
    found = reduction.eliminated(graphs.rates_of(moves.sources, moves.targets, moves.values, 512))
    exact = np.prod([geometric(*p)[d] for p, d in zip(SPREAD, digits, strict=False)], axis=0)
    np.testing.assert_allclose(found / found.sum(), exact, rtol=1e-13)


def test_a_trap_that_rounding_hides_is_never_wrong_in_silence(monkeypatch):
    parts = [*RARE[:9], (2, 1e-22, 3e-22), (2, 2e-19, 1e-19)]
    table, digits = product(parts, 3)
    exact = np.prod([geometric(*part)[d] for part, d in zip(parts, digits, strict=True)], axis=0)
    moves = table.moves
    rates = graphs.rates_of(moves.sources, moves.targets, moves.values, len(exact))
    monkeypatch.setattr(stationary_equations, "eliminated", lambda _: None)
    value, error = stationary_equations.stationary(rates)
    assert np.abs(value / exact - 1).max() <= error


@pytest.mark.parametrize(("parts", "least"), [(SPREAD, 8), (RARE, 4)], ids=["spread", "rare"])
@pytest.mark.parametrize("t", [0.01, 2e3, 1e7])
def test_in_time(parts, least, t):
    table, digits = product(parts, least)
    chances = 1.0
    for (_, rise, fall), digit in zip(parts, digits, strict=True):
        failed = -rise * np.expm1(-(rise + fall) * t) / (rise + fall)
        chances = chances * np.where(digit, failed, 1 - failed)
    found = solvers.occupancy(problem(table), np.array([t]), ONE, [table.down])
    assert_covered(found, chances[sum(digits) >= least].sum())


def answers(table, t, start="0"):
    asked, sets = problem(table, start), np.zeros(len(t), int)
    passage = solvers.first_passage(asked, t, sets)
    return asked.trace, [
        solvers.long_run(asked, ONE, [table.down], [None, "mended"]),
        solvers.mean_time_to_failure(asked, ONE),
        solvers.time_to_failure_variance(asked, ONE),
        solvers.totals(asked, ONE, [frozenset([x]) for x in table.states], [None, "mended"]),
        (passage.value.unreliability, passage.error.unreliability),
        solvers.averages(asked, t, sets, [table.down], [None, "mended"]),
        solvers.reliability_transform(asked, np.array([0.01, 0.3 + 0.2j]), np.zeros(2, int)),
    ]


def compare_with_dense(monkeypatch, table, t):
    _, dense = answers(table, t)
    monkeypatch.setattr(sparse_methods, "LARGE", 0)
    trace, sparse = answers(table, t)
    assert {"sparse balance", "Krylov space of the resolvent"} <= set(trace.answered)
    for (value, _), (exact, _) in zip(sparse, dense, strict=True):
        np.testing.assert_allclose(value, exact, rtol=1e-9, atol=1e-300)


@pytest.mark.parametrize(
    "repair", [Exponential(2.0), Erlang(3, 4.0), ExponentialMixture([0.3, 0.7], [0.2, 5.0])]
)
def test_phases_follow_the_rules_for_clocks(monkeypatch, repair):
    moves = [Move(str(k), str(k + 1), 0.2 / (k + 1)) for k in range(4)]
    moves += [Move("1", "3", 0.01, restart=("repair",)), Move("3", "1", 0.1)]
    for k in range(1, 5):
        for crew in range(1, min(k, 3) + 1):
            moves.append(Move(str(k), str(k - 1), 0.9, f"repair#{crew}", event="mended"))
            moves.append(Move(str(k), str(k), 0.1, f"repair#{crew}"))
    moves += [Move(state, "0" if state == "2" else state, 1.0, "visit") for state in "012"]
    laws = {"repair": repair, "visit": Coxian([1.0, 0.3], [0.6])}
    table = Table(list("01234"), frozenset("4"), moves, laws)
    compare_with_dense(monkeypatch, table, np.array([0.1, 30.0, 1e4, 3e4]))


def test_several_closed_classes(monkeypatch):
    rates = {
        "01": 1,
        "10": 1e3,
        "02": 1e-6,
        "14": 1e-2,
        "23": 2,
        "32": 5,
        "45": 1,
        "54": 3,
        "16": 1e-3,
    }
    moves = [Move(*ends, float(rate), event="mended") for ends, rate in rates.items()]
    table = Table(list("0123456"), frozenset("35"), moves)
    compare_with_dense(monkeypatch, table, np.array([0.1, 1e5]))


def test_a_general_law_is_left_to_other_methods():
    moves = [Move(str(k), str(k + 1), 1.0) for k in range(400)] + [Move("400", "0", 1.0, "fix")]
    table = Table(list(map(str, range(401))), frozenset(["400"]), moves, {"fix": Weibull(2, 1)})
    asked = problem(table)
    value = solvers.long_run(asked, ONE, [table.down], []).value.item()
    assert value == pytest.approx(1 / (1 + 400 / Weibull(2, 1).mean()), rel=1e-10)
    assert "not rational" in asked.trace.passed_over["sparse balance"]


def test_packed_moves_read_as_moves():
    moves = [Move("a", "b", 2.0, event="go"), Move("b", "a", 1.0, "fix", ("fix",))]
    packed = PackedMoves.of(["a", "b"], moves)
    assert list(packed) == packed[:] == moves
