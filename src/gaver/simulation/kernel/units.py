"""What befalls one unit: a failure, the wait for a part, the work, and the return."""

import math

from gaver.simulation.kernel import clocks, codes
from gaver.simulation.kernel.codes import AT_ONCE, NONE, RUNNING, WAITING
from gaver.simulation.kernel.compiling import compiled
from gaver.simulation.kernel.rewards import tally
from gaver.simulation.kernel.state import Sim
from gaver.simulation.kernel.terms import add_to, include, refresh


@compiled
def ticket(s: Sim) -> int:
    """A number that is higher than any before it."""
    s.tickets += 1
    return s.tickets


@compiled
def wanted(s: Sim, component: int) -> int:
    """How many of a component's units should run."""
    refresh(s)
    return s.active[component] if s.value[s.demand_node[component]] != 0 else 0


@compiled
def set_status(s: Sim, unit: int, status: int, job: int) -> None:
    """Change what a unit does, and why, with all the counts. A working unit's job is NONE."""
    component, old, old_job = s.unit_component[unit], s.status[unit], s.job[unit]
    s.status[unit], s.job[unit] = status, job
    s.running[component] += int(status == RUNNING) - int(old == RUNNING)
    include(s.touched, unit)
    s.work += 15
    if old <= WAITING:
        for place in range(s.wear_from[unit], s.wear_from[unit + 1]):
            if not s.clock_statuses[s.wear[place]] >> status & 1:
                clocks.set_speed(s, s.wear[place], 0.0)
    if job == old_job:
        return
    if old_job == NONE:
        s.stopped[s.stopped_count] = unit
        s.stopped_count += 1
    else:
        add_to(s, s.job_count_node[old_job], -1)
        s.key -= s.job_key[old_job]
    if job == NONE:
        s.stopped_count -= 1
        later = False
        for place in range(s.stopped_count):
            later = later or s.stopped[place] == unit
            s.stopped[place] = s.stopped[place + later]
    else:
        add_to(s, s.job_count_node[job], 1)
        s.key += s.job_key[job]
    add_to(s, s.working_node[component], int(job == NONE) - int(old_job == NONE))
    s.value[s.depth_node] = s.stopped_count
    s.work += s.stopped_count
    if s.may_wait[component]:
        include(s.unserved, component)


@compiled
def fail(s: Sim, unit: int, job: int) -> None:
    """A working unit fails, seen or unseen."""
    tally(s, s.job_begun[job], s.job_cause[job] + codes.IN_WORK)
    if not s.job_is_hidden[job]:
        prepare(s, unit, job)
        return
    set_status(s, unit, codes.HIDDEN, job)
    # A test that takes no time is put on the calendar only when it has something to find.
    component, first = s.unit_component[unit], s.unit_jobs[unit]
    for test in range(first + s.test_from[component], first + s.test_to[component]):
        if s.job_clock[test] == AT_ONCE and s.job_coverage[test] >= s.job_coverage[job]:
            clocks.next_on_calendar(s, s.job_calendar[test])


@compiled
def maintain(s: Sim, unit: int, job: int) -> None:
    """Planned work begins on a unit that is free for it."""
    tally(s, s.job_begun[job], s.job_cause[job] + codes.IN_WORK)
    stock = s.job_stock[job]
    has_part = stock == NONE or s.value[s.stock_node[stock]] > 0
    if s.status[unit] <= WAITING and s.job_clock[job] == AT_ONCE and has_part:
        _ask_for_part(s, unit, job)
        _renew(s, unit, job)
    else:
        prepare(s, unit, job)


