"""Each law written again in mpmath, from its parameters alone."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gaver import laws as families
from gaver.laws import Law
from gaver.verify.high_precision.context import TURN, mp

Number: TypeAlias = Any
Masses: TypeAlias = Sequence[tuple[Number, Number]]
Series: TypeAlias = Callable[[Number, int], list[Number]]
"""series(z, n) gives E[T^k exp(-zT)] / k! for each k below n."""

_MOST_PIECES = 12
_MOST_NODES = 30_000


class Unavailable(Exception):
    """There is no high-precision route to a value. The message says why."""


class _Form(NamedTuple):
    """What is known of a law. `spread` is about the standard deviation of log T, at most 1."""

    series: Series | None = None
    survival: Callable[[Number], Number] | None = None
    density: Callable[[Number], Number] | None = None
    atoms: Masses = ()
    kinks: Sequence[Number] = ()
    scale: Number = 1
    spread: Number = 1


def series_of(laws: Sequence[Law], winner: int, s: Number, effort: int) -> Series:
    """The series of one law, over the outcomes in which it wins a race with the others.

    Quadrature suits arguments about as large as `s`, and is finer with more `effort`.
    """
    law = laws[winner]
    if parts := _parts(law):
        races = [(share, [*laws[:winner], part, *laws[winner + 1 :]]) for share, part in parts]
        return _averaged([(share, series_of(race, winner, s, effort)) for share, race in races])
    if len(laws) == 1 and isinstance(law, families.Shifted):
        return _delayed(series_of([law.law], 0, s, effort), mp.mpf(float(law.shift)))
    if len(laws) == 1 and (closed := _form(laws[0]).series):
        return closed
    octave = int(mp.log(abs(s), 8)) if s else None
    return point_masses(_wins(tuple(laws), winner, octave, effort, mp.prec))


def needs_quadrature(law: Law) -> bool:
    """Whether a law has no transform in closed form, which makes it slow to invert."""
    if isinstance(law, families.Mixture | families.Shifted):
        return any(
            map(needs_quadrature, law.laws if isinstance(law, families.Mixture) else [law.law])
        )
    with TURN:
        return type(law) in _FORMS and _form(law).series is None


def _parts(law: Law) -> list[tuple[Number, Law]]:
    """The shares and the laws of a mixture, shifted or not."""
    if isinstance(law, families.Shifted):
        return [(share, families.Shifted(part, law.shift)) for share, part in _parts(law.law)]
    if not isinstance(law, families.Mixture):
        return []
    shares = _exact(law.weights.tolist())
    return [(x / mp.fsum(shares), part) for x, part in zip(shares, law.laws, strict=True) if x]


def _delayed(series: Series, shift: Number) -> Series:
    def product(z: Number, count: int) -> list[Number]:
        own, delay = series(z, count), point_masses([(shift, mp.one)])(z, count)
        return [mp.fdot(own[: k + 1], delay[k::-1]) for k in range(count)]

    return product


def _shifted(form: _Form, shift: Number) -> _Form:
    survival, density = form.survival, form.density
    return form._replace(
        series=None,
        survival=survival and (lambda t: survival(t - shift) if t > shift else mp.one),
        density=density and (lambda t: density(t - shift) if t > shift else mp.zero),
        atoms=[(shift + time, mass) for time, mass in form.atoms],
        kinks=[shift + kink for kink in (0, *form.kinks)],
    )


def _rival_mixture(parts: list[tuple[Number, _Form]]) -> _Form:
    """As much of a mixture as a race needs of those who lose it."""
    known = [(share, form.survival) for share, form in parts if form.survival]
    return _Form(
        survival=(lambda t: mp.fsum(w * f(t) for w, f in known))
        if len(known) == len(parts)
        else None,
        atoms=[(time, share * mass) for share, form in parts for time, mass in form.atoms],
        kinks=[kink for _, form in parts for kink in form.kinks],
        scale=min(form.scale for _, form in parts),
        spread=min(form.spread for _, form in parts),
    )


def _form(law: Law) -> _Form:
    if parts := _parts(law):
        return _rival_mixture([(share, _form(part)) for share, part in parts])
    if isinstance(law, families.Shifted):
        return _shifted(_form(law.law), mp.mpf(float(law.shift)))
    if (build := _FORMS.get(type(law))) is None:
        raise Unavailable(f"{law!r:.60} has no counterpart in mpmath")
    return build(**{name: _exact(np.asarray(x).tolist()) for name, x in law.parameters.items()})


def _exact(value: Any) -> Any:
    return [_exact(item) for item in value] if isinstance(value, list) else mp.mpf(value)


def _gamma(shape: Number, rate: Number) -> _Form:
    def series(z: Number, count: int) -> list[Number]:
        terms = [(rate / (rate + z)) ** shape]
        for k in range(1, count):
            terms.append(terms[-1] * (shape + k - 1) / (k * (rate + z)))
        return terms

    return _Form(
        series,
        lambda t: mp.gammainc(shape, rate * t, regularized=True),
        lambda t: (rate * t) ** shape * mp.exp(-rate * t) / (t * mp.gamma(shape)),
        scale=shape / rate,
        spread=min(1, shape**-0.5),
    )


def _uniform(low: Number, high: Number) -> _Form:
    if low == high:
        return _empirical([low])

    def up_to(t: Number, z: Number, k: int) -> Number:
        return t ** (k + 1) * mp.hyp1f1(k + 1, k + 2, -z * t) / mp.factorial(k + 1)

    width = high - low
    return _Form(
        lambda z, count: [(up_to(high, z, k) - up_to(low, z, k)) / width for k in range(count)],
        lambda t: min(1, max(0, (high - t) / width)),
        lambda t: (low < t < high) / width,
        kinks=(low, high),
    )


def _weibull(shape: Number, scale: Number) -> _Form:
    def density(t: Number) -> Number:
        power = (t / scale) ** shape
        return shape * power * mp.exp(-power) / t

    return _Form(
        survival=lambda t: mp.exp(-((t / scale) ** shape)),
        density=density,
        scale=scale,
        spread=min(1, 1 / shape),
    )


def _lognormal(mu: Number, sigma: Number) -> _Form:
    return _Form(
        survival=lambda t: mp.ncdf((mu - mp.log(t)) / sigma),
        density=lambda t: mp.npdf(mp.log(t), mu, sigma) / t,
        scale=mp.exp(mu),
        spread=min(1, 2 * sigma),
    )


def _normal(mu: Number, sigma: Number) -> _Form:
    kept = mp.ncdf(mu / sigma)

    def series(z: Number, count: int) -> list[Number]:
        # The integral of t^k exp(-t²/2 - wt) is k! exp(w²/4) times a parabolic cylinder function.
        w = z * sigma - mu / sigma
        factor = mp.npdf(mu / sigma) / kept * mp.exp(w * w / 4)
        return [factor * sigma**k * mp.pcfd(-k - 1, w) for k in range(count)]

    return _Form(
        series,
        lambda t: mp.ncdf((mu - t) / sigma) / kept,
        lambda t: mp.npdf(t, mu, sigma) / kept,
        scale=mu + sigma,
        spread=min(1, 2 * sigma / (mu + sigma)),
    )


def _beta(low: Number, high: Number, a: Number, b: Number) -> _Form:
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

    return _Form(_delayed(series, low), survival, density, kinks=(low, high))


def _pert(low: Number, mode: Number, high: Number) -> _Form:
    rise = 4 * (mode - low) / (high - low)
    return _beta(low, high, 1 + rise, 5 - rise)


def _triangular(low: Number, mode: Number, high: Number) -> _Form:
    """A mixture of a rising and a falling beta law."""
    ends = (low, mode, 2, 1), (mode, high, 1, 2)
    sides = [((b - a) / (high - low), _beta(a, b, *shapes)) for a, b, *shapes in ends if a < b]
    return _rival_mixture(sides)._replace(
        series=_averaged([(share, form.series) for share, form in sides if form.series]),
        density=lambda t: mp.fsum(share * form.density(t) for share, form in sides if form.density),
    )


def _averaged(parts: list[tuple[Number, Series]]) -> Series:
    def series(z: Number, count: int) -> list[Number]:
        columns = zip(*(each(z, count) for _, each in parts), strict=True)
        return [mp.fdot([share for share, _ in parts], column) for column in columns]

    return series


def _empirical(samples: list[Number]) -> _Form:
    runs = itertools.groupby(sorted(samples))
    atoms = [(time, mp.mpf(len(list(run))) / len(samples)) for time, run in runs]
    return _Form(
        point_masses(atoms),
        lambda t: mp.fsum(mass for time, mass in atoms if time > t),
        atoms=atoms,
        kinks=[time for time, _ in atoms],
    )


def _mixture(weights: list[Number], rates: list[Number]) -> _Form:
    parts = [(weight / mp.fsum(weights), rate) for weight, rate in zip(weights, rates, strict=True)]
    return _Form(
        lambda z, n: [mp.fsum(w * r / (r + z) ** (k + 1) for w, r in parts) for k in range(n)],
        lambda t: mp.fsum(w * mp.exp(-r * t) for w, r in parts),
        lambda t: mp.fsum(w * r * mp.exp(-r * t) for w, r in parts),
        scale=1 / max(rates),
    )


def _coxian(rates: list[Number], continue_probabilities: list[Number]) -> _Form:
    generator = (-mp.diag(rates)).tolist()
    for phase, chance in enumerate(continue_probabilities[: len(rates) - 1]):
        generator[phase][phase + 1] = chance * rates[phase]
    return _phase_type([mp.one] + [mp.zero] * (len(rates) - 1), generator)


def _phase_type(entry: list[Number], generator: list[list[Number]]) -> _Form:
    exits = [-mp.fsum(row) for row in generator]

    def series(z: Number, count: int) -> list[Number]:
        resolvent = (z * mp.eye(len(entry)) - mp.matrix(generator)) ** -1
        row, terms = mp.matrix([entry]) / mp.fsum(entry), []
        for _ in range(count):
            row = row * resolvent
            terms.append(mp.fdot(row, exits))
        return terms

    return _Form(series)


def _rational(numerator: list[Number], denominator: list[Number]) -> _Form:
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

    return _Form(series)


# Any other law, a subclass of these too, has no precise value.
_FORMS: dict[type[Law], Callable[..., _Form]] = {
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


@functools.lru_cache(maxsize=32)
def _wins(
    laws: tuple[Law, ...], winner: int, octave: int | None, effort: int, precision: int
) -> Masses:
    """The times at which one law ends first, with their masses: its atoms, and quadrature nodes.

    They form a law of their own, so that divided differences of its transform lose nothing.
    `precision` only keys the cache.
    """
    forms = [_form(law) for law in laws]
    own, survivals = forms[winner], [form.survival for form in forms if form.survival]
    kinks = sorted({mp.zero, *(kink for form in forms for kink in form.kinks)})
    if len(survivals) < len(forms) or (own.density and len(kinks) > _MOST_PIECES):
        raise Unavailable("this race of laws has no counterpart in mpmath")

    def unbeaten(t: Number) -> Number:
        ties = [mp.fsum(m for time, m in form.atoms if time == t) for form in forms[winner + 1 :]]
        later = (
            survival(t) + tie for survival, tie in zip(survivals[winner + 1 :], ties, strict=True)
        )
        return mp.fprod([*(survival(t) for survival in survivals[:winner]), *later])

    masses = [(time, mass * unbeaten(time)) for time, mass in own.atoms]
    if (density := own.density) is None:
        return masses

    def weight(t: Number) -> Number:
        return density(t) * unbeaten(t)

    step = mp.one / (24 * (effort + 1))
    for low, high in itertools.pairwise(kinks):
        masses += _between(weight, low, high, step)
    if all(survival(kinks[-1]) for survival in survivals):
        scale = min(form.scale for form in forms)
        centre = scale if octave is None else min(scale, mp.mpf(8) ** -octave)
        spread = min(form.spread for form in forms)
        masses += _beyond(weight, kinks[-1], centre, scale, spread, step)
    return masses


def _between(
    weight: Callable[[Number], Number], low: Number, high: Number, step: Number
) -> Iterator[tuple[Number, Number]]:
    """Tanh-sinh nodes."""
    reach = int(4.5 / step)
    for u in (index * step for index in range(-reach, reach + 1)):
        odds = mp.exp(mp.pi * mp.sinh(u))
        t = low + (high - low) * odds / (1 + odds)
        yield t, weight(t) * step * (high - low) * mp.pi * mp.cosh(u) * odds / (1 + odds) ** 2


def _beyond(
    weight: Callable[[Number], Number],
    low: Number,
    centre: Number,
    scale: Number,
    spread: Number,
    step: Number,
) -> Iterator[tuple[Number, Number]]:
    """Nodes even in log(t - low) above `centre`, which thin out doubly exponentially below it."""
    for direction, negligible in ((-1, mp.eps), (1, mp.eps**2)):
        largest = mp.zero
        for index in range(direction > 0, _MOST_NODES):
            u = direction * index * step
            gap = centre * mp.exp(spread * (u + 1 - mp.exp(-u)))
            mass = weight(low + gap) * step * gap * spread * (1 + mp.exp(-u))
            largest = max(largest, mass)
            if mass <= negligible * largest and (direction < 0 or gap > scale):
                break
            yield low + gap, mass
        else:
            raise Unavailable("quadrature in mpmath would take too many nodes")
