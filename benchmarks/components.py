"""Large component models and large tables, from building the model to the answer.

Each row runs in a process of its own, for its peak memory. Storm and PRISM take only exponential
times, so no row has a peer. The error is against a formula that holds for that system alone.
The table goes into docs/components.md.
"""

import itertools
import json
import math
import resource
import subprocess
import sys
import time
import warnings
from functools import partial

import mpmath as mp
import numpy as np
from measuring import duration, replace_section, table

import gaver

THIRTY = [f"u{k}" for k in range(30)]
PAIRS = " and ".join(f"({a} or {b})" for a, b in zip(THIRTY[::2], THIRTY[1::2], strict=True))
VOTE = f"at_least(28, {', '.join(THIRTY)})"
RATES = 1e-5 * (0.5 + np.arange(30) / 30)
ARRIVALS = 1.12  # in the birth-death table: the repairman is busy 99.3% of the time


def eighty():
    """Each part's units, their failure rate, and their repair."""
    for k in range(80):
        mean = 4 + k / 10
        law = gaver.Lognormal.from_mean(mean, cv=0.8) if k % 4 < 2 else gaver.Deterministic(mean)
        yield 2 + k % 2, 1e-5 * (1 + k / 10), law


def plant():
    """Every part has its own repairman, and can spare one unit."""
    components = {
        f"p{k}": {"count": count, "failure_rate": rate, "repair": law, "crew": f"c{k}"}
        for k, (count, rate, law) in enumerate(eighty())
    }
    up = " and ".join(f"{name} >= {each['count'] - 1}" for name, each in components.items())
    model = gaver.Model(up=up, components=components, crews={f"c{k}": {} for k in range(80)})
    return model.compile().unavailability()


def takacs(count, rate, law):
    """The chance of each number of failed units, with one repairman (Takács's formula)."""
    if isinstance(law, gaver.Deterministic):
        mean, ends = mp.mpf(law.time), lambda s: mp.exp(-s * law.time)
    else:
        mu, sigma = mp.mpf(law.mu), mp.mpf(law.sigma)
        mean = mp.exp(mu + sigma**2 / 2)

        def ends(s):
            return mp.quad(lambda z: mp.npdf(z) * mp.exp(-s * mp.exp(mu + sigma * z)), [-12, 0, 12])

    odds = [mp.mpf(1)]
    for k in range(1, count):
        odds.append(odds[-1] * (1 / ends(k * mp.mpf(rate)) - 1))
    terms = [math.comb(count - 1, k) * x for k, x in enumerate(odds)]
    # The binomial moments of the number that work as a repair ends, then its distribution.
    moments = [sum(terms[k:]) / sum(terms) / odds[k] for k in range(count)]
    left = [
        sum((-1) ** (k - j) * math.comb(k, j) * moments[k] for k in range(j, count))
        for j in range(count)
    ]
    repairs = 1 / (mean + left[-1] / (count * mp.mpf(rate)))
    chances = [repairs * left[j - 1] / (j * mp.mpf(rate)) for j in range(count, 0, -1)]
    return [*chances, 1 - sum(chances)]


def plant_by_hand():
    return 1 - mp.fprod(sum(takacs(*each)[:2]) for each in eighty())


def shared(up, law, rates=RATES):
    units = [{"failure_rate": rate, "repair": law, "crew": "fitter"} for rate in rates]
    components = dict(zip(THIRTY, units, strict=True))
    return (
        gaver.Model(up=up, components=components, crews={"fitter": {}}).compile().unavailability()
    )


def pairs_by_hand():
    """With one exponential law, a set of k failed units has the weight k! times their odds."""
    odds = [8 * mp.mpf(rate) for rate in RATES]
    whole = up = np.array([mp.mpf(1)])
    for a, b in zip(odds[::2], odds[1::2], strict=True):
        whole, up = np.convolve(whole, [1, a + b, a * b]), np.convolve(up, [1, a + b])
    whole, up = (sum(math.factorial(k) * x for k, x in enumerate(each)) for each in (whole, up))
    return 1 - up / whole


def vote_by_hand():
    with mp.workdps(200):
        return sum(takacs(30, 1e-5, gaver.Deterministic(8))[3:])


