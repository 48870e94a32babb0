"""The value of a parameter at which a measure just meets a target."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from gaver.core.arrays import as_numbers
from gaver.core.progress import progress
from gaver.design.accuracy_warnings import quietly
from gaver.design.optimum import lowest
from gaver.design.search import Between, Scan, bisect
from gaver.design.study import Study
from gaver.errors import ArgumentError, GaverError

_NEGLIGIBLE = 1e-7  # of the target: a tenth of the loosest contract


class Target(NamedTuple):
    """The target is met, and the `measure` is `reached`, where `parameter` is `value`.

    It is met all the way from `low` to `high`. Either is None if the target is still met at that
    end of the range `searched`. `value` is `high`, or else `low`, or else the tighter end.
    """

    parameter: str
    value: float
    measure: str
    reached: float
    low: float | None
    high: float | None
    searched: tuple[float, float]

    def __str__(self) -> str:
        # Rounding goes inwards, so that the printed values meet the target too.
        low = self.low is not None and _rounded(self.low, ROUND_CEILING)
        high = self.high is not None and _rounded(self.high, ROUND_FLOOR)
        if low and high:
            where = f"from {low} to {high}"
        elif low or high:
            where = f">= {low}" if low else f"<= {high}"
        else:
            where = f"anywhere from {self.searched[0]:.6g} to {self.searched[1]:.6g}"
        value = high or low or f"worst, {self.value:.6g}"
        return (
            f"{self.parameter} {where} meets the target. "
            f"At {value}, {self.measure} = {_digits(self.reached)}."
        )


class UnreachableError(GaverError, ValueError):
    """No value meets a target. The measure comes closest, at `reached`, at `value`."""

    def __init__(self, message: str, value: float = np.nan, reached: float = np.nan) -> None:
        super().__init__(message)
        self.value, self.reached = value, reached


def meet_target(
    model: Any,
    measure: str,
    values: Mapping[str, Any] | None = None,
    /,
    *,
    vary: str,
    at_most: float | None = None,
    at_least: float | None = None,
    between: Between = None,
    **keywords: Any,
) -> Target:
    """The value of a parameter at which a measure just meets a target.

    Where the measure comes with a warning, its estimated error counts against it.

    Parameters
    ----------
    model : Model, evaluator or str
        A model, a compiled or generated module, or a built-in system's name.
    measure : str
        One of its functions, such as "unavailability".
    values : dict, optional
        Parameters, `t`, `level`, `downtime_limit`, `start` and `tolerance`, or as keywords.
    vary : str
        A parameter, `t`, a law's own parameter such as "repair.time", or a law, for its mean.
    between : (float, float), optional
        The range to search. Without it, the search spreads from the present value.
    at_most, at_least : float
        The target: give one of them.

    Returns
    -------
    Target
        The `value`, and the range from `low` to `high` over which the target is met.

    Raises
    ------
    UnreachableError
        If no value will do.

    Examples
    --------
    >>> import gaver
    >>> valve = gaver.example("proof_test")
    >>> round(gaver.meet_target(valve, "unavailability", at_most=1e-3, vary="interval").value)
    1023
    """
    if (at_most is None) == (at_least is None):
        raise ArgumentError("Give the target as one of at_most and at_least.")
    name, given, sign = ("at_most", at_most, 1) if at_least is None else ("at_least", at_least, -1)
    if np.ndim(number := as_numbers(name, given, "real")):
        raise ArgumentError(f"{name} is {given!r}. Pass one number.")
    target = float(number)
    wanted = f"{measure} {'<=' if sign > 0 else '>='} {_digits(target)}"
    study = searched = Study.of(model, measure, {**(values or {}), **keywords})
    if study.complement and not 0 <= target <= 1:
        raise ArgumentError(f"{measure} lies between 0 and 1. Give 99% as 0.99, not {target:g}.")
    if study.complement and target > 0.5:
        # In decimal, since 0.999999999 means nine nines and not the float next to them.
        searched, sign, target = study.complement, -sign, float(1 - Decimal(repr(target)))
    variable = study.variable(vary)
    with quietly(_NEGLIGIBLE * abs(target)):
        nearby = searched.for_search()
        if not (doubted := nearby.effort.hurried):
            scan = Scan(nearby, variable, between)
            low, high = _feasible_range(scan, sign, target)
            doubted = _is_doubted(scan, sign, target, (low, high))
        if doubted:
            scan = Scan(replace(nearby, bias=sign), variable, between)
            low, high = _feasible_range(scan, sign, target)

    def measure_at(value: float) -> float:
        result = float(nearby.at(variable, value).value())
        return result if searched is study else 1 - result

    whole = round if scan.whole else float
    ends = whole(scan.points[0]), whole(scan.points[-1])
    if not (sign * scan.values <= sign * target).any():
        best = whole(scan.points[np.argmin(sign * scan.values)])
        reached = measure_at(best)
        gives = "surely gives, with the estimated error counted," if doubted else "gives"
        raise UnreachableError(
            f"No {variable.name} from {ends[0]:.6g} to {ends[1]:.6g} {gives} {wanted}. The best is "
            f"{_digits(reached)}, at {best:.6g}. Relax the target, or vary another parameter."
            + scan.refusal(),
            best,
            reached,
        )
    low, high = (None if end is None else whole(end) for end in (low, high))
    tighter = ends[bool(sign * scan.values[-1] > sign * scan.values[0])]
    value = next(end for end in (high, low, tighter) if end is not None)
    return Target(variable.name, value, measure, measure_at(value), low, high, ends)


def _is_doubted(scan: Scan, sign: int, target: float, ends: Iterable[float | None]) -> bool:
    """Whether the answer rests on a value that comes with a warning."""
    met = scan.points[sign * scan.values <= sign * target]
    decisive = [end for end in ends if end is not None] or [*met[:1], *met[-1:]]
    return bool(
        replace(scan.study, bias=sign).estimates(scan.variable, np.array(decisive)).error.any()
    )


def _feasible_range(scan: Scan, sign: int, target: float) -> tuple[float | None, float | None]:
    """The ends of the run of values that meet the target, nearest to the present one."""
    for _ in progress(count(), "searching"):
        met = sign * scan.values <= sign * target
        if met.any() and not met.all():
            break
        if (
            not met.any()
            and 0 < np.argmin(sign * scan.values) < len(met) - 1
            and _dips(scan, sign, target)
        ):
            continue
        if scan.whole and met.all():
            return None, None
        if not scan.widen() and (met.all() or not _dips(scan, sign, target)):
            return None, None
    first = last = min(
        np.flatnonzero(met).tolist(), key=lambda index: abs(scan.points[index] - scan.guess)
    )
    while first > 0 and met[first - 1]:
        first -= 1
    while last + 1 < len(met) and met[last + 1]:
        last += 1
    return (
        _crossing(scan, sign, target, first, first - 1) if first > 0 else None,
        _crossing(scan, sign, target, last, last + 1) if last + 1 < len(met) else None,
    )


def _dips(scan: Scan, sign: int, target: float) -> bool:
    """Whether the target is met in a dip between the points scanned."""
    scan.add(np.array([lowest(scan, sign)]))
    return bool((sign * scan.values <= sign * target).any())


def _crossing(scan: Scan, sign: int, target: float, inside: int, outside: int) -> float:
    """The last value that meets the target. It does so even where the measure jumps."""
    from scipy.optimize import brentq

    good, bad = scan.points[[inside, outside]].tolist()
    known = {good: scan.values[inside], bad: scan.values[outside]}

    def excess(x: float) -> float:
        if x not in known:
            known[x] = scan.study.along(scan.variable, np.array([x]))[0]
        with np.errstate(all="ignore"):
            ratio = (known[x] - target) / (abs(known[x]) + abs(target))
        return sign * float(
            ratio if np.isfinite(ratio) else np.nan_to_num(np.sign(known[x] - target), nan=sign)
        )

    if scan.whole or not excess(good):
        return bisect(lambda x: excess(x) <= 0, good, bad, scan.whole)[0]
    steps = 12 if scan.is_rough(inside, outside) else 200
    digits = 5e-3 if scan.study.effort.hurried else 1e-13
    brentq(excess, good, bad, xtol=1e-300, rtol=digits, maxiter=steps, disp=False)
    return float(min((x for x in known if excess(x) <= 0), key=lambda x: abs(x - bad)))


def _rounded(number: float, rounding: str) -> str:
    return f"{float(Context(9, rounding).create_decimal(repr(number))):.9g}"


def _digits(number: float) -> str:
    text = f"{number:.10g}"
    return f"{number:.15g}" if text == "1" else text
