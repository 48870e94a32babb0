"""A matrix-exponential law for any law: polynomials in the clock's age, between its breakpoints.

This is the discontinuous Galerkin method for ageing, weighted by the survival function. It keeps
the mass and the mean exactly, and the error of a result is that of the ages' distribution times
that of their effect. So it falls quickly with the degree even where a density is singular.
"""

import itertools
import math
from functools import cache, lru_cache, partial
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost, charge
from gaver.laws import Law
from gaver.numerics.quadrature.panels import gauss_rule
from gaver.statespace.lumped import Phases

_RATIO = 4.0  # of a panel's ends, at most
_FALL = 3e-3  # of the survival function over a panel, at most
_DECADES_A_DEGREE = 1.5  # a panel that matters this much less needs one degree less
_BEYOND = 1.0  # the degrees that each panel past the horizon needs less
_NARROW = 6.0  # a panel this much narrower than the finest scale starts to need fewer degrees
_NO_TAIL, _LIGHT = 1e-20, 100  # a tail is light if it is this small at so many upper quartiles
_UNGRADED = 3  # up to this degree, no panel is narrower than the finest scale
_MOST_BREAKPOINTS = 6  # that get an edge each; more of them are small ones
_CLEARANCE = 1.3  # no other edge comes within this factor of a breakpoint
_PEAKED = 0.45  # the width of a peak, over its place
_MOST_NARROW = 24  # panels before a peak
_NODES = 24
# Quadrature closes in on both ends of a panel, where a law may be singular.
_GRADING = 4.0 ** -np.arange(2, 24)
_CUTS = np.unique([0, *_GRADING, *np.linspace(0.125, 0.875, 7), *(1 - _GRADING[:16]), 1])

Grading: TypeAlias = Literal["plain", "graded", "narrow"]


@lru_cache(maxsize=1024)
def quantile(law: Law, survival: float) -> float:
    """The first time, within a thousandth, at which the survival function is down to a level."""
    low, high = -1000.0, 1000.0
    while high - low > 1e-3:
        powers = np.linspace(low, high, 33)
        place = np.count_nonzero(law.survival(2.0 ** powers[1:-1]) > survival)
        low, high = powers[place : place + 2]
    return float(2.0**high)


def widest_panel(law: Law) -> float:
    """The width of panels that resolve a peaked law's peak; infinite for any other law."""
    low, median, high = (quantile(law, x) for x in (0.84, 0.5, 0.16))
    return max(high - low, median / _MOST_NARROW) if 0 < high - low < _PEAKED * median else np.inf


class _Panel(NamedTuple):
    """Phases, the rates from them to the next panel's entry, and the mean time spent in them."""

    phases: Phases
    onward: Array
    spent: float


class Scales(NamedTuple):
    """The shortest and the longest time over which anything happens, and the oldest age to come."""

    finest: float
    slowest: float
    horizon: float


