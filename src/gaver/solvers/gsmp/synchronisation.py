"""Where constant times stay synchronised with one another, or with time itself."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from gaver.statespace.gsmp_structure import GsmpStructure


def with_atoms(layout: GsmpStructure) -> set[str]:
    """The activities that have a time with a probability of its own."""
    return {name for name, law in layout.laws.items() if len(law.atoms()[0])}


def can_synchronise(layout: GsmpStructure, timers: Collection[str], to_time: bool) -> bool:
    """Whether a clock with atoms, timers aside, can start together with another such clock.

    With `to_time`, a start at time 0 counts too.
    """
    sharp = with_atoms(layout)
    starts = [Counter(layout.running[layout.start] + ("",) * to_time)]
    for each in layout.transitions():
        starts.append(Counter(each.clocks.started + ("",) * (each.fired in timers)))
    return any(
        sum(x[name] for name in {*sharp, ""}) > 1 and (sharp & x.keys()).difference(timers)
        for x in starts
    )


def can_stay_synchronised(layout: GsmpStructure, timers: Collection[str] = ()) -> bool:
    """Whether two clocks with atoms can stay synchronised for ever, one of them not a timer."""
    return can_cycle(layout, timers, clocks=2)


def can_cycle(layout: GsmpStructure, timers: Collection[str] = (), clocks: int = 1) -> bool:
    """Whether the ends of clocks with atoms can lead round a circle, not by `timers` alone.

    Only the states count in which so many such `clocks` run.
    """
    from scipy.sparse import csgraph, csr_array

    sharp, numbers = with_atoms(layout), {x: k for k, x in enumerate(layout.running)}
    links = [
        (numbers[each.source], numbers[each.target], each.fired not in timers)
        for each in layout.transitions()
        if each.fired in sharp and sum(name in sharp for name in each.clocks.before) >= clocks
    ]
    if not links:
        return False
    sources, targets, own = np.array(links).T
    graph = csr_array((np.ones(len(links)), (sources, targets)), (len(numbers), len(numbers)))
    labels = csgraph.connected_components(graph, connection="strong")[1]
    return bool(own[labels[sources] == labels[targets]].any())
