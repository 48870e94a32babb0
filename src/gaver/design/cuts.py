"""The least sets of failures that bring a component model down."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gaver.components.binding import known
from gaver.components.decision_diagram import Diagram, Expansion, PartModes
from gaver.components.terms import Term, cofactor, names_in, truth
from gaver.design.importance import Inquiry
from gaver.errors import ArgumentError, TooLargeError
from gaver.runtime.accuracy import Audit

MOST_CUTS = 10_000

_Failures = tuple[tuple[int, int], ...]
"""How many units have failed, by the component's level in the diagram."""


class Cut(NamedTuple):
    """A minimal cut set.

    Attributes
    ----------
    failed : dict
        How many units of each component in it must have failed.
    probability : float
        The fraction of time for which at least those have.
    share : float
        That, over the unavailability. Cuts can hold together, so the shares sum to one or more.
    """

    failed: Mapping[str, int]
    probability: float
    share: float

    def __str__(self) -> str:
        words = (name if count == 1 else f"{count} {name}" for name, count in self.failed.items())
        return " and ".join(words) or "no failure"


def cuts(model: Any, /, t: float | None = None, **parameters: Any) -> list[Cut]:
    """The minimal cut sets of a component model, with their shares of the unavailability.

    Parameters
    ----------
    model : Model or evaluator
        A model that lists components. No failure may make its `up` true.
    t : float, optional
        With it, the unavailability is the mean over [0, t]. Without, it is that of the long run.
    **parameters
        Values in place of the model's defaults.

    Returns
    -------
    list of Cut
        The largest share comes first.

    Examples
    --------
    >>> import gaver
    >>> unit = {"failure_rate": 0.01, "repair": "Deterministic(1)"}
    >>> parts = {"pumps": {**unit, "count": 2}, "valve": unit}
    >>> line = gaver.Model(up="pumps and valve", components=parts)
    >>> [(cut.failed, round(cut.share, 3)) for cut in gaver.cuts(line)]
    [({'valve': 1}, 0.99), ({'pumps': 2}, 0.01)]
    """
    with Audit("cuts") as audit, np.errstate(all="ignore"):
        inquiry = Inquiry(model, "cuts", t, parameters, audit)
        equipment = inquiry.equipment
        counts = {each.name: int(known(each.count)) for each in equipment.components}
        found = _minimal_cuts(equipment.up, counts)
        conditions: list[Term] = [
            ("and", *(("<=", name, counts[name] - failed) for name, failed in cut.items()))
            for cut in found
        ]
        whole, *chances = inquiry.unavailability(equipment, [cofactor(x, {}) for x in conditions])
        rows = [Cut(cut, float(x), float(x / whole)) for cut, x in zip(found, chances, strict=True)]
    return sorted(rows, key=lambda row: (-float(f"{row.probability:.10e}"), len(row.failed)))


def _minimal_cuts(up: Term, counts: Mapping[str, int]) -> list[dict[str, int]]:
    """By Rauzy's recursion: with k units failed, those cuts that k - 1 would not complete."""
    names = list(dict.fromkeys(names_in(up)))
    diagram = Diagram([PartModes([x], [(k,) for k in range(counts[x], -1, -1)]) for x in names])
    root = diagram.root(truth(up))
    _require_coherence(diagram, names)
    found: list[list[_Failures]] = [[()], []]
    for level, children, _ in diagram.nodes[2:]:
        own = list(found[children[0]])
        for failed, (fewer, child) in enumerate(pairwise(children), 1):
            if child != fewer:
                own += [((level, failed), *x) for x in found[child] if _is_up(diagram, fewer, x)]
        if len(own) > MOST_CUTS:
            raise TooLargeError(
                f"There are more than {MOST_CUTS:,} minimal cut sets. Give identical units one "
                "entry with a count, or rank the components with importance."
            )
        found.append(own)
    places = {name: place for place, name in enumerate(counts)}
    named = ([(names[level], failed) for level, failed in cut] for cut in found[root])
    return [dict(sorted(cut, key=lambda pair: places[pair[0]])) for cut in named]


def _is_up(diagram: Diagram, node: int, failures: _Failures) -> bool:
    failed = dict(failures)
    while (here := diagram.nodes[node]).children:
        node = here.children[failed.get(here.level, 0)]
    return bool(here.value)


def _require_coherence(diagram: Diagram, names: list[str]) -> None:
    steps = {
        (worse, better): node.level
        for node in diagram.nodes
        for better, worse in pairwise(node.children)
    }
    possible = Expansion(diagram, steps)
    for step, level in steps.items():
        if step in possible.lines or step in possible.constants:
            raise ArgumentError(
                f"A failure of {names[level]} can make 'up' true, so the system has no minimal cut "
                "sets. Write 'up' with and, or, at_least and >=, or rank the components with "
                "importance."
            )
