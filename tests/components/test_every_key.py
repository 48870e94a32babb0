"""Every key that the records declare reaches every route: it changes the result, or is refused."""

import copy
import runpy

import pytest
from random_equipment import bound_model

import gaver
from gaver import simulation
from gaver.components import records
from gaver.components.keys import _declared, fields
from gaver.components.modules import signature
from gaver.components.records import Role
from gaver.emit import equipment_outline
from gaver.engine.components.tables import tabled
from gaver.simulation.histories import histories, over

REPAIR, WEAR = "Exponential(0.5)", "Erlang(2, 0.3)"
PLAIN = {"count": 2, "failure_rate": 0.1, "repair": REPAIR}
STANDBY = PLAIN | {"active": 1}
WORN = {"lifetime": WEAR, "repair": REPAIR}
TESTED = PLAIN | {"hidden_failure_rate": 0.1, "tests": [{"interval": 4}]}
SERVICED = PLAIN | {"maintenance": [{"interval": 8, "duration": 1}]}
MODE = {"failure_rate": 0.1, "mttr": 2}
CREW = {"crews": {"x": {}}}
STOCK = {"stocks": {"s": {"level": 1, "lead_time": "Exponential(0.2)"}}}

# For each key: a component, the rest of its model, and the path to a value that changes the result.
CHANGES = {
    "Component.count": (PLAIN, {}, "a.count", 3),
    "Component.active": (PLAIN, {}, "a.active", 1),
    "Component.runs_when": (PLAIN, {}, "a.runs_when", "a == 2"),
    "Component.failure_rate": (PLAIN, {}, "a.failure_rate", 0.2),
    "Component.lifetime": (PLAIN, {}, "a.lifetime", "Exponential(0.3)"),
    "Component.standby_failure_rate": (STANDBY, {}, "a.standby_failure_rate", 0.1),
    "Component.start_failure_probability": (STANDBY, {}, "a.start_failure_probability", 0.5),
    "Component.common_cause_rate": (PLAIN, {}, "a.common_cause_rate", 0.1),
    "Component.hidden_failure_rate": (TESTED, {}, "a.hidden_failure_rate", 0.3),
    "Component.hidden_common_cause_rate": (TESTED, {}, "a.hidden_common_cause_rate", 0.1),
    "Component.tests": (TESTED, {}, "a.tests", [{"interval": 9}]),
    "Component.repair": ({"failure_rate": 0.1}, {}, "a.repair", REPAIR),
    "Component.crew": (PLAIN, CREW, "a.crew", "x"),
    "Component.mttr": ({"failure_rate": 0.1}, {}, "a.mttr", 2),
    "Component.restoration": (WORN, {}, "a.restoration", 0.2),
    "Component.delay": (PLAIN, {}, "a.delay", 2),
    "Component.spare": (PLAIN, STOCK, "a.spare", "s"),
    "Component.initial_failure_probability": ({}, {}, "a.initial_failure_probability", 0.5),
    "Component.modes": (PLAIN, {}, "a.modes", {"m": MODE}),
    "Component.maintenance": (PLAIN, {}, "a.maintenance", SERVICED["maintenance"]),
    "Inspection.interval": (TESTED, {}, "a.tests.0.interval", 9),
    "Inspection.coverage": (TESTED, {}, "a.tests.0.coverage", 0.5),
    "Inspection.staggered": (TESTED, {}, "a.tests.0.staggered", True),
    "Inspection.first": (TESTED, {}, "a.tests.0.first", 9),
    "Inspection.duration": (TESTED, {}, "a.tests.0.duration", 1),
    "Maintenance.interval": (SERVICED, {}, "a.maintenance.0.interval", 4),
    "Maintenance.age": (WORN | {"maintenance": [{"age": 9}]}, {}, "a.maintenance.0.age", 1),
    "Maintenance.duration": (SERVICED, {}, "a.maintenance.0.duration", 3),
    "Maintenance.restoration": (
        WORN | {"maintenance": [{"interval": 2}]},
        {},
        "a.maintenance.0.restoration",
        0,
    ),
    "Maintenance.modes": (
        WORN | {"maintenance": [{"interval": 2}]},
        {},
        "a.maintenance.0.modes",
        [],
    ),
    "Maintenance.spare": (
        SERVICED | {"count": 1},
        {"stocks": {"s": {"level": 0}}},
        "a.maintenance.0.spare",
        "s",
    ),
    "Maintenance.first": (SERVICED, {}, "a.maintenance.0.first", 1),
    "Maintenance.staggered": (SERVICED, {}, "a.maintenance.0.staggered", True),
    "Maintenance.only_when": (SERVICED, {}, "a.maintenance.0.only_when", "a == 2"),
    "Mode.failure_rate": ({"modes": {"m": MODE}}, {}, "a.modes.m.failure_rate", 0.3),
    "Mode.lifetime": ({"modes": {"m": MODE}}, {}, "a.modes.m.lifetime", WEAR),
    "Mode.repair": ({"modes": {"m": {"failure_rate": 0.1}}}, {}, "a.modes.m.repair", REPAIR),
    "Mode.mttr": ({"modes": {"m": MODE}}, {}, "a.modes.m.mttr", 5),
    "Mode.crew": ({"count": 2, "modes": {"m": MODE}}, CREW, "a.modes.m.crew", "x"),
    "Mode.restoration": ({"modes": {"m": WORN}}, {}, "a.modes.m.restoration", 0.2),
    "Mode.delay": ({"modes": {"m": MODE}}, {}, "a.modes.m.delay", "Exponential(0.3)"),
    "Mode.spare": ({"modes": {"m": MODE}}, STOCK, "a.modes.m.spare", "s"),
    "Crew.size": (PLAIN | {"crew": "x"}, CREW, "crews.x.size", 2),
    "Crew.order": (
        PLAIN | {"crew": "x"},
        CREW | {"b": PLAIN | {"crew": "x"}},
        "crews.x.order",
        "preemptive",
    ),
    "Stock.level": (PLAIN | {"spare": "s"}, STOCK, "stocks.s.level", 0),
    "Stock.lead_time": (PLAIN | {"spare": "s"}, STOCK, "stocks.s.lead_time", 20),
    "NamedCondition.term": (PLAIN, {"up": "c", "conditions": {"c": "a"}}, "conditions.c", "a == 2"),
    "NamedCondition.grace": (
        PLAIN,
        {"up": "c", "conditions": {"c": {"when": "a"}}},
        "conditions.c.grace",
        1,
    ),
}

