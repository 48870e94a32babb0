"""The events of a state table. Clock 0 is the race of the state's rates."""

from gaver.simulation.kernel import clocks
from gaver.simulation.kernel.codes import NONE
from gaver.simulation.kernel.compiling import compiled
from gaver.simulation.kernel.rewards import observe, tally
from gaver.simulation.kernel.sampling import uniform
from gaver.simulation.kernel.state import Sim


@compiled
def enter(s: Sim, state: int) -> None:
    """Give a state the clocks that it needs. Any surplus drops at random."""
    s.key += state - s.state
    s.state = state
    clocks.set_speed(s, 0, s.state_rate[state])
    for activity in range(1, s.activities):
        first, last, lack = s.slot_from[activity], s.slot_from[activity + 1], 0
        for group in range(s.group_from[state], s.group_from[state + 1]):
            if s.group_activity[group] == activity:
                lack = s.group_size[group]
        running = 0
        for clock in range(first, last):
            running += s.speed[clock] > 0
        lack -= running
        for clock in range(first, last):
            if s.speed[clock] == 0:
                if lack > 0:
                    clocks.set_speed(s, clock, 1.0)
                    lack -= 1
            elif lack < 0:
                if uniform(s, 0) * running < -lack:
                    clocks.reset(s, clock)
                    lack += 1
                running -= 1
    s.work += 4 * s.clocks
    observe(s, s.state_down[state], 0)


@compiled
def end_clock(s: Sim, forced: int) -> None:
    """End the `forced` clock, or with NONE the first listed of those that are due."""
    for group in range(s.group_from[s.state], s.group_from[s.state + 1]):
        activity = s.group_activity[group]
        for clock in range(s.slot_from[activity], s.slot_from[activity + 1]):
            if clock == forced or (forced == NONE and clocks.is_due(s, clock)):
                clocks.reset(s, clock)
                s.chooser, s.options = group, s.move_from[group + 1] - s.move_from[group]
                if s.options == 1:
                    make_move(s, 0)
                return


@compiled
def choose_move(s: Sim) -> int:
    """One of the options, by its chance."""
    left, first = uniform(s, 0), s.move_from[s.chooser]
    for option in range(s.options - 1):
        left -= s.move_chance[first + option]
        if left < 0:
            return option
    return s.options - 1


@compiled
def make_move(s: Sim, option: int) -> None:
    """Take one of the options."""
    move = s.move_from[s.chooser] + option
    label, s.options = s.move_label[move], 0
    tally(s, label, 0)
    for place in range(s.restart_from[label], s.restart_from[label + 1]):
        for clock in range(s.slot_from[s.restart[place]], s.slot_from[s.restart[place] + 1]):
            clocks.reset(s, clock)
    enter(s, s.move_target[move])
