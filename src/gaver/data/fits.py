"""A law fitted to times, of which some may be unfinished."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gaver.core.accuracy_warnings import warn
from gaver.core.arrays import Array, Mask, Numbers, as_numbers
from gaver.core.pickling import Public, plain
from gaver.data.estimation import goodness
from gaver.data.estimation.lifetimes import Lifetimes, checked
from gaver.data.estimation.likelihood import FORMS, Likelihood, LogFamily, Summary
from gaver.data.estimation.posterior import Posterior
from gaver.errors import AccuracyWarning, ArgumentError, suggestion
from gaver.laws import Law

LEVEL = 0.95
"""Of the confidence intervals."""

_FORMS = {form.family.__name__: form for form in FORMS}
_FEW = 5  # with fewer ends, the interval of a mean spans a factor of eight or more
_REJECTED = 0.01  # a p-value below this is a misfit...
_VISIBLE = 0.02  # ...unless the curves are this close, as in a huge sample they may be
_FINE, _COARSE = 2048, 64  # bins, which move an estimate by 1e-9, and an interval by 1e-4
_LATTICE = 17711, 10946  # Fibonacci numbers, whose lattice is the most even in a square
_WIDEST_DRAW, _FURTHEST_DRAW = 10.0, 200.0  # a spread and a location whose moments do not overflow


class Candidate(NamedTuple):
    """One family's best law. A lower `aicc` is better, and a `p_value` below 0.01 is a misfit."""

    family: str
    law: Law
    aicc: float
    log_likelihood: float
    p_value: float

    def __reduce__(self) -> tuple[Any, ...]:
        return Public("gaver.data.Candidate"), tuple(map(plain, self))


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What `fit` returns. It can be passed wherever a law can.

    Attributes
    ----------
    ranking : tuple of Candidate
        Each family that was fitted, the best first.
    times, censored : ndarray
        The data.
    doubts : tuple of AccuracyWarning
        That the data are too few, or that the law does not fit them.
    entry, count, after : ndarray or None
        The rest of the data, if there was any.

    Examples
    --------
    >>> import gaver
    >>> repair = gaver.fit([1, 2, 3, 4, 10], family="Exponential")
    >>> print(f"{repair.law.mean():.3f}")
    4.000
    """

    ranking: tuple[Candidate, ...]
    times: Array
    censored: Mask
    doubts: tuple[AccuracyWarning, ...] = field(default=())
    entry: Array | None = None
    count: Array | None = None
    after: Array | None = None

    def __post_init__(self) -> None:
        for name in Lifetimes._fields:
            if (column := getattr(self, name)) is not None:
                object.__setattr__(self, name, np.asarray(column))

    def __reduce__(self) -> tuple[Any, ...]:
        return Public("gaver.Fit"), tuple(plain(getattr(self, x.name)) for x in fields(self))

    @cached_property
    def lifetimes(self) -> Lifetimes:
        """All the data, as one record."""
        return checked(self.times, self.censored, self.entry, self.count, self.after)

    @property
    def law(self) -> Law:
        """The best law."""
        return self.ranking[0].law

    @property
    def failures(self) -> int:
        """How many of the times ended."""
        return self.lifetimes.ended

    @property
    def dimensions(self) -> int:
        """How many parameters were fitted."""
        return self._form.size

    @cached_property
    @np.errstate(all="ignore")
    def intervals(self) -> dict[str, tuple[float, float]]:
        """A 95% confidence interval for each of the law's parameters."""
        count, stride = _LATTICE
        steps = np.arange(count)
        draws = self._draws((np.column_stack([steps * stride % count, steps]) + 0.5) / count)
        levels = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
        ends = {
            name: np.quantile(values, levels, method="inverted_cdf")
            for name, values in self._form.parameters(*draws).items()
        }
        return {name: (float(low), float(high)) for name, (low, high) in ends.items()}

    @np.errstate(all="ignore")
    def laws_at(self, u: Numbers) -> Law:
        """Laws that the data leave plausible, as one law with array parameters.

        Parameters
        ----------
        u : array_like, shaped (n, dimensions)
            Points of the unit cube. Uniform ones give draws from the distribution that
            `intervals` come from. The first coordinate lengthens the time, the second widens it.

        Returns
        -------
        Law
            Its parameters have the shape (n,).

        Examples
        --------
        >>> from gaver import fit
        >>> fit([3, 5, 8, 13, 21], family="Exponential").laws_at([[0.1], [0.9]]).mean().round(1)
        array([ 6.3, 20.6])
        """
        points = as_numbers("u", u, "probability")
        if points.ndim != 2 or points.shape[1] != self.dimensions:
            raise ArgumentError(f"u has shape {points.shape}. Pass (n, {self.dimensions}).")
        locations, spreads = self._draws(points)
        centre = np.log(self.times).mean()
        locations = np.clip(locations, centre - _FURTHEST_DRAW, centre + _FURTHEST_DRAW)
        return self._form.family(
            **self._form.parameters(locations, np.minimum(spreads, _WIDEST_DRAW))
        )

    def __repr__(self) -> str:
        counts = f"{self.failures:,} ended, {self.lifetimes.unfinished:,} censored"
        # The last digits of an estimate are those of the root search, and differ among machines.
        numbers = ", ".join(f"{name}={x:.8g}" for name, x in self.law.parameters.items())
        law = f"{self.ranking[0].family}({numbers})"
        return "\n".join([f"Fit({law}, {counts})", *map(str, self.doubts)])

    @property
    def _form(self) -> LogFamily:
        return _FORMS[self.ranking[0].family]

    def _draws(self, u: Array) -> tuple[Array, Array]:
        from scipy.special import gammainccinv

        if self.dimensions > 1 or self.lifetimes.inspected.any():
            return self._posterior.at(u)
        events = gammainccinv(self.failures, np.clip(u[:, 0], 1e-16, 1 - 1e-16))
        return np.log(self.lifetimes.exposure / events), np.ones(len(u))

    @cached_property
    def _posterior(self) -> Posterior:
        data = self.lifetimes
        # A test that stops at its last failure is as good as complete data.
        by_the_clock = data.censored & (data.times != data.times[~data.censored].max())
        return Posterior(
            Likelihood(self._form, Summary.of(data, _COARSE)),
            float(np.average(by_the_clock, weights=data.count)),
            may_level_off=bool(data.entry.any() or data.inspected.any()),
        )