def birth_death(states):
    model = gaver.Model(
        initial=0, down=[states - 1], parameters={"lam": ARRIVALS, "repair": "Weibull(2, 1)"}
    )
    for low, high in itertools.pairwise(range(states)):
        model.add(low, high, rate="lam")
        model.add(high, low, after="repair")
    return model


def queue(states, function):
    return getattr(birth_death(states).compile(), function)()


def queue_by_hand(states, function):
    """The M/G/1 queue's recursion for the numbers that departures leave behind."""
    rate, load = mp.mpf(ARRIVALS), ARRIVALS * mp.gamma(1.5)

    def more_than(k):
        def integrand(x):
            return rate * mp.exp(-rate * x - x**2) * (rate * x) ** k / mp.factorial(k)

        return mp.quad(integrand, [0, 2, 4, 6, 12])

    beyond, left = [more_than(k) for k in range(50)], [mp.mpf(1)]
    for j in range(1, states - 1):
        flow = sum(left[i] * beyond[j - max(i, 1)] for i in range(max(j - 49, 0), j))
        left.append(flow / (1 - beyond[0]))
    if function == "unavailability":
        return 1 - 1 / (1 / sum(left) + load)
    # The mean number of arrivals until the first overflow follows from the running sums.
    scale = list(itertools.accumulate(left))
    return (scale[-2] * scale[-1] / left[-1] - sum(scale[:-1]) + states - 1) / rate


def six():
    unit = {"repair": "overhaul", "crew": "fitter"}
    model = gaver.Model(
        up=" or ".join(THIRTY[:6]),
        components={x: {**unit, "failure_rate": 1e-3 * k} for k, x in enumerate(THIRTY[:6], 1)},
        crews={"fitter": {"order": "priority"}},
        parameters={"overhaul": "Lognormal.from_mean(8, cv=0.8)"},
    )
    return model.compile().unreliability(8760)


def elasticity():
    rows = gaver.sensitivity(birth_death(100), "unavailability")
    return next(row.elasticity for row in rows if row.parameter == "lam")


ROWS = {
    "200 units in 80 modules, lognormal and constant repair": (plant, plant_by_hand),
    "30 units in 15 pairs, one crew, exponential repair": (
        partial(shared, PAIRS, gaver.Exponential(1 / 8)),
        pairs_by_hand,
    ),
    "28 of 30 units listed singly, one crew, constant repair": (
        partial(shared, VOTE, gaver.Deterministic(8), [1e-5] * 30),
        vote_by_hand,
    ),
    **{
        f"Birth-death table, {states:,} states, Weibull repair: `{function}`": (
            partial(queue, states, function),
            partial(queue_by_hand, states, function),
        )
        for states, function in (
            (100, "unavailability"),
            (300, "unavailability"),
            (1000, "unavailability"),
            (1000, "mttf"),
        )
    },
    "The same with 100 states: all three sensitivities": (elasticity, None),
    "6 units, one crew by priority, lognormal repair: `unreliability(8760)`": (six, None),
}


def measure(label):
    """The imports are paid for first, on a small model."""
    gaver.redundant(active=2).compile().mttf(failure_rate=1, repair=gaver.Weibull(2, 1))
    with warnings.catch_warnings(record=True, action="always") as caught:
        start = time.process_time()
        value = ROWS[label][0]()
        seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps([value, seconds, megabytes, [each.message.estimate for each in caught]]))


def rows():
    for label, (_, by_hand) in ROWS.items():
        done = subprocess.run([sys.executable, __file__, label], stdout=subprocess.PIPE, check=True)
        value, seconds, megabytes, estimates = json.loads(done.stdout)
        with mp.workdps(30):
            error = f"{float(abs(value / by_hand() - 1)):.0e}" if by_hand else ""
        warned = f"{max(estimates):.0e}" if estimates else "none"
        yield label, duration(seconds), f"{megabytes:.0f} MB", error, warned


if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1] in ROWS:
        measure(sys.argv[1])
    else:
        header = ["Model", "Time", "Peak memory", "Error", "Warning's estimate"]
        replace_section("components.md", "scale", table(header, rows()))
