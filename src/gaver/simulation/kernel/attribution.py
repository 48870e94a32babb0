"""Shares each measure's departure from its baseline among the units that do not work.

Each gets its Shapley value (Shapley, A value for n-person games, 1953): the change that it makes
when the units are taken out of a sound plant one by one, averaged over all the orders. A random
order and its reverse stand for them all, without bias, and exactly for up to two units. In every
order the changes add up to the whole.

A cause is a job's own number plus the unit's status. Cause 0 has what is left with every unit back.
"""

from gaver.simulation.kernel.codes import DOWN
from gaver.simulation.kernel.compiling import compiled
from gaver.simulation.kernel.rewards import blame
from gaver.simulation.kernel.sampling import mixed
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
        measure, value = s.mean_measure[mean], s.value[s.mean_node[mean]]
        counts = measure >= DOWN and value != s.baseline[measure]
        s.before[mean], s.before[s.means + mean] = value, span if counts else 0.0
        departs |= counts
    if not departs or span == 0:
        return
    for place in range(1, s.stopped_count):
        _swap(s, place)
    # To put the units back in one order is to take them out in its reverse.
    for place in range(s.stopped_count):
        _toggle(s, s.stopped[place], -1)
    for mean in range(s.means):
        rest = s.before[mean] - s.baseline[s.mean_measure[mean]]
        blame(s, 0, s.mean_measure[mean], rest * s.before[s.means + mean])
    for place in range(s.stopped_count):
        _toggle(s, s.stopped[place], 1)
    for place in range(s.stopped_count - 1, 0, -1):
        _swap(s, place)


@compiled
def _cause(s: Sim, unit: int) -> int:
    return s.job_cause[s.job[unit]] + s.status[unit]  # type: ignore[no-any-return]


@compiled
def _swap(s: Sim, place: int) -> None:
    """A step of Fisher and Yates's shuffle. It draws on no stream, and is its own inverse."""
    other = mixed(mixed(s.salt, s.tickets + 1), place) % (place + 1)
    s.stopped[place], s.stopped[other] = s.stopped[other], s.stopped[place]


@compiled
def _toggle(s: Sim, unit: int, sign: int) -> None:
    """Count a unit as stopped, or with the sign -1 as working, and charge it half the change."""
    add_to(s, s.working_node[s.unit_component[unit]], -sign)
    add_to(s, s.job_count_node[s.job[unit]], sign)
    refresh(s)
    for grace in range(s.graces):
        if s.expired[grace]:
            holds = s.value[s.grace_when_node[grace]] != 0
            set_value(s, s.grace_node[grace], 1.0 if holds else 0.0)
            refresh(s)
    for mean in range(s.means):
        value = s.value[s.mean_node[mean]]
        change = sign * (value - s.before[mean]) * s.before[s.means + mean]
        blame(s, _cause(s, unit), s.mean_measure[mean], change / 2)
        s.before[mean] = value
    s.work += 10 * s.means
