"""A law as a value: known by its class and its constructor's arguments, and never changed."""

import copy
import inspect
import reprlib
from abc import ABCMeta
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property, partial
from typing import Any, ClassVar, Literal, Self, TypeAlias, TypeVar

import numpy as np

from gaver.core.arrays import Array, Inexact, Values
from gaver.errors import ArgumentError, suggestion
from gaver.laws.base.clock import Clock

Kind: TypeAlias = Literal["real", "non-negative", "positive", "probability", "count", "data"]
"""What values a parameter takes. Data describe the law together, and cannot change one by one."""

_P = TypeVar("_P")


class _Sealing(ABCMeta):
    """Lets `__init__` set attributes as any class does, and then makes the law immutable."""

    def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
        return cls._built(arguments, keywords)  # type: ignore[attr-defined]

    @property
    def __signature__(cls) -> inspect.Signature:
        return _call(cls)


class Parametric(Clock, metaclass=_Sealing):
    """A clock that is compared, printed, copied and pickled by its constructor's arguments."""

    broadcasts: ClassVar[bool] = False
    """Whether `replace` is sure to take an array for each parameter, to make many laws at once."""
    _given: dict[str, Any]

    @classmethod
    def _built(cls, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Self:
        # A dataclass compares its fields with ==, which arrays defeat, and may have no hash.
        if "__dataclass_fields__" in vars(cls):
            for name in "__eq__", "__hash__":
                setattr(cls, name, getattr(Parametric, name))
        own = [_unshared(value) for value in arguments]
        keywords = {name: _unshared(value) for name, value in keywords.items()}
        law: Self = type.__call__(cls, *own, **keywords)
        given = _call(cls).bind(*own, **keywords)
        given.apply_defaults()
        law.__dict__["_given"] = dict(given.arguments)
        return law

    @property
    def parameters(self) -> dict[str, Values]:
        """The constructor's arguments that are numbers or arrays of them, by name."""
        numbers = {name: _numbers(value) for name, value in self._given.items()}
        return {name: x if x.ndim else x.item() for name, x in numbers.items() if x is not None}

    @property
    def kinds(self) -> Mapping[str, Kind]:
        """What values each of the `parameters` takes."""
        values = self.parameters.items()
        return {name: "positive" if np.all(value > 0) else "real" for name, value in values}

    def replace(self, **changes: object) -> Self:
        """The same law with some parameters changed.

        Parameters
        ----------
        **changes
            New values, by the constructor's names.

        Returns
        -------
        Law
            A law of the same class.

        Examples
        --------
        >>> from gaver import Weibull
        >>> Weibull(shape=2, scale=8).replace(scale=4)
        Weibull(shape=2.0, scale=4.0)
        """
        for name in changes.keys() - self._given.keys():
            advice = suggestion(name, self._given)
            raise ArgumentError(f"{type(self).__name__} has no parameter {name!r}. {advice}")
        return _rebuilt(type(self), self._given | changes)

    def map_arrays(self, function: Callable[[Array], Array]) -> Self:
        """The same law with `function` applied to each parameter that broadcasts."""
        if not self.batch_shape:
            return self
        swept = {name: x for name, x in self.parameters.items() if isinstance(x, np.ndarray)}
        return self.replace(**{name: function(array) for name, array in swept.items()})

    def __repr__(self) -> str:
        numbers = {name: repr(np.asarray(x).tolist()) for name, x in self.parameters.items()}
        shown = (
            f"{name}={numbers.get(name) or reprlib.repr(x)}" for name, x in self._given.items()
        )
        return f"{self._title()}({', '.join(shown)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Parametric) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __setattr__(self, name: str, value: object) -> None:
        if "_given" in self.__dict__ and not name.startswith("_"):
            raise AttributeError(f"A law is immutable. Use replace({name}=...) to make another.")
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise AttributeError("A law is immutable.")

    def __reduce__(self) -> tuple[Any, ...]:
        call = inspect.BoundArguments(_call(type(self)), self._given)
        return partial(type(self), **call.kwargs), call.args

    def _title(self) -> str:
        """What the law is called when it is printed."""
        return type(self).__name__

    def _lineage(self) -> Hashable:
        """What two laws must share, besides their parameters, to be equal."""
        return type(self)

    @cached_property
    def _identity(self) -> tuple[Hashable, ...]:
        return self._lineage(), *map(_fingerprint, self._given.values())

    def _require_scalars(self, method: str) -> None:
        if self.batch_shape:
            raise ArgumentError(f"{method} needs a law with scalar parameters. Pick one set.")

    def _require_match(self, name: str, value: Inexact) -> None:
        if self.batch_shape:
            common_shape({name: value, "the law": np.broadcast_to(0.0, self.batch_shape)})


def common_shape(values: Mapping[str, Inexact]) -> tuple[int, ...]:
    """The shape to which the values broadcast, or an error that names them."""
    shapes = {value.shape for value in values.values()} - {()}
    try:
        return np.broadcast_shapes(*shapes) if len(shapes) > 1 else next(iter(shapes), ())
    except ValueError:
        listed = " and ".join(f"{name} has shape {value.shape}" for name, value in values.items())
        raise ArgumentError(
            f"{listed}, which do not broadcast. Give them one length, or axes of their own."
        ) from None


def _call(kind: type) -> inspect.Signature:
    """How a class is called."""
    if (start := inspect.getattr_static(kind, "__init__")) is object.__init__:
        return inspect.Signature()
    return inspect.Signature([*inspect.signature(start).parameters.values()][1:])


def _rebuilt(kind: type[_P], given: dict[str, Any]) -> _P:
    """The law with these arguments. The pickles of 0.2.0 name this function."""
    call = inspect.BoundArguments(_call(kind), given)
    return kind(*call.args, **call.kwargs)


def _unshared(value: object) -> object:
    """A copy of what the caller could change later."""
    return copy.copy(value) if isinstance(value, list | dict | np.ndarray) else value


def _numbers(value: object) -> Array | None:
    if isinstance(value, np.float64):
        return np.asarray(value)
    try:
        array = np.asarray(value)
    except ValueError:
        return None
    return array.astype(float, copy=False) if array.dtype.kind in "iuf" and array.size else None


def _fingerprint(value: object) -> Hashable:
    if (array := _numbers(value)) is not None:
        return array.shape, (array + 0.0).tobytes()
    if isinstance(value, dict):
        return tuple((name, _fingerprint(item)) for name, item in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(_fingerprint, value))
    return value if isinstance(value, Hashable) else id(value)
