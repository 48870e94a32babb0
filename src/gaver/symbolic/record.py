"""The one record between the stages: a system, and the named steps that solve it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import sympy as sp

from gaver.errors import ArgumentError, suggestion
from gaver.runtime.declarations import Family
from gaver.solvers.problem import Part as Part
from gaver.symbolic.description import Description

Role: TypeAlias = Literal["working", "argument", "kernel", "agrees"]


class Span(NamedTuple):
    """An index that runs from `first` to `last`, both included."""

    variable: sp.Symbol
    first: sp.Expr
    last: sp.Expr
    direction: int = 1


class Step(NamedTuple):
    """One line of a derivation.

    With a `symbol`, the step defines it as `expression`, and later steps may use it. Without, the
    expression is an equation to read. `latex` typesets the symbol, and `equation` is the
    paper's number for the line. A term of a sequence has its indices' spans in `over`.

    An article prints the steps whose `role` is "argument", gathers the "kernel" in a table by the
    states that each entry is `about`, and only mentions a printed formula that "agrees".
    Where the `reason` is a piece of that argument's prose, a `caption` says what the step is.
    """

    name: str
    expression: sp.Basic
    reason: str
    symbol: sp.Basic | None = None
    latex: str = ""
    equation: str = ""
    section: str = ""
    over: tuple[Span, ...] = ()
    role: Role = "working"
    about: tuple[str, ...] = ()
    caption: str = ""

    @property
    def comment(self) -> str:
        """What generated code says of the step. Words that only lead into a formula are cut."""
        sentences = self.reason[: f"{self.reason} ".rfind(". ") + 1]
        return self.caption or (sentences if self.role == "argument" else self.reason)


class Routine(NamedTuple):
    """Results to print as one function, with the steps that they need.

    part        outputs
    mttf        the mean time to failure
    passage     the transforms of the reliability and of the unreliability, in `s`
    survival    the reliability and the unreliability, in `t`
    long_run    a Tuple of the states' probabilities, the failure frequency, then each event's rate
    occupancy   the transforms, in `s`, of those same quantities at time t
    residues    a Resolvent, whose poles and residues give each function of time for rational laws

    `starts` are the initial states that it holds for; none means every one. `family` restricts
    a parameter, as in ("repair", "constant"). The state table covers what no routine does.
    """

    part: Part
    outputs: tuple[sp.Basic, ...]
    starts: tuple[str, ...] = ()
    family: tuple[str, Family] | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Record(Mapping[str, sp.Basic]):
    """Maps each step's name to its SymPy expression, in order."""

    description: Description
    steps: tuple[Step, ...]
    routines: tuple[Routine, ...] = ()

    def __getitem__(self, name: str) -> sp.Basic:
        return self._by_name[name].expression

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self.steps)

    def __repr__(self) -> str:
        return f"<Derivation of {self.description.name}: {len(self)} steps>"

    def step(self, name: str) -> Step:
        """The step with this name, with its reason and equation number."""
        if name not in self._by_name:
            advice = suggestion(name, self)
            if f"{name}_transform" in self._by_name:
                advice = f"Ask for '{name}_transform', or call the evaluator for numbers."
            raise ArgumentError(f"There is no step {name!r}. {advice}")
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str, Step]:
        return {step.name: step for step in self.steps}