class AgeMesh:
    """Resolves the ages between the scales, and less well those beyond them on both sides.

    A `plain` mesh has edges only at breakpoints, if the law's tail is light and most clocks have
    ended by the horizon. It needs far fewer phases, but is blind to scales other than the law's.
    A `narrow` one has no panel much wider than the law's peak, which it can then carry unblurred.
    """

    def __init__(self, law: Law, scales: Scales, kind: Grading = "graded") -> None:
        finest, self._slowest, horizon = scales
        self._law, self._horizon, self._breakpoints = law, horizon, law.breakpoints()
        bounded = len(self._breakpoints) > 0 and law.survival(self._breakpoints[-1]) == 0
        self._end = float(self._breakpoints[-1]) if bounded else np.inf
        self._median = min(quantile(law, 0.5), self._end, _RATIO * horizon)
        self._finest = min(finest, self._median)
        self._widest = widest_panel(law) if kind == "narrow" else np.inf
        plain = kind == "plain" and float(law.survival(horizon)) < 0.5
        self._last = min(self._end, quantile(law, _NO_TAIL)) if plain else np.inf
        self.plain = len(self._breakpoints) <= _MOST_BREAKPOINTS and self._last < _LIGHT * quantile(
            law, 0.25
        )
        self._idle = len(self._breakpoints) > 0 and not law.distribution(horizon)
        self._after = cache(lambda age: quantile(law, _FALL * float(law.survival(age))))
        # The degrees share most of their edges, and some laws are slow to evaluate.
        self._lasts, self._ended = (
            cache(lambda x, f=f: float(f(x))) for f in (law.survival, law.distribution)
        )
        self._sampled = cache(partial(_sample, law))

    def order(self, degree: int) -> int:
        """The number of phases, to within one."""
        tail = self._end == np.inf and not self.plain
        return 1 if self._idle else sum(self._panels(degree)[1]) + tail

    def phases(self, degree: int, triangular: bool) -> Phases:
        """With this many phases in the main panels.

        Their masses are one, unless the generator is to be `triangular`, which spares fill-in.
        """
        if self._idle:
            return Phases(np.ones(1), np.zeros((1, 1)), np.zeros(1), np.ones(1))
        edges, orders = self._panels(degree)
        panels = [
            _panel(self._sampled(low, high), order, triangular)
            for (low, high), order in zip(itertools.pairwise(edges), orders, strict=True)
        ]
        if edges[-1] < self._end and self._law.survival(edges[-1]) > _NO_TAIL * self.plain:
            spent, one = self._time_beyond(edges), np.ones(1)
            rate = self._law.survival(edges[-1]) / spent * one
            panels.append(_Panel(Phases(one, -rate[None], rate, one), 0 * one, spent))
        ends = np.cumsum([0, *(len(panel.onward) for panel in panels)])
        entry, generator = np.zeros(ends[-1]), np.zeros((ends[-1], ends[-1]))
        entry[: ends[1]] = panels[0].phases.entry
        for place, (phases, _, _) in enumerate(panels):
            here = slice(ends[place], ends[place + 1])
            generator[here, here] = phases.generator
            if place:
                before = slice(ends[place - 1], ends[place])
                generator[before, here] = np.outer(panels[place - 1].onward, phases.entry)
        exits = np.concatenate([panel.phases.exits for panel in panels])
        mass = np.concatenate([panel.phases.mass for panel in panels])
        # Scaled by the root of the time spent in each panel, ageing lengthens no vector.
        times = np.array([panel.spent for panel in panels])
        scale = np.repeat(np.sqrt(times / times.sum()), np.diff(ends)) ** triangular
        return Phases(
            entry / scale, generator * scale[:, None] / scale, exits * scale, mass * scale
        )

    def _panels(self, degree: int) -> tuple[list[float], list[int]]:
        """The edges, and the number of phases between each two."""
        if self.plain:
            edges = sorted(
                {0.0, *self._breakpoints[self._breakpoints < self._last].tolist(), self._last}
            )
            return edges, [degree] * (len(edges) - 1)
        ladder, last = [self._median], self._end
        while ladder[0] > 1e-290 and self._needs_younger(ladder[0], degree):
            ladder.insert(0, ladder[0] / _RATIO)
        # Far beyond all else that happens, only the mean of a tail matters.
        far = min(last, self._slowest * 10 ** (1 + degree / 2))
        while ladder[-1] < far and self._spared(ladder[-1]) < degree:
            ladder.append(min(_RATIO * ladder[-1], self._after(ladder[-1]), last))
        breakpoints = (
            self._breakpoints
            if len(self._breakpoints) <= _MOST_BREAKPOINTS
            else self._breakpoints[[0, -1]]
        )
        breakpoints = breakpoints[breakpoints <= ladder[-1] * _CLEARANCE]
        clear = [
            x for x in ladder[:-1] if not any(abs(np.log(x / breakpoints)) < np.log(_CLEARANCE))
        ]
        edges = sorted({0.0, *clear, *breakpoints.tolist(), ladder[-1]})
        for low, high in itertools.pairwise(list(edges)):
            if low < self._median:
                edges += np.linspace(low, high, 2 + int((high - low) / self._widest))[1:-1].tolist()
        edges, orders = sorted(edges), []
        for low, high in itertools.pairwise(edges):
            # All clocks pass through a narrow panel too, but it delays them by little.
            narrow = max(1, np.log(self._finest / (high - low)) / np.log(_NARROW))
            orders.append(max(1, math.ceil((degree - self._spared(low)) / narrow)))
        return edges, orders

    def _needs_younger(self, age: float, degree: int) -> bool:
        """Whether the panel that ends here is too coarse for the start of the law."""
        if age > 2 * self._finest:
            return True
        share = self._ended(age) * (age / self._finest) ** 2
        return bool(share > self._ended(self._finest) * 10.0 ** (_UNGRADED - degree))

    def _spared(self, age: float) -> int:
        """The degrees that the ages beyond this one can do without."""
        # A long tail counts for more than its mass, as clocks stay there for long.
        share = self._lasts(age) * np.sqrt(max(1, age / self._median))
        # No clock is older than the horizon, but a polynomial's ripples are, and ever fewer.
        beyond = _BEYOND * np.log(max(1, age / self._horizon)) / np.log(_RATIO)
        return int(np.clip(beyond - np.log10(share) / _DECADES_A_DEGREE, 0, 1000))

    def _time_beyond(self, edges: list[float]) -> float:
        """The mean time that a clock spends past the last edge, and within the horizon."""
        law, last = self._law, edges[-1]
        reach = 200 if self._horizon == np.inf else max(4, np.log2(self._horizon / last) + 1)
        times, weights = _rule(
            np.append(last * (1 + _CUTS[:-1]), last * 2.0 ** np.arange(1, reach + 1))
        )
        rest = float(weights @ law.survival(times))
        if self._horizon == np.inf and times[-1] * law.survival(times[-1]) > 1e-12 * rest:
            rules = (_panel_rule(law, *each) for each in itertools.pairwise(edges))
            rest = float(law.mean()) - sum(float(dx @ law.survival(x)) for x, dx in rules)
        return rest


