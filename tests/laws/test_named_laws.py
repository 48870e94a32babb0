"""Laws from three points, the normal law, shifts and mixtures, wherever a law can go."""

import pickle
import pickletools
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import stats
from scipy.integrate import tanhsinh
from yardsticks import assert_close

import gaver
from gaver import PERT, Deterministic, Exponential, Mixture, Normal, Shifted, Triangular, Weibull
from gaver.laws import Race
from gaver.model import parse_law
from gaver.model.text.formulas import parse_value
from gaver.symbolic.algebra.closed_integrals import x
from gaver.symbolic.algebra.evaluation import evaluable
from gaver.symbolic.laws import symbolic
from gaver.verify.high_precision.races import series_of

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
        formula = evaluable(first.weighted(decay * second.tail(1), sp.oo, 0))
        assert_close(float(formula.evalf()), expected, 1e-12)


def test_formulas_with_laws_made_of_laws():
    pair = gaver.redundant(active=2)
    text = "Shifted(mixture([p, 1 - p], [Exponential(mu), Deterministic(3)]), d)"
    formula = pair.derive().specialise("mttf", repair=parse_value(text, "repair", "law"))
    point = {"p": 0.25, "mu": 2, "d": 1, "failure_rate": 0.1}
    law = Shifted(Mixture([0.25, 0.75], [gaver.Exponential(2), gaver.Deterministic(3)]), 1)
    value = formula.subs({symbol: point[symbol.name] for symbol in formula.free_symbols})
    assert_close(float(value), pair.compile().mttf(failure_rate=0.1, repair=law), 1e-13)
    assert not pair.derive().compare("mttf", "1/failure_rate", repair=law)
    for text in "Shifted(2, 1)", "Gamma(1, 2) + 1", "Gamma(1, 2)^2", "exp(Gamma(1, 2))", "Gamma":
        with pytest.raises(gaver.ArgumentError):
            parse_value(text, "repair", "law")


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


def random_law(rng, depth=2):
    a, b, c = np.cumsum(10 ** rng.uniform(-1.5, 1, 3)).round(3).tolist()
    if depth and rng.random() < 0.4:
        return Mixture([0.3, 0.7], [random_law(rng, depth - 1) for _ in range(2)])
    if depth:
        return Shifted(random_law(rng, depth - 1), a)
    laws = [
        *(Triangular(a, b, c), Triangular(0, c, c), PERT(a, b, c), PERT(0, 0, c), Normal(c, a)),
        *(gaver.Uniform(a, b), Deterministic(b), gaver.Empirical([a, c]), Exponential(1 / b)),
        *(Weibull(0.6, a), Weibull(4, c), gaver.Lognormal(0, 0.5), gaver.Gamma(0.5, a)),
    ]
    return laws[rng.integers(len(laws))]


def integral(function, *laws):
    """By tanh-sinh quadrature between the corners, which takes any singularity there."""
    corners = np.concatenate([law.breakpoints() for law in laws])
    edges = np.union1d([0, *2.0 ** np.arange(-3, 13, 0.25)], corners)
    edges = edges[np.append(True, np.diff(edges) > 1e-12)]
    return tanhsinh(function, edges[:-1], edges[1:], rtol=1e-13, minlevel=4).integral.sum()


@pytest.mark.parametrize("seed", range(12))
def test_random_laws_made_of_laws(seed):
    rng = np.random.default_rng(seed)
    law, rival, rate = random_law(rng), random_law(rng, 1), 10 ** rng.uniform(-2, 0.5)
    expected = integral(lambda t: law.survival(t) * t * np.exp(-rate * t), law)
    chain = law.run(0, 2, [(0, 1, rate)], [0, rate]).lasts[0, 1] / rate
    found = law.lasts(0, rate, rate), law.counts(0, rate, 2).lasts[1] / rate, chain
    assert_close(found, [expected] * 3, 1e-10)
    # By parts, E[T exp(-rate T)] is an integral of the survival function too.
    assert_close(law.ends(0, rate, rate) + rate * expected, law.lasts(0, rate), 1e-10)
    shorter = integral(lambda t: law.survival(t) * rival.survival(t), law, rival)
    assert_close([Race(k, law, rival).lasts(0, 0) for k in (0, 1)], [shorter] * 2, 1e-10)
    assert_close(sum(Race(k, law, rival).ends(0, 0) for k in (0, 1)), 1, 1e-10)
