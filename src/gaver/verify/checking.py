"""A module's numbers beside simulation and mpmath, with a verdict."""

import math
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np

from gaver.components.keys import fixed_parameters
from gaver.core.arrays import Array, Numbers
from gaver.errors import ArgumentError, TooLargeError
from gaver.model import Model, catalogue
from gaver.model.evaluators import evaluator_of
from gaver.runtime import System
from gaver.runtime.arguments import bind
from gaver.runtime.component_system import ComponentSystem
from gaver.runtime.large import LargeSystem
from gaver.simulation import DOWN, SimulationModel, using
from gaver.simulation.intervals import NEVER
from gaver.verify.answers import MOST_EXCUSED, Answer, Answers
from gaver.verify.figure import UNDEFINED, Figure
from gaver.verify.simulation import EVENTS, downtimes_at, figures_of, later_options, options
from gaver.verify.subject import subject_of

if TYPE_CHECKING:
    from gaver.symbolic.record import Record
    from gaver.verify.high_precision.precise import Precise

Verdict: TypeAlias = Literal["agrees", "disagrees", "too rare to simulate"]

FALSE_ALARMS = 1e-4
"""The chance, over all the rows of one run, that simulation rejects right formulas."""

_LONG_RUN_TOLERANCE, _INVERSION_TOLERANCE = 1e-9, 1e-6
_DOWNTIME_SHARE = 0.2  # Downtime is checked where this share of the paths with an outage have more.
_DOWNTIME = ("downtime_exceedance", "downtime_quantile")
_BY_LUCK = 3e-4  # The least chance that the default events can estimate without a boost.
_MOST_DOWNTIME_STATES = 100  # Past this, the solvers take seconds for a quantile.
_MOST_DERIVED_STATES = 300  # Past this, formulas are too long for mpmath in any case.
_NEAR = 200  # Quick moves on the way to an outage that a path can still afford.
_SURE = 1e-9  # The contract's absolute error for a complement.
_FAILURES = ("unreliability", "unavailability", "point_unavailability", "interval_unavailability")
_COMPLEMENTS = ("reliability", "availability", "point_availability", "interval_availability")


class Row(NamedTuple):
    """One function at time `t`, or with `t` None if it takes none.

    `formula` is the module's value and `simulated` the simulation's. `precise` is mpmath's or None,
    and `precise_error` its estimated absolute error. `note` explains whatever is amiss.
    """

    function: str
    t: float | None
    formula: float
    simulated: Figure
    precise: float | None
    precise_error: float
    verdict: Verdict
    note: str = ""

    @property
    def arguments(self) -> tuple[float, ...]:
        """What the function was called with: nothing, `t`, or `t` and a limit or a level."""
        return () if self.t is None else (self.t,)


class _DowntimeRow(Row):
    """Its second argument is no field, so that every row unpacks alike."""

    second: float

    @property
    def arguments(self) -> tuple[float, ...]:
        return (*super().arguments, self.second)


class Check(NamedTuple):
    """The rows of a check."""

    rows: tuple[Row, ...]

    @property
    def verdict(self) -> Verdict:
        """The worst of the rows' verdicts: "agrees" only if every row does."""
        order = ("agrees", "too rare to simulate", "disagrees")
        return max((row.verdict for row in self.rows), key=order.index)


