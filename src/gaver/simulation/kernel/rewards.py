"""What a trial earns: with time, at events, and at the marks."""

import math

from gaver.simulation.kernel import codes
from gaver.simulation.kernel.codes import NONE
from gaver.simulation.kernel.compiling import compiled
from gaver.simulation.kernel.state import Sim

_MOST_KEYED_OUTAGES = 8


@compiled
def fault(s: Sim, outcome: int, node: int) -> None:
    """End the run."""
    if s.outcome == codes.FINISHED:
        s.outcome, s.culprit = outcome, node
    s.alive = 0


@compiled
def write(s: Sim, first: float, second: float, third: float, fourth: float) -> None:
    """Add an entry to the log. One that finds no room is only counted."""
    if s.logged < s.log_room:
        place = 4 * s.logged
        s.log[place], s.log[place + 1] = first, second
        s.log[place + 2], s.log[place + 3] = third, fourth
    s.logged += 1


@compiled
def blame(s: Sim, cause: int, measure: int, amount: float) -> None:
    """Charge an amount to a cause. A long run, which has a jitter, drops its beginning."""
    if s.mark or not s.jitter:
        s.blame[cause * (s.rows >> 1) + measure] += amount * s.weight


@compiled
def count(s: Sim, row: int, amount: float, cause: int) -> None:
    """Earn an amount at an event."""
    if s.discount > 0:
        amount *= math.exp(-s.discount * (s.origin + s.now))
    s.totals[s.bin + row] += amount * s.weight
    if s.attributes:
        blame(s, cause, row >> 1, amount)
    if s.logs == codes.STEPS and s.row_slot[row] != NONE:
        write(s, s.own_class, s.channel, -1.0 - s.row_slot[row], abs(amount))


@compiled
def tally(s: Sim, counter: int, cause: int) -> None:
    """Earn what the measures pay for one event of a kind."""
    for place in range(s.tally_from[counter], s.tally_from[counter + 1]):
        count(s, s.tally_row[place], s.tally_amount[place], cause)


@compiled
def observe(s: Sim, down: int, cause: int) -> None:
    """Take note of whether the system is down, now that all has settled."""
    if down and not s.down and (s.has_been_read or s.stops):
        count(s, 2 * codes.OUTAGES, 1.0, cause)
        s.outages += 1
        s.key += s.outage_key * (s.outages <= _MOST_KEYED_OUTAGES)
        if s.logs == codes.FAILURES:
            write(s, s.group, s.origin + s.now, math.inf, s.weight)
        if s.stops:
            s.alive = 0
    s.down, s.has_been_read = down, 1


@compiled
def accrue(s: Sim, span: float, at_mark: bool) -> None:
    """Earn for staying in this state for a time, which may be infinite."""
    if s.down and (s.logs == codes.DOWNTIME or s.limits):
        _lose_time(s, span)
    if s.discount > 0:
        now = math.exp(-s.discount * (s.origin + s.now))
        span = -now * math.expm1(-s.discount * span) / s.discount
    if s.is_table:
        for place in range(s.reward_from[s.state], s.reward_from[s.state + 1]):
            _earn(s, s.reward_row[place], s.reward_rate[place], span, at_mark)
    # Between two events, as nearly always, it is quicker to add zeros than to look for them.
    is_plain, weighted, first = not at_mark and s.logs != codes.STEPS, span * s.weight, s.bin
    for mean in range(s.means):
        measure, value = s.mean_measure[mean], s.value[s.mean_node[mean]]
        excess = value - s.baseline[measure]
        if not abs(value) < math.inf:
            fault(s, codes.BAD_MEASURE, s.mean_node[mean])
        elif is_plain:
            s.totals[first + 2 * measure] += value * weighted
            s.totals[first + 2 * measure + 1] += excess * weighted
        elif measure != codes.TRANSIENT or s.due[1] < math.inf:
            _earn(s, 2 * measure, value, span, at_mark)
            _earn(s, 2 * measure + 1, excess, span, at_mark)
    s.work += 2 * s.means


@compiled
def _earn(s: Sim, row: int, rate: float, span: float, at_mark: bool) -> None:
    if rate == 0:
        return
    s.totals[s.bin + row] += rate * span * s.weight
    if at_mark:
        s.points[s.bin + row] += rate * s.weight
    if s.logs == codes.STEPS and span < math.inf:
        slot = s.row_slot[row]
        if slot != NONE:
            s.accrued[s.own_class * s.steered + slot] += abs(rate) * span
        slot = s.row_slot[s.rows + row]
        if slot != NONE and at_mark and s.mark_is_wanted[s.mark]:
            s.accrued[s.own_class * s.steered + slot] += abs(rate)


@compiled
def _lose_time(s: Sim, span: float) -> None:
    """The log has the ranges through which the downtime passes, each with its weight."""
    before = s.downtime
    s.downtime += span
    if s.logs == codes.DOWNTIME:
        last = 4 * (s.logged - 1)
        goes_on = 0 < s.logged <= s.log_room and s.log[last + 2] == before
        if goes_on and s.log[last] == s.group and s.log[last + 3] == s.weight:
            s.log[last + 2] = s.downtime
        else:
            write(s, s.group, before, s.downtime, s.weight)
    elif s.logs == codes.STEPS:
        for index in range(s.limits):
            if before <= s.limit[index] < s.downtime:
                s.accrued[(s.own_class + 1) * s.steered - s.limits + index] += 1.0
