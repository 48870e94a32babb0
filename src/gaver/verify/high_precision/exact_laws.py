"""Each law written again in mpmath, from its parameters alone."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gaver import laws as families
from gaver.laws import Law
from gaver.verify.high_precision.context import TURN, mp

Number: TypeAlias = Any
Masses: TypeAlias = Sequence[tuple[Number, Number]]
Series: TypeAlias = Callable[[Number, int], list[Number]]
"""series(z, n) gives E[T^k exp(-zT)] / k! for each k below n."""


class Unavailable(Exception):
    """There is no high-precision route to a value. The message says why."""


class Form(NamedTuple):
    """What is known of a law. `spread` is about the standard deviation of log T, at most 1."""

    series: Series | None = None
    survival: Callable[[Number], Number] | None = None
    density: Callable[[Number], Number] | None = None
    atoms: Masses = ()
    kinks: Sequence[Number] = ()
    scale: Number = 1
    spread: Number = 1


def needs_quadrature(law: Law) -> bool:
    """Whether a law has no transform in closed form, which makes it slow to invert."""
    if isinstance(law, families.Mixture | families.Shifted):
        return any(
            map(needs_quadrature, law.laws if isinstance(law, families.Mixture) else [law.law])
        )
    with TURN:
        return type(law) in _FORMS and form_of(law).series is None


def mixed(law: Law) -> list[tuple[Number, Law]]:
    """The shares and the laws of a mixture, shifted or not."""
    if isinstance(law, families.Shifted):
        return [(share, families.Shifted(part, law.shift)) for share, part in mixed(law.law)]
    if not isinstance(law, families.Mixture):
        return []
    shares = _exact(law.weights.tolist())
    return [(x / mp.fsum(shares), part) for x, part in zip(shares, law.laws, strict=True) if x]


def delayed(series: Series, shift: Number) -> Series:
    """That of the same time, plus a constant."""

    def product(z: Number, count: int) -> list[Number]:
        own, delay = series(z, count), point_masses([(shift, mp.one)])(z, count)
        return [mp.fdot(own[: k + 1], delay[k::-1]) for k in range(count)]

    return product


def _shifted(form: Form, shift: Number) -> Form:
    survival, density = form.survival, form.density
    return form._replace(
        series=None,
        survival=survival and (lambda t: survival(t - shift) if t > shift else mp.one),
        density=density and (lambda t: density(t - shift) if t > shift else mp.zero),
        atoms=[(shift + time, mass) for time, mass in form.atoms],
        kinks=[shift + kink for kink in (0, *form.kinks)],
    )


def _rival_mixture(parts: list[tuple[Number, Form]]) -> Form:
    """As much of a mixture as a race needs of those who lose it."""
    known = [(share, form.survival) for share, form in parts if form.survival]
    return Form(
        survival=(lambda t: mp.fsum(w * f(t) for w, f in known))
        if len(known) == len(parts)
        else None,
        atoms=[(time, share * mass) for share, form in parts for time, mass in form.atoms],
        kinks=[kink for _, form in parts for kink in form.kinks],
        scale=min(form.scale for _, form in parts),
        spread=min(form.spread for _, form in parts),
    )


def form_of(law: Law) -> Form:
    """Raises Unavailable for a law that is not one of gaver's own."""
    if parts := mixed(law):
        return _rival_mixture([(share, form_of(part)) for share, part in parts])
    if isinstance(law, families.Shifted):
        return _shifted(form_of(law.law), mp.mpf(float(law.shift)))
    if (build := _FORMS.get(type(law))) is None:
        raise Unavailable(f"{law!r:.60} has no counterpart in mpmath")
    return build(**{name: _exact(np.asarray(x).tolist()) for name, x in law.parameters.items()})


def _exact(value: Any) -> Any:
    return [_exact(item) for item in value] if isinstance(value, list) else mp.mpf(value)


