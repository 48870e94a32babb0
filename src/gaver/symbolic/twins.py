"""What every symbolic law offers, and the way to it from its numeric twin."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
import sympy as sp

from gaver import laws
from gaver.errors import ArgumentError
from gaver.symbolic.algebra.closed_integrals import integral, x

_s = sp.Dummy("s")
_TWINS: dict[type[laws.Law], type["Law"]] = {}


def exact(name: str, value: Any) -> Any:
    """A number, an expression or nested sequences of them, with floats read as decimals."""
    if isinstance(value, np.ndarray | np.generic | sp.MatrixBase):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return tuple(exact(name, item) for item in value)
    if isinstance(value, float) and np.isfinite(value):
        return sp.Rational(repr(value))
    if not isinstance(value, str | bool | float):
        try:
            converted = sp.sympify(value, strict=True)
        except sp.SympifyError:
            converted = None
        if isinstance(converted, sp.Expr):
            return converted.xreplace({x: exact(name, float(x)) for x in converted.atoms(sp.Float)})
    raise ArgumentError(f"{name} must be a finite number or a SymPy expression, not {value!r}.")


@dataclass(frozen=True)
class Law:
    """The law of a time T. Plain numbers are checked as `gaver.laws` checks them.

    A law of your own is a frozen dataclass that supplies `survival`, `transform`, or both.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> import sympy as sp
    >>> from gaver.symbolic.laws import Law
    >>> @dataclass(frozen=True)
    ... class Rayleigh(Law):
    ...     sigma: sp.Expr
    ...     def survival(self, t):
    ...         return sp.exp(-(t / self.sigma) ** 2 / 2)
    >>> Rayleigh(sp.Symbol("sigma")).moment(2)
    2*sigma**2
    """

    stands_for: ClassVar[type[laws.Law] | None] = None
    """The numeric law with the same parameters."""

    def __init_subclass__(cls) -> None:
        if cls.stands_for is not None:
            _TWINS.setdefault(cls.stands_for, cls)

    def __post_init__(self) -> None:
        values = {each.name: exact(each.name, getattr(self, each.name)) for each in fields(self)}
        for name, value in values.items():
            object.__setattr__(self, name, value)
        if self.stands_for and not sp.Tuple(*values.values()).free_symbols:
            numbers = {name: np.array(value, float) for name, value in values.items()}
            self.stands_for(**numbers)

    @property
    def expressions(self) -> sp.Tuple:
        """Its parameters, with those of the laws that it is made of."""
        parts = _mapped([*vars(self).values()], lambda x: x, lambda law: law.expressions)
        return sp.Tuple(*parts)

    def mentions(self, symbols: Iterable[sp.Symbol]) -> bool:
        """Whether the law depends on any of these."""
        return bool(self.expressions.has(*symbols))

    def changed(self, change: Callable[[sp.Expr], sp.Expr]) -> Self:
        """The law with a change made to each of its expressions."""
        values = _mapped([*vars(self).values()], change, lambda law: law.changed(change))
        return replace(self, **dict(zip(vars(self), values, strict=True)))

    def numeric(self) -> laws.Law:
        """The twin of a law of gaver's that holds no symbols."""
        assert self.stands_for
        return self.stands_for(*_mapped([*vars(self).values()], float, Law.numeric))

    def orderings(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """Pairs of parameters, of which the first is known not to exceed the second."""
        return []

    def transform(self, s: sp.Expr) -> sp.Expr:
        """E[exp(-sT)]."""
        return self.expectation(lambda t: sp.exp(-s * t))

    def moment(self, k: int) -> sp.Expr:
        """E[T^k]."""
        if type(self).transform is Law.transform:
            return self.expectation(lambda t: t**k)
        return sp.factor((-1) ** k * self.transform(_s).diff(_s, k).subs(_s, 0))

    def derivative(self, s: sp.Expr, k: int) -> sp.Expr:
        """The k-th derivative of the transform."""
        if s == 0:
            return (-1) ** k * self.moment(k)
        if type(self).transform is Law.transform:
            return self.expectation(lambda t: (-t) ** k * sp.exp(-s * t))
        return self.transform(_s).diff(_s, k).xreplace({_s: s})

    def survival(self, t: sp.Expr) -> sp.Expr:
        """P(T > t)."""
        raise ArgumentError(
            f"This formula needs the survival function of a {type(self).__name__} time. Give that "
            "class a method survival(t), or evaluate the compiled model."
        )

    def expectation(
        self, function: Callable[[sp.Expr], sp.Expr], until: sp.Expr = sp.oo
    ) -> sp.Expr:
        """E[function(T)] over the times before `until`, for a function that is zero after."""
        return self.weighted(sp.S(function(x)), until)

    def tail(self, rank: int) -> sp.Expr:
        """The survival function as an integrand. `rank` is the clock's place in a tie."""
        return self.survival(x)

    def weighted(self, integrand: sp.Expr, upper: sp.Expr = sp.oo, rank: int = 0) -> sp.Expr:
        """The integral of an integrand against this law, up to `upper`."""
        return integral(-integrand * self.tail(rank).diff(x), upper)


def _mapped(value: Any, number: Callable[[Any], Any], law: Callable[[Law], Any]) -> Any:
    if isinstance(value, list | tuple):
        return tuple(_mapped(each, number, law) for each in value)
    return law(value) if isinstance(value, Law) else number(value)


def symbolic(name: str, law: Any) -> Law:
    """The counterpart of a numeric law, or a symbolic law itself. Errors call it `name`."""
    if isinstance(law, Law):
        return law
    numeric = laws.as_law(name, law)
    twin = _TWINS.get(type(numeric))
    if twin is None:
        raise ArgumentError(
            f"{name} has no formula: {law!r} is none of gaver's own families. Pass one of those, "
            f"subclass gaver.symbolic.laws.Law with a survival function, or leave {name} open."
        )
    if numeric.batch_shape:
        raise ArgumentError(f"{name} has no formula: {law!r} holds arrays. Pass single numbers.")
    given = numeric.parameters
    if isinstance(numeric, laws.Mixture | laws.Shifted):
        given = {each.name: getattr(numeric, each.name) for each in fields(twin)}
    return twin(**given)
