"""`counts`, `run` and races, against mpmath and against each other."""

import mpmath as mp
import numpy as np
import pytest
from law_oracles import CASES, error, primitives
from scipy import stats

from gaver.core.budget import Budget, OverBudgetError, within
from gaver.laws import (
    Deterministic,
    Empirical,
    Exponential,
    Gamma,
    Lognormal,
    Race,
    Uniform,
    Weibull,
    as_law,
)
from gaver.numerics.squaring import exponentials


def poisson(k, mean):
    return mp.exp(k * mp.log(mean) - mean - mp.loggamma(k + 1))


def negative_binomial(shape):
    def mass(k, rate):
        odds = mp.mpf(rate) / shape
        return mp.binomial(k + mp.mpf(shape) - 1, k) * odds**k / (1 + odds) ** (k + mp.mpf(shape))

    return mass


def uniform_mass(k, rate):
    low, high = (mp.gammainc(k + 1, 0, t * mp.mpf(rate), regularized=True) for t in (0.5, 1.5))
    return (high - low) / rate


def mixed(log_density):
    """Poisson probabilities mixed over a density of log T, by the trapezoid rule round the peak."""

    def mass(k, rate):
        u = np.arange(-160, 40, 0.5 / np.sqrt(4 * k + 40))
        logs = k * u - rate * np.exp(u) + log_density(u, np)
        start, step = mp.mpf(u[0]), mp.mpf(u[1] - u[0])
        nodes = [start + step * int(i) for i in np.flatnonzero(logs > logs.max() - 40)]
        return step * mp.fsum(
            poisson(k, rate * mp.exp(x)) * mp.exp(log_density(x, mp)) for x in nodes
        )

    return mass


MASSES = {
    Deterministic(1): lambda k, rate: poisson(k, mp.mpf(rate)),
    Gamma(0.05, 0.05): negative_binomial(0.05),
    Gamma(3, 3): negative_binomial(3),
    Gamma(2.5, 2.5): negative_binomial(2.5),
    Gamma(1e4, 1e4): negative_binomial(1e4),
    Uniform(0.5, 1.5): uniform_mass,
    Lognormal(0, 2): mixed(lambda u, m: -u * u / 8 - m.log(8 * m.pi) / 2),
    Weibull(0.25, 1): mixed(lambda u, m: u / 4 - m.exp(u / 4) - m.log(4)),
    Weibull(2, 1): mixed(lambda u, m: 2 * u - m.exp(2 * u) + m.log(2)),
}


@pytest.mark.parametrize("law", MASSES, ids=repr)
@pytest.mark.parametrize(("rate", "n"), [(1e-9, 28), (0.5, 140), (64, 500), (1024, 2500)])
def test_counts_far_into_the_tail(law, rate, n):
    counts, more = law.counts(0, rate, n), law.counts(0, rate, n + 7)
    with mp.workdps(250 if isinstance(law, Uniform) else 25):
        for k in 3, n // 3, n:
            # The k-th power of a rounded number is off by up to k roundings.
            assert error(counts.ends[k], float(MASSES[law](k, rate))) < 2e-14 + 1e-16 * k
    tolerance = 2e-14 + 1e-16 * n
    assert error(counts.ends[0] + counts.ends_beyond[0], 1) < tolerance
    assert error(counts.lasts[0] + counts.lasts_beyond[0], law.mean()) < tolerance
    assert error(counts.lasts * rate, counts.ends_beyond) < 2 * tolerance
    assert error(np.array(more)[:, : n + 1], np.array(counts)) < 2 * tolerance


@pytest.mark.parametrize("name", CASES)
def test_discounted_counts(name):
    law, transform = CASES[name]
    s = 0.4 + 3j * np.arange(6)
    counts = law.counts(s, 0.7, 2)
    expected = primitives(transform, s[5], [0.7] * 3) * 0.7**2
    assert (
        error(
            [counts.ends[2, 5], counts.lasts[2, 5]],
            expected,
            [counts.ends[2, 0], counts.lasts[2, 0]],
        )
        < 1e-14
    )
    expected = primitives(transform, s[5], [0.7] * 3 + [0]) * 0.7**3
    beyond = np.array([counts.ends_beyond[2], counts.lasts_beyond[2]])
    assert error(beyond[:, 5], expected, beyond[:, 0]) < 1e-14
    idle = np.array(law.counts(0, 0, 1))
    assert error(idle, [[1, 0], [0, 0], [law.mean(), 0], [0, 0]]) < 1e-14


CHAINS = {
    "stiff": (3, [(0, 1, 1e-9), (1, 0, 1e6), (1, 2, 1e-9), (2, 1, 3)], [0, 0, 1e-3]),
    "fast cycle, slow leak": (3, [(0, 1, 1e7), (1, 2, 2e7), (2, 0, 3e7)], [0, 0, 1e-2]),
    "closed": (3, [(0, 1, 2), (1, 0, 1), (1, 2, 0.5), (2, 0, 0.25)], [0, 0, 0]),
    "signed": (3, [(0, 1, 4), (1, 0, -3), (1, 2, 4)], [0, 0, 1]),
}


def matrix_function(transform, s, size, moves, exits):
    with mp.workdps(120):
        generator = -mp.diag(exits)
        for i, j, rate in moves:
            generator[i, j] += rate
            generator[i, i] -= rate
        roots, vectors = mp.eig(generator)
        nodes = [s - root + mp.mpf(1e-30) for root in roots]
        ends = [transform(node) for node in nodes]
        lasts = [(1 - value) / node for value, node in zip(ends, nodes, strict=True)]
        parts = [(vectors * mp.diag(part) * vectors**-1).tolist() for part in (ends, lasts)]
        return np.array(parts, complex)