NOT_IN_FILES = {"Component.lost", "Component.perfect", "Inspection.turn", "Maintenance.turn"}
KINDS = ["Component", "Inspection", "Maintenance", "Mode", "Crew", "Stock", "NamedCondition"]


def models(key):
    """The model before and after the change."""
    component, rest, path, value = CHANGES[key]
    before = {"up": "a", "a": component} | rest
    *way, last = path.split(".")
    table = after = copy.deepcopy(before)
    for step in way:
        table = table[int(step) if step.isdigit() else step]
    table[last] = value
    for keys in (before, after):
        yield gaver.Model(components={x: keys.pop(x) for x in "ab" if x in keys}, **keys)


def cache_key(model, _):
    bound = bound_model(model)
    return signature(bound.everything, bound.given_laws, bound.equipment.up)


def table(model, _):
    whole = bound_model(model).whole
    return whole.moves, whole.down, whole.laws


def outline(model, _):
    sections = (
        getattr(equipment_outline, x) for x in ("components", "crews", "stocks", "conditions")
    )
    laws = [each.default for each in model.description.parameters]
    return [section(model.description.equipment) for section in sections], laws


def formula_table(model, _):
    found = tabled(model.description)
    return found.moves, found.down, [each.default for each in found.parameters]


def simulated(model, _):
    bound = bound_model(model)
    layout = simulation.ComponentModel(bound.equipment, bound.given_laws)
    found = histories(layout, over([50.0]), 1e9, most_paths=32)
    return found.departures[:, 0, simulation.DOWN].tolist()


def prism(model, folder):
    model.save(folder / "model.sm")
    return [line for line in (folder / "model.sm").read_text().splitlines() if "//" not in line]


def standalone(model, folder):
    path, *_ = model.derive().standalone(folder / "model.py")
    functions = runpy.run_path(path)
    return functions["unavailability"]() if "unavailability" in functions else "left out"


def saved(model, folder):
    model.save(folder / "model.toml")
    again = gaver.load(folder / "model.toml")
    assert cache_key(again, folder) == cache_key(model, folder)
    return cache_key(again, folder)


def test_every_key_has_a_change():
    declared = (each for kind in KINDS for each in _declared(getattr(records, kind)))
    keys = {key for key, role, _ in declared if role not in (Role.NAME, Role.LABEL)}
    assert keys - NOT_IN_FILES - {"Mode.name"} == CHANGES.keys()
    for key in CHANGES:
        _, after = models(key)
        assert key in {field.key for field in fields(after.description.equipment)}


SLOW = [pytest.param(x, marks=pytest.mark.slow) for x in (formula_table, standalone, simulated)]


@pytest.mark.filterwarnings("ignore::gaver.ModelWarning")
@pytest.mark.parametrize("route", [cache_key, table, outline, saved, prism, *SLOW])
def test_no_route_ignores_a_key(route, tmp_path):
    for key, (_, _, path, _) in CHANGES.items():
        try:
            before, after = (route(model, tmp_path) for model in models(key))
        except gaver.GaverError as refusal:
            assert route in (table, formula_table, prism, standalone)
            named = [*path.split("."), *["tests"] * ("hidden" in path)]
            assert any(f"the key {name!r}" in str(refusal) for name in named), key
        else:
            assert before != after, key
