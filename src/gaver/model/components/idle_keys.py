"""Keys that are sound, but can have no effect, and so are probably not what was meant."""

from collections.abc import Iterator

from gaver.components.keys import named_by
from gaver.components.records import Component, Equipment, Mode, Tally


def idle_keys(equipment: Equipment) -> Iterator[str]:
    """A sentence for each, with its place and its remedy."""
    tallied = {each.component for each in equipment.measures.values() if isinstance(each, Tally)}
    for each in equipment.components:
        place = f"component {each.name!r}"
        found = [*_of_tests(each), *_of_standby(each), *_of_repair(each, each)]
        if each.name not in tallied:
            found += _of_maintenance(each)
        yield from (f"{place} {sentence}" for sentence in found)
        for mode in each.modes:
            yield from (f"{place}, mode {mode.name!r} {x}" for x in _of_repair(mode, each))
    used = set(named_by(equipment.components))
    for crew in equipment.crews:
        if crew.name not in used:
            yield f'crew {crew.name!r} has no work. Give a component crew = "{crew.name}".'
    for stock in equipment.stocks:
        if stock.name not in used:
            yield f'stock {stock.name!r} is never used. Give a component spare = "{stock.name}".'
    if graced := [each.name for each in equipment.conditions if each.grace is not None]:
        used = set(named_by(equipment))
        for name in (name for name in graced if name not in used):
            yield f"condition {name!r} has a grace, but nothing names it. Use it in 'up'."


def without_idle_keys(component: Component) -> Component:
    """The same component, in which a mode that is never repaired asks for no part."""
    modes = tuple(
        x if _is_repaired(x) else x._replace(delay=0, spare=None) for x in component.modes
    )
    component = component._replace(modes=modes)
    return component if _is_repaired(component) else component._replace(delay=0, spare=None)


def _is_repaired(mode: Component | Mode) -> bool:
    return mode.repair is not None or mode.mttr is not None


def _has_hidden_failures(component: Component) -> bool:
    return component.hidden_failure_rate != 0 or component.hidden_common_cause_rate != 0


def _of_tests(component: Component) -> Iterator[str]:
    if not _has_hidden_failures(component):
        if any(test.duration == 0 for test in component.tests):
            yield "has tests, but no hidden failure to find. Add hidden_failure_rate = 1e-6, say."
    elif component.tests and not _is_repaired(component):
        yield (
            "has no 'repair', so a failure that a test finds is never mended. "
            "Add repair = 0 if it is mended at once, or else give the law of its repair."
        )
    elif not component.tests and all(work.interval is None for work in component.maintenance):
        yield (
            "has hidden failures that nothing ever finds. Add tests = [{ interval = 8760 }], say."
        )


def _of_standby(component: Component) -> Iterator[str]:
    if component.runs_when == 1 and component.active in (None, component.count):
        for key in ("standby_failure_rate", "start_failure_probability"):
            if getattr(component, key) != 0:
                yield f"has a {key!r}, but no unit ever waits. Give it 'active' or 'runs_when'."


def _of_repair(mode: Component | Mode, component: Component) -> Iterator[str]:
    if mode is not component and mode.failure_rate == 0 and not mode.lifetime:
        yield "never fails. Give it a 'failure_rate', an 'mttf' or a 'lifetime'."
    if not _is_repaired(mode):
        for key in ("delay", "spare", "restoration"):
            if getattr(mode, key) != mode._field_defaults[key]:
                yield f"has a {key!r}, but no 'repair'. Add repair = 0 if that takes no time."
        return
    if mode.crew and mode.mttr == 0:
        yield "has a crew, which a repair in no time does not need. Remove the 'crew'."
    has_limit = mode is component and any(x.age is not None for x in component.maintenance)
    if mode.restoration != 1 and not mode.lifetime and not has_limit:
        yield "has a 'restoration', but a constant rate does not age. Give it a 'lifetime'."


def _of_maintenance(component: Component) -> Iterator[str]:
    ages = component.lifetime or any(mode.lifetime for mode in component.modes)
    if not ages and not _has_hidden_failures(component):
        for number, work in enumerate(component.maintenance, 1):
            if work.duration == 0 and not work.spare:
                yield (
                    f"gains nothing from maintenance {number}, as a constant rate does not age. "
                    "Give it a 'lifetime'."
                )
