"""`ends` and `lasts` against divided differences of exact transforms."""

import mpmath as mp
import numpy as np
import pytest
from law_oracles import CASES, HEAVY, error, primitives
from scipy import stats

from gaver.errors import AccuracyWarning, ArgumentError
from gaver.laws import Deterministic, Erlang, Gamma, Lognormal, Uniform, Weibull, as_law

RATES = [
    (0,),
    (1e-9,),
    (0.3,),
    (100,),
    (0, 0),
    (1e-9, 2e-9),
    (1, 1 + 1e-9),
    (0, 100),
    (100, 100),
    (0.7, 1.6),
    (1e-9, 0, 1e-9),
    (2.1, 2, 2.05),
    (100, 1e-9, 3),
    (1e4, 0, 1, 1),
    (5, 10, 15, 20, 25, 30),
]


def both(law, s, rates):
    return np.array([law.ends(s, *rates), law.lasts(s, *rates)])


@pytest.mark.parametrize("name", [*CASES, *HEAVY])
def test_real_rates_at_every_scale(name):
    law, transform = (CASES | HEAVY)[name]
    for rates in RATES:
        if name in CASES or min(rates) > 0:
            got = both(law, 0, rates)
            assert got.dtype == float
            assert error(got, primitives(transform, 0, rates)) < 2e-14, rates


@pytest.mark.parametrize("name", [*CASES, "levy"])
def test_bromwich_lines(name):
    law, transform = (CASES | HEAVY)[name]
    abscissas = np.array([1e-12, 0.5, 1e8])
    s = abscissas[:, None] * (1 + 0.5j * np.arange(200))
    for rates in [(0,), (0.3, 1e-6), (1, 1, 0)]:
        got = both(law, s, rates)
        for line, abscissa in enumerate(abscissas):
            scale = primitives(transform, abscissa, rates)
            for k in 1, 199:
                expected = primitives(transform, s[line, k], rates)
                # A phase of 50 radians is itself known only to 1e-14.
                assert error(got[:, line, k], expected, scale) < (5e-15 if k == 1 else 2e-14)


@pytest.mark.parametrize("first", [0, 3])
def test_a_very_long_line(first):
    law, transform = CASES["weibull 0.5"]
    s = 2 * (1 + 0.25j * np.arange(first, 4000))
    got, scale = both(law, s, (0.3, 0)), primitives(transform, 2, (0.3, 0))
    for k in 0, 5, 1234, -1:
        assert error(got[:, k], primitives(transform, s[k], (0.3, 0)), scale) < 5e-15


def test_scattered_complex_points():
    law, transform = CASES["weibull 2"]
    s = np.array([1e-6 + 1e-5j, 3 - 40j, 1e4 + 1e5j, 2j, 1 + 0j])
    for point, got in zip(s, both(law, s, (0.1,)).T, strict=True):
        scale = primitives(transform, point.real, (0.1,))
        assert error(got, primitives(transform, point, (0.1,)), scale) < 5e-15


@pytest.mark.parametrize("name", ["constant", "erlang", "gamma", "uniform", "complex roots"])
def test_closed_forms_continue_to_the_left(name):
    law, transform = CASES[name]
    for s in -6 + 3j, -0.01 + 0.02j, -1 + 1e-9j, -0.5:
        for rates in (0,), (0, 1), (0.2, 0.2):
            if (name, s) != ("complex roots", -1 + 1e-9j):
                assert error(both(law, s, rates), primitives(transform, s, rates)) < 3e-14


def test_transforms_that_do_not_exist_are_refused():
    assert Erlang(3, 1).transform(-3) == pytest.approx(-1 / 8, rel=1e-15)
    for law, s in (Lognormal(0, 1), -0.1), (Weibull(0.5, 1), -1 + 1j), (Gamma(2.5, 1), -2):
        with pytest.raises(ArgumentError, match=r"Pass a.* s"):
            law.transform(s)
    with pytest.raises(ArgumentError, match="imaginary axis"):
        Lognormal(0, 3).transform(1e3j)


