"""The public functions that every generated module has."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Literal, NamedTuple

from gaver.core.arrays import Array
from gaver.core.records import RateOf, TimeIn
from gaver.runtime import in_time, long_run, totals
from gaver.runtime.call import Call
from gaver.runtime.declarations import Combination, Part


class Function(NamedTuple):
    """`compute` takes a Call and the positional `argument`; `parts` are the formulas it can use.

    One that has no need of `t` gives the value for all time without it.
    """

    meaning: str
    argument: Literal["t", "s", "level"] | None
    parts: tuple[Part, ...]
    compute: Callable[..., Array]
    measure: str | None = None
    second: Literal["limit", "level", "discount_rate"] | None = None
    needs_t: bool = True

    def arguments(self, parameters: Collection[str]) -> tuple[str, ...]:
        """The positional arguments' names. One that a parameter has taken gains an underscore."""
        names: list[str] = [name for name in (self.argument, self.second) if name]
        while names and names[-1] in parameters:
            names[-1] += "_"
        return tuple(names)

    @property
    def stops_at_failure(self) -> bool:
        """Whether nothing after the first failure matters."""
        return self.parts[:1] in (("mttf",), ("passage",))


def functions(measures: Mapping[str, TimeIn | RateOf | Combination]) -> dict[str, Function]:
    """The functions of a module that has these measures of its own, by name."""
    table = dict(_BUILT_IN)  # A measure may take the name of one that a later release added.
    for name, measure in measures.items():
        table[name] = _long_run(name, measure.meaning or f"The long-run value of {name}")
        if not isinstance(measure, Combination) or measure.accumulates:
            table[f"cumulative_{name}"] = Function(
                f"The expected total of {name} over [0, t]",
                "t",
                ("occupancy",),
                partial(totals.cumulative, name=name),
                name,
            )
            for label, function in _further_totals(name).items():
                if label not in measures:
                    table.setdefault(label, function)
    return table


def _further_totals(name: str) -> dict[str, Function]:
    """These came with a later release, so they give way to any function of the same name."""
    return {
        f"discounted_{name}": Function(
            f"The present value of {name} over [0, t]; for ever without t",
            "t",
            (),
            partial(totals.discounted, name=name),
            name,
            "discount_rate",
            needs_t=False,
        ),
        f"{name}_exceedance": Function(
            f"The probability that the total of {name} over [0, t] is more than `limit`",
            "t",
            (),
            partial(totals.spread, name=name, quantiles=False),
            name,
            "limit",
        ),
        f"{name}_quantile": Function(
            f"The least total of {name} over [0, t] that is not exceeded with probability `level`",
            "t",
            (),
            partial(totals.spread, name=name, quantiles=True),
            name,
            "level",
        ),
    }


def _long_run(name: str, meaning: str, part: Part = "long_run") -> Function:
    return Function(meaning, None, (part,), partial(long_run.measure, name=name), name)


def _first_passage(meaning: str, failed: bool) -> Function:
    compute = partial(in_time.first_passage, failed=failed)
    return Function(meaning, "t", ("passage", "survival"), compute)


def _availability(meaning: str, failed: bool, averaged: bool) -> Function:
    compute = partial(in_time.availability, failed=failed, averaged=averaged)
    return Function(meaning, "t", ("occupancy",), compute)


def _state_probabilities(call: Call, t: Array | None = None) -> Array:
    if t is None:
        return long_run.state_probabilities(call)
    return in_time.state_probabilities(call, t)


_BUILT_IN = {
    "mttf": _long_run("mttf", "The mean time to the first down state", "mttf"),
    "time_to_failure_variance": Function(
        "The variance of the time to the first down state",
        None,
        ("passage",),
        long_run.time_to_failure_variance,
    ),
    "reliability": _first_passage("The probability of no down state in [0, t]", failed=False),
    "unreliability": _first_passage("The probability of a down state in [0, t]", failed=True),
    "reliability_transform": Function(
        "The Laplace transform of the reliability, at real or complex s",
        "s",
        ("passage",),
        in_time.reliability_transform,
    ),
    "mission_time": Function(
        "The first time at which the reliability is at or below `level`; inf if never",
        "level",
        ("passage", "survival"),
        in_time.mission_time,
    ),
    "availability": _long_run("availability", "The long-run fraction of time up"),
    "unavailability": _long_run("unavailability", "The long-run fraction of time down"),
    "failure_frequency": _long_run("failure_frequency", "The long-run rate of outages"),
    "mean_down_time": _long_run("mean_down_time", "The long-run mean length of an outage"),
    "point_availability": _availability("The probability of being up at t", False, False),
    "point_unavailability": _availability("The probability of being down at t", True, False),
    "interval_availability": _availability("The mean fraction of [0, t] spent up", False, True),
    "interval_unavailability": _availability("The mean fraction of [0, t] spent down", True, True),
    "interval_failure_frequency": Function(
        "The expected number of outages in [0, t], over t",
        "t",
        ("occupancy",),
        in_time.failure_frequency,
    ),
    "downtime_exceedance": Function(
        "The probability that the total time down in [0, t] is more than `limit`",
        "t",
        (),
        in_time.downtime_exceedance,
        second="limit",
    ),
    "downtime_quantile": Function(
        "The least total time down in [0, t] that is not exceeded with probability `level`",
        "t",
        (),
        in_time.downtime_quantile,
        second="level",
    ),
    "state_probabilities": Function(
        "Each state's probability at t, by name; in the long run without t",
        "t",
        ("long_run", "occupancy"),
        _state_probabilities,
        needs_t=False,
    ),
}
