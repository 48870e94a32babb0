"""The jobs of the speed table. In each, gaver and the strongest peer give the same output.

`python peers.py NUMBER SIDE` prints the seconds that one side's first call takes.
"""

import importlib
import os
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import mpmath as mp
import numpy as np
import priority_repair
import sympy as sp
from inverters import by_quadrature, euler, reliability_transform, talbot
from measuring import worst_error
from scipy.special import gammainc, gammaln

from gaver import Deterministic, Gamma, Lognormal, Weibull
from gaver.generated import cold_standby, gaver_parallel

RATE = 0.3
# What either side would import in its first call. No import is timed.
LOADED = ("scipy.linalg", "scipy.sparse.csgraph", "gaver.model.derivation", "gaver.model.numeric")
LOADED += ("gaver.model.tables.validation", "gaver.runtime.fused.kernels", "flint")
LOADED += ("sympy.tensor.tensor", "sympy.combinatorics")


class Job(NamedTuple):
    """`error` judges what either side returns. The peer imports `needs`."""

    work: str
    size: str
    peer: str
    ours: Callable
    theirs: Callable
    error: Callable
    needs: tuple[str, ...] = ()


def some(count, wanted):
    """The places of a few results, for the reference, which takes one at a time."""
    return np.linspace(0, count - 1, wanted).astype(int)


def beside(exact, points, wanted, relative=True):
    """The worst error of results at some of the points."""
    picked = some(len(points), wanted)
    expected = cache(lambda: np.array([exact(points[place]) for place in picked], float))
    if relative:
        return lambda values: worst_error(np.array(values)[picked], expected())
    return lambda values: np.abs(values[picked] - expected()).max()


def curves(name, law, peer, invert, exact, sizes, end=50, wanted=5, needs=()):
    for size in sizes:
        times = np.linspace(0.5, end, size)

        def ours(times=times):
            return gaver_parallel.reliability(times, failure_rate=RATE, repair=law())

        work, error = f"Reliability, {name} repair", beside(exact, times, wanted, relative=False)
        yield Job(work, f"{size:,} times", peer, ours, partial(invert, times), error, needs)


def precisely(repair_transform, digits=30):
    @cache
    def exact(time):
        with mp.workdps(digits):
            return mp.invertlaplace(reliability_transform(repair_transform, mp.mpf(RATE)), time)

    return exact


def repair_by_quadrature():
    laws = {
        "Weibull": (partial(Weibull, 2, 1), lambda x, lib=np: 2 * x * lib.exp(-(x**2)), 5, 160),
        "lognormal": (
            partial(Lognormal, 0, 0.8),
            lambda x, lib=np: lib.exp(-(lib.log(x) ** 2) / 1.28) / (x * lib.sqrt(1.28 * lib.pi)),
            30,
            256,
        ),
    }
    for name, (law, density, end, nodes) in laws.items():

        def finely(s, density=density):
            cuts = [0, *(mp.mpf(2) ** k / abs(s) for k in range(-3, 8)), mp.inf]
            return mp.quad(lambda x: mp.exp(-s * x) * density(x, mp), cuts)

        def invert(times, rule=(density, end, nodes)):
            return euler(reliability_transform(by_quadrature(*rule), RATE), times)

        exact = precisely(finely, digits=15)
        yield from curves(name, law, "Euler's rule in NumPy", invert, exact, (40, 1000), wanted=2)


def gamma_repair():
    def repaired(x):
        return (1 + x / 2.5) ** -2.5

    invert = partial(talbot, reliability_transform(repaired, RATE))
    law, peer = partial(Gamma, 2.5, 2.5), "Talbot's rule in NumPy"
    yield from curves("gamma", law, peer, invert, precisely(repaired), (40, 10_000), wanted=20)


def constant_repair():
    """No inversion reaches 1e-9 at the kinks. This peer comes closest."""

    def exact(time):
        with mp.workdps(40):
            terms = (
                2 ** (k - 1) * mp.gammainc(k, 0, RATE * (time - k), regularized=True)
                for k in range(1, int(time) + 1)
            )
            return mp.exp(-RATE * time) * (1 + sum(terms))

    def invert(times):
        import nilt

        return nilt.DeHoog(M=80)(reliability_transform(lambda x: np.exp(-x), RATE), times)

    law, peer = partial(Deterministic, 1), "nilt, de Hoog's rule"
    yield from curves("constant", law, peer, invert, exact, (39, 9501), 10, 39, ("nilt",))


def printed_mttf(lam, exp=np.exp):
    """The paper's mean for constant repair of length one."""
    repaired = exp(-lam)
    return (2 - repaired) / (2 * lam * (1 - repaired))