def fit(
    times: Numbers,
    censored: ArrayLike | None = None,
    family: str | type[Law] | None = None,
    *,
    entry: Numbers | None = None,
    count: Numbers | None = None,
    after: Numbers | None = None,
) -> Fit:
    """Fit a law to times, by maximum likelihood.

    An AccuracyWarning says when the data are too few, or the law does not fit them.

    Parameters
    ----------
    times : array_like
        Positive times, such as those of repairs or of lives.
    censored : array_like of bool, optional
        True where a time is unfinished: a repair still open, or a unit still running.
    family : {"Exponential", "Weibull", "Lognormal", "Gamma"} or the class, optional
        By default all four are fitted, and ranked by AICc.
    entry : array_like, optional
        The age at which each unit came under observation (left truncation).
    count : array_like, optional
        How many units each time stands for.
    after : array_like, optional
        The last inspection before each end, which then lies between that and its time.

    Returns
    -------
    Fit
        With the `law`, the `ranking` and confidence `intervals`.

    Examples
    --------
    >>> result = fit([2, 3, 3.5, 5, 8, 9, 30], censored=[0, 0, 0, 0, 0, 0, 1], family="Lognormal")
    >>> print(f"{result.law.parameters['mu']:.3f}", np.round(result.intervals["mu"], 2))
    1.819 [0.85 2.95]
    """
    result = quietly(checked(times, censored, entry, count, after), family)
    for doubt in result.doubts:
        warn(doubt)
    return result


