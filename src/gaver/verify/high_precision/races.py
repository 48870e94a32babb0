"""A law's transform in mpmath, alone or in a race: in closed form, or else by quadrature."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence

from gaver import laws as families
from gaver.laws import Law
from gaver.verify.high_precision.context import mp
from gaver.verify.high_precision.exact_laws import (
    Masses,
    Number,
    Series,
    Unavailable,
    averaged,
    delayed,
    form_of,
    mixed,
    point_masses,
)

_MOST_PIECES = 12
_MOST_NODES = 30_000


def series_of(laws: Sequence[Law], winner: int, s: Number, effort: int) -> Series:
    """The series of one law, over the outcomes in which it wins a race with the others.

    Quadrature suits arguments about as large as `s`, and is finer with more `effort`.
    """
    law = laws[winner]
    if parts := mixed(law):
        races = [(share, [*laws[:winner], part, *laws[winner + 1 :]]) for share, part in parts]
        return averaged([(share, series_of(race, winner, s, effort)) for share, race in races])
    if len(laws) == 1 and isinstance(law, families.Shifted):
        return delayed(series_of([law.law], 0, s, effort), mp.mpf(float(law.shift)))
    if len(laws) == 1 and (closed := form_of(laws[0]).series):
        return closed
    octave = int(mp.log(abs(s), 8)) if s else None
    return point_masses(_wins(tuple(laws), winner, octave, effort, mp.prec))


@functools.lru_cache(maxsize=32)
def _wins(
    laws: tuple[Law, ...], winner: int, octave: int | None, effort: int, precision: int
) -> Masses:
    """The times at which one law ends first, with their masses: its atoms, and quadrature nodes.

    They form a law of their own, so that divided differences of its transform lose nothing.
    `precision` only keys the cache.
    """
    forms = [form_of(law) for law in laws]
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
