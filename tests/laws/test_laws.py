"""Laws as values: their functions, construction and checks."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import numpy as np
import pytest
from law_oracles import CASES, error
from scipy import stats

import gaver.laws
from gaver.errors import ArgumentError
from gaver.laws import (
    Coxian,
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    ExponentialMixture,
    Gamma,
    Lognormal,
    PhaseType,
    RationalTransform,
    Uniform,
    Weibull,
)

LAWS = {name: law for name, (law, _) in CASES.items()} | {"lognormal": Lognormal(0.3, 0.8)}
each_law = pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)


@each_law
def test_moments_agree_with_the_primitives(law):
    assert law.moment(0) == 1
    assert error(law.mean(), law.lasts(0, 0)) < 1e-14
    assert error(law.moment(3), 6 * law.ends(0, 0, 0, 0, 0)) < 1e-14
    assert error(law.variance() + law.mean() ** 2, law.moment(2)) < 1e-14


@each_law
def test_samples_follow_the_distribution(law):
    draws = law.sample(np.random.default_rng(1), 4000)
    times = np.quantile(draws, [0.1, 0.5, 0.9], method="lower")
    assert law.distribution(times) == pytest.approx((draws[:, None] <= times).mean(0), abs=0.03)
    assert law.survival(times) + law.distribution(times) == pytest.approx(1, abs=1e-14)
    assert law.survival([-1, 0, np.inf]).tolist() == pytest.approx([1, 1, 0], abs=1e-15)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (Exponential(2), stats.expon(scale=0.5)),
        (Gamma(40.5, 30), stats.gamma(40.5, scale=1 / 30)),
        (Weibull(0.7, 2), stats.weibull_min(0.7, scale=2)),
        (Lognormal(0, 2), stats.lognorm(2)),
        (Uniform(0, 2), stats.uniform(0, 2)),
        (Coxian([2, 2, 2], [1, 1]), stats.gamma(3, scale=0.5)),
        (ExponentialMixture([2, -1], [1, 2]), stats.exponweib(2, 1)),
        (RationalTransform([8], [1, 6, 12, 8]), stats.gamma(3, scale=0.5)),
    ],
)
def test_functions_of_time_in_both_tails(law, peer):
    t = np.array([1e-6, 0.3, 1.5, 20])
    assert error(law.density(t), peer.pdf(t)) < 1e-12
    assert error(law.distribution(t), peer.cdf(t)) < 1e-12
    assert error(law.survival(t), peer.sf(t)) < 1e-12


@each_law
def test_matrix_form_has_the_transform(law):
    if (form := law.matrix_form()) is None:
        assert not isinstance(law, Exponential | Erlang | Coxian | RationalTransform)
        return
    entry, generator, exits = form
    got = entry @ np.linalg.solve(0.7 * np.eye(len(entry)) - generator, exits)
    assert error(got, law.transform(0.7)) < 1e-12
    assert generator.sum(axis=1) + exits == pytest.approx(0, abs=1e-14)


@each_law
def test_scaling_copying_and_printing(law):
    assert error(law.scaled(1e-7).transform(3e6), law.transform(0.3)) < 1e-14
    copy = pickle.loads(pickle.dumps(law))
    assert copy == law == law.replace() != law.scaled(2)
    assert hash(copy) == hash(law)
    if not repr(law).startswith("scipy"):
        assert eval(repr(law), vars(gaver.laws).copy()) == law


def test_structure():
    assert repr(Erlang(3.0, 2)) == "Erlang(shape=3, rate=2.0)"
    assert np.array(Empirical([2, 1, 2, 2]).atoms()).tolist() == [[1, 2], [0.25, 0.75]]
    assert Uniform(0, 2).breakpoints().tolist() == [2]
    assert Weibull(2, 1).breakpoints().size == 0
    assert Deterministic(2).constant() == Empirical([2, 2]).constant() == 2
    assert Empirical([1, 2]).constant() is None
    law = Weibull([[1], [2]], [3, 4, 5])
    assert law.batch_shape == law.mean().shape == law.survival(1).shape == (2, 3)
    assert law.map_arrays(lambda array: np.broadcast_to(array, (2, 3))[1, 2]) == Weibull(2, 5)


def test_laws_are_immutable():
    rates = np.array([1.0, 2.0])
    law = Exponential(rates)
    rates[0] = 9
    assert law.rate.tolist() == [1, 2]
    with pytest.raises(ValueError, match="read-only"):
        law.rate[0] = 9
    with pytest.raises(AttributeError, match="replace"):
        law.rate = 9


@pytest.mark.parametrize(
    ("kind", "spreads"),
    [
        (Gamma, [1e-6, 0.3, 20]),
        (Weibull, [1e-6, 0.1, 0.3, 1, 20, 1e4]),
        (Lognormal, [1e-6, 0.3, 20]),
        (Uniform, [0.1, 3**-0.5]),
        (Erlang, [0.5, 1]),
        (Exponential, [1]),
        (Coxian, [0.11, 0.5, 0.6, 0.8, 1, 20]),
        (ExponentialMixture, [1, 20]),
    ],
)
def test_from_mean_and_spread(kind, spreads):
    for cv in spreads:
        for law in kind.from_mean(8, cv=cv), kind.from_mean(8, std=8 * cv):
            assert error([law.mean(), law.variance()], [8, (8 * cv) ** 2]) < 1e-13


def test_a_density_may_touch_zero():
    # The density is 2·exp(-t)·(1 - cos t).
    law = RationalTransform([2], [1, 3, 4, 2])
    assert error(law.density(1.0), 2 * np.exp(-1) * (1 - np.cos(1))) < 1e-14


def test_roots_far_apart_and_many_times_repeated():
    rates = np.array([1e-6, 1e-3, 1, 1, 1e3, 1e6])
    for roots in rates, np.full(12, 1e-3):
        denominator = np.poly(-roots)
        law, stages = RationalTransform(denominator[-1], denominator), [1] * (len(roots) - 1)
        assert error(law.lasts(0, 1e-3, 0), Coxian(roots, stages).lasts(0, 1e-3, 0)) < 1e-13


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Exponential(float("nan")), "rate is nan"),
        (lambda: Exponential("2"), "without quotes"),
        (lambda: Exponential(0), "above zero"),
        (lambda: Exponential(mean=2), "from_mean"),
        (lambda: Weibull(shape=2, scael=1), "Did you mean 'scale'"),
        (lambda: Weibull(2), "needs scale"),
        (lambda: Weibull(2, shape=1), "twice"),
        (lambda: Weibull(1, 2, 3), "too many"),
        (lambda: Weibull([1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: Weibull([1, 2], 1).survival([1, 2, 3]), "do not broadcast"),
        (lambda: Weibull([1, 2], 1).atoms(), "scalar parameters"),
        (lambda: Weibull(2, 1).replace(rate=1), "no parameter 'rate'"),
        (lambda: Weibull(2, 1).survival(float("nan")), "t is nan"),
        (lambda: Weibull(2, 1).moment(1.5), "whole number"),
        (lambda: Deterministic(0), "must take some time"),
        (lambda: Deterministic(-1), "time is -1"),
        (lambda: Erlang(2.5, 1), "use Gamma"),
        (lambda: Uniform(2, 2), "Deterministic"),
        (lambda: Lognormal(1000, 1), "from_mean"),
        (lambda: Empirical([]), "one or more"),
        (lambda: Empirical([1, 0]), "must take some time"),
        (lambda: ExponentialMixture([0.5, 0.6], [1, 2]), "sum to one"),
        (lambda: ExponentialMixture([1], [1, 2]), "as many"),
        (lambda: ExponentialMixture([2, -1], [1, 3]), "negative near"),
        (lambda: ExponentialMixture([-1e-6, 1 + 1e-6], [1, 2]), "negative near"),
        (lambda: Coxian([1, 2], [0.5, 0.5]), "list of 1"),
        (lambda: Coxian([1, 2], [1.5]), "from 0 to 1"),
        (lambda: PhaseType([1, 0], [[-1]]), "square"),
        (lambda: PhaseType([1, 0], [[-1, 2], [0, -1]]), "sub-generator"),
        (lambda: PhaseType([1, 0], [[-1, 1], [1, -1]]), "never ends"),
        (lambda: PhaseType([0.5, 0], [[-1, 1], [0, -1]]), "sum to one"),
        (lambda: RationalTransform([1, 1], [1, 1]), "lower degree"),
        (lambda: RationalTransform([2], [1, 1]), "1 at s = 0"),
        (lambda: RationalTransform([1], [1, -1, 1]), "real part"),
        (lambda: RationalTransform([9], [1, 1, 1, 9]), "real part"),
        (lambda: RationalTransform([1], [1, 1, 1]), "negative near"),
        (lambda: Gamma.from_mean(1), "needs a spread"),
        (lambda: Gamma.from_mean(1, cv=1, std=1), "only one"),
        (lambda: Gamma.from_mean(1, sd=1), "Did you mean 'std'"),
        (lambda: Gamma.from_mean(1, cv=0), "Deterministic"),
        (lambda: Erlang.from_mean(1, cv=0.3), "Use Gamma"),
        (lambda: Uniform.from_mean(1, cv=1), "at most"),
        (lambda: Exponential.from_mean(1, cv=2), "always has cv=1"),
        (lambda: Empirical.from_mean(1, cv=2), "do not determine"),
    ],
)
def test_bad_input_names_the_remedy(make, message):
    with pytest.raises(ArgumentError, match=message):
        make()


def test_threads_share_a_law():
    law, rates = Weibull(1.234, 5), np.geomspace(1e-3, 10, 16)
    with ThreadPoolExecutor(4) as pool:
        got = list(pool.map(lambda rate: law.lasts(0, rate), rates))
    assert error(got, law.lasts(0, rates)) < 2e-15


def test_importing_the_laws_loads_no_scipy():
    code = "import sys, gaver.laws; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_gamma_tails_at_a_huge_shape():
    law = Gamma(2e5, 1)
    with mp.workdps(80):
        for score in -12, -5, 0.5, 12:
            t = 2e5 + 450 * score
            below = mp.exp(2e5 * mp.log(t) - t - mp.loggamma(2e5 + 1))
            below *= mp.hyp1f1(1, 2e5 + 1, t, maxterms=10**5)
            expected = [float(below), float(1 - below)]
            assert error([law.distribution(t), law.survival(t)], expected) < 5e-14


@pytest.mark.parametrize(
    "law", [Gamma(1e-8, 1e-8), Gamma(1e9, 1e9), Weibull(1e6, 1), Lognormal(0, 1e-7)], ids=repr
)
def test_extreme_shapes_keep_their_mass_and_mean(law):
    counts = law.counts(0, 1, 3)
    assert error(counts.ends[0] + counts.ends_beyond[0], 1) < 1e-14
    assert error(counts.lasts[0] + counts.lasts_beyond[0], law.mean()) < 1e-14
    assert error(counts.lasts, counts.ends_beyond) < 1e-14
