"""A law's public face, and the base of a user's own law."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from functools import cached_property
from operator import methodcaller
from typing import Any, ClassVar, Never, Self, overload

import numpy as np

from gaver.core.arrays import Array, Inexact, Numbers, Values, as_numbers
from gaver.core.pickling import plain
from gaver.errors import ArgumentError, suggestion
from gaver.laws.base.clock import Clock
from gaver.laws.base.guards import LIMITS, at_times, guarded
from gaver.laws.base.numerical import MatrixForm, Numerical
from gaver.laws.base.parametric import Kind, common_shape

_HIGHEST_MOMENT = 1000
_LEAST_STATED = 1e-3  # a smaller mass, as a difference of survivals, has lost over three digits


class Law(Numerical):
    """The distribution of a positive time T. Laws are immutable.

    For a law of your own, subclass this and supply `survival` and `density`. The rest is worked
    out from them. The constructor's arguments are the law's `parameters`.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass
    ... class Lomax(Law):
    ...     power: float
    ...     def survival(self, t):
    ...         return (1 + t) ** -self.power
    ...     def density(self, t):
    ...         return self.power * (1 + t) ** (-self.power - 1)
    >>> print(f"{Lomax(3).mean():.12f}")
    0.500000000000
    """

    single_peaked: ClassVar[bool] = False
    """Whether the density is known to have one peak, whose width the variance tells."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        for name in LIMITS:
            function = getattr(cls, name)
            if not str(function.__module__).startswith(f"{__package__}."):
                setattr(cls, name, guarded(getattr(function, "unguarded", function), name))

    @classmethod
    def _built(cls, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Self:
        if missing := sorted(cls.__abstractmethods__):
            raise ArgumentError(f"{cls.__name__} lacks {' and '.join(missing)}. Define each of t.")
        law = super()._built(arguments, keywords)
        for name in (vars(law).keys() - {"_given"}) & {*dir(Law)}:
            raise ArgumentError(f"The attribute {name!r} hides what every law has. Rename it.")
        return law

    @classmethod
    def from_mean(
        cls,
        mean: Numbers,
        *,
        cv: Numbers | None = None,
        std: Numbers | None = None,
        **others: Never,
    ) -> Self:
        """The law of this family with a given mean and spread.

        Parameters
        ----------
        mean : array_like
            The mean time.
        cv, std : array_like, optional
            The standard deviation over the mean, or the standard deviation itself.

        Returns
        -------
        Law

        Examples
        --------
        >>> from gaver import Gamma
        >>> Gamma.from_mean(8, std=4)
        Gamma(shape=4.0, rate=0.5)
        """
        for name in others:
            advice = suggestion(name, ["cv", "std"])
            raise ArgumentError(f"from_mean has no parameter {name!r}. {advice}")
        if cv is not None and std is not None:
            raise ArgumentError("cv and std both give the spread. Pass only one of them.")
        centre = as_numbers("mean", mean, "positive")
        name, given = ("cv", cv) if std is None else ("std", std)
        with np.errstate(all="ignore"):
            if given is None:
                return cls._from_mean(centre, None)
            spread = as_numbers(name, given, "non-negative")
            common_shape({"mean": centre, name: spread})
            return cls._from_mean(centre, spread if std is None else spread / centre)

    @abstractmethod
    def survival(self, t: Numbers) -> Array:
        """P(T > t).

        Parameters
        ----------
        t : array_like
            Times, which broadcast with the parameters.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from gaver import Uniform
        >>> Uniform(0, 4).survival([1, 3])
        array([0.75, 0.25])
        """

    @abstractmethod
    def density(self, t: Numbers) -> Array:
        """The density of the continuous part, at the times `t`, as for `survival`."""

    def distribution(self, t: Numbers) -> Array:
        """P(T <= t), as for `survival`. It keeps its digits when it is small."""
        return at_times(self, t, self._distribution, "distribution")

    @overload
    def transform(self, s: float | Array) -> Array: ...
    @overload
    def transform(self, s: Numbers) -> Inexact: ...
    def transform(self, s: Numbers) -> Inexact:
        """The Laplace transform, E[exp(-sT)].

        Parameters
        ----------
        s : array_like
            Real or complex points, which broadcast with the parameters.

        Returns
        -------
        float, complex or ndarray

        Examples
        --------
        >>> from gaver import Exponential
        >>> print(Exponential(1).transform(3))
        0.25
        """
        self._require_match("s", points := as_numbers("s", s, "complex"))
        return self.ends(points, 0.0)

    @np.errstate(all="ignore")
    def moment(self, k: int) -> Array:
        """E[T^k], which may be infinite.

        Parameters
        ----------
        k : int
            The order, from 0 to 1000.

        Returns
        -------
        float or ndarray
            One for each set of parameters.

        Examples
        --------
        >>> from gaver import Exponential
        >>> Exponential([1, 2]).moment(2)
        array([2. , 0.5])
        """
        order = as_numbers("k", k, "non-negative")
        if order.ndim or order % 1 or order > _HIGHEST_MOMENT:
            raise ArgumentError(f"k is {k!r}. Pass one whole number from 0 to {_HIGHEST_MOMENT}.")
        return (self._moment(int(order)) + np.zeros(self.batch_shape))[()]

    def mean(self) -> Array:
        """E[T], which is `moment(1)`."""
        return self.moment(1)

    @np.errstate(all="ignore")
    def variance(self) -> Array:
        """Var T, which may be infinite."""
        return self._variance()[()]

    @np.errstate(all="ignore")
    def scaled(self, factor: Numbers) -> "Law":
        """The law of factor·T, as after a change of unit.

        Parameters
        ----------
        factor : array_like
            Positive factors.

        Returns
        -------
        Law

        Examples
        --------
        >>> from gaver import Weibull
        >>> Weibull(2, 8).scaled(60)
        Weibull(shape=2.0, scale=480.0)
        """
        self._require_match("factor", factors := as_numbers("factor", factor, "positive"))
        return self._scaled(factors)

    @np.errstate(all="ignore")
    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        """Independent draws.

        Parameters
        ----------
        rng : numpy.random.Generator
        size : int or tuple of int
            The shape of the result.

        Returns
        -------
        ndarray

        Examples
        --------
        >>> from gaver import Deterministic
        >>> Deterministic(3).sample(np.random.default_rng(0), 2)
        array([3., 3.])
        """
        self._require_scalars("sample")
        return self._sample(rng, size)

    def atoms(self) -> tuple[Array, Array]:
        """The times that have a probability of their own, in order, and those probabilities."""
        self._require_scalars("atoms")
        return self._point_masses()

    def breakpoints(self) -> Array:
        """The positive times of atoms and of jumps or kinks of the density, in order."""
        self._require_scalars("breakpoints")
        return self._breakpoints()

    def matrix_form(self) -> MatrixForm | None:
        """The law as phases, whose rates may be signed, or None if its transform is irrational."""
        self._require_scalars("matrix_form")
        return self._matrix_form()

    def constant(self) -> Array | None:
        """The time, if T can take only one."""
        return None

    @cached_property
    def batch_shape(self) -> tuple[int, ...]:
        """The shape to which the parameters broadcast."""
        # An array may hold many laws' parameters or describe one law. One time's values tell which.
        if not (arrays := [x for x in self.parameters.values() if np.ndim(x)]):
            return ()
        try:
            with np.errstate(all="ignore"):
                shape = np.shape(vars(type(self).survival)["unguarded"](self, np.float64(1)))
        except (TypeError, ValueError, IndexError):
            return ()
        if np.prod(shape) > 1 and np.broadcast_shapes(*map(np.shape, arrays)) != shape:
            raise ArgumentError(f"{self!r} mixes lists with a sweep. Pass one law at a time.")
        return shape if np.prod(shape) > 1 or all(np.size(x) == 1 for x in arrays) else ()

    @classmethod
    def _from_mean(cls, mean: Array, cv: Array | None) -> Self:
        raise ArgumentError(
            f"A mean and a spread do not determine a {cls.__name__} law. "
            "Use Gamma, Weibull, Lognormal, Normal, Uniform or Coxian."
        )

    def _scaled(self, factor: Array) -> "Law":
        return _Scaled(self, factor)

    def _density(self, t: Array) -> Array:
        return self.density(t)

    def _stated(self, t: Array, *, upper: bool) -> Array:
        return self.survival(t) if upper else 1 - self.survival(t)

    def _mass(self, low: Array, high: Array) -> Array:
        stated, own = super()._mass(low, high), self._mass_by_density(low, high)
        # The density misses a singularity, and the survival function a mass below its rounding.
        return np.where((abs(stated - own) > 4e-16) | (stated > _LEAST_STATED), stated, own)


class _Scaled(Law):
    """A law stretched in time, for those that have no parameter to do it."""

    def __init__(self, law: Law, factor: Array) -> None:
        self._law, self._factor = law, factor

    def __repr__(self) -> str:
        return f"{self._law!r}.scaled({np.asarray(self._factor).tolist()!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return methodcaller("scaled", plain(self._factor)), (self._law,)

    @property
    def parameters(self) -> dict[str, Values]:
        return self._law.parameters

    @property
    def kinds(self) -> Mapping[str, Kind]:
        return self._law.kinds

    @cached_property
    def batch_shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self._law.batch_shape, self._factor.shape)

    def replace(self, **changes: object) -> Self:
        return type(self)(self._law.replace(**changes), self._factor)

    def map_arrays(self, function: Callable[[Array], Array]) -> Self:
        return type(self)(self._law.map_arrays(function), function(self._factor))

    def survival(self, t: Numbers) -> Array:
        return at_times(self, t, lambda times: self._law.survival(times / self._factor), "survival")

    def density(self, t: Numbers) -> Array:
        stretched = at_times(
            self, t, lambda times: self._law.density(times / self._factor), "density"
        )
        return stretched / self._factor

    def _moment(self, k: int) -> Array:
        return self._law.moment(k) * self._factor**k

    def _sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return self._law.sample(rng, size) * self._factor

    def _scaled(self, factor: Array) -> Law:
        return _Scaled(self._law, self._factor * factor)

    def _standard(self) -> tuple[Clock, Array]:
        return self._law, self._factor
