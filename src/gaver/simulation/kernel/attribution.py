"""Shares each measure's departure from its baseline among the units that do not work.

They are taken out of a sound plant one by one, in the order in which they stopped, and each is
charged with the change that it makes. So the shares add up to the whole. A cause is a job's own
number plus the unit's status; cause 0 has whatever is left with every unit back.
"""

from gaver.simulation.kernel.codes import DOWN
from gaver.simulation.kernel.compiling import compiled
from gaver.simulation.kernel.state import Sim
from gaver.simulation.kernel.terms import add_to, refresh, set_value


@compiled
def latest_cause(s: Sim) -> int:
    """That of the unit which stopped last. A passage, such as an outage, is charged to it."""
    return _cause(s, s.stopped[s.stopped_count - 1]) if s.stopped_count else 0


@compiled
def attribute(s: Sim, span: float) -> None:
    """Share out what accrues in this state over a time."""
    departs = False
    for mean in range(s.means):
        measure = s.mean_measure[mean]
        s.before[mean] = s.baseline[measure]
        departs |= measure >= DOWN and s.value[s.mean_node[mean]] != s.before[mean]
    if not departs:
        return
    for place in range(s.stopped_count):
        _count_as_stopped(s, s.stopped[place], -1)
    _charge(s, 0, span)
    for place in range(s.stopped_count):
        _count_as_stopped(s, s.stopped[place], 1)
        _charge(s, _cause(s, s.stopped[place]), span)


@compiled
def _cause(s: Sim, unit: int) -> int:
    return s.job_cause[s.job[unit]] + s.status[unit]  # type: ignore[no-any-return]


@compiled
def _count_as_stopped(s: Sim, unit: int, sign: int) -> None:
    add_to(s, s.working_node[s.unit_component[unit]], -sign)
    add_to(s, s.job_count_node[s.job[unit]], sign)


@compiled
def _charge(s: Sim, cause: int, span: float) -> None:
    refresh(s)
    for grace in range(s.graces):
        if s.expired[grace]:
            holds = s.value[s.grace_when_node[grace]] != 0
            set_value(s, s.grace_node[grace], 1.0 if holds else 0.0)
            refresh(s)
    for mean in range(s.means):
        value = s.value[s.mean_node[mean]]
        s.blame[cause * (s.rows >> 1) + s.mean_measure[mean]] += (value - s.before[mean]) * span
        s.before[mean] = value
