import pickle

import mpmath as mp
import numpy as np
import pytest
from scipy import stats
from yardsticks import assert_close

import gaver
from gaver import AccuracyWarning, ArgumentError, fit
from gaver.data.estimation.lifetimes import checked
from gaver.data.fits import quietly
from gaver.generated import gaver_parallel

# Generator fans, from Nelson, "Applied Life Data Analysis" (1982): hours run, and how many.
FAILED = [450, 1150, 1150, 1600, 2070, 2070, 2080, 3100, 3450, 4600, 6100, 8750]
RUNNING = {
    460: 1, 1560: 1, 1660: 1, 1850: 5, 2030: 3, 2200: 1, 3000: 4, 3200: 1, 3750: 2, 4150: 4,
    4300: 4, 4850: 4, 5000: 3, 6100: 3, 6300: 1, 6450: 2, 6700: 1, 7450: 1, 7800: 2, 8100: 2,
    8200: 1, 8500: 3, 8750: 2, 9400: 1, 9900: 1, 10100: 3, 11500: 1,
}  # fmt: skip
FANS = np.r_[FAILED, np.repeat([*RUNNING], [*RUNNING.values()])].astype(float)
CENSORED = np.arange(len(FANS)) >= len(FAILED)

SURVIVAL = {
    "Weibull": lambda t, shape, scale: mp.exp(-((t / scale) ** shape)),
    "Lognormal": lambda t, mu, sigma: mp.ncdf((mu - mp.log(t)) / sigma),
    "Gamma": lambda t, shape, rate: mp.gammainc(shape, rate * t, regularized=True),
}
DENSITY = {
    "Weibull": lambda t, k, c: k / t * (t / c) ** k * mp.exp(-((t / c) ** k)),
    "Lognormal": lambda t, mu, sigma: mp.npdf(mp.log(t), mu, sigma) / t,
    "Gamma": lambda t, k, rate: (rate * t) ** k * mp.exp(-rate * t) / (t * mp.gamma(k)),
}


def test_the_published_fit_of_the_fans():
    law = fit(FANS, CENSORED, "Weibull").law
    assert_close([*law.parameters.values()], [1.058446, 26296.85], 5e-7)
    assert_close(fit(FANS, CENSORED, "exponential").law.mean(), FANS.sum() / 12, 1e-12)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
@pytest.mark.parametrize("family", SURVIVAL)
def test_the_likelihood_is_level_at_the_fit(family, unit):
    times = FANS * unit
    best = fit(times, CENSORED, family).ranking[0]
    first, second = best.law.parameters.values()

    def height(x, y):
        return mp.fsum(
            mp.log((SURVIVAL if running else DENSITY)[family](mp.mpf(t), x, y))
            for t, running in zip(times, CENSORED, strict=True)
        )

    with mp.workdps(30):
        up, down = 1 + mp.mpf(1e-9), 1 - mp.mpf(1e-9)
        assert_close(best.log_likelihood, float(height(first, second)), 1e-12)
        assert abs(height(first * up, second) - height(first * down, second)) < 2e-9 * 1e-6
        assert abs(height(first, second * up) - height(first, second * down)) < 2e-9 * 1e-6


@pytest.mark.parametrize(
    "law", [gaver.Weibull(3, 8), gaver.Lognormal(2, 1.2), gaver.Gamma(3, 0.5)], ids=repr
)
def test_a_large_censored_sample_finds_its_family(law):
    rng = np.random.default_rng(1)
    times, stops = law.sample(rng, 50_000), rng.exponential(2 * law.mean(), 50_000)
    found = fit(np.minimum(times, stops), times > stops)
    assert type(found.law) is type(law)
    assert [x.aicc for x in found.ranking] == sorted(x.aicc for x in found.ranking)
    assert_close([*found.law.parameters.values()], [*law.parameters.values()], 0.03)


def test_intervals_are_the_exact_ones_where_those_are_known():
    times = np.array([2, 3, 3.5, 5, 8, 9, 30])
    logs, ends = np.log(times), np.array([0.025, 0.975])
    found = fit(times, family="Lognormal").intervals
    assert_close(found["mu"], logs.mean() + stats.t(6).ppf(ends) * stats.sem(logs), 2e-3)
    assert_close(found["sigma"], np.sqrt(7 * logs.var() / stats.chi2(6).isf(ends)), 2e-3)
    rate = fit(times, family="Exponential").intervals["rate"]
    assert_close(rate, stats.chi2(14).ppf(ends) / (2 * times.sum()), 2e-3)


@pytest.mark.slow
def test_intervals_cover_under_censoring():
    rng, law, hits = np.random.default_rng(2), gaver.Weibull(1.5, 10), []
    for _ in range(100):
        times = law.sample(rng, 30)
        found = quietly(checked(np.minimum(times, 7), times > 7), "Weibull").intervals
        hits.append([low < law.parameters[name] < high for name, (low, high) in found.items()])
    assert np.sum(hits, axis=0).min() >= stats.binom(100, 0.95).ppf(0.005)


def test_a_fit_is_passed_as_a_law():
    found = pickle.loads(pickle.dumps(fit(FANS, CENSORED)))
    with_fit, with_law = (
        gaver_parallel.mttf(failure_rate=1e-6, repair=x) for x in (found, found.law)
    )
    assert with_fit == with_law


def test_it_says_when_the_data_are_few_or_fit_no_family():
    with pytest.warns(AccuracyWarning, match="too few"):
        fit([3, 5, 9])
    rng = np.random.default_rng(3)
    with pytest.warns(AccuracyWarning, match="No family fits"):
        fit(np.r_[rng.uniform(1, 2, 100), rng.uniform(50, 60, 100)])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 0, 2],), r"times\[1\] is 0"),
        (([1, -1],), "times"),
        (([1, np.nan],), "times"),
        (([],), "positive times"),
        (([1, 2], [True]), "for each of the 2 times"),
        (([1, 2], [True, True]), "None of the 2 times has ended"),
        (([1, 2], None, "Weibul"), "Did you mean 'Weibull'"),
        (([4, 4, 4], None, "Gamma"), "too alike"),
    ],
)
def test_faults(arguments, words):
    with pytest.raises(ArgumentError, match=words):
        fit(*arguments)
