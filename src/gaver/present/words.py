"""Numbers, laws and rates as people read them."""

import math
import re
from typing import TYPE_CHECKING, Any

from gaver.laws import Law
from gaver.runtime.system import System

if TYPE_CHECKING:
    from gaver.design.alternative import Figure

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


def supported(figure: "Figure", digits: int = 4) -> str:
    """A figure to so many digits, or to the first of its margin."""
    return _rounded(figure.value, _last_place(figure, digits))


def with_margin(figure: "Figure", digits: int = 4, unit: str = "") -> str:
    """Likewise, with its margin if that shows. An asterisk marks what was simulated."""
    place, mark = _last_place(figure, digits), "*" * figure.simulated
    value = _rounded(figure.value, place) + unit
    if not math.isfinite(figure.margin):
        return f"{value} (no bound){mark}"
    if figure.margin < 10.0**place / 2 and not (figure.simulated and figure.margin):
        return value + mark
    margin = math.ceil(figure.margin / 10.0**place) * 10.0**place
    return f"{value} ± {_rounded(margin, place)}{unit}{mark}"


def _last_place(figure: "Figure", digits: int) -> int:
    """The power of ten of the last digit. A margin that starts with 1 or 2 gets a second digit."""
    size = abs(figure.value) if 0 < abs(figure.value) < math.inf else 0.0
    if not math.isfinite(figure.margin):
        return math.floor(math.log10(size or 1))
    places = [math.floor(math.log10(size)) - digits + 1] if size else []
    places += [math.floor(math.log10(figure.margin / 3))] if figure.margin else []
    return max(*places, -300) if places else 0


def _rounded(value: float, place: int) -> str:
    if not math.isfinite(value) or not (value := round(value, -place)):
        return f"{abs(value) if value == 0 else value:g}"
    power = math.floor(math.log10(abs(value)))
    if -5 < power < 10:
        return f"{value:,.{max(-place, 0)}f}"
    return f"{value:.{max(power - place, 0)}e}"
