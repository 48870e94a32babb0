"""Paths, one event after another."""

import math

from gaver.simulation.kernel import clocks, codes, components, splitting, tables
from gaver.simulation.kernel.attribution import attribute
from gaver.simulation.kernel.codes import NONE
from gaver.simulation.kernel.compiling import compiled
from gaver.simulation.kernel.rewards import accrue, fault, write
from gaver.simulation.kernel.sampling import fraction, mixed, uniform
from gaver.simulation.kernel.state import Sim

_BEGIN = -2  # In place of a clock or an option: nothing has happened yet.


@compiled
def run_paths(s: Sim) -> None:
    """Simulate a batch. A path depends on the seed and its own number alone."""
    for place in range(2 * s.leaves):
        s.due[place] = math.inf
    for clock in range(s.clocks):
        s.end[clock] = clocks.UNDRAWN
    s.alive, s.importance, s.weight = 1, 1.0, 1.0
    if not s.is_table:
        components.set_up(s)
    splitting.copy(s, s.trial, 0, s.fresh, 0)
    s.work = 0
    for group in range(s.groups):
        for round_ in range(s.first_round, s.first_round + s.rounds):
            splitting.copy(s, s.fresh, 0, s.trial, 0)
            s.group, s.bin = s.first_group + group, group * s.marks * s.rows
            s.salt = mixed(mixed(s.seed, 1), round_ * s.all_groups + s.group)
            s.shift = s.jitter * fraction(mixed(s.salt, 0))
            s.retrial_draws, s.work_limit = 0, min(s.work + s.most_work, s.all_work)
            _follow(s)
            if s.outcome != codes.FINISHED:
                return


@compiled
def _follow(s: Sim) -> None:
    """One path, with all its retrials, depth first."""
    event = _BEGIN
    while s.outcome == codes.FINISHED:
        if event != NONE:
            _happen(s, event)
            event = NONE
            if not s.alive and s.logs == codes.STEPS:
                write(s, s.own_class, s.channel, codes.SINK, 1.0)
        elif s.work > s.work_limit:
            fault(s, codes.UNFINISHED, NONE)
        elif not s.alive:
            if not s.height:
                return
            splitting.resume(s)
        elif not s.splits or s.phase == splitting.MOVING or (s.steady and not s.mark):
            event = _next_event(s)
        elif s.phase == splitting.ARRIVED:
            splitting.arrive(s)
        else:
            span = 0.0 if s.options else max(min(s.due[1], _next_mark(s)) - s.now, 0.0)
            if s.brood:
                splitting.begin_retrial(s, span)
                event = s.cursor
            else:
                splitting.force(s, span)


@compiled
def _next_mark(s: Sim) -> float:
    if s.steady and s.height:
        return math.inf
    return s.mark_time[s.mark] + s.shift - s.origin  # type: ignore[no-any-return]


@compiled
def _next_event(s: Sim) -> int:
    """Go on to the next event, and return its clock or option; or to a mark, and return NONE."""
    channel, event = 0, NONE
    if s.options and s.is_table:
        event = tables.choose_move(s)
        channel = event + 1
    elif s.options:
        event = 0 if uniform(s, s.unit_stream[s.chooser]) < s.risk else 1
        channel = 1 - event
    else:
        mark, time = _next_mark(s), s.due[1]
        # What happens at a mark's own instant comes before it.
        at_mark = time == math.inf or time > mark + clocks.slack(s, s.mark_time[s.mark])
        time = max(mark if at_mark else time, s.now)
        accrue(s, time - s.now, at_mark)
        if s.attributes:
            attribute(s, time - s.now)
        if time < math.inf:
            clocks.advance(s, time)
        elif s.steady:
            fault(s, codes.UNFINISHED, NONE)
        s.work += 30
        if at_mark:
            s.mark, s.bin = s.mark + 1, s.bin + s.rows
            if s.mark == s.marks:
                s.alive = 0
                s.resting += s.height == 0 and s.due[1] == math.inf
                if s.logs == codes.STEPS:
                    write(s, s.own_class, 0, codes.SINK, 1.0)
        else:
            event = clocks.first_due(s)
            s.steps += s.height == 0
            if s.is_interim[event]:
                clocks.next_stage(s, event)
                event = NONE
            else:
                channel = s.clock_channel[event]
    if s.splits:
        splitting.follow_channel(s, channel)
    return event


@compiled
def _happen(s: Sim, event: int) -> None:
    """A clock ends, or an option is taken. For a unit's choice, option 0 is its failure."""
    if not s.is_table:
        is_clock = event != _BEGIN and not s.options
        components.proceed(s, event if is_clock else NONE, event == 0)
    elif event == _BEGIN:
        tables.enter(s, s.start)
    elif s.options:
        tables.make_move(s, event)
    else:
        tables.end_clock(s, NONE if clocks.is_due(s, event) else event)
