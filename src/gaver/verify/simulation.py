"""Discrete-event simulation of a model or a built-in system."""

import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from typing import Any, TypeAlias

import numpy as np

from gaver import simulation
from gaver.core.arrays import Array, Numbers, as_numbers
from gaver.core.estimate import Estimate
from gaver.core.records import TimeIn
from gaver.errors import ArgumentError, suggestion
from gaver.model.evaluators import evaluator_of
from gaver.runtime import System
from gaver.runtime.declarations import Combination
from gaver.runtime.long_run import combine
from gaver.simulation import DOWN, MEAN_DOWN_TIME, OUTAGES, OWN_MEASURES, UP, Goal, Interval
from gaver.simulation.intervals import NEVER
from gaver.verify.figure import UNDEFINED, Figure, figure_of
from gaver.verify.subject import Subject, subject_of

EVENTS = 3_000_000

Key: TypeAlias = str | tuple[str, float] | tuple[str, float, float]

_FEWEST_EVENTS = 100_000
_MOST_TIMES = 1000
_MOST_DOWNTIMES = 20
_WORK_OF_AN_EVENT = 300
_ROUNDING = 1e-10
_RATES = {"availability": UP, "unavailability": DOWN, "failure_frequency": OUTAGES}


class Simulation(Mapping[Key, Figure]):
    """Figures by the name of the function that they estimate: `result["mttf"]`, and
    `result["reliability", t]` at each of the times. Prints as a table."""

    def __init__(self, figures: Mapping[Key, Figure]) -> None:
        self._figures = figures

    def __getitem__(self, key: Key) -> Figure:
        if key not in self._figures:
            advice = suggestion(repr(key), map(repr, self)).replace('"', "")
            raise KeyError(f"{key!r} was not simulated. {advice}")
        return self._figures[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._figures)

    def __len__(self) -> int:
        return len(self._figures)

    def __repr__(self) -> str:
        labels = list(map(label, self))
        width = max(map(len, labels))
        pairs = zip(labels, self.values(), strict=True)
        return "\n".join(f"{name:{width}}  {figure}" for name, figure in pairs)


def label(key: Key) -> str:
    """A key as the call that it stands for."""
    return key if isinstance(key, str) else f"{key[0]}({', '.join(f'{x:.12g}' for x in key[1:])})"


def simulate(
    model: Any,
    values: Mapping[str, Any] | None = None,
    /,
    *,
    times: Numbers = (),
    start: str | int | None = None,
    seed: int = 0,
    events: float = EVENTS,
    confidence: float = 0.99,
    downtime_limits: Numbers = (),
    downtime_levels: Numbers = (),
    executor: Executor | None = None,
    **keywords: Any,
) -> Simulation:
    """Estimate a system's measures by simulation, with splitting where events are rare.

    Parameters
    ----------
    model : Model or module
        A model, or a generated or compiled module.
    values, **keywords
        The system's parameters. One that is named like an option here goes in `values`.
    times : array_like
        Where to estimate the functions of time.
    start : str, optional
        The state at time 0, if not the initial one.
    seed : int
        Another seed gives other paths.
    events : float
        About how many events each kind of function gets: the MTTF, the long run, and so on.
    confidence : float
        Of each interval.
    downtime_limits, downtime_levels : array_like
        Where to estimate `downtime_exceedance` and `downtime_quantile`, at each of the times.
    executor : concurrent.futures.Executor, optional
        Runs the batches of paths, in place of a thread for each core. The result is the same.

    Returns
    -------
    Simulation
        Figures by key: "mttf", ("reliability", t), ("downtime_exceedance", t, limit). A figure
        that the events cannot support is NaN, with the reason in its `doubt`.

    Examples
    --------
    >>> import gaver
    >>> pair = gaver.redundant(active=2, failure_rate=1e-8, repair=gaver.Deterministic(1))
    >>> figure = gaver.simulate(pair, events=1e5)["unavailability"]
    >>> figure.low < 1e-16 < figure.high
    True
    """
    system, given = evaluator_of(model).SYSTEM, {**(values or {}), **keywords}
    limits, levels, executor = later_options(
        system, given, downtime_limits, downtime_levels, executor
    )
    subject = subject_of(system, given, start)
    moments, goal = options(times, seed, events, confidence)
    with simulation.using(executor):
        return Simulation(figures_of(subject, moments, downtimes_at(moments, limits, levels), goal))


def later_options(
    system: System, given: dict[str, Any], limits: Numbers, levels: Numbers, executor: Any
) -> tuple[Array, Array, Any]:
    """These options, checked. A parameter that has the name of one takes it, into `given`."""
    unset: dict[str, Any] = {"downtime_limits": (), "downtime_levels": (), "executor": None}
    passed = dict(zip(unset, (limits, levels, executor), strict=True))
    for name in passed.keys() & {each.name for each in system.parameters}:
        if name not in given and passed[name] is not unset[name]:
            given[name], passed[name] = passed[name], unset[name]
    return (
        np.unique(as_numbers("downtime_limits", passed["downtime_limits"], "non-negative")),
        np.unique(as_numbers("downtime_levels", passed["downtime_levels"], "probability")),
        passed["executor"],
    )


def downtimes_at(times: Array, limits: Array, levels: Array) -> dict[float, tuple[Array, Array]]:
    """The limits and the levels for each time, if any are wanted."""
    if not (len(limits) or len(levels)):
        return {}
    if not 0 < len(times) <= _MOST_DOWNTIMES:
        raise ArgumentError(
            f"Downtime is simulated over [0, t]. Pass from 1 to {_MOST_DOWNTIMES} times."
        )
    return dict.fromkeys(times.tolist(), (limits, levels))


