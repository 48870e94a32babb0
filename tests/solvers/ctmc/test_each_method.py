"""Each method for Markov chains alone, on random stiff chains that mpmath solves."""

import mpmath as mp
import numpy as np
import pytest
from solver_oracles import alone, assert_covers, crews, table, unavailability

from gaver import Erlang, RationalTransform, solvers
from gaver.solvers.ctmc import sparse_methods
from gaver.solvers.problem import Problem

ONE = np.zeros(1, int)


@pytest.fixture
def every_table_is_large(monkeypatch):
    monkeypatch.setattr(sparse_methods, "LARGE", 0)


def random_chain(rng, size=6, traps=0):
    """A ring with chords, whose rates span six decades. Its last state is down."""
    pairs = {(k, (k + 1) % size) for k in range(size)}
    pairs |= {(i, j) for i, j in rng.integers(size, size=(size, 2)).tolist() if i != j}
    for trap in range(size, size + 2 * traps, 2):
        pairs |= {(int(rng.integers(size)), trap), (trap, trap + 1), (trap + 1, trap)}
    generator, moves = mp.zeros(size + 2 * traps), []
    for i, j in sorted(pairs):
        moves.append((str(i), str(j), rate := 10 ** rng.uniform(-6, 0)))
        generator[i, j] += rate
        generator[i, i] -= rate
    return table(moves, [str(generator.rows - 1)]), generator


@pytest.mark.parametrize(
    ("name", "decades", "sharp"),
    [
        ("matrix exponential", (-3, 9), 1e-9),
        ("sparse uniformisation", (-3, 3), 1e-9),
        ("Krylov space of the resolvent", (6, 9), 1e-8),
    ],
)
@pytest.mark.usefixtures("every_table_is_large")
def test_estimates_in_time(name, decades, sharp):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        with mp.workdps(50), alone(name):
            (system, generator), t = random_chain(rng), 10 ** rng.uniform(*decades)
            assert_covers(unavailability(system, "0", t), mp.expm(generator * t)[0, 5], sharp)


@pytest.mark.parametrize("name", ["state elimination", "sparse balance"])
@pytest.mark.usefixtures("every_table_is_large")
def test_estimates_of_limits_with_several_closed_classes(name):
    for seed in range(6):
        with mp.workdps(120), alone(name):
            system, generator = random_chain(np.random.default_rng(seed), traps=2)
            problem = Problem.of(1, "0", lambda _, system=system: system)
            # Discounted at a rate that is nothing beside the chain's own.
            times = (mp.mpf(10) ** -70 * mp.eye(10) - generator) ** -1
            found = solvers.long_run(problem, ONE, [system.down], [])
            assert_covers(found, times[0, 9] * mp.mpf(10) ** -70, 1e-12)
            value, error = solvers.totals(problem, ONE, [frozenset("3"), system.down], [])
            assert_covers((value[0], error[0]), times[0, 3], 1e-12)
            assert value[1] == np.inf


@pytest.mark.parametrize(
    "law",
    # The second has the density 2 exp(-t) (1 - cos t), which no phases with positive rates give.
    [Erlang(3, 3), RationalTransform([2], [1, 3, 4, 2])],
    ids=["phase type", "negative rates"],
)
def test_uniformisation_of_a_small_table_with_many_phases(law):
    # With a crew each, eleven units are independent.
    system, t = crews([0.4 * k for k in range(11, 0, -1)], 11, law), np.array([0.7, 9.0])
    with alone("matrix exponential"):
        exact = unavailability(crews([0.4], 1, law), "0", t)[0] ** 11
    with alone("uniformisation"):
        assert_covers(unavailability(system, "0", t), exact, 1e-9)
