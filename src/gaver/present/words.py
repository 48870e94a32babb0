"""Numbers, laws and rates as people read them."""

import re
from typing import Any

from gaver.laws import Law
from gaver.runtime.system import System

_LONGEST_LAW = 80
_NUMBER = re.compile(r"(?<![\w.])\d+\.\d+(?:e[-+]?\d+)?")


def number(value: complex, digits: int = 10) -> str:
    """A number to so many digits. One that is nearly 1 gets enough more to show that it is not."""
    text = f"{value:.{digits}g}"
    if text == "1" and isinstance(value, float) and 1 - value > 1e-14:
        nines = -int(f"{1 - value:e}".partition("e")[2])
        return f"{value:.{nines + 1}g}"
    return text


def setting(value: Any, digits: int = 10) -> str:
    """A number, a law or a name."""
    if isinstance(value, Law):
        text = _NUMBER.sub(lambda found: number(float(found[0]), digits), repr(value))
        return (
            text if len(text) <= _LONGEST_LAW else f"{text[:_LONGEST_LAW].rpartition(',')[0]}, …)"
        )
    return value if isinstance(value, str) else number(value, digits)


def start_note(system: System) -> str:
    """A reminder where the default start is not the state that a reader would assume."""
    if not system.states or system.initial == system.states[0]:
        return ""
    return (
        f"The clock starts in state {system.initial}, the default for {system.name}. "
        f"Add start={system.states[0]} to start in {system.states[0]}."
    )