def check(
    model: Any,
    values: Mapping[str, Any] | None = None,
    /,
    *,
    times: Numbers | None = None,
    start: str | int | None = None,
    seed: int = 0,
    events: float = EVENTS,
    derivation: "Record | None" = None,
    downtime_limits: Numbers = (),
    downtime_levels: Numbers = (),
    executor: Executor | None = None,
    **keywords: Any,
) -> Check:
    """Compare a module's functions with simulation, and with its derivation evaluated in mpmath.

    Parameters
    ----------
    model : Model or module
        A model, or a generated or compiled module.
    values, **keywords
        The system's parameters. One that is named like an option here goes in `values`.
    times : array_like, optional
        Where to check the functions of time. By default, two times that suit the system.
    start, seed, events, executor
        As for `simulate`.
    derivation : Derivation, optional
        What mpmath evaluates. A Model or a built-in module brings its own; without one, mpmath
        solves only small Markov chains.
    downtime_limits, downtime_levels : array_like
        As for `simulate`. By default, one of each that suits the last of the times.

    Returns
    -------
    Check
        The `rows`, and the worst of their verdicts as `verdict`.

    Examples
    --------
    >>> import gaver
    >>> pair = gaver.redundant(active=2, failure_rate=1e-8, repair=gaver.Deterministic(1))
    >>> gaver.check(pair, times=[], events=1e5).verdict
    'agrees'
    """
    from gaver.verify.high_precision.exact_laws import needs_quadrature
    from gaver.verify.high_precision.precise import Precise

    module = evaluator_of(model)
    system, values = module.SYSTEM, {**(values or {}), **keywords}
    limits, levels, executor = later_options(
        system, values, downtime_limits, downtime_levels, executor
    )
    subject = subject_of(system, values, start)
    if derivation is None and isinstance(model, Model):
        derivation = derivation_for(model, system, values)
    elif derivation is None and module is sys.modules.get(f"gaver.generated.{system.name}"):
        derivation = catalogue.derivation(system.name)
    precise = Precise(system, derivation, values, start)

    formula = Answers(module, start, values)

    def has(function: str) -> bool:
        """A module of an earlier release lacks the later functions."""
        return hasattr(module, function)

    def is_nil(measure: str, t: float) -> bool:
        total = f"cumulative_{measure}" if measure in system.measures else f"interval_{measure}"
        return has(total) and formula(total, t).value == 0

    if times is None:
        times = _suitable_times(subject.model, formula)
    # No more than half of the rows are independent, since most have a complement.
    count = 7 + len(system.measures) + np.size(times) * (4 + len(system.measures))
    moments, goal = options(times, seed, events, 1 - FALSE_ALARMS / count)
    downtimes = downtimes_at(moments, limits, levels)
    reached = all(has(x) and x not in system.measures for x in _DOWNTIME)
    if len(moments) and not downtimes and reached and len(system.states) <= _MOST_DOWNTIME_STATES:
        downtimes = _suitable_downtime(formula, float(moments[-1]))
    with using(executor):
        figures = figures_of(subject, moments, downtimes, goal, is_nil)
    can_fail, sharp = bool(subject.model.possible[2 * DOWN]), _is_sharp(subject.model)
    if sharp and any(map(needs_quadrature, subject.model.laws)):
        precise.forgo_inversion("it would be slow, and rough at these laws' kinks")
    rows, refusals = [], {}
    for key, figure in figures.items():
        function, *arguments = (key,) if isinstance(key, str) else key
        if has(function) and _is_wanted(function, figure, can_fail, bool(system.measures)):
            answer = formula(function, *arguments)
            if answer.refusal:
                refusals[function] = answer.refusal
            else:
                rows.append(_row(function, arguments, answer, figure, precise, sharp))
    if not rows and system.from_components:
        for function in ("mttf", "unavailability", *list(system.measures)[:1]):
            if function in refusals and not (answer := formula.simulated(function)).refusal:
                rows.append(_row(function, (), answer, figures[function], precise, sharp))
                del refusals[function]
    if refusals:
        reason = next(iter(refusals.values()))
        reason = "No exact method solves them quickly." if system.from_components else reason
        message = f"Not checked: {', '.join(refusals)}. {reason}"
        if not rows:
            raise TooLargeError(message)
        warnings.warn(message, stacklevel=2)
    return Check(tuple(rows))


def derivation_for(model: Model, system: System, values: Mapping[str, Any]) -> "Record | None":
    """A model's derivation at the counts among these values, unless it is too large for mpmath."""
    if isinstance(system, LargeSystem) or len(system.states) > _MOST_DERIVED_STATES:
        return None
    counts = {}
    if isinstance(system, ComponentSystem):
        bound = bind(system.name, system.parameters, (), values)
        counts = {x: float(bound[x]) for x in fixed_parameters(system.equipment) & bound.keys()}
    try:
        return model.derive(**counts)
    except (TooLargeError, ArgumentError):
        return None


def _is_wanted(function: str, figure: Figure, can_fail: bool, has_measures: bool) -> bool:
    """Leave out what has no value, and what is trivial for a system that is never down."""
    if figure.doubt == UNDEFINED:
        return False
    about_failure = function.endswith(("ability", "mttf", "failure_frequency", "failure_variance"))
    return can_fail or not has_measures or not about_failure


