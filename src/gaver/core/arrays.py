"""Array types, and the conversion of a caller's numbers to them."""

import datetime
import reprlib
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gaver.errors import ArgumentError

Numbers: TypeAlias = ArrayLike
"""What a caller may pass: a number, a list or an array."""

Array: TypeAlias = NDArray[np.float64]
"""Real numbers. Inside the package, a NumPy scalar may stand for an array with no axes."""

Complex: TypeAlias = NDArray[np.complex128]
Inexact: TypeAlias = NDArray[np.inexact[Any]]
"""Real or complex numbers, as the argument `s` was."""

Values: TypeAlias = float | NDArray[np.float64]
"""What a public function returns: a float for scalars, and else an array."""

Mask: TypeAlias = NDArray[np.bool]
Indices: TypeAlias = NDArray[np.intp]

Domain: TypeAlias = Literal["real", "non-negative", "positive", "probability", "time", "complex"]

_LARGEST = float(np.finfo(float).max)
_RANGES: dict[Domain, tuple[float, float, str]] = {
    "real": (-_LARGEST, _LARGEST, "a finite number"),
    "non-negative": (0.0, _LARGEST, "a finite number, zero or more"),
    "positive": (5e-324, _LARGEST, "a finite number above zero"),
    "probability": (0.0, 1.0, "a number from 0 to 1"),
    "time": (0.0, np.inf, "a time, zero or more"),
}


def scalar(value: float) -> Array:
    """A NumPy scalar in place of an array with no axes, which is several times slower."""
    return np.float64(value)  # type: ignore[return-value]


def as_numbers(name: str, value: object, domain: Domain) -> Array:
    """`value` in double precision, or an error that names the argument and the remedy."""
    if domain == "complex":
        numbers = _as_array(name, value, "iufc")
        if not np.isfinite(numbers).all():
            raise ArgumentError(f"{name} is not finite. Pass a finite real or complex number.")
        return numbers
    low, high, wanted = _RANGES[domain]
    if type(value) is float and low <= value <= high:
        return scalar(value + 0.0)
    numbers = _as_array(name, value, "iuf")
    if not numbers.size:
        return numbers
    # Read as integers, floats without a sign keep their order, so one pass checks both bounds.
    if low == 0 and numbers.view(np.uint64).max() <= np.float64(high).view(np.uint64):
        return numbers
    smallest = least(numbers)
    if not (low <= smallest and numbers.max() <= high):
        bad = numbers[~((low <= numbers) & (numbers <= high))].flat[0]
        verb = "holds" if numbers.ndim else "is"
        raise ArgumentError(f"{name} {verb} {float(bad)!r}. Pass {wanted}.")
    # Adding zero turns -0.0 into 0.0, whose reciprocal has the right sign.
    return numbers + 0.0 if smallest == 0 else numbers


def _as_array(name: str, value: object, kinds: str) -> Array:
    if hasattr(value, "filled") and np.ma.is_masked(value):
        raise ArgumentError(f"{name} has masked entries. Fill or drop them first.")
    try:
        numbers = np.asarray(value)
        if numbers.dtype.kind == "O" and not any(
            item is None or isinstance(item, str | bytes) for item in numbers.flat
        ):
            numbers = numbers.astype(complex)
            numbers = numbers if numbers.imag.any() else numbers.real
    except (TypeError, ValueError, OverflowError):
        numbers = np.asarray(None)
    if numbers.dtype.kind not in kinds:
        if numbers.dtype.kind in "mM" or _is_time_object(value):
            raise ArgumentError(
                f"{name} is a duration or a date, and a model has no unit of time. Pass a number "
                "in the unit of its rates, such as duration / timedelta(hours=1)."
            )
        remedy = "Pass a real number or a rectangular array of them"
        if numbers.dtype.kind in "US":
            remedy = "Pass a number, without quotes"
        raise ArgumentError(f"{name} is {reprlib.repr(value)}. {remedy}.")
    return numbers.astype(complex if numbers.dtype.kind == "c" else float, copy=False)[()]


def _is_time_object(value: object) -> bool:
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return any(map(_is_time_object, value[:1]))
    return isinstance(value, datetime.timedelta | datetime.date | datetime.time)


def least(numbers: Array) -> Array:
    """The smallest of some real numbers, or NaN if any is. Quick for a scalar too."""
    return numbers.min(initial=np.inf) if numbers.ndim else numbers


def annuity(t: Array, rate: Array | float) -> Array:
    """The present value of one unit per unit time, over [0, t]."""
    with np.errstate(invalid="ignore"):
        return np.where(np.equal(rate, 0), t, -np.expm1(-rate * t) / rate)
