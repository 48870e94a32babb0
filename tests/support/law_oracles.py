"""Laws beside their transforms in mpmath, and the primitives as divided differences of those."""

import mpmath as mp
import numpy as np
from scipy import stats

from gaver.laws import (
    PERT,
    Coxian,
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    ExponentialMixture,
    Gamma,
    Mixture,
    Normal,
    PhaseType,
    RationalTransform,
    Shifted,
    Triangular,
    Uniform,
    Weibull,
    as_law,
)


def gamma(shape, rate):
    return lambda s: (1 + s / rate) ** -mp.mpf(shape)


def uniform(low, high):
    return lambda s: (mp.exp(-s * low) - mp.exp(-s * high)) / (s * (mp.mpf(high) - low))


def scaled_erfc(z):
    return mp.sqrt(mp.pi) * z * mp.exp(z * z) * mp.erfc(z)


def phases(entry, generator):
    def transform(s):
        matrix = mp.matrix(generator)
        exits = -matrix * mp.ones(len(entry), 1)
        return mp.fdot(entry, mp.lu_solve(s * mp.eye(len(entry)) - matrix, exits))

    return transform


STIFF = [[-1024.0, 1024.0, 0.0], [512.0, -512.5, 0.25], [0.0, 1.0, -4.0]]
CASES = {
    "exponential": (Exponential(2), gamma(1, 2)),
    "constant": (Deterministic(0.75), lambda s: mp.exp(-s * 0.75)),
    "erlang": (Erlang(3, 3), gamma(3, 3)),
    "gamma": (Gamma(2.5, 2.5), gamma(2.5, 2.5)),
    "singular gamma": (Gamma(0.05, 0.05), gamma(0.05, 0.05)),
    "sharp gamma": (Gamma(1e4, 1e4), gamma(1e4, 1e4)),
    "uniform": (Uniform(0.5, 1.5), uniform(0.5, 1.5)),
    "uniform from zero": (Uniform(0, 2), uniform(0, 2)),
    "narrow uniform": (Uniform(1 - 1e-6, 1 + 1e-6), uniform(1 - 1e-6, 1 + 1e-6)),
    "weibull 2": (Weibull(2, 1), lambda s: 1 - scaled_erfc(s / 2)),
    "weibull 0.5": (Weibull(0.5, 1), lambda s: scaled_erfc(0.5 / mp.sqrt(s))),
    "mixture": (
        ExponentialMixture([0.75, 0.25], [4, 0.5]),
        lambda s: 3 / (s + 4) + 0.125 / (s + 0.5),
    ),
    "signed mixture": (ExponentialMixture([2, -1], [1, 2]), lambda s: 2 / (s + 1) / (s + 2)),
    "coxian": (Coxian([1, 3], [0.5]), lambda s: (0.5 + 1.5 / (s + 3)) / (s + 1)),
    "stiff phases": (PhaseType([0.5, 0.5, 0], STIFF), phases([0.5, 0.5, 0], STIFF)),
    "repeated roots": (RationalTransform([243], [1, 15, 90, 270, 405, 243]), gamma(5, 3)),
    "complex roots": (
        RationalTransform([5], [1, 5, 9, 5]),
        lambda s: 5 / ((s + 1) * (s * s + 4 * s + 5)),
    ),
    "samples": (
        Empirical([0.25, 2, 0.25, 1]),
        lambda s: (2 * mp.exp(-s / 4) + mp.exp(-s) + mp.exp(-2 * s)) / 4,
    ),
    "triangular": (
        Triangular(0.5, 1, 2.5),
        lambda s: (uniform(0.5, 1)(s) - uniform(1, 2.5)(s)) / s,
    ),
    "pert": (PERT(0.5, 0.5625, 2.5), lambda s: mp.exp(-s / 2) * mp.hyp1f1(1.125, 6, -2 * s)),
    "normal": (
        Normal(1, 0.5),
        lambda s: mp.exp(s * s / 8 - s) * mp.erfc((s / 2 - 2) / mp.sqrt(2)) / (2 * mp.ncdf(2)),
    ),
    "shifted weibull": (
        Shifted(Weibull(0.5, 1), 0.25),
        lambda s: mp.exp(-s / 4) * scaled_erfc(0.5 / mp.sqrt(s)),
    ),
    "mixed kinds": (
        Mixture([0.5, 0.25, 0.25], [Gamma(0.5, 1), Deterministic(0.75), Shifted(Uniform(0, 1), 1)]),
        lambda s: (2 * gamma(0.5, 1)(s) + mp.exp(-s * 0.75) + uniform(1, 2)(s)) / 4,
    ),
    "arcsine": (as_law("law", stats.beta(0.5, 0.5)), lambda s: mp.hyp1f1(0.5, 1, -s)),
    "shifted gamma": (
        as_law("law", stats.gamma(0.5, loc=0.5)),
        lambda s: mp.exp(-s / 2) / mp.sqrt(1 + s),
    ),
    "triangle": (as_law("law", stats.triang(0.5, scale=2)), lambda s: uniform(0, 1)(s) ** 2),
    "inverse gauss": (as_law("law", stats.invgauss(1.0)), lambda s: mp.exp(1 - mp.sqrt(1 + 2 * s))),
}
HEAVY = {
    "pareto": (as_law("law", stats.pareto(1.5)), lambda s: 1.5 * mp.expint(2.5, s)),
    "levy": (as_law("law", stats.levy()), lambda s: mp.exp(-mp.sqrt(2 * s))),
}


def primitives(transform, s, rates):
    """`ends` and `lasts`. Equal nodes are moved apart by far less than a double can tell."""
    with mp.workdps(40 + 32 * (len(rates) + 1)):
        nodes = [mp.mpmathify(s) + rate + mp.mpf(1e-30) * (i + 1) for i, rate in enumerate(rates)]
        values = [transform(node) for node in nodes]
        ends = lasts = 0
        for node, value in zip(nodes, values, strict=True):
            weight = 1 / mp.fprod(other - node for other in nodes if other is not node)
            ends += weight * value
            lasts += weight * (1 - value) / node
        return np.array([complex(ends), complex(lasts)])


def error(got, expected, scale=None):
    """The largest error relative to `scale`, which is the expected value by default."""
    size = np.abs(expected if scale is None else scale)
    return float(np.max(np.abs(np.subtract(got, expected)) / np.maximum(size, 1e-295)))