def _gamma(shape: Number, rate: Number) -> Form:
    def series(z: Number, count: int) -> list[Number]:
        terms = [(rate / (rate + z)) ** shape]
        for k in range(1, count):
            terms.append(terms[-1] * (shape + k - 1) / (k * (rate + z)))
        return terms

    return Form(
        series,
        lambda t: mp.gammainc(shape, rate * t, regularized=True),
        lambda t: (rate * t) ** shape * mp.exp(-rate * t) / (t * mp.gamma(shape)),
        scale=shape / rate,
        spread=min(1, shape**-0.5),
    )


def _uniform(low: Number, high: Number) -> Form:
    if low == high:
        return _empirical([low])

    def up_to(t: Number, z: Number, k: int) -> Number:
        return t ** (k + 1) * mp.hyp1f1(k + 1, k + 2, -z * t) / mp.factorial(k + 1)

    width = high - low
    return Form(
        lambda z, count: [(up_to(high, z, k) - up_to(low, z, k)) / width for k in range(count)],
        lambda t: min(1, max(0, (high - t) / width)),
        lambda t: (low < t < high) / width,
        kinks=(low, high),
    )


def _weibull(shape: Number, scale: Number) -> Form:
    def density(t: Number) -> Number:
        power = (t / scale) ** shape
        return shape * power * mp.exp(-power) / t

    return Form(
        survival=lambda t: mp.exp(-((t / scale) ** shape)),
        density=density,
        scale=scale,
        spread=min(1, 1 / shape),
    )


def _lognormal(mu: Number, sigma: Number) -> Form:
    return Form(
        survival=lambda t: mp.ncdf((mu - mp.log(t)) / sigma),
        density=lambda t: mp.npdf(mp.log(t), mu, sigma) / t,
        scale=mp.exp(mu),
        spread=min(1, 2 * sigma),
    )


def _normal(mu: Number, sigma: Number) -> Form:
    kept = mp.ncdf(mu / sigma)

    def series(z: Number, count: int) -> list[Number]:
        # The integral of t^k exp(-t²/2 - wt) is k! exp(w²/4) times a parabolic cylinder function.
        w = z * sigma - mu / sigma
        factor = mp.npdf(mu / sigma) / kept * mp.exp(w * w / 4)
        return [factor * sigma**k * mp.pcfd(-k - 1, w) for k in range(count)]

    return Form(
        series,
        lambda t: mp.ncdf((mu - t) / sigma) / kept,
        lambda t: mp.npdf(t, mu, sigma) / kept,
        scale=mu + sigma,
        spread=min(1, 2 * sigma / (mu + sigma)),
    )


def _beta(low: Number, high: Number, a: Number, b: Number) -> Form:
    width = high - low

    def series(z: Number, count: int) -> list[Number]:
        moments = (mp.rf(a, k) / mp.rf(a + b, k) * width**k / mp.factorial(k) for k in range(count))
        return [x * mp.hyp1f1(a + k, a + b + k, -z * width) for k, x in enumerate(moments)]

    def density(t: Number) -> Number:
        if not low < t < high:
            return mp.zero
        return (t - low) ** (a - 1) * (high - t) ** (b - 1) / (width ** (a + b - 1) * mp.beta(a, b))

    def survival(t: Number) -> Number:
        return mp.betainc(b, a, 0, min(1, max(0, (high - t) / width)), regularized=True)

    return Form(delayed(series, low), survival, density, kinks=(low, high))


def _pert(low: Number, mode: Number, high: Number) -> Form:
    rise = 4 * (mode - low) / (high - low)
    return _beta(low, high, 1 + rise, 5 - rise)


def _triangular(low: Number, mode: Number, high: Number) -> Form:
    """A mixture of a rising and a falling beta law."""
    ends = (low, mode, 2, 1), (mode, high, 1, 2)
    sides = [((b - a) / (high - low), _beta(a, b, *shapes)) for a, b, *shapes in ends if a < b]
    return _rival_mixture(sides)._replace(
        series=averaged([(share, form.series) for share, form in sides if form.series]),
        density=lambda t: mp.fsum(share * form.density(t) for share, form in sides if form.density),
    )


def averaged(parts: list[tuple[Number, Series]]) -> Series:
    """That of a mixture, from its shares and their series."""

    def series(z: Number, count: int) -> list[Number]:
        columns = zip(*(each(z, count) for _, each in parts), strict=True)
        return [mp.fdot([share for share, _ in parts], column) for column in columns]

    return series


