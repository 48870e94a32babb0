"""Numbers from a formula, at a precision that grows until they no longer change.

This file needs only mpmath and NumPy, since a formula that is written as code takes a copy of it.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, wraps
from typing import Any

import mpmath
import numpy

Function = Callable[..., Any]

_EXTRA_DIGITS = 3, 12, 25, 50, 150, 400
_UNDERFLOW = mpmath.mpf("1e-330")
_MOST_IN_QUADRATURE = 100  # Digits.
_MOST_TERMS, _DIRECT_TERMS = 100_000, 2_000
_DECADES = range(-15, 16)


def settled(function: Function, arguments: Sequence[Any], digits: int) -> Any:
    """A function's value to so many digits, once two precisions agree on it; or else NaN."""
    last = mpmath.nan
    for extra in _EXTRA_DIGITS:
        with mpmath.workdps(digits + extra):
            numbers = [x if hasattr(x, "ends") else mpmath.mpmathify(x) for x in arguments]
            try:
                value = mpmath.mpmathify(function(*numbers))
            except ZeroDivisionError:  # A difference may have cancelled at this precision only.
                value = mpmath.nan
            except (TypeError, ValueError, OverflowError, mpmath.libmp.NoConvergence):
                break
            allowed = abs(value) * mpmath.mpf(10) ** -digits
            # So may a zero, which is believed only at the highest precision.
            if mpmath.isinf(value) or (value and abs(value - last) <= allowed):
                return value.real if abs(value.imag) <= allowed else value
        last = value
    return last.real if abs(last) < _UNDERFLOW else mpmath.nan


def elementwise(function: Function) -> Function:
    """A formula in mpmath as a function of NumPy's arrays, with a float's every digit."""

    def at_one_point(*arguments: Any) -> float:
        plain = [x.real if isinstance(x, complex) and not x.imag else x for x in arguments]
        value = settled(function, plain, 15)
        return numpy.nan if value.imag else float(value)

    @wraps(function)
    def at_each_point(*arguments: Any, **keywords: Any) -> Any:
        names = function.__code__.co_varnames[len(arguments) : function.__code__.co_argcount]
        if keywords.keys() != set(names):
            raise TypeError(f"{function.__name__} takes {', '.join(names)} here.")
        with numpy.errstate(all="ignore"):
            values = numpy.vectorize(at_one_point, [float])(*arguments, *map(keywords.get, names))
        return numpy.asarray(values)[()]

    return at_each_point


def sum_over(term: Function, first: Any, last: Any) -> Any:
    """A sum. The tail of an infinite one that falls slowly is Euler and Maclaurin's."""
    if not mpmath.isinf(last):
        return mpmath.fsum(map(term, _whole_numbers(first, last)))
    total = previous = mpmath.mpf(0)
    for index in _whole_numbers(first, first + _DIRECT_TERMS - 1):
        total += (latest := term(index))
        if abs(previous) + abs(latest) < mpmath.eps * abs(total):
            return total
        previous = latest
    start = first + _DIRECT_TERMS
    return total + mpmath.sumem(term, [start, last], integral=integral(term, start, last))


def product_over(term: Function, first: Any, last: Any) -> Any:
    """A finite product."""
    return mpmath.fprod(map(term, _whole_numbers(first, last)))


def integral(integrand: Function, low: Any, high: Any) -> Any:
    """The tanh-sinh rule, on either side of the decade that holds the most of the integral."""
    if low == high:
        return mpmath.mpf(0)
    if mpmath.mp.dps > _MOST_IN_QUADRATURE:
        raise ValueError("the quadrature does not settle")
    widths = [mpmath.mpf(10) ** k for k in _DECADES if 10.0**k < high - low] or [(high - low) / 2]
    size, width = max((abs(integrand(low + x)) * x, x) for x in widths)
    size = size or 1  # The rule's tolerance is absolute, so the integral is scaled to about one.

    def scaled(x: Any) -> Any:
        # A node may round to an end, at which a density can be infinite.
        is_inside = x and (point := low + width * x) != high
        return integrand(point) * width / size if is_inside else 0

    return size * mpmath.quad(scaled, [0, 1, (high - low) / width])


def over_roots(term: Function, *coefficients: Any) -> Any:
    """The sum of a term over the roots of a polynomial, whose highest power comes first."""
    return mpmath.fsum(map(term, _roots(coefficients, mpmath.mp.prec)))


def lower_gamma(order: Any, end: Any) -> Any:
    """The lower incomplete gamma function. Below zero, mpmath's own recurses without end."""
    if end.real >= 0:
        return mpmath.gammainc(order, 0, end)
    return end**order / order * mpmath.hyp1f1(order, order + 1, -end)


def transform(law: Any, point: Any, order: Any) -> Any:
    """A derivative of the transform of one of gaver's laws, which gives it in floating point."""
    if point and not order and (rest := point * float(law.lasts(0, float(point)))) < 0.5:
        return 1 - rest
    ends = law.ends(0, *[float(point)] * (int(order) + 1))
    return (-1) ** order * mpmath.factorial(order) * float(ends)


@lru_cache(maxsize=64)
def _roots(coefficients: tuple[Any, ...], bits: int) -> list[Any]:
    return list(mpmath.polyroots(coefficients, 10 * bits, cleanup=False, extraprec=bits + 100))


def _whole_numbers(first: Any, last: Any) -> list[Any]:
    if last % 1 or last - first > _MOST_TERMS:
        raise ValueError("a count must be a whole number, and not a huge one")
    return [mpmath.mpf(k) for k in range(int(first), int(last) + 1)]
