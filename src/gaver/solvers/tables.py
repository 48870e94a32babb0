"""The MTTF, the long run and the reliability's transform, from a state table alone."""

import numpy as np

from gaver.arrays import Array
from gaver.runtime.table import Occupancy, Passage, Table
from gaver.solvers import kernel
from gaver.solvers.chain import FIRST_PASSAGE, Question
from gaver.solvers.phases import Layout
from gaver.solvers.process import Estimate
from gaver.solvers.refinement import Plan


def mean_time_to_failure(table: Table, start: str) -> Estimate:
    """The mean time to the first down state: infinite if that may never come."""
    value, error = Plan(Layout(table, start, FIRST_PASSAGE)).settle(kernel.mean_lifetime)
    return Estimate(float(value), float(error))


def long_run(table: Table, start: str) -> Estimate:
    """The time averages from `start`, as two Occupancy records."""
    events = list(dict.fromkeys(move.event for move in table.moves if move.event))
    question = Question([frozenset([state]) for state in table.states], [None, *events])
    count = len(table.states)
    return Estimate(
        *(
            Occupancy(rows[:count], rows[count], dict(zip(events, rows[count + 1 :], strict=True)))
            for rows in Plan(Layout(table, start, question)).settle(kernel.time_averages)
        )
    )


def passage_transform(table: Table, start: str, s: Array) -> Estimate:
    """The transforms of the reliability and the unreliability, as two Passage records."""
    plan, s = Plan(Layout(table, start, FIRST_PASSAGE)), np.asarray(s) + 0.0
    value, error = np.zeros((2, *s.shape), s.dtype), np.zeros((2, *s.shape))
    if (zero := s == 0).any():
        mean, off = plan.settle(kernel.mean_lifetime)
        value[:, zero], error[:, zero] = [[mean], [np.inf]], [[off], [0]]
    if not zero.all():
        value[:, ~zero], error[:, ~zero] = plan.settle(lambda c: kernel.transform(c, s[~zero]))
    return Estimate(Passage(*value), Passage(*error))