def mttf_sweep():
    for size in (100, 10**6):
        rates = np.geomspace(1e-9, 1, size)
        yield Job(
            "MTTF, constant repair",
            f"{size:,} rates",
            "the printed formula in NumPy",
            lambda rates=rates: gaver_parallel.mttf(failure_rate=rates, repair=Deterministic(1)),
            partial(printed_mttf, rates),
            beside(lambda rate: printed_mttf(sp.Float(rate, 50), sp.exp), rates, 30),
        )


def standby_sweep():
    """A loop over line-solver's `qsys_mapg1k` is slower than this peer, and no more exact."""

    def by_linear_solve(spares, rates):
        size, k = spares + 1, np.arange(spares + 1)
        arrivals = np.exp(k * np.log(rates)[:, None] - rates[:, None] - gammaln(k + 1))
        needed = k - np.maximum(k - 1, 0)[:, None]
        chances = arrivals[:, np.maximum(needed, 0)] * (needed >= 0)
        chances[:, :, -1] = gammainc(np.maximum(needed[:, -1], 1), rates[:, None])
        system = chances.transpose(0, 2, 1) - np.eye(size)
        system[:, -1] = 1
        empty = np.linalg.solve(system, np.eye(size)[:, -1:])[:, 0, 0]
        return 1 - 1 / (empty + rates)

    def exact(spares, rate):
        with mp.workdps(200):
            loads = [mp.mpf(rate) * (spares - j) for j in range(spares + 1)]
            total = sum((-x) ** j / mp.factorial(j) * mp.exp(x) for j, x in enumerate(loads))
            return 1 - total / (1 + mp.mpf(rate) * total)

    def ours(spares, rates):
        return cold_standby.unavailability(
            spares=spares, failure_rate=rates, repair=Deterministic(1)
        )

    for spares, size in ((5, 100), (50, 2000)):
        rates = np.linspace(0.5, 1.5, size)
        yield Job(
            "Cold standby's unavailability",
            f"{spares} spares, {size:,} rates",
            "batched `numpy.linalg.solve`",
            partial(ours, spares, rates),
            partial(by_linear_solve, spares, rates),
            beside(partial(exact, spares), rates, 11),
        )


def distinct_units():
    """Our first call builds the model, derives its formula and compiles it."""
    jobs = (4, 100, "numpy"), (4, 100_000, "numpy"), (6, 20_000, "numpy"), (6, 20_000, "native")
    for n, size, backend in jobs:
        values = priority_repair.parameters(n, size)
        function = cache(
            lambda n=n, backend=backend: priority_repair.model(n).compile(backend).mttf
        )

        def exact(place, n=n, values=values):
            return priority_repair.by_mpmath(n, {name: x[place] for name, x in values.items()})

        yield Job(
            "MTTF of distinct units" + ", native backend" * (backend == "native"),
            f"{n} units, {size:,} sets",
            "batched `numpy.linalg.solve`",
            lambda function=function, values=values: function()(**values),
            partial(priority_repair.by_linear_solve, n, values),
            beside(exact, range(size), 6),
        )


def reduced_fraction():
    """Each side starts from the transitions, and keeps nothing from one call to the next."""

    def ours(n):
        sp.core.cache.clear_cache()
        return priority_repair.model(n).derive().fraction("mttf")

    def error(n, fraction):
        values = {name: float(x[0]) for name, x in priority_repair.parameters(n, 1).items()}
        if isinstance(fraction, sp.Expr):
            value = fraction.xreplace(
                {x: sp.Rational(values[x.name]) for x in fraction.free_symbols}
            )
        else:
            value = priority_repair.storm_value(fraction, values)
        return worst_error(value, priority_repair.by_mpmath(n, values))

    for n in (2, 3):
        sides = partial(ours, n), partial(priority_repair.by_storm, n), partial(error, n)
        yield Job("MTTF as one reduced fraction", f"{n} units", "Storm", *sides, ("stormpy",))


GROUPS = [
    reduced_fraction,
    repair_by_quadrature,
    constant_repair,
    gamma_repair,
    distinct_units,
    standby_sweep,
    mttf_sweep,
]


def numbered():
    """Each job, after its number and its group's name."""
    return enumerate((group.__name__, job) for group in GROUPS for job in group())


if __name__ == "__main__":
    number, side = sys.argv[1:]
    _, job = dict(numbered())[int(number)]
    for name in LOADED + job.needs:
        importlib.import_module(name)
    with tempfile.TemporaryDirectory() as os.environ["GAVER_CACHE"]:
        start = time.process_time()
        getattr(job, side)()
        print(time.process_time() - start)
