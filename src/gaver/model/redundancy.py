"""The model of a k-out-of-n system, in one line."""

import numbers
from functools import cache
from typing import TYPE_CHECKING, Any

from gaver.core.arrays import as_numbers
from gaver.errors import ArgumentError, TooLargeError
from gaver.model.model import Model
from gaver.model.text.faults import show
from gaver.model.text.literals import parse_number

if TYPE_CHECKING:
    from sympy import Expr

MOST_UNITS = 400

_MEANINGS = {
    "failure_rate": "failure rate of one running unit",
    "repair": "law of the time that one crew takes over one unit",
    "spare_failure_rate": "failure rate of one waiting spare",
    "switch_failure_probability": "chance that a spare fails as it is switched in",
    "common_cause_rate": "rate of shocks that fail every unit, spares too",
}
_COUNTS = {
    "active": "active units",
    "needed": "units needed",
    "spares": "spares",
    "crews": "repair crews",
}
_KEYS = {
    "failure_rate": "failure_rate",
    "spare_failure_rate": "standby_failure_rate",
    "switch_failure_probability": "start_failure_probability",
    "common_cause_rate": "common_cause_rate",
}


def redundant(
    *,
    active: "int | Expr",
    needed: "int | Expr" = 1,
    spares: "int | Expr" = 0,
    crews: "int | Expr" = 1,
    failure_rate: float | str | None = None,
    repair: Any = None,
    spare_failure_rate: float | str | None = None,
    switch_failure_probability: float | str | None = None,
    common_cause_rate: float | str | None = None,
    fail_while_down: bool = True,
    name: str = "redundant",
) -> Model:
    """The model of identical units, of which some must work.

    A state is the number of failed units, and the system starts at 0. A repair is never
    interrupted, and leaves the unit as good as new.

    Parameters
    ----------
    active, needed, spares, crews : int or sympy.Expr
        How many units run, how many keep the system up, how many wait, and how many can be
        repaired at once. An integer Symbol stays one in formulas, and is an evaluator's argument.
    failure_rate, repair : optional
        Both stay symbols; a value here is the default.
    spare_failure_rate : optional
        Makes the spares warm. Their failures are seen at once. This and the next two each add a
        parameter, with the value as its default, and are absent without one.
    switch_failure_probability : optional
        That a spare fails as it is switched in. Then the next is tried.
    common_cause_rate : optional
        Of shocks that fail every unit that still works, spares too.
    fail_while_down : bool
        Whether units can fail while the system is down.
    name : str
        The model's name.

    Returns
    -------
    Model
        A state table, to which transitions and measures can be added. With a symbol among the
        counts, a model of one component, called `units`.

    Examples
    --------
    >>> import gaver
    >>> gaver.redundant(active=2, spares=1).description.states
    ('0', '1', '2', '3')
    """
    active, needed = _count("active", active, 1), _count("needed", needed, 1)
    spares, crews = _count("spares", spares, 0), _count("crews", crews, 1)
    symbols = set().union(
        *(getattr(x, "free_symbols", ()) for x in (active, needed, spares, crews))
    )
    if (needed > active) in (True,):
        raise ArgumentError(f"needed is {needed}, but only {active} are active. Pass at most that.")
    if not isinstance(fail_while_down, bool):
        raise ArgumentError(f"fail_while_down is {show(fail_while_down)}. Pass True or False.")
    units = active + spares
    if not symbols and units > MOST_UNITS:
        raise TooLargeError(f"active + spares is {show(units)}. Pass at most {MOST_UNITS} units.")
    if (chance := switch_failure_probability) is not None:
        keyword = "switch_failure_probability"
        as_numbers(
            keyword,
            parse_number(chance, keyword) if isinstance(chance, str) else chance,
            "probability",
        )
    options = {
        "spare_failure_rate": spare_failure_rate if spares != 0 else None,
        "switch_failure_probability": switch_failure_probability if spares != 0 else None,
        "common_cause_rate": common_cause_rate,
    }
    defaults = {"failure_rate": failure_rate, "repair": repair}
    defaults |= {key: value for key, value in options.items() if value is not None}
    unit = {"count": units, "active": active, "repair": "repair", "crew": "crews"}
    for parameter in defaults.keys() & _KEYS:
        halts = parameter.endswith("rate") and not fail_while_down
        unit[_KEYS[parameter]] = f"{parameter}*up" if halts else parameter
    parameters = {key: {"default": defaults[key], "meaning": _MEANINGS[key]} for key in defaults}
    summary = (
        f"Identical units: {active} active, {needed} needed and {spares} spare, "
        f"with {crews} repair crew{'s' * (crews != 1)}."
    )
    if symbols:
        counts = {"active": active, "needed": needed, "spares": spares, "crews": crews}
        for symbol in sorted(symbols, key=str):
            roles = [_COUNTS[x] for x in counts if symbol in getattr(counts[x], "free_symbols", ())]
            parameters[symbol] = {"meaning": f"number of {' and of '.join(roles)}"}
        model = Model(
            name,
            up=f"units >= {needed}",
            components={"units": unit},
            crews={"crews": {"size": crews}},
            parameters=parameters,
            description=summary,
        )
        _ = model.description
        return model
    equipment = Model(
        up=f"units >= {needed}",
        components={"units": unit},
        crews={"crews": {"size": min(crews, units)}},
    )
    transitions = _transitions(equipment, units)
    last = max(each["to"] for each in transitions)
    model = Model(
        name,
        initial=0,
        down=range(units - needed + 1, last + 1),
        states={failed: f"{failed} of {units} units failed" for failed in range(last + 1)},
        transitions=transitions,
        parameters=parameters,
        description=summary,
    )
    _ = model.description  # Report a faulty default now.
    return model


def _transitions(equipment: Model, units: int) -> list[dict[str, Any]]:
    """Those of a model of one component, between its numbers of failed units."""
    from gaver.engine.components.tables import Tables

    tables = Tables(equipment.description)
    graph = tables.graph(tables.whole)
    spelt = cache(str)
    failed = [units - working for (working,) in graph.working]
    return [
        {"from": failed[arc.source], "to": failed[arc.target]}
        | (
            {"after": "repair", "event": "repaired", "crews": arc.clocks}
            if arc.activity
            else {"rate": spelt(arc.value)}
        )
        for arc in sorted(graph.arcs, key=lambda arc: (failed[arc.source], arc.clocks))
    ]


def _count(name: str, value: Any, least: int) -> Any:
    if getattr(value, "free_symbols", None):
        if not (value.is_integer and all(symbol.is_integer for symbol in value.free_symbols)):
            raise ArgumentError(f"{name} is {value}. Make its symbols with integer=True.")
        return value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ArgumentError(f"{name} is {show(value)}. Pass a whole number, {least} or more.")
    return int(value)
