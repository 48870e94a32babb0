"""How uncertain a fit is: the likelihood as a distribution of the parameters.

The prior is flat in the location and in the logarithm of the spread. For a location-scale family
and complete data, its intervals are exact confidence intervals at any sample size: see Lawless,
"Statistical Models and Methods for Lifetime Data", on conditional inference. A normal
approximation would be far too narrow for a few failures.

Where nearly all times are censored, the count of ends fixes the location, and the times that ended
are all spent on the spread. The prior that is then exact for Weibull's shape has a further factor
of 1/spread. So that factor comes in, to the power of the share that is censored.

Truncated or interval-censored data may leave the likelihood above zero at an extreme spread, so
that it has no finite integral. The spread's quantiles are then those of the likelihood ratio.
"""

from collections.abc import Callable

import numpy as np

from gaver.core.arrays import Array
from gaver.data.estimation.likelihood import NARROWEST, WIDEST, Likelihood

_DROP = 20.0  # of the log-likelihood from its peak, past which lies under 1e-8 of the mass
_BOUNDS = NARROWEST - 3, WIDEST
_SCORES = np.linspace(-5.5, 5.5, 45)  # normal scores at which quantiles are tabulated
_COARSE, _FINE = 16, 512  # nodes each side of a peak: of the likelihood, and of its spline
_LADDER = 2.0 ** np.arange(-14, 16, 0.5)  # distances from a peak, over the spread, to try


class Posterior:
    """Quantiles of the width, and of the location at each width, against normal scores."""

    def __init__(self, likelihood: Likelihood, censored_share: float, may_level_off: bool) -> None:
        from scipy.interpolate import RectBivariateSpline

        self._likelihood, self._share = likelihood, censored_share
        if likelihood.form.size == 1:
            return
        best = likelihood.best_width()
        ends = [_last_width(lambda width: self._at_width(width)[1], best, end) for end in _BOUNDS]
        by_ratio = may_level_off and not set(ends).isdisjoint(_BOUNDS)
        if by_ratio:
            ends = [_last_width(self._profile, best, end) for end in _BOUNDS]
        widths = _nodes(best, *ends)
        locations, masses = zip(*map(self._at_width, widths), strict=True)
        if by_ratio:
            self._widths = _by_likelihood_ratio(widths, np.array([*map(self._profile, widths)]))
        else:
            self._widths = _quantiles(widths, np.array(masses))[0]
        self._locations = RectBivariateSpline(widths, _SCORES, np.array(locations))

    def at(self, u: Array) -> tuple[Array, Array]:
        """The locations and spreads to which points of the unit square, or interval, map."""
        from scipy.interpolate import PchipInterpolator
        from scipy.special import ndtri

        scores = np.clip(ndtri(u), _SCORES[0], _SCORES[-1])
        if self._likelihood.form.size == 1:
            return PchipInterpolator(_SCORES, self._at_width(0)[0])(scores[:, 0]), np.ones(len(u))
        widths = PchipInterpolator(_SCORES, self._widths)(scores[:, 1])
        return self._locations.ev(widths, scores[:, 0]), np.exp(widths)

    def _profile(self, width: float) -> float:
        return float(self._likelihood(self._likelihood.best_location(width), width))

    def _at_width(self, width: float) -> tuple[Array, float]:
        """The location's quantiles, and the logarithm of the likelihood's integral over it."""
        peak = self._likelihood.best_location(width)
        floor = self._likelihood(peak, width) - _DROP

        def heights(locations: Array) -> Array:
            return self._likelihood(locations, width)

        ends = (_reach(heights, peak, sign * np.exp(width), floor) for sign in (-1, 1))
        nodes = _nodes(peak, *ends)
        return _quantiles(nodes, heights(nodes) - self._share * width)


def _last_width(height: Callable[[float], float], best: float, end: float) -> float:
    """How far towards `end` the width has any weight."""
    floor, step = height(best) - _DROP, np.sign(end - best) * 2.0**-10
    while abs(step) < abs(end - best):
        if (level := height(best + step)) < floor:
            return float(best + step)
        step *= 1.5 if level < floor + 0.9 * _DROP else 3
    return end


def _by_likelihood_ratio(widths: Array, profile: Array) -> Array:
    """The widths at which the signed root of the likelihood ratio statistic has each score."""
    roots = np.sign(widths - widths[_COARSE]) * np.sqrt(2 * np.fmax(profile[_COARSE] - profile, 0))
    return np.interp(_SCORES, np.maximum.accumulate(roots), widths)


def _reach(heights: Callable[[Array], Array], peak: float, unit: float, floor: Array) -> float:
    """How far from its peak a concave function falls to the floor."""
    points = peak + unit * _LADDER
    first = int(np.argmax(np.append(heights(points[:-1]) < floor, True)))
    points = np.linspace(points[max(first - 1, 0)], points[first], _COARSE)
    return float(points[np.argmax(np.append(heights(points[:-1]) < floor, True))])


def _nodes(peak: float, low: float, high: float) -> Array:
    """From `low` to `high`, and closest together at the peak."""
    shares = np.linspace(0, 1, _COARSE + 1) ** 1.5
    return np.concatenate([peak + (low - peak) * shares[:0:-1], peak + (high - peak) * shares])


def _quantiles(nodes: Array, logs: Array) -> tuple[Array, float]:
    """The quantiles of a density given by its logarithms, and the logarithm of its integral."""
    from scipy.interpolate import CubicSpline
    from scipy.special import ndtri

    x = np.interp(np.linspace(0, 2 * _COARSE, 2 * _FINE + 1), np.arange(len(nodes)), nodes)
    top = logs.max()
    masses = np.exp(CubicSpline(nodes, np.fmax(logs - top, -4 * _DROP))((x[1:] + x[:-1]) / 2))
    below = np.cumsum(masses * np.diff(x))
    scores = ndtri(np.clip(below / below[-1], 1e-15, 1 - 1e-15))
    return np.interp(_SCORES, scores, x[1:]), float(top + np.log(below[-1]))