@pytest.mark.parametrize("chain", CHAINS)
@pytest.mark.parametrize(
    "name",
    [
        "constant",
        "erlang",
        "singular gamma",
        "uniform",
        "weibull 0.5",
        "stiff phases",
        "complex roots",
    ],
)
def test_run_is_the_matrix_function(name, chain):
    law, transform = CASES[name]
    expected = matrix_function(transform, 0, *CHAINS[chain])
    assert error(law.run(0, *CHAINS[chain]), expected) < 3e-14
    got = np.array(law.run(0.5 + 4j * np.arange(5), *CHAINS[chain]))
    expected = matrix_function(transform, 0.5 + 16j, *CHAINS[chain])
    assert error(got[..., 4], expected, got[..., 0]) < 3e-14


@pytest.mark.parametrize(
    "law", [Deterministic(1), Gamma(2.5, 2.5), Gamma(2, 2), Lognormal(0, 1)], ids=repr
)
@pytest.mark.parametrize("s", [0, 0.2 + 1j])
def test_a_long_birth_chain_counts_events(law, s):
    size = 30
    run = law.run(s, size, [(i, i + 1, 0.3) for i in range(size - 1)], [0] * size)
    counts, scale = law.counts(s, 0.3, size - 2), law.counts(np.real(s), 0.3, size - 2)
    assert error(run.ends[0, :-1], counts.ends, scale.ends) < 2e-14
    assert error(run.lasts[0, -1], counts.lasts_beyond[-1], scale.lasts_beyond[-1]) < 2e-14


def test_a_ring_that_oscillates():
    size, (law, transform) = 16, CASES["weibull 2"]
    run = law.run(0, size, [(i, (i + 1) % size, 300) for i in range(size)], [0] * size)
    with mp.workdps(40):
        roots = mp.unitroots(size)
        values = [transform(300 * (1 - root)) for root in roots]
        expected = [float(mp.fdot(values, [z**-j for z in roots]).real) / size for j in range(size)]
    assert error(run.ends[0], expected) < 1e-14


def test_exponentials_keep_tiny_entries_and_the_lost_mass():
    rates, exits = np.array([[0, 1e-12], [1e3, 0]]), np.array([0, 1e-6])
    times = np.array([0, 1e-9, 1, 1e15, 1e22])
    with mp.workdps(80):
        generator = mp.matrix([[-1e-12, 1e-12, 0], [1e3, -1e3 - mp.mpf(1e-6), 1e-6], [0, 0, 0]])
        expected = np.array([mp.expm(generator * t).tolist()[:2] for t in times], float)
    assert error(exponentials(rates, exits, times), expected) < 2e-14


@pytest.mark.parametrize("name", CASES)
def test_an_exponential_rival_is_a_rate(name):
    law = CASES[name][0]
    rival = Exponential(0.7)
    assert error(Race(0, law, rival).ends(0, 0.1, 0), law.ends(0, 0.8, 0.7)) < 2e-14
    assert error(Race(1, law, rival).ends(0.1, 0), 0.7 * law.lasts(0.1, 0.7)) < 2e-14
    assert error(Race(1, law, rival).lasts(0, 0), law.lasts(0, 0.7)) < 2e-14


def test_races_with_known_answers():
    singular = Gamma(0.05, 1)
    assert error(Race(1, singular, singular, singular).ends(0, 0), 1 / 3) < 1e-14
    ages = np.array([1e-6, 0.5, 26])
    laws = Weibull(2, 1), Deterministic(ages)
    assert error(Race(0, *laws).ends(0, 0), -np.expm1(-(ages**2))) < 1e-14
    assert error(Race(1, *laws).ends(0, 0), np.exp(-(ages**2))) < 1e-14
    heavy = as_law("law", stats.pareto(0.51))
    assert error(Race(0, heavy, heavy).lasts(0, 0), 1.02 / (1.02 - 1)) < 1e-12
    assert Race(1, Uniform(1, 2), Uniform(2, 3)).ends(0, 0) == 0


def test_the_earlier_law_wins_a_tie():
    laws = Empirical([1, 2]), Deterministic(2), Empirical([1, 2, 3, 3])
    assert [Race(k, *laws).ends(0, 0) for k in range(3)] == [0.875, 0, 0.125]
    assert Race(0, *laws[1:]).ends(0, 0) == 0.75


@pytest.mark.parametrize("seed", range(12))
def test_quadrature_agrees_with_products_on_random_chains(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 14))
    links = [(i, i + 1) for i in range(size - 1)] + rng.integers(size, size=(seed % 6, 2)).tolist()
    low, high = np.sort(rng.uniform(-9, 5, 2))
    moves = [(i, j, 10 ** rng.uniform(low, high)) for i, j in links]
    exits = 10 ** rng.uniform(low, high, size) * (rng.random(size) < 0.2)
    law = Gamma(rng.integers(1, 40), 10 ** rng.uniform(-2, 2))
    s = 10 ** rng.uniform(-6, 1) / law.mean() * (1 + 3j * np.arange(5)) * (seed % 2)
    # A race of one goes by quadrature, which shares nothing with the products of resolvents.
    got, expected = (np.array(clock.run(s, size, moves, exits)) for clock in (Race(0, law), law))
    assert error(got, expected, expected[..., :1]) < 1e-13


def test_a_very_long_quadrature_is_charged_to_the_budget():
    """The rule grows with the frequency, which no method's stated cost foresees."""
    law, chain = Lognormal.from_mean(48, cv=0.8), (2, [(0, 1, 1e-3)], [0.0, 1e-3])
    with within(Budget(1e5, np.inf)):
        law.run(1e-4 + 0.01j, *chain)
        with pytest.raises(OverBudgetError):
            law.run(1e-4 + 100j, *chain)
