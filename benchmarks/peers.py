"""The rows of the speed table. Each times gaver and a peer on the same job, in the same run."""

from functools import partial
from typing import NamedTuple

import mpmath as mp
import numpy as np
import priority_repair
import sympy as sp
from measuring import timed, worst_error

from gaver import Deterministic, Gamma, Lognormal, Weibull
from gaver.generated import cold_standby, gaver_parallel

RATE = 0.3


class Row(NamedTuple):
    """Times are for one point. The goal is on the peer's time over ours."""

    work: str
    peer: str
    goal: float
    ours: float
    theirs: float
    our_error: float
    their_error: float


def transform(repair_transform, rate=RATE):
    """The reliability's transform as the paper prints it: what a peer's user would type."""

    def reliability(s):
        repaired = repair_transform(s + rate)
        failure = rate / (s + rate) * (1 - repaired) / (1 - 2 * rate / (s + 2 * rate) * repaired)
        return (1 - failure) / s

    return reliability


def some(points, count):
    """Indices of a few points, for the peers and the reference, which take one at a time."""
    return np.linspace(0, len(points) - 1, count).astype(int)


def against_inverter(work, peer, goal, times, values, invert, exact, count):
    picked = some(times, count)
    (ours, our_time), (theirs, their_time) = timed(
        lambda: gaver_parallel.reliability(times, **values()), lambda: invert(times[picked])
    )
    expected = [exact(time) for time in times[picked]]
    errors = worst_error(ours[picked], expected), worst_error(theirs, expected)
    return Row(work, peer, goal, our_time / len(times), their_time / count, *errors)


def by_mpmath(function):
    return lambda times: [mp.invertlaplace(function, time) for time in times]


def by_de_hoog(function):
    import nilt

    return lambda times: nilt.DeHoog(M=80)(function, times)


def precisely(repair_transform, digits=30):
    def exact(time):
        with mp.workdps(digits):
            return mp.invertlaplace(transform(repair_transform, mp.mpf(RATE)), time)

    return exact


def gamma_repair():
    def repaired(x):
        return (1 + x / 2.5) ** -2.5

    work, times = "reliability, gamma repair, 1e4 times", np.linspace(0.01, 50, 10_000)
    for peer, goal, invert in (
        ("mpmath.invertlaplace", 1000, by_mpmath),
        ("nilt DeHoog(M=80)", 30, by_de_hoog),
    ):
        yield against_inverter(
            work, peer, goal, times, lambda: {"failure_rate": RATE, "repair": Gamma(2.5, 2.5)},
            invert(transform(repaired)), precisely(repaired), count=40,
        )  # fmt: skip


def constant_repair():
    for rate, end, label in ((RATE, 10, "10"), (1e-3, 1e6, "1e6")):

        def exact(time, rate=rate):
            with mp.workdps(60):
                rate = mp.mpf(rate)
                if time > 100:  # The kinks have died out.
                    return mp.invertlaplace(transform(lambda x: mp.exp(-x), rate), time)
                terms = (
                    2 ** (k - 1) * mp.gammainc(k, 0, rate * (time - k), regularized=True)
                    for k in range(1, int(time) + 1)
                )
                return mp.exp(-rate * time) * (1 + sum(terms))

        yield against_inverter(
            f"reliability, constant repair, 1e4 times up to {label}", "nilt DeHoog(M=80)", 100,
            np.linspace(end / 1e4, end, 10_000),
            lambda rate=rate: {"failure_rate": rate, "repair": Deterministic(1)},
            by_de_hoog(transform(lambda x: np.exp(-x), rate)), exact, count=41,
        )  # fmt: skip


def repair_by_quadrature():
    densities = {
        "Weibull": (lambda: Weibull(2, 1), lambda x: 2 * x * mp.exp(-(x**2))),
        "lognormal": (lambda: Lognormal(0, 0.8), lambda x: mp.npdf(mp.log(x), 0, 0.8) / x),
    }
    for name, (law, density) in densities.items():

        def repaired(s, density=density, cuts=(0, 1, mp.inf)):
            return mp.quad(lambda x: mp.exp(-s * x) * density(x), cuts)

        def finely(s, repaired=repaired):
            return repaired(s, cuts=[0, *(mp.mpf(2) ** k / abs(s) for k in range(-3, 8)), mp.inf])

        yield against_inverter(
            f"reliability, {name} repair, 1e3 times", "mpmath.invertlaplace and quad", 1000,
            np.linspace(0.5, 50, 1000), lambda law=law: {"failure_rate": RATE, "repair": law()},
            by_mpmath(transform(repaired)), precisely(finely, digits=20), count=3,
        )  # fmt: skip


