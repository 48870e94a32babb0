"""Laws from three points, the normal law, shifts and mixtures, wherever a law can go."""

import pickle
import pickletools
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import stats
from yardsticks import assert_close

import gaver
from gaver import PERT, Deterministic, Exponential, Mixture, Normal, Shifted, Triangular, Weibull
from gaver.laws import Race
from gaver.model import parse_law
from gaver.symbolic.algebra.closed_integrals import x
from gaver.symbolic.laws import symbolic
from gaver.verify.high_precision.exact_laws import series_of

LAWS = [
    Triangular(1, 2, 6),
    Triangular(0, 0, 4),
    PERT(1, 2.5, 6),
    PERT(1, 3, 5),
    Normal(3, 2),
    Shifted(Weibull(1.5, 2), 1),
    Shifted(gaver.Uniform(0, 3), 0.5),
    Mixture([0.25, 0.75], [Deterministic(2), Shifted(Exponential(0.5), 1)]),
]
each_law = pytest.mark.parametrize("law", LAWS, ids=repr)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (Triangular(1, 2, 6), stats.triang(0.2, 1, 5)),
        (Triangular(1, 6, 6), stats.triang(1, 1, 5)),
        (PERT(1, 2, 6), stats.beta(1.8, 4.2, 1, 5)),
        (Normal(3, 2), stats.truncnorm(-1.5, np.inf, 3, 2)),
        (Shifted(Weibull(0.7, 2), 1), stats.weibull_min(0.7, 1, 2)),
    ],
)
def test_against_scipy(law, peer):
    t = np.array([1.001, 1.9, 3, 5.9])
    assert_close([law.survival(t), law.distribution(t)], [peer.sf(t), peer.cdf(t)], 1e-11)
    assert_close(law.density(t), peer.pdf(t), 1e-12)
    assert_close([law.mean(), law.variance()], peer.stats(), 1e-12)


def test_normal_times_near_zero_and_from_a_mean():
    assert_close(Normal(3, 2).distribution(1e-12), 1e-12 * Normal(3, 2).density(0), 1e-11)
    law = Normal.from_mean(8, cv=[1e-3, 0.3, 0.75])
    assert_close([law.mean(), law.variance() ** 0.5], [[8] * 3, [8e-3, 2.4, 6]], 1e-12)


def test_sweeps_and_atoms_of_a_shift():
    swept = Shifted(Weibull([1, 2], 3), [[0], [2]]).lasts(0, 0.3, 1)
    single = [[Shifted(Weibull(k, 3), d).lasts(0, 0.3, 1) for k in (1, 2)] for d in (0, 2)]
    assert_close(swept, single, 1e-14)
    law = Shifted(gaver.Empirical([0.1, 0.7]), 0.2)
    assert law.survival(law.atoms()[0]).tolist() == [0.5, 0]
    assert law.replace(shift=1).mean() == 1.4


@each_law
def test_files_twins_and_mpmath(law):
    assert parse_law(repr(law)) == law
    twin, half = symbolic("law", law), sp.Rational(1, 2)
    exact = [twin.transform(half), twin.moment(2), -twin.derivative(half, 1), twin.survival(3)]
    expected = [law.transform(0.5), law.moment(2), law.ends(0.5, 0, 0), law.survival(3)]
    assert_close([float(value) for value in exact], expected, 1e-13)
    series = series_of([law], 0, mp.mpf(0.5), 0)(mp.mpf(0.5), 2)
    assert_close([float(term) for term in series], expected[::2], 1e-13)


@pytest.mark.slow
@each_law
def test_races_in_numbers_formulas_and_mpmath(law):
    rival, decay = gaver.Uniform(1.5, 4), sp.exp(-x / 2)
    for laws in [law, rival], [rival, law]:
        expected, (first, second) = Race(0, *laws).ends(0, 0.5), (symbolic("", y) for y in laws)
        assert_close(float(series_of(laws, 0, mp.mpf(0.5), 0)(0.5, 1)[0]), expected, 1e-13)
        assert_close(
            float(first.weighted(decay * second.tail(1), sp.oo, 0).evalf()), expected, 1e-6
        )


def test_texts():
    assert parse_law("lognormal.from_percentiles(4, p95=24)").survival(24) == pytest.approx(0.05)
    assert parse_law("shifted(gamma(2, exp(0)), sqrt(4))").mean() == 4
    with pytest.raises(gaver.ArgumentError, match=r"laws\[0\] is 3"):
        parse_law("Mixture([1], [3])")


def test_pickles_name_only_what_is_public():
    found = gaver.fit([2, 3, 5, 8, 13, 21], count=[1, 2, 3, 3, 2, 1], entry=1)
    others = [gaver.Erlang([1, 2], 3), gaver.Coxian([1, 2], [0.5]), gaver.Empirical([1, 2])]
    stored = pickle.dumps([found, found.intervals, *LAWS, *others])
    texts = {text for _, text, _ in pickletools.genops(stored) if isinstance(text, str)}
    for name in (text for text in texts if "." in text):
        assert name.removeprefix("gaver.") in (*gaver.__all__, "data.Candidate")
    copy, intervals, *laws = pickle.loads(stored)
    assert (copy.intervals, laws) == (intervals, [*LAWS, *others])


def test_the_fit_that_a_release_pickled_has_every_attribute():
    old = pickle.loads(
        (Path(__file__).parents[1] / "released/0.2.0/pickles/fit.pickle").read_bytes()
    )
    new = gaver.fit(old.times, old.censored)
    assert (old.entry, old.count, old.after, old.failures) == (None, None, None, new.failures)
    assert_close([*old.intervals.values()], [*new.intervals.values()], 1e-12)
    assert pickle.loads(pickle.dumps(old)).ranking[0].law == old.law
