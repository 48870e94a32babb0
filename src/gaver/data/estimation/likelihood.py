"""The likelihood of censored times, and its maximum.

In each family here, log T is a location plus a noise with a log-concave density, whose width is
the spread. At any spread the likelihood so has one peak in the location, and two nested root
searches find the maximum with no starting guess. See Meeker and Escobar, "Statistical Methods for
Reliability Data". SciPy's own fit of censored data is a simplex search, good to four digits.

An end that was seen adds log f(t), a censored time log S(t), and an end between two inspections
log(S(a) - S(b)). A unit that was watched only from the age e takes away log S(e).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Mask
from gaver.data.estimation.lifetimes import Lifetimes
from gaver.laws import Exponential, Gamma, Law, Lognormal, Weibull
from gaver.numerics import poisson

NARROWEST, WIDEST = -16.0, 7.0
"""The range of the spread's logarithm. A narrower law is a constant, and a wider one overflows."""

_STEP = 1e-5  # of a central difference, which balances its error against rounding
_LARGEST_EXPONENT = 600  # leaves room to sum over the data
_UNDERFLOW = 1e-290
_FAR = -(_STEP**-1.5)  # a logarithm below this cancels against that of the density


class Logarithms(NamedTuple):
    """The logarithms of some times, and how many times each stands for."""

    values: Array
    counts: Array

    @classmethod
    def of(cls, times: Array, units: Array, bins: int) -> "Logarithms":
        """Many times become two for each bin, which keep its mean and variance."""
        values, which = np.unique(np.log(times), return_inverse=True)
        counts = np.bincount(which, units).astype(float)
        if len(values) <= 4 * bins:
            return cls(values, counts)
        which = np.unique(_bin_of(values, bins), return_inverse=True)[1]
        sizes = np.bincount(which, counts)
        means = np.bincount(which, counts * values) / sizes
        spreads = np.sqrt(np.bincount(which, counts * (values - means[which]) ** 2) / sizes)
        return cls(np.r_[means - spreads, means + spreads], np.r_[sizes, sizes] / 2)


class Intervals(NamedTuple):
    """The logarithms of the inspections before and after some ends, and their counts."""

    low: Array
    high: Array
    counts: Array

    @classmethod
    def of(cls, low: Array, high: Array, units: Array, bins: int) -> "Intervals":
        """Many become four for each bin of place and length, which keep two moments of each."""
        pairs, which = np.unique(np.log(low) + 1j * np.log(high), return_inverse=True)
        counts = np.bincount(which, units).astype(float)
        if len(pairs) <= 16 * bins:
            return cls(pairs.real, pairs.imag, counts)
        places, lengths = pairs.imag, np.log(pairs.imag - pairs.real)
        side = int(np.sqrt(bins))
        cells = _bin_of(places, 2 * side) * 4 * side + _bin_of(lengths, side)
        which = np.unique(cells, return_inverse=True)[1]
        sizes = np.bincount(which, counts)

        def mean(values: Array) -> Array:
            return np.bincount(which, counts * values) / sizes

        x, y = (values - mean(values)[which] for values in (places, lengths))
        across = np.sqrt(mean(x * x))
        along = mean(x * y) / np.maximum(across, _UNDERFLOW)
        rest = np.sqrt(np.maximum(mean(y * y) - along**2, 0))
        first, second = np.array([[1, 1, -1, -1], [1, -1, 1, -1]])[..., None]
        ends = (mean(places) + first * across).ravel()
        spans = np.exp(mean(lengths) + first * along + second * rest).ravel()
        return cls(ends - spans, ends, np.tile(sizes / 4, 4))


