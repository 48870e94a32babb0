"""The chance of too much downtime, by sums that share nothing with the solvers."""

import numpy as np
from scipy import stats

import gaver
from gaver.numerics.tolerance import unknown
from gaver.solvers.problem import Problem
from gaver.solvers.task import Task
from gaver.statespace.reward_structure import DOWNTIME


class Disguised(gaver.Law):
    """An Erlang law that does not tell its phases."""

    def __init__(self, shape, rate):
        self.shape, self.rate = shape, rate

    def survival(self, t):
        return stats.gamma.sf(t, self.shape, scale=1 / self.rate)

    def density(self, t):
        return stats.gamma.pdf(t, self.shape, scale=1 / self.rate)


def table(down, *moves, **parameters):
    """A compiled table. A move's third entry is a rate, or else names one of the laws."""
    laws = {name for name, value in parameters.items() if isinstance(value, gaver.Law)}
    transitions = [
        {"from": source, "to": target, "after" if what in laws else "rate": what}
        for source, target, what in moves
    ]
    model = gaver.Model(
        initial=moves[0][0], down=down, transitions=transitions, parameters=parameters
    )
    return model.compile()


def takacs(t, limit, rate, total_beyond, already=0):
    """One unit. `total_beyond(n)` is the chance that n repairs take longer than the limit."""
    n = np.arange(1 - already, int(2 * rate * t) + 600)
    return float(stats.poisson.pmf(n, rate * (t - limit)) @ total_beyond(n + already))


def by_uniformisation(rates, down, t, limit):
    """From state 0 (de Souza e Silva and Gail): k of n + 1 spacings add up to a beta law."""
    rates, down = np.array(rates, float), np.array(down, bool)
    speed = rates.sum(axis=1).max()
    jump = rates / speed + np.diag(1 - rates.sum(axis=1) / speed)
    steps = int(speed * t + 12 * np.sqrt(speed * t) + 60)
    visits, total = np.zeros((steps + 2, len(down))), 0.0
    visits[int(down[0]), 0] = 1
    for n in range(steps):
        beyond = stats.binom.cdf(np.arange(n + 2) - 1, n, limit / t)
        total += stats.poisson.pmf(n, speed * t) * visits[: n + 2].sum(axis=1) @ beyond
        visits = visits @ jump
        visits[:, down] = np.roll(visits[:, down], 1, axis=0)
    return total


def by_method(method, evaluator, t, limits, start=None, **values):
    """What one method gives, alone: the values and their errors."""
    system = evaluator.SYSTEM
    problem = Problem.of(1, start or system.initial, lambda _: system.table(**values))
    t, limits = (np.array(each, float).ravel() for each in np.broadcast_arrays(t, limits))
    atol = np.zeros((1, len(t)))
    task = Task(
        problem,
        "downtime",
        DOWNTIME,
        t,
        np.zeros(len(t), int),
        atol,
        unknown(atol.shape),
        limits,
    )
    assert method.why_not(task) is None
    with np.errstate(all="ignore"):
        value, error = method.solve(task)
    return value[0], error[0]


def mean_by_integration(exceedance, edges, nodes=12):
    """The integral of the chance over the limit, which is the mean downtime."""
    x, weights = np.polynomial.legendre.leggauss(nodes)
    low, width = np.array(edges[:-1])[:, None], np.diff(edges)[:, None]
    return float((exceedance(low + width * (x + 1) / 2) * weights * width / 2).sum())
