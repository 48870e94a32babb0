"""Any law as a table of its cumulative hazard, from which the event loop draws by inversion.

So a law needs only its survival function, and the rest of a life can be drawn at any age.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from gaver.core.arrays import Array
from gaver.laws import Exponential, Law
from gaver.simulation.kernel import codes
from gaver.simulation.layout.model import starts

_LEAST, _MOST = 1e-60, 600.0  # The cumulative hazards that a table spans.
_TOLERANCE = 1e-5  # Of a hazard below 1, relatively, and else of the survival.
_FINEST = 1e-13  # Of a time, relatively.
_MOST_KNOTS, _OCTAVES = 100_000, 16
_BEYOND = 30.0  # An unbounded law goes on as a power of time, for so much of the log of its hazard.


class Laws:
    """Numbers the laws of a model. A number stands for a constant time."""

    def __init__(self) -> None:
        self._numbers: dict[object, int] = {}
        self._laws: list[tuple[int, float, Law | None]] = []
        self._light: dict[int, bool] = {}

    def number(self, law: Law | float) -> int:
        """A law's number."""
        key = id(law) if isinstance(law, Law) else (float(law),)
        if key not in self._numbers:
            self._numbers[key] = len(self._laws)
            if not isinstance(law, Law):
                self._laws.append((codes.CONSTANT, float(law), None))
            elif (time := law.constant()) is not None:
                self._laws.append((codes.CONSTANT, float(time), law))
            else:
                kind = codes.EXPONENTIAL if isinstance(law, Exponential) else codes.TABULATED
                self._laws.append((kind, float(law.mean()), law))
        return self._numbers[key]

    def given(self) -> list[Law]:
        """Those that are more than numbers."""
        return [law for _, _, law in self._laws if law is not None]

    def mean(self, number: int) -> float:
        """A law's mean."""
        return self._laws[number][1]

    def is_constant(self, number: int) -> bool:
        """Whether a law has only one time."""
        return self._laws[number][0] == codes.CONSTANT

    def is_smooth(self, number: int) -> bool:
        """Whether a law has no atoms, and so a hazard rate."""
        kind, _, law = self._laws[number]
        return kind != codes.CONSTANT and law is not None and not len(law.atoms()[0])

    def is_light(self, number: int) -> bool:
        """Whether a law is random, with a standard deviation of at most twice its mean."""
        if number not in self._light:
            kind, mean, law = self._laws[number]
            is_random = law is not None and kind != codes.CONSTANT and mean < math.inf
            self._light[number] = bool(is_random and law and law.variance() <= 4 * mean**2)
        return self._light[number]

    def memory(self, number: int, renews: bool = True) -> float:
        """A time after which little is left of a clock's start.

        Where one draw follows another, their ends stay in step for about mean/(2 pi^2 cv^2).
        """
        kind, mean, law = self._laws[number]
        if law is None or kind == codes.CONSTANT:
            return (30 if renews else 3) * mean
        if kind == codes.EXPONENTIAL or mean == math.inf:
            return 7 * mean
        times, hazards = _knots(law)
        spread = float(law.variance()) / mean**2
        tail = math.exp(np.interp(math.log(14), hazards, times)) if spread > 1 else 0.0
        return max(tail, mean * min(max(3, 7 * spread, 0.36 * renews / spread), 30))

    def arrays(self) -> dict[str, Any]:
        """The fields for the event loop."""
        none = np.zeros(2), np.zeros(2)
        tables = [_knots(x) if x and kind == codes.TABULATED else none for kind, _, x in self._laws]
        first = starts(len(times) for times, _ in tables)
        edges = codes.GUIDE_FROM + codes.GUIDE_STEP * np.arange(codes.GUIDE_CELLS + 1)
        edges[[0, -1]] = -np.inf, np.inf
        guides = [
            start + (np.searchsorted(hazards, edges, "right") - 1).clip(0, len(hazards) - 2)
            for start, (_, hazards) in zip(first[:-1], tables, strict=True)
        ]
        return {
            "law_kind": [kind for kind, _, _ in self._laws],
            "law_scale": [scale for _, scale, _ in self._laws],
            "knot_from": first,
            "knot_time": np.concatenate([[], *(times for times, _ in tables)]),
            "knot_hazard": np.concatenate([[], *(hazards for _, hazards in tables)]),
            "knot_guide": np.concatenate([[], *guides]),
            "quantile": np.concatenate([[], *map(_quantiles, self._laws, tables)]),
        }


