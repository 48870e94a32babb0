"""SciPy's continuous distributions."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, Self

import numpy as np

from gaver.core.arrays import Array, Numbers, as_numbers
from gaver.core.pickling import Public
from gaver.errors import ArgumentError, suggestion
from gaver.laws.base.clock import Clock
from gaver.laws.base.family import Family
from gaver.laws.base.law import Law
from gaver.laws.base.numerical import QUANTILES, Numerical
from gaver.laws.scipy_stats.sources import ScipyFamily
from gaver.numerics import features
from gaver.numerics.quadrature.mesh import Mesh

NEGLIGIBLE = 1e-16
"""A mass at or below zero that is dropped, as it is under the rounding of the rest."""

_ROUNDING = 4 * float(np.finfo(float).eps)  # of loc + scale·a, where a is -loc/scale


class Continuous(Family):
    """A continuous SciPy family at given shapes, `loc` and `scale`."""

    source: ScipyFamily
    loc: Array
    scale: Array

    def __init__(self, source: ScipyFamily, /, **values: Numbers) -> None:
        if taken := [name for name in values if hasattr(Law, name) or name == "source"]:
            raise ArgumentError(f"A shape named {taken[0]!r} hides a law's method. Rename it.")
        self.source = source
        self._keep({name: _parameter(name, value) for name, value in values.items()})
        if np.isnan(low := self._ends()[0]).any():
            raise ArgumentError(f"SciPy rejects the parameters of {self!r}. Check their ranges.")
        if np.any(low < 0) and np.any((low < 0) & ~(self._call("cdf", 0.0) < NEGLIGIBLE)):
            raise ArgumentError(
                f"{self!r} can be negative, and a time cannot. "
                "Truncate it at zero, as scipy.stats.truncnorm or scipy.stats.truncate do."
            )

    def replace(self, **changes: Any) -> Self:
        for name in changes.keys() - self._given:
            advice = suggestion(name, self._given)
            raise ArgumentError(f"{self!r} has no parameter {name!r}. {advice}")
        return type(self)(self.source, **self._given | changes)

    @cached_property
    def kinds(self) -> dict[str, Any]:
        return {**Numerical.kinds.__get__(self), "loc": "non-negative"}

    def __reduce__(self) -> tuple[Any, ...]:
        if (frozen := self.source.frozen(self.parameters)) is None:
            return super().__reduce__()
        return Public("gaver.laws.as_law"), ("law", frozen)

    def _title(self) -> str:
        return self.source.name

    def _state(self) -> dict[str, Any]:
        return {"source": self.source}

    def _lineage(self) -> Hashable:
        return self.source.identity

    @np.errstate(all="ignore")
    def _call(self, method: str, *arguments: Numbers, **keywords: object) -> Array:
        return np.asarray(self.source.call(method, *arguments, **self._given, **keywords), float)

    def _ends(self) -> tuple[Array, Array]:
        low, high = self._call("support")
        return np.where(abs(low) <= _ROUNDING * abs(self.loc), 0.0, low), high

    def _density(self, t: Array) -> Array:
        return self._call("pdf", t)

    def _stated(self, t: Array, *, upper: bool) -> Array:
        return self._call("sf" if upper else "cdf", t)

    def _tail_formulas(self) -> Callable[..., Array] | None:
        return self._stated if self.source.has_tails else None

    def _mass(self, low: Array, high: Array) -> Array:
        if self.source.has_tails:
            return super()._mass(low, high)
        return self._mass_by_density(low, high)

    def _mesh(self) -> Mesh:
        return Numerical._mesh(self)

    def _variance(self) -> Array:
        return Numerical._variance(self)

    def _sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        if self.source.is_users:
            # Without a formula for its quantiles, SciPy solves for one draw at a time.
            levels = 1 - rng.random(size)
            return features.inverse(self._survival, levels, np.array([self._mesh().median]))
        return np.maximum(self._call("rvs", size=size, random_state=rng), np.finfo(float).tiny)

    def _scaled(self, factor: Array) -> Law:
        return self.replace(loc=self.loc * factor, scale=self.scale * factor)

    def _standard(self) -> tuple[Clock, Array]:
        return self.replace(loc=self.loc / self.scale, scale=1.0), self.scale

    def _end(self) -> float:
        return self._support[1]

    @cached_property
    def _support(self) -> tuple[float, float]:
        low, high = self._ends()
        return float(low), float(high)

    def _landmarks(self) -> Array:
        return np.append(self._call("ppf", QUANTILES), self.source.seams(self._given))

    def _breakpoints(self) -> Array:
        if (corners := self.source.corners(self._given)) is None:
            return Numerical._breakpoints(self)
        points = np.append(self._support, self.loc + self.scale * corners)
        return np.unique(points[(points > _ROUNDING * abs(self.loc)) & (points < np.inf)])


def _parameter(name: str, value: Numbers) -> Array:
    # An infinite shape is how SciPy leaves one side of a truncated law open.
    infinite = np.asarray(value).dtype.kind == "f" and np.isinf(np.asarray(value)).any()
    if infinite and name not in ("loc", "scale"):
        return np.asarray(value, float)
    return as_numbers(name, value, "positive" if name == "scale" else "real")
