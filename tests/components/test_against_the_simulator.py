"""The tables and the simulator each give the keys their meaning. On random models, they agree."""

import contextlib
import functools
import warnings

import numpy as np
import pytest
from random_equipment import bound_model, random_maintenance

import gaver
from gaver import simulation
from gaver.components.records import Mean, RateInto
from gaver.core.effort import asking
from gaver.core.records import RateOf, TimeIn
from gaver.simulation.histories import histories, over
from gaver.statespace.table import Table

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::gaver.ModelWarning")]

# Constant times are multiples of 1/2, so something often happens exactly at the first two.
ENDS, PATHS, MOST_STATES = [2.0, 6.0, 13.3], 8000, 600
BUILT_IN = {"down": simulation.DOWN, "outages": simulation.OUTAGES}


def totals(layout, names, seed):
    """For each measure, the mean total up to each of the ends, and its standard error."""
    found = histories(layout, {**over(ENDS), "seed": seed}, 1e12, most_paths=PATHS)
    paths = found.departures.cumsum(axis=1) + np.outer(ENDS, found.baseline)
    rows = BUILT_IN | {name: simulation.OWN_MEASURES + k for k, name in enumerate(names)}
    errors = (paths.std(axis=0) + 1e-9) / np.sqrt(PATHS) + 1 / PATHS
    return {name: (paths.mean(axis=0)[:, row], errors[:, row]) for name, row in rows.items()}


def of_components(bound):
    measures = bound.equipment.measures
    layout = simulation.ComponentModel(bound.equipment, bound.given_laws, [*measures.values()])
    return totals(layout, measures, 0)


def of_table(bound):
    """The whole table, run as any table is. It reaches models that no exact method can solve."""
    graph = bound.graph(bound.everything, MOST_STATES)
    graph.require_one_start()
    if graph.omitted:
        raise gaver.TooLargeError("too many states")
    names, read = [str(k) for k in range(len(graph.states))], graph.dynamics.context.read
    counts, means = {}, {}
    for name, measure in bound.equipment.measures.items():
        if isinstance(measure, Mean):
            means[name] = [read(measure.term, state) for state in graph.states]
        elif isinstance(measure, RateInto):
            holds = graph.holds(measure.term)
            counts[name] = {k: holds[x.target] > holds[x.source] for k, x in enumerate(graph.arcs)}
        else:
            with contextlib.suppress(gaver.TooLargeError):
                counts[name] = dict(graph.tallied(measure, bound.everything))
    events = [str([own.get(k, 0) for own in counts.values()]) for k in range(len(graph.arcs))]
    blends = [
        [(x, TimeIn((y,))) for x, y in zip(own, names, strict=True)] for own in means.values()
    ]
    for own in counts.values():
        blends.append([(x, RateOf(y)) for y, x in {events[k]: own[k] for k in own}.items()])
    down = {x for x, up in zip(names, graph.holds(bound.equipment.up), strict=True) if not up}
    table = Table(names, frozenset(down), graph.moves(names, events), graph.laws)
    layout = simulation.TableModel(table, "0", [*map(simulation.Blend, blends)])
    return totals(layout, [*means, *counts], 1)


def disagreements(found, expected):
    return {
        name: (values, expected[name][0])
        for name, (values, errors) in found.items()
        if (abs(values - expected[name][0]) > 5.5 * np.hypot(errors, expected[name][1])).any()
    }


def exactly(function, *arguments):
    """What the exact methods answer within a small budget, or None."""
    with (
        contextlib.suppress(gaver.TooLargeError, gaver.AccuracyWarning),
        asking(exact=1.5e8),
        warnings.catch_warnings(action="error", category=gaver.AccuracyWarning),
    ):
        return np.asarray(function(*arguments))


def exact_and_simulated(model):
    """Each result that has an exact value, and the same by simulation."""
    system, bound, ends = model.compile(), bound_model(model), np.array(ENDS)
    measures, exact, simulated = bound.equipment.measures, {}, of_components(bound)
    layout = simulation.ComponentModel(bound.equipment, bound.given_laws, [*measures.values()])
    goal = simulation.Goal(aim=0.03, work=1e8, risk=1e-7)
    averages = {"down": "interval_unavailability", "outages": "interval_failure_frequency"}
    for name, function in averages.items():
        if (value := exactly(getattr(system, function), ends)) is not None:
            exact[name] = value * ends, 0
    for name in measures if exact else ():
        if (value := exactly(getattr(system, f"cumulative_{name}"), ends)) is not None:
            exact[name] = value, 0
    rows = [*BUILT_IN.values(), *range(simulation.OWN_MEASURES, 99)]
    names = ["unavailability", "failure_frequency", *measures]
    long_run = functools.cache(lambda: simulation.long_run(layout, rows[: len(names)], goal))
    others = {
        "unreliability": (
            [ends],
            lambda: [x[1] for x in simulation.unreliability(layout, ends, goal)],
        ),
        "point_unavailability": (
            [ends],
            lambda: [x[0] for x in simulation.values_at(layout, [simulation.DOWN], ends, goal)],
        ),
        "mttf": ([], lambda: simulation.lifetime(layout, [("mean", 0)], goal)),
        **{x: ([], lambda k=k: [long_run()[k]]) for k, x in enumerate(names)},
    }
    for name, (arguments, run) in others.items():
        value = exactly(getattr(system, name), *arguments)
        if value is None and name == "unavailability":
            break
        if value is not None and np.isfinite(value).all():
            found = np.array([(x.value, np.inf if x.doubt else x.margin) for x in run()]).T
            exact[f"{name}()"], simulated[f"{name}()"] = (value, 1e-6), (found[0], found[1] / 5)
    return exact, simulated


def test_the_tables_of_random_models():
    compared = 0
    for seed in [*range(60), 380]:
        bound = bound_model(gaver.Model(**random_maintenance(seed)))
        with contextlib.suppress(gaver.TooLargeError):
            assert not disagreements(of_table(bound), of_components(bound)), seed
            compared += 1
    assert compared > 30


def test_the_exact_results_of_random_models():
    compared = 0
    for seed in range(20):
        exact, simulated = exact_and_simulated(gaver.Model(**random_maintenance(seed)))
        assert not disagreements(exact, simulated), seed
        compared += len(exact)
    assert compared > 100
