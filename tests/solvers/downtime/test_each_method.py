"""Each method alone, on laws whose phases only the oracle knows. Its estimate must hold."""

import numpy as np
import pytest
from downtime_oracles import Disguised, by_method, by_uniformisation, table, takacs
from scipy import linalg, stats

import gaver
from gaver.solvers.downtime.balanced_truncation import reduced
from gaver.solvers.downtime.collocation import RenewalCollocation
from gaver.solvers.downtime.complex_exponential import exponentials, log_flows
from gaver.solvers.downtime.methods import METHODS
from gaver.solvers.downtime.phase_type import PhaseTypeOccupation


def with_phases(rates, repairs, rate):
    """The chain in which a repair of two phases leads from state i to `repairs[i]`."""
    size = len(rates)
    whole = np.zeros((2 * size, 2 * size))
    for i, j in np.argwhere(rates):
        for phase in (0, 1):
            whole[i + size * phase, j + size * phase * (j in repairs)] += rates[i][j]
    for source, target in repairs.items():
        whole[source, source + size] += rate
        whole[source + size, target] += rate
    return whole


def system(recovery):
    """Failures during a repair; with a `recovery`, an outage can end while the repair goes on."""
    rates = np.zeros((5, 5))
    rates[0, 1], rates[1, 2], rates[2, 3], rates[1, 3], rates[3, 4] = 0.05, 0.2, 0.1, 1e-3, 0.3
    rates[3, 1], rates[2, 0] = recovery, 0.02
    repairs = {1: 0, 2: 1, 3: 2, 4: 3}
    moves = [(f"s{i}", f"s{j}", rates[i, j]) for i, j in np.argwhere(rates)]
    moves += [(f"s{i}", f"s{j}", "repair") for i, j in repairs.items()]
    return table(["s3", "s4"], *moves, repair=gaver.Exponential(1)), with_phases(
        rates, repairs, 0.8
    )


@pytest.mark.parametrize(
    ("method", "recovery"),
    [
        (PhaseTypeOccupation(reduced=True), 2),
        (RenewalCollocation(), 0),
        (RenewalCollocation(), 2),
        (PhaseTypeOccupation(), 2),
    ],
)
def test_a_clock_that_runs_through_up_and_down_states(method, recovery):
    evaluator, rates = system(recovery)
    law = (gaver.Erlang if method.name == "downtime by phases" else Disguised)(2, 0.8)
    value, error = by_method(method, evaluator, 40, [4, 5], repair=law)
    expected = [by_uniformisation(rates, [0, 0, 0, 1, 1] * 2, 40, x) for x in (4, 5)]
    assert (np.abs(value - expected) <= error + 1e-12 * value).all()
    assert (error < 1e-6 * value).all()


@pytest.mark.parametrize("limit", [60, 120, 300])
def test_reduced_laws_admit_their_error_in_a_far_tail(limit):
    unit = table(
        ["down"], ("up", "down", 5e-4), ("down", "up", "repair"), repair=gaver.Gamma(1.5, 0.5)
    )
    value, error = by_method(PhaseTypeOccupation(reduced=True), unit, 8760, limit)
    assert (
        abs(value - takacs(8760, limit, 5e-4, lambda n: stats.gamma.sf(limit, 1.5 * n, scale=2)))
        <= error
    )


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("method", METHODS[1:], ids=lambda x: x.name)
def test_estimates_cover_the_error_of_a_random_unit(method, seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 5) + 0.5 * (method is not METHODS[1])
    rate, t, limit = 10 ** rng.uniform(-6, -2), 10 ** rng.uniform(2, 4), rng.uniform(0.5, 25)
    law = gaver.Gamma(shape, 0.5) if shape % 1 else gaver.Erlang(int(shape), 0.5)
    unit = table(["down"], ("up", "down", rate), ("down", "up", "repair"), repair=law)
    value, error = by_method(method, unit, t, limit)
    exact = takacs(t, limit, rate, lambda n: stats.gamma.sf(limit, shape * n, scale=2))
    assert abs(value - exact) <= error + 1e-12 * exact < 1e-5 * exact


def test_graph_analysis_knows_a_certain_outcome():
    unit = gaver.Model(initial="up", down=["down"], parameters={"repair": gaver.Weibull(2, 1)})
    unit.add("up", "down", rate="rate")
    unit.add("down", "up", after="repair")
    assert by_method(METHODS[0], unit.compile(), np.inf, 5, rate=1e-9)[0] == 1
    assert by_method(METHODS[0], unit.compile(), 100, 5, rate=0)[0] == 0


def test_two_crews_overlap():
    pair = gaver.redundant(
        active=2, crews=2, failure_rate=0.01, repair=gaver.Exponential(1)
    ).compile()
    expected = pair.downtime_exceedance(500, [0.5, 6], repair=gaver.Erlang(3, 0.5))
    assert pair.downtime_exceedance(500, [0.5, 6], repair=Disguised(3, 0.5)) == pytest.approx(
        expected, rel=1e-6
    )


def test_a_large_chain_goes_by_krylov_spaces():
    size, rng = 150, np.random.default_rng(0)
    rates = np.diag(rng.uniform(0.5, 1, size - 1), 1) + np.diag(rng.uniform(1, 2, size - 1), -1)
    rates[0, 1], rates[2, 100] = 1e-3, 1e-2
    moves = [(f"s{i}", f"s{j}", rates[i, j]) for i, j in np.argwhere(rates)]
    chain, down = table([f"s{k}" for k in range(3, size)], *moves), np.arange(size) >= 3
    expected = [by_uniformisation(rates, down, 30, x) for x in (0.05, 10)]
    assert chain.downtime_exceedance(30, [0.05, 10]) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "law", [gaver.Lognormal(2, 1.1), gaver.Weibull(0.6, 8), gaver.Weibull(4, 1e3)], ids=str
)
def test_reduced_laws_follow_their_own(law):
    with np.errstate(all="ignore"):
        entry, generator, exits, mass = reduced(law, 8192.0, 1e-10, 1).phases
    times = np.geomspace(0.1, 8000, 12)
    lasting = [entry @ linalg.expm(generator * t) @ mass for t in times]
    assert lasting == pytest.approx(law.survival(times), abs=1e-7)
    assert generator @ mass + exits == pytest.approx(0, abs=1e-9)


def test_a_slow_state_keeps_its_digits_beside_a_fast_one():
    generators = np.array([[[-1e9, 1e9], [0, -1 + 3j]]])
    exact = 1e9 / (1e9 - 1 + 3j) * np.exp(-1 + 3j)
    assert exponentials(generators, 1.0)[0, 0, 1] == pytest.approx(exact, rel=1e-14)
    logs = log_flows(generators, np.array([[0, 1 + 0j]]), np.ones(2), np.array([0, 0.3, 5000]))
    assert logs.real[0] == pytest.approx([0, -0.3, -5000], rel=1e-13)
