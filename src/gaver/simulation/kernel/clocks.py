"""Clocks. Each ages at its own speed, and ends at an age that is drawn when it first runs."""

import math

from gaver.simulation.kernel.codes import CONSTANT, NONE
from gaver.simulation.kernel.compiling import compiled
from gaver.simulation.kernel.sampling import age_at, age_by_survival, hazard_at, uniform
from gaver.simulation.kernel.state import Sim

UNDRAWN = -1.0

_TIE = 1e-11  # Times this close, relatively, are one instant: 0.1 + 0.2 ties with 0.3.
_ROUNDING = 4e-16
_FAR = 1e5  # So many of the shortest times from the origin, it is moved.
_STAGE, _STAGES = 2.0, 30  # The cumulative hazard in each stage of a clock, and their number.


@compiled
def slack(s: Sim, time: float) -> float:
    """How far apart two times of this size may be, and still be one instant."""
    return max(min(_TIE * time, 1e-4 * s.shortest), _ROUNDING * time)


@compiled
def schedule(s: Sim, clock: int, time: float) -> None:
    """Set the time at which a clock is due."""
    due, place = s.due, s.leaves + clock
    due[place] = time
    while place > 1:
        time = min(time, due[place ^ 1])
        place >>= 1
        due[place] = time
    s.work += 12


@compiled
def is_due(s: Sim, clock: int) -> bool:
    """Whether a clock ends at this instant."""
    return s.due[s.leaves + clock] <= s.instant  # type: ignore[no-any-return]


@compiled
def first_due(s: Sim) -> int:
    """The lowest-numbered clock that ends at this instant, or NONE."""
    if s.due[1] > s.instant:
        return NONE
    place = 1
    while place < s.leaves:
        place = 2 * place + (s.due[2 * place] > s.instant)
    return place - s.leaves


@compiled
def advance(s: Sim, time: float) -> None:
    """Move on to a later time."""
    s.now = time
    s.instant = time + slack(s, time + s.origin * s.has_calendar)
    if time > _FAR * s.shortest:
        for place in range(1, 2 * s.leaves):
            s.due[place] = 0.0 if s.due[place] <= s.instant else s.due[place] - time
        for clock in range(s.clocks):
            s.since[clock] -= time
        s.origin += time
        s.now, s.instant = 0.0, slack(s, s.origin * s.has_calendar)
        s.work += 2 * s.leaves


@compiled
def age_of(s: Sim, clock: int) -> float:
    """A clock's age now."""
    return s.age[clock] + s.speed[clock] * (s.now - s.since[clock])  # type: ignore[no-any-return]


@compiled
def set_speed(s: Sim, clock: int, speed: float) -> None:
    """Let a clock run on at another speed. At 0, it keeps its age."""
    if speed == s.speed[clock]:
        return
    s.age[clock] = age_of(s, clock)
    s.since[clock], s.speed[clock] = s.now, speed
    time = math.inf
    if speed > 0:
        if s.end[clock] == UNDRAWN:
            _draw(s, clock)
        time = s.now + max(s.end[clock] - s.age[clock], 0.0) / speed
    schedule(s, clock, time)


@compiled
def reset(s: Sim, clock: int) -> None:
    """Stop a clock, and make it new."""
    if s.speed[clock] > 0:
        schedule(s, clock, math.inf)
    s.key -= s.stage[clock] * s.clock_stage_key[clock]
    s.speed[clock], s.age[clock], s.end[clock], s.stage[clock] = 0.0, 0.0, UNDRAWN, 0


@compiled
def redraw(s: Sim, clock: int) -> None:
    """Forget when a clock was to end, and draw that again, given its age."""
    speed = s.speed[clock]
    s.age[clock] = age_of(s, clock)
    s.speed[clock], s.end[clock] = 0.0, UNDRAWN
    set_speed(s, clock, speed)


@compiled
def redraw_all(s: Sim) -> None:
    """Give a retrial a future of its own."""
    s.work += 3 * s.clocks
    for clock in range(s.clocks):
        law = s.clock_law[clock]
        if s.end[clock] == UNDRAWN or law == NONE or s.law_kind[law] == CONSTANT:
            continue
        if not is_due(s, clock) and s.age[clock] < s.end[clock] * (1 - _TIE):
            redraw(s, clock)


@compiled
def next_stage(s: Sim, clock: int) -> None:
    """Note that a clock has lasted long, as the key tells."""
    s.stage[clock] += 1
    s.key += s.clock_stage_key[clock]
    redraw(s, clock)


@compiled
def next_on_calendar(s: Sim, clock: int) -> None:
    """Schedule a calendar's first instant after this one."""
    first, interval = s.clock_first[clock], s.clock_interval[clock]
    passed = max((s.origin + s.instant + _TIE * interval - first) // interval + 1, 0.0)
    schedule(s, clock, first + passed * interval - s.origin)


@compiled
def _draw(s: Sim, clock: int) -> None:
    """By inversion: the hazard that is left to any survivor is a standard exponential."""
    law, age = s.clock_law[clock], s.age[clock]
    s.is_interim[clock] = 0
    if s.law_kind[law] == CONSTANT:
        # An age limit is reached only from below.
        s.end[clock] = s.law_scale[law] if age <= s.law_scale[law] * (1 - _TIE) else math.inf
        return
    s.work += 15
    survival = uniform(s, s.clock_stream[clock])
    has_stages = s.staged and s.clock_stage_key[clock] and s.stage[clock] < _STAGES
    if age == 0 and not has_stages:
        s.end[clock] = age_by_survival(s, law, survival)
        if s.controls and s.mark and not s.splits:
            place = (s.group - s.first_group) * s.controls + s.clock_control[clock]
            s.control[place] += s.end[clock] / s.law_scale[law] - 1
        return
    hazard, bound = hazard_at(s, law, age) - math.log(survival), _STAGE * (s.stage[clock] + 1)
    if has_stages and hazard > bound:
        hazard, s.is_interim[clock] = bound, 1
    s.end[clock] = age_at(s, law, hazard)
