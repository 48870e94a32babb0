"""Any law, after a time in which nothing can end."""

import math
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from gaver.core.arrays import Array, Inexact, Mask, Numbers, Values, as_numbers
from gaver.errors import ArgumentError
from gaver.laws.base.clock import ENDS, ZERO, floats, quadrature
from gaver.laws.base.family import Family, frozen
from gaver.laws.base.law import Law
from gaver.laws.base.numerical import MatrixForm
from gaver.laws.base.parametric import Kind, common_shape
from gaver.laws.convert import as_law
from gaver.numerics.elementary import decayed_time
from gaver.numerics.quadrature.mesh import Mesh, lattice
from gaver.numerics.quadrature.panels import gauss_rule
from gaver.numerics.quadrature.rule import Rule


class Shifted(Family):
    """A constant time, and then one of another law. Its `parameters` are that law's, and `shift`.

    Parameters
    ----------
    law : Law
        The law of the rest. With a Weibull law, this is the three-parameter Weibull law.
    shift : array_like
        The time before which nothing ends.

    Examples
    --------
    >>> from gaver import Weibull
    >>> print(Shifted(Weibull(shape=0.5, scale=8), shift=4).mean())
    20.0
    """

    _kinds = MappingProxyType({"law": "data", "shift": "non-negative"})
    law: Law
    shift: Array

    def __init__(self, law: Law, shift: Numbers) -> None:
        law, delay = as_law("law", law), as_numbers("shift", shift, "non-negative")
        shape = common_shape({"law": np.broadcast_to(0.0, law.batch_shape), "shift": delay})
        if isinstance(law, Shifted):
            delay, law = law.shift + delay, law.law
        if "shift" in law.parameters:
            raise ArgumentError(f"{law!r} has a shift of its own. Change that instead.")
        given = {"law": law, "shift": frozen(delay)}
        traits = {"broadcasts": law.broadcasts, "single_peaked": law.single_peaked}
        self.__dict__.update(given | traits, _given=given, batch_shape=shape)

    def __repr__(self) -> str:
        return f"Shifted(law={self.law!r}, shift={self.shift.tolist()!r})"

    @property
    def parameters(self) -> dict[str, Values]:
        return self.law.parameters | super().parameters

    @property
    def kinds(self) -> Mapping[str, Kind]:
        return {**self.law.kinds, "shift": "non-negative"}

    def replace(self, **changes: Any) -> Self:
        law, shift = changes.pop("law", self.law), changes.pop("shift", self.shift)
        return type(self)(law.replace(**changes) if changes else law, shift)

    def map_arrays(self, function: Callable[[Array], Array]) -> Self:
        return type(self)(self.law.map_arrays(function), floats(function(self.shift)))

    def constant(self) -> Array | None:
        return None if (time := self.law.constant()) is None else time + self.shift

    def _convolved(self, part: int, s: Inexact, rates: tuple[Array, ...]) -> Inexact:
        if len(rates) > 1:
            return super()._convolved(part, s, rates)
        node = s + rates[0]
        rest: Inexact = np.exp(node * -self.shift) * self.law._convolved(part, s, rates)
        return rest if part == ENDS else decayed_time(node, self.shift) + rest

    def _age(self, t: Array) -> Array:
        """The time since the shift. Its rounding must not move it across an atom."""
        if self.batch_shape or not len(atoms := self.law._point_masses()[0]):
            return t - self.shift
        passed = np.searchsorted(atoms + self.shift, t, "right")
        limits = np.r_[-np.inf, atoms][passed], np.r_[np.nextafter(atoms, 0), np.inf][passed]
        return np.clip(t - self.shift, *limits)

    def _survival(self, t: Array) -> Array:
        return self.law.survival(self._age(t))

    def _distribution(self, t: Array) -> Array:
        return self.law.distribution(self._age(t))

    def _density(self, t: Array) -> Array:
        return self.law.density(t - self.shift)

    def _moment(self, k: int) -> Array:
        terms = (
            float(math.comb(k, j)) * self.shift ** (k - j) * self.law.moment(j) for j in range(k)
        )
        return self.law.moment(k) + np.where(self.shift > 0, sum(terms, ZERO), 0.0)

    def _variance(self) -> Array:
        return self.law.variance() + 0 * self.shift

    def _sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return self.shift + self.law.sample(rng, size)

    def _scaled(self, factor: Array) -> Law:
        return Shifted(self.law.scaled(factor), self.shift * factor)

    def _matrix_form(self) -> MatrixForm | None:
        return None if self.shift else self.law.matrix_form()

    def _point_masses(self) -> tuple[Array, Array]:
        times, masses = self.law._point_masses()
        return times + self.shift, masses

    def _breakpoints(self) -> Array:
        own = self.law.breakpoints()
        starts_at_once = not len(own) or self.law.distribution(np.nextafter(own[0], 0)) > 0
        return np.setdiff1d(self.shift + (np.append(0, own) if starts_at_once else own), 0.0)

    def _mesh(self) -> Mesh:
        own = quadrature(self.law).mesh
        if not self.shift:
            return own
        median = float(own.median + self.shift)
        edges = np.union1d(lattice(median, float(self.shift)), self.shift + np.append(0, own.edges))
        return own._replace(
            edges=edges,
            rough=np.append(own.rough, False)[
                np.searchsorted(own.edges, (edges[:-1] + edges[1:]) / 2 - self.shift) - 1
            ],
            below=self._distribution(edges),
            rivals=np.zeros_like(edges),
            breakpoints=np.union1d(self._breakpoints(), self.shift),  # No panel may span it.
            median=median,
        )

    def _weigh(self, low: Array, high: Array, rough: Mask, count: int) -> Rule:
        """The other law's rule, so that a density that is infinite at the shift loses no digits."""
        times, widths = gauss_rule(low, high, count)
        weights = np.stack([np.zeros_like(widths), widths])
        if (late := high > self.shift).any():
            start, end = np.maximum(low[late] - self.shift, 0), high[late] - self.shift
            own = self.law._weigh(start, end, rough[late] | (start == 0), count)
            times[late] = self.shift + own.times.reshape(-1, count)
            weights[:, late] = own.weights.reshape(2, -1, count)
        return Rule(times.ravel(), weights.reshape(2, -1))
