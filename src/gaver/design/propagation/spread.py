"""`gaver.uncertainty`: a measure's distribution, from quasi-random points."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from gaver.core.accuracy_warnings import held, warn
from gaver.core.arrays import Array, Numbers, Values, as_numbers
from gaver.core.effort import EFFORT, asking
from gaver.design.propagation.inputs import Response
from gaver.design.propagation.shares import shares
from gaver.design.propagation.surrogate import Fitted, Function, fitted, surrogate
from gaver.design.propagation.tails import tail_power
from gaver.errors import AccuracyWarning, ArgumentError, TooLargeError
from gaver.model.evaluators import evaluator_of
from gaver.runtime.explanation import explained
from gaver.runtime.system import System
from gaver.solvers.ctmc.sparse_methods import LARGE

# Runs of the points, each even by itself. Their scatter, times Student's t, bounds the sampling
# error: together they are more even than independent runs would be.
_REPEATS, _STUDENT = 8, 2.365
# Points, by the cost of one: nanoseconds for a closed formula, milliseconds for a quadrature or a
# small table, and far more for a component model or for the distribution of the downtime.
_CHEAP, _USUAL, _COSTLY = 1 << 14, 1 << 10, 1 << 8
_FOR_SHARES = 1 << 13  # points, where a polynomial stands in for the measure
_QUICK = 1e7  # operations for one point; past that, a polynomial is fitted to a few
_ROUGH = 0.05  # The aim of each of many simulations, unless there is a tolerance.
_MOST_NUMBERS = 10**8
_UNSTABLE = 0.1  # the sampling error, over the mean size
_ENDLESS, _NO_VARIANCE = 0.99, 0.495  # powers of a tail, just under 1 and 1/2


class Uncertainty:
    """What `uncertainty` returns. With several times, each number is an array over them.

    Attributes
    ----------
    mean : float or ndarray
        The measure's mean. It is infinite where too few failures leave it so.
    error : float or ndarray
        The sampling error of `mean`: half the width of an interval of at least 95%.
    note : str
        That the mean is infinite or unstable, if it is.
    samples : ndarray
        The measure at each point, along the last axis.
    """

    def __init__(
        self, response: Response, count: int, seed: int, bounded: bool, fit: Fitted | None = None
    ) -> None:
        self._response, self._seed = response, seed
        self._points = _sobol(response.dimensions, count, seed)[0]
        self._function: Function = fit.function if fit else response
        self.samples = self._function(self._points)
        with np.errstate(all="ignore"):
            means = self.samples.reshape(*self.samples.shape[:-1], _REPEATS, -1).mean(axis=-1)
            mean, error = means.mean(-1), _STUDENT * means.std(-1, ddof=1) / math.sqrt(_REPEATS)
            error = error + (fit.error if fit else 0.0) * np.abs(mean)
            unstable = np.any(error > _UNSTABLE * np.abs(self.samples).mean(axis=-1))
        power, lasting = (0.0, False) if bounded else tail_power(response)
        self.note = ""
        if (power > _ENDLESS and lasting) or np.isinf(mean).any():
            self.note = "the mean is infinite, as the data do not rule out extreme values"
            mean, error = np.copysign(np.inf, mean), np.full_like(error, np.inf)
        elif (power > _NO_VARIANCE and lasting) or unstable:
            self.note = "the mean is unstable, as a few extreme values rule it"
        self.mean, self.error = _plain(mean), _plain(error)

    def quantile(self, p: Numbers) -> Values:
        """The value that the measure stays below with probability p.

        Parameters
        ----------
        p : float or array_like
            From 0 to 1. Several add a first axis to the result.

        Returns
        -------
        float or ndarray
        """
        levels = as_numbers("p", p, "probability")
        method: Any = "hazen" if np.isfinite(self.samples).all() else "inverted_cdf"
        return _plain(np.quantile(self.samples, levels, axis=-1, method=method))

    @cached_property
    def shares(self) -> dict[str, Values]:
        """The share of the variance that each input explains alone, the largest first.

        These are Sobol's first-order indices, and what they leave is joint effects. Where the mean
        is infinite or unstable they are those of the measure's ranks.
        """
        inputs = self._response.inputs
        if len(inputs) == 1:
            return {inputs[0].name: _plain(np.ones(self.samples.shape[:-1]))}
        count, size = self._points.shape
        cheap = surrogate(self._points, self.samples) if count < _CHEAP else None
        points, others = _sobol(size, _FOR_SHARES if cheap else count, self._seed)
        values = cheap(points) if cheap else self.samples
        axes = [each.axes for each in inputs]
        found = shares(cheap or self._function, points, values, others, axes, bool(self.note))
        ranked = sorted(zip(inputs, found, strict=True), key=lambda pair: -np.mean(pair[1]))
        return {each.name: _plain(share) for each, share in ranked}

    def __repr__(self) -> str:
        if np.ndim(self.mean):
            return f"<Uncertainty, shaped {np.shape(self.mean)}>"
        low, middle, high = np.asarray(self.quantile([0.05, 0.5, 0.95]))
        mean = self.note or f"mean {self.mean:.4g} ± {self.error:.1g}"
        return f"<median {middle:.4g}, 90% from {low:.4g} to {high:.4g}; {mean}>"


def uncertainty(
    model: Any, measure: str, values: Mapping[str, Any] | None = None, /, **keywords: Any
) -> Uncertainty:
    """Carry the uncertainty of parameters through to a measure.

    An AccuracyWarning says when the mean is infinite or unstable. The quantiles hold even then.

    Parameters
    ----------
    model : Model, evaluator or str
        A model, a compiled or generated module, or a built-in system's name.
    measure : str
        One of its functions, such as "unavailability".
    values : dict, optional
        Parameters, `t`, `level`, `downtime_limit` and `start`. They may be keywords instead. A
        number may be a SciPy distribution, and a law may be a fit. What the model's file says is
        uncertain is so, unless it is given here. Several times give a band.
    samples : int, optional
        How many points: a power of two, 16 or more. By default 256 to 16,384, by their cost.
    seed : int, optional
        Of the points' scrambling. By default 0.
    tolerance : float, optional
        The relative error to aim at, if the measure is simulated. By default 5%.

    Returns
    -------
    Uncertainty
        With the `mean`, its sampling `error`, `quantile(p)` and the inputs' `shares`.

    Examples
    --------
    >>> import gaver, scipy.stats
    >>> rate = scipy.stats.lognorm(0.5, scale=1e-3)
    >>> result = gaver.uncertainty(gaver.example("pumps"), "mttf", lam=rate)
    >>> result.quantile([0.05, 0.5, 0.95]).round(-3)
    array([ 14000.,  72000., 368000.])
    """
    evaluator, given = evaluator_of(model), {**(values or {}), **keywords}
    with asking(given.pop(evaluator.SYSTEM.tolerance_keyword, None)):
        return _propagated(evaluator, measure, given)


def _propagated(evaluator: Any, measure: str, given: dict[str, Any]) -> Uncertainty:
    own = {each.name for each in evaluator.SYSTEM.parameters}
    options = {x: given.pop(x) for x in ("samples", "seed") if x in given and x not in own}
    response = Response(evaluator, measure, given)
    if not response.inputs:
        raise ArgumentError(
            f"Nothing that {measure} depends on is uncertain. Pass a SciPy distribution for a "
            "number or a fit for a law, or give a median and an error_factor in the model file."
        )
    middle, seed = np.full((1, response.dimensions), 0.5), options.get("seed", 0)
    count, fit = options.get("samples"), None
    is_costly = evaluator.SYSTEM.from_components and not _is_quick(response, middle)
    with held():
        centre = explained(lambda: response(middle))
    hurried = "simulation" in centre.methods
    tolerance = EFFORT.get().tolerance or (_ROUGH if hurried else None)
    if is_costly and not count:
        noise = max(centre.error, tolerance or 0.0) * hurried
        with asking(tolerance, hurried):
            fit = fitted(response, response.dimensions, seed, noise)
    count = count or _USUAL * bool(fit)
    count = count or _affordable(response, centre.method, evaluator.SYSTEM, measure)
    if not isinstance(count, int | np.integer) or count < 2 * _REPEATS or count & (count - 1):
        raise ArgumentError(f"samples is {count!r}. Pass a power of two, such as 1024.")
    if count * centre.value.size * (len(response.inputs) + 2) > _MOST_NUMBERS:
        raise TooLargeError(
            "There are too many samples for so many points. Ask for fewer of either."
        )
    is_chance = measure.endswith(("reliability", "availability", "exceedance"))
    bounded = is_chance and measure not in evaluator.SYSTEM.measures
    # Extreme inputs are the costliest of all. It is mean times that they can make infinite.
    bounded |= bool(hurried or fit) and not measure.endswith(("mttf", "time", "variance"))
    with asking(tolerance, hurried):
        result = Uncertainty(response, int(count), seed, bounded, fit)
    if result.note:
        warn(AccuracyWarning(f"{measure}: {result.note}. Quote its quantiles.", math.inf))
    return result


def _sobol(size: int, count: int, seed: int) -> list[Array]:
    """Two independent sets of points."""
    from scipy.stats import qmc

    cube = qmc.Sobol(2 * size, rng=np.random.default_rng(seed)).random(count)
    # Half a cell inwards, so that no input is drawn at an infinite end.
    return np.hsplit(cube + 2.0**-31, 2)


def _is_quick(response: Response, point: Array) -> bool:
    """Whether the measure is solved exactly with little work. An outer budget is its own limit."""
    if EFFORT.get().exact:
        return True
    with held(), asking(exact=_QUICK), suppress(TooLargeError):
        response(point)
        return not ((budget := EFFORT.get().budget) and budget.refused)
    return False


def _affordable(response: Response, method: str, system: System, measure: str) -> int:
    if method in ("derived formula", "none") and not system.functions[measure]:
        return _USUAL if response.has_laws else _CHEAP
    costly = system.from_components or len(system.states) > LARGE
    return _COSTLY if costly or len(system.arguments(measure)) > 1 else _USUAL


def _plain(array: Array) -> Values:
    return array if np.ndim(array) else float(array)
