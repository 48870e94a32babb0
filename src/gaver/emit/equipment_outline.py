"""A component model in plain text: its conditions, components and crews."""

from collections.abc import Callable
from typing import TypeAlias

from gaver.components.records import Component, Equipment, Inspection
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


def _units(component: Component, write: Writer) -> str:
    running = "" if component.active is None else f", {write(component.active)} running"
    when = "" if component.runs_when == 1 else f", run while {write(component.runs_when)}"
    return write(component.count) + running + when


def _failures(component: Component, write: Writer) -> str:
    given = ((words, getattr(component, key)) for key, words in _FAILURES.items())
    return "; ".join(words.format(write(value)) for words, value in given if value) or "never"


def _upkeep(component: Component, write: Writer) -> str:
    repair = f"repair time {write(component.repair)}" if component.repair else "no repair"
    crew = f", by {write(component.crew)}" if component.crew else ""
    return "; ".join([*(_test(test, write) for test in component.tests), repair + crew])


def _test(test: Inspection, write: Writer) -> str:
    coverage = "" if test.coverage == 1 else f", coverage {write(test.coverage)}"
    return f"test every {write(test.interval)}{coverage}{', staggered' * test.staggered}"
