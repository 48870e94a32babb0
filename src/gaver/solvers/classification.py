"""The class of stochastic process that a state table describes, and the methods for each class.

The classes are those of German, "Performance Analysis of Communication Systems: Modeling with
Non-Markovian Stochastic Petri Nets" (2000). Each lies within the class of generalised semi-Markov
processes. So a list ends with the methods of the wider classes, which take over where, say, a
Markov chain would have too many phases.
"""

from collections.abc import Mapping
from typing import NamedTuple

from gaver.core.arrays import Indices
from gaver.errors import TooLargeError
from gaver.laws import Law
from gaver.solvers.case import Case
from gaver.solvers.ctmc import methods as ctmc
from gaver.solvers.downtime import methods as downtime
from gaver.solvers.gsmp import methods as gsmp
from gaver.solvers.method import Method, Turns
from gaver.solvers.mrgp import methods as mrgp
from gaver.solvers.periodic import methods as periodic
from gaver.solvers.periodic.periodic_chain import timers_of


class ProcessClass(NamedTuple):
    """`why` says why the methods of other classes do not apply."""

    name: str
    why: str
    methods: tuple[Method, ...]


_GENERAL = (*gsmp.EXACT, *gsmp.DISCRETISATIONS)

MARKOV_CHAIN = ProcessClass(
    "Markov chain",
    "no timer keeps to the calendar",
    (*gsmp.INSENSITIVITY, *ctmc.METHODS, *mrgp.METHODS, *_GENERAL),
)
MARKOV_REGENERATIVE = ProcessClass(
    "Markov regenerative process",
    "a law's transform is not rational, and no timer keeps to the calendar",
    (*gsmp.INSENSITIVITY, *mrgp.METHODS, *_GENERAL),
)
PERIODIC = ProcessClass(
    "periodic process",
    "a timer's transform is not rational",
    (
        *gsmp.INSENSITIVITY,
        *mrgp.EMBEDDED,
        *periodic.SHORT_PERIOD,
        *mrgp.IN_TIME,
        *gsmp.EXACT,
        *periodic.LONG_PERIOD,
        *gsmp.DISCRETISATIONS,
    ),
)
GENERALISED_SEMI_MARKOV = ProcessClass(
    "generalised semi-Markov process",
    "clocks overlap whose transforms are not rational, and none keeps to the calendar",
    (*gsmp.INSENSITIVITY, *_GENERAL),
)

ALL_METHODS = tuple(
    dict.fromkeys((*gsmp.INSENSITIVITY, *ctmc.METHODS, *PERIODIC.methods, *downtime.METHODS))
)
"""Those of every class, and those for the downtime."""


def classify(case: Case) -> ProcessClass:
    """The narrowest class that holds a case."""
    # The table comes first, since the layout of a large one takes seconds.
    if _are_rational(case.table.laws) or _are_rational(case.layout.laws):
        return MARKOV_CHAIN
    if timers_of(case):
        return PERIODIC
    return MARKOV_REGENERATIVE if case.plan.exact else GENERALISED_SEMI_MARKOV


def by_class(turns: Turns, points: Indices) -> Indices:
    """The route through the methods of a table's class."""
    task = turns.task.take(points)
    if task.problem.has_components or task.kind == "start":
        return points
    if task.kind == "downtime":
        return turns.run(downtime.METHODS, points)
    try:
        process = task.case.kept(classify)
    except TooLargeError:
        process = MARKOV_CHAIN  # Each of its methods gives its own reason.
    for method in filter(turns.takes, ALL_METHODS):
        if points.size and method in process.methods:
            points = turns.turn(method, points)
        elif points.size:
            turns.pass_over(method, process.why)
    return points


def _are_rational(laws: Mapping[str, Law]) -> bool:
    return all(law.matrix_form() is not None for law in laws.values())