def _quantiles(law: tuple[int, float, Law | None], table: tuple[Array, Array]) -> Array:
    """By cell of the survival. A line may miss by a hundredth of its cell, or 2e-5 in all."""
    hazards = -np.log(np.linspace(0, 1, 4 * codes.QUANTILES + 1).clip(1e-9, 1 - 1e-9))
    ages = np.exp(np.interp(np.log(hazards), table[1], table[0]))
    ends: Array = ages[::4].copy()
    lines = ends[:-1, None] + np.diff(ends)[:, None] * np.arange(4) / 4
    is_rough = np.abs(lines - ages[:-1].reshape(-1, 4)).max(axis=1) > -np.diff(ends) / 100
    is_rough[[0, -1]] = True
    ends[:-1][is_rough | (law[0] != codes.TABULATED)] *= -1
    return ends


def _knots(law: Law) -> tuple[Array, Array]:
    try:
        hash(law)
    except TypeError:
        return _tabulate(law)
    return _kept(law)


def _tabulate(law: Law) -> tuple[Array, Array]:
    """The logarithms of times and of their hazards. An atom is two knots at nearly one time."""
    atoms, corners = law.atoms()[0], law.breakpoints()
    centre = float(np.median(law.sample(np.random.default_rng(0), 9))) or 1.0
    spans = [*_outward(law, centre, 0.5), *_outward(law, centre, 2.0)]
    times = np.log(np.unique(np.concatenate([[centre], corners, atoms * (1 - _FINEST), *spans])))
    exact = dict(zip(np.log(atoms).tolist(), atoms.tolist(), strict=True))
    values = _log_hazard(law, np.array([exact.get(x, math.exp(x)) for x in times.tolist()]))
    rough = np.arange(len(times) - 1)
    while len(rough := rough[_is_open(times, values, rough)]) and len(times) < _MOST_KNOTS:
        middle = (times[rough] + times[rough + 1]) / 2
        found = _log_hazard(law, np.exp(middle))
        miss = np.abs(found - (values[rough] + values[rough + 1]) / 2)
        # A line that reaches a limit of the table may hide a corner anywhere.
        miss[(values[rough] <= math.log(_LEAST)) | (values[rough + 1] >= math.log(_MOST))] = np.inf
        # The new knot leaves a quarter of the miss. The far tails need fewer digits.
        allowed = 4 * _TOLERANCE * np.where(found < -20, 30, np.exp(-found.clip(0, 2)))
        times, values = np.insert(times, rough + 1, middle), np.insert(values, rough + 1, found)
        left = (rough + np.arange(len(rough)))[miss > allowed]
        rough = np.column_stack([left, left + 1]).ravel()
    return _trimmed(times, np.maximum.accumulate(values))


_kept = lru_cache(256)(_tabulate)


def _is_open(times: Array, values: Array, pieces: Any) -> Any:
    wide = times[pieces + 1] - times[pieces] > 4 * _FINEST * np.maximum(np.abs(times[pieces]), 1)
    return wide & (values[pieces + 1] > values[pieces])


def _trimmed(times: Array, values: Array) -> tuple[Array, Array]:
    """Without the flat ends, nor knots that lie on a line, as all of a Weibull law's do."""
    first = max(int(np.searchsorted(values, math.log(_LEAST), "right")) - 1, 0)
    last = max(int(np.searchsorted(values, min(values[-1], math.log(_MOST)))), first + 1)
    times, values = times[first : last + 1], values[first : last + 1]
    back = max(int(np.searchsorted(values, values[-1] - 0.5)) - 1, 0)
    slope = (times[-1] - times[back]) / (values[-1] - values[back] or 1.0)
    if slope > 1e-3 and values[-2] > values[-1] - 1:
        times = np.append(times, min(times[-1] + _BEYOND * slope, 700.0))
        values = np.append(values, values[-1] + _BEYOND)
    line = np.interp(times, times[[0, -1]], values[[0, -1]])
    return (times[[0, -1]], values[[0, -1]]) if abs(line - values).max() < 1e-7 else (times, values)


def _outward(law: Law, time: float, factor: float) -> Iterator[Array]:
    while 1e-280 < time < 1e280:
        times = time * factor ** np.arange(1.0, _OCTAVES + 1)
        yield times
        time = float(times[-1])
        if not math.log(_LEAST) < _log_hazard(law, times[-1:])[0] < math.log(_MOST):
            return


def _log_hazard(law: Law, times: Array) -> Array:
    below = np.asarray(law.distribution(times))
    hazard = -np.log1p(-np.clip(below, 0.0, 0.5))
    if (late := below > 0.5).any():
        hazard[late] = -np.log(np.maximum(law.survival(times[late]), 1e-300))
    found: Array = np.log(hazard.clip(_LEAST, _MOST))
    return found