def figures_of(
    subject: Subject,
    times: Array,
    downtimes: Mapping[float, tuple[Array, Array]],
    goal: Goal,
    is_nil: Callable[[str, float], bool] = lambda name, t: False,
) -> dict[Key, Figure]:
    """Every figure. `downtimes` has the limits and the levels that are wanted at some times.

    What no path met may be merely rare. It counts as nothing in a total only if it `is_nil` by t.
    """
    system, values, model, own = subject
    rates = _RATES | {name: OWN_MEASURES + place for place, name in enumerate(own)}
    combinations = {
        name: measure
        for name, measure in system.measures.items()
        if isinstance(measure, Combination) and name not in own
    }

    def figure(name: str, found: Interval) -> Figure:
        is_share = name.endswith("ability") and name not in system.measures
        if is_share or isinstance(system.measures.get(name), TimeIn):
            return figure_of(found, 0, 1)
        return figure_of(found) if name in system.measures else figure_of(found, 0)

    def named(names: Iterable[str], found: Iterable[Interval]) -> dict[str, Figure]:
        return {name: figure(name, x) for name, x in zip(names, found, strict=True)}

    life = simulation.lifetime(model, [("mean", None), ("variance", None)], goal)
    wanted = {**_RATES, "mean_down_time": MEAN_DOWN_TIME, **rates}
    figures: dict[Any, Figure] = named(("mttf", "time_to_failure_variance"), life)
    figures |= named(wanted, simulation.long_run(model, list(wanted.values()), goal))
    for name, combination in combinations.items():
        figures[name] = _combined(combination, values, figures)
    for t, first, point, interval in _in_time(model, list(rates.values()), times, goal):
        found = named(("reliability", "unreliability"), first)
        found |= named(("point_availability", "point_unavailability"), point)
        means = named(rates, interval)
        found |= {f"interval_{name}": means[name] for name in _RATES}
        found |= {f"cumulative_{name}": means[name].scaled(t) for name in own}
        unmet = [name for name, mean in means.items() if mean.doubt == NEVER]
        means |= {name: Figure(0.0, 0.0, 0.0) for name in unmet if is_nil(name, t)}
        for name, combination in combinations.items():
            if combination.accumulates:
                means[name] = _combined(combination, values, means)
                found[f"cumulative_{name}"] = means[name].scaled(t)
        figures |= {(name, t): each for name, each in found.items()}
    for t, (limits, levels) in downtimes.items():
        share = goal._replace(work=goal.work / len(downtimes))
        each = iter(simulation.downtime(model, t, limits.tolist(), levels.tolist(), share))
        for limit in limits.tolist():
            figures["downtime_exceedance", t, limit] = figure_of(next(each), 0, 1)
        for level in levels.tolist():
            figures["downtime_quantile", t, level] = figure_of(next(each), 0, t)
    # A measure may have taken the name of a function of time.
    return {k: x for k, x in figures.items() if isinstance(k, str) or k[0] not in system.measures}


def _in_time(
    model: simulation.SimulationModel, measures: list[int], times: Array, goal: Goal
) -> Iterable[tuple[float, list[Interval], list[Interval], list[Interval]]]:
    """Each time, with the reliability, the point availability and the means up to it."""
    if not len(times):
        return []
    return zip(
        times.tolist(),
        simulation.unreliability(model, times, goal),
        simulation.values_at(model, [UP, DOWN], times, goal),
        simulation.means_up_to(model, measures, times, goal),
        strict=True,
    )


def options(times: Numbers, seed: object, events: object, confidence: object) -> tuple[Array, Goal]:
    """The times, and the goal of each run, checked."""
    moments = np.unique(as_numbers("times", times, "positive"))
    if len(moments) > _MOST_TIMES:
        raise ArgumentError(f"times has {len(moments)} entries. Pass at most {_MOST_TIMES}.")
    if not isinstance(seed, numbers.Integral) or int(seed) < 0:
        raise ArgumentError(f"seed is {seed!r}. Pass a whole number, zero or more.")
    budget = as_numbers("events", events, "positive")
    if budget.ndim or budget < _FEWEST_EVENTS:
        raise ArgumentError(f"events is {events!r}. Pass one number, {_FEWEST_EVENTS:,} or more.")
    level = as_numbers("confidence", confidence, "real")
    if level.ndim or not 0.5 <= level < 1:
        raise ArgumentError(f"confidence is {confidence!r}. Pass one number from 0.5 to below 1.")
    return moments, Goal(0.0, _WORK_OF_AN_EVENT * float(budget), 1 - float(level), int(seed))


def _combined(
    combination: Combination, values: Mapping[str, Any], figures: Mapping[Any, Figure]
) -> Figure:
    """The ingredients' margins add up, which is safe however they are correlated."""
    for part in (figures.get(name) for name in combination.needs if name not in values):
        if part is None or part.doubt:
            return Figure(math.nan, -math.inf, math.inf, part.doubt if part else UNDEFINED)
    results = []
    for side in ("low", "high"):

        def known(name: str, side: str = side) -> Estimate:
            figure = figures[name]
            shift = 0.0 if figure.low == figure.high else getattr(figure, side) - figure.value
            return Estimate(np.float64(figure.value), shift)

        with np.errstate(all="ignore"):
            results.append(combine(combination, values, known))
    value, margin = results[0].value, np.max([error or 0.0 for _, error in results])
    if not np.isfinite(value + margin):
        doubt = "its expression is not finite over the intervals"
        return Figure(math.nan, -math.inf, math.inf, doubt)
    return figure_of(Interval(value, margin + _ROUNDING * abs(value), abs(value)))