@np.errstate(all="ignore")
def quietly(data: Lifetimes, family: str | type[Law] | None) -> Fit:
    """`fit`, which leaves its warnings in the result."""
    forms = forms_named(family)
    if not data.exposure:
        raise ArgumentError(
            "No unit was ever seen running, so the data set no lower bound on the times. "
            "Add the units that passed an inspection."
        )
    if not data.ended:
        raise ArgumentError(
            f"None of the {data.unfinished:,} times has ended, which is too few to fit a law. "
            f"A constant rate is below {-np.log(1 - LEVEL) / data.exposure:.3g}, at 95% confidence."
        )
    # If one instant could be every end, the data tell no spread.
    witnesses = data.after if data.inspected.any() else data.after[~data.censored]
    differ = data.times[~data.censored].min() < witnesses.max()
    summary = Summary.of(data, _FINE)
    found = [
        candidate
        for form in forms
        if (form.size == 1 or differ) and (candidate := _candidate(Likelihood(form, summary), data))
    ]
    if not found:
        raise ArgumentError(
            f"The times that ended are too few, or too alike, to fit a {forms[0].family.__name__} "
            "law. Use the family Exponential, or Deterministic for a constant time."
        )
    ranking = tuple(sorted(found, key=lambda candidate: candidate.aicc))
    return Fit(
        ranking,
        data.times,
        data.censored,
        tuple(_warnings(ranking, data, len(forms) == 1)),
        data.entry if data.entry.any() else None,
        data.count if (data.count != 1).any() else None,
        data.after if data.inspected.any() else None,
    )


def forms_named(family: str | type[Law] | None) -> tuple[LogFamily, ...]:
    """The families to try."""
    if family is None:
        return FORMS
    for name, form in _FORMS.items():
        if family is form.family or str(family).replace("-", "").strip().lower() == name.lower():
            return (form,)
    shown = getattr(family, "__name__", family)
    raise ArgumentError(f"The family {shown!r} cannot be fitted. {suggestion(shown, _FORMS)}")


def _candidate(likelihood: Likelihood, data: Lifetimes) -> Candidate | None:
    form = likelihood.form
    if np.isnan(width := likelihood.best_width()):
        return None
    location = likelihood.best_location(width)
    try:
        law = form.family(**form.parameters(np.asarray(location), np.asarray(np.exp(width))))
    except ArgumentError:
        return None
    height, units = float(likelihood(location, width)), data.ended + data.unfinished
    # Hurvich and Tsai, "Regression and time series model selection in small samples".
    spare = units - form.size - 1
    aicc = 2 * form.size * units / spare - 2 * height if spare > 0 else np.inf
    return Candidate(form.family.__name__, law, aicc, height, goodness.p_value(law, data))


def _warnings(
    ranking: tuple[Candidate, ...], data: Lifetimes, named: bool
) -> list[AccuracyWarning]:
    best, ended = ranking[0], data.ended
    if ended < _FEW:
        text = f"Only {ended} of the times ended: too few to tell a family, or its parameters well."
        return [AccuracyWarning(f"{text} Go by the intervals, or gather more.", ended**-0.5)]
    if not np.ptp(data.times[~data.censored]):
        text = "No family fits: all times that ended are equal. Use Deterministic."
        if data.inspected.any():
            text = "All ends were found at one age, which tells no family. Inspect at more ages."
        return [AccuracyWarning(text, np.inf)]
    if not best.p_value < _REJECTED:
        return []
    curve = goodness.survival_curve(data, best.law)
    gap = goodness.largest_gap(best.law, curve)
    if gap < _VISIBLE * (1 - curve.survival[-1] / curve.first):
        return []
    subject = f"{best.family} does not fit"
    if not named and all(each.p_value < _REJECTED for each in ranking):
        subject = f"No family fits: the best is {best.family}"
    text = (
        f"{subject} (p = {best.p_value:.1g}), and its survival function is off by up to {gap:.2f}. "
        "Look for a mix of causes to fit apart, or use Empirical if no time is censored."
    )
    return [AccuracyWarning(text, gap, relative=False)]
