"""One instant of a component model: the clocks that end, and all that follows in no time."""

import math

from gaver.simulation.kernel import clocks, codes, units
from gaver.simulation.kernel.attribution import latest_cause
from gaver.simulation.kernel.codes import NONE, RUNNING, WAITING
from gaver.simulation.kernel.compiling import compiled
from gaver.simulation.kernel.rewards import count, fault, observe
from gaver.simulation.kernel.state import Sim
from gaver.simulation.kernel.terms import add_to, include, refresh, set_value, take_lowest


@compiled
def set_up(s: Sim) -> None:
    """The state before time 0, which all paths share. It gives the baselines."""
    for node in range(s.nodes):
        include(s.stale, node)
    refresh(s)
    for mean in range(s.means):
        s.baseline[s.mean_measure[mean]] = s.value[s.mean_node[mean]]
    s.baseline[codes.TRANSIENT] = 0.0
    for unit in range(s.units):
        s.status[unit], s.job[unit] = WAITING, NONE
        include(s.touched, unit)
        include(s.unserved, s.unit_component[unit])
        if s.unit_is_lost[unit]:
            units.set_status(s, unit, codes.LOST, s.unit_jobs[unit])
    for clock in range(s.clocks):
        if s.clock_law[clock] == NONE:
            job = s.unit_jobs[s.clock_owner[clock]] + s.clock_job[clock]
            if s.clock_kind[clock] == codes.CALENDAR or s.job_clock[job] != codes.AT_ONCE:
                clocks.schedule(s, clock, s.clock_first[clock])
    s.unborn, s.is_starting = s.units, 1


@compiled
def proceed(s: Sim, clock: int, fails: bool) -> None:
    """End a clock, or make the choice that was open. Go on until all has settled, or the next."""
    if s.options:
        s.options = 0
        if fails:
            units.fail(s, s.chooser, s.unit_jobs[s.chooser])
        elif not s.is_starting:
            units.set_status(s, s.chooser, RUNNING, NONE)
    while s.alive:
        if s.work > s.work_limit:
            fault(s, codes.UNFINISHED, NONE)
        if clock == NONE and not s.is_starting:
            clock = clocks.first_due(s)
            if clock != NONE and s.is_interim[clock]:
                clocks.next_stage(s, clock)
                clock = NONE
                continue
        if clock != NONE:
            _end_clock(s, clock)
            clock = NONE
        elif (s.unborn and _draw_initial_failures(s)) or _start_units(s):
            return
        elif s.is_starting:
            s.is_starting = 0
        elif not (s.due_count and _take_opportunity(s)):
            for crew in range(s.crews):
                if s.queued[crew]:
                    _assign(s, crew)
            refresh(s)
            if not (s.graces and _read_graces(s)):
                _set_rates(s)
                if s.due[1] > s.instant:
                    _read(s)
                    return


@compiled
def _end_clock(s: Sim, clock: int) -> None:
    kind, owner = s.clock_kind[clock], s.clock_owner[clock]
    if kind == codes.TEST:
        if s.status[owner] == codes.HIDDEN:
            # A unit that is mended as it is found is wanted if its fellows go out at this instant.
            for unit in range(owner + 1, s.unit_from[s.unit_component[owner] + 1]):
                if s.status[unit] <= WAITING:
                    units.test(s, unit)
        units.test(s, owner)
        return
    if kind == codes.CALENDAR:
        clocks.next_on_calendar(s, clock)
    elif kind == codes.AGE or (kind == codes.LIFE and s.clock_rate_node[clock] == NONE):
        clocks.set_speed(s, clock, 0.0)
        s.end[clock] = clocks.UNDRAWN
    else:
        clocks.reset(s, clock)
    if kind == codes.ORDER:
        units.deliver(s, owner)
    elif kind == codes.DELAY:
        units.go_ahead(s, owner)
    elif kind == codes.REPAIR or kind == codes.STOP:
        if s.job_crew[s.job[owner]] != NONE:
            add_to(s, s.crew_node[s.job_crew[s.job[owner]]], -1)
        units.finish(s, owner)
    elif kind == codes.GRACE:
        s.expired[owner] = 1
    elif kind == codes.LIFE:
        units.fail(s, owner, s.unit_jobs[owner] + s.clock_job[clock])
    elif kind == codes.SHOCK:
        for unit in range(s.unit_from[owner], s.unit_from[owner + 1]):
            include(s.touched, unit)
            if s.status[unit] <= WAITING and not s.unit_is_perfect[unit]:
                units.fail(s, unit, s.unit_jobs[unit] + s.clock_job[clock])
    else:
        job = s.unit_jobs[owner] + s.clock_job[clock]
        if s.job_condition_node[job] == NONE:
            if s.status[owner] <= codes.HIDDEN:
                units.maintain(s, owner, job)
        elif not s.due_ticket[job]:
            s.due_ticket[job] = units.ticket(s)
            s.due_count += 1


@compiled
def _is_risk(s: Sim, unit: int, node: int) -> bool:
    """Whether a unit may fail now, with a node's chance. If so, that choice is open."""
    if s.value[node] == 0 or s.unit_is_perfect[unit]:
        return False
    if not 0 <= s.value[node] <= 1:
        fault(s, codes.BAD_CHANCE, node)
    s.options, s.chooser, s.risk = 1, unit, s.value[node]
    return True


@compiled
def _draw_initial_failures(s: Sim) -> bool:
    """Returns whether a choice is open."""
    while s.unborn:
        unit = s.units - s.unborn
        s.unborn -= 1
        if s.status[unit] != WAITING:
            continue
        if s.start and s.unit_worst_job[unit] != NONE:
            units.fail(s, unit, s.unit_worst_job[unit])
        elif _is_risk(s, unit, s.initial_risk_node[s.unit_component[unit]]):
            return True
    return False


