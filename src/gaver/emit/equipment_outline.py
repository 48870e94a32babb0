"""A component model in plain text: its conditions, components and crews."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

from gaver.components.records import Component, Equipment, Inspection, Maintenance, Mode
from gaver.components.terms import COMPARISONS, Term

Writer: TypeAlias = Callable[[Term], str]

_BINDING = {"or": 1, "and": 2, "not": 3, **dict.fromkeys(COMPARISONS, 4), "+": 5, "*": 6, "^": 7}
_SIGNS = {"*": "·", "^": "^", "<=": " ≤ ", ">=": " ≥ ", "==": " = ", "!=": " ≠ "}
_FAILURES = {
    "failure_rate": "at rate {}",
    "lifetime": "after a running time {}",
    "standby_failure_rate": "while waiting, at rate {}",
    "start_failure_probability": "to start, with probability {}",
    "common_cause_rate": "all together, at rate {}",
    "hidden_failure_rate": "unseen, at rate {}",
    "hidden_common_cause_rate": "all together and unseen, at rate {}",
    "initial_failure_probability": "at time 0, with probability {}",
}
_REPAIR = {
    "crew": "by {}",
    "delay": "after a delay {}",
    "spare": "with a part from {}",
    "restoration": "restoration {}",
}
_SCHEDULE = {
    "interval": "every {}",
    "age": "at age {}",
    "first": "first at {}",
    "coverage": "coverage {}",
    "staggered": "staggered",
    "duration": "taking {}",
    "restoration": "restoration {}",
    "spare": "with a part from {}",
    "only_when": "only when {}",
}
_ORDERS = {
    "arrival": "first come, first served",
    "priority": "the component listed first goes next",
    "preemptive": "the component listed first interrupts the others",
}


def term(node: Term, within: int = 0) -> str:
    """An expression on one line, in brackets if it binds less tightly than what it is `within`."""
    if not isinstance(node, tuple):
        return node if isinstance(node, str) else f"{float(node):.6g}"
    sign, *operands = node
    if sign not in _BINDING:
        return f"{sign}({', '.join(map(term, operands))})"
    own = _BINDING[sign]
    # Few readers trust "and" to bind before "or", so it gets brackets there too.
    inner = _BINDING["not"] if sign == "or" else own + (sign not in ("+", "*"))
    texts = [term(each, inner) for each in operands]
    text = f"not {texts[0]}" if sign == "not" else _SIGNS.get(sign, f" {sign} ").join(texts)
    text = text.replace("+ -1·", "− ").replace("+ -", "− ")
    return f"({text})" if own < within else text


def components(equipment: Equipment, write: Writer = term) -> list[tuple[str, str, str, str]]:
    """Each component's name, its units, how they fail, and how they are found and repaired."""
    return [
        (x.name, _units(x, write), _failures(x, write), _upkeep(x, write))
        for x in equipment.components
    ]


def crews(equipment: Equipment, write: Writer = term) -> list[tuple[str, str, str]]:
    """Each crew's name, size and order of work."""
    return [(crew.name, write(crew.size), _ORDERS[crew.order]) for crew in equipment.crews]


def stocks(equipment: Equipment, write: Writer = term) -> list[tuple[str, str, str]]:
    """Each stock's name, level and lead time."""
    return [
        (name, write(level), "no resupply" if lead_time is None else write(lead_time))
        for name, level, lead_time in equipment.stocks
    ]


def conditions(equipment: Equipment, write: Writer = term) -> list[tuple[str, str]]:
    """Each condition's name, and what it stands for."""
    return [
        (name, write(when) + ("" if grace is None else f", with a grace of {write(grace)}"))
        for name, when, grace, *_ in equipment.conditions
    ]


def _units(component: Component, write: Writer) -> str:
    running = "" if component.active is None else f", {write(component.active)} running"
    when = "" if component.runs_when == 1 else f", run while {write(component.runs_when)}"
    return write(component.count) + running + when


def _failures(component: Component, write: Writer) -> str:
    ways = _phrases(component, _FAILURES, write)
    for mode in component.modes:
        ways += [f"{write(mode.name)} {way}" for way in _phrases(mode, _FAILURES, write)]
    return "; ".join(ways) or "never"


def _upkeep(component: Component, write: Writer) -> str:
    return "; ".join(
        [
            *(f"test {', '.join(_phrases(x, _SCHEDULE, write))}" for x in component.tests),
            _repair(component, write),
            *(f"{write(mode.name)} {_repair(mode, write)}" for mode in component.modes),
            *(_maintenance(work, write) for work in component.maintenance),
        ]
    )


def _repair(mode: Component | Mode, write: Writer) -> str:
    if mode.repair:
        time = f"repair time {write(mode.repair)}"
    elif mode.mttr is None:
        return "no repair"
    else:
        time = f"mean repair time {write(mode.mttr)}" if mode.mttr else "repair in no time"
    return ", ".join([time, *_phrases(mode, _REPAIR, write)])


def _maintenance(work: Maintenance, write: Writer) -> str:
    listed = " and ".join(map(write, work.modes or ())) or "no mode"
    modes = "" if work.modes is None else f" of {listed}"
    return f"maintenance{modes} {', '.join(_phrases(work, _SCHEDULE, write))}"


def _phrases(
    record: Component | Mode | Inspection | Maintenance, words: Mapping[str, str], write: Writer
) -> list[str]:
    """The words for each of a record's keys that is not at its default."""
    given, defaults = record._asdict(), record._field_defaults
    return [
        phrase.format(write(given[key]))
        for key, phrase in words.items()
        if key in given and given[key] != defaults.get(key)
    ]
