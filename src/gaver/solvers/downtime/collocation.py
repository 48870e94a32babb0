"""The downtime where one general clock runs at a time: a Markov renewal equation in the downtime.

`renewal_equation` gives the kernel of y(x) = beyond(x) + ∫ kernel(dξ) y(x - ξ), whose solution is
the transform of the uptime before a downtime x. It is solved by collocation at Gauss's nodes
(Brunner, "Collocation Methods for Volterra Integral and Related Functional Differential
Equations"). For a real discount every term is positive, so far and heavy tails keep their digits.

Panels end at the sums of the laws' breakpoints, and shrink until the kernel and the solution are
polynomials to a tolerance. So each level resolves the solution on its own mesh, and the estimate is
the change from a level of lower order whose tolerance is at least ten times looser.
"""

import itertools
from functools import partial
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Complex, Indices
from gaver.core.budget import Cost, charge
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.laws.base.clock import quadrature
from gaver.numerics.quadrature.panels import gauss, to_legendre
from gaver.solvers.case import Case
from gaver.solvers.downtime import uptime
from gaver.solvers.downtime.downtime_method import DowntimeMethod, Points, refined
from gaver.solvers.downtime.renewal_equation import RenewalEquation, bandwidth, chain_of, unknowns
from gaver.solvers.task import Task
from gaver.statespace.regenerative import RegenerativeProcess


class _Level(NamedTuple):
    nodes: int
    tolerance: float


# The errors are far below these tolerances. The rough levels serve where the others cost too much.
_LEVELS = _Level(10, 5e-7), _Level(12, 3e-8), _Level(14, 1e-9)
_ROUGH_LEVELS = _Level(4, 3e-3), _Level(6, 3e-4)
_EARLY = 1e-2  # of the shortest scale: a panel before this needs little more than its mass
_GAUSS_MARGIN = 10.0
_MOST_UNKNOWNS = 40
_MOST_WORK = 1e10  # multiplications for one line, with the overheads below
_PAIR_OVERHEAD, _PANEL_OVERHEAD = 6e4, 3e6
_MOST_BREAKPOINTS = 2000
_SAME = 2e-14  # sums of breakpoints that differ by this share are one
_NARROWEST = 1e-12  # of a panel, over its place
_UNFELT = 1e-14  # the share of a pair of panels that is skipped
_LARGEST_LIFT = 600.0  # the power of e by which the solution is kept from underflow
_KEPT = 6  # solutions, for a search that comes back to their lines


