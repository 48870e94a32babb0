"""The base of the built-in laws, whose parameters are checked and whose tails are exact."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from gaver.core.arrays import Array, Domain, Numbers, as_numbers
from gaver.core.pickling import Public, plain
from gaver.errors import ArgumentError, suggestion
from gaver.laws.base.clock import floats
from gaver.laws.base.guards import LIMITS, at_times
from gaver.laws.base.law import Law
from gaver.laws.base.numerical import NOTHING, Numerical
from gaver.laws.base.parametric import Kind, common_shape
from gaver.numerics.quadrature.mesh import Mesh

_F = TypeVar("_F", bound="Family")


class Family(Law):
    """A family supplies `_kinds`, `_density`, `_survival`, `_distribution` and `_moment`.

    It is smooth and unbounded unless it overrides `_breakpoints` and `_end`. Any other method of
    `Numerical` or `Clock` that it overrides with a formula makes it faster.
    """

    broadcasts: ClassVar[bool] = True
    _kinds: Mapping[str, Kind] = {}
    """The constructor's arguments."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        for name in LIMITS.keys() & vars(cls):
            raise ArgumentError(f"A built-in law's formulas would ignore {name}. Subclass Law.")
        super().__init_subclass__(**keywords)

    @classmethod
    def _built(cls, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Self:
        if cls._kinds and (keywords or len(arguments) != len(cls._kinds)):
            cls._check_call(len(arguments), keywords)
        law: Self = type.__call__(cls, *arguments, **keywords)
        return law

    @classmethod
    def _check_call(cls, count: int, keywords: Mapping[str, object]) -> None:
        named = list(cls._kinds)[count:]
        usage = f"Write {cls.__name__}({', '.join(f'{name}=...' for name in cls._kinds)})."
        for name in keywords:
            if name not in cls._kinds:
                advice = suggestion(name, cls._kinds)
                if name in ("mean", "cv", "std"):
                    advice = f"Use {cls.__name__}.from_mean to build it from a mean and a spread."
                raise ArgumentError(f"{cls.__name__} has no parameter {name!r}. {advice}")
            if name not in named:
                raise ArgumentError(f"{cls.__name__} got {name} twice. {usage}")
        if count > len(cls._kinds):
            raise ArgumentError(f"{cls.__name__} got too many arguments. {usage}")
        if missing := [name for name in named if name not in keywords]:
            raise ArgumentError(f"{cls.__name__} needs {' and '.join(missing)}. {usage}")

    def _store(self, **values: Numbers) -> None:
        """Check each parameter against its kind, and keep a copy."""
        self._keep(
            {name: as_numbers(name, x, _domain(self._kinds[name])) for name, x in values.items()}
        )

    def _keep(self, values: Mapping[str, Array]) -> None:
        if self.broadcasts:
            self.__dict__["batch_shape"] = common_shape(values)
        given = {name: frozen(value) for name, value in values.items()}
        self.__dict__.update(given, _given=given)

    @property
    def kinds(self) -> Mapping[str, Kind]:
        return self._kinds

    @cached_property
    def batch_shape(self) -> tuple[int, ...]:
        return common_shape(self._given) if self.broadcasts else ()

    def replace(self, **changes: object) -> Self:
        return type(self)(**self._given | changes)

    def map_arrays(self, function: Callable[[Array], Array]) -> Self:
        if not self.broadcasts:
            return self
        changed = {name: floats(function(value)) for name, value in self._given.items()}
        return _restored(type(self), changed, self._state())

    def scaled(self, factor: Numbers) -> Law:
        if as_numbers("factor", factor, "positive").ndim and not self.broadcasts:
            raise ArgumentError(f"{type(self).__name__} describes one law. Pass a single factor.")
        return super().scaled(factor)

    def survival(self, t: Numbers) -> Array:
        return at_times(self, t, self._survival, "survival")

    def density(self, t: Numbers) -> Array:
        return at_times(self, t, self._density, "density")

    def __reduce__(self) -> tuple[Any, ...]:
        if not type(self).__module__.startswith(("gaver.laws.families.", "gaver.laws.composite.")):
            return _unpickled, (type(self), self._given, self._state())
        return Public(f"gaver.{type(self).__name__}"), tuple(map(plain, self._given.values()))

    def _state(self) -> dict[str, Any]:
        """What is needed, besides the parameters, to make the law again."""
        return {}

    def _stated(self, t: Array, *, upper: bool) -> Array:
        return self._survival(t) if upper else self._distribution(t)

    def _mass(self, low: Array, high: Array) -> Array:
        return Numerical._mass(self, low, high)

    def _variance(self) -> Array:
        return self._variance_by_moments()

    def _landmarks(self) -> Array:
        return np.array([self._moment(1)])

    def _end(self) -> float:
        return np.inf

    def _breakpoints(self) -> Array:
        return NOTHING

    def _mesh(self) -> Mesh:
        return self._new_mesh()[0]


def frozen(value: Array) -> Array:
    """A copy that cannot be written to."""
    copy = np.array(value)
    copy.flags.writeable = False
    return copy if copy.ndim else copy[()]


def spread(law: type[Law], cv: Array | None) -> Array:
    """The coefficient of variation, for a law that needs a positive one."""
    if cv is None:
        raise ArgumentError(f"{law.__name__}.from_mean needs a spread. Pass cv=... or std=....")
    if (cv == 0).any():
        raise ArgumentError("The spread is zero. Use Deterministic for a constant time.")
    return cv


def fixed_spread(law: type[Law], mean: Array, cv: Array | None, own: float) -> Array:
    """The mean, for a law whose coefficient of variation is always `own`."""
    if cv is not None and (abs(cv - own) > 1e-12).any():
        raise ArgumentError(f"{law.__name__} always has cv={own:g}. Use Gamma for another spread.")
    return mean if cv is None else mean + 0 * cv


def _domain(kind: Kind) -> Domain:
    return "positive" if kind == "count" else "real" if kind == "data" else kind


def _restored(kind: type[_F], given: dict[str, Array], state: dict[str, Any]) -> _F:
    law = object.__new__(kind)
    law.__dict__.update(given | state, _given=given)
    return law


def _unpickled(kind: type[_F], given: dict[str, Array], state: dict[str, Any]) -> _F:
    return _restored(kind, {name: frozen(value) for name, value in given.items()}, state)
