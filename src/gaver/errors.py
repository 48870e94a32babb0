"""What gaver raises and warns."""

import difflib
from collections.abc import Iterable


class GaverError(Exception):
    """A fault that the user can mend. The message names the cause and the remedy."""


class ArgumentError(GaverError, ValueError, TypeError):
    """An argument is missing, unknown, of the wrong kind or out of range."""


class ModelError(GaverError, ValueError):
    """A model is faulty. `faults` has one sentence for each fault."""

    def __init__(self, faults: Iterable[str], source: str = "the model") -> None:
        self.faults = tuple(faults)
        self.source = source
        super().__init__(self.faults, source)

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return f"{self.source}: {self.faults[0]}"
        lines = "".join(f"\n  - {fault}" for fault in self.faults)
        return f"{self.source} has {len(self.faults)} faults:{lines}"


class TooLargeError(GaverError, ValueError):
    """A job is past one of the stated limits."""


class ModelWarning(UserWarning):
    """A model is sound, but one of its keys can have no effect."""


class AccuracyWarning(UserWarning):
    """A result may miss the accuracy contract.

    Attributes
    ----------
    estimate : float
        The estimated error at the worst point; infinite where there is no sound estimate.
    relative : bool
        Whether `estimate` is relative to the value, or else absolute.
    simulated : bool
        Whether the value was simulated. Then `estimate` is the half-width of a 99.9% interval.
    """

    def __init__(
        self,
        message: str,
        estimate: float = float("nan"),
        relative: bool = True,
        simulated: bool = False,
    ) -> None:
        super().__init__(message)
        self.estimate, self.relative, self.simulated = estimate, relative, simulated


def suggestion(name: object, choices: Iterable[str], most: int = 12) -> str:
    """A sentence that offers the nearest of `choices`, or else lists them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if nearest := difflib.get_close_matches(str(name).casefold(), by_folded, n=1):
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    if not by_folded:
        return "Remove it."
    listed = [repr(choice) for choice in by_folded.values()]
    return f"Choose from {', '.join(listed[:most])}{', ...' if len(listed) > most else '.'}"
