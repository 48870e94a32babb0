"""What all laws share: checked, immutable parameters, and the functions of a distribution."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Never, Self, TypeVar

import numpy as np

from gaver.arrays import Array, Numbers, as_numbers
from gaver.errors import ArgumentError, suggestion
from gaver.laws import mesh
from gaver.laws.clock import Clock, floats
from gaver.laws.rule import Rule, panel_nodes

NOTHING = np.empty(0)
_L = TypeVar("_L", bound="Law")


class MatrixForm(NamedTuple):
    """A transform entry·(sI - generator)^-1·exits, where generator·1 + exits = 0."""

    entry: Array
    generator: Array
    exits: Array


class Law(Clock):
    """The distribution of a positive time T. Laws are immutable."""

    _fields: tuple[str, ...] = ()
    """The constructor's arguments."""
    _broadcasts: ClassVar[bool] = True
    """Whether the arguments are numbers that broadcast, or else lists that describe one law."""

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        named = cls._fields[len(arguments) :]
        usage = f"Write {cls.__name__}({', '.join(f'{name}=...' for name in cls._fields)})."
        for name in keywords:
            if name in ("mean", "cv", "std"):
                advice = f"Use {cls.__name__}.from_mean to build it from a mean and a spread."
                raise ArgumentError(f"{cls.__name__} has no parameter {name!r}. {advice}")
            if name not in cls._fields:
                advice = suggestion(name, cls._fields)
                raise ArgumentError(f"{cls.__name__} has no parameter {name!r}. {advice}")
            if name not in named:
                raise ArgumentError(f"{cls.__name__} got {name} twice. {usage}")
        if len(arguments) > len(cls._fields):
            raise ArgumentError(f"{cls.__name__} got too many arguments. {usage}")
        if missing := [name for name in named if name not in keywords]:
            raise ArgumentError(f"{cls.__name__} needs {' and '.join(missing)}. {usage}")
        return super().__new__(cls)

    @classmethod
    def from_mean(
        cls,
        mean: Numbers,
        *,
        cv: Numbers | None = None,
        std: Numbers | None = None,
        **others: Never,
    ) -> Self:
        """The law with this mean and a spread: its standard deviation, or that over the mean."""
        for name in others:
            advice = suggestion(name, ["cv", "std"])
            raise ArgumentError(f"from_mean has no parameter {name!r}. {advice}")
        if cv is not None and std is not None:
            raise ArgumentError("cv and std both give the spread. Pass only one of them.")
        centre = as_numbers("mean", mean, "positive")
        name, given = ("cv", cv) if std is None else ("std", std)
        spread = None if given is None else as_numbers(name, given, "non-negative")
        if spread is not None:
            common_shape({"mean": centre, name: spread})
        with np.errstate(all="ignore"):
            return cls._from_mean(centre, spread if std is None else spread / centre)

    @property
    def parameters(self) -> dict[str, Any]:
        """The constructor's arguments: floats, or arrays that cannot be written to."""
        values = {name: getattr(self, name) for name in self._fields}
        return {name: value if value.ndim else value.item() for name, value in values.items()}

    @cached_property
    def batch_shape(self) -> tuple[int, ...]:
        """The shape to which the parameters broadcast."""
        names = self._fields if self._broadcasts else ()
        return common_shape({name: getattr(self, name) for name in names})

    def replace(self, **changes: Any) -> Self:
        """The same law with some parameters changed."""
        return type(self)(**{**self.parameters, **changes})

    def map_arrays(self, function: Callable[[Array], Array]) -> Self:
        """The same law with `function` applied to each parameter that broadcasts, unchecked."""
        if not self._broadcasts:
            return self
        changed = {name: floats(function(getattr(self, name))) for name in self._fields}
        return _restored(type(self), self._state() | changed)

    def scaled(self, factor: Numbers) -> "Law":
        """The law of factor·T."""
        factor = as_numbers("factor", factor, "positive")
        if factor.ndim and not self._broadcasts:
            raise ArgumentError(f"{type(self).__name__} describes one law. Pass a single factor.")
        common_shape({"factor": factor, "the law": np.broadcast_to(0, self.batch_shape)})
        return self._scaled(factor)

    def mean(self) -> Array:
        """E[T], which may be infinite."""
        return self.moment(1)

    @np.errstate(all="ignore")
    def variance(self) -> Array:
        """Var T, which may be infinite."""
        return self._variance()[()]

    @np.errstate(all="ignore")
    def moment(self, k: int) -> Array:
        """E[T^k] for a whole number k."""
        order = as_numbers("k", k, "non-negative")
        if order.ndim or order % 1 or order > 1000:
            raise ArgumentError(f"k is {k!r}. Pass one whole number from 0 to 1000.")
        return (self._moment(int(order)) + np.zeros(self.batch_shape))[()]

    def transform(self, s: Numbers) -> Array:
        """E[exp(-sT)], for real or complex s."""
        return self.ends(self._matched("s", as_numbers("s", s, "complex")), 0.0)

    def survival(self, t: Numbers) -> Array:
        """P(T > t)."""
        return self._at(t, self._survival, 1.0, 0.0)

    def distribution(self, t: Numbers) -> Array:
        """P(T <= t), accurate when it is small."""
        return self._at(t, self._distribution, 0.0, 1.0)

    def density(self, t: Numbers) -> Array:
        """The density of the continuous part."""
        return self._at(t, self._density, 0.0, 0.0)

    def atoms(self) -> tuple[Array, Array]:
        """The times that have a probability of their own, in order, and those probabilities."""
        self._require_scalars("atoms")
        return self._point_masses()

    def breakpoints(self) -> Array:
        """The positive times of atoms and of jumps or kinks of the density, in order."""
        self._require_scalars("breakpoints")
        return self._breakpoints()

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        """Independent draws."""
        self._require_scalars("sample")
        return self._sample(rng, size)

    def matrix_form(self) -> MatrixForm | None:
        """The law as phases, whose rates may be signed, or None if its transform is irrational."""
        self._require_scalars("matrix_form")
        return self._matrix_form()

    def constant(self) -> Array | None:
        """The time, if T can take only one."""
        return None

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._arguments()})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Law) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A law is immutable. Use replace({name}=...) to make another.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("A law is immutable.")

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (type(self), self._state())

    # What each law supplies. Times are finite and not negative.

    @abstractmethod
    def _survival(self, t: Array) -> Array: ...
    @abstractmethod
    def _distribution(self, t: Array) -> Array: ...
    @abstractmethod
    def _density(self, t: Array) -> Array: ...
    @abstractmethod
    def _moment(self, k: int) -> Array: ...
    @abstractmethod
    def _sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array: ...
    @abstractmethod
    def _scaled(self, factor: Array) -> "Law": ...

    @classmethod
    def _from_mean(cls, mean: Array, cv: Array | None) -> Self:
        raise ArgumentError(
            f"A mean and a spread do not determine a {cls.__name__} law. "
            "Use Gamma, Weibull, Lognormal, Uniform or Coxian."
        )

    def _variance(self) -> Array:
        second = self._moment(2)
        return np.where(np.isinf(second), np.inf, second - self._moment(1) ** 2)

    def _point_masses(self) -> tuple[Array, Array]:
        return NOTHING, NOTHING

    def _breakpoints(self) -> Array:
        return NOTHING

    def _matrix_form(self) -> MatrixForm | None:
        return None

    def _landmarks(self) -> Array:
        """A time in the bulk of the law, then one inside each other peak of the density."""
        return np.array([self._moment(1)])

    def _end(self) -> float:
        """The upper end of the support."""
        return np.inf

    def _mesh(self) -> mesh.Mesh:
        landmarks, breakpoints, end = self._landmarks(), self._breakpoints(), self._end()
        median = float(landmarks[0])
        if not 1e-280 < median < 1e280:
            raise ArgumentError(f"{self!r} is out of floating point's range. Change the time unit.")
        edges, heavy = mesh.span(self._finite_density, np.r_[landmarks, breakpoints], median, end)
        edges, rough = mesh.resolve(self._finite_density, edges, breakpoints)
        masses = self._ends_weights(edges[:-1], edges[1:], rough, mesh.NODES)[2].sum(axis=1)
        below = np.cumsum(np.append(self._mass(np.zeros(1), edges[:1]), masses))
        rivals = np.zeros_like(below)
        bounded = end < np.inf
        return mesh.Mesh(edges, rough, below, rivals, breakpoints, median, bounded, heavy, False)

    def _weigh(self, low: Array, high: Array, rough: Array, count: int) -> Rule:
        times, widths, ends = self._ends_weights(low, high, rough, count)
        return Rule(times.ravel(), np.stack([ends, widths * self._survival(times)]).reshape(2, -1))

    def _ends_weights(
        self, low: Array, high: Array, rough: Array, count: int
    ) -> tuple[Array, Array, Array]:
        times, widths = panel_nodes(low, high, count)
        ends = widths * self._finite_density(times)
        if rough.any():
            shares = np.where(ends[rough].any(axis=1, keepdims=True), ends[rough], widths[rough])
            shares /= np.maximum(shares.sum(axis=1, keepdims=True), 5e-324)
            ends[rough] = shares * self._mass(low[rough], high[rough])[:, None]
        return times, widths, ends

    def _mass(self, low: Array, high: Array) -> Array:
        """The continuous part's mass in each panel, from the smaller tail."""
        below = self._distribution(high)
        if below.max() < 0.5:
            return np.maximum(below - self._distribution(low), 0.0)
        above = self._survival(low) - self._survival(high)
        return np.maximum(np.where(below < 0.5, below - self._distribution(low), above), 0.0)

    def _finite_density(self, t: Array) -> Array:
        density = self._density(t)
        return np.where((density > 0) & (density < np.inf), density, 0.0)

    # Plumbing.

    def _store(self, **values: Array) -> None:
        """Keep copies of the checked parameters."""
        if self._broadcasts:
            self.__dict__["batch_shape"] = common_shape(values)
        self.__dict__.update({name: frozen(value) for name, value in values.items()})

    def _state(self) -> dict[str, Any]:
        """All that is needed to make the law again."""
        return {name: getattr(self, name) for name in self._fields}

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        values = [getattr(self, name) for name in self._fields]
        return type(self), *((value.shape, (value + 0.0).tobytes()) for value in values)

    def _arguments(self) -> str:
        values = self.parameters.items()
        return ", ".join(f"{name}={np.asarray(value).tolist()!r}" for name, value in values)

    def _require_scalars(self, method: str) -> None:
        if self.batch_shape:
            raise ArgumentError(f"{method} needs a law with scalar parameters. Pick one set.")

    def _matched(self, name: str, value: Array) -> Array:
        if self.batch_shape:
            common_shape({name: value, "the law": np.broadcast_to(0, self.batch_shape)})
        return value

    @np.errstate(all="ignore")
    def _at(
        self, t: Numbers, function: Callable[[Array], Array], before: float, after: float
    ) -> Array:
        times = np.asarray(t)
        if times.dtype != float or np.isnan(times).any():
            times = as_numbers("t", t, "real")
        self._matched("t", times)
        values = function(np.where((times > 0) & (times < np.inf), times, 0.0))
        return np.where(times < 0, before, np.where(times == np.inf, after, values))[()]


def common_shape(values: dict[str, Array]) -> tuple[int, ...]:
    """The shape to which the values broadcast, or an error that names them."""
    shapes = {value.shape for value in values.values()} - {()}
    try:
        return np.broadcast_shapes(*shapes) if len(shapes) > 1 else next(iter(shapes), ())
    except ValueError:
        listed = " and ".join(f"{name} has shape {value.shape}" for name, value in values.items())
        raise ArgumentError(
            f"{listed}, which do not broadcast. Give them one length, or axes of their own."
        ) from None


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


def _restored(kind: type[_L], state: dict[str, Any]) -> _L:
    law = object.__new__(kind)
    law.__dict__.update(state)
    return law


def _unpickled(kind: type[Law], state: dict[str, Any]) -> Any:
    arrays = {name: frozen(value) for name, value in state.items() if isinstance(value, np.ndarray)}
    return _restored(kind, state | arrays)
