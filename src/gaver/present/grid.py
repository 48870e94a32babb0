"""Functions evaluated at every combination of some settings."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gaver.core.arrays import Array
from gaver.design.arguments_by_name import all_arguments, arguments_of
from gaver.design.variables import parameter_named, with_defaults
from gaver.errors import ArgumentError, TooLargeError, suggestion
from gaver.runtime.system import System

Settings: TypeAlias = Mapping[str, Sequence[Any]]
"""The values of parameters, laws' fields, `start`, `t`, `s` and `level`. Several are a sweep."""

MOST_POINTS = 1_000_000

_LONG_RUN = ("mttf", "availability", "unavailability", "failure_frequency", "mean_down_time")
_AT_AN_ARGUMENT = (
    "reliability",
    "unreliability",
    "point_unavailability",
    "interval_unavailability",
    "mission_time",
    "reliability_transform",
    "downtime_exceedance",
)


class Grid(NamedTuple):
    """The settings that were swept, and results with an axis for each of them."""

    axes: dict[str, Sequence[Any]]
    columns: dict[str, Array]


def evaluate(module: Any, functions: Sequence[str], settings: Settings) -> Grid:
    """A column for each function, and for each state of `state_probabilities`."""
    system: System = module.SYSTEM
    check(system, functions, settings)
    axes = {name: values for name, values in settings.items() if len(values) > 1}
    shape = tuple(map(len, axes.values()))
    if math.prod(shape) > MOST_POINTS:
        raise TooLargeError(
            f"The sweeps have {math.prod(shape):,} combinations, and the limit is "
            f"{MOST_POINTS:,}. Use fewer points, or call the functions from Python."
        )
    together = [name for name in axes if broadcasts(system, name, settings)]
    arrays = dict(zip(together, np.ix_(*(np.array(axes[name]) for name in together)), strict=True))
    apart = [name for name in axes if name not in together]
    columns: dict[str, Array] = {}
    for picks in np.ndindex(*(len(axes[name]) for name in apart)):
        picked = dict(zip(apart, picks, strict=True))
        given = {name: values[picked.get(name, 0)] for name, values in settings.items()} | arrays
        for label, result in _results(module, functions, given).items():
            column = columns.setdefault(label, np.zeros(shape, np.result_type(result, float)))
            column[tuple(picked.get(name, slice(None)) for name in axes)] = result
    return Grid(axes, columns)


def evaluate_own(module: Any, function: str, settings: Settings) -> Grid:
    """One function, without the arguments that only others take."""
    others = all_arguments(module.SYSTEM).keys() - arguments_of(module.SYSTEM, function)
    return evaluate(module, [function], {k: v for k, v in settings.items() if k not in others})


def joined(parts: Sequence[Grid], settings: Settings) -> Grid:
    """Grids over some of the sweeps each, as one over them all."""
    axes = {name: values for name, values in settings.items() if len(values) > 1}
    columns = {}
    for part in parts:
        own = [len(values) if name in part.axes else 1 for name, values in axes.items()]
        for label, column in part.columns.items():
            columns[label] = np.broadcast_to(column.reshape(own), tuple(map(len, axes.values())))
    return Grid(axes, columns)


def headlines(system: System, settings: Settings) -> tuple[list[str], dict[str, list[str]]]:
    """The main functions that the settings allow; and the others, with the parameters they lack."""
    names = list(dict.fromkeys([*_LONG_RUN, *system.measures, *_AT_AN_ARGUMENT]))
    if system.states and not system.down and system.measures:
        names = list(system.measures)
    names += [name for name in system.functions if name.startswith("cumulative_")]
    known = {*settings, *(each.name for each in system.parameters if each.default is not None)}
    starts = settings.get("start", [None])
    lacking = {
        name: [
            each.name
            for each in system.parameters
            if each.name not in known and any(each.name in system.needs(name, x) for x in starts)
        ]
        for name in names
        if name in system.functions and set(arguments_of(system, name)) <= set(settings)
    }
    allowed = [name for name, needs in lacking.items() if not needs]
    return allowed, {name: needs for name, needs in lacking.items() if needs}


def check(system: System, functions: Sequence[str], settings: Settings) -> None:
    """Refuse unknown functions, and arguments that are missing or that none takes."""
    for name in functions:
        if name not in system.functions:
            advice = suggestion(name, system.functions)
            raise ArgumentError(f"{system.name} has no measure {name!r}. {advice}")
        for argument in arguments_of(system, name):
            if argument not in settings and not system.is_optional(name, argument):
                example = all_arguments(system)[argument]
                raise ArgumentError(f"{name} needs {argument}. Add, say, {example}.")
    for argument in all_arguments(system).keys() & settings:
        takers = [name for name in system.functions if argument in arguments_of(system, name)]
        if not set(takers) & set(functions):
            raise ArgumentError(
                f"No measure asked for takes {argument}. Remove it, or ask for one such as "
                f"{takers[0]}."
            )


def broadcasts(system: System, name: str, settings: Settings) -> bool:
    """Whether one call can take a whole sweep of this setting."""
    if name in (*all_arguments(system), "start"):
        return name != "start"
    parameter = parameter_named(system, name)
    if "." not in name:
        return parameter.kind != "law"
    laws = settings.get(parameter.name, [parameter.default] if parameter.default else [])
    return not any(np.ndim(value) for law in laws for value in law.parameters.values())


def _results(module: Any, functions: Sequence[str], given: dict[str, Any]) -> dict[str, Array]:
    start = given.pop("start", None)
    arguments = {name: given.pop(name) for name in all_arguments(module.SYSTEM) if name in given}
    values = with_defaults(module.SYSTEM, given)
    results = {}
    for name in functions:
        positional = [arguments.get(x) for x in arguments_of(module.SYSTEM, name)]
        result = getattr(module, name)(*positional, start=start, **values)
        if isinstance(result, dict):
            results.update({f"P({state})": value for state, value in result.items()})
        else:
            results[name] = result
    return results
