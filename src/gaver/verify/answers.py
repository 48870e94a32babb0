"""An evaluator's own answers, as `check` asks for them."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from gaver.core.accuracy_warnings import held
from gaver.core.effort import EFFORT, asking
from gaver.errors import TooLargeError

MOST_EXCUSED = 1e-2
"""An exact method's own warning excuses no more than this relative error."""

# The work of a component model's exact methods, for one function and for them all.
_FOR_ONE, _FOR_ALL, _UNLIMITED = 2e9, 7e9, 1e15
_ROUGH = 0.05


class Answer(NamedTuple):
    """A function's value, and the error that it warns of; or why it has none."""

    value: float
    warned: float
    refusal: str = ""
    simulated: bool = False


class Answers:
    """Calling it gives a value by the exact methods, since simulation cannot check itself."""

    def __init__(self, module: Any, start: object, values: Mapping[str, Any]) -> None:
        self._module, self._keywords = module, {"start": start, **values}
        self._is_limited, self._left = module.SYSTEM.from_components, _FOR_ALL
        self._known: dict[tuple[object, ...], Answer] = {}
        self._refused: dict[str, Answer] = {}
        if self._is_limited and self("unavailability").refusal and self("mttf").refusal:
            self._left = 0.0  # All else is harder.

    def __call__(self, function: str, *arguments: float) -> Answer:
        if (key := (function, *arguments)) not in self._known:
            # A complement, or another time, would be refused after the same work.
            family = function.replace("unavail", "avail").replace("unreli", "reli")
            found = self._known[key] = self._refused.get(family) or self._exact(function, arguments)
            if found.refusal and self._is_limited:
                self._refused[family] = found
        return self._known[key]

    def simulated(self, function: str) -> Answer:
        """The value that a user would get, for a model that no exact method solves."""
        with asking(_ROUGH, hurried=True):
            return self._call(function, ())._replace(simulated=True)

    def _exact(self, function: str, arguments: tuple[float, ...]) -> Answer:
        work = max(min(_FOR_ONE, self._left), 1.0) if self._is_limited else _UNLIMITED
        with asking(exact=work):
            found, budget = self._call(function, arguments), EFFORT.get().budget
        assert budget
        self._left -= budget.spent
        if self._is_limited and found.warned > MOST_EXCUSED:
            return Answer(math.nan, 0.0, "The exact methods give it only roughly.")
        return found

    def _call(self, function: str, arguments: tuple[float, ...]) -> Answer:
        try:
            with held() as warned:
                value = float(getattr(self._module, function)(*arguments, **self._keywords))
        except TooLargeError as refusal:
            return Answer(math.nan, 0.0, str(refusal))
        return Answer(value, max((each.estimate for each in warned), default=0.0))