def _empirical(samples: list[Number]) -> Form:
    runs = itertools.groupby(sorted(samples))
    atoms = [(time, mp.mpf(len(list(run))) / len(samples)) for time, run in runs]
    return Form(
        point_masses(atoms),
        lambda t: mp.fsum(mass for time, mass in atoms if time > t),
        atoms=atoms,
        kinks=[time for time, _ in atoms],
    )


def _mixture(weights: list[Number], rates: list[Number]) -> Form:
    parts = [(weight / mp.fsum(weights), rate) for weight, rate in zip(weights, rates, strict=True)]
    return Form(
        lambda z, n: [mp.fsum(w * r / (r + z) ** (k + 1) for w, r in parts) for k in range(n)],
        lambda t: mp.fsum(w * mp.exp(-r * t) for w, r in parts),
        lambda t: mp.fsum(w * r * mp.exp(-r * t) for w, r in parts),
        scale=1 / max(rates),
    )


def _coxian(rates: list[Number], continue_probabilities: list[Number]) -> Form:
    generator = (-mp.diag(rates)).tolist()
    for phase, chance in enumerate(continue_probabilities[: len(rates) - 1]):
        generator[phase][phase + 1] = chance * rates[phase]
    return _phase_type([mp.one] + [mp.zero] * (len(rates) - 1), generator)


def _phase_type(entry: list[Number], generator: list[list[Number]]) -> Form:
    exits = [-mp.fsum(row) for row in generator]

    def series(z: Number, count: int) -> list[Number]:
        resolvent = (z * mp.eye(len(entry)) - mp.matrix(generator)) ** -1
        row, terms = mp.matrix([entry]) / mp.fsum(entry), []
        for _ in range(count):
            row = row * resolvent
            terms.append(mp.fdot(row, exits))
        return terms

    return Form(series)


def _rational(numerator: list[Number], denominator: list[Number]) -> Form:
    def around(coefficients: list[Number], z: Number, count: int) -> list[Number]:
        """Of p(z - h) / p(0), in rising powers of h."""
        rising = list(enumerate(reversed(coefficients)))
        return [
            mp.fsum(c * mp.binomial(n, k) * z ** (n - k) for n, c in rising[k:])
            * ((-1) ** k / coefficients[-1])
            for k in range(count)
        ]

    def series(z: Number, count: int) -> list[Number]:
        top, bottom = around(numerator, z, count), around(denominator, z, count)
        terms: list[Number] = []
        for k in range(count):
            terms.append((top[k] - mp.fdot(reversed(terms), bottom[1:])) / bottom[0])
        return terms

    return Form(series)


# Any other law, a subclass of these too, has no precise value.
_FORMS: dict[type[Law], Callable[..., Form]] = {
    families.Exponential: lambda rate: _mixture([mp.one], [rate]),
    families.Deterministic: lambda time: _empirical([time]),
    families.Erlang: _gamma,
    families.Gamma: _gamma,
    families.Uniform: _uniform,
    families.Weibull: _weibull,
    families.Lognormal: _lognormal,
    families.Normal: _normal,
    families.PERT: _pert,
    families.Triangular: _triangular,
    families.ExponentialMixture: _mixture,
    families.Coxian: _coxian,
    families.PhaseType: _phase_type,
    families.RationalTransform: _rational,
    families.Empirical: _empirical,
}


def point_masses(masses: Masses) -> Series:
    """The series of some times, each with its mass."""
    first = min((time for time, mass in masses if mass > mp.eps), default=mp.inf)

    def series(z: Number, count: int) -> list[Number]:
        # Later times add nothing at this precision.
        last = first + (mp.prec + 10 * count) / z.real if z.real > 0 else mp.inf
        times = [time for time, _ in masses if time <= last]
        terms = [mass * mp.exp(-z * time) for time, mass in masses if time <= last]
        sums = [mp.fsum(terms)]
        for k in range(1, count):
            terms = [term * time for term, time in zip(terms, times, strict=True)]
            sums.append(mp.fsum(terms) / mp.factorial(k))
        return sums

    return series