def _rule(edges: Array) -> tuple[Array, Array]:
    times, weights = gauss_rule(edges[:-1], edges[1:], _NODES)
    return times.ravel(), weights.ravel()


def _panel_rule(law: Law, low: float, high: float) -> tuple[Array, Array]:
    breakpoints = law.breakpoints()
    return _rule(
        np.union1d(
            low + (high - low) * _CUTS, breakpoints[(low < breakpoints) & (breakpoints < high)]
        )
    )


def _sample(law: Law, low: float, high: float) -> tuple[Array, Array, Array, Array]:
    """A panel's ends and nodes, the latter's weights, and both tails of the law."""
    times, weights = _panel_rule(law, low, high)
    ages = np.concatenate([[low], times, [high]])
    return ages, weights, law.survival(ages), law.distribution(ages)


def _panel(sample: tuple[Array, Array, Array, Array], order: int, triangular: bool) -> _Panel:
    """A phase is the integral of a polynomial against the ages of the clocks in a panel."""
    from scipy.linalg import schur

    charge(Cost(3e5 * order))
    ages, weights, lasting, ended = sample
    low, reached = ages[0], lasting[0]
    ended = (ended - ended[0] if ended[-1] < 0.5 else lasting[0] - lasting)[1:] / lasting[0]
    lasting = lasting[1:] / lasting[0]
    spent = weights @ lasting[:-1]
    shares = weights * lasting[:-1] / spent
    values, slopes, jacobi = _orthonormal((ages - low) / spent, shares, order)
    (first, last), values, slopes = values[[0, -1]], values[1:-1], slopes[1:-1] / spent
    generator = -slopes.T @ (values * shares[:, None]) - np.outer(first, first) / spent
    # By parts, so that no density is needed, and from whichever tail is the smaller.
    if ended[-1] < 0.5:
        exits = last * ended[-1] - (weights * ended[:-1]) @ slopes
    else:
        exits = first - last * lasting[-1] + spent * shares @ slopes
    if triangular:
        generator, basis = schur(generator)[:2]
    else:
        # Lagrange's polynomials at Gauss's nodes, which sum to one.
        basis = np.linalg.eigh(jacobi)[1]
        basis = basis * basis[0]
        generator = np.linalg.solve(basis, generator @ basis)
    columns = np.c_[exits / spent, last * lasting[-1] / spent, np.eye(order)[0]]
    exits, onward, mass = np.linalg.solve(basis, columns).T
    phases = Phases(first @ basis, generator, exits, mass if triangular else np.ones(order))
    return _Panel(phases, onward, spent * reached)


def _orthonormal(x: Array, shares: Array, order: int) -> tuple[Array, Array, Array]:
    """Stieltjes's polynomials for the shares at x[1:-1]: values, slopes, and Jacobi's matrix."""
    values, slopes = np.zeros((2, len(x), order))
    values[:, 0], jacobi = 1, np.zeros((order + 1, order + 1))
    for k in range(order):
        value, slope = x * values[:, k], values[:, k] + x * slopes[:, k]
        for _ in range(2):
            overlap = (shares * value[1:-1]) @ values[1:-1]
            value, slope = value - values @ overlap, slope - slopes @ overlap
            jacobi[k, k] += overlap[k]
        jacobi[k + 1, k] = size = np.sqrt(shares @ value[1:-1] ** 2)
        if k + 1 < order:
            values[:, k + 1], slopes[:, k + 1] = value / size, slope / size
    return values, slopes, jacobi[:-1, :-1]
