"""What every mechanism declares, and what it is given."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar, TypeAlias

from gaver.components.clocks import Clocks, Event
from gaver.components.encoding import Encoding, State
from gaver.components.terms import Term, cofactor, names_in
from gaver.components.vanishing import VanishingState
from gaver.errors import ArgumentError, TooLargeError

AnyState: TypeAlias = State | VanishingState
Variable: TypeAlias = Callable[[AnyState], int]
"""Gives the value in a state of a name, such as "pumps.out"."""

Ways: TypeAlias = list[tuple[VanishingState, Any]]
"""Outcomes, each with its chance."""


class NeedsUnitsApart(Exception):
    """A table's clocks can follow a component only unit by unit."""

    def __init__(self, component: int) -> None:
        self.component = component


class AgeIsKeptError(TooLargeError):
    """An age outlasts a stop or a repair, which a table's clock cannot.

    If it merely pauses, `paused` has the component and the mode, and the law's phases can hold it.
    """

    def __init__(self, message: str, paused: tuple[int, int] | None = None) -> None:
        super().__init__(message)
        self.paused = paused


class Context:
    """What the mechanisms of one module share. `variables` has the names that its terms may use."""

    def __init__(self, encoding: Encoding, clocks: Clocks) -> None:
        self.encoding, self.clocks, self.module = encoding, clocks, encoding.module
        self.variables: dict[str, Variable] = {}
        self.slots: list[Any] = []
        # By identity, since a term with fractions in it is slow to hash.
        self._readers: dict[int, tuple[Term, list[Variable], dict[tuple[int, ...], Any]]] = {}

    def new_slot(self, initial: Any) -> int:
        """Make room in the states for a mechanism's own, which is a hashable value."""
        self.slots.append(initial)
        return len(self.slots) - 1

    def read(self, term: Term, state: AnyState) -> Any:
        """The value of a term in a state."""
        if id(term) not in self._readers:
            self._readers[id(term)] = term, [self.variables[x] for x in self.named(term)], {}
        _, variables, known = self._readers[id(term)]
        if (values := tuple([each(state) for each in variables])) not in known:
            rest = cofactor(term, dict(zip(self.named(term), values, strict=True)))
            known[values] = self.clocks.arithmetic.number(rest)
        return known[values]

    def named(self, term: Term) -> list[str]:
        """The variables in a term."""
        return [name for name in dict.fromkeys(names_in(term)) if name in self.variables]

    def checked(self, owner: str, key: str, term: Term, state: AnyState, most: float) -> Any:
        """The same, for a rate or a chance, which must be from 0 to `most`."""
        value = self.read(term, state)
        if isinstance(value, float) and not 0 <= value <= most:
            counts = [f"{name} = {self.variables[name](state)}" for name in self.named(term)]
            where = f" at {' and '.join(counts)}" * bool(counts)
            wanted = "from 0 to 1" if most == 1 else "finite and not negative"
            raise ArgumentError(
                f"The {key} of {owner} is {value:g}{where}. Choose values that keep it {wanted}."
            )
        return value


class Mechanism:
    """One part of what a component model means.

    What it couples is declared by the roles of its keys, in records.py: the resources that they
    share and the names in their terms. Modules and their cache keys follow from those.
    """

    KEYS: ClassVar[frozenset[str]]
    """The keys that it gives their meaning. A table declines a key that no mechanism has."""

    def __init__(self, context: Context) -> None:
        self.context, self.encoding, self.clocks = context, context.encoding, context.clocks
        self.components = context.module.components

    def variables(self) -> Mapping[str, Variable]:
        """The names that it gives a value in each state."""
        return {}

    def group_events(self, state: State, group: int) -> Iterable[Event]:
        """What can happen to a group. Only through the rates' terms may it depend on others."""
        return ()

    def events(self, state: State) -> Iterable[Event]:
        """What else can happen."""
        return ()

    def respond(self, instant: VanishingState) -> Ways:
        """Its next step after an event. If it gives any ways, each is settled from the top."""
        return []

    def restarts(
        self, before: State, after: VanishingState, fired: Mapping[str, int]
    ) -> Iterable[str]:
        """The activities whose clocks are drawn anew, given how many of each have just `fired`."""
        return ()

    def phrases(self, state: State) -> Iterable[str]:
        """Its own state in words, where there is anything to say."""
        return ()
