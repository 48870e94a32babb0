"""The records in which a generated module declares its parameters, formulas and measures."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gaver.laws import Law, MatrixForm
from gaver.runtime.operations import matrix_forms
from gaver.solvers.problem import Part as Part


class _Distribution(Protocol):
    def support(self) -> Any: ...


Duration: TypeAlias = Law | _Distribution
"""One of gaver's laws, or a non-negative scipy.stats distribution."""

Transformed: TypeAlias = complex | NDArray[np.inexact[Any]]
"""What a transform returns: real or complex as `s` was, and an array if any argument was."""

Quantity: TypeAlias = Any
"""What a formula computes with: real or complex arrays, scalars, or a tape's placeholders."""

Kind: TypeAlias = Literal["non-negative", "probability", "real", "count", "law"]
Role: TypeAlias = Literal["before failure", "after failure", "while down", "price"]
Family: TypeAlias = Literal["constant", "rational", "positive"]

# A formula in Kronecker products costs the sixth power of a law's order.
_HIGHEST_ORDER = 12
_HIGHEST_ORDER_IN_PHASES = 26
_MOST_VISITS = 100


class Parameter(NamedTuple):
    """A keyword of the module's functions. `role` tells when it first matters.

    A law that `takes_numbers` reads a number as a constant time.
    """

    name: str
    kind: Kind
    role: Role = "before failure"
    default: float | Law | None = None
    meaning: str = ""
    takes_numbers: bool = False


class Formula(NamedTuple):
    """A derived function of the parameters in `needs`, after `s` or `t` if its part takes one.

    It holds from `starts`, and for parameters of the given `family`. `width` is about the number of
    arrays that it holds at once.
    """

    part: Part
    function: Callable[..., Any]
    needs: tuple[str, ...]
    starts: tuple[str, ...] = ()
    family: tuple[str, Family] | None = None
    width: int = 8

    def applies(self, start: str, values: Mapping[str, Any]) -> bool:
        """Whether the formula holds for this start and these parameters."""
        if self.starts and start not in self.starts:
            return False
        if self.family is None:
            return True
        name, family = self.family
        if family == "positive":
            return bool(values[name] > 0)
        if family == "constant":
            return values[name].constant() is not None
        forms = matrix_forms(values[name])
        return bool(forms) and len(forms[0].exits) <= _HIGHEST_ORDER and not _is_stiff(forms[0])

    def defers_to_table(self, values: Mapping[str, Any]) -> bool:
        """Whether a law that this formula does not serve is rational, with few enough phases."""
        return 0 < self.order(values) <= _HIGHEST_ORDER_IN_PHASES

    def order(self, values: Mapping[str, Any]) -> int:
        """The size of the matrices of a formula for rational laws; 0 for any other."""
        if self.family is None or self.family[1] != "rational":
            return 0
        forms = matrix_forms(values[self.family[0]])
        return len(forms[0].exits) if forms else 0


def _is_stiff(form: MatrixForm) -> bool:
    """Whether the phases cycle so often that inverting the generator loses digits."""
    entry, generator, _ = form
    if not np.tril(generator, -1).any():
        return False
    return bool(entry @ np.linalg.solve(generator, generator.diagonal()) > _MOST_VISITS)


class Combination(NamedTuple):
    """A measure that is a function of the parameters and measures in `needs`.

    It `accumulates` if it is linear in fractions of time and rates of events.
    """

    function: Callable[..., Any]
    needs: tuple[str, ...]
    accumulates: bool
    meaning: str = ""


class Condition(NamedTuple):
    """A rate, a probability or a sum of branches, which some values would put out of range."""

    kind: Literal["rate", "probability", "total"]
    text: str
    function: Callable[..., Any]
    needs: tuple[str, ...]