def printed_mttf():
    """The mean from the paper's transform for constant repair, as a symbol and a formula."""
    s, lam = sp.symbols("s lam", positive=True)
    return lam, sp.simplify(sp.limit(transform(lambda x: sp.exp(-x), lam)(s), s, 0))


def mttf_sweep():
    rates, (lam, formula) = np.geomspace(1e-9, 1, 10**6), printed_mttf()
    lambdified, picked = sp.lambdify(lam, formula), some(rates, 30)
    (ours, our_time), (theirs, their_time) = timed(
        lambda: gaver_parallel.mttf(failure_rate=rates, repair=Deterministic(1)),
        lambda: lambdified(rates),
    )
    exact = [formula.subs(lam, sp.Float(rate, 50)) for rate in rates[picked]]
    errors = worst_error(ours[picked], exact), worst_error(theirs[picked], exact)
    work = "mttf, constant repair, 1e6 rates"
    yield Row(
        work, "lambdify of the printed formula", 0.5, our_time / 1e6, their_time / 1e6, *errors
    )


def standby_sweep():
    from line_solver.api.qsys import qsys_mapg1k

    spares, rates = 50, np.linspace(0.5, 1.5, 10_000)
    picked = some(rates, 11)

    def by_line_solver(rate):
        return qsys_mapg1k([[-rate]], [[rate]], {"type": "det", "d": 1.0}, spares + 1)["pK"]

    def exact(rate):
        with mp.workdps(200):
            loads = [mp.mpf(rate) * (spares - j) for j in range(spares + 1)]
            total = sum((-x) ** j / mp.factorial(j) * mp.exp(x) for j, x in enumerate(loads))
            return 1 - total / (1 + mp.mpf(rate) * total)

    values = {"spares": spares, "failure_rate": rates, "repair": Deterministic(1)}
    (ours, our_time), (theirs, their_time) = timed(
        lambda: cold_standby.unavailability(**values),
        lambda: [by_line_solver(rate) for rate in rates[picked]],
    )
    expected = [exact(rate) for rate in rates[picked]]
    yield Row(
        "cold standby unavailability, 50 spares, 1e4 rates", "line-solver qsys_mapg1k", 2000,
        our_time / len(rates), their_time / len(picked),
        worst_error(ours[picked], expected), worst_error(theirs, expected),
    )  # fmt: skip


def distinct_units():
    count = 20_000
    for n in (4, 6):
        mttf, values = priority_repair.model(n).compile().mttf, priority_repair.parameters(n, count)
        (ours, our_time), (theirs, their_time) = timed(
            partial(mttf, **values), partial(priority_repair.by_linear_solve, n, values)
        )
        picked = np.argsort(ours)[some(ours, 4)]
        exact = [priority_repair.by_mpmath(n, {k: v[i] for k, v in values.items()}) for i in picked]
        yield Row(
            f"MTTF of {n} distinct units, 2e4 sets", "batched numpy.linalg.solve", 40,
            our_time / count, their_time / count,
            worst_error(ours[picked], exact), worst_error(theirs[picked], exact),
        )  # fmt: skip


def deriving():
    def error(n, evaluate):
        values = {name: float(x[0]) for name, x in priority_repair.parameters(n, 1).items()}
        return worst_error(evaluate(values), priority_repair.by_mpmath(n, values))

    def derive(n):
        sp.core.cache.clear_cache()
        return priority_repair.model(n).compile().mttf

    (function, their_time), *ours = timed(
        partial(priority_repair.by_storm, 3), partial(derive, 3), partial(derive, 8)
    )
    their_error = error(3, lambda values: priority_repair.storm_value(function, values))
    goals = (3, "stormpy, parametric", 3), (8, "stormpy at 3 units", 1 / 15)
    for (n, peer, goal), (mttf, our_time) in zip(goals, ours, strict=True):
        our_error = error(n, lambda values, mttf=mttf: mttf(**values))
        work = f"deriving and compiling the MTTF of {n} units"
        yield Row(work, peer, goal, our_time, their_time, our_error, their_error)


GROUPS = [
    gamma_repair,
    constant_repair,
    repair_by_quadrature,
    mttf_sweep,
    standby_sweep,
    distinct_units,
    deriving,
]