@pytest.mark.parametrize(
    "law", [Lognormal(0, 0.01), Lognormal(1, 3), Weibull(0.2, 3), Weibull(80, 1)]
)
def test_zero_rates_give_the_moments(law):
    for k in range(1, 5):
        expected = law.moment(k) / float(mp.factorial(k))
        assert error([law.ends(0, *[0] * (k + 1)), law.lasts(0, *[0] * k)], expected) < 5e-14


def test_heavy_tails_are_summed_to_infinity():
    barely = as_law("law", stats.pareto(1.01))
    assert error(barely.lasts(0, 0), 1.01 / (1.01 - 1)) < 1e-13
    assert error(barely.lasts(0, 0, 2) * 2 + barely.lasts(0, 2), 1.01 / (1.01 - 1)) < 1e-13
    assert barely.lasts(0, 0, 0) == barely.variance() == np.inf


@pytest.mark.parametrize(
    "family", [stats.pareto(1), stats.levy(), stats.alpha(3.5), stats.fisk(0.7)]
)
def test_an_infinite_mean_is_infinite(family):
    law = as_law("law", family)
    assert law.mean() == law.lasts(0, 0, 1) == law.counts(0, 1, 2).lasts_beyond[2] == np.inf
    lasts = law.run(0, 2, [(0, 1, 1)], [0, 0]).lasts
    assert lasts[0, 1] == np.inf
    assert error(lasts[0, 0], law.lasts(0, 1)) < 1e-14


def test_a_tail_past_floating_point_warns():
    with pytest.warns(AccuracyWarning, match="tail"):
        Lognormal(0, 21).lasts(0, 0)


@pytest.mark.parametrize(
    "make",
    [
        lambda a, b: Deterministic(a * b),
        lambda a, b: Erlang(2 * a, b),
        Gamma,
        Weibull,
        Lognormal,
        lambda a, b: Uniform(a, a + b),
        lambda a, b: as_law("law", stats.lomax(a + 2, scale=b)),
    ],
)
def test_array_parameters_match_one_set_at_a_time(make):
    def results(law, s, rate):
        run = law.run(s, 2, [(0, 1, rate), (1, 0, 1)], [0, 0.1])
        parts = [*both(law, s, (rate,)), *both(law, s, (rate, 0, 1)), *run, *law.counts(s, rate, 2)]
        return np.concatenate([np.reshape(part, (-1, *parts[0].shape)) for part in parts])

    a, b, rates = np.array([0.5, 1.5]), np.array([0.25, 1, 3]), np.array([0.1, 0.2, 2])
    for s in 0, 0.5 + 1j:
        together = results(make(a[:, None], b), s, rates)
        for i, j in (0, 2), (1, 0):
            assert error(together[:, i, j], results(make(a[i], b[j]), s, rates[j])) < 1e-13


@pytest.mark.parametrize("law", [*(law for law, _ in CASES.values()), Weibull([], 1)], ids=repr)
@pytest.mark.parametrize("s", [0, 1j])
def test_empty_arrays(law, s):
    none = np.empty(0)
    assert both(law, s, (none,)).shape == both(law, s + none, (1, 2, 3)).shape == (2, 0)
    assert law.counts(s, none, 3).lasts_beyond.shape == (4, 0)
    assert law.run(s, 2, [(0, 1, none)], [0, 1]).ends.shape == (2, 2, 0)


def test_a_flattened_grid_of_parameters():
    shapes, rates = np.array([[0.5], [1], [2]]), np.geomspace(1e-3, 10, 2000)
    flat_shapes, flat_rates = (np.ravel(a.T) for a in np.broadcast_arrays(shapes, rates))
    got = Weibull(flat_shapes, 2).lasts(0, flat_rates).reshape(-1, 3).T
    assert error(got, Weibull(shapes, 2).lasts(0, rates)) < 2e-15
    assert error(got[1], 1 / (0.5 + rates)) < 2e-15