class RenewalCollocation(DowntimeMethod):
    """Where one general clock runs at a time."""

    name = "downtime by renewal equations"
    technique = "occupation time (Markov renewal equation)"
    reference = 'Takács, "On certain sojourn time problems in the theory of stochastic processes"'

    def why_not_for_table(self, task: Task) -> str | None:
        if not task.case.plan.exact:
            return f"{' and '.join(task.case.plan.unexpanded)} overlaps another clock"
        if (count := unknowns(chain_of(task.case))) > _MOST_UNKNOWNS:
            return f"it has {count} unknown functions, and the limit is {_MOST_UNKNOWNS}"
        return None

    def cost(self, task: Task) -> Cost:
        """That of five panels at each of two levels."""
        size = _LEVELS[0].nodes * unknowns(chain_of(task.case))
        return Cost(5 * (_PANEL_OVERHEAD + uptime.FEWEST_NODES * size**3 / 10))

    def chances(self, case: Case, points: Points) -> Estimate:
        chain, solutions = chain_of(case), case.kept(_Solutions)
        most_nodes = min(60_000 // unknowns(chain) ** 2, 8192)
        lines = uptime.BromwichLines(points)

        def at_level(level: _Level, some: Points) -> Estimate:
            transform, frequency = partial(solutions.transform, level), partial(bandwidth, chain)
            source = uptime.Uptime(transform, frequency, most_nodes, level.tolerance / 30)
            # Each level starts from the lines of the one before, if it has the same points.
            own = lines if len(some.t) == len(points.t) else uptime.BromwichLines(some)
            return own.exceedance(source)

        try:
            return refined(_LEVELS, at_level, points, gain=2)
        except TooLargeError:
            return refined(_ROUGH_LEVELS, at_level, points, gain=2)


class _Solutions:
    """The latest few of a case."""

    def __init__(self, case: Case) -> None:
        self._chain, self._latest = chain_of(case), dict[object, _Collocation]()

    def transform(self, level: _Level, a: Complex, limits: Array, span: float) -> uptime.Logs:
        key, latest = (level, a[0], len(a), span), self._latest
        if key not in latest or not latest[key].covers(limits):
            if len(latest) >= _KEPT:
                del latest[next(iter(latest))]
            latest[key] = _Collocation(self._chain, a, limits, span, level)
        return uptime.Logs(latest[key].at(limits))


class _Collocation:
    """Each panel has the kernel, shaped (node, a, from, to), and y, shaped (node, a, unknown)."""

    def __init__(
        self, chain: RegenerativeProcess, a: Complex, limits: Array, span: float, level: _Level
    ) -> None:
        self._size, self._tolerance = level
        self._least = limits[limits > 0].min(initial=span) / 2
        self._most = most = 1.5 * limits[-1] or 1e-12 * span
        self._kernel = kernel = RenewalEquation(chain, a, most, 2 * span)
        self._lift = min(a[0].real * span, _LARGEST_LIFT) if span < np.inf else 0.0
        self._undamped = a[0].real * span <= _LARGEST_LIFT or span == np.inf
        # A node counts in the line's sum by this weight, and those beside it need few digits.
        self._weights = np.abs(a[0] / a) * (np.arange(len(a)) < max(len(a) - len(uptime.BESIDE), 1))
        self._breakpoints = _breakpoints(
            kernel.breakpoints, most, complete=bool(kernel.delays.size)
        )
        self._edges, self._width, self._work = [0.0], most, 0.0
        # An atom would carry the errors of the first panels to later downtimes.
        medians = [quadrature(law).mesh.median for law in chain.laws]
        self._early = 0.0 if kernel.delays.size else _EARLY * min([self._least, *medians])
        self._live = 0  # the panels past these have no kernel
        self._kernels: list[Complex] = []
        self._values: list[Complex] = []
        self._kernel_sizes: list[Array] = []
        self._value_sizes: list[Array] = []

    def covers(self, limits: Array) -> bool:
        """Whether it can be read at these limits."""
        least = limits[limits > 0].min(initial=np.inf)
        return bool(self._least <= least and limits[-1] * (1 + _NARROWEST) < self._most)

    def at(self, limits: Array) -> Complex:
        """log E[exp(-aU)], which is continuous from the right."""
        for _ in progress(itertools.count(), "downtime"):
            if self._edges[-1] > limits[-1] * (1 + 2 * _SAME) or self._has_vanished():
                break
            before = self._work
            self._extend()
            charge(Cost(0.5 * (self._work - before)))
            # The work grows at least in proportion, so a hopeless attempt is given up early.
            share = min(self._edges[-1] / limits[-1], 1)
            power = 2 if self._live == len(self._values) and self._kernel.delays.size else 1
            if self._work > _MOST_WORK * (share**power if share > 0.1 else 1):
                raise TooLargeError("the limit spans too many outages, or too many breakpoints")
        edges = np.array(self._edges)
        panels = np.searchsorted(edges, limits * (1 + 2 * _SAME), "right") - 1
        known = panels < len(self._values)
        y = np.zeros((len(limits), *self._kernel.start.shape), complex)
        y[known] = self._read(edges, panels[known], limits[known])
        y[~known] = 0 if self._undamped else np.nan
        found: Complex = np.log((y * self._kernel.start).sum(axis=2).T) - self._lift
        return found

    def _has_vanished(self) -> bool:
        return bool(self._values) and self._value_sizes[-1].max() < 1e-300

    def _basis(self, edges: Array, panels: Indices, x: Array) -> Array:
        low, high = edges[panels], edges[panels + 1]
        nodes, weights = gauss(self._size)
        terms: Array = ((x - low) / (high - low)).clip(0, 1)[..., None] - nodes
        terms[terms == 0] = 1e-100
        signed = (-1.0) ** np.arange(self._size) * np.sqrt(nodes * (1 - nodes) * weights)
        np.divide(signed, terms, out=terms)
        terms /= (terms @ np.ones(self._size))[..., None]
        return terms

    def _read(self, edges: Array, panels: Indices, x: Array) -> Complex:
        found = np.empty((len(x), *self._kernel.start.shape), complex)
        basis = self._basis(edges, panels, x)
        for panel in np.unique(panels).tolist():
            found[panels == panel] = np.tensordot(basis[panels == panel], self._values[panel], 1)
        return found

    def _extend(self) -> None:
        """Add the widest panel that meets the tolerance."""
        low, kernel = self._edges[-1], self._kernel
        stop = self._breakpoints[np.searchsorted(self._breakpoints, low * (1 + _SAME), "right")]
        for attempt in itertools.count():
            width = min([self._width, *kernel.delays[:1]])
            pieces = np.ceil((stop - low) / width * (1 - 1e-9))
            high = (
                stop if pieces <= 1 else low + (stop - low) / pieces if pieces < 4 else low + width
            )
            x = low + (high - low) * gauss(self._size)[0]
            density, beyond = kernel.on(x, high)
            y = self._solve(np.array([*self._edges, high]), x, density, beyond * np.exp(self._lift))
            excess = self._excess(density * (high - low), y, high / max(self._early, high))
            if not excess < np.inf:
                raise TooLargeError("the solution leaves the range of floating point")
            factor = np.clip(0.8 * excess ** (-1 / self._size), 0.25, 6)
            if excess <= 1 or high - low < _NARROWEST * low + 1e-200:
                self._width = max((high - low) * factor, self._width * (pieces <= 1))
                break
            # At a singularity the error falls only as a low power of the width.
            self._width = (high - low) * min(factor, 0.6) / (1 if low else 4.0 ** min(attempt, 5))
        self._edges.append(high)
        self._kernels.append(density)
        self._values.append(y)
        self._live = len(self._kernels) if density[:, 0].any() else self._live
        self._kernel_sizes.append(np.abs(density[:, 0]).max(axis=0))
        self._value_sizes.append(np.abs(y[:, 0]).max(axis=0))

    def _excess(self, masses: Complex, y: Complex, felt: float) -> float:
        """What the two highest coefficients can add to y, over what is allowed.

        Only the share `felt` of the shape of an early panel matters.
        """
        top, sizes = to_legendre(self._size, self._size)[-2:], np.abs(y[:, 0])
        first = self._value_sizes[0] if self._values else sizes.max(axis=0)
        coarse = np.abs(np.tensordot(top, masses, 1)).sum(axis=0)
        # Against a function that is smooth beside the panel, Gauss's rule squares the error.
        squared = np.nan_to_num(_GAUSS_MARGIN * coarse / np.abs(masses).mean(axis=0))
        rough = (coarse * squared.clip(felt, 1)) @ first
        rough += felt * np.abs(np.tensordot(top, y, 1)).sum(axis=0)
        allowed = self._tolerance * sizes[-1] + 1e-14 * sizes.max(axis=0) + 1e-300
        return float((self._weights[:, None] * rough / allowed).max()) + 1e-30

    def _solve(self, edges: Array, x: Array, density: Complex, known: Complex) -> Complex:
        """y on the last panel."""
        size, lines, count = known.shape
        kernels, newest = [*self._kernels, density], len(edges) - 2
        for delay, jump in zip(self._kernel.delays, self._kernel.jumps, strict=True):
            if delay < x[0]:
                panels = np.searchsorted(edges, x - delay).clip(1, newest) - 1
                known = known + (jump @ self._read(edges, panels, x - delay)[..., None])[..., 0]
                self._work += _PAIR_OVERHEAD * 2
        known = known.transpose(1, 0, 2).copy()
        firsts, seconds, products = self._pairs(edges, x, density)
        own = seconds == newest
        for first in np.unique(firsts[~own]).tolist():
            chosen = np.flatnonzero(~own & (firsts == first))
            earlier = np.concatenate([self._values[k] for k in seconds[chosen].tolist()])
            weights = products[chosen].transpose(1, 2, 0, 3).reshape(size**2, -1)
            past = (weights @ earlier.reshape(len(earlier), -1).view(float)).view(complex)
            spread = past.reshape(size, size, lines, count).transpose(2, 0, 1, 3)
            ordered = kernels[first].transpose(1, 0, 3, 2).reshape(lines, -1, count)
            known += spread.reshape(lines, size, -1) @ ordered
            self._work += _PAIR_OVERHEAD + size**2 * lines * count * (2 * size + count)
        self._work += (
            _PANEL_OVERHEAD + _PAIR_OVERHEAD * len(firsts) + lines * (size * count) ** 3 / 10
        )
        if not own.any():
            return np.ascontiguousarray(known.transpose(1, 0, 2))
        weights, stacked = (
            np.hstack([*products[own]]),
            np.concatenate([kernels[k] for k in firsts[own]]),
        )
        within = np.tensordot(weights, stacked.view(float), (1, 0)).view(complex)
        matrix = np.eye(size * count) - within.transpose(2, 0, 3, 1, 4).reshape(
            lines, size * count, -1
        )
        # Unknowns may differ by many powers of ten, which pivoting would mix.
        scales = np.tile(
            np.abs(known[0]).max(axis=0)
            + np.abs(within[:, :, 0]).max(axis=(0, 1)) @ np.abs(known[0]).max(axis=0)
            + 1e-300,
            size,
        )
        scales = np.maximum(scales, 1e-100 * scales.max())
        y = np.linalg.solve(
            matrix * (scales / scales[:, None]), (known.reshape(lines, -1) / scales)[..., None]
        )
        return np.ascontiguousarray((y[..., 0] * scales).reshape(known.shape).transpose(1, 0, 2))

    def _pairs(self, edges: Array, x: Array, density: Complex) -> tuple[Indices, Indices, Array]:
        """Panels of the kernel and of y that meet, and their weights by node, kernel and y."""
        count, size = len(edges) - 1, self._size
        live = count if density[:, 0].any() else self._live
        oldest = max(int(np.searchsorted(edges, x[0] - edges[live])) - 1, 0)
        cuts = np.hstack([np.tile(edges[: live + 1], (size, 1)), x[:, None] - edges[oldest:-1]])
        cuts = np.sort(np.minimum(cuts, np.minimum(x, edges[live])[:, None]))
        node = np.repeat(np.arange(size), cuts.shape[1] - 1)
        low, width = cuts[:, :-1].ravel(), np.diff(cuts).ravel()
        first = np.searchsorted(edges, low + width / 2).clip(1, max(live, 1)) - 1
        second = np.searchsorted(edges, x[node] - low - width / 2).clip(oldest + 1, count) - 1
        kernel_sizes = np.array([*self._kernel_sizes[:live], np.abs(density[:, 0]).max(axis=0)])
        value_sizes = np.array([*self._value_sizes[oldest:], np.zeros(density.shape[2])])
        felt = (kernel_sizes[first] @ value_sizes[second - oldest, :, None])[..., 0]
        felt *= width[:, None]
        kept = np.asarray((felt > _UNFELT * felt.max(axis=0)).any(axis=1))
        kept |= (second == count - 1) & kernel_sizes[first].any(axis=(1, 2)) & (width > 0)
        # Rounding can leave a sliver beside a piece of the same pair. The piece is written last.
        order = np.flatnonzero(kept)[np.argsort(width[kept])]
        node, first, second = node[order], first[order], second[order]
        low, width = low[order], width[order]
        shares, weights = gauss(size)
        points = low[:, None] + width[:, None] * shares
        left = self._basis(edges, first[:, None], points) * np.outer(width, weights)[..., None]
        right = self._basis(edges, second[:, None], x[node, None] - points)
        pairs, which = np.unique(first * count + second, return_inverse=True)
        products = np.zeros((len(pairs), size, size, size))
        products[which, node] = left.mT @ right
        return pairs // count, pairs % count, products


def _breakpoints(breakpoints: Array, most: float, complete: bool) -> Array:
    """The sums of breakpoints below `most`, and it. Unless `complete`, only the shortest sums."""
    steps = found = newest = np.unique(breakpoints[breakpoints < most])
    while newest.size:
        if len(found) > _MOST_BREAKPOINTS or len(newest) * len(steps) > 100 * _MOST_BREAKPOINTS:
            if complete:
                raise TooLargeError("the downtime has too many atoms below the limit")
            break
        sums = np.unique(np.add.outer(newest, steps))
        sums = sums[(np.diff(sums, prepend=0) > _SAME * sums) & (sums < most)]
        seen = np.searchsorted(found, sums * (1 + _SAME)) > np.searchsorted(
            found, sums * (1 - _SAME)
        )
        newest = sums[~seen]
        if not complete and len(found) + len(newest) > _MOST_BREAKPOINTS // 20:
            break
        found = np.union1d(found, newest)
    return np.append(found[found < most * (1 - _NARROWEST)], most)