def _bin_of(values: Array, bins: int) -> Array:
    """Bins that are neither wide nor crowded."""
    ordered = np.sort(values)
    edges = np.union1d(ordered[:: len(values) // bins], np.linspace(ordered[0], ordered[-1], bins))
    return np.searchsorted(edges, values, "right").astype(float)


class Summary(NamedTuple):
    """Life data by their terms in the likelihood. `running` holds entries, with negative counts."""

    ended: Logarithms
    running: Logarithms
    between: Intervals

    @classmethod
    def of(cls, data: Lifetimes, bins: int) -> "Summary":
        """The data, in about so many bins."""

        def logarithms(ages: Array, rows: Mask) -> Logarithms:
            return Logarithms.of(ages[rows], data.count[rows], bins)

        running = logarithms(data.times, data.censored)
        entered = logarithms(data.entry, data.entry > 0)
        early = logarithms(data.times, data.after == 0)
        rows = data.inspected & (data.after > 0)
        late = Intervals.of(data.after[rows], data.times[rows], data.count[rows], bins)
        return cls(
            logarithms(data.times, ~data.censored & ~data.inspected),
            Logarithms(
                np.r_[running.values, entered.values], np.r_[running.counts, -entered.counts]
            ),
            Intervals(
                np.r_[early.values - np.inf, late.low],
                np.r_[early.values, late.high],
                np.r_[early.counts, late.counts],
            ),
        )


class LogFamily(NamedTuple):
    """A family, by functions of the noise x = log T - location and of the spread."""

    family: type[Law]
    parameters: Callable[[Array, Array], dict[str, Array]]
    log_density: Callable[[Array, float], Array]
    slope: Callable[[Array, float], Array]
    log_survival: Callable[[Array, float], Array]
    log_distribution: Callable[[Array, float], Array]
    size: int = 2


def _exp(x: Array) -> Array:
    return np.exp(np.minimum(x, _LARGEST_EXPONENT))


def _normal_tail(x: Array, spread: float) -> Array:
    from scipy.special import log_ndtr

    return log_ndtr(-x / spread)


def _gamma_density(x: Array, spread: float) -> Array:
    shape = np.asarray(spread**-2)
    peak: Array = np.log(shape * poisson.probability(shape, shape))
    fall: Array = shape * (x - np.expm1(np.minimum(x, _LARGEST_EXPONENT)))
    return peak + fall


def _gamma_tail(x: Array, spread: float) -> Array:
    from scipy.special import gammaln

    shape = np.asarray(spread**-2)
    tail = poisson.gamma_tail(shape, scaled := shape * _exp(x), upper=True)
    logs = np.log(tail)
    # Where the time or the tail underflows, the first term of a series is all there is.
    if (early := scaled < _UNDERFLOW).any():
        logs[early] = np.log(-np.expm1(shape * (x[early] + np.log(shape)) - gammaln(shape + 1)))
    if (late := tail < _UNDERFLOW).any():
        logs[late] = _gamma_density(x[late], spread) - np.log(scaled[late] - shape + 1)
    return logs


def _gamma_head(x: Array, spread: float) -> Array:
    shape = np.asarray(spread**-2)
    head = poisson.gamma_tail(shape, scaled := shape * _exp(x), upper=False)
    first_term = _gamma_density(x, spread) - np.log(shape - shape * scaled / (shape + 1))
    return np.where(np.minimum(head, scaled) < _UNDERFLOW, first_term, np.log(head))


def _weibull_head(x: Array, spread: float) -> Array:
    hazard = _exp(x / spread)
    return np.where(hazard < _UNDERFLOW, x / spread, np.log(-np.expm1(-hazard)))


_WEIBULL = LogFamily(
    Weibull,
    lambda location, spread: {"shape": 1 / spread, "scale": np.exp(location)},
    lambda x, spread: x / spread - _exp(x / spread) - np.log(spread),
    lambda x, spread: (1 - _exp(x / spread)) / spread,
    lambda x, spread: -_exp(x / spread),
    _weibull_head,
)
FORMS = (
    _WEIBULL._replace(
        family=Exponential, parameters=lambda location, _: {"rate": np.exp(-location)}, size=1
    ),
    _WEIBULL,
    LogFamily(
        Lognormal,
        lambda location, spread: {"mu": location, "sigma": spread},
        lambda x, spread: -0.5 * (x / spread) ** 2 - np.log(np.sqrt(2 * np.pi) * spread),
        lambda x, spread: -x / spread**2,
        _normal_tail,
        lambda x, spread: _normal_tail(-x, spread),
    ),
    LogFamily(
        Gamma,
        lambda location, spread: {"shape": spread**-2, "rate": np.exp(-location) / spread**2},
        _gamma_density,
        lambda x, spread: (1 - _exp(x)) / spread**2,
        _gamma_tail,
        _gamma_head,
    ),
)


class Likelihood:
    """The log-likelihood of a family, at a location and the logarithm of a spread, its `width`."""

    def __init__(self, form: LogFamily, data: Summary) -> None:
        self.form, self._data = form, data
        ends = np.r_[data.ended.values, data.between.high]
        counts = np.r_[data.ended.counts, data.between.counts]
        self._centre = float(np.average(ends, weights=counts))
        self._variance = np.average((ends - self._centre) ** 2, weights=counts)

    def __call__(self, location: Array | float, width: float) -> Array:
        (ended, running, between), spread = self._data, np.exp(width)
        at = np.asarray(location)[..., None]
        total = (self.form.log_density(ended.values - at, spread) - ended.values) @ ended.counts
        if running.counts.size:
            total += self.form.log_survival(running.values - at, spread) @ running.counts
        if between.counts.size:
            total += self._log_mass(between.low - at, between.high - at, spread) @ between.counts
        return total

    def best_location(self, width: float) -> float:
        """Where the likelihood peaks at this width."""
        form, (ended, running, between), spread = self.form, self._data, np.exp(width)

        def score(location: float) -> float:
            total = -form.slope(ended.values - location, spread) @ ended.counts
            if (x := running.values - location).size:
                # Far out, the two logarithms cancel, and the hazard is the density's slope.
                tails = form.log_survival(x, spread)
                hazards = _exp(form.log_density(x, spread) - tails)
                total += np.where(tails < _FAR, -form.slope(x, spread), hazards) @ running.counts
            if (low := between.low - location).size:
                masses = self._log_mass(low, high := between.high - location, spread)
                into, out = (_exp(form.log_density(x, spread) - masses) for x in (low, high))
                nearest = -form.slope(np.where(low > 0, low, high), spread)
                total += np.where(masses > _FAR, into - out, nearest) @ between.counts
            return float(np.arcsinh(total))

        return _falling_root(score, self._centre, spread, -np.inf, np.inf)

    def _log_mass(self, low: Array, high: Array, spread: float) -> Array:
        """log P(low < x <= high), from the nearer tail."""
        larger, smaller, late = np.empty_like(low), np.empty_like(low), low > 0
        larger[late], smaller[late] = (self.form.log_survival(x[late], spread) for x in (low, high))
        larger[~late], smaller[~late] = (
            self.form.log_distribution(x[~late], spread) for x in (high, low)
        )
        return larger + np.log(np.fmax(-np.expm1(smaller - larger), _UNDERFLOW))

    def best_width(self) -> float:
        """Where the highest peak is; NaN if the likelihood grows without end."""
        if self.form.size == 1:
            return 0.0

        def score(width: float) -> float:
            location = self.best_location(width)
            return float(self(location, width + _STEP) - self(location, width - _STEP))

        guess = np.clip(np.log(self._variance) / 2, NARROWEST + 1, 0)
        return _falling_root(score, guess, 0.5, NARROWEST, WIDEST)


def _falling_root(
    function: Callable[[float], float], start: float, step: float, low: float, high: float
) -> float:
    """Where a function falls through zero, looked for in ever longer steps; NaN if nowhere."""
    from scipy.optimize import brentq

    tolerance, sign = 1e-13 * step, np.sign(function(start) or -1)
    while low < start < high and not np.isnan(sign):
        end = min(max(start + sign * step, low), high)
        if np.isnan(value := function(end)):
            break
        if sign * value <= 0:
            return brentq(function, start, end, xtol=tolerance, maxiter=500)
        start, step = end, 2 * step
    return np.nan
