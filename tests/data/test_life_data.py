"""Truncated, counted and interval-censored data, and trends."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats
from yardsticks import assert_close

import gaver
from gaver import AccuracyWarning, ArgumentError, fit
from gaver.data import fit_log
from gaver.data.estimation.goodness import survival_curve
from gaver.data.estimation.lifetimes import checked
from gaver.data.fits import quietly

INSPECTED = np.array([0, 0, 0, 100, 100, 200, 200, 300, 400, 700])
SURVIVAL = {
    "Weibull": lambda t, shape, scale: mp.exp(-((t / scale) ** shape)),
    "Lognormal": lambda t, mu, sigma: mp.ncdf((mu - mp.log(t)) / sigma),
    "Gamma": lambda t, shape, rate: mp.gammainc(shape, rate * t, regularized=True),
}


def fleet(rng, size, law, every=0.0, window=1.0):
    """Units that enter at random ages, and are watched for a while or inspected."""
    mean = law.mean()
    lives, entry = law.sample(rng, size), rng.uniform(0, mean, size) * (rng.random(size) < 0.8)
    lives, entry = lives[lives > entry], entry[lives > entry]
    stop = entry + window * mean
    if step := every * mean:
        after, running = entry + (lives - entry) // step * step, lives > stop
        return checked(
            np.where(running, stop, after + step), running, entry, None, np.fmin(after, stop)
        )
    return checked(np.minimum(lives, stop), lives > stop, entry)


def test_failures_between_inspections():
    found = fit(INSPECTED + 100, after=INSPECTED, family="Exponential")
    assert_close(found.law.mean(), 100 / np.log(1.5), 1e-12)
    # With q = exp(-100 rate) the likelihood is q^20 (1 - q)^10, and the prior is flat in log rate.
    low, high = found.intervals["rate"]

    def mass(a, b):
        return mp.quad(lambda x: mp.exp(-20 * x) * (1 - mp.exp(-x)) ** 10 / x, [a, b])

    tails = mass(0, 100 * low), mass(100 * high, 5)
    assert_close([float(x / (mass(0, 0.5) + mass(0.5, 5))) for x in tails], [0.025] * 2, 0.02)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
@pytest.mark.parametrize("family", SURVIVAL)
def test_the_likelihood_is_level_with_every_kind_of_row(family, unit):
    times = np.array([3, 5, 6, 9, 12, 4, 15, 8, 20]) * unit
    after = np.array([0, 2, 6, 7, 12, 4, 10, 8, 20]) * unit
    entry = np.array([0, 1, 2, 0, 6, 0, 10, 3, 11]) * unit
    count, running = [2, 10**6, 3 * 10**5, 4 * 10**5, 7, 5, 10**5, 10**6, 9], np.arange(9) > 6
    best = quietly(checked(times, running, entry, count, after), family).ranking[0]

    def height(*parameters):
        def survival(t):
            return SURVIVAL[family](mp.mpf(t), *parameters) if t else 1

        def chance(a, b, unfinished):
            if unfinished or a < b:
                return survival(a) - (0 if unfinished else survival(b))
            return (survival(b * (1 - mp.mpf(1e-15))) - survival(b)) / (b * mp.mpf(1e-15))

        rows = zip(after, times, running, entry, count, strict=True)
        return mp.fsum(n * mp.log(chance(a, b, c) / survival(e)) for a, b, c, e, n in rows)

    with mp.workdps(45):
        x, y = best.law.parameters.values()
        up, down = 1 + mp.mpf(1e-9), 1 - mp.mpf(1e-9)
        assert_close(best.log_likelihood, float(height(x, y)), 1e-11)
        for rise in (
            height(x * up, y) - height(x * down, y),
            height(x, y * up) - height(x, y * down),
        ):
            assert abs(rise) < 2e-9 * 1e-7 * sum(count)


def test_a_count_is_as_so_many_rows():
    times, count = np.array([2, 3, 5, 8, 13, 21.0]), [4, 9, 14, 8, 3, 5]
    one, other = fit(times, times > 20, count=count), fit(*np.repeat([times, times > 20], count, 1))
    for ours, theirs in zip(one.ranking, other.ranking, strict=True):
        assert_close([ours.aicc, ours.p_value], [theirs.aicc, theirs.p_value], 1e-9)
    assert_close([*one.intervals.values()], [*other.intervals.values()], 1e-9)
    assert one.failures == 38


@pytest.mark.parametrize("every", [0, 0.2])
def test_a_truncated_fleet_gives_its_law_and_its_curve(every):
    law = gaver.Weibull(3.7, 80)
    data = fleet(np.random.default_rng(4), 6000, law, every)
    found = quietly(data, "Weibull")
    assert not found.doubts
    assert_close([*found.law.parameters.values()], [3.7, 80], 0.03)
    curve = survival_curve(data, found.law)
    assert abs(curve.survival - law.survival(curve.times)).max() < 0.06
    assert "does not fit" in str(quietly(data, "Lognormal").doubts)


def test_turnbulls_curve_of_overlapping_intervals():
    # The likelihood is p q (p + q) q, which peaks at p = 1/3.
    data = checked([1, 3, 3, 4], None, after=[0, 2, 0, 2])
    curve = survival_curve(data, gaver.Exponential(1))
    assert np.allclose(curve.survival, [2 / 3, 0, 0], atol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("every", [0, 0.25])
def test_intervals_cover_and_the_test_of_fit_accepts(every):
    rng, law, hits = np.random.default_rng(5), gaver.Weibull(2, 10), []
    for _ in range(40):
        found = quietly(fleet(rng, 40, law, every), "Weibull")
        covered = [a < law.parameters[name] < b for name, (a, b) in found.intervals.items()]
        hits.append([*covered, not found.ranking[0].p_value < 0.05])
    assert np.sum(hits, axis=0).min() >= stats.binom(40, 0.95).ppf(0.005)


def test_a_trend_is_told_before_a_renewal_law_is_fitted(tmp_path):
    def fitted(lives):
        hour = np.timedelta64(60, "m")
        ends = np.datetime64("2025-01-01T00:00") + (np.cumsum([0, *lives]) + np.arange(13)) * hour
        rows = [f"P-1,{end},{end + hour}" for end in ends]
        (tmp_path / "log").write_text("\n".join(["asset,down,up", *rows]))
        options = {"from": "down", "to": "up", "lives": "asset", "until": ends[-1] + 2 * hour}
        return fit_log(tmp_path / "log", options)

    lives = np.array([900, 700, 500, 400, 250, 150, 120, 90, 60, 40, 30, 20])
    span = lives.sum() + 1
    statistic = (np.cumsum(lives).mean() - span / 2) / (span / 12)
    with pytest.warns(AccuracyWarning, match=f"'P-1' come ever faster.*U = {statistic:.2f}"):
        fitted(lives)
    assert fitted(lives[[5, 0, 11, 3, 8, 6, 2, 9, 7, 1, 10, 4]]).failures == 12


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"entry": [0, 3]}, r"entry\[1\] is later"),
        ({"after": [2, 1]}, r"after\[0\] is later"),
        ({"count": [1, 0.5]}, r"count\[1\] is no whole"),
        ({"count": [1, 2, 3]}, "one for each of the 2"),
        ({"after": [0, 0]}, "ever seen running"),
        ({"after": [0, 1], "family": "Weibull"}, "too alike"),
    ],
)
def test_faults(more, words):
    with pytest.raises(ArgumentError, match=words):
        fit([1, 2], **more)
