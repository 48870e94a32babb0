"""Rates that stand in for lives in the long run, where a table's clocks cannot follow the ages.

Two facts make that exact.

- Let there be one state in which the units run, and let every stop freeze all their ages. Then in
  running time each mode is a renewal process, whatever the repairs take, and by the renewal-reward
  theorem the long run depends only on its events per unit of running time (Barlow and Proschan,
  "Statistical Theory of Reliability and Life Testing", 1975, chapter 7).
- Under minimal repair, the failures between the ages a and b number H(b) - H(a) on average, where
  H is the life's cumulative hazard (Barlow and Hunter, "Optimum preventive maintenance policies",
  1960).
"""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from gaver.components.clocks import Arithmetic, Clocks
from gaver.components.encoding import Encoding, Job, has_long_tests, modes_of
from gaver.components.mechanisms.standby import is_switched
from gaver.components.records import RATES, Component
from gaver.components.terms import Term, cofactor, complement, names_in

Rates: TypeAlias = dict[tuple[int, int], Any]
"""By component and job. None stands for a rate that is not known."""


def harmless_lives(encoding: Encoding, clocks: Clocks) -> Iterator[tuple[int, int]]:
    """The components and modes whose minimal repair takes no time, and so changes no state."""
    for index, component in enumerate(encoding.module.components):
        for mode in _aged_modes(component, clocks):
            job = encoding.jobs[index][mode]
            if job.is_instant and not job.spare and job.restorations[mode] == 0:
                yield index, mode


def minimal_repair_rate(encoding: Encoding, clocks: Clocks, index: int, mode: int) -> Any:
    """A mode's failures per unit of running time, if its overhauls come at set ages; else None."""
    component, jobs = encoding.module.components[index], encoding.jobs[index]
    arithmetic, life = clocks.arithmetic, modes_of(component)[mode].lifetime or ""
    if not (oldest := _age_at_overhaul(component, jobs, mode, arithmetic)):
        return None
    restoration = component.maintenance[0].restoration
    ages = oldest * arithmetic.number(cofactor(complement(restoration), {})), oldest
    young, old = (arithmetic.cumulative_hazard(life, x) if x != 0 else 0 for x in ages)
    rate = (old - young) / (oldest * arithmetic.number(restoration))
    return None if isinstance(rate, float) and not rate < float("inf") else rate


def in_running_time(encoding: Encoding, clocks: Clocks) -> Rates | None:
    """The rates of all the lives and age limits, or None if the modes are not independent."""
    rates: Rates = {}
    for index, component in enumerate(encoding.module.components):
        modes, jobs = modes_of(component), encoding.jobs[index]
        aged, limits = _aged_modes(component, clocks), component.maintenance
        if not (aged or limits):
            continue
        if limits[1:] or component.start_failure_probability or component.standby_failure_rate:
            return None
        for mode in sorted({*aged, *[0] * len(limits)}):
            record, limit = modes[mode], limits[0].age if limits else None
            life = record.lifetime if mode in aged else None
            if jobs[mode].restorations[mode] == 0:
                if life:
                    rates[index, mode] = minimal_repair_rate(encoding, clocks, index, mode)
                if mode == 0 and limit is not None:
                    cycle = cofactor(("*", limit, limits[0].restoration), {})
                    rates[index, len(modes)] = 1 / clocks.arithmetic.number(cycle)
                continue
            rivals = _rival_rate(component, mode, clocks, life is None)
            is_renewed = jobs[mode].restorations[mode] == 1
            if limits:
                is_renewed &= mode == 0 and limit is not None and limits[0].restoration == 1
            if not is_renewed or {*names_in(rivals)} & {*encoding.module.names}:
                return None
            mean, fails, is_limited = clocks.arithmetic.race(life, rivals, limit)
            rates |= {(index, mode): fails / mean} if life else {}
            rates |= {(index, len(modes)): is_limited / mean} if limits else {}
    return None if any(rate is None for rate in rates.values()) else rates


def _aged_modes(component: Component, clocks: Clocks) -> list[int]:
    lives = (mode.lifetime for mode in modes_of(component))
    return [k for k, life in enumerate(lives) if life and clocks.time(life).rate is None]


def _rival_rate(component: Component, mode: int, clocks: Clocks, with_life: bool) -> Term:
    """The rate of the other failures that renew a mode. `with_life`, its life's is among them."""
    record = modes_of(component)[mode]
    life = clocks.time(record.lifetime).rate if with_life and record.lifetime else 0
    shocks = component.common_cause_rate if mode == 0 else 0
    return cofactor(("+", record.failure_rate, shocks, life), {})


def _age_at_overhaul(
    component: Component, jobs: Sequence[Job], mode: int, arithmetic: Arithmetic
) -> Any:
    """A mode's age just before an overhaul in the long run, or None if that is random."""
    if len(component.maintenance) != 1:
        return None
    work, job = component.maintenance[0], jobs[1 + len(component.modes)]
    if job.restorations[mode] == 0:
        return None
    if work.age is not None:
        own_fails = component.lifetime or any(getattr(component, key) for key in RATES)
        if (own_fails or component.start_failure_probability) and jobs[0].restorations[0] != 0:
            return None
        return arithmetic.number(work.age)
    repairs = zip(modes_of(component), jobs, strict=False)
    if (
        is_switched(component)
        or has_long_tests(component)
        or any(_stops(component, *each) for each in repairs)
        or work.spare
        or work.only_when is not None
        or work.interval is None
        or job.time is None
    ):
        return None
    running = arithmetic.until_due(work.interval, job.time)
    return running and running / arithmetic.number(work.restoration)


def _stops(component: Component, mode: Any, repair: Job) -> bool:
    """Whether a failure in a mode can stop a unit for any time."""
    if mode is component and (component.hidden_failure_rate or component.hidden_common_cause_rate):
        return True
    keys = ("lifetime", "initial_failure_probability", *RATES)
    can_fail = any(getattr(mode, key, 0) for key in keys)
    return can_fail and not (repair.is_instant and not repair.spare)
