"""The plain records of a component model. docs/components.md gives their meaning.

Each field's annotation declares its role. From the roles, `keys.py` works out which parameters a
model has, what couples its components, and which keys it uses.

Released modules and pickles build these records, so a new field goes last and has a default.
"""

from collections.abc import Mapping
from enum import Enum, auto
from typing import Annotated, Literal, NamedTuple, TypeAlias

from gaver.components.terms import Term

ALL_WORKING = "all working"
"""The name of the state at time 0."""

MOST_UNITS = 10_000
"""Of one component, in one crew, or in one stock."""

RATES = (
    "failure_rate",
    "standby_failure_rate",
    "common_cause_rate",
    "hidden_failure_rate",
    "hidden_common_cause_rate",
)


class Role(Enum):
    """What a field holds. A field with no role holds a plain setting, or further records."""

    NAME = auto()
    """The record's own name."""
    LABEL = auto()
    """Text for the reader, on which no result depends."""
    RESOURCE = auto()
    """The name of a crew or a stock, which couples all who share it."""
    COUNT = auto()
    """A term of parameters that comes to a whole number, and shapes the states."""
    CONSTANT = auto()
    """A term of parameters that shapes the states."""
    TIME = auto()
    """The name of a parameter that holds a law, or a term of parameters for a constant time."""
    VALUE = auto()
    """A rate, probability or reward. Its term may depend on the state."""
    CONDITION = auto()
    """A term that is true or false. It may depend on the state."""


Name: TypeAlias = Annotated[str, Role.NAME]
Label: TypeAlias = Annotated[str, Role.LABEL]
Resource: TypeAlias = Annotated[str | None, Role.RESOURCE]
Count: TypeAlias = Annotated[Term, Role.COUNT]
Constant: TypeAlias = Annotated[Term, Role.CONSTANT]
Time: TypeAlias = Annotated[Term, Role.TIME]
Value: TypeAlias = Annotated[Term, Role.VALUE]
Condition: TypeAlias = Annotated[Term, Role.CONDITION]

Order: TypeAlias = Literal["arrival", "priority", "preemptive"]


class Inspection(NamedTuple):
    """One of a component's tests.

    No file sets `turn`. It is (k - 1, n) where unit k of n, staggered, has become a component.
    """

    interval: Constant
    coverage: Constant = 1
    staggered: bool = False
    turn: tuple[int, int] | None = None
    first: Annotated[Term | None, Role.CONSTANT] = None
    duration: Constant = 0


class Maintenance(NamedTuple):
    """Planned work, at an `interval` or at an `age`. `modes` is None for all of the unit's.

    The interval and the age are constants, never laws. `turn` is as for an Inspection.
    """

    interval: Annotated[Term | None, Role.TIME] = None
    age: Annotated[Term | None, Role.TIME] = None
    duration: Time = 0
    restoration: Constant = 1
    modes: tuple[str, ...] | None = None
    spare: Resource = None
    first: Annotated[Term | None, Role.CONSTANT] = None
    staggered: bool = False
    only_when: Annotated[Term | None, Role.CONDITION] = None
    turn: tuple[int, int] | None = None


class Mode(NamedTuple):
    """A further way in which a component's units fail. Its fields are as a Component's."""

    name: str
    failure_rate: Value = 0
    lifetime: Annotated[str | None, Role.TIME] = None
    repair: Annotated[str | None, Role.TIME] = None
    crew: Resource = None
    mttr: Annotated[Term | None, Role.VALUE] = None
    restoration: Constant = 1
    delay: Time = 0
    spare: Resource = None


class Component(NamedTuple):
    """Identical units. `active` is None for all of them.

    `lifetime` and `repair` name parameters that hold laws. In place of a `repair`, `mttr` is the
    mean of an exponential one, and 0 for a repair in no time. With neither, a failure is for good.

    In a term, the component's name stands for its working units. "pumps.hidden", "pumps.out" and
    "pumps.seal" stand for those with an unseen failure, those out, and those failed in a mode.

    No file sets `lost` and `perfect`: the first `lost` units are failed for good from the start,
    and the first `perfect` units never fail. Nor `unit_of`, which names the component from which
    a single unit was set apart.
    """

    name: Name
    count: Count = 1  # type: ignore[assignment]  # It hides tuple.count, but is the file's key.
    active: Annotated[Term | None, Role.COUNT] = None
    runs_when: Condition = 1
    failure_rate: Value = 0
    lifetime: Annotated[str | None, Role.TIME] = None
    standby_failure_rate: Value = 0
    start_failure_probability: Value = 0
    common_cause_rate: Value = 0
    hidden_failure_rate: Value = 0
    hidden_common_cause_rate: Value = 0
    tests: tuple[Inspection, ...] = ()
    repair: Annotated[str | None, Role.TIME] = None
    crew: Resource = None
    lost: int = 0
    perfect: int = 0
    mttr: Annotated[Term | None, Role.VALUE] = None
    restoration: Constant = 1
    delay: Time = 0
    spare: Resource = None
    initial_failure_probability: Value = 0
    modes: tuple[Mode, ...] = ()
    maintenance: tuple[Maintenance, ...] = ()
    description: Label = ""
    unit_of: Label = ""


class Crew(NamedTuple):
    """Repairers who share a queue. In a measure, its name stands for its repairs under way."""

    name: Name
    size: Count = 1
    order: Order = "arrival"


class Stock(NamedTuple):
    """Spare parts. In a term, its name stands for those on the shelf.

    Without a `lead_time`, nothing is resupplied.
    """

    name: Name
    level: Count
    lead_time: Annotated[Term | None, Role.TIME] = None


class NamedCondition(NamedTuple):
    """A term that others use by its name, as a gate of a fault tree is used.

    With a `grace`, it stays true until its term has been false for that time.
    """

    name: Name
    term: Condition
    grace: Annotated[Term | None, Role.TIME] = None
    description: Label = ""


class Mean(NamedTuple):
    """A measure: the time average of a term."""

    term: Value


class Tally(NamedTuple):
    """A measure: events per unit time. Only a failure has a `mode`; None stands for all modes.

    For the event "ordered", `component` is the name of a stock.
    """

    component: str
    event: Literal["failed", "repaired", "maintained", "ordered"]
    mode: str | None = None


class RateInto(NamedTuple):
    """A measure: how often a condition passes from false to true, per unit time."""

    term: Condition


Measure: TypeAlias = Mean | Tally | RateInto


class Equipment(NamedTuple):
    """A component model. No term names `up`: its own term stands in that place.

    Each of the `conditions` names only those before it. `unit` is the unit of time.
    """

    up: Condition
    components: tuple[Component, ...]
    crews: tuple[Crew, ...]
    measures: Mapping[str, Measure]
    stocks: tuple[Stock, ...] = ()
    conditions: tuple[NamedCondition, ...] = ()
    unit: Label = ""