@compiled
def _start_units(s: Sim) -> bool:
    """Start and stop units until those run that are wanted. Returns whether a choice is open."""
    refresh(s)
    while True:
        component = take_lowest(s.unserved, s.components)
        if component == NONE:
            return False
        wanted = units.wanted(s, component)
        first, last = s.unit_from[component], s.unit_from[component + 1]
        s.work += last - first
        for unit in range(first, last):
            if s.running[component] >= wanted:
                break
            if s.status[unit] == WAITING:
                if not s.is_starting and _is_risk(s, unit, s.start_risk_node[component]):
                    include(s.unserved, component)
                    return True
                units.set_status(s, unit, RUNNING, NONE)
        while s.running[component] > wanted:
            last -= 1
            if s.status[last] == RUNNING:
                units.set_status(s, last, WAITING, NONE)


@compiled
def _take_opportunity(s: Sim) -> bool:
    """Begin the first of the work that is due and whose condition holds, if there is any."""
    owner, chosen = NONE, NONE
    s.work += 2 * s.opportunities
    for place in range(s.opportunities):
        unit = s.clock_owner[s.opportunity[place]]
        job = s.unit_jobs[unit] + s.clock_job[s.opportunity[place]]
        is_free = s.due_ticket[job] and s.status[unit] <= codes.HIDDEN
        is_first = chosen == NONE or (unit == owner and s.due_ticket[job] < s.due_ticket[chosen])
        if is_free and is_first and s.value[s.job_condition_node[job]] != 0:
            owner, chosen = unit, job
    if chosen == NONE:
        return False
    s.due_ticket[chosen] = 0
    s.due_count -= 1
    units.maintain(s, owner, chosen)
    return True


@compiled
def _assign(s: Sim, crew: int) -> None:
    """A crew takes up work. A unit whose repair is dropped keeps its place in the queue."""
    order, busy = s.crew_order[crew], s.crew_node[crew]
    while s.queued[crew] and (s.value[busy] < s.crew_size[crew] or order == codes.PREEMPTIVE):
        first, last, best, worst = NONE, NONE, (0, 0), (0, 0)
        s.work += 3 * s.stopped_count
        for place in range(s.stopped_count):
            unit = s.stopped[place]
            if s.job_crew[s.job[unit]] == crew:
                rank = 0 if order == codes.ARRIVAL else s.unit_component[unit]
                if s.status[unit] == codes.QUEUED:
                    if first == NONE or (rank, s.queue_ticket[unit]) < best:
                        first, best = unit, (rank, s.queue_ticket[unit])
                elif s.status[unit] == codes.IN_WORK and (rank, s.work_ticket[unit]) > worst:
                    last, worst = unit, (rank, s.work_ticket[unit])
        if s.value[busy] < s.crew_size[crew]:
            add_to(s, busy, 1)
            s.queued[crew] -= 1
        elif worst[0] > best[0]:
            s.status[last] = codes.QUEUED
            clocks.reset(s, s.job_clock[s.job[last]])
        else:
            return
        s.status[first], s.work_ticket[first] = codes.IN_WORK, units.ticket(s)
        clocks.set_speed(s, s.job_clock[s.job[first]], 1.0)


@compiled
def _read_graces(s: Sim) -> bool:
    """Returns whether a condition with a grace has changed. Those that name it are read later."""
    for grace in range(s.graces):
        clock, node = s.grace_clock[grace], s.grace_node[grace]
        if s.value[s.grace_when_node[grace]] != 0:
            s.expired[grace] = 0
            if clock != codes.AT_ONCE:
                clocks.reset(s, clock)
        elif clock == codes.AT_ONCE:
            s.expired[grace] = 1
        elif not s.expired[grace]:
            clocks.set_speed(s, clock, 1.0)
        if s.value[node] == s.expired[grace]:
            set_value(s, node, 1.0 - s.expired[grace])
            s.key += s.grace_key[grace] * (2 * s.expired[grace] - 1)
            return True
    return False


@compiled
def _set_rates(s: Sim) -> None:
    """Rates are read only in a settled state: one on the way may have none that is sound."""
    while True:
        unit = take_lowest(s.touched, s.units)
        if unit == NONE:
            return
        for place in range(s.wear_from[unit], s.wear_from[unit + 1]):
            _set_rate(s, s.wear[place], s.clock_statuses[s.wear[place]] >> s.status[unit] & 1)
        component = s.unit_component[unit]
        for place in range(s.shock_from[component], s.shock_from[component + 1]):
            _set_rate(s, s.shock[place], int(s.value[s.working_node[component]] > 0))


@compiled
def _set_rate(s: Sim, clock: int, runs: int) -> None:
    node, rate = s.clock_rate_node[clock], float(runs)
    if runs and node != NONE:
        rate = s.value[node] * s.clock_share[clock]
        if not 0 <= rate < math.inf:
            fault(s, codes.BAD_RATE, node)
            return
    clocks.set_speed(s, clock, rate)


@compiled
def _read(s: Sim) -> None:
    cause = latest_cause(s) if s.attributes else 0
    for passage in range(s.passages):
        is_true = s.value[s.passage_node[passage]] != 0
        if is_true and s.has_been_read and not s.was_true[passage]:
            count(s, 2 * s.passage_measure[passage], 1.0, cause)
        s.was_true[passage] = is_true
    observe(s, int(s.value[s.up_node] == 0), cause)
