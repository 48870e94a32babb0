"""The value of a parameter at which a measure is least or greatest."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from gaver.core.accuracy_warnings import warn
from gaver.core.arrays import Mask
from gaver.design.accuracy_warnings import quietly
from gaver.design.changes import changes
from gaver.design.search import Between, Scan
from gaver.design.study import Study
from gaver.errors import AccuracyWarning

_SOLVERS_NOISE = 1e4
"""How many times the rounding of one operation two equal values may differ by."""
_ROUGH_HALVINGS = 3


class _Optimum(NamedTuple):
    parameter: str
    value: float
    measure: str
    reached: float
    searched: tuple[float, float]
    edge: Literal["lower", "upper", "flat"] | None


class Optimum(_Optimum):
    """The `measure` is best, at `reached`, where `parameter` is `value`.

    `edge` tells if that is an end of the range `searched`, so that the best may lie beyond.
    Where the measure has an estimated error, `tied` holds the least and the greatest of the values
    that cannot be told from the best. It is None if there are no others.
    """

    tied: tuple[float, float] | None = None

    def __str__(self) -> str:
        if not self.tied:
            return self._in_words()
        return (
            f"{self.parameter} = {self.value:.3g} gives {self.measure} = {self.reached:.3g}, the "
            f"best found. {_untold(self.parameter, self.tied)}"
        )

    def _in_words(self) -> str:
        span = f"from {self.searched[0]:.6g} to {self.searched[1]:.6g}"
        if self.edge == "flat":
            return f"{self.measure} is {self.reached:.10g} for every {self.parameter} {span}."
        text = f"{self.parameter} = {self.value:.6g} gives {self.measure} = {self.reached:.10g}"
        if self.edge:
            return (
                f"{text}. That is the {self.edge} edge of the range, {span}: no optimum is inside."
            )
        return f"{text}, the best {span}."


def minimise(
    model: Any,
    measure: str,
    values: Mapping[str, Any] | None = None,
    /,
    *,
    vary: str,
    between: Between = None,
    **keywords: Any,
) -> Optimum:
    """The value of a parameter at which a measure is least.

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

    Returns
    -------
    Optimum
        The best `value`, the measure `reached` there, and whether that is an `edge` of the range.
        For a simulated measure, `tied` is the range of values that cannot be told from it.

    Examples
    --------
    >>> import gaver
    >>> round(gaver.minimise(gaver.example("rejuvenation"), "cost", vary="timer").value, 1)
    37.5
    """
    return _optimise(Study.of(model, measure, {**(values or {}), **keywords}), vary, between, 1)


def maximise(
    model: Any,
    measure: str,
    values: Mapping[str, Any] | None = None,
    /,
    *,
    vary: str,
    between: Between = None,
    **keywords: Any,
) -> Optimum:
    """The value of a parameter at which a measure is greatest.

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

    Returns
    -------
    Optimum
        The best `value`, the measure `reached` there, and whether that is an `edge` of the range.
        For a simulated measure, `tied` is the range of values that cannot be told from it.

    Examples
    --------
    >>> import gaver
    >>> server = gaver.example("rejuvenation")
    >>> gaver.maximise(server, "availability", vary="timer", between=(24, 72)).edge
    'upper'
    """
    return _optimise(Study.of(model, measure, {**(values or {}), **keywords}), vary, between, -1)


def lowest(scan: Scan, sign: int) -> float:
    """Where `sign` times the measure is least, between the scan's best point and its neighbours."""
    from scipy.optimize import minimize_scalar

    while True:
        best = int(np.argmin(sign * scan.values))
        low, here, high = scan.points[np.clip([best - 1, best, best + 1], 0, len(scan.points) - 1)]
        if not scan.whole:
            break
        known = len(scan.points)
        scan.add(np.array([(low + here) // 2, (here + high + 1) // 2]))
        if len(scan.points) == known:
            return float(here)
    if low == high or np.isinf(scan.values[best]):
        return float(here)
    if scan.is_rough(best):
        return _roughly_lowest(scan, sign)
    there = scan.study.at(scan.variable, here)

    def gain(offset: float) -> float:
        change = sign * changes(there, scan.variable, np.array([here + offset])).change[0]
        return float(np.nan_to_num(change, nan=1e100, posinf=1e100, neginf=-1e100))

    found = minimize_scalar(
        gain, bounds=(low - here, high - here), options={"xatol": 1e-8 * (high - low)}
    )
    return float(here + found.x if found.fun < 0 else here)


def _roughly_lowest(scan: Scan, sign: int) -> float:
    """Halve the gaps beside the best point, while its neighbours are surely worse."""
    for _ in range(_ROUGH_HALVINGS):
        best, tied = int(np.argmin(sign * scan.values)), _tied(scan, sign)
        worse = [k for k in (best - 1, best + 1) if 0 <= k < len(tied) and not tied[k]]
        scan.add((scan.points[worse] + scan.points[best]) / 2)
    return float(scan.points[np.argmin(sign * scan.values)])


def _tied(scan: Scan, sign: int) -> Mask:
    """Whether each point's interval overlaps that of the best."""
    best = np.argmin(sign * scan.values)
    return np.asarray(sign * (scan.values - scan.values[best]) <= scan.errors + scan.errors[best])


def _untold(parameter: str, tied: tuple[float, float]) -> str:
    return (
        f"Within the estimated errors, {parameter} from {tied[0]:.3g} to {tied[1]:.3g} cannot be "
        "told apart. To narrow that, pass a smaller tolerance."
    )


def _optimise(study: Study, vary: str, between: Between, sign: int) -> Optimum:
    variable = study.variable(vary)
    with quietly():
        study = study.for_search()
        scan = Scan(study, variable, between)
        if study.complement and np.median(scan.values) > 0.5:
            scan, sign = Scan(study.complement, variable, between), -sign
        while True:
            level = _level_with(scan, scan.points[np.argmin(sign * scan.values)], sign)
            if not scan.widen(*level):
                break
        value = lowest(scan, sign)
        lower, upper = _level_with(scan, value, sign)
    ends = [round(end) if scan.whole else float(end) for end in scan.points[[0, -1]]]
    edge: Any = (
        "flat"
        if lower and upper and _is_flat(scan)
        else "lower"
        if lower
        else "upper"
        if upper
        else None
    )
    value = ends[edge == "upper"] if edge else round(value) if scan.whole else value
    reached = float(study.at(variable, value).value())
    found = Optimum(variable.name, value, study.measure, reached, (ends[0], ends[1]), edge)
    best = int(np.argmin(sign * scan.values))
    if scan.is_rough(best) and len(tied := scan.points[_tied(scan, sign)]) > 1:
        whole = round if scan.whole else float
        found.tied = whole(tied[0]), whole(tied[-1])
        simulated = study.effort.hurried
        warn(
            AccuracyWarning(_untold(variable.name, found.tied), scan.errors[best], False, simulated)
        )
    return found


@np.errstate(all="ignore")
def _level_with(scan: Scan, best: float, sign: int) -> Mask:
    """Whether each end of the scan is as good as the point `best`, as far as can be told."""
    ends, values = scan.points[[0, -1]], scan.values[[0, -1]]
    if scan.is_rough(int(np.argmin(sign * scan.values))):
        return np.asarray(ends == best)
    there = scan.study.at(scan.variable, best)
    value = there.value()
    level: Mask = (ends == best) | (values == value)
    if (close := ~level & (sign * (values - value) <= 1e-9 * abs(value))).any() and np.isfinite(
        value
    ):
        _, change, noise = changes(there, scan.variable, ends[close])
        level[close] = sign * change <= _SOLVERS_NOISE * noise
    return level


def _is_flat(scan: Scan) -> bool:
    return bool(np.allclose(scan.values, scan.values[0], rtol=1e-11, atol=0))