@compiled
def test(s: Sim, unit: int) -> None:
    """All the tests of a unit that fall now."""
    component, first = s.unit_component[unit], s.unit_jobs[unit]
    coverage, longest, duration = -1.0, NONE, 0.0
    for job in range(first + s.test_from[component], first + s.test_to[component]):
        calendar, clock = s.job_calendar[job], s.job_clock[job]
        if clocks.is_due(s, calendar):
            coverage = max(coverage, s.job_coverage[job])
            if clock == AT_ONCE:
                clocks.schedule(s, calendar, math.inf)
            else:
                clocks.next_on_calendar(s, calendar)
                if s.law_scale[s.clock_law[clock]] > duration:
                    longest, duration = job, s.law_scale[s.clock_law[clock]]
    if s.status[unit] == codes.HIDDEN and coverage >= s.job_coverage[s.job[unit]]:
        prepare(s, unit, first)
    elif s.status[unit] <= WAITING and longest != NONE:
        prepare(s, unit, longest)


@compiled
def prepare(s: Sim, unit: int, job: int) -> None:
    """The delay starts, and the part is asked for."""
    if s.job_clock[job] == codes.NEVER:
        set_status(s, unit, codes.LOST, job)
        return
    set_status(s, unit, codes.DELAYED, job)
    _ask_for_part(s, unit, job)
    if s.job_delay[job] == NONE:
        go_ahead(s, unit)
    else:
        clocks.set_speed(s, s.job_delay[job], 1.0)


@compiled
def go_ahead(s: Sim, unit: int) -> None:
    """The delay is over. With its part, the unit joins its crew's queue, or the work begins."""
    job = s.job[unit]
    if s.part_ticket[unit]:
        s.status[unit] = codes.NO_SPARE
    elif s.job_clock[job] == AT_ONCE:
        finish(s, unit)
    elif s.job_crew[job] == NONE:
        s.status[unit] = codes.IN_WORK
        clocks.set_speed(s, s.job_clock[job], 1.0)
    else:
        s.status[unit], s.queue_ticket[unit] = codes.QUEUED, ticket(s)
        s.queued[s.job_crew[job]] += 1


@compiled
def finish(s: Sim, unit: int) -> None:
    """The work ends. The unit runs, without risk, if it is wanted."""
    job, component = s.job[unit], s.unit_component[unit]
    tally(s, s.job_done[job], s.job_cause[job] + codes.IN_WORK)
    _renew(s, unit, job)
    set_status(s, unit, WAITING, NONE)
    if s.running[component] < wanted(s, component):
        s.status[unit] = RUNNING
        s.running[component] += 1


@compiled
def deliver(s: Sim, stock: int) -> None:
    """A part goes to the unit that has waited longest, or else to the shelf."""
    s.key -= s.stock_key[stock]
    first = NONE
    for place in range(s.stopped_count):
        unit = s.stopped[place]
        waits = s.part_ticket[unit] and s.job_stock[s.job[unit]] == stock
        if waits and (first == NONE or s.part_ticket[unit] < s.part_ticket[first]):
            first = unit
    if first == NONE:
        add_to(s, s.stock_node[stock], 1)
    else:
        s.part_ticket[first] = 0
        if s.status[first] == codes.NO_SPARE:
            go_ahead(s, first)


@compiled
def _ask_for_part(s: Sim, unit: int, job: int) -> None:
    stock = s.job_stock[job]
    if stock == NONE:
        return
    tally(s, s.stock_counter[stock], s.job_cause[job] + codes.IN_WORK)
    s.key += s.stock_key[stock]
    for clock in range(s.order_from[stock], s.order_from[stock + 1]):
        if s.speed[clock] == 0:
            clocks.set_speed(s, clock, 1.0)
            break
    if s.value[s.stock_node[stock]] > 0:
        add_to(s, s.stock_node[stock], -1)
    else:
        s.part_ticket[unit] = ticket(s)


@compiled
def _renew(s: Sim, unit: int, job: int) -> None:
    for place in range(s.renewed_from[job], s.renewed_from[job + 1]):
        clock = s.renewed[place]
        clocks.set_speed(s, clock, 0.0)
        s.age[clock] *= s.job_age_kept[job]
        s.end[clock] = clocks.UNDRAWN
    include(s.touched, unit)
