"""RESTART (Villén-Altamirano and Villén-Altamirano), with retrials that are forced.

A trial in a state of importance I stands for the weight 1/I. When I rises to J, retrials make up
the number: (J - I)/I of them on average, with thresholds spread evenly from I to J. A retrial ends
when the importance falls to its threshold. That is unbiased for any importance at all.

A rare failure would seldom come to be split. So the retrials for an event of hazard h are instead
begun at the rate h (J - I)/I, while the trial waits for it. No event then needs luck to be seen.
"""

from gaver.simulation.kernel import clocks, codes
from gaver.simulation.kernel.compiling import compiled
from gaver.simulation.kernel.rewards import write
from gaver.simulation.kernel.sampling import age_at, fraction, hazard_at, mixed
from gaver.simulation.kernel.state import Ints, Sim

ARRIVED, FORCING, MOVING = range(3)

_MOST_AT_ONCE = 64.0  # An importance that lags behind its class catches up at the next events.
_CHOICE_KEY = 0x2545F4914F6C


@compiled
def copy(s: Sim, source: Ints, source_from: int, target: Ints, target_from: int) -> None:
    """Copy a trial."""
    for word in range(s.words):
        target[target_from + word] = source[source_from + word]
    s.work += s.words >> 2


@compiled
def arrive(s: Sim) -> None:
    """Take on the importance of a new state: end here, or owe retrials."""
    found = _classify(s)
    if s.logs == codes.STEPS:
        write(s, s.own_class, s.channel, found, 1.0)
    old, new = s.importance, s.class_importance[found]
    # A steady run's retrials outlive its last mark, and so stand for those from before its first.
    is_owed = not (s.steady and s.own_class == codes.SOURCE)
    s.own_class, s.phase, s.cursor = found, FORCING, -1
    if new == 0:
        return
    if new <= s.threshold:
        s.alive = 0
    elif new > old and is_owed:
        new = min(new, old * _MOST_AT_ONCE) if s.height < s.most_height else old
        _owe(s, new, 1.0)
    s.importance, s.weight = new, 1 / new


@compiled
def force(s: Sim, span: float) -> None:
    """Go on to the next clock or option that is owed retrials, while the trial stays for `span`."""
    row, learns = s.own_class * s.channels, s.logs == codes.STEPS
    last = min(s.options, s.channels - 1) if s.options else s.clocks
    while (learns or s.class_is_forced[s.own_class]) and s.cursor + 1 < last and not s.brood:
        s.cursor += 1
        s.work += 2
        channel = s.cursor + 1 if s.options else s.clock_channel[s.cursor]
        if not (channel and (s.options or s.speed[s.cursor] > 0)):
            continue
        factor = s.factor[row + channel] if s.height < s.most_height else 1.0
        if factor > 1 or learns:
            if not s.options:
                expected = _hazard_in(s, s.cursor, span) - _hazard_in(s, s.cursor, 0.0)
            elif s.is_table:
                expected = s.move_chance[s.move_from[s.chooser] + s.cursor]
            else:
                expected = s.risk
            if learns:
                s.exposure[row + channel] += expected
            if factor > 1:
                _owe(s, s.importance * factor, expected)
    if not s.brood:
        s.phase = MOVING


@compiled
def follow_channel(s: Sim, channel: int) -> None:
    """The trial itself meets an event. Any retrials for it have been made."""
    s.channel = channel = channel if channel < s.channels else 0
    s.phase, place = ARRIVED, s.own_class * s.channels + channel
    if channel == 0 and s.logs == codes.STEPS:
        s.exposure[place] += 1.0
    if channel and s.factor[place] > 1 and s.height < s.most_height:
        s.importance *= s.factor[place]
        s.weight = 1 / s.importance


@compiled
def begin_retrial(s: Sim, span: float) -> None:
    """Put the trial aside, and become one of its retrials, at the time of any forced event."""
    s.brood -= 1
    copy(s, s.trial, 0, s.stack, s.height * s.words)
    s.height += 1
    s.brood, s.importance, s.weight = 0, s.brood_to, 1 / s.brood_to
    s.threshold = s.brood_from + _uniform(s) * (s.brood_to - s.brood_from)
    s.salt = mixed(s.salt, s.retrial_draws)
    if s.cursor >= 0:
        clock = s.cursor
        s.phase, s.channel = ARRIVED, clock + 1 if s.options else s.clock_channel[clock]
        if not s.options:
            low, high = _hazard_in(s, clock, 0.0), _hazard_in(s, clock, span)
            age = age_at(s, s.clock_law[clock], low + _uniform(s) * (high - low))
            wait = (age - clocks.age_of(s, clock)) / s.speed[clock]
            wait = min(max(wait, 0.0), span)
            s.downtime += wait * s.down
            clocks.advance(s, s.now + wait)
    clocks.redraw_all(s)


@compiled
def resume(s: Sim) -> None:
    """Go back to the trial that was put aside last."""
    s.height -= 1
    copy(s, s.stack, s.height * s.words, s.trial, 0)


@compiled
def _uniform(s: Sim) -> float:
    s.retrial_draws += 1
    return fraction(mixed(s.salt, s.retrial_draws))


@compiled
def _owe(s: Sim, importance: float, events: float) -> None:
    s.brood_from, s.brood_to = s.importance, importance
    s.brood = int(min(events * (importance / s.importance - 1) + _uniform(s), 1e15))


@compiled
def _hazard_in(s: Sim, clock: int, span: float) -> float:
    return hazard_at(s, s.clock_law[clock], clocks.age_of(s, clock) + s.speed[clock] * span)


@compiled
def _classify(s: Sim) -> int:
    """The class of the trial's state, from a hash table to which a pilot run adds."""
    core = s.key
    if s.options:
        chooser = s.chooser if s.is_table else 2 * s.unit_component[s.chooser] + s.is_starting
        core ^= mixed(_CHOICE_KEY, chooser)
    key = core ^ s.mark_key[s.mark]
    bucket = mixed(key, 0) & (s.buckets - 1)
    s.work += 25
    while s.bucket_class[bucket]:
        if s.bucket_key[bucket] == key:
            return s.bucket_class[bucket]  # type: ignore[no-any-return]
        bucket = (bucket + 1) & (s.buckets - 1)
    if s.logs != codes.STEPS or s.classes == s.class_room:
        return codes.UNKNOWN
    s.bucket_key[bucket], s.bucket_class[bucket], s.class_core[s.classes] = key, s.classes, core
    s.classes += 1
    return s.classes - 1