def _suitable_times(model: SimulationModel, formula: Callable[..., Answer]) -> list[float]:
    """Two times on the scale of the activities, which simulation can reach. They avoid round
    multiples of a constant time, where mpmath's inversion is poor."""
    shortest = model.arrays["shortest"]
    early = 2.37 * max(model.means, default=shortest if shortest < 1e300 else 1.0)
    mttf = formula("mttf").value
    early = min(early, 0.431 * mttf) or early
    # Where many quick moves lead to an outage, a few of them show nothing.
    if not model.means and mttf < _NEAR * early:
        early = max(early, 0.137 * mttf)
    late = 5.3 * early
    # Where timers bring on short outages, it soon takes luck for one to be under way.
    if 0 < mttf < late and model.periods:
        late = late if formula("point_unavailability", late).value > _BY_LUCK else 0.937 * mttf
    return [float(f"{time:.3g}") for time in (early, late)]


def _suitable_downtime(
    formula: Callable[..., Answer], t: float
) -> dict[float, tuple[Array, Array]]:
    """A limit and a level in the bulk of the downtime's law, if the solvers reach them."""
    level = 1 - float(f"{_DOWNTIME_SHARE * formula('unreliability', t).value:.1g}")
    if not level < 1 or not (limit := formula("downtime_quantile", t, level).value) < t:
        return {}
    # A round number could fall on a jump.
    limit = float(f"{0.937 * limit:.3g}")
    return {t: (np.array([limit]), np.array([level]))}


def _is_sharp(model: SimulationModel) -> bool:
    """Whether the laws can give an answer kinks, jumps or ripples that inversion smooths over."""
    return bool(model.periods) or any(
        len(law.breakpoints()) or law.variance() < 0.1 * law.mean() ** 2 for law in model.laws
    )


def _row(
    function: str,
    arguments: Sequence[Any],
    answer: Answer,
    figure: Figure,
    precise: "Precise",
    sharp: bool,
) -> Row:
    from gaver.verify.high_precision.exact_laws import Unavailable

    (t, second, *_), (formula, warned, *_) = (*arguments, None, None), answer
    size = 1.0 if t is not None and function in _COMPLEMENTS else abs(formula)
    size = size if math.isfinite(size) else 0.0
    slack = (warned if answer.simulated else min(warned, MOST_EXCUSED)) * size
    tolerance = slack + size * (_LONG_RUN_TOLERANCE if t is None else _INVERSION_TOLERANCE)
    notes = [f"the formula warns of an error of {warned:.0e}"] if warned else []
    notes = ["the evaluator simulates it too, so this is a weak check"] * answer.simulated or notes
    wrong = not figure.low - slack - 1e-9 * size <= formula <= figure.high + slack + 1e-9 * size
    # What cannot happen is confirmed by its never happening.
    confirmed = not figure.doubt or (figure.doubt == NEVER and _is_sure(function, formula))
    if wrong:
        notes.append("outside the simulation's interval")
    elif figure.doubt:
        notes.append(figure.doubt)
    try:
        if second is not None:
            raise Unavailable("it has no transform")
        value, error = precise.value(function, t)
        if t is not None and not sharp and _differ(value, formula, tolerance + 10 * error):
            value, error = precise.value(function, t, thorough=True)
    except Unavailable as reason:
        value, error = None, math.nan
        notes.append(f"no {'value in mpmath' if t is None else 'inversion'}: {reason}")
    else:
        if _differ(value, formula, tolerance + 10 * error) and (t is None or not sharp):
            wrong = True
            notes.append("differs from mpmath")
        elif t is not None and _differ(value, formula, tolerance):
            notes.append("mpmath's inversion is rough here")
        elif not confirmed:
            notes.append("mpmath agrees")
    verdict: Verdict = "disagrees" if wrong else "agrees" if confirmed else "too rare to simulate"
    row = Row(function, t, formula, figure, value, error, verdict, "; ".join(notes))
    if second is not None:
        row = _DowntimeRow(*row)
        row.second = second
    return row


def _is_sure(function: str, value: float) -> bool:
    """Whether a value says that something never happens."""
    if function in _COMPLEMENTS:
        return value <= _SURE or value == 1
    return value in (0, math.inf) or (function in _FAILURES and value >= 1 - _SURE)


def _differ(first: float, second: float, tolerance: float) -> bool:
    return not (first == second or abs(first - second) <= tolerance + 1e-300)
